//! `voxash view`

use std::time::{Duration, Instant};

use clap::ValueEnum;
use glam::DVec3;
use voxash::effects::{Camera, Look, Shot};
use voxash::internal::Screen;
use voxash::{Axis, Engine, Error, Mesh, Result, Volume};
use winit::application::ApplicationHandler;
use winit::dpi::{LogicalSize, PhysicalPosition};
use winit::event::{MouseButton, MouseScrollDelta, WindowEvent};
use winit::event_loop::{ActiveEventLoop, ControlFlow, EventLoop};
use winit::keyboard::{Key, NamedKey};
use winit::window::{Window, WindowId};

use crate::device::DeviceArgs;
use crate::subject::{Subject, SubjectArgs};
use crate::voxelize::ModeName;
use crate::{Outcome, render};

const KEYS: &str = "\
Drag, arrows   orbit
Wheel, + -     zoom
C              cut the volume across the line of sight, or stop
[ ]            move the cut
S              shade by faces or by density normals
M              the next mode of a mesh
, .            halve or double a mesh's resolution
Q, Escape      quit";

/// How long after the last input a quick picture is replaced by a fine one.
const SETTLE: Duration = Duration::from_millis(250);

/// Look at voxels in a window
#[derive(clap::Args)]
#[command(after_help = format!("Keys:\n{KEYS}\n\nExample:\n  voxash view model.obj --mode solid"))]
pub struct Args {
    #[command(flatten)]
    subject: SubjectArgs,

    #[command(flatten)]
    device: DeviceArgs,
}

pub fn run(args: &Args) -> Outcome {
    let (subject, up) = args.subject.load()?;
    let events = EventLoop::new().map_err(|_| no_window("there is no display"))?;
    let engine = Screen::engine(args.device.builder(), &events)?;
    let SubjectArgs { mode, resolution, .. } = args.subject;
    let (volume, mesh) = match subject {
        Subject::Volume(volume) => (volume, None),
        Subject::Mesh(mesh) => {
            (args.subject.voxelize(&engine, &mesh, mode, resolution)?, Some(mesh))
        }
    };
    log::info!("keys:\n{KEYS}");
    let mut viewer = Viewer {
        args: &args.subject,
        engine: &engine,
        screen: None,
        source: mesh.map(|mesh| (mesh, mode, resolution)),
        look: Look::suiting(&volume),
        volume,
        orbit: Orbit { up, yaw: 0.55, pitch: 0.4, distance: 3.2 },
        cut: None,
        smooth: false,
        pointer: None,
        dragging: false,
        refine_at: None,
        result: Ok(()),
    };
    events.run_app(&mut viewer).map_err(no_window)?;
    Ok(viewer.result?)
}

fn no_window(cause: impl std::fmt::Display) -> Error {
    Error::Unsupported(format!("{cause}: `voxash render` writes a picture without a window"))
}

/// A camera that circles a volume, at a distance in radii of its grid.
struct Orbit {
    up: Axis,
    yaw: f64,
    pitch: f64,
    distance: f64,
}

impl Orbit {
    fn toward_eye(&self) -> DVec3 {
        let (flat, rise) = (self.pitch.cos(), self.pitch.sin());
        let (right, front) = (flat * self.yaw.sin(), flat * self.yaw.cos());
        if self.up == Axis::Z {
            DVec3::new(right, -front, rise)
        } else {
            DVec3::new(right, rise, front)
        }
    }

    fn turn(&mut self, yaw: f64, pitch: f64) {
        (self.yaw, self.pitch) = (self.yaw + yaw, (self.pitch + pitch).clamp(-1.55, 1.55));
    }

    fn zoom(&mut self, steps: f64) {
        self.distance = (self.distance * 0.88f64.powf(steps)).clamp(0.05, 20.0);
    }

