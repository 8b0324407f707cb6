//! From a problem and a certificate to a bound, or to a rejection.

use serde::{Serialize, Serializer};

use super::certificate::{Certificate, Multipliers};
use super::cycle::{Dense, sparse_bound};
use super::exact::{Exact, Grid, exactly, round_down, sum_of_products};
use super::{Method, assignment};
use crate::error::{Error, Result, ensure};
use crate::instance::{BoxTree, Graph, Instance, Point, Qap};

/// A lower bound that the checker derived.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Bound {
    /// The relaxation that the certificate belongs to.
    pub method: Method,
    /// The exact bound, rounded towards minus infinity.
    pub value: f64,
    /// The exact bound rounded up, if every weight is an integer.
    pub integer: Option<f64>,
    exact: Exact,
}

impl Bound {
    pub(crate) fn new(method: Method, exact: Exact, integral: bool) -> Self {
        let integer = integral.then(|| round_down(&exact.ceil().into()));
        Self { method, value: round_down(&exact), integer, exact }
    }

    /// The strongest form: the integer bound if there is one.
    pub fn best(&self) -> f64 {
        self.integer.unwrap_or(self.value)
    }

    /// The most by which a solution of this cost can exceed the optimum, as a fraction of it.
    /// `None` if the bound is not positive and does not meet the cost.
    pub fn gap(&self, cost: f64) -> Option<f64> {
        let bound = self.best();
        if cost <= bound { Some(0.0) } else { (bound > 0.0).then(|| (cost - bound) / bound) }
    }

    /// Whether a solution whose cost is this sum of products is optimal: exactly so for integer
    /// data, and up to a gap of 1e-9 otherwise.
    pub(crate) fn meets(&self, cost: impl Iterator<Item = (f64, f64)>) -> bool {
        let cost = sum_of_products(cost);
        let excess = round_down(&(&cost - &self.exact));
        match self.integer {
            Some(_) => excess < 1.0,
            None => excess <= 1e-9 * self.value.abs(),
        }
    }
}

/// A number that serialises without a fraction if it has none.
pub(crate) struct Number(pub f64);

impl Serialize for Number {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if self.0.fract() == 0.0 && self.0.abs() < 9e18 {
            serializer.serialize_i64(self.0 as i64)
        } else {
            serializer.serialize_f64(self.0)
        }
    }
}

/// A proof that a point is outside a relaxation.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Separation {
    /// The relaxation.
    pub method: Method,
    /// The matrix W of the inequality Σ_{u<v} W_uv x_uv ≥ `bound`, which all of the relaxation obeys.
    pub weights: Vec<Vec<i32>>,
    /// The right-hand side, rounded down.
    pub bound: f64,
    /// The left-hand side at the point, rounded down. It is less than the right.
    pub point_cost: f64,
}

/// Derives the bound that a certificate proves on every route of an instance.
pub fn verify(instance: &Instance, certificate: &Certificate) -> Result<Bound> {
    check_subject(certificate, &instance.hash(), false)?;
    ensure!(certificate.path == instance.path(), Rejected, "it is for another kind of route");
    check_claim(certificate, derive_for_tours(instance, certificate.method, &certificate.multipliers)?)
}

/// Derives the bound that a certificate proves on every assignment.
pub fn verify_qap(qap: &Qap, certificate: &Certificate) -> Result<Bound> {
    check_subject(certificate, &qap.hash(), false)?;
    check_claim(certificate, derive_for_qap(qap, certificate.method, &certificate.multipliers)?)
}

/// Checks that a certificate's inequality holds on its relaxation and fails at the point.
pub fn verify_point(point: &Point, certificate: &Certificate) -> Result<Separation> {
    check_subject(certificate, &point.hash(), true)?;
    let (n, weights) = (point.cities(), &certificate.weights);
    let square = weights.len() == n && weights.iter().all(|row| row.len() == n);
    ensure!(square, Rejected, "its weights are not a {n} x {n} matrix");
    let instance = Instance::from_matrix(n, weights.iter().flatten().map(|&weight| weight.into()).collect())?;
    ensure!(!instance.is_asymmetric(), Rejected, "its weights are not symmetric");

    let bound = check_claim(certificate, derive_for_tours(&instance, certificate.method, &certificate.multipliers)?)?;
    let pairs = (0..n).flat_map(|v| (0..v).map(move |u| (u, v)));
    let cost = sum_of_products(pairs.map(|(u, v)| (instance.weight(u, v), point.value(u, v))));
    let point_cost = round_down(&cost);
    ensure!(cost < bound.exact, Rejected, "the point costs {point_cost}, which is not under the bound {}", bound.value);
    Ok(Separation { method: bound.method, weights: weights.clone(), bound: bound.value, point_cost })
}

