//! The systems of one size by their loops, as something to count.

use super::rows::Rows;
use crate::base::error::{Error, Result};
use crate::pile::SystemKind;
use crate::statistics::{Condition, Conditions, Measure, Rule, Statistic};

/// Some entries of the last of some rows.
#[derive(Clone, Debug)]
pub(super) struct SystemTable {
    pub rows: Rows,
    pub by: Vec<Statistic>,
    pub conditions: Conditions,
}

impl SystemTable {
    pub fn new(kind: SystemKind, crossings: usize, conditions: &[Condition], by: &[Statistic]) -> Result<Self> {
        let conditions = Conditions::of(conditions, None, crossings)?;
        let loops = Statistic::without_index(Measure::Loops);
        let mut statistics = by.iter().copied().chain(conditions.iter().flat_map(Rule::statistics));
        let other = statistics.find(|&statistic| statistic != loops).map(|statistic| statistic.to_string());
        let pattern = || conditions.iter().find_map(Rule::pattern).map(|_| "avoids".into());
        if let Some(other) = other.or_else(pattern) {
            return Err(Error::Invalid(format!(
                "{kind} have no listing, so they are counted only by loops, not by {other}"
            )));
        }
        if by.len() > 1 {
            return Err(Error::Invalid(format!("{loops} is named twice")));
        }
        Ok(Self { rows: Rows::of_systems(kind, crossings), by: by.to_vec(), conditions })
    }
}
