//! A run of branch and cut: the tree search, the tour search that it guides, and the last check.

use tourbound_certificate::Proof;
use tourbound_check::proof::{self, Region};
use tourbound_model::{Method, Result};

use super::best_bound::Certified;
use super::session::Session;
use super::trees::TreeRequest;
use crate::branch::Allowance;
use crate::branch::{Certify, DaySearch, Incumbent, ResumeState, TourSearch, TreeResult};
use crate::log::Part;
use crate::relax::Proposal;
use crate::relax::linear::TourModel;
use crate::search::Guided;

/// The last pricing and the check of a tree take about this many sweeps more than a session keeps
/// back. They get no more than this share of the time.
const LAST_SWEEPS: f64 = 2.0;
const LAST_SWEEPS_SHARE: f64 = 0.04;

pub(super) struct TreeLimits {
    pub threads: usize,
    /// Stop after the work that takes about this long.
    pub nominal_seconds: f64,
}

pub(super) fn branch_and_cut(
    session: &mut Session,
    limits: TreeLimits,
    resume_state: ResumeState<Region>,
    certify: Certify,
) -> Result<()> {
    let Session {
        graph,
        boxes,
        options,
        budget,
        potentials,
        tours,
        best_bound,
        reporter,
        sweep_seconds,
        ..
    } = session;
    let instance = graph.instance;
    let method = Method::BranchAndCut;
    let started = budget.elapsed();
    let target = proof::target(instance, tours.route().as_deref())?;
    let mut incumbent =
        Incumbent::new(tours.cycle.clone(), target, Allowance::for_tours(instance, options.gap));
    incumbent.listener = options.tour_listener.clone();
    tours.announce(options);
    let mut order = tours.order().to_vec();
    let mut earlier = None;
    if let Some(Certified { proof: Proof::TourTree { tour, tree }, .. }) = &best_bound.best {
        if let Some(tour) = tour {
            incumbent.offer(graph.cycle(tour), proof::target(instance, Some(tour))?);
        }
        order = tree.order.iter().map(|&vertex| vertex as usize).collect();
        earlier = Some(tree);
    }

    let request = TreeRequest { options, reporter, method, certify, floor: best_bound.bound() };
    let kept = (LAST_SWEEPS * *sweep_seconds).min(LAST_SWEEPS_SHARE * budget.remaining().max(0.0));
    let run = request.run(incumbent, &budget.keeping(kept), limits.threads);
    let work_limit = (limits.nominal_seconds * 1e9) as u64;
    let (TreeResult { proof, status, open_leaves, iterations }, support) = match graph.rules {
        Some(rules) if instance.problem().is_for_enumeration() => {
            (DaySearch::new(graph, rules, &run, work_limit, earlier).search()?, Vec::new())
        }
        _ => {
            let model =
                TourModel::new(graph, boxes, &order, &tours.near, potentials, &reporter.log);
            let guided =
                || Guided::new(&tours.lenient, boxes, &tours.cycle, tours.near_by_weight());
            let search =
                TourSearch::new(&model, guided, tours.selector.as_ref(), &run, work_limit, earlier);
            (search.search(&tours.starting_edges(), resume_state)?, search.into_support())
        }
    };
    let cycle = run.incumbent.best().solution.clone();
    drop(run);

    let finished = budget.elapsed();
    tours.cycle = cycle;
    tours.turn_if_better();
    best_bound.last = Proposal { iterations, support, ..Proposal::new(None, status) };
    if let Some(proof) = proof {
        let bound = reporter
            .log
            .time(Part::Checking, || proof::derive(instance, method, &proof, |_| ()))?;
        let tree = Certified { bound, proof, open_leaves };
        if best_bound.best.as_ref().is_none_or(|start| tree.supersedes(start)) {
            best_bound.best = Some(tree);
        }
    }
    best_bound.work.solver_seconds += finished - started;
    best_bound.work.certifying_seconds += budget.elapsed() - finished;
    Ok(())
}
