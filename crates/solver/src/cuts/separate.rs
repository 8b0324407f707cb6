//! One round of separation: which searches run, and which of their cuts are worth a row.

use std::sync::{Arc, RwLock};

use fastrand::Rng;
use rustc_hash::FxHashSet;
use tourbound_control::{Budget, Worked};

use super::blossoms::blossoms;
use super::local::{LocalCuts, atom_edges, chunk};
use super::patches::domino_parity_cuts;
use super::pool::Pool;
use super::sets::{intervals, smaller_side};
use super::shrinking::{Shrinking, Shrunk};
use super::star::Star;
use super::subtours::{violated_prefixes, violated_sets};
use super::support::Support;
use super::tighten::{MOST_HANDLES, Tightened, Tightener};
use super::{Cut, EPSILON};

const LEAST_VIOLATION: f64 = 2e-3;
/// A blossom with this much slack may yet be tightened into a violated comb, and a comb into a star.
const BLOSSOM_MARGIN: f64 = 0.1;
const COMB_MARGIN: f64 = 0.15;
const TIGHTENING_WORK_A_VERTEX: usize = 30_000;
const CHUNK_VERTICES: usize = 9;
/// Local cuts are dear, so they get one part in this many of the work.
const LOCAL_PARTS: usize = 4;

/// How hard to look. Each level includes those before it.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(crate) enum Effort {
    Subtours,
    /// Combs, stars and domino-parity cuts.
    Combs,
    LocalCuts,
}

