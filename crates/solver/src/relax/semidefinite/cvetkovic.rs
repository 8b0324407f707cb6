//! The relaxation of Cvetković, Čangalović and Kovačević-Vujčić, with or without the tree cut.
//!
//! The state is one block, L - h (I - J/n), with the Laplacian L = 2I - X and h = 2 - 2cos(2π/n).

use faer::{Mat, Side};
use tourbound_check::proof::Multipliers;
use tourbound_model::EdgeKind;
use tourbound_sdp::kernels::{Packing, Real, Team, pairs};
use tourbound_sdp::splitting::{
    Blocks, Cone, ConeDual, Determinant, Face, Polytope, ProblemSize, Projection, Regime, Term,
};

use super::edges::{EdgeModel, Extras, Nearest, Solved, centring_offsets};
use crate::relax::{Proposal, Task};

const COPY_WEIGHT: f64 = 1.0;

pub fn problem_size(vertices: usize) -> ProblemSize {
    ProblemSize { order: vertices, blocks: 1 }
}

pub fn solve(task: &Task, tree_cut: bool) -> Proposal {
    let solved = run(task, Extras::default(), tree_cut);
    let multipliers = solved.solution.dual.as_ref().map(|dual| certificate(task, &solved, dual));
    solved.proposal(multipliers, solved.solution.variables.iter().flatten().copied())
}

/// With the subtour cuts this is the nearest point of Held-Karp, which lies inside this relaxation.
pub fn nearest(task: &Task, extras: Extras) -> Nearest {
    let solved = run(task, extras, false);
    Nearest {
        proposal: solved.proposal(None, solved.solution.variables.iter().flatten().copied()),
        normal: solved.normal(),
    }
}

fn connectivity(n: usize) -> f64 {
    2.0 - 2.0 * libm::cos(std::f64::consts::TAU / n as f64)
}

fn run<'a>(task: &'a Task<'a>, extras: Extras, tree_cut: bool) -> Solved<'a> {
    let Task { graph, potentials, .. } = task;
    let n = graph.vertices;
    let range = |u, v| match graph.edge(u, v) {
        EdgeKind::Free => [0.0, 1.0],
        EdgeKind::Fixed => [1.0, 1.0],
        EdgeKind::Forbidden => [0.0, 0.0],
    };
    let polytope = Cube {
        packing: Packing(n),
        copies: extras.copies(),
        costs: pairs(n).map(|(u, v)| potentials.cost(graph, u, v)).collect(),
        ranges: pairs(n).map(|(u, v)| range(u, v)).collect(),
        values: vec![0.0; n * (n - 1) / 2],
    };
    // The nonzero eigenvalues of L multiply to n times the number of spanning trees.
    let determinant = tree_cut
        .then(|| Determinant { shift: connectivity(n), log_product: 2.0 * (n as f64).ln() });
    let cone = Cone {
        faces: vec![Blocks { face: Face::centred(n), count: 1 }],
        determinant,
        ..Cone::default()
    };
    EdgeModel {
        polytope: &polytope,
        cone,
        penalty: 3.0,
        regime: Regime::Warm,
        copy_weight: COPY_WEIGHT,
        entries: &|_, _| 1,
    }
    .solve(task, extras)
}

