//! Shortest paths on integer weights, for the searches in a dual graph.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// The distance of what has not been reached.
pub(crate) const FAR: i32 = i32::MAX / 2;
/// A key of the heap has a distance, and then so many bits each for half a rank and for a vertex.
const FIELD: u32 = 20;

/// Dijkstra's algorithm, at a cost in proportion to what it reaches.
pub(crate) struct ShortestPaths {
    pub distance: Vec<i32>,
    /// The vertex and the label that each was reached by.
    came_by: Vec<(u32, u32)>,
    pub reached: Vec<u32>,
    heap: BinaryHeap<Reverse<u64>>,
    pub work: u64,
}

impl ShortestPaths {
    pub fn new(vertices: usize) -> Self {
        Self {
            distance: vec![FAR; vertices],
            came_by: vec![(0, 0); vertices],
            reached: Vec::new(),
            heap: BinaryHeap::new(),
            work: 0,
        }
    }

    pub fn start(&mut self, vertex: u32) {
        self.work += (60 * self.reached.len()) as u64;
        for vertex in self.reached.drain(..) {
            self.distance[vertex as usize] = FAR;
        }
        self.heap.clear();
        self.offer(vertex, 0, (vertex, 0));
    }

    #[inline]
    pub fn offer(&mut self, vertex: u32, distance: i32, came_by: (u32, u32)) {
        self.offer_ranked(vertex, distance, 0, came_by);
    }

    /// Of the vertices at one distance, that of the least rank is settled first.
    #[inline]
    pub fn offer_ranked(&mut self, vertex: u32, distance: i32, rank: i32, came_by: (u32, u32)) {
        let known = &mut self.distance[vertex as usize];
        if distance < *known {
            if *known == FAR {
                self.reached.push(vertex);
            }
            *known = distance;
            self.came_by[vertex as usize] = came_by;
            let key = (distance as u64) << (2 * FIELD) | (rank as u64 >> 1) << FIELD;
            self.heap.push(Reverse(key | u64::from(vertex)));
        }
    }

    #[inline]
    pub fn settle(&mut self) -> Option<(u32, i32)> {
        let entries = std::iter::from_fn(|| {
            self.heap
                .pop()
                .map(|Reverse(key)| (key as u32 % (1 << FIELD), (key >> (2 * FIELD)) as i32))
        });
        entries.into_iter().find(|&(vertex, distance)| self.distance[vertex as usize] == distance)
    }

    /// The labels from a vertex back to the start.
    pub fn labels(&self, mut vertex: u32) -> impl Iterator<Item = u32> {
        std::iter::from_fn(move || {
            let (from, label) = self.came_by[vertex as usize];
            (std::mem::replace(&mut vertex, from) != from).then_some(label)
        })
    }
}
