//! Statistics of arrays, and tallies as Python takes them.

use crate::errors::{exception, named};
use crate::runner::Runner;
use numpy::{PyArray1, PyReadonlyArray2, PyReadwriteArray1, PyReadwriteArray2, PyUntypedArrayMethods};
use pyo3::prelude::*;
use stampfold::{Array, Condition, Output, Statistic, Style, Tally};
use std::str::FromStr;

/// The names, the values of all rows one after another, and the counts.
pub type Table<'py> = (Vec<String>, Bound<'py, PyArray1<u64>>, Vec<u128>);

pub fn table<'py>(py: Python<'py>, tally: &Tally) -> Table<'py> {
    let names = tally.statistics().iter().map(Statistic::to_string).collect();
    let values = tally.rows().flat_map(|(values, _)| values).copied().collect();
    (names, PyArray1::from_vec(py, values), tally.rows().map(|(_, piles)| piles).collect())
}

pub fn all_named<T: FromStr<Err = stampfold::Error>>(names: &[String]) -> PyResult<Vec<T>> {
    names.iter().map(|name| named(name)).collect()
}

fn array<'a>(rows: &'a PyReadonlyArray2<u8>, kind: Option<&str>) -> PyResult<Array<'a>> {
    Array::new(rows.as_slice()?, rows.shape()[1], kind.map(named).transpose()?).map_err(exception)
}

#[pyfunction]
pub fn catalogue() -> Vec<(String, &'static str)> {
    Statistic::catalogue().collect()
}

/// Also returns the statistic's name, as the library writes it.
#[pyfunction]
pub fn measure(
    py: Python,
    name: &str,
    rows: PyReadonlyArray2<u8>,
    kind: Option<&str>,
    mut values: PyReadwriteArray1<u64>,
    runner: &Runner,
) -> PyResult<String> {
    let statistic: Statistic = named(name)?;
    let array = array(&rows, kind)?;
    let values = values.as_slice_mut()?;
    runner.run(py, |options| array.measure(statistic, values, options))?;
    Ok(statistic.to_string())
}

#[pyfunction]
pub fn judge(
    py: Python,
    conditions: Vec<String>,
    rows: PyReadonlyArray2<u8>,
    kind: Option<&str>,
    mut verdicts: PyReadwriteArray1<bool>,
    runner: &Runner,
) -> PyResult<()> {
    let conditions: Vec<Condition> = all_named(&conditions)?;
    let array = array(&rows, kind)?;
    let verdicts = verdicts.as_slice_mut()?;
    runner.run(py, |options| array.judge(&conditions, verdicts, options))
}

/// A line for each row.
#[pyfunction]
pub fn text(py: Python, rows: PyReadonlyArray2<u8>, runner: &Runner) -> PyResult<String> {
    let array = array(&rows, None)?;
    let mut text = Vec::new();
    runner.run(py, |options| array.send(Style::Text, &mut Output::to(&mut text), options))?;
    Ok(String::from_utf8(text).expect("piles are written in digits"))
}

#[pyfunction]
pub fn invert(py: Python, rows: PyReadonlyArray2<u8>, mut inverses: PyReadwriteArray2<u8>) -> PyResult<()> {
    let array = array(&rows, None)?;
    let inverses = inverses.as_slice_mut()?;
    py.detach(|| array.invert(inverses));
    Ok(())
}

#[pyfunction]
pub fn transpose(py: Python, rows: PyReadonlyArray2<u8>, mut columns: PyReadwriteArray2<u8>) -> PyResult<()> {
    let array = array(&rows, None)?;
    let columns = columns.as_slice_mut()?;
    py.detach(|| array.transpose(columns));
    Ok(())
}
