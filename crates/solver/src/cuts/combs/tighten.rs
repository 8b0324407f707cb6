//! Local search on a comb or a star:
//! vertices move into and out of its handles and teeth while its slack falls.
//!
//! With h handles and t teeth the slack is Σ d(H) - h (t + 1) + Σ β (d(T) - 2), where a tooth's β
//! is the most handles that meet it alike. With degree 2, a vertex that sends x to a set lowers its
//! d by 2x - 2 on joining.

use std::collections::VecDeque;

use super::star::Star;
use crate::collections::{Adjacency, SparseSet};
use crate::cuts::EPSILON;

pub(crate) const MOST_HANDLES: usize = 7;
const NO_TOOTH: u32 = u32::MAX;
/// A new tooth is grown from an edge to at most this many vertices.
const MOST_GROWN: usize = 12;
/// The moves that gain nothing, in one crossing of a plateau.
const FREE_MOVES_A_SET: usize = 3;
/// Gains assume degrees of exactly 2.
/// Where the LP's are a little off, a move and its reverse can both seem to gain.
const MOST_MOVES_A_VERTEX: usize = 20;
/// A search goes on while a sweep gains this much, which is half the least violation of a cut.
/// Few need three sweeps.
const LEAST_GAIN: f64 = 1e-3;
const MOST_SWEEPS: usize = 4;
/// A new handle grows for this many moves, and gives up at this loss:
/// that of one vertex that joins it unattached.
const DEEPENING_MOVES: usize = 20;
const DEEPENING_MOVES_A_TOOTH: usize = 8;
const DEEPENING_LOSS: f64 = 2.0;

/// Where a vertex lies: in which tooth, and in how many handles.
#[derive(Clone, Copy, PartialEq)]
struct Spot {
    tooth: u32,
    level: u32,
}

const OUTSIDE: Spot = Spot { tooth: NO_TOOTH, level: 0 };

#[derive(Clone, Copy, Default)]
struct Tooth {
    /// Its numbers of vertices at each level. The first and the last may not fall to 0.
    counts: [u32; MOST_HANDLES + 1],
    /// d(T) - 2.
    excess: f64,
}

pub(crate) struct Tightened {
    pub star: Star,
    pub slack: f64,
}

pub(crate) struct Tightener<'a> {
    graph: &'a Adjacency,
    spots: Vec<Spot>,
    handles: u32,
    teeth: Vec<Tooth>,
    /// Every vertex that is, or has been, in a set.
    touched: SparseSet,
    /// Every vertex that has, or has had, a neighbour in another spot.
    /// Only these can move with profit.
    border: SparseSet,
    queue: VecDeque<u32>,
    slack: f64,
    pub work: u64,
}

impl<'a> Tightener<'a> {
    pub fn new(graph: &'a Adjacency) -> Self {
        let spots = vec![OUTSIDE; graph.vertices()];
        let touched = SparseSet::new(graph.vertices());
        let border = SparseSet::new(graph.vertices());
        Self {
            graph,
            spots,
            handles: 0,
            teeth: Vec::new(),
            touched,
            border,
            queue: VecDeque::new(),
            slack: 0.0,
            work: 0,
        }
    }

    /// The star that the search ends at and its slack, if that is under `margin`.
    pub fn tighten(&mut self, star: &Star, margin: f64) -> Option<Tightened> {
        self.load(star);
        self.improve();
        self.unload(margin)
    }

    /// The same with one more handle, grown outwards or inwards from a copy of the given one. That
    /// pays where it parts a loose tooth in a new place, and so lowers its β.
    pub fn deepen(
        &mut self,
        star: &Star,
        handle: usize,
        is_outwards: bool,
        margin: f64,
    ) -> Option<Tightened> {
        let mut deeper = star.clone();
        deeper.handles.insert(handle, star.handles[handle].clone());
        self.load(&deeper);
        let between = self.handles - 1 - handle as u32;
        let from = if is_outwards { between - 1 } else { between + 1 };
        let has_grown = self.grow_level(from, between);
        if has_grown {
            self.improve();
        }
        self.unload(if has_grown { margin } else { f64::NEG_INFINITY })
    }

