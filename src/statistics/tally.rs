//! The result of a tally.

use super::Statistic;
use crate::base::error::{Error, Result};
use std::collections::BTreeMap;
use std::fmt;

/// A joint distribution: the number of piles with each combination of values. It displays as tab-separated text.
///
/// ```
/// use stampfold::{Kind, Listing, Options};
///
/// let tally = Listing::new(Kind::Foldings, 4)?.tally(&["descents".parse()?], &Options::default())?;
/// assert_eq!((tally.get(&[1]), tally.total()), (7, 16));
/// assert_eq!(tally.to_string(), "descents\tcount\n0\t1\n1\t7\n2\t7\n3\t1\n");
/// # Ok::<(), stampfold::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Tally {
    by: Vec<Statistic>,
    n: usize,
    /// The values of all the rows, one row after another.
    pub(crate) values: Vec<u64>,
    pub(crate) counts: Vec<u128>,
}

impl Tally {
    pub(crate) fn new(by: Vec<Statistic>, n: usize) -> Self {
        Self { by, n, values: Vec::new(), counts: Vec::new() }
    }

    pub(crate) fn of_rows(by: Vec<Statistic>, n: usize, rows: &BTreeMap<impl AsRef<[u64]>, u128>) -> Self {
        let mut tally = Self::new(by, n);
        for (values, &piles) in rows {
            tally.push(values.as_ref(), piles);
        }
        tally
    }

    pub(crate) fn with_order(self, n: usize) -> Self {
        Self { n, ..self }
    }

    /// Rows must come in ascending order.
    pub(crate) fn push(&mut self, values: &[u64], piles: u128) {
        self.values.extend(values);
        self.counts.push(piles);
    }

    /// Whether rows that were read from a file have the right length, and values that these statistics can take.
    pub(crate) fn is_sound(&self) -> bool {
        let bounds: Vec<u64> = self.by.iter().map(|statistic| statistic.most(self.n)).collect();
        self.values.len() == self.counts.len() * self.by.len()
            && self.values.iter().zip(bounds.iter().cycle()).all(|(value, most)| value <= most)
    }

    /// The statistics, in the order of each row's values.
    pub fn statistics(&self) -> &[Statistic] {
        &self.by
    }

    /// The number of stamps in each pile.
    pub fn n(&self) -> usize {
        self.n
    }

    /// The values that occur, in ascending order, each with its number of piles.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = (&[u64], u128)> {
        self.counts.iter().enumerate().map(|(row, &piles)| (self.values_of(row), piles))
    }

    fn values_of(&self, row: usize) -> &[u64] {
        &self.values[row * self.by.len()..][..self.by.len()]
    }

    /// The number of piles that have these values.
    ///
    /// # Panics
    ///
    /// If there is not one value for each statistic.
    pub fn get(&self, values: &[u64]) -> u128 {
        assert_eq!(values.len(), self.by.len(), "a row has one value for each statistic");
        let mut rows = 0..self.counts.len();
        while !rows.is_empty() {
            let middle = rows.start.midpoint(rows.end);
            match self.values_of(middle).cmp(values) {
                std::cmp::Ordering::Less => rows.start = middle + 1,
                std::cmp::Ordering::Greater => rows.end = middle,
                std::cmp::Ordering::Equal => return self.counts[middle],
            }
        }
        0
    }

    /// The total number of piles.
    pub fn total(&self) -> u128 {
        self.counts.iter().sum()
    }

    /// Returns the sum of two tallies. They must have the same statistics, and unless one is empty, the same order.
    pub fn plus(&self, other: &Self) -> Result<Self> {
        if self.by != other.by || self.n != other.n && self.total() > 0 && other.total() > 0 {
            return Err(Error::Invalid("only tallies of one order, by the same statistics, can be added".into()));
        }
        if self.total().checked_add(other.total()).is_none() {
            return Err(Error::overflow());
        }
        let mut rows = BTreeMap::<&[u64], u128>::new();
        for (values, piles) in self.rows().chain(other.rows()) {
            *rows.entry(values).or_default() += piles;
        }
        Ok(Self::of_rows(self.by.clone(), if self.total() > 0 { self.n } else { other.n }, &rows))
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for statistic in &self.by {
            write!(f, "{statistic}\t")?;
        }
        writeln!(f, "count")?;
        for (values, piles) in self.rows() {
            for (statistic, &value) in self.by.iter().zip(values) {
                match statistic.word(value, self.n) {
                    Some(word) => write!(f, "{word}\t")?,
                    None => write!(f, "{value}\t")?,
                }
            }
            writeln!(f, "{piles}")?;
        }
        Ok(())
    }
}
