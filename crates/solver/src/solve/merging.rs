//! A run on the distinct stops of an instance that repeats some.

use std::sync::Arc;

use tourbound_certificate::{Certificate, Proof, verify};
use tourbound_check::proof::with_repeats;
use tourbound_control::{Budget, Status};
use tourbound_model::exact::{exactly, round_down};
use tourbound_model::{Instance, Method, Reduction, Repeats, Result, StatedCity};

use super::options::Options;
use super::outcome::Outcome;
use super::policy;

/// Points of a rounded metric become a matrix, which is slower to price.
/// That pays if one city in so many is a copy.
const CITIES_A_COPY: usize = 20;

/// An instance beside that of its distinct stops.
pub(super) struct Merged<'a> {
    whole: &'a Instance,
    distinct: Instance,
}

impl<'a> Merged<'a> {
    /// `None` unless the run is to merge repeated stops.
    pub fn if_worthwhile(whole: &'a Instance, options: &Options) -> Option<Self> {
        let has_tree = options.method.is_none_or(|method| method == Method::BranchAndCut);
        let was_merged = options.resume.as_ref().map(|earlier| earlier.claim.route.is_some());
        if !has_tree || was_merged == Some(false) {
            return None;
        }
        let repeats = Repeats::find(whole.problem())?;
        let loses_places = whole.points().is_some() && !Repeats::keeps_points(whole.weights());
        let spare_copies = whole.cities() - repeats.copies.len();
        if loses_places && CITIES_A_COPY * spare_copies < whole.cities() && was_merged.is_none() {
            return None;
        }
        let distinct = whole.clone().reduced_by(Reduction::Repeats(repeats)).ok()?;
        Some(Self { whole, distinct })
    }

    /// Solves the distinct stops.
    /// If their tour passes through more copies than there are, a tree on all cities follows.
    pub fn run(&self, options: &Options, budget: &Budget) -> Result<Outcome> {
        options.check()?;
        let time_left = || options.time_limit.map(|_| budget.remaining().max(0.0));
        let is_thorough = options.method.is_none();
        let own = self.options_for_distinct(options)?.time_limit(time_left());
        let certify = |bound, proof| self.checkpoint(bound, proof);
        let distinct = policy::run_certifying(&self.distinct, &own, is_thorough, &certify)?;

        let mut tour = self.with_copies(&distinct.tour);
        let length = |tour: &[usize]| self.whole.problem().true_length(tour);
        if let Some(given) = &options.given
            && length(given)? < length(&tour)?
        {
            tour.clone_from(given);
        }
        let mut best = self.outcome(&distinct, tour, options)?;
        if best.status == Status::Stalled && options.leaves.is_none() {
            let again = options.clone().resume(None).given(best.tour).time_limit(time_left());
            let whole = policy::run(self.whole, &again, is_thorough)?;
            best = if whole.bound.strongest() >= best.bound.strongest() {
                whole
            } else {
                self.outcome(&Outcome { status: whole.status, ..distinct }, whole.tour, options)?
            };
        }

        Ok(Outcome {
            seconds: budget.elapsed(),
            ..best.with_given(self.whole, options.given.as_deref())
        })
    }

    fn reduction(&self) -> &Reduction {
        self.distinct.reduction().expect("the distinct stops are a reduction")
    }

    fn with_copies(&self, tour: &[usize]) -> Vec<usize> {
        let cities = self.distinct.lift_route(tour).expect("no road is missing");
        cities.into_iter().map(|city| city.0).collect()
    }

    /// The caller's options, with the tour and the certificate as those of the distinct stops.
    fn options_for_distinct(&self, options: &Options) -> Result<Options> {
        let mut own = options.clone();
        if let Some(given) = &options.given {
            self.whole.problem().checked_way(given).map_err(|error| error.at("the given tour"))?;
            let stops =
                given.iter().filter_map(|&city| self.reduction().reduce_city(StatedCity(city)));
            own.given = Some(stops.collect());
        }
        if let Some(earlier) = &options.resume {
            if !self.whole.has_hash(&earlier.claim.hash) || earlier.path() != self.whole.path() {
                verify(self.whole, earlier)?;
            }
            let mut restated = Certificate::clone(earlier);
            restated.claim.hash = self.distinct.hash();
            restated.claim.path = self.distinct.path();
            restated.claim.route = None;
            // A bound for all cities is never negative, and one for the distinct stops may be.
            if restated.claim.bound <= 0.0 {
                restated.claim.bound = f64::MIN;
            }
            own.resume = Some(Arc::new(restated));
        }
        Ok(own)
    }

    /// An unfinished proof for the distinct stops, as a certificate of the whole.
    fn checkpoint(&self, bound: f64, proof: Proof) -> Certificate {
        let Proof::TourTree { tour: Some(tour), .. } = &proof else {
            unreachable!("no road is missing")
        };
        let route = self.with_copies(tour);
        let bound = round_down(&self.distinct.lift_bound(&exactly(bound)));
        self.certificate(Method::BranchAndCut, bound, proof, route)
    }

    fn certificate(
        &self,
        method: Method,
        bound: f64,
        proof: Proof,
        route: Vec<usize>,
    ) -> Certificate {
        let mut certificate = Certificate::for_routes(self.whole, method, bound, proof);
        certificate.claim.route = Some(route);
        certificate
    }

    /// The outcome for the distinct stops, as one for the whole and this tour of it.
    fn outcome(
        &self,
        distinct: &Outcome,
        mut tour: Vec<usize>,
        options: &Options,
    ) -> Result<Outcome> {
        self.whole.list_from_start(&mut tour);
        let bound = with_repeats(self.whole, &self.distinct, &distinct.bound);
        let verdict = bound.judge_tour(self.whole, &tour)?;
        let is_within_gap = verdict.gap.is_some_and(|gap| gap <= options.gap);
        let status = match distinct.status {
            Status::Interrupted => Status::Interrupted,
            _ if verdict.is_optimal => Status::Optimal,
            Status::Optimal | Status::Converged if is_within_gap => Status::Converged,
            Status::Optimal | Status::Converged => Status::Stalled,
            status => status,
        };
        let proof = distinct.certificate.proof.clone();
        let city = |stop: usize| self.reduction().lift_city(stop).0;
        Ok(Outcome {
            name: self.whole.name().to_owned(),
            cities: self.whole.cities(),
            certificate: self.certificate(bound.method, bound.claim(), proof, tour.clone()),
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
}
