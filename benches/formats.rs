//! Reading the Stanford bunny's OBJ, beside `tobj`, and writing its voxels at 1024.
//! Without `VOXASH_MODELS`, the exposed faces of a generated knot stand in for it.

use std::path::Path;
use std::time::Duration;

use criterion::{BatchSize, Criterion, criterion_group, criterion_main};
use voxash::{Grid, Mesh, Mode, Volume, io, reference, scenes};

fn voxelize(mesh: &Mesh, resolution: u32, mode: Mode) -> Volume {
    let grid = Grid::fit(&mesh.bounds(), resolution).unwrap();
    Volume::Bits(reference::voxelize(mesh, &grid, mode).unwrap())
}

fn formats(criterion: &mut Criterion) {
    let folder = tempfile::tempdir().unwrap();
    let obj = match std::env::var_os("VOXASH_MODELS") {
        Some(models) => Path::new(&models).join("stanford-bunny.obj"),
        None => {
            let path = folder.path().join("knot.obj");
            io::write_volume(&path, &voxelize(&scenes::knot(), 96, Mode::Solid)).unwrap();
            path
        }
    };
    let mut group = criterion.benchmark_group("formats");
    group.sample_size(10).warm_up_time(Duration::from_millis(200));
    group.measurement_time(Duration::from_secs(1));

    group.bench_function("read obj", |b| b.iter(|| io::read_mesh(&obj).unwrap()));
    let options = tobj::LoadOptions { triangulate: true, ..Default::default() };
    group.bench_function("tobj", |b| b.iter(|| tobj::load_obj(&obj, &options).unwrap()));
    let mesh = io::read_mesh(&obj).unwrap();
    group.bench_function("topology", |b| {
        // A mesh keeps its topology, so each run gets a copy that has none yet.
        b.iter_batched(|| mesh.clone(), |mesh| mesh.topology().bodies(), BatchSize::LargeInput);
    });
    for (mode, name) in [(Mode::Solid, "solid.binvox"), (Mode::Conservative, "surface.vox")] {
        let (volume, path) = (voxelize(&mesh, 1024, mode), folder.path().join(name));
        let write = || io::write_volume(&path, &volume).map(|()| std::fs::remove_file(&path));
        group.bench_function(name, |b| b.iter(|| write().unwrap().unwrap()));
    }
}

criterion_group!(benches, formats);
criterion_main!(benches);
