//! Compute dispatches.

use ash::vk::{self, PipelineStageFlags as Stage};

use super::Plan;
use crate::gpu::pipeline::Recipe;
use crate::gpu::{BufferSlice, Inputs, Program, Shader, State};
use crate::{Error, Result};

/// How many workgroups to run.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Groups {
    Direct([u32; 3]),
    /// Three words on the device say.
    Indirect(BufferSlice),
}

impl Groups {
    /// The most workgroups along an axis that every device allows.
    pub(crate) const MAX: u32 = 65_535;

    /// Enough groups of `local` invocations to cover `size`.
    pub(crate) fn covering(size: [u32; 3], local: [u32; 3]) -> Self {
        Self::Direct(std::array::from_fn(|a| size[a].div_ceil(local[a])))
    }

    /// Enough groups of `local` invocations for `count` items, in rows so that any count will do.
    /// `linearIndex()` of `common/dispatch.glsl` numbers the invocations.
    pub(crate) fn linear(count: u32, local: u32) -> Self {
        let groups = count.div_ceil(local);
        let rows = groups.div_ceil(Self::MAX).max(1);
        Self::Direct([groups.div_ceil(rows), rows, 1])
    }

    /// At least `rows` rows of `across` groups, which `dealtRow()` numbers in 16 shuffled stretches.
    /// Lavapipe gives each thread one run of a dispatch; this way the runs are equally hard.
    pub(crate) fn dealt(across: u32, rows: u32) -> Self {
        let stretches = if rows < 64 { 1 } else { 16 };
        Self::Direct([across, rows.div_ceil(stretches), stretches])
    }
}

impl Plan<'_> {
    /// Runs a compute shader.
    pub(crate) fn dispatch(
        &mut self,
        shader: Shader,
        inputs: &Inputs,
        groups: Groups,
    ) -> Result<()> {
        let most = self.support().limits().max_compute_work_group_count.map(|m| m.max(Groups::MAX));
        let stages = match groups {
            Groups::Direct(count) if (0..3).any(|a| count[a] > most[a]) => {
                return Err(Error::Unsupported(format!(
                    "{} needs {count:?} workgroups, but the device allows {most:?}",
                    shader.name()
                )));
            }
            Groups::Direct(_) => Stage::COMPUTE_SHADER,
            Groups::Indirect(_) => Stage::COMPUTE_SHADER | Stage::DRAW_INDIRECT,
        };
        let bound = self.bind(vk::ShaderStageFlags::COMPUTE, inputs, None)?;
        let program = Program {
            stages: vec![(vk::ShaderStageFlags::COMPUTE, shader)],
            constants: inputs.constants.clone(),
            state: State::default(),
        };
        let pipeline = self.pipeline(Recipe::Compute(bound.layout, program));
        // SAFETY: as for every command of a plan; shaders keep indirect counts within the limits.
        self.command(stages, move |r| unsafe {
            bound.record(r, &pipeline);
            match groups {
                Groups::Direct([x, y, z]) => r.device.cmd_dispatch(r.commands, x, y, z),
                Groups::Indirect(at) => {
                    r.device.cmd_dispatch_indirect(r.commands, at.buffer(), at.offset());
                }
            }
        });
        Ok(())
    }
}
