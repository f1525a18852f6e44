//! The options that choose and limit a device, which most commands share.

use std::env::var_os;
use std::path::PathBuf;

use voxash::{DeviceChoice, Engine, EngineBuilder};

#[derive(clap::Args)]
#[command(next_help_heading = "Device")]
pub struct DeviceArgs {
    /// auto, cpu (the reference), or an index or part of a name from `voxash devices`
    #[arg(long, default_value = "auto")]
    device: DeviceChoice,

    /// The most device memory to use for volumes, in MiB
    #[arg(long, value_name = "MIB", allow_negative_numbers = true)]
    #[arg(value_parser = clap::value_parser!(u64).range(1..=1 << 40))]
    memory_limit: Option<u64>,
}

impl DeviceArgs {
    /// The engine's options, with `VOXASH_VALIDATE` and `VOXASH_CACHE` applied.
    pub fn builder(&self) -> EngineBuilder {
        cache_folder().into_iter().fold(self.uncached(), EngineBuilder::cache_folder)
    }

    /// The same with no pipeline cache.
    pub fn uncached(&self) -> EngineBuilder {
        let validate =
            var_os("VOXASH_VALIDATE").is_some_and(|value| !value.is_empty() && value != "0");
        let mut builder = Engine::builder().device(self.device.clone()).validation(validate);
        if let Some(mib) = self.memory_limit {
            builder = builder.memory_limit(mib << 20);
        }
        builder
    }

    pub fn engine(&self) -> voxash::Result<Engine> {
        self.builder().build()
    }
}

/// `VOXASH_CACHE`, which turns the cache off when it is empty, or the user's cache folder.
fn cache_folder() -> Option<PathBuf> {
    if let Some(folder) = var_os("VOXASH_CACHE") {
        return (!folder.is_empty()).then(|| folder.into());
    }
    let folder = |name| var_os(name).map(PathBuf::from).filter(|path| path.is_absolute());
    let user = folder("XDG_CACHE_HOME").or_else(|| folder("LOCALAPPDATA"));
    Some(user.or_else(|| Some(folder("HOME")?.join(".cache")))?.join("voxash"))
}
