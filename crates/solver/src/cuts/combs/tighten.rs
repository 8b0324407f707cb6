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
const FREE_MOVES_A_SET: usize = 1;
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
    /// A bit for each level at which it has any.
    levels: u8,
    /// d(T) - 2.
    excess: f64,
}

impl Tooth {
    fn count(&mut self, level: u32, change: i32) {
        let count = &mut self.counts[level as usize];
        *count = count.wrapping_add_signed(change);
        self.levels = self.levels & !(1 << level) | u8::from(*count > 0) << level;
    }

    /// Its levels once a vertex has left this one.
    #[inline]
    fn levels_without(&self, level: u32) -> u8 {
        self.levels & !(u8::from(self.counts[level as usize] == 1) << level)
    }
}

/// For the levels of a tooth, its β: one more than the longest run of zero bits.
const BETAS: [u8; 256] = {
    let mut betas = [1; 256];
    let mut levels = 0;
    while levels < betas.len() {
        let mut runs = !(levels as u8);
        while runs != 0 {
            runs &= runs << 1;
            betas[levels] += 1;
        }
        levels += 1;
    }
    betas
};

/// What a vertex sends to higher levels, to lower ones, and to its own tooth or to none.
#[derive(Default)]
struct Pull {
    up: f64,
    down: f64,
    within: f64,
    /// Whether it has a neighbour that differs from it in its tooth.
    is_at_tooth: bool,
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
    is_queued: Vec<bool>,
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
            is_queued: vec![false; graph.vertices()],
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
        let mut best = None;
        let mut most = f64::NEG_INFINITY;
        for &vertex in vertices {
            let own = self.spots[vertex as usize];
            if !self.is_pinned(own) {
                let is_across = |spot: Spot| {
                    if level > own.level { spot.level >= level } else { spot.level <= level }
                };
                let gain = self.level_gain(own, level, self.sent(vertex as usize, is_across));
                if gain >= most {
                    best = Some((vertex, gain));
                    most = gain;
                }
            }
        }
        best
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
        self.slack +=
            self.teeth.iter().map(|tooth| self.beta(tooth.levels) * tooth.excess).sum::<f64>();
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
            tooth.count(self.spots[vertex as usize].level, 1);
            self.touched.insert(vertex);
        }
        self.teeth.push(tooth);
    }

    /// Only the levels between the handles count.
    #[inline]
    fn beta(&self, levels: u8) -> f64 {
        BETAS[usize::from(levels | 1 | u8::MAX << self.handles)].into()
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
    fn pull(&self, vertex: usize) -> Pull {
        let own = self.spots[vertex];
        let mut pull = Pull::default();
        for &(other, value) in self.graph.of(vertex) {
            let theirs = self.spots[other as usize];
            pull.up += value * f64::from(theirs.level > own.level);
            pull.down += value * f64::from(theirs.level < own.level);
            pull.within += value * f64::from(theirs.tooth == own.tooth);
            pull.is_at_tooth |= theirs.tooth != own.tooth;
        }
        pull
    }

    #[inline]
    fn is_pinned(&self, Spot { tooth, level }: Spot) -> bool {
        (level == 0 || level == self.handles)
            && self.teeth.get(tooth as usize).is_some_and(|tooth| tooth.counts[level as usize] == 1)
    }

    /// The gain of moving a vertex to a level next to its own, to which it sends so much.
    #[inline]
    fn level_gain(&self, own: Spot, level: u32, across: f64) -> f64 {
        let by_tooth = self.teeth.get(own.tooth as usize).map_or(0.0, |tooth| {
            let levels = tooth.levels_without(own.level) | 1 << level;
            (self.beta(tooth.levels) - self.beta(levels)) * tooth.excess
        });
        2.0 * across - 2.0 + by_tooth
    }

    fn place(&mut self, vertex: u32, spot: Spot, gain: f64) {
        let own = self.spots[vertex as usize];
        for (Spot { tooth: number, level }, change) in [(own, -1), (spot, 1)] {
            if number == NO_TOOTH {
                continue;
            }
            if own.tooth != spot.tooth {
                let sent = self.sent(vertex as usize, |spot| spot.tooth == number);
                self.teeth[number as usize].excess += f64::from(change) * (2.0 - 2.0 * sent);
            }
            self.teeth[number as usize].count(level, change);
        }
        self.spots[vertex as usize] = spot;
        self.slack -= gain;
        self.touched.insert(vertex);
        for arc in self.graph.of(vertex as usize).iter() {
            self.border.insert(arc.0);
        }
    }

    #[inline]
    fn enqueue(&mut self, vertex: u32) {
        if !std::mem::replace(&mut self.is_queued[vertex as usize], true) {
            self.queue.push_back(vertex);
        }
    }

    /// Makes every move that gains, and those that cost nothing and make a set grow,
    /// or else shrink.
    fn descend(&mut self, is_growing: bool) {
        for at in 0..self.border.members().len() {
            self.enqueue(self.border.members()[at]);
        }
        let mut free_moves =
            if is_growing { FREE_MOVES_A_SET * (3 + self.teeth.len()) } else { usize::MAX };
        let mut moves = MOST_MOVES_A_VERTEX * self.graph.vertices();
        while let Some(vertex) = self.queue.pop_front() {
            self.is_queued[vertex as usize] = false;
            self.work += 30;
            let Some((spot, gain)) = self.good_move(vertex as usize, is_growing) else { continue };
            let is_free = gain < EPSILON;
            if moves == 0 || (is_free && free_moves == 0) {
                continue;
            }
            moves -= 1;
            free_moves -= usize::from(is_free);
            self.place(vertex, spot, gain);
            self.enqueue(vertex);
            for arc in self.graph.of(vertex as usize) {
                self.enqueue(arc.0);
            }
        }
    }

    #[inline]
    fn good_move(&self, vertex: usize, is_growing: bool) -> Option<(Spot, f64)> {
        let own = self.spots[vertex];
        let pull = self.pull(vertex);
        if (pull.up + pull.down == 0.0 && !pull.is_at_tooth) || self.is_pinned(own) {
            return None;
        }
        let is_taken = |gain: f64, grows: bool| {
            gain > 10.0 * EPSILON || (gain > -EPSILON && grows == is_growing)
        };
        for (level, across) in [(own.level + 1, pull.up), (own.level.wrapping_sub(1), pull.down)] {
            if level <= self.handles {
                let gain = self.level_gain(own, level, across);
                if is_taken(gain, level > own.level) {
                    return Some((Spot { level, ..own }, gain));
                }
            }
        }
        if !pull.is_at_tooth {
            return None;
        }
        // What β (d(T) - 2) falls by.
        let saving = |tooth: &Tooth, levels: u8, change: f64| {
            self.beta(tooth.levels) * tooth.excess - self.beta(levels) * (tooth.excess + change)
        };
        let leaving = self.teeth.get(own.tooth as usize).map_or(0.0, |tooth| {
            saving(tooth, tooth.levels_without(own.level), 2.0 * pull.within - 2.0)
        });
        for arc in self.graph.of(vertex) {
            let number = self.spots[arc.0 as usize].tooth;
            if number != own.tooth && number != NO_TOOTH {
                let tooth = &self.teeth[number as usize];
                let sent = self.sent(vertex, |spot| spot.tooth == number);
                let gain = leaving + saving(tooth, tooth.levels | 1 << own.level, 2.0 - 2.0 * sent);
                let is_swap = own.tooth != NO_TOOTH;
                if is_taken(gain, if is_swap { !is_growing } else { true }) {
                    return Some((Spot { tooth: number, ..own }, gain));
                }
            }
        }
        let leaves = own.tooth != NO_TOOTH && is_taken(leaving, false);
        leaves.then_some((Spot { tooth: NO_TOOTH, ..own }, leaving))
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
