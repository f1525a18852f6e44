//! Meshes on the device.

use std::ops::Range;

use ash::vk;

use super::gpu::{Gpu, Owned};
use crate::gpu::{ALIGNMENT, Buffer};
use crate::{Mesh, MeshView, Result};

/// The positions and indices of a [`Mesh`], uploaded.
pub(crate) struct DeviceMesh<'a> {
    anchor: [f64; 3],
    chunks: Vec<Chunk<'a>>,
}

/// A run of triangles whose vertices one descriptor can reach.
struct Chunk<'a> {
    triangles: Range<usize>,
    positions: Owned<'a, Buffer>,
    indices: Option<Owned<'a, Buffer>>,
}

impl Gpu {
    /// Uploads a mesh. One with more vertices than a descriptor can reach goes without indices, in
    /// pieces.
    pub(crate) fn upload_mesh(&self, mesh: &Mesh) -> Result<DeviceMesh<'_>> {
        let reach = self.support().storage_range().min(1 << 30) - ALIGNMENT;
        let all = mesh.triangles();
        let fits = |bytes: usize, limit| bytes as u64 <= limit;
        let chunks = if fits(size_of_val(mesh.positions()), reach)
            && fits(size_of_val(all), 1 << 30)
        {
            let (positions, indices) = (self.upload(mesh.positions())?, Some(self.upload(all)?));
            vec![Chunk { triangles: 0..all.len(), positions, indices }]
        } else {
            const RUN: usize = 1 << 21;
            let upload = |(run, triangles): (usize, &[[u32; 3]])| {
                let corners: Vec<_> = triangles.iter().map(|&t| mesh.corners(t)).collect();
                let triangles = run * RUN..run * RUN + triangles.len();
                Ok(Chunk { triangles, positions: self.upload(&corners)?, indices: None })
            };
            all.chunks(RUN).enumerate().map(upload).collect::<Result<_>>()?
        };
        Ok(DeviceMesh { anchor: mesh.anchor(), chunks })
    }
}

impl DeviceMesh<'_> {
    /// Views of all the triangles: one, unless the mesh is huge.
    pub(crate) fn views(&self) -> Vec<MeshView> {
        self.views_of(0..usize::MAX)
    }

    /// The triangles of each piece, and whether it has indices.
    pub(crate) fn chunks(&self) -> impl Iterator<Item = (Range<usize>, bool)> {
        self.chunks.iter().map(|chunk| (chunk.triangles.clone(), chunk.indices.is_some()))
    }

    /// Views of a range of the triangles.
    pub(crate) fn views_of(&self, range: Range<usize>) -> Vec<MeshView> {
        let view = |chunk: &Chunk<'_>| {
            let first = range.start.max(chunk.triangles.start) - chunk.triangles.start;
            let end = range.end.min(chunk.triangles.end).saturating_sub(chunk.triangles.start);
            let view =
                MeshView::new(chunk.positions.slice(), 12).anchor(self.anchor).texel_buffers(true);
            let view = match &chunk.indices {
                Some(indices) => view.indices(indices.slice(), vk::IndexType::UINT32),
                None => view,
            };
            (first < end).then(|| view.triangles(first as u32..end as u32))
        };
        self.chunks.iter().filter_map(view).collect()
    }
}
