//! Quadratic assignment problems, from arrays and from files.

use std::path::PathBuf;

use pyo3::prelude::*;
use tourbound::job::Solution;

use crate::convert::{self, Given, bytes, doubles, raise};

#[pyclass(frozen)]
pub struct Qap(pub tourbound::Qap);

/// The fields of the package's own `QapProblem`, but its matrices.
#[derive(FromPyObject, IntoPyObject)]
pub struct Fields {
    name: String,
    item_names: Option<Vec<String>>,
    place_names: Option<Vec<String>>,
    warnings: Vec<String>,
}

/// The numbers of items and of places.
type Shape = (usize, usize);

/// A QAP in one file, or in two tables: its fields, its shape and its three square matrices.
#[pyfunction]
pub fn read_qap(
    file: PathBuf,
    distances: Option<PathBuf>,
    request: Bound<PyAny>,
) -> PyResult<(Fields, Shape, Vec<u8>)> {
    let request = convert::request(&request)?;
    let read = request.read_qap(&file, distances.as_deref());
    let qap = read.and_then(|qap| request.formed(qap)).map_err(raise)?;
    let mut linear = qap.linear.clone();
    for (item, place) in qap.forbidden() {
        linear[item * qap.size() + place] = f64::INFINITY;
    }
    let fields = Fields {
        name: qap.name().to_owned(),
        item_names: qap.item_names().map(<[String]>::to_vec),
        place_names: qap.place_names().map(<[String]>::to_vec),
        warnings: qap.warnings.clone(),
    };
    let matrices = bytes(qap.a.iter().chain(&qap.b).chain(&linear).copied());
    Ok((fields, (qap.items(), qap.size()), matrices))
}

#[pymethods]
impl Qap {
    #[new]
    fn new(
        shape: Shape,
        flows: &[u8],
        distances: &[u8],
        linear: &[u8],
        fields: Fields,
    ) -> PyResult<Self> {
        let build = || {
            let mut qap = tourbound::Qap::with_spare_places(
                shape.0,
                shape.1,
                doubles(flows),
                doubles(distances),
            )?;
            qap = qap.with_linear(doubles(linear))?.with_name(fields.name);
            if let Some(names) = fields.item_names {
                qap = qap.with_item_names(names)?;
            }
            if let Some(names) = fields.place_names {
                qap = qap.with_place_names(names)?;
            }
            qap.warnings = fields.warnings;
            Ok(Self(qap))
        };
        build().map_err(raise)
    }

    /// The same with the aim and the pins that a request asks for.
    fn formed(&self, request: Bound<PyAny>) -> PyResult<Self> {
        convert::request(&request)?.formed(self.0.clone()).map(Self).map_err(raise)
    }

    fn read_assignment(&self, solution: Given) -> PyResult<Vec<usize>> {
        Ok(Solution::from(solution).assignment(&self.0).map_err(raise)?.order)
    }
}
