//! Each volume pass at 512³, beside a plain copy of the bit volume: `cargo bench --bench volume`.
//!
//! The passes are recorded as a renderer would, on volumes that stay on the first device, so that
//! no upload and no first touch of memory counts.

use std::error::Error;
use std::time::{Duration, Instant};

use criterion::{Criterion, SamplingMode};
use gpu_allocator::MemoryLocation;
use gpu_allocator::vulkan::{
    AllocationCreateDesc, AllocationScheme, Allocator, AllocatorCreateDesc,
};
use voxash::ash::{self, vk};
use voxash::volume::{
    Band, BuildOctree, Combine, Count, Density, DensityVolume, Expression, FieldDesc, Filter, List,
    Listing, Morph, Morphology, Operation, ScalarVolume, Threshold,
};
use voxash::{
    BitVolume, BufferSlice, Grid, JobDesc, Mesh, MeshView, Mode, Pass, RecordOptions, Support,
    Voxelizer, scenes,
};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// How long the passes take turns for the table of ratios.
const TURNS: Duration = Duration::from_secs(20);

/// A device, and each pass so far with its best time. What it makes lasts until the process ends.
struct Bench {
    device: ash::Device,
    queue: vk::Queue,
    pool: vk::CommandPool,
    allocator: Allocator,
    voxelizer: Voxelizer,
    criterion: Criterion,
    passes: Vec<(String, vk::CommandBuffer, Duration)>,
}

impl Bench {
    fn new(entry: &ash::Entry) -> Result<&'static mut Self> {
        let application = vk::ApplicationInfo::default().api_version(vk::API_VERSION_1_1);
        // SAFETY: each object is made from those before it, and none is ever destroyed.
        unsafe {
            let info = vk::InstanceCreateInfo::default().application_info(&application);
            let instance = entry.create_instance(&info, None)?;
            let physical_device =
                *instance.enumerate_physical_devices()?.first().ok_or("no device")?;
            let needs = Support::query(&instance, physical_device)?.requirements(&[])?;
            println!("on {}", needs.support().name());
            let families = instance.get_physical_device_queue_family_properties(physical_device);
            let computes =
                families.iter().position(|it| it.queue_flags.contains(vk::QueueFlags::COMPUTE));
            let family = computes.ok_or("no compute queue")? as u32;
            let queues = [vk::DeviceQueueCreateInfo::default()
                .queue_family_index(family)
                .queue_priorities(&[1.0])];
            let info = vk::DeviceCreateInfo::default().queue_create_infos(&queues);
            let device = instance.create_device(physical_device, &info, None)?;
            let pool = vk::CommandPoolCreateInfo::default().queue_family_index(family);
            let criterion = Criterion::default()
                .sample_size(10)
                .warm_up_time(Duration::from_millis(100))
                .measurement_time(Duration::from_millis(600));
            Ok(Box::leak(Box::new(Self {
                queue: device.get_device_queue(family, 0),
                pool: device.create_command_pool(&pool, None)?,
                voxelizer: Voxelizer::builder(&device, &needs).build()?,
                allocator: Allocator::new(&AllocatorCreateDesc {
                    instance,
                    device: device.clone(),
                    physical_device,
                    debug_settings: Default::default(),
                    buffer_device_address: false,
                    allocation_sizes: Default::default(),
                })?,
                device,
                criterion: criterion.configure_from_args(),
                passes: Vec::new(),
            })))
        }
    }

    /// A storage buffer that starts with `contents`, if there are any.
    fn buffer(&mut self, size: u64, contents: &[u8]) -> Result<BufferSlice> {
        let usage = vk::BufferUsageFlags::STORAGE_BUFFER | vk::BufferUsageFlags::TRANSFER_DST;
        let info = vk::BufferCreateInfo::default().size(size).usage(usage);
        // SAFETY: the memory answers the buffer's requirements, and is never freed.
        unsafe {
            let buffer = self.device.create_buffer(&info, None)?;
            let mut memory = self.allocator.allocate(&AllocationCreateDesc {
                name: "bench",
                requirements: self.device.get_buffer_memory_requirements(buffer),
                location: if contents.is_empty() {
                    MemoryLocation::GpuOnly
                } else {
                    MemoryLocation::CpuToGpu
                },
                linear: true,
                allocation_scheme: AllocationScheme::GpuAllocatorManaged,
            })?;
            self.device.bind_buffer_memory(buffer, memory.memory(), memory.offset())?;
            memory.mapped_slice_mut().unwrap_or_default()[..contents.len()]
                .copy_from_slice(contents);
            Ok(BufferSlice::new(buffer, 0, size))
        }
    }

    fn mesh(&mut self, mesh: &Mesh) -> Result<MeshView> {
        let mut upload = |bytes: &[u8]| self.buffer(bytes.len() as u64, bytes);
        let view = MeshView::new(upload(bytemuck::cast_slice(mesh.positions()))?, 12);
        Ok(view.indices(upload(bytemuck::cast_slice(mesh.triangles()))?, vk::IndexType::UINT32))
    }

    /// Records a pass into a new command buffer, and runs it once.
    fn prepare(&mut self, pass: impl Pass) -> Result<vk::CommandBuffer> {
        let info = vk::CommandBufferAllocateInfo::default().command_pool(self.pool);
        // SAFETY: the pass names only what lives on this device, which is idle between runs, and
        // `main` writes each volume before it is read.
        let commands = unsafe {
            let commands = self.device.allocate_command_buffers(&info.command_buffer_count(1))?[0];
            let job = Box::leak(Box::new(self.voxelizer.job(&mut self.allocator, pass)?));
            self.device.begin_command_buffer(commands, &Default::default())?;
            job.record(commands, &RecordOptions::new())?;
            self.device.end_command_buffer(commands)?;
            commands
        };
        submit(&self.device, self.queue, commands);
        Ok(commands)
    }

    fn measure(&mut self, name: &str, pass: impl Pass) -> Result<()> {
        let (commands, mut best) = (self.prepare(pass)?, None::<Duration>);
        let mut run = |_| {
            let time = submit(&self.device, self.queue, commands);
            best = Some(best.map_or(time, |best| best.min(time)));
            time
        };
        let mut group = self.criterion.benchmark_group("512");
        group.sampling_mode(SamplingMode::Flat);
        group.bench_function(name, |bencher| {
            bencher.iter_custom(|runs| (0..runs).map(&mut run).sum())
        });
        group.finish();
        self.passes.extend(best.map(|best| (name.into(), commands, best)));
        Ok(())
    }

    /// Prints each best time in copies. The passes first take turns, so that a busy spell of the
    /// machine does not fall on one of them alone.
    fn compare(&mut self) {
        let Some(copy) = self.passes.iter().position(|(name, ..)| name == "copy") else { return };
        let start = Instant::now();
        while self.passes.len() > 1 && start.elapsed() < TURNS {
            for (_, commands, best) in &mut self.passes {
                *best = submit(&self.device, self.queue, *commands).min(*best);
            }
        }
        println!("\n{:<16} {:>9} {:>7}", "pass", "best ms", "copies");
        for (name, _, time) in &self.passes {
            let copies = time.div_duration_f64(self.passes[copy].2);
            println!("{name:<16} {:>9.2} {copies:>7.1}", time.as_secs_f64() * 1e3);
        }
    }
}

