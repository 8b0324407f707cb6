//! Strong branching: the set to split a node on, chosen by trying a few pivots on each side.

use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use tourbound_check::proof::{Intervals, Side, size};
use tourbound_lp::{LpIndex, LpStatus, SolveLimits, Trial};

use super::cutting::{Cutting, Pass};
use super::master::Master;
use super::pseudocosts::Choice;
use super::rows::Reason;
use crate::cuts::{Support, intervals, members, smaller_side};
use crate::log::Part;

/// New candidates get a few pivots. The best of them, and those with the best pseudocosts,
/// get more. Longer trials and more candidates gave no smaller trees on roads.
const FIRST_PIVOTS: usize = 10;
const FINAL_PIVOTS: usize = 25;
const CANDIDATES_A_FINALIST: usize = 4;
const PROVEN_CANDIDATES: usize = 3;
/// Of each kind at the root. Further down there are fewer, since the pseudocosts know more.
const NEW_CANDIDATES: usize = 10;
/// The side that gains less decides most of the size of the tree.
const LARGER_GAIN_POWER: f64 = 0.6;

/// A set, and the lengths that the LP reached on its two sides.
#[derive(Clone)]
pub(crate) struct Split {
    pub set: Arc<Intervals>,
    pub is_on_entry: bool,
    pub estimates: [f64; 2],
}

struct Candidate {
    choice: Choice,
    index: LpIndex,
    /// The bounds of that row or column on each side.
    sides: [[f64; 2]; 2],
    gains: [f64; 2],
}

fn score(gains: [f64; 2]) -> f64 {
    let [first, second] = gains.map(|gain| gain.max(1e-6));
    first.min(second) * libm::pow(first.max(second), LARGER_GAIN_POWER)
}

impl Cutting<'_> {
    /// `None` if the solution is integral.
    pub fn choose_split(&mut self, pass: &Pass) -> Option<Split> {
        let cutoff = self.cutoff(pass);
        let support = self.support.as_ref()?;
        let master = &mut self.master;
        let timer = master.model.log.start(Part::Branching);
        let before = master.work();
        let rows = master.rows.len();
        let (proven, new) = shortlist(master, support, self.region.splits.len());
        let known = proven.len();
        let mut candidates: Vec<Candidate> =
            proven.into_iter().chain(new).map(|choice| Candidate::new(master, choice)).collect();

        let budget = pass.budget;
        let limits = |pivots: usize| SolveLimits { cutoff, pivots, budget };
        let is_solved = master.lp.solve(&limits(10_000)) == LpStatus::Optimal;
        let base = master.lp.objective();
        let mut try_all = |candidates: &mut [Candidate], pivots: usize| {
            let try_sides = |Candidate { index, sides, .. }: &Candidate| {
                sides.map(|[lower, upper]| master.lp.trial(*index, lower, upper, &limits(pivots)))
            };
            let trials: Vec<[Trial; 2]> =
                candidates.par_iter().with_max_len(1).map(try_sides).collect();
            for (candidate, trials) in candidates.iter_mut().zip(trials) {
                candidate.gains = trials.each_ref().map(|trial| trial.objective - base);
                for trial in trials.iter() {
                    master.lp.charge(trial);
                }
            }
            candidates.sort_by(|a, b| score(b.gains).total_cmp(&score(a.gains)));
        };
        if is_solved && candidates.len() > 1 {
            try_all(&mut candidates[known..], FIRST_PIVOTS);
            let finalists = known + (candidates.len() - known).div_ceil(CANDIDATES_A_FINALIST);
            try_all(&mut candidates[..finalists], FINAL_PIVOTS);
            let mut pseudocosts =
                master.model.pseudocosts.write().expect("no holder of the lock panics");
            for Candidate { choice, gains, .. } in &candidates {
                pseudocosts.record(choice, support.boundary(&choice.set), *gains);
            }
        }
        master.retain_rows(|at, _| at < rows);
        timer.stop(master.work() - before);
        let best = candidates.into_iter().next()?;
        Some(Split {
            set: Arc::new(best.choice.set),
            is_on_entry: best.choice.is_on_entry,
            estimates: best.gains.map(|gain| master.model.length(base + gain)),
        })
    }
}

impl Candidate {
    /// An edge is used when its ends have d(S) = 2, and a stop is skipped when it has d(S) = 0.
    /// Any other set gets a row for the trial.
    fn new(master: &mut Master, choice: Choice) -> Self {
        let gains = [0.0; 2];
        if let Some(column) = deciding_column(master, &choice) {
            return Self {
                choice,
                index: LpIndex::Column(column),
                sides: [[1.0; 2], [0.0; 2]],
                gains,
            };
        }
        master.add_row(Reason::Split(Arc::new(choice.set.clone()), Side::Entered));
        let index = LpIndex::Row(master.lp.height() - 1);
        let two = master.rows[master.rows.len() - 1].lower();
        let least = if master.first_edge() > 0 { two - 2.0 } else { two };
        master.lp.set_bounds(index, least, two + 1e3);
        let floor = if choice.is_on_entry { least } else { two };
        Self { choice, index, sides: [[least, floor], [floor + 2.0, two + 1e3]], gains }
    }
}

