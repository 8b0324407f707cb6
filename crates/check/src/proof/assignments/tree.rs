//! A tree that puts items at places, and the bound that it proves on all assignments.

use std::sync::Arc;

use dashu_int::IBig;
use serde::{Deserialize, Serialize};
use tourbound_model::exact::Exact;
use tourbound_model::{Placed, Qap, Result, check_permutation, ensure};

use super::bounds::{ReducedCosts, divisor};
use super::scheme::bound_on_assignments;
use crate::proof::multipliers::Multipliers;
use crate::proof::target::Target;
use crate::proof::walk::{CheckedNode, Nodes, Visit, least_bound};

/// The test of the divisor takes the fourth power of the size.
pub const MAX_TREE_ITEMS: usize = 64;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct AssignmentTree<L> {
    /// Every cost is a multiple of it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub divisor: Option<u64>,
    /// Whether it has to do without regional cuts and surcharges.
    #[serde(skip)]
    pub is_of_version_2: bool,
    /// Whether its lifts may be packed.
    #[serde(skip)]
    pub is_of_version_8: bool,
    /// A bound from a scheme, which the root inherits.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub start: Option<Multipliers>,
    /// Depth first.
    pub nodes: L,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct AssignmentNode {
    /// For the items and places that are free.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub multipliers: Option<Multipliers>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub split: Option<SplitOn>,
    /// Takes this node's assignments to those of an earlier sibling.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub like: Option<Symmetry>,
}

/// An item, which has to be at some place, or a place, which has to hold some item.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum SplitOn {
    Item(usize),
    Place(usize),
}

/// Where each item and each place goes.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Symmetry {
    pub items: Vec<usize>,
    pub places: Vec<usize>,
}

/// The assignments of a node.
#[derive(Clone, Default)]
pub struct Case {
    pub fixed: Vec<Placed>,
    /// Of the nearest node with multipliers, at or above it.
    pub costs: Option<Arc<ReducedCosts>>,
    /// What its earlier siblings fix in place of its own last pair.
    elders: Vec<Placed>,
}

impl SplitOn {
    /// Each way to fill it, in ascending order, or none if it is not free.
    pub fn choices(self, qap: &Qap, fixed: &[Placed]) -> Vec<Placed> {
        let [items, places] = qap.free(fixed);
        match self {
            Self::Item(item) if items.contains(&item) => {
                places.iter().map(|&place| Placed { item, place }).collect()
            }
            Self::Place(place) if places.contains(&place) => {
                items.iter().map(|&item| Placed { item, place }).collect()
            }
            _ => Vec::new(),
        }
    }
}

impl Symmetry {
    fn check(&self, qap: &Qap, case: &Case) -> Result<()> {
        let n = qap.size();
        let Self { items, places } = self;
        let is_permutation =
            |order: &[usize]| check_permutation(order, n, |_| String::new()).is_ok();
        ensure!(
            is_permutation(items) && is_permutation(places),
            Rejected,
            "its symmetry is no permutation"
        );
        let keeps = |matrix: &[f64], rows: &[usize], columns: &[usize]| {
            (0..n * n).all(|at| matrix[rows[at / n] * n + columns[at % n]] == matrix[at])
        };
        let keeps_costs = keeps(&qap.a, items, items)
            && keeps(&qap.b, places, places)
            && keeps(&qap.linear, items, places);
        ensure!(keeps_costs, Rejected, "its symmetry changes the problem");
        let image = |pair: &Placed| Placed { item: items[pair.item], place: places[pair.place] };
        let has_elder = case.fixed.last().is_some_and(|last| case.elders.contains(&image(last)));
        ensure!(has_elder, Rejected, "its symmetry leads to no earlier sibling");
        let keeps_fixed = case.fixed.iter().rev().skip(1).all(|pair| image(pair) == *pair);
        ensure!(keeps_fixed, Rejected, "its symmetry moves an item that is fixed");
        Ok(())
    }
}

/// What reduced costs prove of the assignments with some pairs fixed, no further than the target.
pub fn proved_of_case(
    costs: &ReducedCosts,
    fixed: &[Placed],
    divisor: Option<u64>,
    target: &Target,
) -> Result<Exact> {
    Ok(rounded_up(costs.bound(fixed)?, divisor, target))
}

/// A bound as the next cost that is possible, and no further than the target.
pub fn rounded_up(bound: Exact, divisor: Option<u64>, target: &Target) -> Exact {
    target.proved_by(match divisor.map(|divisor| Exact::from(IBig::from(divisor))) {
        Some(divisor) => Exact::from((bound / &divisor).ceil()) * divisor,
        None => bound,
    })
}

impl<L: Nodes<AssignmentNode>> AssignmentTree<L> {
    pub(crate) fn bound(
        &self,
        qap: &Qap,
        target: &Target,
        visit: impl FnMut(Visit<Case>),
    ) -> Result<Exact> {
        ensure!(
            qap.size() <= MAX_TREE_ITEMS,
            Rejected,
            "a tree is limited to {MAX_TREE_ITEMS} items"
        );
        let is_divisor = self.divisor.is_none_or(|claimed| {
            divisor(qap).is_some_and(|greatest| greatest.is_multiple_of(claimed))
        });
        ensure!(is_divisor, Rejected, "its divisor does not divide every cost");
        let root = Case { fixed: qap.form.pins.clone(), ..Case::default() };
        let start =
            self.start.as_ref().map(|start| bound_on_assignments(qap, start)).transpose()?;
        least_bound(
            &self.nodes,
            (root, start.map(|start| rounded_up(start, self.divisor, target))),
            target,
            |node, case| self.step(node, case, qap, target),
            visit,
        )
    }

    fn step(
        &self,
        node: &AssignmentNode,
        case: &mut Case,
        qap: &Qap,
        target: &Target,
    ) -> Result<CheckedNode<Case>> {
        let proved_by = |case: &Case| {
            case.costs
                .as_ref()
                .map(|costs| proved_of_case(costs, &case.fixed, self.divisor, target))
                .transpose()
        };
        let implied = if self.is_of_version_2 { None } else { proved_by(case)? };
        let mut proved = None;
        if let Some(multipliers) = &node.multipliers {
            ensure!(
                !(self.is_of_version_2 && multipliers.has_regions()),
                Rejected,
                "version 2 has no regional cuts"
            );
            ensure!(
                self.is_of_version_8 || !multipliers.is_packed(),
                Rejected,
                "only version 8 has packed matrices"
            );
            case.costs = Some(Arc::new(ReducedCosts::of(qap, &case.fixed, multipliers)?));
            proved = proved_by(case)?;
        }
        if let Some(symmetry) = &node.like {
            // The sibling's leaves stand for these assignments too.
            symmetry.check(qap, case)?;
            proved = Some(target.cost.clone());
        }
        let choices = node.split.map_or(Vec::new(), |line| line.choices(qap, &case.fixed));
        ensure!(
            node.split.is_none() || !choices.is_empty(),
            Rejected,
            "it splits on what is not free"
        );
        let child = |at: usize| Case {
            fixed: [&case.fixed, &choices[at..=at]].concat(),
            costs: case.costs.clone(),
            elders: choices[..at].to_vec(),
        };
        Ok(CheckedNode { proved, implied, children: (0..choices.len()).map(child).collect() })
    }
}
