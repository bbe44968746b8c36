//! `Counter`, through which every count, sequence and tally of a listing is planned and run.

use crate::base::error::{Error, Result};
use crate::base::shard::Shard;
use crate::base::sys;
use crate::counting::range_tally::{RangeMethod, TallyRun};
use crate::counting::{self, CountSettings, Distribution, Estimate, Numbers, Sequence, StepWork, recurrence};
use crate::jobs::Options;
use crate::listing::{Listing, SystemListing};
use crate::pile::{Family, Kind, MAX_ORDER, MAX_SYSTEM_CROSSINGS, SystemKind, UpTo};
use crate::planner::{CountPlan, CountRequest, Machine, Work};
use crate::statistics::{Condition, Conditions, Question, Statistic, Tally};
use std::io;

/// Something to count: one family, the first terms of a sequence, or a tally.
///
/// ```
/// use stampfold::{CountSettings, Counter, Kind, Options, UpTo};
///
/// let counter = Counter::piles(Kind::Foldings, 30, Some(UpTo::Symmetry))?;
/// let mut found = 0;
/// counter.run(&CountSettings::default(), &Options::default(), |_, count| Ok(found = count))?;
/// assert_eq!(found, 95_632_390_173_152);
/// # Ok::<(), stampfold::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Counter {
    /// Each request, with its order unless it is for the terms of a sequence.
    requests: Vec<(Option<usize>, CountRequest)>,
    /// The orders of a range each have a folder of their own inside a work folder.
    is_a_range: bool,
    /// The [`Condition::range_warning`] of the last order. In a range, the first orders are often too small to matter.
    warning: Option<String>,
}

/// One result of a count.
enum Found {
    Number(usize, u128),
    Tally(Tally),
}

impl Counter {
    fn of(n: Option<usize>, request: CountRequest) -> Self {
        Self { requests: vec![(n, request)], is_a_range: false, warning: None }
    }

    /// The number of piles of one kind and order, or of their classes. Its index is `n`, which for meanders may be up to 80.
    pub fn piles(kind: Kind, n: usize, up_to: Option<UpTo>) -> Result<Self> {
        Ok(Self::of(Some(n), CountRequest::Numbers(Numbers::of_family(Family::for_counting(kind, n, up_to)?))))
    }

    /// The terms of a sequence up to index `to`, or of a [triangle](Sequence::is_triangle) up to row `to`.
    pub fn terms(sequence: Sequence, to: usize) -> Result<Self> {
        Ok(Self::of(None, CountRequest::Numbers(Numbers::of_sequence(sequence, to)?)))
    }

    /// The tally of [`Listing::tally`], which can then have a work folder and shards. [`run_tally`](Self::run_tally) gives the result, and
    /// [`run`](Self::run) gives only their total, with the index `n`.
    pub fn tally(listing: &Listing, by: &[Statistic]) -> Result<Self> {
        listing.question(by)?;
        Ok(Self::of(Some(listing.n()), CountRequest::Tally(Box::new(*listing), by.to_vec())))
    }

    /// A count of the piles of one kind and order that meet some conditions, or with statistics in `by`, a tally of them.
    pub fn of_order(
        kind: Kind,
        n: usize,
        up_to: Option<UpTo>,
        conditions: &[Condition],
        by: &[Statistic],
    ) -> Result<Self> {
        if conditions.is_empty() && by.is_empty() {
            return Self::piles(kind, n, up_to);
        }
        let family = Family::for_counting(kind, n, up_to)?;
        let warning = Condition::range_warning(conditions, n, None);
        if n > MAX_ORDER {
            let question = Question::new(Some(kind), n, by, Conditions::of(conditions, Some(kind), n)?)?;
            if let Some(distribution) = Distribution::of_family(family, question.conditions, by) {
                return Ok(Self { warning, ..Self::of(Some(n), CountRequest::Distribution(Box::new(distribution))) });
            }
        }
        let whole = Listing::of(Family::new(kind, n, up_to)?);
        let listing = conditions.iter().try_fold(whole, |listing, &condition| listing.matching(condition))?;
        Ok(Self { warning, ..Self::tally(&listing, by)? })
    }

