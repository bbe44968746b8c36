//! Pictures of piles and of listings.

use crate::errors::{exception, warn_of_name};
use crate::listing::Listing;
use crate::piles::large_pile;
use crate::runner::Runner;
use crate::systems::reader_of_arches;
use pyo3::prelude::*;
use stampfold::PictureFormat;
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

    #[staticmethod]
    fn of_arches(text: &str, columns: Option<usize>) -> PyResult<Self> {
        let systems = reader_of_arches(text).and_then(|reader| reader.into_systems()).map_err(exception)?;
        Ok(Self::in_rows(stampfold::Picture::of_systems(&systems).map_err(exception)?, columns))
    }

    fn styled(&self, river: bool, dots: bool, bare: bool, mono: bool, source: bool, shading: bool) -> PyResult<Self> {
        let picture = self.0.clone().river(river).dots(dots).bare(bare).mono(mono).shading(shading);
        picture.source(source).map(Self).map_err(exception)
    }

    fn caption(&self, py: Python, fields: &str) -> PyResult<Self> {
        py.detach(|| self.0.clone().caption(fields)).map(Self).map_err(exception)
    }

    fn caption_texts(&self, texts: Vec<String>) -> PyResult<Self> {
        self.0.clone().caption_texts(&texts).map(Self).map_err(exception)
    }

    fn printed_width(&self, length: &str) -> PyResult<Self> {
        self.0.clone().printed_width(length).map(Self).map_err(exception)
    }

    fn svg(&self, py: Python) -> PyResult<String> {
        Ok(String::from_utf8(py.detach(|| self.0.to_bytes(PictureFormat::Svg)).map_err(exception)?)?)
    }

    fn save(&self, py: Python, path: PathBuf, width: Option<u32>, force: bool, runner: &Runner) -> PyResult<()> {
        warn_of_name(py, &path, None)?;
        let picture = width.into_iter().fold(self.0.clone(), stampfold::Picture::png_width);
        // The notes say that a PDF has several pages or that TikZ was shrunk, which a document would not reveal.
        runner.run_with_notes(py, |options| picture.save_with(&path, force, options))
    }
}

#[pyclass(frozen, module = "stampfold._native")]
pub struct Page(stampfold::Page);

#[pymethods]
impl Page {
    #[classattr]
    const MAX_PILES: usize = stampfold::Page::MAX_PILES;

    #[staticmethod]
    fn of_listing(py: Python, listing: &Listing, runner: &Runner) -> PyResult<Self> {
        listing.run(py, runner, |listing, options| stampfold::Page::of_listing(&listing, options)).map(Self)
    }

    #[staticmethod]
    fn of_piles(piles: Vec<Vec<u32>>, is_closed: bool) -> PyResult<Self> {
        let piles = piles.into_iter().map(large_pile).collect::<PyResult<Vec<_>>>()?;
        stampfold::Page::of_piles(piles, is_closed).map(Self).map_err(exception)
    }

    fn styled(&self, river: bool, command: Option<&str>) -> Self {
        Self(command.into_iter().fold(self.0.clone().river(river), stampfold::Page::command))
    }

    fn html(&self, py: Python, runner: &Runner) -> PyResult<String> {
        Ok(String::from_utf8(runner.run(py, |_| self.0.to_bytes())?)?)
    }

    fn save(&self, py: Python, path: PathBuf, force: bool, runner: &Runner) -> PyResult<()> {
        runner.run(py, |options| self.0.save_with(&path, force, options))
    }
}
