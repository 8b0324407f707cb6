//! The open nodes. The one of least bound is next, until they fill their share of memory.
//! Then the search goes deep.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

/// The work that is left at an open node.
pub(super) trait Subproblem: Send {
    /// About how much memory it holds.
    fn bytes(&self) -> usize;
}

pub(super) struct Open<T> {
    /// The bound that it inherits, and then a guess at its own.
    pub rank: [f64; 2],
    pub number: usize,
    pub subproblem: T,
}

pub(super) struct NodeQueue<T> {
    best_first: BinaryHeap<Open<T>>,
    /// Those that came when there was no room.
    /// They go first, the latest first, so there are only a few a level.
    deep: Vec<Open<T>>,
    bytes: usize,
    room: usize,
}

impl<T: Subproblem> NodeQueue<T> {
    pub fn new(room: usize) -> Self {
        Self { best_first: BinaryHeap::new(), deep: Vec::new(), bytes: 0, room }
    }

    pub fn len(&self) -> usize {
        self.best_first.len() + self.deep.len()
    }

    pub fn least_bound(&self) -> f64 {
        self.best_first
            .peek()
            .into_iter()
            .chain(&self.deep)
            .map(|open| open.rank[0])
            .fold(f64::INFINITY, f64::min)
    }

    pub fn add(&mut self, mut siblings: Vec<Open<T>>) {
        let has_room = self.bytes < self.room;
        self.bytes += siblings.iter().map(|open| open.subproblem.bytes()).sum::<usize>();
        if has_room {
            self.best_first.extend(siblings);
        } else {
            siblings.sort();
            self.deep.append(&mut siblings);
        }
    }

    pub fn take(&mut self) -> Option<Open<T>> {
        self.deep
            .pop()
            .or_else(|| self.best_first.pop())
            .inspect(|open| self.bytes -= open.subproblem.bytes())
    }
}

impl<T> Ord for Open<T> {
    fn cmp(&self, other: &Self) -> Ordering {
        let by = |at: usize| other.rank[at].total_cmp(&self.rank[at]);
        by(0).then(by(1)).then(self.number.cmp(&other.number))
    }
}

impl<T> PartialOrd for Open<T> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<T> PartialEq for Open<T> {
    fn eq(&self, other: &Self) -> bool {
        self.number == other.number
    }
}

impl<T> Eq for Open<T> {}

#[cfg(test)]
mod tests {
    use super::*;

    struct Depth(usize);

    impl Subproblem for Depth {
        fn bytes(&self) -> usize {
            1
        }
    }

    /// Walks a full binary tree whose bounds rise with depth.
    /// Returns its size, and the most nodes that were open.
    fn walk(room: usize, depth: usize) -> (usize, usize) {
        let mut queue = NodeQueue::new(room);
        let mut count = 1;
        let mut most = 0;
        queue.add(vec![Open { rank: [0.0; 2], number: 0, subproblem: Depth(0) }]);
        while let Some(Open { subproblem: Depth(own), .. }) = queue.take() {
            if own < depth {
                let child =
                    |number| Open { rank: [own as f64; 2], number, subproblem: Depth(own + 1) };
                queue.add(vec![child(count), child(count + 1)]);
                assert!(queue.least_bound() <= own as f64);
                count += 2;
            }
            most = most.max(queue.len());
        }
        (count, most)
    }

    #[test]
    fn without_room_the_search_goes_deep_and_still_visits_every_node() {
        assert_eq!(walk(usize::MAX, 12), (8191, 4096));
        let (count, most) = walk(100, 12);
        assert!(count == 8191 && (100..=112).contains(&most), "{count}, {most}");
    }
}
