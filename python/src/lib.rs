//! The native half of the Python package. Arrays cross as bytes of doubles, and results as JSON.

mod problems;
mod running;
mod sharing;

use std::sync::Arc;

use problems::{Instance, Point, Qap, bytes};
use pyo3::exceptions::PyOSError;
use pyo3::prelude::*;
use running::{Settings, Stop};
use serde_json::json;
use tourbound::{Bound, Certificate, Error, Verdict};
use tourbound_model::spelling::Interface;

pyo3::import_exception!(tourbound.errors, InputError);
pyo3::import_exception!(tourbound.errors, TooLargeError);
pyo3::import_exception!(tourbound.errors, CertificateError);

/// A message of the library, with its options as arguments.
fn with_arguments(message: impl std::fmt::Display) -> String {
    Interface::Python.respell(&message.to_string())
}

fn raise(error: Error) -> PyErr {
    match &error {
        Error::TooLarge(_) => TooLargeError::new_err(with_arguments(&error)),
        Error::Rejected(_) => CertificateError::new_err(with_arguments(&error)),
        Error::Io { cause, file, .. } => match cause.raw_os_error() {
            // Python picks the subclass by the number.
            Some(number) => PyOSError::new_err((
                number,
                cause.to_string().split(" (os error").next().map(str::to_owned),
                file.clone(),
            )),
            None => std::io::Error::new(cause.kind(), error.to_string()).into(),
        },
        _ => InputError::new_err(with_arguments(&error)),
    }
}

fn summary(mut fields: serde_json::Value, open_leaves: &[usize]) -> String {
    fields["open_leaves"] = json!(open_leaves);
    let warnings = fields["warnings"].as_array().into_iter().flatten().filter_map(|warning| warning.as_str());
    fields["warnings"] = warnings.map(with_arguments).collect();
    fields.to_string()
}

/// The result, the certificate, the fractional edges, and the matrices one after another.
type Solved = (String, String, Vec<(usize, usize, f64)>, Vec<u8>);

#[pyfunction]
fn bound(py: Python, instance: &Instance, settings: Settings) -> PyResult<Solved> {
    settings.run(py, |options| {
        let outcome = tourbound::bound(&instance.0, options)?;
        let matrices = bytes(outcome.matrices().into_iter().flatten().flatten());
        let mut fields = json!(outcome);
        fields["optimal_within"] =
            json!(outcome.verdict.as_ref().and_then(|verdict| outcome.bound.optimal_within(verdict)));
        fields["_chart"] = json!(tourbound::cli::chart_svg(&outcome));
        Ok((summary(fields, &outcome.open_leaves), outcome.certificate.to_json(), outcome.edges, matrices))
    })
}

#[pyfunction]
fn bound_qap(py: Python, qap: &Qap, settings: Settings) -> PyResult<(String, String)> {
    settings.run(py, |options| {
        tourbound::bound_qap(&qap.0, options)
            .map(|outcome| (summary(json!(outcome), &outcome.open_leaves), outcome.certificate.to_json()))
    })
}

#[pyfunction]
fn member(py: Python, point: &Point, settings: Settings) -> PyResult<(String, Option<String>)> {
    let found = settings.run(py, |options| tourbound::study::member(&point.0, options))?;
    let (inequality, certificate) = found.separation.unzip();
    let summary = json!({ "method": found.method, "member": found.member, "distance": found.distance, "tolerance": found.tolerance, "inequality": inequality });
    Ok((summary.to_string(), certificate.as_ref().map(Certificate::to_json)))
}

#[pyclass(frozen)]
struct Proof(Arc<Certificate>);

