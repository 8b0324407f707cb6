//! A node of the tree: the tours that it stands for, and the bound that a dual proves on them.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use tourbound_model::{Result, ensure};

use super::inequality::{Inequality, Intervals};
use super::pairs::{ANY_COST, Edge, OrderedGraph, Prices, ReducedCosts};
use super::selection::{check_rate, least_skips};
use crate::proof::grid::{Grid, add};
use crate::proof::target::Target;

/// Multipliers in units of 2^-shift. In a certificate, `I` is the number of an inequality.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Dual<I> {
    pub shift: i32,
    pub potentials: Vec<i64>,
    #[serde(default = "Vec::new", skip_serializing_if = "Vec::is_empty")]
    pub cuts: Vec<(I, i64)>,
    /// One for each split above the node, from the root down. Those left off the end are zero.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub splits: Vec<i64>,
    /// Whether edges are eliminated by its reduced costs.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub eliminate: bool,
    /// θ: the length that a unit of prize is worth.
    #[serde(default, skip_serializing_if = "crate::json::is_zero")]
    pub rate: f64,
}

impl<I> Dual<I> {
    /// The same multipliers, with their inequalities in another form.
    pub fn map<'a, T>(&'a self, mut convert: impl FnMut(&'a I) -> T) -> Dual<T> {
        let cuts = self.cuts.iter().map(|(cut, multiplier)| (convert(cut), *multiplier)).collect();
        Dual {
            shift: self.shift,
            potentials: self.potentials.clone(),
            cuts,
            splits: self.splits.clone(),
            eliminate: self.eliminate,
            rate: self.rate,
        }
    }
}

/// The sides of a split on a set S. d(S) is even, so every tour is on one side of either pair.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Side {
    Avoided,
    Entered,
    AtMostTwo,
    AtLeastFour,
}

impl Side {
    pub fn pair(is_on_entry: bool) -> [Self; 2] {
        if is_on_entry {
            [Self::Avoided, Self::Entered]
        } else {
            [Self::AtMostTwo, Self::AtLeastFour]
        }
    }

    /// The a and b of a d(S) ≥ b.
    pub fn inequality(self) -> (i16, i64) {
        match self {
            Self::Avoided => (-1, 0),
            Self::Entered => (1, 2),
            Self::AtMostTwo => (-1, -2),
            Self::AtLeastFour => (1, 4),
        }
    }
}

/// The tours that obey some splits and, if they are shorter than the best one known,
/// use only some edges.
#[derive(Clone, Default)]
pub struct Region {
    pub splits: Vec<(Arc<Intervals>, Side)>,
    /// In the order of the sweep. `None` until the first elimination.
    pub edges: Option<Arc<[Edge]>>,
}

impl Region {
    pub fn child(&self, set: &Arc<Intervals>, side: Side) -> Self {
        let mut child = self.clone();
        child.splits.push((set.clone(), side));
        child
    }

    /// Adds a dual's multipliers up into one for each set.
    /// `find` gives the inequality of each of its cuts.
    pub fn prices<'a, I>(
        &'a self,
        dual: &'a Dual<I>,
        find: impl Fn(&'a I) -> Option<Inequality<&'a Intervals>>,
    ) -> Result<Prices<'a>> {
        ensure!(
            dual.splits.len() <= self.splits.len(),
            Rejected,
            "it has more multipliers than splits above it"
        );
        let mut multipliers = dual.cuts.iter().map(|cut| &cut.1).chain(&dual.splits);
        ensure!(
            multipliers.all(|&multiplier| multiplier >= 0),
            Rejected,
            "it has a negative multiplier"
        );
        let mut prices = Prices::new(Grid::new(dual.shift)?, &dual.potentials);
        prices.rate = dual.rate;
        for (cut, multiplier) in &dual.cuts {
            let inequality = find(cut).ok_or_else(|| {
                tourbound_model::Error::Rejected("it cites no inequality".to_owned())
            })?;
            prices.add_inequality(*multiplier, &inequality)?;
        }
        for ((set, side), &multiplier) in self.splits.iter().zip(&dual.splits) {
            let (factor, right_side) = side.inequality();
            prices.add(multiplier, [(factor, &**set)], right_side)?;
        }
        Ok(prices)
    }

    /// 2Σπ + Σ μ b + Σ min(0, r_uv), in units of the grid,
    /// where a fixed edge pays its r whatever the sign.
    /// Reports the fixed edges, and the others with r under `limit`.
    pub fn bound(
        &self,
        ordered: &OrderedGraph,
        prices: &Prices,
        limit: i128,
        mut report: impl FnMut(Edge, i128),
    ) -> Result<i128> {
        check_rate(&ordered.aim, prices.rate)?;
        let graph = ordered.graph;
        let mut total = prices.constant;
        let mut loops = vec![0; graph.choices.map_or(0, |choices| choices.presence.len())];
        ReducedCosts::new(ordered, prices)?.sweep(
            self.edges.as_deref(),
            limit.clamp(0, ANY_COST),
            |edge, reduced| {
                report(edge, reduced);
                if edge.is_fixed && !loops.is_empty() {
                    let [u, v] = edge.ends.map(|at| graph.stop(ordered.order[at as usize]));
                    if u == v {
                        loops[u] = reduced;
                    }
                }
                total = add(total, if edge.is_fixed { reduced } else { reduced.min(0) })?;
                Ok(())
            },
        )?;
        let Some(choices) = graph.choices else { return Ok(total) };
        if !graph.is_doubled() {
            loops = prices.potentials.iter().map(|&potential| -2 * i128::from(potential)).collect();
        }
        add(total, least_skips(choices, &ordered.aim, prices, loops)?)
    }

    /// Elimination. Using an edge adds its r > 0 to the bound, and avoiding one adds its -r > 0.
    /// Where that reaches `target`, the choice is not that of a shorter tour. `None` if over `most`
    /// edges are kept.
    pub fn narrowed(
        &self,
        ordered: &OrderedGraph,
        prices: &Prices,
        bound: i128,
        target: &Target,
        most: usize,
    ) -> Result<Option<Self>> {
        let slack = ordered
            .aim
            .units(prices, target)
            .map_or(ANY_COST, |units| units.saturating_sub(bound).clamp(1, ANY_COST));
        let mut kept = Vec::new();
        let swept = ReducedCosts::new(ordered, prices)?.sweep(
            self.edges.as_deref(),
            slack,
            |edge, reduced| {
                kept.push(Edge { is_fixed: edge.is_fixed || -reduced >= slack, ..edge });
                ensure!(kept.len() <= most, TooLarge, "the sweep ends here");
                Ok(())
            },
        );
        if kept.len() > most {
            return Ok(None);
        }
        swept?;
        Ok(Some(Self { splits: self.splits.clone(), edges: Some(kept.into()) }))
    }
}

