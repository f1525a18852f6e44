//! Seeded triangle soups that are rich in ties.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use voxash::Mesh;

type Triangle = [[f32; 3]; 3];

/// A coordinate in or near `0..side`: on a corner, on a centre, beside either, or anywhere.
fn coordinate(side: u32) -> impl Strategy<Value = f32> {
    let offset = prop_oneof![
        3 => Just(0.0),
        3 => Just(0.5),
        1 => prop::sample::select(vec![1.0 / 256.0, 255.0 / 256.0, 127.0 / 256.0, 0.25, 1.0 / 512.0]),
        1 => 0f32..1.0,
    ];
    let side = side as i32;
    let whole = prop_oneof![6 => -2..side + 2, 1 => Just(0), 1 => Just(side)];
    (whole, offset).prop_map(|(whole, offset)| whole as f32 + offset).boxed()
}

fn triangle(dims: [u32; 3], reach: f32) -> impl Strategy<Value = Triangle> {
    let corners = move || [(); 3].map(|()| dims.map(coordinate));
    let small = (corners(), [(); 3].map(|()| [2; 3].map(coordinate)))
        .prop_map(|(p, steps)| steps.map(|step| [0, 1, 2].map(|a| p[0][a].floor() + step[a])));
    let flat = (corners(), 0..3usize).prop_map(|(mut p, a)| {
        (p[1][a], p[2][a]) = (p[0][a], p[0][a]);
        p
    });
    let bend = prop::sample::select(vec![0.0, 0.0, 1.0 / 256.0, 1.0 / 16.0]);
    let sliver = (corners(), bend, 0..3usize).prop_map(|(mut p, bend, a)| {
        p[2] = [0, 1, 2].map(|a| (p[0][a] + p[1][a]) / 2.0);
        p[2][a] += bend;
        p
    });
    let collapsed = (corners(), 0..2usize).prop_map(|(p, second)| [p[0], p[second], p[0]]);
    // Stretched about an edge's middle, so that it still passes through the grid.
    let longest = dims.into_iter().max().unwrap() as f32 + 4.0;
    let stretched = (corners(), prop::sample::select(vec![0.001, 0.03, 1.0]), 1..=3usize).prop_map(
        move |(p, share, count)| {
            let middle = [0, 1, 2].map(|a| (p[0][a] + p[1][a]) / 2.0);
            let factor =
                |i| if i < count { (reach * share / longest).floor().max(2.0) } else { 1.0 };
            [0, 1, 2].map(|i| [0, 1, 2].map(|a| middle[a] + (p[i][a] - middle[a]) * factor(i)))
        },
    );
    prop_oneof![2 => corners(), 3 => small, 2 => flat, 2 => sliver, 1 => collapsed, 2 => stretched]
}

/// Runs `check` on soups for a grid of unit voxels, with vertices up to `reach` voxels away.
pub fn for_soups(dims: [u32; 3], reach: f32, cases: u32, check: impl Fn(&Mesh)) {
    let rng_seed = RngSeed::Fixed(
        dims.into_iter().fold(reach as u64, |seed, d| seed.wrapping_mul(31) + u64::from(d)),
    );
    let config = Config {
        cases,
        rng_seed,
        failure_persistence: None,
        max_shrink_iters: 60,
        ..Config::default()
    };
    let result =
        TestRunner::new(config).run(&prop::collection::vec(triangle(dims, reach), 1..5), |soup| {
            let indices = (0..soup.len() as u32).map(|t| [3 * t, 3 * t + 1, 3 * t + 2]).collect();
            check(&Mesh::new(soup.concat(), indices).unwrap());
            Ok(())
        });
    result.unwrap();
}
