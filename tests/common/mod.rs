//! What the integration tests share.

#![allow(dead_code, reason = "each test program uses its own part")]

pub mod advice;

use std::ffi::OsStr;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::Command;

use fastrand::Rng;
use serde_json::Value;
use tourbound::{Instance, Method, Metric, Options, Outcome, ReadOptions};

/// Says that a test was skipped, which under CI is a failure.
pub fn skip(why: &str) {
    assert!(std::env::var("CI").as_deref() != Ok("true"), "{why}");
    // Not `eprintln!`, which the test harness would swallow.
    let _ = writeln!(
        std::io::stderr(),
        "skipped {}: {why}",
        std::thread::current().name().unwrap_or("a test")
    );
}

/// The folder of public data, if it is there.
pub fn data() -> Option<PathBuf> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR"))
        .join(std::env::var("TOURBOUND_DATA").unwrap_or("../shared/data".into()));
    if !folder.join("tsplib").is_dir() {
        skip("there is no public data; set TOURBOUND_DATA");
        return None;
    }
    Some(folder)
}

pub fn own(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// The rows of a CSV file without quotes, less the header.
pub fn rows(path: impl AsRef<Path>) -> Vec<Vec<String>> {
    std::fs::read_to_string(path)
        .unwrap()
        .lines()
        .skip(1)
        .map(|line| line.split(',').map(String::from).collect())
        .collect()
}

pub fn read(path: impl AsRef<Path>) -> Instance {
    tourbound::read(path, &ReadOptions::default()).unwrap().instance
}

pub fn options(method: Option<Method>) -> Options {
    let mut options = Options::default();
    options.method = method;
    options.threads = Some(1);
    options
}

/// Runs with these options, and checks the certificate after a trip through JSON.
pub fn solve_with(instance: &Instance, options: &Options) -> Outcome {
    let outcome = tourbound::bound(instance, options).unwrap();
    let certificate =
        tourbound::Certificate::from_bytes(outcome.certificate.to_json().into_bytes()).unwrap();
    assert_eq!(tourbound::verify(instance, &certificate).unwrap(), outcome.bound);
    assert_eq!(instance.tour_length(&outcome.tour).unwrap_or(f64::INFINITY), outcome.tour_length);
    outcome
}

pub fn solve(instance: &Instance, method: Method) -> Outcome {
    solve_with(instance, &options(Some(method)))
}

/// The bound is at most `below` under the value, and over it by no more than its digits allow.
#[track_caller]
pub fn assert_meets(outcome: &Outcome, value: f64, below: f64, digits: f64) {
    let name = &outcome.name;
    let method = outcome.bound.method;
    let bound = outcome.bound.value;
    assert!(
        bound <= value + digits && bound >= value - below * value.abs() - digits,
        "{name} by {method}: {bound}, not {value}"
    );
}

pub fn matrix(n: usize, weight: impl Fn(usize, usize) -> f64) -> Instance {
    Instance::from_matrix(n, (0..n * n).map(|at| weight(at / n, at % n)).collect()).unwrap()
}

/// Cities in groups of one size, at distance 0 inside a group and 1 across.
pub fn groups(n: usize, size: usize) -> Instance {
    matrix(n, |u, v| f64::from(u / size != v / size))
}

/// A symmetric instance of one of the awkward kinds. Its weights, and their sums, are exact.
pub fn random_instance(n: usize, random: &mut Rng) -> Instance {
    let kind = random.usize(..7);
    let mut point = |city: usize| match kind {
        0 => [random.i32(0..1000), random.i32(0..1000)],
        1 => [random.i32(0..3), random.i32(0..2)],
        _ => [[0, 0], [5000, 0], [0, 3000]][city % 3].map(|centre| centre + random.i32(0..40)),
    };
    if kind <= 2 {
        return Instance::from_points((0..n).map(|city| point(city).map(f64::from)), Metric::Euc)
            .unwrap();
    }
    let mut weight = |_| match kind {
        3 => f64::from(random.i32(-50..50)),
        4 => f64::from(random.i32(1..=2)),
        5 => f64::from(random.i32(0..100_000)) / 1024.0,
        _ => f64::from(random.i32(1..1000)),
    };
    let weights: Vec<f64> = (0..n * n).map(&mut weight).collect();
    matrix(n, |u, v| weights[u.min(v) * n + u.max(v)])
}

pub fn permutations(n: usize) -> Vec<Vec<usize>> {
    let insert = |all: Vec<Vec<usize>>, item: usize| {
        all.iter()
            .flat_map(|order| {
                (0..=item).map(move |at| [&order[..at], &[item], &order[at..]].concat())
            })
            .collect()
    };
    (0..n).fold(vec![Vec::new()], insert)
}

/// By trying every route.
pub fn optimum(instance: &Instance) -> f64 {
    let n = instance.cities();
    let routes = match instance.path() {
        Some(_) => permutations(n),
        None => {
            permutations(n - 1).into_iter().map(|order| [order, vec![n - 1]].concat()).collect()
        }
    };
    routes.iter().filter_map(|route| instance.tour_length(route).ok()).fold(f64::INFINITY, f64::min)
}

/// A seeded property test.
/// The last seed in the output of a failure is that of the case that failed.
pub fn for_random(cases: u32, property: impl Fn(&mut Rng)) {
    let mut seeds = Rng::with_seed(2008);
    for seed in (0..cases).map(|_| seeds.u64(..)) {
        println!("seed {seed}");
        property(&mut Rng::with_seed(seed));
    }
}

/// A folder that goes away after the test.
pub struct Scratch(tempfile::TempDir);

/// What the program did.
pub struct Run {
    pub code: i32,
    pub out: String,
    pub err: String,
}

impl Scratch {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> PathBuf {
        std::fs::write(self.path(name), content).unwrap();
        self.path(name)
    }

    pub fn text(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// The program, in this folder. An argument that starts with `examples/` is one of ours.
    pub fn command(&self, line: &str) -> Command {
        self.command_of(line.split(' '))
    }

    fn command_of<'a>(&self, words: impl Iterator<Item = &'a str>) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_tourbound"));
        let argument = |word: &str| {
            if word.starts_with("examples/") {
                own(word).into()
            } else {
                OsStr::new(word).to_owned()
            }
        };
        command.current_dir(self.0.path()).args(words.map(argument));
        command
    }

    /// The advice in a refusal is followed too.
    pub fn run(&self, line: &str) -> Run {
        let output = self.command(line).output().unwrap();
        let [out, err] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        if output.status.code() == Some(2) && !line.starts_with("verify") {
            for flags in advice::ways_out(&err) {
                let words = advice::with_flags(line, &flags);
                let followed = self.command_of(words.iter().map(String::as_str)).output().unwrap();
                let complaint = String::from_utf8_lossy(&followed.stderr);
                assert!(followed.status.success(), "{err} leads to {complaint}");
            }
        }
        Run { code: output.status.code().unwrap(), out, err }
    }

    /// The only line of a successful run with `--json`.
    pub fn json(&self, line: &str) -> Value {
        let run = self.run(&format!("{line} --json"));
        assert_eq!((run.code, run.out.lines().count()), (0, 1), "{line}: {}", run.err);
        serde_json::from_str(&run.out).unwrap()
    }

    #[track_caller]
    pub fn assert_fails(&self, line: &str, code: i32, message: &str) {
        let run = self.run(line);
        assert!(
            run.code == code && run.err.contains(message),
            "{line} gave {}: {}",
            run.code,
            run.err
        );
    }
}

