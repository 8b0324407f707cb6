//! A tree of splits, and the bound that it proves on all tours.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use tourbound_model::exact::Exact;
use tourbound_model::{BoxTree, Graph, Result, ensure};

use super::inequality::{Inequality, Intervals, check_set};
use super::pairs::Arena;
use super::region::{Dual, Region, Side, Target};
use super::walk::{Step, Visit, least_bound};
use crate::store::Shelved;

const MAX_KEPT_EDGES: usize = 1 << 24;
const MAX_DEPTH: usize = 1 << 12;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Tree {
    /// The order of the nodes that the sets' intervals refer to.
    pub order: Vec<u32>,
    pub sets: Vec<Intervals>,
    pub inequalities: Vec<Inequality<u32>>,
    /// Depth first: a node, all below its side d(S) ≤ 2, and then all below its side d(S) ≥ 4.
    pub nodes: Shelved<TreeNode>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct TreeNode {
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub duals: Vec<Dual<u32>>,
    /// The number of a set, unless the node is a leaf.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub split: Option<u32>,
}

impl Tree {
    pub(super) fn bound(&self, graph: &Graph, target: &Target, visit: impl FnMut(Visit<Region>)) -> Result<Exact> {
        self.check_rules(graph.nodes)?;
        let boxes = BoxTree::new(graph);
        let arena = Arena::new(graph, &boxes, self.order.iter().map(|&node| node as usize).collect())?;
        least_bound(&self.nodes, target, |node, region| self.step(node, region, &arena, target), visit)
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

    fn step(&self, node: &TreeNode, region: &mut Region, arena: &Arena, target: &Target) -> Result<Step<Region>> {
        let mut proved = None;
        for dual in &node.duals {
            let find = |&cut: &u32| self.inequalities.get(cut as usize).map(|inequality| self.spelt_out(inequality));
            let before = region.clone();
            let prices = before.prices(dual, find)?;
            let units = before.bound(arena, &prices, 0, |_, _| ())?;
            proved = proved.max(Some(target.proved_by(prices.grid.value(units))));
            if dual.eliminate {
                *region = before.narrowed(arena, &prices, units, target, MAX_KEPT_EDGES)?;
            }
        }
        let Some(set) = node.split else { return Ok(Step { proved, children: Vec::new() }) };
        ensure!((set as usize) < self.sets.len(), Rejected, "it splits on no set");
        ensure!(region.splits.len() < MAX_DEPTH, Rejected, "it is under {MAX_DEPTH} splits, which is the most");
        let set = Arc::new(self.sets[set as usize].clone());
        Ok(Step { proved, children: Side::BOTH.map(|side| region.child(&set, side)).into() })
    }
}
