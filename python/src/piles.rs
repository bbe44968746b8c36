//! Single piles.

use crate::errors::{exception, named};
use crate::rows::tuple;
use crate::statistics::all_named;
use pyo3::prelude::*;
use pyo3::types::PyTuple;
use stampfold::{BlockMove, Move, Pile, Step};

pub fn pile(stamps: &[u8]) -> PyResult<Pile> {
    Pile::new(stamps).map_err(exception)
}

#[pyfunction]
pub fn parse<'py>(py: Python<'py>, text: &str, names: Vec<String>) -> PyResult<Bound<'py, PyTuple>> {
    tuple(py, &Pile::parse_with(text, &all_named(&names)?).map_err(exception)?)
}

#[pyfunction]
pub fn fault(stamps: &[u8], kind: &str) -> PyResult<Option<String>> {
    Ok(pile(stamps)?.fault(named(kind)?))
}

#[pyfunction]
pub fn arches(stamps: &[u8]) -> PyResult<String> {
    pile(stamps)?.to_arches().map_err(exception)
}

#[pyfunction]
pub fn crossing(stamps: &[u8]) -> PyResult<Option<(u8, u8)>> {
    Ok(pile(stamps)?.crossing())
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
