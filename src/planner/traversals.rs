//! Chooses how to go through the tree for the piles of a listing: by enumeration, or by a search.

use super::costs;
use crate::base::error::{Error, Result, rough_time};
use crate::base::wording::ENUMERATE;
use crate::counting::{Estimate, Method};
use crate::forest::Sizer;
use crate::jobs::{Options, ParallelSearch};
use crate::listing::{Listing, Order, Search, Traversal};
use crate::pile::Kind;
use crate::search::{SearchForecast, SearchQuery};
use crate::statistics::{Rule, Statistic, is_tallied_by_rings};

/// An enumeration that is shorter than this takes about as long as a forecast, so no search is considered.
const INSTANT_SECONDS: f64 = 0.004;

/// The nodes that the first forecast keeps of each level.
const FIRST_POPULATION: usize = 96;

/// A search that seems to take more seconds than the first number gets a finer forecast, with the second as its population.
const FINER_FORECASTS: [(f64, usize); 2] = [(0.05, 768), (2.0, 4096)];

/// A finer forecast is skipped if it would take longer than this, as it can with a long pattern.
const MAX_FORECAST_SECONDS: f64 = 0.3;

/// Past this order, work that must finish is refused if it would visit every pile, or take one core ten years.
const MAX_UNQUESTIONED_ORDER: usize = 36;
const HOPELESS_SECONDS: f64 = 3.15e8;

/// What the buffers of a traversal take at most, beside any table.
pub(super) const BUFFER_BYTES: u64 = 45 << 20;

