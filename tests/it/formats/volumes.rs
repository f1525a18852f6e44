//! Each writer against a plain decoder or another program's, and against its own reader.

use std::collections::{BTreeMap, BTreeSet};

use dot_vox::SceneNode;
use voxash::io::{self, VolumeKind, VolumeWriter, read_volume};
use voxash::{Attribute, AttributeVoxels, Field, Grid, Region, Volume, Voxels};

use super::{Folder, refused, signed_volume};

fn grid(dims: [u32; 3]) -> Grid {
    Grid::new([-1.5, 2.0, 100.25], [0.25; 3], dims).unwrap()
}

fn noise([x, y, z]: [u32; 3]) -> u32 {
    let mixed = (x ^ y << 11 ^ z << 22).wrapping_add(7).wrapping_mul(0x9E37_79B1);
    (mixed ^ mixed >> 15).wrapping_mul(0x85EB_CA6B) >> 8
}

/// The part in `region` of a volume that has solid, noisy and empty stretches.
fn sample(kind: VolumeKind, whole: &Grid, region: Region) -> Volume {
    let (grid, offset) = (whole.cropped(&region).unwrap(), region.offset());
    let at = |voxel: [u32; 3]| [0, 1, 2].map(|a| voxel[a] + offset[a]);
    let is_set = |[x, y, z]: [u32; 3]| match (x / 3 + z / 20) % 3 {
        0 => true,
        1 => noise([x, y, z]).is_multiple_of(3),
        _ => false,
    };
    let voxels = Voxels::from_fn(&grid, |voxel| is_set(at(voxel))).unwrap();
    let [nx, ny, nz] = grid.dims();
    let all = (0..nx * ny * nz).map(|i| noise(at([i % nx, i / nx % ny, i / nx / ny])));
    match kind {
        VolumeKind::Attributes(attribute) => {
            let value = |voxel| match (attribute, noise(at(voxel))) {
                (Attribute::Color, noise) => noise & 0xC0_E0C0 | 0xFF00_0000,
                (Attribute::Normal, noise) => [511, 513][noise as usize % 2] << (noise % 3 * 10),
                (_, noise) => 1 + noise % 200,
            };
            let values = voxels.iter().map(value).collect();
            Volume::Attributes(AttributeVoxels::new(voxels, attribute, values).unwrap())
        }
        VolumeKind::Scalars => {
            Volume::Scalars(Field::new(&grid, all.map(|n| n as f32 - 5e6).collect()).unwrap())
        }
        VolumeKind::Counts => Volume::Counts(Field::new(&grid, all.collect()).unwrap()),
        _ => Volume::Bits(voxels),
    }
}

fn whole(kind: VolumeKind, grid: &Grid) -> Volume {
    sample(kind, grid, grid.region())
}

const COLOR: VolumeKind = VolumeKind::Attributes(Attribute::Color);
const NORMAL: VolumeKind = VolumeKind::Attributes(Attribute::Normal);
const LABEL: VolumeKind = VolumeKind::Attributes(Attribute::Label);
const KINDS: [VolumeKind; 6] =
    [VolumeKind::Bits, COLOR, NORMAL, LABEL, VolumeKind::Scalars, VolumeKind::Counts];

fn written(name: &str, volume: &Volume) -> Vec<u8> {
    let folder = Folder::new();
    io::write_volume(folder.path().join(name), volume).unwrap();
    std::fs::read(folder.path().join(name)).unwrap()
}

fn round_trip(name: &str, volume: &Volume) -> Volume {
    read_volume(Folder::new().put("unnamed", written(name, volume))).unwrap()
}

#[test]
fn slabs_give_the_same_file_as_one_piece() {
    let (folder, grid, mut pairs) = (Folder::new(), grid([70, 5, 101]), 0);
    for name in ["a.binvox", "a.vox", "a.npy", "a.nrrd", "a.vti", "a.ply", "a.OBJ"] {
        let path = folder.path().join(name);
        for kind in KINDS.into_iter().filter(|&kind| VolumeWriter::check(&path, kind).is_ok()) {
            let mut writer = VolumeWriter::create(&path, &grid, kind).unwrap();
            for region in
                grid.region().split(writer.axis(), if name == "a.binvox" { 7 } else { 32 })
            {
                writer.write(&sample(kind, &grid, region)).unwrap();
            }
            writer.finish().unwrap();
            assert!(
                std::fs::read(&path).unwrap() == written(name, &whole(kind, &grid)),
                "{name} {kind:?}"
            );
            pairs += 1;
        }
    }
    assert_eq!(pairs, 1 + 3 * 4 + 3 * 6);
}

