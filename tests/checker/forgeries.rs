//! Certificates of arbitrary integers, with what the checker in plain Python makes of each.
//! `python/tests/forgeries.py` writes them.

use std::io::{BufRead, BufReader};

use flate2::read::GzDecoder;
use serde::Deserialize;
use serde_json::Value;
use tourbound::{Bound, Error, Instance, Metric, Minimise, Qap, Window};

use super::{Problem, Table, hash};

#[derive(Deserialize)]
struct Forgery {
    /// With null for a missing road.
    weights: Option<Vec<Vec<Option<f64>>>>,
    #[serde(default)]
    fixed: Vec<(usize, usize)>,
    /// Where the weights are the rounded distances between these.
    points: Option<Vec<[f64; 2]>>,
    qap: Option<[Table; 3]>,
    #[serde(default)]
    form: Value,
    rules: Option<Rules>,
    day: Option<Day>,
    selection: Option<Selection>,
    certificate: Value,
    /// Rounded down. Null if it is rejected.
    bound: Option<f64>,
    /// Words that its rejection has to have.
    cause: Option<String>,
}

#[derive(Deserialize)]
struct Rules {
    start: usize,
    before: Vec<(usize, usize)>,
    /// With null where one never closes.
    windows: Option<Vec<(f64, Option<f64>, f64)>>,
    speed: Option<f64>,
}

impl Rules {
    fn of(&self, instance: Instance) -> Instance {
        let instance =
            instance.with_start(self.start).unwrap().with_precedences(&self.before).unwrap();
        let Some(rows) = &self.windows else { return instance };
        let window = |&(open, close, service): &(f64, Option<f64>, f64)| {
            Window::new(open, close.unwrap_or(f64::INFINITY)).with_service(service)
        };
        instance.with_windows(rows.iter().map(window).collect(), self.speed).unwrap()
    }
}

#[derive(Deserialize)]
struct Day {
    /// With null where one never closes.
    hours: Vec<Vec<(f64, Option<f64>)>>,
    service: Vec<f64>,
    speed: f64,
    done: bool,
    minimise: Minimise,
    before: Vec<(usize, usize)>,
    start: usize,
}

impl Day {
    fn of(&self, instance: Instance) -> tourbound::Result<Instance> {
        let window = |&(open, close): &(f64, Option<f64>)| [open, close.unwrap_or(f64::INFINITY)];
        let hours = self.hours.iter().map(|own| own.iter().map(window).collect()).collect();
        let timed = instance.with_start(self.start)?.with_hours(
            hours,
            self.service.clone(),
            Some(self.speed),
        )?;
        let day = timed.with_precedences(&self.before)?.with_minimise(self.minimise)?;
        if self.done { day.with_done_by_closing() } else { Ok(day) }
    }
}

#[derive(Deserialize)]
struct Selection {
    kind: String,
    entries: Vec<Option<f64>>,
    limit: Option<f64>,
    start: Option<usize>,
}

impl Selection {
    fn of(&self, mut instance: Instance) -> Instance {
        if let Some(start) = self.start {
            instance = instance.with_start(start).unwrap();
        }
        let entries = self.entries.clone();
        let chosen = match self.kind.as_str() {
            "budget" => instance.with_budget(entries, self.limit.unwrap_or(f64::INFINITY)),
            "quota" => instance.with_quota(entries, self.limit.unwrap()),
            "penalties" => instance.with_penalties(entries),
            _ => instance.with_groups(entries.iter().map(|first| first.map(f64::to_bits))),
        };
        chosen.unwrap()
    }
}

fn stated_claim(bound: &Bound) -> f64 {
    if bound.is_upper() { 0.0 - bound.claim() } else { bound.claim() }
}

impl Forgery {
    fn has_fractional_flows(&self) -> bool {
        self.qap.iter().flatten().flatten().flatten().any(|entry| entry.fract() != 0.0)
    }

    fn assignments(&self) -> Problem {
        let [a, b, c] = self.qap.as_ref().unwrap();
        let mut qap = Qap::with_spare_places(a.len(), b.len(), a.concat(), b.concat())
            .unwrap()
            .with_linear(c.concat())
            .unwrap();
        for pin in self.form["pins"].as_array().into_iter().flatten() {
            let [item, place] = ["item", "place"].map(|key| pin[key].as_u64().unwrap() as usize);
            qap = qap.with_pin(item, place).unwrap();
        }
        Problem::Assignments(
            if self.form["maximise"] == true { qap.maximised() } else { qap }.into(),
            String::new(),
        )
    }

    fn problem(&mut self) -> Problem {
        if let Some(points) = &self.points {
            // The plain checker takes only matrices, and ours skips far pairs only among points.
            let numbers = points.iter().flat_map(|&[x, y]| [x, y, 0.0]);
            self.certificate["instance"] =
                hash(&format!("tsp {} euc", points.len()), numbers).into();
            return Problem::Tours(
                Instance::from_points(points, Metric::Euc).unwrap().into(),
                String::new(),
            );
        }
        let Some(rows) = &self.weights else { return self.assignments() };
        let weights = rows.iter().flatten().map(|weight| weight.unwrap_or(f64::INFINITY)).collect();
        let mut instance = Instance::from_matrix(rows.len(), weights)
            .unwrap()
            .with_fixed_edges(&self.fixed)
            .unwrap();
        if let Some(ends) = self.certificate.get("path") {
            let [start, end] =
                ["start", "end"].map(|key| ends[key].as_u64().map(|city| city as usize));
            instance = instance.with_path(start, end).unwrap();
        }
        if let Some(day) = &self.day {
            instance = day.of(instance).unwrap();
        }
        if let Some(selection) = &self.selection {
            instance = selection.of(instance);
        }
        Problem::Tours(
            self.rules.iter().fold(instance, |instance, rules| rules.of(instance)).into(),
            String::new(),
        )
    }
}

#[test]
fn the_checker_agrees_with_the_plain_one_to_the_last_bit() {
    let packed = include_bytes!("../fixtures/forgeries.jsonl.gz");
    let mut counts = [0; 2];
    for (line, text) in (1..).zip(BufReader::new(GzDecoder::new(&packed[..])).lines()) {
        let mut forgery: Forgery = serde_json::from_str(&text.unwrap()).unwrap();
        // The plain checker bounds the sums of the doubles, which is what a certificate claims.
        // From there to the values of decimals and thirds is a further step.
        let has_fractions = forgery.rules.is_some() || forgery.has_fractional_flows();
        let problem = forgery.problem();
        let found = if forgery.selection.is_some() || forgery.day.is_some() {
            problem.verify(&forgery.certificate).map(|bound| bound.claim())
        } else if has_fractions {
            problem.verify(&forgery.certificate).map(|bound| stated_claim(&bound))
        } else {
            problem.check(&forgery.certificate)
        };
        assert!(matches!(found, Ok(_) | Err(Error::Rejected(_))), "line {line}: {found:?}");
        assert_eq!(found.as_ref().ok(), forgery.bound.as_ref(), "line {line}: {found:?}");
        let rejection = found.as_ref().err().map(Error::to_string).unwrap_or_default();
        assert!(rejection.contains(&forgery.cause.unwrap_or_default()), "line {line}: {rejection}");
        counts[usize::from(found.is_ok())] += 1;
    }
    assert!(counts[0] >= 30 && counts[1] >= 200, "{counts:?}");
}
