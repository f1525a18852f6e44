//! Outputs, whose extensions give their formats.

use std::path::{Path, PathBuf};

use voxash::io::{VolumeKind, VolumeWriter};
use voxash::{Axis, Grid, Result, Volume};

use crate::{Failure, Outcome};

/// The files that one volume is written to, slab by slab. They appear only when all are complete.
pub struct Outputs {
    writers: Vec<VolumeWriter>,
}

impl Outputs {
    /// Fails if a file cannot be written, or cannot hold this kind of volume. It needs no work done.
    pub fn check(paths: &[PathBuf], kind: VolumeKind) -> Result<()> {
        paths.iter().try_for_each(|path| VolumeWriter::check(path, kind).map(drop))
    }

    pub fn create(paths: &[PathBuf], grid: &Grid, kind: VolumeKind) -> Result<Self> {
        let writers = paths.iter().map(|path| VolumeWriter::create(path, grid, kind));
        Ok(Self { writers: writers.collect::<Result<_>>()? })
    }

    /// Hands `produce` an axis, and a function that takes the slabs along it in order. Formats differ
    /// in their axes, so `produce` runs again for the others unless it gave the grid in one piece.
    pub fn fill<T>(
        mut self,
        grid: &Grid,
        mut produce: impl FnMut(Axis, &mut dyn FnMut(&Volume) -> Result<()>) -> Result<T>,
    ) -> Result<T> {
        let mut waiting: Vec<&mut VolumeWriter> = self.writers.iter_mut().collect();
        let result = loop {
            let axis = waiting.first().map_or(Axis::Z, |writer| writer.axis());
            let mut is_whole = false;
            let result = produce(axis, &mut |slab| {
                is_whole = slab.grid().dims() == grid.dims();
                let mut takers =
                    waiting.iter_mut().filter(|writer| is_whole || writer.axis() == axis);
                takers.try_for_each(|writer| writer.write(slab))
            })?;
            waiting.retain(|writer| !is_whole && writer.axis() != axis);
            if waiting.is_empty() {
                break result;
            }
        };
        self.writers.into_iter().try_for_each(VolumeWriter::finish)?;
        Ok(result)
    }
}

/// Refuses an output that is one of the inputs, since the mesh would be lost.
pub fn check_not_input(output: &Path, inputs: &[PathBuf]) -> Outcome {
    let Ok(real) = output.canonicalize() else { return Ok(()) };
    if inputs.iter().any(|input| input.canonicalize().is_ok_and(|input| input == real)) {
        return Err(Failure::Usage(format!(
            "{} is an input, and would be replaced",
            output.display()
        )));
    }
    Ok(())
}
