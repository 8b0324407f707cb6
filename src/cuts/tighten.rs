//! Local search on a comb: nodes move into and out of its handle and teeth while its slack falls.

use super::EPSILON;
use super::comb::Comb;
use super::support::Adjacency;

const NO_TOOTH: u32 = u32::MAX;
/// A new tooth is grown from an edge to at most this many nodes.
const MOST_GROWN: usize = 12;

/// Where a node lies in the comb.
#[derive(Clone, Copy, PartialEq)]
struct Spot {
    tooth: u32,
    in_handle: bool,
}

const OUTSIDE: Spot = Spot { tooth: NO_TOOTH, in_handle: false };

pub(super) struct Tightener<'a> {
    graph: &'a Adjacency,
    spots: Vec<Spot>,
    /// For each tooth, its numbers of nodes outside and inside the handle. Neither may fall to 0.
    counts: Vec<[u32; 2]>,
    /// Every node that is, or has been, in a set or next to one.
    seen: Vec<u32>,
    is_seen: Vec<bool>,
    queue: std::collections::VecDeque<u32>,
    slack: f64,
    pub work: usize,
}

impl<'a> Tightener<'a> {
    pub fn new(graph: &'a Adjacency) -> Self {
        let (spots, is_seen) = (vec![OUTSIDE; graph.nodes()], vec![false; graph.nodes()]);
        Self {
            graph,
            spots,
            counts: Vec::new(),
            seen: Vec::new(),
            is_seen,
            queue: Default::default(),
            slack: 0.0,
            work: 0,
        }
    }

    /// The comb that the search ends at and its slack, if that is under `margin`.
    pub fn tighten(&mut self, comb: &Comb, margin: f64) -> Option<(Comb, f64)> {
        self.load(comb);
        for _ in 0..4 {
            let before = self.slack;
            // Moves that change nothing cross the plateaus: first outwards, then back.
            self.descend(true);
            self.descend(false);
            self.choose_teeth();
            if self.slack > before - 1e-3 {
                break;
            }
        }
        let found = (self.slack < margin).then(|| (self.comb(), self.slack));
        for node in self.seen.drain(..) {
            (self.spots[node as usize], self.is_seen[node as usize]) = (OUTSIDE, false);
        }
        found
    }

    fn see(&mut self, node: u32) {
        if !std::mem::replace(&mut self.is_seen[node as usize], true) {
            self.seen.push(node);
        }
    }

    fn load(&mut self, comb: &Comb) {
        for &node in &comb.handle {
            self.spots[node as usize].in_handle = true;
            self.see(node);
        }
        self.counts.clear();
        comb.teeth.iter().for_each(|tooth| self.add_tooth(tooth));
        self.slack = -3.0 * comb.teeth.len() as f64 - 1.0;
        for at in 0..self.seen.len() {
            let (own, graph) = (self.spots[self.seen[at] as usize], self.graph);
            for &(other, value) in graph.of(self.seen[at] as usize) {
                let theirs = self.spots[other as usize];
                if theirs != own {
                    let left = u8::from(own.in_handle && !theirs.in_handle)
                        + u8::from(own.tooth != NO_TOOTH && own.tooth != theirs.tooth);
                    self.slack += value * f64::from(left);
                    self.see(other);
                }
            }
        }
    }

    fn add_tooth(&mut self, tooth: &[u32]) {
        let mut count = [0; 2];
        for &node in tooth {
            self.spots[node as usize].tooth = self.counts.len() as u32;
            count[usize::from(self.spots[node as usize].in_handle)] += 1;
            self.see(node);
        }
        self.counts.push(count);
    }

    fn comb(&self) -> Comb {
        let mut comb = Comb { handle: Vec::new(), teeth: vec![Vec::new(); self.counts.len()] };
        for &node in &self.seen {
            let spot = self.spots[node as usize];
            comb.handle.extend(spot.in_handle.then_some(node));
            comb.teeth.get_mut(spot.tooth as usize).into_iter().for_each(|tooth| tooth.push(node));
        }
        comb.teeth.retain(|tooth| !tooth.is_empty());
        comb
    }

    /// Makes every move that gains, and those that cost nothing and make a set grow, or else shrink.
    fn descend(&mut self, is_growing: bool) {
        self.queue.extend(&self.seen);
        let mut free_moves = if is_growing { 30 + 10 * self.counts.len() } else { usize::MAX };
        while let Some(node) = self.queue.pop_front() {
            self.work += 15;
            let Some((spot, gain)) = self.best_move(node as usize, is_growing) else { continue };
            if gain < EPSILON {
                let Some(left) = free_moves.checked_sub(1) else { continue };
                free_moves = left;
            }
            let old = std::mem::replace(&mut self.spots[node as usize], spot);
            self.counts
                .get_mut(old.tooth as usize)
                .into_iter()
                .for_each(|count| count[usize::from(old.in_handle)] -= 1);
            self.counts
                .get_mut(spot.tooth as usize)
                .into_iter()
                .for_each(|count| count[usize::from(spot.in_handle)] += 1);
            self.slack -= gain;
            self.queue.push_back(node);
            for &(other, _) in self.graph.of(node as usize) {
                self.see(other);
                self.queue.push_back(other);
            }
        }
    }

