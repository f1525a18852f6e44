//! `voxash voxelize --mode filtered` and `--mode distance`

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use serde_json::{Value, json};
use voxash::io::{Format, ScalarReader, VolumeKind};
use voxash::volume::{Band, Filter, Motion, Profile, coarser};
use voxash::{Bounds, Engine, Error, Field, Grid, Mesh, Method, Rasterization, Volume, Voxels};

use super::args::ModeName;
use super::{Args, Models, report};
use crate::grid::numbers;
use crate::output::{Outputs, check_not_input};
use crate::terminal::progress;
use crate::volume::check_grid;
use crate::{Failure, Outcome, input};

#[derive(clap::Args)]
#[command(next_help_heading = "Filtered and distance")]
#[command(group = clap::ArgGroup::new("motion").multiple(true))]
pub struct FieldArgs {
    /// The voxels over which a filtered value falls from 1 to 0 [default: 3.46]
    #[arg(long, value_name = "W", value_parser = span, allow_hyphen_values = true)]
    width: Option<f32>,

    /// The thickness of a filtered surface's core, in voxels [default: 0]
    #[arg(long, value_name = "T", value_parser = thickness, allow_hyphen_values = true)]
    thickness: Option<f32>,

    /// Filter the solid: 1 inside, 0.5 on the surface, 0 outside
    #[arg(long)]
    solid: bool,

    /// The voxels to each side of the surface within which distances are true [default: 4]
    #[arg(long, value_name = "N", value_parser = span, allow_hyphen_values = true)]
    band: Option<f32>,

    /// Leave the sign out of distances, for a mesh that has no inside
    #[arg(long)]
    unsigned: bool,

    /// Write a pyramid of N resolutions, each half the last: NAME.EXT, NAME.1.EXT, and so on
    #[arg(long, value_name = "N", allow_negative_numbers = true, conflicts_with = "scan")]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=17))]
    levels: Option<u32>,

    /// Blur over this translation, in the model's units
    #[arg(long, value_name = "X,Y,Z", value_parser = numbers::<3>, allow_hyphen_values = true)]
    #[arg(group = "motion")]
    shift: Option<[f64; 3]>,

    /// Blur over a right-handed rotation by this angle
    #[arg(long, value_name = "DEGREES", value_parser = numbers::<1>, allow_hyphen_values = true)]
    #[arg(group = "motion")]
    turn: Option<[f64; 1]>,

    /// The axis of the rotation [default: z]
    #[arg(long, value_name = "x|y|z|X,Y,Z", value_parser = axis, allow_hyphen_values = true)]
    #[arg(requires = "turn")]
    axis: Option<[f64; 3]>,

    /// A point on that axis [default: the model's middle]
    #[arg(long, value_name = "X,Y,Z", value_parser = numbers::<3>, allow_hyphen_values = true)]
    #[arg(requires = "turn")]
    pivot: Option<[f64; 3]>,

    /// The moments at which the motion is sampled [default: one for each voxel of its path]
    #[arg(long, value_name = "N", allow_negative_numbers = true, requires = "motion")]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=i64::from(Motion::MAX_MOMENTS)))]
    moments: Option<u32>,

    /// Mix the filtered mesh into this .npy or .nrrd volume, on its grid
    #[arg(long, value_name = "FILE")]
    scan: Option<PathBuf>,

    /// What the filtered 0 and 1 stand for in the scan [default: its lowest and highest values]
    #[arg(long, value_name = "LOW,HIGH", value_parser = numbers::<2>, allow_hyphen_values = true)]
    #[arg(requires = "scan")]
    scan_values: Option<[f64; 2]>,

    /// Write the voxels in which the mesh shows through the scan to this voxel file
    #[arg(long, value_name = "FILE", requires = "scan", conflicts_with = "each")]
    tags: Option<PathBuf>,
}

