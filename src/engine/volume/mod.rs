//! The engine's calls on volumes. Each cuts its work into tiles that fit the memory limit, and
//! falls back on the reference where there is no device.

mod bits;
mod fields;
mod lists;
mod scans;
mod tiles;
