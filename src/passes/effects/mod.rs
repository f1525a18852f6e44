//! Slicemaps from any camera, the applications that stand on them, and a ray marcher.
//!
//! `docs/rendering.md` describes each, with the GLSL includes that read their results.

mod depth;
mod shadow_volumes;
mod slices;
mod target;
mod view;

pub use depth::{DepthMaps, RenderDepths};
pub use shadow_volumes::{Clamping, ShadowVolumes, neighbors};
pub use slices::{Merge, SliceScene, Slicing};
pub use target::RenderTarget;

pub use crate::camera::Camera;
#[cfg(feature = "engine")]
pub use crate::engine::effects::CameraVoxels;
