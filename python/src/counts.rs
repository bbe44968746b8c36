//! Counts and sequences.

use crate::errors::named;
use crate::runner::{Counting, Runner, count_settings};
use pyo3::prelude::*;
use stampfold::Sequence;

#[pyfunction]
pub fn count(
    py: Python,
    kind: &str,
    n: usize,
    up_to: Option<&str>,
    counting: Counting,
    runner: &Runner,
) -> PyResult<u128> {
    let kind = named(kind)?;
    let up_to = up_to.map(named).transpose()?;
    let settings = count_settings(counting)?;
    runner.run(py, |options| stampfold::count(kind, n, up_to, &settings, options))
}

#[pyfunction]
pub fn terms(
    py: Python,
    sequence: &str,
    to: usize,
    counting: Counting,
    runner: &Runner,
) -> PyResult<Vec<(usize, u128)>> {
    let sequence = named(sequence)?;
    let settings = count_settings(counting)?;
    let mut terms = Vec::new();
    let keep = |index, term| {
        terms.push((index, term));
        Ok(())
    };
    runner.run(py, |options| stampfold::terms(sequence, to, &settings, options, keep)).map(|()| terms)
}

#[pyfunction]
pub fn sequences() -> Vec<(String, &'static str)> {
    Sequence::ALL.iter().map(|sequence| (sequence.to_string(), sequence.meaning())).collect()
}
