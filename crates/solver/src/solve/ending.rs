//! From the end of a run on a tour problem to its outcome.

use tourbound_certificate::{Certificate, Proof};
use tourbound_control::Status;
use tourbound_model::{Graph, Method, Result, WeightedEdge};

use super::best_bound::{BestBound, Certified};
use super::outcome::Outcome;
use super::remarks;
use super::session::Session;
use crate::search::constraints::clash;

/// The search for stops that clash gets this long at most.
const CLASH_SECONDS: f64 = 5.0;
/// A longer list of them would explain nothing.
const MOST_NAMED: usize = 12;

pub(super) fn outcome(mut session: Session, mut warnings: Vec<String>) -> Result<Outcome> {
    let graph = session.graph;
    let instance = session.graph.instance;
    let options = session.options;
    let relaxation = options.method.filter(|&method| method != Method::BranchAndCut);
    if needs_potentials(&session) {
        session.certify_potentials(relaxation.unwrap_or(Method::HeldKarp))?;
    }
    let status = status(&session);
    let mut route = session.tours.route();
    if let Some(tour) = &mut route {
        instance.list_from_start(tour);
    }
    let is_unexplained = status == Status::Infeasible && remarks::overload(graph).is_none();
    let clash = if is_unexplained { clashing_stops(&session) } else { None };
    warnings.extend(match status {
        Status::Infeasible => {
            let clashing = || describe_clash(graph, clash.as_ref()?);
            let cause =
                remarks::overload(graph).or_else(clashing).or_else(|| remarks::obstacle(instance));
            cause
                .into_iter()
                .chain(remarks::way_out(instance))
                .reduce(|cause, way_out| format!("{cause}; {way_out}"))
        }
        _ => route.as_ref().and_then(|tour| remarks::doubt_about(instance, tour)),
    });

    let BestBound { best, last, work } = session.best_bound;
    let Certified { mut bound, proof, open_leaves } =
        best.expect("the potentials always give a bound");
    // The stages of a named method are all contained in it.
    bound.method = relaxation.unwrap_or(bound.method);
    let certificate = Certificate::for_routes(instance, bound.method, bound.claim(), proof);
    let judge = |tour: &Option<Vec<usize>>| {
        tour.as_ref().map(|tour| bound.judge_tour(instance, tour)).transpose()
    };
    let verdict = judge(&route)?;

    let between_cities = |&WeightedEdge { u, v, value }: &WeightedEdge| {
        Some((graph.city(u.max(v))?, graph.city(u.min(v))?, value))
            .filter(|(from, to, _)| from != to)
    };
    let outcome = Outcome {
        name: instance.name().to_owned(),
        tour_length: route.as_ref().map_or(Ok(f64::INFINITY), |tour| instance.tour_length(tour))?,
        objective: instance.objective(),
        value: verdict.as_ref().map(|verdict| verdict.cost),
        prize: route.as_ref().and_then(|tour| instance.prize(tour)),
        skipped: route.as_ref().map_or(Vec::new(), |tour| instance.skipped(tour)),
        gap: verdict.as_ref().and_then(|verdict| verdict.gap),
        given_length: None,
        given_gap: None,
        given: None,
        edges: last.support.iter().filter_map(between_cities).collect(),
        history: session.reporter.finish(),
        seconds: session.budget.elapsed(),
        iterations: last.iterations,
        distances: last.distances,
        tour: route.unwrap_or_default(),
        cities: instance.cities(),
        clash: clash.unwrap_or_default(),
        streets: Vec::new(),
        warnings,
        work,
        open_leaves,
        bound,
        certificate,
        verdict,
        status,
    };
    Ok(outcome.with_given(instance, options.given.as_deref()))
}

/// A few stops whose rules leave no route, if there are such.
fn clashing_stops(Session { graph, budget, best_bound, .. }: &Session) -> Option<Vec<usize>> {
    let proved = match &best_bound.best {
        Some(Certified { proof: Proof::TourTree { tree, .. }, .. }) => tree.clash.clone(),
        _ => None,
    };
    proved
        .or_else(|| clash(graph.rules?, &budget.at_most(CLASH_SECONDS)))
        .filter(|stops| stops.len() <= MOST_NAMED)
}

fn describe_clash(graph: &Graph, stops: &[usize]) -> Option<String> {
    let instance = graph.instance;
    let rules = graph.rules?;
    let describe = |city: usize| {
        let labels = instance.labels();
        let hours = instance
            .hours(city)
            .unwrap_or_default()
            .into_iter()
            .filter(|window| window[1].is_finite());
        let hours = hours.map(|[open, close]| {
            format!(" from {} to {}", labels.show_time(open), labels.show_time(close))
        });
        labels.label(city) + &Vec::from_iter(hours).join(" or")
    };
    let stops: Vec<String> = stops.iter().copied().map(describe).collect();
    let start = graph
        .city(rules.home)
        .map_or(String::new(), |home| format!(" that starts at {}", describe(home)));
    Some(format!("these stops clash: no route{start} can keep the rules for {}", stops.join("; ")))
}

/// A run that was cut short may have no bound, or one below what the potentials alone can prove.
fn needs_potentials(Session { best_bound, options, potentials, graph, .. }: &Session) -> bool {
    let is_cut_short = best_bound.last.status != Status::Converged && options.resume.is_none();
    best_bound.bound().is_none_or(|bound| {
        let is_on_length = graph.choices.is_none() && !graph.instance.objective().is_time();
        is_cut_short && (!is_on_length || bound.value < potentials.offset(graph))
    })
}

fn status(session: &Session) -> Status {
    match session.budget.stop() {
        Some(Status::Interrupted) => Status::Interrupted,
        _ if session.best_bound.bound().is_some_and(|bound| bound.proves_infeasible()) => {
            Status::Infeasible
        }
        _ if session.is_closed() => Status::Optimal,
        _ => match session.best_bound.last.status {
            Status::Converged if misses_gap(session) => {
                // Where there was no time for a tree, a relaxation stood in for it.
                if session.best_bound.best.as_ref().is_some_and(Certified::is_tree) {
                    Status::Stalled
                } else {
                    Status::TimeLimit
                }
            }
            status => status,
        },
    }
}

/// Whether the run was to close the gap to `options.gap`, and has not.
fn misses_gap(session: &Session) -> bool {
    session.options.method.is_none_or(|method| method == Method::BranchAndCut)
        && !session.is_within_gap()
}