fn thickness(text: &str) -> Result<f32, String> {
    let [voxels] = numbers(text)?;
    (0.0..=1024.0)
        .contains(&voxels)
        .then_some(voxels as f32)
        .ok_or("it must be from 0 to 1024".into())
}

fn span(text: &str) -> Result<f32, String> {
    thickness(text)
        .ok()
        .filter(|&voxels| voxels >= 0.01)
        .ok_or("it must be from 0.01 to 1024".into())
}

fn axis(text: &str) -> Result<[f64; 3], String> {
    match text {
        "x" => Ok([1.0, 0.0, 0.0]),
        "y" => Ok([0.0, 1.0, 0.0]),
        "z" => Ok([0.0, 0.0, 1.0]),
        _ => Some(numbers(text)?).filter(|&it| it != [0.0; 3]).ok_or("it has no direction".into()),
    }
}

/// Refuses options that the mode would ignore.
pub fn check(args: &Args) -> Outcome {
    let (field, pipeline, scalar) = (&args.field, &args.pipeline, args.mode.bits().is_none());
    let of_filters = [
        (field.width.is_some(), "--width"),
        (field.thickness.is_some(), "--thickness"),
        (field.solid, "--solid"),
        (field.shift.is_some(), "--shift"),
        (field.turn.is_some(), "--turn"),
        (field.scan.is_some(), "--scan"),
    ];
    let of_bits = [
        (!matches!(pipeline.method, Method::Auto | Method::Compute), "a graphics method"),
        (args.attribute.is_some(), "--attribute"),
        (pipeline.cutoff.is_some(), "--cutoff"),
        (pipeline.rasterization != Rasterization::Auto, "--rasterization"),
        (pipeline.raster_only, "--raster-only"),
        (pipeline.static_scene, "--static-scene"),
        (pipeline.vertex_shader.is_some(), "--vertex-shader"),
    ];
    let of_bands = [(field.band.is_some(), "--band"), (field.unsigned, "--unsigned")];
    for (options, fits, need) in [
        (&of_filters[..], args.mode == ModeName::Filtered, "needs --mode filtered"),
        (&of_bands, args.mode == ModeName::Distance, "needs --mode distance"),
        (&[(field.levels.is_some(), "--levels")], scalar, "needs --mode filtered or distance"),
        (&of_bits, !scalar, "does not go with --mode filtered or distance"),
        (
            &[(field.scan_values.is_some_and(|[low, high]| low > high), "--scan-values")],
            false,
            "needs the lower first",
        ),
    ] {
        if let Some((_, option)) = options.iter().find(|(given, _)| *given && !fits) {
            return Err(Failure::Usage(format!("{option} {need}")));
        }
    }
    let read = Vec::from_iter(args.inputs.iter().chain(&field.scan).cloned());
    args.outputs.iter().chain(&field.tags).try_for_each(|output| check_not_input(output, &read))?;
    if field.tags.as_ref().is_some_and(|tags| args.outputs.contains(tags)) {
        return Err(Failure::Usage("--tags needs a file of its own".into()));
    }
    Ok(Outputs::check(field.tags.as_slice(), VolumeKind::Bits)?)
}

/// Whether the values depend on what is inside.
pub fn is_signed(args: &Args) -> bool {
    args.field.solid || args.mode == ModeName::Distance && !args.field.unsigned
}

/// The grid: a scan's, or that around all the places that the meshes move through.
pub fn place(args: &Args, meshes: &[Mesh]) -> Outcome<Grid> {
    let still = input::bounds(meshes);
    let around = || match args.field.motion(&still, 256) {
        Some(motion) => args.grid.place(
            meshes
                .iter()
                .try_fold(still, |all, mesh| motion.sweep(mesh).map(|it| all.union(&it)))?,
        ),
        None => args.grid.place(still),
    };
    let Some(path) = &args.field.scan else { return around() };
    let (own, placed) =
        (*ScalarReader::open(path, 1)?.grid(), Format::detect(path)? != Format::Npy);
    if !args.grid.is_given() {
        return Ok(own);
    }
    let grid = around()?;
    check_grid(path, &own, placed, &grid, "the grid of the options").map(|()| grid)
}

