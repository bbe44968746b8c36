//! Checks of Gray codes, and the conversion of their reports for Python.

use crate::errors::{exception, exception_with_keywords, named};
use crate::files::File;
use crate::listing::Listing;
use crate::runner::Runner;
use crate::statistics::{AnyRows, all_named, array};
use pyo3::prelude::*;
use stampfold::{Convention, PileReader, StepExample, StepReport};
use std::path::PathBuf;

/// A pile, its index and its line.
type Example = (Vec<u8>, u64, Option<u64>);

/// The fields of `StepReport`: the numbers, the table, and the examples.
type ReportFields = (
    (u64, u64, u64, Option<u128>, u64, bool),
    Vec<(&'static str, usize, u64)>,
    (Option<Example>, Option<Example>, Option<Vec<u8>>, Option<[Example; 2]>),
);

#[derive(FromPyObject)]
pub enum PileSource<'py> {
    Listing(PyRef<'py, Listing>),
    Rows(AnyRows<'py>),
    /// An open dataset, with the start and the end of a range of its records.
    Records(PyRef<'py, File>, u64, u64),
    /// A file, with the conventions that are set and those that the caller has keywords for.
    File(PathBuf, Vec<String>, Vec<String>),
}

fn fields_of(report: StepReport) -> ReportFields {
    let example = |example: StepExample| (example.pile.to_vec(), example.index, example.line);
    (
        (report.piles, report.invalid, report.repeated, report.missing, report.illegal_steps, report.is_cyclic),
        report.steps.iter().map(|row| (row.step_type.name(), row.size, row.count)).collect(),
        (
            report.first_invalid.map(example),
            report.first_repeated.map(example),
            report.first_missing.map(|pile| pile.to_vec()),
            report.first_illegal_step.map(|piles| piles.map(example)),
        ),
    )
}

#[pyfunction]
pub fn steps(py: Python, kind: &str, piles: PileSource, runner: &Runner) -> PyResult<ReportFields> {
    let kind = named(kind)?;
    match &piles {
        PileSource::Listing(listing) => listing.run(py, runner, |listing, options| listing.steps(options)),
        PileSource::Rows(rows) => {
            let array = array(rows, None)?;
            runner.run(py, |options| array.steps(kind, options))
        }
        PileSource::Records(file, start, end) => {
            let piles = &file.piles;
            runner.run(py, |options| piles.steps(*start..*end, kind, options))
        }
        PileSource::File(path, names, keywords) => {
            let (conventions, keywords): (Vec<Convention>, _) = (all_named(names)?, all_named(keywords)?);
            let reader = py.detach(|| PileReader::open(path, &conventions)).map_err(exception)?;
            let report = runner.run(py, |options| Ok(reader.steps(kind, options)))?;
            report.map_err(|error| exception_with_keywords(error, &keywords))
        }
    }
    .map(fields_of)
}