    fn shot(&self, volume: &Volume, aspect: f64) -> Result<Shot> {
        let (bounds, up) = (volume.grid().bounds(), DVec3::AXES[self.up.index()].into());
        let radius = DVec3::from(bounds.size()).length() / 2.0;
        let eye = DVec3::from(bounds.center()) + self.toward_eye() * self.distance * radius;
        let planes = [(self.distance - 1.01).max(0.01), self.distance + 1.01].map(|it| it * radius);
        let fov = 2.0 * (0.3 / aspect.min(1.0)).atan();
        let camera = Camera::perspective(eye.into(), bounds.center(), up, fov, aspect, planes)?;
        let ground = Some(bounds.min()[self.up.index()]);
        Ok(Shot::new(&camera).up(up).ground(ground).background([0.87, 0.88, 0.9, 1.0]))
    }
}

struct Viewer<'a> {
    args: &'a SubjectArgs,
    engine: &'a Engine,
    screen: Option<Screen<'a>>,
    /// The mesh that the volume was made from, with its mode and its resolution.
    source: Option<(Box<Mesh>, ModeName, u32)>,
    volume: Volume,
    look: Look,
    orbit: Orbit,
    /// The cut's normal, and its place as a share of the grid.
    cut: Option<(DVec3, f64)>,
    smooth: bool,
    pointer: Option<PhysicalPosition<f64>>,
    dragging: bool,
    /// While input keeps coming, when to draw finely again.
    refine_at: Option<Instant>,
    result: Result<()>,
}

impl Viewer<'_> {
    fn open(&mut self, events: &ActiveEventLoop) -> Result<()> {
        let window = Window::default_attributes().with_inner_size(LogicalSize::new(960, 720));
        let window = events.create_window(window.with_title("voxash")).map_err(no_window)?;
        self.screen.insert(Screen::new(self.engine, window)?).show(&self.volume)
    }

    fn draw(&mut self) -> Result<()> {
        let Some(screen) = &mut self.screen else { return Ok(()) };
        let look = self.look.clone().density_normals(if self.smooth { 2 } else { 0 });
        let cut = self.cut.map(|(normal, at)| render::cut(&self.volume, normal.into(), at, None));
        let (cut, quick) = (cut.transpose()?, self.refine_at.is_some());
        screen.draw(&look, quick, |aspect| {
            Ok(cut.into_iter().fold(self.orbit.shot(&self.volume, aspect)?, Shot::cut))
        })?;
        let ([x, y, z], input) = (self.volume.grid().dims(), self.args.input.display());
        let mode = self.source.as_ref().and_then(|(_, mode, _)| mode.to_possible_value());
        let mode = mode.map_or(String::new(), |mode| format!(" {}", mode.get_name()));
        let cut = self.cut.map_or(String::new(), |(_, at)| format!(", cut at {at:.2}"));
        screen.window().set_title(&format!("voxash: {input}, {x}x{y}x{z}{mode}{cut}"));
        Ok(())
    }

    /// Voxelizes the mesh again. If that fails, as it does beyond the device's memory, the last
    /// volume stays.
    fn revoxelize(&mut self, change: impl Fn(ModeName, u32) -> (ModeName, u32)) {
        let (Some((mesh, mode, resolution)), Some(screen)) = (&mut self.source, &mut self.screen)
        else {
            return log::info!("only a mesh can be voxelized again");
        };
        let next = change(*mode, *resolution);
        let volume = self.args.voxelize(self.engine, mesh, next.0, next.1);
        match volume.and_then(|volume| screen.show(&volume).map(|()| volume)) {
            Ok(volume) => {
                self.look = Look::suiting(&volume);
                (self.volume, (*mode, *resolution)) = (volume, next);
            }
            Err(error) => log::warn!("{error}"),
        }
    }

    fn press(&mut self, key: &Key, events: &ActiveEventLoop) {
        let shift =
            |cut: Option<(DVec3, f64)>, by: f64| cut.map(|(n, at)| (n, (at + by).clamp(0.0, 1.0)));
        let next = |mode| {
            ModeName::value_variants().iter().cycle().skip_while(move |&&it| it != mode).nth(1)
        };
        match (key, key.to_text().map(str::to_lowercase).as_deref()) {
            (Key::Named(NamedKey::Escape), _) | (_, Some("q")) => events.exit(),
            (Key::Named(NamedKey::ArrowLeft), _) => self.orbit.turn(0.15, 0.0),
            (Key::Named(NamedKey::ArrowRight), _) => self.orbit.turn(-0.15, 0.0),
            (Key::Named(NamedKey::ArrowUp), _) => self.orbit.turn(0.0, -0.15),
            (Key::Named(NamedKey::ArrowDown), _) => self.orbit.turn(0.0, 0.15),
            (_, Some("+" | "=")) => self.orbit.zoom(1.0),
            (_, Some("-")) => self.orbit.zoom(-1.0),
            (_, Some("c")) => self.cut = self.cut.xor(Some((-self.orbit.toward_eye(), 0.5))),
            (_, Some("[")) => self.cut = shift(self.cut, -0.02),
            (_, Some("]")) => self.cut = shift(self.cut, 0.02),
            (_, Some("s")) => self.smooth = !self.smooth,
            (_, Some("m")) => self.revoxelize(|mode, n| (next(mode).map_or(mode, |&it| it), n)),
            (_, Some(",")) => self.revoxelize(|mode, n| (mode, n.div_ceil(2))),
            (_, Some(".")) => self.revoxelize(|mode, n| (mode, if n <= 1024 { 2 * n } else { n })),
            _ => return,
        }
        self.changed();
    }

    fn changed(&mut self) {
        self.refine_at = Some(Instant::now() + SETTLE);
        self.screen.iter().for_each(|screen| screen.window().request_redraw());
    }

    fn end_on_error(&mut self, result: Result<()>, events: &ActiveEventLoop) {
        if result.is_err() {
            self.result = result;
            events.exit();
        }
    }
}

