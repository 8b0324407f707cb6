//! Local cuts, after Applegate, Bixby, Chvátal and Cook: shrink the point to a few atoms, and
//! find an inequality of any shape that parts it from the closed walks through them.
//!
//! Costs c ≥ 0 on the shrunk edges are chosen to make the point cheapest while every walk costs at
//! least 1. Walks are added as they are found too cheap. If the point then costs less, c is a cut.

use tourbound_control::Budget;
use tourbound_lp::{Lp, LpIndex, LpStatus, SolveLimits, SparseVector};
use tourbound_model::WeightedEdge;

use super::Cut;
use super::sets::{intervals, smaller_side};
use super::shrinking::Shrunk;

/// The most atoms, that of all the other vertices included.
pub(super) const MOST_ATOMS: usize = 16;
const LARGEST_COEFFICIENT: f64 = 24.0;
const FAR: f32 = 1e6;

type Table<T> = [[T; MOST_ATOMS]; MOST_ATOMS];

/// The `count` vertices that are closest around one.
pub(super) fn chunk(shrunk: &Shrunk, centre: usize, count: usize) -> Vec<u32> {
    let (mut chunk, mut around) = (Vec::new(), vec![(centre as u32, 0.0)]);
    while chunk.len() < count
        && let Some(at) = (0..around.len()).max_by(|&a, &b| f64::total_cmp(&around[a].1, &around[b].1))
    {
        let vertex = around.swap_remove(at).0;
        chunk.push(vertex);
        // Any edge counts for much, so that the chunk closes its cycles and stays round.
        let closeness = 0.9f64.powi(chunk.len() as i32);
        for &(other, value) in shrunk.graph.of(vertex as usize).iter().filter(|arc| !chunk.contains(&arc.0)) {
            match around.iter_mut().find(|entry| entry.0 == other) {
                Some(entry) => entry.1 += closeness * (0.5 + value),
                None => around.push((other, closeness * (0.5 + value))),
            }
        }
    }
    chunk.sort_unstable();
    chunk
}

/// The point on the vertices of a chunk, and on one more for all the rest.
pub(super) fn atom_edges(shrunk: &Shrunk, chunk: &[u32]) -> Vec<WeightedEdge> {
    let mut edges = Vec::new();
    for (u, &vertex) in chunk.iter().enumerate() {
        let mut outwards = 0.0;
        for &(other, value) in shrunk.graph.of(vertex as usize) {
            match chunk.binary_search(&other) {
                Ok(v) => edges.extend((u < v).then_some(WeightedEdge::new(u, v, value))),
                Err(_) => outwards += value,
            }
        }
        if outwards > 0.0 {
            edges.push(WeightedEdge::new(u, chunk.len(), outwards));
        }
    }
    edges
}

#[derive(Default)]
pub(super) struct LocalCuts {
    /// At each set of atoms, and each last atom: the cheapest path from home through that set.
    paths: Vec<[f32; MOST_ATOMS]>,
    pub work: usize,
}

