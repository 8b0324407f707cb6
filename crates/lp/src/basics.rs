//! The basic variables by slot, and the choice of the one that leaves.

use crate::ratio::PRIMAL_TOLERANCE;
use crate::variable::Variable;

/// Partial pricing: the leaving variable is the best of this many.
/// Only a first solve of a large LP has more.
const CANDIDATES_IN_VIEW: usize = 1000;
/// A pass over all slots takes so many at a time.
const BLOCK: usize = 32;
/// Cancellation in the update could take a weight to zero or below.
const SMALLEST_WEIGHT: f64 = 1e-4;
/// The variable of a slot that is retired. Its bounds are infinite, so that it is never infeasible.
const RETIRED: u32 = u32::MAX;

/// What the loop needs of a basic variable.
#[derive(Clone, Copy)]
pub(crate) struct Basic {
    pub variable: u32,
    pub value: f64,
    pub lower: f64,
    pub upper: f64,
    /// The steepest-edge weight: the squared length of its row of the inverse.
    pub edge_weight: f64,
}

impl Basic {
    pub fn new(number: u32, variable: &Variable, value: f64, edge_weight: f64) -> Self {
        Self { variable: number, value, lower: variable.lower, upper: variable.upper, edge_weight }
    }

    pub fn infeasibility(&self) -> f64 {
        infeasibility(self.value, [self.lower, self.upper])
    }
}

/// How far a value is outside its bounds. Inside them, this is negative.
#[inline]
fn infeasibility(value: f64, [lower, upper]: [f64; 2]) -> f64 {
    let under = lower - value;
    let over = value - upper;
    if under > over { under } else { over }
}

/// What a pivot does to the other basic variables.
#[derive(Clone, Copy)]
pub(crate) struct Exchange {
    /// How far the entering variable moves.
    pub step: f64,
    /// One over the pivot α_p.
    pub reciprocal: f64,
    pub leaving_weight: f64,
}

impl Exchange {
    /// With ratio r = α_i/α_p, weight i gains r (r w_p - 2 ⟨ρ_i, ρ_p⟩).
    #[inline]
    fn apply(&self, [entry, overlap]: [f64; 2], value: &mut f64, edge_weight: &mut f64) {
        let ratio = entry * self.reciprocal;
        let weight = *edge_weight + ratio * (ratio * self.leaving_weight - 2.0 * overlap);
        *value -= self.step * entry;
        *edge_weight = if weight > SMALLEST_WEIGHT { weight } else { SMALLEST_WEIGHT };
    }
}

/// Each field has an array of its own, so that a pass over all slots uses vector instructions.
#[derive(Clone, Default)]
pub(crate) struct Basics {
    variables: Vec<u32>,
    values: Vec<f64>,
    bounds: Vec<[f64; 2]>,
    edge_weights: Vec<f64>,
    /// Every infeasible slot, and some that no longer are.
    /// A pass over all slots does not keep it up.
    infeasibility_list: Vec<u32>,
    is_listed: Vec<bool>,
    list_is_complete: bool,
}

impl Basics {
    pub fn push(&mut self, basic: Basic) {
        self.variables.push(basic.variable);
        self.values.push(basic.value);
        self.bounds.push([basic.lower, basic.upper]);
        self.edge_weights.push(basic.edge_weight);
        self.is_listed.push(false);
        self.list_if_infeasible(self.values.len() - 1);
    }

    #[inline]
    pub fn get(&self, slot: usize) -> Basic {
        let [lower, upper] = self.bounds[slot];
        Basic {
            variable: self.variables[slot],
            value: self.values[slot],
            lower,
            upper,
            edge_weight: self.edge_weights[slot],
        }
    }

    /// The slots that are not retired.
    pub fn live(&self) -> impl Iterator<Item = (usize, Basic)> {
        (0..self.values.len())
            .map(|slot| (slot, self.get(slot)))
            .filter(|(_, basic)| basic.variable != RETIRED)
    }

    pub fn set_edge_weight(&mut self, slot: usize, edge_weight: f64) {
        self.edge_weights[slot] = edge_weight;
    }

