//! Exact triangle mesh voxelization on Vulkan.

#[macro_use]
mod mode;

mod camera;
mod cut;
#[cfg(feature = "cli")]
mod demo;
#[cfg(feature = "engine")]
mod engine;
mod error;
pub mod glsl;
mod gpu;
mod grid;
#[cfg(feature = "formats")]
pub mod io;
mod mesh;
mod ops;
mod passes;
pub mod reference;
pub mod scenes;
mod voxels;

pub use ash;
#[cfg(feature = "engine")]
pub use engine::{
    DeviceChoice, DeviceInfo, Engine, EngineBuilder, PassTime, Timings, VoxelizeOptions,
    VoxelizeReport,
};
pub use error::{Error, Result};
pub use gpu::{
    Access, Allocator, BitVolume, BufferSlice, Feature, Job, Location, Matrix, Memory,
    MemoryRequest, Pass, RecordOptions, Requirements, Slicemap, Support, Voxelizer,
    VoxelizerBuilder,
};
pub use grid::{Axis, Bounds, Grid, Region};
pub use mesh::{Material, Mesh, Part, Texture, Topology, Wrap};
pub use mode::{Attribute, Fill, Method, Mode};
pub use passes::MeshView;
pub use passes::effects;
pub use passes::volume;
pub use passes::voxelize::{
    AttributeDesc, AttributeVolume, BitImage, Convert, CutoffSearch, JobDesc, Rasterization,
    VertexStage,
};
pub use voxels::{AttributeVoxels, Field, Volume, Voxels};

/// What the command line needs of the library's private parts. It is not part of the API.
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod internal {
    pub mod demo {
        pub use crate::demo::*;
    }
    #[cfg(feature = "viewer")]
    pub use crate::engine::effects::Screen;
}
