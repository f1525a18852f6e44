//! Rauwendaal's triangle-parallel and hybrid methods (*Hybrid Computational Voxelization Using the
//! Graphics Pipeline*, sections 3.1 and 3.3).
//!
//! A geometry shader voxelizes small triangles as it meets them, and lists the others through an
//! atomic counter for an indirect draw. The hybrid gives those to the fragment-parallel pipeline.
//! The triangle-parallel method lists only what one invocation may not loop over, and draws it
//! again with an instance for each window.

use ash::vk;

use super::fragment::fragment_shader;
use super::raster::{Proposer, Push, mesh_draw};
use super::scene::{Scene, Test, Work};
use crate::gpu::{Count, Draw, Plan, Shader, State, Target, shader};
use crate::{Method, Result};

/// The lists of `deferred.glsl`.
const LARGE: u32 = 0;
const WIDE: u32 = 1;
const SMALL: u32 = 2;

const CLASSIFY: [Shader; 2] =
    [shader!("voxelize/classify.geom.bits"), shader!("voxelize/classify.geom.attributes")];
const WINDOWS: [Shader; 2] =
    [shader!("voxelize/windows.geom.bits"), shader!("voxelize/windows.geom.attributes")];

pub(super) fn draw(
    plan: &mut Plan<'_>,
    scene: &Scene<'_>,
    works: &[Work],
    (method, test): (Method, Test),
    volume: vk::ImageView,
) -> Result<()> {
    let is_static = scene.desc.static_scene;
    let proposer = match method {
        Method::Hybrid => Some(Proposer::new(plan, scene, test, true)?),
        _ => None,
    };
    let target = Target::new(proposer.map_or([1; 2], |proposer| proposer.size), []);
    let used = [(LARGE, true), (WIDE, scene.has_wide()), (SMALL, is_static)];
    let used: Vec<_> = used.into_iter().filter_map(|(list, used)| used.then_some(list)).collect();
    for work in works {
        let room = 3 * if is_static { work.triangles } else { scene.capacity };
        let size = 64 + 16 * u64::from(room) * used.len() as u64;
        let lists = if is_static { plan.buffer(size)? } else { scene.lists(plan, size)? };
        let start = |list| used.iter().position(|&it| it == list).map_or(!0, |at| at as u32 * room);
        let starts = [LARGE, WIDE, SMALL].map(start);
        let push = Push { starts, ..proposer.map(|proposer| proposer.push()).unwrap_or_default() };
        let inputs = |wide| work.inputs(test, wide).image(3, volume).storage(4, lists);

        let cutoff = proposer.map(|_| scene.desc.cutoff);
        let first = inputs(false).constant(4, is_static).constant(5, proposer.is_none()).push_with(
            move |options| Push {
                cutoff: cutoff.map_or(f32::MAX, |cutoff| options.cutoff.unwrap_or(cutoff)),
                ..push
            },
        );
        let classify = |plan: &mut Plan<'_>| {
            plan.write(lists, [[0, 1, 0, 0]; 3].as_flattened());
            plan.render(
                &target,
                [in_geometry_shader(mesh_draw(scene, work, first, 1), work.variant(CLASSIFY))],
            )
        };
        match is_static {
            true => plan.unless(|options| options.reuse_classification, classify)?,
            false => classify(plan)?,
        }

        let deferred = used.iter().map(|&list| {
            let inputs = inputs(list == WIDE).push(Push { list, ..push });
            let count = Count::Indirect(lists.part(16 * u64::from(list), 16));
            let draw = Draw::unshaded(shader!("voxelize/deferred.vert"), inputs, count);
            match proposer.filter(|_| list != SMALL) {
                Some(proposer) => proposer.finish(draw, work, list == WIDE, fragment_shader(work)),
                None => in_geometry_shader(draw, work.variant(WINDOWS)),
            }
        });
        plan.render(&target, deferred)?;
        plan.split();
    }
    Ok(())
}

fn in_geometry_shader(draw: Draw, geometry: Shader) -> Draw {
    Draw { geometry: Some(geometry), state: State { discard: true, ..draw.state }, ..draw }
}
