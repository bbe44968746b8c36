//! What every source of piles can do, and the shortcuts that one may offer.

use super::form::Form;
use super::rows::{Pedigree, Visit, VisitLarge};
use crate::base::error::{Error, Result};
use crate::base::records::Records;
use crate::jobs::{Options, ordered};
use crate::pile::Encoding;
use crate::statistics::{Question, Tallier};
use std::ops::ControlFlow;

/// What the piles are wanted for. A source sizes its chunks by that.
#[derive(Clone, Copy)]
pub(crate) enum Demand<'a> {
    Stream(&'a Form),
    Tally(&'a Question),
    Rows,
}

/// Piles of one order, in a fixed sequence.
pub(crate) trait Source: Sized {
    fn pedigree(&self) -> Pedigree;

    /// The number of stamps. An empty text has none.
    fn order(&mut self, options: &Options) -> Result<Option<usize>>;

    /// Fails if it is known in advance that neighbours need not be a step apart.
    fn check_steps(&self) -> Result<()> {
        Ok(())
    }

    /// Whether it leaves out piles of its kind by conditions of its own.
    fn has_conditions(&self) -> bool {
        false
    }

    /// Runs `work` on each chunk, on every thread, and passes the results to `take` in order, until that breaks.
    ///
    /// A chunk has a *span*: its number of piles, or for a filtered listing, of ranks. `take` gets that too. So does
    /// `claim`, which is called in order before each chunk, and whose result goes to `work`.
    /// Each thread's state is made by `start`. A result is reused, so `work` must overwrite it.
    fn run<S: Send, T: Send, R: Default + Send>(
        self,
        demand: Demand,
        options: &Options,
        claim: impl FnMut(u64) -> T,
        start: impl Fn() -> Result<S> + Sync,
        work: impl Fn(&mut S, &mut dyn Chunk, &mut T, &mut R) -> Result<()> + Sync,
        take: impl FnMut(&mut R, u64) -> Result<ControlFlow<()>>,
    ) -> Result<()>;
}

/// Consecutive piles, which one thread works on.
pub(crate) trait Chunk {
    /// Passes on all its piles, a few at a time. The rows before a bad one are visited before that is refused.
    fn each_rows(&mut self, visit: Visit) -> Result<()>;

    /// It takes the place of `each_rows` where the order is above 64. Only some sources can have such an order.
    fn each_large(&mut self, _visit: VisitLarge) -> Result<()> {
        Err(Error::Internal("this source has no large piles".into()))
    }

    /// The size of a buffer for all its piles, if each takes at most `pile_bytes`.
    fn room(&self, pile_bytes: usize) -> usize;

    /// Appends all its records without making rows first, if it can.
    fn write_directly(&mut self, _encoding: Encoding, _out: &mut Records) -> Result<bool> {
        Ok(false)
    }

    /// Counts all its piles faster than from their rows, if it can.
    fn tally_directly(&mut self, _tallier: &mut Tallier) -> Result<bool> {
        Ok(false)
    }
}

/// [`Source::run`], for chunks that are at hand. Each comes with its claim and its span.
pub(crate) fn run_chunks<C: Chunk + Send, S: Send, T: Send, R: Default + Send>(
    mut chunks: impl Iterator<Item = (C, T, u64)>,
    options: &Options,
    start: impl Fn() -> Result<S> + Sync,
    work: impl Fn(&mut S, &mut dyn Chunk, &mut T, &mut R) -> Result<()> + Sync,
    mut take: impl FnMut(&mut R, u64) -> Result<ControlFlow<()>>,
) -> Result<()> {
    let work = |state: &mut S, (mut chunk, mut claimed, span): (C, T, u64), done: &mut (R, u64)| {
        options.monitor.check()?;
        done.1 = span;
        work(state, &mut chunk, &mut claimed, &mut done.0)
    };
    ordered::run(ordered::window(), |_| Ok(chunks.next().into()), start, work, |(result, span)| take(result, *span))
}
