//! Which optional stops go into a route with windows.

use fastrand::Rng;
use tourbound_model::{Objective, StopSet};

use super::insertion::{Legs, Place, Slack};
use super::scores::Scores;

/// A stop's appeal is multiplied by a random number from this up to 1.
const LEAST_LUCK: f64 = 0.3;
/// Once in so many times, the stops that were just taken out go last.
const AVERSION: usize = 3;
/// As often, the first stop goes in although it costs more than its penalty. Others may then follow.
const DARING: usize = 4;

/// Adds the stops that pay: first those that bring the most for what they cost
/// (Vansteenwegen, Souffriau, Vanden Berghe and Van Oudheusden, 2009).
pub(super) fn fill(
    route: &mut Vec<usize>,
    removed: &[usize],
    legs: &Legs,
    scores: &Scores,
    random: &mut Rng,
) {
    let rules = legs.rules;
    let visited = StopSet::of(rules.stops, route.iter().copied());
    let mut slack = Slack::default();
    legs.measure_slack(route, &mut slack);

    let is_averse = random.usize(..AVERSION) == 0;
    let power = random.i32(1..=2);
    let mut ranked = Vec::new();
    for stop in
        (0..rules.stops).filter(|&stop| !visited.contains(stop) && !rules.required.contains(stop))
    {
        if let Some(place) = legs.cheapest_place(route, stop, &slack, random) {
            let mut luck = LEAST_LUCK + (1.0 - LEAST_LUCK) * random.f64();
            if is_averse && removed.contains(&stop) {
                luck = 0.0;
            }
            ranked.push((
                luck * scores.stakes[stop].powi(power) / place.cost.max(f64::MIN_POSITIVE.sqrt()),
                stop,
            ));
        }
    }
    ranked.sort_by(|a, b| b.0.total_cmp(&a.0));

    let mut length = scores.length(route);
    let mut collected = scores.collected(route);
    let mut dares = random.usize(..DARING) == 0;
    if dares && scores.objective == Objective::Cost && !ranked.is_empty() {
        let chosen = random.usize(..ranked.len());
        ranked.swap(0, chosen);
    }
    for (_, stop) in ranked {
        let Some(Place { at, cost }) = legs.cheapest_place(route, stop, &slack, random) else {
            continue;
        };
        let detour = scores.detour(route, at, stop);
        let stake = scores.stakes[stop];
        let pays = match (scores.quota, scores.objective) {
            (Some(quota), _) => collected < quota && stake > 0.0,
            (None, Objective::Cost) => cost < stake || dares,
            (None, _) => stake > 0.0 && length + detour <= scores.budget * (1.0 + 1e-12),
        };
        if cost < 0.0 || (pays && cost < legs.penalty / 2.0) {
            route.insert(at, stop);
            legs.measure_slack(route, &mut slack);
            length += detour;
            collected += stake;
            dares = false;
        }
    }
}
