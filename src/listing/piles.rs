//! One pile at a time, on the calling thread.

use super::{Listing, Route, Search};
use crate::base::error::Result;
use crate::base::records::Records;
use crate::forest::{Cut, Sizer};
use crate::jobs::{Cutter, Expander, Hunter, Options};
use crate::pile::{Encoding, Move, Pile};
use crate::search::{Rest, Span};
use std::fmt;
use std::ops::ControlFlow;

/// Large enough to hide the cost of counting a subtree, and small enough to count at once in any order.
const SUBTREE_LEAVES: u64 = 1 << 18;

/// The iterator of [`Listing::piles`]. It allocates nothing for each pile.
pub struct Piles {
    supply: Supply,
    records: Records,
    read: usize,
    n: usize,
    left: Option<u64>,
}

enum Supply {
    Walk(Box<(Cutter, Sizer, Expander)>),
    /// With the spans that are left, the next one last.
    Search(Box<(Search, Hunter, Vec<Span>)>),
}

impl Listing {
    /// Iterates over the piles.
    pub fn piles(&self) -> Result<Piles> {
        // A search may come to need a table that it cannot have, and this iterator has no way to fail.
        let may_fail = self.route == Route::Gray && Sizer::check_reach(self.family, u128::MAX).is_err();
        Self { route: if may_fail { Route::EveryPile } else { self.route }, ..*self }.start_piles(&Options::default())
    }

    /// As [`piles`](Self::piles), with a kernel and a monitor. A stop comes as an error, and ends the piles.
    pub fn piles_with<'a>(&self, options: &Options<'a>) -> Result<impl Iterator<Item = Result<Pile>> + Send + use<'a>> {
        let mut piles = self.start_piles(options)?;
        let monitor = options.monitor;
        let detached = options.detached().with_monitor(monitor);
        match &mut piles.supply {
            Supply::Walk(walk) => drop(self.begin("listing", &mut walk.1, options)?),
            Supply::Search(_) => monitor.begin("searching", None, "nodes"),
        }
        Ok(std::iter::from_fn(move || {
            let pile = piles.next_watched(&detached);
            if pile.is_err() {
                piles.left = Some(0);
            }
            pile.transpose()
        }))
    }

    fn start_piles(&self, options: &Options) -> Result<Piles> {
        let supply = match self.search(true, options)? {
            Some(search) => {
                let spans = search.spans(options)?.into_iter().rev().collect();
                let hunter = search.hunt.hunter(options)?;
                Supply::Search(Box::new((search, hunter, spans)))
            }
            None => {
                let mut sizer = options.sizer(self.family)?;
                let cutter = self.cutter(&mut sizer, options)?;
                Supply::Walk(Box::new((cutter, sizer, self.expander(Some(Encoding::Bytes), options)?)))
            }
        };
        Ok(Piles { supply, records: Records::default(), read: 0, n: self.family.n, left: self.limit })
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

impl Supply {
    /// Appends the rows of some more piles, or of none. Returns false at the end.
    fn add_rows(&mut self, rows: &mut Records, options: &Options) -> Result<bool> {
        match self {
            Self::Walk(walk) => {
                let (cutter, sizer, expander) = &mut **walk;
                if !expander.write_more(rows) {
                    let cut = Cut::at_most(SUBTREE_LEAVES.min(expander.largest_subtree()));
                    let Some(subtree) = cutter.next_subtree(cut, sizer)? else { return Ok(false) };
                    options.monitor.check()?;
                    options.monitor.advance(subtree.leaves);
                    expander.start(&subtree);
                }
            }
            Self::Search(search) => {
                let (Search { hunt, .. }, hunter, spans) = &mut **search;
                if hunter.searcher.next_piles(true, options.monitor)?.is_some() {
                    rows.push(&hunter.searcher.rows);
                    return Ok(true);
                }
                options.monitor.advance(hunter.searcher.nodes());
                match hunter.searcher.rest() {
                    Rest::Spans(rest) => spans.extend(rest.into_iter().rev()),
                    Rest::Blocked(span) => hunt.fill_table(options).map(|()| spans.push(span))?,
                }
                let Some(span) = spans.pop() else { return Ok(false) };
                hunt.start(hunter, span, u64::MAX, options)?;
            }
        }
        Ok(true)
    }
}

impl Piles {
    fn refill(&mut self, options: &Options) -> Result<bool> {
        self.records.clear();
        self.read = 0;
        while self.records.is_empty() && self.supply.add_rows(&mut self.records, options)? {}
        Ok(!self.records.is_empty())
    }

    #[inline]
    fn next_watched(&mut self, options: &Options) -> Result<Option<Pile>> {
        if self.left == Some(0) || self.read == self.records.len() && !self.refill(options)? {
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
        self.next_watched(&Options::default()).expect("there was memory for any table when it began")
    }
}

impl fmt::Debug for Piles {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Piles").field("n", &self.n).field("left", &self.left).finish_non_exhaustive()
    }
}

impl std::iter::FusedIterator for Piles {}
