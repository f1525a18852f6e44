//! OBJ with a quad, wound outward, for each face between a set voxel and an empty one.
//! Neighbouring quads of one colour share their vertices.

use std::collections::HashMap;
use std::fs::File;
use std::io::{BufWriter, Write};

use super::palette::display_color;
use super::writer::{Encoder, VolumeKind};
use super::{blocks, for_each_occupied, set_bits};
use crate::io::Outcome;
use crate::{Attribute, Grid, Volume};

pub(super) struct Writer {
    grid: Grid,
    attribute: Option<Attribute>,
    /// The text of each plane's coordinate, along each axis.
    planes: [Vec<String>; 3],
    /// A layer's faces are written once the layer above it is known.
    below: Vec<u32>,
    held: Option<Layer>,
    /// The index of each corner, with its colour, that faces to come may still use.
    vertices: HashMap<([u32; 3], u32), u64>,
    vertex_count: u64,
}

struct Layer {
    index: u32,
    words: Vec<u32>,
    values: Vec<u32>,
}

impl Writer {
    pub fn new(grid: &Grid, kind: VolumeKind) -> Self {
        let planes = std::array::from_fn(|a| {
            // Enough decimals for a millionth of a voxel.
            let decimals = (6.0 - grid.voxel_size()[a].log10().floor()).max(1.0) as usize;
            let text = |i: u32| format!("{:.decimals$}", grid.to_world([f64::from(i); 3])[a]);
            (0..=grid.dims()[a])
                .map(|i| text(i).trim_end_matches('0').trim_end_matches('.').into())
                .collect()
        });
        let (below, vertices) = (Vec::new(), HashMap::new());
        Self {
            grid: *grid,
            attribute: kind.attribute(),
            planes,
            below,
            held: None,
            vertices,
            vertex_count: 0,
        }
    }

    /// Writes the held layer, given the words above it; none at the top.
    fn release(&mut self, out: &mut impl Write, above: &[u32]) -> Outcome<()> {
        let Some(Layer { index, words, values }) = self.held.take() else { return Ok(()) };
        let [nx, ny, _] = self.grid.dims().map(|d| d as usize);
        let mut occupied = Vec::new();
        for_each_occupied(&words, |place, _| occupied.push(place));
        let mut before = 0;
        for place in occupied {
            let (word, x, y) = (words[place], place % nx, place / nx);
            let beside = |exists: bool, step: isize| {
                if exists { words[place.wrapping_add_signed(step)] } else { 0 }
            };
            let neighbours = [
                beside(x > 0, -1),
                beside(x + 1 < nx, 1),
                beside(y > 0, -(nx as isize)),
                beside(y + 1 < ny, nx as isize),
                word << 1 | self.below.get(place).map_or(0, |below| below >> 31),
                word >> 1 | above.get(place).map_or(0, |above| above << 31),
            ];
            for (side, neighbour) in neighbours.into_iter().enumerate() {
                for bit in set_bits(word & !neighbour) {
                    let rank = before + (word & !(u32::MAX << bit)).count_ones() as usize;
                    let color = self
                        .attribute
                        .map_or(0, |attribute| display_color(attribute, values[rank]));
                    self.quad(out, [x as u32, y as u32, index * 32 + bit], side, color)?;
                }
            }
            before += word.count_ones() as usize;
        }
        self.vertices.retain(|(corner, _), _| corner[2] == (index + 1) * 32);
        self.below = words;
        Ok(())
    }

    /// `side` is 2 · axis for a voxel's lower face, and one more for its upper.
    fn quad(
        &mut self,
        out: &mut impl Write,
        voxel: [u32; 3],
        side: usize,
        color: u32,
    ) -> Outcome<()> {
        let (axis, upper) = (side / 2, side as u32 % 2);
        let mut indices = [0; 4];
        for (index, [u, v]) in
            indices.iter_mut().zip([[0, 0], [upper, 1 - upper], [1, 1], [1 - upper, upper]])
        {
            let mut corner = voxel;
            corner[axis] += upper;
            corner[(axis + 1) % 3] += u;
            corner[(axis + 2) % 3] += v;
            *index = *self.vertices.entry((corner, color)).or_insert(self.vertex_count + 1);
            if *index > self.vertex_count {
                self.vertex_count += 1;
                let [x, y, z] = [0, 1, 2].map(|a| &self.planes[a][corner[a] as usize]);
                write!(out, "v {x} {y} {z}")?;
                for channel in color.to_le_bytes().into_iter().take(if self.attribute.is_some() {
                    3
                } else {
                    0
                }) {
                    write!(out, " {:.4}", f32::from(channel) / 255.0)?;
                }
                writeln!(out)?;
            }
        }
        let [a, b, c, d] = indices;
        Ok(writeln!(out, "f {a} {b} {c} {d}")?)
    }
}

impl Encoder for Writer {
    fn header(&self) -> Vec<u8> {
        format!("# {}\n", self.grid).into()
    }

    fn slab(&mut self, file: &mut File, slab: &Volume, offset: u32) -> Outcome<()> {
        let mut out = BufWriter::with_capacity(1 << 18, file);
        for layer in blocks(slab, usize::MAX) {
            self.release(&mut out, layer.words)?;
            self.held = Some(Layer {
                index: offset / 32 + layer.layer,
                words: layer.words.into(),
                values: layer.values.into(),
            });
        }
        Ok(out.flush()?)
    }

    fn finish(&mut self, file: &mut File) -> Outcome<()> {
        let mut out = BufWriter::with_capacity(1 << 18, file);
        self.release(&mut out, &[])?;
        Ok(out.flush()?)
    }
}
