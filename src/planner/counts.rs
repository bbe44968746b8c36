//! Chooses the method for a count or a tally, and the folder that holds its saved work.

use super::steps::{self, Steps};
use super::traversals::{BUFFER_BYTES, Purpose, TraversalPlan};
use crate::base::error::{Error, Result, rough_size, rough_time};
use crate::base::sys::MemoryLimit;
use crate::base::wording::ENUMERATE;
use crate::counting::range_tally::{self, RangeTally};
use crate::counting::{
    self, CountSettings, CountStep, Distribution, Estimate, Evaluation, Method, Numbers, StepWork, Term,
};
use crate::forest::Sizer;
use crate::jobs::Options;
use crate::listing::{Description, Listing, Order, SystemListing, Traversal};
use crate::pile::{Family, Kind, SystemKind};
use crate::statistics::Statistic;
use std::path::PathBuf;
use std::sync::Arc;

/// Enumerating this order takes some minutes on two cores, and each further order three times as long. A plain count by
/// enumeration stops here, because it is only a check.
const MAX_CHECKED_ORDER: usize = 26;

/// Visiting the meandric systems of this size takes a few hours on one core, and the next size twelve times as long.
const MAX_ENUMERATED_CROSSINGS: usize = 24;
const SECONDS_PER_SYSTEM_CROSSING: f64 = 6e-9;

/// In a work folder the forest recurrence syncs each of its layers, so a traversal as short as this is about as fast.
const SHORT_SECONDS: f64 = 0.5;

/// A formula that takes less than this is not worth comparing with a search.
const FORECAST_SECONDS: f64 = 0.05;

/// An enumeration that has been begun goes on, unless another method would finish this much sooner.
const WORTH_STARTING_AGAIN_SECONDS: f64 = 60.0;

/// One thing to count.
#[derive(Clone, Debug)]
pub(crate) enum CountRequest {
    Numbers(Numbers),
    Tally(Box<Listing>, Vec<Statistic>),
    /// A tally of things that have no listing.
    Distribution(Box<Distribution>),
    Systems(SystemListing, Vec<Statistic>),
}

/// Where the work will run.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Machine {
    This,
    /// An estimate may be meant for a machine that has all the memory which the settings give.
    AsInSettings,
}

/// What to run.
pub(crate) enum Work {
    /// Numbers from counted terms. With a distribution, they make a tally.
    Formula(Evaluation, Vec<CountStep>, Option<Box<Distribution>>),
    Tally(Box<RangeTally>),
    /// A tally that visits every system.
    Systems(SystemListing, Vec<Statistic>),
}

pub(crate) struct CountPlan {
    pub work: Work,
    /// The user's settings, with the folder that the work is to use.
    pub settings: CountSettings,
    pub estimate: Estimate,
    /// For a traversal with conditions: those by which it prunes the tree.
    pub pruning: Option<Vec<String>>,
    /// Whether the folder has saved work that this plan goes on with.
    resumes: bool,
}

struct Planner<'a> {
    settings: &'a CountSettings,
    machine: Machine,
    options: &'a Options<'a>,
}

impl CountPlan {
    /// Work that is saved only in `other_folder` goes on there. One order may have been begun alone or as part of a range,
    /// and each has its own place in a work folder.
    pub fn new(
        request: &CountRequest,
        settings: &CountSettings,
        other_folder: Option<PathBuf>,
        machine: Machine,
        options: &Options,
    ) -> Result<Self> {
        let plan_with = |settings| Planner { settings, machine, options }.plan(request);
        let own = plan_with(settings);
        let Some(folder) = other_folder.filter(|_| !own.as_ref().is_ok_and(|plan| plan.resumes)) else { return own };
        if !counting::has_saved_files(&folder).unwrap_or(false) {
            return own;
        }
        plan_with(&settings.clone().with_work_dir(folder)).ok().filter(|plan| plan.resumes).map_or(own, Ok)
    }
}