impl FieldArgs {
    fn motion(&self, models: &Bounds, moments: u32) -> Option<Motion> {
        let [degrees] = self.turn.or(self.shift.and(Some([0.0])))?;
        let (axis, pivot) =
            (self.axis.unwrap_or([0.0, 0.0, 1.0]), self.pivot.unwrap_or(models.center()));
        let motion = Motion::new(moments).shift(self.shift.unwrap_or_default());
        Some(motion.turn(axis, degrees.to_radians(), pivot))
    }

    /// Enough moments that no point moves more than a voxel from one to the next.
    fn moments(&self, models: &Bounds, grid: &Grid) -> u32 {
        let length = |v: [f64; 3]| v.iter().map(|c| c * c).sum::<f64>().sqrt();
        let pivot = self.pivot.unwrap_or(models.center());
        let arm = [0, 1, 2].map(|a| (pivot[a] - models.min()[a]).max(models.max()[a] - pivot[a]));
        let arc = self.turn.map_or(0.0, |[degrees]| degrees.abs().to_radians() * length(arm));
        let shortest = grid.voxel_size().into_iter().fold(f64::INFINITY, f64::min);
        let voxels = (length(self.shift.unwrap_or_default()) + arc) / shortest;
        self.moments.unwrap_or((voxels.ceil() as u32).clamp(1, Motion::MAX_MOMENTS))
    }
}

/// The profile of one of the meshes on a grid.
fn profile(args: &Args, models: &Models, mesh: usize, grid: &Grid) -> Profile {
    let (field, fill, bounds) =
        (&args.field, models.fills.get(mesh), input::bounds(&models.meshes));
    if args.mode == ModeName::Distance {
        let band = field.band.map_or_else(Band::default, Band::new);
        return fill.map_or(band.unsigned(), |&fill| band.fill(fill)).into();
    }
    let filter = Filter::new().thickness(field.thickness.unwrap_or(0.0));
    let filter = field.width.map_or(filter, |width| filter.width(width));
    let filter = fill.map_or(filter, |&fill| filter.solid(fill));
    let motion = field.motion(&bounds, field.moments(&bounds, grid));
    motion.map_or(filter, |motion| filter.motion(motion)).into()
}

/// Writes the values into the files, and returns what `--json` prints.
pub fn voxelize(
    engine: &Engine,
    args: &Args,
    models: &Models,
    outputs: &[PathBuf],
) -> Outcome<Value> {
    let mut scan =
        args.field.scan.as_ref().map(|path| Scan::read(path, args, &models.grid)).transpose()?;
    let mut runs = Vec::new();
    for run in 1..=args.pipeline.repeat {
        let outputs = if run == args.pipeline.repeat { outputs } else { &[] };
        let (mut levels, mut elapsed) = (Vec::new(), Duration::ZERO);
        for level in 0..args.field.levels.unwrap_or(1) {
            let grid = coarser(&models.grid, level)?;
            let files: Vec<_> = outputs.iter().map(|output| level_path(output, level)).collect();
            let (filled, time) = write_level(engine, args, models, (&grid, &files), scan.as_mut())?;
            levels.push(
                json!({ "dims": grid.dims(), "voxel_size": grid.voxel_size(), "filled": filled }),
            );
            elapsed += time;
        }
        let timings = engine.take_timings();
        runs.push((
            if engine.device().is_some() { timings.wall() } else { elapsed },
            timings,
            levels,
        ));
    }
    runs.sort_by_key(|run| run.0);
    let (time, timings, levels) = runs.swap_remove(0);
    let mode = if args.mode == ModeName::Distance { "distance" } else { "filtered" };
    let filled = levels[0]["filled"].as_u64().unwrap_or_default();
    let mut report = report(engine, models, mode, filled, &timings);
    report["voxelize_ms"] = (time.as_secs_f64() * 1e3).into();
    report["moments"] = args.field.moments(&input::bounds(&models.meshes), &models.grid).into();
    report["levels"] = levels.into();
    if let Some(Scan { tags, .. }) = scan {
        report["tagged"] = tags.count().into();
        let (files, tags) = (args.field.tags.as_slice(), Volume::Bits(tags));
        Outputs::create(files, &models.grid, VolumeKind::Bits, engine)?
            .up(args.up)
            .fill(&models.grid, |_, write| write(&tags))?;
    }
    Ok(report)
}

