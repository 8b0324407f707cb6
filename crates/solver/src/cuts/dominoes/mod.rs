//! Domino-parity cuts of a planar point,
//! by the algorithm of Letchford (2000) with the pruning of Cook, Espinoza and Goycoolea (2007).
//!
//! In the dual graph, a domino (A, B) is three disjoint paths between two faces, and weighs
//! (d(A) + d(B) + d(A ∪ B)) / 2 - 3. A cut is a closed walk over edges and an odd number of
//! dominoes that weighs less than 1. Every comb is one.

pub(crate) mod patches;
pub(crate) mod planar;
pub(crate) mod shortest_paths;

use tourbound_control::Budget;

use crate::collections::Adjacency;
use planar::Drawing;
use shortest_paths::{FAR, ShortestPaths};

/// Weights are integers, with this for 1.
const ONE: i32 = 1 << 20;
/// What each domino is charged on top, so that of two equal cuts the shorter is found.
const DOMINO_SURCHARGE: i32 = ONE / 2000;
/// The same threshold as for every other cut, in these units.
const LEAST_VIOLATION: i32 = ONE / 500;

/// A cut, as sets of the drawing's vertices.
/// Each domino has three parts, of which any two may be its halves.
pub(super) struct Parity {
    pub handle: Vec<u32>,
    pub dominoes: Vec<[Vec<u32>; 2]>,
}

struct Domino {
    /// The edges that its paths cross, in `DualGraph::crossed`.
    edges: std::ops::Range<usize>,
    /// Its halves, and the edges between them, once they have been needed.
    halves: Option<([Vec<u32>; 2], Vec<u32>)>,
}

/// To a face, over an edge or a domino.
/// For an edge, `label` is a dart: twice its number, plus its direction.
#[derive(Clone, Copy)]
struct DualArc {
    to: u32,
    label: u32,
    weight: i32,
}

pub(super) struct DualGraph<'a> {
    drawing: &'a Drawing,
    /// For each vertex of the drawing, the other end and the number of each edge.
    incident: Adjacency<u32>,
    sizes: &'a [usize],
    over_edges: Vec<Vec<DualArc>>,
    over_dominoes: Vec<Vec<DualArc>>,
    dominoes: Vec<Domino>,
    crossed: Vec<u32>,
    pub work: u64,
}

impl<'a> DualGraph<'a> {
    /// `sizes` are the numbers of first vertices that the drawing's vertices stand for.
    pub fn new(drawing: &'a Drawing, sizes: &'a [usize]) -> Self {
        let incident = Adjacency::numbered(sizes.len(), &drawing.edges);
        let mut over_edges = vec![Vec::new(); drawing.faces];
        for ((edge, &[left, right]), number) in drawing.edges.iter().zip(&drawing.sides).zip(0..) {
            let weight = (edge.value.min(4.0) * f64::from(ONE)).round() as i32;
            over_edges[left as usize].push(DualArc { to: right, label: 2 * number, weight });
            over_edges[right as usize].push(DualArc { to: left, label: 2 * number + 1, weight });
        }
        let over_dominoes = vec![Vec::new(); drawing.faces];
        Self {
            drawing,
            incident,
            sizes,
            over_edges,
            over_dominoes,
            dominoes: Vec::new(),
            crossed: Vec::new(),
            work: 0,
        }
    }

    /// Finds the lightest domino between each two faces, if it weighs under `heaviest`.
    pub fn find_dominoes(&mut self, heaviest: f64, budget: &Budget) {
        let limit = 3 * ONE + (heaviest * f64::from(ONE)) as i32;
        let mut paths = DisjointPaths::new(&self.over_edges, self.drawing.edges.len(), limit);
        for source in (0..self.drawing.faces as u32).take_while(|_| !budget.is_spent()) {
            for sink in paths.sinks_from(source) {
                let first = self.crossed.len();
                let Some(total) = paths.three_paths(source, sink, &mut self.crossed) else {
                    continue;
                };
                let label = self.dominoes.len() as u32;
                let weight = (total - 3 * ONE).max(0) + DOMINO_SURCHARGE;
                self.over_dominoes[source as usize].push(DualArc { to: sink, label, weight });
                self.over_dominoes[sink as usize].push(DualArc { to: source, label, weight });
                self.dominoes.push(Domino { edges: first..self.crossed.len(), halves: None });
            }
        }
        for arcs in &mut self.over_dominoes {
            arcs.sort_by_key(|arc| arc.weight);
        }
        self.work += paths.tree.work + paths.back.work;
    }

