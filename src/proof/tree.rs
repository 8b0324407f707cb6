//! A tree of splits, and the bound that it proves on all tours.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::inequality::{Inequality, Intervals, check_set};
use super::pairs::Arena;
use super::region::{Dual, MAX_KEPT_EDGES, Region, Side, Target};
use crate::error::{Error, Result, ensure};
use crate::instance::exact::Exact;
use crate::instance::{BoxTree, Graph};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Tree {
    /// The order of the nodes that the sets' intervals refer to.
    pub order: Vec<u32>,
    pub sets: Vec<Intervals>,
    pub inequalities: Vec<Inequality<u32>>,
    /// Depth first: a node, all below its side d(S) ≤ 2, and then all below its side d(S) ≥ 4.
    pub nodes: Vec<TreeNode>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct TreeNode {
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub duals: Vec<Dual<u32>>,
    /// The number of a set, unless the node is a leaf.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub split: Option<u32>,
}

/// The tours of a node, and what has been proved of them so far.
#[derive(Clone, Default)]
pub(crate) struct Reached {
    pub region: Region,
    pub bound: Option<Exact>,
}

impl Tree {
    /// The least bound of any leaf, and no more than the target. `visit` hears of each node in turn.
    pub fn bound(&self, graph: &Graph, target: &Target, mut visit: impl FnMut(&Reached)) -> Result<Exact> {
        self.check_rules(graph.nodes)?;
        let boxes = BoxTree::new(graph);
        let arena = Arena::new(graph, &boxes, self.order.iter().map(|&node| node as usize).collect())?;
        let (mut waiting, mut least) = (vec![Reached::default()], target.cost.clone());
        for (index, node) in self.nodes.iter().enumerate() {
            let reject = |cause: &str| Error::Rejected(format!("node {index}: {cause}"));
            let mut reached = waiting.pop().ok_or_else(|| reject("the tree has ended before it"))?;
            for dual in &node.duals {
                self.apply(dual, &mut reached, &arena, target).map_err(|error| error.at(format!("node {index}")))?;
            }
            visit(&reached);
            let Reached { region, bound } = reached;
            if let Some(set) = node.split {
                let set = Arc::new(self.sets.get(set as usize).ok_or_else(|| reject("it splits on no set"))?.clone());
                let child = |&side: &Side| Reached { region: region.child(&set, side), bound: bound.clone() };
                waiting.extend(Side::BOTH.iter().rev().map(child));
            } else {
                least = least.min(bound.ok_or_else(|| reject("no dual stands at or above this leaf"))?);
            }
        }
        ensure!(waiting.is_empty(), Rejected, "its tree lacks a node");
        Ok(least)
    }

    fn check_rules(&self, nodes: usize) -> Result<()> {
        for (index, set) in self.sets.iter().enumerate() {
            check_set(set, nodes).map_err(|error| error.at(format!("set {index}")))?;
        }
        for (index, inequality) in self.inequalities.iter().enumerate() {
            let is_known = inequality.terms().all(|(_, &set)| (set as usize) < self.sets.len());
            ensure!(is_known, Rejected, "inequality {index} cites no set");
            self.spelt_out(inequality).check(nodes).map_err(|error| error.at(format!("inequality {index}")))?;
        }
        Ok(())
    }

    pub fn spelt_out(&self, inequality: &Inequality<u32>) -> Inequality<&Intervals> {
        inequality.map(|&set| &self.sets[set as usize])
    }

    /// Raises a node's bound to that of a dual, and eliminates edges if the dual says so.
    fn apply(&self, dual: &Dual<u32>, reached: &mut Reached, arena: &Arena, target: &Target) -> Result<()> {
        let find = |&cut: &u32| self.inequalities.get(cut as usize).map(|inequality| self.spelt_out(inequality));
        let prices = reached.region.prices(dual, find)?;
        let units = reached.region.bound(arena, &prices, 0, |_, _| ())?;
        reached.bound = reached.bound.take().max(Some(target.proved_by(prices.grid.value(units))));
        if dual.eliminate {
            reached.region = reached.region.narrowed(arena, &prices, units, target, MAX_KEPT_EDGES)?;
        }
        Ok(())
    }
}
