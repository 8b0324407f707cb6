//! Domino-parity cuts of any point: it is cut into patches, and each is made planar.

use fastrand::Rng;
use tourbound_control::{Budget, Worked};
use tourbound_model::{DisjointSets, WeightedEdge};

use super::planar::{Drawing, draw};
use super::{DualGraph, Parity};
use crate::collections::Adjacency;
use crate::cuts::Cut;
use crate::cuts::combs::star::Star;
use crate::cuts::combs::tighten::{Tightened, Tightener};
use crate::cuts::graph::sets::intervals;
use crate::cuts::graph::shrinking::Shrunk;
use crate::cuts::separator::{Effort, Request, Round, Separator};
use crate::log::Part;

/// The search is cubic in a patch's size, and heavy dominoes are many.
struct Plan {
    patch_vertices: usize,
    heaviest_domino: f64,
}

/// While cuts are plenty, small ones do as well. The last tenth of the gap needs the others.
const QUICK: Plan = Plan { patch_vertices: 140, heaviest_domino: 0.45 };
const THOROUGH: Plan = Plan { patch_vertices: 450, heaviest_domino: 0.8 };
/// A patch is too far from planar if it must lose more edges than this share of its vertices.
const MOST_LEFT_OUT: f64 = 0.15;
/// Rerouting hides some cuts, and not rerouting finds some that are not violated,
/// so rounds take turns.
const REROUTED_SHARE: f64 = 0.7;

/// A quick search gets to this share of the patches. Combs are found far sooner in other ways.
const QUICK_SHARE: f64 = 0.6;

#[derive(Default)]
pub(crate) struct DominoParity {
    /// The patches that the rounds so far had the share for, less those that they searched.
    owed: f64,
}

impl Separator for DominoParity {
    fn part(&self) -> Part {
        Part::Dominoes
    }

    fn effort(&self) -> Effort {
        Effort::Combs
    }

    fn separate(&mut self, round: &mut Round) {
        let Request { support, effort, budget, .. } = round.request;
        let shrunk = round.request.coarsest();
        let Plan { patch_vertices, heaviest_domino } =
            if effort > Effort::Combs { THOROUGH } else { QUICK };
        let mut balls = cover(&shrunk.graph, patch_vertices, &mut round.random);
        if effort == Effort::Combs {
            self.owed += QUICK_SHARE * balls.len() as f64;
            balls.truncate(self.owed.ceil() as usize);
            self.owed -= balls.len() as f64;
        }
        round.share(balls, |ball, round| {
            if budget.is_spent() {
                return;
            }
            let Worked { found, work } =
                domino_parity_cuts(shrunk, &ball, heaviest_domino, &mut round.random, budget);
            let mut tightener = Tightener::new(&support.adjacency);
            for cut in found {
                if let Some(Tightened { star, slack }) =
                    Star::of(&cut).and_then(|comb| tightener.tighten(&comb, 0.0))
                {
                    round.offer(star.into_cut(support.vertices()), slack);
                } else {
                    let slack = support.slack(&cut);
                    round.offer(cut, slack);
                }
            }
            round.work += work + tightener.work;
        });
    }
}

/// The vertices of each patch. Patches may overlap, and what they miss is met in a later round.
fn cover(graph: &Adjacency, size: usize, random: &mut Rng) -> Vec<Vec<usize>> {
    let vertices = graph.vertices();
    let size = if 2 * vertices < 3 * size { vertices } else { size };
    let mut centres = Vec::from_iter(0..vertices);
    let mut is_covered = vec![false; vertices];
    random.shuffle(&mut centres);
    let mut balls = Vec::new();
    for centre in centres {
        if balls.len() * size < vertices && !is_covered[centre] {
            balls.push(ball(graph, centre, size));
            for &vertex in &balls[balls.len() - 1] {
                is_covered[vertex] = true;
            }
        }
    }
    balls
}

/// The cuts of a patch, violated or not.
fn domino_parity_cuts(
    shrunk: &Shrunk,
    ball: &[usize],
    heaviest: f64,
    random: &mut Rng,
    budget: &Budget,
) -> Worked<Vec<Cut>> {
    let patch = around(shrunk, ball);
    let work = 50 * shrunk.graph.vertices() as u64;
    let count = patch.groups.len();
    let sizes = patch.sizes(shrunk);
    let Some(mut drawing) =
        draw(count, patch.edges.clone(), 3 + (MOST_LEFT_OUT * count as f64) as usize)
    else {
        return Worked { found: Vec::new(), work: work + 200 * (count as u64).pow(2) };
    };
    if random.f64() < REROUTED_SHARE {
        reroute(&mut drawing, count);
    }
    let mut dual = DualGraph::new(&drawing, &sizes);
    let mut order = Vec::from_iter(0..drawing.faces as u32);
    random.shuffle(&mut order);
    dual.find_dominoes(heaviest, budget);
    let found = dual.cuts(&order, budget).iter().map(|parity| patch.cut(shrunk, parity)).collect();
    Worked { found, work: work + drawing.work + dual.work }
}

