//! Encodes rows of stamps as the bytes of a stream, in any style, and optionally as their inverses.

use super::rows::{KindKnowledge, LargeRow, Rows};
use super::style::Style;
use super::table::{TableWriter, ValueColumns};
use crate::base::error::{Error, Result};
use crate::base::records::Records;
use crate::pile::codec::Codec;
use crate::pile::{Encoding, Kind, MAX_ORDER, Pile, Step, closed};
use crate::statistics::{BLOCK, Condition, MeasuredPile, Question};
use rustc_hash::FxHashSet;

const NO_STEP: &str = "is not one step from the one before it";

/// How each pile of a stream is written.
#[derive(Clone, Copy)]
pub(crate) struct Form {
    pub style: Style,
    pub is_inverse: bool,
    pub value_columns: ValueColumns,
    /// Whether `Style::Bytes` writes a large pile as little-endian `u32`s. Otherwise it refuses large piles.
    pub(super) has_wide_stamps: bool,
}

/// Consecutive piles that one thread has encoded for an output: one *piece* of the stream.
#[derive(Default)]
pub(crate) struct EncodedPiles {
    pub records: Records,
    pub(super) piles: u64,
    pub(super) ends: Option<MoveEndpoints>,
    inverses: Records,
    /// The lines of a block, before their values are appended.
    bare: Records,
}

/// The first and last piles of a piece in the style `Moves`. Its records omit the step from the previous piece.
pub(super) struct MoveEndpoints {
    pub first: Pile,
    pub last: Pile,
    /// The error to report if no step leads from the previous piece to `first`.
    pub gap: Error,
}

impl Form {
    pub fn plain(style: Style) -> Self {
        Self { style, is_inverse: false, value_columns: ValueColumns::NOTHING, has_wide_stamps: false }
    }

    /// Returns the most bytes that one pile of order `n` can take.
    pub fn most_bytes(self, n: usize) -> usize {
        self.style.most_bytes(n) + self.value_columns.most_bytes(n)
    }

    /// Returns the header line of a table of values, or an empty string for any other stream.
    pub fn header(self) -> String {
        match self.style {
            _ if self.value_columns.is_empty() => String::new(),
            Style::Arches => self.value_columns.header("arches"),
            Style::Text | Style::Bytes | Style::Packed | Style::Moves => {
                self.value_columns.header(if self.is_inverse { "inverse" } else { "pile" })
            }
        }
    }

    /// Returns the columns and conditions as a `Question`. Fails if they, or the style, do not suit these piles.
    pub fn question(self, kind_knowledge: KindKnowledge, n: usize, conditions: &[Condition]) -> Result<Question> {
        if n > MAX_ORDER && !self.style.is_a_line_per_pile() && !self.has_wide_stamps {
            return Err(Error::OutOfReach(format!(
                "the format {} is only for piles of up to {MAX_ORDER} stamps, and these have {n}; choose text or arches",
                self.style
            )));
        }
        kind_knowledge.question(n, &Vec::from_iter(self.value_columns.statistics()), conditions)
    }

    /// Refuses settings that conflict. A filter may leave only closed meanders, so for filtered piles, as for piles of
    /// unknown kind, the caller must check each pile for `Style::Arches`.
    pub fn check(self, kind_knowledge: KindKnowledge, is_filtered: bool) -> Result<()> {
        if kind_knowledge == KindKnowledge::Systems {
            let reason = match self.style {
                _ if self.is_inverse => "they have no inverse",
                _ if self.value_columns.has_rank() => "they have no rank",
                Style::Text | Style::Arches => return Ok(()),
                Style::Bytes | Style::Packed | Style::Moves => "they are written only as arches",
            };
            return Err(Error::Invalid(format!("systems are not permutations, so {reason}")));
        }
        match (self.style, kind_knowledge.kind().filter(|_| !is_filtered)) {
            (style, _) if !style.is_a_line_per_pile() && !self.value_columns.is_empty() => Err(Error::Invalid(
                format!("the format {} cannot have columns of values; choose text or arches", self.style),
            )),
            (Style::Moves | Style::Arches, _) if self.is_inverse => Err(Error::Invalid(format!(
                "inverses cannot be written as {}; choose text, bytes or packed",
                self.style
            ))),
            (Style::Arches, Some(kind)) if !kind.is_closed() => {
                Err(Error::Invalid(format!("only closed-meanders can be written as arches, and these are {kind}")))
            }
            (Style::Text | Style::Bytes | Style::Packed | Style::Moves | Style::Arches, _) => Ok(()),
        }
    }

    /// The encoding, if an expander can write this form by itself.
    pub fn direct_encoding(self) -> Option<Encoding> {
        self.style.encoding().filter(|_| !self.is_inverse && self.value_columns.is_empty())
    }

    /// Appends one pile, without the fast encoders. For moves, the pile must be one step from `before`.
    /// `rank` is needed if the form has that column.
    pub fn write_plainly(
        &self,
        kind: Kind,
        before: Option<&Pile>,
        pile: &Pile,
        rank: Option<u128>,
        out: &mut Vec<u8>,
    ) -> Result<()> {
        let shown = if self.is_inverse { &pile.inverse() } else { pile };
        match self.style {
            Style::Text => Encoding::Text.encode(shown, out),
            Style::Bytes => Encoding::Bytes.encode(shown, out),
            Style::Packed => Encoding::Packed.encode(shown, out),
            Style::Arches => out.extend(format!("{}\n", pile.to_arches()?).bytes()),
            Style::Moves => {
                out.extend(line_for(before, pile).ok_or_else(|| Error::BadPile(format!("{pile} {NO_STEP}")))?.bytes())
            }
        }
        if !self.value_columns.is_empty() {
            let measured = MeasuredPile::new(pile, kind.is_closed());
            self.value_columns.add_values(pile.len(), rank, |statistic| statistic.of_subject(&measured), out);
        }
        Ok(())
    }
}

