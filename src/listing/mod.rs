//! A [`Listing`] describes a set of piles and their order. This folder also has the two ways to find those piles.
//!
//! A listing is only a request: a kind, a number of stamps, conditions, a range of ranks and a limit. Its piles are
//! leaves of the *computation tree*, in which each node of order m is a pile of m stamps. The planner chooses a
//! [`Traversal`] of that tree, and both kinds of traversal are sources of piles for `flow`:
//!
//! ```text
//!                         .--> enumeration: visit every leaf, and test the conditions on each ---.
//! Listing --> planner ---+                                                                        +--> flow
//!                         `--> search: skip each subtree in which no pile can meet them ---------'
//! ```
//!
//! A *rank* is the index of a leaf in Gray order. A filtered listing keeps the ranks of the unfiltered one, so ranks
//! 48..96 are the same part of the tree whatever the conditions. A listing in any order has no ranks. Its shards are
//! ranges of *positions*, which number the nodes of the search's frontier, a level with thousands of live nodes.
//!
//! | Module | Job |
//! | --- | --- |
//! | `traversal`, `enumeration`, `searching` | The planner's choice, and each alternative as a `Source` |
//! | `description` | How saved work identifies its listing |
//! | `ranking`, `sampling` | Ranking and sampling on many threads |
//! | `systems` | The listing of meandric systems, which has no tree |

mod description;
mod enumeration;
mod ranking;
mod sampling;
mod searching;
mod systems;
mod traversal;

pub(crate) use description::Description;
pub(crate) use searching::Search;
pub use systems::SystemListing;
pub(crate) use traversal::Traversal;

use crate::base::error::{Error, Result};
use crate::base::monitor::Unwatched;
use crate::base::shard::Shard;
use crate::forest::{Cursor, Sizer};
use crate::jobs::{Cutter, Expander, MAX_INSTANT_ORDER, Options, Pipeline};
use crate::pile::{Encoding, Family, Kind, Pile, UpTo};
use crate::search::{self, SearchQuery};
use crate::statistics::{Condition, Conditions, Question, Statistic};
use std::fmt;
use std::ops::Range;

const NO_RANKS: &str = "piles in any order have no ranks to start from; take a shard of them instead";

/// A sequence of piles of one kind and order: by default all of them, in Gray order. A pile's *rank* is its index in
/// that order, counted from 0. Nothing is computed until the listing is used.
///
/// A *filtered* listing is a Gray listing with some piles left out: `open-meanders`, classes up to mirror or symmetry,
/// or a listing with [conditions](Self::matching). It has no ranks of its own, and no moves.
///
/// ```
/// use stampfold::{Kind, Listing};
///
/// let listing = Listing::new(Kind::Foldings, 5)?.starting_at(4)?.limit(2);
/// let lines: Vec<String> = listing.piles()?.map(|pile| pile.to_string()).collect();
/// assert_eq!(lines, ["5 1 2 3 4", "5 2 3 4 1"]);
/// # Ok::<(), stampfold::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Listing {
    pub(crate) family: Family,
    pub(crate) first_rank: u128,
    /// The ranks stop before this one. In a filtered listing, both are ranks of the unfiltered one.
    pub(crate) end_rank: Option<u128>,
    pub(crate) limit: Option<u64>,
    pub(crate) conditions: Conditions,
    pub(crate) order: Order,
}

/// The order in which the user wants the piles.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Order {
    Gray,
    /// Any order that is the same on every run.
    Any,
    /// A shard of a listing in any order. Its range counts *positions* in the frontier of its search, not ranks.
    Positions,
}

impl Listing {
    /// All piles of one kind with `n` stamps, for `n` from 1 to 64. Closed meanders need an even `n`.
    pub fn new(kind: Kind, n: usize) -> Result<Self> {
        Ok(Self::of(Family::new(kind, n, None)?))
    }

    pub(crate) fn of(family: Family) -> Self {
        Self { family, first_rank: 0, end_rank: None, limit: None, conditions: Conditions::NONE, order: Order::Gray }
    }

    /// Keeps only the lexicographically least pile of each equivalence class.
    pub fn up_to(self, up_to: UpTo) -> Result<Self> {
        let family = Family::new(self.family.kind, self.family.n, Some(up_to))?;
        self.refuse_positions()?;
        Self { family, ..self }.starting_at(self.first_rank)
    }

