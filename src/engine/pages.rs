//! Huge pages for large volumes in the host's memory.
//!
//! Voxels are written all over a volume, so with 4 KiB pages nearly every write misses the TLB, and
//! faulting the pages in takes longer than voxelizing.

use crate::{Allocator, Memory, MemoryRequest, Result};

const HUGE_PAGE: usize = 2 << 20;

/// Asks for huge pages behind memory that has not been touched yet. It is only advice.
#[cfg_attr(not(target_os = "linux"), expect(unused_variables))]
pub(super) fn prefer_huge(start: *mut u8, size: usize) {
    let skip = start.align_offset(HUGE_PAGE);
    let whole = size.saturating_sub(skip) / HUGE_PAGE * HUGE_PAGE;
    #[cfg(target_os = "linux")]
    if whole > 0 {
        // SAFETY: this advice changes no contents, and fails harmlessly on any other range.
        unsafe { libc::madvise(start.wrapping_add(skip).cast(), whole, libc::MADV_HUGEPAGE) };
    }
}

/// The engine's allocator.
pub(super) struct Pages {
    pub inner: gpu_allocator::vulkan::Allocator,
    /// Whether the device's memory is the host's.
    pub is_host: bool,
}

// SAFETY: all memory comes from an allocator that keeps these promises.
unsafe impl Allocator for Pages {
    fn allocate(&mut self, request: &MemoryRequest) -> Result<Memory> {
        let memory = Allocator::allocate(&mut self.inner, request)?;
        if let Some(start) = memory.mapping().filter(|_| self.is_host) {
            prefer_huge(start.as_ptr(), request.requirements.size as usize);
        }
        Ok(memory)
    }

    unsafe fn free(&mut self, memory: Memory) {
        // SAFETY: the conditions are the same.
        unsafe { Allocator::free(&mut self.inner, memory) }
    }
}