fn check_enumerable(family: Family) -> Result<()> {
    if family.n > MAX_CHECKED_ORDER {
        let message = format!("counting {family} by enumeration is beyond reach: it stops at n = {MAX_CHECKED_ORDER}");
        return Err(Error::OutOfReach(message));
    }
    Ok(())
}

impl Planner<'_> {
    fn plan(&self, request: &CountRequest) -> Result<CountPlan> {
        match request {
            &CountRequest::Numbers(Numbers { family: Some(family), .. })
                if self.settings.method == Method::Enumerate =>
            {
                check_enumerable(family)?;
                self.by_traversal(&Listing::of(family), &[], Method::Enumerate)
            }
            CountRequest::Numbers(Numbers { systems: Some(SystemKind::Meandric), indices, .. })
                if self.settings.method == Method::Enumerate =>
            {
                self.systems(&SystemListing::of(*indices.start(), &[]), &[])
            }
            CountRequest::Numbers(numbers) => self.formula(numbers, None),
            CountRequest::Systems(listing, by) => self.systems(listing, by),
            CountRequest::Distribution(distribution) => self.formula(&distribution.numbers(), Some(distribution)),
            CountRequest::Tally(listing, by) => self.tally(listing, by),
        }
    }

    fn memory_limit(&self) -> MemoryLimit {
        match (self.machine, self.settings.memory) {
            (Machine::AsInSettings, Some(bytes)) => MemoryLimit::of_setting(bytes),
            (_, memory) => MemoryLimit::of_work(memory),
        }
    }

    fn formula(&self, numbers: &Numbers, distribution: Option<&Distribution>) -> Result<CountPlan> {
        let evaluation = Evaluation::new(numbers, self.settings, self.options)?;
        let terms = evaluation.missing();
        let Steps { steps, estimate, resumes } = match self.settings.method {
            Method::Enumerate => {
                numbers.systems.map_or(Ok(()), |kind| Err(kind.refuse_enumeration()))?;
                self.enumeration_steps(&terms)?
            }
            _ => Steps::choose(&terms, self.settings, self.memory_limit())?,
        };
        let work = Work::Formula(evaluation, steps, distribution.cloned().map(Box::new));
        Ok(CountPlan { work, settings: self.settings.clone(), estimate, pruning: None, resumes })
    }

    /// Meandric systems are counted by their loops without being visited. Any other question needs an enumeration.
    fn systems(&self, listing: &SystemListing, by: &[Statistic]) -> Result<CountPlan> {
        let (kind, crossings) = (SystemKind::Meandric, listing.crossings);
        let by_loops = Distribution::of_systems(kind, crossings, &listing.conditions, by).ok();
        match (self.settings.method, by_loops) {
            (Method::Enumerate, _) | (Method::Auto | Method::Search, None) => {}
            (_, Some(distribution)) => return self.formula(&distribution.numbers(), Some(&distribution)),
            (method, None) => {
                return Err(Error::Invalid(format!("the method {method} cannot count systems by largest-loop")));
            }
        }
        if crossings > MAX_ENUMERATED_CROSSINGS {
            return Err(Error::OutOfReach(format!(
                "this would visit all {kind} of {crossings} crossings, and that stops at {MAX_ENUMERATED_CROSSINGS}; \
                 larger systems can be sampled, or counted by loops"
            )));
        }
        if self.settings.work_dir.is_some() || !self.settings.known.is_empty() {
            return Err(Error::Invalid(format!("an enumeration of {kind} cannot use a work folder or known terms")));
        }
        let core_seconds = kind.count(crossings) as f64 * crossings as f64 * SECONDS_PER_SYSTEM_CROSSING;
        let estimate =
            Estimate { memory: BUFFER_BYTES, core_seconds, method: Method::Enumerate, ..Estimate::default() };
        let work = Work::Systems(listing.clone(), by.to_vec());
        Ok(CountPlan { work, settings: self.settings.clone(), estimate, pruning: None, resumes: false })
    }

    fn enumeration_steps(&self, terms: &[Term]) -> Result<Steps> {
        let mut tallies = Vec::new();
        for term in terms {
            let new: Vec<_> = term.enumerated()?.into_iter().filter(|tally| !tallies.contains(tally)).collect();
            tallies.extend(new);
        }
        tallies.iter().rev().try_for_each(|&(family, _)| check_enumerable(family))?;
        let mut steps = Steps::none(Method::Enumerate);
        for (family, by) in tallies {
            let plan = self.traversal(&Listing::of(family), &by, Method::Enumerate)?;
            let (tally, estimate) = self.range_tally_of(plan, &by)?;
            steps.push(StepWork::Tally(Box::new(tally)), estimate, true);
        }
        Ok(steps)
    }

    fn tally(&self, listing: &Listing, by: &[Statistic]) -> Result<CountPlan> {
        let method = match self.settings.method {
            Method::Search if listing.conditions.is_empty() => Method::Auto,
            method => method,
        };
        let distribution = Distribution::of_listing(listing, by);
        match (method, &distribution) {
            (Method::Enumerate | Method::Search, _) => return self.by_traversal(listing, by, method),
            (Method::Transfer, Some(distribution)) => return self.formula(&distribution.numbers(), Some(distribution)),
            (Method::Transfer, None) => return Err(steps::beyond_the_transfer_matrix()),
            (Method::Auto | Method::Forest, _) => {}
        }
        // The shards of a search must all go on with it, whatever a later release would choose.
        if self.share_left(&saved_search(listing, by))?.is_some() {
            return self.by_traversal(listing, by, Method::Search);
        }
        let fresh = match distribution.filter(|it| method == Method::Auto || !it.needs_the_transfer_matrix()) {
            Some(distribution) => self.formula_or_traversal(listing, by, &distribution),
            None => self.by_traversal(listing, by, Method::Auto),
        };
        if self.share_left(&saved_enumeration(listing, by))?.is_none() || fresh.as_ref().is_ok_and(|it| it.resumes) {
            return fresh;
        }
        let begun = self.by_traversal(listing, by, Method::Enumerate)?;
        let left = begun.estimate.core_seconds;
        let Some(fresh) = fresh.ok().filter(|it| it.estimate.core_seconds + WORTH_STARTING_AGAIN_SECONDS < left) else {
            return Ok(begun);
        };
        self.options.monitor.note(&format!(
            "the saved enumeration has about {} left, so this uses the method {}; {ENUMERATE} would go on with it",
            rough_time(left),
            fresh.estimate.method
        ));
        Ok(fresh)
    }

    fn formula_or_traversal(
        &self,
        listing: &Listing,
        by: &[Statistic],
        distribution: &Distribution,
    ) -> Result<CountPlan> {
        let formula = self.formula(&distribution.numbers(), Some(distribution)).map_err(|error| match error {
            Error::OutOfReach(cause) => Error::OutOfReach(format!("a tally of {listing} is beyond reach: {cause}")),
            other => other,
        });
        // A traversal is taken if it needs less time than this. With a rare condition, a search can beat any formula.
        let seconds = match &formula {
            _ if self.settings.method != Method::Auto => 0.0,
            Ok(plan) if plan.resumes => 0.0,
            Ok(_) if self.settings.work_dir.is_some() && !distribution.is_a_row() => SHORT_SECONDS,
            Ok(plan) if !listing.conditions.is_empty() && plan.estimate.core_seconds > FORECAST_SECONDS => {
                plan.estimate.core_seconds
            }
            Err(Error::OutOfReach(_)) if !listing.conditions.is_empty() => f64::INFINITY,
            Ok(_) | Err(_) => 0.0,
        };
        let traversal = (seconds > 0.0).then(|| self.by_traversal(listing, by, Method::Auto).ok()).flatten();
        let is_better = |plan: &CountPlan| {
            plan.estimate.core_seconds < seconds && (formula.is_ok() || plan.estimate.method == Method::Search)
        };
        traversal.filter(is_better).map_or(formula, Ok)
    }

    fn share_left(&self, description: &Description) -> Result<Option<f64>> {
        self.settings.work_dir.as_deref().map_or(Ok(None), |folder| range_tally::share_left(folder, description))
    }

    fn traversal(&self, listing: &Listing, by: &[Statistic], method: Method) -> Result<TraversalPlan> {
        let is_saved = self.settings.work_dir.is_some();
        if is_saved && listing.is_filtered() && listing.limit.is_some() {
            return Err(Error::Invalid(format!("a tally of {listing} cannot have both a limit and a work folder")));
        }
        let plan = TraversalPlan::new(listing, Purpose::Tally { by, is_saved }, method, self.options)?;
        plan.require_an_end(!is_saved).map_err(|refusal| match by {
            [] => refusal,
            _ => Error::OutOfReach(format!("{refusal}; give a limit")),
        })?;
        Ok(plan)
    }

    fn by_traversal(&self, listing: &Listing, by: &[Statistic], method: Method) -> Result<CountPlan> {
        if !self.settings.known.is_empty() && *listing != Listing::of(listing.family) {
            return Err(Error::Invalid(format!("known terms cannot help to count {listing}")));
        }
        let plan = self.traversal(listing, by, method)?;
        let pruning = (!listing.conditions.is_empty()).then(|| plan.pruning());
        let (tally, mut estimate) = self.range_tally_of(plan, by)?;
        let share_left = self.share_left(&tally.description)?;
        estimate.core_seconds *= share_left.unwrap_or(1.0);
        let work = Work::Tally(Box::new(tally));
        Ok(CountPlan { work, settings: self.settings.clone(), estimate, pruning, resumes: share_left.is_some() })
    }

    /// Shares out the memory between the table of ranks and the tally.
    fn range_tally_of(&self, mut plan: TraversalPlan, by: &[Statistic]) -> Result<(RangeTally, Estimate)> {
        let listing = *plan.traversal.listing();
        let is_saved = self.settings.work_dir.is_some();
        let limit = self.memory_limit();
        let question = |table_bytes| listing.question(by)?.within(limit, is_saved, table_bytes);
        let table_to = |rank| Sizer::bytes_to_reach(listing.family, rank);
        let mut table_bytes = match (&plan.traversal, listing.order) {
            (_, Order::Any | Order::Positions) => table_to(0),
            _ if is_saved => table_to(listing.stop_rank().unwrap_or(u128::MAX)),
            (Traversal::Search(_), Order::Gray) => table_to(listing.end_rank.unwrap_or(listing.first_rank)),
            (Traversal::Enumeration(_), Order::Gray) => table_to(listing.first_rank),
        };

        // A search in Gray order needs the whole table only if it meets a deep subtree to skip, so it is refused only then.
        if let Traversal::Search(search) = &mut plan.traversal
            && search.parallel_search.is_gray
            && Sizer::check_reach(listing.family, u128::MAX).is_ok()
        {
            let whole = table_to(u128::MAX);
            if question(whole).is_ok() {
                table_bytes = whole;
            } else {
                let refusal = format!("it takes about {}, and {limit}", rough_size(whole.into()));
                Arc::get_mut(&mut search.parallel_search).expect("the search has not begun").table_refusal =
                    Some(refusal);
            }
        }

        let question = question(table_bytes)?;
        if listing == Listing::new(Kind::Foldings, listing.n())? {
            question.check_all_foldings()?;
        }
        let estimate = plan.estimate(table_bytes);
        Ok((RangeTally::of_tree(plan.traversal, question), estimate))
    }
}

/// The description under which a search for a tally is saved: by ranks for a slice, and else by positions.
fn saved_search(listing: &Listing, by: &[Statistic]) -> Description {
    let order = if listing.is_a_slice() { listing.order } else { Order::Positions };
    Description::of(&Listing { order, ..*listing }).with_statistics(by).searched()
}

fn saved_enumeration(listing: &Listing, by: &[Statistic]) -> Description {
    let order = if listing.order == Order::Any { Order::Gray } else { listing.order };
    Description::of(&Listing { order, ..*listing }).with_statistics(by)
}
