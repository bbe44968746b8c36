//! The one front for everything that is counted.

use super::enumeration::check_walkable;
use super::numbers::Numbers;
use super::rows::Rows;
use super::sequence::Source;
use super::systems::SystemTable;
use super::table::Table;
use super::{CountSettings, Estimate, Method, Sequence};
use crate::base::error::{Error, Result};
use crate::base::shard::Shard;
use crate::base::sys;
use crate::jobs::Options;
use crate::listing::Listing;
use crate::pile::{Family, Kind, MAX_ORDER, SystemKind, UpTo};
use crate::statistics::{Condition, Statistic, Tally};
use std::borrow::Cow;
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
pub struct Counter(Task);

#[derive(Clone, Debug)]
enum Task {
    Numbers(Numbers),
    Rows(Rows),
    Table(Box<Table>),
    Systems(Box<SystemTable>),
    /// With the order of each.
    Range(Vec<(usize, Counter)>),
}

impl Counter {
    /// The number of piles of one kind and order, or of their classes. Its index is `n`.
    pub fn piles(kind: Kind, n: usize, up_to: Option<UpTo>) -> Result<Self> {
        Ok(Self(Task::Numbers(Numbers::of_family(Family::new(kind, n, up_to)?))))
    }

    /// The terms of a sequence up to index `to`, or of a [triangle](Sequence::is_triangle) up to row `to`.
    pub fn terms(sequence: Sequence, to: usize) -> Result<Self> {
        Ok(Self(match sequence.source() {
            Source::Formula(formula) => Task::Numbers(Numbers::of_sequence(sequence, formula, to)?),
            Source::Triangle(triangle) => Task::Rows(Rows::of_sequence(sequence, triangle, to)?),
        }))
    }

    /// As [`Listing::tally`], with a work folder and shards. [`run_tally`](Self::run_tally) gives the result, and
    /// [`run`](Self::run) gives only their total, with the index `n`.
    ///
    /// All the semi-meanders of an order, by `children` alone or by `winding` alone, come from a sweep, also under
    /// conditions on that statistic. All else is a walk, or a search.
    pub fn tally(listing: &Listing, by: &[Statistic]) -> Result<Self> {
        Ok(Self(Task::Table(Box::new(Table::new(*listing, by)?))))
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
        let of_order = |n| {
            if conditions.is_empty() && by.is_empty() {
                return Ok((n, Self::piles(kind, n, up_to)?));
            }
            let mut listing = Listing::of(Family::new(kind, n, up_to)?);
            for &condition in conditions {
                listing = listing.matching(condition)?;
            }
            Ok((n, Self::tally(&listing, by)?))
        };
        let orders = orders.into_iter().filter(|n| !kind.is_closed() || n.is_multiple_of(2));
        Self::of_range(kind.name(), orders.map(of_order).collect::<Result<_>>()?)
    }

