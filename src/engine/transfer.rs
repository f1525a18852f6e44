//! Moving data between the host and the device, through a staging buffer of bounded size.

use ash::vk;
use bytemuck::Pod;
use rayon::prelude::*;

use super::gpu::{Gpu, Owned, Steps};
use super::pages;
use crate::error::zeroed;
use crate::gpu::{Buffer, ImageRef, Plan};
use crate::{BitVolume, BufferSlice, Location, RecordOptions, Result, Voxels};

/// The most bytes staged at once.
const STAGING: u64 = 4 << 20;

impl Gpu {
    /// A device buffer that holds `values`.
    pub(crate) fn upload<T: Pod>(&self, values: &[T]) -> Result<Owned<'_, Buffer>> {
        let bytes: &[u8] = bytemuck::cast_slice(values);
        if self.support().is_cpu() {
            return self.staged(bytes);
        }
        let buffer = self.buffer(bytes.len() as u64, Location::Device)?;
        for (offset, piece) in (0..).step_by(STAGING as usize).zip(bytes.chunks(STAGING as usize)) {
            let (from, to) = (self.staged(piece)?, buffer.slice().part(offset, STAGING));
            self.transfer(|plan| plan.copy_buffer(from.slice(), to))?;
        }
        Ok(buffer)
    }

    /// Overwrites the first level of an image with tightly packed texels.
    pub(crate) fn write_image<T: Pod>(&self, image: ImageRef, texels: &[T]) -> Result<()> {
        let mut bytes: &[u8] = bytemuck::cast_slice(texels);
        assert_eq!(bytes.len() as u64, image.desc.byte_size());
        self.transfer(|plan| plan.discard(image))?;
        for (region, size) in pieces(image, 0) {
            let from = self.staged(&bytes[..size])?;
            self.transfer(|plan| plan.buffer_to_image(from.slice(), image, region))?;
            bytes = &bytes[size..];
        }
        Ok(())
    }

    /// A volume that holds these voxels.
    pub(crate) fn upload_voxels(&self, voxels: &Voxels) -> Result<Owned<'_, BitVolume>> {
        let volume = self.bit_volume(voxels.grid())?;
        self.write_image(volume.handle(), voxels.words())?;
        Ok(volume)
    }

    /// The contents of a range of a buffer.
    pub(crate) fn read_buffer<T: Pod>(&self, from: BufferSlice) -> Result<Vec<T>> {
        let mut values = zeroed(from.size() / size_of::<T>() as u64, "the result")?;
        let mut staging = self.buffer(from.size().min(STAGING), Location::Readback)?;
        let pieces = bytemuck::cast_slice_mut(&mut values).chunks_mut(STAGING as usize);
        for (offset, piece) in (0..).step_by(STAGING as usize).zip(pieces) {
            self.transfer(|plan| plan.copy_buffer(from.part(offset, STAGING), staging.slice()))?;
            // SAFETY: the copy has ended.
            copy_occupied(unsafe { staging.mapped() }, piece);
        }
        Ok(values)
    }

    /// The tightly packed texels of one level of an image, x fastest.
    pub(crate) fn read_image<T: Pod>(&self, image: ImageRef, level: u32) -> Result<Vec<T>> {
        let pieces = pieces(image, level);
        let total: u64 = pieces.iter().map(|(_, size)| *size as u64).sum();
        let mut values = zeroed(total / size_of::<T>() as u64, "the volume")?;
        let mut staging = self.buffer(pieces[0].1 as u64, Location::Readback)?;
        let mut rest: &mut [u8] = bytemuck::cast_slice_mut(&mut values);
        pages::prepare(rest.as_mut_ptr(), rest.len());
        for (region, size) in pieces {
            self.transfer(|plan| plan.image_to_buffer(image, staging.slice(), region))?;
            let piece;
            (piece, rest) = rest.split_at_mut(size);
            // SAFETY: the copy has ended.
            copy_occupied(unsafe { staging.mapped() }, piece);
        }
        Ok(values)
    }

    /// The voxels of a volume.
    pub(crate) fn read_voxels(&self, volume: &BitVolume) -> Result<Voxels> {
        Voxels::from_words(volume.grid(), self.read_image(volume.handle(), 0)?)
    }

    fn staged(&self, bytes: &[u8]) -> Result<Owned<'_, Buffer>> {
        let mut buffer = self.buffer(bytes.len() as u64, Location::Upload)?;
        // SAFETY: the device has not seen the buffer.
        unsafe { buffer.mapped()[..bytes.len()].copy_from_slice(bytes) };
        Ok(buffer)
    }

    fn transfer(&self, commands: impl Fn(&mut Plan<'_>)) -> Result<()> {
        let job = self.job(Steps("transfer", |plan| {
            commands(plan);
            Ok(())
        }))?;
        self.submit(&[(&job, RecordOptions::new())]).map(drop)
    }
}

/// Cuts a level into consecutive runs of slices, or of rows, each with its size in bytes.
fn pieces(image: ImageRef, level: u32) -> Vec<(vk::BufferImageCopy, usize)> {
    let vk::Extent3D { width, height, depth } = image.desc.extent(level);
    let (slices, row) = (depth * image.desc.layers(), u64::from(width) * image.desc.texel_size());
    let rows_at_once = (STAGING / row).clamp(1, height.into()) as u32;
    let slices_at_once = (STAGING / (row * u64::from(height))).clamp(1, slices.into()) as u32;
    let mut pieces = Vec::new();
    for z in (0..slices).step_by(slices_at_once as usize) {
        for y in (0..height).step_by(rows_at_once as usize) {
            let (rows, slices) = (rows_at_once.min(height - y), slices_at_once.min(slices - z));
            let mut region = image.whole(level);
            (region.image_offset.y, region.image_extent.height) = (y as i32, rows);
            if depth > 1 {
                (region.image_offset.z, region.image_extent.depth) = (z as i32, slices);
            } else {
                region.image_subresource.base_array_layer = z;
                region.image_subresource.layer_count = slices;
            }
            pieces.push((region, row as usize * rows as usize * slices as usize));
        }
    }
    pieces
}

/// Copies into memory that is zero, passing over empty pages, which may then stay unmapped.
fn copy_occupied(from: &[u8], to: &mut [u8]) {
    const PAGE: usize = 4096;
    let pages = to.par_chunks_mut(PAGE).zip(from.par_chunks(PAGE));
    pages.with_min_len(64).for_each(|(to, from)| {
        if from[..to.len()] != [0; PAGE][..to.len()] {
            to.copy_from_slice(&from[..to.len()]);
        }
    });
}
