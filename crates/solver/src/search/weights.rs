//! The weights that the searches for tours work with.

use tourbound_model::Graph;

/// Up to this many vertices, all weights are kept in a table.
const TABLE_VERTICES: usize = 1024;

/// Weights as integers, so that a gain is never an error of rounding.
pub(super) struct IntegerWeights<'a> {
    pub graph: &'a Graph<'a>,
    pub per_unit: f64,
    table: Vec<i64>,
}

impl<'a> IntegerWeights<'a> {
    pub fn new(graph: &'a Graph<'a>, cycle: &[usize], tabulate: bool) -> Self {
        let mut sizes: Vec<f64> =
            graph.cycle_weights(cycle).map(f64::abs).filter(|&size| size > 0.0).collect();
        sizes.sort_unstable_by(f64::total_cmp);
        let bits = |at: usize| sizes.get(at).map_or(0, |&size| libm::frexp(size).1);
        let median = bits(sizes.len() / 2);
        let largest = bits(sizes.len().saturating_sub(1));
        // A typical edge gets 32 bits,
        // or down to 10 if that lets the edges between far clusters fit.
        let shift = (52 - largest).clamp(10 - median, 32 - median).min(1000);
        let mut weights = Self { graph, per_unit: libm::scalbn(1.0, shift), table: Vec::new() };
        if tabulate && graph.vertices <= TABLE_VERTICES {
            let n = graph.vertices;
            let mut table = vec![0; graph.vertices.pow(2)];
            for (u, v) in (0..n).flat_map(|u| (0..u).map(move |v| (u, v))) {
                [table[u * n + v], table[v * n + u]] = [weights.get(u, v); 2];
            }
            weights.table = table;
        }
        weights
    }

    #[inline]
    pub fn get(&self, u: usize, v: usize) -> i64 {
        match self.table.get(u * self.graph.vertices + v) {
            Some(&weight) => weight,
            None => self.computed(u, v),
        }
    }

    /// Kept apart, so that the look in the table is small enough to be inlined.
    #[inline(never)]
    fn computed(&self, u: usize, v: usize) -> i64 {
        (self.graph.weight(u, v) * self.per_unit).clamp(-1e17, 1e17) as i64
    }

    pub fn length(&self, cycle: &[usize]) -> i128 {
        (0..cycle.len())
            .map(|at| i128::from(self.get(cycle[at], cycle[(at + 1) % cycle.len()])))
            .sum()
    }
}
