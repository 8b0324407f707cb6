//! Edge assembly crossover, after Nagata and Kobayashi (2013): a cycle takes over one alternating
//! cycle of its difference from another, and the subtours that this leaves are joined again at
//! least cost.

use fastrand::Rng;
use tourbound_model::{DisjointSets, EdgeKind};

use super::either_way::{EitherWay, Odometer};
use crate::collections::SparseSet;
use crate::search::links::{Neighbours, cycle_from, cycle_of};
use crate::search::weights::IntegerWeights;

const NONE: u32 = u32::MAX;

/// How a child differs from its first parent.
#[derive(Default)]
pub(crate) struct Offspring {
    pub removed: Vec<[u32; 2]>,
    pub added: Vec<[u32; 2]>,
    pub gain: i64,
    /// Each entry of the links that was written to: where, what it was, and what it became.
    writes: Vec<(u32, u8, u32, u32)>,
}

impl Offspring {
    pub fn apply(&self, links: &mut Neighbours) {
        for &(vertex, side, _, new) in &self.writes {
            links[vertex as usize][usize::from(side)] = new;
        }
    }

    fn undo(&self, links: &mut Neighbours) {
        for &(vertex, side, old, _) in self.writes.iter().rev() {
            links[vertex as usize][usize::from(side)] = old;
        }
    }

    fn relink(&mut self, links: &mut Neighbours, vertex: u32, old: u32, new: u32) {
        let side = u8::from(links[vertex as usize][0] != old);
        links[vertex as usize][usize::from(side)] = new;
        self.writes.push((vertex, side, old, new));
    }

    /// `vertices` is a closed walk whose edges are removed and added in turn.
    fn exchange(&mut self, links: &mut Neighbours, vertices: &[u32], weights: &IntegerWeights) {
        for (at, &[u, v]) in vertices.as_chunks::<2>().0.iter().enumerate() {
            let before = vertices[(2 * at + vertices.len() - 1) % vertices.len()];
            let after = vertices[(2 * at + 2) % vertices.len()];
            self.relink(links, u, v, before);
            self.relink(links, v, u, after);
            self.removed.push([u, v]);
            self.added.push([v, after]);
            self.gain = self.gain.saturating_add(
                weights.get(u as usize, v as usize) - weights.get(v as usize, after as usize),
            );
        }
    }
}

pub(crate) struct Crossover<'a> {
    weights: &'a IntegerWeights<'a>,
    /// For each vertex, a few near ones and the weights to them, the nearest first.
    near: &'a [Vec<(usize, i64)>],
    /// The true costs, if the weights are only their means.
    pub either_way: Option<&'a EitherWay>,
    position: Vec<u32>,
    /// For each vertex, its edges that only the first parent has, and only the second,
    /// and that no cycle has taken yet.
    unshared: Vec<[[u32; 2]; 2]>,
    /// Where each vertex stands on the walk at hand, at an even step and at an odd one.
    on_walk: Vec<[u32; 2]>,
    /// The vertices of the subtour at hand.
    subtour: SparseSet,
    pub work: u64,
}

impl<'a> Crossover<'a> {
    pub fn new(weights: &'a IntegerWeights<'a>, near: &'a [Vec<(usize, i64)>]) -> Self {
        let n = near.len();
        let unshared = vec![[[NONE; 2]; 2]; n];
        let on_walk = vec![[NONE; 2]; n];
        Self {
            weights,
            near,
            either_way: None,
            position: vec![0; n],
            unshared,
            on_walk,
            subtour: SparseSet::new(n),
            work: 0,
        }
    }

    /// Offers up to `count` children of two cycles. `own` is as it was afterwards.
    pub fn breed(
        &mut self,
        own: &mut Neighbours,
        other: &Neighbours,
        count: usize,
        random: &mut Rng,
        mut offer: impl FnMut(&mut Offspring),
    ) {
        let mut cycles = self.alternating_cycles(own, other, random);
        if cycles.is_empty() {
            return;
        }
        for (vertex, at) in cycle_of(own).zip(0..) {
            self.position[vertex] = at;
        }
        random.shuffle(&mut cycles);
        let mut child = Offspring::default();
        let mut odometer = self.either_way.map(|costs| Odometer::new(costs, own));
        for cycle in cycles.iter().take(count) {
            child.removed.clear();
            child.added.clear();
            child.writes.clear();
            child.gain = 0;
            child.exchange(own, cycle, self.weights);
            let is_cycle = self.join_subtours(own, &mut child);
            if is_cycle && let Some(odometer) = &mut odometer {
                child.gain = odometer.gain(own, &child.removed, &self.position);
                self.work += (80 * child.removed.len()) as u64;
            }
            child.undo(own);
            self.work += (400 + 60 * cycle.len()) as u64;
            if is_cycle {
                offer(&mut child);
            }
        }
    }