    /// One count or tally for each of some orders, of the piles that meet some conditions. Closed meanders skip the odd
    /// orders. Each order is reported as it ends, and has a folder `order-N` of its own inside a work folder.
    ///
    /// ```
    /// use stampfold::{CountSettings, Counter, Kind, Options};
    ///
    /// let leaflets = Counter::over_orders(Kind::Foldings, 5..=7, None, &["first=1".parse()?, "last=n".parse()?], &[])?;
    /// let mut found = Vec::new();
    /// leaflets.run(&CountSettings::default(), &Options::default(), |n, count| Ok(found.push((n, count))))?;
    /// assert_eq!(found, [(5, 2), (6, 3), (7, 8)]);
    /// # Ok::<(), stampfold::Error>(())
    /// ```
    pub fn over_orders(
        kind: Kind,
        orders: impl IntoIterator<Item = usize>,
        up_to: Option<UpTo>,
        conditions: &[Condition],
        by: &[Statistic],
    ) -> Result<Self> {
        let orders = orders.into_iter().filter(|n| !kind.is_closed() || n.is_multiple_of(2));
        Self::of_range(
            kind.name(),
            orders.map(|n| Self::of_order(kind, n, up_to, conditions, by)).collect::<Result<_>>()?,
        )
    }

    /// A count of the systems with some number of crossings that meet some conditions, or with statistics in `by`, a
    /// tally of them. Meandric systems have `loops` and `largest-loop`, and semi-meander systems only `loops`. Using
    /// `largest-loop` takes an enumeration, which is limited to 24 crossings.
    ///
    /// ```
    /// use stampfold::{CountSettings, Counter, Options, SystemKind};
    ///
    /// let row = Counter::systems(SystemKind::Meandric, 6, &[], &["loops".parse()?])?;
    /// let mut text = String::new();
    /// row.run_tally(&CountSettings::default(), &Options::default(), |tally| Ok(text = tally.to_string()))?;
    /// assert_eq!(text, "loops\tcount\n1\t8\n2\t12\n3\t5\n");
    /// # Ok::<(), stampfold::Error>(())
    /// ```
    pub fn systems(kind: SystemKind, crossings: usize, conditions: &[Condition], by: &[Statistic]) -> Result<Self> {
        kind.check_crossings(crossings, if kind == SystemKind::Meandric { MAX_SYSTEM_CROSSINGS } else { MAX_ORDER })?;
        let request = match (conditions, by) {
            ([], []) => CountRequest::Numbers(Numbers::of_systems(kind, crossings)),
            _ if kind == SystemKind::Meandric => {
                Question::of_systems(by, conditions)?;
                CountRequest::Systems(SystemListing::of(crossings, conditions), by.to_vec())
            }
            _ => CountRequest::Distribution(Box::new(Distribution::of_systems(kind, crossings, conditions, by)?)),
        };
        Ok(Self {
            warning: Condition::range_warning(conditions, crossings, Some(kind)),
            ..Self::of(Some(crossings), request)
        })
    }

    /// One count or tally of [`systems`](Self::systems) for each of some numbers of crossings, in the way of
    /// [`over_orders`](Self::over_orders).
    pub fn systems_over_orders(
        kind: SystemKind,
        crossings: impl IntoIterator<Item = usize>,
        conditions: &[Condition],
        by: &[Statistic],
    ) -> Result<Self> {
        let orders = crossings.into_iter().filter(|n| kind != SystemKind::Meandric || n.is_multiple_of(2));
        let counters = orders.map(|n| Self::systems(kind, n, conditions, by));
        Self::of_range(kind.name(), counters.collect::<Result<_>>()?)
    }

    fn of_range(kind: &str, counters: Vec<Self>) -> Result<Self> {
        if counters.is_empty() {
            return Err(Error::Invalid(format!("the range is empty: it has no order of {kind}")));
        }
        let warning = counters.last().and_then(|last| last.warning.clone());
        Ok(Self {
            requests: counters.into_iter().flat_map(|counter| counter.requests).collect(),
            is_a_range: true,
            warning,
        })
    }

