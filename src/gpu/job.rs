//! A pass that is ready to record.

use std::sync::Arc;

use ash::vk;

use super::shader::Source;
use super::{Allocator, Buffer, BufferSlice, Image, Plan, RecordOptions, Resource};
use crate::error::ensure;
use crate::{Method, Result};

/// A description of work on the device, which [`Voxelizer::job`](super::Voxelizer::job) turns into
/// a [`Job`]. Only voxash implements it.
pub trait Pass {
    /// A short name, for timings and messages.
    fn name(&self) -> &'static str;

    #[doc(hidden)]
    fn plan(&self, plan: &mut Plan<'_>) -> Result<()>;
}

impl<P: Pass + ?Sized> Pass for &P {
    fn name(&self) -> &'static str {
        P::name(self)
    }

    fn plan(&self, plan: &mut Plan<'_>) -> Result<()> {
        P::plan(self, plan)
    }
}

/// One side of a barrier: how a job uses the buffers and images that it is given.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Access {
    /// The pipeline stages.
    pub stages: vk::PipelineStageFlags,
    /// The kinds of access.
    pub access: vk::AccessFlags,
    /// The layout of voxash's images.
    pub layout: vk::ImageLayout,
}

/// Where a command is being recorded, and with which options.
pub(crate) struct Recorder<'a> {
    pub device: &'a ash::Device,
    pub commands: vk::CommandBuffer,
    pub options: &'a RecordOptions<'a>,
}