pub(crate) struct Separator<'a> {
    pool: &'a RwLock<Pool>,
    /// The vertices by their distance from an outermost one.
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
        let vertices = support.vertices();
        self.work += 400 * vertices;
        let subtour = |set: Vec<usize>| {
            smaller_side(&intervals(set.into_iter().map(|vertex| vertex as u32)), vertices).into_owned()
        };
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
            let coarser = self.coarser(&shrunk);
            let mut found = self.pooled(support);
            found.extend(self.stars(support, [&shrunk, &coarser], tight, budget));
            found.extend(self.dominoes(support, &coarser, budget));
            if effort >= Effort::LocalCuts {
                found.extend(self.local_cuts(support, &coarser, budget));
            }
            cuts.extend(select(found, 30 + vertices / 8));
        }
        cuts
    }

    fn pooled(&mut self, support: &Support) -> Found {
        let pool = self.pool.read().expect("no holder of the lock panics");
        self.work += pool.work;
        let mut found = Found::new();
        pool.search(support, -LEAST_VIOLATION, |cut, slack| found.push((cut.clone(), merit(cut, slack))));
        found
    }

    /// Tightens the blossoms of each graph and the tight cuts, and gives each further handles while that gains.
    fn stars(&mut self, support: &Support, graphs: [&Shrunk; 2], tight: &[Arc<Cut>], budget: &Budget) -> Found {
        let mut starts: Vec<Star> = tight.iter().filter_map(|cut| Star::of(cut)).collect();
        for shrunk in graphs.into_iter().take_while(|_| !budget.is_spent()) {
            let Worked { found: combs, work } = blossoms(shrunk, BLOSSOM_MARGIN);
            starts.extend(combs);
            self.work += work;
        }
        let mut found = Found::new();
        let mut tightener = Tightener::new(&support.adjacency);
        // Large stars are dear to search, so the small ones go first, in a blurred order.
        starts.sort_by_cached_key(|star| (star.size() as f64 / (1e-3 + self.random.f64())) as usize);
        for start in &starts {
            if budget.is_spent() || tightener.work > TIGHTENING_WORK_A_VERTEX * support.vertices() {
                break;
            }
            let mut next = tightener.tighten(start, COMB_MARGIN);
            while let Some(Tightened { star, slack }) = next.take() {
                if star.handles.len() < MOST_HANDLES {
                    let (handle, is_outwards) = (self.random.usize(..star.handles.len()), self.random.bool());
                    next = tightener.deepen(&star, handle, is_outwards, slack.min(0.1) - LEAST_VIOLATION);
                }
                if slack < -LEAST_VIOLATION {
                    let cut = star.into_cut(support.vertices());
                    let merit = merit(&cut, slack);
                    found.push((Arc::new(cut), merit));
                }
            }
        }
        self.work += tightener.work;
        found
    }

    /// Merges tight sets, so that an edge stands for a larger tooth. No violated subtour cut is lost by it.
    fn coarser(&mut self, shrunk: &Shrunk) -> Shrunk {
        let (mut shrinking, random) = (Shrinking::new(&shrunk.graph), &mut self.random);
        let mut pending: Vec<usize> = (0..shrunk.graph.vertices()).collect();
        random.shuffle(&mut pending);
        let mut left = shrunk.graph.vertices();
        shrinking.merge_ones(pending, |graph, u, v| {
            let is_merged = left > 6 && graph.most_shared(u, v) > 1.0 - EPSILON;
            left -= usize::from(is_merged);
            is_merged
        });
        self.work += 500 * shrunk.graph.vertices();
        Shrunk::new(&shrinking, Some(shrunk))
    }

    fn dominoes(&mut self, support: &Support, shrunk: &Shrunk, budget: &Budget) -> Found {
        let Worked { found: cuts, work } = domino_parity_cuts(shrunk, &mut self.random, budget);
        let (mut tightener, mut found) = (Tightener::new(&support.adjacency), Found::new());
        for cut in cuts {
            let (cut, slack) = match Star::of(&cut).and_then(|comb| tightener.tighten(&comb, 0.0)) {
                Some(Tightened { star: comb, slack }) => (comb.into_cut(support.vertices()), slack),
                None => (cut.clone(), support.slack(&cut)),
            };
            if slack < -LEAST_VIOLATION {
                let merit = merit(&cut, slack);
                found.push((Arc::new(cut), merit));
            }
        }
        self.work += work + tightener.work;
        found
    }

    fn local_cuts(&mut self, support: &Support, shrunk: &Shrunk, budget: &Budget) -> Found {
        let mut found = Found::new();
        let (vertices, work_before) = (shrunk.graph.vertices(), self.local.work);
        let mut centres: Vec<usize> = (0..vertices).collect();
        self.random.shuffle(&mut centres);
        let mut is_covered = vec![false; vertices];
        for centre in centres.into_iter().take_while(|_| !budget.is_spent()) {
            if self.local.work * LOCAL_PARTS > self.work {
                break;
            } else if is_covered[centre] {
                continue;
            }
            let chunk = chunk(shrunk, centre, CHUNK_VERTICES.min(vertices - 1));
            let edges = atom_edges(shrunk, &chunk);
            let key = edges.iter().fold(0u64, |key, edge| {
                (key ^ ((edge.u * 16 + edge.v) as u64) << 32 ^ (edge.value * 1e4).round() as u64)
                    .wrapping_mul(0x9E37_79B9_7F4A_7C15)
                    .rotate_left(23)
            });
            if chunk.len() < 5 || edges.iter().all(|edge| edge.v < chunk.len()) || self.tried.contains(&key) {
                continue;
            }
            for arc in shrunk.graph.of(centre).iter() {
                is_covered[arc.0 as usize] = true;
            }
            match self.local.separate(shrunk, &chunk, &edges, budget) {
                Some(cut) => {
                    let slack = support.slack(&cut);
                    let merit = merit(&cut, slack);
                    if slack < -LEAST_VIOLATION {
                        found.push((Arc::new(cut), merit));
                    }
                }
                None => drop(self.tried.insert(key)),
            }
        }
        self.work += self.local.work - work_before;
        found
    }
}

/// About the distance of the point from the cut.
fn merit(cut: &Cut, slack: f64) -> f64 {
    let size: usize = cut.terms().map(|term| tourbound_check::proof::size(term.1)).sum();
    let sets = cut.terms().filter(|(_, set)| tourbound_check::proof::size(set) > 1);
    -slack
        / sets.map(|(factor, _)| f64::from(factor).powi(2)).sum::<f64>().max(1.0).sqrt()
        / libm::pow(size as f64, 0.2)
}

/// The best cuts, without repeats.
fn select(mut found: Found, most: usize) -> impl Iterator<Item = Arc<Cut>> {
    found.sort_by(|a, b| b.1.total_cmp(&a.1));
    let mut known = FxHashSet::default();
    found.into_iter().map(|cut| cut.0).filter(move |cut| known.insert(cut.clone())).take(most)
}
