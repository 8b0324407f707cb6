//! Which relaxations run, in what order and for how long: for a named method, and for `auto`.

use tourbound_certificate::Certificate;
use tourbound_check::proof::Region;
use tourbound_check::verify;
use tourbound_control::memory::check_memory;
use tourbound_control::{Goal, Status};
use tourbound_model::{BoxTree, Graph, Instance, Method, Minimise, Result, ensure};
use tourbound_sdp::splitting::ProblemSize;

use super::best_bound::Certified;
use super::ending;
use super::exact::{self, TreeLimits};
use super::options::Options;
use super::outcome::Outcome;
use super::plan::Plan;
use super::session::Session;
use crate::branch::Allowance;
use crate::branch::Certify;
use crate::branch::ResumeState;
use crate::log::Part;
use crate::relax::semidefinite::{Extras, cvetkovic, scheme, tour_as_qap};
use crate::relax::{Proposal, linear};
use crate::search::Kicks;

/// The nominal time that `auto` spends on branch and cut.
const DEFAULT_SECONDS: f64 = 10.0;
/// The most that the checker takes.
const MAX_SEMIDEFINITE_VERTICES: usize = 1024;
const BYTES_A_VERTEX: f64 = 3000.0;

/// The LP prices all pairs about this many times before it overtakes the ascent.
const SWEEPS_FOR_LP: f64 = 20.0;
/// The ascent's share of the time, if the LP follows it.
const ASCENT_SHARE: f64 = 0.4;
/// Before a tree, a quick bound and kicks get this share of the time,
/// and at most so many kicks a city.
const QUICK_SHARE: f64 = 0.05;
const QUICK_KICKS: usize = 2;
/// The LP's share of what is left, if the search for a tour has no thread of its own.
const LP_SHARE: f64 = 0.7;
/// The share of `combined` in a run of `anchored`.
const FIRST_STAGE_SHARE: f64 = 0.5;

/// `is_thorough` gives the tour search the effort that it has in `auto`.
pub(super) fn run(instance: &Instance, options: &Options, is_thorough: bool) -> Result<Outcome> {
    let certify =
        |bound, proof| Certificate::for_routes(instance, Method::BranchAndCut, bound, proof);
    run_certifying(instance, options, is_thorough, &certify)
}

/// The same, with checkpoints that are for another instance.
pub(super) fn run_certifying(
    instance: &Instance,
    options: &Options,
    is_thorough: bool,
    certify: Certify,
) -> Result<Outcome> {
    let mut budget = options.budget();
    let graph = Graph::new(instance);
    let mut warnings = check_request(&graph, options)?;
    let plan = Plan::new(&graph, options, is_thorough);
    if let Some(seconds) = plan.default_seconds {
        budget = budget.at_most(seconds);
        warnings.push(format!(
            "an instance this large has a default time limit of {seconds} s; raise it with \
             `time_limit`"
        ));
    }
    let mut resume_state = ResumeState::new(Allowance::for_tours(instance, options.gap));
    let mut resumed = None;
    if let Some(earlier) = &options.resume {
        let bound = verify::routes(instance, &**earlier, |visit| resume_state.note(visit))?;
        resumed = Some(Certified::new(bound, earlier.proof.clone()));
    }
    options.run(|| {
        let boxes = BoxTree::new(&graph);
        let mut session = Session::start(&graph, &boxes, options, budget, resumed);

        let has_cycles =
            graph.choices.is_none_or(|choices| instance.problem().may_have_long_route(choices));
        match options.method {
            _ if graph.vertices < 3 || !has_cycles => {}
            None | Some(Method::BranchAndCut) => {
                branch_and_cut(&mut session, &plan, resume_state, certify)?
            }
            Some(Method::HeldKarp) => linear(&mut session, &plan)?,
            Some(method) => named(&mut session, method, options.tree_cut, &plan)?,
        }
        ending::outcome(session, warnings)
    })
}

