//! Which relaxations run, in what order and for how long: for a named method, and for `auto`.

use super::exact::{self, Plan};
use super::session::{Certified, Session};
use super::{Options, Outcome};
use crate::control::Goal;
use crate::error::{Result, ensure};
use crate::instance::{BoxTree, Graph, Instance};
use crate::memory::check_memory;
use crate::proof::{self, Method};
use crate::relax::semidefinite::{Extras, cvetkovic, scheme, tour_as_qap};
use crate::relax::{Proposal, linear};
use crate::splitting::Effort;

/// From this size the LP can take minutes, so `auto` has a time limit and an early bound comes first.
const HUGE_NODES: usize = 20_000;
const HUGE_SECONDS: f64 = 60.0;
/// From this size the LP takes long enough for a user's limit to cut it short.
const LARGE_NODES: usize = 5_000;
/// The nominal time that `auto` spends on branch and cut.
const DEFAULT_SECONDS: f64 = 10.0;
/// The most that the checker takes.
const MAX_SEMIDEFINITE_NODES: usize = 1024;
const BYTES_A_NODE: f64 = 3000.0;

/// Finds a good tour of an instance, and a certified lower bound on all its tours.
pub fn bound(instance: &Instance, options: &Options) -> Result<Outcome> {
    run(instance, options, options.method.is_none())
}

/// Finds a shortest tour and proves that it is one, by branch and cut. It ends early at `options.gap`, at
/// the time limit or on an interrupt, and its certificate then proves the bound that was reached.
pub fn solve(instance: &Instance, options: &Options) -> Result<Outcome> {
    let method = options.method.unwrap_or(Method::BranchAndCut);
    ensure!(method == Method::BranchAndCut, Input, "solve runs branch-and-cut; for {method}, use bound");
    bound(instance, &Options { method: Some(method), ..options.clone() })
}

/// `is_thorough` gives the tour search the effort that it has in `auto`.
pub(super) fn run(instance: &Instance, options: &Options, is_thorough: bool) -> Result<Outcome> {
    let (graph, mut budget) = (Graph::new(instance), options.budget());
    let mut warnings = check_request(&graph, options)?;
    let has_default_limit = is_thorough
        && options.method != Some(Method::BranchAndCut)
        && options.time_limit.is_none()
        && graph.nodes > HUGE_NODES;
    if has_default_limit {
        budget = budget.at_most(HUGE_SECONDS);
        warnings.push(format!(
            "an instance this large has a default time limit of {HUGE_SECONDS} s; raise it with --time-limit SECONDS"
        ));
    }
    let verified = options.resume.as_ref().map(|earlier| proof::verify(instance, earlier)).transpose()?;
    options.run(|| {
        let boxes = BoxTree::new(&graph);
        let mut session = Session::start(&graph, &boxes, options, budget);
        session.warnings = warnings;
        session.best = verified
            .zip(options.resume.as_ref())
            .map(|(bound, earlier)| Certified { bound, proof: earlier.proof.clone() });
        let n = graph.nodes;
        let most_kicks = if n > LARGE_NODES && session.budget.remaining().is_finite() { usize::MAX } else { 100_000 };
        let kicks = if is_thorough { (100 * n).min(20_000 + 30 * n).min(most_kicks) } else { n / 8 };
        match options.method {
            _ if n < 3 => {}
            None | Some(Method::BranchAndCut) => branch_and_cut(&mut session, options.method.is_some())?,
            Some(Method::HeldKarp) => linear(&mut session, kicks)?,
            Some(method) => named(&mut session, method, options.tree_cut, kicks)?,
        }
        session.finish()
    })
}

/// Refuses what cannot be done, before any work. Returns warnings.
fn check_request(graph: &Graph, options: &Options) -> Result<Vec<String>> {
    let (n, method) = (graph.nodes, options.method.unwrap_or(Method::HeldKarp));
    options.check()?;
    let is_for_tours = !matches!(method, Method::GilmoreLawler | Method::BranchAndBound);
    ensure!(is_for_tours, Input, "{method} bounds quadratic assignment problems, not tours");
    let has_tree = options.method.is_none_or(|method| method == Method::BranchAndCut);
    ensure!(options.gap == 0.0 || has_tree, Input, "--gap goes with branch-and-cut; {method} has --tolerance");
    ensure!(options.resume.is_none() || has_tree, Input, "--resume goes with branch-and-cut, not with {method}");
    if let Some(given) = &options.given {
        graph.instance.tour_length(given).map_err(|error| error.at("the given tour"))?;
    }
    let work = format!("{method} on {} cities", graph.instance.cities());
    match effort(method, n) {
        None => check_memory(BYTES_A_NODE * n as f64, &work, "split the instance")?,
        Some(effort) => {
            let way_out = "use --method held-karp, which needs little";
            check_memory(effort.bytes(), &work, way_out)?;
            ensure!(
                n <= MAX_SEMIDEFINITE_NODES,
                TooLarge,
                "{work} is past the limit of {MAX_SEMIDEFINITE_NODES} nodes; {way_out}"
            );
        }
    }
    let is_idle = options.tree_cut && method != Method::Cvetkovic;
    ensure!(
        !is_idle || !matches!(method, Method::HeldKarp | Method::BranchAndCut),
        Input,
        "--tree-cut goes with --method cvetkovic"
    );
    Ok(is_idle
        .then(|| format!("the tree cut is implied by the {method} relaxation, so --tree-cut changes nothing"))
        .into_iter()
        .collect())
}