impl ApplicationHandler for Viewer<'_> {
    fn resumed(&mut self, events: &ActiveEventLoop) {
        if self.screen.is_none() {
            let result = self.open(events);
            self.end_on_error(result, events);
        }
    }

    fn window_event(&mut self, events: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        match event {
            WindowEvent::CloseRequested | WindowEvent::Destroyed => events.exit(),
            WindowEvent::RedrawRequested if !events.exiting() => {
                let result = self.draw();
                self.end_on_error(result, events);
            }
            WindowEvent::Resized(_) => self.changed(),
            WindowEvent::KeyboardInput { event, is_synthetic: false, .. }
                if event.state.is_pressed() =>
            {
                self.press(&event.logical_key, events);
            }
            WindowEvent::MouseInput { state, button: MouseButton::Left, .. } => {
                self.dragging = state.is_pressed();
            }
            WindowEvent::CursorMoved { position, .. } => {
                if let Some(last) = self.pointer.replace(position).filter(|_| self.dragging) {
                    self.orbit.turn((last.x - position.x) / 150.0, (position.y - last.y) / 150.0);
                    self.changed();
                }
            }
            WindowEvent::MouseWheel { delta, .. } => {
                self.orbit.zoom(match delta {
                    MouseScrollDelta::LineDelta(_, lines) => lines.into(),
                    MouseScrollDelta::PixelDelta(pixels) => pixels.y / 40.0,
                });
                self.changed();
            }
            _ => {}
        }
    }

    fn about_to_wait(&mut self, events: &ActiveEventLoop) {
        if self.refine_at.take_if(|at| *at <= Instant::now()).is_some() {
            self.screen.iter().for_each(|screen| screen.window().request_redraw());
        }
        events.set_control_flow(self.refine_at.map_or(ControlFlow::Wait, ControlFlow::WaitUntil));
    }

    fn exiting(&mut self, _: &ActiveEventLoop) {
        // The surface has to go while the display is still open.
        self.screen = None;
    }
}
