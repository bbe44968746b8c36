//! Pictures of piles and of listings.

use crate::errors::{exception, warn_of_name};
use crate::listing::Listing;
use crate::piles::large_pile;
use crate::runner::Runner;
use pyo3::prelude::*;
use std::path::PathBuf;

#[pyclass(frozen, module = "stampfold._native")]
pub struct Picture(stampfold::Picture);

impl Picture {
    fn in_rows(picture: stampfold::Picture, columns: Option<usize>) -> Self {
        Self(columns.into_iter().fold(picture, stampfold::Picture::columns))
    }
}

#[pymethods]
impl Picture {
    #[classattr]
    const MAX_PILES: usize = stampfold::Picture::MAX_PILES;

    #[staticmethod]
    fn of_listing(py: Python, listing: &Listing, columns: Option<usize>, runner: &Runner) -> PyResult<Self> {
        let picture = listing.run(py, runner, |listing, options| stampfold::Picture::of_listing(&listing, options))?;
        Ok(Self::in_rows(picture, columns))
    }

    #[staticmethod]
    fn of_piles(piles: Vec<Vec<u32>>, is_closed: bool, columns: Option<usize>) -> PyResult<Self> {
        let piles = piles.into_iter().map(large_pile).collect::<PyResult<Vec<_>>>()?;
        Ok(Self::in_rows(stampfold::Picture::of_large_piles(piles, is_closed).map_err(exception)?, columns))
    }

    fn river(&self, has_river: bool) -> Self {
        Self(self.0.clone().river(has_river))
    }

    fn svg(&self) -> String {
        self.0.to_string()
    }

    fn save(&self, py: Python, path: PathBuf, force: bool) -> PyResult<()> {
        warn_of_name(py, &path, None)?;
        self.0.save(path, force).map_err(exception)
    }
}
