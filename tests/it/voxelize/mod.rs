//! Voxelization by every method, against the contract and the reference.

mod attributes;
mod command;
mod exact;
mod fills;
mod soups;
mod tiles;
mod variants;

use voxash::{DeviceChoice, Engine, Method, Mode};

/// Each method that the engine's device has for a mode.
pub fn methods(engine: &Engine, mode: Mode) -> Vec<Method> {
    let mut methods = engine.device().unwrap().support().methods();
    methods.retain(|&method| method != Method::Auto && method.supports(mode));
    methods
}

/// An engine that runs the contract in plain Rust.
fn the_reference() -> Engine {
    Engine::builder().device(DeviceChoice::Cpu).build().unwrap()
}
