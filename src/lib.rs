//! Exact triangle mesh voxelization on Vulkan.

#[macro_use]
mod mode;

mod error;
mod grid;
#[cfg(feature = "formats")]
pub mod io;
mod mesh;
pub mod scenes;
mod voxels;

pub use ash;
pub use error::{Error, Result};
pub use grid::{Axis, Bounds, Grid, Region};
pub use mesh::{Material, Mesh, Part, Texture, Topology, Wrap};
pub use mode::{Attribute, Fill, Method, Mode};
pub use voxels::{AttributeVoxels, Field, Volume, Voxels};
