//! A run of branch and cut: the tree search, the tour search that it guides, and the last check.

use super::Progress;
use super::saving::Saver;
use super::session::{Certified, Session};
use crate::branch::{Checkpoints, Incumbent, Run, Standing, TourSearch};
use crate::control::Status;
use crate::error::Result;
use crate::instance::exact::round_down;
use crate::proof::{self, Method, Proof};
use crate::relax::Proposal;
use crate::relax::linear::Model;
use crate::search::Guided;

const METHOD: Method = Method::BranchAndCut;

pub(super) struct Plan {
    pub threads: usize,
    /// Stop after the work that takes about this long.
    pub nominal_seconds: f64,
}

pub(super) fn branch_and_cut(session: &mut Session, plan: Plan) -> Result<()> {
    let Session { graph, lenient, boxes, options, .. } = &*session;
    let (instance, budget) = (graph.instance, session.budget.cancellable());
    let target = proof::target(instance, session.route().as_deref())?;
    let incumbent = Incumbent::new(session.cycle.clone(), target, options.gap);
    let mut earlier = None;
    if let Some(Certified { proof: Proof::TourTree { tour, tree }, .. }) = &session.best {
        if let Some(tour) = tour {
            incumbent.offer(graph.cycle(tour), proof::target(instance, Some(tour))?);
        }
        earlier = Some(tree);
    }
    let order =
        earlier.map_or_else(|| session.cycle.clone(), |tree| tree.order.iter().map(|&node| node as usize).collect());
    let model = Model::new(graph, boxes, &order, &session.potentials);
    let guided = Guided::new(lenient, boxes, &session.cycle, session.near_by_weight());
    let observe = |Standing { bound, open }, iterations| {
        let (method, cost) = (METHOD, Some(round_down(&incumbent.best().target.cost)));
        session.report(Progress {
            method,
            seconds: budget.elapsed(),
            iterations,
            estimate: bound,
            cost,
            open_nodes: Some(open),
        });
    };
    let hash = || instance.hash();
    let saver = Saver::new(options, &hash, instance.path(), session.best.as_ref().map(|best| &best.bound));
    let save = |proof| saver.save(&proof::derive(instance, METHOD, &proof)?, proof);
    let (checkpoints, leaves) = (Checkpoints::new(saver.period(), &save), options.leaves.as_deref());
    let run = Run {
        incumbent: &incumbent,
        observe: &observe,
        checkpoints: &checkpoints,
        budget: &budget,
        threads: plan.threads,
        leaves,
    };
    let (started, work_limit) = (budget.elapsed(), (plan.nominal_seconds * 1e9) as usize);
    let search = TourSearch { model: &model, guided: &guided, run, work_limit };
    let searched = search.search(&session.starting_edges(), earlier)?;
    checkpoints.finish()?;

    let finished = budget.elapsed();
    session.cycle.clone_from(&incumbent.best().solution);
    session.last = Proposal {
        iterations: searched.pivots,
        support: searched.support,
        ..Proposal::new(None, searched.status.unwrap_or(Status::Converged))
    };
    if let Some(proof) = searched.proof {
        let bound = proof::derive(instance, METHOD, &proof)?;
        if session
            .best
            .as_ref()
            .is_none_or(|best| best.multipliers().is_none() || best.bound.strongest() <= bound.strongest())
        {
            (session.best, session.open_leaves) = (Some(Certified { bound, proof }), searched.open_leaves);
        }
    }
    session.work.solver_seconds += finished - started;
    session.work.certifying_seconds += session.budget.elapsed() - finished;
    Ok(())
}
