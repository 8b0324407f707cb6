//! One round of separation: which searches run, and which of their cuts are worth a row.

use std::sync::{Arc, RwLock};

use fastrand::Rng;
use rustc_hash::FxHashSet;

use super::blossoms::blossoms;
use super::local::{LocalCuts, atom_edges, chunk};
use super::patches::domino_parity_cuts;
use super::pool::Pool;
use super::sets::{intervals, smaller_side};
use super::shrinking::{Shrinking, Shrunk};
use super::star::Star;
use super::subtours::{violated_prefixes, violated_sets};
use super::support::Support;
use super::tighten::{MOST_HANDLES, Tightener};
use super::{Cut, EPSILON};
use crate::control::{Budget, knob};

const LEAST_VIOLATION: f64 = 2e-3;

/// How hard to look. Each level includes those before it.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(crate) enum Effort {
    Subtours,
    Combs,
    Dominoes,
    LocalCuts,
}

pub(crate) struct Separator<'a> {
    pool: &'a RwLock<Pool>,
    /// The nodes by their distance from an outermost one.
    sweep: &'a [usize],
    random: Rng,
    local: LocalCuts,
    /// The shrunk points that have had their local cut sought.
    tried: FxHashSet<u64>,
    /// A reproducible measure of the time spent, in about nanoseconds.
    pub work: usize,
}

/// Cuts, each with its violation for its size.
type Found = Vec<(Arc<Cut>, f64)>;

impl<'a> Separator<'a> {
    pub fn new(pool: &'a RwLock<Pool>, sweep: &'a [usize], seed: u64) -> Self {
        Self {
            pool,
            sweep,
            random: Rng::with_seed(seed),
            local: LocalCuts::default(),
            tried: FxHashSet::default(),
            work: 0,
        }
    }

    /// Cuts that the point violates, and none only if it violates no subtour cut. `tight` are the
    /// cuts that hold it where it is. For `room`, see [`violated_sets`].
    pub fn separate(
        &mut self,
        support: &Support,
        tight: &[Arc<Cut>],
        effort: Effort,
        room: usize,
        budget: &Budget,
    ) -> Vec<Arc<Cut>> {
        let nodes = support.nodes();
        self.work += 400 * nodes;
        let subtour =
            |set: Vec<usize>| smaller_side(&intervals(set.into_iter().map(|node| node as u32)), nodes).into_owned();
        let mut sets: Vec<_> = violated_sets(support, EPSILON, room, budget)
            .into_iter()
            .chain(violated_prefixes(support, self.sweep, room))
            .map(subtour)
            .collect();
        sets.sort_unstable();
        sets.dedup();
        let mut cuts: Vec<Arc<Cut>> = sets.into_iter().map(|set| Arc::new(Cut::Subtour(set))).collect();
        if effort >= Effort::Combs && !budget.is_spent() {
            let shrunk = Shrunk::without_paths(&support.adjacency);
            let mut found = self.combs(support, &shrunk, tight, effort >= Effort::Dominoes, budget);
            if effort >= Effort::Dominoes {
                found.extend(self.dominoes(support, &shrunk, budget));
            }
            if effort >= Effort::LocalCuts {
                found.extend(self.local_cuts(support, &shrunk, budget));
            }
            cuts.extend(select(found, knob("MOST", 30.0) as usize + nodes / knob("MOSTD", 8.0) as usize));
        }
        cuts
    }

    fn combs(
        &mut self,
        support: &Support,
        shrunk: &Shrunk,
        tight: &[Arc<Cut>],
        is_deep: bool,
        budget: &Budget,
    ) -> Found {
        let pool = self.pool.read().expect("no holder of the lock panics");
        let (mut found, mut near): (Found, Found) =
            pool.search(support, knob("POOLM", 0.3)).into_iter().partition(|cut| cut.1 < -LEAST_VIOLATION);
        self.work += pool.work;
        drop(pool);
        found.iter_mut().for_each(|(cut, slack)| *slack = merit(cut, *slack));

        self.random.shuffle(&mut near);
        near.truncate(knob("NEAR", 50.0) as usize + support.nodes() / 10);
        let mut starts: Vec<Star> =
            tight.iter().chain(near.iter().map(|cut| &cut.0)).filter_map(|cut| Star::of(cut)).collect();
        for level in (0..(if is_deep { knob("DLEVELS", 3.0) } else { knob("LEVELS", 3.0) }) as usize)
            .take_while(|_| !budget.is_spent())
        {
            let coarser = (level > 0).then(|| self.coarser(shrunk, level));
            let (combs, work) = blossoms(coarser.as_ref().unwrap_or(shrunk), knob("BM", 0.1));
            starts.extend(combs);
            self.work += work;
        }
        let mut tightener = Tightener::new(&support.adjacency);
        // Large stars are dear to search, so the small ones go first, in a blurred order.
        starts.sort_by_cached_key(|star| (star.size() as f64 / (1e-3 + self.random.f64())) as usize);
        for start in &starts {
            if budget.is_spent() || tightener.work > (knob("TWORK", 30.0) * 1000.0) as usize * support.nodes() {
                break;
            }
            let mut next = tightener.tighten(start, knob("DEEPM", 0.3));
            while let Some((star, slack)) = next.take() {
                if star.handles.len() < MOST_HANDLES.min(knob("HANDLES", 7.0) as usize)
                    && self.random.f64() < knob("DEEP", 1.0)
                {
                    let (handle, is_outwards) = (self.random.usize(..star.handles.len()), self.random.bool());
                    next = tightener.deepen(&star, handle, is_outwards, slack.min(0.1) - LEAST_VIOLATION);
                }
                if slack < -LEAST_VIOLATION {
                    let cut = star.into_cut(support.nodes());
                    let merit = merit(&cut, slack);
                    found.push((Arc::new(cut), merit));
                }
            }
        }
        self.work += tightener.work;
        found
    }

