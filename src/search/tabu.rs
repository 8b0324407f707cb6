//! Taillard's robust tabu search for the quadratic assignment problem.

use fastrand::Rng;

use super::SEED;
use crate::control::Budget;
use crate::instance::Qap;

/// The best assignment met in `moves` swaps from `start`.
pub(crate) fn tabu_search(qap: &Qap, start: &[usize], moves: usize, budget: &Budget) -> Vec<usize> {
    let n = qap.size();
    let mut state = Swaps { qap, place: start.to_vec(), deltas: vec![0.0; n * n] };
    for i in (0..n).take_while(|_| !budget.is_spent()) {
        (0..i).for_each(|j| state.deltas[i * n + j] = state.delta(i, j));
    }
    // The move until which an item may not return to a place.
    let mut barred = vec![0; n * n];
    let (mut best, mut excess, mut random) = (start.to_vec(), 0.0, Rng::with_seed(SEED));
    for now in (1..=moves).take_while(|_| n > 1 && !budget.is_spent()) {
        // A swap that beats the best, or that was not made for long, comes first; a tabu one last.
        let mut choice = ((3, 0.0), 1, 0);
        for (i, j) in (0..n).flat_map(|i| (0..i).map(move |j| (i, j))) {
            let (until, delta) =
                (barred[i * n + state.place[j]].min(barred[j * n + state.place[i]]), state.deltas[i * n + j]);
            let class = if excess + delta < 0.0 || until + 3 * n * n < now { 0 } else { 1 + u8::from(until >= now) };
            if (class, delta) < choice.0 {
                choice = ((class, delta), i, j);
            }
        }
        let ((_, delta), r, s) = choice;
        for item in [r, s] {
            barred[item * n + state.place[item]] = now + random.usize(n / 2..=3 * n / 2);
        }
        state.swap(r, s);
        excess += delta;
        if excess < 0.0 {
            best.copy_from_slice(&state.place);
            excess = 0.0;
        }
    }
    best
}

/// An assignment, and what each swap of two items i > j would add to its cost.
struct Swaps<'a> {
    qap: &'a Qap,
    place: Vec<usize>,
    deltas: Vec<f64>,
}

impl Swaps<'_> {
    fn a(&self, i: usize, j: usize) -> f64 {
        self.qap.a[i * self.place.len() + j]
    }

    /// The entry of B between the places of two items.
    fn b(&self, i: usize, j: usize) -> f64 {
        self.qap.b[self.place[i] * self.place.len() + self.place[j]]
    }

    fn delta(&self, i: usize, j: usize) -> f64 {
        let (a, b) = (|i, j| self.a(i, j), |i, j| self.b(i, j));
        let linear = |item: usize, other: usize| self.qap.linear[item * self.place.len() + self.place[other]];
        let others = (0..self.place.len()).filter(|&k| k != i && k != j);
        others
            .map(|k| (a(k, i) - a(k, j)) * (b(k, j) - b(k, i)) + (a(i, k) - a(j, k)) * (b(j, k) - b(i, k)))
            .sum::<f64>()
            + (a(i, i) - a(j, j)) * (b(j, j) - b(i, i))
            + (a(i, j) - a(j, i)) * (b(j, i) - b(i, j))
            + (linear(i, j) + linear(j, i) - linear(i, i) - linear(j, j))
    }

    /// Swaps two items. A delta that involves neither changes by two products.
    fn swap(&mut self, r: usize, s: usize) {
        let n = self.place.len();
        self.place.swap(r, s);
        let (a, b) = (|i, j| self.a(i, j), |i, j| self.b(i, j));
        let moved: Vec<[f64; 4]> =
            (0..n).map(|k| [a(r, k) - a(s, k), b(s, k) - b(r, k), a(k, r) - a(k, s), b(k, s) - b(k, r)]).collect();
        for (i, x) in moved.iter().enumerate() {
            for (delta, y) in self.deltas[i * n..][..i].iter_mut().zip(&moved) {
                *delta += (x[0] - y[0]) * (x[1] - y[1]) + (x[2] - y[2]) * (x[3] - y[3]);
            }
        }
        for (i, j) in (0..n).flat_map(|k| [(k, r), (k, s)]).filter(|(i, j)| i != j) {
            self.deltas[i.max(j) * n + i.min(j)] = self.delta(i, j);
        }
    }
}
