//! Working days, against brute force over every route and every departure, and published optima.

use std::sync::Arc;

use fastrand::Rng;
use tourbound::{Instance, Method, Metric, Minimise, Status};

use crate::common::*;

/// No window closes later, unless it never does.
const LAST_TIME: i64 = 120;
const NEVER: i64 = 10_000;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Choice {
    All,
    Prizes,
    Budget(i64),
    Quota(i64),
    Penalties,
}

/// All numbers are whole, and the instance has them divided by `unit`.
#[derive(Debug)]
struct Day {
    weights: Vec<Vec<Option<i64>>>,
    hours: Vec<Vec<[i64; 2]>>,
    service: Vec<i64>,
    stakes: Vec<Option<i64>>,
    before: Vec<(usize, usize)>,
    /// The ends of a path, or else a round trip from the first city.
    path: Option<[Option<usize>; 2]>,
    is_done_by_closing: bool,
    aim: Minimise,
    choice: Choice,
    unit: f64,
}

impl Day {
    fn random(aim: Minimise, choice: Choice, random: &mut Rng) -> Self {
        let n = random.usize(1..=6);
        let longest = random.i64(1..25);
        let mut weight = |is_loop| {
            if is_loop {
                Some(0)
            } else {
                (random.usize(..12) > 0).then(|| random.i64(0..=longest))
            }
        };
        let weights = (0..n).map(|u| (0..n).map(|v| weight(u == v)).collect()).collect();
        let mut hours = |is_first: bool| {
            let mut times =
                Vec::from_iter((0..2 * random.usize(1..=3)).map(|_| random.i64(0..=LAST_TIME)));
            times.sort_unstable();
            times.dedup();
            if is_first {
                times[0] /= 8;
            }
            if times.len() % 2 == 1 || random.usize(..3) == 0 {
                times.truncate((times.len() - 1) | 1);
                times.push(NEVER);
            }
            times.as_chunks().0.to_vec()
        };
        Self {
            weights,
            hours: (0..n).map(|city| hours(city == 0)).collect(),
            service: (0..n).map(|_| random.i64(0..3) * random.i64(0..6)).collect(),
            stakes: (0..n).map(|_| (random.usize(..5) > 0).then(|| random.i64(0..30))).collect(),
            before: (0..random.usize(..3))
                .map(|_| (random.usize(..n), random.usize(..n)))
                .filter(|(u, v)| u != v)
                .collect(),
            path: (random.usize(..3) == 0)
                .then(|| [random.bool().then_some(0), random.bool().then_some(n - 1)]),
            is_done_by_closing: random.bool(),
            aim,
            choice,
            unit: [1.0, 10.0, 60.0][random.usize(..3)],
        }
    }

    fn instance(&self) -> tourbound::Result<Instance> {
        let real =
            |number: i64| if number == NEVER { f64::INFINITY } else { number as f64 / self.unit };
        let weights = self.weights.iter().flatten().map(|weight| real(weight.unwrap_or(NEVER)));
        let mut instance = Instance::from_matrix(self.weights.len(), weights.collect())?;
        if let Some([start, end]) = self.path {
            instance = instance.with_path(start, end)?;
        }
        let hours =
            self.hours.iter().map(|own| own.iter().map(|window| window.map(real)).collect());
        let service = self.service.iter().copied().map(real).collect();
        instance =
            instance.with_hours(hours.collect(), service, None)?.with_precedences(&self.before)?;
        if self.is_done_by_closing {
            instance = instance.with_done_by_closing()?;
        }
        let stakes = self.stakes.iter().map(|stake| stake.map(real)).collect();
        let chosen = match self.choice {
            Choice::All => instance,
            Choice::Prizes => instance.with_prizes(stakes)?,
            Choice::Budget(budget) => instance.with_budget(stakes, real(budget))?,
            Choice::Quota(quota) => instance.with_quota(stakes, real(quota))?,
            Choice::Penalties => instance.with_penalties(stakes)?,
        };
        chosen.with_minimise(self.aim)
    }

