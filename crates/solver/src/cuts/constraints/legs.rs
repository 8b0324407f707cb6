//! The point of a graph with rules, as legs between stops, and the least cuts of those.

use tourbound_check::proof::{Intervals, OrderedGraph};
use tourbound_model::{Implied, StopSet};

use crate::collections::Adjacency;
use crate::cuts::graph::sets::intervals;
use crate::cuts::{EPSILON, Support};

const UNREACHED: u32 = u32::MAX;

/// The rules, and where each stop is in the order of the vertices.
#[derive(Clone, Copy)]
pub(crate) struct RuledGraph<'a> {
    pub rules: &'a Implied,
    ordered: &'a OrderedGraph<'a>,
}

#[derive(Clone, Copy)]
pub(crate) struct Leg {
    pub from: usize,
    pub to: usize,
    pub value: f64,
}

pub(crate) struct Legs {
    pub all: Vec<Leg>,
    /// For each stop, the numbers of the legs from it.
    pub out_of: Vec<Vec<usize>>,
    /// Arcs 2k and 2k + 1 lead along leg k and back.
    arcs: Adjacency<u32>,
    residual: Vec<f64>,
    /// The last search: the stops that it reached, and the arc that it came by to each.
    reached: Vec<u32>,
    came_by: Vec<u32>,
    pub work: u64,
}

impl<'a> RuledGraph<'a> {
    /// `None` without rules.
    pub fn of(ordered: &'a OrderedGraph<'a>) -> Option<Self> {
        Some(Self { rules: ordered.graph.rules?, ordered })
    }

    pub(crate) fn legs(self, support: &Support) -> Legs {
        let stops = self.rules.stops;
        let mut all = Vec::<Leg>::new();
        let mut out_of = vec![Vec::new(); stops];
        for edge in &support.edges {
            let [u, v] = [edge.u, edge.v].map(|at| self.ordered.order[at]);
            let from = u.max(v) - stops;
            let to = u.min(v);
            if from != to {
                out_of[from].push(all.len());

                all.push(Leg { from, to, value: edge.value });
            }
        }
        let mut arcs =
            Adjacency::labelled(stops, all.iter().map(|leg| [leg.from, leg.to]).zip(0..));
        arcs.relabel(|stop, leg| 2 * leg + u32::from(all[leg as usize].to == stop));
        Legs {
            all,
            out_of,
            arcs,
            residual: Vec::new(),
            reached: Vec::new(),
            came_by: vec![UNREACHED; stops],
            work: 0,
        }
    }

    /// The set of the vertices that some stops are left from, and that others are entered at.
    pub(crate) fn set(
        self,
        departures: impl Iterator<Item = usize>,
        arrivals: impl Iterator<Item = usize>,
    ) -> Intervals {
        let vertices = departures.map(|stop| self.rules.stops + stop).chain(arrivals);
        intervals(vertices.map(|vertex| self.ordered.position[vertex] as u32))
    }
}

impl Legs {
    /// If less than `needed` can flow from one stop to another without passing `blocked`:
    /// the stops that it still reaches.
    pub fn bottleneck(
        &mut self,
        source: usize,
        sink: usize,
        blocked: &StopSet,
        needed: f64,
    ) -> Option<StopSet> {
        self.residual.clear();
        self.residual.extend(self.all.iter().flat_map(|leg| [leg.value, 0.0]));
        let mut total = 0.0;
        while total < needed {
            if !self.search(source, sink, blocked) {
                return Some(StopSet::of(
                    self.came_by.len(),
                    self.reached.iter().map(|&stop| stop as usize),
                ));
            }
            let Self { all, residual, came_by, .. } = self;
            let tail =
                |arc: u32| [all[arc as usize / 2].from, all[arc as usize / 2].to][arc as usize % 2];
            let back = |&arc: &u32| {
                Some(tail(arc)).filter(|&stop| stop != source).map(|stop| came_by[stop])
            };
            let path = std::iter::successors(Some(came_by[sink]), back).map(|arc| arc as usize);
            let amount = path.clone().map(|arc| residual[arc]).fold(1.0, f64::min);
            for arc in path {
                residual[arc] -= amount;
                residual[arc ^ 1] += amount;
            }
            total += amount;
        }
        None
    }

    /// Breadth first along arcs with room. True if it reaches the sink.
    fn search(&mut self, source: usize, sink: usize, blocked: &StopSet) -> bool {
        self.work += (20 + 25 * self.reached.len()) as u64;
        for stop in self.reached.drain(..) {
            self.came_by[stop as usize] = UNREACHED;
        }
        self.reached.push(source as u32);
        self.came_by[source] = 0;
        let mut at = 0;
        while let Some(&stop) = self.reached.get(at) {
            for &(next, arc) in self.arcs.of(stop as usize) {
                let is_new = self.came_by[next as usize] == UNREACHED
                    && self.residual[arc as usize] > EPSILON;
                if is_new && (next as usize == sink || !blocked.contains(next as usize)) {
                    self.came_by[next as usize] = arc;
                    self.reached.push(next);
                    if next as usize == sink {
                        return true;
                    }
                }
            }
            at += 1;
        }
        false
    }
}
