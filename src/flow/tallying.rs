//! The piles of any source, counted by the values of some statistics.

use super::rows::{KindKnowledge, Rows};
use super::source::{Chunk, ChunkUse, Consumer, Source};
use super::systems;
use crate::base::error::Result;
use crate::base::simd::Backend;
use crate::base::sys::MemoryLimit;
use crate::jobs::Options;
use crate::pile::MAX_ORDER;
use crate::statistics::{Condition, CountRow, Question, Statistic, Tallier, Tally, Totals};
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
    let question = source.kind_knowledge().question(n, by, conditions)?;
    source.kind_knowledge().warn_of_range(n, conditions, options.monitor);
    Ok(tally_question(source, question, memory, options)?.with_order(n))
}

/// Like `tally`, for a question that has been checked.
pub(crate) fn tally_question(
    source: impl Source + Send,
    question: Question,
    memory: Option<u64>,
    options: &Options,
) -> Result<Tally> {
    let question = question.within(MemoryLimit::of_work(memory), false, 0)?;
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
        if kind_knowledge == KindKnowledge::Systems {
            counts.clear();
            return systems::tally(chunk, question, counts);
        }
        if question.n > MAX_ORDER {
            counts.clear();
            return chunk.each_large(&mut |row| {
                counts.extend(
                    row.checked_and_filtered(kind_knowledge, question, options.monitor)?
                        .map(|pile| question.row_of(|statistic| statistic.of_subject(&pile), 1)),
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