    /// The lightest odd walk through each face in turn,
    /// which is then closed to the walks that follow.
    pub fn cuts(&mut self, order: &[u32], budget: &Budget) -> Vec<Parity> {
        // Vertex 2f is face f after an even number of dominoes, and 2f + 1 after an odd number.
        let mut walk = ShortestPaths::new(2 * self.drawing.faces);
        let mut is_closed = vec![false; self.drawing.faces];
        let mut cuts = Vec::new();
        let edge_labels = 2 * self.drawing.edges.len() as u32;
        for &start in order.iter().take_while(|_| !budget.is_spent()) {
            let middle = self.odd_walk(start, &is_closed, &mut walk);
            is_closed[start as usize] = true;
            if let Some(middle) = middle {
                let labels = walk.labels(middle).chain(walk.labels(middle ^ 1));
                let (edges, dominoes): (Vec<u32>, Vec<u32>) =
                    labels.partition(|&label| label < edge_labels);
                cuts.extend(self.cut(
                    edges.iter().map(|dart| dart / 2),
                    dominoes.iter().map(|label| label - edge_labels),
                ));
            }
        }
        self.work += walk.work;
        cuts
    }

    /// The middle of the lightest odd walk through a face, if that is light enough.
    /// One half reaches it with an even number of dominoes and the other with an odd number,
    /// so the search need go only half way.
    fn odd_walk(&self, start: u32, is_closed: &[bool], walk: &mut ShortestPaths) -> Option<u32> {
        let edge_labels = 2 * self.drawing.edges.len() as u32;
        let mut lightest = ONE - LEAST_VIOLATION;
        let mut middle = None;
        walk.start(2 * start);
        while let Some((vertex, distance)) = walk.settle()
            && 2 * distance < lightest
        {
            let face = vertex as usize / 2;
            let room = lightest - distance;
            let mut follow = |arc: &DualArc, parity: u32, label: u32| {
                if arc.weight < room && !is_closed[arc.to as usize] {
                    let to = 2 * arc.to + parity;
                    walk.offer(to, distance + arc.weight, (vertex, label));
                    let weight = walk.distance[to as usize] + walk.distance[to as usize ^ 1];
                    if weight < lightest {
                        lightest = weight;
                        middle = Some(to);
                    }
                }
            };
            for arc in &self.over_edges[face] {
                follow(arc, vertex % 2, arc.label);
            }
            for arc in self.over_dominoes[face].iter().take_while(|arc| arc.weight < room) {
                follow(arc, 1 - vertex % 2, edge_labels + arc.label);
            }
        }
        middle
    }

