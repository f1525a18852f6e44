//! The safe API: it owns a device, uploads, submits, tiles and reads back, using only the passes
//! that any renderer can record.

mod cache;
pub(crate) mod effects;
mod gpu;
mod instance;
mod mesh;
mod pages;
mod submit;
mod transfer;
mod volume;
mod voxelize;

use std::ffi::CStr;
use std::path::PathBuf;

pub(crate) use gpu::{Gpu, Owned, Steps, lock};
use instance::Instance;
pub use instance::{DeviceChoice, DeviceInfo};
pub(crate) use mesh::DeviceMesh;
pub use submit::{PassTime, Timings};
pub use voxelize::{VoxelizeOptions, VoxelizeReport};

use crate::{Error, Result};

/// Voxelizes meshes and works on volumes, on a Vulkan device of its own or on the reference.
///
/// Calls block until their result is on the host. Threads may share one engine.
pub struct Engine {
    gpu: Option<Gpu>,
    memory_limit: Option<u64>,
}

/// The options of an [`Engine`].
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct EngineBuilder {
    device: DeviceChoice,
    memory_limit: Option<u64>,
    validation: bool,
    cache_folder: Option<PathBuf>,
    pub(crate) instance_extensions: Vec<&'static CStr>,
    pub(crate) device_extensions: Vec<&'static CStr>,
}

impl EngineBuilder {
    /// Chooses the device.
    pub fn device(self, device: DeviceChoice) -> Self {
        Self { device, ..self }
    }

    /// The bytes of device memory that one call may use for volumes and scratch. Larger grids go in
    /// tiles. The default, and the most, is three quarters of the device's memory.
    pub fn memory_limit(self, bytes: u64) -> Self {
        Self { memory_limit: Some(bytes), ..self }
    }

    /// Runs under Khronos's validation layer, with synchronization validation. Its messages are
    /// logged as errors, and kept for [`Engine::take_validation_messages`].
    pub fn validation(self, enabled: bool) -> Self {
        Self { validation: enabled, ..self }
    }

    /// Keeps compiled pipelines in this folder from one run to the next. A damaged file is ignored.
    pub fn cache_folder(self, folder: impl Into<PathBuf>) -> Self {
        Self { cache_folder: Some(folder.into()), ..self }
    }

    /// Makes the engine.
    pub fn build(self) -> Result<Engine> {
        let gpu = match (&self.device, (self.device != DeviceChoice::Cpu).then(|| Gpu::new(&self)))
        {
            (DeviceChoice::Auto, Some(Err(Error::NoDevice(cause)))) => {
                log::warn!("{cause}: using the CPU reference");
                None
            }
            (_, gpu) => gpu.transpose()?,
        };
        Ok(Engine { gpu, memory_limit: self.memory_limit })
    }
}

impl Engine {
    /// An engine on the best device. With no Vulkan at all it uses the reference, and logs a warning.
    pub fn new() -> Result<Self> {
        Self::builder().build()
    }

    /// Starts an engine with options.
    pub fn builder() -> EngineBuilder {
        EngineBuilder::default()
    }

    /// The devices to choose from. Fails with [`Error::NoDevice`] where there is no Vulkan.
    pub fn devices() -> Result<Vec<DeviceInfo>> {
        Ok(Instance::new(false, &[])?.devices()?.into_iter().map(|(_, info)| info).collect())
    }

    /// The device, or `None` for the reference.
    pub fn device(&self) -> Option<&DeviceInfo> {
        self.gpu.as_ref().map(|gpu| &gpu.info)
    }

    /// The device's name, or `cpu` for the reference.
    pub fn device_name(&self) -> &str {
        self.device().map_or("cpu", |device| device.support().name())
    }

    /// The times of all passes since the last call.
    pub fn take_timings(&self) -> Timings {
        self.gpu.as_ref().map(|gpu| std::mem::take(&mut *lock(&gpu.timings))).unwrap_or_default()
    }

    /// What the validation layer has said since the last call.
    pub fn take_validation_messages(&self) -> Vec<String> {
        let take = |gpu: &Gpu| std::mem::take(&mut *lock(&gpu.instance.messages));
        self.gpu.as_ref().map(take).unwrap_or_default()
    }

    /// The bytes of device memory that calls in progress hold: none between calls.
    pub fn allocated_bytes(&self) -> u64 {
        self.gpu.as_ref().map_or(0, Gpu::allocated)
    }

    /// The device, unless the engine runs on the reference.
    pub(crate) fn gpu(&self) -> Option<&Gpu> {
        self.gpu.as_ref()
    }

    /// Alters every graphics pipeline from now on.
    #[cfg(feature = "cli")]
    pub(crate) fn sabotage(&mut self, alter: fn(&mut crate::gpu::Program)) {
        self.gpu.iter_mut().for_each(|gpu| gpu.voxelizer.sabotage = Some(alter));
    }

    /// The device, for work that the reference cannot do.
    pub(crate) fn require_gpu(&self, what: &str) -> Result<&Gpu> {
        self.gpu().ok_or_else(|| {
            Error::Unsupported(format!("{what} needs a Vulkan device, not the CPU reference"))
        })
    }
}

impl std::fmt::Debug for Engine {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Engine({})", self.device_name())
    }
}
