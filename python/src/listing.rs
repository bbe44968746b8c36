//! Listings, their tables of ranks and their batches.

use crate::counts::{self, EstimateFields};
use crate::errors::{exception, named};
use crate::rows::{Batch, tuple};
use crate::runner::{Counting, Runner, count_settings};
use crate::samples::SampleRequest;
use crate::statistics::{TallyParts, all_named, table};
use numpy::{PyReadonlyArray2, PyReadwriteArray2};
use pyo3::prelude::*;
use pyo3::types::PyTuple;
use stampfold::{Algorithm, Counter, Format, GenerateSettings, Monitor, Options, Pile, Shard, SharedRanker, Style};
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

/// The kind, order, equivalence, first rank, end rank and limit of a listing.
pub type ListingFields = (String, usize, Option<String>, u128, Option<u128>, Option<u64>);

pub fn fields_of(listing: stampfold::Listing) -> ListingFields {
    let up_to = listing.equivalence().map(|up_to| up_to.to_string());
    (listing.kind().to_string(), listing.n(), up_to, listing.first_rank(), listing.end_rank(), listing.max_piles())
}

/// The format of a file, the columns of its table, and whether it holds inverses.
type FileContents = (Option<String>, Vec<String>, bool);

fn generate_settings((format, columns, inverse): FileContents) -> PyResult<GenerateSettings> {
    let mut settings = GenerateSettings::default().with_columns(&all_named(&columns)?).with_inverse(inverse);
    settings.format = format.as_deref().map(named).transpose()?;
    Ok(settings)
}

/// A listing, with a filled table of ranks if one is needed to find its first pile.
#[pyclass(frozen, module = "stampfold._native")]
pub struct Listing {
    listing: stampfold::Listing,
    ranker: Option<Py<Ranker>>,
    algorithm: Option<Algorithm>,
}

impl Listing {
    pub fn run<T: Send>(
        &self,
        py: Python,
        runner: &Runner,
        work: impl FnOnce(stampfold::Listing, &Options) -> stampfold::Result<T> + Send,
    ) -> PyResult<T> {
        let ranker = self.ranker.as_ref().map(|ranker| &ranker.get().0);
        runner.run(py, |options| {
            let mut options = *options;
            options.ranker = ranker;
            options.algorithm = self.algorithm;
            work(self.listing, &options)
        })
    }
}

#[pymethods]
impl Listing {
    #[new]
    #[pyo3(signature = (fields, conditions, ranker = None, algorithm = "fast", any_order = false))]
    fn new(
        fields: ListingFields,
        conditions: Vec<String>,
        ranker: Option<Py<Ranker>>,
        algorithm: &str,
        any_order: bool,
    ) -> PyResult<Self> {
        let (kind, n, up_to, first, end, limit) = fields;
        let mut listing = stampfold::Listing::new(named(&kind)?, n).map_err(exception)?;
        if let Some(up_to) = up_to {
            listing = listing.up_to(named(&up_to)?).map_err(exception)?;
        }
        for condition in all_named(&conditions)? {
            listing = listing.matching(condition).map_err(exception)?;
        }
        if any_order {
            listing = listing.in_any_order().map_err(exception)?;
        }
        if first > 0 || end.is_some() {
            listing = listing.within_ranks(first..end.unwrap_or(u128::MAX));
        }
        if let Some(limit) = limit {
            listing = listing.limit(limit);
        }
        Ok(Self { listing, ranker, algorithm: Algorithm::chosen(algorithm, true).map_err(exception)? })
    }

    fn warn_of_range(&self, py: Python, conditions: Vec<String>) -> PyResult<()> {
        let warning = stampfold::Condition::range_warning(&all_named(&conditions)?, self.listing.n(), None);
        warning.map_or(Ok(()), |warning| crate::errors::warn_at_run_time(py, &warning))
    }

    fn fields(&self) -> ListingFields {
        fields_of(self.listing)
    }

    /// Returns the kind of the underlying Gray listing, and whether this listing filters it.
    fn source(&self) -> (&'static str, bool) {
        (self.listing.unfiltered().kind().name(), self.listing.is_filtered())
    }

