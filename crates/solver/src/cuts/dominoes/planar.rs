//! A heavy planar subgraph and its faces,
//! by the left-right test of de Fraysseix and Rosenstiehl as Brandes (2009) gives it.

use tourbound_model::WeightedEdge;

use crate::collections::Adjacency;

const NONE: usize = usize::MAX;

/// A drawing in the plane of most of a graph's edges.
pub(crate) struct Drawing {
    pub edges: Vec<WeightedEdge>,
    /// The faces on the two sides of each.
    pub sides: Vec<[u32; 2]>,
    pub faces: usize,
    pub left_out: Vec<WeightedEdge>,
    pub work: u64,
}

/// Takes the edges, the heaviest first, that keep the graph planar.
/// `None` if that leaves out over `most`.
pub(crate) fn draw(vertices: usize, mut edges: Vec<WeightedEdge>, most: usize) -> Option<Drawing> {
    edges.sort_by(|a, b| b.value.total_cmp(&a.value));
    let mut test = LeftRightTest::default();
    let mut kept = Vec::new();
    let mut left_out = Vec::new();
    let mut waiting = vec![&edges[..]];
    let mut work = 0;
    while let Some(batch) = waiting.pop() {
        kept.extend(batch);
        work += 60 * kept.len() as u64;
        if !test.is_planar(vertices, &kept) {
            kept.truncate(kept.len() - batch.len());
            match batch {
                [edge] if left_out.len() < most => left_out.push(*edge),
                [_] => return None,
                _ => waiting.extend([&batch[batch.len() / 2..], &batch[..batch.len() / 2]]),
            }
        }
    }
    test.is_planar(vertices, &kept);
    let (sides, faces) = test.faces();
    Some(Drawing { edges: kept, sides, faces, left_out, work })
}

/// An edge, directed by a depth-first search: down the tree, or back to an ancestor.
#[derive(Clone, Copy)]
struct OrientedEdge {
    from: usize,
    to: usize,
    /// The heights of the two lowest vertices that it leads back to,
    /// and the back edge to the lowest.
    low: [usize; 2],
    lowest_edge: usize,
    nesting: isize,
    /// It lies on the same side as `relative` if `side` is 1, and on the other if -1.
    relative: usize,
    side: isize,
}

/// The lowest and the highest of some back edges that must lie on one side.
type Interval = [usize; 2];
const EMPTY: Interval = [NONE; 2];

#[derive(Default)]
struct LeftRightTest {
    incident: Adjacency<u32>,
    outgoing: Vec<Vec<usize>>,
    height: Vec<usize>,
    parent_edge: Vec<usize>,
    arcs: Vec<OrientedEdge>,
    /// Pairs of runs, left and right, that must lie on opposite sides.
    conflicts: Vec<[Interval; 2]>,
}

impl LeftRightTest {
    fn is_planar(&mut self, vertices: usize, edges: &[WeightedEdge]) -> bool {
        self.incident = Adjacency::numbered(vertices, edges);
        self.outgoing.resize(vertices, Vec::new());
        for edges in &mut self.outgoing {
            edges.clear();
        }
        self.height = vec![NONE; vertices];
        self.parent_edge = vec![NONE; vertices];
        let blank = OrientedEdge {
            from: NONE,
            to: NONE,
            low: [0; 2],
            lowest_edge: NONE,
            nesting: 0,
            relative: NONE,
            side: 1,
        };
        self.arcs.clear();
        self.arcs.resize(edges.len(), blank);
        (0..vertices).all(|root| {
            self.height[root] != NONE || {
                self.height[root] = 0;
                self.orient(root);
                self.conflicts.clear();
                self.test(root)
            }
        })
    }

