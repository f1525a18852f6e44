//! The commands that work on volumes.

mod combine;
mod density;
mod list;
mod morph;
mod octree;
mod source;
mod threshold;

use std::path::PathBuf;
use std::time::{Duration, Instant};

use serde_json::{Value, json};
pub use source::{check_grid, read_octree};
use voxash::io::VolumeKind;
use voxash::{Engine, Grid, Mode, Volume};

use crate::Outcome;
use crate::output::{Outputs, check_not_input};
use crate::terminal::print;

#[derive(clap::Subcommand)]
pub enum Command {
    Combine(combine::Args),
    Morph(morph::Args),
    Density(density::Args),
    Threshold(threshold::Args),
    List(list::Args),
    Octree(octree::Args),
}

pub fn run(command: &Command) -> Outcome {
    match command {
        Command::Combine(args) => combine::run(args),
        Command::Morph(args) => morph::run(args),
        Command::Density(args) => density::run(args),
        Command::Threshold(args) => threshold::run(args),
        Command::List(args) => list::run(args),
        Command::Octree(args) => octree::run(args),
    }
}

/// Fails, before any work is done, if an output cannot take the result.
fn check_outputs(outputs: &[PathBuf], inputs: &[PathBuf], kind: VolumeKind) -> Outcome {
    outputs.iter().try_for_each(|output| check_not_input(output, inputs))?;
    Ok(Outputs::check(outputs, kind)?)
}

fn write(outputs: &[PathBuf], volume: &Volume, engine: &Engine) -> Outcome {
    let outputs = Outputs::create(outputs, volume.grid(), VolumeKind::of(volume), engine)?;
    Ok(outputs.fill(volume.grid(), |_, write| write(volume))?)
}

/// One command's engine, and what it has done so far.
struct Work {
    engine: Engine,
    triangles: usize,
    /// How meshes were voxelized, if there were any.
    mode: Option<Mode>,
    /// The time in the engine's calls, which is all that the reference can tell.
    elapsed: Duration,
}

impl Work {
    fn new(engine: Engine) -> Self {
        Self { engine, triangles: 0, mode: None, elapsed: Duration::ZERO }
    }

    fn time<T>(&mut self, call: impl FnOnce(&Engine) -> voxash::Result<T>) -> Outcome<T> {
        let start = Instant::now();
        let result = call(&self.engine);
        self.elapsed += start.elapsed();
        Ok(result?)
    }

    /// Prints the result, which has `filled` voxels on `grid`. `own` has the command's own keys.
    fn report(self, as_json: bool, grid: &Grid, filled: u64, own: Value) -> Outcome {
        let (timings, on_device) = (self.engine.take_timings(), self.engine.device().is_some());
        let milliseconds = |time: Duration| time.as_secs_f64() * 1e3;
        let time = milliseconds(if on_device { timings.wall() } else { self.elapsed });
        let mut report = json!({
            "version": 1,
            "triangles": self.triangles,
            "dims": grid.dims(),
            "origin": grid.origin(),
            "voxel_size": grid.voxel_size(),
            "filled": filled,
            "volume": filled as f64 * grid.voxel_size().iter().product::<f64>(),
            "mode": self.mode.map(Mode::name),
            "method": if on_device { "compute" } else { "reference" },
            "device": self.engine.device_name(),
            "voxelize_ms": time,
            "gpu_ms": timings.device().map(milliseconds),
        });
        own.as_object().into_iter().flatten().for_each(|(key, value)| report[key] = value.clone());
        if as_json {
            return print(report);
        }
        let ([x, y, z], device) = (grid.dims(), self.engine.device_name());
        let volume = report["volume"].as_f64().unwrap_or_default() as f32;
        let operation = report["operation"].as_str().unwrap_or_default();
        print(format!(
            "{x}x{y}x{z} voxels, {filled} set, volume {volume}: {operation} on {device} in {time:.1} ms"
        ))
    }
}
