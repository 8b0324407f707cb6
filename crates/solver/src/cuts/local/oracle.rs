//! The cheapest closed walk through the atoms under given costs.

use tourbound_model::WeightedEdge;

use super::{MOST_ATOMS, Table};

/// The cost between atoms that no path joins.
const FAR: f32 = 1e6;

/// The shortest paths between atoms.
pub(super) struct Closure {
    pub atoms: usize,
    pub costs: Table<f32>,
    /// The first edge of each path, and the atom that it leads to.
    first: Table<(u8, u8)>,
}

impl Closure {
    pub fn new(
        atoms: usize,
        edges: &[WeightedEdge],
        edge_costs: &[f64],
        is_directed: bool,
    ) -> Self {
        let mut costs = [[FAR; MOST_ATOMS]; MOST_ATOMS];
        let mut first = [[(0, 0); MOST_ATOMS]; MOST_ATOMS];
        for atom in 0..atoms {
            costs[atom][atom] = 0.0;
        }
        for (number, (edge, &cost)) in edges.iter().zip(edge_costs).enumerate() {
            for (u, v) in [(edge.u, edge.v), (edge.v, edge.u)].into_iter().take(if is_directed {
                1
            } else {
                2
            }) {
                costs[u][v] = cost as f32;
                first[u][v] = (number as u8, v as u8);
            }
        }
        for via in 0..atoms {
            for (u, v) in (0..atoms).flat_map(|u| (0..atoms).map(move |v| (u, v))) {
                if costs[u][via] + costs[via][v] < costs[u][v] - 1e-5 {
                    costs[u][v] = costs[u][via] + costs[via][v];
                    first[u][v] = first[u][via];
                }
            }
        }
        Self { atoms, costs, first }
    }

    /// By cheapest insertion, which mostly finds a walk that is too cheap, if there is one.
    pub fn good_tour(&self) -> (f32, Vec<usize>) {
        let mut tour = vec![self.atoms - 1];
        let mut total = 0.0;
        let mut insert = |tour: &mut Vec<usize>, atom: usize, removed: f32| {
            let extra = |at: usize| {
                let u = tour[at];
                let v = tour[(at + 1) % tour.len()];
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
            let u = tour[at - 1];
            let v = tour[(at + 1) % tour.len()];
            tour.remove(at);
            insert(&mut tour, atom, self.costs[u][atom] + self.costs[atom][v] - self.costs[u][v]);
        }
        (total, tour)
    }

    /// How often the walk of a tour uses each edge.
    pub fn walk(&self, tour: &[usize], edges: usize) -> Vec<(u32, f32)> {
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

/// The exact method of Bellman (1962) and of Held and Karp (1962).
#[derive(Default)]
pub(super) struct Oracle {
    /// At each set of atoms, and each last atom: the cheapest path from home through that set.
    paths: Vec<[f32; MOST_ATOMS]>,
    pub work: u64,
}

impl Oracle {
    /// By dynamic programming, from the last atom.
    fn fill(&mut self, home: usize, costs: &Table<f32>) {
        self.paths.resize(1 << home, [0.0; MOST_ATOMS]);
        self.paths[0] = costs[home];
        for visited in 1..1usize << home {
            let mut best = [FAR; MOST_ATOMS];
            let mut rest = visited;
            while rest != 0 {
                let last = rest.trailing_zeros() as usize % MOST_ATOMS;
                let so_far = self.paths[visited ^ 1 << last][last];
                best = std::array::from_fn(|next| {
                    if so_far + costs[last][next] < best[next] {
                        so_far + costs[last][next]
                    } else {
                        best[next]
                    }
                });
                rest &= rest - 1;
            }
            self.paths[visited] = best;
        }
        self.work += (home << home) as u64;
    }

    /// For each other atom: the cheapest path from `start` through all the atoms that ends there.
    pub fn cheapest_paths(
        &mut self,
        start: usize,
        atoms: usize,
        costs: &Table<f32>,
    ) -> [f32; MOST_ATOMS] {
        let home = atoms - 1;
        let mut swapped = *costs;
        swapped.swap(start, home);
        for row in &mut swapped {
            row.swap(start, home);
        }
        self.fill(home, &swapped);
        let mut lengths = [FAR; MOST_ATOMS];
        for last in 0..home {
            lengths[last] = self.paths[((1 << home) - 1) ^ 1 << last][last];
        }
        lengths.swap(start, home);
        lengths
    }

    pub fn cheapest_tour(&mut self, closure: &Closure) -> (f32, Vec<usize>) {
        let home = closure.atoms - 1;
        let costs = &closure.costs;
        self.fill(home, costs);
        let mut tour = vec![home];
        let mut visited = (1usize << home) - 1;
        let total = self.paths[visited][home];
        while visited != 0 {
            let via = |last: usize| {
                self.paths[visited ^ 1 << last][last] + costs[last][tour[tour.len() - 1]]
            };
            let last = (0..home)
                .filter(|last| visited >> last & 1 == 1)
                .min_by(|&a, &b| via(a).total_cmp(&via(b)))
                .unwrap_or(0);
            tour.push(last);
            visited ^= 1 << last;
        }
        tour.reverse();
        (total, tour)
    }
}
