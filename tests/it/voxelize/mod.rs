//! Voxelization by every method, against the contract and the reference.

mod exact;
mod soups;

use voxash::{Engine, Method, Mode};

/// Each method that the engine's device has for a mode.
pub fn methods(engine: &Engine, mode: Mode) -> Vec<Method> {
    let mut methods = engine.device().unwrap().support().methods();
    methods.retain(|&method| method != Method::Auto && method.supports(mode));
    methods
}