    fn orient(&mut self, vertex: usize) {
        let height = self.height[vertex];
        let parent = self.parent_edge[vertex];
        for at in 0..self.incident.of(vertex).len() {
            let (other, edge) = self.incident.of(vertex)[at];
            let other = other as usize;
            let edge = edge as usize;
            if self.arcs[edge].from != NONE {
                continue;
            }
            self.outgoing[vertex].push(edge);
            let arc = &mut self.arcs[edge];
            arc.from = vertex;
            arc.to = other;
            arc.low = [height.min(self.height[other]), height];
            if self.height[other] == NONE {
                self.parent_edge[other] = edge;
                self.height[other] = height + 1;
                self.orient(other);
            }
            let low = self.arcs[edge].low;
            self.arcs[edge].nesting = (2 * low[0] + usize::from(low[1] < height)) as isize;
            if let Some(OrientedEdge { low: own, .. }) = self.arcs.get_mut(parent) {
                *own = match low[0].cmp(&own[0]) {
                    std::cmp::Ordering::Less => [low[0], own[0].min(low[1])],
                    std::cmp::Ordering::Greater => [own[0], own[1].min(low[0])],
                    std::cmp::Ordering::Equal => [own[0], own[1].min(low[1])],
                };
            }
        }
        self.outgoing[vertex].sort_by_key(|&edge| self.arcs[edge].nesting);
    }

    fn test(&mut self, vertex: usize) -> bool {
        let parent = self.parent_edge[vertex];
        for at in 0..self.outgoing[vertex].len() {
            let edge = self.outgoing[vertex][at];
            let bottom = self.conflicts.len();
            let other = self.arcs[edge].to;
            if self.parent_edge[other] != edge {
                self.arcs[edge].lowest_edge = edge;
                self.conflicts.push([EMPTY, [edge; 2]]);
            } else if !self.test(other) {
                return false;
            }
            if self.arcs[edge].low[0] < self.height[vertex] {
                if at == 0 {
                    self.arcs[parent].lowest_edge = self.arcs[edge].lowest_edge;
                } else if !self.constrain(edge, parent, bottom) {
                    return false;
                }
            }
        }
        if parent != NONE {
            self.trim(parent);
        }
        true
    }

    fn lowpoint(&self, edge: usize) -> usize {
        self.arcs.get(edge).map_or(NONE, |arc| arc.low[0])
    }

    fn is_in_conflict(&self, run: Interval, edge: usize) -> bool {
        run[1] != NONE && self.lowpoint(run[1]) > self.lowpoint(edge)
    }

    /// Puts `lower` at the low end of a run.
    fn extend(&mut self, run: &mut Interval, lower: Interval) {
        if lower[1] != NONE {
            match self.arcs.get_mut(run[0]) {
                Some(arc) => arc.relative = lower[1],
                None => run[1] = lower[1],
            }
            run[0] = lower[0];
        }
    }

    /// The back edges from `edge` go to one side,
    /// and those of its elder siblings that they would cross to the other.
    fn constrain(&mut self, edge: usize, parent: usize, bottom: usize) -> bool {
        let [mut left, mut right] = [EMPTY; 2];
        while self.conflicts.len() > bottom
            && let Some(pair) = self.conflicts.pop()
        {
            let [empty, run] = if pair[0][1] == NONE { pair } else { [pair[1], pair[0]] };
            if empty[1] != NONE {
                return false;
            } else if self.lowpoint(run[0]) > self.lowpoint(parent) {
                self.extend(&mut right, run);
            } else {
                self.arcs[run[0]].relative = self.arcs[parent].lowest_edge;
            }
        }
        while let Some(&pair) = self
            .conflicts
            .last()
            .filter(|pair| pair.iter().any(|&run| self.is_in_conflict(run, edge)))
        {
            self.conflicts.pop();
            let [crossed, clear] =
                if self.is_in_conflict(pair[1], edge) { [pair[1], pair[0]] } else { pair };
            if self.is_in_conflict(clear, edge) {
                return false;
            }
            self.extend(&mut right, clear);
            self.extend(&mut left, crossed);
        }
        if left[1] != NONE || right[1] != NONE {
            self.conflicts.push([left, right]);
        }
        true
    }