/// What the piles are wanted for.
#[derive(Clone, Copy)]
pub(crate) enum Purpose<'a> {
    /// In the listing's order, for a reader who may stop at any time.
    Stream,
    /// The same, in no fixed order.
    Batches,
    /// All of them, in a file. Each takes so many bytes, with the values of some statistics.
    Dataset { pile_bytes: usize, values: &'a [Statistic] },
    /// Only their counts. A saved tally is cut into ranges that shards can share.
    Tally { by: &'a [Statistic], is_saved: bool },
}

pub(crate) struct TraversalPlan {
    pub traversal: Traversal,
    /// The time on one core. It is not computed for a stream without conditions.
    pub seconds: f64,
    /// About how many piles it gives, likewise.
    pub piles: f64,
}

/// The estimated size of one listing, before any condition is applied.
struct Extent {
    /// The ranks of the whole tree, and the part of them that the listing covers.
    tree_ranks: f64,
    share: f64,
    /// The piles of the family in the whole tree.
    tree_piles: f64,
}

impl TraversalPlan {
    /// Only `Method::Enumerate` and `Method::Search` force a choice.
    pub fn new(listing: &Listing, purpose: Purpose, method: Method, options: &Options) -> Result<Self> {
        let in_gray_order = Listing { order: Order::Gray, ..*listing };
        let has_a_choice = !listing.conditions.is_empty() || listing.order == Order::Positions;
        if !has_a_choice && matches!(purpose, Purpose::Stream | Purpose::Batches) {
            return Ok(Self { traversal: Traversal::Enumeration(in_gray_order), seconds: 0.0, piles: 0.0 });
        }

        let extent = Extent::of(&in_gray_order, options)?;
        let visiting = visiting_seconds(listing, purpose, &extent, options)?;
        let enumeration = |tree_piles: f64| {
            let seconds = (visiting + using_seconds(listing, purpose, tree_piles, false)) * extent.share;
            let seconds = seconds + Sizer::seconds_to_reach(listing.family, listing.first_rank);
            Self { traversal: Traversal::Enumeration(in_gray_order), seconds, piles: tree_piles * extent.share }
        };
        let needs_order = match purpose {
            Purpose::Stream | Purpose::Dataset { .. } => true,
            Purpose::Batches | Purpose::Tally { .. } => listing.limit.is_some() || listing.is_a_slice(),
        };
        // GenR cannot prune, so a user who asks for it gets an enumeration.
        let must_enumerate = method == Method::Enumerate || options.algorithm.is_some() && listing.order == Order::Gray;
        let is_instant = method != Method::Search && visiting * extent.share < INSTANT_SECONDS;
        let may_need_search_order = needs_order && listing.order != Order::Gray;
        if !has_a_choice || (must_enumerate || is_instant) && !may_need_search_order {
            return Ok(enumeration(extent.tree_piles).within_limit());
        }

        let query = SearchQuery::new(listing.family, listing.conditions);
        let backend = options.kernel.backend()?;
        let mut forecast = SearchForecast::of(&query, FIRST_POPULATION, backend, options.monitor)?;
        let must_search = listing.order == Order::Positions
            || may_need_search_order && costs::is_in_search_order(listing, extent.tree_ranks, &forecast.workload);
        if must_search && method == Method::Enumerate {
            options.monitor.warn(&format!("only a search can find {listing}, so {ENUMERATE} does not apply"));
        }
        let is_gray = needs_order && !must_search;
        let tree_seconds = |forecast: &SearchForecast| {
            costs::search(&forecast.workload, is_gray) + using_seconds(listing, purpose, forecast.piles, true)
        };
        let mut population = FIRST_POPULATION;
        for (least_seconds, finer) in FINER_FORECASTS {
            let finer_seconds = costs::search(&forecast.own_workload, false) * (finer / population) as f64;
            let may_be_chosen = must_search || method == Method::Search || tree_seconds(&forecast) < 3.0 * visiting;
            if may_be_chosen
                && listing.limit.is_none()
                && tree_seconds(&forecast) > least_seconds
                && finer_seconds < MAX_FORECAST_SECONDS
            {
                forecast = SearchForecast::of(&query, finer, backend, options.monitor)?;
                population = finer;
            }
        }

        let furthest_rank =
            if is_gray && query.has_directions() { listing.stop_rank().unwrap_or(u128::MAX) } else { 0 };
        let table_seconds = Sizer::seconds_to_reach(listing.family, furthest_rank);
        let tree_seconds = tree_seconds(&forecast);
        let enumeration = enumeration(forecast.piles);
        let is_faster = tree_seconds * extent.share + table_seconds < enumeration.seconds;
        if !must_search && (must_enumerate || !is_faster && method != Method::Search) {
            return Ok(enumeration.within_limit());
        }

        let order = match purpose {
            _ if is_gray => Order::Gray,
            Purpose::Tally { is_saved: true, .. } => Order::Positions,
            _ => listing.order,
        };
        let parallel_search = ParallelSearch::new(query, is_gray);
        let search = Search::new(
            Listing { order, ..*listing },
            parallel_search,
            forecast.workload.nodes,
            tree_seconds,
            options,
        )?;
        let share = search.share(options)?;
        let (seconds, piles) = (tree_seconds * share + table_seconds, forecast.piles * share);
        Ok(Self { traversal: Traversal::Search(search), seconds, piles }.within_limit())
    }

    /// A filtered listing with a limit stops when it has found enough, which is sooner if its piles are spread evenly.
    fn within_limit(self) -> Self {
        match self.traversal.listing().limit.map(|limit| limit as f64) {
            Some(limit) if limit < self.piles => {
                Self { seconds: self.seconds * limit / self.piles, piles: limit, ..self }
            }
            _ => self,
        }
    }

    /// The conditions by which it skips subtrees.
    pub fn pruning(&self) -> Vec<String> {
        let Traversal::Search(search) = &self.traversal else { return Vec::new() };
        let pruning =
            search.listing.conditions.iter().filter(|&condition| search.parallel_search.query.prunes_by(condition));
        pruning.map(|condition| condition.to_string()).collect()
    }

    /// `table_bytes` are those of its table of ranks.
    pub fn estimate(&self, table_bytes: u64) -> Estimate {
        let method = match self.traversal {
            Traversal::Enumeration(_) => Method::Enumerate,
            Traversal::Search(_) => Method::Search,
        };
        let memory = BUFFER_BYTES.saturating_add(table_bytes);
        Estimate { memory, core_seconds: self.seconds, large_layers: 1, method, ..Estimate::default() }
    }

    /// Refuses work that is of no use until it ends, and that will not end. Only one machine does work that `is_alone`, so
    /// then even a slice can be too long.
    pub fn require_an_end(&self, is_alone: bool) -> Result<()> {
        let listing = self.traversal.listing();
        let is_whole = listing.limit.is_none() && listing.end_rank.is_none();
        let is_too_long = self.seconds >= HOPELESS_SECONDS && !listing.meets_its_limit_unforeseen();
        let is_hopeless = match self.traversal {
            Traversal::Enumeration(_) if is_whole => true,
            _ => is_too_long && (is_whole || is_alone),
        };
        if listing.n() <= MAX_UNQUESTIONED_ORDER || !is_hopeless {
            return Ok(());
        }
        let time = rough_time(self.seconds);
        let how = match &self.pruning()[..] {
            [] => format!(
                "visiting every pile stops at n = {MAX_UNQUESTIONED_ORDER}, and would take one core about {time}"
            ),
            pruning => format!("the search prunes by {}, but would take one core about {time}", pruning.join(" and ")),
        };
        Err(Error::OutOfReach(format!("finding all of {listing} is beyond reach: {how}")))
    }
}

impl Extent {
    fn of(listing: &Listing, options: &Options) -> Result<Self> {
        let tree_ranks = Listing::of(listing.family).estimated_ranks(options)?;
        let is_whole = listing.first_rank == 0 && listing.stop_rank().is_none();
        let share = if is_whole { 1.0 } else { listing.estimated_ranks(options)? / tree_ranks };
        Ok(Self { tree_ranks, share, tree_piles: tree_ranks * costs::kept_share(listing.family, options)? })
    }
}

/// A tally makes the foldings of each parent by turning its columns, which is faster than loading each of them.
fn turning_discount(listing: &Listing, purpose: Purpose) -> f64 {
    let is_of_all_foldings = listing.family.kind == Kind::Foldings && listing.family.up_to.is_none();
    if is_of_all_foldings && matches!(purpose, Purpose::Tally { .. }) { 0.3 } else { 1.0 }
}

/// The time to enumerate the whole tree, and to test the conditions on each pile.
fn visiting_seconds(listing: &Listing, purpose: Purpose, extent: &Extent, options: &Options) -> Result<f64> {
    let measuring = costs::measuring(listing.n(), listing.conditions.iter().flat_map(Rule::statistics));
    let testing = measuring * turning_discount(listing, purpose);
    let patterns = costs::pattern_tests(listing, options)?;
    // A filtered dataset is enumerated twice: first to size its jobs.
    let passes = if listing.is_filtered() && matches!(purpose, Purpose::Dataset { .. }) { 2.0 } else { 1.0 };
    Ok(passes * (extent.tree_ranks * costs::rank(listing.family) + extent.tree_piles * testing + patterns))
}

/// The time to write or to tally the piles that meet the conditions.
fn using_seconds(listing: &Listing, purpose: Purpose, piles: f64, is_searched: bool) -> f64 {
    let n = listing.n();
    let measuring = |statistics: &[Statistic]| piles * costs::measuring(n, statistics.iter().copied());
    match purpose {
        Purpose::Stream | Purpose::Batches => piles * n as f64 * costs::STREAM_BYTE,
        Purpose::Dataset { pile_bytes, values } => piles * pile_bytes as f64 * costs::FILE_BYTE + measuring(values),
        Purpose::Tally { by, .. }
            if !listing.family.has_meander_steps() && is_tallied_by_rings(by, &listing.conditions) =>
        {
            piles * costs::rank(listing.family) / 2.0
        }
        Purpose::Tally { by, .. } => {
            let discount = if is_searched { 1.0 } else { turning_discount(listing, purpose) };
            measuring(by) * discount + costs::tallying(n, by, piles)
        }
    }
}
