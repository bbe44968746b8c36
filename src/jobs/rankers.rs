//! Fills tables of ranks, and decides when that is worth it.

use super::options::Options;
use crate::base::error::{Error, Result};
use crate::base::simd::Kernel;
use crate::base::sys::Mutex;
use crate::forest::{Ranker, SharedRanker};
use crate::pile::{Kind, MAX_ORDER, Pile};
use std::sync::OnceLock;
use std::time::{Duration, Instant};

/// Up to this order, the whole table takes a few milliseconds.
pub(crate) const MAX_INSTANT_ORDER: usize = 26;

/// At larger orders, one pile or a few near the start need far less than the whole table. So the table is filled, and
/// shared among the threads, only after ranking without it has taken this long.
const PATIENCE: Duration = Duration::from_millis(300);

impl Ranker {
    /// Fills the whole table of ranks, and returns a ranker that threads can share. The monitor can stop the work.
    pub fn fill(mut self, options: &Options) -> Result<SharedRanker> {
        if options.kernel != Kernel::Auto {
            self = self.with_kernel(options.kernel)?;
        }
        options.monitor.begin("filling the table", None, "forests");
        self.into_shared(options.monitor)
    }
}

/// Ranks piles of one kind and of any orders, for any number of threads.
pub struct Rankers {
    kind: Kind,
    by_order: Vec<RankTable>,
}

#[derive(Default)]
struct RankTable {
    /// A ranker whose table is incomplete, and the time that it has spent so far.
    partial: Mutex<Option<(Ranker, Duration)>>,
    full: OnceLock<SharedRanker>,
}

impl Rankers {
    /// Fails for a kind that has no ranks.
    pub fn new(kind: Kind) -> Result<Self> {
        Ranker::new(kind, 2)?;
        Ok(Self { kind, by_order: (0..=MAX_ORDER).map(|_| RankTable::default()).collect() })
    }

    /// Reports each pile's rank, or why it has none. The piles must have one order. Fails if that is too large to rank.
    pub fn rank_each(&self, mut piles: &[Pile], options: &Options, mut report: impl FnMut(Result<u128>)) -> Result<()> {
        while let Some((pile, rest)) = piles.split_first() {
            // Closed meanders have even order, so there is no table that could refuse this pile.
            if let Some(fault) = pile.fault(self.kind).filter(|_| pile.len() % 2 == 1 && self.kind.is_closed()) {
                return Err(Error::BadPile(format!("{pile} is {fault}")));
            }
            let table = &self.by_order[pile.len()];
            let mut partial = table.partial.lock();
            if let Some(full) = options.ranker_for(self.kind, pile.len()).or(table.full.get()) {
                drop(partial);
                full.rank_each(piles, report);
                return Ok(());
            }
            let (mut ranker, spent) = match partial.take() {
                Some(begun) => begun,
                None => (Ranker::new(self.kind, pile.len())?.with_kernel(options.kernel)?, Duration::ZERO),
            };
            if pile.len() <= MAX_INSTANT_ORDER || spent > PATIENCE {
                let full = ranker.fill(options)?;
                table.full.get_or_init(|| full);
            } else {
                let started = Instant::now();
                report(ranker.rank(pile));
                *partial = Some((ranker, spent + started.elapsed()));
                piles = rest;
            }
        }
        Ok(())
    }
}
