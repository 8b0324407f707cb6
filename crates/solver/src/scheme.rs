//! The association scheme of the cycle, on which the paper's relaxation is built.
//!
//! ```
//! use tourbound::scheme::CycleScheme;
//!
//! let scheme = CycleScheme::new(6)?;
//! let lifted = scheme.lift(&[0, 2, 4, 1, 5, 3])?;
//! assert_eq!(lifted[0][2][4], 1.0); // cities 2 and 4 are one step apart
//! let blocks = scheme.transform(&lifted)?;
//! assert!(blocks[0][0].iter().sum::<f64>().abs() < 1e-12); // F e = 0
//! # Ok::<(), tourbound::Error>(())
//! ```

use tourbound_model::{Point, Result, check_matrix_size, check_permutation, ensure};

/// A square matrix, row by row.
pub type Matrix = Vec<Vec<f64>>;

/// The scheme of the cycle on n points, whose classes are the distances 0 to d = ⌊n/2⌋.
#[derive(Clone, Copy, Debug)]
pub struct CycleScheme {
    n: usize,
}

impl CycleScheme {
    /// The scheme on at least three points.
    pub fn new(n: usize) -> Result<Self> {
        ensure!(n >= 3, Input, "a cycle has at least 3 points, not {n}");
        check_matrix_size(n).map(|()| Self { n })
    }

    /// The number of points, n.
    pub fn points(self) -> usize {
        self.n
    }

    /// The largest distance, d.
    pub fn diameter(self) -> usize {
        self.n / 2
    }

    /// How many points lie at distance k from a point.
    pub fn valency(self, k: usize) -> f64 {
        if k > self.diameter() {
            0.0
        } else if k == 0 || 2 * k == self.n {
            1.0
        } else {
            2.0
        }
    }

    /// cos(2πik/n): the coefficient of X^(k) in the block F_i.
    pub fn cosine(self, i: usize, k: usize) -> f64 {
        libm::cos(
            std::f64::consts::TAU * ((i % self.n) * (k % self.n) % self.n) as f64 / self.n as f64,
        )
    }

    /// The eigenvalue of the distance matrix A^(k) on the i-th Fourier vector.
    pub fn eigenvalue(self, i: usize, k: usize) -> f64 {
        self.valency(k) * self.cosine(i, k)
    }

    /// A^(k), which has a 1 for each two points at distance k.
    pub fn distance_matrix(self, k: usize) -> Matrix {
        self.matrix(|u, v| f64::from(self.distance(u, v) == k))
    }

    /// The feasible point X^(1), ..., X^(d) of a tour: which cities it puts k steps apart.
    pub fn lift(self, tour: &[usize]) -> Result<Vec<Matrix>> {
        check_permutation(tour, self.n, |city| format!("city {}", city + 1))?;
        let mut position = vec![0; self.n];
        for (at, &city) in tour.iter().enumerate() {
            position[city] = at;
        }
        let at_distance =
            |k: usize| self.matrix(|u, v| f64::from(self.distance(position[u], position[v]) == k));
        Ok((1..=self.diameter()).map(at_distance).collect())
    }

    /// From X^(1), ..., X^(d) to the blocks F_i = I + Σ_k cos(2πik/n) X^(k), for i = 1, ..., d.
    pub fn transform(self, matrices: &[Matrix]) -> Result<Vec<Matrix>> {
        self.mix(matrices, |i, k| self.cosine(i, k), |_, u, v| f64::from(u == v))
    }

    /// From the blocks back to the X^(k), given that those add up to J - I.
    pub fn inverse_transform(self, blocks: &[Matrix]) -> Result<Vec<Matrix>> {
        let share = |k: usize| self.valency(k) / self.n as f64;
        self.mix(blocks, |k, i| share(k) * self.eigenvalue(k, i), |k, _, _| share(k))
    }

    /// Output j is constant(j) + Σ_l coefficient(j, l) input l, with j and l from 1.
    fn mix(
        self,
        inputs: &[Matrix],
        coefficient: impl Fn(usize, usize) -> f64,
        constant: impl Fn(usize, usize, usize) -> f64,
    ) -> Result<Vec<Matrix>> {
        let n = self.n;
        let d = self.diameter();
        let square = |matrix: &Matrix| matrix.len() == n && matrix.iter().all(|row| row.len() == n);
        ensure!(
            inputs.len() == d && inputs.iter().all(square),
            Input,
            "expected {d} matrices of order {n}"
        );
        let output = |j: usize| {
            let row: Vec<f64> = (1..=d).map(|l| coefficient(j, l)).collect();
            self.matrix(|u, v| {
                constant(j, u, v)
                    + row.iter().zip(inputs).map(|(c, input)| c * input[u][v]).sum::<f64>()
            })
        };
        Ok((1..=d).map(output).collect())
    }

    /// The number of steps between two positions of the cycle.
    #[doc(hidden)]
    pub fn distance(self, a: usize, b: usize) -> usize {
        a.abs_diff(b).min(self.n - a.abs_diff(b))
    }

    fn matrix(self, entry: impl Fn(usize, usize) -> f64) -> Matrix {
        (0..self.n).map(|u| (0..self.n).map(|v| entry(u, v)).collect()).collect()
    }
}

/// The weighted number of spanning trees of a point, by the matrix-tree theorem. A tour has n.
pub fn spanning_trees(point: &Point) -> f64 {
    let n = point.cities();
    let laplacian = |u: usize, v: usize| {
        if u == v { (0..n).map(|w| point.value(u, w)).sum() } else { -point.value(u, v) }
    };
    let determinant =
        faer::Mat::from_fn(n - 1, n - 1, |u, v| laplacian(u + 1, v + 1)).determinant();
    // A zero pivot comes back as NaN.
    if determinant.is_nan() { 0.0 } else { determinant }
}