impl LocalCuts {
    /// A violated cut on these atoms, if they have one with small coefficients.
    pub fn separate(&mut self, shrunk: &Shrunk, chunk: &[u32], edges: &[WeightedEdge], budget: &Budget) -> Option<Cut> {
        let atoms = chunk.len() + 1;
        let costs = whole_numbers(&self.cheapest_costs(atoms, edges, budget)?)?;
        let closure = Closure::new(atoms, edges, &costs);
        let bound = self.cheapest_tour(&closure).0 as i32;

        // x(p:q) = (d(p) + d(q) - d(p ∪ q)) / 2. Taking the pairs with home as the base leaves few terms.
        let (home, cost) = (chunk.len(), |p: usize, q: usize| closure.costs[p][q] as i16);
        let vertices = shrunk.members.iter().map(Vec::len).sum();
        let set = |atoms: &[usize]| {
            let members = atoms.iter().flat_map(|&atom| &shrunk.members[chunk[atom] as usize]).copied();
            smaller_side(&intervals(members), vertices).into_owned()
        };
        let mut saving = [[0; MOST_ATOMS]; MOST_ATOMS];
        let mut own: Vec<i16> = (0..home).map(|p| 2 * cost(p, home)).collect();
        for p in 0..home {
            for q in (0..home).filter(|&q| q != p) {
                saving[p][q] = cost(p, home) + cost(q, home) - cost(p, q);
            }
        }
        let mut terms = Vec::new();
        // A set's d takes 2 off the cost of each pair inside it, so the savings are peeled off clique by clique.
        while let Some(clique) = largest_clique(&saving, home) {
            let pairs = || clique.iter().flat_map(|&p| clique.iter().filter(move |&&q| q != p).map(move |&q| (p, q)));
            let factor = pairs().map(|(p, q)| saving[p][q]).min()?;
            for (p, q) in pairs() {
                saving[p][q] -= factor;
            }
            for &p in clique.iter() {
                own[p] -= factor;
            }
            terms.push((factor, set(&clique)));
        }
        terms.extend((0..home).filter(|&p| own[p] != 0).map(|p| (own[p], set(&[p]))));
        terms.sort_unstable();
        Some(Cut::Small { terms, bound: 2 * bound })
    }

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
        self.work += 20_000 + 40 * walks.steps + 1000 * walks.found.len();
        for entries in walks.found {
            lp.add_row(SparseVector { lower: needed, upper: f64::INFINITY, entries });
        }
        let limits = SolveLimits { cutoff: needed * (1.0 - 1e-3), pivots: 1000, budget };
        for _ in 0..100 {
            self.work += 15_000;
            if lp.solve(&limits) != LpStatus::Optimal {
                return None;
            }
            let costs: Vec<f64> = (0..edges.len()).map(|edge| lp.value(LpIndex::Column(edge)).max(0.0)).collect();
            let closure = Closure::new(atoms, edges, &costs);
            let cheap = |&(cost, _): &(f32, Vec<usize>)| f64::from(cost) < needed * (1.0 - 1e-5);
            let Some((_, tour)) =
                Some(closure.good_tour()).filter(cheap).or_else(|| Some(self.cheapest_tour(&closure)).filter(cheap))
            else {
                return Some(costs);
            };
            lp.add_row(SparseVector { lower: needed, upper: f64::INFINITY, entries: closure.walk(&tour, edges.len()) });
        }
        None
    }

    /// By dynamic programming, from the last atom.
    fn cheapest_tour(&mut self, closure: &Closure) -> (f32, Vec<usize>) {
        let (home, costs) = (closure.atoms - 1, &closure.costs);
        self.paths.resize(1 << home, [0.0; MOST_ATOMS]);
        self.paths[0] = costs[home];
        for visited in 1..1usize << home {
            let (mut best, mut rest) = ([FAR; MOST_ATOMS], visited);
            while rest != 0 {
                let last = rest.trailing_zeros() as usize % MOST_ATOMS;
                let so_far = self.paths[visited ^ 1 << last][last];
                best = std::array::from_fn(|next| {
                    if so_far + costs[last][next] < best[next] { so_far + costs[last][next] } else { best[next] }
                });
                rest &= rest - 1;
            }
            self.paths[visited] = best;
        }
        self.work += home << home;
        let (mut tour, mut visited) = (vec![home], (1usize << home) - 1);
        let total = self.paths[visited][home];
        while visited != 0 {
            let via = |last: usize| self.paths[visited ^ 1 << last][last] + costs[last][tour[tour.len() - 1]];
            let last = (0..home)
                .filter(|last| visited >> last & 1 == 1)
                .min_by(|&a, &b| via(a).total_cmp(&via(b)))
                .unwrap_or(0);
            tour.push(last);
            visited ^= 1 << last;
        }
        (total, tour)
    }
}

/// The walks that pass once through each atom but the last, and over every edge of value 1 between those.
struct TightWalks<'a> {
    edges: &'a [WeightedEdge],
    home: usize,
    /// The number of each atom's last edge, and how many of its two are still to be chosen.
    last_edge: [usize; MOST_ATOMS],
    lacking: [u8; MOST_ATOMS],
    /// For the end of a path, its other end.
    other_end: [usize; MOST_ATOMS],
    chosen: Vec<(u32, f32)>,
    found: Vec<Vec<(u32, f32)>>,
    steps: usize,
}

impl<'a> TightWalks<'a> {
    const MOST: usize = 400;

    fn new(atoms: usize, edges: &'a [WeightedEdge]) -> Self {
        let mut last_edge = [0; MOST_ATOMS];
        for (at, edge) in edges.iter().enumerate() {
            [last_edge[edge.u], last_edge[edge.v]] = [at; 2];
        }
        let (lacking, other_end) = ([2; MOST_ATOMS], std::array::from_fn(|atom| atom));
        Self { edges, home: atoms - 1, last_edge, lacking, other_end, chosen: Vec::new(), found: Vec::new(), steps: 0 }
    }

