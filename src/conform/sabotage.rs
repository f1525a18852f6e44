//! Faults put into the pipeline state, which stand in for a broken driver.

use ash::vk;

use crate::Engine;
use crate::gpu::Program;
use crate::passes::voxelize::raster::DILATE;

named_enum! {
    /// A fault in every graphics pipeline that it applies to.
    pub enum Sabotage {
        /// The logic op XOR acts as OR.
        OrForXor = "or-for-xor",
        /// Logic ops leave the fourth channel alone.
        MaskedChannel = "masked-channel",
        /// Triangles are not grown, by the geometry shader or by the rasterizer.
        NoDilation = "no-dilation",
        /// Depth is clipped, and never clamped.
        NoDepthClamp = "no-depth-clamp",
    }
}

impl Sabotage {
    /// Puts the fault into all that an engine runs from now on.
    pub fn apply(self, engine: &mut Engine) {
        engine.sabotage(self.alteration());
    }

    fn alteration(self) -> fn(&mut Program) {
        match self {
            Self::OrForXor => |program| {
                if program.state.logic_op == Some(vk::LogicOp::XOR) {
                    program.state.logic_op = Some(vk::LogicOp::OR);
                }
            },
            Self::MaskedChannel => |program| {
                if program.state.logic_op.is_some() {
                    program.state.masked = vk::ColorComponentFlags::A;
                }
            },
            Self::NoDilation => |program| {
                program.state.conservative = None;
                if program.stages.iter().any(|(_, shader)| shader.name().contains("raster.geom")) {
                    program.constants.retain(|&(id, _)| id != DILATE);
                    program.constants.push((DILATE, 0));
                }
            },
            Self::NoDepthClamp => |program| program.state.depth_clamp = false,
        }
    }
}
