//! The traits that connect sources of piles to their consumers.

use super::form::Form;
use super::rows::{KindKnowledge, Visit, VisitLarge};
use crate::base::error::{Error, Result};
use crate::base::records::Records;
use crate::jobs::{Options, ordered};
use crate::pile::Encoding;
use crate::statistics::{Question, Tallier};
use std::ops::ControlFlow;

/// What the consumer will do with the piles. A source chooses the size of its chunks from this.
#[derive(Clone, Copy)]
pub(crate) enum ChunkUse<'a> {
    Stream(&'a Form),
    Tally(&'a Question),
    Rows,
}

/// Piles of one order, in a fixed sequence.
pub(crate) trait Source: Sized {
    fn kind_knowledge(&self) -> KindKnowledge;

    /// Returns the number of stamps in each pile, or None for an empty text.
    fn order(&mut self, options: &Options) -> Result<Option<usize>>;

    /// Fails if it is known in advance that consecutive piles may differ by more than a step.
    fn check_steps(&self) -> Result<()> {
        Ok(())
    }

    /// Whether the source has already filtered its piles by conditions of its own.
    fn has_conditions(&self) -> bool {
        false
    }

    /// Returns the rank of the first pile, if the piles are known to have consecutive ranks.
    fn first_rank(&self) -> Option<u128> {
        None
    }

    /// Whether a stream must leave out each pile that it has already written.
    fn drops_repeats(&self) -> bool {
        false
    }

    /// Calls `consumer.work` on the chunks in parallel, and `consumer.take` on the outputs in order, until that breaks.
    fn run<C: Consumer>(self, consumer: &C, sink: &mut C::Sink, options: &Options) -> Result<()>;
}

/// What is done with the chunks of a [`Source`].
///
/// The *length* of a chunk is its number of piles, or for a filtered listing, its number of unfiltered ranks.
pub(crate) trait Consumer: Sync {
    /// The scratch space of one thread.
    type State: Send;
    /// What is reserved for one chunk, such as its share of a buffer.
    type Claim: Send;
    /// What one chunk yields. Outputs are reused, so `work` must overwrite them.
    type Output: Default + Send;
    /// Where the outputs go. Only the calling thread uses the sink, so it need not be `Sync`.
    type Sink: ?Sized;

    fn chunk_use(&self) -> ChunkUse<'_> {
        ChunkUse::Rows
    }

    fn start(&self) -> Result<Self::State>;

    /// Called in order, before any work on the chunk.
    fn claim(&self, length: u64) -> Self::Claim;

    fn work(
        &self,
        state: &mut Self::State,
        chunk: &mut dyn Chunk,
        claim: &mut Self::Claim,
        output: &mut Self::Output,
    ) -> Result<()>;

    /// Called in order, after the work on the chunk.
    fn take(&self, _sink: &mut Self::Sink, _output: &mut Self::Output, _length: u64) -> Result<ControlFlow<()>> {
        Ok(ControlFlow::Continue(()))
    }
}

/// A callback that gets one system, as two Dyck words separated by a space.
pub(crate) type VisitSystem<'a> = &'a mut dyn FnMut(&[u8]) -> Result<()>;

/// Consecutive piles, which one thread works on.
pub(crate) trait Chunk {
    /// Visits all the piles, a few at a time. If a row is bad, the rows before it are visited before the error.
    fn each_rows(&mut self, visit: Visit) -> Result<()>;

    /// Replaces `each_rows` for orders above 64, which only some sources can have.
    fn each_large(&mut self, _visit: VisitLarge) -> Result<()> {
        Err(Error::Internal("this source has no large piles".into()))
    }

    /// Replaces `each_rows` for a source of systems.
    fn each_system(&mut self, _visit: VisitSystem) -> Result<()> {
        Err(Error::Internal("this source has no systems".into()))
    }

    /// Returns the line on which each pile was written, or nothing unless the source is a text.
    fn lines(&self) -> &[u64] {
        &[]
    }

    /// Returns the size of a buffer for all the chunk's piles, if each takes at most `pile_bytes`.
    fn room(&self, pile_bytes: usize) -> usize;

    /// Appends the encoded piles without making rows first. Returns false if the chunk has no such shortcut.
    fn write_directly(&mut self, _encoding: Encoding, _out: &mut Records) -> Result<bool> {
        Ok(false)
    }

    /// Tallies the piles by a faster method than reading rows. Returns false if the chunk has no such shortcut.
    fn tally_directly(&mut self, _tallier: &mut Tallier) -> Result<bool> {
        Ok(false)
    }
}

/// Implements [`Source::run`] for an iterator of chunks, each with its length.
pub(crate) fn run_chunks<K: Chunk + Send, C: Consumer>(
    chunks: impl Iterator<Item = (K, u64)>,
    consumer: &C,
    sink: &mut C::Sink,
    options: &Options,
) -> Result<()> {
    let mut jobs = chunks.map(|(chunk, length)| (chunk, consumer.claim(length), length));
    let work = |state: &mut C::State, (mut chunk, mut claim, length): (K, _, u64), done: &mut (C::Output, u64)| {
        options.monitor.check()?;
        done.1 = length;
        consumer.work(state, &mut chunk, &mut claim, &mut done.0)
    };
    let take = |(output, length): &mut (C::Output, u64)| consumer.take(sink, output, *length);
    ordered::run(ordered::window(), |_| Ok(jobs.next().into()), || consumer.start(), work, take)
}
