//! The walks that a point could be made of, as the first rows of the LP that seeks a local cut.

use tourbound_control::Worked;
use tourbound_model::WeightedEdge;

use super::MOST_ATOMS;
use crate::cuts::EPSILON;

/// More rows slow the LP by more than the oracle's calls that they save.
const MOST_WALKS: usize = 400;

/// Each edge that is used, and how often.
type Walk = Vec<(u32, f32)>;

pub(super) fn tight_walks(
    atoms: usize,
    edges: &[WeightedEdge],
    is_directed: bool,
) -> Worked<Vec<Walk>> {
    let (found, steps) = if is_directed {
        let mut walks = DirectedWalks::new(atoms, edges);
        walks.extend(0, 0);
        (walks.found, walks.steps)
    } else {
        let mut walks = TightWalks::new(atoms, edges);
        walks.extend(0);
        (walks.found, walks.steps)
    };
    Worked { found, work: (40 * steps) as u64 }
}

/// The walks that pass once through each atom but the last,
/// and over every edge of value 1 between those.
struct TightWalks<'a> {
    edges: &'a [WeightedEdge],
    home: usize,
    /// The number of each atom's last edge, and how many of its two are still to be chosen.
    last_edge: [usize; MOST_ATOMS],
    lacking: [u8; MOST_ATOMS],
    /// For the end of a path, its other end.
    other_end: [usize; MOST_ATOMS],
    chosen: Walk,
    found: Vec<Walk>,
    steps: usize,
}

impl<'a> TightWalks<'a> {
    fn new(atoms: usize, edges: &'a [WeightedEdge]) -> Self {
        let mut last_edge = [0; MOST_ATOMS];
        for (at, edge) in edges.iter().enumerate() {
            [last_edge[edge.u], last_edge[edge.v]] = [at; 2];
        }
        let lacking = [2; MOST_ATOMS];
        let other_end = std::array::from_fn(|atom| atom);
        Self {
            edges,
            home: atoms - 1,
            last_edge,
            lacking,
            other_end,
            chosen: Vec::new(),
            found: Vec::new(),
            steps: 0,
        }
    }

    /// Tries each number of uses of an edge, and goes on to the next.
    fn extend(&mut self, at: usize) {
        self.steps += 1;
        let Some(&WeightedEdge { u, v, value }) = self.edges.get(at) else {
            return self.found.push(self.chosen.clone());
        };
        let is_inner = v != self.home;
        let before = (self.lacking, self.other_end);
        let most = if is_inner { u8::from(self.other_end[u] != v).min(self.lacking[v]) } else { 2 }
            .min(self.lacking[u]);
        for uses in u8::from(is_inner && value > 1.0 - EPSILON)..=most {
            self.lacking[u] -= uses;
            if is_inner && uses > 0 {
                let first = self.other_end[u];
                let second = self.other_end[v];
                self.other_end[first] = second;
                self.other_end[second] = first;
                self.lacking[v] -= 1;
            }
            let is_stuck = |atom: usize| {
                atom != self.home && self.last_edge[atom] == at && self.lacking[atom] > 0
            };
            if !is_stuck(u) && !is_stuck(v) && self.found.len() < MOST_WALKS {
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

/// The same for arcs: each atom but the last gets one successor,
/// and no two get the same unless it is the last.
struct DirectedWalks<'a> {
    arcs: &'a [WeightedEdge],
    home: usize,
    /// For each atom: the numbers of its arcs out, and of the arc to it from home.
    out_of: Vec<Vec<usize>>,
    from_home: [Option<usize>; MOST_ATOMS],
    /// The atoms that each has to be next to, and those that can come before it, as bits.
    partners: [u32; MOST_ATOMS],
    sources: [u32; MOST_ATOMS],
    next: [usize; MOST_ATOMS],
    chosen: Walk,
    found: Vec<Walk>,
    steps: usize,
}

impl<'a> DirectedWalks<'a> {
    fn new(atoms: usize, arcs: &'a [WeightedEdge]) -> Self {
        let home = atoms - 1;
        let mut out_of = vec![Vec::new(); atoms];
        let mut from_home = [None; MOST_ATOMS];
        let mut both_ways = [[0.0; MOST_ATOMS]; MOST_ATOMS];
        let mut partners = [0; MOST_ATOMS];
        let mut sources = [0; MOST_ATOMS];
        for (number, &WeightedEdge { u, v, value }) in arcs.iter().enumerate() {
            out_of[u].push(number);
            sources[v] |= 1 << u;
            both_ways[u.min(v)][u.max(v)] += value;
            if u == home {
                from_home[v] = Some(number);
            } else if v != home && both_ways[u.min(v)][u.max(v)] > 1.0 - EPSILON {
                partners[u.max(v)] |= 1 << u.min(v);
            }
        }
        Self {
            arcs,
            home,
            out_of,
            from_home,
            partners,
            sources,
            next: [home; MOST_ATOMS],
            chosen: Vec::new(),
            found: Vec::new(),
            steps: 0,
        }
    }

    /// Tries each arc out of an atom, and goes on to the next.
    /// `entered` has a bit for each atom with an arc into it.
    fn extend(&mut self, atom: usize, entered: u32) {
        self.steps += 1;
        if (0..self.home).any(|other| entered >> other & 1 == 0 && self.sources[other] >> atom == 0)
        {
            return;
        }
        if atom == self.home {
            let starts = (0..self.home)
                .filter(|other| entered >> other & 1 == 0)
                .filter_map(|other| self.from_home[other]);
            return self.found.push(
                starts.map(|arc| (arc as u32, 1.0)).chain(self.chosen.iter().copied()).collect(),
            );
        }
        for at in 0..self.out_of[atom].len() {
            let arc = self.out_of[atom][at];
            let home = self.home;
            let to = self.arcs[arc].v;
            let closes_cycle =
                std::iter::successors(Some(to), |&last| (last < atom).then(|| self.next[last]))
                    .last()
                    == Some(atom);
            let misses_partner = (0..atom).any(|other| {
                self.partners[atom] >> other & 1 == 1 && other != to && self.next[other] != atom
            });
            if (to == home || entered >> to & 1 == 0)
                && !closes_cycle
                && !misses_partner
                && self.found.len() < MOST_WALKS
            {
                self.next[atom] = to;
                self.chosen.push((arc as u32, 1.0));
                self.extend(atom + 1, entered | 1 << to);
                self.chosen.pop();
            }
        }
    }
}
