//! Piles in a caller's memory, such as a Python array: rows of one byte per stamp, or four for large piles.

use super::filling;
use super::output::Output;
use super::rows::{KindKnowledge, LargeRow, Rows, Visit, VisitLarge};
use super::sending::send;
use super::source::{Chunk, Consumer, Source, run_chunks};
use super::style::Style;
use super::table::TableColumn;
use super::tallying::tally;
use crate::base::error::{Error, Result};
use crate::base::records::{Records, SLACK};
use crate::base::simd::Backend;
use crate::jobs::Options;
use crate::pile::codec::{Codec, PIECE_BYTES};
use crate::pile::{Kind, LargePile, MAX_LARGE_ORDER, MAX_ORDER, Pile};
use crate::statistics::{BLOCK, Columns, Condition, Statistic, Tally};
use std::ops::Range;

/// The number of rows in one job.
const JOB_PILES: usize = 64 * BLOCK;

/// Borrowed rows of stamps, as a source of piles.
#[derive(Clone, Copy, Debug)]
pub struct Array<'a> {
    /// One of these two is empty.
    stamps: &'a [u8],
    large_stamps: &'a [u32],
    n: usize,
    kind_knowledge: KindKnowledge,
}

struct ArrayChunk<'a> {
    array: Array<'a>,
    rows: Range<usize>,
    backend: Backend,
}

impl Chunk for ArrayChunk<'_> {
    fn each_rows(&mut self, visit: Visit) -> Result<()> {
        let Array { stamps, n, kind_knowledge, .. } = self.array;
        let codec = &Codec::new(n, self.backend);
        let most = PIECE_BYTES / n / BLOCK * BLOCK;
        let mut padded = Records::default();
        for first in self.rows.clone().step_by(most) {
            let count = most.min(self.rows.end - first);
            let mut stamps = &stamps[first * n..];
            if stamps.len() < count * n + SLACK {
                padded.clear();
                padded.push(&stamps[..count * n]);
                stamps = padded.padded();
            }
            if !codec.are_piles(stamps, count) {
                for (index, row) in (first..).zip(stamps.chunks_exact(n).take(count)) {
                    Pile::new(row).map_err(|cause| Error::BadPile(format!("row {index}: {cause}")))?;
                }
            }
            let refusal = &|nth, cause| Error::BadPile(format!("row {}: it {cause}", first + nth));
            kind_knowledge.pass_on(Rows { stamps, count, n, are_first: first == 0, refusal }, codec, visit)?;
        }
        Ok(())
    }

    fn each_large(&mut self, visit: VisitLarge) -> Result<()> {
        let Array { large_stamps, n, .. } = self.array;
        self.rows.clone().try_for_each(|index| {
            let pile = &LargePile::new(large_stamps[index * n..][..n].to_vec())
                .map_err(|cause| Error::BadPile(format!("row {index}: {cause}")))?;
            let refusal = &|cause| Error::BadPile(format!("row {index}: it {cause}"));
            visit(LargeRow { pile, is_first: index == 0, refusal })
        })
    }

    fn room(&self, pile_bytes: usize) -> usize {
        JOB_PILES * pile_bytes
    }
}

impl Source for Array<'_> {
    fn kind_knowledge(&self) -> KindKnowledge {
        self.kind_knowledge
    }

    fn order(&mut self, _: &Options) -> Result<Option<usize>> {
        Ok(Some(self.n))
    }

    fn run<C: Consumer>(self, consumer: &C, sink: &mut C::Sink, options: &Options) -> Result<()> {
        let len = (self.stamps.len() + self.large_stamps.len()) / self.n;
        let job_piles = if self.n > MAX_ORDER { JOB_PILES.div_ceil(self.n) } else { JOB_PILES };
        let backend = options.kernel.backend()?;
        let chunks = (0..len).step_by(job_piles).map(|first| {
            let length = job_piles.min(len - first);
            (ArrayChunk { array: self, rows: first..first + length, backend }, length as u64)
        });
        run_chunks(chunks, consumer, sink, options)
    }
}