#[cfg(test)]
mod tests {
    use tourbound_model::exact::exactly;
    use tourbound_model::{BoxTree, Graph, Instance};

    use super::*;

    /// With no potentials, r is the weight. The bound is -7, from the edges 01 and 23.
    fn kept(
        cost: f64,
        is_integral: bool,
        shift: i32,
        most: usize,
    ) -> Result<Vec<([u32; 2], bool)>> {
        let upper = [[0.0, -4.0, 3.0, 4.0], [0.0, 0.0, 0.0, 5.0], [0.0, 0.0, 0.0, -3.0]];
        let weight = |at: usize| {
            upper.get((at / 4).min(at % 4)).map_or(0.0, |row| row[(at / 4).max(at % 4)])
        };
        let instance = Instance::from_matrix(4, (0..16).map(weight).collect())?;
        let graph = Graph::new(&instance);
        let boxes = BoxTree::new(&graph);
        let region = Region::default();
        let ordered = OrderedGraph::new(&graph, &boxes, vec![0, 1, 2, 3])?;
        let dual = Dual::<()> {
            shift,
            potentials: vec![0; 4],
            cuts: Vec::new(),
            splits: Vec::new(),
            eliminate: true,
            rate: 0.0,
        };
        let prices = region.prices(&dual, |_| None)?;
        let bound = region.bound(&ordered, &prices, 0, |_, _| ())?;
        assert_eq!(bound, -7 << shift);
        let narrowed = region.narrowed(
            &ordered,
            &prices,
            bound,
            &Target { cost: exactly(cost), is_integral },
            most,
        )?;
        let narrowed = narrowed.ok_or(tourbound_model::Error::TooLarge(String::new()))?;
        // A fixed edge pays its reduced cost whatever the sign.
        let raised = Dual { potentials: vec![-10 << shift; 4], ..dual.clone() };
        let fixed: i128 = narrowed
            .edges
            .iter()
            .flat_map(|edges| edges.iter())
            .filter(|edge| edge.is_fixed)
            .map(|edge| 20 + weight(edge.ends[0] as usize * 4 + edge.ends[1] as usize) as i128)
            .sum();
        assert_eq!(
            narrowed.bound(&ordered, &narrowed.prices(&raised, |_| None)?, 0, |_, _| ())?,
            (fixed - 80) << shift
        );
        Ok(narrowed
            .edges
            .iter()
            .flat_map(|edges| edges.iter())
            .map(|edge| (edge.ends, edge.is_fixed))
            .collect())
    }

    #[test]
    fn an_edge_goes_out_or_in_exactly_when_the_other_choice_reaches_the_target() {
        let within_four = vec![([0, 1], true), ([0, 2], false), ([1, 2], false), ([2, 3], false)];
        let within_five = vec![
            ([0, 1], false),
            ([0, 2], false),
            ([0, 3], false),
            ([1, 2], false),
            ([2, 3], false),
        ];
        for shift in [0, 3] {
            assert_eq!(kept(-3.0, true, shift, 6).unwrap(), within_four);
            assert_eq!(kept(-2.0, true, shift, 6).unwrap(), within_five);
            assert_eq!(kept(-3.0, false, shift, 6).unwrap(), within_four);
            assert_eq!(kept(-3.99, false, shift, 6).unwrap(), within_four);
            assert_eq!(kept(-2.99, false, shift, 6).unwrap(), within_five);
        }
        assert_eq!(kept(1e90, false, 0, 6).unwrap().len(), 6);
        assert!(kept(-3.0, true, 0, 4).is_ok() && kept(-3.0, true, 0, 3).is_err());
    }
}
