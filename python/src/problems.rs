//! Instances, QAPs and points, from arrays and from files.

use std::path::PathBuf;

use pyo3::prelude::*;
use pyo3::types::PyDict;
use tourbound::{Input, ReadOptions};

use crate::raise;

fn doubles(bytes: &[u8]) -> Vec<f64> {
    bytes.as_chunks().0.iter().map(|&chunk| f64::from_ne_bytes(chunk)).collect()
}

pub fn bytes(doubles: impl Iterator<Item = f64>) -> Vec<u8> {
    doubles.flat_map(f64::to_ne_bytes).collect()
}

#[pyclass(frozen)]
pub struct Instance(pub tourbound::Instance);

#[pymethods]
impl Instance {
    /// Points if there is a metric, else a matrix.
    #[new]
    fn new(
        values: &[u8],
        columns: usize,
        metric: Option<&str>,
        name: &str,
        names: Option<Vec<String>>,
        fixed: Vec<(usize, usize)>,
        path: Option<(Option<usize>, Option<usize>)>,
    ) -> PyResult<Self> {
        let build = || {
            let mut instance = match metric {
                Some(metric) => {
                    tourbound::Instance::from_points(doubles(values).chunks(columns.max(1)), metric.parse()?)?
                }
                None => tourbound::Instance::from_matrix(columns, doubles(values))?,
            };
            if let Some(names) = names {
                instance = instance.with_city_names(names)?;
            }
            instance = instance.with_name(name).with_fixed_edges(&fixed)?;
            if let Some((start, end)) = path { instance.with_path(start, end) } else { Ok(instance) }
        };
        build().map(Self).map_err(raise)
    }

    fn weights(&self) -> Vec<u8> {
        let n = self.0.cities();
        bytes((0..n * n).map(|at| self.0.weight(at / n, at % n)))
    }

    fn read_tour(&self, path: PathBuf) -> PyResult<Vec<usize>> {
        tourbound::read_tour(path, &self.0).map(|given| given.order).map_err(raise)
    }

    fn positions(&self) -> Vec<[f64; 2]> {
        tourbound::cli::positions(&self.0)
    }

    fn svg(&self, tour: Vec<usize>, edges: Vec<(usize, usize, f64)>) -> PyResult<String> {
        self.0.tour_length(&tour).map(|_| tourbound::cli::drawing_svg(&self.0, &tour, &edges)).map_err(raise)
    }
}

/// For each instance of a file: its fields, or the exception that says what is wrong with it.
#[pyfunction]
pub fn read_all<'py>(
    py: Python<'py>,
    path: PathBuf,
    format: Option<&str>,
    metric: Option<&str>,
    columns: Vec<String>,
    decimal_comma: Option<bool>,
) -> PyResult<Vec<Bound<'py, PyAny>>> {
    let mut options = ReadOptions::default();
    options.format = format.map(str::parse).transpose().map_err(raise)?;
    options.metric = metric.map(str::parse).transpose().map_err(raise)?;
    (options.columns, options.decimal_comma) = (columns, decimal_comma);
    let members = py.detach(|| tourbound::read_all(path, &options)).map_err(raise)?;
    let convert = |member| match member {
        Ok(input) => fields(py, input).map(Bound::into_any),
        Err(error) => Ok(raise(error).into_value(py).into_bound(py).into_any()),
    };
    members.into_iter().map(convert).collect()
}

fn fields(py: Python, input: Input) -> PyResult<Bound<PyDict>> {
    let (fields, instance) = (PyDict::new(py), Instance(input.instance));
    fields.set_item("name", instance.0.name())?;
    fields.set_item("cities", instance.0.cities())?;
    fields.set_item("names", instance.0.city_names())?;
    fields.set_item("fixed_edges", instance.0.fixed_edges())?;
    fields.set_item("metric", instance.0.points().map(|(metric, _)| metric.name()))?;
    fields.set_item(
        "values",
        instance.0.points().map_or_else(|| instance.weights(), |(_, points)| bytes(points.iter().flatten().copied())),
    )?;
    fields.set_item("reading", input.reading)?;
    fields.set_item("warnings", input.warnings)?;
    fields.set_item("tour", input.tour)?;
    Ok(fields)
}

#[pyclass(frozen)]
pub struct Qap(pub tourbound::Qap);

#[pymethods]
impl Qap {
    #[new]
    fn new(size: usize, a: &[u8], b: &[u8], linear: &[u8]) -> PyResult<Self> {
        tourbound::Qap::new(size, doubles(a), doubles(b))
            .and_then(|qap| qap.with_linear(doubles(linear)))
            .map(Self)
            .map_err(raise)
    }

    #[staticmethod]
    fn read(path: PathBuf) -> PyResult<Self> {
        tourbound::read_qap(path).map(Self).map_err(raise)
    }

    fn read_assignment(&self, path: PathBuf) -> PyResult<(Vec<usize>, Vec<String>)> {
        tourbound::read_assignment(path, &self.0).map(|given| (given.order, given.warnings)).map_err(raise)
    }
}

#[pyclass(frozen)]
pub struct Point(pub tourbound::Point);

#[pymethods]
impl Point {
    #[new]
    fn new(cities: usize, values: &[u8]) -> PyResult<Self> {
        tourbound::Point::new(cities, doubles(values)).map(Self).map_err(raise)
    }

    #[staticmethod]
    fn read(path: PathBuf) -> PyResult<Self> {
        tourbound::read_point(path).map(Self).map_err(raise)
    }
}