/// Refuses what cannot be done, before any work. Returns warnings.
fn check_request(graph: &Graph, options: &Options) -> Result<Vec<String>> {
    let n = graph.vertices;
    let method = options.method.unwrap_or(Method::HeldKarp);
    options.check()?;
    let is_for_tours =
        !matches!(method, Method::GilmoreLawler | Method::BranchAndBound | Method::Regional);
    ensure!(is_for_tours, Input, "{method} bounds quadratic assignment problems, not tours");
    let has_tree = options.method.is_none_or(|method| method == Method::BranchAndCut);
    if let Some(selection) = graph.instance.selection() {
        ensure!(
            has_tree,
            Input,
            "`{}` goes with branch-and-cut, not with {method}",
            selection.name()
        );
    }
    let aim = graph.instance.minimise();
    ensure!(
        has_tree || aim == Minimise::Travel,
        Input,
        "`minimise = {}` goes with branch-and-cut, not with {method}",
        aim.name()
    );
    ensure!(
        options.gap == 0.0 || has_tree,
        Input,
        "`gap` goes with branch-and-cut; {method} has `tolerance`"
    );
    ensure!(
        options.resume.is_none() || has_tree,
        Input,
        "`resume` goes with branch-and-cut, not with {method}"
    );
    if let Some(given) = &options.given {
        graph.instance.tour_length(given).map_err(|error| error.at("the given tour"))?;
    }
    let work = format!("{method} on {} cities", graph.instance.cities());
    match problem_size(method, n) {
        None => check_memory(BYTES_A_VERTEX * n as f64, &work, "split the instance")?,
        Some(problem_size) => {
            let way_out = "use `method = held-karp`, which needs little";
            check_memory(problem_size.bytes(), &work, way_out)?;
            ensure!(
                n <= MAX_SEMIDEFINITE_VERTICES,
                TooLarge,
                "{work} is past the limit of {MAX_SEMIDEFINITE_VERTICES} nodes; {way_out}"
            );
        }
    }
    let is_idle = options.tree_cut && method != Method::Cvetkovic;
    ensure!(
        !is_idle || !matches!(method, Method::HeldKarp | Method::BranchAndCut),
        Input,
        "`tree_cut` goes with `method = cvetkovic`"
    );
    Ok(is_idle
        .then(|| {
            format!(
                "the tree cut is implied by the {method} relaxation, so `tree_cut` changes nothing"
            )
        })
        .into_iter()
        .collect())
}

/// The size of a method's semidefinite programme, if it is one.
fn problem_size(method: Method, vertices: usize) -> Option<ProblemSize> {
    match method {
        Method::Cvetkovic => Some(cvetkovic::problem_size(vertices)),
        Method::Scheme | Method::Combined => Some(scheme::problem_size(vertices)),
        Method::Anchored | Method::Qap => {
            Some(tour_as_qap::problem_size(vertices, method == Method::Anchored))
        }
        _ => None,
    }
}

/// The nominal time of a run that is long enough to be of use.
/// Zero unless the method is semidefinite.
pub(super) fn useful_seconds(method: Method, size: usize) -> f64 {
    let iterations = if matches!(method, Method::Anchored | Method::Qap) { 600.0 } else { 2000.0 };
    problem_size(method, size)
        .map_or(0.0, |problem_size| iterations * problem_size.iteration_seconds())
}

/// Branch and cut. Without a limit of the caller's,
/// `bound` does a fixed amount of work on one thread.
fn branch_and_cut(
    session: &mut Session,
    plan: &Plan,
    resume_state: ResumeState<Region>,
    certify: Certify,
) -> Result<()> {
    let resumes_tree = session.best_bound.best.as_ref().is_some_and(Certified::is_tree);
    // Even the root of a tree takes several sweeps.
    let is_called_off =
        |session: &Session| plan.is_large && session.budget.stop() == Some(Status::Interrupted);
    if plan.is_large
        && !resumes_tree
        && let Some(status) = session.budget.stop()
    {
        session.best_bound.last.status = status;
        return Ok(());
    }
    if plan.has_ascent && !resumes_tree {
        let has_time_for_lp = session.budget.remaining() > SWEEPS_FOR_LP * session.sweep_seconds;
        if has_time_for_lp || session.options.gap > 0.0 {
            ascend_and_kick(session, QUICK_SHARE)?;
        }
        if !has_time_for_lp && !session.is_within_gap() {
            ascend_and_kick(session, 1.0)?;
        }
        if session.is_within_gap() {
            session.best_bound.last.status = Status::Converged;
            return Ok(());
        } else if !has_time_for_lp || is_called_off(session) {
            return Ok(());
        }
    }
    let limits = if session.options.method.is_some() || session.budget.remaining().is_finite() {
        TreeLimits { threads: rayon::current_num_threads(), nominal_seconds: f64::INFINITY }
    } else {
        TreeLimits { threads: 1, nominal_seconds: DEFAULT_SECONDS }
    };
    exact::branch_and_cut(session, limits, resume_state, certify)
}

