//! The bounds on Hamiltonian cycles that multipliers give, in units of their grid.

use dashu_int::UBig;
use tourbound_model::{BoxTree, EdgeKind, Graph, Result, ensure};

use super::assignments::bounds as assignment;
use super::charges::Ranges;
use super::cosine;
use super::gram::{Gram, MAX_DENSE_VERTICES};
use super::grid::{Grid, add};
use super::multipliers::{Block, Lift, Multipliers};
use super::tours::inequality::check_set;
use super::tours::pairs::{ANY_COST, OrderedGraph, Prices};
use super::tours::region::Region;

/// The least that an edge adds to a tour: `used` if the tour takes it, else `unused`.
fn cheaper(edge: EdgeKind, used: i128, unused: i128) -> i128 {
    match edge {
        EdgeKind::Free => used.min(unused),
        EdgeKind::Fixed => used,
        EdgeKind::Forbidden => unused,
    }
}

/// The potentials and the subtour cuts of a certificate without a tree, checked.
fn linear_part<'a>(
    graph: &'a Graph,
    boxes: &'a BoxTree,
    multipliers: &'a Multipliers,
) -> Result<(OrderedGraph<'a>, Prices<'a>)> {
    let Multipliers { shift, potentials, order, cuts, .. } = multipliers;
    let unused = order.is_empty() && cuts.is_empty();
    let order = if unused {
        boxes.vertices().collect()
    } else {
        order.iter().map(|&vertex| vertex as usize).collect()
    };
    let mut prices = Prices::new(Grid::new(*shift)?, potentials);
    for (index, cut) in cuts.iter().enumerate() {
        ensure!(cut.multiplier >= 0, Rejected, "cut {index} has a negative multiplier");
        check_set(&cut.intervals, graph.vertices)
            .map_err(|error| error.at(format!("cut {index}")))?;
        prices.add(cut.multiplier, [(1, &cut.intervals)], 2)?;
    }
    Ok((OrderedGraph::new(graph, boxes, order)?, prices))
}

/// Held-Karp: 2Σπ + 2Σμ + Σ min(0, r_uv). Reports the fixed edges and those with r under `limit`.
pub fn sparse_bound(
    graph: &Graph,
    boxes: &BoxTree,
    multipliers: &Multipliers,
    limit: i128,
    mut report: impl FnMut(usize, usize, i128),
) -> Result<i128> {
    let (ordered, prices) = linear_part(graph, boxes, multipliers)?;
    let vertex = |at: u32| ordered.order[at as usize];
    Region::default().bound(&ordered, &prices, limit, |edge, reduced| {
        report(vertex(edge.ends[0]), vertex(edge.ends[1]), reduced)
    })
}

/// The reduced costs of all pairs, for the semidefinite bounds.
pub(super) struct AllPairs<'a> {
    graph: &'a Graph<'a>,
    constant: i128,
    reduced: Vec<Vec<i128>>,
}

impl<'a> AllPairs<'a> {
    pub fn new(graph: &'a Graph<'a>, multipliers: &Multipliers) -> Result<Self> {
        let n = graph.vertices;
        ensure!(
            n <= MAX_DENSE_VERTICES,
            Rejected,
            "a semidefinite certificate is limited to {MAX_DENSE_VERTICES} nodes"
        );
        let boxes = BoxTree::new(graph);
        let mut reduced = vec![vec![0; n]; n];
        let (ordered, prices) = linear_part(graph, &boxes, multipliers)?;
        Region::default().bound(&ordered, &prices, ANY_COST, |edge, cost| {
            let [u, v] = edge.ends.map(|at| ordered.order[at as usize]);
            reduced[u][v] = cost;
            reduced[v][u] = cost;
        })?;
        Ok(Self { graph, constant: prices.constant, reduced })
    }

    /// The constant, plus for each pair the cheaper of what `charges` adds when a tour uses it and
    /// when it does not.
    fn sum_over_pairs(
        &self,
        mut charges: impl FnMut(usize, usize) -> (i128, i128),
    ) -> Result<i128> {
        let mut pairs = (0..self.graph.vertices).flat_map(|v| (0..v).map(move |u| (u, v)));
        pairs.try_fold(self.constant, |total, (u, v)| {
            let (used, unused) = charges(u, v);
            add(total, cheaper(self.graph.edge(u, v), self.reduced[u][v] + used, unused))
        })
    }

