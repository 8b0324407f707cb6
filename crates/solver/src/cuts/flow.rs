//! Small cuts between all pairs of nodes: Gusfield's form of the Gomory-Hu tree.

use tourbound_model::Valued;

use super::EPSILON;

const NONE: u32 = u32::MAX;

struct Network {
    /// For each node, the other end and the number of each arc. Arcs 2e and 2e + 1 are the two ways along edge e.
    arcs: Vec<Vec<(u32, u32)>>,
    capacity: Vec<f64>,
    residual: Vec<f64>,
    used: Vec<u32>,
    /// The last search: the nodes that it reached, and for each the node and the arc that it came by.
    reached: Vec<u32>,
    came_by: Vec<(u32, u32)>,
    work: usize,
}

pub(super) struct SmallCuts {
    pub order: Vec<u32>,
    /// One side of each cut, as a range of `order`.
    pub sides: Vec<std::ops::Range<usize>>,
    pub work: usize,
}

/// The tree's cuts that weigh less than `limit`. The graph is connected.
pub(super) fn small_cuts(nodes: usize, edges: &[Valued], limit: f64) -> SmallCuts {
    let mut network = Network::new(nodes, edges);
    let (mut parent, mut weight) = (vec![0; nodes], vec![limit; nodes]);
    for source in 1..nodes {
        let sink = parent[source];
        // Nodes that no small cut parts are alike, and the nearest of them is the cheapest to reach.
        let is_sink = |node: usize| node == sink || (node < source && parent[node] == sink && weight[node] >= limit);
        let flow = network.flow(source, is_sink, limit);
        if flow < limit {
            let moved = network.reached.iter().map(|&node| node as usize).filter(|&node| node != source);
            moved.for_each(|node| parent[node] = if parent[node] == sink { source } else { parent[node] });
            weight[source] = flow;
            if network.came_by[parent[sink]].0 != NONE {
                (parent[source], weight[source]) = (parent[sink], weight[sink]);
                (parent[sink], weight[sink]) = (source, flow);
            }
        }
    }
    let mut children = vec![Vec::new(); nodes];
    (1..nodes).for_each(|node| children[parent[node]].push(node as u32));
    // In depth-first order each subtree is a range.
    let (mut order, mut waiting, mut sizes) = (Vec::new(), vec![0], vec![1; nodes]);
    while let Some(node) = waiting.pop() {
        order.push(node);
        waiting.extend(&children[node as usize]);
    }
    order[1..].iter().rev().for_each(|&node| sizes[parent[node as usize]] += sizes[node as usize]);
    let light = order.iter().enumerate().filter(|&(_, &node)| weight[node as usize] < limit);
    let sides = light.map(|(at, &node)| at..at + sizes[node as usize]).collect();
    SmallCuts { order, sides, work: network.work }
}

impl Network {
    fn new(nodes: usize, edges: &[Valued]) -> Self {
        let mut arcs = vec![Vec::new(); nodes];
        for (edge, number) in edges.iter().zip(0..) {
            arcs[edge.u].push((edge.v as u32, 2 * number));
            arcs[edge.v].push((edge.u as u32, 2 * number + 1));
        }
        let capacity: Vec<f64> = edges.iter().flat_map(|edge| [edge.value; 2]).collect();
        let came_by = vec![(NONE, NONE); nodes];
        Self { arcs, residual: capacity.clone(), capacity, used: Vec::new(), reached: Vec::new(), came_by, work: 0 }
    }

    /// The largest flow, or `limit`. If it is less, `reached` is the source's side of a least cut.
    fn flow(&mut self, source: usize, is_sink: impl Fn(usize) -> bool, limit: f64) -> f64 {
        for arc in self.used.drain(..).flat_map(|arc| [arc as usize, arc as usize ^ 1]) {
            self.residual[arc] = self.capacity[arc];
        }
        let mut total = 0.0;
        while total < limit
            && let Some(mut node) = self.search(source, &is_sink)
        {
            let first = self.used.len();
            while node != source {
                self.used.push(self.came_by[node].1);
                node = self.came_by[node].0 as usize;
            }
            let amount = self.used[first..].iter().map(|&arc| self.residual[arc as usize]).fold(f64::MAX, f64::min);
            for &arc in &self.used[first..] {
                self.residual[arc as usize] -= amount;
                self.residual[arc as usize ^ 1] += amount;
            }
            total += amount;
        }
        total.min(limit)
    }

    /// Breadth first, along arcs with room, to the nearest sink.
    fn search(&mut self, source: usize, is_sink: impl Fn(usize) -> bool) -> Option<usize> {
        self.work += 15 * self.reached.len();
        self.reached.drain(..).for_each(|node| self.came_by[node as usize].0 = NONE);
        self.reached.push(source as u32);
        self.came_by[source].0 = source as u32;
        let mut at = 0;
        while let Some(&u) = self.reached.get(at) {
            for &(v, arc) in &self.arcs[u as usize] {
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
