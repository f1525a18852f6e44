//! `voxash density`

use std::path::PathBuf;

use serde_json::json;
use voxash::io::VolumeKind;
use voxash::{Mode, Volume};

use super::source::SourceArgs;
use super::{check_outputs, write};
use crate::Outcome;

/// Count the set voxels in each cell of a coarser grid
#[derive(clap::Args)]
#[command(after_help = "Example:\n  voxash density model.obj -r 512 --level 2 -o density.nrrd")]
pub struct Args {
    /// A voxel file, a mesh, or builtin:NAME
    input: PathBuf,

    /// A cell is 2^L voxels a side, and counts from 0 to 8^L
    #[arg(long, value_name = "L", default_value_t = 1, allow_negative_numbers = true)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=10))]
    level: u32,

    /// A .npy, .nrrd or .vti file. May be repeated
    #[arg(short, long = "output", value_name = "FILE")]
    outputs: Vec<PathBuf>,

    #[command(flatten)]
    source: SourceArgs,
}

pub fn run(args: &Args) -> Outcome {
    check_outputs(&args.outputs, std::slice::from_ref(&args.input), VolumeKind::Counts)?;
    let (mut work, voxels) = args.source.load_one(&args.input, Mode::Solid)?;
    let density = work.time(|engine| engine.density(&voxels, args.level))?;
    let (grid, filled) = (*density.grid(), density.values().iter().filter(|&&it| it > 0).count());
    write(&args.outputs, &Volume::Counts(density), &work.engine)?;
    let total = voxels.count();
    let volume = total as f64 * voxels.grid().voxel_size().iter().product::<f64>();
    let own =
        json!({ "operation": "density", "level": args.level, "total": total, "volume": volume });
    work.report(args.source.json, &grid, filled as u64, own)
}
