//! Checks whether any list of piles is a complete Gray code, and counts its steps by type and size.
//!
//! | Module | Job |
//! | --- | --- |
//! | `report` | The result |
//! | `seen` | The piles that have occurred so far, from which repeated and missing piles are found |
//! | `checking` | The consumer, which examines chunks on every thread and joins them in order |

mod checking;
mod report;
mod seen;

pub use report::{StepCount, StepExample, StepReport};

use crate::base::error::{Error, Result};
use crate::counting::{CountSettings, Method};
use crate::flow::{Array, Source};
use crate::jobs::Options;
use crate::listing::{Listing, Traversal};
use crate::pile::{Family, Kind, MAX_ORDER, Pile, too_large};
use crate::planner::{Purpose, TraversalPlan};
use crate::requests::{Counter, count};
use checking::Checking;
use seen::Seen;

/// The number of missing piles is left unknown if counting all the piles would take one core longer than this.
const COUNTING_SECONDS: f64 = 10.0;

/// Returns the number of piles of a family, unless that would take long.
fn quick_total(Family { kind, n, up_to }: Family, options: &Options) -> Result<Option<u128>> {
    let settings = &CountSettings::default();
    let monitor = options.monitor.only_stopping();
    let options = &options.with_monitor(&monitor);
    match Counter::piles(kind, n, up_to)?.estimate(settings, options) {
        Ok(estimate) if estimate.core_seconds <= COUNTING_SECONDS => count(kind, n, up_to, settings, options).map(Some),
        Ok(_) | Err(Error::OutOfReach(_)) => Ok(None),
        Err(error) => Err(error),
    }
}

/// Checks the piles of a source. Returns None if the source has none.
pub(crate) fn check(mut source: impl Source, kind: Kind, options: &Options) -> Result<Option<StepReport>> {
    let Some(n) = source.order(options)? else { return Ok(None) };
    if n > MAX_ORDER {
        return Err(Error::OutOfReach(too_large(n)));
    }
    // Open meanders have no Gray order of their own, so they take the ranks of `meanders`.
    let family = Family::new(kind.sampled(), n, None)?;
    let (mut seen, ranker) = Seen::new(family, options)?;
    let mut report = Checking::new(family, ranker.as_ref(), options)?.run(source, Some(&mut seen))?;
    let total = ranker.as_ref().map_or_else(|| quick_total(family, options), |ranker| Ok(Some(ranker.total())))?;
    report.missing = total.map(|total| total - u128::from(report.piles - report.invalid - report.repeated));
    if report.missing != Some(0) {
        report.first_missing = Some(seen.first_missing(family, ranker.as_ref(), options)?);
    }
    Ok(Some(report).filter(|report| report.piles > 0))
}

pub(crate) fn no_piles() -> Error {
    Error::Invalid("there are no piles to check".into())
}

impl StepReport {
    /// Checks whether `piles` are a complete Gray code for `kind`. They must all have the same number of stamps.
    pub fn of_piles(kind: Kind, piles: &[Pile], options: &Options) -> Result<Self> {
        let n = piles.first().map_or(1, |pile| pile.len());
        if let Some(nth) = piles.iter().position(|pile| pile.len() != n) {
            let found = piles[nth].len();
            return Err(Error::BadPile(format!("pile {nth} has {found} stamps, but the piles before it have {n}")));
        }
        Array::new(&Vec::from_iter(piles.iter().flat_map(|pile| pile.iter().copied())), n, None)?.steps(kind, options)
    }
}

impl Array<'_> {
    /// Checks the rows, like [`StepReport::of_piles`].
    pub fn steps(&self, kind: Kind, options: &Options) -> Result<StepReport> {
        check(*self, kind, options)?.ok_or_else(no_piles)
    }
}

impl Listing {
    /// Counts the steps of this listing by type and size, using every thread.
    ///
    /// A listing has no invalid or repeated piles, so this does not look for them, and it gives no example of a missing
    /// pile. That makes it many times as fast as [`StepReport::of_piles`], and it needs no memory for the piles.
    pub fn steps(&self, options: &Options) -> Result<StepReport> {
        let report = check_listing(self, options)?;
        let total = quick_total(Family { kind: self.kind().sampled(), ..self.family }, options)?;
        Ok(StepReport { missing: total.map(|total| total - u128::from(report.piles)), ..report })
    }
}

/// Returns the report of a listing without the number of missing piles, which can take seconds to count.
pub(crate) fn check_listing(listing: &Listing, options: &Options) -> Result<StepReport> {
    let plan = TraversalPlan::new(listing, Purpose::Dataset { pile_bytes: 0, values: &[] }, Method::Auto, options)?;
    plan.require_an_end(true).map_err(|refusal| Error::OutOfReach(format!("{refusal}; give a limit")))?;
    let checking = Checking::new(Family { kind: listing.kind().sampled(), ..listing.family }, None, options)?;
    match &plan.traversal {
        Traversal::Enumeration(listing) => checking.run(listing, None),
        Traversal::Search(search) => checking.run(search, None),
    }
}