    /// Forgets the back edges that end at the top of a tree edge.
    fn trim(&mut self, edge: usize) {
        let vertex = self.arcs[edge].from;
        let height = self.height[vertex];
        while let Some(&[left, _]) = self
            .conflicts
            .last()
            .filter(|[left, right]| self.lowpoint(left[0]).min(self.lowpoint(right[0])) == height)
        {
            self.conflicts.pop();
            if let Some(arc) = self.arcs.get_mut(left[0]) {
                arc.side = -1;
            }
        }
        let Some(pair) = self.conflicts.last_mut() else { return };
        for side in 0..2 {
            while let Some(arc) = self.arcs.get(pair[side][1]).filter(|arc| arc.to == vertex) {
                pair[side][1] = arc.relative;
            }
            if pair[side][1] == NONE && pair[side][0] != NONE {
                let lowest = std::mem::replace(&mut pair[side][0], NONE);
                self.arcs[lowest].relative = pair[1 - side][0];
                self.arcs[lowest].side = -1;
            }
        }
        let [left, right] = pair.map(|run| run[1]);
        if self.lowpoint(edge) < height {
            let is_left_higher =
                left != NONE && (right == NONE || self.lowpoint(left) > self.lowpoint(right));
            self.arcs[edge].relative = if is_left_higher { left } else { right };
        }
    }

    fn resolve_side(&mut self, edge: usize) -> isize {
        let relative = std::mem::replace(&mut self.arcs[edge].relative, NONE);
        if relative != NONE {
            self.arcs[edge].side *= self.resolve_side(relative);
        }
        self.arcs[edge].side
    }

    /// After a test that passed. Dart 2e leaves the start of edge e, and dart 2e + 1 its end.
    fn faces(&mut self) -> (Vec<[u32; 2]>, usize) {
        for edge in 0..self.arcs.len() {
            self.arcs[edge].nesting *= self.resolve_side(edge);
        }
        let mut turns = vec![[NONE; 2]; 2 * self.arcs.len()];
        for (outgoing, &parent) in self.outgoing.iter_mut().zip(&self.parent_edge) {
            outgoing.sort_by_key(|&edge| self.arcs[edge].nesting);
            let darts: Vec<usize> = (parent != NONE)
                .then(|| 2 * parent + 1)
                .into_iter()
                .chain(outgoing.iter().map(|edge| 2 * edge))
                .collect();
            for at in 0..darts.len() {
                turns[darts[at]] =
                    [darts.len() - 1, 1].map(|step| darts[(at + step) % darts.len()]);
            }
        }
        let mut beside = vec![[NONE; 2]; self.height.len()];
        for root in (0..self.height.len()).filter(|&vertex| self.height[vertex] == 0) {
            self.embed(root, &mut turns, &mut beside);
        }

        let mut sides = vec![[u32::MAX; 2]; self.arcs.len()];
        let mut faces = 0;
        for mut dart in 0..turns.len() {
            let is_new = sides[dart / 2][dart % 2] == u32::MAX;
            while sides[dart / 2][dart % 2] == u32::MAX {
                sides[dart / 2][dart % 2] = faces;
                dart = turns[dart ^ 1][1];
            }
            faces += u32::from(is_new);
        }
        (sides, faces as usize)
    }

    /// Puts the end of each back edge into the ring of darts at its ancestor,
    /// left or right of the tree edge.
    fn embed(&self, vertex: usize, turns: &mut [[usize; 2]], beside: &mut [[usize; 2]]) {
        for &edge in &self.outgoing[vertex] {
            let OrientedEdge { to, side, .. } = self.arcs[edge];
            let dart = 2 * edge + 1;
            if self.parent_edge[to] == edge {
                beside[vertex] = [2 * edge; 2];
                self.embed(to, turns, beside);
                continue;
            }
            let before = if side > 0 {
                beside[to][1]
            } else {
                turns[std::mem::replace(&mut beside[to][0], dart)][0]
            };
            let after = turns[before][1];
            turns[dart] = [before, after];
            turns[before][1] = dart;
            turns[after][0] = dart;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_drawing_obeys_eulers_formula_and_a_complete_graph_keeps_a_triangulation() {
        let mut random = fastrand::Rng::with_seed(5);
        for _ in 0..300 {
            let n = random.usize(3..25);
            let share = [1.0, 0.4, 0.1][random.usize(..3)];
            let pairs = (0..n).flat_map(|v| (0..v).map(move |u| (u, v)));
            let chosen = pairs.filter_map(|(u, v)| {
                Some(WeightedEdge::new(u, v, random.f64()))
                    .filter(|edge| u + 1 == v || edge.value < share)
            });
            let drawing = draw(n, chosen.collect(), usize::MAX).unwrap();
            assert_eq!(n + drawing.faces, drawing.edges.len() + 2);
            assert!(share < 1.0 || drawing.edges.len() == 3 * n - 6);
        }
    }
}
