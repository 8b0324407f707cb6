//! Small cuts between all pairs of vertices:
//! the tree of Gomory and Hu (1961), as Gusfield (1990) builds it.

use tourbound_model::WeightedEdge;

use crate::collections::Adjacency;
use crate::cuts::EPSILON;

const NONE: u32 = u32::MAX;

pub(crate) struct Network {
    /// Arcs 2e and 2e + 1 lead up and down edge e.
    edges: Adjacency<u32>,
    capacity: Vec<f64>,
    residual: Vec<f64>,
    used: Vec<u32>,
    /// The last search: the vertices that it reached,
    /// and for each the vertex and the arc that it came by.
    reached: Vec<u32>,
    came_by: Vec<(u32, u32)>,
    pub work: u64,
}

pub(crate) struct SmallCuts {
    pub order: Vec<u32>,
    /// One side of each cut, as a range of `order`.
    pub sides: Vec<std::ops::Range<usize>>,
    pub work: u64,
}

/// The tree's cuts that weigh less than `limit`. The graph is connected.
pub(crate) fn small_cuts(vertices: usize, edges: &[WeightedEdge], limit: f64) -> SmallCuts {
    let mut network = Network::new(vertices, edges);
    let mut parent = vec![0; vertices];
    let mut weight = vec![limit; vertices];
    for source in 1..vertices {
        let sink = parent[source];
        // Vertices that no small cut parts are alike,
        // and the nearest of them is the cheapest to reach.
        let is_sink = |vertex: usize| {
            vertex == sink || (vertex < source && parent[vertex] == sink && weight[vertex] >= limit)
        };
        let flow = network.flow(source, is_sink, limit);
        if flow < limit {
            let moved = network
                .reached
                .iter()
                .map(|&vertex| vertex as usize)
                .filter(|&vertex| vertex != source);
            for vertex in moved {
                parent[vertex] = if parent[vertex] == sink { source } else { parent[vertex] }
            }
            weight[source] = flow;
            if network.came_by[parent[sink]].0 != NONE {
                parent[source] = parent[sink];
                weight[source] = weight[sink];
                parent[sink] = source;
                weight[sink] = flow;
            }
        }
    }
    let mut children = vec![Vec::new(); vertices];
    for vertex in 1..vertices {
        children[parent[vertex]].push(vertex as u32);
    }
    // In depth-first order each subtree is a range.
    let mut order = Vec::new();
    let mut waiting = vec![0];
    let mut sizes = vec![1; vertices];
    while let Some(vertex) = waiting.pop() {
        order.push(vertex);
        waiting.extend(&children[vertex as usize]);
    }
    for &vertex in order[1..].iter().rev() {
        sizes[parent[vertex as usize]] += sizes[vertex as usize];
    }
    let light = order.iter().enumerate().filter(|&(_, &vertex)| weight[vertex as usize] < limit);
    let sides = light.map(|(at, &vertex)| at..at + sizes[vertex as usize]).collect();
    SmallCuts { order, sides, work: network.work }
}

impl Network {
    pub fn new(vertices: usize, edges: &[WeightedEdge]) -> Self {
        let capacity: Vec<f64> = edges.iter().flat_map(|edge| [edge.value; 2]).collect();
        let came_by = vec![(NONE, NONE); vertices];
        Self {
            edges: Adjacency::numbered(vertices, edges),
            residual: capacity.clone(),
            capacity,
            used: Vec::new(),
            reached: Vec::new(),
            came_by,
            work: 0,
        }
    }

    /// The largest flow, or `limit`. If it is less, `reached` is the source's side of a least cut.
    fn flow(&mut self, source: usize, is_sink: impl Fn(usize) -> bool, limit: f64) -> f64 {
        self.clear();
        let mut total = 0.0;
        while total < limit
            && let Some(sink) = self.search(source, &is_sink)
        {
            total += self.augment(source, sink, f64::MAX);
        }
        total.min(limit)
    }

    /// Sends each supply to vertices that have a demand left.
    /// Returns the supplies' side of a least cut, which is empty if all of them arrive.
    pub fn stranded(
        &mut self,
        supplies: impl Iterator<Item = (usize, f64)>,
        demands: &mut [f64],
    ) -> Vec<u32> {
        self.clear();
        let mut stranded = Vec::new();
        for (source, mut supply) in supplies {
            while supply > 100.0 * EPSILON {
                let Some(sink) = self.search(source, |vertex| demands[vertex] > EPSILON) else {
                    stranded.extend(&self.reached);
                    break;
                };
                let amount = self.augment(source, sink, supply.min(demands[sink]));
                supply -= amount;
                demands[sink] -= amount;
            }
        }
        stranded
    }

    fn clear(&mut self) {
        for arc in self.used.drain(..).flat_map(|arc| [arc as usize, arc as usize ^ 1]) {
            self.residual[arc] = self.capacity[arc];
        }
    }

    /// Sends up to so much along the way that the last search found.
    fn augment(&mut self, source: usize, mut vertex: usize, most: f64) -> f64 {
        let first = self.used.len();
        while vertex != source {
            self.used.push(self.came_by[vertex].1);
            vertex = self.came_by[vertex].0 as usize;
        }
        let way = &self.used[first..];
        let amount = way.iter().map(|&arc| self.residual[arc as usize]).fold(most, f64::min);
        for &arc in way {
            self.residual[arc as usize] -= amount;
            self.residual[arc as usize ^ 1] += amount;
        }
        amount
    }

    /// Breadth first, along arcs with room, to the nearest sink.
    fn search(&mut self, source: usize, is_sink: impl Fn(usize) -> bool) -> Option<usize> {
        self.work += (15 * self.reached.len()) as u64;
        for vertex in self.reached.drain(..) {
            self.came_by[vertex as usize].0 = NONE;
        }
        self.reached.push(source as u32);
        self.came_by[source].0 = source as u32;
        let mut at = 0;
        while let Some(&u) = self.reached.get(at) {
            for &(v, edge) in self.edges.of(u as usize) {
                let arc = 2 * edge + u32::from(u > v);
                if self.came_by[v as usize].0 == NONE && self.residual[arc as usize] > EPSILON {
                    self.came_by[v as usize] = (u, arc);
                    self.reached.push(v);
                    if is_sink(v as usize) {
                        return Some(v as usize);
                    }
                }
            }
            at += 1;
        }
        None
    }
}