/// Along an eigenvector of R the dual is ρ (λ' - λ): ρ push / λ' of it belongs to the tree cut, and
/// the rest to the connectivity. What lies outside the face becomes potentials.
fn certificate(task: &Task, solved: &Solved, dual: &ConeDual) -> Multipliers {
    let n = task.graph.vertices;
    let cone = &solved.solution.cone;
    let face = &cone.faces[0].face;
    let unit = dual.penalty * task.potentials.scale / 2.0;
    let floor = cone
        .determinant
        .unwrap_or(Determinant { shift: connectivity(n), log_product: f64::NEG_INFINITY });
    let spectrum = face.spectra()(&dual.reflected);
    let push = floor.push(&spectrum.iter().map(|term| term.weight).collect::<Vec<f64>>());
    let tree_weight = |value: f64| unit * push / floor.raised(value, push);
    let own_weight =
        |value: f64| unit * (floor.raised(value, push) - floor.shift - value) - tree_weight(value);

    // tr(M L) for a centred M equals tr(M' L') when M' is M seen from vertex 0.
    let columns = Mat::from_fn(n, n - 1, |u, k| {
        tree_weight(spectrum[k].weight).sqrt() * spectrum[k].vector[u]
    });
    let from_first = Mat::from_fn(n - 1, n - 1, |u, k| columns[(u + 1, k)] - columns[(0, k)]);
    let cholesky = (push > 0.0)
        .then(|| (&from_first * from_first.transpose()).llt(Side::Lower).ok())
        .flatten();
    let diagonal = |u: usize| if u == 0 { 0.0 } else { from_first.row(u - 1).squared_norm_l2() };

    let offsets =
        centring_offsets(&vec![1.0; n], |u, v| -unit * face.packing().entry(&dual.reflected, u, v));
    let shift = |u: usize| 2.0 * offsets[u] + columns.row(u).squared_norm_l2() - diagonal(u);
    let potentials: Vec<f64> = (0..n).map(|u| task.potentials.values[u] - shift(u)).collect();
    let terms: Vec<Term> = spectrum
        .iter()
        .map(|term| Term { weight: own_weight(term.weight), vector: term.vector.clone() })
        .collect();
    let largest =
        terms.iter().map(|term| term.weight).chain((0..n).map(diagonal)).fold(0.0, f64::max);
    let (multipliers, rounding) = solved.multipliers(dual, &potentials, largest);
    let triangle = |lower: faer::MatRef<f64>| {
        (0..n - 1).map(|u| (0..=u).map(|k| rounding.root(lower[(u, k)])).collect()).collect()
    };
    Multipliers {
        connectivity: rounding.factor(n, &terms),
        trees: cholesky.map(|cholesky| triangle(cholesky.L())).unwrap_or_default(),
        ..multipliers
    }
}

/// The edge values, each in its range.
#[derive(Clone)]
struct Cube {
    packing: Packing,
    copies: usize,
    costs: Vec<f64>,
    ranges: Vec<[f64; 2]>,
    values: Vec<f64>,
}

impl Polytope for Cube {
    fn prepare<T: Real>(&self, _: Team) -> impl Projection<T> {
        self.clone()
    }
}

impl Cube {
    /// The entries of the state at X = 0: off the diagonal, and on it.
    fn origin(&self) -> (f64, f64) {
        let n = self.packing.0 as f64;
        let h = connectivity(self.packing.0);
        (h / n, (2.0 - h + h / n) * self.packing.locate(0, 0).1)
    }

    /// Where an edge's value is copied to.
    fn copies_of(&self, edge: usize) -> impl Iterator<Item = usize> + use<> {
        let first = self.packing.len() + edge;
        let spacing = self.packing.padded_pairs();
        (0..self.copies).map(move |copy| first + copy * spacing)
    }

    /// The inner product of the state with the direction in which an edge's value moves it.
    fn score<T: Real>(&self, state: &[T], edge: usize) -> f64 {
        COPY_WEIGHT * self.copies_of(edge).map(|at| state[at].wide()).sum::<f64>()
            - state[edge].wide()
    }
}

impl<T: Real> Projection<T> for Cube {
    fn project(&mut self, z: &[T], step: f64, g: &mut [T]) {
        let (off, on) = self.origin();
        let gain = 1.0 / (1.0 + self.copies as f64 * COPY_WEIGHT.powi(2));
        for (edge, &[low, high]) in self.ranges.iter().enumerate() {
            let value =
                (gain * (off + self.score(z, edge) - step * self.costs[edge])).max(low).min(high);
            self.values[edge] = value;
            g[edge] = T::of(off - value);
            for at in self.copies_of(edge) {
                g[at] = T::of(COPY_WEIGHT * value);
            }
        }
        g[self.packing.diagonal_start()..][..self.packing.0].fill(T::of(on));
    }

    fn cost(&self) -> f64 {
        self.costs.iter().zip(&self.values).map(|(cost, value)| cost * value).sum()
    }

    fn variables(&self) -> Vec<Vec<f64>> {
        vec![self.values.clone()]
    }

    fn least(&mut self, dual: &[T]) -> f64 {
        let (off, on) = self.origin();
        let edges = self.ranges.iter().enumerate().map(|(edge, &[low, high])| {
            let reduced = self.costs[edge] - self.score(dual, edge);
            (reduced * low).min(reduced * high) - off * dual[edge].wide()
        });
        let trace: f64 = dual[self.packing.diagonal_start()..][..self.packing.0]
            .iter()
            .map(|entry| entry.wide())
            .sum();
        edges.sum::<f64>() - on * trace
    }
}
