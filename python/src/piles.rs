//! Single piles.

use crate::errors::{exception, exception_with_keywords, named};
use crate::statistics::all_named;
use pyo3::prelude::*;
use pyo3::types::PyTuple;
use stampfold::{BlockMove, LargePile, Move, Pile, Step};

fn pile(stamps: &[u8]) -> PyResult<Pile> {
    Pile::new(stamps).map_err(exception)
}

pub fn large_pile(stamps: Vec<u32>) -> PyResult<LargePile> {
    LargePile::new(stamps).map_err(exception)
}

/// Parses one pile under the conventions in `names`. An error suggests only the keywords in `keywords`.
#[pyfunction]
pub fn parse<'py>(
    py: Python<'py>,
    text: &str,
    names: Vec<String>,
    keywords: Vec<String>,
) -> PyResult<Bound<'py, PyTuple>> {
    let keywords = all_named(&keywords)?;
    let pile = LargePile::parse_with(text, &all_named(&names)?);
    PyTuple::new(py, &*pile.map_err(|error| exception_with_keywords(error, &keywords))?)
}

#[pyfunction]
pub fn fault(stamps: Vec<u32>, kind: &str) -> PyResult<Option<String>> {
    Ok(large_pile(stamps)?.fault(named(kind)?))
}

#[pyfunction]
pub fn arches(stamps: Vec<u32>) -> PyResult<String> {
    large_pile(stamps)?.to_arches().map_err(exception)
}

#[pyfunction]
pub fn crossing(stamps: Vec<u32>) -> PyResult<Option<(u32, u32)>> {
    Ok(large_pile(stamps)?.crossing())
}

#[pyfunction]
pub fn step<'py>(py: Python<'py>, before: &[u8], after: &[u8]) -> PyResult<Option<Bound<'py, PyTuple>>> {
    let positions = |step: &BlockMove| match *step {
        BlockMove::Rotate(Move { i, j, k }) => PyTuple::new(py, [i, j, k]),
        BlockMove::Reverse { i, j } => PyTuple::new(py, [i, j]),
        other => Err(pyo3::exceptions::PyNotImplementedError::new_err(other.to_string())),
    };
    let moves = |step: Step| PyTuple::new(py, step.moves().iter().map(positions).collect::<PyResult<Vec<_>>>()?);
    Step::between(&pile(before)?, &pile(after)?).map(moves).transpose()
}