    /// Moves vertices from one level to the next, the best first, and keeps the best prefix of
    /// those moves, as Kernighan and Lin (1970) do. Says whether any move was kept.
    fn grow_level(&mut self, from: u32, to: u32) -> bool {
        let mut front = self.border.members().to_vec();
        let mut moved = Vec::new();
        let mut kept = 0;
        let mut least_slack = self.slack - LEAST_GAIN;
        // A new level can win back at most the teeth's excess.
        let hopeless =
            self.slack + DEEPENING_LOSS + self.teeth.iter().map(|tooth| tooth.excess).sum::<f64>();
        while moved.len() < DEEPENING_MOVES + DEEPENING_MOVES_A_TOOTH * self.teeth.len()
            && self.slack < hopeless
        {
            front.retain(|&vertex| self.spots[vertex as usize].level == from);
            let Some((vertex, gain)) = self.best_level_move(&front, to) else { break };
            self.place(vertex, Spot { level: to, ..self.spots[vertex as usize] }, gain);
            moved.push((vertex, gain));
            if self.slack < least_slack - EPSILON {
                kept = moved.len();
                least_slack = self.slack;
            }
            for &(other, _) in self.graph.of(vertex as usize) {
                if !front.contains(&other) {
                    front.push(other);
                }
            }
        }
        for &(vertex, gain) in moved[kept..].iter().rev() {
            self.place(vertex, Spot { level: from, ..self.spots[vertex as usize] }, -gain);
        }
        kept > 0
    }

    fn best_level_move(&mut self, vertices: &[u32], level: u32) -> Option<(u32, f64)> {
        self.work += (25 * vertices.len()) as u64;
        let gains = vertices
            .iter()
            .filter_map(|&vertex| Some((vertex, self.level_gain(vertex as usize, level)?)));
        gains.max_by(|a, b| a.1.total_cmp(&b.1))
    }

    fn improve(&mut self) {
        for _ in 0..MOST_SWEEPS {
            let before = self.slack;
            // Moves that change nothing cross the plateaus: first outwards, then back.
            self.descend(true);
            self.descend(false);
            if self.handles == 1 {
                self.choose_teeth();
            }
            if self.slack > before - LEAST_GAIN {
                break;
            }
        }
    }

    fn load(&mut self, star: &Star) {
        for &vertex in star.handles.iter().flatten() {
            self.spots[vertex as usize].level += 1;
            self.touched.insert(vertex);
        }
        self.handles = star.handles.len() as u32;
        self.teeth.clear();
        for tooth in star.teeth.iter() {
            self.add_tooth(tooth, -2.0);
        }
        self.slack = -f64::from(self.handles) * (star.teeth.len() + 1) as f64;
        for &vertex in self.touched.members() {
            let own = self.spots[vertex as usize];
            for &(other, value) in self.graph.of(vertex as usize) {
                let theirs = self.spots[other as usize];
                if theirs != own {
                    self.slack += value * f64::from(own.level.saturating_sub(theirs.level));
                    if own.tooth != theirs.tooth
                        && let Some(tooth) = self.teeth.get_mut(own.tooth as usize)
                    {
                        tooth.excess += value;
                    }
                    self.border.insert(vertex);
                    self.border.insert(other);
                }
            }
        }
        self.slack += self.teeth.iter().map(|tooth| self.cost(tooth)).sum::<f64>();
        self.work += (25 * self.touched.members().len()) as u64;
    }

    fn unload(&mut self, margin: f64) -> Option<Tightened> {
        let found = (self.slack < margin).then(|| {
            let mut star = Star {
                handles: vec![Vec::new(); self.handles as usize],
                teeth: vec![Vec::new(); self.teeth.len()],
            };
            for &vertex in self.touched.members() {
                let spot = self.spots[vertex as usize];
                for handle in star.handles.iter_mut().rev().take(spot.level as usize) {
                    handle.push(vertex);
                }
                if let Some(tooth) = star.teeth.get_mut(spot.tooth as usize) {
                    tooth.push(vertex);
                }
            }
            star.teeth.retain(|tooth| !tooth.is_empty());
            Tightened { star, slack: self.slack }
        });
        for &vertex in self.touched.members() {
            self.spots[vertex as usize] = OUTSIDE;
        }
        self.touched.clear();
        self.border.clear();
        found
    }

    fn add_tooth(&mut self, vertices: &[u32], excess: f64) {
        let mut tooth = Tooth { excess, ..Tooth::default() };
        for &vertex in vertices {
            self.spots[vertex as usize].tooth = self.teeth.len() as u32;
            tooth.counts[self.spots[vertex as usize].level as usize] += 1;
            self.touched.insert(vertex);
        }
        self.teeth.push(tooth);
    }

    /// β (d(T) - 2).
    #[inline]
    fn cost(&self, tooth: &Tooth) -> f64 {
        let mut run = 1;
        let mut longest = 1;
        for &count in &tooth.counts[1..self.handles as usize] {
            run = if count == 0 { run + 1 } else { 1 };
            longest = longest.max(run);
        }
        f64::from(longest) * tooth.excess
    }

