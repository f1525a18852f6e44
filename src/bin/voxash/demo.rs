//! `voxash demo`

use std::path::PathBuf;

use serde_json::json;
use voxash::internal::demo::{Demo, Options};

use crate::device::DeviceArgs;
use crate::input::{Up, load_mesh};
use crate::names::named;
use crate::terminal::print;
use crate::{Outcome, picture};

/// Run one of the papers' applications, and print its passes' times
#[derive(clap::Args)]
#[command(after_help = "Examples:
  voxash demo shadows -o shadows.png
  voxash demo glass model.obj -o glass.png")]
pub struct Args {
    /// The application
    #[arg(value_parser = named(Demo::ALL))]
    name: Demo,

    /// A mesh, or builtin:NAME, in place of the generated model
    mesh: Option<PathBuf>,

    /// A .png or .jpg file [default: NAME.png]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    /// The picture's width and height [default: 1280 wide, and as high as suits the demo]
    #[arg(long, value_name = "WxH", value_parser = picture::size)]
    size: Option<[u32; 2]>,

    /// The axis that points up in the mesh
    #[arg(long, value_enum, default_value = "y")]
    up: Up,

    /// The number of particles, in that demo
    #[arg(long, value_name = "N", default_value_t = 1_000_000, allow_negative_numbers = true)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=1 << 20))]
    particles: u32,

    /// Print one JSON object
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    device: DeviceArgs,
}

pub fn run(args: &Args) -> Outcome {
    let output = args.output.clone().unwrap_or_else(|| format!("{}.png", args.name).into());
    picture::check(&output)?;
    let mesh = args.mesh.as_ref().map(|path| {
        let mesh = load_mesh(path, false, None)?;
        if matches!(args.up, Up::Z) { mesh.z_up_to_y_up() } else { Ok(mesh) }
    });
    let size = args.size.unwrap_or(args.name.size());
    let options = Options { mesh: mesh.transpose()?, size, particles: args.particles };
    let engine = args.device.engine()?;
    let report = args.name.run(&engine, &options)?;
    picture::write(&output, &report.picture)?;
    let timings = engine.take_timings();
    let milliseconds = |pass: &voxash::PassTime| pass.device.map(|time| time.as_secs_f64() * 1e3);
    if args.json {
        let pass = |it| json!({ "gpu_ms": milliseconds(it), "name": it.name, "runs": it.runs });
        return print(json!({
            "version": 1,
            "demo": args.name.name(),
            "device": engine.device_name(),
            "size": size,
            "passes": timings.passes().iter().map(pass).collect::<Vec<_>>(),
            "figures": serde_json::Map::from_iter(report.figures.into_iter().map(|it| (it.0, it.1.into()))),
        }));
    }
    print(format!("{}: {}\n", output.display(), report.caption))?;
    print(format!(
        "{:<36} {:>5} {:>10}  on {}",
        "pass",
        "runs",
        "ms per run",
        engine.device_name()
    ))?;
    for pass in timings.passes() {
        let time =
            milliseconds(pass).map_or("-".into(), |ms| format!("{:.2}", ms / pass.runs as f64));
        print(format!("{:<36} {:>5} {time:>10}", pass.name, pass.runs))?;
    }
    for (index, (name, figure)) in report.figures.iter().enumerate() {
        print(format!("{}{name:<36} {figure:>16}", if index == 0 { "\n" } else { "" }))?;
    }
    Ok(())
}