    /// Keeps only the piles that meet `condition`, in addition to any earlier conditions. Ranks still refer to the
    /// listing without conditions, and a limit counts the piles that are kept. [`Condition`] has an example.
    pub fn matching(self, condition: Condition) -> Result<Self> {
        self.refuse_positions()?;
        Ok(Self { conditions: self.conditions.and(condition, Some(self.family.kind), self.family.n)?, ..self })
    }

    /// Returns the same piles in whichever sequence is fastest. That sequence does not depend on threads or kernel.
    ///
    /// Rare piles are then found several times as fast, for any number of stamps, and without a table of ranks. The
    /// result has no ranks, so this fails if a range of ranks was set. Its [shards](Self::shard) together contain each
    /// pile once, but joining them gives yet another sequence.
    ///
    /// ```
    /// use stampfold::{Kind, Listing};
    ///
    /// let flat = Listing::new(Kind::Foldings, 64)?.matching("descents<=1".parse()?)?.matching("width<=1".parse()?)?;
    /// assert!(flat.in_any_order()?.piles()?.all(|pile| flat.admits(&pile)));
    /// # Ok::<(), stampfold::Error>(())
    /// ```
    pub fn in_any_order(self) -> Result<Self> {
        if self.order != Order::Gray {
            return Ok(self);
        }
        if self.is_a_slice() {
            return Err(Error::Invalid(NO_RANKS.into()));
        }
        Ok(Self { order: Order::Any, ..self })
    }

    /// Whether [`in_any_order`](Self::in_any_order) was called.
    pub fn is_in_any_order(&self) -> bool {
        matches!(self.order, Order::Any | Order::Positions)
    }

    /// Starts at a rank, counted from 0. A rank past the end is reported when the listing is used.
    pub fn starting_at(self, rank: u128) -> Result<Self> {
        if rank > 0 && self.is_in_any_order() {
            return Err(Error::Invalid(NO_RANKS.into()));
        }
        if rank > 0 {
            self.family.require_gray("ranks")?;
            Sizer::check_reach(self.family, rank)?;
        }
        Ok(Self { first_rank: rank, ..self })
    }

    /// Stops after at most this many piles.
    pub fn limit(self, piles: u64) -> Self {
        Self { limit: Some(piles), ..self }
    }

    /// Keeps only the piles whose ranks lie in a range. A filtered listing uses the ranks of the
    /// [unfiltered](Self::unfiltered) one. A limit is applied afterwards. For piles [in any order](Self::in_any_order),
    /// the numbers are not ranks, but positions such as those of a shard.
    pub fn within_ranks(mut self, ranks: Range<u128>) -> Self {
        if self.order == Order::Any {
            self.order = Order::Positions;
        }
        let first_rank = ranks.start.max(self.first_rank);
        let end = ranks.end.min(self.end_rank.unwrap_or(u128::MAX));
        // An empty range may lie at the end, where nothing can start.
        if first_rank < end {
            Self { first_rank, end_rank: Some(end), ..self }
        } else {
            Self { first_rank: 0, end_rank: Some(0), ..self }
        }
    }

    /// Returns one of several consecutive ranges of nearly equal work. Joined in order, the shards are this listing.
    ///
    /// Fails for a filtered listing with a limit, because a shard cannot know how many piles come before it.
    ///
    /// ```
    /// use stampfold::{Kind, Listing, Shard};
    ///
    /// let third = Listing::new(Kind::Foldings, 6)?.shard(Shard::new(1, 3)?)?;
    /// assert_eq!((third.first_rank(), third.end_rank()), (48, Some(96)));
    /// # Ok::<(), stampfold::Error>(())
    /// ```
    pub fn shard(self, shard: Shard) -> Result<Self> {
        self.shard_with(shard, &Options::default())
    }

    /// Like [`shard`](Self::shard), with a monitor and a ranker for the table of ranks that it may need.
    pub fn shard_with(self, shard: Shard, options: &Options) -> Result<Self> {
        if self.is_filtered() && self.limit.is_some() {
            return Err(Error::Invalid(format!(
                "a listing of {} cannot have both a limit and shards",
                self.piles_name()
            )));
        }
        let ranks = self.ranks(&mut options.sizer(self.family)?, options)?;
        Ok(self.without_limit().within_ranks(shard.share(ranks)))
    }

