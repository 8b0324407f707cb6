//! Tours of a nearly symmetric instance,
//! bred without their directions and judged by the better of the two.
//!
//! The doubled graph cannot reverse a stretch, so two good tours that run much of the way against
//! each other share few edges there. Without directions they share most, and crossover has the
//! choice of how each stretch is run.

use tourbound_model::{Graph, Instance, WeightedEdge};

use crate::search::links::{Neighbours, cycle_of};
use crate::search::weights::IntegerWeights;

/// An instance is nearly symmetric if a good tour is at most this many times as long backwards.
const MOST_ASYMMETRY: f64 = 1.5;

pub(crate) struct EitherWay {
    /// A city for each stop, with the mean of the two directions as weights.
    pub mean: Instance,
    /// For each pair of stops, the cost of going from the first to the second, and of coming back.
    costs: Vec<[i64; 2]>,
}

impl EitherWay {
    /// `None` unless the graph is doubled and nearly symmetric along this cycle.
    pub fn new(weights: &IntegerWeights, cycle: &[usize]) -> Option<Self> {
        let graph = weights.graph;
        let n = weights.graph.vertices / 2;
        (graph.is_doubled() && n >= 8 && !graph.instance.weights().is_sparse()).then_some(())?;
        let stops = stops_of(graph, cycle);
        let weight = |from: usize, to: usize| graph.weight(n + from, to);
        let legs = || (0..n).map(|at| (stops[at], stops[(at + 1) % n]));
        let along = legs().map(|(u, v)| weight(u, v)).sum::<f64>();
        let against = legs().map(|(u, v)| weight(v, u)).sum::<f64>();
        (along > 0.0 && against <= MOST_ASYMMETRY * along).then_some(())?;

        let fixed: Vec<(usize, usize)> = (0..n)
            .flat_map(|from| graph.partners(n + from).map(move |to| (from, to)))
            .filter(|(from, to)| from != to)
            .collect();
        let mean =
            (0..n * n).map(|at| weight(at / n, at % n).midpoint(weight(at % n, at / n))).collect();
        let mean = Instance::from_matrix(n, mean).ok()?.with_fixed_edges(&fixed).ok()?;
        // No leg costs more than the whole cycle, so that sums stay in range,
        // and a fixed leg costs that backwards.
        let most = i64::try_from(weights.length(cycle))
            .ok()
            .filter(|&length| length < i64::MAX / (4 * n as i64))?;
        let cost = |from: usize, to: usize| weights.get(n + from, to).clamp(-most, most);
        let mut costs: Vec<[i64; 2]> =
            (0..n * n).map(|at| [cost(at / n, at % n), cost(at % n, at / n)]).collect();
        for (from, to) in fixed {
            costs[from * n + to][1] = most;
            costs[to * n + from][0] = most;
        }
        Some(Self { mean, costs })
    }

    #[inline]
    fn costs(&self, from: usize, to: usize) -> [i64; 2] {
        self.costs[from * self.mean.cities() + to]
    }

    fn lengths(&self, stops: &[usize]) -> [i64; 2] {
        (0..stops.len()).fold([0; 2], |sums, at| {
            add(sums, self.costs(stops[at], stops[(at + 1) % stops.len()]))
        })
    }

    pub fn length(&self, stops: &[usize]) -> i64 {
        let [along, against] = self.lengths(stops);
        along.min(against)
    }

    /// The cycle of the doubled graph that runs through these stops the better way.
    pub fn doubled(&self, mut stops: Vec<usize>) -> Vec<usize> {
        let [along, against] = self.lengths(&stops);
        if against < along {
            stops.reverse();
        }
        stops.iter().flat_map(|&stop| [stop, stops.len() + stop]).collect()
    }

    /// Edges of the doubled graph as edges between stops, each once and in the same order.
    pub fn edges(&self, doubled: &[WeightedEdge]) -> Vec<WeightedEdge> {
        let n = self.mean.cities();
        let mut seen = rustc_hash::FxHashSet::default();
        let edges =
            doubled.iter().map(|edge| WeightedEdge::new(edge.u % n, edge.v % n, edge.value));
        edges
            .filter(|&WeightedEdge { u, v, .. }| u != v && seen.insert((u.min(v), u.max(v))))
            .collect()
    }
}

/// The stops of a cycle of the doubled graph, in the direction of travel.
pub(crate) fn stops_of(graph: &Graph, cycle: &[usize]) -> Vec<usize> {
    let mut stops = graph.tour(cycle);
    stops.extend(stops.len()..graph.vertices / 2);
    stops
}

#[inline]
fn add(a: [i64; 2], b: [i64; 2]) -> [i64; 2] {
    [a[0] + b[0], a[1] + b[1]]
}

/// A parent with its lengths so far in both directions,
/// from which those of a child follow a stretch at a time.
pub(crate) struct Odometer<'a> {
    costs: &'a EitherWay,
    order: Vec<usize>,
    /// From the first stop to each position, and last to the first stop again.
    readings: Vec<[i64; 2]>,
    /// The positions of the stops whose neighbours differ in the child at hand.
    changed: Vec<usize>,
}

impl<'a> Odometer<'a> {
    pub fn new(costs: &'a EitherWay, parent: &Neighbours) -> Self {
        let order = cycle_of(parent).collect::<Vec<usize>>();
        let mut readings = vec![[0; 2]];
        for at in 0..order.len() {
            readings.push(add(readings[at], costs.costs(order[at], order[(at + 1) % order.len()])));
        }
        Self { costs, order, readings, changed: Vec::new() }
    }

    /// How much shorter a child is than the parent.
    /// `removed` are the edges that went on the way to it.
    pub fn gain(&mut self, child: &Neighbours, removed: &[[u32; 2]], position: &[u32]) -> i64 {
        self.changed.clear();
        self.changed
            .extend(removed.as_flattened().iter().map(|&stop| position[stop as usize] as usize));
        self.changed.sort_unstable();
        self.changed.dedup();
        let n = self.order.len();
        let first = self.order[self.changed[0]];
        let mut from = first;
        let mut to = child[first][0] as usize;
        let mut lengths = [0; 2];
        loop {
            let at = position[from] as usize;
            let onwards = position[to] as usize;
            match self.changed.binary_search(&onwards) {
                Ok(_) => lengths = add(lengths, self.costs.costs(from, to)),
                // The child follows the parent up to the next change.
                Err(after) if onwards == (at + 1) % n => {
                    let end = self.changed[after % self.changed.len()];
                    lengths = add(lengths, self.stretch(at, end));
                    from = self.order[(end + n - 1) % n];
                    to = self.order[end];
                }
                Err(after) => {
                    let end = self.changed[(after + self.changed.len() - 1) % self.changed.len()];
                    let [along, against] = self.stretch(end, at);
                    lengths = add(lengths, [against, along]);
                    from = self.order[(end + 1) % n];
                    to = self.order[end];
                }
            }
            if to == first {
                let [along, against] = self.readings[n];
                return along.min(against) - lengths[0].min(lengths[1]);
            }
            let next = (child[to][0] ^ child[to][1]) as usize ^ from;
            from = to;
            to = next;
        }
    }

    /// Forwards from one position to another, and back.
    fn stretch(&self, start: usize, end: usize) -> [i64; 2] {
        let lap = if end <= start { self.readings[self.order.len()] } else { [0; 2] };
        [0, 1].map(|way| self.readings[end][way] - self.readings[start][way] + lap[way])
    }
}