/// The length of a shortest route by dynamic programming, or infinity if there is none.
pub fn shortest_route(instance: &Instance) -> f64 {
    // A path is a tour through one more city.
    // Each fixed edge earns a prize that outweighs all lengths.
    let cities = instance.cities();
    let path = instance.path();
    let n = cities + usize::from(path.is_some());
    let fixed = instance.fixed_edges();
    let prize = 2f64.powi(30);
    let weight = |u: usize, v: usize| match path {
        Some(ends) if u == cities => {
            if ends.start.is_none_or(|start| start == v) {
                0.0
            } else {
                f64::INFINITY
            }
        }
        Some(ends) if v == cities => {
            if ends.end.is_none_or(|end| end == u) {
                0.0
            } else {
                f64::INFINITY
            }
        }
        _ if fixed.contains(&(u, v)) || (!instance.is_asymmetric() && fixed.contains(&(v, u))) => {
            instance.weight(u, v) - prize
        }
        _ => instance.weight(u, v),
    };
    let into: Vec<Vec<f64>> = (0..n)
        .map(|v| (0..n).map(|u| if u == v { f64::INFINITY } else { weight(u, v) }).collect())
        .collect();
    let home = n - 1;
    let mut paths = vec![f64::INFINITY; n << (n - 1)];
    paths[home] = 0.0;
    let onwards = |paths: &[f64], visited: usize, v: usize| {
        paths[visited * n..][..n].iter().zip(&into[v]).fold(f64::INFINITY, |least, (path, leg)| {
            if path + leg < least { path + leg } else { least }
        })
    };
    for visited in 1..1usize << home {
        for last in (0..home).filter(|last| visited >> last & 1 == 1) {
            paths[visited * n + last] = onwards(&paths, visited ^ 1 << last, last);
        }
    }
    let length = onwards(&paths, (1 << home) - 1, home) + prize * fixed.len() as f64;
    if length < prize / 2.0 { length } else { f64::INFINITY }
}