    /// Parts the edges that just one parent has into closed walks that take them from each in turn.
    fn alternating_cycles(
        &mut self,
        own: &Neighbours,
        other: &Neighbours,
        random: &mut Rng,
    ) -> Vec<Vec<u32>> {
        let mut starts = Vec::new();
        for (vertex, (&own, &other)) in own.iter().zip(other).enumerate() {
            if own != other && own != [other[1], other[0]] {
                let without = |ends: [u32; 2], shared: [u32; 2]| {
                    ends.map(|end| if shared.contains(&end) { NONE } else { end })
                };
                self.unshared[vertex] = [without(own, other), without(other, own)];
                starts.push(vertex as u32);
            }
        }
        self.work += (6 * own.len() + 40 * starts.len()) as u64;
        let mut cycles = Vec::new();
        let mut walk = Vec::new();
        for start in starts {
            walk.push(start);
            self.on_walk[start as usize][0] = 0;
            loop {
                let vertex = walk[walk.len() - 1];
                let parent = (walk.len() - 1) % 2;
                let ends = &mut self.unshared[vertex as usize][parent];
                let side = if ends.contains(&NONE) {
                    usize::from(ends[0] == NONE)
                } else {
                    random.usize(..2)
                };
                let next = std::mem::replace(&mut ends[side], NONE);
                let Some(theirs) = self.unshared.get_mut(next as usize) else { break };
                theirs[parent][usize::from(theirs[parent][0] != vertex)] = NONE;
                let earlier = self.on_walk[next as usize][1 - parent];
                if earlier == NONE {
                    self.on_walk[next as usize][1 - parent] = walk.len() as u32;
                    walk.push(next);
                    continue;
                }
                let mut cycle = walk[earlier as usize..].to_vec();
                for at in earlier as usize + 1..walk.len() {
                    self.on_walk[walk[at] as usize][at % 2] = NONE;
                }
                walk.truncate(earlier as usize + 1);
                cycle.rotate_left(earlier as usize % 2);
                cycles.push(cycle);
            }
            walk.clear();
            self.on_walk[start as usize][0] = NONE;
        }
        cycles
    }

    /// Joins the smallest subtour to another until one is left.
    /// False if one has no near vertex outside it.
    fn join_subtours(&mut self, links: &mut Neighbours, child: &mut Offspring) -> bool {
        // The removed edges cut the parent into paths, each known by its last position,
        // and the added ones join those.
        let n = links.len() as u32;
        let end = |edge: &[u32; 2]| {
            let [u, v] = edge.map(|vertex| (self.position[vertex as usize], vertex));
            if (u.0 + 1) % n == v.0 { u } else { v }
        };
        let mut ends: Vec<(u32, u32)> = child.removed.iter().map(end).collect();
        ends.sort_unstable();
        let count = ends.len();
        let position = std::mem::take(&mut self.position);
        let path =
            |vertex: u32| ends.partition_point(|end| end.0 < position[vertex as usize]) % count;
        let mut subtours = DisjointSets::new(count);
        let mut sizes = vec![0; count];
        for &[u, v] in child.added.iter() {
            subtours.join(path(u), path(v));
        }
        for at in 0..count {
            sizes[subtours.find(at)] += (ends[at].0 + n - ends[(at + count - 1) % count].0) % n;
        }
        let is_cycle = loop {
            let Some(smallest) =
                (0..count).filter(|&at| (1..n).contains(&sizes[at])).min_by_key(|&at| sizes[at])
            else {
                break true;
            };
            let Some(vertices) = self.cheapest_join(links, ends[smallest].1) else { break false };
            child.exchange(links, &vertices, self.weights);
            let other = subtours.find(path(vertices[2]));
            subtours.join(other, smallest);
            sizes[other] += std::mem::take(&mut sizes[smallest]);
        };
        self.position = position;
        is_cycle
    }

    /// [b, a, c, d]: the edges ba of the subtour and cd of another make way for ac and db.
    fn cheapest_join(&mut self, links: &Neighbours, first: u32) -> Option<[u32; 4]> {
        self.subtour.clear();
        for vertex in cycle_from(links, first as usize) {
            self.subtour.insert(vertex as u32);
        }
        self.work += (25 * self.subtour.members().len()) as u64;
        let weights = self.weights;
        let mut best = None;
        let mut least = i64::MAX;
        let is_free = |u: usize, v: usize| weights.graph.edge(u, v) == EdgeKind::Free;
        for a in self.subtour.members().iter().map(|&vertex| vertex as usize) {
            let edges = |vertex: usize| {
                links[vertex].map(|end| (end as usize, weights.get(vertex, end as usize)))
            };
            let mut own = None;
            for &(c, joining) in
                self.near[a].iter().filter(|entry| !self.subtour.contains(entry.0 as u32))
            {
                let own = *own.get_or_insert_with(|| edges(a));
                // The other two edges seldom make up for a first one that is this much too long.
                if joining - own[0].1.max(own[1].1) > least.max(0) {
                    break;
                }
                let theirs = edges(c);
                for ((b, first), (d, second)) in
                    [0, 1, 2, 3].map(|at| (own[at / 2], theirs[at % 2]))
                {
                    // A join whose other edge is the shorter is met from its other end.
                    if 2 * joining - first - second >= least {
                        continue;
                    }
                    let cost = joining - first - second + weights.get(b, d);
                    if cost < least && is_free(a, b) && is_free(c, d) && is_free(b, d) {
                        best = Some([b, a, c, d].map(|vertex| vertex as u32));
                        least = cost;
                    }
                }
                self.work += 30;
            }
        }
        best
    }
}
