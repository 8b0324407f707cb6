//! Nested boxes around the vertices of a graph, to skip pairs that are provably far apart.

use std::ops::Range;

use super::Graph;
use crate::weights::Metric;

const LEAF_SIZE: usize = 8;

/// A k-d tree over the vertices that have coordinates.
/// Box `b` holds the boxes `2b + 1` and `2b + 2`.
pub struct BoxTree {
    metric: Metric,
    places: Vec<[f64; 3]>,
    /// The vertices with a place, box after box.
    order: Vec<usize>,
    boxes: Vec<Bounds>,
    /// The vertices without a place: a depot, or all the vertices of a matrix.
    loose: Range<usize>,
    /// In a sparse graph, the only vertices that a walk from each has to visit.
    adjacency: Option<Vec<Vec<u32>>>,
}

#[derive(Clone, Default)]
struct Bounds {
    low: [f64; 3],
    high: [f64; 3],
    members: Range<usize>,
}

impl BoxTree {
    pub fn new(graph: &Graph) -> Self {
        let (metric, points) = match graph.instance.points() {
            Some(points) if !graph.is_doubled() => points,
            _ => (Metric::Euclidean, &[][..]),
        };
        let count = points.len();
        let mut tree = Self {
            metric,
            places: points.iter().map(|&point| metric.place(point)).collect(),
            order: (0..count).collect(),
            boxes: vec![Bounds::default(); 2 * count.div_ceil(LEAF_SIZE).next_power_of_two()],
            loose: count..graph.vertices,
            adjacency: graph.adjacency(),
        };
        tree.build(0, 0..count);
        tree
    }

    fn build(&mut self, at: usize, members: Range<usize>) {
        let places = &self.places;
        let vertices = &mut self.order[members.clone()];
        let mut low = [f64::INFINITY; 3];
        let mut high = [f64::NEG_INFINITY; 3];
        for &vertex in vertices.iter() {
            low = [0, 1, 2].map(|axis| low[axis].min(places[vertex][axis]));
            high = [0, 1, 2].map(|axis| high[axis].max(places[vertex][axis]));
        }
        self.boxes[at] = Bounds { low, high, members: members.clone() };
        if members.len() > LEAF_SIZE {
            let width = |axis: usize| high[axis] - low[axis];
            let axis = (0..3)
                .fold(0, |widest, axis| if width(axis) > width(widest) { axis } else { widest });
            let half = members.len() / 2;
            vertices
                .select_nth_unstable_by(half, |&u, &v| places[u][axis].total_cmp(&places[v][axis]));
            self.build(2 * at + 1, members.start..members.start + half);
            self.build(2 * at + 2, members.start + half..members.end);
        }
    }

    /// For each box, the merge of `value` over its vertices.
    pub fn summarise<T: Copy>(
        &self,
        empty: T,
        value: impl Fn(usize) -> T,
        merge: impl Fn(T, T) -> T,
    ) -> Vec<T> {
        let mut summaries = vec![empty; self.boxes.len()];
        for (at, bounds) in self.boxes.iter().enumerate().rev() {
            summaries[at] = if bounds.members.len() > LEAF_SIZE {
                merge(summaries[2 * at + 1], summaries[2 * at + 2])
            } else {
                self.order[bounds.members.clone()]
                    .iter()
                    .map(|&vertex| value(vertex))
                    .fold(empty, &merge)
            };
        }
        summaries
    }

    /// Visits every vertex that `u` may have an edge to, nearer boxes first, except those in a box
    /// that `enter` declines. `enter` gets the box and a lower bound on the weight from `u` to its
    /// vertices.
    pub fn walk(&self, u: usize, enter: impl Fn(usize, f64) -> bool, mut visit: impl FnMut(usize)) {
        if let Some(adjacency) = &self.adjacency {
            for &v in &adjacency[u] {
                visit(v as usize);
            }
            return;
        }
        for v in self.loose.clone() {
            if v != u {
                visit(v);
            }
        }
        if u < self.places.len() {
            self.descend(u, 0, self.floor(u, 0), &enter, &mut visit);
        } else {
            for v in 0..self.places.len() {
                visit(v);
            }
        }
    }

    fn descend(
        &self,
        u: usize,
        at: usize,
        floor: f64,
        enter: &impl Fn(usize, f64) -> bool,
        visit: &mut impl FnMut(usize),
    ) {
        if !enter(at, floor) {
            return;
        }
        let members = &self.order[self.boxes[at].members.clone()];
        if members.len() <= LEAF_SIZE {
            for &v in members {
                if v != u {
                    visit(v);
                }
            }
            return;
        }
        let [left, right] = [2 * at + 1, 2 * at + 2].map(|child| (child, self.floor(u, child)));
        for (child, floor) in if left.1 <= right.1 { [left, right] } else { [right, left] } {
            self.descend(u, child, floor, enter, visit);
        }
    }

    #[inline]
    fn floor(&self, u: usize, at: usize) -> f64 {
        let place = self.places[u];
        let Bounds { low, high, .. } = &self.boxes[at];
        self.metric.floor(
            [0, 1, 2].map(|axis| (low[axis] - place[axis]).max(place[axis] - high[axis]).max(0.0)),
        )
    }

    /// All vertices, in an order in which neighbours are mostly near each other.
    pub fn vertices(&self) -> impl Iterator<Item = usize> {
        self.order.iter().copied().chain(self.loose.clone())
    }

    /// The coordinates in which the boxes are drawn, for the vertices that have them.
    pub fn places(&self) -> &[[f64; 3]] {
        &self.places
    }

    /// The lowest and the highest corner of a box.
    pub fn corners(&self, at: usize) -> ([f64; 3], [f64; 3]) {
        (self.boxes[at].low, self.boxes[at].high)
    }
}
