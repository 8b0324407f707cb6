//! Simulated annealing on a route with rules:
//! stops are taken out and put back, and stretches are swapped or reversed.

use fastrand::Rng;
use tourbound_control::{Budget, Worked};
use tourbound_model::{Graph, Implied, Objective, StopSet};

use super::choosing::fill;
use super::insertion::Legs;
use super::scores::{Score, Scores};

const NEIGHBOURS: usize = 8;
const MOST_REMOVED: usize = 12;
/// Each reinsertion is followed by this many tries of the quick moves for each stop.
const MOVES_A_STOP: usize = 2;
/// The nominal time of one step for each stop, in nanoseconds.
const STEP_WORK: u64 = 350;
/// The nominal time to test one stop of a move against the rules, beside that for its sets.
const TEST_WORK: u64 = 4;
/// A run begins at a temperature between these shares of the spread of near weights,
/// and cools by this factor.
const HEAT: [f64; 2] = [0.4, 4.0];
const COOLING: f64 = 0.03;
/// Where prizes count, to lose one is as hot as these shares of a typical one.
const PRIZE_HEAT: [f64; 2] = [0.15, 0.8];

pub(crate) struct Annealer<'a> {
    legs: Legs<'a>,
    scores: Scores<'a>,
    /// For each stop: the cheapest that may follow it, and that it may follow.
    next: Vec<Vec<usize>>,
    previous: Vec<Vec<usize>>,
    has_optional_stops: bool,
    /// How much a stop's near legs typically differ.
    spread: f64,
}

/// A route that keeps the rules among the stops that it has.
#[derive(Clone)]
struct Draft {
    route: Vec<usize>,
    /// The required stops that found no place.
    absent: Vec<usize>,
    score: Score,
}

impl Draft {
    /// The lesser is the better.
    fn rank(&self) -> (usize, Score) {
        (self.absent.len(), self.score)
    }

    /// Whether the search moves on from it to another.
    fn gives_way_to(&self, absent: usize, score: Score, allowance: f64) -> bool {
        (absent, score.faults, score.guide - allowance)
            <= (self.absent.len(), self.score.faults, self.score.guide)
    }
}

impl<'a> Annealer<'a> {
    pub fn new(graph: &'a Graph<'a>, rules: &'a Implied) -> Self {
        let legs = Legs::new(graph, rules);
        let nearest = |others: &StopSet, weight: &dyn Fn(usize) -> f64| {
            let mut others: Vec<usize> = others.members().collect();
            let order = |a: &usize, b: &usize| weight(*a).total_cmp(&weight(*b)).then(a.cmp(b));
            if others.len() > NEIGHBOURS {
                others.select_nth_unstable_by(NEIGHBOURS, order);
            }
            others.truncate(NEIGHBOURS);
            others.sort_by(order);
            others
        };
        let next = Vec::from_iter(
            (0..rules.stops).map(|u| nearest(&rules.next[u], &|v| legs.weight(u, v))),
        );
        let previous =
            (0..rules.stops).map(|v| nearest(&rules.previous[v], &|u| legs.weight(u, v))).collect();
        let spread_at =
            |u: usize| Some(legs.weight(u, *next[u].last()?) - legs.weight(u, next[u][0]));
        let mut spreads: Vec<f64> =
            (0..rules.stops).filter_map(spread_at).filter(|&spread| spread > 0.0).collect();
        spreads.sort_by(f64::total_cmp);
        let near_weights = (0..rules.stops)
            .filter_map(|u| Some(legs.weight(u, *next[u].get(next[u].len() / 2)?).abs()));
        let near = near_weights.sum::<f64>() / rules.stops as f64;
        Self {
            scores: Scores::new(graph, near.max(f64::MIN_POSITIVE.sqrt())),
            has_optional_stops: rules.has_optional_stops(),
            spread: spreads.get(spreads.len() / 2).map_or(0.0, |median| median / 2.0),
            legs,
            next,
            previous,
        }
    }

