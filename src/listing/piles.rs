//! One pile at a time, on the calling thread.

use super::Listing;
use crate::base::error::Result;
use crate::base::records::Records;
use crate::forest::{Cut, Sizer};
use crate::jobs::{Cutter, Expander, Options};
use crate::pile::{Encoding, Move, Pile};
use std::fmt;
use std::ops::ControlFlow;

/// Large enough to hide the cost of counting a subtree, and small enough to count at once in any order.
const SUBTREE_LEAVES: u64 = 1 << 18;

/// The iterator of [`Listing::piles`]. It allocates nothing for each pile.
pub struct Piles {
    cutter: Cutter,
    sizer: Sizer,
    expander: Expander,
    records: Records,
    read: usize,
    n: usize,
    left: Option<u64>,
}

impl Listing {
    /// Iterates over the piles.
    pub fn piles(&self) -> Result<Piles> {
        self.start_piles(&Options::default())
    }

    /// As [`piles`](Self::piles), with a kernel and a monitor. A stop comes as an error, and ends the piles.
    pub fn piles_with<'a>(&self, options: &Options<'a>) -> Result<impl Iterator<Item = Result<Pile>> + Send + use<'a>> {
        let mut piles = self.start_piles(options)?;
        let monitor = options.monitor;
        self.begin("listing", &mut piles.sizer, options)?;
        Ok(std::iter::from_fn(move || {
            let watch = |ranks| monitor.check().map(|()| monitor.advance(ranks));
            let pile = piles.next_watched(watch);
            if pile.is_err() {
                piles.left = Some(0);
            }
            pile.transpose()
        }))
    }

    fn start_piles(&self, options: &Options) -> Result<Piles> {
        let mut sizer = options.sizer(self.family)?;
        Ok(Piles {
            cutter: self.cutter(&mut sizer, options)?,
            sizer,
            expander: self.expander(Some(Encoding::Bytes), options)?,
            records: Records::default(),
            read: 0,
            n: self.family.n,
            left: self.limit,
        })
    }

    /// Calls `visitor` with each pile and the move that made it, until it breaks. The first pile has no move.
    ///
    /// ```
    /// use stampfold::{Kind, Listing};
    /// use std::ops::ControlFlow;
    ///
    /// let mut moved = 0;
    /// Listing::new(Kind::SemiMeanders, 3)?.visit(|_pile, step| {
    ///     moved += step.map_or(0, |step| step.j - step.i + 1);
    ///     ControlFlow::Continue(())
    /// })?;
    /// assert_eq!(moved, 4);
    /// # Ok::<(), stampfold::Error>(())
    /// ```
    pub fn visit(&self, mut visitor: impl FnMut(&Pile, Option<Move>) -> ControlFlow<()>) -> Result<()> {
        self.check_moves()?;
        let mut previous: Option<Pile> = None;
        for pile in self.piles()? {
            let step = previous.and_then(|before| Move::between(&before, &pile));
            if visitor(&pile, step).is_break() {
                break;
            }
            previous = Some(pile);
        }
        Ok(())
    }
}

impl Piles {
    /// `watch` hears of the ranks of each subtree before it is walked.
    fn refill(&mut self, watch: impl Fn(u64) -> Result<()>) -> Result<bool> {
        self.records.clear();
        self.read = 0;
        while self.records.is_empty() {
            if !self.expander.write_more(&mut self.records) {
                let cut = Cut::at_most(SUBTREE_LEAVES.min(self.expander.largest_subtree()));
                let Some(subtree) = self.cutter.next_subtree(cut, &mut self.sizer)? else { return Ok(false) };
                watch(subtree.leaves)?;
                self.expander.start(&subtree);
            }
        }
        Ok(true)
    }

    #[inline]
    fn next_watched(&mut self, watch: impl Fn(u64) -> Result<()>) -> Result<Option<Pile>> {
        if self.left == Some(0) || self.read == self.records.len() && !self.refill(watch)? {
            return Ok(None);
        }
        self.left = self.left.map(|left| left - 1);
        self.read += self.n;
        Ok(Some(Pile::trusted(&self.records[self.read - self.n..self.read])))
    }
}

impl Iterator for Piles {
    type Item = Pile;

    #[inline]
    fn next(&mut self) -> Option<Pile> {
        self.next_watched(|_| Ok(())).expect("the tables of such shallow subtrees take only kilobytes")
    }
}

impl fmt::Debug for Piles {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Piles").field("n", &self.n).field("left", &self.left).finish_non_exhaustive()
    }
}

impl std::iter::FusedIterator for Piles {}