    /// Tries each number of uses of an edge, and goes on to the next.
    fn extend(&mut self, at: usize) {
        self.steps += 1;
        let Some(&WeightedEdge { u, v, value }) = self.edges.get(at) else {
            return self.found.push(self.chosen.clone());
        };
        let (is_inner, before) = (v != self.home, (self.lacking, self.other_end));
        let most =
            if is_inner { u8::from(self.other_end[u] != v).min(self.lacking[v]) } else { 2 }.min(self.lacking[u]);
        for uses in u8::from(is_inner && value > 1.0 - super::EPSILON)..=most {
            self.lacking[u] -= uses;
            if is_inner && uses > 0 {
                let (first, second) = (self.other_end[u], self.other_end[v]);
                (self.other_end[first], self.other_end[second], self.lacking[v]) = (second, first, self.lacking[v] - 1);
            }
            let is_stuck = |atom: usize| atom != self.home && self.last_edge[atom] == at && self.lacking[atom] > 0;
            if !is_stuck(u) && !is_stuck(v) && self.found.len() < Self::MOST {
                if uses > 0 {
                    self.chosen.push((at as u32, uses.into()));
                }
                self.extend(at + 1);
                self.chosen.pop_if(|last| last.0 as usize == at);
            }
            (self.lacking, self.other_end) = before;
        }
    }
}

/// The shortest paths between atoms.
struct Closure {
    atoms: usize,
    costs: Table<f32>,
    /// The first edge of each path, and the atom that it leads to.
    first: Table<(u8, u8)>,
}

impl Closure {
    fn new(atoms: usize, edges: &[WeightedEdge], edge_costs: &[f64]) -> Self {
        let (mut costs, mut first) = ([[FAR; MOST_ATOMS]; MOST_ATOMS], [[(0, 0); MOST_ATOMS]; MOST_ATOMS]);
        for atom in 0..atoms {
            costs[atom][atom] = 0.0;
        }
        for (number, (edge, &cost)) in edges.iter().zip(edge_costs).enumerate() {
            for (u, v) in [(edge.u, edge.v), (edge.v, edge.u)] {
                (costs[u][v], first[u][v]) = (cost as f32, (number as u8, v as u8));
            }
        }
        for via in 0..atoms {
            for (u, v) in (0..atoms).flat_map(|u| (0..atoms).map(move |v| (u, v))) {
                if costs[u][via] + costs[via][v] < costs[u][v] - 1e-5 {
                    (costs[u][v], first[u][v]) = (costs[u][via] + costs[via][v], first[u][via]);
                }
            }
        }
        Self { atoms, costs, first }
    }

    /// By cheapest insertion, which mostly finds a walk that is too cheap, if there is one.
    fn good_tour(&self) -> (f32, Vec<usize>) {
        let (mut tour, mut total) = (vec![self.atoms - 1], 0.0);
        let mut insert = |tour: &mut Vec<usize>, atom: usize, removed: f32| {
            let extra = |at: usize| {
                let (u, v) = (tour[at], tour[(at + 1) % tour.len()]);
                self.costs[u][atom] + self.costs[atom][v] - self.costs[u][v]
            };
            let at = (0..tour.len()).min_by(|&a, &b| extra(a).total_cmp(&extra(b))).unwrap_or(0);
            total += extra(at) - removed;
            tour.insert(at + 1, atom);
        };
        for atom in 0..self.atoms - 1 {
            insert(&mut tour, atom, 0.0);
        }
        for atom in 0..self.atoms - 1 {
            let at = tour.iter().position(|&other| other == atom).unwrap_or(1);
            let (u, v) = (tour[at - 1], tour[(at + 1) % tour.len()]);
            tour.remove(at);
            insert(&mut tour, atom, self.costs[u][atom] + self.costs[atom][v] - self.costs[u][v]);
        }
        (total, tour)
    }

    /// How often the walk of a tour uses each edge.
    fn walk(&self, tour: &[usize], edges: usize) -> Vec<(u32, f32)> {
        let mut uses = vec![0.0; edges];
        for (mut at, to) in (0..tour.len()).map(|leg| (tour[leg], tour[(leg + 1) % tour.len()])) {
            for _ in 0..self.atoms {
                if at != to {
                    uses[usize::from(self.first[at][to].0)] += 1.0;
                    at = self.first[at][to].1.into();
                }
            }
        }
        (0..).zip(uses).filter(|entry| entry.1 > 0.0).collect()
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

/// Greedily, a large set of atoms whose pairs all have a saving left.
fn largest_clique(saving: &Table<i16>, atoms: usize) -> Option<Vec<usize>> {
    let grown = |first: usize| {
        (0..atoms).fold(vec![first], |mut clique, atom| {
            if clique.iter().all(|&member| saving[member][atom] > 0) {
                clique.push(atom);
            }
            clique
        })
    };
    (0..atoms).map(grown).filter(|clique| clique.len() > 1).max_by_key(Vec::len)
}
