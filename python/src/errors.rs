//! The library's errors as Python's exceptions and warnings.

use pyo3::PyTypeInfo;
use pyo3::exceptions::*;
use pyo3::prelude::*;
use stampfold::internal::Interface;
use stampfold::{Convention, Error, Format};
use std::str::FromStr;

pyo3::import_exception!(stampfold._arguments, OutOfReachError);

/// Converts an error for a Python function that has no keywords for the conventions of its input.
pub fn exception(error: Error) -> PyErr {
    exception_with_keywords(error, &[])
}

/// Converts an error for a Python function that has a keyword for each convention in `keywords`.
pub fn exception_with_keywords(error: Error, keywords: &[Convention]) -> PyErr {
    let message = Interface::Python.reword(&error.to_string());
    let with_errno = |name: &str, message: String| {
        let number = Python::attach(|py| py.import("errno")?.getattr(name)?.extract::<i32>());
        number.map_or_else(|error| error, |number| PyOSError::new_err((number, message)))
    };
    match error {
        Error::OutOfRange { .. } => PyIndexError::new_err(message),
        Error::OutOfMemory { .. } => PyMemoryError::new_err(message),
        Error::OutOfReach(_) => OutOfReachError::new_err(message),
        Error::Internal(_) => PyRuntimeError::new_err(message),
        Error::Interrupted => PyKeyboardInterrupt::new_err(()),
        Error::Exists(_) => with_errno("EEXIST", message + "; pass force=True to replace it"),
        Error::Leftovers { .. } => with_errno("EEXIST", message),
        Error::NoSpace { .. } => with_errno("ENOSPC", message),
        Error::Busy(_) => with_errno("EBUSY", message),
        Error::Io { path, error, .. } => match error.raw_os_error().filter(|_| cfg!(unix)) {
            Some(number) => {
                let cause = error.to_string().replace(&format!(" (os error {number})"), "");
                PyOSError::new_err((number, cause, path.into_os_string()))
            }
            None => std::io::Error::new(error.kind(), message).into(),
        },
        Error::Output(error) => error.into(),
        Error::BadInput { hints, .. } => PyValueError::new_err(message + &advice(&hints, keywords)),
        Error::LooseText(_) => PyValueError::new_err(message + "; stampfold.read accepts other forms of text"),
        _ => PyValueError::new_err(message),
    }
}

/// Returns advice on text that the conventions in `hints` would make readable. The advice names the keywords that the
/// called function has, and refers to another function for the remaining conventions.
fn advice(hints: &[Convention], keywords: &[Convention]) -> String {
    let (own, others): (Vec<Convention>, Vec<_>) = hints.iter().partition(|hint| keywords.contains(hint));
    let mut advice = String::new();
    if !own.is_empty() {
        let arguments: Vec<_> = own.iter().map(|hint| hint.name().replace('-', "_") + "=True").collect();
        advice += &format!("; see {}", arguments.join(" and "));
    }
    for hint in others {
        advice += match hint {
            Convention::ZeroBased => "; for stamps counted from 0, see stampfold.parse and stampfold.read",
            Convention::Arches => "; to convert arches to piles, see stampfold.parse and stampfold.read",
            Convention::Header => "; for text with a header line, see stampfold.read",
            Convention::IndexColumn => "; for text with an index column, see stampfold.read",
            _ => "",
        };
    }
    advice
}

/// Gives one of the library's notes as a `UserWarning`.
pub fn warn(py: Python, note: &str) -> PyResult<()> {
    warn_caller::<PyUserWarning>(py, &Interface::Python.reword(note))
}

/// Gives one of the library's warnings as a `RuntimeWarning`.
pub fn warn_at_run_time(py: Python, warning: &str) -> PyResult<()> {
    warn_caller::<PyRuntimeWarning>(py, warning)
}

fn warn_caller<Category: PyTypeInfo>(py: Python, message: &str) -> PyResult<()> {
    py.import("stampfold._arguments")?.call_method1("warn_caller", (message, py.get_type::<Category>())).map(drop)
}

/// Parses the name of a value of one of the library's enums.
pub fn named<T: FromStr<Err = Error>>(name: &str) -> PyResult<T> {
    name.parse().map_err(exception)
}

/// Warns if a file's extension suggests a different format from `format`. `None` means that the file is a picture.
pub fn warn_of_name(py: Python, path: &std::path::Path, format: Option<Format>) -> PyResult<()> {
    stampfold::misleading_name(path, format).map_or(Ok(()), |warning| warn(py, &warning))
}
