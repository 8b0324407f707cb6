//! Routes that leave stops out, against dynamic programming and published optima.

use std::sync::Arc;

use fastrand::Rng;
use tourbound::{Instance, Method, Metric, Objective, Status};

use crate::common::*;

#[derive(Clone, Copy, Debug)]
enum Kind {
    Budget(i64),
    Quota(i64),
    Penalties,
    Groups,
}

/// All numbers are whole, and the instance has them divided by `unit`.
#[derive(Debug)]
struct Problem {
    kind: Kind,
    weights: Vec<Vec<Option<i64>>>,
    /// Stakes, or groups.
    entries: Vec<Option<i64>>,
    path: Option<[Option<usize>; 2]>,
    start: Option<usize>,
    unit: f64,
}

impl Problem {
    fn random(n: usize, random: &mut Rng) -> Self {
        let lowest = random.choice([0, 0, 1, -20]).unwrap();
        let highest = random.choice([3, 60]).unwrap();
        let [is_symmetric, is_planar] = [random.bool(), random.bool()];
        let lacks_roads = random.u8(..4) == 0;
        let points = Vec::from_iter((0..n).map(|_| [random.f64(), random.f64()]));
        let mut weights = vec![vec![Some(0); n]; n];
        for (u, v) in (0..n).flat_map(|u| (0..u).map(move |v| (u, v))) {
            let distance = (points[u][0] - points[v][0]).hypot(points[u][1] - points[v][1]);
            let mut draw = || {
                let near = (distance * highest as f64) as i64 + random.i64(0..3);
                let weight = if is_planar { near } else { random.i64(lowest..highest) };
                (!lacks_roads || random.u8(..4) > 0).then_some(weight)
            };
            weights[u][v] = draw();
            weights[v][u] = if is_symmetric { weights[u][v] } else { draw() };
        }
        let kinds = [
            Kind::Budget(random.i64(0..3 * highest)),
            Kind::Quota(random.i64(0..n as i64 * highest / 4 + 1)),
            Kind::Penalties,
            Kind::Groups,
        ];
        let kind = random.choice(kinds).unwrap();
        let range =
            if matches!(kind, Kind::Groups) { random.i64(1..=n as i64) } else { highest / 2 + 1 };
        let entries =
            Vec::from_iter((0..n).map(|_| (random.u8(..8) > 0).then(|| random.i64(0..range))));
        let [start, mut end] = [(); 2].map(|()| random.bool().then(|| random.usize(..n)));
        if start.zip(end).is_some_and(|(start, end)| entries[start] == entries[end]) {
            end = None;
        }
        let path = (random.u8(..3) == 0).then_some([start, end]);
        Self { kind, weights, entries, path, start, unit: random.choice([1.0, 1.0, 10.0]).unwrap() }
    }

    fn instance(&self) -> Instance {
        let scaled = |number: &Option<i64>| number.map(|number| number as f64 / self.unit);
        let weights =
            self.weights.iter().flatten().map(|weight| scaled(weight).unwrap_or(f64::INFINITY));
        let instance = Instance::from_matrix(self.weights.len(), weights.collect()).unwrap();
        let instance = match (self.path, self.start) {
            (Some([start, end]), _) => instance.with_path(start, end).unwrap(),
            (None, Some(start)) => instance.with_start(start).unwrap(),
            (None, None) => instance,
        };
        let stakes = self.entries.iter().map(scaled).collect();
        let chosen = match self.kind {
            Kind::Budget(budget) => instance.with_budget(stakes, budget as f64 / self.unit),
            Kind::Quota(quota) => instance.with_quota(stakes, quota as f64 / self.unit),
            Kind::Penalties => instance.with_penalties(stakes),
            Kind::Groups => instance.with_groups(self.entries.clone()),
        };
        chosen.unwrap()
    }

    /// The shortest route through each set of cities, by Bellman's recursion.
    fn lengths(&self) -> Vec<Option<i64>> {
        let n = self.weights.len();
        let lesser = |a: Option<i64>, b: Option<i64>| a.into_iter().chain(b).min();
        let [start, end] = self.path.unwrap_or([None; 2]);
        let mut lengths = vec![None; 1 << n];
        for first in (0..n).filter(|&first| start.is_none_or(|start| start == first)) {
            let mut paths = vec![vec![None; n]; 1 << n];
            paths[1 << first][first] = Some(0);
            for (set, last) in (0..1usize << n).flat_map(|set| (0..n).map(move |last| (set, last)))
            {
                let Some(length) = paths[set][last] else { continue };
                let on = |to: usize| self.weights[last][to].map(|weight| length + weight);
                let ended = end.is_none_or(|end| end == last).then_some(length);
                lengths[set] =
                    lesser(lengths[set], if self.path.is_some() { ended } else { on(first) });
                for next in (0..n).filter(|next| set >> next & 1 == 0) {
                    paths[set | 1 << next][next] = lesser(paths[set | 1 << next][next], on(next));
                }
            }
        }
        lengths
    }