fn kind_knowledge_of(kind: Option<Kind>) -> KindKnowledge {
    match kind {
        Some(kind) if kind.is_closed() => KindKnowledge::SaidClosed,
        Some(kind) => KindKnowledge::Known(kind),
        None => KindKnowledge::Unknown,
    }
}

impl<'a> Array<'a> {
    /// Borrows rows of `n` stamps. Each is checked when read: as a permutation, and as closed if `kind` is closed.
    pub fn new(stamps: &'a [u8], n: usize, kind: Option<Kind>) -> Result<Self> {
        if !(1..=MAX_ORDER).contains(&n) || !stamps.len().is_multiple_of(n) {
            return Err(Error::BadPile(format!("a pile has 1 to {MAX_ORDER} stamps, not {n}")));
        }
        Ok(Self { stamps, large_stamps: &[], n, kind_knowledge: kind_knowledge_of(kind) })
    }

    /// Like `new`, for rows of more than 64 stamps. Such an array cannot be inverted or transposed.
    pub fn of_large(large_stamps: &'a [u32], n: usize, kind: Option<Kind>) -> Result<Self> {
        if !(MAX_ORDER + 1..=MAX_LARGE_ORDER).contains(&n) || !large_stamps.len().is_multiple_of(n) {
            return Err(Error::BadPile(format!("a pile has 1 to {MAX_LARGE_ORDER} stamps, not {n}")));
        }
        Ok(Self { stamps: &[], large_stamps, n, kind_knowledge: kind_knowledge_of(kind) })
    }

    /// Tallies the rows that meet `conditions`, like [`Listing::tally`](crate::Listing::tally).
    pub fn tally(&self, by: &[Statistic], conditions: &[Condition], options: &Options) -> Result<Tally> {
        tally(*self, by, conditions, None, options)
    }

    /// Fills `values` with the statistic of each row, using every thread.
    pub fn measure(&self, statistic: Statistic, values: &mut [u64], options: &Options) -> Result<()> {
        filling::measure(*self, statistic, values, options)
    }

    /// Fills `verdicts` with whether each row meets `conditions`, using every thread.
    pub fn judge(&self, conditions: &[Condition], verdicts: &mut [bool], options: &Options) -> Result<()> {
        filling::judge(*self, conditions, verdicts, options)
    }

    /// Fills `verdicts` with whether each row is of `kind`, using every thread.
    pub fn test_kind(&self, kind: Kind, verdicts: &mut [bool], options: &Options) -> Result<()> {
        filling::test_kind(*self, kind, verdicts, options)
    }

    /// Returns each row's value in a column of ranks, using every thread.
    pub fn ranks(&self, column: TableColumn, options: &Options) -> Result<Vec<u128>> {
        let mut ranks = vec![0; self.stamps.len() / self.n];
        filling::rank(*self, column, &mut ranks, options).map(|()| ranks)
    }

    /// Writes the rows, like [`Listing::send`](crate::Listing::send).
    pub fn send(&self, style: Style, out: &mut Output, options: &Options) -> Result<u64> {
        send(*self, &[], None, style, out, options)
    }

    /// Fills `out` with the inverse of each row. The rows must be piles.
    pub fn invert(&self, out: &mut [u8]) {
        super::form::invert(self.stamps, self.n, out);
    }

    /// Fills `out` with the first stamp of every row, then the second, and so on.
    pub fn transpose(&self, out: &mut [u8]) {
        assert_eq!(out.len(), self.stamps.len(), "a transpose has as many entries");
        let piles = self.stamps.len() / self.n;
        let mut columns = Columns::new(None, self.n, Backend::best());
        for first in (0..piles).step_by(BLOCK) {
            let count = BLOCK.min(piles - first);
            columns.load(&self.stamps[first * self.n..], count);
            for (place, column) in (1..).zip(out.chunks_exact_mut(piles)) {
                column[first..][..count].copy_from_slice(&columns.stamp_at(place)[..count]);
            }
        }
    }
}
