//! From a problem and a certificate to a bound, or to a rejection.

use serde::Serialize;

use super::Method;
use super::assignment::Rest;
use super::bound::Bound;
use super::certificate::{Certificate, Multipliers, Proof};
use super::cycle::{Dense, sparse_bound};
use super::grid::Grid;
use super::region::Target;
use super::tree::Tree;
use super::work::Work;
use crate::error::{Error, Result, ensure};
use crate::instance::exact::{Exact, exactly, round_down};
use crate::instance::{BoxTree, Graph, Instance, Point, Qap};

/// A proof that a point is outside a relaxation.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Separation {
    /// The relaxation.
    pub method: Method,
    /// Whether the relaxation is the smaller one that has the spanning-tree cut too.
    pub tree_cut: bool,
    /// The matrix W of the inequality Σ_{u<v} W_uv x_uv ≥ `bound`, which all of the relaxation obeys.
    pub weights: Vec<Vec<i32>>,
    /// The right-hand side, rounded down.
    pub bound: f64,
    /// The left-hand side at the point, rounded down. It is less than the right.
    pub point_cost: f64,
}

/// Derives the bound that a certificate proves on every route of an instance.
pub fn verify(instance: &Instance, certificate: &Certificate) -> Result<Bound> {
    // A bound on the tours that use the fixed edges either way holds for those that use them one way.
    if let Some(plain) =
        instance.without_direction().filter(|plain| certificate.is_for(plain) && certificate.nodes().is_none())
    {
        return verify(&plain, certificate);
    }
    check_subject(certificate, &instance.hash())?;
    ensure!(certificate.path == instance.path(), Rejected, "it is for another kind of route");
    check_claim(certificate, derive(instance, certificate.method, &certificate.proof)?)
}

pub(crate) fn derive(instance: &Instance, method: Method, proof: &Proof) -> Result<Bound> {
    match proof {
        Proof::Tours(multipliers) => derive_for_tours(instance, method, multipliers),
        Proof::TourTree { tour, tree } => derive_from_tree(instance, tour.as_deref(), tree),
        _ => Err(Error::Rejected("it does not bound tours".to_owned())),
    }
}

/// Derives the bound that a certificate proves on every assignment.
pub fn verify_qap(qap: &Qap, certificate: &Certificate) -> Result<Bound> {
    check_subject(certificate, &qap.hash())?;
    check_claim(certificate, derive_assignments(qap, certificate.method, &certificate.proof)?)
}

pub(crate) fn derive_assignments(qap: &Qap, method: Method, proof: &Proof) -> Result<Bound> {
    match proof {
        Proof::Assignments(multipliers) => derive_for_qap(qap, method, multipliers),
        Proof::AssignmentTree { assignment, tree } => {
            let bound = tree.bound(qap, &assignment_target(qap, assignment)?, |_| ())?;
            Ok(Bound::new(Method::BranchAndBound, bound, qap.is_integral()))
        }
        _ => Err(Error::Rejected("it does not bound assignments".to_owned())),
    }
}

/// Checks that a certificate's inequality holds on its relaxation and fails at the point.
pub fn verify_point(point: &Point, certificate: &Certificate) -> Result<Separation> {
    check_subject(certificate, &point.hash())?;
    let Proof::Point { weights, multipliers } = &certificate.proof else {
        return Err(Error::Rejected("it has no weights to cut a point off with".to_owned()));
    };
    let n = point.cities();
    let square = weights.len() == n && weights.iter().all(|row| row.len() == n);
    ensure!(square, Rejected, "its weights are not a {n} x {n} matrix");
    let instance = Instance::from_matrix(n, weights.iter().flatten().map(|&weight| weight.into()).collect())?;
    ensure!(!instance.is_asymmetric(), Rejected, "its weights are not symmetric");

    let bound = check_claim(certificate, derive_for_tours(&instance, certificate.method, multipliers)?)?;
    let pairs = (0..n).flat_map(|v| (0..v).map(move |u| (u, v)));
    let cost = pairs.fold(Exact::ZERO, |sum, (u, v)| sum + exactly(instance.weight(u, v)) * point.exact_value(u, v));
    let point_cost = round_down(&cost);
    ensure!(cost < bound.exact, Rejected, "the point costs {point_cost}, which is not under the bound {}", bound.value);
    Ok(Separation {
        method: bound.method,
        tree_cut: bound.has_tree_cut,
        weights: weights.clone(),
        bound: bound.value,
        point_cost,
    })
}

pub(crate) fn another_instance(own: &str, hash: &str) -> Error {
    Error::Rejected(format!(
        "it is for another instance, or for another reading of this file: its hash is {own:.12}, and the file's is {hash:.12}"
    ))
}

