//! Is a fractional edge vector in a relaxation?

use tourbound_certificate::{Certificate, Proof, verify_point};
use tourbound_check::proof::{Multipliers, Separation};
use tourbound_control::memory::check_memory;
use tourbound_control::{Goal, Status};
use tourbound_model::{Graph, Instance, Method, Point, Result, WeightedEdge, ensure};
use tourbound_sdp::kernels::pairs;
use tourbound_solver::relax::semidefinite::{Extras, Nearest, cvetkovic, scheme};
use tourbound_solver::relax::{Potentials, Task};

use crate::{Options, bound};

/// A point that is nearer than this to a relaxation counts as inside.
const INSIDE: f64 = 1e-6;
const MAX_CITIES: usize = 200;

/// Where a point lies with respect to a relaxation.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Membership {
    /// The relaxation.
    pub method: Method,
    /// "Outside" is proved. "Inside" only says that the distance is under `tolerance`.
    /// `None` if the run ended before it could tell.
    pub member: Option<bool>,
    /// The Frobenius distance between the point's matrix and the relaxation, not certified.
    pub distance: f64,
    /// The distance under which a point counts as inside.
    pub tolerance: f64,
    /// For a point outside: an inequality that cuts it off, and its proof.
    pub separation: Option<(Separation, Certificate)>,
    /// Why the search for the nearest point ended.
    pub status: Status,
}

/// Projects a point on the relaxation of `options.method`:
/// scheme (the default), Cvetković or Held-Karp.
pub fn member(point: &Point, options: &Options) -> Result<Membership> {
    let n = point.cities();
    let method = options.method.unwrap_or(Method::Scheme);
    let budget = options.budget();
    ensure!(
        matches!(method, Method::Scheme | Method::Cvetkovic | Method::HeldKarp),
        Input,
        "membership is for scheme, cvetkovic and held-karp"
    );
    ensure!(
        n <= MAX_CITIES,
        TooLarge,
        "a point of {n} cities is past the limit of {MAX_CITIES}; shrink its paths of full \
         edges first"
    );
    ensure!(
        pairs(n).all(|(u, v)| point.value(u, v).abs() <= 1e3),
        Input,
        "a value of the point is beyond ±1000, but edge values lie between 0 and 1"
    );
    check_memory(scheme::problem_size(n).bytes(), "membership", "try fewer cities")?;

    let free = Instance::from_matrix(n, vec![0.0; n * n])?;
    let graph = Graph::new(&free);
    let cycle = (0..n).collect::<Vec<usize>>();
    let no_cuts = Multipliers::default();
    let potentials = Potentials::from_neighbours(&graph, &cycle, &[]);
    let goal = Goal { tolerance: INSIDE / 10.0, ..options.goal(budget.share(0.7)) };
    let task = Task { graph: &graph, cycle: &cycle, potentials: &potentials, goal };
    let extras =
        Extras { cuts: (method == Method::HeldKarp).then_some(&no_cuts), target: Some(point) };
    let project = if method == Method::Scheme { scheme::nearest } else { cvetkovic::nearest };
    let Nearest { proposal, normal } = options.run(|| Ok(project(&task, extras)))?;

    // The matrix has each edge twice.
    let distance = std::f64::consts::SQRT_2 * proposal.estimate.max(0.0);
    let mut separation = None;
    // The coarsest integer weights that still cut the point off are the easiest to read.
    let may_be_outside = distance > INSIDE / 10.0;
    for largest in [10.0, 100.0, 1e4, 1e6] {
        if may_be_outside && separation.is_none() && !budget.is_spent() {
            let tolerance = (0.01 * distance / n as f64).clamp(1e-9, 1e-4);
            let options = options
                .clone()
                .method(method)
                .tolerance(tolerance)
                .time_limit(budget.remaining().max(0.0))
                .given(None)
                .tree_cut(false);
            separation = separate(point, &normal, largest, &options)?;
        }
    }
    let is_inside = proposal.status == Status::Converged && distance < INSIDE;
    let member = if separation.is_some() { Some(false) } else { is_inside.then_some(true) };
    Ok(Membership {
        method,
        member,
        distance,
        tolerance: INSIDE,
        separation,
        status: budget.stop().unwrap_or(proposal.status),
    })
}

/// Bounds the relaxation under the normal rounded to integers, and sees whether the point is below.
fn separate(
    point: &Point,
    normal: &[WeightedEdge],
    largest: f64,
    options: &Options,
) -> Result<Option<(Separation, Certificate)>> {
    let n = point.cities();
    let size = normal.iter().map(|edge| edge.value.abs()).fold(0.0, f64::max);
    let mut weights = vec![vec![0; n]; n];
    for &WeightedEdge { u, v, value } in normal {
        weights[u][v] = (value / size * largest).round() as i32;
        weights[v][u] = weights[u][v];
    }
    let instance =
        Instance::from_matrix(n, weights.iter().flatten().map(|&weight| weight.into()).collect())?;
    let outcome = bound(&instance, options)?;
    let Proof::Tours(multipliers) = outcome.certificate.proof else { return Ok(None) };
    let certificate = Certificate::for_point(
        point,
        outcome.bound.method,
        outcome.bound.claim(),
        Proof::Point { weights, multipliers },
    );
    Ok(verify_point(point, &certificate).ok().map(|separation| (separation, certificate)))
}
