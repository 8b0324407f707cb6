//! What a run returns, and its JSON.

use serde::ser::{Serialize, SerializeMap, Serializer};
use tourbound_certificate::Certificate;
use tourbound_check::json::Number;
use tourbound_check::proof::{Bound, Verdict};
use tourbound_control::Status;
use tourbound_model::{Instance, Objective};

use super::arrays;
use super::options::Progress;
use crate::scheme::Matrix;

/// A tour, a certified bound, and the gap between them. It serialises as `--json` prints it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// The instance's name.
    pub name: String,
    /// What the checker derived from the certificate.
    pub bound: Bound,
    /// The proof of the bound.
    pub certificate: Certificate,
    /// The best tour known, counted from 0 and not closed.
    /// Empty if roads are missing and none is known.
    pub tour: Vec<usize>,
    /// Its length, or infinity if there is none.
    pub tour_length: f64,
    /// What the bound and the gaps speak of.
    pub objective: Objective,
    /// The tour's length, prize or cost, as that objective is. `None` without a tour.
    pub value: Option<f64>,
    /// What it collects, if there are prizes.
    pub prize: Option<f64>,
    /// The cities that it leaves out.
    pub skipped: Vec<usize>,
    /// The most by which it can exceed the optimum, as a fraction: see [`Bound::gap`].
    pub gap: Option<f64>,
    /// The length of the caller's own tour.
    pub given_length: Option<f64>,
    /// Its gap.
    pub given_gap: Option<f64>,
    /// Why the run ended.
    pub status: Status,
    /// The wall time of the run.
    pub seconds: f64,
    /// Splitting iterations, or simplex pivots for the linear methods.
    pub iterations: usize,
    /// What the caller should know.
    pub warnings: Vec<String>,
    /// The relaxation's fractional solution: two cities, and the value of the edge between them.
    pub edges: Vec<(usize, usize, f64)>,
    /// The solvers' estimates over time.
    pub history: Vec<Progress>,
    /// The positions, in the certificate's list of nodes, of the leaves that are not settled.
    pub open_leaves: Vec<usize>,
    #[doc(hidden)]
    pub verdict: Option<Verdict>,
    #[doc(hidden)]
    pub given: Option<Verdict>,
    #[doc(hidden)]
    pub cities: usize,
    /// If there is no route: a few cities whose rules are the cause.
    #[doc(hidden)]
    pub clash: Vec<usize>,
    /// The latitudes and longitudes of the route along the streets, if a front end has asked.
    #[doc(hidden)]
    pub streets: Vec<[f64; 2]>,
    pub(super) distances: Vec<Vec<f64>>,
    #[doc(hidden)]
    pub work: Work,
}

/// Where the time of a run went, for the benchmarks.
#[derive(Clone, Copy, Debug, Default, serde::Serialize)]
pub struct Work {
    pub tour_seconds: f64,
    pub solver_seconds: f64,
    pub certifying_seconds: f64,
    /// Those of the semidefinite projections, without padding.
    pub flops: f64,
}

impl Outcome {
    /// Sets what is said of the caller's own tour.
    pub(super) fn with_given(self, instance: &Instance, tour: Option<&[usize]>) -> Self {
        let given = tour.and_then(|tour| self.bound.judge_tour(instance, tour).ok());
        let given_length = tour.and_then(|tour| instance.tour_length(tour).ok());
        let given_gap = given.as_ref().and_then(|given| given.gap);
        Self { given_length, given_gap, given, ..self }
    }

    /// The solution X^(1), ..., X^(d) of the scheme or the combined relaxation, to its tolerance.
    /// Empty for other methods. A path has one more row, and an asymmetric instance twice as many.
    pub fn matrices(&self) -> Vec<Matrix> {
        arrays::matrices(&self.distances)
    }

    /// The dual matrix of each semidefinite block of the certificate, in units of length.
    /// Empty for the linear methods.
    pub fn duals(&self) -> Vec<Matrix> {
        arrays::duals(&self.certificate)
    }
}

