//! Submitting jobs, waiting for them, and timing them.

use std::time::{Duration, Instant};

use ash::vk;

use super::gpu::{Gpu, lock};
use crate::{Job, Pass, RecordOptions, Result};

/// How long passes took. Uploads and read-backs do not count.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Timings {
    wall: Duration,
    passes: Vec<PassTime>,
}

/// The total for all runs of the passes of one name.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PassTime {
    /// The pass's [name](crate::Pass::name).
    pub name: &'static str,
    /// How often it ran.
    pub runs: u64,
    /// The time between its timestamps, or `None` without timestamps.
    pub device: Option<Duration>,
}

impl Timings {
    /// The host's time from submitting to finishing.
    pub fn wall(&self) -> Duration {
        self.wall
    }

    /// The sum of the passes' times on the device, or `None` without timestamps.
    pub fn device(&self) -> Option<Duration> {
        self.passes.first()?;
        self.passes.iter().map(|pass| pass.device).sum()
    }

    /// Each pass, in the order of its first run.
    pub fn passes(&self) -> &[PassTime] {
        &self.passes
    }

    /// The time of work that ran on the host.
    pub(crate) fn on_host(wall: Duration) -> Self {
        Self { wall, passes: Vec::new() }
    }

    pub(crate) fn add(&mut self, other: &Self) {
        self.wall += other.wall;
        other.passes.iter().for_each(|pass| self.add_pass(pass.clone()));
    }

    fn add_pass(&mut self, pass: PassTime) {
        match self.passes.iter_mut().find(|known| known.name == pass.name) {
            Some(known) => {
                known.runs += pass.runs;
                known.device = known.device.zip(pass.device).map(|(a, b)| a + b);
            }
            None => self.passes.push(pass),
        }
    }
}

/// The objects of one call, destroyed when it returns.
struct Batch<'a> {
    device: &'a ash::Device,
    pool: vk::CommandPool,
    queries: vk::QueryPool,
    fence: vk::Fence,
}

impl Drop for Batch<'_> {
    fn drop(&mut self) {
        // SAFETY: the submissions have ended, or the device is lost; null handles are allowed.
        unsafe {
            self.device.destroy_command_pool(self.pool, None);
            self.device.destroy_query_pool(self.queries, None);
            self.device.destroy_fence(self.fence, None);
        }
    }
}

impl Gpu {
    /// Makes a job of a pass, and runs it once.
    pub(crate) fn execute(&self, pass: impl Pass) -> Result<Timings> {
        self.run(&[(&*self.job(pass)?, RecordOptions::new())])
    }

    /// Runs jobs in order, and adds their times to the engine's.
    pub(crate) fn run(&self, jobs: &[(&Job, RecordOptions<'_>)]) -> Result<Timings> {
        let timings = self.submit(jobs)?;
        lock(&self.timings).add(&timings);
        Ok(timings)
    }

    /// Runs jobs in order, and waits until the host can see what they wrote. They share a command
    /// buffer, except that each further segment of a job starts a new submission.
    pub(crate) fn submit(&self, jobs: &[(&Job, RecordOptions<'_>)]) -> Result<Timings> {
        let family = self.queue_family();
        let timed = self.support().elapsed(family, [0, 0]).is_some() && !jobs.is_empty();
        let batch = self.batch(if timed { 2 * jobs.len() as u32 } else { 0 })?;
        let buffers = self.record(&batch, jobs)?;
        let queue = lock(&self.queue);
        let start = Instant::now();
        // SAFETY: the queue is locked, and all that the commands use is borrowed until they end.
        unsafe {
            let submit = |commands: &[vk::CommandBuffer], fence| {
                let info = [vk::SubmitInfo::default().command_buffers(commands)];
                self.device.queue_submit(*queue, &info, fence)
            };
            let fence = |i| if i + 1 == buffers.len() { batch.fence } else { vk::Fence::null() };
            (0..buffers.len())
                .try_for_each(|i| submit(&buffers[i..=i], fence(i)))
                .and_then(|()| self.device.wait_for_fences(&[batch.fence], true, u64::MAX))
                .inspect_err(|_| self.device.queue_wait_idle(*queue).unwrap_or(()))?;
        }
        let mut timings = Timings::on_host(start.elapsed());
        drop(queue);
        let mut ticks = vec![0u64; 2 * jobs.len()];
        if timed {
            let flags = vk::QueryResultFlags::TYPE_64 | vk::QueryResultFlags::WAIT;
            // SAFETY: every query of the pool has been written.
            unsafe { self.device.get_query_pool_results(batch.queries, 0, &mut ticks, flags) }?;
        }
        for ((job, _), &pair) in jobs.iter().zip(ticks.as_chunks().0) {
            let device = self.support().elapsed(family, pair);
            timings.add_pass(PassTime { name: job.name(), runs: 1, device });
        }
        Ok(timings)
    }

    fn batch(&self, queries: u32) -> Result<Batch<'_>> {
        let device = &*self.device;
        let (pool, fence) = Default::default();
        let mut batch = Batch { device, pool, queries: vk::QueryPool::null(), fence };
        let pool = vk::CommandPoolCreateInfo::default().queue_family_index(self.queue_family());
        let timestamps = vk::QueryPoolCreateInfo::default().query_type(vk::QueryType::TIMESTAMP);
        // SAFETY: the device is alive, and has this queue family.
        unsafe {
            batch.pool = device.create_command_pool(&pool, None)?;
            batch.fence = device.create_fence(&Default::default(), None)?;
            if queries > 0 {
                batch.queries = device.create_query_pool(&timestamps.query_count(queries), None)?;
            }
        }
        Ok(batch)
    }

    fn record(
        &self,
        batch: &Batch<'_>,
        jobs: &[(&Job, RecordOptions<'_>)],
    ) -> Result<Vec<vk::CommandBuffer>> {
        let count = 1 + jobs.iter().map(|(job, _)| job.segments() as u32 - 1).sum::<u32>();
        let allocate = vk::CommandBufferAllocateInfo::default().command_pool(batch.pool);
        let begin = vk::CommandBufferBeginInfo::default()
            .flags(vk::CommandBufferUsageFlags::ONE_TIME_SUBMIT);
        let to_host = [vk::MemoryBarrier::default()
            .src_access_mask(vk::AccessFlags::MEMORY_WRITE)
            .dst_access_mask(vk::AccessFlags::HOST_READ)];
        let (all, host) = (vk::PipelineStageFlags::ALL_COMMANDS, vk::PipelineStageFlags::HOST);
        let device = batch.device;
        // SAFETY: the pool is this call's own, the queue has graphics and compute, and the jobs are
        // this device's, with all that they use borrowed until the submission ends.
        unsafe {
            let buffers = device.allocate_command_buffers(&allocate.command_buffer_count(count))?;
            buffers
                .iter()
                .try_for_each(|&commands| device.begin_command_buffer(commands, &begin))?;
            let mut at = 0;
            for (first_query, (job, options)) in (0..).step_by(2).zip(jobs) {
                let options = match batch.queries == vk::QueryPool::null() {
                    true => *options,
                    false => options.timestamps(batch.queries, first_query),
                };
                for segment in 0..job.segments() {
                    at += usize::from(segment > 0);
                    job.record(buffers[at], &options.segment(segment))?;
                }
            }
            let flags = vk::DependencyFlags::empty();
            device.cmd_pipeline_barrier(buffers[at], all, host, flags, &to_host, &[], &[]);
            buffers.iter().try_for_each(|&commands| device.end_command_buffer(commands))?;
            Ok(buffers)
        }
    }
}
