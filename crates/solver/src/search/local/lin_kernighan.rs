//! Lin-Kernighan local search whose step is the best sequential 3-opt move, as in Helsgaun (2000).
//!
//! One of those moves reverses nothing, so the search also works on asymmetric instances.

use std::collections::VecDeque;

use tourbound_control::Budget;
use tourbound_model::{EdgeKind, WeightedEdge};

use super::ring::Ring;
use crate::search::weights::IntegerWeights;

pub(crate) const MAX_DEPTH: usize = 8;
const MAX_CANDIDATES: usize = 8;
/// Removes t1t2, t3t4 and t5t6, and adds t2t3, t4t5 and t6t1.
#[derive(Clone, Copy)]
struct Move {
    /// t3 to t6. A 2-opt move has t5 = t3 and t6 = t4.
    vertices: [usize; 4],
    shape: MoveKind,
    /// Without the closing edge t6t1.
    gain: i64,
}

#[derive(Clone, Copy, PartialEq)]
enum MoveKind {
    OneExchange,
    TwoExchanges,
    /// Two neighbouring paths change places.
    Swap,
    /// Two neighbouring paths are each reversed where they are.
    Reversals,
}

pub(crate) struct LinKernighan<'a> {
    pub weights: &'a IntegerWeights<'a>,
    pub ring: Ring,
    pub candidates: &'a Candidates,
    /// The most moves in a chain.
    depth: usize,
    /// The vertices from which to look for a gain.
    queue: VecDeque<usize>,
    queued: Vec<bool>,
    /// The edges added in this chain, which it may not remove again.
    added: Vec<(usize, usize)>,
}

/// For each vertex, the other ends and the weights of the edges worth adding, the shortest first.
pub(crate) type Candidates = Vec<Vec<(usize, i64)>>;

/// `edges` are the best first.
pub(crate) fn candidates(weights: &IntegerWeights, edges: &[WeightedEdge]) -> Candidates {
    let mut candidates = vec![Vec::with_capacity(MAX_CANDIDATES); weights.graph.vertices];
    for &WeightedEdge { u, v, .. } in
        edges.iter().filter(|edge| weights.graph.edge(edge.u, edge.v) == EdgeKind::Free)
    {
        for (from, to) in [(u, v), (v, u)] {
            if candidates[from].len() < MAX_CANDIDATES
                && candidates[from].iter().all(|&(other, _)| other != to)
            {
                candidates[from].push((to, weights.get(u, v)));
            }
        }
    }
    for list in candidates.iter_mut() {
        list.sort_by_key(|entry| entry.1);
    }
    candidates
}

impl<'a> LinKernighan<'a> {
    pub fn new(
        weights: &'a IntegerWeights<'a>,
        candidates: &'a Candidates,
        cycle: &[usize],
        depth: usize,
    ) -> Self {
        let queue = cycle.iter().copied().collect();
        let queued = vec![true; cycle.len()];
        Self {
            weights,
            ring: Ring::new(cycle),
            candidates,
            depth,
            queue,
            queued,
            added: Vec::new(),
        }
    }

    /// Improves from the queued vertices until none gives a gain, and returns the total gain.
    pub fn descend(&mut self, budget: &Budget) -> i128 {
        let mut total = 0;
        let mut visits = 0usize;
        while let Some(t1) = self.queue.pop_front() {
            self.queued[t1] = false;
            for forwards in [true, false] {
                total +=
                    i128::from(self.chain(t1, self.ring.beside(self.ring.position(t1), forwards)));
            }
            visits += 1;
            if visits.is_multiple_of(256) && budget.is_spent() {
                break;
            }
        }
        total
    }

    /// Makes the tried exchanges, and queues the vertices that they touch.
    pub fn keep_tries(&mut self) {
        for &vertex in self.ring.keep_tries().as_flattened() {
            if !std::mem::replace(&mut self.queued[vertex], true) {
                self.queue.push_back(vertex);
            }
        }
    }

