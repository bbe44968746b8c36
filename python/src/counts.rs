//! Counts and sequences.

use crate::errors::{exception, named};
use crate::runner::{Counting, Runner, count_settings};
use crate::statistics::{Table, all_named, table};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use stampfold::{Counter, Sequence};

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

/// Kind, orders, equivalence and conditions.
type Range = (String, Vec<usize>, Option<String>, Vec<String>);

fn counter_over((kind, orders, up_to, conditions): Range, by: &[String]) -> PyResult<Counter> {
    let up_to = up_to.as_deref().map(named).transpose()?;
    let (conditions, by) = (all_named(&conditions)?, all_named(by)?);
    match kind.parse() {
        Ok(_) if up_to.is_some() => return Err(PyValueError::new_err("up_to goes with piles, and not with systems")),
        Ok(kind) => Counter::systems_over_orders(kind, orders, &conditions, &by),
        Err(_) => Counter::over_orders(named(&kind)?, orders, up_to, &conditions, &by),
    }
    .map_err(exception)
}

#[pyfunction]
pub fn count_orders(py: Python, range: Range, counting: Counting, runner: &Runner) -> PyResult<Vec<(usize, u128)>> {
    let counter = counter_over(range, &[])?;
    let settings = count_settings(counting)?;
    let mut counts = Vec::new();
    let keep = |n, count| {
        counts.push((n, count));
        Ok(())
    };
    runner.run(py, |options| counter.run(&settings, options, keep)).map(|()| counts)
}

#[pyfunction]
pub fn tally_orders<'py>(
    py: Python<'py>,
    range: Range,
    by: Vec<String>,
    counting: Counting,
    runner: &Runner,
) -> PyResult<Vec<(usize, Table<'py>)>> {
    let counter = counter_over(range, &by)?;
    let settings = count_settings(counting)?;
    let mut tallies = Vec::new();
    let keep = |tally| {
        tallies.push(tally);
        Ok(())
    };
    runner.run(py, |options| counter.run_tally(&settings, options, keep))?;
    Ok(tallies.iter().map(|tally| (tally.n(), table(py, tally))).collect())
}

#[pyfunction]
pub fn row_of(sequence: &str, index: usize) -> PyResult<Option<usize>> {
    Ok(named::<Sequence>(sequence)?.row_of(index))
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
