//! Certificates, and their check against a problem of any kind.

use std::path::PathBuf;
use std::sync::Arc;

use pyo3::prelude::*;
use pythonize::pythonize;
use tourbound::Certificate;
use tourbound::job::{Heading, Interface, Readings, Request, Solution, Subject};

use crate::assignments::Qap;
use crate::convert::{self, Given, Stack, doubles, raise, stack};
use crate::instances::Origin;
use crate::schemes::SchemeProblem;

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

#[derive(FromPyObject)]
enum Problem<'py> {
    Qap(PyRef<'py, Qap>),
    Point(PyRef<'py, Point>),
    Routes(Origin<'py>),
}

#[pyclass(frozen)]
pub struct Proof(pub Arc<Certificate>);

#[pymethods]
impl Proof {
    #[new]
    fn new(py: Python, text: String, max_work: f64) -> PyResult<Self> {
        let certificate =
            py.detach(|| Certificate::from_bytes(text.into_bytes())).map_err(raise)?;
        Ok(Self(Arc::new(certificate.with_max_work(max_work))))
    }

    #[staticmethod]
    fn load(py: Python, path: PathBuf, max_work: f64) -> PyResult<Self> {
        let certificate =
            py.detach(|| Certificate::load_with_max_work(path, max_work)).map_err(raise)?;
        Ok(Self(Arc::new(certificate)))
    }

    fn save(&self, py: Python, path: PathBuf) -> PyResult<()> {
        py.detach(|| self.0.save(path)).map_err(raise)
    }

    fn subject(&self) -> &'static str {
        if self.0.is_for_point() {
            "point"
        } else if self.0.is_for_qap() {
            "qap"
        } else if self.0.is_for_scheme_problem() {
            "scheme"
        } else {
            "tours"
        }
    }

    fn duals(&self, py: Python) -> Stack {
        py.detach(|| stack(tourbound::duals(&self.0)))
    }

    /// The bound, the same as an integer, and whether no permutation meets the cuts.
    fn check_in_scheme(
        &self,
        py: Python,
        problem: &SchemeProblem,
    ) -> PyResult<(f64, Option<f64>, bool)> {
        let bound = py.detach(|| tourbound::verify_scheme(&problem.0, &self.0)).map_err(raise)?;
        Ok((bound.value, bound.integer, bound.proves_infeasible()))
    }

    /// The verdict, as `verify --json` prints it.
    fn check<'py>(
        &self,
        py: Python<'py>,
        problem: Problem<'py>,
        request: Bound<'py, PyAny>,
        tour: Option<Given>,
        solution: Option<Given>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let subject = self.subject_in(py, problem, &convert::request(&request)?)?;
        let tour = tour.map(Solution::from);
        let assignment = solution.map(Solution::from);
        let checked = py
            .detach(|| subject.check(&self.0, tour.as_ref(), assignment.as_ref()))
            .map_err(raise)?;
        Ok(pythonize(py, &checked.json(Interface::Python))?)
    }
}

impl Proof {
    fn subject_in(&self, py: Python, problem: Problem, request: &Request) -> PyResult<Subject> {
        let heading = Heading::from(&*self.0);
        let subject = match problem {
            Problem::Qap(qap) => Subject::of_qap(request, qap.0.clone(), &heading),
            Problem::Point(point) => {
                Ok(Subject::Point { name: "unnamed".to_owned(), point: point.0.clone() })
            }
            Problem::Routes(origin) => {
                let source = origin.source(py)?;
                py.detach(|| Readings::new(request, source).subject(&heading))
            }
        };
        subject.map_err(raise)
    }
}