/// Shortest paths in three long paths between two triangles, with a few more roads.
/// Linear bounds are weak on it.
pub fn knotted(n: usize, random: &mut Rng) -> Vec<f64> {
    let mut weights = vec![1e4; n * n];
    let triangles = [0, n - 3]
        .into_iter()
        .flat_map(|first| (0..3).map(move |k| (first + k, first + (k + 1) % 3)));
    let extra: Vec<(usize, usize)> =
        (0..random.usize(..3)).map(|_| (random.usize(..n), random.usize(..n))).collect();
    for ((u, v), length) in (3..n)
        .map(|u| ((u - 3, u), 20))
        .chain(triangles.chain(extra).map(|road| (road, 20 * (n as i32 / 3 - 1))))
    {
        weights[u * n + v] = f64::from(length + random.i32(0..4));
        weights[v * n + u] = weights[u * n + v];
    }
    for (via, at) in (0..n).flat_map(|via| (0..n * n).map(move |at| (via, at))) {
        weights[at] = weights[at].min(weights[at / n * n + via] + weights[via * n + at % n]);
    }
    weights
}

/// Short roads along Petersen's graph, with some of its corners widened to triangles. No tour keeps
/// to them, and the cuts that we know are slow to see that. Cities 0 and 1 are neighbours.
pub fn snarled(n: usize, random: &mut Rng) -> Vec<f64> {
    let mut roads: Vec<[usize; 2]> =
        (0..5).flat_map(|k| [[k, (k + 1) % 5], [k, k + 5], [k + 5, (k + 2) % 5 + 5]]).collect();
    for new in (10..n - 1).step_by(2) {
        let corner = random.usize(..new);
        let ends = roads.iter_mut().flatten().filter(|end| **end == corner);
        for (end, city) in ends.skip(1).zip(new..) {
            *end = city;
        }
        roads.extend([[corner, new], [new, new + 1], [new + 1, corner]]);
    }
    if n % 2 == 1 {
        let end = std::mem::replace(&mut roads[1][1], n - 1);
        roads.push([end, n - 1]);
    }
    let mut weights: Vec<f64> = (0..n * n).map(|_| f64::from(random.i32(40..60))).collect();
    for &[u, v] in roads.iter() {
        weights[u.min(v) * n + u.max(v)] = f64::from(random.i32(10..14));
    }
    (0..n * n).map(|at| weights[at.min(at % n * n + at / n)]).collect()
}