    /// The whole Gray listing that this one is a part of.
    pub fn unfiltered(&self) -> Self {
        Self::of(self.family.unfiltered())
    }

    /// Returns the equivalence that was given to [`up_to`](Self::up_to), if any.
    pub fn equivalence(&self) -> Option<UpTo> {
        self.family.up_to
    }

    /// Whether a pile is of this kind and order, represents its class, and meets the conditions. The range of ranks and
    /// the limit are ignored.
    pub fn admits(&self, pile: &Pile) -> bool {
        pile.len() == self.family.n && self.family.holds(pile) && self.conditions.hold(Some(self.family.kind), pile)
    }

    /// Whether the listing omits or reorders piles of a Gray listing, and so has no ranks of its own and no moves.
    pub fn is_filtered(&self) -> bool {
        self.family.is_filtered() || !self.conditions.is_empty() || self.is_in_any_order()
    }

    /// The rank in the unfiltered listing at which this one starts.
    pub fn first_rank(&self) -> u128 {
        self.first_rank
    }

    /// The rank in the unfiltered listing before which this one stops, if an end was set.
    pub fn end_rank(&self) -> Option<u128> {
        self.end_rank
    }

    /// The maximum number of piles, if [`limit`](Self::limit) was called.
    pub fn max_piles(&self) -> Option<u64> {
        self.limit
    }

    /// The kind of pile.
    pub fn kind(&self) -> Kind {
        self.family.kind
    }

    /// The number of stamps.
    pub fn n(&self) -> usize {
        self.family.n
    }

    /// Fails unless consecutive piles of this listing are guaranteed to differ by a [`Step`](crate::Step).
    pub fn check_steps(&self) -> Result<()> {
        self.conditions.refuse_moves()?;
        if self.is_in_any_order() {
            return Err(Error::Invalid("moves do not apply to piles in any order".into()));
        }
        self.family.require_gray("moves")
    }

    /// Fails unless consecutive piles of this listing are guaranteed to differ by a [`Move`](crate::Move).
    pub fn check_moves(&self) -> Result<()> {
        self.check_steps()?;
        if self.family.has_meander_steps() {
            return Err(Error::Invalid(
                "neighbours among meanders differ by a step of up to two moves, not by one rotation".into(),
            ));
        }
        Ok(())
    }

    /// Refuses to filter a range of positions, because the new search would have another frontier.
    fn refuse_positions(&self) -> Result<()> {
        if self.order == Order::Positions {
            return Err(Error::Invalid(
                "a shard of piles in any order cannot be filtered; filter the listing first, and then take the shard"
                    .into(),
            ));
        }
        Ok(())
    }

    /// Whether the listing is restricted to a range of ranks or positions.
    pub(crate) fn is_a_slice(&self) -> bool {
        self.first_rank > 0 || self.end_rank.is_some()
    }

    pub(crate) fn without_limit(self) -> Self {
        Self { limit: None, ..self }
    }

    /// Describes the piles for a message, without the range or the limit.
    pub(crate) fn piles_name(&self) -> String {
        format!("{}{}{}", self.family, self.conditions, if self.order == Order::Any { " in any order" } else { "" })
    }

    pub(crate) fn expander(&self, encoding: Option<Encoding>, options: &Options) -> Result<Expander> {
        Expander::filtering(self.family, &self.conditions, encoding, options)
    }

    pub(crate) fn question(&self, by: &[Statistic]) -> Result<Question> {
        Question::new(Some(self.family.kind), self.family.n, by, self.conditions)
    }

    /// The rank at which to stop, unless the tree ends first. The caller must apply a filtered listing's limit.
    pub(crate) fn stop_rank(&self) -> Option<u128> {
        let by_limit =
            self.limit.filter(|_| !self.is_filtered()).map(|limit| self.first_rank.saturating_add(limit.into()));
        by_limit.into_iter().chain(self.end_rank).min().map(|rank| rank.max(self.first_rank))
    }