#[test]
fn what_is_written_is_read_back() {
    for dims in [[1, 1, 1], [3, 5, 7], [300, 230, 2], [9, 3, 290]] {
        for kind in KINDS {
            let volume = whole(kind, &grid(dims));
            assert_eq!(round_trip("a.nrrd", &volume), volume, "{kind:?}");
            if [VolumeKind::Bits, COLOR, LABEL].contains(&kind) {
                assert_eq!(round_trip("a.vox", &volume), volume, "{kind:?}");
            }
            if kind != LABEL {
                let volume = whole(kind, &Grid::unit(dims).unwrap());
                assert_eq!(round_trip("a.npy", &volume), volume, "{kind:?}");
            }
        }
    }
    let empty = Volume::Bits(Voxels::new(&grid([300; 3])).unwrap());
    assert_eq!(round_trip("a.vox", &empty), empty);
    assert_eq!(round_trip("a.binvox", &empty), empty);
}

#[test]
fn binvox_is_the_shortest_runs_of_a_cube_in_x_z_y_order() {
    for dims in [[1, 1, 1], [3, 5, 7], [70, 70, 70], [40, 65, 33], [2, 3, 270]] {
        let (volume, side) =
            (whole(VolumeKind::Bits, &grid(dims)), dims.into_iter().max().unwrap());
        let voxels = volume.voxels().unwrap();
        let scale = f64::from(side) / 4.0;
        let mut expected = Vec::from(format!(
            "#binvox 1\ndim {side} {side} {side}\ntranslate -1.5 2 100.25\nscale {scale}\ndata\n"
        ));
        let flat: Vec<bool> = (0..side.pow(3))
            .map(|i| voxels.get([i / side / side, i % side, i / side % side]))
            .collect();
        let runs = flat.chunk_by(|a, b| a == b).flat_map(|run| run.chunks(255));
        expected.extend(runs.flat_map(|run| [u8::from(run[0]), run.len() as u8]));
        assert!(written("a.binvox", &volume) == expected, "{dims:?}");
        let cubed = Voxels::from_fn(&grid([side; 3]), |voxel| voxels.get(voxel)).unwrap();
        assert_eq!(round_trip("a.binvox", &volume), Volume::Bits(cubed));
    }
    let long = whole(VolumeKind::Bits, &grid([1100, 4, 3]));
    assert!(
        round_trip("a.binvox", &long).voxels().unwrap().iter().eq(long.voxels().unwrap().iter())
    );
    refused(
        read_volume,
        "a.binvox",
        "#binvox 1\ndim 60000 60000 60000\ndata\n\x01\x08",
        "cover 8 voxels",
    );
}

/// Where `dot_vox` and the format's rule for pivots put each voxel, with its colour.
fn shown_by_dot_vox(bytes: &[u8]) -> BTreeMap<[i32; 3], [u8; 4]> {
    let (file, mut shown) = (dot_vox::load_bytes(bytes).unwrap(), BTreeMap::new());
    assert_eq!((file.version, file.palette.len()), (150, 256));
    let SceneNode::Group { children, .. } = &file.scenes[1] else { panic!("{:?}", file.scenes) };
    for &node in children {
        let SceneNode::Transform { frames, child, .. } = &file.scenes[node as usize] else {
            panic!("node {node}")
        };
        let SceneNode::Shape { models, .. } = &file.scenes[*child as usize] else {
            panic!("node {child}")
        };
        let (model, at) =
            (&file.models[models[0].model_id as usize], frames[0].position().unwrap());
        let size = [model.size.x, model.size.y, model.size.z];
        assert!(size.iter().all(|&side| side <= 256));
        for v in &model.voxels {
            let place = [0, 1, 2].map(|a| {
                [at.x, at.y, at.z][a] + i32::from([v.x, v.y, v.z][a]) - size[a] as i32 / 2
            });
            shown.insert(place, file.palette[usize::from(v.i)].into());
        }
    }
    shown
}

fn colored(
    grid: &Grid,
    is_set: impl Fn([u32; 3]) -> bool,
    color: impl Fn([u32; 3]) -> [u8; 4],
) -> AttributeVoxels {
    let voxels = Voxels::from_fn(grid, is_set).unwrap();
    let values = voxels.iter().map(|voxel| u32::from_le_bytes(color(voxel))).collect();
    AttributeVoxels::new(voxels, Attribute::Color, values).unwrap()
}

#[test]
fn dot_vox_sees_three_arms_the_right_way_round_and_centred() {
    let on_axis = |voxel: [u32; 3]| voxel.iter().filter(|&&i| i > 0).count() <= 1;
    let color = |[x, y, z]: [u32; 3]| [x, y, z, 1].map(|i| if i > 0 { 255 } else { 0 });
    let arms = colored(&grid([601, 300, 7]), on_axis, color);
    let centred = |([x, y, z], value): ([u32; 3], u32)| {
        ([x as i32 - 300, y as i32 - 150, z as i32 - 3], value.to_le_bytes())
    };
    let expected: BTreeMap<_, _> = arms.iter().map(centred).collect();
    assert_eq!(shown_by_dot_vox(&written("a.vox", &Volume::Attributes(arms))), expected);
}