    /// When a way is over if it begins just then.
    fn end(&self, way: &[usize], departure: i64) -> Option<i64> {
        let mut time = departure;
        for (at, &city) in way.iter().enumerate() {
            let is_home = self.path.is_none() && city == 0;
            let lead = if self.is_done_by_closing && !is_home { self.service[city] } else { 0 };
            let mut begins =
                self.hours[city].iter().map(|[open, close]| (time.max(*open), close - lead));
            time = begins.find(|(begin, last)| begin <= last)?.0;
            if at == 0 && time > departure {
                return None;
            }
            match way.get(at + 1) {
                Some(&next) => time += self.service[city] + self.weights[city][next]?,
                None if self.path.is_some() => time += self.service[city],
                None => {}
            }
        }
        Some(time)
    }

    /// What is to be least, and the latest departure that goes with it.
    fn cost(&self, tour: &[usize]) -> Option<(i64, i64)> {
        let place = |city: usize| tour.iter().position(|&own| own == city);
        let skipped = || (0..self.stakes.len()).filter(|&city| place(city).is_none());
        let forgone: i64 = skipped()
            .map(|city| if self.choice == Choice::All { None } else { self.stakes[city] })
            .sum::<Option<_>>()?;
        let prize = self.stakes.iter().flatten().sum::<i64>() - forgone;
        let [start, end] = self.path.unwrap_or([Some(0), None]);
        let has_ends = start.is_none_or(|start| tour[0] == start)
            && end.is_none_or(|end| tour.ends_with(&[end]));
        let is_in_order =
            self.before.iter().all(|&(u, v)| place(v).is_none() || place(u) < place(v));
        (has_ends && is_in_order).then_some(())?;

        let way = [tour, if self.path.is_some() { &[] } else { &[0] }].concat();
        let length: i64 =
            way.windows(2).map(|leg| self.weights[leg[0]][leg[1]]).sum::<Option<_>>()?;
        let days = || {
            (0..=3 * LAST_TIME)
                .filter_map(|departure| Some((departure, self.end(&way, departure)?)))
        };
        let rank = |&(departure, end): &(i64, i64)| match self.aim {
            Minimise::Duration => (end - departure, end),
            _ => (end, -departure),
        };
        let (departure, end) = days().min_by_key(rank)?;
        let cost = match (self.aim, self.choice) {
            (_, Choice::Quota(quota)) if prize < quota => return None,
            (_, Choice::Budget(budget)) if length > budget => return None,
            (Minimise::Return, _) => end,
            (Minimise::Duration, _) => end - departure,
            (_, Choice::Prizes | Choice::Budget(_)) => -prize,
            (_, Choice::Penalties) => length + forgone,
            _ => length,
        };
        Some((cost, departure))
    }

    fn optimum(&self) -> Option<i64> {
        let n = self.weights.len();
        let mut tours = Vec::from_iter(
            permutations(n).iter().flat_map(|order| (1..=n).map(|size| order[..size].to_vec())),
        );
        tours.sort_unstable();
        tours.dedup();
        tours.iter().filter_map(|tour| self.cost(tour)).min().map(|best| best.0)
    }
}

fn assert_exact(aim: Minimise, choice: impl Fn(&mut Rng) -> Choice) {
    for_random(300, |random| {
        let day = Day::random(aim, choice(random), random);
        let outcome = solve(&day.instance().unwrap(), Method::BranchAndCut);
        let Some(optimum) = day.optimum() else {
            assert_eq!(outcome.status, Status::Infeasible, "{day:?}");
            return;
        };
        let (cost, departure) = day.cost(&outcome.tour).expect("it is a route");
        assert_eq!((outcome.status, cost), (Status::Optimal, optimum), "{day:?}");
        assert_eq!(outcome.value.map(f64::abs), Some((optimum as f64 / day.unit).abs()), "{day:?}");
        let latest = day.instance().unwrap().latest_departure(&outcome.tour);
        assert_eq!(latest, Some(departure as f64 / day.unit), "{day:?}");
    });
}

#[test]
fn each_aim_is_that_of_brute_force() {
    for aim in [Minimise::Travel, Minimise::Return, Minimise::Duration] {
        assert_exact(aim, |_| Choice::All);
    }
}

#[test]
fn each_aim_with_a_quota_is_that_of_brute_force() {
    for aim in [Minimise::Travel, Minimise::Return, Minimise::Duration] {
        assert_exact(aim, |random| Choice::Quota(random.i64(0..60)));
    }
}

