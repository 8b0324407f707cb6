//! A tree of splits, and the bound that it proves on all tours.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use tourbound_model::exact::Exact;
use tourbound_model::{BoxTree, Error, Graph, Result, ensure};

use super::enumeration::{Enumeration, check_clash, rules_of};
use super::inequality::{Inequality, Intervals, check_set};
use super::pairs::OrderedGraph;
use super::region::{Dual, Region, Side};
use crate::proof::target::Target;
use crate::proof::walk::{CheckedNode, Nodes, Visit, least_bound};

const MAX_KEPT_EDGES: usize = 1 << 24;
const MAX_DEPTH: usize = 1 << 12;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct TourTree<L> {
    /// The order of the vertices that the sets' intervals refer to.
    pub order: Vec<u32>,
    pub sets: Vec<Intervals>,
    pub inequalities: Vec<Inequality<u32>>,
    /// Its bound holds at every node.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub enumeration: Option<Enumeration>,
    /// Stops whose rules leave no route.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub clash: Option<Vec<usize>>,
    /// Depth first: a node, all below its side d(S) ≤ 2, and then all below its side d(S) ≥ 4.
    pub nodes: L,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct TourNode {
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub duals: Vec<Dual<u32>>,
    /// The number of a set, unless the node is a leaf.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub split: Option<u32>,
    /// Whether the sides are d(S) = 0 and d(S) ≥ 2.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub entry: bool,
}

impl<L: Nodes<TourNode>> TourTree<L> {
    pub(crate) fn bound(
        &self,
        graph: &Graph,
        target: &Target,
        visit: impl FnMut(Visit<Region>),
    ) -> Result<Exact> {
        if graph.instance.problem().is_for_enumeration() {
            return self.bound_without_duals(graph, target, visit);
        }
        let boxes = BoxTree::new(graph);
        let ordered = OrderedGraph::new(
            graph,
            &boxes,
            self.order.iter().map(|&vertex| vertex as usize).collect(),
        )?;
        self.check_rules(&ordered, target)?;
        let floor = self.floor(graph, target)?;
        least_bound(
            &self.nodes,
            (Region::default(), floor),
            target,
            |node, region| self.step(node, region, &ordered, target),
            visit,
        )
    }

    /// Where no LP has the problem, the tree is one empty node.
    fn bound_without_duals(
        &self,
        graph: &Graph,
        target: &Target,
        visit: impl FnMut(Visit<Region>),
    ) -> Result<Exact> {
        let step = |node: &TourNode, _: &mut Region| {
            ensure!(
                *node == TourNode::default(),
                Rejected,
                "only an enumeration bounds these routes"
            );
            Ok(CheckedNode { proved: None, implied: None, children: Vec::new() })
        };
        least_bound(
            &self.nodes,
            (Region::default(), self.floor(graph, target)?),
            target,
            step,
            visit,
        )
    }

    /// What the rules of a route prove at every node.
    fn floor(&self, graph: &Graph, target: &Target) -> Result<Option<Exact>> {
        if let Some(stops) = &self.clash {
            check_clash(stops, rules_of(graph)?).map_err(|error| error.at("the clash"))?;
            return Ok(Some(target.cost.clone()));
        }
        let enumerated = self
            .enumeration
            .as_ref()
            .map(|enumeration| enumeration.bound(graph, target))
            .transpose();
        enumerated.map_err(|error| error.at("the enumeration"))
    }

    /// Whether it holds only for routes that keep precedences and windows.
    pub fn needs_rules(&self) -> bool {
        self.clash.is_some()
            || self.enumeration.is_some()
            || self.inequalities.iter().any(Inequality::needs_rules)
    }

    fn check_rules(&self, ordered: &OrderedGraph, target: &Target) -> Result<()> {
        let most_forgone = ordered.aim.most_forgone(&target.cost);
        for (index, set) in self.sets.iter().enumerate() {
            check_set(set, ordered.graph.vertices)
                .map_err(|error| error.at(format!("set {index}")))?;
        }
        for (index, inequality) in self.inequalities.iter().enumerate() {
            let is_known = inequality.terms().all(|(_, &set)| (set as usize) < self.sets.len());
            ensure!(is_known, Rejected, "inequality {index} cites no set");
            ordered
                .check(&self.spelt_out(inequality), most_forgone.as_ref())
                .map_err(|error| error.at(format!("inequality {index}")))?;
        }
        Ok(())
    }

    pub fn spelt_out(&self, inequality: &Inequality<u32>) -> Inequality<&Intervals> {
        inequality.map(|&set| &self.sets[set as usize])
    }

    fn step(
        &self,
        node: &TourNode,
        region: &mut Region,
        ordered: &OrderedGraph,
        target: &Target,
    ) -> Result<CheckedNode<Region>> {
        let mut proved = None;
        for dual in &node.duals {
            let find = |&cut: &u32| {
                self.inequalities.get(cut as usize).map(|inequality| self.spelt_out(inequality))
            };
            let before = region.clone();
            let prices = before.prices(dual, find)?;
            let units = before.bound(ordered, &prices, 0, |_, _| ())?;
            proved = proved.max(Some(target.proved_by(ordered.aim.bound(&prices, units))));
            if dual.eliminate {
                let too_many = || {
                    Error::Rejected(format!(
                        "an elimination keeps more than {MAX_KEPT_EDGES} edges"
                    ))
                };
                *region = before
                    .narrowed(ordered, &prices, units, target, MAX_KEPT_EDGES)?
                    .ok_or_else(too_many)?;
            }
        }
        ensure!(
            !node.entry || ordered.tally.is_some(),
            Rejected,
            "it splits on entry, and no stop may be left out"
        );
        let Some(set) = node.split else {
            return Ok(CheckedNode { proved, implied: None, children: Vec::new() });
        };
        ensure!((set as usize) < self.sets.len(), Rejected, "it splits on no set");
        ensure!(
            region.splits.len() < MAX_DEPTH,
            Rejected,
            "it is under {MAX_DEPTH} splits, which is the most"
        );
        let set = Arc::new(self.sets[set as usize].clone());
        Ok(CheckedNode {
            proved,
            implied: None,
            children: Side::pair(node.entry).map(|side| region.child(&set, side)).into(),
        })
    }
}