#[test]
fn a_palette_stays_close_to_many_colours() {
    let ramp = |x: i32, y: i32| [x as u8, y as u8, ((x + y) / 2) as u8, 255];
    let sheet = colored(&grid([256, 256, 1]), |_| true, |[x, y, _]| ramp(x as i32, y as i32));
    let shown = shown_by_dot_vox(&written("a.vox", &Volume::Attributes(sheet)));
    let errors = shown.iter().flat_map(|([x, y, _], color)| {
        (0..3).map(move |k| color[k].abs_diff(ramp(x + 128, y + 128)[k]))
    });
    // 255 equal squares are 16 wide, and err by 4 on average.
    assert!(errors.clone().map(f64::from).sum::<f64>() / (3.0 * 65_536.0) < 4.5);
    assert!(errors.max().unwrap() <= 20);
}

#[test]
fn vox_scenes_turn_models_about_their_pivots() {
    let bar = Voxels::from_fn(&Grid::unit([4, 2, 1]).unwrap(), |voxel| voxel == [3, 0, 0]).unwrap();
    let mut file = dot_vox::load_bytes(&written("a.vox", &Volume::Bits(bar))).unwrap();
    let mut turned = |code: &str| {
        let SceneNode::Transform { frames, .. } = &mut file.scenes[2] else {
            panic!("no transform")
        };
        frames[0].attributes.extend([("_r".into(), code.into()), ("_t".into(), "10 0 0".into())]);
        let mut bytes = Vec::new();
        file.write_vox(&mut bytes).unwrap();
        bytes
    };
    // Code 17 takes (x, y) to (−y, x), so the centre (1.5, −0.5) from the pivot goes to (0.5, 1.5).
    let volume = read_volume(Folder::new().put("a.vox", turned("17"))).unwrap();
    let voxel = volume.voxels().unwrap().iter().next().unwrap();
    assert_eq!(
        (volume.grid().dims(), volume.grid().to_world(voxel.map(f64::from))),
        ([2, 4, 1], [10.0, 1.0, 0.0])
    );
    refused(read_volume, "a.vox", turned("3"), "malformed transform");
    refused(read_volume, "a.vox", &turned("4")[..100], "truncated");
}

#[test]
fn exposed_faces_enclose_exactly_the_voxels() {
    for kind in [VolumeKind::Bits, COLOR] {
        let volume = whole(kind, &grid([8, 3, 70]));
        let voxels = volume.voxels().unwrap();
        let faces = super::mesh("a.obj", written("a.obj", &volume));
        let beside = |voxel: [u32; 3], side: usize| {
            voxels.get([0, 1, 2].map(|a| {
                voxel[a].wrapping_add(if a == side / 2 { [1, u32::MAX][side % 2] } else { 0 })
            }))
        };
        let exposed: usize =
            voxels.iter().map(|voxel| (0..6).filter(|&side| !beside(voxel, side)).count()).sum();
        assert_eq!((faces.triangles().len(), faces.topology().open_edges()), (2 * exposed, 0));
        let distinct = BTreeSet::from_iter(faces.positions().iter().map(|p| p.map(f32::to_bits)));
        assert_eq!(distinct.len() == faces.positions().len(), kind != COLOR);
        assert_eq!(signed_volume(&faces), voxels.count() as f64 / 64.0);
        assert_eq!(
            (faces.bounds().min(), faces.colors().is_some()),
            ([-1.5, 2.0, 100.25], kind == COLOR)
        );
    }
}

#[test]
fn points_are_centres_in_floats_or_where_needed_doubles() {
    let point = |origin| {
        let one = colored(
            &Grid::new(origin, [0.5; 3], [2, 3, 40]).unwrap(),
            |v| v == [1, 2, 33],
            |_| [1, 2, 3, 4],
        );
        written("a.ply", &Volume::Attributes(one))
    };
    let near = [0.75f32, 1.25, 16.75].map(f32::to_le_bytes).concat();
    assert!(point([0.0; 3]).ends_with(&[b"end_header\n", &near[..], &[1, 2, 3, 4]].concat()));
    let far = [5_000_000.75f64, 1.25, 16.75].map(f64::to_le_bytes).concat();
    assert!(point([5e6, 0.0, 0.0]).ends_with(&[b"end_header\n", &far[..], &[1, 2, 3, 4]].concat()));
    assert!(String::from_utf8_lossy(&point([0.0; 3])).contains("\nelement vertex 1\n"));
}
