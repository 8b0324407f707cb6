//! Between Python's values and the library's.

use std::path::PathBuf;

use pyo3::exceptions::PyOSError;
use pyo3::prelude::*;
use tourbound::Error;
use tourbound::job::{Interface, Request, Solution};
use tourbound::scheme::Matrix;

pyo3::import_exception!(tourbound.errors, InputError);
pyo3::import_exception!(tourbound.errors, TooLargeError);
pyo3::import_exception!(tourbound.errors, CertificateError);

/// A message of the library, with its options as arguments.
pub fn with_arguments(message: impl std::fmt::Display) -> String {
    Interface::Python.respell(message)
}

pub fn raise(error: Error) -> PyErr {
    match &error {
        Error::TooLarge(_) => TooLargeError::new_err(with_arguments(&error)),
        Error::Rejected(_) => CertificateError::new_err(with_arguments(&error)),
        Error::Io { cause, file, .. } => match cause.raw_os_error() {
            // Python picks the subclass by the number.
            Some(number) => {
                let text = cause.to_string().split(" (os error").next().map(str::to_owned);
                PyOSError::new_err((number, text, file.clone()))
            }
            None => std::io::Error::new(cause.kind(), error.to_string()).into(),
        },
        _ => InputError::new_err(with_arguments(&error)),
    }
}

pub fn request(fields: &Bound<PyAny>) -> PyResult<Request> {
    pythonize::depythonize(fields).map_err(|cause| {
        let error = PyErr::from(cause);
        // A value of the wrong type stays a `TypeError`. An unknown name is bad input.
        if error.is_instance_of::<pyo3::exceptions::PyTypeError>(fields.py()) {
            return error;
        }
        InputError::new_err(error.value(fields.py()).to_string())
    })
}

/// A caller's own tour or assignment.
#[derive(FromPyObject)]
pub enum Given {
    File(PathBuf),
    List(Vec<f64>),
}

impl From<Given> for Solution {
    fn from(given: Given) -> Self {
        match given {
            Given::File(path) => Self::File(path),
            Given::List(list) => Self::List(list),
        }
    }
}

pub fn doubles(bytes: &[u8]) -> Vec<f64> {
    bytes.as_chunks().0.iter().map(|&chunk| f64::from_ne_bytes(chunk)).collect()
}

pub fn bytes(doubles: impl Iterator<Item = f64>) -> Vec<u8> {
    doubles.flat_map(f64::to_ne_bytes).collect()
}

/// Square matrices of one order: that order, and their entries one after another.
pub type Stack = (usize, Vec<u8>);

pub fn stack(matrices: Vec<Matrix>) -> Stack {
    (matrices.first().map_or(0, Vec::len), bytes(matrices.into_iter().flatten().flatten()))
}
