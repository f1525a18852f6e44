//! Rauwendaal's variants, and hardware conservative rasterization.

use voxash::{Grid, Mesh, Method, Mode, Rasterization, VoxelizeOptions, reference, scenes};

use crate::common::{Driver, assert_same};

fn scene() -> (Mesh, Grid) {
    let tilted =
        crate::contract::triangle([[1.0, 2.0, 3.0], [38.0, 9.0, 20.0], [11.0, 37.0, 31.0]]);
    let mesh = Mesh::merge([&scenes::sphere([20.0; 3], 15.0, 40), &tilted]).unwrap();
    (mesh, Grid::unit([40; 3]).unwrap())
}

#[test]
fn rasterizing_alone_gives_false_positives_and_misses_nothing() {
    let (mesh, grid) = scene();
    let options = VoxelizeOptions::new(Mode::Conservative).raster_only(true);
    let rough = Driver::Lavapipe.engine().voxelize(&mesh, &grid, options).unwrap();
    let exact = reference::voxelize(&mesh, &grid, Mode::Conservative).unwrap();
    assert!(exact.iter().all(|voxel| rough.get(voxel)));
    assert!(rough.count() > exact.count());
}

#[test]
fn neither_the_cutoff_nor_a_kept_classification_changes_a_bit() {
    let (engine, (mesh, grid)) = (Driver::Lavapipe.engine(), scene());
    let expected = reference::voxelize(&mesh, &grid, Mode::Thin).unwrap();
    let searched = engine.search_cutoff(&mesh, &grid, Mode::Thin).unwrap();
    assert!((0.05..=16_384.0).contains(&searched), "{searched}");
    for cutoff in [0.0, 1.0, searched, f32::INFINITY] {
        for is_static in [false, true] {
            let options = VoxelizeOptions::new(Mode::Thin).method(Method::Hybrid).cutoff(cutoff);
            let actual = engine.voxelize(&mesh, &grid, options.static_scene(is_static).repeat(3));
            assert_same(&actual.unwrap(), &expected, cutoff);
        }
    }
}

#[test]
fn hardware_conservative_rasterization_is_refused_by_name_where_it_is_missing() {
    let (mesh, grid) = scene();
    let options = VoxelizeOptions::new(Mode::Thin).method(Method::Fragment);
    let options = options.rasterization(Rasterization::Hardware);
    let error = Driver::Lavapipe.engine().voxelize(&mesh, &grid, options).unwrap_err();
    assert!(error.to_string().contains("VK_EXT_conservative_rasterization"), "{error}");
}

/// The mock driver runs no shader, so this shows only that the layer accepts every call.
#[test]
fn hardware_conservative_rasterization_is_created_and_recorded_on_the_mock_driver() {
    let (engine, (mesh, grid)) = (Driver::Mock.builder().build().unwrap(), scene());
    for method in [Method::Fragment, Method::Hybrid, Method::LogicOp] {
        for rasterization in [Rasterization::Hardware, Rasterization::Dilated] {
            let options = VoxelizeOptions::new(Mode::Conservative).method(method);
            let (_, report) =
                engine.voxelize_all([&mesh], &grid, options.rasterization(rasterization)).unwrap();
            assert_eq!(report.method, Some(method));
        }
    }
    assert_eq!(engine.take_validation_messages(), Vec::<String>::new());
}
