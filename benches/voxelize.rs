//! Every mode by every method of the best device: `cargo bench --bench voxelize`.
//!
//! The time is the job's, from submitting to finishing, without uploads and read-backs.

use std::time::Duration;

use criterion::{BenchmarkId, Criterion, SamplingMode};
use voxash::{Axis, Engine, Grid, Method, Mode, VoxelizeOptions, scenes};

fn main() -> voxash::Result<()> {
    let (engine, mesh) = (Engine::new()?, scenes::knot());
    let grid = Grid::fit(&mesh.bounds(), 256)?;
    let methods = engine.device().map_or(vec![Method::Auto], |it| it.support().methods());
    println!("{} triangles in {grid}, on {}", mesh.triangles().len(), engine.device_name());
    let mut criterion = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(300))
        .measurement_time(Duration::from_secs(1))
        .configure_from_args();
    for &mode in Mode::ALL {
        let mut group = criterion.benchmark_group(mode.name());
        group.sampling_mode(SamplingMode::Flat);
        for &method in methods.iter().filter(|method| method.supports(mode)) {
            let options = VoxelizeOptions::new(mode).method(method);
            let once = |_| {
                let report =
                    engine.voxelize_slabs([&mesh], &grid, &options, Axis::Z, |_, _| Ok(()));
                report.expect("the device has this method").timings.wall()
            };
            group.bench_function(BenchmarkId::from_parameter(method), |bencher| {
                bencher.iter_custom(|runs| (0..runs).map(once).sum());
            });
        }
    }
    criterion.final_summary();
    Ok(())
}
