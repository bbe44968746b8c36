//! The rows of a triangle, as something to count. Row r holds the semi-meanders of order r - 1.

use super::enumeration::{Enumeration, Walk, check_walkable};
use super::sweep::{self, Problem, Triangle};
use super::{CountSettings, Estimate, Method, Sequence, work_dir_of_shard};
use crate::base::error::{Error, Result};
use crate::base::shard::Shard;
use crate::jobs::Options;
use crate::listing::{Listing, Route};
use crate::pile::{Kind, MAX_ORDER};
use crate::statistics::{Conditions, Measure, Rule, Statistic, Tally};

/// That of the first entry, and the number of the first row.
const OFFSET: usize = 2;

/// The rows of the orders from 1 to `order`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Rows {
    triangle: Triangle,
    order: usize,
}

impl Rows {
    pub fn of_sequence(sequence: Sequence, triangle: Triangle, last_row: usize) -> Result<Self> {
        if last_row < OFFSET {
            return Err(Error::Invalid(format!("{sequence} starts at row {OFFSET}")));
        }
        let order = last_row - 1;
        if order > MAX_ORDER {
            let cause =
                format!("it needs more than {MAX_ORDER} stamps; for a triangle, give the last row, not an index");
            return Err(Error::OutOfReach(format!("row {last_row} of {sequence} is beyond reach: {cause}")));
        }
        Ok(Self { triangle, order })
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
            .then_some(Self { triangle, order: listing.n() })
    }

    fn statistic(self) -> Statistic {
        Statistic::without_index(match self.triangle {
            Triangle::Children => Measure::Children,
            Triangle::Winding => Measure::Winding,
        })
    }

    fn problem(self, settings: &CountSettings) -> Result<Problem> {
        if !settings.known.is_empty() {
            return Err(Error::Invalid(
                "known terms cannot help with a triangle, whose rows need a sweep of their own".into(),
            ));
        }
        Ok(Problem::of_triangle(self.triangle, self.order))
    }

    /// Calls `report` with the index and the value of each entry.
    pub fn run(
        self,
        settings: &CountSettings,
        options: &Options,
        report: &mut dyn FnMut(usize, u128) -> Result<()>,
    ) -> Result<()> {
        let problem = self.problem(settings)?;
        let folder = settings.work_dir.as_deref();
        if settings.method == Method::Forest {
            return sweep::run(problem, settings.memory, folder, options, &mut |number, entry| {
                report(OFFSET + number - 1, entry)
            });
        }

        check_walkable(Listing::new(Kind::SemiMeanders, self.order)?.family)?;
        let mut enumeration = Enumeration::new(folder);
        for order in 1..=self.order {
            let walk = Walk::new(Listing::new(Kind::SemiMeanders, order)?, &[self.statistic()], settings, options)?;
            let tally = enumeration.tally(&walk, options)?;
            for (index, value) in (OFFSET + Triangle::entries(order - 1)..).zip(self.triangle.values(order)) {
                report(index, tally.get(&[value as u64]))?;
            }
        }
        enumeration.clear()
    }

    /// Calls `report` with the last row, while the work folder still has it.
    pub fn run_tally(
        self,
        settings: &CountSettings,
        options: &Options,
        report: &mut dyn FnMut(Tally) -> Result<()>,
    ) -> Result<()> {
        let first_index = OFFSET + Triangle::entries(self.order - 1);
        let mut values = self.triangle.values(self.order).peekable();
        let mut tally = Tally::new(vec![self.statistic()], self.order);
        self.run(settings, options, &mut |index, entry| {
            if index < first_index {
                return Ok(());
            }
            let value = values.next().expect("a row has an entry for each value");
            if entry > 0 {
                tally.push(&[value as u64], entry);
            }
            if values.peek().is_none() { report(tally.clone()) } else { Ok(()) }
        })
    }

    pub fn work(self, shard: Shard, settings: &CountSettings, options: &Options) -> Result<()> {
        sweep::run_shard(self.problem(settings)?, settings.memory, work_dir_of_shard(settings)?, shard, options)
    }

    pub fn estimate(self, settings: &CountSettings) -> Result<Estimate> {
        sweep::estimate(self.problem(settings)?, settings.memory, settings.work_dir.is_some())
    }
}