    #[inline]
    fn sent(&self, vertex: usize, is_wanted: impl Fn(Spot) -> bool) -> f64 {
        self.graph
            .of(vertex)
            .iter()
            .map(|&(other, value)| if is_wanted(self.spots[other as usize]) { value } else { 0.0 })
            .sum()
    }

    #[inline]
    fn is_on_boundary(&self, vertex: usize) -> bool {
        self.graph.of(vertex).iter().any(|arc| self.spots[arc.0 as usize] != self.spots[vertex])
    }

    #[inline]
    fn is_pinned(&self, Spot { tooth, level }: Spot) -> bool {
        (level == 0 || level == self.handles)
            && self.teeth.get(tooth as usize).is_some_and(|tooth| tooth.counts[level as usize] == 1)
    }

    /// A tooth after a vertex leaves it, or joins it, at a level.
    #[inline]
    fn changed(
        &self,
        vertex: usize,
        Spot { tooth: number, level }: Spot,
        change: i32,
    ) -> Option<Tooth> {
        let mut tooth = *self.teeth.get(number as usize)?;
        tooth.counts[level as usize] = tooth.counts[level as usize].wrapping_add_signed(change);
        tooth.excess +=
            f64::from(change) * (2.0 - 2.0 * self.sent(vertex, |spot| spot.tooth == number));
        Some(tooth)
    }

    /// The gain of moving a vertex to a level next to its own, if it may move.
    #[inline]
    fn level_gain(&self, vertex: usize, level: u32) -> Option<f64> {
        let own = Some(self.spots[vertex]).filter(|&own| !self.is_pinned(own))?;
        let across = self.sent(vertex, |spot| {
            if level > own.level { spot.level >= level } else { spot.level <= level }
        });
        let tooth = if self.handles > 1 { self.teeth.get(own.tooth as usize) } else { None };
        let by_tooth = tooth.map_or(0.0, |before| {
            let mut after = *before;
            after.counts[own.level as usize] -= 1;
            after.counts[level as usize] += 1;
            self.cost(before) - self.cost(&after)
        });
        Some(2.0 * across - 2.0 + by_tooth)
    }

    fn place(&mut self, vertex: u32, spot: Spot, gain: f64) {
        for (spot, change) in [(self.spots[vertex as usize], -1), (spot, 1)] {
            if let Some(tooth) = self.changed(vertex as usize, spot, change) {
                self.teeth[spot.tooth as usize] = tooth;
            }
        }
        self.spots[vertex as usize] = spot;
        self.slack -= gain;
        self.touched.insert(vertex);
        for arc in self.graph.of(vertex as usize).iter() {
            self.border.insert(arc.0);
        }
    }

    /// Makes every move that gains, and those that cost nothing and make a set grow,
    /// or else shrink.
    fn descend(&mut self, is_growing: bool) {
        self.queue.extend(self.border.members());
        let mut free_moves =
            if is_growing { FREE_MOVES_A_SET * (3 + self.teeth.len()) } else { usize::MAX };
        let mut moves = MOST_MOVES_A_VERTEX * self.graph.vertices();
        while let Some(vertex) = self.queue.pop_front() {
            self.work += 30;
            let Some((spot, gain)) = self.good_move(vertex as usize, is_growing) else { continue };
            if gain < EPSILON {
                let Some(left) = free_moves.checked_sub(1) else { continue };
                free_moves = left;
            }
            self.place(vertex, spot, gain);
            self.queue.push_back(vertex);
            self.queue.extend(self.graph.of(vertex as usize).iter().map(|arc| arc.0));
            moves -= 1;
            if moves == 0 {
                self.queue.clear();
            }
        }
    }

    #[inline]
    fn good_move(&self, vertex: usize, is_growing: bool) -> Option<(Spot, f64)> {
        let own = self.spots[vertex];
        if !self.is_on_boundary(vertex) || self.is_pinned(own) {
            return None;
        }
        let is_taken = |gain: f64, grows: bool| {
            gain > 10.0 * EPSILON || (gain > -EPSILON && grows == is_growing)
        };
        for level in [own.level + 1, own.level.wrapping_sub(1)]
            .into_iter()
            .filter(|&level| level <= self.handles)
        {
            if let Some(gain) =
                self.level_gain(vertex, level).filter(|&gain| is_taken(gain, level > own.level))
            {
                return Some((Spot { level, ..own }, gain));
            }
        }
        let saving = |spot: Spot, change: i32| {
            self.changed(vertex, spot, change).map_or(0.0, |after| {
                self.cost(&self.teeth[spot.tooth as usize]) - self.cost(&after)
            })
        };
        let leaving = saving(own, -1);
        let others = self
            .graph
            .of(vertex)
            .iter()
            .map(|arc| self.spots[arc.0 as usize].tooth)
            .filter(|&tooth| tooth != NO_TOOTH);
        others.chain([NO_TOOTH]).filter(|&tooth| tooth != own.tooth).find_map(|tooth| {
            let spot = Spot { tooth, ..own };
            let is_swap = tooth != NO_TOOTH && own.tooth != NO_TOOTH;
            let gain = leaving + saving(spot, 1);
            is_taken(gain, if is_swap { !is_growing } else { tooth != NO_TOOTH })
                .then_some((spot, gain))
        })
    }

