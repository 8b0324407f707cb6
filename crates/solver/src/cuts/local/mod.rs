//! Local cuts, after Applegate, Bixby, Chvátal and Cook (2001): shrink the point to a few atoms, and
//! find an inequality of any shape that parts it from the closed walks through them.
//!
//! Costs c ≥ 0 on the shrunk edges are chosen to make the point cheapest while every walk costs at
//! least 1. Walks are added as they are found too cheap. If the point then costs less, c is a cut.

mod chunks;
mod inequality;
mod oracle;
mod walks;

use std::hash::Hasher;

use chunks::{atom_edges, chunk};
use inequality::inequality;
use oracle::{Closure, Oracle};
use rustc_hash::{FxHashSet, FxHasher};
use tourbound_control::Budget;
use tourbound_lp::{Lp, LpIndex, LpStatus, SolveLimits, SparseVector};
use tourbound_model::WeightedEdge;
use walks::TightWalks;

use super::Cut;
use super::separator::{Effort, Round, Separator};
use super::shrinking::Shrunk;
use crate::log::Part;

/// The most atoms, that of all the other vertices included: one vector of singles.
const MOST_ATOMS: usize = 16;
/// Each further vertex doubles the oracle's time.
const CHUNK_VERTICES: usize = 9;
/// With under six atoms, subtour cuts describe the polytope.
const FEWEST_CHUNK_VERTICES: usize = 5;
/// Cuts with larger coefficients are seldom worth their numerical harm.
const LARGEST_COEFFICIENT: f64 = 24.0;
/// Local cuts are dear, so they get one part in this many of the work of separation.
const WORK_PARTS: usize = 4;

type Table<T> = [[T; MOST_ATOMS]; MOST_ATOMS];

#[derive(Default)]
pub(super) struct LocalCuts {
    oracle: Oracle,
    /// The fingerprints of the shrunk points that have no cut.
    barren: FxHashSet<u64>,
    lp_work: usize,
}

impl Separator for LocalCuts {
    fn part(&self) -> Part {
        Part::LocalCuts
    }

    fn effort(&self) -> Effort {
        Effort::LocalCuts
    }

    fn separate(&mut self, round: &mut Round) {
        let (shrunk, budget, work_before) = (round.coarsest(), round.budget, self.work());
        let vertices = shrunk.graph.vertices();
        let mut centres: Vec<usize> = (0..vertices).collect();
        round.random.shuffle(&mut centres);
        let mut is_covered = vec![false; vertices];
        for centre in centres {
            if budget.is_spent() || self.work() * WORK_PARTS > round.work {
                break;
            } else if is_covered[centre] {
                continue;
            }
            let chunk = chunk(shrunk, centre, CHUNK_VERTICES.min(vertices - 1));
            let edges = atom_edges(shrunk, &chunk);
            let (key, is_cut_off) = (fingerprint(&edges), edges.iter().all(|edge| edge.v < chunk.len()));
            if chunk.len() < FEWEST_CHUNK_VERTICES || is_cut_off || self.barren.contains(&key) {
                continue;
            }
            for arc in shrunk.graph.of(centre) {
                is_covered[arc.0 as usize] = true;
            }
            if let Some(cut) = self.cut_on(shrunk, &chunk, &edges, budget) {
                let slack = round.support.slack(&cut);
                round.offer(cut, slack);
            } else {
                self.barren.insert(key);
            }
        }
        round.work += self.work() - work_before;
    }
}

fn fingerprint(edges: &[WeightedEdge]) -> u64 {
    let mut hasher = FxHasher::default();
    for edge in edges {
        hasher.write_usize(edge.u * MOST_ATOMS + edge.v);
        hasher.write_u64((edge.value * 1e4).round() as u64);
    }
    hasher.finish()
}

impl LocalCuts {
    fn work(&self) -> usize {
        self.lp_work + self.oracle.work
    }

    /// A violated cut on these atoms, if they have one with small coefficients.
    fn cut_on(&mut self, shrunk: &Shrunk, chunk: &[u32], edges: &[WeightedEdge], budget: &Budget) -> Option<Cut> {
        let atoms = chunk.len() + 1;
        let costs = whole_numbers(&self.cheapest_costs(atoms, edges, budget)?)?;
        let closure = Closure::new(atoms, edges, &costs);
        let bound = self.oracle.cheapest_tour(&closure).0 as i32;
        inequality(shrunk, chunk, &closure, bound)
    }

    /// The costs under which the point is cheapest, if it is then cheaper than every walk.
    fn cheapest_costs(&mut self, atoms: usize, edges: &[WeightedEdge], budget: &Budget) -> Option<Vec<f64>> {
        // A walk has about as many edges as there are atoms, so these costs are about 1.
        let (mut lp, needed) = (Lp::default(), atoms as f64);
        let column = |(edge, key): (&WeightedEdge, u64)| {
            (SparseVector { lower: 0.0, upper: needed, entries: Vec::new() }, edge.value, key)
        };
        lp.add_columns(edges.iter().zip(0..).map(column));
        // The point meets its degrees and its edges of value 1 exactly, so only walks that do can make it up.
        // They are few, and with them the first solve mostly shows that there is no cut.
        let mut walks = TightWalks::new(atoms, edges);
        walks.extend(0);
        self.lp_work += 20_000 + 40 * walks.steps + 1000 * walks.found.len();
        for entries in walks.found {
            lp.add_row(SparseVector { lower: needed, upper: f64::INFINITY, entries });
        }
        let limits = SolveLimits { cutoff: needed * (1.0 - 1e-3), pivots: 1000, budget };
        for _ in 0..100 {
            self.lp_work += 15_000;
            if lp.solve(&limits) != LpStatus::Optimal {
                return None;
            }
            let costs: Vec<f64> = (0..edges.len()).map(|edge| lp.value(LpIndex::Column(edge)).max(0.0)).collect();
            let closure = Closure::new(atoms, edges, &costs);
            let cheap = |&(cost, _): &(f32, Vec<usize>)| f64::from(cost) < needed * (1.0 - 1e-5);
            let Some((_, tour)) = Some(closure.good_tour())
                .filter(cheap)
                .or_else(|| Some(self.oracle.cheapest_tour(&closure)).filter(cheap))
            else {
                return Some(costs);
            };
            lp.add_row(SparseVector { lower: needed, upper: f64::INFINITY, entries: closure.walk(&tour, edges.len()) });
        }
        None
    }
}

/// The least multiple of the costs that is all integers.
fn whole_numbers(costs: &[f64]) -> Option<Vec<f64>> {
    let largest = costs.iter().copied().fold(0.0, f64::max);
    (1..=LARGEST_COEFFICIENT as i32).map(|top| f64::from(top) / largest).find_map(|factor| {
        costs
            .iter()
            .map(|cost| Some((cost * factor).round()).filter(|whole| (whole - cost * factor).abs() < 1e-3))
            .collect()
    })
}