    /// With degree 2, a node that sends x to a set lowers d(S) by 2x - 2 when it joins.
    #[inline]
    fn best_move(&self, node: usize, is_growing: bool) -> Option<(Spot, f64)> {
        let (own, arcs) = (self.spots[node], self.graph.of(node));
        let sent = |wanted: &dyn Fn(Spot) -> bool| -> f64 {
            arcs.iter().map(|&(other, value)| if wanted(self.spots[other as usize]) { value } else { 0.0 }).sum()
        };
        let is_last = self.counts.get(own.tooth as usize).is_some_and(|count| count[usize::from(own.in_handle)] == 1);
        if is_last || arcs.iter().all(|arc| self.spots[arc.0 as usize] == own) {
            return None;
        }
        let is_taken = |gain: f64, grows: bool| gain > 10.0 * EPSILON || (gain > -EPSILON && grows == is_growing);
        let across = 2.0 * sent(&|spot| spot.in_handle != own.in_handle) - 2.0;
        if is_taken(across, !own.in_handle) {
            return Some((Spot { in_handle: !own.in_handle, ..own }, across));
        }
        let joining = |tooth: u32| if tooth == NO_TOOTH { 0.0 } else { 2.0 * sent(&|spot| spot.tooth == tooth) - 2.0 };
        let staying = joining(own.tooth);
        let others = arcs
            .iter()
            .map(|arc| self.spots[arc.0 as usize].tooth)
            .chain([NO_TOOTH])
            .filter(|&tooth| tooth != own.tooth);
        let is_allowed = |&(tooth, gain): &(u32, f64)| {
            let is_swap = tooth != NO_TOOTH && own.tooth != NO_TOOTH;
            is_taken(gain, if is_swap { !is_growing } else { tooth != NO_TOOTH })
        };
        let best =
            others.map(|tooth| (tooth, joining(tooth) - staying)).filter(is_allowed).max_by(|a, b| a.1.total_cmp(&b.1));
        best.map(|(tooth, gain)| (Spot { tooth, ..own }, gain))
    }

    /// Teething: grows new teeth from the free edges out of the handle, and keeps the best odd number of all.
    /// A tooth T gains 3 - d(T).
    fn choose_teeth(&mut self) {
        let (graph, old) = (self.graph, self.counts.len());
        let (mut gains, mut seeds) = (vec![3.0; old], Vec::new());
        for &u in &self.seen {
            let own = self.spots[u as usize];
            for &(v, value) in graph.of(u as usize) {
                let theirs = self.spots[v as usize];
                if own.tooth != NO_TOOTH && own.tooth != theirs.tooth {
                    gains[own.tooth as usize] -= value;
                } else if own == (Spot { in_handle: true, ..OUTSIDE }) && theirs == OUTSIDE {
                    seeds.push((value, [u, v]));
                }
            }
        }
        self.work += 15 * self.seen.len();
        seeds.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        for (value, ends) in seeds {
            if ends.iter().all(|&node| self.spots[node as usize].tooth == NO_TOOTH) {
                let (tooth, boundary) = self.grown(ends, value);
                self.add_tooth(&tooth);
                gains.push(3.0 - boundary);
            }
        }

        let is_there = |tooth: usize| self.counts[tooth][0] > 0;
        let mut ranked: Vec<usize> = (0..gains.len()).filter(|&tooth| is_there(tooth)).collect();
        let before: f64 = ranked.iter().filter(|&&tooth| tooth < old).map(|&tooth| gains[tooth]).sum();
        ranked.sort_by(|&a, &b| gains[b].total_cmp(&gains[a]));
        let mut count = 3;
        while ranked.get(count..count + 2).is_some_and(|pair| gains[pair[0]] + gains[pair[1]] > EPSILON) {
            count += 2;
        }
        self.slack -= ranked[..count].iter().map(|&tooth| gains[tooth]).sum::<f64>() - before;
        ranked[count..].iter().for_each(|&tooth| self.counts[tooth] = [0; 2]);
        for &node in &self.seen {
            let spot = &mut self.spots[node as usize];
            if self.counts.get(spot.tooth as usize) == Some(&[0; 2]) {
                spot.tooth = NO_TOOTH;
            }
        }
    }

    /// The set of least d(T) on the way from an edge, when the free node that sends it most is added at each step.
    fn grown(&mut self, ends: [u32; 2], value: f64) -> (Vec<u32>, f64) {
        let (mut tooth, mut around) = (ends.to_vec(), Vec::<(u32, f64)>::new());
        let (mut boundary, mut best, mut counted) = (4.0 - 2.0 * value, (2, 4.0 - 2.0 * value), 0);
        while tooth.len() < MOST_GROWN && best.1 > 2.0 + EPSILON {
            for &(other, value) in tooth[counted..].iter().flat_map(|&node| self.graph.of(node as usize)) {
                match around.iter_mut().find(|entry| entry.0 == other) {
                    Some(entry) => entry.1 += value,
                    None if self.spots[other as usize].tooth == NO_TOOTH && !tooth.contains(&other) => {
                        around.push((other, value))
                    }
                    None => {}
                }
            }
            counted = tooth.len();
            let Some(at) = (0..around.len()).max_by(|&a, &b| around[a].1.total_cmp(&around[b].1)) else { break };
            let (node, sent) = around.swap_remove(at);
            tooth.push(node);
            boundary += 2.0 - 2.0 * sent;
            if boundary < best.1 - EPSILON {
                best = (tooth.len(), boundary);
            }
        }
        self.work += 40 * tooth.len();
        tooth.truncate(best.0);
        (tooth, best.1)
    }
}