/// An assignment, a certified bound, and the gap between them.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct QapOutcome {
    /// The problem's name.
    pub name: String,
    /// What the checker derived from the certificate.
    pub bound: Bound,
    /// The proof of the bound.
    pub certificate: Certificate,
    /// Each item's place in the best assignment known, counted from 0.
    pub assignment: Vec<usize>,
    /// The names of those places, if places have names.
    pub assignment_names: Option<Vec<String>>,
    /// The names of the items, if they have any.
    pub item_names: Option<Vec<String>>,
    /// The number of places.
    pub places: usize,
    /// The assignment's cost.
    pub cost: f64,
    /// The most by which it can exceed the optimum, as a fraction: see [`Bound::gap`].
    pub gap: Option<f64>,
    /// The cost of the caller's own assignment.
    pub given_cost: Option<f64>,
    /// Its gap.
    pub given_gap: Option<f64>,
    /// Why the run ended.
    pub status: Status,
    /// The wall time of the run.
    pub seconds: f64,
    /// Splitting iterations.
    pub iterations: usize,
    /// What the caller should know.
    pub warnings: Vec<String>,
    /// The positions, in the certificate's list of nodes, of the leaves that are not settled.
    pub open_leaves: Vec<usize>,
    #[doc(hidden)]
    pub verdict: Verdict,
    #[doc(hidden)]
    pub given: Option<Verdict>,
    pub(super) distances: Vec<Vec<f64>>,
}

impl QapOutcome {
    /// For the scheme relaxation, its solution X^(k) for each distance, from the least up.
    /// Empty for other methods.
    pub fn matrices(&self) -> Vec<Matrix> {
        arrays::matrices(&self.distances)
    }

    /// The dual matrix of each semidefinite block of the certificate, for the sum that is to be
    /// least. Empty for Gilmore-Lawler and for trees.
    pub fn duals(&self) -> Vec<Matrix> {
        arrays::duals(&self.certificate)
    }
}

/// Serialises a map with these keys, in this order.
macro_rules! entries {
    ($serializer:ident, $($key:literal: $value:expr,)+) => {{
        let mut map = $serializer.serialize_map(None)?;
        $(map.serialize_entry($key, &$value)?;)+
        map.end()
    }};
}

fn from_one(order: &[usize]) -> Vec<usize> {
    order.iter().map(|item| item + 1).collect()
}

impl Serialize for Outcome {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        entries! { serializer,
            "name": self.name,
            "cities": self.cities,
            "method": self.bound.method,
            "bound": self.bound.value,
            "integer_bound": self.bound.integer.map(Number),
            "tour_length": Number(self.tour_length),
            "objective": self.objective,
            "value": self.value.map(Number),
            "gap": self.gap,
            "given_length": self.given_length.map(Number),
            "given_gap": self.given_gap,
            "status": self.status,
            "seconds": self.seconds,
            "iterations": self.iterations,
            "nodes": self.certificate.nodes(),
            "warnings": self.warnings,
            "tour": from_one(&self.tour),
        }
    }
}

impl Serialize for QapOutcome {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        entries! { serializer,
            "name": self.name,
            "size": self.assignment.len(),
            "method": self.bound.method,
            "bound": self.bound.value,
            "integer_bound": self.bound.integer.map(Number),
            "cost": Number(self.cost),
            "gap": self.gap,
            "given_cost": self.given_cost.map(Number),
            "given_length": self.given_cost.map(Number),
            "given_gap": self.given_gap,
            "status": self.status,
            "seconds": self.seconds,
            "iterations": self.iterations,
            "nodes": self.certificate.nodes(),
            "warnings": self.warnings,
            "assignment": from_one(&self.assignment),
            "places": self.places,
            "maximise": self.bound.is_upper(),
            "pins": Vec::from_iter(self.certificate.claim.form.pins.iter().map(|pin| [pin.item + 1, pin.place + 1])),
            "item_names": self.item_names,
            "assignment_names": self.assignment_names,
        }
    }
}