    /// Plans every order before any runs, so that one which is beyond reach is refused at once.
    fn plans(&self, settings: &CountSettings, machine: Machine, options: &Options) -> Result<Vec<CountPlan>> {
        self.warning.as_ref().inspect(|warning| options.monitor.warn(warning));
        let plan = |(n, request): &(Option<usize>, CountRequest)| {
            let mut settings = settings.clone();
            let mut other_folder = settings.work_dir.as_ref().zip(*n).map(|(all, n)| counting::order_folder(all, n));
            if self.is_a_range {
                std::mem::swap(&mut settings.work_dir, &mut other_folder);
            }
            CountPlan::new(request, &settings, other_folder, machine, options)
        };
        self.requests.iter().map(plan).collect()
    }

    fn plans_to_run(&self, settings: &CountSettings, options: &Options) -> Result<Vec<CountPlan>> {
        let plans = self.plans(settings, Machine::This, options)?;
        if let Some(folder) = settings.work_dir.as_ref().filter(|_| self.is_a_range)
            && sys::make_folder(folder)?
        {
            sys::sync_folder(sys::folder_of(folder))?;
        }
        Ok(plans)
    }

    fn run_plans(
        &self,
        settings: &CountSettings,
        options: &Options,
        report: &mut dyn FnMut(Found) -> io::Result<()>,
    ) -> Result<()> {
        // Saved work is cleared only after its result has been reported.
        let mut report = |found| report(found).map_err(Error::Output);
        for CountPlan { work, settings, .. } in self.plans_to_run(settings, options)? {
            match work {
                Work::Formula(evaluation, steps, None) => {
                    evaluation.run(&steps, &settings, options, &mut |index, it| report(Found::Number(index, it)))?;
                }
                Work::Formula(evaluation, steps, Some(distribution)) => {
                    let last = *distribution.numbers().indices.end();
                    let mut numbers = Vec::new();
                    evaluation.run(&steps, &settings, options, &mut |index, number| {
                        numbers.push(number);
                        if index == last { report(Found::Tally(distribution.tally(&numbers))) } else { Ok(()) }
                    })?;
                }
                Work::Systems(listing, by) => report(Found::Tally(listing.tally(&by, settings.memory, options)?))?,
                Work::Tally(tally) => {
                    let mut tally_run = TallyRun::new(settings.work_dir.as_deref());
                    report(Found::Tally(tally_run.tally(&tally, options)?))?;
                    tally_run.clear()?;
                }
            }
        }
        Ok(())
    }

    /// Calls `report` with each index and its number, as soon as that is final. If `report` fails,
    /// the work folder keeps the result.
    pub fn run(
        &self,
        settings: &CountSettings,
        options: &Options,
        mut report: impl FnMut(usize, u128) -> io::Result<()>,
    ) -> Result<()> {
        self.run_plans(settings, options, &mut |found| match found {
            Found::Number(index, number) => report(index, number),
            Found::Tally(tally) => report(tally.n(), tally.total()),
        })
    }

    /// Runs a counter of one order, and returns its number.
    pub(super) fn number(&self, settings: &CountSettings, options: &Options) -> Result<u128> {
        let mut found = None;
        self.run(settings, options, |_, number| {
            found = Some(number);
            Ok(())
        })?;
        Ok(found.expect("a run that succeeds has reported"))
    }

    /// Runs a counter that [`tally`](Self::tally) made, and calls `report` with the tally of each order.
    pub fn run_tally(
        &self,
        settings: &CountSettings,
        options: &Options,
        mut report: impl FnMut(Tally) -> io::Result<()>,
    ) -> Result<()> {
        if let CountRequest::Numbers(_) = self.requests[0].1 {
            return Err(Error::Invalid("this counter makes no tally".into()));
        }
        self.run_plans(settings, options, &mut |found| match found {
            Found::Tally(tally) => report(tally),
            Found::Number(..) => unreachable!("only a request for numbers finds them"),
        })
    }

