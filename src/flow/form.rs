//! From rows of stamps to the bytes of a stream, in any style, and perhaps inverted.

use super::output::Style;
use crate::base::error::{Error, Result};
use crate::base::records::Records;
use crate::pile::codec::Codec;
use crate::pile::{Encoding, Kind, Pile, Step, closed};

/// How each pile of a stream is written.
#[derive(Clone, Copy)]
pub(crate) struct Form {
    pub style: Style,
    pub is_inverse: bool,
}

/// Consecutive piles, as one thread has prepared them for an output.
#[derive(Default)]
pub(crate) struct Piece {
    pub records: Records,
    /// For moves: the first pile and the last. The records then lack the step to the first.
    pub(super) ends: Option<[Pile; 2]>,
    inverses: Records,
}

impl Form {
    /// Refuses what cannot be written. With no kind, the piles must be checked one by one for `Style::Arches`.
    pub fn check(self, kind: Option<Kind>) -> Result<()> {
        match (self.style, kind) {
            (Style::Moves | Style::Arches, _) if self.is_inverse => Err(Error::Invalid(format!(
                "inverses cannot be written as {}; choose text, bytes or packed",
                self.style
            ))),
            (Style::Arches, Some(kind)) if kind != Kind::ClosedMeanders => {
                Err(Error::Invalid(format!("only closed-meanders can be written as arches, and these are {kind}")))
            }
            _ => Ok(()),
        }
    }

    /// The encoding, if an expander can write this form by itself.
    pub fn direct_encoding(self) -> Option<Encoding> {
        self.style.encoding().filter(|_| !self.is_inverse)
    }

    /// The plain way to append a pile. Returns false if no step leads to it from the pile before.
    pub fn write_plainly(self, before: Option<&Pile>, pile: &Pile, out: &mut Vec<u8>) -> Result<bool> {
        match self.style.encoding() {
            Some(encoding) => encoding.encode(&if self.is_inverse { pile.inverse() } else { *pile }, out),
            None if self.style == Style::Arches => out.extend(format!("{}\n", pile.to_arches()?).bytes()),
            None => match line_for(before, pile) {
                Some(line) => out.extend(line.bytes()),
                None => return Ok(false),
            },
        }
        Ok(true)
    }
}

/// The line that gives a pile in the style of moves, unless no step leads to it.
pub(super) fn line_for(before: Option<&Pile>, pile: &Pile) -> Option<String> {
    match before {
        None => Some(format!("{pile}\n")),
        Some(before) => Step::between(before, pile).map(|step| format!("{step}\n")),
    }
}

impl Piece {
    pub fn reset(&mut self, bytes: usize) -> Result<()> {
        self.ends = None;
        self.records.reset(bytes)
    }

    /// Adds `count` rows, which are followed by slack. For moves, it fails with the number of a row that has no step.
    pub fn add_rows(&mut self, form: Form, codec: &mut Codec, rows: &[u8], count: usize) -> Result<(), usize> {
        let n = codec.n();
        match form.style.encoding() {
            Some(encoding) if form.is_inverse => {
                self.inverses.clear();
                invert(&rows[..count * n], n, self.inverses.extend(count * n));
                codec.encode(encoding, self.inverses.padded(), count, &mut self.records);
            }
            Some(encoding) => codec.encode(encoding, rows, count, &mut self.records),
            None if form.style == Style::Arches => {
                let line_bytes = closed::arches_bytes(n);
                let lines = self.records.extend(count * line_bytes).chunks_exact_mut(line_bytes);
                for (row, line) in rows.chunks_exact(n).zip(lines).take(count) {
                    closed::write_arches(row, line);
                }
            }
            None => return self.add_steps(codec, rows, count),
        }
        Ok(())
    }

    fn add_steps(&mut self, codec: &Codec, rows: &[u8], count: usize) -> Result<(), usize> {
        let n = codec.n();
        let Some(last) = count.checked_sub(1) else { return Ok(()) };
        let [first, last] = [0, last].map(|nth| Pile::trusted(&rows[nth * n..][..n]));
        let [start, _] = match self.ends {
            Some(ends) => {
                self.records.push(line_for(Some(&ends[1]), &first).ok_or(0usize)?.as_bytes());
                ends
            }
            None => [first; 2],
        };
        self.ends = Some([start, last]);
        codec.write_steps(rows, count, &mut self.records)
    }
}

/// The rows must be piles.
pub(super) fn invert(rows: &[u8], n: usize, inverses: &mut [u8]) {
    for (row, inverse) in rows.chunks_exact(n).zip(inverses.chunks_exact_mut(n)) {
        for (place, &stamp) in (1..).zip(row) {
            inverse[usize::from(stamp) - 1] = place;
        }
    }
}