    /// What is to be least, for the shortest route through a set.
    fn cost(&self, set: usize, length: i64) -> Option<i64> {
        let cities = || 0..self.entries.len();
        let has = |city: &usize| set >> city & 1 == 1;
        let stakes = |is_visited| -> i64 {
            cities()
                .filter(|city| has(city) == is_visited)
                .filter_map(|city| self.entries[city])
                .sum()
        };
        let is_groups = matches!(self.kind, Kind::Groups);
        let start = if is_groups { self.start } else { self.start.or(Some(0)) };
        let is_served = |city: usize| match self.entries[city] {
            None => has(&city),
            group => {
                !is_groups
                    || cities().filter(has).filter(|&other| self.entries[other] == group).count()
                        == 1
            }
        };
        if !cities().all(is_served)
            || (self.path.is_none() && start.is_some_and(|start| !has(&start)))
        {
            return None;
        }
        match self.kind {
            Kind::Budget(budget) => (length <= budget).then(|| -stakes(true)),
            Kind::Quota(quota) => (stakes(true) >= quota).then_some(length),
            Kind::Penalties => Some(length + stakes(false)),
            Kind::Groups => Some(length),
        }
    }

    fn optimum(&self) -> Option<f64> {
        let costs = self
            .lengths()
            .into_iter()
            .enumerate()
            .filter_map(|(set, length)| self.cost(set, length?));
        let sign = if matches!(self.kind, Kind::Budget(_)) { -1 } else { 1 };
        Some((sign * costs.min()?) as f64 / self.unit)
    }
}

#[test]
fn the_optimum_is_that_of_dynamic_programming() {
    for_random(1500, |random| {
        let problem = Problem::random(random.usize(1..=11), random);
        let outcome = solve(&problem.instance(), Method::BranchAndCut);
        let optimum = problem.optimum();
        let status = if optimum.is_some() { Status::Optimal } else { Status::Infeasible };
        assert_eq!((outcome.status, outcome.value), (status, optimum), "{problem:?}");
        assert!(optimum.is_none() || optimum == Some(outcome.bound.best()) || problem.unit > 1.0);
    });
}

#[test]
fn a_run_without_time_still_has_a_true_bound() {
    for_random(200, |random| {
        let problem = Problem::random(random.usize(4..=9), random);
        let outcome = solve_with(&problem.instance(), &options(None).time_limit(0.0));
        let sign = if outcome.bound.is_upper() { -1.0 } else { 1.0 };
        assert!(
            problem
                .optimum()
                .is_none_or(|optimum| sign * outcome.bound.best() <= sign * optimum + 1e-12)
        );
    });
}

fn scattered(n: usize, random: &mut Rng) -> (Instance, Vec<Option<f64>>) {
    let points = Vec::from_iter((0..n).map(|_| [random.f64(), random.f64()]));
    let prizes = (0..n).map(|_| Some(random.f64())).collect();
    (Instance::from_points(points, Metric::Euclidean).unwrap(), prizes)
}

/// No step tells such prizes apart. The shortest route with the best prize is within the budget,
/// and one with a little more is not.
#[test]
fn a_budget_and_a_quota_agree_on_arbitrary_doubles() {
    for_random(25, |random| {
        let (plain, prizes) = scattered(30, random);
        let best =
            solve(&plain.clone().with_budget(prizes.clone(), 2.5).unwrap(), Method::BranchAndCut);
        assert_eq!((best.status, best.objective), (Status::Optimal, Objective::Prize));
        for factor in [1.0 - 1e-4, 1.0 - 1e-9, 1.0 + 1e-8, 1.0 + 1e-4] {
            let instance = plain.clone().with_quota(prizes.clone(), factor * best.prize.unwrap());
            let shortest = solve(&instance.unwrap(), Method::BranchAndCut);
            assert_eq!(shortest.tour_length <= 2.5, factor < 1.0);
            // The LP does not see a surplus within its tolerance, and is then that much too low.
            let is_unseen = factor == 1.0 - 1e-9 && shortest.gap.unwrap() < 1e-7;
            assert!(shortest.status == Status::Optimal || is_unseen);
        }
    });
}

#[test]
fn an_unfinished_proof_resumes_on_several_threads() {
    for_random(6, |random| {
        let (plain, prizes) = scattered(60, random);
        let instance = plain.with_budget(prizes, 3.0).unwrap();
        let rough = solve_with(&instance, &options(None).gap(0.02));
        assert!(rough.gap.unwrap() <= 0.02);
        let resumed =
            solve_with(&instance, &options(None).resume(Arc::new(rough.certificate)).threads(2));
        let fresh = solve(&instance, Method::BranchAndCut);
        assert_eq!((resumed.status, resumed.prize), (Status::Optimal, fresh.prize));
    });
}

#[test]
fn a_bound_on_all_the_cities_is_none_for_a_choice_of_them() {
    let (plain, prizes) = scattered(12, &mut Rng::with_seed(1));
    let choosing = plain.clone().with_penalties(prizes).unwrap();
    for method in [Method::HeldKarp, Method::BranchAndCut] {
        let mut certificate = solve(&plain, method).certificate;
        assert!(tourbound::verify(&choosing, &certificate).is_err());
        certificate.claim.hash = choosing.hash();
        certificate.claim.has_selection = true;
        assert!(tourbound::verify(&choosing, &certificate).is_err());
    }
}

#[test]
fn the_published_optima_are_proved() {
    let Some(data) = data() else { return };
    for (folder, column) in [("optional/prizes", 2), ("optional/groups", 3)] {
        let listed = rows(data.join(folder).join("values.csv"));
        for row in listed.iter().filter(|row| row[1].parse::<usize>().unwrap() <= 100) {
            let outcome = solve(&read(data.join(folder).join(&row[0])), Method::BranchAndCut);
            assert_eq!(
                (outcome.status, outcome.value),
                (Status::Optimal, row[column].parse().ok()),
                "{}",
                row[0]
            );
        }
    }
}
