//! Piles that a caller holds in memory, as rows of one byte a stamp. The Python package keeps its arrays so.

use crate::base::error::{Error, Result};
use crate::base::records::{Records, SLACK};
use crate::base::simd::Backend;
use crate::jobs::{Options, ordered};
use crate::pile::codec::{Codec, PIECE_BYTES};
use crate::pile::{Kind, MAX_ORDER, Pile};
use crate::statistics::{BLOCK, Columns, Condition, Conditions, Question, Sieve, Statistic};

/// The rows of one job.
const JOB_PILES: usize = 64 * BLOCK;

#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub struct Array<'a> {
    stamps: &'a [u8],
    n: usize,
    /// That of all the rows, if it is known. Closed meanders are checked all the same.
    kind: Option<Kind>,
}

impl<'a> Array<'a> {
    /// Whether each row is a pile is checked when it is read.
    pub fn new(stamps: &'a [u8], n: usize, kind: Option<Kind>) -> Result<Self> {
        if !(1..=MAX_ORDER).contains(&n) || !stamps.len().is_multiple_of(n) {
            return Err(Error::BadPile(format!("a pile has 1 to {MAX_ORDER} stamps, not {n}")));
        }
        Ok(Self { stamps, n, kind })
    }

    fn question(&self, by: &[Statistic], conditions: &[Condition]) -> Result<Question> {
        let question = Question::new(self.kind, self.n, by, Conditions::of(conditions, self.kind, self.n)?, Some(0))?;
        Ok(if self.kind == Some(Kind::ClosedMeanders) { question.doubting_closure() } else { question })
    }

    /// Calls `visit` with the number of a row, and with some checked rows from there on, which are followed by slack.
    fn each_piece(
        &self,
        rows: std::ops::Range<usize>,
        question: &Question,
        codec: &mut Codec,
        mut visit: impl FnMut(usize, &[u8], usize),
    ) -> Result<()> {
        let n = self.n;
        let most = PIECE_BYTES / n / BLOCK * BLOCK;
        let mut padded = Records::default();
        for first in rows.clone().step_by(most) {
            let count = most.min(rows.end - first);
            let mut piece = &self.stamps[first * n..];
            if piece.len() < count * n + SLACK {
                padded.clear();
                padded.push(&piece[..count * n]);
                piece = padded.padded();
            }
            let refusal = |nth: usize, cause| Error::BadPile(format!("row {}: {cause}", first + nth));
            if !codec.are_piles(piece, count) {
                for (nth, row) in piece.chunks_exact(n).take(count).enumerate() {
                    Pile::new(row).map_err(|cause| refusal(nth, cause))?;
                }
            }
            if let Some((nth, cause)) = question.first_unfit(&piece[..count * n]) {
                return Err(refusal(nth, cause));
            }
            visit(first, piece, count);
        }
        Ok(())
    }

    /// Fills `values`, which has one entry for each row, using every thread.
    pub fn measure(&self, statistic: Statistic, values: &mut [u64], options: &Options) -> Result<()> {
        let n = self.n;
        assert_eq!(values.len() * n, self.stamps.len(), "there is one value for each row");
        let question = self.question(&[statistic], &[])?;
        let backend = options.kernel.backend()?;
        let start = || Ok((Codec::new(n, backend), Columns::new(self.kind, n, backend)));
        let work = |(codec, columns): &mut (Codec, Columns), (job, values): (usize, &mut [u64]), (): &mut ()| {
            options.monitor.check()?;
            let start = job * JOB_PILES;
            let mut block = [0; BLOCK];
            self.each_piece(start..start + values.len(), &question, codec, |first, rows, count| {
                for (nth, values) in values[first - start..][..count].chunks_mut(BLOCK).enumerate() {
                    columns.load(&rows[nth * BLOCK * n..], values.len());
                    columns.measure(statistic, &mut block);
                    values.copy_from_slice(&block[..values.len()]);
                }
            })
        };
        ordered::run_all(ordered::window(), values.chunks_mut(JOB_PILES).enumerate(), start, work, |()| Ok(()))
    }

    /// Whether each row meets some conditions.
    pub fn verdicts(&self, conditions: &[Condition]) -> Result<Vec<bool>> {
        let n = self.n;
        let question = self.question(&[], conditions)?;
        let mut sieve = Sieve::new(question.conditions, self.kind, n, Backend::best());
        let mut verdicts = Vec::new();
        self.each_piece(0..self.stamps.len() / n, &question, &mut Codec::new(n, Backend::best()), |_, rows, count| {
            for first in (0..count).step_by(BLOCK) {
                let piles = BLOCK.min(count - first);
                let block = sieve.verdicts_of(&rows[first * n..], piles);
                verdicts.extend(block[..piles].iter().map(|&verdict| verdict == 1));
            }
        })?;
        Ok(verdicts)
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
