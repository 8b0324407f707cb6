//! From a problem and a proof to a bound, or to a rejection.

use serde::Serialize;
use tourbound_model::exact::{Exact, exactly, round_down};
use tourbound_model::{
    BoxTree, Error, Graph, Instance, Method, Objective, Point, Qap, Reduction, Repeats, Result,
    SchemeProblem, Timetable, ensure,
};

use super::assignments::bounds::ReducedCosts;
use super::assignments::scheme;
use super::assignments::tree::{AssignmentNode, AssignmentTree, Case};
use super::bound::Bound;
use super::cycle::{AllPairs, sparse_bound};
use super::grid::Grid;
use super::multipliers::Multipliers;
use super::target::Target;
use super::tours::region::Region;
use super::tours::tree::{TourNode, TourTree};
use super::walk::{Nodes, Visit};

/// A proof that a point is outside a relaxation.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Separation {
    /// The relaxation.
    pub method: Method,
    /// Whether the relaxation is the smaller one that has the spanning-tree cut too.
    pub tree_cut: bool,
    /// The matrix W of the inequality Σ_{u<v} W_uv x_uv ≥ `bound`,
    /// which all of the relaxation obeys.
    pub weights: Vec<Vec<i32>>,
    /// The right-hand side, rounded down.
    pub bound: f64,
    /// The left-hand side at the point, rounded down. It is less than the right.
    pub point_cost: f64,
}

/// `T` and `A` hold the nodes of a tree of tours, and of assignments.
#[derive(Clone, Debug, PartialEq)]
pub enum Proof<T, A> {
    Tours(Multipliers),
    Assignments(Multipliers),
    /// For a problem that has a cost for each class of a scheme.
    InScheme(Multipliers),
    /// The weights of the inequality that cuts a point off, and the bound on tours under them.
    Point {
        weights: Vec<Vec<i32>>,
        multipliers: Multipliers,
    },
    /// The best tour known, if there is one, and the tree that bounds the others.
    TourTree {
        tour: Option<Vec<usize>>,
        tree: TourTree<T>,
    },
    /// The best assignment known, and the tree that bounds the others.
    AssignmentTree {
        assignment: Vec<usize>,
        tree: AssignmentTree<A>,
    },
}

/// The bound on every route. `visit` hears of each node of a tree.
pub fn derive<A>(
    instance: &Instance,
    method: Method,
    proof: &Proof<impl Nodes<TourNode>, A>,
    visit: impl FnMut(Visit<Region>),
) -> Result<Bound> {
    let (tour, tree) = match proof {
        Proof::Tours(multipliers) => return derive_for_tours(instance, method, multipliers),
        Proof::TourTree { tour, tree } => (tour.as_deref(), tree),
        _ => return Err(Error::Rejected("it does not bound tours".to_owned())),
    };
    let graph = Graph::new(instance);
    let target = target(instance, tour)?;
    let bound = match graph.choices {
        Some(choices) => {
            // The tree is for the routes that are cycles, and the others are tried one by one.
            let problem = instance.problem();
            let has_cycles = problem.may_have_long_route(choices);
            let long = if has_cycles { tree.bound(&graph, &target, visit)? } else { target.cost };
            match problem.best_short_route(choices) {
                Some((short, _)) => short.min(long),
                None => long,
            }
        }
        None if graph.vertices < 3 => only_route(&graph),
        None => tree.bound(&graph, &target, visit)?,
    };
    Ok(for_tours(instance, Method::BranchAndCut, bound))
}

/// The same from a proof for the distinct stops.
pub fn derive_merged<A>(
    instance: &Instance,
    method: Method,
    proof: &Proof<impl Nodes<TourNode>, A>,
) -> Result<Bound> {
    let unmergeable =
        || Error::Rejected("it merges stops, and this instance has none that can be".to_owned());
    let repeats = Repeats::find(instance.problem()).ok_or_else(unmergeable)?;
    let distinct =
        instance.clone().reduced_by(Reduction::Repeats(repeats)).map_err(|_| unmergeable())?;
    Ok(with_repeats(instance, &distinct, &derive(&distinct, method, proof, |_| ())?))
}

