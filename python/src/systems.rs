//! Meandric systems. Python represents each as one line of text that gives its arches.

use crate::runner::Runner;
use crate::statistics::{TallyParts, all_named, table};
use pyo3::prelude::*;
use stampfold::{Convention, Output, PileReader, Style, SystemKind, SystemListing};

pub fn reader_of_arches(text: &str) -> stampfold::Result<PileReader<'_>> {
    PileReader::new(text.as_bytes(), "the arches", &[Convention::Arches])
}

#[pyfunction]
pub fn is_of_systems(kind: &str) -> bool {
    kind.parse::<SystemKind>().is_ok()
}

/// Returns the first meandric systems that meet some conditions as text, with one line for each system.
#[pyfunction]
pub fn list_systems(
    py: Python,
    crossings: usize,
    conditions: Vec<String>,
    limit: u64,
    runner: &Runner,
) -> PyResult<String> {
    let conditions = all_named(&conditions)?;
    let mut text = Vec::new();
    runner.run(py, |options| {
        let whole = SystemListing::new(SystemKind::Meandric, crossings)?;
        let listing = conditions.into_iter().try_fold(whole, SystemListing::matching)?;
        listing.limit(limit).send(&mut Output::to(&mut text), options)
    })?;
    Ok(String::from_utf8(text).expect("systems are written in brackets"))
}

/// Returns a table of some columns for systems or closed meanders that are given as arches, as tab-separated text.
#[pyfunction]
pub fn table_of_arches(py: Python, text: &str, columns: Vec<String>, runner: &Runner) -> PyResult<String> {
    let columns = all_named(&columns)?;
    let mut table = Vec::new();
    runner.run(py, |options| {
        let out = &mut Output::to(&mut table).with_columns(&columns);
        reader_of_arches(text)?.send(&[], 0, None, Style::Arches, out, options)
    })?;
    Ok(String::from_utf8(table).expect("a table is written in ASCII"))
}

/// Tallies systems that are given as arches, and returns their number of crossings with the tally.
#[pyfunction]
pub fn tally_arches<'py>(
    py: Python<'py>,
    text: &str,
    by: Vec<String>,
    conditions: Vec<String>,
    runner: &Runner,
) -> PyResult<(usize, TallyParts<'py>)> {
    let (by, conditions) = (all_named(&by)?, all_named(&conditions)?);
    let tally = runner.run(py, |options| reader_of_arches(text)?.tally(&by, &conditions, None, options))?;
    Ok((tally.n(), table(py, &tally)))
}
