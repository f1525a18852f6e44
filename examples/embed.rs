//! A small renderer with its own instance, device, allocator and two frames in flight. Each frame
//! it deforms a mesh on the device, has voxash voxelize it, and reads the voxels in its own shader.
//! The last frame goes to `embed.ppm`. `docs/embedding.md` walks through it.
//!
//! An error ends the program, which is why nothing is destroyed on the way out of one.

use std::error::Error;
use std::io::Cursor;
use std::ptr::NonNull;

use voxash::ash::{self, vk};
use voxash::{
    Allocator, BitVolume, BufferSlice, Grid, Job, JobDesc, Location, Memory, MemoryRequest,
    MeshView, Method, Mode, RecordOptions, Support, Voxelizer,
};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const FRAMES: usize = 8;
const IN_FLIGHT: usize = 2;

/// The simplest allocator there is: one Vulkan allocation for each request.
struct Dedicated {
    device: ash::Device,
    types: vk::PhysicalDeviceMemoryProperties,
}

impl Dedicated {
    /// New memory, and its mapping unless only the device uses it.
    fn memory(
        &self,
        needs: vk::MemoryRequirements,
        location: Location,
    ) -> ash::prelude::VkResult<(vk::DeviceMemory, Option<NonNull<u8>>)> {
        use vk::MemoryPropertyFlags as Flags;
        let mapped = location != Location::Device;
        let wanted =
            if mapped { Flags::HOST_VISIBLE | Flags::HOST_COHERENT } else { Flags::DEVICE_LOCAL };
        let suits = |index: &u32| {
            needs.memory_type_bits >> index & 1 == 1
                && self.types.memory_types[*index as usize].property_flags.contains(wanted)
        };
        let index = (0..self.types.memory_type_count).find(suits);
        let info = vk::MemoryAllocateInfo::default().allocation_size(needs.size);
        let info = info.memory_type_index(index.ok_or(vk::Result::ERROR_OUT_OF_DEVICE_MEMORY)?);
        // SAFETY: the device is alive, and only host-visible memory is mapped.
        unsafe {
            let handle = self.device.allocate_memory(&info, None)?;
            let map = || self.device.map_memory(handle, 0, vk::WHOLE_SIZE, Default::default());
            Ok((handle, mapped.then(map).transpose()?.and_then(|start| NonNull::new(start.cast()))))
        }
    }
}

// SAFETY: each allocation is new, of a type that the request allows, and mapped and coherent unless
// only the device uses it.
unsafe impl Allocator for Dedicated {
    fn allocate(&mut self, request: &MemoryRequest) -> voxash::Result<Memory> {
        let (handle, start) = self.memory(request.requirements, request.location)?;
        Ok(start.into_iter().fold(Memory::new(handle, 0), Memory::with_mapping))
    }

    unsafe fn free(&mut self, memory: Memory) {
        // SAFETY: the caller promises that the device has finished with it.
        unsafe { self.device.free_memory(memory.handle(), None) }
    }
}

/// A storage buffer of the renderer's own, which the host can see.
struct Buffer {
    slice: BufferSlice,
    memory: vk::DeviceMemory,
    words: NonNull<u32>,
}

/// All that a frame in flight has for itself.
struct Frame {
    posed: Buffer,
    picture: Buffer,
    volume: BitVolume,
    job: Job,
    set: vk::DescriptorSet,
    commands: vk::CommandBuffer,
    timestamps: vk::QueryPool,
    done: vk::Fence,
}

struct Renderer {
    _entry: ash::Entry,
    instance: ash::Instance,
    device: ash::Device,
    family: u32,
    allocator: Dedicated,
    voxelizer: Voxelizer,
    sampler: vk::Sampler,
    set_layout: vk::DescriptorSetLayout,
    layout: vk::PipelineLayout,
    deform: vk::Pipeline,
    shade: vk::Pipeline,
    descriptors: vk::DescriptorPool,
    pool: vk::CommandPool,
}

/// Rest positions, posed positions, the volume and the picture.
const BINDINGS: [vk::DescriptorType; 4] = [
    vk::DescriptorType::STORAGE_BUFFER,
    vk::DescriptorType::STORAGE_BUFFER,
    vk::DescriptorType::COMBINED_IMAGE_SAMPLER,
    vk::DescriptorType::STORAGE_BUFFER,
];

