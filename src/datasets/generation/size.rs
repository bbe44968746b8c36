//! Finds the size of a dataset quickly, so that one that is too large can be refused at once.

use crate::base::error::{Error, Result};
use crate::base::sys;
use crate::counting::{CountSettings, Estimate, Method};
use crate::datasets::files::Format;
use crate::flow::TableColumn;
use crate::forest::Sizer;
use crate::jobs::Options;
use crate::listing::{Listing, Traversal};
use crate::pile::Family;
use crate::planner::{Purpose, TraversalPlan};
use crate::requests::count;
use crate::statistics::Conditions;
use std::path::Path;

/// The largest order that is counted exactly. That is quick, and no disk can hold a whole listing of this order.
const LAST_COUNTED_ORDER: usize = 36;

/// With conditions, a limit does not bound the ranks that are enumerated, so jobs are sized for at least this many.
const SEARCHED_RANKS: u64 = 1 << 34;

/// An estimate counts the piles exactly if that takes no longer than this.
const COUNTING_SECONDS: f64 = 0.2;

/// A number of records, or a lower bound on it.
#[derive(Clone, Copy)]
pub(crate) struct Size {
    pub records: u128,
    pub exact: bool,
    /// Roughly how many ranks the records cover. In a filtered listing, there are more ranks than records.
    pub ranks: u64,
}

pub(crate) fn of(listing: &Listing, sizer: &mut Sizer, options: &Options) -> Result<Size> {
    let Listing { family, first_rank, end_rank, limit, .. } = *listing;
    if limit == Some(0) || listing.stop_rank() == Some(first_rank) {
        return Err(Error::Invalid("a dataset needs at least one pile, but this listing is empty".into()));
    }
    if !listing.conditions.is_empty() {
        let limit = limit.map(|limit| limit.saturating_mul(64).max(SEARCHED_RANKS));
        let searched = Listing { limit, conditions: Conditions::NONE, ..*listing };
        return Ok(Size { records: 0, exact: false, ..of(&searched, sizer, options)? });
    }
    if first_rank > 0 || end_rank.is_some() {
        let ranks = listing.ranks(sizer, options).map(|ranks| ranks.end - ranks.start)?;
        let records = if family.is_filtered() { 0 } else { ranks };
        return Ok(Size { records, exact: !family.is_filtered(), ranks: u64::try_from(ranks).unwrap_or(u64::MAX) });
    }
    let limit = limit.map_or(u128::MAX, u128::from);
    // Counts grow with the order, so a smaller order bounds a larger one.
    let Family { kind, n, up_to } = family;
    let unwatched = Options::default().with_kernel(options.kernel);
    let count = |kind, up_to| count(kind, n.min(LAST_COUNTED_ORDER), up_to, &CountSettings::default(), &unwatched);
    let least = count(kind, up_to)?;
    let unfiltered = if family.is_filtered() { count(family.unfiltered().kind, None)? } else { least };
    let exact = limit <= least || n <= LAST_COUNTED_ORDER;
    let records = least.min(limit);
    Ok(Size { records, exact, ranks: u64::try_from(unfiltered * records / least).unwrap_or(u64::MAX) })
}

/// Estimates the bytes that some columns add to each pile's line.
fn value_bytes(n: usize, columns: &[TableColumn]) -> usize {
    let bytes = |column: &TableColumn| match column.statistic() {
        Some(statistic) if statistic.is_word() => n,
        Some(statistic) => (statistic.most(n) / 2).max(1).ilog10() as usize + 2,
        // The number of piles gains a digit for about every two stamps.
        None => n / 2 + 1,
    };
    columns.iter().map(bytes).sum()
}

/// Chooses how to find the piles of a dataset. An oversized one without conditions is refused later, for its size.
pub(crate) fn plan(
    listing: &Listing,
    format: Format,
    columns: &[TableColumn],
    options: &Options,
) -> Result<TraversalPlan> {
    let values = &Vec::from_iter(columns.iter().filter_map(|column| column.statistic()));
    listing.question(values)?;
    let pile_bytes = format.encoding().record_bytes(listing.n()) + value_bytes(listing.n(), columns);
    let plan = TraversalPlan::new(listing, Purpose::Dataset { pile_bytes, values }, Method::Auto, options)?;
    if !listing.conditions.is_empty() || matches!(plan.traversal, Traversal::Search(_)) {
        plan.require_an_end(true)?;
    }
    Ok(plan)
}

pub(crate) fn estimate(
    plan: &TraversalPlan,
    format: Format,
    columns: &[TableColumn],
    options: &Options,
) -> Result<Estimate> {
    let listing = plan.traversal.listing();
    let (size, furthest_rank) = match &plan.traversal {
        Traversal::Search(search) => (None, if search.parallel_search.is_gray { u128::MAX } else { 0 }),
        Traversal::Enumeration(_) => {
            (Some(of(listing, &mut options.sizer(listing.family)?, options)?), listing.stop_rank().unwrap_or(u128::MAX))
        }
    };
    let piles = match size {
        Some(Size { records, exact: true, .. }) => records,
        _ if plan.seconds < COUNTING_SECONDS && listing.limit.is_none() => listing.size(options)?,
        _ => plan.piles.round() as u128,
    };
    let n = listing.n();
    let bytes = format.file_bytes(n, piles).saturating_add(piles.saturating_mul(value_bytes(n, columns) as u128));
    let disk = bytes.try_into().unwrap_or(u64::MAX);
    let estimate = plan.estimate(Sizer::bytes_to_reach(listing.family, furthest_rank));
    Ok(Estimate { disk, sharded_disk: disk, piles: Some(piles), bytes: Some(bytes), ..estimate })
}

/// Fails unless the file system of `folder` has space for `needed` more bytes of `output`.
pub(crate) fn require_space(folder: &Path, output: &Path, needed: u128, exact: bool) -> Result<()> {
    let free = sys::free_bytes(folder);
    if needed > free.into() { Err(Error::NoSpace { path: output.into(), needed, exact, free }) } else { Ok(()) }
}

pub(crate) fn check_split_level(level: Option<usize>, n: usize) -> Result<()> {
    match level {
        Some(level) if level >= n => {
            Err(Error::Invalid(format!("split level {level} is out of range: order {n} has levels 0 to {}", n - 1)))
        }
        _ => Ok(()),
    }
}