    pub fn set_bounds(&mut self, slot: usize, bounds: [f64; 2]) {
        self.bounds[slot] = bounds;
        self.list_if_infeasible(slot);
    }

    /// Returns the variable that was in the slot.
    pub fn retire(&mut self, slot: usize) -> usize {
        self.bounds[slot] = [f64::NEG_INFINITY, f64::INFINITY];
        std::mem::replace(&mut self.variables[slot], RETIRED) as usize
    }

    pub fn reset_values(&mut self) {
        self.values.fill(0.0);
        self.list_is_complete = false;
    }

    #[inline]
    pub fn subtract(&mut self, slot: usize, change: f64) {
        self.values[slot] -= change;
        self.list_if_infeasible(slot);
    }

    pub fn subtract_all(&mut self, changes: &[[f64; 1]]) {
        for (value, [change]) in self.values.iter_mut().zip(changes) {
            *value -= change;
        }
        self.list_is_complete = false;
    }

    /// `pair` is the slot's entry of the entering column,
    /// and the product of its row of the inverse with the leaving one.
    #[inline]
    pub fn exchange(&mut self, exchange: Exchange, slot: usize, pair: [f64; 2]) {
        exchange.apply(pair, &mut self.values[slot], &mut self.edge_weights[slot]);
        self.list_if_infeasible(slot);
    }

    pub fn exchange_all(&mut self, exchange: Exchange, pairs: &[[f64; 2]]) {
        for ((value, edge_weight), &pair) in
            self.values.iter_mut().zip(&mut self.edge_weights).zip(pairs)
        {
            exchange.apply(pair, value, edge_weight);
        }
        self.list_is_complete = false;
    }

    #[inline]
    fn list_if_infeasible(&mut self, slot: usize) {
        if (infeasibility(self.values[slot], self.bounds[slot]) > PRIMAL_TOLERANCE)
            & !self.is_listed[slot]
        {
            self.is_listed[slot] = true;
            self.infeasibility_list.push(slot as u32);
        }
    }

    /// The slot with the largest squared infeasibility for its weight, from a pass over all.
    pub fn steepest_of_all(&self) -> Option<usize> {
        let mut best = None;
        let mut best_merit = 0.0;
        let blocks = self
            .values
            .chunks(BLOCK)
            .zip(self.bounds.chunks(BLOCK))
            .zip(self.edge_weights.chunks(BLOCK));
        for (block, ((values, bounds), weights)) in blocks.enumerate() {
            let squared = |(&value, &bounds): (&f64, &[f64; 2])| {
                let excess = infeasibility(value, bounds) - PRIMAL_TOLERANCE;
                excess * excess.abs()
            };
            let candidates = values.iter().zip(bounds).map(squared).zip(weights);
            // This test has no branch, and few blocks pass it.
            if candidates
                .clone()
                .fold(false, |any, (square, weight)| any | (square > best_merit * weight))
            {
                for (at, (square, weight)) in candidates.enumerate() {
                    if square > best_merit * weight {
                        best = Some(block * BLOCK + at);
                        best_merit = square / weight;
                    }
                }
            }
        }
        best
    }

    /// The same from the list, which feasible slots leave on the way.
    pub fn steepest_listed(&mut self, work: &mut u64) -> Option<usize> {
        if !std::mem::replace(&mut self.list_is_complete, true) {
            for slot in 0..self.values.len() {
                self.list_if_infeasible(slot);
            }
        }
        let mut best = None;
        let mut best_merit = 0.0;
        let mut seen = 0;
        for at in (0..self.infeasibility_list.len()).rev() {
            let slot = self.infeasibility_list[at] as usize;
            let infeasibility = infeasibility(self.values[slot], self.bounds[slot]);
            let weight = self.edge_weights[slot];
            if infeasibility <= PRIMAL_TOLERANCE {
                self.is_listed[slot] = false;
                self.infeasibility_list.swap_remove(at);
                continue;
            }
            if infeasibility * infeasibility > best_merit * weight {
                best = Some(slot);
                best_merit = infeasibility * infeasibility / weight;
            }
            seen += 1;
            if seen == CANDIDATES_IN_VIEW {
                break;
            }
        }
        *work += (3 * seen) as u64;
        best
    }
}
