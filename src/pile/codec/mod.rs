//! Converts many piles at a time between encodings. `pile::Encoding` and `Step` are the plain reference code.
//!
//! Piles are passed as *rows*: one byte per stamp, in a slice with `SLACK` spare bytes after the last row, so that
//! every row can be loaded as whole vectors.

mod definitions;
mod moves;
mod packing;
mod pair;
mod permutations;
mod steps;
#[cfg(test)]
mod tests;
mod text;
mod unpacking;

use crate::base::records::Records;
use crate::base::simd::{Backend, Simd, Vector, with_simd};
use crate::pile::Encoding;
pub(crate) use moves::StepCounts;
use text::{Pairs, WideSpeller};
use unpacking::WideUnpacker;

/// The bytes of rows to process at a time, so that they stay in the first-level cache between passes.
pub(crate) const PIECE_BYTES: usize = 16 << 10;

pub(crate) struct Codec {
    backend: Backend,
    n: usize,
    pairs: Option<Box<Pairs>>,
    speller: Option<Box<WideSpeller>>,
    unpacker: WideUnpacker,
    stamp_places: Vec<Vector>,
}

/// Runs a body with `$simd` enabled, and with `$width` the narrowest of 32 and 64 that holds a row.
macro_rules! for_width {
    ($codec:expr, $simd:ident, $width:ident => $body:expr) => {
        with_simd!($codec.backend, $simd => if $codec.n <= 32 {
            const $width: usize = 32;
            $simd.enable(#[inline(always)] move || $body)
        } else {
            const $width: usize = 64;
            $simd.enable(#[inline(always)] move || $body)
        })
    };
}

use for_width;

impl Codec {
    pub fn new(n: usize, backend: Backend) -> Self {
        Self {
            backend,
            n,
            pairs: None,
            speller: None,
            unpacker: WideUnpacker::new(n),
            stamp_places: permutations::stamp_places(n),
        }
    }

    pub fn n(&self) -> usize {
        self.n
    }

    /// Appends the records of `count` rows, which must be valid piles.
    pub fn encode(&mut self, encoding: Encoding, rows: &[u8], count: usize, out: &mut Records) {
        let n = self.n;
        let record_bytes = encoding.record_bytes(self.n);
        match encoding {
            Encoding::Bytes => out.push(&rows[..count * n]),
            Encoding::Text => {
                let lines = out.extend(count * record_bytes);
                with_simd!(self.backend, simd => match (simd.wide(), simd.shuffles()) {
                    (Some(wide), _) => {
                        let speller = self.speller.get_or_insert_with(|| WideSpeller::new(n));
                        simd.enable(#[inline(always)] move || speller.write(wide, rows, count, lines))
                    }
                    (None, Some(shuffles)) => {
                        simd.enable(#[inline(always)] move || text::write_by_eights(simd, shuffles, n, rows, count, lines))
                    }
                    (None, None) => self.pairs.get_or_insert_with(Pairs::new).write(n, rows, count, lines),
                })
            }
            Encoding::Packed => packing::pack(n, rows, count, out.extend(count * record_bytes)),
        }
    }
}
