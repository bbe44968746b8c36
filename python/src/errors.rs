//! The library's errors as Python's exceptions.

use pyo3::exceptions::*;
use pyo3::prelude::*;
use stampfold::Error;
use std::str::FromStr;

pyo3::import_exception!(stampfold._arguments, OutOfReachError);

pub fn exception(error: Error) -> PyErr {
    let message = error.to_string();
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
        Error::BadInput { hints, .. } if !hints.is_empty() => {
            let arguments: Vec<_> = hints.iter().map(|hint| hint.name().replace('-', "_") + "=True").collect();
            PyValueError::new_err(format!("{message}; see {}", arguments.join(" and ")))
        }
        _ => PyValueError::new_err(message),
    }
}

/// One of the library's enums, by its name.
pub fn named<T: FromStr<Err = Error>>(name: &str) -> PyResult<T> {
    name.parse().map_err(exception)
}
