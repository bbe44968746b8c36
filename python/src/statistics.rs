//! Statistics of arrays of piles, and the conversion of tallies for Python.

use crate::errors::{exception, named};
use crate::runner::Runner;
use numpy::{PyArray1, PyReadonlyArray2, PyReadwriteArray1, PyReadwriteArray2, PyUntypedArrayMethods};
use pyo3::prelude::*;
use stampfold::internal::Array;
use stampfold::{Condition, Output, Statistic, Style, TableColumn, Tally};
use std::str::FromStr;

/// A tally for Python: the names of the statistics, the values of all rows in one flat array, and the counts.
pub type TallyParts<'py> = (Vec<String>, Bound<'py, PyArray1<u64>>, Vec<u128>);

pub fn table<'py>(py: Python<'py>, tally: &Tally) -> TallyParts<'py> {
    let names = tally.statistics().iter().map(Statistic::to_string).collect();
    let values = tally.rows().flat_map(|(values, _)| values).copied().collect();
    (names, PyArray1::from_vec(py, values), tally.rows().map(|(_, piles)| piles).collect())
}

pub fn all_named<T: FromStr<Err = stampfold::Error>>(names: &[String]) -> PyResult<Vec<T>> {
    names.iter().map(|name| named(name)).collect()
}

/// An array with one pile in each row: of `uint8` for up to 64 stamps, and of `uint32` for more.
#[derive(FromPyObject)]
pub enum AnyRows<'py> {
    Small(PyReadonlyArray2<'py, u8>),
    Large(PyReadonlyArray2<'py, u32>),
}

pub fn array<'a>(rows: &'a AnyRows, kind: Option<&str>) -> PyResult<Array<'a>> {
    let kind = kind.map(named).transpose()?;
    match rows {
        AnyRows::Small(rows) => Array::new(rows.as_slice()?, rows.shape()[1], kind),
        AnyRows::Large(rows) => Array::of_large(rows.as_slice()?, rows.shape()[1], kind),
    }
    .map_err(exception)
}

#[pyfunction]
pub fn tally_rows<'py>(
    py: Python<'py>,
    rows: AnyRows,
    by: Vec<String>,
    conditions: Vec<String>,
    kind: Option<&str>,
    runner: &Runner,
) -> PyResult<TallyParts<'py>> {
    let (by, conditions) = (all_named(&by)?, all_named(&conditions)?);
    let array = array(&rows, kind)?;
    Ok(table(py, &runner.run(py, |options| array.tally(&by, &conditions, options))?))
}

#[pyfunction]
pub fn catalogue() -> Vec<(String, &'static str)> {
    Statistic::catalogue().collect()
}

/// Fills `values` with a statistic of each row, and returns the statistic's canonical name.
#[pyfunction]
pub fn measure(
    py: Python,
    name: &str,
    rows: AnyRows,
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
    rows: AnyRows,
    kind: Option<&str>,
    mut verdicts: PyReadwriteArray1<bool>,
    runner: &Runner,
) -> PyResult<()> {
    let conditions: Vec<Condition> = all_named(&conditions)?;
    let array = array(&rows, kind)?;
    let verdicts = verdicts.as_slice_mut()?;
    runner.run(py, |options| array.judge(&conditions, verdicts, options))
}

/// Fills `verdicts` with whether each row is of a kind.
#[pyfunction]
pub fn test_kind(
    py: Python,
    kind: &str,
    rows: AnyRows,
    mut verdicts: PyReadwriteArray1<bool>,
    runner: &Runner,
) -> PyResult<()> {
    let (kind, array) = (named(kind)?, array(&rows, None)?);
    let verdicts = verdicts.as_slice_mut()?;
    runner.run(py, |options| array.test_kind(kind, verdicts, options))
}

/// Returns the column of ranks that `name` asks for, or `None` if it is the name of a statistic.
#[pyfunction]
pub fn rank_column(
    py: Python,
    name: &str,
    rows: AnyRows,
    kind: Option<&str>,
    runner: &Runner,
) -> PyResult<Option<(String, Vec<u128>)>> {
    let column @ TableColumn::Rank(_) = named(name)? else { return Ok(None) };
    let array = array(&rows, kind)?;
    Ok(Some((column.to_string(), runner.run(py, |options| array.ranks(column, options))?)))
}

/// Returns the piles as text, with one line for each row.
#[pyfunction]
pub fn text(py: Python, rows: AnyRows, runner: &Runner) -> PyResult<String> {
    let array = array(&rows, None)?;
    let mut text = Vec::new();
    runner.run(py, |options| array.send(Style::Text, &mut Output::to(&mut text), options))?;
    Ok(String::from_utf8(text).expect("piles are written in digits"))
}

#[pyfunction]
pub fn invert(py: Python, rows: PyReadonlyArray2<u8>, mut inverses: PyReadwriteArray2<u8>) -> PyResult<()> {
    let rows = AnyRows::Small(rows);
    let array = array(&rows, None)?;
    let inverses = inverses.as_slice_mut()?;
    py.detach(|| array.invert(inverses));
    Ok(())
}

#[pyfunction]
pub fn transpose(py: Python, rows: PyReadonlyArray2<u8>, mut columns: PyReadwriteArray2<u8>) -> PyResult<()> {
    let rows = AnyRows::Small(rows);
    let array = array(&rows, None)?;
    let columns = columns.as_slice_mut()?;
    py.detach(|| array.transpose(columns));
    Ok(())
}