/// What a bound for the distinct stops proves of all the cities.
pub fn with_repeats(instance: &Instance, distinct: &Instance, on_distinct: &Bound) -> Bound {
    for_tours(instance, on_distinct.method, distinct.lift_bound(&on_distinct.exact))
}

/// The bound on every assignment.
pub fn derive_assignments<T>(
    qap: &Qap,
    method: Method,
    proof: &Proof<T, impl Nodes<AssignmentNode>>,
    visit: impl FnMut(Visit<Case>),
) -> Result<Bound> {
    match proof {
        Proof::Assignments(multipliers) => derive_for_qap(qap, method, multipliers),
        Proof::AssignmentTree { assignment, tree } => {
            let bound = tree.bound(qap, &assignment_target(qap, assignment)?, visit)?;
            Ok(Bound::on_assignments(qap, Method::BranchAndBound, bound))
        }
        _ => Err(Error::Rejected("it does not bound assignments".to_owned())),
    }
}

/// The inequality of a proof's own weights, if the point violates it.
pub fn derive_separation<T, A>(
    point: &Point,
    method: Method,
    proof: &Proof<T, A>,
) -> Result<Separation> {
    let Proof::Point { weights, multipliers } = proof else {
        return Err(Error::Rejected("it has no weights to cut a point off with".to_owned()));
    };
    let n = point.cities();
    let square = weights.len() == n && weights.iter().all(|row| row.len() == n);
    ensure!(square, Rejected, "its weights are not a {n} x {n} matrix");
    let instance =
        Instance::from_matrix(n, weights.iter().flatten().map(|&weight| weight.into()).collect())?;
    ensure!(!instance.is_asymmetric(), Rejected, "its weights are not symmetric");

    let Bound { value: bound, exact, has_tree_cut: tree_cut, .. } =
        derive_for_tours(&instance, method, multipliers)?;
    let pairs = (0..n).flat_map(|v| (0..v).map(move |u| (u, v)));
    let cost = pairs.fold(Exact::ZERO, |sum, (u, v)| {
        sum + exactly(instance.weight(u, v)) * point.exact_value(u, v)
    });
    let point_cost = round_down(&cost);
    ensure!(
        cost < exact,
        Rejected,
        "the point costs {point_cost}, which is not under the bound {bound}"
    );
    Ok(Separation { method, tree_cut, weights: weights.clone(), bound, point_cost })
}

pub fn derive_for_tours(
    instance: &Instance,
    method: Method,
    multipliers: &Multipliers,
) -> Result<Bound> {
    ensure!(
        instance.selection().is_none(),
        Rejected,
        "only a tree bounds routes that leave stops out"
    );
    ensure!(!instance.objective().is_time(), Rejected, "only an enumeration bounds a time");
    let allowed: &[&str] = match method {
        Method::HeldKarp => &["potentials", "cuts"],
        Method::Scheme => &["potentials", "blocks"],
        Method::Cvetkovic => &["potentials", "connectivity"],
        Method::Qap => &["potentials", "lift"],
        Method::Anchored if multipliers.lift.is_some() => &["potentials", "cuts", "lift"],
        Method::Anchored | Method::Combined => &["potentials", "cuts", "blocks"],
        _ => return Err(Error::Rejected(format!("{method} has no such multipliers for tours"))),
    };
    multipliers.check_parts(method, allowed)?;
    let graph = Graph::new(instance);
    let grid = Grid::new(multipliers.shift)?;
    if graph.vertices < 3 {
        return Ok(for_tours(instance, method, only_route(&graph)));
    }
    let dense = || AllPairs::new(&graph, multipliers);
    let units = if let Some(lift) = &multipliers.lift {
        dense()?.lifted_bound(lift, method == Method::Anchored)?
    } else if !multipliers.blocks.is_empty() {
        dense()?.scheme_bound(&multipliers.blocks)?
    } else if !multipliers.connectivity.is_empty() || !multipliers.trees.is_empty() {
        dense()?.laplacian_bound(multipliers)?
    } else {
        sparse_bound(&graph, &BoxTree::new(&graph), multipliers, 0, |_, _, _| ())?
    };
    let mut bound = for_tours(instance, method, grid.value(units));
    bound.has_tree_cut = !multipliers.trees.is_empty();
    Ok(bound)
}