    /// The work of so many steps.
    pub fn work(&self, steps: usize) -> u64 {
        steps as u64 * STEP_WORK * (10 + self.legs.rules.stops as u64)
    }

    /// The best route that it meets from `start`, or from nothing.
    /// Stops that found no place come last, against the rules.
    pub fn run(
        &self,
        start: Option<Vec<usize>>,
        allowed_work: u64,
        seed: u64,
        budget: &Budget,
    ) -> Worked<Vec<usize>> {
        let mut random = Rng::with_seed(seed);
        let given = start.and_then(|route| self.draft(route, Vec::new()));
        let mut current = given.unwrap_or_else(|| self.first_draft(&mut random));
        let mut best = current.clone();
        let mut work = 0;
        let heat = random.f64();
        let between = |[least, most]: [f64; 2]| least * libm::pow(most / least, heat);
        let (hottest, hottest_for_moves) = match self.scores.objective {
            Objective::Prize => {
                (self.scores.typical_worth() * between(PRIZE_HEAT), self.spread * HEAT[0])
            }
            _ => (self.spread * between(HEAT), self.spread * between(HEAT)),
        };
        let test_work = TEST_WORK + (self.legs.rules.stops / 64) as u64;

        while work + self.work(1) <= allowed_work && !budget.is_spent() {
            let cooled = libm::pow(COOLING, work as f64 / allowed_work as f64);
            let allowance = allowance(hottest * cooled, &mut random);
            if let Some(draft) = self.reinserted(&current, &mut random)
                && current.gives_way_to(draft.absent.len(), draft.score, allowance)
            {
                current = draft;
            }
            let tested = self.rearrange(&mut current, hottest_for_moves * cooled, &mut random);
            work += self.work(1).max(test_work * tested as u64);
            if current.rank() < best.rank() {
                best.clone_from(&current);
            }
        }
        best.route.splice(best.route.len() - 1..best.route.len() - 1, best.absent);
        Worked { found: best.route, work }
    }

    /// `None` if it is late.
    fn draft(&self, route: Vec<usize>, absent: Vec<usize>) -> Option<Draft> {
        Some(Draft { score: self.scores.of(&route, &self.legs)?, route, absent })
    }

    /// The most urgent stops go in first.
    fn first_draft(&self, random: &mut Rng) -> Draft {
        let Implied { home, times, earlier, required, .. } = self.legs.rules;
        let mut route = vec![*home; 2];
        let mut absent = Vec::from_iter(required.members());
        random.shuffle(&mut absent);
        absent.sort_by_cached_key(|&stop| (times.close[stop], earlier[stop].members().count()));
        self.legs.insert_all(&mut route, &mut absent, random);
        let empty = || self.draft(vec![*home; 2], required.members().collect());
        self.draft(route, absent).or_else(empty).expect("a route without a stop is in time")
    }

    /// Takes out a run of stops, and perhaps another that is near it,
    /// and puts them back in a random order.
    fn reinserted(&self, Draft { route, absent, .. }: &Draft, random: &mut Rng) -> Option<Draft> {
        let mut route = route.clone();
        let mut removed = Vec::new();
        let mut absent = absent.clone();
        // While a stop is absent, room is made where it could go.
        let mut near = random.choice(&absent).copied();
        for _ in 0..random.usize(1..=2) {
            let inner = route.len() - 2;
            let neighbour = near.and_then(|stop| random.choice(&self.next[stop]));
            let at = neighbour.and_then(|stop| route.iter().position(|own| own == stop));
            let at = at.unwrap_or(random.usize(..=inner));
            let count = random.usize(1..=MOST_REMOVED / 2).min(inner);
            let first = at.saturating_sub(random.usize(..=count)).clamp(1, 1 + inner - count);
            removed.extend(route.drain(first..first + count));
            near = random.choice(&removed).copied();
        }
        random.shuffle(&mut absent);
        random.shuffle(&mut removed);
        absent.extend(removed.iter().filter(|&&stop| self.legs.rules.required.contains(stop)));
        self.legs.insert_all(&mut route, &mut absent, random);
        if self.has_optional_stops {
            fill(&mut route, &removed, &self.legs, &self.scores, random);
        }
        self.draft(route, absent)
    }