pub(super) enum Step {
    Barrier,
    Command(Box<dyn Fn(&Recorder<'_>) + Send + Sync>),
}

/// What a job made for itself.
pub(super) enum Part {
    Buffer(Buffer),
    Image(Image),
    View(vk::ImageView),
    Texels(vk::BufferView),
    Framebuffer(vk::Framebuffer),
    Descriptors(vk::DescriptorPool),
    Queries(vk::QueryPool),
}

/// A pass with its descriptors and scratch memory. Record it as often as you like; keep one for
/// each frame in flight, so that frames share no scratch.
#[must_use = "a job must be destroyed"]
pub struct Job {
    device: Arc<ash::Device>,
    name: &'static str,
    pub(super) method: Option<Method>,
    pub(super) stages: vk::PipelineStageFlags,
    pub(super) needs_vertex_set: bool,
    pub(super) uniforms: Vec<(BufferSlice, Source)>,
    pub(super) segments: Vec<Vec<Step>>,
    pub(super) parts: Vec<Part>,
    pub(super) scratch_size: u64,
}

impl Job {
    pub(super) fn new(device: Arc<ash::Device>, name: &'static str) -> Self {
        Self {
            device,
            name,
            method: None,
            stages: vk::PipelineStageFlags::TRANSFER,
            needs_vertex_set: false,
            uniforms: Vec::new(),
            segments: vec![Vec::new()],
            parts: Vec::new(),
            scratch_size: 0,
        }
    }

    /// Its pass's name.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// The method that it uses, if its pass has a choice of them. Never [`Method::Auto`].
    pub fn method(&self) -> Option<Method> {
        self.method
    }

    /// The bytes of device memory that it holds.
    pub fn scratch_size(&self) -> u64 {
        self.scratch_size
    }

    /// The number of pieces that a long job can be submitted in, so that no submission trips a
    /// watchdog. Record each with [`RecordOptions::segment`], and submit them in order to one queue.
    pub fn segments(&self) -> usize {
        self.segments.len()
    }

    /// The destination of a barrier before the job. One is needed only with
    /// [`RecordOptions::without_entry_barrier`].
    pub fn entry(&self) -> Access {
        let access = vk::AccessFlags::MEMORY_READ | vk::AccessFlags::MEMORY_WRITE;
        Access { stages: self.stages, access, layout: vk::ImageLayout::GENERAL }
    }

    /// The source of the barrier that the caller records before it reads the job's results or
    /// overwrites its inputs. Another job needs none.
    pub fn exit(&self) -> Access {
        Access { access: vk::AccessFlags::MEMORY_WRITE, ..self.entry() }
    }

    /// Appends the job to a command buffer. It never submits, waits or allocates device memory.
    ///
    /// It opens with a barrier against all earlier commands, and leaves pipelines, descriptor sets,
    /// push constants, the viewport and the scissor changed.
    ///
    /// # Safety
    ///
    /// - `commands` is recording, outside a render pass, and no other thread is using it.
    /// - Its queue family has compute, and graphics too if [`entry`](Self::entry) names a graphics
    ///   stage. It has timestamps if they are asked for.
    /// - The voxelizer, the job, all that the pass named and all that `options` names stay alive
    ///   until the commands have run.
    /// - Each volume that the pass reads or adds to has been written by an earlier pass.
    pub unsafe fn record(
        &self,
        commands: vk::CommandBuffer,
        options: &RecordOptions<'_>,
    ) -> Result<()> {
        let last = self.segments.len() - 1;
        let range = options.segment.map_or(0..=last, |index| index..=index);
        ensure!(*range.end() <= last, "the job has no segment {}, only 0 to {last}", range.end());
        ensure!(
            !self.needs_vertex_set || options.vertex_set.is_some(),
            "the vertex stage has a descriptor set layout, so RecordOptions::vertex_set is needed"
        );
        let device = &*self.device;
        let recorder = Recorder { device, commands, options };
        let end_of_pipe = vk::PipelineStageFlags::BOTTOM_OF_PIPE;
        // SAFETY: the caller vouches for the command buffer and the pool; the uniforms are the
        // job's own, and each is a whole number of words.
        unsafe {
            if range.contains(&0) {
                if !options.skip_entry_barrier {
                    self.barrier(commands, vk::PipelineStageFlags::ALL_COMMANDS);
                }
                if let Some((pool, first)) = options.timestamps {
                    device.cmd_reset_query_pool(commands, pool, first, 2);
                    device.cmd_write_timestamp(commands, end_of_pipe, pool, first);
                }
                for (slot, source) in &self.uniforms {
                    let bytes = source(options);
                    device.cmd_update_buffer(commands, slot.buffer(), slot.offset(), &bytes);
                }
                // Nothing else keeps the first timestamp before the work: lavapipe would write it
                // only after a dispatch.
                if options.timestamps.is_some() {
                    self.barrier(commands, vk::PipelineStageFlags::ALL_COMMANDS);
                } else if !self.uniforms.is_empty() {
                    self.barrier(commands, vk::PipelineStageFlags::TRANSFER);
                }
            }
            for step in self.segments[range.clone()].iter().flatten() {
                match step {
                    Step::Barrier => self.barrier(commands, self.stages),
                    Step::Command(command) => command(&recorder),
                }
            }
            if let Some((pool, first)) = options.timestamps.filter(|_| range.contains(&last)) {
                device.cmd_write_timestamp(commands, end_of_pipe, pool, first + 1);
            }
        }
        Ok(())
    }

    /// Destroys its descriptors and frees its scratch memory.
    ///
    /// # Safety
    ///
    /// - `device` and `allocator` are those that it was made with.
    /// - The device has finished every recording of it.
    pub unsafe fn destroy(self, device: &ash::Device, allocator: &mut dyn Allocator) {
        for part in self.parts.into_iter().rev() {
            // SAFETY: the job owns its parts, and the caller promises that they are idle.
            unsafe {
                match part {
                    Part::Buffer(buffer) => buffer.release(device, allocator),
                    Part::Image(image) => image.release(device, allocator),
                    Part::View(view) => device.destroy_image_view(view, None),
                    Part::Texels(view) => device.destroy_buffer_view(view, None),
                    Part::Framebuffer(framebuffer) => device.destroy_framebuffer(framebuffer, None),
                    Part::Descriptors(pool) => device.destroy_descriptor_pool(pool, None),
                    Part::Queries(pool) => device.destroy_query_pool(pool, None),
                }
            }
        }
    }

    /// Makes all that `source` wrote visible to every stage of the job.
    ///
    /// # Safety
    ///
    /// - As for [`record`](Self::record).
    unsafe fn barrier(&self, commands: vk::CommandBuffer, source: vk::PipelineStageFlags) {
        let barrier = [vk::MemoryBarrier::default()
            .src_access_mask(self.exit().access)
            .dst_access_mask(self.entry().access)];
        let flags = vk::DependencyFlags::empty();
        // SAFETY: the command buffer is recording, on a queue that has these stages.
        unsafe {
            self.device.cmd_pipeline_barrier(
                commands,
                source,
                self.stages,
                flags,
                &barrier,
                &[],
                &[],
            )
        }
    }
}

impl Resource for Job {
    unsafe fn release(self, device: &ash::Device, allocator: &mut dyn Allocator) {
        // SAFETY: the conditions are the same.
        unsafe { self.destroy(device, allocator) }
    }
}

impl std::fmt::Debug for Job {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Job").field("name", &self.name).field("method", &self.method).finish()
    }
}