fn level_path(output: &Path, level: u32) -> PathBuf {
    let extension = output.extension().unwrap_or_default().to_string_lossy();
    if level == 0 { output.into() } else { output.with_extension(format!("{level}.{extension}")) }
}

/// Streams one grid into its files. Returns the voxels that are filled, and the time without writing.
fn write_level(
    engine: &Engine,
    args: &Args,
    models: &Models,
    (grid, files): (&Grid, &[PathBuf]),
    mut scan: Option<&mut Scan>,
) -> Outcome<(u64, Duration)> {
    let parts = models
        .meshes
        .iter()
        .enumerate()
        .map(|(index, mesh)| (mesh, profile(args, models, index, grid)));
    let parts: Vec<_> = parts.collect();
    let sign = if args.mode == ModeName::Distance { -1.0 } else { 1.0 };
    let outputs = Outputs::create(files, grid, VolumeKind::Scalars, engine)?.up(args.up);
    // Every format that holds scalars takes its slabs along z.
    Ok(outputs.fill(grid, |_, write| {
        let (bar, start) = (progress(grid.dims()[2].into()), Instant::now());
        let (mut filled, mut z, mut writing) = (0, 0, Duration::ZERO);
        engine.voxelize_field_slabs(parts.iter().copied(), grid, |mut slab| {
            filled += slab.values().iter().filter(|&&value| sign * value > 0.0).count() as u64;
            if let Some(scan) = &mut scan {
                slab = scan.embed(engine, &slab, z)?;
            }
            z += slab.grid().dims()[2];
            bar.set_position(z.into());
            let start = Instant::now();
            write(&Volume::Scalars(slab)).map(|()| writing += start.elapsed())
        })?;
        Ok((filled, start.elapsed() - writing))
    })?)
}

/// A scanned volume, and where the mesh has won in it.
struct Scan {
    scalars: Vec<f32>,
    values: [f32; 2],
    tags: Voxels,
}

impl Scan {
    fn read(path: &Path, args: &Args, grid: &Grid) -> Outcome<Self> {
        let whole = ScalarReader::open(path, Grid::MAX_SIDE)?.next_slab()?;
        let scalars = whole.ok_or_else(|| Error::file(path, "it has no voxels"))?.1.into_values();
        let finite = scalars.iter().filter(|value| value.is_finite());
        let [low, high] =
            finite.fold([f32::MAX, f32::MIN], |[low, high], &it| [low.min(it), high.max(it)]);
        let range = if low < high { [low, high] } else { [0.0, 1.0] };
        let values = args.field.scan_values.map_or(range, |values| values.map(|it| it as f32));
        Ok(Self { scalars, values, tags: Voxels::new(grid)? })
    }

    /// Mixes the slab that starts at slice `z` into the scan.
    fn embed(&mut self, engine: &Engine, slab: &Field<f32>, z: u32) -> voxash::Result<Field<f32>> {
        let [nx, ny, _] = slab.grid().dims().map(|side| side as usize);
        let scanned = self.scalars[z as usize * nx * ny..][..slab.values().len()].to_vec();
        let (merged, tags) = engine.embed(slab, &Field::new(slab.grid(), scanned)?, self.values)?;
        self.tags.paste(&tags, [0, 0, z]).map(|()| merged)
    }
}
