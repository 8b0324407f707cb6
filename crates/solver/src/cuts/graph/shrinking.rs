//! A fractional point whose vertices are merged into sets.

use fastrand::Rng;
use tourbound_model::WeightedEdge;

use crate::collections::Adjacency;
use crate::cuts::EPSILON;

/// The vertices of three teeth.
const SMALLEST_COMB: usize = 6;

/// Each set is known by one of its members. The others have no neighbours and size 0.
#[derive(Clone)]
pub(crate) struct Shrinking {
    pub neighbours: Vec<Vec<(u32, f64)>>,
    /// d(S).
    pub degree: Vec<f64>,
    pub size: Vec<u32>,
    /// The members of each set, as a ring.
    next: Vec<u32>,
    parent: Vec<u32>,
}

impl Shrinking {
    pub fn new(graph: &Adjacency) -> Self {
        let vertices = || 0..graph.vertices();
        Self {
            neighbours: vertices().map(|vertex| graph.of(vertex).to_vec()).collect(),
            degree: vertices()
                .map(|vertex| graph.of(vertex).iter().map(|arc| arc.1).sum())
                .collect(),
            size: vec![1; graph.vertices()],
            next: vertices().map(|vertex| vertex as u32).collect(),
            parent: vertices().map(|vertex| vertex as u32).collect(),
        }
    }

    /// The set that holds a vertex.
    pub fn find(&self, mut vertex: usize) -> usize {
        while self.parent[vertex] as usize != vertex {
            vertex = self.parent[vertex] as usize;
        }
        vertex
    }

    pub fn sets(&self) -> impl Iterator<Item = usize> {
        (0..self.size.len()).filter(|&vertex| self.size[vertex] > 0)
    }

    pub fn members(&self, set: usize) -> impl Iterator<Item = u32> {
        std::iter::successors(Some(set as u32), move |&vertex| {
            Some(self.next[vertex as usize]).filter(|&next| next as usize != set)
        })
    }

    pub fn between(&self, u: usize, v: usize) -> f64 {
        self.neighbours[u].iter().find(|arc| arc.0 as usize == v).map_or(0.0, |arc| arc.1)
    }

    /// Merges two different sets, and returns their union.
    pub fn merge(&mut self, u: usize, v: usize) -> usize {
        let (kept, gone) = if self.size[u] >= self.size[v] { (u, v) } else { (v, u) };
        let mut between = 0.0;
        for (other, value) in std::mem::take(&mut self.neighbours[gone]) {
            self.neighbours[other as usize].retain(|arc| arc.0 as usize != gone);
            if other as usize == kept {
                between = value;
                continue;
            }
            for (from, to) in [(other as usize, kept as u32), (kept, other)] {
                match self.neighbours[from].iter_mut().find(|arc| arc.0 == to) {
                    Some(arc) => arc.1 += value,
                    None => self.neighbours[from].push((to, value)),
                }
            }
        }
        self.degree[kept] += self.degree[gone] - 2.0 * between;
        self.size[kept] += std::mem::take(&mut self.size[gone]);
        self.next.swap(kept, gone);
        self.parent[gone] = kept as u32;
        kept
    }

    /// Merges the ends of each edge of value 1 that `allow` accepts, until it accepts none.
    pub fn merge_ones(
        &mut self,
        mut pending: Vec<usize>,
        mut allow: impl FnMut(&Self, usize, usize) -> bool,
    ) {
        while let Some(u) = pending.pop() {
            let is_one =
                |&&(v, value): &&(u32, f64)| value > 1.0 - EPSILON && allow(self, u, v as usize);
            if let Some(&(v, _)) = self.neighbours[u].iter().find(is_one) {
                let union = self.merge(u, v as usize);
                pending
                    .extend(self.neighbours[union].iter().map(|arc| arc.0 as usize).chain([union]));
            }
        }
    }

    /// The most that another set sends to these two together.
    pub fn most_shared(&self, u: usize, v: usize) -> f64 {
        let others = self.neighbours[u].iter().chain(&self.neighbours[v]).map(|arc| arc.0 as usize);
        others
            .filter(|&w| w != u && w != v)
            .map(|w| self.between(u, w) + self.between(v, w))
            .fold(0.0, f64::max)
    }
}

/// The graph of a shrinking's sets, numbered afresh.
pub(crate) struct Shrunk {
    pub graph: Adjacency,
    pub degree: Vec<f64>,
    /// The first vertices that each stands for.
    pub members: Vec<Vec<u32>>,
}

impl Shrunk {
    /// `within` is the shrunk graph that the shrinking started from, if it did from one.
    pub fn new(shrinking: &Shrinking, within: Option<&Self>) -> Self {
        let sets = shrinking.sets().collect::<Vec<usize>>();
        let mut number = vec![0; shrinking.size.len()];
        for (at, &set) in sets.iter().enumerate() {
            number[set] = at;
        }
        let number = &number;
        let edges = sets.iter().flat_map(|&u| {
            let onwards = shrinking.neighbours[u].iter().filter(move |arc| arc.0 as usize > u);
            onwards.map(move |&(v, value)| WeightedEdge::new(number[u], number[v as usize], value))
        });
        let members = |&set: &usize| match within {
            Some(within) => shrinking
                .members(set)
                .flat_map(|vertex| &within.members[vertex as usize])
                .copied()
                .collect(),
            None => shrinking.members(set).collect(),
        };
        Self {
            graph: Adjacency::new(sets.len(), edges),
            degree: sets.iter().map(|&set| shrinking.degree[set]).collect(),
            members: sets.iter().map(members).collect(),
        }
    }

    /// Merges tight sets, so that an edge stands for a larger tooth.
    /// No violated subtour cut is lost by it.
    pub fn coarser(&self, random: &mut Rng) -> Self {
        let mut shrinking = Shrinking::new(&self.graph);
        let mut pending: Vec<usize> = (0..self.graph.vertices()).collect();
        random.shuffle(&mut pending);
        let mut left = self.graph.vertices();
        shrinking.merge_ones(pending, |graph, u, v| {
            let is_merged = left > SMALLEST_COMB && graph.most_shared(u, v) > 1.0 - EPSILON;
            left -= usize::from(is_merged);
            is_merged
        });
        Self::new(&shrinking, Some(self))
    }

    /// Each path of edges of value 1 becomes one such edge, which loses no violated comb.
    pub fn without_paths(graph: &Adjacency) -> Self {
        let mut shrinking = Shrinking::new(graph);
        for vertex in 0..graph.vertices() {
            let u = shrinking.find(vertex);
            if let [(v, first), (w, second)] = shrinking.neighbours[u][..]
                && first.min(second) > 1.0 - EPSILON
                && shrinking.between(v as usize, w as usize) == 0.0
            {
                shrinking.merge(u, v.min(w) as usize);
            }
        }
        Self::new(&shrinking, None)
    }
}
