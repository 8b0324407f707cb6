//! A better bound from the same semidefinite dual,
//! by linear assignments on two levels (Hahn and Grant, 1998).
//!
//! The simplices let each pair of items pick its best places alone. But given item i at place a,
//! the other items are assigned to the other places, and so are the single items. The duals of
//! those problems move cost onto the singles.

use tourbound_sdp::kernels::{LinearAssignment, pair_index};

/// Further passes may gain this multiple of what the first did, or of what a later one did.
const FIRST_REACH: f64 = 0.6;
const LATER_REACH: f64 = 1.5;
const MOST_PASSES: usize = 8;

/// The costs that are left once the dual is taken off.
pub(super) struct ReducedCosts {
    pub size: usize,
    /// Of item i at place a, row by row.
    pub singles: Vec<f64>,
    /// For each pair i < j, a table with a row for each place of i.
    pub pairs: Vec<f64>,
}

/// What to add to the multipliers of a lift: a row of each for each item at each place.
#[derive(Clone, Default)]
pub(super) struct Moves {
    pub items: Vec<Vec<f64>>,
    pub places: Vec<Vec<f64>>,
}

#[derive(Default)]
pub(super) struct Ascent {
    pub bound: f64,
    pub moves: Moves,
    /// For each item, what its second best place would add to the bound.
    pub regrets: Vec<f64>,
}

impl ReducedCosts {
    /// Goes on from the bound `least` while it looks likely to reach `wanted`.
    pub fn ascend(mut self, least: f64, wanted: f64) -> Ascent {
        let m = self.size;
        let zeros = vec![vec![0.0; m]; m * m];
        let mut moves = Moves { items: zeros.clone(), places: zeros };
        let mut before = least;
        let mut passes = 0;
        let (outer, bound) = loop {
            self.gather(&mut moves);
            let outer = LinearAssignment::of(m, &self.singles);
            let costs = outer.column_of.iter().enumerate().map(|(i, &a)| self.singles[i * m + a]);
            let bound: f64 = costs.sum();
            passes += 1;
            let reach = if passes == 1 { FIRST_REACH } else { LATER_REACH } * (bound - before);
            if passes == MOST_PASSES || !(bound..bound + reach).contains(&wanted) {
                break (outer, bound);
            }
            self.spread(&outer, &mut moves);
            before = bound;
        };
        moves.price_places(outer.potentials());
        let regret = |(i, &best): (usize, &usize)| {
            let costs = others(m, best).map(|a| self.singles[i * m + a] - outer.potentials()[a]);
            costs.fold(f64::INFINITY, f64::min) - outer.row_potential(i)
        };
        Ascent { bound, moves, regrets: outer.column_of.iter().enumerate().map(regret).collect() }
    }

    /// Moves onto each single what the pairs that have it are sure to cost.
    fn gather(&mut self, moves: &mut Moves) {
        let m = self.size;
        let mut inner = LinearAssignment::new(m - 1);
        for (i, a) in (0..m).flat_map(|i| (0..m).map(move |a| (i, a))) {
            // A pair offers half of its cost to its first item, and what is left to the second.
            for (row, j) in others(m, i).enumerate() {
                let (start, step) = self.line(i, a, j);
                let share = if i < j { 0.5 } else { 1.0 };
                for (b, cost) in others(m, a).zip(inner.costs_mut(row)) {
                    *cost = share * self.pairs[start + b * step];
                }
            }
            inner.solve();
            let mut items: Vec<f64> = (0..m - 1).map(|row| inner.row_potential(row)).collect();
            let mut places = inner.potentials().to_vec();
            items.insert(i, 0.0);
            places.insert(a, 0.0);
            self.shift(i, a, [&items, &places], moves);
        }
    }

    /// Gives back to its pairs what a single costs beyond its part in the bound,
    /// so that the other singles can gather it.
    fn spread(&mut self, outer: &LinearAssignment, moves: &mut Moves) {
        let m = self.size;
        let places = vec![0.0; m];
        for (i, a) in (0..m).flat_map(|i| (0..m).map(move |a| (i, a))) {
            let excess = self.singles[i * m + a] - outer.row_potential(i) - outer.potentials()[a];
            let mut items = vec![-excess / (m - 1) as f64; m];
            items[i] = 0.0;
            self.shift(i, a, [&items, &places], moves);
        }
    }

    /// Moves these costs of the other items and places from the pairs of item i at place a
    /// to its single.
    fn shift(&mut self, i: usize, a: usize, [items, places]: [&[f64]; 2], moves: &mut Moves) {
        let m = self.size;
        for j in others(m, i) {
            let (start, step) = self.line(i, a, j);
            for (cost, place) in self.pairs[start..].iter_mut().step_by(step).zip(places) {
                *cost -= items[j] + place;
            }
        }
        for k in 0..m {
            self.singles[i * m + a] += items[k] + places[k];
            moves.items[i * m + a][k] += items[k];
            moves.places[i * m + a][k] += places[k];
        }
    }

    /// Where the costs of item j's places start, given item i at place a,
    /// and the step between them.
    fn line(&self, i: usize, a: usize, j: usize) -> (usize, usize) {
        let m = self.size;
        let table = pair_index(i, j) * self.size.pow(2);
        if i < j { (table + a * m, 1) } else { (table + a, m) }
    }
}

impl Moves {
    /// Takes a place's potential off every item that is there, and charges their sum to item 0.
    /// No pair's cost changes.
    fn price_places(&mut self, potentials: &[f64]) {
        let m = potentials.len();
        for places in &mut self.places[..m] {
            for (moved, potential) in places.iter_mut().zip(potentials) {
                *moved += potential;
            }
        }
        for jb in m..m * m {
            self.items[jb][0] -= potentials[jb % m];
        }
    }
}

fn others(m: usize, own: usize) -> impl Iterator<Item = usize> {
    (0..m - 1).map(move |rank| rank + usize::from(rank >= own))
}
