//! The piles of any source, counted by the values of some statistics.

use super::rows::{KindKnowledge, Rows};
use super::source::{Chunk, ChunkUse, Consumer, Source};
use crate::base::error::Result;
use crate::base::simd::Backend;
use crate::base::sys::MemoryLimit;
use crate::jobs::Options;
use crate::pile::MAX_ORDER;
use crate::statistics::{Condition, Conditions, CountRow, Question, Statistic, Tallier, Tally, Totals};
use std::ops::ControlFlow;

/// Tallies the piles that meet `conditions`. `memory` limits the size of the tally.
pub(crate) fn tally(
    mut source: impl Source + Send,
    by: &[Statistic],
    conditions: &[Condition],
    memory: Option<u64>,
    options: &Options,
) -> Result<Tally> {
    let Some(n) = source.order(options)? else { return Ok(Tally::new(by.to_vec(), 0)) };
    let kind = source.kind_knowledge().kind();
    let question = Question::new(kind, n, by, Conditions::of(conditions, kind, n)?)?.within(
        MemoryLimit::of_work(memory),
        false,
        0,
    )?;
    Condition::range_warning(conditions, n, None).inspect(|warning| options.monitor.warn(warning));
    let mut totals = Totals::new(&question);
    question.budget.run(|| tally_in_order(source, &question, options, &mut |_, rows| totals.add_rows(rows)))?;
    Ok(totals.to_tally())
}

/// Calls `take` for each chunk, in order, with the chunk's length and its counts.
pub(crate) fn tally_in_order(
    source: impl Source,
    question: &Question,
    options: &Options,
    take: &mut dyn FnMut(u64, &[CountRow]) -> Result<()>,
) -> Result<()> {
    let tallying =
        Tallying { question, kind_knowledge: source.kind_knowledge(), backend: options.kernel.backend()?, options };
    source.run(&tallying, take, options)
}

struct Tallying<'a> {
    question: &'a Question,
    kind_knowledge: KindKnowledge,
    backend: Backend,
    options: &'a Options<'a>,
}

impl<'a> Consumer for Tallying<'a> {
    /// The tallier is made when its thread gets a first chunk, because its size depends on the chunk's.
    type State = Option<Tallier<'a>>;
    type Claim = ();
    type Output = Vec<CountRow>;
    type Sink = dyn FnMut(u64, &[CountRow]) -> Result<()> + 'a;

    fn chunk_use(&self) -> ChunkUse<'_> {
        ChunkUse::Tally(self.question)
    }

    fn start(&self) -> Result<Self::State> {
        Ok(None)
    }

    fn claim(&self, _: u64) {}

    fn work(
        &self,
        tallier: &mut Self::State,
        chunk: &mut dyn Chunk,
        (): &mut (),
        counts: &mut Vec<CountRow>,
    ) -> Result<()> {
        let Self { question, kind_knowledge, backend, options } = *self;
        if question.n > MAX_ORDER {
            counts.clear();
            return chunk.each_large(&mut |row| {
                counts.extend(
                    row.checked_and_filtered(kind_knowledge, question, options.monitor)?
                        .map(|pile| question.row_of(&pile)),
                );
                Ok(())
            });
        }
        let tallier = tallier.get_or_insert_with(|| Tallier::new(question, chunk.room(1), backend));
        if !chunk.tally_directly(tallier)? {
            chunk.each_rows(&mut |rows: Rows| {
                rows.warn_if_unclosed(question, options.monitor);
                rows.visit_while_defined(question, |rows| {
                    tallier.add_piles(rows.stamps, rows.count);
                    Ok(())
                })
            })?;
        }
        tallier.empty_into(counts);
        Ok(())
    }

    fn take(&self, sink: &mut Self::Sink, counts: &mut Vec<CountRow>, length: u64) -> Result<ControlFlow<()>> {
        sink(length, counts).map(ControlFlow::Continue)
    }
}