/// The time from submitting to finishing.
fn submit(device: &ash::Device, queue: vk::Queue, commands: vk::CommandBuffer) -> Duration {
    let (commands, start) = ([commands], Instant::now());
    let info = [vk::SubmitInfo::default().command_buffers(&commands)];
    // SAFETY: the commands are recorded and not pending, and only this thread uses the queue.
    unsafe {
        device
            .queue_submit(queue, &info, vk::Fence::null())
            .and_then(|()| device.queue_wait_idle(queue))
    }
    .expect("the device failed");
    start.elapsed()
}

fn main() -> Result<()> {
    // SAFETY: the Vulkan loader is trusted, and stays loaded.
    let bench = Bench::new(Box::leak(Box::new(unsafe { ash::Entry::load() }?)))?;
    let (sphere, torus) = (scenes::builtin("sphere")?, scenes::torus());
    let grid = Grid::fit(&sphere.bounds(), 512)?.cubed();
    let (sphere, torus) = (bench.mesh(&sphere)?, bench.mesh(&torus)?);
    let (device, allocator) = (&bench.device, &mut bench.allocator);
    // SAFETY: the allocator is the device's. Desktop devices allow 2048 texels a side.
    let ([ball, ring, shell, target], [halves, eighths], scalars) = unsafe {
        (
            [(); 4].map(|()| BitVolume::new(device, allocator, &grid)),
            [1, 3].map(|level| DensityVolume::new(device, allocator, &grid, level)),
            ScalarVolume::new(device, allocator, &grid)?,
        )
    };
    let (ball, ring, shell, target) = (ball?, ring?, shell?, target?);
    bench.prepare(JobDesc::new(Mode::Solid, sphere.clone(), &ball))?;
    bench.prepare(JobDesc::new(Mode::Solid, torus, &ring))?;
    bench.prepare(JobDesc::new(Mode::Conservative, sphere.clone(), &shell))?;

    bench.measure("copy", Combine::new(Expression::input(0), &[&ball], &target))?;
    for &operation in Operation::ALL {
        bench.measure(operation.name(), Combine::new(operation, &[&ball, &ring], &target))?;
    }
    let (count, list) = (bench.buffer(8, &[])?, bench.buffer(List::size(1_300_000), &[])?);
    bench.measure("count", Count::new(&ball, count))?;
    bench.measure("density 1", Density::new(&ball, &halves?))?;
    bench.measure("density 3", Density::new(&ball, &eighths?))?;
    for (morphology, radius) in [
        (Morphology::Dilate, [1, 0, 0]),
        (Morphology::Dilate, [0, 1, 0]),
        (Morphology::Dilate, [0, 0, 1]),
        (Morphology::Dilate, [1; 3]),
        (Morphology::Erode, [1; 3]),
        (Morphology::Open, [1; 3]),
        (Morphology::Dilate, [15; 3]),
    ] {
        let name = format!("{morphology} {}", radius.map(|r: u32| r.to_string()).join(","));
        bench.measure(&name, Morph::new(morphology, radius, &ball, &target))?;
    }
    for &listing in Listing::ALL {
        bench.measure(listing.name(), List::new(listing, &shell, list))?;
    }
    let tree = bench.buffer(BuildOctree::size(&grid, 1_300_000), &[])?;
    bench.measure("octree", BuildOctree::new(list, &grid, tree))?;
    bench.measure("filtered", FieldDesc::new(Filter::new(), sphere.clone(), &scalars))?;
    bench.measure("distance", FieldDesc::new(Band::default(), sphere, &scalars))?;
    bench.measure("threshold", Threshold::new(..0.0, &scalars, &target))?;

    bench.criterion.final_summary();
    bench.compare();
    Ok(())
}