    /// Returns the ranks or positions covered. A range near the start does not need the whole table for this.
    pub(crate) fn ranks(&self, sizer: &mut Sizer, options: &Options) -> Result<Range<u128>> {
        if self.is_in_any_order() {
            let query = SearchQuery::new(self.family, self.conditions);
            let positions = search::frontier(&query, options.kernel.backend()?, options.monitor)?.len() as u128;
            return Ok(self.first_rank.min(positions)..self.end_rank.unwrap_or(positions).min(positions));
        }
        let end = match self.stop_rank().map(|stop| Cursor::at_rank(stop, sizer, options.monitor).map(|_| stop)) {
            None => sizer.total(&options.monitor.only_stopping())?,
            Some(Err(Error::OutOfRange { len, .. })) => len,
            Some(stop) => stop?,
        };
        if self.first_rank > 0 && self.first_rank >= end {
            self.cutter(sizer, options)?;
        }
        Ok(self.first_rank..end)
    }

    pub(crate) fn cutter(&self, sizer: &mut Sizer, options: &Options) -> Result<Cutter> {
        Cutter::of_ranks(self.first_rank..self.stop_rank().unwrap_or(u128::MAX), sizer, options.monitor)
    }

    /// Begins a progress stage, and finds the first rank. `job_ranks` chooses a job size from the result of `begin`.
    pub(crate) fn pipeline(
        &self,
        stage: &str,
        options: &Options,
        job_ranks: impl FnOnce(Option<u64>) -> u64,
    ) -> Result<Pipeline> {
        Expander::check(options)?;
        let mut sizer = options.sizer(self.family)?;
        let known_ranks = self.begin(stage, &mut sizer, options)?;
        let cutter = self.cutter(&mut sizer, options)?;
        Ok(Pipeline::new(cutter, sizer, job_ranks(known_ranks)))
    }

    /// Begins a progress stage. Returns the number of ranks, if that takes only milliseconds to find.
    pub(crate) fn begin(&self, stage: &str, sizer: &mut Sizer, options: &Options) -> Result<Option<u64>> {
        let known_ranks = self.known_ranks(sizer)?;
        options.monitor.begin(stage, known_ranks, "piles");
        if known_ranks.is_none() && !self.meets_its_limit_unforeseen() {
            options.monitor.forecast(self.estimated_ranks(options)?);
        }
        Ok(known_ranks)
    }

    /// Estimates the number of ranks. A whole listing grows as R^n / n^a, and a is fitted to two small orders.
    pub(crate) fn estimated_ranks(&self, options: &Options) -> Result<f64> {
        const R: f64 = 3.5018;
        let n = self.family.n;
        let total = |n| Ok::<_, Error>(options.sizer(Family { n, ..self.family })?.total(&Unwatched)? as f64);
        let known = n.min(18 + n % 2);
        let mut whole = total(known)?;
        if n > known {
            let log_ratio = |larger: usize, smaller: usize| (larger as f64 / smaller as f64).ln();
            let a = (R * R * total(known - 2)? / whole).ln() / log_ratio(known, known - 2);
            whole *= R.powi((n - known) as i32) / (a * log_ratio(n, known)).exp();
        }
        Ok((self.stop_rank().map_or(whole, |stop| whole.min(stop as f64)) - self.first_rank as f64).max(0.0))
    }

    fn known_ranks(&self, sizer: &mut Sizer) -> Result<Option<u64>> {
        let total = (self.family.n <= MAX_INSTANT_ORDER).then(|| sizer.total(&Unwatched)).transpose()?;
        let end =
            total.into_iter().chain(self.stop_rank()).min().filter(|_| !self.is_filtered() || self.limit.is_none());
        Ok(end.and_then(|end| end.saturating_sub(self.first_rank).try_into().ok()))
    }
}

impl fmt::Display for Listing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.piles_name())?;
        let unit = if self.order == Order::Positions { "position" } else { "rank" };
        if self.first_rank > 0 {
            write!(f, " from {unit} {}", self.first_rank)?;
        }
        self.end_rank.map_or(Ok(()), |end| write!(f, " before {unit} {end}"))?;
        self.limit.map_or(Ok(()), |limit| write!(f, ", limit {limit}"))
    }
}
