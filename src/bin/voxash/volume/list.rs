//! `voxash list`

use std::fmt::Write;
use std::path::{Path, PathBuf};

use serde_json::json;
use voxash::volume::Listing;
use voxash::{Mode, io};

use super::source::SourceArgs;
use crate::names::named;
use crate::output::check_not_input;
use crate::{Failure, Outcome};

/// List the indices of the set voxels
#[derive(clap::Args)]
#[command(after_help = "Examples:
  voxash list model.obj -r 128 --by counter -o voxels.npy
  voxash list part.binvox --normals 2 -o voxels.csv")]
pub struct Args {
    /// A voxel file, a mesh, or builtin:NAME
    input: PathBuf,

    /// How the list is made. A counter's order differs from run to run
    #[arg(long, default_value = "histopyramid", value_parser = named(Listing::ALL))]
    by: Listing,

    /// The most voxels that the list may hold. With more, it fails and says how many
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    capacity: Option<u64>,

    /// Add each voxel's outward normal, from the density at this level. It suits solids
    #[arg(long, value_name = "L", allow_negative_numbers = true)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=10))]
    normals: Option<u32>,

    /// A .npy or .csv file, with a row for each voxel. May be repeated
    #[arg(short, long = "output", value_name = "FILE")]
    outputs: Vec<PathBuf>,

    #[command(flatten)]
    source: SourceArgs,
}

type Encoder = fn(&[[u32; 3]], Option<&[[f32; 3]]>) -> Vec<u8>;

pub fn run(args: &Args) -> Outcome {
    let encoders = args.outputs.iter().map(|output| encoder(output, args));
    let encoders = encoders.collect::<Outcome<Vec<_>>>()?;
    let capacity = args.capacity.unwrap_or(u64::MAX);
    let inline = args.by == Listing::Counter && args.normals.is_none();
    let surface = if inline { args.source.load_surface(&args.input)? } else { None };
    let (list, normals, grid, work) = if let Some((mut work, mesh, grid)) = surface {
        let mode = work.mode.unwrap_or_default();
        (work.time(|engine| engine.voxelize_list(&mesh, &grid, mode, capacity))?, None, grid, work)
    } else {
        let (mut work, voxels) = args.source.load_one(&args.input, Mode::Conservative)?;
        let list = work.time(|engine| engine.list_within(&voxels, args.by, capacity))?;
        let normals = |level| work.time(|engine| engine.normals(&voxels, level, &list));
        let normals = args.normals.map(normals).transpose()?;
        (list, normals, *voxels.grid(), work)
    };
    for (output, encode) in args.outputs.iter().zip(encoders) {
        io::write_bytes(output, &encode(&list, normals.as_deref()))?;
    }
    let own = json!({ "operation": "list", "by": args.by.name() });
    work.report(args.source.json, &grid, list.len() as u64, own)
}

fn encoder(output: &Path, args: &Args) -> Outcome<Encoder> {
    check_not_input(output, std::slice::from_ref(&args.input))?;
    match output.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
        Some("npy") => Ok(npy),
        Some("csv") => Ok(csv),
        _ => Err(Failure::Error(voxash::Error::file(output, "a list is written as .npy or .csv"))),
    }
}

/// An array of N × 3 `uint32`, or of N × 6 `float32` with normals.
fn npy(list: &[[u32; 3]], normals: Option<&[[f32; 3]]>) -> Vec<u8> {
    let (kind, columns) = if normals.is_some() { ("<f4", 6) } else { ("<u4", 3) };
    let shape = format!("({}, {columns})", list.len());
    let header = format!("{{'descr': '{kind}', 'fortran_order': False, 'shape': {shape}, }}");
    // With the ten bytes before it, the header takes 128.
    let mut bytes =
        [&b"\x93NUMPY\x01\x00\x76\x00"[..], format!("{header:117}\n").as_bytes()].concat();
    match normals {
        None => bytes.extend(list.as_flattened().iter().flat_map(|index| index.to_le_bytes())),
        Some(normals) => {
            let rows =
                list.iter().zip(normals).map(|(voxel, &normal)| [voxel.map(|v| v as f32), normal]);
            bytes.extend(rows.flatten().flatten().flat_map(f32::to_le_bytes));
        }
    }
    bytes
}

fn csv(list: &[[u32; 3]], normals: Option<&[[f32; 3]]>) -> Vec<u8> {
    let mut text = String::from(if normals.is_some() { "x,y,z,nx,ny,nz\n" } else { "x,y,z\n" });
    for (row, [x, y, z]) in list.iter().enumerate() {
        // Writing to a string cannot fail. Adding 0 turns −0 into 0.
        let _ = match normals.map(|normals| normals[row].map(|component| component + 0.0)) {
            Some([nx, ny, nz]) => writeln!(text, "{x},{y},{z},{nx},{ny},{nz}"),
            None => writeln!(text, "{x},{y},{z}"),
        };
    }
    text.into_bytes()
}