    fn sampled_kind(&self) -> &'static str {
        self.listing.kind().sampled().name()
    }

    /// Returns the fields of `stampfold::Reach`.
    fn reach(&self) -> (bool, u128, u128, u128) {
        let reach = self.listing.reach();
        (reach.is_quick, reach.near_ranks, reach.walked_ranks, reach.least_piles)
    }

    fn admits(&self, stamps: &[u8]) -> bool {
        Pile::new(stamps).is_ok_and(|pile| self.listing.admits(&pile))
    }

    fn check_steps(&self) -> PyResult<()> {
        self.listing.check_steps().map_err(exception)
    }

    /// Fails at once if the order is too large for a table of ranks, which ranks far from the start need.
    fn check_reach(&self) -> PyResult<()> {
        let whole = self.listing.unfiltered();
        stampfold::Ranker::new(whole.kind(), whole.n()).map(drop).map_err(exception)
    }

    fn size(&self, py: Python, runner: &Runner) -> PyResult<u128> {
        self.run(py, runner, |listing, options| listing.size(options))
    }

    fn tally<'py>(
        &self,
        py: Python<'py>,
        by: Vec<String>,
        counting: Counting,
        runner: &Runner,
    ) -> PyResult<TallyParts<'py>> {
        let by = all_named(&by)?;
        let settings = count_settings(counting)?;
        let mut found = None;
        self.run(py, runner, |listing, options| {
            Counter::tally(&listing, &by)?.run_tally(&settings, options, |tally| {
                found = Some(tally);
                Ok(())
            })
        })?;
        Ok(table(py, &found.expect("a run that succeeds has reported")))
    }

    fn estimate_tally(
        &self,
        py: Python,
        by: Vec<String>,
        counting: Counting,
        runner: &Runner,
    ) -> PyResult<EstimateFields> {
        let (by, settings) = (all_named(&by)?, count_settings(counting)?);
        self.run(py, runner, |listing, options| {
            Counter::tally(&listing, &by)?.explain(&settings, options).map(counts::fields_of)
        })
    }

    fn estimate_generate(
        &self,
        py: Python,
        path: PathBuf,
        contents: FileContents,
        runner: &Runner,
    ) -> PyResult<EstimateFields> {
        let settings = generate_settings(contents)?;
        let estimate = self.run(py, runner, |listing, options| listing.estimate_generate(path, &settings, options))?;
        Ok(counts::fields_of((estimate, None)))
    }

    fn shard(&self, py: Python, index: u32, count: u32, runner: &Runner) -> PyResult<ListingFields> {
        self.run(py, runner, |listing, options| listing.shard_with(Shard::new(index, count)?, options).map(fields_of))
    }

    fn fill(&self, py: Python, mut rows: PyReadwriteArray2<u8>, runner: &Runner) -> PyResult<u64> {
        let stamps = rows.as_slice_mut()?;
        self.run(py, runner, |listing, options| listing.fill(stamps, options))
    }

    fn batches(&self, py: Python, runner: &Runner) -> PyResult<Batches> {
        self.run(py, runner, |listing, options| Ok(Batches(listing.batches(options)?.unwatched())))
    }

    fn generate(
        &self,
        py: Python,
        path: PathBuf,
        contents: FileContents,
        force: bool,
        runner: &Runner,
    ) -> PyResult<u64> {
        let settings = generate_settings(contents)?.with_force(force);
        if settings.columns.is_empty() && !settings.inverse {
            crate::errors::warn_of_name(py, &path, Some(settings.format.unwrap_or(Format::for_path(&path))))?;
        }
        self.run(py, runner, |listing, options| Ok(listing.generate(path, &settings, options)?.piles))
    }
}

/// A monitor that checks for Ctrl-C while a Python thread waits for a batch.
#[derive(Default)]
struct Signals {
    is_waiting: std::sync::atomic::AtomicBool,
    raised: Mutex<Option<PyErr>>,
}

impl Monitor for Signals {
    fn should_stop(&self) -> bool {
        // Skip the first check: most batches arrive at once, and taking the GIL would slow them.
        self.is_waiting.swap(true, std::sync::atomic::Ordering::Relaxed)
            && Python::try_attach(|py| {
                py.check_signals()
                    .map_err(|error| *self.raised.lock().unwrap_or_else(PoisonError::into_inner) = Some(error))
            })
            .is_some_and(|checked| checked.is_err())
    }
}

#[pyclass(module = "stampfold._native")]
pub struct Batches(stampfold::Batches<'static>);

#[pymethods]
impl Batches {
    fn __iter__(this: Py<Self>) -> Py<Self> {
        this
    }

    fn __next__(&mut self, py: Python) -> PyResult<Option<Batch>> {
        let signals = Signals::default();
        let batch = py.detach(|| self.0.next_watched(&signals)).transpose();
        batch
            .map(|batch| batch.map(Batch))
            .map_err(|error| signals.raised.into_inner().ok().flatten().unwrap_or_else(|| exception(error)))
    }
}

/// A filled table of ranks. Single queries take microseconds and use no threads, so they keep the GIL.
#[pyclass(frozen, weakref, module = "stampfold._native")]
pub struct Ranker(SharedRanker);

#[pymethods]
impl Ranker {
    #[new]
    fn new(py: Python, kind: &str, n: usize, runner: &Runner) -> PyResult<Self> {
        let kind = named(kind)?;
        runner.run(py, |options| stampfold::Ranker::new(kind, n)?.fill(options)).map(Self)
    }

    fn total(&self) -> u128 {
        self.0.total()
    }

    fn unrank<'py>(&self, py: Python<'py>, rank: u128) -> PyResult<Bound<'py, PyTuple>> {
        tuple(py, &self.0.unrank(rank).map_err(exception)?)
    }

    fn rank(&self, stamps: &[u8]) -> PyResult<u128> {
        Pile::new(stamps).and_then(|pile| self.0.rank(&pile)).map_err(exception)
    }

    fn unrank_all(
        &self,
        py: Python,
        ranks: Vec<u128>,
        mut rows: PyReadwriteArray2<u8>,
        runner: &Runner,
    ) -> PyResult<()> {
        let piles = runner.run(py, |options| self.0.unrank_all(&ranks, options))?;
        for (stamp, &found) in rows.as_slice_mut()?.iter_mut().zip(piles.iter().flat_map(|pile| pile.iter())) {
            *stamp = found;
        }
        Ok(())
    }

    fn rank_all(&self, py: Python, rows: PyReadonlyArray2<u8>, runner: &Runner) -> PyResult<Vec<u128>> {
        let piles = rows.as_slice()?.chunks(rows.as_array().ncols()).map(Pile::new);
        let piles = piles.collect::<Result<Vec<_>, _>>().map_err(exception)?;
        runner.run(py, |options| self.0.rank_all(&piles, options))
    }

    fn sample(
        &self,
        py: Python,
        request: SampleRequest,
        mut rows: PyReadwriteArray2<u8>,
        runner: &Runner,
    ) -> PyResult<()> {
        request.send(py, (&self.0).into(), Style::Bytes, rows.as_slice_mut()?, runner)
    }
}