/// The size of a method's semidefinite programme, if it is one.
fn effort(method: Method, nodes: usize) -> Option<Effort> {
    match method {
        Method::Cvetkovic => Some(cvetkovic::effort(nodes)),
        Method::Scheme | Method::Combined => Some(scheme::effort(nodes)),
        Method::Anchored | Method::Qap => Some(tour_as_qap::effort(nodes, method == Method::Anchored)),
        Method::HeldKarp | Method::GilmoreLawler | Method::BranchAndCut | Method::BranchAndBound => None,
    }
}

/// The nominal time of a run that is long enough to be of use. Zero unless the method is semidefinite.
pub(super) fn useful_seconds(method: Method, size: usize) -> f64 {
    let iterations = if matches!(method, Method::Anchored | Method::Qap) { 600.0 } else { 2000.0 };
    effort(method, size).map_or(0.0, |effort| iterations * effort.iteration_seconds())
}

/// Branch and cut. Without a limit of the caller's, `bound` does a fixed amount of work on one thread.
fn branch_and_cut(session: &mut Session, is_to_the_end: bool) -> Result<()> {
    let is_timed = session.budget.remaining().is_finite();
    let has_tree = session.best.as_ref().is_some_and(|best| best.multipliers().is_none());
    if is_timed && !has_tree && session.graph.nodes > HUGE_NODES && !session.graph.instance.has_missing_roads() {
        return linear(session, usize::MAX);
    }
    let plan = match is_to_the_end || is_timed {
        true => Plan { threads: rayon::current_num_threads(), nominal_seconds: f64::INFINITY },
        false => Plan { threads: 1, nominal_seconds: DEFAULT_SECONDS },
    };
    exact::branch_and_cut(session, plan)
}

/// The Held-Karp bound, and the tour search that its reduced costs guide.
fn linear(session: &mut Session, kicks: usize) -> Result<()> {
    let (boxes, edges, n) = (session.boxes, session.starting_edges(), session.graph.nodes);
    let exact = |session: &Session, goal| {
        session.propose(Method::HeldKarp, goal, |task| linear::held_karp(task, boxes, &edges))
    };
    // A run ends with one sweep to price and one to certify, and the budget has room for only one.
    let budget = session.budget.keeping(session.check_seconds);
    let within = |session: &Session, share: f64| Goal { budget: budget.share(share), ..session.goal() };
    // The ascent needs a spanning tree, which missing roads may not leave.
    if session.graph.instance.has_missing_roads()
        || (n <= HUGE_NODES && (n <= LARGE_NODES || budget.remaining().is_infinite()))
    {
        session.certify(Method::HeldKarp, exact(session, within(session, 1.0)))?;
        session.search(kicks);
        return Ok(());
    }
    // The LP prices all pairs many times before it overtakes the ascent.
    let has_time_for_lp = budget.remaining() > 20.0 * session.check_seconds;
    let goal = within(session, if has_time_for_lp { 0.4 } else { 1.0 });
    session.certify(
        Method::HeldKarp,
        session.propose(Method::HeldKarp, goal, |task| linear::ascend(task, boxes, &edges)),
    )?;
    if !has_time_for_lp {
        return Ok(());
    }
    let goal = within(session, if rayon::current_num_threads() > 1 { 1.0 } else { 0.7 });
    let (proposal, cycle) = rayon::join(|| exact(session, goal), || session.searched(kicks, &session.budget));
    session.offer(cycle);
    session.certify(Method::HeldKarp, proposal)
}

/// One semidefinite method, after the cheaper ones that it contains and starts from.
fn named(session: &mut Session, method: Method, tree_cut: bool, kicks: usize) -> Result<()> {
    match method {
        Method::Combined | Method::Anchored => linear(session, kicks)?,
        _ => {
            session.certify_potentials(method)?;
            session.search(kicks);
        }
    }
    let stages: &[Method] = if method == Method::Anchored { &[Method::Combined, method] } else { &[method] };
    for &stage in stages {
        if session.is_within_tolerance() {
            session.last = Proposal::of_cycle(&session.cycle, matches!(method, Method::Scheme | Method::Combined));
            break;
        }
        let budget = session.budget.share(if stage == method { 1.0 } else { 0.5 });
        semidefinite(session, stage, tree_cut, Goal { budget, ..session.goal() })?;
    }
    Ok(())
}

fn semidefinite(session: &mut Session, method: Method, tree_cut: bool, goal: Goal) -> Result<()> {
    let cuts = session
        .best
        .as_ref()
        .and_then(|best| best.multipliers())
        .filter(|_| matches!(method, Method::Combined | Method::Anchored));
    let proposal = session.propose(method, goal, |task| match method {
        Method::Cvetkovic => cvetkovic::solve(task, tree_cut),
        Method::Anchored | Method::Qap => tour_as_qap::solve(task, cuts),
        Method::Scheme | Method::Combined => scheme::solve(task, Extras { cuts, target: None }),
        Method::HeldKarp | Method::GilmoreLawler | Method::BranchAndCut | Method::BranchAndBound => {
            unreachable!("{method} is not semidefinite")
        }
    });
    session.certify(method, proposal)
}
