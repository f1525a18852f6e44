//! `voxash threshold`

use std::ops::Bound;
use std::path::PathBuf;

use serde_json::json;
use voxash::io::{ScalarReader, VolumeKind};
use voxash::{Volume, Voxels};

use super::{Work, check_outputs, write};
use crate::device::DeviceArgs;
use crate::grid::numbers;
use crate::terminal::progress;
use crate::{Failure, Outcome};

/// Turn a scan or a field into voxels: a level set
#[derive(clap::Args)]
#[command(after_help = "Examples:
  voxash threshold ct.nrrd --level 300 -o bone.binvox
  voxash threshold distance.npy --below 0 -o inside.npy")]
pub struct Args {
    /// A .npy or .nrrd file of any kind of number. It is read slab by slab
    input: PathBuf,

    /// Set the voxels whose value is at least this
    #[arg(long, value_name = "V", value_parser = level, allow_hyphen_values = true)]
    #[arg(required_unless_present = "below")]
    level: Option<f32>,

    /// Set the voxels whose value is less than this
    #[arg(long, value_name = "V", value_parser = level, allow_hyphen_values = true)]
    below: Option<f32>,

    /// A .binvox, .vox, .npy, .nrrd, .vti, .ply or .obj file. May be repeated
    #[arg(short, long = "output", value_name = "FILE")]
    outputs: Vec<PathBuf>,

    /// Print one JSON object
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    device: DeviceArgs,
}

pub fn run(args: &Args) -> Outcome {
    if args.level.zip(args.below).is_some_and(|(level, below)| level >= below) {
        return Err(Failure::Usage("--level must be less than --below".into()));
    }
    check_outputs(&args.outputs, std::slice::from_ref(&args.input), VolumeKind::Bits)?;
    let low = args.level.map_or(Bound::Unbounded, Bound::Included);
    let high = args.below.map_or(Bound::Unbounded, Bound::Excluded);
    let mut reader = ScalarReader::open(&args.input, 32)?;
    let (grid, mut work) = (*reader.grid(), Work::new(args.device.engine()?));
    let (mut voxels, bar) = (Voxels::new(&grid)?, progress(grid.voxel_count()));
    while let Some((region, slab)) = reader.next_slab()? {
        let set = work.time(|engine| engine.threshold(&slab, (low, high)))?;
        voxels.paste(&set, region.offset())?;
        bar.inc(slab.grid().voxel_count());
    }
    drop(bar);
    let filled = voxels.count();
    write(&args.outputs, &Volume::Bits(voxels), &work.engine)?;
    let own = json!({ "operation": "threshold", "level": args.level, "below": args.below });
    work.report(args.json, &grid, filled, own)
}

fn level(text: &str) -> Result<f32, String> {
    numbers(text).map(|[level]| level as f32)
}