impl Renderer {
    fn new() -> Result<Self> {
        // SAFETY: each object is made from living ones, and the device has what `needs` names.
        unsafe {
            let entry = ash::Entry::load()?;
            let application = vk::ApplicationInfo::default().api_version(vk::API_VERSION_1_1);
            let info = vk::InstanceCreateInfo::default().application_info(&application);
            let instance = entry.create_instance(&info, None)?;
            let physical = *instance.enumerate_physical_devices()?.first().ok_or("no device")?;
            let families = instance.get_physical_device_queue_family_properties(physical);
            let family =
                families.iter().position(|it| it.queue_flags.contains(vk::QueueFlags::COMPUTE));
            let family = family.ok_or("no compute queue")? as u32;

            // 1. Ask what voxash needs, and make the device with it.
            let needs = Support::query(&instance, physical)?.requirements(&[Method::Compute])?;
            let mut features = vk::PhysicalDeviceFeatures::default();
            needs.enable(&mut features);
            let extensions: Vec<_> = needs.extensions().iter().map(|name| name.as_ptr()).collect();
            let queue = vk::DeviceQueueCreateInfo::default().queue_family_index(family);
            let queues = [queue.queue_priorities(&[1.0])];
            let info = vk::DeviceCreateInfo::default().queue_create_infos(&queues);
            let info = info.enabled_features(&features).enabled_extension_names(&extensions);
            let device = instance.create_device(physical, &info, None)?;
            let voxelizer = Voxelizer::builder(&device, &needs).build()?;
            let types = instance.get_physical_device_memory_properties(physical);

            let stage = vk::ShaderStageFlags::COMPUTE;
            let binding = |(index, kind)| {
                let binding = vk::DescriptorSetLayoutBinding::default().binding(index);
                binding.descriptor_type(kind).descriptor_count(1).stage_flags(stage)
            };
            let bindings: Vec<_> = (0..).zip(BINDINGS).map(binding).collect();
            let info = vk::DescriptorSetLayoutCreateInfo::default().bindings(&bindings);
            let set_layouts = [device.create_descriptor_set_layout(&info, None)?];
            let push = [vk::PushConstantRange { stage_flags: stage, offset: 0, size: 4 }];
            let info = vk::PipelineLayoutCreateInfo::default().set_layouts(&set_layouts);
            let layout = device.create_pipeline_layout(&info.push_constant_ranges(&push), None)?;
            let pipeline = |spirv: &[u8]| -> Result<vk::Pipeline> {
                let words = ash::util::read_spv(&mut Cursor::new(spirv))?;
                let info = vk::ShaderModuleCreateInfo::default().code(&words);
                let module = device.create_shader_module(&info, None)?;
                let shader =
                    vk::PipelineShaderStageCreateInfo::default().stage(stage).name(c"main");
                let info = vk::ComputePipelineCreateInfo::default().stage(shader.module(module));
                let made = device.create_compute_pipelines(
                    Default::default(),
                    &[info.layout(layout)],
                    None,
                );
                device.destroy_shader_module(module, None);
                Ok(made.map_err(|(_, error)| error)?[0])
            };
            let sizes = BINDINGS
                .map(|ty| vk::DescriptorPoolSize { ty, descriptor_count: IN_FLIGHT as u32 });
            let descriptors = vk::DescriptorPoolCreateInfo::default().max_sets(IN_FLIGHT as u32);
            let pool = vk::CommandPoolCreateInfo::default().queue_family_index(family);
            let pool = pool.flags(vk::CommandPoolCreateFlags::RESET_COMMAND_BUFFER);
            Ok(Self {
                allocator: Dedicated { device: device.clone(), types },
                sampler: device.create_sampler(&Default::default(), None)?,
                set_layout: set_layouts[0],
                deform: pipeline(include_bytes!("../spirv/examples/deform.comp.spv"))?,
                shade: pipeline(include_bytes!("../spirv/examples/shade.comp.spv"))?,
                descriptors: device
                    .create_descriptor_pool(&descriptors.pool_sizes(&sizes), None)?,
                pool: device.create_command_pool(&pool, None)?,
                _entry: entry,
                instance,
                device,
                family,
                voxelizer,
                layout,
            })
        }
    }

    fn buffer(&self, words: &[u32]) -> Result<Buffer> {
        let (device, size) = (&self.device, size_of_val(words) as u64);
        let usage = vk::BufferUsageFlags::STORAGE_BUFFER;
        // SAFETY: the memory meets the buffer's requirements, and is mapped before it is written.
        unsafe {
            let buffer = device
                .create_buffer(&vk::BufferCreateInfo::default().size(size).usage(usage), None)?;
            let needs = device.get_buffer_memory_requirements(buffer);
            let (memory, start) = self.allocator.memory(needs, Location::Upload)?;
            device.bind_buffer_memory(buffer, memory, 0)?;
            let start = start.ok_or("no mapping")?.cast::<u32>();
            start.as_ptr().copy_from(words.as_ptr(), words.len());
            Ok(Buffer { slice: BufferSlice::new(buffer, 0, size), memory, words: start })
        }
    }