    /// The handle's boundary is the walk's edges and those between the halves of its dominoes,
    /// mod 2.
    fn cut(
        &mut self,
        edges: impl Iterator<Item = u32>,
        dominoes: impl Iterator<Item = u32>,
    ) -> Option<Parity> {
        let mut is_boundary = vec![false; self.drawing.edges.len()];
        let mut all = Vec::new();
        for edge in edges {
            is_boundary[edge as usize] ^= true;
        }
        for number in dominoes.map(|number| number as usize) {
            if self.dominoes[number].halves.is_none() {
                self.dominoes[number].halves = self.halves(number);
            }
            let (halves, between) = self.dominoes[number].halves.as_ref()?;
            for &edge in between.iter() {
                is_boundary[edge as usize] ^= true;
            }
            all.push(halves.clone());
        }
        let mut side = vec![None; self.incident.vertices()];
        let mut waiting = vec![(0, false)];
        while let Some((vertex, own)) = waiting.pop() {
            if side[vertex].replace(own).is_none() {
                let onwards = self
                    .incident
                    .of(vertex)
                    .iter()
                    .filter(|&&(other, _)| side[other as usize].is_none());
                waiting.extend(
                    onwards
                        .map(|&(other, edge)| (other as usize, own ^ is_boundary[edge as usize])),
                );
            }
        }
        self.work += (25 * side.len()) as u64;
        let vertices = |wanted: bool| {
            (0..side.len() as u32)
                .filter(|&vertex| side[vertex as usize] == Some(wanted))
                .collect::<Vec<u32>>()
        };
        let handle = [vertices(true), vertices(false)]
            .into_iter()
            .min_by_key(|vertices| self.size(vertices))?;
        (!handle.is_empty()).then_some(Parity { handle, dominoes: all })
    }

    fn size(&self, vertices: &[u32]) -> usize {
        vertices.iter().map(|&vertex| self.sizes[vertex as usize]).sum()
    }

    /// The two smaller of the three parts that a domino's paths cut the graph into,
    /// and the edges between them.
    fn halves(&mut self, number: usize) -> Option<([Vec<u32>; 2], Vec<u32>)> {
        let crossed = &self.crossed[self.dominoes[number].edges.clone()];
        let mut is_crossed = vec![false; self.drawing.edges.len()];
        for &edge in crossed.iter() {
            is_crossed[edge as usize] = true;
        }
        let mut part_of = vec![usize::MAX; self.incident.vertices()];
        let mut parts = Vec::<Vec<u32>>::new();
        for root in 0..part_of.len() {
            if part_of[root] == usize::MAX {
                let mut part = vec![root as u32];
                let mut at = 0;
                part_of[root] = parts.len();
                while let Some(&vertex) = part.get(at) {
                    for &(other, edge) in self.incident.of(vertex as usize) {
                        if !is_crossed[edge as usize] && part_of[other as usize] == usize::MAX {
                            part_of[other as usize] = parts.len();
                            part.push(other);
                        }
                    }
                    at += 1;
                }
                parts.push(part);
            }
        }
        self.work += (15 * part_of.len()) as u64;
        let rest = (0..parts.len()).max_by_key(|&part| self.size(&parts[part]))?;
        let is_between = |&edge: &u32| {
            [self.drawing.edges[edge as usize].u, self.drawing.edges[edge as usize].v]
                .iter()
                .all(|&end| part_of[end] != rest)
        };
        let between = crossed.iter().copied().filter(is_between).collect();
        parts.remove(rest);
        Some((parts.try_into().ok()?, between))
    }
}

/// Three edge-disjoint paths between two faces:
/// a flow of 3 at least cost, by successive shortest paths.
struct DisjointPaths<'a> {
    arcs: &'a [Vec<DualArc>],
    /// The paths together must weigh less than this.
    limit: i32,
    /// The shortest paths from the source,
    /// which give the first path and the potentials for the others.
    tree: ShortestPaths,
    back: ShortestPaths,
    /// The darts that carry flow, and a list of those that have.
    is_used: Vec<bool>,
    used: Vec<u32>,
    /// What the second path added to each face's potential, and the faces that it reached.
    lift: Vec<i32>,
    lifted: Vec<u32>,
}

impl<'a> DisjointPaths<'a> {
    fn new(arcs: &'a [Vec<DualArc>], edges: usize, limit: i32) -> Self {
        let faces = arcs.len();
        Self {
            arcs,
            limit,
            tree: ShortestPaths::new(faces),
            back: ShortestPaths::new(faces),
            is_used: vec![false; 2 * edges],
            used: Vec::new(),
            lift: vec![0; faces],
            lifted: Vec::new(),
        }
    }