#[test]
fn prizes_and_penalties_are_those_of_brute_force() {
    assert_exact(Minimise::Travel, |_| Choice::Prizes);
    assert_exact(Minimise::Travel, |random| Choice::Budget(random.i64(0..50)));
    assert_exact(Minimise::Travel, |_| Choice::Penalties);
}

/// Points in a square of side 20 with irrational distances, many of them shut at noon.
fn town(n: usize, closing: f64, random: &mut Rng) -> Instance {
    let points = Vec::from_iter((0..n).map(|_| [20.0 * random.f64(), 20.0 * random.f64()]));
    let kinds =
        [vec![[0.0, 90.0]], vec![[120.0, 240.0]], vec![[30.0, 100.0], [140.0, 240.0]], vec![]];
    let mut hours = Vec::from_iter((0..n).map(|_| kinds[random.usize(..4)].clone()));
    hours[0] = vec![[0.0, closing]];
    let plain = Instance::from_points(points, Metric::Euclidean).unwrap();
    plain.with_hours(hours, vec![4.0; n], Some(0.9)).unwrap()
}

#[test]
fn an_unfinished_day_resumes_on_several_threads() {
    for_random(3, |random| {
        let day = town(17, 260.0, random);
        let prizes = Vec::from_iter((0..30).map(|_| Some(random.f64())));
        let crowded = town(30, 80.0, random).with_prizes(prizes).unwrap();
        let timed = [Minimise::Return, Minimise::Duration]
            .map(|aim| day.clone().with_minimise(aim).unwrap());
        for instance in timed.iter().chain([&day, &crowded]) {
            let fresh = solve(instance, Method::BranchAndCut);
            let bare = solve_with(instance, &options(None).time_limit(0.0));
            let rough =
                solve_with(instance, &options(None).resume(Arc::new(bare.certificate)).gap(0.05));
            let resumed =
                solve_with(instance, &options(None).resume(Arc::new(rough.certificate)).threads(2));
            assert_eq!((fresh.status, resumed.status), (Status::Optimal, Status::Optimal));
            assert!((resumed.value.unwrap() / fresh.value.unwrap() - 1.0).abs() < 1e-9);
        }
    });
}

#[test]
fn a_bound_on_the_length_is_none_on_a_time() {
    let day = town(8, 260.0, &mut Rng::with_seed(1));
    let timed = day.clone().with_minimise(Minimise::Duration).unwrap();
    for other in [day.without_rules(), day] {
        for method in [Method::HeldKarp, Method::BranchAndCut] {
            let mut certificate = solve(&other, method).certificate;
            assert!(tourbound::verify(&timed, &certificate).is_err());
            certificate.claim.hash = timed.hash();
            certificate.claim.has_rules = true;
            certificate.claim.is_for_day = true;
            assert!(tourbound::verify(&timed, &certificate).is_err());
        }
    }
}

#[test]
fn the_published_times_and_scores_are_proved() {
    let Some(data) = data() else { return };
    let wide = data.join("rules/wide");
    for row in rows(wide.join("values.csv")).iter().filter(|row| row[0].starts_with("n20w")) {
        for (aim, column) in [(Minimise::Travel, 2), (Minimise::Return, 3), (Minimise::Duration, 4)]
        {
            let outcome =
                solve(&read(wide.join(&row[0])).with_minimise(aim).unwrap(), Method::BranchAndCut);
            assert_eq!(
                (outcome.status, outcome.value),
                (Status::Optimal, row[column].parse().ok()),
                "{}",
                row[0]
            );
        }
    }
    let scored = data.join("optional/windows");
    let names = ["c101.txt", "c109.txt", "r102.txt", "rc107.txt", "pr01.txt"];
    for row in rows(scored.join("values.csv")).iter().filter(|row| names.contains(&row[0].as_str()))
    {
        let outcome = solve(&read(scored.join(&row[0])), Method::BranchAndCut);
        assert_eq!(
            (outcome.status, outcome.prize),
            (Status::Optimal, row[2].parse().ok()),
            "{}",
            row[0]
        );
    }
}
