//! The options that place a grid.

use voxash::{Bounds, Grid};

use crate::{Failure, Outcome};

#[derive(clap::Args)]
#[command(next_help_heading = "Grid")]
pub struct GridArgs {
    /// Voxels along the longest side [default: 256]
    #[arg(
        short,
        long,
        value_name = "N",
        conflicts_with = "voxel_size",
        allow_negative_numbers = true
    )]
    #[arg(value_parser = clap::value_parser!(u32).range(1..))]
    resolution: Option<u32>,

    /// The size of a voxel, in the model's units
    #[arg(long, value_name = "S|X,Y,Z", value_parser = sizes, allow_hyphen_values = true)]
    voxel_size: Option<[f64; 3]>,

    /// The grid's lower corner
    #[arg(long, value_name = "X,Y,Z", value_parser = numbers::<3>, allow_hyphen_values = true)]
    #[arg(requires_all = ["dims", "voxel_size"], conflicts_with_all = ["bounds", "center", "resolution"])]
    origin: Option<[f64; 3]>,

    /// The number of voxels along each axis
    #[arg(long, value_name = "X,Y,Z", value_parser = dims, allow_hyphen_values = true)]
    #[arg(requires_all = ["origin", "voxel_size"])]
    dims: Option<[u32; 3]>,

    /// Fit the grid to this box, and not to the model
    #[arg(long, value_name = "X0,Y0,Z0,X1,Y1,Z1", value_parser = bounds, allow_hyphen_values = true)]
    bounds: Option<Bounds>,

    /// Give every axis as many voxels as the longest
    #[arg(long)]
    cube: bool,

    /// Put the model in the middle of the grid, and not in its lower corner
    #[arg(long)]
    center: bool,

    /// Add this many voxels on every side
    #[arg(long, value_name = "N", default_value_t = 0, allow_negative_numbers = true)]
    pad: u32,
}

impl GridArgs {
    /// Whether the user has given any of the options.
    pub fn is_given(&self) -> bool {
        self.padding_alone() != Some(0)
    }

    /// `--pad`, if no other option is given.
    pub fn padding_alone(&self) -> Option<u32> {
        let sized = self.resolution.is_some() || self.voxel_size.is_some() || self.bounds.is_some();
        (!sized && !self.cube && !self.center).then_some(self.pad)
    }

    /// The grid for models that fill `models`.
    pub fn place(&self, models: Bounds) -> Outcome<Grid> {
        let bounds = self.bounds.unwrap_or(models);
        let mut grid = match (self.origin.zip(self.dims), self.voxel_size) {
            (Some((origin, dims)), Some(size)) => Grid::new(origin, size, dims)?,
            (None, Some(size)) => Grid::covering(&bounds, size)?,
            (None, None) => Grid::fit(&bounds, self.resolution.unwrap_or(256))?,
            (Some(_), None) => return Err(Failure::Usage("--origin needs --voxel-size".into())),
        };
        if self.cube {
            grid = grid.cubed();
        }
        if self.center {
            grid = grid.centered(bounds.center())?;
        }
        Ok(grid.padded(self.pad)?)
    }
}

/// Reads `N` finite numbers between commas.
pub fn numbers<const N: usize>(text: &str) -> Result<[f64; N], String> {
    let number = |word: &str| {
        let value = word.trim().parse().ok().filter(|value: &f64| value.is_finite());
        value.ok_or_else(|| format!("'{word}' is not a finite number"))
    };
    let values: Vec<f64> = text.split(',').map(number).collect::<Result<_, _>>()?;
    values.try_into().map_err(|_| format!("{N} numbers are needed, with commas between them"))
}

/// Reads three numbers, or one that stands for all three.
pub fn one_or_three(text: &str) -> Result<[f64; 3], String> {
    if text.contains(',') { numbers(text) } else { numbers(text).map(|[all]| [all; 3]) }
}

fn sizes(text: &str) -> Result<[f64; 3], String> {
    let sizes = one_or_three(text)?;
    sizes.iter().all(|&size| size > 0.0).then_some(sizes).ok_or("a size must be above 0".into())
}

fn dims(text: &str) -> Result<[u32; 3], String> {
    let dims = numbers::<3>(text)?;
    let whole = dims.iter().all(|&side| side >= 1.0 && f64::from(side as u32) == side);
    whole.then(|| dims.map(|side| side as u32)).ok_or("each must be a whole number, from 1".into())
}

fn bounds(text: &str) -> Result<Bounds, String> {
    let [x0, y0, z0, x1, y1, z1] = numbers(text)?;
    Bounds::new([x0, y0, z0], [x1, y1, z1]).map_err(|error| error.to_string())
}
