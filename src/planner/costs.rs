//! The cost model: the seconds that each kind of work takes on one recent core.
//!
//! The prices are fitted to measured runs, and `scripts/compare.py --only planner` checks them. The forest recurrence has
//! its own fit, beside the code that lays out its memory.

use crate::base::error::Result;
use crate::jobs::Options;
use crate::listing::Listing;
use crate::pile::{Family, Kind, UpTo};
use crate::search::{SearchForecast, SearchQuery, Workload};
use crate::statistics::{PatternFinder, Rule, Statistic};

const NANOSECOND: f64 = 1e-9;

/// For one backtracking step in the search for a pattern.
const PATTERN_STEP: f64 = 4.5 * NANOSECOND;

/// For one byte of a stream, and one of a file.
pub(super) const STREAM_BYTE: f64 = 0.03 * NANOSECOND;
pub(super) const FILE_BYTE: f64 = 0.9 * NANOSECOND;

/// The nodes of each level from which the random piles are drawn, and the piles on which the cost of a pattern is measured.
const PATTERN_POPULATION: usize = 384;
const PATTERN_SAMPLES: usize = 48;

/// The time of a search, without that of using its piles.
pub(super) fn search(work: &Workload, keeps_gray_order: bool) -> f64 {
    let gray_children = if keeps_gray_order { work.gray_children } else { 0.0 };
    without_patterns(work)
        + work.pattern_steps * PATTERN_STEP
        + (0.5 * work.pattern_stamps + 2.0 * work.leaf_pattern_stamps + 90.0 * gray_children) * NANOSECOND
}

fn without_patterns(work: &Workload) -> f64 {
    (11.0 * work.nodes + 12.0 * work.width_tests + 0.45 * work.measured_stamps + 0.05 * work.measured_pairs)
        * NANOSECOND
}

/// Whether a listing in any order has the order of a search, and not the Gray order. `work` is that of a first forecast.
///
/// The result decides the bytes that users get, and those that a stopped dataset goes on with. So this rule and
/// `without_patterns` must stay as they are, even where a better model would now choose otherwise.
pub(super) fn is_in_search_order(listing: &Listing, ranks: f64, work: &Workload) -> bool {
    let has_a_pattern = listing.conditions.iter().any(|condition| condition.pattern().is_some());
    let visit = match listing.family.kind {
        _ if has_a_pattern => 30.0,
        Kind::Foldings | Kind::SemiMeanders | Kind::OpenMeanders => 2.0,
        Kind::Meanders | Kind::ClosedMeanders => 3.0,
    };
    let pattern_stamps = work.pattern_stamps + work.leaf_pattern_stamps;
    ranks >= 4e6 && without_patterns(work) + 2.0 * pattern_stamps * NANOSECOND <= ranks * visit * NANOSECOND
}

/// The share of the ranks whose piles belong to a family.
pub(super) fn kept_share(family: Family, options: &Options) -> Result<f64> {
    let piles = |kind| Listing::of(Family { kind, up_to: None, ..family }).estimated_ranks(options);
    let of_kind =
        if family.kind == Kind::OpenMeanders { piles(Kind::Meanders)? / piles(Kind::SemiMeanders)? } else { 1.0 };
    Ok(match family.up_to {
        None => of_kind,
        Some(UpTo::Mirror) => of_kind / 2.0,
        Some(UpTo::Symmetry) => of_kind / 4.0,
    })
}

/// The time that an enumeration takes to reach one rank.
pub(super) fn rank(family: Family) -> f64 {
    NANOSECOND
        * match family.kind {
            Kind::Foldings => 0.15,
            Kind::SemiMeanders => 0.7,
            Kind::OpenMeanders => 2.0,
            Kind::Meanders if family.n.is_multiple_of(2) => 1.2,
            Kind::Meanders | Kind::ClosedMeanders => 2.5,
        }
}

/// The time to measure some statistics of one pile.
pub(super) fn measuring(n: usize, statistics: impl Iterator<Item = Statistic>) -> f64 {
    let n = n as f64;
    let each = statistics.map(|statistic| if statistic.takes_quadratic_time() { 0.005 * n * n } else { 0.02 * n });
    each.reduce(|sum, more| sum + more).map_or(0.0, |sum| (0.07 * n + sum) * NANOSECOND)
}

/// The time to count some piles by their values, once they are measured. A large table no longer fits the cache.
pub(super) fn tallying(n: usize, by: &[Statistic], piles: f64) -> f64 {
    let keys: f64 = by.iter().map(|statistic| statistic.most(n) as f64 + 1.0).product();
    let (pile, row) = match keys {
        ..65536.0 => (0.0, 0.0),
        ..4e6 => (1.5, 300.0),
        _ => (15.0, 600.0),
    };
    (piles * pile + piles.min(keys / 8.0) * row) * NANOSECOND
}

/// The time that an enumeration takes to test all the piles of a tree for the patterns of a listing. It is measured in backtracking steps
/// on random piles, because it varies a hundredfold between patterns.
pub(super) fn pattern_tests(listing: &Listing, options: &Options) -> Result<f64> {
    let Listing { family, conditions, .. } = *listing;
    let finders: Vec<PatternFinder> = conditions.iter().filter_map(Rule::pattern).map(PatternFinder::new).collect();
    if finders.is_empty() {
        return Ok(0.0);
    }
    // The other conditions are tested first, and a pile that fails them is not tested further.
    let others = SearchQuery::new(family, conditions.only(|condition| condition.pattern().is_none()));
    let backend = options.kernel.backend()?;
    let tested = SearchForecast::of(&others, PATTERN_POPULATION, backend, options.monitor)?;
    let examples = tested.examples.chunks_exact(family.n);
    let examples = examples.clone().step_by(examples.len().div_ceil(PATTERN_SAMPLES).max(1));
    let each = |pile| finders.iter().map(|finder| finder.steps_in(pile, backend)).sum::<u64>();
    let steps = examples.clone().map(each).sum::<u64>() as f64 / examples.len().max(1) as f64;
    Ok(tested.piles * (2.0 * family.n as f64 * NANOSECOND + steps * PATTERN_STEP))
}