/// With fewer than three vertices there is one route, and it is no cycle.
fn only_route(graph: &Graph) -> Exact {
    let route = graph.tour(&Vec::from_iter(0..graph.vertices));
    graph.instance.problem().cost_sum(&route).unwrap_or_else(|_| ceiling(graph.instance))
}

/// What the nodes of a tree have to reach: the length of its tour, or more than any route has.
pub fn target(instance: &Instance, tour: Option<&[usize]>) -> Result<Target> {
    let cost = match tour.map(|tour| instance.problem().cost_sum(tour)) {
        Some(length) => {
            length.map_err(|cause| Error::Rejected(format!("its tour is none: {cause}")))?
        }
        None if instance.problem().may_have_no_route() => ceiling(instance),
        None => {
            return Err(Error::Rejected("it has no tour, though no road is missing".to_owned()));
        }
    };
    Ok(Target { cost, is_integral: instance.problem().cost_precision().is_integral() })
}

/// More than the cost of any route, if there may be none.
fn ceiling(instance: &Instance) -> Exact {
    let problem = instance.problem();
    let longest = || exactly(problem.largest_road()) * Exact::from(instance.cities()) + Exact::ONE;
    if problem.objective().is_time()
        && let Some(rules) = problem.implied()
    {
        return Exact::from(Timetable::NEVER) * &rules.times.tick;
    }
    match (problem.objective(), problem.choices()) {
        (Objective::Prize, Some(choices)) => choices.step.clone(),
        // The doubles of the penalties may be a little over their values.
        (Objective::Cost, Some(choices)) => longest() + &choices.total * Exact::from(2),
        _ => longest(),
    }
}

fn for_tours(instance: &Instance, method: Method, exact: Exact) -> Bound {
    let is_infeasible = instance.problem().may_have_no_route() && exact >= ceiling(instance);
    Bound::on_routes(instance, method, exact, is_infeasible)
}

pub fn derive_for_qap(qap: &Qap, method: Method, multipliers: &Multipliers) -> Result<Bound> {
    ensure!(
        method == multipliers.method_for_qap(),
        Rejected,
        "this {method} certificate does not bound assignments"
    );
    let pins = &qap.form.pins;
    let bound = match method {
        Method::Scheme => scheme::bound_on_assignments(qap, multipliers)?,
        _ => ReducedCosts::of(qap, pins, multipliers)?.bound(pins)?,
    };
    Ok(Bound::on_assignments(qap, method, bound))
}

/// The bound on the permutations that meet a problem's cuts.
pub fn derive_in_scheme<T, A>(problem: &SchemeProblem, proof: &Proof<T, A>) -> Result<Bound> {
    let Proof::InScheme(multipliers) = proof else {
        return Err(Error::Rejected("it is not for costs by class".to_owned()));
    };
    Ok(Bound::in_scheme(problem, scheme::bound_within_cuts(problem, multipliers)?))
}

pub fn assignment_target(qap: &Qap, assignment: &[usize]) -> Result<Target> {
    let cost = qap
        .term_sum(assignment)
        .map_err(|cause| Error::Rejected(format!("its assignment is none: {cause}")))?;
    Ok(Target { cost, is_integral: qap.is_integral() })
}
