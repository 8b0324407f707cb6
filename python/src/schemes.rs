//! Problems that have a cost matrix for each class of a scheme.

use pyo3::prelude::*;

use crate::convert::{doubles, raise};

#[pyclass(frozen)]
pub struct SchemeProblem(pub tourbound::SchemeProblem);

#[pymethods]
impl SchemeProblem {
    /// Without distances, the places are those of a cycle.
    #[new]
    fn new(
        places: usize,
        distances: Option<&[u8]>,
        costs: &[u8],
        cuts: Vec<(Bound<PyAny>, f64)>,
    ) -> PyResult<Self> {
        let matrices = |stack: &[u8]| -> Vec<Vec<f64>> {
            doubles(stack).chunks((places * places).max(1)).map(<[f64]>::to_vec).collect()
        };
        let problem = match distances {
            Some(all) => tourbound::SchemeProblem::new(places, &doubles(all), matrices(costs)),
            None => tourbound::SchemeProblem::on_cycle(places, matrices(costs)),
        };
        let mut problem = problem.map_err(raise)?;
        for (stack, right_side) in cuts {
            problem = problem.with_cut(&matrices(stack.extract()?), right_side).map_err(raise)?;
        }
        Ok(Self(problem))
    }
}
