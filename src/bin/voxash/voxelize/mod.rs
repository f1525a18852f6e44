//! `voxash voxelize`

mod args;
mod each;
mod field;

use std::path::{Path, PathBuf};

pub use args::{Args, ModeName};
use args::{Cutoff, read_vertex_stage};
use serde_json::{Value, json};
use voxash::io::VolumeKind;
use voxash::{Engine, Fill, Grid, Mesh, Method, Mode, Timings, VoxelizeOptions};

use crate::output::{Outputs, check_not_input};
use crate::terminal::{print, progress};
use crate::{Failure, Outcome, input};

pub fn run(args: &Args) -> Outcome {
    check(args)?;
    if args.each.each {
        return each::run(args);
    }
    args.outputs.iter().try_for_each(|output| check_not_input(output, &args.inputs))?;
    Outputs::check(&args.outputs, kind(args))?;
    // Starting a driver takes about as long as reading a mesh.
    let (engine, models) = std::thread::scope(|scope| {
        let engine = scope.spawn(|| args.device.engine());
        let models = Models::load(args, &args.inputs);
        (engine.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)), models)
    });
    let (models, engine) = (models?, engine?);
    let report = voxelize(&engine, args, &models, &args.outputs)?;
    if args.json { print(report) } else { print(summary(&report)) }
}

fn check(args: &Args) -> Outcome {
    field::check(args)?;
    let Some(mode) = args.mode.bits() else { return Ok(()) };
    let method = args.pipeline.method;
    method
        .check(mode, args.fill.unwrap_or_default())
        .map_err(|error| Failure::Usage(error.to_string()))?;
    let misfits = [
        (args.attribute.is_some() && mode.is_solid(), "--attribute needs a surface mode"),
        (
            args.pipeline.cutoff.is_some() && method != Method::Hybrid,
            "--cutoff needs --method hybrid",
        ),
    ];
    misfits.iter().find(|it| it.0).map_or(Ok(()), |it| Err(Failure::Usage(it.1.into())))
}

fn kind(args: &Args) -> VolumeKind {
    let plain = if args.mode.bits().is_some() { VolumeKind::Bits } else { VolumeKind::Scalars };
    args.attribute.map_or(plain, VolumeKind::Attributes)
}

/// The meshes of one run, with the fill of each and the grid around them.
struct Models {
    meshes: Vec<Mesh>,
    fills: Vec<Fill>,
    grid: Grid,
}

impl Models {
    fn load(args: &Args, inputs: &[PathBuf]) -> Outcome<Self> {
        let load = |path: &PathBuf| input::load_mesh(path, args.attribute.is_some(), args.up);
        let meshes = inputs.iter().map(load).collect::<voxash::Result<Vec<_>>>()?;
        let grid = field::place(args, &meshes)?;
        let filled = inputs
            .iter()
            .zip(&meshes)
            .filter(|_| args.mode.bits().map_or(field::is_signed(args), Mode::is_solid));
        let fills =
            filled.map(|(path, mesh)| args.fill.unwrap_or_else(|| choose_fill(args, path, mesh)));
        Ok(Self { fills: fills.collect(), meshes, grid })
    }

    fn triangles(&self) -> usize {
        self.meshes.iter().map(|mesh| mesh.triangles().len()).sum()
    }
}

/// Looks at the mesh, picks among the fills that the pipeline has, and says so.
fn choose_fill(args: &Args, path: &Path, mesh: &Mesh) -> Fill {
    let ((fill, finding), path) = (mesh.topology().suggested_fill(), path.display());
    let fed = args.pipeline.vertex_shader.is_some() && fill != Fill::Parity;
    if fed || args.pipeline.method.check(Mode::Solid, fill).is_err() {
        log::warn!(
            "{path}: {finding}: filling by parity, since this pipeline cannot fill by {fill}"
        );
        return Fill::Parity;
    }
    log::info!("{path}: {finding}: filling by {fill}");
    fill
}

