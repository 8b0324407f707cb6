//! The partial routes with one number of legs, grouped by the stops that they have visited.

use std::ops::Range;

use tourbound_model::{Stint, StopSet};

/// A partial route from home.
#[derive(Clone, Copy)]
pub struct Label {
    /// Its weight so far, and when service begins at its last stop.
    pub stint: Stint<i64>,
    /// The potentials that it has yet to meet.
    pub unmet: i64,
    /// The least that the rest of the route weighs.
    pub rest: i64,
    /// No route that begins with it measures less.
    pub bound: i64,
    pub last: u32,
    /// Its place in the layer before, without its last leg.
    pub parent: u32,
}

pub struct Layer {
    /// How many each has.
    pub legs: usize,
    /// Group after group.
    pub labels: Vec<Label>,
    group_of: Vec<u32>,
    /// For each group: its first label, its stops without home, and a hash of those.
    starts: Vec<usize>,
    sets: Vec<u64>,
    hashes: Vec<u64>,
    words: usize,
}

impl Layer {
    pub(crate) fn first(stops: usize, labels: Vec<Label>) -> Self {
        let sets = StopSet::new(stops).words.to_vec();
        Self {
            legs: 0,
            group_of: vec![0; labels.len()],
            labels,
            starts: vec![0],
            words: sets.len(),
            sets,
            hashes: vec![0],
        }
    }

    pub fn groups(&self) -> usize {
        self.starts.len()
    }

    pub(crate) fn members(&self, group: usize) -> Range<usize> {
        self.starts[group]..self.starts.get(group + 1).copied().unwrap_or(self.labels.len())
    }

    pub(crate) fn copy_visited(&self, group: usize, visited: &mut StopSet) {
        visited.words.copy_from_slice(&self.sets[group * self.words..][..self.words]);
    }

    /// The layer of labels that extend those of this one.
    /// Hashes bring equal sets together, but never decide equality.
    pub fn next(&self, labels: &[Label]) -> Self {
        let group_before = |label: &Label| self.group_of[label.parent as usize] as usize;
        let hash = |label: &Label| self.hashes[group_before(label)] ^ scrambled(label.last);
        let mut order: Vec<(u64, u32)> = labels.iter().map(hash).zip(0..).collect();
        order.sort_unstable_by_key(|entry| entry.0);

        let starts = Vec::new();
        let sets = Vec::new();
        let hashes = Vec::new();
        let words = self.words;
        let group_of = Vec::with_capacity(labels.len());
        let mut next = Self {
            legs: self.legs + 1,
            labels: Vec::with_capacity(labels.len()),
            group_of,
            starts,
            sets,
            hashes,
            words,
        };
        let mut visited = StopSet::new(64 * words);
        for (hash, at) in order {
            let label = labels[at as usize];
            self.copy_visited(group_before(&label), &mut visited);
            visited.insert(label.last as usize);
            if !next.sets.ends_with(&visited.words) {
                next.starts.push(next.labels.len());
                next.sets.extend(&visited.words);
                next.hashes.push(hash);
            }
            next.group_of.push(next.groups() as u32 - 1);
            next.labels.push(label);
        }
        next
    }
}

/// Two rounds of multiplying and folding, so that sums of stops do not collide.
fn scrambled(stop: u32) -> u64 {
    let round = |bits: u64| (bits ^ bits >> 31).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    round(round(u64::from(stop) + 1))
}
