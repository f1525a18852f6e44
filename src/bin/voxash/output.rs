//! Outputs, whose extensions give their formats.

use std::path::{Path, PathBuf};

use voxash::io::{VolumeKind, VolumeWriter};
use voxash::{Axis, Engine, Grid, Result, Volume};

use crate::input::Up;
use crate::picture::{self, Portraits};
use crate::{Failure, Outcome};

/// The files that one volume is written to, slab by slab. They appear only when all are complete.
pub struct Outputs<'a> {
    writers: Vec<VolumeWriter>,
    portraits: Option<Portraits<'a>>,
}

impl<'a> Outputs<'a> {
    /// Fails if a file cannot be written, or cannot hold this kind of volume. It needs no work done.
    pub fn check(paths: &[PathBuf], kind: VolumeKind) -> Result<()> {
        paths.iter().try_for_each(|path| match picture::is_picture(path) {
            true => picture::check(path),
            false => VolumeWriter::check(path, kind).map(drop),
        })
    }

    /// `engine` draws those that are pictures.
    pub fn create(
        paths: &[PathBuf],
        grid: &Grid,
        kind: VolumeKind,
        engine: &'a Engine,
    ) -> Result<Self> {
        let (pictures, files): (Vec<_>, Vec<_>) =
            paths.iter().cloned().partition(|path| picture::is_picture(path));
        let portraits =
            (!pictures.is_empty()).then(|| Portraits::new(pictures, engine)).transpose()?;
        let writers = files.iter().map(|path| VolumeWriter::create(path, grid, kind));
        Ok(Self { writers: writers.collect::<Result<_>>()?, portraits })
    }

    /// The axis that points up in the pictures, where it is not y.
    pub fn up(self, up: Option<Up>) -> Self {
        let up = up.map_or(Axis::Y, Axis::from);
        Self { portraits: self.portraits.map(|portraits| portraits.up(up)), ..self }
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
                if let Some(portraits) =
                    self.portraits.as_mut().filter(|_| is_whole || axis == Axis::Z)
                {
                    portraits.add(slab);
                }
                let mut takers =
                    waiting.iter_mut().filter(|writer| is_whole || writer.axis() == axis);
                takers.try_for_each(|writer| writer.write(slab))
            })?;
            waiting.retain(|writer| !is_whole && writer.axis() != axis);
            if is_whole || axis == Axis::Z {
                self.portraits.take().map_or(Ok(()), |portraits| portraits.finish(grid))?;
            }
            if waiting.is_empty() && self.portraits.is_none() {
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