    /// No point of the three paths is further than this from the source.
    fn radius(&self) -> i32 {
        (self.limit - ONE) / 2 + ONE / 8
    }

    /// Grows the tree from a face. Returns the later faces that are near enough for a domino.
    fn sinks_from(&mut self, source: u32) -> Vec<u32> {
        let radius = self.radius();
        let tree = &mut self.tree;
        tree.start(source);
        while let Some((face, distance)) = tree.settle() {
            for arc in self.arcs[face as usize].iter().filter(|arc| distance + arc.weight < radius)
            {
                tree.offer(arc.to, distance + arc.weight, (face, arc.label));
            }
        }
        let later =
            self.tree.reached.iter().copied().filter(|&sink| {
                sink > source && 3 * self.tree.distance[sink as usize] < self.limit
            });
        later.filter(|&sink| self.least_weight(sink) < self.limit).collect()
    }

    /// A bound on the weight of three paths, which arrive by three different edges.
    fn least_weight(&self, sink: u32) -> i32 {
        let mut least = [self.limit; 3];
        for arc in &self.arcs[sink as usize] {
            let mut weight = self.tree.distance[arc.to as usize].min(self.radius()) + arc.weight;
            for kept in &mut least {
                let heavier = weight.max(*kept);
                *kept = weight.min(*kept);
                weight = heavier;
            }
        }
        least.iter().sum()
    }

    /// The weight of the paths, if it is under the limit. Their edges are then added to `crossed`.
    fn three_paths(&mut self, source: u32, sink: u32, crossed: &mut Vec<u32>) -> Option<i32> {
        for dart in self.tree.labels(sink) {
            self.is_used[dart as usize] = true;
            self.used.push(dart);
        }
        // Each path costs at least as much as the one before, so this is a lower bound throughout.
        let mut total = 3 * self.tree.distance[sink as usize];
        for paths_left in [2, 1] {
            let Some(extra) = self.augment(source, sink, (self.limit - total) / paths_left) else {
                total = FAR;
                break;
            };
            total += paths_left * extra;
        }
        for face in self.lifted.drain(..) {
            self.lift[face as usize] = 0;
        }
        for dart in self.used.drain(..) {
            let carries_flow = std::mem::take(&mut self.is_used[dart as usize]);
            if carries_flow && total < self.limit {
                crossed.push(dart / 2);
            }
        }
        (total < self.limit).then_some(total)
    }

    /// Adds a path, unless it costs `room` or more above the last. Returns how much more it costs.
    fn augment(&mut self, source: u32, sink: u32, room: i32) -> Option<i32> {
        let radius = self.radius();
        let Self { arcs, tree, back, is_used, used, lift, lifted, .. } = &mut *self;
        // Searching backwards under the tree's potentials heads straight for the source.
        let potential = |face: u32| tree.distance[face as usize].min(radius) + lift[face as usize];
        back.start(sink);
        while let Some((face, distance)) = back.settle().filter(|settled| settled.0 != source) {
            for arc in arcs[face as usize].iter().filter(|arc| !is_used[arc.label as usize ^ 1]) {
                let cost = if is_used[arc.label as usize] { -arc.weight } else { arc.weight };
                let reach = distance + (cost + potential(arc.to) - potential(face)).max(0);
                if reach < room {
                    let rank = tree.distance[arc.to as usize].min(radius);
                    back.offer_ranked(arc.to, reach, rank, (face, arc.label ^ 1));
                }
            }
        }
        let extra = Some(back.distance[source as usize]).filter(|&extra| extra < FAR)?;
        for dart in back.labels(source) {
            // Flow against earlier flow cancels it.
            is_used[dart as usize] = !std::mem::take(&mut is_used[dart as usize ^ 1]);
            used.push(dart);
        }
        for &face in &back.reached {
            lift[face as usize] += (extra - back.distance[face as usize]).max(0);
            lifted.push(face);
        }
        Some(extra)
    }
}
