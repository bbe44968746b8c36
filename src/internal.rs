//! What only the `stampfold` command and the Python package need. They are separate crates, so these items must be
//! `pub`, but other programs should not use them, and the documentation leaves them out.

use crate::base::error::{Error, Result};
use crate::counting::CountSettings;
use crate::datasets::PileFile;
use crate::flow::{KindKnowledge, Output, Style};
use crate::forest::{MAX_QUICK_ORDER, NEAR_START};
use crate::gray_codes::{self, StepReport};
use crate::jobs::{Algorithm, Options};
use crate::listing::Listing;
use crate::pile::{Kind, Pile};
use crate::requests::Counter;
use std::io::Write;
use std::ops::Range;

pub use crate::base::error::{rough_size, rough_time};
pub use crate::base::number::whole_number;
pub use crate::base::sys::{Bell, MAX_THREADS, Pool, affordable_threads, available_memory, default_threads};
pub use crate::base::wording::Interface;
pub use crate::datasets::{Input, misleading_name};
pub use crate::flow::Array;
pub use crate::jobs::Rankers;
pub use crate::pile::MAX_CROSSINGS;

/// The thresholds by which a lazy sequence chooses between enumerating, filling a table of ranks, and counting.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Reach {
    /// Whether filling the whole table of ranks, and counting, take only a moment.
    pub is_quick: bool,
    /// An enumeration can start at any rank below this one without the table.
    pub near_ranks: u128,
    /// Ranks below this one are best found by such an enumeration.
    pub walked_ranks: u128,
    /// A lower bound on the length of the whole listing, or 0 if the listing is quick to count or has conditions.
    pub least_piles: u128,
}

impl Listing {
    /// Returns the thresholds for this kind and order.
    #[doc(hidden)]
    pub fn reach(&self) -> Reach {
        let least_piles = match self.family.walked().n.checked_sub(MAX_QUICK_ORDER + 1) {
            // Every family has over 10^13 piles at order 33, and more than triples with each further order.
            Some(further_orders) if self.conditions.is_empty() => 10u128.pow(13) * 3u128.pow(further_orders as u32),
            _ => 0,
        };
        let is_quick = self.family.n <= MAX_QUICK_ORDER;
        Reach { is_quick, near_ranks: NEAR_START, walked_ranks: if is_quick { 0 } else { NEAR_START }, least_piles }
    }

    /// Like [`steps`](Self::steps), but leaves the number of missing piles unknown, and so saves counting them.
    #[doc(hidden)]
    pub fn steps_without_missing(&self, options: &Options) -> Result<StepReport> {
        gray_codes::check_listing(self, options)
    }
}

impl PileFile {
    /// Checks a range of the records, like [`StepReport::of_piles`], without loading them into memory.
    #[doc(hidden)]
    pub fn steps(&self, records: Range<u64>, kind: Kind, options: &Options) -> Result<StepReport> {
        self.step_report(records, kind, options)?.ok_or_else(gray_codes::no_piles)
    }
}

impl Algorithm {
    /// The names that a user can choose from: `fast` for the kernel, and each algorithm that can do the work.
    #[doc(hidden)]
    pub fn choices(is_for_jobs: bool) -> Vec<&'static str> {
        let able = Self::ALL.iter().filter(|&&algorithm| !is_for_jobs || algorithm != Self::GenI);
        ["fast"].into_iter().chain(able.map(|algorithm| algorithm.name())).collect()
    }

    /// Parses a name from [`choices`](Self::choices). Returns None for `fast`, the kernel.
    #[doc(hidden)]
    pub fn chosen(name: &str, is_for_jobs: bool) -> Result<Option<Self>> {
        let choices = Self::choices(is_for_jobs);
        if !choices.contains(&name) {
            return Err(Error::Invalid(format!("unknown algorithm {name:?}; choose from {}", choices.join(", "))));
        }
        Ok(name.parse().ok())
    }
}

impl Counter {
    /// The second result of [`explain`](Self::explain).
    #[doc(hidden)]
    pub fn pruning(&self, settings: &CountSettings, options: &Options) -> Result<Option<Vec<String>>> {
        Ok(self.explain(settings, options)?.1)
    }
}

impl Kind {
    /// The kind whose table is used to sample this one. Kinds that differ only in listing order give the same samples.
    #[doc(hidden)]
    pub fn sampled(self) -> Self {
        match self {
            Self::OpenMeanders => Self::Meanders,
            Self::Foldings | Self::SemiMeanders | Self::Meanders | Self::ClosedMeanders => self,
        }
    }
}

impl Output<'_> {
    /// Writes a few piles, which need not be a listing. For moves, each must be a step from the one before.
    #[doc(hidden)]
    pub fn send_piles(&mut self, kind: Kind, piles: &[Pile], style: Style) -> Result<()> {
        let form = self.form(style)?;
        form.check(KindKnowledge::Known(kind), false)?;
        if form.value_columns.ranked_kind(Some(kind))?.is_some() {
            return Err(Error::Invalid("single piles cannot be written with their ranks".into()));
        }
        let mut bytes = form.header().into_bytes();
        for (nth, pile) in piles.iter().enumerate() {
            form.write_plainly(kind, piles[..nth].last(), pile, None, &mut bytes)?;
        }
        self.write_all(&bytes).map_err(Error::Output)
    }
}
