//! Local cuts, after Applegate, Bixby, Chvátal and Cook (2001): shrink the point to a few atoms,
//! and find an inequality of any shape that parts it from the closed walks through them.
//!
//! Costs c ≥ 0 on the shrunk edges are chosen to make the point cheapest while every walk costs at
//! least 1. Walks are added as they are found too cheap. If the point then costs less, c is a cut.
//!
//! In a doubled graph the atoms are sets of cities, and edges and walks have a direction.

mod chunks;
mod inequality;
mod lifting;
mod oracle;
mod walks;

use std::hash::Hasher;
use std::ops::RangeInclusive;

use chunks::Chunk;
use inequality::{directed_inequality, inequality};
use lifting::lift;
use oracle::{Closure, Oracle};
use rustc_hash::{FxHashSet, FxHasher};
use tourbound_control::{Budget, Worked};
use tourbound_lp::{Lp, LpIndex, LpStatus, SolveLimits, SparseVector};
use tourbound_model::WeightedEdge;
use walks::tight_walks;

use super::Cut;
use super::graph::shrinking::Shrunk;
use super::separator::{Effort, Round, Separator};
use crate::log::Part;

/// The most atoms, that of all the other vertices included: one vector of singles.
const MOST_ATOMS: usize = 16;
/// A directed cut on a chunk of more cities than this has a row too dense to pay.
const MOST_DIRECTED_CITIES: usize = 100;
/// With under six atoms, subtour cuts describe the polytope.
const FEWEST_CHUNK_VERTICES: usize = 5;
/// Cuts with larger coefficients are seldom worth their numerical harm.
const LARGEST_COEFFICIENT: f64 = 24.0;

/// About the work of the other separators in the round at hand, which run beside this one.
const FIRST_WORK_A_VERTEX: u64 = 30_000;

/// Each further vertex of a chunk doubles the oracle's time.
/// The search gets one part in so many of the work of separation.
struct Plan {
    chunk_vertices: RangeInclusive<usize>,
    work_parts: u64,
}

const UNDIRECTED: Plan = Plan { chunk_vertices: 9..=9, work_parts: 4 };
/// On roads, directed cuts close the part of the gap that no others do. So they are tried at every
/// node. Larger chunks, and more work, raise the bound by less than a split would in the same time.
const DIRECTED_WITH_COMBS: Plan = Plan { chunk_vertices: 5..=8, work_parts: 2 };
const DIRECTED: Plan = Plan { chunk_vertices: 6..=9, work_parts: 2 };

type Table<T> = [[T; MOST_ATOMS]; MOST_ATOMS];

#[derive(Default)]
pub(super) struct LocalCuts {
    /// Whether the atoms are sets of cities of a doubled graph,
    /// with costs that depend on the direction.
    is_directed: bool,
    oracle: Oracle,
    /// The fingerprints of the shrunk points that have no cut.
    barren: FxHashSet<u64>,
    lp_work: u64,
}

impl Separator for LocalCuts {
    fn part(&self) -> Part {
        Part::LocalCuts
    }

    fn effort(&self) -> Effort {
        if self.is_directed { Effort::Combs } else { Effort::LocalCuts }
    }

