//! Pictures: their sizes, their files, and how a volume looks when nothing else is asked for.

use std::path::{Path, PathBuf};

use image::codecs::jpeg::JpegEncoder;
use voxash::effects::{Look, Picture, Shot, Viewpoint};
use voxash::internal::untimed;
use voxash::{AttributeVoxels, Axis, Engine, Error, Field, Grid, Result, Volume, Voxels, io};

/// The size of a picture of one volume, unless another is asked for.
const SIZE: [u32; 2] = [1024, 768];

/// Reads `WIDTHxHEIGHT`, or one number for a square.
pub fn size(text: &str) -> Result<[u32; 2], &'static str> {
    let (width, height) = text.split_once(['x', 'X']).unwrap_or((text, text));
    let side = |text: &str| text.trim().parse().ok().filter(|side| (1..=16_384).contains(side));
    let size = side(width).zip(side(height)).map(Into::into);
    size.ok_or("it must be WIDTHxHEIGHT, each from 1 to 16384")
}

fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|it| extensions.iter().any(|known| it.eq_ignore_ascii_case(known)))
}

/// Whether a path's extension is a picture's.
pub fn is_picture(path: &Path) -> bool {
    has_extension(path, &["png", "jpg", "jpeg"])
}

/// Fails, before any work is done, if a picture could not be written there.
pub fn check(path: &Path) -> Result<()> {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
    match folder {
        _ if !is_picture(path) => Err(Error::file(path, "a picture's name ends in .png or .jpg")),
        Some(folder) if !folder.is_dir() => Err(Error::file(path, "its folder does not exist")),
        _ => Ok(()),
    }
}

/// Writes a PNG, or a JPEG, in which what is transparent shows as white.
pub fn write(path: &Path, picture: &Picture) -> Result<()> {
    let [width, height] = picture.size();
    if has_extension(path, &["png"]) {
        return io::write_png(path, picture.size(), picture.pixels().as_flattened());
    }
    let on_white = |&[red, green, blue, alpha]: &[u8; 4]| {
        [red, green, blue].map(|c| 255 - (u16::from(255 - c) * u16::from(alpha) / 255) as u8)
    };
    let (rgb, mut jpeg) = (Vec::from_iter(picture.pixels().iter().flat_map(on_white)), Vec::new());
    JpegEncoder::new_with_quality(&mut jpeg, 84)
        .encode(&rgb, width, height, image::ExtendedColorType::Rgb8)
        .map_err(|error| Error::file(path, error))?;
    io::write_bytes(path, &jpeg)
}

/// The level of the density whose normals shade a volume: 0, for faces, while voxels are large
/// enough to tell apart. Smaller ones would make moiré, which larger cells hide in a solid.
/// A shell crosses a cell without changing its count, so it needs the smallest.
pub fn density_level(volume: &Volume, size: [u32; 2]) -> u32 {
    let longest = volume.grid().dims().into_iter().max().unwrap_or(1);
    match size[0].min(size[1]).max(256) {
        pixels if 2 * longest <= pixels => 0,
        _ if volume.voxels().is_some_and(is_shell) => 1,
        pixels if longest <= 2 * pixels => 2,
        _ => 3,
    }
}

/// Whether the runs of set voxels along z are short.
fn is_shell(voxels: &Voxels) -> bool {
    let starts = |&word: &u32| u64::from((word & !(word << 1)).count_ones());
    voxels.count() < 6 * voxels.words().iter().map(starts).sum::<u64>()
}

/// Files that get the picture which `render` makes without options, of a volume that comes in slabs.
pub struct Portraits<'a> {
    paths: Vec<PathBuf>,
    engine: &'a Engine,
    up: Axis,
    slabs: Vec<Volume>,
}

impl<'a> Portraits<'a> {
    /// For at least one path.
    pub fn new(paths: Vec<PathBuf>, engine: &'a Engine) -> Result<Self> {
        if engine.device().is_none() {
            return Err(Error::file(
                &paths[0],
                "a picture needs a Vulkan device, not the CPU reference",
            ));
        }
        Ok(Self { paths, engine, up: Axis::Y, slabs: Vec::new() })
    }

    pub fn up(self, up: Axis) -> Self {
        Self { up, ..self }
    }

    /// Takes the next slab along z. All but the last are a multiple of 32 thick.
    pub fn add(&mut self, slab: &Volume) {
        self.slabs.push(slab.clone());
    }

    pub fn finish(self, grid: &Grid) -> Result<()> {
        let volume = stacked(self.slabs, grid)?;
        let aspect = f64::from(SIZE[0]) / f64::from(SIZE[1]);
        let shot = Shot::framing(&[&volume], Viewpoint::Perspective, self.up, aspect)?;
        let look = Look::suiting(&volume).density_normals(density_level(&volume, SIZE));
        // The command reports the time of its own work.
        let picture = untimed(self.engine, || self.engine.render(&[(&volume, look)], &shot, SIZE))?;
        self.paths.iter().try_for_each(|path| write(path, &picture))
    }
}

/// The volume of such slabs. Since z is the slowest axis in memory, they follow each other there.
fn stacked(mut slabs: Vec<Volume>, grid: &Grid) -> Result<Volume> {
    if slabs.len() == 1 {
        return Ok(slabs.remove(0));
    }
    let (mut words, mut values, mut scalars) = (Vec::new(), Vec::new(), Vec::new());
    let mut attribute = None;
    for slab in slabs {
        words.extend(slab.voxels().map_or(&[][..], Voxels::words));
        match slab {
            Volume::Attributes(slab) => {
                attribute = Some(slab.attribute());
                values.extend(slab.values());
            }
            Volume::Scalars(slab) => scalars.extend(slab.values()),
            Volume::Counts(slab) => scalars.extend(slab.values().iter().map(|&count| count as f32)),
            _ => {}
        }
    }
    if words.is_empty() {
        return Ok(Volume::Scalars(Field::new(grid, scalars)?));
    }
    let voxels = Voxels::from_words(grid, words)?;
    Ok(match attribute {
        Some(attribute) => Volume::Attributes(AttributeVoxels::new(voxels, attribute, values)?),
        None => Volume::Bits(voxels),
    })
}