/// The first `count` vertices of a breadth-first search.
fn ball(graph: &Adjacency, centre: usize, count: usize) -> Vec<usize> {
    let mut ball = vec![centre];
    let mut is_in = vec![false; graph.vertices()];
    let mut at = 0;
    is_in[centre] = true;
    while ball.len() < count
        && let Some(&vertex) = ball.get(at)
    {
        ball.extend(
            graph
                .of(vertex)
                .iter()
                .map(|arc| arc.0 as usize)
                .filter(|&other| !std::mem::replace(&mut is_in[other], true)),
        );
        at += 1;
    }
    ball
}

struct Patch {
    /// The shrunk vertices that each vertex stands for.
    groups: Vec<Vec<u32>>,
    edges: Vec<WeightedEdge>,
}

/// The graph on a ball, and on one vertex for each component of the rest,
/// which keeps a planar graph planar.
fn around(shrunk: &Shrunk, ball: &[usize]) -> Patch {
    let graph = &shrunk.graph;
    let vertices = shrunk.graph.vertices();
    let mut is_in = vec![false; vertices];
    let mut components = DisjointSets::new(vertices);
    for &vertex in ball.iter() {
        is_in[vertex] = true;
    }
    for u in (0..vertices).filter(|&u| !is_in[u]) {
        for arc in graph.of(u).iter().filter(|arc| !is_in[arc.0 as usize]) {
            components.join(u, arc.0 as usize);
        }
    }
    let mut number = vec![usize::MAX; vertices];
    let mut groups = Vec::<Vec<u32>>::new();
    for vertex in 0..vertices {
        let root = components.find(vertex);
        if number[root] == usize::MAX {
            number[root] = groups.len();
            groups.push(Vec::new());
        }
        number[vertex] = number[root];
        groups[number[vertex]].push(vertex as u32);
    }
    let mut edges = Vec::<WeightedEdge>::new();
    for &u in ball {
        let first = edges.len();
        for &(v, value) in
            graph.of(u).iter().filter(|arc| arc.0 as usize > u || !is_in[arc.0 as usize])
        {
            match edges[first..].iter_mut().find(|edge| edge.v == number[v as usize]) {
                Some(edge) => edge.value += value,
                None => edges.push(WeightedEdge::new(number[u], number[v as usize], value)),
            }
        }
    }
    Patch { groups, edges }
}

impl Patch {
    fn sizes(&self, shrunk: &Shrunk) -> Vec<usize> {
        self.groups
            .iter()
            .map(|group| group.iter().map(|&vertex| shrunk.members[vertex as usize].len()).sum())
            .collect()
    }

    /// As a comb if it is one, which is at least as strong.
    fn cut(&self, shrunk: &Shrunk, Parity { handle, dominoes }: &Parity) -> Cut {
        let set = |vertices: &[u32]| {
            intervals(
                vertices
                    .iter()
                    .flat_map(|&vertex| &self.groups[vertex as usize])
                    .flat_map(|&vertex| &shrunk.members[vertex as usize])
                    .copied(),
            )
        };
        let as_comb = Cut::Comb {
            handle: intervals(handle.iter().copied()),
            teeth: dominoes.iter().map(|halves| intervals(halves.concat())).collect(),
        };
        if as_comb.map(|set| set).check(self.groups.len()).is_ok() {
            let mut teeth: Vec<_> = dominoes.iter().map(|halves| set(&halves.concat())).collect();
            teeth.sort_unstable();
            return Cut::Comb { handle: set(handle), teeth };
        }
        let mut dominoes: Vec<_> = dominoes.iter().map(|[a, b]| [set(a), set(b)]).collect();
        dominoes.sort_unstable();
        Cut::Parity { handle: set(handle), dominoes }
    }
}

/// Adds each edge that was left out to a short path between its ends,
/// so that no cut looks lighter than it is.
fn reroute(drawing: &mut Drawing, vertices: usize) {
    let incident = Adjacency::numbered(vertices, &drawing.edges);
    for detour in &drawing.left_out {
        let mut came_by = vec![None; vertices];
        let mut waiting = std::collections::VecDeque::from([detour.u]);
        while let Some(vertex) = waiting.pop_front().filter(|&vertex| vertex != detour.v) {
            for &(other, edge) in incident.of(vertex) {
                let other = other as usize;
                let edge = edge as usize;
                if other != detour.u && came_by[other].is_none() {
                    came_by[other] = Some((vertex, edge));
                    waiting.push_back(other);
                }
            }
        }
        let path = std::iter::successors(came_by[detour.v], |&(vertex, _)| came_by[vertex]);
        for (_, edge) in path {
            drawing.edges[edge].value += detour.value;
        }
    }
}
