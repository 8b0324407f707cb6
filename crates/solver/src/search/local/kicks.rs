//! Iterated local search: a double bridge, a descent, and back again unless it paid.

use fastrand::Rng;
use rayon::prelude::*;
use tourbound_control::{Budget, Worked};
use tourbound_model::{EdgeKind, Graph, WeightedEdge};

use super::lin_kernighan::{Candidates, LinKernighan, MAX_DEPTH, candidates};
use super::parts::{Division, Part, WHOLE_VERTICES, improve_parts, is_in_parts};
use crate::search::merge::merge;
use crate::search::weights::IntegerWeights;
use crate::search::{SEED, give_way, stream};

/// The edges of a kick are up to this many random steps apart:
/// far enough to cross between clusters.
const WALK_STEPS: usize = 120;
/// In a part, where there is time for only a few kicks a city, near ones gain more.
const PART_WALK_STEPS: usize = 25;
/// For each of the independent runs, the typical loss that it accepts at the start, in mean edges.
/// Clustered instances need the hot ones. A cold one goes first, since it does best when cut short.
const TEMPERATURES: [f64; 4] = [0.75, 1.5, 3.0, 6.0];
/// A large map is kicked in parts of this size. The parts change after so many kicks a city.
const PART_CITIES: usize = 500;
const KICKS_A_DIVISION: f64 = 0.5;
/// The nominal time of a kick, in nanoseconds.
pub(crate) const KICK_WORK: u64 = 30_000;

/// The effort of an iterated search.
#[derive(Clone, Copy)]
pub(crate) struct Kicks {
    pub count: usize,
    /// A cycle that is no longer than this ends the search.
    pub cutoff: f64,
    pub seed: u64,
}

impl Kicks {
    /// One descent.
    pub const NONE: Self = Self { count: 0, cutoff: f64::NEG_INFINITY, seed: 0 };
}

/// The best cycle that the kicks lead to. `edges` are the ones worth trying, the best first.
pub(crate) fn improve(
    graph: &Graph,
    cycle: &[usize],
    edges: &[WeightedEdge],
    kicks: Kicks,
    budget: &Budget,
) -> Vec<usize> {
    let Kicks { count: kicks, cutoff, seed } = kicks;
    let n = graph.vertices;
    if n < 4 || budget.is_spent() {
        return cycle.to_vec();
    }
    if kicks > 0 && is_in_parts(graph) {
        return kick_parts(graph, cycle, edges, Kicks { count: kicks, cutoff, seed }, true, budget);
    }
    // Losses pay only if each part of the cycle is kicked often enough to win them back.
    let temperatures =
        if kicks >= 20 * n && n <= WHOLE_VERTICES { &TEMPERATURES[..] } else { &[0.0] };
    let weights = IntegerWeights::new(graph, cycle, kicks >= n);
    let candidates = candidates(&weights, edges);
    let runs = temperatures.par_iter().enumerate().map(|(index, &temperature)| {
        let run = Annealing {
            kicks: kicks / temperatures.len(),
            temperature,
            seed: stream(seed, SEED + index as u64),
            cutoff,
            ..Annealing::DESCENT
        };
        anneal(&weights, &candidates, cycle, run, budget)
    });
    let cycles: Vec<Vec<usize>> = runs.collect();
    cycles.into_iter().reduce(|best, other| merge(graph, &best, &other)).unwrap_or_default()
}

/// The same on a large map, part by part.
pub(crate) fn kick_parts(
    graph: &Graph,
    cycle: &[usize],
    edges: &[WeightedEdge],
    kicks: Kicks,
    is_shared: bool,
    budget: &Budget,
) -> Vec<usize> {
    let mut cycle = cycle.to_vec();
    let mut left = kicks.count as f64 / graph.vertices as f64;
    let mut seed = stream(kicks.seed, SEED);
    while left > 0.0
        && !budget.is_spent()
        && graph.cycle_weights(&cycle).sum::<f64>() > kicks.cutoff
    {
        let kicks_a_city = left.min(KICKS_A_DIVISION);
        let kick = |Part { graph, cycle, edges, seed, .. }: Part| {
            let weights = IntegerWeights::new(graph, cycle, false);
            let kicks = (kicks_a_city * cycle.len() as f64) as usize;
            let run = Annealing {
                kicks,
                walk_steps: PART_WALK_STEPS,
                seed,
                gives_way: !is_shared,
                ..Annealing::DESCENT
            };
            Worked {
                found: anneal(&weights, &candidates(&weights, edges), cycle, run, budget),
                work: kicks as u64 * KICK_WORK,
            }
        };
        let division = Division { cities: PART_CITIES, seed, is_shared, budget };
        cycle = improve_parts(graph, &cycle, edges, division, kick).found;
        left -= kicks_a_city;
        seed = stream(seed, SEED);
    }
    cycle
}

