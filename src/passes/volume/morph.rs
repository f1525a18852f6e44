//! Separable morphology (Eisemann and Décoret 2008, section 7). The paper repeats a step of one
//! voxel; here each step doubles the radius.

use super::texel_groups;
use crate::error::ensure;
use crate::gpu::{Inputs, Plan, shader};
use crate::ops::{Morphology, check_same_grid};
use crate::{BitVolume, Pass, Result};

/// Dilates, erodes, opens or closes a bit volume with a box. Outside the grid is empty.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Morph<'a> {
    morphology: Morphology,
    radius: [u32; 3],
    source: &'a BitVolume,
    target: &'a BitVolume,
}

impl<'a> Morph<'a> {
    /// The box reaches `radius` voxels to each side. `target` is overwritten, and is not `source`.
    pub fn new(
        morphology: Morphology,
        radius: [u32; 3],
        source: &'a BitVolume,
        target: &'a BitVolume,
    ) -> Self {
        Self { morphology, radius, source, target }
    }
}

impl Pass for Morph<'_> {
    fn name(&self) -> &'static str {
        self.morphology.name()
    }

    fn plan(&self, plan: &mut Plan<'_>) -> Result<()> {
        check_same_grid(self.source.grid(), self.target.grid())?;
        let (mut from, target) = (self.source.handle(), self.target.handle());
        ensure!(from.image != target.image, "morphology cannot overwrite its source");
        let dims = self.target.grid().dims();
        let along = |a: usize| offsets(self.radius[a].min(dims[a]), a == 2).map(move |by| (a, by));
        let sweep = |&kind| (0..3).flat_map(along).map(move |(axis, by)| (kind, axis, by));
        let steps: Vec<_> = self.morphology.steps().iter().flat_map(sweep).collect();
        if steps.is_empty() {
            plan.copy_image(from, target);
            return Ok(());
        }
        plan.discard(target);
        let other = if steps.len() > 1 { plan.image(target.desc)? } else { target };
        for (&(kind, axis, by), left) in steps.iter().zip((0..steps.len()).rev()) {
            let (to, mut words) = (if left % 2 == 0 { target } else { other }, [0; 3]);
            words[axis] = if axis == 2 { by.div_ceil(32) } else { by };
            let inputs = Inputs::new()
                .image(0, from.view)
                .image(1, to.view)
                .constant(0, kind == Morphology::Erode)
                .constant(1, axis == 2 && by < 32)
                .push([words[0], words[1], words[2], by, dims[2]]);
            plan.dispatch(shader!("volume/morph.comp"), &inputs, texel_groups(to.desc.size))?;
            from = to;
        }
        Ok(())
    }
}

/// Offsets that add up to `radius`. None exceeds the radius so far by more than 1: a neighbour
/// outside the grid then stands for no voxel that the middle one misses. Along the `packed` axis,
/// each is part of a word or whole words.
fn offsets(radius: u32, packed: bool) -> impl Iterator<Item = u32> {
    let mut reached = 0;
    std::iter::from_fn(move || {
        let most = (reached + 1).min(radius - reached);
        let offset = if packed && most >= 32 { most / 32 * 32 } else { most };
        reached += offset;
        (offset > 0).then_some(offset)
    })
}
