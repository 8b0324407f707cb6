//! A tree that the workers of a cluster share.

use pyo3::prelude::*;
use tourbound::Certificate;
use tourbound_solver::Grown;

use crate::convert::raise;

/// A certificate as JSON, the positions of its open leaves, and the cost of its solution.
type Searched = (String, Vec<usize>, Option<f64>);

#[pyclass]
pub struct SharedTree(tourbound_solver::SharedTree);

fn with_grown<T>(
    (text, open_leaves, cost): Searched,
    call: impl FnOnce(&Grown) -> tourbound::Result<T>,
) -> PyResult<T> {
    let certificate = Certificate::from_bytes(text.into_bytes()).map_err(raise)?;
    call(&Grown { certificate: &certificate, open_leaves: &open_leaves, cost }).map_err(raise)
}

#[pymethods]
impl SharedTree {
    #[new]
    fn new(searched: Searched) -> PyResult<Self> {
        with_grown(searched, tourbound_solver::SharedTree::new).map(Self)
    }

    fn open_leaves(&self) -> Vec<usize> {
        self.0.open_leaves()
    }

    fn certificate(&self, leaves: Option<Vec<usize>>) -> PyResult<(String, Vec<usize>)> {
        let (certificate, positions) = self.0.certificate(leaves.as_deref()).map_err(raise)?;
        Ok((certificate.to_json(), positions))
    }

    fn graft(&mut self, leaves: Vec<usize>, searched: Searched) -> PyResult<Vec<usize>> {
        with_grown(searched, |grown| self.0.graft(&leaves, grown))
    }
}
