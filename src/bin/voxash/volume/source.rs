//! Inputs that may be meshes or voxel files, brought onto one grid.

use std::io::Read;
use std::path::{Path, PathBuf};

use voxash::io::{self, Format};
use voxash::volume::Octree;
use voxash::{Error, Fill, Grid, Mesh, Mode, Volume, VoxelizeOptions, Voxels};

use super::Work;
use crate::Outcome;
use crate::device::DeviceArgs;
use crate::grid::GridArgs;
use crate::input::{self, Up};
use crate::names::{named, named_or_auto};

#[derive(clap::Args)]
pub struct SourceArgs {
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,

    /// Which voxels a mesh sets [default: solid; conservative for list and octree]
    #[arg(long, value_parser = named(Mode::ALL), help_heading = "Meshes")]
    mode: Option<Mode>,

    /// How a solid decides what is inside; auto looks at each mesh
    #[arg(long, default_value = "auto", value_parser = named_or_auto(Fill::ALL))]
    #[arg(help_heading = "Meshes")]
    fill: std::option::Option<Fill>,

    /// Turn meshes to stand along this axis
    #[arg(long, value_enum, help_heading = "Meshes")]
    up: Option<Up>,

    #[command(flatten)]
    grid: GridArgs,

    #[command(flatten)]
    device: DeviceArgs,
}

enum Source {
    Mesh(Box<Mesh>),
    /// Voxels, and whether their file says where they are.
    Voxels(Voxels, bool),
}

impl SourceArgs {
    /// The voxels of one input.
    pub(super) fn load_one(&self, input: &Path, mode: Mode) -> Outcome<(Work, Voxels)> {
        let (work, mut voxels) = self.load(&[input.into()], mode)?;
        Ok((work, voxels.remove(0)))
    }

    /// The input as a mesh with its grid, if it is one and the mode is a surface's.
    pub(super) fn load_surface(&self, input: &Path) -> Outcome<Option<(Work, Mesh, Grid)>> {
        if self.mode.is_some_and(Mode::is_solid) || is_octree(input) || !input::is_mesh(input)? {
            return Ok(None);
        }
        let mesh = input::load_mesh(input, false, self.up)?;
        let (triangles, mode) = (mesh.triangles().len(), Some(self.mode.unwrap_or_default()));
        let grid = self.grid.place(mesh.bounds())?;
        Ok(Some((Work { triangles, mode, ..Work::new(self.device.engine()?) }, mesh, grid)))
    }

    /// The voxels of each input. Meshes are voxelized in `mode` unless the options name another.
    pub(super) fn load(&self, inputs: &[PathBuf], mode: Mode) -> Outcome<(Work, Vec<Voxels>)> {
        let (mut work, mode) = (Work::new(self.device.engine()?), self.mode.unwrap_or(mode));
        let sources = inputs.iter().map(|input| self.read(&mut work, input));
        let sources = sources.collect::<Outcome<Vec<_>>>()?;
        let (inner, pad, owner) = self.common_grid(inputs, &sources)?;
        let grid = inner.padded(pad)?;
        let mut all = Vec::new();
        for (path, source) in inputs.iter().zip(sources) {
            all.push(match source {
                Source::Voxels(voxels, placed) => {
                    check_grid(path, voxels.grid(), placed, &inner, &owner)?;
                    padded(voxels, pad, &grid)?
                }
                Source::Mesh(mesh) => {
                    (work.triangles, work.mode) =
                        (work.triangles + mesh.triangles().len(), Some(mode));
                    let options = VoxelizeOptions::new(mode).fill(self.fill_for(path, &mesh, mode));
                    work.time(|engine| engine.voxelize(&mesh, &grid, options))?
                }
            });
        }
        Ok((work, all))
    }

    fn read(&self, work: &mut Work, path: &Path) -> Outcome<Source> {
        if let Some(octree) = read_octree(path)? {
            return Ok(Source::Voxels(work.time(|engine| engine.expand_octree(&octree))?, true));
        }
        if input::is_mesh(path)? {
            return Ok(Source::Mesh(input::load_mesh(path, false, self.up)?.into()));
        }
        let voxels = match io::read_volume(path)? {
            Volume::Bits(voxels) => voxels,
            Volume::Counts(counts) => {
                log::info!("{}: taking the voxels that are not 0", path.display());
                Voxels::from_fn(counts.grid(), |voxel| counts.get(voxel) != Some(0))?
            }
            other => other.voxels().cloned().ok_or_else(|| {
                Error::file(path, "it holds scalars: `voxash threshold` turns them into voxels")
            })?,
        };
        Ok(Source::Voxels(voxels, Format::detect(path)? != Format::Npy))
    }