/// Returns a pile's line in the style `Moves`, or None if it is not one step from `before`.
pub(super) fn line_for(before: Option<&Pile>, pile: &Pile) -> Option<String> {
    match before {
        None => Some(format!("{pile}\n")),
        Some(before) => Step::between(before, pile).map(|step| format!("{step}\n")),
    }
}

impl EncodedPiles {
    pub(super) fn reset(&mut self, bytes: usize) -> Result<()> {
        self.piles = 0;
        self.ends = None;
        self.records.reset(bytes)
    }

    /// Appends a large pile, of which `measured` is a copy. `Form::question` must have accepted its order.
    pub(super) fn add_large(
        &mut self,
        form: &Form,
        LargeRow { pile, refusal, .. }: LargeRow,
        measured: &MeasuredPile,
    ) -> Result<()> {
        let inverse = form.is_inverse.then(|| pile.inverse());
        let shown = inverse.as_ref().unwrap_or(pile);
        let mut record = Vec::new();
        match form.style {
            Style::Text => shown.write_text(&mut record),
            Style::Bytes => record.extend(shown.iter().flat_map(|stamp| stamp.to_le_bytes())),
            Style::Arches => match pile.fault(Kind::ClosedMeanders) {
                Some(fault) => return Err(refusal(format!("has no words of arches, because it is {fault}"))),
                None => record = pile.to_arches()?.into_bytes(),
            },
            Style::Packed | Style::Moves => unreachable!("`Form::question` refuses large piles in these styles"),
        }
        if form.style.is_a_line_per_pile() {
            record.push(b'\n');
            form.value_columns.add_values(pile.len(), None, |statistic| statistic.of_subject(measured), &mut record);
        }
        self.records.push(&record);
        self.piles += 1;
        Ok(())
    }

    /// Splits the records of `piles` piles. Only values make their lengths differ. This does not work for `Moves`.
    fn split<'a>(records: &'a [u8], piles: u64, form: &Form) -> Vec<&'a [u8]> {
        match form.value_columns.is_empty() {
            true => records.chunks((records.len() / piles.max(1) as usize).max(1)).collect(),
            false => records.split_inclusive(|&byte| byte == b'\n').collect(),
        }
    }

    /// Keeps only the first `piles` piles.
    pub(super) fn truncate(&mut self, piles: u64, form: &Form) {
        let bytes = Self::split(&self.records, self.piles, form)[..piles as usize].iter().map(|it| it.len()).sum();
        self.piles = piles;
        self.records.truncate(bytes);
    }

    /// Removes the piles whose records are in `seen`, and adds the others to it.
    pub(super) fn drop_repeats(&mut self, seen: &mut FxHashSet<Box<[u8]>>, form: &Form) {
        let all = self.records.to_vec();
        let records = Self::split(&all, self.piles, form);
        self.records.clear();
        self.piles = 0;
        for record in records.into_iter().filter(|&record| !seen.contains(record) && seen.insert(record.into())) {
            self.records.push(record);
            self.piles += 1;
        }
    }

    /// Appends rows. For arches they must be closed meanders, and a form with values needs `table`.
    pub(super) fn add_rows(
        &mut self,
        form: &Form,
        codec: &mut Codec,
        table: Option<&mut TableWriter>,
        rows: Rows,
    ) -> Result<()> {
        match table {
            _ if form.style == Style::Moves => self.add_steps(codec, rows)?,
            None => write_records(form, codec, rows, &mut self.inverses, &mut self.records),
            Some(table) => {
                for first in (0..rows.count).step_by(BLOCK) {
                    let block =
                        Rows { stamps: &rows.stamps[first * rows.n..], count: BLOCK.min(rows.count - first), ..rows };
                    self.bare.clear();
                    write_records(form, codec, block, &mut self.inverses, &mut self.bare);
                    table.add_block(block.stamps, block.count, &self.bare, &mut self.records);
                }
            }
        }
        self.piles += rows.count as u64;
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
            None => self.ends = Some(MoveEndpoints { first, last, gap: no_step(0) }),
        }
        codec.write_steps(stamps, count, &mut self.records).map_err(no_step)
    }
}

/// Encodes rows in any style except `Moves`.
fn write_records(form: &Form, codec: &mut Codec, rows: Rows, inverses: &mut Records, out: &mut Records) {
    let Rows { stamps, count, n, .. } = rows;
    let mut encode = |encoding| {
        if form.is_inverse {
            inverses.clear();
            invert(rows.as_bytes(), n, inverses.extend(count * n));
        }
        codec.encode(encoding, if form.is_inverse { inverses.padded() } else { stamps }, count, out);
    };
    match form.style {
        Style::Text => encode(Encoding::Text),
        Style::Bytes => encode(Encoding::Bytes),
        Style::Packed => encode(Encoding::Packed),
        Style::Moves => unreachable!("`EncodedPiles::add_steps` writes moves"),
        Style::Arches => {
            let line_bytes = closed::arches_bytes(n);
            let lines = out.extend(count * line_bytes).chunks_exact_mut(line_bytes);
            for (row, line) in rows.as_bytes().chunks_exact(n).zip(lines) {
                closed::write_arches(row, line);
            }
        }
    }
}

/// Writes the inverse of each row to `inverses`. The rows must be permutations.
pub(super) fn invert(rows: &[u8], n: usize, inverses: &mut [u8]) {
    for (row, inverse) in rows.chunks_exact(n).zip(inverses.chunks_exact_mut(n)) {
        for (place, &stamp) in (1..).zip(row) {
            inverse[usize::from(stamp) - 1] = place;
        }
    }
}
