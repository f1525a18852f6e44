//! The contract's worked values.

use voxash::{Grid, Mesh, Mode, reference, scenes};

pub const MODES: [Mode; 4] = [Mode::Conservative, Mode::Thin, Mode::Solid, Mode::Slicemap];

pub fn triangle(corners: [[f32; 3]; 3]) -> Mesh {
    Mesh::new(corners.to_vec(), vec![[0, 1, 2]]).unwrap()
}

fn octahedron() -> Mesh {
    let corner =
        |i: usize| std::array::from_fn(|a| if a == i / 2 { [7.5, 1.5][i % 2] } else { 4.5 });
    let faces = (0..8).map(|i| [i & 1, 2 + (i >> 1 & 1), 4 + (i >> 2)]).collect();
    Mesh::new((0..6).map(corner).collect(), faces).unwrap()
}

/// Each mesh, with its counts in an 8×8×8 grid for `MODES`.
pub fn worked_values() -> Vec<(Mesh, [u64; 4])> {
    let cube = |from: f32, to: f32| scenes::cuboid([from; 3], [to; 3]);
    vec![
        (cube(0.0, 8.0), [296, 296, 512, 128]),
        (cube(2.0, 6.0), [208, 98, 64, 32]),
        (cube(2.5, 5.5), [56, 56, 27, 18]),
        (cube(-3.0, 5.0), [152, 91, 125, 25]),
        (cube(-3.0, 20.0), [0, 0, 512, 0]),
        (octahedron(), [116, 38, 38, 31]),
        (triangle([[0.5, 0.25, 1.0], [7.5, 2.0, 6.75], [2.0, 7.25, 3.0]]), [68, 33, 96, 22]),
        (triangle([[8.0, 0.0, 0.0], [0.0, 8.0, 0.0], [0.0, 0.0, 8.0]]), [127, 28, 140, 28]),
        (triangle([[1.0, 1.0, 4.0], [7.0, 1.0, 4.0], [1.0, 7.0, 4.0]]), [86, 21, 60, 15]),
        (
            triangle([[-6e4, -6e4, -29996.0], [6e4, -6e4, 4.0], [0.0, 6e4, 15004.0]]),
            [111, 64, 136, 64],
        ),
        (triangle([[0.5; 3], [6.5, 3.5, 2.5], [0.5; 3]]), [14, 0, 0, 0]),
        (triangle([[4.0; 3]; 3]), [8, 0, 0, 0]),
    ]
}

#[test]
fn the_reference_gives_every_worked_value() {
    let grid = Grid::unit([8; 3]).unwrap();
    for (row, (mesh, counts)) in worked_values().into_iter().enumerate() {
        let found = MODES.map(|mode| reference::voxelize(&mesh, &grid, mode).unwrap().count());
        assert_eq!(found, counts, "row {row}");
    }
}