    /// Teething, for a comb: grows new teeth from the free edges out of the handle,
    /// and keeps the best odd number of all. A tooth gains 3 - d(T).
    fn choose_teeth(&mut self) {
        let gain = |tooth: &Tooth| if tooth.counts[0] > 0 { 1.0 - tooth.excess } else { 0.0 };
        let before = self.teeth.iter().map(gain).sum::<f64>();
        let mut seeds = Vec::new();
        for &u in self
            .border
            .members()
            .iter()
            .filter(|&&u| self.spots[u as usize] == Spot { level: 1, ..OUTSIDE })
        {
            let free = self
                .graph
                .of(u as usize)
                .iter()
                .filter(|arc| self.spots[arc.0 as usize] == OUTSIDE);
            seeds.extend(free.map(|&(v, value)| (value, [u, v])));
        }
        self.work += (15 * self.border.members().len()) as u64;
        seeds.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        for (value, ends) in seeds {
            if ends.iter().all(|&vertex| self.spots[vertex as usize].tooth == NO_TOOTH) {
                let (tooth, boundary) = self.grown(ends, value);
                self.add_tooth(&tooth, boundary - 2.0);
                for arc in tooth.iter().flat_map(|&vertex| self.graph.of(vertex as usize)) {
                    self.border.insert(arc.0);
                }
            }
        }

        let mut ranked: Vec<(f64, usize)> = self
            .teeth
            .iter()
            .zip(0..)
            .filter(|(tooth, _)| tooth.counts[0] > 0)
            .map(|(tooth, at)| (gain(tooth), at))
            .collect();
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut count = 3;
        while ranked.get(count..count + 2).is_some_and(|pair| pair[0].0 + pair[1].0 > EPSILON) {
            count += 2;
        }
        self.slack -= ranked[..count].iter().map(|tooth| tooth.0).sum::<f64>() - before;
        for &(_, at) in ranked[count..].iter() {
            self.teeth[at] = Tooth::default();
        }
        for &vertex in self.touched.members() {
            let spot = &mut self.spots[vertex as usize];
            if self.teeth.get(spot.tooth as usize).is_some_and(|tooth| tooth.counts[0] == 0) {
                spot.tooth = NO_TOOTH;
            }
        }
    }

    /// The set of least d(T) on the way from an edge,
    /// when the free vertex that sends it most is added at each step.
    fn grown(&mut self, ends: [u32; 2], value: f64) -> (Vec<u32>, f64) {
        let mut tooth = ends.to_vec();
        let mut around = Vec::<(u32, f64)>::new();
        let mut boundary = 4.0 - 2.0 * value;
        let mut best = (2, 4.0 - 2.0 * value);
        let mut counted = 0;
        while tooth.len() < MOST_GROWN && best.1 > 2.0 + EPSILON {
            for &(other, value) in
                tooth[counted..].iter().flat_map(|&vertex| self.graph.of(vertex as usize))
            {
                match around.iter_mut().find(|entry| entry.0 == other) {
                    Some(entry) => entry.1 += value,
                    None if self.spots[other as usize].tooth == NO_TOOTH
                        && !tooth.contains(&other) =>
                    {
                        around.push((other, value))
                    }
                    None => {}
                }
            }
            counted = tooth.len();
            let Some(at) = (0..around.len()).max_by(|&a, &b| around[a].1.total_cmp(&around[b].1))
            else {
                break;
            };
            let (vertex, sent) = around.swap_remove(at);
            tooth.push(vertex);
            boundary += 2.0 - 2.0 * sent;
            if boundary < best.1 - EPSILON {
                best = (tooth.len(), boundary);
            }
        }
        self.work += (40 * tooth.len()) as u64;
        tooth.truncate(best.0);
        (tooth, best.1)
    }
}
