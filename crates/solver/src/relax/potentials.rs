//! Costs in a well-scaled form: less a potential at each vertex, over a typical size.

use tourbound_check::proof::Multipliers;
use tourbound_model::{EdgeKind, Graph, WeightedEdge};

use super::rounding::Rounding;

/// Scaled costs are cut off here, far past what a solution would pay, to keep the solvers' digits.
const LARGEST_COST: f64 = 1e12;

/// In a matrix, weights that are this many times all the lesser ones stand in for "no road".
const STAND_IN_FACTOR: f64 = 1e4;

/// Every tour pays each vertex's potential twice, so taking them off changes no comparison.
#[derive(Clone)]
pub struct Potentials {
    pub values: Vec<f64>,
    /// The mean size of the reduced cost on a good tour.
    pub scale: f64,
    /// The size that a certificate's grid must hold, whatever its multipliers are.
    pub magnitude: f64,
}

impl Potentials {
    /// Half the weight of the second cheapest edge at each vertex, among the given edges.
    pub fn from_neighbours(graph: &Graph, cycle: &[usize], edges: &[WeightedEdge]) -> Self {
        let mut cheapest = vec![[f64::INFINITY; 2]; graph.vertices];
        for &WeightedEdge { u, v, value: weight } in edges {
            let rank = if graph.edge(u, v) == EdgeKind::Fixed { f64::NEG_INFINITY } else { weight };
            for vertex in [u, v] {
                let [first, second] = cheapest[vertex];
                cheapest[vertex] = [first.min(rank), second.min(first.max(rank))];
            }
        }
        let half = |&[first, second]: &[f64; 2]| match (first.is_finite(), second.is_finite()) {
            (true, true) => (first + second) / 4.0,
            (false, true) => second / 2.0,
            _ => 0.0,
        };
        let values: Vec<f64> = cheapest.iter().map(half).collect();

        let n = cycle.len();
        let legs = (0..n)
            .map(|at| (cycle[at], cycle[(at + 1) % n]))
            .filter(|&(u, v)| graph.edge(u, v) == EdgeKind::Free);
        // A first tour may take a stand-in that a good one does not,
        // and then the real weights would drown.
        let ceiling = largest_real_weight(graph, cycle, edges);
        let legs = legs.filter(|&(u, v)| graph.weight(u, v) <= ceiling);
        let excess =
            legs.map(|(u, v)| (graph.weight(u, v) - values[u] - values[v]).abs()).sum::<f64>()
                / n as f64;
        let most_negative = edges.iter().map(|edge| -edge.value).fold(0.0, f64::max);
        let magnitude = graph
            .cycle_weights(cycle)
            .filter(|&weight| weight <= ceiling)
            .map(f64::abs)
            .fold(most_negative, f64::max);
        let fallback = if magnitude > 0.0 { magnitude } else { 1.0 };
        Self {
            values,
            scale: if excess > 1e-14 * magnitude { excess } else { fallback },
            magnitude,
        }
    }

    /// The same for routes that leave stops out, whose legs need not be those of `cycle`.
    pub fn for_selection(graph: &Graph, cycle: &[usize], edges: &[WeightedEdge]) -> Self {
        let potentials = Self::from_neighbours(graph, cycle, edges);
        let mut sizes =
            Vec::from_iter(edges.iter().map(|edge| edge.value.abs()).filter(|&size| size > 0.0));
        sizes.sort_by(f64::total_cmp);
        let scale = sizes.get(sizes.len() / 2).map_or(potentials.scale, |median| median / 2.0);
        Self { scale, ..potentials }
    }

    /// The scaled cost of an edge. A fixed edge costs nothing here: it is part of the offset.
    pub fn cost(&self, graph: &Graph, u: usize, v: usize) -> f64 {
        match graph.edge(u, v) {
            EdgeKind::Free => self.scaled(graph.weight(u, v), [u, v]),
            _ => 0.0,
        }
    }

    pub fn scaled(&self, weight: f64, [u, v]: [usize; 2]) -> f64 {
        ((weight - self.values[u] - self.values[v]) / self.scale).clamp(-LARGEST_COST, LARGEST_COST)
    }

    fn reduced(&self, graph: &Graph, u: usize, v: usize) -> f64 {
        graph.weight(u, v) - self.values[u] - self.values[v]
    }

    /// A tour's length is this, plus `scale` times its cost.
    pub fn offset(&self, graph: &Graph) -> f64 {
        let fixed =
            |u: usize| graph.partners(u).map(|v| self.reduced(graph, u, v) / 2.0).sum::<f64>();
        (0..graph.vertices).map(|u| 2.0 * self.values[u] + fixed(u)).sum()
    }

    /// A grid for multipliers of the given sizes, together with the potentials.
    pub(super) fn rounding(&self, others: impl Iterator<Item = f64>) -> Rounding {
        Rounding::fitting(self.values.iter().copied().chain([self.magnitude]).chain(others))
    }

    /// The certificate of the potentials alone, which belongs to every relaxation.
    pub fn multipliers(&self) -> Multipliers {
        self.rounding(std::iter::empty()).multipliers(&self.values)
    }
}

/// The largest weight below the stand-ins for "no road", or infinity if there are none.
fn largest_real_weight(graph: &Graph, cycle: &[usize], edges: &[WeightedEdge]) -> f64 {
    if graph.instance.points().is_some() {
        return f64::INFINITY;
    }
    let mut weights: Vec<f64> =
        edges.iter().map(|edge| edge.value).chain(graph.cycle_weights(cycle)).collect();
    weights.retain(|&weight| weight > 0.0);
    weights.sort_by(f64::total_cmp);
    // A tour needs a real weight for each city.
    let mut pairs = weights.windows(2).skip(graph.instance.cities() - 1);
    pairs.find(|pair| pair[1] > STAND_IN_FACTOR * pair[0]).map_or(f64::INFINITY, |pair| pair[0])
}