/// A quick bound and a better tour side by side, in this share of the time.
fn ascend_and_kick(session: &mut Session, share: f64) -> Result<()> {
    let edges = session.tours.starting_edges();
    let budget = session.budget.share(share);
    let own_share = if rayon::current_num_threads() > 1 { 1.0 } else { ASCENT_SHARE };
    let goal = Goal { budget: budget.share(own_share), ..session.goal() };
    let count = if share < 1.0 { QUICK_KICKS * session.graph.vertices } else { usize::MAX };
    let kicks = Kicks { count, seed: session.options.seed, ..Kicks::NONE };
    let (proposal, cycle) = rayon::join(
        || {
            session.propose(Method::HeldKarp, goal, |task| {
                linear::ascend(task, session.boxes, &edges, session.sweep_seconds)
            })
        },
        || session.reporter.log.time(Part::Search, || session.tours.kicked(kicks, &budget)),
    );
    session.tours.offer(cycle);
    session.certify(Method::HeldKarp, proposal)
}

/// The Held-Karp bound, and the tour search that its reduced costs guide.
fn linear(session: &mut Session, plan: &Plan) -> Result<()> {
    let boxes = session.boxes;
    let edges = session.tours.starting_edges();
    let kicks = plan.kicks;
    let exact = |session: &Session, goal| {
        session.propose(Method::HeldKarp, goal, |task| {
            linear::held_karp(task, boxes, &edges, &session.reporter.log)
        })
    };
    // A run ends with one sweep to price and one to certify, and the budget has room for only one.
    let budget = session.budget.keeping(session.sweep_seconds);
    let within =
        |session: &Session, share: f64| Goal { budget: budget.share(share), ..session.goal() };
    if !plan.has_ascent {
        session.certify(Method::HeldKarp, exact(session, within(session, 1.0)))?;
        session.search(kicks);
        return Ok(());
    }
    let has_time_for_lp = budget.remaining() > SWEEPS_FOR_LP * session.sweep_seconds;
    let goal = Goal {
        budget: session.budget.share(if has_time_for_lp { ASCENT_SHARE } else { 1.0 }),
        ..session.goal()
    };
    session.certify(
        Method::HeldKarp,
        session.propose(Method::HeldKarp, goal, |task| {
            linear::ascend(task, boxes, &edges, session.sweep_seconds)
        }),
    )?;
    if !has_time_for_lp {
        return Ok(());
    }
    let goal = within(session, if rayon::current_num_threads() > 1 { 1.0 } else { LP_SHARE });
    let (proposal, cycle) = rayon::join(|| exact(session, goal), || session.searched(kicks));
    session.tours.offer(cycle);
    session.certify(Method::HeldKarp, proposal)
}

/// One semidefinite method, after the cheaper ones that it contains and starts from.
fn named(session: &mut Session, method: Method, tree_cut: bool, plan: &Plan) -> Result<()> {
    match method {
        Method::Combined | Method::Anchored => linear(session, plan)?,
        _ => {
            session.certify_potentials(method)?;
            session.search(plan.kicks);
        }
    }
    let stages: &[Method] =
        if method == Method::Anchored { &[Method::Combined, method] } else { &[method] };
    for &stage in stages {
        if session.is_within_tolerance() {
            session.best_bound.last = Proposal::of_cycle(
                &session.tours.cycle,
                matches!(method, Method::Scheme | Method::Combined),
            );
            break;
        }
        let budget = session.budget.share(if stage == method { 1.0 } else { FIRST_STAGE_SHARE });
        semidefinite(session, stage, tree_cut, Goal { budget, ..session.goal() })?;
    }
    Ok(())
}

fn semidefinite(session: &mut Session, method: Method, tree_cut: bool, goal: Goal) -> Result<()> {
    let cuts = match &session.best_bound.best {
        Some(best) if matches!(method, Method::Combined | Method::Anchored) => best.multipliers(),
        _ => None,
    };
    let timer = session.reporter.log.start(Part::Splitting);
    let proposal = session.propose(method, goal, |task| match method {
        Method::Cvetkovic => cvetkovic::solve(task, tree_cut),
        Method::Anchored | Method::Qap => tour_as_qap::solve(task, cuts),
        Method::Scheme | Method::Combined => scheme::solve(task, Extras { cuts, target: None }),
        _ => unreachable!("{method} is not semidefinite"),
    });
    timer.stop(0);
    session.certify(method, proposal)
}
