//! Camera slicemaps and pictures.

mod slicemap;

pub use slicemap::CameraVoxels;