/// Voxelizes into the files, and returns what `--json` prints.
fn voxelize(engine: &Engine, args: &Args, models: &Models, outputs: &[PathBuf]) -> Outcome<Value> {
    let (grid, Some(mode)) = (&models.grid, args.mode.bits()) else {
        return field::voxelize(engine, args, models, outputs);
    };
    let outputs = Outputs::create(outputs, grid, kind(args), engine)?.up(args.up);
    let (options, cutoff) = options(engine, args, models, mode)?;
    let (run, filled) = outputs.fill(grid, |axis, write| {
        let (mut bar, mut filled) = (None, 0);
        let run = engine.voxelize_slabs(&models.meshes, grid, &options, axis, |region, slab| {
            filled += slab.voxels().map_or(0, |voxels| voxels.count());
            if region != grid.region() {
                let bar = bar.get_or_insert_with(|| progress(grid.dims()[axis.index()].into()));
                bar.inc(region.dims()[axis.index()].into());
            }
            write(&slab)
        })?;
        Ok((run, filled))
    })?;
    if filled == 0 && matches!(mode, Mode::Solid | Mode::SolidInner) {
        log::warn!("no voxel is inside: for a thin or open mesh, try --mode solid-outer");
    }
    let mut report = report(engine, models, mode.name(), filled, &run.timings);
    report["method"] = run.method.map_or("reference", Method::name).into();
    report["attribute"] = json!(args.attribute.map(|attribute| attribute.name()));
    report["tiles"] = run.tiles.into();
    report["cutoff"] = json!((run.method == Some(Method::Hybrid)).then_some(cutoff));
    Ok(report)
}

/// The library's options, and the hybrid's cutoff.
fn options(
    engine: &Engine,
    args: &Args,
    models: &Models,
    mode: Mode,
) -> Outcome<(VoxelizeOptions, f32)> {
    let pipeline = &args.pipeline;
    let cutoff = match pipeline.cutoff {
        Some(Cutoff::Area(area)) => area,
        Some(Cutoff::Search) => {
            let area = engine.search_cutoff(&Mesh::merge(&models.meshes)?, &models.grid, mode)?;
            log::info!("the fastest cutoff is {area:.2}");
            area
        }
        None => voxash::JobDesc::DEFAULT_CUTOFF,
    };
    let mut options = VoxelizeOptions::new(mode)
        .method(pipeline.method)
        .fills(models.fills.iter().copied())
        .repeat(pipeline.repeat)
        .cutoff(cutoff)
        .rasterization(pipeline.rasterization)
        .raster_only(pipeline.raster_only)
        .static_scene(pipeline.static_scene);
    if let Some(attribute) = args.attribute {
        options = options.attribute(attribute);
    }
    if let Some(path) = &pipeline.vertex_shader {
        // SAFETY: the user asks to run this program, and so vouches for it as for any other.
        options = unsafe { options.vertex_stage(read_vertex_stage(path)?) };
    }
    Ok((options, cutoff))
}

/// The keys that every mode has.
fn report(engine: &Engine, models: &Models, mode: &str, filled: u64, timings: &Timings) -> Value {
    let fills: Vec<_> = models.fills.iter().map(|fill| fill.name()).collect();
    let milliseconds = |time: std::time::Duration| time.as_secs_f64() * 1e3;
    json!({
        "version": 1,
        "triangles": models.triangles(),
        "dims": models.grid.dims(),
        "origin": models.grid.origin(),
        "voxel_size": models.grid.voxel_size(),
        "filled": filled,
        "mode": mode,
        "method": if engine.device().is_some() { "compute" } else { "reference" },
        "fill": fills.first().map(|first| if fills.iter().all(|it| it == first) { first } else { "mixed" }),
        "device": engine.device_name(),
        "voxelize_ms": milliseconds(timings.wall()),
        "gpu_ms": timings.device().map(milliseconds),
    })
}

fn summary(report: &Value) -> String {
    let text = |key: &str| report[key].as_str().unwrap_or_default();
    let (dims, time) = (&report["dims"], report["voxelize_ms"].as_f64().unwrap_or_default());
    format!(
        "{} triangles, {}x{}x{} voxels, {} set: {} by {} on {} in {time:.1} ms",
        report["triangles"],
        dims[0],
        dims[1],
        dims[2],
        report["filled"],
        text("mode"),
        text("method"),
        text("device")
    )
}
