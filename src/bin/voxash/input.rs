//! Inputs: a file, or `builtin:NAME`.

use std::path::Path;

use voxash::io::{self, Format, ReadOptions};
use voxash::{Axis, Bounds, Mesh, Result, scenes};

/// Which way is up.
#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Up {
    Y,
    Z,
}

impl From<Up> for Axis {
    fn from(up: Up) -> Self {
        match up {
            Up::Y => Self::Y,
            Up::Z => Self::Z,
        }
    }
}

/// The name of a generated model, if the input is one.
pub fn builtin_name(input: &Path) -> Option<&str> {
    input.to_str()?.strip_prefix("builtin:")
}

/// Whether an input is a mesh, and not a voxel file.
pub fn is_mesh(input: &Path) -> Result<bool> {
    Ok(builtin_name(input).is_some() || Format::detect(input)?.is_mesh())
}

/// Loads a mesh. Without `appearance`, colours, textures and normals are not read.
pub fn load_mesh(input: &Path, appearance: bool, up: Option<Up>) -> Result<Mesh> {
    let options = ReadOptions::new().geometry_only(!appearance);
    match (builtin_name(input), up) {
        (Some(name), Some(Up::Z)) => scenes::builtin(name)?.y_up_to_z_up(),
        (Some(name), _) => scenes::builtin(name),
        (None, Some(Up::Y)) => io::read_mesh_with(input, &options.up(Axis::Y)),
        (None, Some(Up::Z)) => io::read_mesh_with(input, &options.up(Axis::Z)),
        (None, None) => io::read_mesh_with(input, &options),
    }
}

/// The box around several meshes, of which there is at least one.
pub fn bounds(meshes: &[Mesh]) -> Bounds {
    meshes.iter().fold(meshes[0].bounds(), |all, mesh| all.union(&mesh.bounds()))
}