/// The hash, and then the limit on work.
fn check_subject(certificate: &Certificate, hash: &str) -> Result<()> {
    if certificate.instance != hash {
        return Err(another_instance(&certificate.instance, hash));
    }
    let work = match &certificate.proof {
        Proof::Tours(multipliers) | Proof::Assignments(multipliers) | Proof::Point { multipliers, .. } => {
            Work::new().of_multipliers(multipliers)
        }
        Proof::TourTree { tree, .. } => Work::new().of_tree(tree),
        Proof::AssignmentTree { tree, .. } => {
            tree.nodes.iter().flat_map(|node| &node.multipliers).fold(Work::new(), Work::of_multipliers)
        }
    };
    work.check(certificate.max_work)
}

fn check_claim(certificate: &Certificate, bound: Bound) -> Result<Bound> {
    let claim = certificate.claim;
    ensure!(exactly(claim) <= bound.exact, Rejected, "it claims {claim} but proves only {}", bound.value);
    Ok(bound)
}

pub(crate) fn derive_for_tours(instance: &Instance, method: Method, multipliers: &Multipliers) -> Result<Bound> {
    let allowed: &[&str] = match method {
        Method::HeldKarp => &["potentials", "cuts"],
        Method::Scheme => &["potentials", "blocks"],
        Method::Cvetkovic => &["potentials", "connectivity"],
        Method::Qap => &["potentials", "lift"],
        Method::Anchored if multipliers.lift.is_some() => &["potentials", "cuts", "lift"],
        Method::Anchored | Method::Combined => &["potentials", "cuts", "blocks"],
        Method::GilmoreLawler | Method::BranchAndCut | Method::BranchAndBound => {
            return Err(Error::Rejected(format!("{method} has no such multipliers for tours")));
        }
    };
    multipliers.check_parts(method, allowed)?;
    let (graph, grid) = (Graph::new(instance), Grid::new(multipliers.shift)?);
    if graph.nodes < 3 {
        // There is one route, and it is no cycle.
        let route = graph.tour(&Vec::from_iter(0..graph.nodes));
        return Ok(for_tours(instance, method, instance.exact_length(&route).unwrap_or_else(|_| ceiling(instance))));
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
    Ok(Bound { has_tree_cut: !multipliers.trees.is_empty(), ..for_tours(instance, method, grid.value(units)) })
}

fn derive_from_tree(instance: &Instance, tour: Option<&[usize]>, tree: &Tree) -> Result<Bound> {
    let graph = Graph::new(instance);
    if graph.nodes < 3 {
        let bound = derive_for_tours(instance, Method::HeldKarp, &Multipliers::default())?;
        return target(instance, tour).map(|_| Bound { method: Method::BranchAndCut, ..bound });
    }
    Ok(for_tours(instance, Method::BranchAndCut, tree.bound(&graph, &target(instance, tour)?, |_| ())?))
}

/// What the nodes of a tree have to reach: the length of its tour, or more than any route has.
pub(crate) fn target(instance: &Instance, tour: Option<&[usize]>) -> Result<Target> {
    let cost = match tour.map(|tour| instance.exact_length(tour)) {
        Some(length) => length.map_err(|cause| Error::Rejected(format!("its tour is none: {cause}")))?,
        None if instance.has_missing_roads() => ceiling(instance),
        None => return Err(Error::Rejected("it has no tour, though no road is missing".to_owned())),
    };
    Ok(Target { cost, is_integral: instance.is_integral() })
}

/// More than the length of any route, if roads are missing.
fn ceiling(instance: &Instance) -> Exact {
    exactly(instance.largest_road()) * Exact::from(instance.cities()) + Exact::ONE
}

fn for_tours(instance: &Instance, method: Method, exact: Exact) -> Bound {
    let is_infeasible = instance.has_missing_roads() && exact >= ceiling(instance);
    Bound { is_infeasible, ..Bound::new(method, exact, instance.is_integral()) }
}

pub(crate) fn derive_for_qap(qap: &Qap, method: Method, multipliers: &Multipliers) -> Result<Bound> {
    let own = if multipliers.lift.is_some() { Method::Qap } else { Method::GilmoreLawler };
    ensure!(method == own, Rejected, "this {method} certificate does not bound assignments");
    Ok(Bound::new(method, Rest::new(qap, &[], multipliers.shift)?.bound(multipliers)?, qap.is_integral()))
}

pub(crate) fn assignment_target(qap: &Qap, assignment: &[usize]) -> Result<Target> {
    let cost =
        qap.exact_cost(assignment).map_err(|cause| Error::Rejected(format!("its assignment is none: {cause}")))?;
    Ok(Target { cost, is_integral: qap.is_integral() })
}
