//! The Held-Karp bound: the cutting loop with subtour cuts alone, to the end.

use tourbound_check::proof::{self, Multipliers, Region};
use tourbound_control::Status;
use tourbound_model::{BoxTree, WeightedEdge};

use super::cutting::{Cutoff, Cutting, Pass};
use super::master::{Snapshot, TourModel};
use super::stopping::{PassEnd, Until};
use crate::cuts::{Cut, Effort};
use crate::log::Log;
use crate::relax::{Proposal, Task};

/// `edges` are the ones to start from. They include those of the task's cycle.
pub(crate) fn held_karp(
    task: &Task,
    boxes: &BoxTree,
    edges: &[WeightedEdge],
    log: &Log,
) -> Proposal {
    let Task { graph, cycle, potentials, goal } = task;
    if let Some(status) = goal.budget.stop() {
        return Proposal::new(None, status);
    }
    let model = TourModel::new(graph, boxes, cycle, &[], potentials, log);
    let mut cutting = Cutting::new(
        &model,
        &Snapshot::of_edges(model.columns_of(edges)),
        Region::default(),
        None,
        0,
    );
    // Where roads are missing, the LP may have no solution.
    let ceiling = proof::target(graph.instance, None).ok();
    let pass = Pass {
        cutoff: ceiling.as_ref().map(|target| Cutoff { target, bound: &target.cost }),
        effort: Effort::Subtours,
        until: Until::Exact,
        work: u64::MAX,
        is_outdated: None,
        budget: &goal.budget,
    };
    let status = match cutting
        .run(&pass, |cutting| (goal.observe)(cutting.pivots(), cutting.lower_bound()))
    {
        PassEnd::Stopped(status) => status,
        PassEnd::Stuck => Status::Stalled,
        PassEnd::Settled | PassEnd::Exhausted | PassEnd::Paused => Status::Converged,
    };
    cutting.credit_separators();
    let support: Vec<WeightedEdge> = cutting
        .support
        .iter()
        .flat_map(|support| &support.edges)
        .map(|&edge| model.edge(edge))
        .collect();
    let estimate = support.iter().map(|edge| edge.value * graph.weight(edge.u, edge.v)).sum();
    let iterations = cutting.pivots();
    let multipliers = cutting.duals().pop().map(|dual| {
        let subtour = |(cut, multiplier): &(std::sync::Arc<Cut>, i64)| match &**cut {
            Cut::Subtour(set) => {
                Some(proof::WeightedSubtour { multiplier: *multiplier, intervals: set.clone() })
            }
            _ => None,
        };
        let cuts: Vec<proof::WeightedSubtour> = dual.cuts.iter().filter_map(subtour).collect();
        let order = if cuts.is_empty() {
            Vec::new()
        } else {
            cycle.iter().map(|&vertex| vertex as u32).collect()
        };
        Multipliers {
            shift: dual.shift,
            potentials: dual.potentials,
            order,
            cuts,
            ..Multipliers::default()
        }
    });
    Proposal { estimate, iterations, support, ..Proposal::new(multipliers, status) }
}
