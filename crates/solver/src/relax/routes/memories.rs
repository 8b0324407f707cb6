//! The memories that a route can have at each stop, numbered from 0, and what the legs do to them.

use std::collections::VecDeque;

use tourbound_model::Implied;

use super::neighbours::Neighbours;

/// In place of a memory, where a leg leads to a stop that is remembered.
pub(super) const BARRED: u16 = u16::MAX;
/// The most pairs of a memory and a leg.
const MOST_ENTRIES: usize = 1 << 25;

pub(super) struct Memories {
    /// By stop.
    pub counts: Vec<usize>,
    /// By tail and by head.
    along: Vec<Vec<Vec<u16>>>,
}

impl Memories {
    /// `None` if they are too many.
    pub fn new(neighbours: &Neighbours, rules: &Implied) -> Option<Self> {
        let stops = rules.stops;
        let mut numbers =
            Vec::from_iter(neighbours.0.iter().map(|own| vec![BARRED; 1 << own.len()]));
        for own in &mut numbers {
            own[0] = 0;
        }
        let mut counts = vec![1; stops];
        let mut along = vec![vec![Vec::new(); stops]; stops];
        let mut waiting = VecDeque::from_iter((0..stops).map(|stop| (stop, 0)));
        let mut entries_left = MOST_ENTRIES;
        while let Some((from, memory)) = waiting.pop_front() {
            for to in rules.next[from].members() {
                entries_left = entries_left.checked_sub(1)?;
                let Some(after) = neighbours.after(memory, from, to) else {
                    along[from][to].push(BARRED);
                    continue;
                };
                let number = &mut numbers[to][usize::from(after)];
                if *number == BARRED {
                    *number = counts[to] as u16;
                    counts[to] += 1;
                    waiting.push_back((to, after));
                }
                along[from][to].push(*number);
            }
        }
        for own in along.iter_mut().flatten() {
            if own.iter().all(|&memory| memory == own[0]) {
                own.truncate(1);
            }
        }
        Some(Self { counts, along })
    }

    pub fn total(&self) -> usize {
        self.counts.iter().sum()
    }

    /// For each memory at the tail of a leg, that at its head. Just one if it is the same for all.
    pub fn along(&self, from: usize, to: usize) -> &[u16] {
        &self.along[from][to]
    }
}