    /// Scheme and combined: - Σ tr Z_i, and - 2 Σ cos(2πik/n) Z_i,uv for a pair k steps apart.
    pub fn scheme_bound(&self, blocks: &[Block]) -> Result<i128> {
        let n = self.graph.vertices;
        ensure!(blocks.len() <= n / 2, Rejected, "it has {} blocks for {n} nodes", blocks.len());
        let mut grams = Vec::new();
        for Block { frequency, factor, offsets } in blocks {
            ensure!(
                (1..=n / 2).contains(&(*frequency as usize)),
                Rejected,
                "the frequency {frequency} is not in 1..={}",
                n / 2
            );
            ensure!(
                offsets.len() == n,
                Rejected,
                "block {frequency} has {} offsets, not {n}",
                offsets.len()
            );
            grams.push(Gram::new(factor, n, "a block's factor")?);
        }
        let entry = |i: usize, u: usize, v: usize| {
            grams[i].entry(u, v)
                + i128::from(blocks[i].offsets[u])
                + i128::from(blocks[i].offsets[v])
        };
        let table = cosine::table(n);
        let cosine = |block: &Block, k: usize| table[block.frequency as usize * k % n] as i64;
        let at_steps = |k: usize| blocks.iter().map(|block| cosine(block, k)).collect();
        // Each cosine is off by less than one unit.
        let ranges =
            Ranges { centres: (1..=n / 2).map(at_steps).collect(), radii: vec![1; blocks.len()] };

        let mut z = Vec::new();
        let mut charges = Vec::new();
        let pairs = self.sum_over_pairs(|u, v| {
            z.clear();
            z.extend((0..blocks.len()).map(|i| entry(i, u, v)));
            ranges.charge(&z, 2, &mut charges);
            (charges[0], charges[1..].iter().copied().min().unwrap_or(ANY_COST))
        })?;
        add(
            pairs,
            -(0..blocks.len())
                .flat_map(|i| (0..n).map(move |u| (i, u)))
                .map(|(i, u)| entry(i, u, u))
                .sum::<i128>(),
        )
    }

    /// Cvetković: ⟨Z, 2I - X + h(J - I)⟩ ≥ 0,
    /// and the tree cut tr(M L') ≥ (n-1) (n det M)^(1/(n-1)).
    pub fn laplacian_bound(&self, multipliers: &Multipliers) -> Result<i128> {
        let Multipliers { connectivity, trees, .. } = multipliers;
        let n = self.graph.vertices;
        let z = Gram::new(connectivity, n, "the connectivity factor")?;
        let m =
            (!trees.is_empty()).then(|| Gram::new(trees, n - 1, "the tree factor")).transpose()?;

        // h = 2 - 2cos(2π/n) is off by less than two units.
        let h = (2 << cosine::BITS) - 2 * cosine::table(n)[1];
        let mut spread = 0;
        let pairs = self.sum_over_pairs(|u, v| {
            let z_uv = z.entry(u, v);
            spread += (-2 * h * z_uv - 4 * z_uv.abs()) >> cosine::BITS;
            let m_uv = match &m {
                Some(m) if u > 0 => m.entry(u - 1, v - 1),
                _ => 0,
            };
            (2 * z_uv + 2 * m_uv, 0)
        })?;
        let Some(m) = m else { return add(pairs, spread - 2 * z.trace()) };

        let mut scaled_determinant = UBig::from(n);
        for (i, row) in trees.iter().enumerate() {
            ensure!(row.len() == i + 1, Rejected, "the tree factor is not triangular");
            scaled_determinant *= u64::from(row[i].unsigned_abs()).pow(2);
        }
        let mean =
            i128::try_from(scaled_determinant.nth_root(n - 1)).expect("the mean is under 2^63");
        add(pairs, spread - 2 * z.trace() - 2 * m.trace() + (n as i128 - 1) * mean)
    }

    /// The tour as an assignment of vertices to positions;
    /// if `anchored`, vertex 0 has its position already.
    pub fn lifted_bound(&self, lift: &Lift, anchored: bool) -> Result<i128> {
        let n = self.graph.vertices;
        let first = usize::from(anchored);
        let cost = |u: usize, a: usize, v: usize, b: usize| {
            let adjacent = a.abs_diff(b) == 1 || a.abs_diff(b) == n - 1;
            match (self.graph.edge(u, v), adjacent) {
                (EdgeKind::Fixed, false) | (EdgeKind::Forbidden, true) => None,
                (_, true) => Some(self.reduced[u][v]),
                (_, false) => Some(0),
            }
        };
        let single =
            |i: usize, a: usize| Ok(if anchored { cost(0, 0, i + 1, a + 1) } else { Some(0) });
        let pair = |i: usize, a: usize, j: usize, b: usize| {
            Ok(cost(i + first, a + first, j + first, b + first))
        };
        add(self.constant, assignment::lifted_bound(n - first, lift, single, pair)?.total)
    }
}
