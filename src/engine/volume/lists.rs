//! Voxel lists and octrees.

use super::tiles::{Tiling, bit_bytes, join_voxels};
use crate::engine::{Gpu, Owned};
use crate::gpu::Buffer;
use crate::volume::{BuildOctree, Count, ExpandOctree, List, Listing, Octree};
use crate::{BitVolume, Engine, Error, Location, Region, Result, Voxels, reference};

impl Engine {
    /// Every set voxel, once. A HistoPyramid gives them in the order of [`Voxels::iter`], tile by
    /// tile where the grid is wider than the device's images.
    pub fn list(&self, voxels: &Voxels, listing: Listing) -> Result<Vec<[u32; 3]>> {
        self.list_within(voxels, listing, u64::MAX)
    }

    /// [`list`](Self::list), with room for only `capacity` voxels. If there are more, it fails with
    /// [`Error::TooLarge`], which gives the [size](List::size) that the list needs.
    pub fn list_within(
        &self,
        voxels: &Voxels,
        listing: Listing,
        capacity: u64,
    ) -> Result<Vec<[u32; 3]>> {
        let (mut all, mut count) = (Vec::new(), 0);
        let mut extend = |more: &mut dyn Iterator<Item = [u32; 3]>, room: u64| {
            all.try_reserve(room as usize).map(|()| all.extend(more.take(room as usize))).map_err(
                |_| {
                    Error::OutOfMemory(format!(
                        "the host cannot hold a list of {} voxels",
                        voxels.count()
                    ))
                },
            )
        };
        if let Some(gpu) = self.gpu() {
            for tile in list_tiles(gpu, voxels)? {
                let volume = gpu.upload_bits(voxels, tile)?;
                let list = gpu.list(&volume, tile, listing, capacity.saturating_sub(count))?;
                let words = gpu.read_buffer::<u64>(list.slice())?;
                count += words[0];
                let voxel =
                    |&entry: &u64| [0, 16, 32].map(|shift| u32::from((entry >> shift) as u16));
                extend(&mut words[1..].iter().map(voxel), words.len() as u64 - 1)?;
            }
        } else {
            count = voxels.count();
            extend(&mut voxels.iter(), count.min(capacity))?;
        }
        if count > capacity {
            let what = format!("the list of {count} voxels");
            return Err(Error::TooLarge {
                what,
                needed: List::size(count),
                limit: List::size(capacity),
            });
        }
        Ok(all)
    }

    /// The sparse octree of a set of voxels, built from their list. The list and the tree must fit
    /// the memory limit together, at 12 bytes for each voxel and 8 for each element.
    pub fn octree(&self, voxels: &Voxels, listing: Listing) -> Result<Octree> {
        let Some(gpu) = self.gpu() else { return reference::octree(voxels) };
        let (grid, count) = (voxels.grid(), voxels.count());
        gpu.check_memory("the octree's list of voxels", 12 * count + 16)?;
        let limit = gpu.support().storage_range().min(gpu.memory_limit() - 12 * count).min(1 << 30);
        let list = |tile| gpu.list(&*gpu.upload_bits(voxels, tile)?, tile, listing, u64::MAX);
        let lists = list_tiles(gpu, voxels)?.into_iter().map(list).collect::<Result<Vec<_>>>()?;
        let tree =
            gpu.buffer(BuildOctree::size(grid, count).min(limit) / 8 * 8, Location::Device)?;
        let build = BuildOctree::new(lists[0].slice(), grid, tree.slice());
        gpu.execute(lists[1..].iter().fold(build, |build, list| build.list(list.slice())))?;
        let needed = 8 * u64::from(gpu.read_buffer::<u32>(tree.slice().part(0, 8))?[1]);
        if needed > tree.slice().size() {
            return Err(Error::TooLarge {
                what: "the top of the octree alone".into(),
                needed,
                limit,
            });
        }
        Octree::new(grid, gpu.read_buffer(tree.slice().part(0, needed))?)
    }

    /// The voxels of an octree, each looked up as a shader would.
    pub fn expand_octree(&self, octree: &Octree) -> Result<Voxels> {
        let grid = octree.grid();
        let Some(gpu) = self.gpu() else { return Voxels::from_fn(grid, |voxel| octree.get(voxel)) };
        let size = size_of_val(octree.elements()) as u64;
        gpu.check_memory("the octree", size)?;
        let tree = gpu.upload(octree.elements())?;
        // Lookups are slow, so tiles are kept small enough for one submission.
        let tiling = Tiling { budget: size + (1 << 22), ..Tiling::bits("the octree's voxels") };
        join_voxels(grid, &tiling.cut(gpu, grid.region(), |dims| size + bit_bytes(dims))?, |tile| {
            let target = gpu.bit_volume(&grid.cropped(&tile)?)?;
            gpu.execute(ExpandOctree::new(tree.slice(), &target).offset(tile.offset()))?;
            gpu.read_voxels(&target)
        })
    }
}

impl Gpu {
    /// The list of a tile, in a buffer with room for its voxels, or for `most` of them.
    fn list(
        &self,
        volume: &BitVolume,
        tile: Region,
        listing: Listing,
        most: u64,
    ) -> Result<Owned<'_, Buffer>> {
        let count = self.buffer(8, Location::Device)?;
        self.execute(Count::new(volume, count.slice()))?;
        let room = most.min(self.read_buffer(count.slice())?[0]);
        let list = self.buffer(List::size(room), Location::Device)?;
        self.execute(List::new(listing, volume, list.slice()).offset(tile.offset()))?;
        Ok(list)
    }
}

/// Tiles whose lists and pyramids stay within the 128 MiB that every storage descriptor can reach.
fn list_tiles(gpu: &Gpu, voxels: &Voxels) -> Result<Vec<Region>> {
    let count = voxels.count();
    let bytes = |dims| bit_bytes(dims) * 3 / 2 + List::size(count.min(8 * bit_bytes(dims)));
    Tiling { budget: 1 << 27, ..Tiling::bits("the list") }.cut(gpu, voxels.grid().region(), bytes)
}

/// A voxel as an entry of a list.
pub(super) fn entry([x, y, z]: [u32; 3]) -> u64 {
    u64::from(x) | u64::from(y) << 16 | u64::from(z) << 32
}