/// The fields of `Verified`, as JSON. `own` is the certificate's solution, and `given` the caller's.
fn verified(bound: &Bound, cost_key: &str, own: Option<Verdict>, given: Option<Verdict>) -> String {
    let mut fields = json!({ "method": bound.method, "bound": bound.value, "integer_bound": bound.integer });
    if bound.proves_infeasible() {
        fields["status"] = json!("infeasible");
    }
    if let Some(best) = own.iter().chain(&given).min_by_key(|verdict| &verdict.exact_cost) {
        (fields[cost_key], fields["gap"]) = (json!(best.cost), json!(best.gap));
        fields["optimal_within"] = json!(bound.optimal_within(best));
        fields["status"] = json!(if best.is_optimal { "optimal" } else { "bounded" });
    }
    if let Some(given) = given {
        (fields["given_length"], fields["given_gap"]) = (json!(given.cost), json!(given.gap));
    }
    fields.to_string()
}

#[pymethods]
impl Proof {
    #[new]
    fn new(py: Python, text: String, max_work: f64) -> PyResult<Self> {
        py.detach(|| Certificate::from_bytes(text.into_bytes()).map(|certificate| certificate.with_max_work(max_work)))
            .map(|certificate| Self(certificate.into()))
            .map_err(raise)
    }

    #[staticmethod]
    fn load(py: Python, path: std::path::PathBuf, max_work: f64) -> PyResult<Self> {
        py.detach(|| Certificate::load_with_max_work(path, max_work))
            .map(|certificate| Self(certificate.into()))
            .map_err(raise)
    }

    fn save(&self, py: Python, path: std::path::PathBuf) -> PyResult<()> {
        py.detach(|| self.0.save(path)).map_err(raise)
    }

    fn subject(&self) -> &'static str {
        if self.0.is_for_point() {
            "point"
        } else if self.0.is_for_qap() {
            "qap"
        } else {
            "tours"
        }
    }

    fn path(&self) -> Option<(Option<usize>, Option<usize>)> {
        self.0.path().map(|ends| (ends.start, ends.end))
    }

    fn has_rules(&self) -> bool {
        self.0.has_rules
    }

    /// Whether it is for a maximum, and its pins.
    fn form(&self) -> (bool, Vec<(usize, usize)>) {
        (self.0.form.maximise, self.0.form.pins.iter().map(|pin| (pin.item, pin.place)).collect())
    }

    fn verify(&self, py: Python, instance: &Instance, given: Option<Vec<usize>>) -> PyResult<String> {
        py.detach(|| {
            let bound = tourbound::verify(&instance.0, &self.0)?;
            let judge = |tour: Option<&[usize]>| tour.map(|tour| bound.judge_tour(&instance.0, tour)).transpose();
            Ok(verified(&bound, "tour_length", judge(self.0.tour())?, judge(given.as_deref())?))
        })
        .map_err(raise)
    }

    fn verify_qap(&self, py: Python, qap: &Qap, given: Option<Vec<usize>>) -> PyResult<String> {
        py.detach(|| {
            let bound = tourbound::verify_qap(&qap.0, &self.0)?;
            let judge =
                |places: Option<&[usize]>| places.map(|places| bound.judge_assignment(&qap.0, places)).transpose();
            Ok(verified(&bound, "cost", judge(self.0.assignment())?, judge(given.as_deref())?))
        })
        .map_err(raise)
    }

    fn verify_point(&self, py: Python, point: &Point) -> PyResult<String> {
        let proved = py.detach(|| tourbound::verify_point(&point.0, &self.0)).map_err(raise)?;
        Ok(json!({ "method": proved.method, "bound": proved.bound, "integer_bound": null }).to_string())
    }
}

/// Those that this process may run on.
#[pyfunction]
fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

#[pyfunction]
fn main(py: Python, launcher: Vec<std::path::PathBuf>, arguments: Vec<std::ffi::OsString>) -> u8 {
    py.detach(|| tourbound::cli::main_from(&launcher, arguments))
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::problems::{read_all, read_qap};
    #[pymodule_export]
    use super::sharing::SharedTree;
    #[pymodule_export]
    use super::{Instance, Point, Proof, Qap, Stop, bound, bound_qap, cores, main, member};
}
