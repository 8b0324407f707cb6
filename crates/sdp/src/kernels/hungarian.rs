//! The linear assignment problem,
//! by the Hungarian method with shortest paths (Jonker and Volgenant, 1987).

use super::simd::vectorised;

const FREE: usize = usize::MAX;
const LANES: usize = 4;
/// The cost of the columns that pad a row, and what bars a settled one.
const FAR: f64 = 1e300;
/// To find the nearest column, its number stands in for these last bits of its distance.
const COLUMN_BITS: u64 = (1 << 10) - 1;

/// A problem of up to 1,024 rows with its solution, in memory that serves for one after another.
pub struct LinearAssignment {
    pub column_of: Vec<usize>,
    costs: Vec<f64>,
    potentials: Vec<f64>,
    row_of: Vec<usize>,
    distance: Vec<f64>,
    reached_from: Vec<usize>,
    bar: Vec<f64>,
    settled: Vec<usize>,
}

impl LinearAssignment {
    pub fn new(n: usize) -> Self {
        assert!(n as u64 <= COLUMN_BITS + 1);
        let width = n.next_multiple_of(LANES);
        let [potentials, distance, bar] = [(); 3].map(|()| vec![0.0; width]);
        let [row_of, reached_from] = [(); 2].map(|()| vec![FREE; width]);
        Self {
            column_of: vec![FREE; n],
            costs: vec![FAR; n * width],
            potentials,
            row_of,
            distance,
            reached_from,
            bar,
            settled: Vec::new(),
        }
    }

    /// Solves the problem with these costs, row by row.
    pub fn of(n: usize, costs: &[f64]) -> Self {
        let mut problem = Self::new(n);
        for row in 0..n {
            problem.costs_mut(row).copy_from_slice(&costs[row * n..][..n]);
        }
        problem.solve();
        problem
    }

    #[inline]
    pub fn costs_mut(&mut self, row: usize) -> &mut [f64] {
        &mut self.costs[row * self.potentials.len()..][..self.column_of.len()]
    }

    /// The optimal potentials of the columns.
    pub fn potentials(&self) -> &[f64] {
        &self.potentials[..self.column_of.len()]
    }

    #[inline]
    pub fn row_potential(&self, row: usize) -> f64 {
        self.costs[row * self.potentials.len() + self.column_of[row]]
            - self.potentials[self.column_of[row]]
    }

    pub fn solve(&mut self) {
        let n = self.column_of.len();
        self.row_of.fill(FREE);
        self.potentials[..n].fill(FAR);
        vectorised!(
            narrow | _simd | {
                for row in self.costs.chunks_exact(self.potentials.len().max(1)) {
                    for (least, &cost) in self.potentials.iter_mut().zip(row) {
                        *least = if cost < *least { cost } else { *least };
                    }
                }
                for root in 0..n {
                    let mut column = self.nearest_free_column(root);
                    loop {
                        let row = self.reached_from[column];
                        self.row_of[column] = row;
                        column = std::mem::replace(&mut self.column_of[row], column);
                        if row == root {
                            break;
                        }
                    }
                }
            }
        );
    }

    /// Dijkstra's search from a row, after which the potentials make its path tight.
    #[inline(always)]
    fn nearest_free_column(&mut self, root: usize) -> usize {
        self.distance.fill(FAR);
        self.reached_from.fill(root);
        self.bar.fill(0.0);
        self.settled.clear();
        let mut row = root;
        let mut base = 0.0;
        loop {
            let column = self.scan(row, base);
            if column >= self.column_of.len() || self.bar[column] > 0.0 {
                // Only costs that are no numbers get here, and any answer will do for them.
                return self
                    .row_of
                    .iter()
                    .position(|&row| row == FREE)
                    .expect("a column is still free");
            }
            let least = self.distance[column];
            if self.row_of[column] == FREE {
                for &settled in &self.settled {
                    self.potentials[settled] += self.distance[settled] - least;
                }
                return column;
            }
            self.settled.push(column);
            row = self.row_of[column];
            self.bar[column] = FAR;
            base = least - self.row_potential(row);
        }
    }

    /// Shortens the distances through a row, and returns the nearest column that is not settled.
    #[inline(always)]
    fn scan(&mut self, row: usize, base: f64) -> usize {
        let width = self.potentials.len();
        let mut least = [f64::INFINITY; LANES];
        let [costs, potentials, bar] =
            [&self.costs[row * width..][..width], &self.potentials, &self.bar]
                .map(|all| all.as_chunks::<LANES>().0);
        let paths = self
            .distance
            .as_chunks_mut::<LANES>()
            .0
            .iter_mut()
            .zip(self.reached_from.as_chunks_mut::<LANES>().0);
        let mut columns: [u64; LANES] = std::array::from_fn(|lane| lane as u64);
        for ((distance, from), ((costs, potentials), bar)) in
            paths.zip(costs.iter().zip(potentials).zip(bar))
        {
            let costs = *costs;
            let potentials = *potentials;
            let bar = *bar;
            let mut near = *distance;
            let mut rows = *from;
            for lane in 0..LANES {
                let through = costs[lane] - potentials[lane] + bar[lane] + base;
                rows[lane] = if through < near[lane] { row } else { rows[lane] };
                near[lane] = if through < near[lane] { through } else { near[lane] };
                let key = f64::from_bits(
                    (near[lane] + bar[lane]).to_bits() & !COLUMN_BITS | columns[lane],
                );
                least[lane] = if key < least[lane] { key } else { least[lane] };
                columns[lane] += LANES as u64;
            }
            *distance = near;
            *from = rows;
        }
        let lesser = |a: f64, b: f64| if a < b { a } else { b };
        (lesser(lesser(least[0], least[2]), lesser(least[1], least[3])).to_bits() & COLUMN_BITS)
            as usize
    }
}
