//! A run on the distinct stops of an instance that repeats some.

use std::sync::Arc;

use tourbound_check::certificate::{Certificate, verify};
use tourbound_check::proof::{Proof, with_repeats};
use tourbound_control::{Budget, Status};
use tourbound_model::exact::{exactly, round_down};
use tourbound_model::{Instance, Method, Repeats, Result};

use super::options::Options;
use super::outcome::Outcome;
use super::policy;
use crate::search::{with_copies, without_copies};

/// Points of a rounded metric become a matrix, which is slower to price. That pays if one city in so many is a copy.
const CITIES_A_COPY: usize = 20;

/// The repeated stops, if the run is to merge them.
pub(super) fn worthwhile(instance: &Instance, options: &Options) -> Option<Repeats> {
    let has_tree = options.method.is_none_or(|method| method == Method::BranchAndCut);
    let was_merged = options.resume.as_ref().map(|earlier| earlier.route.is_some());
    let copies = (has_tree && was_merged != Some(false)).then(|| instance.copies())??;
    let loses_places = instance.points().is_some() && !instance.is_nearly_metric();
    let pays = !loses_places || CITIES_A_COPY * (instance.cities() - copies.len()) >= instance.cities();
    (pays || was_merged.is_some()).then(|| Repeats::new(instance, copies))?
}

/// Solves the distinct stops. If their tour passes through more copies than there are, a tree on all cities follows.
pub(super) fn run(instance: &Instance, repeats: &Repeats, options: &Options, budget: &Budget) -> Result<Outcome> {
    options.check()?;
    let time_left = || options.time_limit.map(|_| budget.remaining().max(0.0));
    let is_thorough = options.method.is_none();
    let own = on_distinct(instance, repeats, options)?.time_limit(time_left());
    let restate = |certificate| restated(instance, repeats, certificate);
    let distinct = policy::run_restating(&repeats.distinct, &own, is_thorough, &restate)?;

    let mut tour = with_copies(instance, repeats, &distinct.tour);
    if let Some(given) =
        options.given.as_ref().filter(|given| instance.true_length(given).ok() < instance.true_length(&tour).ok())
    {
        tour.clone_from(given);
    }
    let merged = outcome(instance, repeats, &distinct, tour, options)?;
    let best = if merged.status == Status::Stalled && options.leaves.is_none() {
        let again = options.clone().resume(None).given(merged.tour).time_limit(time_left());
        let whole = policy::run(instance, &again, is_thorough)?;
        if whole.bound.strongest() >= merged.bound.strongest() {
            whole
        } else {
            outcome(instance, repeats, &Outcome { status: whole.status, ..distinct }, whole.tour, options)?
        }
    } else {
        merged
    };
    let given = options.given.as_ref().map(|given| best.bound.judge_tour(instance, given)).transpose()?;
    Ok(Outcome { seconds: budget.elapsed(), ..best.with_given(given) })
}

/// The caller's options, with the tour and the certificate as those of the distinct stops.
fn on_distinct(instance: &Instance, repeats: &Repeats, options: &Options) -> Result<Options> {
    let mut own = options.clone();
    if let Some(given) = &options.given {
        instance.exact_length(given).map_err(|error| error.at("the given tour"))?;
        own.given = Some(without_copies(repeats, given));
    }
    if let Some(earlier) = &options.resume {
        if !earlier.is_for(instance) || earlier.path() != instance.path() {
            verify(instance, earlier)?;
        }
        // A bound for all cities is never negative, and one for the distinct stops may be.
        let claim = if earlier.claim > 0.0 { earlier.claim } else { f64::MIN };
        let (instance, path) = (repeats.distinct.hash(), repeats.distinct.path());
        own.resume = Some(Arc::new(Certificate { instance, path, claim, route: None, ..(**earlier).clone() }));
    }
    Ok(own)
}

/// A checkpoint of the distinct stops, as one of the instance.
fn restated(instance: &Instance, repeats: &Repeats, certificate: Certificate) -> Certificate {
    let Proof::TourTree { tour: Some(tour), .. } = &certificate.proof else { unreachable!("no road is missing") };
    let route = Some(with_copies(instance, repeats, tour));
    let claim = round_down(&repeats.bound(&exactly(certificate.claim)));
    Certificate { instance: instance.hash(), path: instance.path(), claim, route, ..certificate }
}

/// The outcome for the distinct stops, as one for the instance and this tour of it.
fn outcome(
    instance: &Instance,
    repeats: &Repeats,
    distinct: &Outcome,
    mut tour: Vec<usize>,
    options: &Options,
) -> Result<Outcome> {
    instance.list_from_start(&mut tour);
    let bound = with_repeats(instance, repeats, &distinct.bound);
    let verdict = bound.judge_tour(instance, &tour)?;
    let status = match distinct.status {
        Status::Interrupted => Status::Interrupted,
        _ if verdict.is_optimal => Status::Optimal,
        Status::Optimal | Status::Converged if verdict.gap.is_some_and(|gap| gap <= options.gap) => Status::Converged,
        Status::Optimal | Status::Converged => Status::Stalled,
        status => status,
    };
    let certificate = Certificate::new(instance.hash(), &bound, distinct.certificate.proof.clone());
    let city = |stop: usize| repeats.copies[stop][0];
    Ok(Outcome {
        name: instance.name().to_owned(),
        cities: instance.cities(),
        certificate: Certificate { path: instance.path(), route: Some(tour.clone()), ..certificate },
        edges: distinct.edges.iter().map(|&(u, v, value)| (city(u), city(v), value)).collect(),
        tour_length: verdict.cost,
        gap: verdict.gap,
        verdict: Some(verdict),
        tour,
        bound,
        status,
        ..distinct.clone()
    })
}