/// The column that is 1 on the first side of a split, and 0 on the second.
fn deciding_column(master: &Master, Choice { set, is_on_entry }: &Choice) -> Option<usize> {
    let ordered = &master.model.ordered;
    let stop = |at: usize| ordered.graph.stop(ordered.order[at]);
    match members(set).take(3).collect::<Vec<_>>()[..] {
        [only] if *is_on_entry => Some(stop(only)),
        [u, v] if *is_on_entry => (stop(u) == stop(v)).then(|| stop(u)),
        // Where a vertex can have a loop, its edges do not decide d(S).
        [u, v] if master.first_edge() == 0 || ordered.graph.is_doubled() => {
            master.column([u as u32, v as u32])
        }
        _ => None,
    }
}

/// The sets that have gained most before, and some of each kind that have not been tried.
fn shortlist(master: &Master, support: &Support, depth: usize) -> (Vec<Choice>, Vec<Choice>) {
    let pseudocosts = master.model.pseudocosts.read().expect("no holder of the lock panics");
    let forecasts = pseudocosts.forecasts(|set| support.boundary(set));
    let proven = ranked(forecasts.into_iter().map(|(set, gains)| (score(gains), set)))
        .take(PROVEN_CANDIDATES)
        .cloned()
        .collect::<Vec<_>>();
    let count = 1 + NEW_CANDIDATES / (1 + depth);
    let pairs = master.model.cities.iter().flat_map(|cities| cities.fractional_pairs(support));
    let pairs = pairs.map(|(value, set)| (value * (1.0 - value), set)).collect();
    let mut new = Vec::new();
    let mut seen = FxHashSet::default();
    for (kind, is_on_entry) in [
        (edges(master, support), false),
        (sets_of_cuts(master, support, 2.0), false),
        (pairs, false),
        (stops(master), true),
        (
            if master.first_edge() > 0 { sets_of_cuts(master, support, 0.0) } else { Vec::new() },
            true,
        ),
    ] {
        let is_between = |set: &Intervals| {
            master.first_edge() == 0
                || is_on_entry
                || (2.0 + 1e-5..4.0 - 1e-5).contains(&support.boundary(set))
        };
        // A point that is nearly integral has no forecasts, and still has to be split.
        let is_new = |choice: &Choice| {
            (proven.is_empty() || !pseudocosts.knows(choice)) && seen.insert(choice.clone())
        };
        new.extend(
            ranked(kind.into_iter())
                .filter(is_between)
                .map(|set| Choice { set, is_on_entry })
                .filter(is_new)
                .take(count),
        );
    }
    (proven, new)
}

/// By falling merit.
fn ranked<T: Ord>(entries: impl Iterator<Item = (f64, T)>) -> impl Iterator<Item = T> {
    let mut entries: Vec<(f64, T)> = entries.collect();
    entries.sort_by(|a, b| b.0.total_cmp(&a.0).then_with(|| a.1.cmp(&b.1)));
    entries.into_iter().map(|entry| entry.1)
}

/// The fractional edges, with a merit that favours long ones near one half.
fn edges(master: &Master, support: &Support) -> Vec<(f64, Intervals)> {
    let mut edges = Vec::new();
    for &edge in support.edges.iter().filter(|edge| (1e-5..1.0 - 1e-5).contains(&edge.value)) {
        let ends = master.model.edge(edge);
        let length =
            master.model.ordered.graph.weight(ends.u, ends.v).abs() + master.model.potentials.scale;
        edges.push((
            edge.value * (1.0 - edge.value) * length.sqrt(),
            intervals([edge.u as u32, edge.v as u32]),
        ));
    }
    edges
}

/// The stops that are visited in part, with a merit that favours large stakes.
fn stops(master: &Master) -> Vec<(f64, Intervals)> {
    let mut stops = Vec::new();
    for (stop, column) in master.columns[..master.first_edge()].iter().enumerate() {
        let skipped = master.lp.value(LpIndex::Column(stop));
        if (1e-5..1.0 - 1e-5).contains(&skipped) {
            let [u, v] = column.edge.ends;
            let stake =
                master.model.ordered.graph.choices.map_or(0.0, |choices| choices.losses[stop]);
            let set = if u == v { intervals([u]) } else { intervals([u, v]) };
            stops.push((skipped * (1.0 - skipped) * (stake + 1e-9).sqrt(), set));
        }
    }
    stops
}

/// The sets of the LP's cuts, with a merit that favours a d(S) of about 1 over `floor` and large
/// multipliers.
fn sets_of_cuts(master: &Master, support: &Support, floor: f64) -> Vec<(f64, Intervals)> {
    let mut weights = FxHashMap::<&Intervals, f64>::default();
    for (row, dual) in master.rows.iter().zip(master.lp.duals().iter().skip(master.first_cut())) {
        if let Reason::Cut(cut) = &row.reason {
            for (_, set) in cut.terms().filter(|term| size(term.1) > 2) {
                *weights.entry(set).or_default() += dual.abs();
            }
        }
    }
    let rank = |(set, weight): (&Intervals, f64)| {
        let excess =
            Some(support.boundary(set) - floor).filter(|excess| (0.3..1.7).contains(excess))?;
        Some((
            excess * (2.0 - excess) * (weight + 1e-6).sqrt(),
            smaller_side(set, master.vertices()).into_owned(),
        ))
    };
    weights.into_iter().filter_map(rank).collect()
}