#[derive(Clone, Copy)]
pub(crate) struct Annealing {
    pub kicks: usize,
    pub temperature: f64,
    pub seed: u64,
    pub cutoff: f64,
    pub walk_steps: usize,
    /// Whether it runs in a tree, where cutting comes first.
    pub gives_way: bool,
}

impl Annealing {
    pub const DESCENT: Self = Self {
        kicks: 0,
        temperature: 0.0,
        seed: 0,
        cutoff: f64::NEG_INFINITY,
        walk_steps: WALK_STEPS,
        gives_way: false,
    };
}

pub(crate) fn anneal(
    weights: &IntegerWeights,
    candidates: &Candidates,
    cycle: &[usize],
    run: Annealing,
    budget: &Budget,
) -> Vec<usize> {
    let graph = weights.graph;
    let n = cycle.len();
    let Annealing { kicks, temperature, seed, cutoff, walk_steps, .. } = run;
    if budget.is_spent() {
        return cycle.to_vec();
    }
    let mut search = LinKernighan::new(weights, candidates, cycle, MAX_DEPTH);
    let needed = (graph.cycle_weights(cycle).sum::<f64>() - cutoff) * search.weights.per_unit;
    let mut gained = search.descend(budget);
    // The best cycle is copied only when the search leaves it for a worse one.
    let mut best = None;
    let mut best_gain = gained;
    let mut last_success = 0;
    let mean_edge =
        graph.cycle_weights(cycle).map(f64::abs).sum::<f64>() / n as f64 * search.weights.per_unit;
    let temperature = temperature * mean_edge;
    let mut random = Rng::with_seed(seed);
    for kick in 0..kicks {
        if best_gain as f64 >= needed || budget.is_spent() {
            break;
        }
        if run.gives_way {
            give_way();
        }
        search.ring.checkpoint();
        let is_stuck = kick - last_success > 2 * n;
        let strength = if is_stuck { 2 + n.min(200) / 20 } else { 1 };
        let change = (0..strength)
            .map(|_| double_bridge(&mut search, walk_steps, &mut random))
            .sum::<i128>()
            + search.descend(budget);
        // As in annealing, a small loss is accepted now and then, and less so towards the end.
        let tolerated =
            -temperature * (1.0 - kick as f64 / kicks as f64) * libm::log(1.0 - random.f64());
        if -change as f64 > tolerated && !is_stuck {
            search.ring.return_to_checkpoint();
            continue;
        }
        if change < 0 && best.is_none() {
            let mut before = search.ring.clone();
            before.return_to_checkpoint();
            best = Some(before.cycle());
        }
        gained += change;
        if change != 0 || is_stuck {
            last_success = kick;
        }
        if gained >= best_gain {
            best = None;
            best_gain = gained;
        }
    }
    best.unwrap_or_else(|| search.ring.cycle())
}

/// Cuts four edges near each other and turns A B C D into A D C B. Returns the gain.
fn double_bridge(search: &mut LinKernighan, walk_steps: usize, random: &mut Rng) -> i128 {
    let LinKernighan { ring, weights, candidates, .. } = search;
    let graph = weights.graph;
    let mut vertex = random.usize(..candidates.len());
    let mut cuts = [(0, 0, 0); 4];
    let mut found = 0;
    for _ in 0..40 {
        let at = ring.position(vertex);
        let next = ring.beside(at, true);
        if found < 4
            && graph.edge(vertex, next) == EdgeKind::Free
            && !cuts[..found].contains(&(at, vertex, next))
        {
            cuts[found] = (at, vertex, next);
            found += 1;
        }
        if found == 4 {
            break;
        }
        for _ in 0..random.usize(1..=walk_steps) {
            let choice = random.usize(..=candidates[vertex].len());
            vertex = candidates[vertex]
                .get(choice)
                .map_or_else(|| ring.beside(ring.position(vertex), true), |entry| entry.0);
        }
    }
    if found < 4 {
        return 0;
    }
    cuts.sort_unstable();
    let [(_, a, b0), (_, b1, c0), (_, c1, d0), (_, d1, e)] = cuts;
    for exchange in [[a, b0, e, d1], [a, d1, c1, d0], [d1, c1, b1, c0], [c1, b1, e, b0]] {
        ring.try_exchange(exchange);
    }
    let total = |edges: [(usize, usize); 4]| {
        edges.iter().map(|&(u, v)| i128::from(weights.get(u, v))).sum::<i128>()
    };
    let gain = total([(a, b0), (b1, c0), (c1, d0), (d1, e)])
        - total([(a, d0), (d1, c0), (c1, b0), (b1, e)]);
    search.keep_tries();
    gain
}
