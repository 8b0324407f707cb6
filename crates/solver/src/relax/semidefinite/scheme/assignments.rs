//! A quadratic assignment problem whose distances, or whose flows, lie in a scheme.

use tourbound_control::Goal;
use tourbound_model::{Classes, Qap};
use tourbound_sdp::kernels::{LinearAssignment, pairs};

use super::algebra::FoundScheme;
use super::permutations::Permutations;
use crate::relax::Proposal;

pub struct InScheme {
    /// With the scheme in its distances.
    qap: Qap,
    is_inverse: bool,
    pub scheme: FoundScheme,
}

impl InScheme {
    /// `None` if neither matrix lies in one. Of two, it takes the one with fewer classes.
    pub fn find(qap: &Qap) -> Option<Self> {
        let n = qap.size();
        // With one symmetric matrix, the other counts only by the sum of its two directions.
        let is_symmetric = |m: &[f64]| pairs(n).all(|(u, v)| m[u * n + v] == m[v * n + u]);
        if !is_symmetric(&qap.a) && !is_symmetric(&qap.b) {
            return None;
        }
        let found =
            [(&qap.b, false), (&qap.a, true)].into_iter().filter_map(|(matrix, is_inverse)| {
                Some((FoundScheme::within(&Classes::of_distances(n, matrix))?, is_inverse))
            });
        let (scheme, is_inverse) = found.min_by_key(|found| found.0.classes.count)?;
        Some(Self { qap: if is_inverse { qap.inverse() } else { qap.clone() }, is_inverse, scheme })
    }

    /// Whether it is as strong as the relaxation that has a variable for each two placements.
    /// It is not if places differ by more than their distances: by pins, or by what items pay there.
    pub fn loses_nothing(&self) -> bool {
        let n = self.qap.size();
        let is_level = |item: usize| (1..n).all(|a| self.single(item, a) == self.single(item, 0));
        self.qap.form.pins.len() <= 1 && (0..n).all(is_level)
    }

    fn single(&self, item: usize, place: usize) -> f64 {
        let n = self.qap.size();
        let Qap { a, b, linear, .. } = &self.qap;
        a[item * n + item] * b[place * n + place] + linear[item * n + place]
    }

    /// The least that the items cost alone, and the potentials of the places that prove it.
    fn singles(&self) -> (f64, Vec<f64>) {
        let pins = &self.qap.form.pins;
        let [items, places] = self.qap.free(pins);
        let m = items.len();
        let costs: Vec<f64> =
            (0..m * m).map(|at| self.single(items[at / m], places[at % m])).collect();
        let solution = LinearAssignment::of(m, &costs);
        let mut total: f64 = pins.iter().map(|pin| self.single(pin.item, pin.place)).sum();
        let mut potentials = vec![0.0; self.qap.size()];
        for rank in 0..m {
            total += costs[rank * m + solution.column_of[rank]];
            potentials[places[rank]] = solution.potentials()[rank];
        }
        (total, potentials)
    }

    pub fn solve(&self, goal: &Goal) -> Proposal {
        let Self { qap, scheme, .. } = self;
        let n = qap.size();
        let mut distances = vec![0.0; scheme.classes.count];
        for (a, b, class) in scheme.classes.pairs() {
            distances[class] = qap.b[a * n + b].midpoint(qap.b[b * n + a]);
        }
        let mut pinned = vec![None; n];
        for pin in &qap.form.pins {
            pinned[pin.item] = Some(pin.place);
        }
        let cost = |u: usize, v: usize, class: usize| match pinned[u].zip(pinned[v]) {
            Some((a, b)) if scheme.classes.of(a, b) != class => f64::INFINITY,
            _ => (qap.a[u * n + v] + qap.a[v * n + u]) * distances[class],
        };
        let (constant, potentials) = self.singles();
        let largest_term = qap.largest_term();
        let relaxation =
            Permutations { scheme, cost: &cost, constant, cuts: &[], potentials, largest_term };
        let mut proposal = relaxation.solve(goal);
        if let Some(dual) = proposal.multipliers.as_mut().and_then(|all| all.scheme.as_mut()) {
            dual.inverse = self.is_inverse;
        }
        proposal
    }
}
