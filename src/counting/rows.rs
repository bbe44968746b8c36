//! The rows of a triangle, as something to count.

use super::enumeration::{Enumeration, Walk, check_walkable};
use super::sweep::{self, Problem, Triangle};
use super::{CountSettings, Estimate, Method, Sequence, work_dir_of_shard};
use crate::base::error::{Error, Result};
use crate::base::shard::Shard;
use crate::jobs::Options;
use crate::listing::{Listing, Route};
use crate::pile::{Kind, MAX_ORDER, SystemKind};
use crate::statistics::{Conditions, Measure, Rule, Statistic, Tally};
use std::collections::BTreeMap;

/// The first `rows` rows.
#[derive(Clone, Copy, Debug)]
pub(super) struct Rows {
    triangle: Triangle,
    rows: usize,
}

impl Rows {
    pub fn new(triangle: Triangle, rows: usize) -> Self {
        Self { triangle, rows }
    }

    /// `last_row` is as the OEIS numbers it.
    pub fn of_sequence(sequence: Sequence, triangle: Triangle, last_row: usize) -> Result<Self> {
        let Some(after_first) = last_row.checked_sub(triangle.offset()) else {
            return Err(Error::Invalid(format!("{sequence} starts at row {}", triangle.offset())));
        };
        if after_first >= MAX_ORDER || triangle.order(after_first + 1) > MAX_ORDER {
            let cause =
                format!("it needs more than {MAX_ORDER} stamps; for a triangle, give the last row, not an index");
            return Err(Error::OutOfReach(format!("row {last_row} of {sequence} is beyond reach: {cause}")));
        }
        Ok(Self::new(triangle, after_first + 1))
    }

    /// The rows whose last is of so many crossings.
    pub fn of_systems(kind: SystemKind, crossings: usize) -> Self {
        let triangle = Triangle::Loops(kind);
        Self::new(triangle, crossings / triangle.order(1))
    }

    /// That of the last row.
    pub fn order(self) -> usize {
        self.triangle.order(self.rows)
    }

    /// The rows whose last gives this tally, if there are such. Its statistics and conditions must all be of one triangle.
    pub fn ending_in(listing: &Listing, by: &[Statistic]) -> Option<Self> {
        let all = Listing { conditions: Conditions::NONE, route: Route::Gray, ..*listing };
        let mut statistics = by.iter().copied().chain(listing.conditions.iter().flat_map(Rule::statistics));
        let statistic = statistics.next()?;
        let triangle = match statistic.measure {
            Measure::Children => Triangle::Children,
            Measure::Winding => Triangle::Winding,
            _ => return None,
        };
        let has_no_other =
            statistics.all(|other| other == statistic) && listing.conditions.iter().all(|it| it.pattern().is_none());
        (has_no_other && Listing::new(Kind::SemiMeanders, listing.n()).ok()? == all)
            .then_some(Self::new(triangle, listing.n()))
    }

    fn statistic(self) -> Statistic {
        Statistic::without_index(match self.triangle {
            Triangle::Children => Measure::Children,
            Triangle::Winding => Measure::Winding,
            Triangle::Loops(_) => Measure::Loops,
        })
    }

    fn problem(self, settings: &CountSettings) -> Result<Problem> {
        if !settings.known.is_empty() {
            return Err(Error::Invalid(
                "known terms cannot help with a triangle, whose rows need a sweep of their own".into(),
            ));
        }
        if let (Triangle::Loops(kind), Method::Enumerate) = (self.triangle, settings.method) {
            return Err(kind.refuse_enumeration());
        }
        Ok(Problem::of_triangle(self.triangle, self.rows))
    }

    /// Calls `report` with the index and the value of each entry.
    pub fn run(
        self,
        settings: &CountSettings,
        options: &Options,
        report: &mut dyn FnMut(usize, u128) -> Result<()>,
    ) -> Result<()> {
        let problem = self.problem(settings)?;
        let offset = self.triangle.offset();
        let folder = settings.work_dir.as_deref();
        if settings.method == Method::Forest {
            return sweep::run(problem, settings.memory, folder, options, &mut |number, entry| {
                report(offset + number - 1, entry)
            });
        }

        check_walkable(Listing::new(Kind::SemiMeanders, self.rows)?.family)?;
        let mut enumeration = Enumeration::new(folder);
        for order in 1..=self.rows {
            let walk = Walk::new(Listing::new(Kind::SemiMeanders, order)?, &[self.statistic()], settings, options)?;
            let tally = enumeration.tally(&walk, options)?;
            for (index, value) in (offset + self.triangle.entries(order - 1)..).zip(self.triangle.values(order)) {
                report(index, tally.get(&[value as u64]))?;
            }
        }
        enumeration.clear()
    }

    /// Calls `report` with the entries of the last row that meet some conditions, or with their sum if `by` is empty.
    /// The work folder still has the row then.
    pub fn run_tally(
        self,
        by: &[Statistic],
        conditions: Conditions,
        settings: &CountSettings,
        options: &Options,
        report: &mut dyn FnMut(Tally) -> Result<()>,
    ) -> Result<()> {
        let first_index = self.triangle.offset() + self.triangle.entries(self.rows - 1);
        let mut values = self.triangle.values(self.rows).map(|value| value as u64).peekable();
        let mut kept = BTreeMap::<Vec<u64>, u128>::new();
        self.run(settings, options, &mut |index, entry| {
            if index < first_index {
                return Ok(());
            }
            let value = values.next().expect("a row has an entry for each value");
            if entry > 0 && conditions.iter().all(|rule| rule.holds_by(|_| value)) {
                *kept.entry(vec![value; by.len()]).or_default() += entry;
            }
            if values.peek().is_some() {
                return Ok(());
            }
            report(Tally::of_rows(by.to_vec(), self.order(), &kept))
        })
    }

    pub fn work(self, shard: Shard, settings: &CountSettings, options: &Options) -> Result<()> {
        sweep::run_shard(self.problem(settings)?, settings.memory, work_dir_of_shard(settings)?, shard, options)
    }

    pub fn estimate(self, settings: &CountSettings) -> Result<Estimate> {
        sweep::estimate(self.problem(settings)?, settings.memory, settings.work_dir.is_some())
    }
}