    fn frame(&mut self, grid: &Grid, rest: &Buffer, indices: &Buffer) -> Result<Frame> {
        let [width, height, _] = grid.dims();
        let posed = self.buffer(&vec![0; rest.slice.size() as usize / 4])?;
        let picture = self.buffer(&vec![0; 1 + (width * height) as usize])?;
        let device = &self.device;
        // SAFETY: all is of this device, the grid is within every device's limits, and the buffers
        // have storage usage.
        unsafe {
            // 2. Make a volume, and a job that voxelizes the posed vertices into it.
            let volume = BitVolume::new(device, &mut self.allocator, grid)?;
            let mesh = MeshView::new(posed.slice, 12).indices(indices.slice, vk::IndexType::UINT32);
            let pass = JobDesc::new(Mode::Solid, mesh, &volume);
            let job = self.voxelizer.job(&mut self.allocator, pass)?;

            let layouts = [self.set_layout];
            let info = vk::DescriptorSetAllocateInfo::default().descriptor_pool(self.descriptors);
            let set = device.allocate_descriptor_sets(&info.set_layouts(&layouts))?[0];
            let write = |binding: usize| {
                let write =
                    vk::WriteDescriptorSet::default().dst_set(set).dst_binding(binding as u32);
                write.descriptor_type(BINDINGS[binding])
            };
            for (binding, buffer) in [(0, rest), (1, &posed), (3, &picture)] {
                let info = vk::DescriptorBufferInfo::default().buffer(buffer.slice.buffer());
                let info = [info.range(vk::WHOLE_SIZE)];
                device.update_descriptor_sets(&[write(binding).buffer_info(&info)], &[]);
            }
            let image = vk::DescriptorImageInfo::default().sampler(self.sampler);
            let image = [image.image_view(volume.view()).image_layout(job.exit().layout)];
            device.update_descriptor_sets(&[write(2).image_info(&image)], &[]);

            let info = vk::CommandBufferAllocateInfo::default().command_pool(self.pool);
            let commands = device.allocate_command_buffers(&info.command_buffer_count(1))?[0];
            let info = vk::QueryPoolCreateInfo::default().query_type(vk::QueryType::TIMESTAMP);
            let timestamps = device.create_query_pool(&info.query_count(2), None)?;
            let done = device.create_fence(&Default::default(), None)?;
            Ok(Frame { posed, picture, volume, job, set, commands, timestamps, done })
        }
    }

    /// The time between two timestamps, if the queue has them.
    fn elapsed(&self, ticks: [u64; 2]) -> Option<std::time::Duration> {
        self.voxelizer.requirements().support().elapsed(self.family, ticks)
    }

    /// Records and submits a frame that is not in flight.
    fn submit(&self, frame: &Frame, time: f32) -> Result<()> {
        use vk::{AccessFlags as Access, PipelineStageFlags as Stage};
        let (device, commands, [width, height, _]) =
            (&self.device, frame.commands, frame.volume.grid().dims());
        // SAFETY: the frame's last submission has ended, and all that it uses outlives this one.
        unsafe {
            let dispatch = |pipeline, [x, y]: [u32; 2]| {
                let (point, stage) =
                    (vk::PipelineBindPoint::COMPUTE, vk::ShaderStageFlags::COMPUTE);
                device.cmd_bind_pipeline(commands, point, pipeline);
                device.cmd_bind_descriptor_sets(commands, point, self.layout, 0, &[frame.set], &[]);
                device.cmd_push_constants(commands, self.layout, stage, 0, &time.to_ne_bytes());
                device.cmd_dispatch(commands, x, y, 1);
            };
            let barrier = |from, src_access_mask, to, dst_access_mask| {
                let memory =
                    [vk::MemoryBarrier { src_access_mask, dst_access_mask, ..Default::default() }];
                device.cmd_pipeline_barrier(
                    commands,
                    from,
                    to,
                    Default::default(),
                    &memory,
                    &[],
                    &[],
                );
            };
            frame.picture.words.write(0);
            device.begin_command_buffer(commands, &Default::default())?;
            dispatch(self.deform, [(frame.posed.slice.size() as u32 / 12).div_ceil(64), 1]);

            // 3. Record the job. It opens with a barrier of its own, which covers the deformation.
            let mut options = RecordOptions::new();
            if self.elapsed([0; 2]).is_some() {
                options = options.timestamps(frame.timestamps, 0);
            }
            frame.job.record(commands, &options)?;

            // 4. Wait for it, and read the volume.
            let exit = frame.job.exit();
            barrier(exit.stages, exit.access, Stage::COMPUTE_SHADER, Access::SHADER_READ);
            dispatch(self.shade, [width.div_ceil(8), height.div_ceil(8)]);
            barrier(Stage::COMPUTE_SHADER, Access::SHADER_WRITE, Stage::HOST, Access::HOST_READ);
            device.end_command_buffer(commands)?;
            let commands = [commands];
            let info = [vk::SubmitInfo::default().command_buffers(&commands)];
            Ok(device.queue_submit(device.get_device_queue(self.family, 0), &info, frame.done)?)
        }
    }