    /// The systems with some number of crossings that meet some conditions on `loops`. With `loops` for `by`, it is a tally.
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
        kind.check_crossings(crossings, MAX_ORDER)?;
        if conditions.is_empty() && by.is_empty() {
            return Ok(Self(Task::Numbers(Numbers::of_systems(kind, crossings))));
        }
        Ok(Self(Task::Systems(Box::new(SystemTable::new(kind, crossings, conditions, by)?))))
    }

    /// As [`over_orders`](Self::over_orders), for [`systems`](Self::systems).
    pub fn systems_over_orders(
        kind: SystemKind,
        crossings: impl IntoIterator<Item = usize>,
        conditions: &[Condition],
        by: &[Statistic],
    ) -> Result<Self> {
        let orders = crossings.into_iter().filter(|n| kind != SystemKind::Meandric || n.is_multiple_of(2));
        let counters = orders.map(|n| Ok((n, Self::systems(kind, n, conditions, by)?)));
        Self::of_range(kind.name(), counters.collect::<Result<_>>()?)
    }

    fn of_range(kind: &str, counters: Vec<(usize, Self)>) -> Result<Self> {
        if counters.is_empty() {
            return Err(Error::Invalid(format!("the range is empty: it has no order of {kind}")));
        }
        Ok(Self(Task::Range(counters)))
    }

    /// Runs `work` on the counter of each order, unless one of them is beyond reach.
    fn each_order(
        counters: &[(usize, Self)],
        settings: &CountSettings,
        options: &Options,
        work: &mut dyn FnMut(&Self, &CountSettings) -> Result<()>,
    ) -> Result<()> {
        for (n, counter) in counters {
            counter.task(settings)?;
            counter.estimate(&settings.for_order(*n), options)?;
        }
        if let Some(folder) = &settings.work_dir
            && sys::make_folder(folder)?
        {
            sys::sync_folder(sys::folder_of(folder))?;
        }
        counters.iter().try_for_each(|(n, counter)| work(counter, &settings.for_order(*n)))
    }

    /// To enumerate a family is to tally it by no statistic.
    fn task(&self, settings: &CountSettings) -> Result<Cow<'_, Task>> {
        match self.0 {
            Task::Numbers(Numbers { family: Some(family), .. }) if settings.method == Method::Enumerate => {
                check_walkable(family)?;
                Ok(Cow::Owned(Self::tally(&Listing::of(family), &[])?.0))
            }
            _ => Ok(Cow::Borrowed(&self.0)),
        }
    }

    /// Calls `report` with each index and its number, as soon as that is final. If `report` fails,
    /// the work folder keeps the result.
    pub fn run(
        &self,
        settings: &CountSettings,
        options: &Options,
        mut report: impl FnMut(usize, u128) -> io::Result<()>,
    ) -> Result<()> {
        let mut report: &mut dyn FnMut(usize, u128) -> io::Result<()> = &mut report;
        match &*self.task(settings)? {
            Task::Range(counters) => Self::each_order(counters, settings, options, &mut |counter, settings| {
                counter.run(settings, options, &mut *report)
            }),
            Task::Numbers(numbers) => numbers.run(settings, options, &mut report),
            Task::Rows(rows) => {
                rows.run(settings, options, &mut |index, entry| report(index, entry).map_err(Error::Output))
            }
            Task::Table(table) => table
                .run(settings, options, &mut |tally| report(table.listing.n(), tally.total()).map_err(Error::Output)),
            Task::Systems(_) => self.run_tally(settings, options, |tally| report(tally.n(), tally.total())),
        }
    }

    /// As [`run`](Self::run), for a counter that [`tally`](Self::tally) made. It calls `report` once for each order.
    pub fn run_tally(
        &self,
        settings: &CountSettings,
        options: &Options,
        mut report: impl FnMut(Tally) -> io::Result<()>,
    ) -> Result<()> {
        let report: &mut dyn FnMut(Tally) -> io::Result<()> = &mut report;
        match &self.0 {
            Task::Table(table) => table.run(settings, options, &mut |tally| report(tally).map_err(Error::Output)),
            Task::Range(counters) => Self::each_order(counters, settings, options, &mut |counter, settings| {
                counter.run_tally(settings, options, &mut *report)
            }),
            Task::Systems(table) => {
                let report = &mut |tally| report(tally).map_err(Error::Output);
                table.rows.run_tally(&table.by, table.conditions, settings, options, report)
            }
            Task::Numbers(_) | Task::Rows(_) => Err(Error::Invalid("this counter makes no tally".into())),
        }
    }

    /// Does one shard of the work in the work folder: of a walk, or of a sweep's first unfinished layer, and small
    /// layers before that alone. It returns at once if that shard is done. [`run`](Self::run) finishes what is left.
    pub fn work(&self, shard: Shard, settings: &CountSettings, options: &Options) -> Result<()> {
        match &*self.task(settings)? {
            Task::Numbers(numbers) => numbers.work(shard, settings, options),
            Task::Rows(rows) => rows.work(shard, settings, options),
            Task::Systems(table) => table.rows.work(shard, settings, options),
            Task::Table(table) => table.work(shard, settings, options),
            Task::Range(counters) => Self::each_order(counters, settings, options, &mut |counter, settings| {
                counter.work(shard, settings, options)
            }),
        }
    }

    /// For a walk with conditions: those that its search prunes by.
    #[doc(hidden)]
    pub fn pruning(&self, settings: &CountSettings, options: &Options) -> Result<Option<Vec<String>>> {
        match &self.0 {
            Task::Table(table) => table.pruning(settings, options),
            Task::Range(counters) => {
                counters.last().map_or(Ok(None), |(n, last)| last.pruning(&settings.for_order(*n), options))
            }
            Task::Numbers(_) | Task::Rows(_) | Task::Systems(_) => Ok(None),
        }
    }

    /// What it would take with these settings, on the current threads. Except for a tally, that is by the forest
    /// method. For a walk, it leaves out the memory of the table.
    pub fn estimate(&self, settings: &CountSettings, options: &Options) -> Result<Estimate> {
        match &self.0 {
            Task::Numbers(numbers) => numbers.estimate(settings, options),
            Task::Rows(rows) => rows.estimate(settings),
            Task::Systems(table) => table.rows.estimate(settings),
            Task::Table(table) => table.estimate(settings, options),
            Task::Range(counters) => counters.iter().try_fold(Estimate::default(), |earlier, (n, counter)| {
                let next = counter.estimate(&settings.for_order(*n), options)?;
                Ok(Estimate {
                    memory: earlier.memory.max(next.memory),
                    disk: earlier.disk.max(next.disk),
                    sharded_disk: earlier.sharded_disk.saturating_add(next.sharded_disk),
                    core_seconds: earlier.core_seconds + next.core_seconds,
                    large_layers: earlier.large_layers.max(next.large_layers),
                })
            }),
        }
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
}
