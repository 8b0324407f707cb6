//! A run of branch and cut: the tree search, the tour search that it guides, and the last check.

use super::Progress;
use super::session::{Certified, Session};
use crate::branch::{Incumbent, Standing, TourSearch};
use crate::control::Status;
use crate::error::Result;
use crate::instance::exact::round_down;
use crate::proof::{self, Method, Proof, derive_from_tree};
use crate::relax::Proposal;
use crate::relax::linear::Model;
use crate::search::Guided;

pub(super) struct Plan {
    pub threads: usize,
    /// Stop after the work that takes about this long.
    pub nominal_seconds: f64,
}

pub(super) fn branch_and_cut(session: &mut Session, plan: Plan) -> Result<()> {
    let Session { graph, lenient, boxes, budget, .. } = &*session;
    let (model, route) = (Model::new(graph, boxes, &session.cycle, &session.potentials), session.route());
    let target = proof::target(graph.instance, route.as_deref())?;
    let incumbent = Incumbent::new(session.cycle.clone(), target, session.options.gap);
    let guided = Guided::new(lenient, boxes, &session.cycle, session.near_by_weight());
    let observe = |Standing { bound, open }, iterations| {
        let (method, cost) = (Method::BranchAndCut, Some(round_down(&incumbent.best().target.cost)));
        session.report(Progress {
            method,
            seconds: budget.elapsed(),
            iterations,
            estimate: bound,
            cost,
            open_nodes: Some(open),
        });
    };
    let (started, work_limit) = (budget.elapsed(), (plan.nominal_seconds * 1e9) as usize);
    let search =
        TourSearch { model: &model, incumbent: &incumbent, guided: &guided, observe: &observe, budget, work_limit };
    let searched = search.run(&session.starting_edges(), plan.threads);

    let finished = budget.elapsed();
    session.cycle.clone_from(&incumbent.best().solution);
    session.last = Proposal {
        iterations: searched.pivots,
        support: searched.support,
        ..Proposal::new(None, searched.status.unwrap_or(Status::Converged))
    };
    if !searched.tree.nodes[0].duals.is_empty() {
        let tour = session.route();
        let bound = derive_from_tree(session.graph.instance, tour.as_deref(), &searched.tree)?;
        session.best = Some(Certified { bound, proof: Proof::TourTree { tour, tree: searched.tree } });
    }
    session.work.solver_seconds += finished - started;
    session.work.certifying_seconds += session.budget.elapsed() - finished;
    Ok(())
}