    /// Removes the edge t1t2 and chains moves until closing the cycle gains, or gives up.
    fn chain(&mut self, t1: usize, mut t2: usize) -> i64 {
        if self.weights.graph.edge(t1, t2) == EdgeKind::Fixed {
            return 0;
        }
        self.added.clear();
        let mut gain = self.weights.get(t1, t2);
        for _ in 0..self.depth {
            let Some(step) = self.best_move(t1, t2, gain) else { break };
            self.try_move(t1, t2, step);
            let [t3, t4, t5, t6] = step.vertices;
            if let Some(profit) = self.profit(step.gain, t6, t1) {
                self.keep_tries();
                return profit;
            }
            self.added.extend([(t2.min(t3), t2.max(t3)), (t4.min(t5), t4.max(t5))]);
            t2 = t6;
            gain = step.gain;
        }
        self.ring.abandon_tries();
        0
    }

    /// What is left of a gain after closing the cycle with the edge uv,
    /// if that is allowed and pays.
    #[inline]
    fn profit(&self, gain: i64, u: usize, v: usize) -> Option<i64> {
        Some(gain - self.weights.get(u, v))
            .filter(|&profit| profit > 0 && self.weights.graph.edge(u, v) == EdgeKind::Free)
    }

    #[inline]
    fn may_remove(&self, u: usize, v: usize) -> bool {
        self.weights.graph.edge(u, v) != EdgeKind::Fixed
            && !self.added.contains(&(u.min(v), u.max(v)))
    }

    /// The first move that closes with a profit, or else the one with the largest open gain.
    fn best_move(&self, t1: usize, t2: usize, gain: i64) -> Option<Move> {
        let ring = &self.ring;
        let weights = &self.weights;
        let start = self.ring.position(t2);
        let ahead = ring.beside(start, false) == t1;
        let mut best = None::<Move>;
        for &(t3, added) in self.candidates[t2].iter().take_while(|entry| entry.1 < gain) {
            let t3_at = ring.position(t3);
            let to_t3 = ring.steps(start, t3_at, ahead);
            if t3 == t1 || to_t3 == 1 {
                continue;
            }
            for closes in [true, false] {
                let t4 = ring.beside(t3_at, ahead != closes);
                if !self.may_remove(t3, t4) {
                    continue;
                }
                let gain = gain - added + weights.get(t3, t4);
                if closes && self.profit(gain, t4, t1).is_some() {
                    return Some(Move {
                        vertices: [t3, t4, t3, t4],
                        shape: MoveKind::OneExchange,
                        gain,
                    });
                }
                for &(t5, added) in self.candidates[t4]
                    .iter()
                    .take_while(|entry| entry.1 < gain)
                    .filter(|entry| entry.0 != t1 && entry.0 != t3)
                {
                    let t5_at = ring.position(t5);
                    let shapes: &[(MoveKind, bool)] =
                        match (closes, ring.steps(start, t5_at, ahead) < to_t3) {
                            (true, inside) => {
                                if inside {
                                    &[(MoveKind::TwoExchanges, true)]
                                } else {
                                    &[(MoveKind::TwoExchanges, false)]
                                }
                            }
                            (false, true) => {
                                &[(MoveKind::Swap, true), (MoveKind::Reversals, false)]
                            }
                            (false, false) => &[],
                        };
                    for &(shape, onwards) in shapes {
                        let t6 = ring.beside(t5_at, ahead == onwards);
                        let step = Move {
                            vertices: [t3, t4, t5, t6],
                            shape,
                            gain: gain - added + weights.get(t5, t6),
                        };
                        let closes = t6 != t1 && self.profit(step.gain, t6, t1).is_some();
                        if (closes || best.is_none_or(|best| step.gain > best.gain))
                            && t6 != t1
                            && t6 != t4
                            && self.may_remove(t5, t6)
                        {
                            best = Some(step);
                            if closes {
                                return best;
                            }
                        }
                    }
                }
            }
        }
        best
    }

    fn try_move(&mut self, t1: usize, t2: usize, step: Move) {
        let [t3, t4, t5, t6] = step.vertices;
        let exchanges: &[[usize; 4]] = match step.shape {
            MoveKind::OneExchange => &[[t1, t2, t3, t4]],
            MoveKind::TwoExchanges => &[[t1, t2, t3, t4], [t1, t4, t5, t6]],
            MoveKind::Swap => &[[t1, t2, t4, t3], [t1, t3, t5, t6], [t3, t5, t4, t2]],
            MoveKind::Reversals => &[[t1, t2, t5, t6], [t2, t5, t4, t3]],
        };
        for &exchange in exchanges.iter() {
            self.ring.try_exchange(exchange);
        }
    }
}