    fn separate(&mut self, round: &mut Round) {
        let request = round.request;
        let work_before = self.work();
        let plan = match request.effort {
            _ if !self.is_directed => UNDIRECTED,
            Effort::LocalCuts => DIRECTED,
            _ => DIRECTED_WITH_COMBS,
        };
        // A coarse graph hides the turns of one-way streets.
        let shrunk = if self.is_directed && round.random.bool() {
            &request.graphs[0]
        } else {
            request.coarsest()
        };
        let vertices = shrunk.graph.vertices();
        let mut centres: Vec<usize> = (0..vertices).collect();
        round.random.shuffle(&mut centres);
        let mut is_covered = vec![false; vertices];
        for centre in centres {
            if request.budget.is_spent()
                || self.work() * plan.work_parts
                    > request.earlier_work + FIRST_WORK_A_VERTEX * vertices as u64
            {
                break;
            } else if is_covered[centre] {
                continue;
            }
            let size = round.random.usize(plan.chunk_vertices.clone()).min(vertices - 1);
            let Some(chunk) = Chunk::around(shrunk, centre, size, request.doubled) else {
                continue;
            };
            let key = fingerprint(&chunk.edges);
            if self.barren.contains(&key) {
                continue;
            }
            for arc in shrunk.graph.of(centre) {
                is_covered[arc.0 as usize] = true;
            }
            if let Some(cut) = self.cut_on(shrunk, &chunk, request.budget) {
                let slack =
                    request.doubled.map_or(request.support, |doubled| doubled.support).slack(&cut);
                round.offer_on_vertices(cut.into(), slack);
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
    pub fn directed() -> Self {
        Self { is_directed: true, ..Self::default() }
    }

    fn work(&self) -> u64 {
        self.lp_work + self.oracle.work
    }

    /// A violated cut on these atoms, if they have one with small coefficients.
    fn cut_on(&mut self, shrunk: &Shrunk, chunk: &Chunk, budget: &Budget) -> Option<Cut> {
        let atoms = chunk.vertices.len() + 1;
        let costs = whole_numbers(&self.cheapest_costs(atoms, &chunk.edges, budget)?)?;
        let mut closure = Closure::new(atoms, &chunk.edges, &costs, self.is_directed);
        if self.is_directed {
            lift(&mut closure, &mut self.oracle);
        }
        let bound = self.oracle.cheapest_tour(&closure).0 as i32;
        match &chunk.halves {
            Some(halves) => directed_inequality(halves, &closure, bound),
            None => inequality(shrunk, &chunk.vertices, &closure, bound),
        }
    }

    /// The costs under which the point is cheapest, if it is then cheaper than every walk.
    fn cheapest_costs(
        &mut self,
        atoms: usize,
        edges: &[WeightedEdge],
        budget: &Budget,
    ) -> Option<Vec<f64>> {
        // A walk has about as many edges as there are atoms, so these costs are about 1.
        let mut lp = Lp::default();
        let needed = atoms as f64;
        let column = |(edge, key): (&WeightedEdge, u64)| {
            (SparseVector { lower: 0.0, upper: needed, entries: Vec::new() }, edge.value, key)
        };
        lp.add_columns(edges.iter().zip(0..).map(column));
        // The point meets its degrees and its edges of value 1 exactly,
        // so only walks that do can make it up.
        // They are few, and with them the first solve mostly shows that there is no cut.
        let Worked { found: walks, work } = tight_walks(atoms, edges, self.is_directed);
        self.lp_work += 20_000 + work + (1000 * walks.len()) as u64;
        for entries in walks {
            lp.add_row(SparseVector { lower: needed, upper: f64::INFINITY, entries });
        }
        let limits = SolveLimits { cutoff: needed * (1.0 - 1e-3), pivots: 1000, budget };
        for _ in 0..100 {
            self.lp_work += 35_000;
            if lp.solve(&limits) != LpStatus::Optimal {
                return None;
            }
            let costs: Vec<f64> =
                (0..edges.len()).map(|edge| lp.value(LpIndex::Column(edge)).max(0.0)).collect();
            let closure = Closure::new(atoms, edges, &costs, self.is_directed);
            let cheap = |&(cost, _): &(f32, Vec<usize>)| f64::from(cost) < needed * (1.0 - 1e-5);
            let Some((_, tour)) = Some(closure.good_tour())
                .filter(cheap)
                .or_else(|| Some(self.oracle.cheapest_tour(&closure)).filter(cheap))
            else {
                return Some(costs);
            };
            lp.add_row(SparseVector {
                lower: needed,
                upper: f64::INFINITY,
                entries: closure.walk(&tour, edges.len()),
            });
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
            .map(|cost| {
                Some((cost * factor).round()).filter(|whole| (whole - cost * factor).abs() < 1e-3)
            })
            .collect()
    })
}