    /// Merges tight sets, so that an edge stands for a larger tooth. Level 1 makes only the merges that are safe.
    fn coarser(&mut self, shrunk: &Shrunk, level: usize) -> Shrunk {
        let (mut shrinking, random) = (Shrinking::new(&shrunk.graph), &mut self.random);
        let mut pending: Vec<usize> = (0..shrunk.graph.nodes()).collect();
        random.shuffle(&mut pending);
        let mut left = shrunk.graph.nodes();
        if level > 1 {
            let (chance, slack) = (random.f64() * knob("CH", 0.5), random.f64() * knob("SL", 0.3));
            for &u in &pending {
                let is_tight = |&&(v, value): &&(u32, f64)| {
                    shrinking.degree[u] + shrinking.degree[v as usize] - 2.0 * value < 2.0 + slack
                };
                if let Some(&(v, _)) = shrinking.neighbours[u].iter().find(is_tight).filter(|_| random.f64() < chance) {
                    shrinking.merge(u, v as usize);
                    left -= 1;
                }
            }
        }
        shrinking.merge_ones(pending, |graph, u, v| {
            let is_merged = left > 6 && graph.most_shared(u, v) > 1.0 - EPSILON;
            left -= usize::from(is_merged);
            is_merged
        });
        self.work += 500 * shrunk.graph.nodes();
        Shrunk::new(&shrinking, Some(shrunk))
    }

    fn dominoes(&mut self, support: &Support, shrunk: &Shrunk, budget: &Budget) -> Found {
        let shrunk = self.coarser(shrunk, 1);
        let (cuts, work) = domino_parity_cuts(&shrunk, &mut self.random, budget);
        let (mut tightener, mut found) = (Tightener::new(&support.adjacency), Found::new());
        for cut in cuts {
            let (cut, slack) = match Star::of(&cut).and_then(|comb| tightener.tighten(&comb, 0.0)) {
                Some((comb, slack)) => (comb.into_cut(support.nodes()), slack),
                None => (cut.clone(), support.slack(&cut)),
            };
            found.extend((slack < -LEAST_VIOLATION).then(|| merit(&cut, slack)).map(|merit| (Arc::new(cut), merit)));
        }
        self.work += work + tightener.work;
        found
    }

    fn local_cuts(&mut self, support: &Support, shrunk: &Shrunk, budget: &Budget) -> Found {
        let level = if self.random.bool() { 1 } else { 2 };
        let (shrunk, mut found) = (self.coarser(shrunk, level), Found::new());
        let nodes = shrunk.graph.nodes();
        let mut centres: Vec<usize> = (0..nodes).collect();
        self.random.shuffle(&mut centres);
        let mut is_covered = vec![false; nodes];
        for centre in centres.into_iter().take_while(|_| !budget.is_spent()) {
            if is_covered[centre] {
                continue;
            }
            let chunk = chunk(&shrunk, centre, (knob("CHUNK", 11.0) as usize).min(nodes - 1));
            let edges = atom_edges(&shrunk, &chunk);
            let key = edges.iter().fold(0u64, |key, edge| {
                (key ^ ((edge.u * 16 + edge.v) as u64) << 32 ^ (edge.value * 1e4).round() as u64)
                    .wrapping_mul(0x9E37_79B9_7F4A_7C15)
                    .rotate_left(23)
            });
            if chunk.len() < 5 || edges.iter().all(|edge| edge.v < chunk.len()) || self.tried.contains(&key) {
                continue;
            }
            shrunk.graph.of(centre).iter().for_each(|arc| is_covered[arc.0 as usize] = true);
            match self.local.separate(&shrunk, &chunk, &edges, budget) {
                Some(cut) => {
                    let slack = support.slack(&cut);
                    let merit = merit(&cut, slack);
                    found.extend((slack < -LEAST_VIOLATION).then(|| (Arc::new(cut), merit)));
                }
                None => drop(self.tried.insert(key)),
            }
        }
        self.work += std::mem::take(&mut self.local.work);
        found
    }
}

/// About the distance of the point from the cut.
fn merit(cut: &Cut, slack: f64) -> f64 {
    let size: usize = cut.terms().map(|term| crate::proof::size(term.1)).sum();
    let sets = cut.terms().filter(|(_, set)| crate::proof::size(set) > 1);
    -slack
        / sets.map(|(factor, _)| f64::from(factor).powi(2)).sum::<f64>().max(1.0).powf(knob("MP", 0.5))
        / (size as f64).powf(knob("MS", 0.0))
}

/// The best cuts, without repeats.
fn select(mut found: Found, most: usize) -> impl Iterator<Item = Arc<Cut>> {
    found.sort_by(|a, b| b.1.total_cmp(&a.1));
    let mut known = FxHashSet::default();
    found.into_iter().map(|cut| cut.0).filter(move |cut| known.insert(cut.clone())).take(most)
}
