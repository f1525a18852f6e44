//! The techniques, one to a file. They only record.

mod mesh;

pub use mesh::MeshView;
pub(crate) use mesh::{Batch, Space};
