//! From rows of stamps to the bytes of a stream, in any style, and perhaps inverted.

use super::rows::Rows;
use super::style::Style;
use crate::base::error::{Error, Result};
use crate::base::records::Records;
use crate::pile::codec::Codec;
use crate::pile::{Encoding, Kind, Pile, Step, closed};

const NO_STEP: &str = "is not one step from the one before it";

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
    pub(super) piles: u64,
    pub(super) ends: Option<Ends>,
    inverses: Records,
}

/// For a piece of moves, whose records lack the step to its first pile.
pub(super) struct Ends {
    pub first: Pile,
    pub last: Pile,
    /// The error, should there be no such step.
    pub gap: Error,
}

impl Form {
    /// Refuses what cannot be written. With no kind, the piles must be checked one by one for `Style::Arches`.
    pub fn check(self, kind: Option<Kind>) -> Result<()> {
        match (self.style, kind) {
            (Style::Moves | Style::Arches, _) if self.is_inverse => Err(Error::Invalid(format!(
                "inverses cannot be written as {}; choose text, bytes or packed",
                self.style
            ))),
            (Style::Arches, Some(kind)) if !kind.is_closed() => {
                Err(Error::Invalid(format!("only closed-meanders can be written as arches, and these are {kind}")))
            }
            _ => Ok(()),
        }
    }

    /// The encoding, if an expander can write this form by itself.
    pub fn direct_encoding(self) -> Option<Encoding> {
        self.style.encoding().filter(|_| !self.is_inverse)
    }

    /// The plain way to append a pile. For moves, a step must lead to it from the pile before.
    pub fn write_plainly(self, before: Option<&Pile>, pile: &Pile, out: &mut Vec<u8>) -> Result<()> {
        match self.style.encoding() {
            Some(encoding) => encoding.encode(&if self.is_inverse { pile.inverse() } else { *pile }, out),
            None if self.style == Style::Arches => out.extend(format!("{}\n", pile.to_arches()?).bytes()),
            None => {
                out.extend(line_for(before, pile).ok_or_else(|| Error::BadPile(format!("{pile} {NO_STEP}")))?.bytes())
            }
        }
        Ok(())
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
    pub(super) fn reset(&mut self, bytes: usize) -> Result<()> {
        self.piles = 0;
        self.ends = None;
        self.records.reset(bytes)
    }

    /// For records that all have one size.
    pub(super) fn truncate(&mut self, piles: u64, pile_bytes: usize) {
        self.piles = piles;
        self.records.truncate(piles as usize * pile_bytes);
    }

    /// For arches, the rows must be closed meanders.
    pub(super) fn add_rows(&mut self, form: Form, codec: &mut Codec, rows: Rows) -> Result<()> {
        let Rows { stamps, count, n, .. } = rows;
        match form.style.encoding() {
            Some(encoding) if form.is_inverse => {
                self.inverses.clear();
                invert(rows.as_bytes(), n, self.inverses.extend(count * n));
                codec.encode(encoding, self.inverses.padded(), count, &mut self.records);
            }
            Some(encoding) => codec.encode(encoding, stamps, count, &mut self.records),
            None if form.style == Style::Arches => {
                let line_bytes = closed::arches_bytes(n);
                let lines = self.records.extend(count * line_bytes).chunks_exact_mut(line_bytes);
                for (row, line) in rows.as_bytes().chunks_exact(n).zip(lines) {
                    closed::write_arches(row, line);
                }
            }
            None => self.add_steps(codec, rows)?,
        }
        self.piles += count as u64;
        Ok(())
    }

    fn add_steps(&mut self, codec: &Codec, Rows { stamps, count, n, refusal, .. }: Rows) -> Result<()> {
        let Some(last) = count.checked_sub(1) else { return Ok(()) };
        let [first, last] = [0, last].map(|nth| Pile::trusted(&stamps[nth * n..][..n]));
        let no_step = |nth| refusal(nth, NO_STEP.into());
        match &mut self.ends {
            Some(ends) => {
                self.records.push(line_for(Some(&ends.last), &first).ok_or_else(|| no_step(0))?.as_bytes());
                ends.last = last;
            }
            None => self.ends = Some(Ends { first, last, gap: no_step(0) }),
        }
        codec.write_steps(stamps, count, &mut self.records).map_err(no_step)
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