    /// Waits for a frame in flight, reports on it, and returns its pixels.
    fn finish(&self, frame: &Frame, number: usize) -> Result<Vec<u32>> {
        let mut ticks = [0u64; 2];
        // SAFETY: the frame was submitted, and its results are read only after it has ended.
        let words = unsafe {
            self.device.wait_for_fences(&[frame.done], true, u64::MAX)?;
            self.device.reset_fences(&[frame.done])?;
            if self.elapsed(ticks).is_some() {
                let flags = vk::QueryResultFlags::TYPE_64 | vk::QueryResultFlags::WAIT;
                self.device.get_query_pool_results(frame.timestamps, 0, &mut ticks, flags)?;
            }
            let count = frame.picture.slice.size() as usize / 4;
            std::slice::from_raw_parts(frame.picture.words.as_ptr(), count)
        };
        let time = self.elapsed(ticks).map_or(String::new(), |time| format!(" in {time:.1?}"));
        println!("frame {number}: {} voxels{time}", words[0]);
        Ok(words[1..].to_vec())
    }

    /// Destroys everything. No frame is in flight.
    fn destroy(mut self, frames: Vec<Frame>, mut buffers: Vec<Buffer>) {
        let device = &self.device;
        // SAFETY: the device is idle, and each object goes before those that it was made from.
        unsafe {
            // 5. Jobs, volumes and the voxelizer are destroyed explicitly, like Vulkan's own objects.
            for frame in frames {
                frame.job.destroy(device, &mut self.allocator);
                frame.volume.destroy(device, &mut self.allocator);
                device.destroy_query_pool(frame.timestamps, None);
                device.destroy_fence(frame.done, None);
                buffers.extend([frame.posed, frame.picture]);
            }
            self.voxelizer.destroy();
            for buffer in buffers {
                device.destroy_buffer(buffer.slice.buffer(), None);
                device.free_memory(buffer.memory, None);
            }
            device.destroy_command_pool(self.pool, None);
            device.destroy_descriptor_pool(self.descriptors, None);
            device.destroy_pipeline(self.deform, None);
            device.destroy_pipeline(self.shade, None);
            device.destroy_pipeline_layout(self.layout, None);
            device.destroy_descriptor_set_layout(self.set_layout, None);
            device.destroy_sampler(self.sampler, None);
            device.destroy_device(None);
            self.instance.destroy_instance(None);
        }
    }
}

/// Draws the frames, and writes the last.
pub fn main() -> Result<()> {
    let (mut renderer, mesh) = (Renderer::new()?, voxash::scenes::knot());
    let grid = Grid::new([-4.0, -4.0, -2.0], [1.0 / 32.0; 3], [256, 256, 128])?;
    let positions: Vec<_> = mesh.positions().as_flattened().iter().map(|c| c.to_bits()).collect();
    let (rest, indices) =
        (renderer.buffer(&positions)?, renderer.buffer(mesh.triangles().as_flattened())?);
    let frames = (0..IN_FLIGHT).map(|_| renderer.frame(&grid, &rest, &indices));
    let frames = frames.collect::<Result<Vec<_>>>()?;

    let mut pixels = Vec::new();
    for number in 0..FRAMES + IN_FLIGHT {
        let frame = &frames[number % IN_FLIGHT];
        if let Some(earlier) = number.checked_sub(IN_FLIGHT) {
            pixels = renderer.finish(frame, earlier)?;
        }
        if number < FRAMES {
            renderer.submit(frame, 0.4 * number as f32)?;
        }
    }
    renderer.destroy(frames, vec![rest, indices]);

    let [width, height, _] = grid.dims();
    let mut file = format!("P6 {width} {height} 255\n").into_bytes();
    pixels.iter().for_each(|pixel| file.extend(&pixel.to_le_bytes()[..3]));
    Ok(std::fs::write("embed.ppm", file)?)
}
