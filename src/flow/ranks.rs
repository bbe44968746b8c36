//! Finds the ranks for the column `rank` of a table.

use super::rows::Rows;
use super::table::ValueColumns;
use crate::base::error::{Error, Result};
use crate::base::sys::Mutex;
use crate::forest::Ranker;
use crate::jobs::{Options, Rankers};
use crate::pile::{Kind, MAX_ORDER, too_large};

const PILES_BETWEEN_CHECKS: usize = 64;

pub(crate) enum RankFinder {
    /// The piles have consecutive ranks, and this is the first that no chunk has claimed. Such piles need no table of
    /// ranks, so they may be of any order.
    Consecutive(Mutex<u128>),
    LookUp(Rankers),
}

impl RankFinder {
    /// Returns None if there is no column of ranks. `kind` is that of the piles, if it is known, and `first_rank`
    /// is given if the piles have consecutive ranks in that kind.
    pub fn new(
        columns: &ValueColumns,
        kind: Option<Kind>,
        n: usize,
        first_rank: Option<u128>,
        options: &Options,
    ) -> Result<Option<Self>> {
        let Some(ranked) = columns.ranked_kind(kind)? else { return Ok(None) };
        if let Some(first) = first_rank.filter(|_| kind == Some(ranked)) {
            return Ok(Some(Self::Consecutive(Mutex::new(first))));
        }
        if n > MAX_ORDER {
            return Err(Error::OutOfReach(format!("ranks are not available: {}", too_large(n))));
        }
        if options.ranker_for(ranked, n).is_none() {
            Ranker::new(ranked, n)?;
        }
        Ok(Some(Self::LookUp(Rankers::new(ranked)?)))
    }

    /// Reserves the ranks of the next `piles` piles, and returns the first. The result matters only to `find`.
    pub fn claim(&self, piles: u64) -> u128 {
        let Self::Consecutive(next) = self else { return 0 };
        let mut next = next.lock();
        *next += u128::from(piles);
        *next - u128::from(piles)
    }

    /// Appends the rank of each row, up to the first that has none. `claimed` is advanced past the rows.
    pub fn find(&self, rows: Rows, claimed: &mut u128, ranks: &mut impl Extend<u128>, options: &Options) -> Result<()> {
        let Self::LookUp(rankers) = self else {
            ranks.extend((*claimed..).take(rows.count));
            *claimed += rows.count as u128;
            return Ok(());
        };
        let monitor = options.monitor.only_stopping();
        // A random pile of a large order takes milliseconds to rank, so look for a stop often.
        for piles in Vec::from_iter(rows.piles()).chunks(PILES_BETWEEN_CHECKS) {
            let mut outcome = options.monitor.check();
            rankers.rank_each(piles, &options.with_monitor(&monitor), |rank| {
                if outcome.is_ok() {
                    outcome = rank.map(|rank| ranks.extend([rank]));
                }
            })?;
            outcome?;
        }
        Ok(())
    }
}
