//! The two containers that the cuts, the LP's rows and the searches share.

use tourbound_model::WeightedEdge;

/// Incidence lists in one array: for each vertex, the other end of each of its edges and a label.
#[derive(Clone)]
pub(crate) struct Adjacency<T = f64> {
    starts: Vec<u32>,
    arcs: Vec<(u32, T)>,
}

impl<T: Copy + Default> Adjacency<T> {
    /// Each list has its edges in the order in which they are given.
    pub fn labelled(vertices: usize, edges: impl Iterator<Item = ([usize; 2], T)> + Clone) -> Self {
        let mut starts = vec![0u32; vertices + 2];
        for ([u, v], _) in edges.clone() {
            starts[u + 2] += 1;
            starts[v + 2] += 1;
        }
        for vertex in 2..vertices + 2 {
            starts[vertex] += starts[vertex - 1];
        }
        let mut arcs = vec![(0, T::default()); starts[vertices + 1] as usize];
        for ([u, v], label) in edges {
            for (from, to) in [(u, v), (v, u)] {
                arcs[starts[from + 1] as usize] = (to as u32, label);
                starts[from + 1] += 1;
            }
        }
        starts.pop();
        Self { starts, arcs }
    }

    /// Gives each end of an edge a label of its own, from its vertex and the label so far.
    pub fn relabel(&mut self, label: impl Fn(usize, T) -> T) {
        for (vertex, ends) in self.starts.windows(2).enumerate() {
            for arc in &mut self.arcs[ends[0] as usize..ends[1] as usize] {
                arc.1 = label(vertex, arc.1);
            }
        }
    }

    pub fn vertices(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline]
    pub fn of(&self, vertex: usize) -> &[(u32, T)] {
        self.of_all(vertex, vertex + 1)
    }

    /// The lists of the vertices from `start` up to `end`, one after another.
    #[inline]
    pub fn of_all(&self, start: usize, end: usize) -> &[(u32, T)] {
        &self.arcs[self.starts[start] as usize..self.starts[end] as usize]
    }
}

impl Adjacency<f64> {
    /// Labels each edge with its value.
    pub fn new(vertices: usize, edges: impl Iterator<Item = WeightedEdge> + Clone) -> Self {
        Self::labelled(vertices, edges.map(|edge| ([edge.u, edge.v], edge.value)))
    }
}

impl Adjacency<u32> {
    /// Labels each edge with its place in the list.
    pub fn numbered(vertices: usize, edges: &[WeightedEdge]) -> Self {
        Self::labelled(vertices, edges.iter().map(|edge| [edge.u, edge.v]).zip(0..))
    }
}

impl<T: Copy + Default> Default for Adjacency<T> {
    fn default() -> Self {
        Self::labelled(0, std::iter::empty())
    }
}

/// A set of vertices that lists its members, and is emptied in constant time.
pub(crate) struct SparseSet {
    members: Vec<u32>,
    /// The members have the current stamp.
    stamps: Vec<usize>,
    stamp: usize,
}

impl SparseSet {
    pub fn new(vertices: usize) -> Self {
        Self { members: Vec::new(), stamps: vec![0; vertices], stamp: 1 }
    }

    #[inline]
    pub fn contains(&self, vertex: u32) -> bool {
        self.stamps[vertex as usize] == self.stamp
    }

    #[inline]
    pub fn insert(&mut self, vertex: u32) {
        if !self.contains(vertex) {
            self.stamps[vertex as usize] = self.stamp;
            self.members.push(vertex);
        }
    }

    /// In the order of their insertion.
    pub fn members(&self) -> &[u32] {
        &self.members
    }

    pub fn clear(&mut self) {
        self.members.clear();
        self.stamp += 1;
    }
}
