//! Tallies that need no piles, because they involve only one statistic, whose distribution follows from counts.

use super::numbers::Numbers;
use super::recurrence::Triangle;
use super::transfer::TransferStatistic;
use crate::base::error::{Error, Result};
use crate::listing::{Listing, Order};
use crate::pile::{Family, Kind, SystemKind};
use crate::statistics::{Condition, Conditions, Rule, Statistic, Tally};
use std::collections::BTreeMap;

#[derive(Clone, Debug)]
pub(crate) struct Distribution {
    shape: DistributionShape,
    n: usize,
    by: Vec<Statistic>,
    conditions: Conditions,
}

#[derive(Clone, Copy, Debug)]
enum DistributionShape {
    /// There is no statistic, so the tally is the size of the family.
    Total(Family),
    /// The place of one stamp, or the stamp at one place. Every rotation of a folding is a folding, so each of the n
    /// values is equally common.
    Uniform(Family),
    /// The row of a triangle.
    Row(Triangle, usize),
}

/// The statistics of a tally and of its conditions.
fn statistics_of<'a>(by: &'a [Statistic], conditions: &'a Conditions) -> impl Iterator<Item = Statistic> + 'a {
    by.iter().copied().chain(conditions.iter().flat_map(Rule::statistics))
}

impl Distribution {
    /// Returns None for a tally that needs the piles themselves.
    pub fn of_listing(listing: &Listing, by: &[Statistic]) -> Option<Self> {
        let is_whole = !listing.is_a_slice() && listing.limit.is_none() && listing.order != Order::Positions;
        Self::of_family(listing.family, listing.conditions, by).filter(|_| is_whole)
    }

    /// The same for all the piles of a family, which may be too large to list.
    pub fn of_family(family: Family, conditions: Conditions, by: &[Statistic]) -> Option<Self> {
        if conditions.iter().any(|condition| condition.pattern().is_some()) {
            return None;
        }
        let n = family.n;
        let Some(first) = statistics_of(by, &conditions).next() else {
            return Some(Self { shape: DistributionShape::Total(family), n, by: Vec::new(), conditions });
        };
        let shape = match (family.kind, family.up_to) {
            (Kind::Foldings, None) if first.entry_read(n).is_some() => DistributionShape::Uniform(family),
            (Kind::SemiMeanders, None) => DistributionShape::Row(
                [Triangle::Children, Triangle::Winding].into_iter().find(|it| it.statistic() == first)?,
                n,
            ),
            (Kind::ClosedMeanders, None) => {
                DistributionShape::Row(Triangle::Closed(TransferStatistic::of(first)?), n / 2)
            }
            _ => return None,
        };
        let is_the_first =
            |other: Statistic| other == first || other.entry_read(n).is_some_and(|it| Some(it) == first.entry_read(n));
        statistics_of(by, &conditions).all(is_the_first).then(|| Self { shape, n, by: by.to_vec(), conditions })
    }

    pub fn of_systems(kind: SystemKind, crossings: usize, conditions: &[Condition], by: &[Statistic]) -> Result<Self> {
        let conditions = Conditions::of(conditions, None, crossings)?;
        let triangle = Triangle::Loops(kind);
        let loops = triangle.statistic();
        let other = statistics_of(by, &conditions).find(|&other| other != loops).map(|other| other.to_string());
        let pattern = || conditions.iter().find(|rule| rule.pattern().is_some()).map(|rule| rule.to_string());
        if let Some(other) = other.or_else(pattern) {
            return Err(Error::Invalid(format!(
                "{kind} have no listing, so they are counted only by loops, not by {other}"
            )));
        }
        if by.len() > 1 {
            return Err(Error::Invalid(format!("{loops} is named twice")));
        }
        let shape = DistributionShape::Row(triangle, crossings / triangle.order(1));
        Ok(Self { shape, n: crossings, by: by.to_vec(), conditions })
    }

    /// Whether it takes a whole row of a triangle, and not only the size of a family.
    pub fn is_a_row(&self) -> bool {
        matches!(self.shape, DistributionShape::Row(..))
    }

    pub fn needs_the_transfer_matrix(&self) -> bool {
        matches!(self.shape, DistributionShape::Row(Triangle::Closed(_), _))
    }

    /// The numbers that `tally` needs.
    pub fn numbers(&self) -> Numbers {
        match self.shape {
            DistributionShape::Total(family) | DistributionShape::Uniform(family) => Numbers::of_family(family),
            DistributionShape::Row(triangle, row) => Numbers::of_rows(triangle, row..=row),
        }
    }

    pub fn tally(&self, numbers: &[u128]) -> Tally {
        let counts: Vec<(usize, u128)> = match self.shape {
            DistributionShape::Total(_) => vec![(0, numbers[0])],
            DistributionShape::Uniform(_) => (1..=self.n).map(|value| (value, numbers[0] / self.n as u128)).collect(),
            DistributionShape::Row(triangle, row) => triangle.values(row).zip(numbers.iter().copied()).collect(),
        };
        let mut kept = BTreeMap::<Vec<u64>, u128>::new();
        for (value, piles) in counts {
            if piles > 0 && self.conditions.iter().all(|condition| condition.holds_by(|_| value as u64)) {
                *kept.entry(vec![value as u64; self.by.len()]).or_default() += piles;
            }
        }
        Tally::of_rows(self.by.clone(), self.n, &kept)
    }
}
