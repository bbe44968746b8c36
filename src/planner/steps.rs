//! Chooses how to count the terms that a formula needs: by the forest recurrence, or by the transfer matrix.

use crate::base::error::{Error, Result};
use crate::base::sys::MemoryLimit;
use crate::counting::range_tally::{self, RangeTally};
use crate::counting::{CountSettings, CountStep, Estimate, Evaluation, Method, StepWork, Term, recurrence};
use std::collections::BTreeSet;
use std::path::Path;

/// A shorter run of the transfer matrix is done again sooner than it is saved, unless it is the last.
const WORTH_SAVING_SECONDS: f64 = 0.1;

/// Steps in the order in which they run, with their total cost.
pub(super) struct Steps {
    pub steps: Vec<CountStep>,
    pub estimate: Estimate,
    /// Whether the work folder has saved work of one of them.
    pub resumes: bool,
}

/// Whether a method is the one that can use a work folder. Only one method of a count can.
#[derive(Clone, Copy)]
enum Saving<'a> {
    Never,
    /// The long runs of the method are saved in the work folder, if there is one.
    In(Option<&'a Path>),
}

impl<'a> Saving<'a> {
    /// Returns whether a run is saved, and its work folder.
    fn of_run(self, is_long: bool) -> (bool, Option<&'a Path>) {
        match self {
            Self::In(folder) if is_long => (true, folder),
            Self::In(_) | Self::Never => (false, None),
        }
    }
}

pub(super) fn beyond_the_transfer_matrix() -> Error {
    Error::Invalid(
        "the transfer matrix cannot give this; it counts all the closed or open meanders of an order, and tallies meandric \
         systems by loops, and closed meanders by one of descents, inverse:descents, mountains, exterior-above, \
         exterior-below, short-arches and total-width"
            .into(),
    )
}

impl Steps {
    pub fn none(method: Method) -> Self {
        Self { steps: Vec::new(), estimate: Estimate { method, ..Estimate::default() }, resumes: false }
    }

    pub fn push(&mut self, work: StepWork, estimate: Estimate, is_saved: bool) {
        let unshared = Estimate { sharded_disk: 0, large_layers: 0, ..estimate };
        self.estimate = self.estimate.then(if is_saved { estimate } else { unshared });
        self.steps.push(CountStep { work, is_saved });
    }

    /// Work that has been begun goes on by its method. Otherwise the faster method that fits is taken.
    pub fn choose(terms: &[Term], settings: &CountSettings, limit: MemoryLimit) -> Result<Self> {
        let folder = settings.work_dir.as_deref();
        let forest = Self::by_forest(terms, limit, Saving::In(folder));
        let (meanders, others): (Vec<Term>, Vec<Term>) = terms.iter().partition(|term| term.by_transfer().is_some());
        let is_forest_begun = forest.as_ref().is_ok_and(|forest| forest.resumes);
        match settings.method {
            Method::Transfer if meanders.is_empty() && !terms.is_empty() => return Err(beyond_the_transfer_matrix()),
            Method::Transfer => return Self::by_both(&meanders, &others, limit, folder),
            Method::Forest => return forest,
            _ if meanders.is_empty() || is_forest_begun => return forest,
            _ => {}
        }
        match (Self::by_both(&meanders, &others, limit, folder), forest) {
            (Ok(both), Ok(forest)) if !both.resumes && forest.estimate.core_seconds < both.estimate.core_seconds => {
                Ok(forest)
            }
            (Err(Error::OutOfReach(first)), Err(Error::OutOfReach(second))) if first != second => {
                Err(Error::OutOfReach(format!("{first}; with the forest recurrence, {second}")))
            }
            // The parts that are saved would be lost on a machine that is too small for the rest.
            (Err(Error::OutOfReach(_)), Ok(forest)) if !Self::is_transfer_begun(&meanders, folder)? => Ok(forest),
            (both, _) => both,
        }
    }

    fn is_transfer_begun(terms: &[Term], folder: Option<&Path>) -> Result<bool> {
        let Some(folder) = folder else { return Ok(false) };
        for problem in terms.iter().filter_map(|term| term.by_transfer()).collect::<BTreeSet<_>>() {
            if range_tally::share_left(folder, &problem.description())?.is_some() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Only the largest run of the forest recurrence is saved.
    fn by_forest(terms: &[Term], limit: MemoryLimit, saving: Saving) -> Result<Self> {
        let problems = Evaluation::forest_problems(terms).ok_or_else(|| {
            Error::Invalid("the forest recurrence cannot tally closed meanders by a statistic".into())
        })?;
        let mut all = Self::none(Method::Forest);
        // The largest is estimated first, so that a refusal names it.
        for (nth, &problem) in problems.iter().rev().enumerate() {
            let (is_saved, folder) = saving.of_run(nth == 0);
            all.push(StepWork::Forest(problem), recurrence::estimate(problem, limit, folder.is_some())?, is_saved);
            all.resumes |= folder.is_some_and(|folder| recurrence::is_saved(problem, folder));
        }
        all.steps.reverse();
        Ok(all)
    }

    /// Small orders come first, so that each term is reported as soon as it can be.
    fn by_transfer(terms: &[Term], limit: MemoryLimit, saving: Saving) -> Result<Self> {
        let mut terms = terms.to_vec();
        terms.sort_unstable();
        let mut problems: Vec<_> = terms.into_iter().filter_map(Term::by_transfer).collect();
        problems.dedup();
        let mut all = Self::none(Method::Transfer);
        for (nth, &problem) in problems.iter().rev().enumerate() {
            let mut estimate = problem.estimate(limit)?;
            let (is_saved, folder) = saving.of_run(nth == 0 || estimate.core_seconds > WORTH_SAVING_SECONDS);
            if let Some(folder) = folder
                && let Some(share_left) = range_tally::share_left(folder, &problem.description())?
            {
                estimate.core_seconds *= share_left;
                all.resumes = true;
            }
            all.push(StepWork::Tally(Box::new(RangeTally::of_transfer(problem, limit)?)), estimate, is_saved);
        }
        all.steps.reverse();
        Ok(all)
    }

    /// Counts `meanders` by the transfer matrix, and the other terms by the forest recurrence. The method that takes
    /// longer runs last, and has the work folder.
    fn by_both(meanders: &[Term], others: &[Term], limit: MemoryLimit, folder: Option<&Path>) -> Result<Self> {
        let (transfer, forest) =
            (Self::by_transfer(meanders, limit, Saving::Never)?, Self::by_forest(others, limit, Saving::Never)?);
        let (mut first, last) = match transfer.estimate.core_seconds < forest.estimate.core_seconds {
            true => (transfer, Self::by_forest(others, limit, Saving::In(folder))?),
            false => (forest, Self::by_transfer(meanders, limit, Saving::In(folder))?),
        };
        first.steps.extend(last.steps);
        Ok(Self { steps: first.steps, estimate: first.estimate.then(last.estimate), resumes: last.resumes })
    }
}
