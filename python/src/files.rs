//! Datasets, and piles that are read from a file.

use crate::errors::{exception, exception_with_keywords, warn};
use crate::listing::{ListingFields, fields_of};
use crate::rows::tuple;
use crate::runner::Runner;
use crate::statistics::{TallyParts, all_named, table};
use numpy::{PyArray1, PyReadwriteArray2};
use pyo3::prelude::*;
use pyo3::types::PyTuple;
use stampfold::{Convention, Output, PileFile, PileReader, Shard, Style};
use std::path::PathBuf;

/// The records of a dataset or an array.
#[pyclass(frozen, module = "stampfold._native")]
pub struct File {
    pub piles: PileFile,
}

#[pymethods]
impl File {
    #[new]
    fn new(py: Python, path: PathBuf, is_closed: bool, runner: &Runner) -> PyResult<Self> {
        let piles = runner.run(py, |_| PileFile::open(&path))?;
        Ok(Self { piles: if is_closed { piles.as_closed_meanders() } else { piles } })
    }

    fn shape(&self) -> (u64, usize) {
        (self.piles.len(), self.piles.n())
    }

    fn listing(&self, py: Python, runner: &Runner) -> PyResult<Option<ListingFields>> {
        let listing = runner.run(py, |options| self.piles.listing(options));
        Ok(listing?.map(fields_of))
    }

    /// Returns the kind that the file's header records. A file without a header has no trustworthy kind.
    fn kind(&self) -> Option<&'static str> {
        self.piles.label().map(|label| label.listing.kind().name())
    }

    fn tally<'py>(
        &self,
        py: Python<'py>,
        records: (u64, u64),
        by: Vec<String>,
        conditions: Vec<String>,
        runner: &Runner,
    ) -> PyResult<TallyParts<'py>> {
        let by = all_named(&by)?;
        let conditions = all_named(&conditions)?;
        // An empty range may start at the end of the file, which the library would refuse.
        let records = if records.0 < records.1 { records.0..records.1 } else { 0..0 };
        Ok(table(py, &runner.run(py, |options| self.piles.tally(records, &by, &conditions, options))?))
    }

    fn get<'py>(&self, py: Python<'py>, index: u64) -> PyResult<Bound<'py, PyTuple>> {
        tuple(py, &py.detach(|| self.piles.get(index)).map_err(exception)?)
    }

    fn fill(
        &self,
        py: Python,
        bookmark: &mut Bookmark,
        mut rows: PyReadwriteArray2<u8>,
        runner: &Runner,
    ) -> PyResult<u64> {
        let stamps = rows.as_slice_mut()?;
        runner.run(py, |options| self.piles.fill_on(&mut bookmark.0, stamps, options))
    }
}

#[pyclass(module = "stampfold._native")]
pub struct Bookmark(stampfold::Bookmark);

#[pymethods]
impl Bookmark {
    #[new]
    fn new(index: u64) -> Self {
        Self(stampfold::Bookmark::at(index))
    }
}

#[pyfunction]
pub fn verify(
    py: Python,
    path: PathBuf,
    deep: bool,
    work_dir: Option<PathBuf>,
    runner: &Runner,
) -> PyResult<(ListingFields, u64, Option<bool>)> {
    let found = runner.run(py, |options| match work_dir {
        Some(folder) => stampfold::combine_verified_shards(path, deep, folder),
        None => stampfold::verify(path, deep, options),
    })?;
    Ok((fields_of(found.listing.limit(found.piles)), found.piles, found.whole))
}

/// Returns the shard's first and end index, whether each record was checked, and whether it needs combining.
#[pyfunction]
pub fn verify_shard(
    py: Python,
    path: PathBuf,
    shard: (u32, u32),
    deep: bool,
    work_dir: Option<PathBuf>,
    runner: &Runner,
) -> PyResult<(u64, u64, bool, bool)> {
    let shard = Shard::new(shard.0, shard.1).map_err(exception)?;
    let found = runner.run(py, |options| stampfold::verify_shard(path, shard, deep, work_dir.as_deref(), options))?;
    Ok((found.indices.start, found.indices.end, found.records, found.needs_combining))
}

/// Reads a file of piles under the conventions in `names`. An error suggests only the keywords in `keywords`.
#[pyfunction]
pub fn read(py: Python<'_>, path: PathBuf, names: Vec<String>, keywords: Vec<String>) -> PyResult<Bound<'_, PyAny>> {
    let keywords = all_named(&keywords)?;
    let exception = |error| exception_with_keywords(error, &keywords);
    let conventions: Vec<Convention> = all_named(&names)?;
    let piles = pyo3::types::PyList::empty(py);
    let mut blocks = py.detach(|| PileReader::open(path, &conventions)).map_err(exception)?.with_large_piles();
    while let Some(block) = py.detach(|| blocks.next()).transpose().map_err(exception)? {
        block.fault().map_or_else(|| py.check_signals(), |fault| Err(exception(fault)))?;
        for pile in block.piles().iter() {
            piles.append(tuple(py, pile)?)?;
        }
        for pile in block.large_piles() {
            piles.append(PyTuple::new(py, &**pile)?)?;
        }
        if let Some(note) = block.note() {
            warn(py, note)?;
        }
    }
    Ok(piles.into_any())
}

/// Returns the order and all the stamps of a file whose first pile has more than 64 stamps, and `None` for any other
/// file. All the piles must have the same order.
#[pyfunction]
pub fn read_large<'py>(
    py: Python<'py>,
    path: PathBuf,
    runner: &Runner,
) -> PyResult<Option<(usize, Bound<'py, PyArray1<u8>>)>> {
    let found = runner.run(py, |options| {
        let Ok(blocks) = PileReader::open(&path, &[]) else { return Ok(None) };
        let mut blocks = blocks.with_large_piles();
        let first = blocks
            .find(|block| block.as_ref().map_or(true, |block| block.piles().len() + block.large_piles().len() > 0));
        let Some(n) = first.and_then(|block| Some(block.ok()?.large_piles().first()?.len())) else { return Ok(None) };
        let mut bytes = Vec::new();
        let reader = PileReader::open(&path, &[])?;
        reader.send(&[], 0, None, Style::Bytes, &mut Output::to(&mut bytes).with_wide_stamps(), options)?;
        Ok(Some((n, bytes)))
    })?;
    Ok(found.map(|(n, bytes)| (n, PyArray1::from_vec(py, bytes))))
}