fn check_subject(certificate: &Certificate, hash: &str, is_point: bool) -> Result<()> {
    ensure!(
        certificate.instance == hash,
        Rejected,
        "it is for another instance, or for another reading of this file: its hash is {:.12}, and the file's is {hash:.12}",
        certificate.instance
    );
    ensure!(is_point || certificate.weights.is_empty(), Rejected, "only a certificate for a point has weights");
    Ok(())
}

fn check_claim(certificate: &Certificate, bound: Bound) -> Result<Bound> {
    let claim = certificate.claim;
    ensure!(exactly(claim) <= bound.exact, Rejected, "it claims {claim} but proves only {}", bound.value);
    Ok(bound)
}

/// A certificate may use only the inequalities of the relaxation that it names.
fn check_parts(method: Method, multipliers: &Multipliers, allowed: &[&str]) -> Result<()> {
    let Multipliers { shift: _, potentials, order, cuts, blocks, connectivity, trees, lift } = multipliers;
    let present = [
        ("potentials", !potentials.is_empty()),
        ("cuts", !cuts.is_empty() || !order.is_empty()),
        ("blocks", !blocks.is_empty()),
        ("connectivity", !connectivity.is_empty() || !trees.is_empty()),
        ("lift", lift.is_some()),
    ];
    for (part, _) in present.into_iter().filter(|part| part.1) {
        ensure!(allowed.contains(&part), Rejected, "this {method} certificate cannot have {part}");
    }
    Ok(())
}

pub(crate) fn derive_for_tours(instance: &Instance, method: Method, multipliers: &Multipliers) -> Result<Bound> {
    let allowed: &[&str] = match method {
        Method::HeldKarp => &["potentials", "cuts"],
        Method::Scheme => &["potentials", "blocks"],
        Method::Cvetkovic => &["potentials", "connectivity"],
        Method::Qap => &["potentials", "lift"],
        Method::Anchored if multipliers.lift.is_some() => &["potentials", "cuts", "lift"],
        Method::Anchored | Method::Combined => &["potentials", "cuts", "blocks"],
        Method::GilmoreLawler => return Err(Error::Rejected(format!("{method} does not bound tours"))),
    };
    check_parts(method, multipliers, allowed)?;
    let (graph, grid) = (Graph::new(instance), Grid::new(multipliers.shift)?);
    if graph.nodes < 3 {
        // There is one route, and it is no cycle.
        let route: Vec<usize> = (0..instance.cities()).collect();
        let length = sum_of_products(instance.leg_weights(&route).map(|weight| (weight, 1.0)));
        return Ok(Bound::new(method, length, instance.is_integral()));
    }
    let dense = || Dense::new(&graph, multipliers);
    let units = if let Some(lift) = &multipliers.lift {
        dense()?.lifted_bound(lift, method == Method::Anchored)?
    } else if !multipliers.blocks.is_empty() {
        dense()?.scheme_bound(&multipliers.blocks)?
    } else if !multipliers.connectivity.is_empty() || !multipliers.trees.is_empty() {
        dense()?.laplacian_bound(multipliers)?
    } else {
        sparse_bound(&graph, &BoxTree::new(&graph), multipliers, 0, |_, _, _| ())?
    };
    Ok(Bound::new(method, grid.value(units), instance.is_integral()))
}

pub(crate) fn derive_for_qap(qap: &Qap, method: Method, multipliers: &Multipliers) -> Result<Bound> {
    let grid = Grid::new(multipliers.shift)?;
    let units = match (method, &multipliers.lift) {
        (Method::Qap, Some(lift)) => {
            check_parts(method, multipliers, &["lift"])?;
            assignment::qap_bound(qap, grid, lift)?
        }
        (Method::GilmoreLawler, _) => {
            check_parts(method, multipliers, &["potentials"])?;
            assignment::gilmore_lawler_bound(qap, grid, &multipliers.potentials)?
        }
        _ => return Err(Error::Rejected(format!("this {method} certificate does not bound assignments"))),
    };
    Ok(Bound::new(method, grid.value(units), qap.is_integral()))
}
