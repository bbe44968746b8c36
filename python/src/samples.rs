//! Samples from any sampler, written to an array or a text.

use crate::errors::{exception, named};
use crate::runner::Runner;
use crate::statistics::all_named;
use numpy::PyReadwriteArray2;
use pyo3::prelude::*;
use stampfold::{Chain, Kind, Output, Sampling, Style, SystemSampler};
use std::io::Write;

/// The seed, the number of samples, their conditions, and whether they must be distinct.
#[derive(FromPyObject)]
pub struct SampleRequest(u64, u64, Vec<String>, bool);

impl SampleRequest {
    pub fn send(
        self,
        py: Python,
        sampling: Sampling,
        style: Style,
        out: impl Write + Send,
        runner: &Runner,
    ) -> PyResult<()> {
        let Self(seed, count, conditions, is_distinct) = self;
        let sampling = all_named(&conditions)?.into_iter().try_fold(sampling, Sampling::matching).map_err(exception)?;
        runner.run(py, |options| {
            sampling.distinct(is_distinct).send(seed, count, style, &mut Output::to(out).with_wide_stamps(), options)
        })
    }
}

/// Samples one pile from a Markov chain for each row of an array. `rows` is a view of the array as bytes.
#[pyfunction]
pub fn chain(
    py: Python,
    chain: (String, usize, Option<u64>),
    request: SampleRequest,
    mut rows: PyReadwriteArray2<u8>,
    runner: &Runner,
) -> PyResult<()> {
    let (kind, n, sweeps) = chain;
    let chain = Chain::new(named::<Kind>(&kind)?.sampled(), n).map_err(exception)?;
    let chain = sweeps.map_or(Ok(chain), |sweeps| chain.with_sweeps(sweeps)).map_err(exception)?;
    request.send(py, chain.into(), Style::Bytes, rows.as_slice_mut()?, runner)
}

/// Returns random systems as text, with one line for each system.
#[pyfunction]
pub fn sample_systems(
    py: Python,
    kind: &str,
    crossings: usize,
    request: SampleRequest,
    runner: &Runner,
) -> PyResult<String> {
    let sampler = SystemSampler::new(named(kind)?, crossings).map_err(exception)?;
    let mut text = Vec::new();
    request.send(py, sampler.into(), Style::Arches, &mut text, runner)?;
    Ok(String::from_utf8(text).expect("systems are written in brackets"))
}