    /// Tries moves that give a stop one of its near neighbours.
    /// Returns how many stops it tested against the rules.
    fn rearrange(&self, draft: &mut Draft, temperature: f64, random: &mut Rng) -> usize {
        let mut tested = 0;
        let rules = self.legs.rules;
        let mut position = vec![0; rules.stops];
        let locate = |route: &[usize], position: &mut [usize]| {
            for (at, &stop) in route.iter().enumerate() {
                position[stop] = at;
            }
        };
        locate(&draft.route, &mut position);
        for _ in 0..MOVES_A_STOP * (draft.route.len() - 1) {
            let route = &draft.route;
            let legs = draft.route.len() - 1;
            let leg = random.usize(..legs);
            let head = random.choice(&self.next[route[leg]]);
            let tail = random.choice(&self.previous[route[leg + 1]]);
            let Some((&head, &tail)) = head.zip(tail) else {
                continue;
            };
            if position[head] == 0 || position[tail] == 0 {
                continue;
            }
            let room = allowance(temperature, random);
            let three = [leg, position[head] - 1, position[tail] % legs];
            let two = [leg, position[head] % legs];
            let moved = self.swapped(route, three, room, &mut tested);
            let moved = moved.or_else(|| self.reversed(route, two, room, &mut tested));
            tested += moved.as_ref().map_or(0, Vec::len);
            if let Some(route) = moved
                && let Some(score) = self.scores.of(&route, &self.legs)
                && draft.gives_way_to(draft.absent.len(), score, room)
            {
                locate(&route, &mut position);
                draft.score = score;
                draft.route = route;
            }
        }
        tested
    }

    /// The route with the two stretches between three legs exchanged (Gambardella and
    /// Dorigo, 2000).
    fn swapped(
        &self,
        route: &[usize],
        mut legs: [usize; 3],
        room: f64,
        tested: &mut usize,
    ) -> Option<Vec<usize>> {
        legs.sort_unstable();
        let [a, b, c] = legs;
        let weight = |from: usize, to: usize| self.legs.weight(route[from], route[to + 1]);
        let growth =
            weight(a, b) + weight(c, a) + weight(b, c) - weight(a, a) - weight(b, b) - weight(c, c);
        let first = &route[a + 1..b + 1];
        let second = &route[b + 1..c + 1];
        (a < b
            && b < c
            && growth <= room
            && self.legs.is_in_order(second.iter().chain(first).copied(), tested))
        .then(|| [&route[..=a], second, first, &route[c + 1..]].concat())
    }

    /// The route with the stretch between two legs reversed.
    fn reversed(
        &self,
        route: &[usize],
        [one, other]: [usize; 2],
        room: f64,
        tested: &mut usize,
    ) -> Option<Vec<usize>> {
        let a = one.min(other);
        let b = one.max(other);
        let weight = |from: usize, to: usize| self.legs.weight(route[from], route[to]);
        let at_ends = weight(a, b) + weight(a + 1, b + 1) - weight(a, a + 1) - weight(b, b + 1);
        let within = || (a + 1..b).map(|at| weight(at + 1, at) - weight(at, at + 1)).sum::<f64>();
        let backwards = || route[a + 1..=b].iter().rev().copied();
        (a + 1 < b
            && at_ends <= room
            && self.legs.is_in_order(backwards(), tested)
            && at_ends + within() <= room)
            .then(|| {
                route[..=a]
                    .iter()
                    .copied()
                    .chain(backwards())
                    .chain(route[b + 1..].iter().copied())
                    .collect()
            })
    }
}

/// How much longer a move may make the route:
/// about -T ln(u), from the leading zeros of a random number.
fn allowance(temperature: f64, random: &mut Rng) -> f64 {
    let bits = random.u64(..);
    temperature
        * std::f64::consts::LN_2
        * (f64::from(bits.leading_zeros()) + f64::from(bits as u8) / 256.0)
}
