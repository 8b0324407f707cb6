//! Strong branching: the set to split a node on, chosen by trying a few pivots on each side.

use std::sync::Arc;

use rustc_hash::FxHashSet;
use tourbound_check::proof::{Intervals, size};
use tourbound_lp::{LpIndex, LpStatus, SolveLimits};

use super::cutting::{Cutting, Pass};
use super::master::Master;
use super::rows::Reason;
use crate::cuts::{Cut, Support, intervals, smaller_side};
use crate::log::Part;

/// So many edges and so many sets are tried. After each trial the best third go on, with three times the pivots.
const CANDIDATES: usize = 10;
const FIRST_PIVOTS: usize = 8;

/// A set, and the lengths that the LP reached on its two sides.
pub(crate) struct Split {
    pub set: Arc<Intervals>,
    pub estimates: [f64; 2],
}

struct Candidate {
    set: Intervals,
    index: LpIndex,
    /// The bounds of that row or column on each side.
    sides: [[f64; 2]; 2],
    gains: [f64; 2],
}

impl Candidate {
    fn score(&self) -> f64 {
        let [first, second] = self.gains.map(|gain| gain.max(1e-6));
        first * second
    }
}

impl Cutting<'_> {
    /// `None` if the solution is integral.
    pub fn choose_split(&mut self, pass: &Pass) -> Option<Split> {
        let (cutoff, support, master) = (self.cutoff(pass), self.support.as_ref()?, &mut self.master);
        let (timer, before) = (master.model.log.start(Part::Branching), master.work());
        let (rows, mut candidates) = (master.rows.len(), edge_candidates(master, support));
        for set in set_candidates(master, support) {
            master.add_row(Reason::Cut(Arc::new(Cut::Subtour(set.clone()))));
            let (row, two) = (master.lp.height() - 1, master.rows[master.rows.len() - 1].lower());
            candidates.push(Candidate {
                set,
                index: LpIndex::Row(row),
                sides: [[two, two], [two + 2.0, two + 1e3]],
                gains: [0.0; 2],
            });
        }
        let limits = |pivots: usize| SolveLimits { cutoff, pivots, budget: pass.budget };
        let is_solved = master.lp.solve(&limits(10_000)) == LpStatus::Optimal;
        let base = master.lp.objective();
        let (mut pivots, mut count) = (FIRST_PIVOTS, candidates.len());
        while is_solved && count > 1 {
            for candidate in &mut candidates[..count] {
                candidate.gains = candidate
                    .sides
                    .map(|[lower, upper]| master.lp.trial(candidate.index, lower, upper, &limits(pivots)) - base);
            }
            candidates[..count].sort_by(|a, b| b.score().total_cmp(&a.score()));
            (pivots, count) = (pivots * 3, count / 3);
        }
        master.retain_rows(|at, _| at < rows);
        timer.stop(master.work() - before);
        let best = candidates.into_iter().next()?;
        Some(Split { set: Arc::new(best.set), estimates: best.gains.map(|gain| master.model.length(base + gain)) })
    }
}

/// The edges nearest to one half, long ones first. An edge is used when its ends have d(S) = 2.
fn edge_candidates(master: &Master, support: &Support) -> Vec<Candidate> {
    let graph = master.model.ordered.graph;
    let mut edges: Vec<(f64, [u32; 2])> = Vec::new();
    for &edge in support.edges.iter().filter(|edge| (1e-5..1.0 - 1e-5).contains(&edge.value)) {
        let ends = master.model.edge(edge);
        let length = graph.weight(ends.u, ends.v).abs() + master.model.potentials.scale;
        edges.push((edge.value * (1.0 - edge.value) * length.sqrt(), [edge.u as u32, edge.v as u32]));
    }
    edges.sort_by(|a, b| b.0.total_cmp(&a.0));
    let candidate = |(_, ends): (f64, [u32; 2])| {
        let index = LpIndex::Column(master.column(ends)?);
        Some(Candidate { set: intervals(ends), index, sides: [[1.0; 2], [0.0; 2]], gains: [0.0; 2] })
    };
    edges.into_iter().take(CANDIDATES).filter_map(candidate).collect()
}

/// The sets of the LP's cuts whose d(S) is nearest to 3, those with large multipliers first.
fn set_candidates(master: &Master, support: &Support) -> Vec<Intervals> {
    let mut weights = rustc_hash::FxHashMap::<&Intervals, f64>::default();
    for (row, dual) in master.rows.iter().zip(master.lp.duals().iter().skip(master.vertices())) {
        if let Reason::Cut(cut) = &row.reason {
            for (_, set) in cut.terms().filter(|term| size(term.1) > 2) {
                *weights.entry(set).or_default() += dual.abs();
            }
        }
    }
    let rank = |(set, weight): (&Intervals, f64)| {
        let excess = support.boundary(set) - 2.0;
        (0.3..1.7).contains(&excess).then(|| (excess * (2.0 - excess) * (weight + 1e-6).sqrt(), set.clone()))
    };
    let mut sets: Vec<(f64, Intervals)> = weights.into_iter().filter_map(rank).collect();
    sets.sort_by(|a, b| b.0.total_cmp(&a.0).then_with(|| a.1.cmp(&b.1)));
    let mut known = FxHashSet::default();
    let sets = sets.into_iter().map(|(_, set)| smaller_side(&set, master.vertices()).into_owned());
    sets.filter(|set| known.insert(set.clone())).take(CANDIDATES).collect()
}