    /// The grid, the voxels still to add on every side, and what gives the grid: the options, or else
    /// a voxel file, or else the meshes.
    fn common_grid(&self, inputs: &[PathBuf], sources: &[Source]) -> Outcome<(Grid, u32, String)> {
        let (mut files, mut meshes) = (Vec::new(), Vec::new());
        for (path, source) in inputs.iter().zip(sources) {
            match source {
                Source::Voxels(voxels, placed) => {
                    files.push((path.display(), *voxels.grid(), *placed))
                }
                Source::Mesh(mesh) => meshes.push(mesh.bounds()),
            }
        }
        let meshes = meshes.into_iter().reduce(|all, bounds| all.union(&bounds));
        match files.iter().min_by_key(|(_, _, placed)| !placed).zip(self.grid.padding_alone()) {
            Some(((path, grid, placed), pad)) => {
                if !placed && meshes.is_some() {
                    log::warn!(
                        "{path} does not say where its voxels are, so they are unit cubes from the \
                         origin: --origin, --dims and --voxel-size place them"
                    );
                }
                Ok((*grid, pad, path.to_string()))
            }
            None => {
                let bounds = meshes.unwrap_or_else(|| files[0].1.bounds());
                Ok((self.grid.place(bounds)?, 0, "the grid of the options".into()))
            }
        }
    }

    fn fill_for(&self, path: &Path, mesh: &Mesh, mode: Mode) -> Fill {
        self.fill.or((!mode.is_solid()).then_some(Fill::Parity)).unwrap_or_else(|| {
            let (fill, finding) = mesh.topology().suggested_fill();
            log::info!("{}: {finding}: filling by {fill}", path.display());
            fill
        })
    }
}

/// Fails, showing both, unless a file's grid is `wanted`. One that is not `placed` only needs its
/// size.
pub fn check_grid(path: &Path, own: &Grid, placed: bool, wanted: &Grid, owner: &str) -> Outcome {
    if own.dims() == wanted.dims() && (!placed || own.matches(wanted)) {
        return Ok(());
    }
    let cause = format!("the grids do not match: it has {own}, but {owner} has {wanted}");
    Err(Error::file(path, cause).into())
}

/// The voxels in the middle of `grid`, which is larger by `pad` on every side.
fn padded(voxels: Voxels, pad: u32, grid: &Grid) -> voxash::Result<Voxels> {
    if pad == 0 {
        return Voxels::from_words(grid, voxels.into_words());
    }
    let [[width, height, _], [nx, ny, _]] =
        [voxels.grid(), grid].map(|grid| grid.dims().map(|side| side as usize));
    let (mut words, pad) = (Voxels::new(grid)?.into_words(), pad as usize);
    for (row, from) in voxels.words().chunks(width).enumerate() {
        let start = pad + nx * (pad + row % height + ny * (pad / 32 + row / height));
        for (index, &word) in (start..).zip(from) {
            let moved = u64::from(word) << (pad % 32);
            words[index] |= moved as u32;
            if moved >> 32 != 0 {
                words[index + nx * ny] |= (moved >> 32) as u32;
            }
        }
    }
    Voxels::from_words(grid, words)
}

/// The octree in a file, or `None` if it is another kind of file.
pub fn read_octree(path: &Path) -> voxash::Result<Option<Octree>> {
    if !is_octree(path) {
        return Ok(None);
    }
    let bytes = std::fs::read(path).map_err(|error| Error::file(path, error))?;
    Octree::from_bytes(&bytes).map(Some).map_err(|error| Error::file(path, error))
}

/// What cannot be opened is left to the other readers, which say why.
fn is_octree(path: &Path) -> bool {
    let mut start = [0; 8];
    let peek = |start: &mut [u8]| std::fs::File::open(path)?.read_exact(start);
    path.is_file() && peek(&mut start).is_ok() && Octree::recognizes(&start)
}