    /// Does one shard of the work in the work folder. For the forest recurrence, that is a share of its first unfinished
    /// layer, and any small layers before it. It returns at once if that shard is done. [`run`](Self::run) finishes what
    /// is left.
    pub fn work(&self, shard: Shard, settings: &CountSettings, options: &Options) -> Result<()> {
        if settings.work_dir.is_none() {
            return Err(Error::Invalid("a shard of a count needs a work folder".into()));
        }
        for CountPlan { work, settings, .. } in self.plans_to_run(settings, options)? {
            let folder = settings.work_dir.as_deref().expect("a plan keeps a work folder");
            match work {
                Work::Tally(tally) => tally.work(shard, folder, options)?,
                Work::Systems(..) => unreachable!("the planner refuses a work folder for an enumeration of systems"),
                Work::Formula(_, steps, _) => {
                    for step in steps.iter().filter(|step| step.is_saved) {
                        match &step.work {
                            &StepWork::Forest(problem) => {
                                recurrence::run_shard(problem, settings.memory, folder, shard, options)?
                            }
                            StepWork::Tally(tally) if matches!(tally.method, RangeMethod::Tree(_)) => {
                                return Err(Error::Invalid("the enumeration of a sequence cannot have shards".into()));
                            }
                            StepWork::Tally(tally) => tally.work(shard, folder, options)?,
                        }
                    }
                }
            }
        }
        Ok(())
    }

    /// The method that it would use with these settings, and what that would take on the current threads. For a tally, the
    /// memory leaves out the table of results, and the time leaves out what the work folder has already.
    pub fn estimate(&self, settings: &CountSettings, options: &Options) -> Result<Estimate> {
        Ok(self.explain(settings, options)?.0)
    }

    /// Returns the [`estimate`](Self::estimate). For a count that goes through the tree with conditions, it also returns
    /// those by which the tree is pruned, at the last order.
    pub fn explain(&self, settings: &CountSettings, options: &Options) -> Result<(Estimate, Option<Vec<String>>)> {
        let plans = self.plans(settings, Machine::AsInSettings, options)?.into_iter();
        Ok(plans.fold((Estimate::default(), None), |(sum, _), plan| (sum.then(plan.estimate), plan.pruning)))
    }
}

impl Listing {
    /// Counts the piles by the values of some statistics, using every thread. [`Tally`] has an example, and
    /// [`Counter::tally`] adds a work folder and shards.
    pub fn tally(&self, by: &[Statistic], options: &Options) -> Result<Tally> {
        let mut found = None;
        Counter::tally(self, by)?.run_tally(&CountSettings::default(), options, |tally| {
            found = Some(tally);
            Ok(())
        })?;
        Ok(found.expect("a run that succeeds has reported"))
    }

    /// The exact number of piles. With conditions, finding it takes a search or an enumeration, and is refused if that is
    /// beyond reach.
    pub fn size(&self, options: &Options) -> Result<u128> {
        if self.is_filtered() {
            return Ok(self.tally(&[], options)?.total());
        }
        self.ranks(&mut options.sizer(self.family)?, options).map(|ranks| ranks.end - ranks.start)
    }
}

/// The number of piles of one kind and order, or of their classes.
///
/// ```
/// use stampfold::{CountSettings, Kind, Options, count};
///
/// let foldings = count(Kind::Foldings, 30, None, &CountSettings::default(), &Options::default())?;
/// assert_eq!(foldings, 382_529_558_584_860);
/// # Ok::<(), stampfold::Error>(())
/// ```
pub fn count(kind: Kind, n: usize, up_to: Option<UpTo>, settings: &CountSettings, options: &Options) -> Result<u128> {
    Counter::piles(kind, n, up_to)?.number(settings, options)
}

/// Calls `report` with the index and value of each term up to index `to`, as soon as it is final. For a
/// [triangle](Sequence::is_triangle), `to` is the last row.
///
/// ```
/// use stampfold::{CountSettings, Options, Sequence, terms};
///
/// let mut found = Vec::new();
/// terms(Sequence::A000682, 6, &CountSettings::default(), &Options::default(), |_, term| Ok(found.push(term)))?;
/// assert_eq!(found, [1, 1, 2, 4, 10, 24]);
/// # Ok::<(), stampfold::Error>(())
/// ```
pub fn terms(
    sequence: Sequence,
    to: usize,
    settings: &CountSettings,
    options: &Options,
    report: impl FnMut(usize, u128) -> io::Result<()>,
) -> Result<()> {
    Counter::terms(sequence, to)?.run(settings, options, report)
}
