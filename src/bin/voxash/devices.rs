//! `voxash devices`

use serde_json::json;
use voxash::ash::vk;
use voxash::{DeviceInfo, Engine, Error, Feature, Method};

use crate::Outcome;
use crate::terminal::print;

/// List the Vulkan devices, and the methods that each can run
#[derive(clap::Args)]
#[command(after_help = "Example:\n  voxash devices --json")]
pub struct Args {
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

pub fn run(args: &Args) -> Outcome {
    let devices = match Engine::devices() {
        Err(Error::NoDevice(cause)) => {
            log::warn!("{cause}");
            Vec::new()
        }
        devices => devices?,
    };
    if args.json {
        let describe = |device: &DeviceInfo| {
            json!({
                "index": device.index(),
                "name": device.support().name(),
                "type": kind(device),
                "driver": device.driver(),
                "vulkan": version(device),
                "methods": methods(device),
                "features": features(device, true),
            })
        };
        return print(
            json!({ "version": 1, "devices": Vec::from_iter(devices.iter().map(describe)) }),
        );
    }
    for device in &devices {
        print(format!("{:<4} {} ({})", device.index(), device.support().name(), kind(device)))?;
        print(format!("     driver   {}, Vulkan {}", device.driver(), version(device)))?;
        print(format!("     methods  {}", methods(device).join(", ")))?;
        if !features(device, false).is_empty() {
            print(format!("     lacks    {}", features(device, false).join(", ")))?;
        }
    }
    print("cpu  the reference, in plain Rust")
}

fn kind(device: &DeviceInfo) -> &'static str {
    match device.support().properties().device_type {
        vk::PhysicalDeviceType::DISCRETE_GPU => "discrete GPU",
        vk::PhysicalDeviceType::INTEGRATED_GPU => "integrated GPU",
        vk::PhysicalDeviceType::VIRTUAL_GPU => "virtual GPU",
        vk::PhysicalDeviceType::CPU => "CPU",
        _ => "other",
    }
}

fn version(device: &DeviceInfo) -> String {
    let version = device.support().properties().api_version;
    format!("{}.{}", vk::api_version_major(version), vk::api_version_minor(version))
}

fn methods(device: &DeviceInfo) -> Vec<&'static str> {
    let methods = device.support().methods().into_iter();
    methods.filter(|&method| method != Method::Auto).map(Method::name).collect()
}

fn features(device: &DeviceInfo, offered: bool) -> Vec<&'static str> {
    let features = Feature::ALL.iter().filter(|&&feature| device.support().has(feature) == offered);
    features.map(|feature| feature.name()).collect()
}
