//! `tourbound verify`.

use std::path::PathBuf;

use serde_json::{Value, json};

use super::reading::Reading;
use super::{SUCCESS, decimals, terminal, verdict};
use crate::error::ensure;
use crate::proof::Number;
use crate::{Bound, Certificate, Error, Input, Result, Verdict};

#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  tourbound verify gr17.tsp proof.json --tour mine.tour\n\nGive the same reading flags as when the certificate was made."
)]
pub(super) struct Arguments {
    /// The instance, the QAP or the point
    file: PathBuf,
    /// The certificate, plain or gzipped
    certificate: PathBuf,
    /// Anyone's tour, to be judged against the bound
    #[arg(long, value_name = "FILE")]
    tour: Option<PathBuf>,
    /// Anyone's assignment, likewise
    #[arg(long, value_name = "FILE", conflicts_with = "tour")]
    solution: Option<PathBuf>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    reading: Reading,
}

pub(super) fn run(arguments: &Arguments) -> Result<u8> {
    let certificate = Certificate::load(&arguments.certificate)?;
    let checked = match (certificate.is_for_point(), certificate.is_for_qap()) {
        (true, _) => point(arguments, &certificate),
        (_, true) => qap(arguments, &certificate),
        _ => tours(arguments, &certificate),
    };
    let Finding { object, lines } = checked.map_err(|error| match error {
        Error::Rejected(_) => error.at(arguments.certificate.display()),
        _ => error,
    })?;
    if arguments.json {
        terminal::json(&object)?
    } else {
        lines.iter().try_for_each(terminal::line)?
    }
    Ok(SUCCESS)
}

/// What was verified, as JSON and in words.
struct Finding {
    object: Value,
    lines: Vec<String>,
}

impl Finding {
    fn new(mut object: Value, bound: &Bound, certificate: &Certificate, sentence: String) -> Self {
        object["method"] = json!(bound.method);
        object["bound"] = json!(bound.value);
        object["integer_bound"] = json!(bound.integer.map(Number));
        certificate.nodes().into_iter().for_each(|nodes| object["nodes"] = json!(nodes));
        Self { object, lines: vec![format!("verified: {sentence}")] }
    }

    /// Adds what the bound says of the certificate's own solution, and of the user's.
    fn judge(&mut self, noun: &str, cost_key: &str, own: Option<Verdict>, given: Option<Verdict>) {
        let measure = if cost_key == "cost" { "cost" } else { "length" };
        for (owner, verdict) in [("this", &own), ("your", &given)] {
            let subject = |verdict| format!("{owner} {noun}, of {measure} {},", verdict::cost(verdict));
            self.lines.extend(verdict.iter().map(|verdict| verdict::sentence(&subject(verdict), verdict)));
        }
        if let Some(best) = own.iter().chain(&given).min_by_key(|verdict| &verdict.exact_cost) {
            self.object[cost_key] = json!(Number(best.cost));
            self.object["gap"] = json!(best.gap);
            self.object["status"] = json!(if best.is_optimal { "optimal" } else { "bounded" });
        }
        if let Some(given) = given {
            ["given_length", &format!("given_{measure}")]
                .into_iter()
                .for_each(|key| self.object[key] = json!(Number(given.cost)));
            self.object["given_gap"] = json!(given.gap);
        }
    }
}

/// A file that reads well as another kind of problem is no bad input: the certificate is not for it.
fn misread(arguments: &Arguments) -> impl Fn(Error) -> Error {
    let Arguments { file, reading, .. } = arguments;
    move |error| match error {
        Error::Input(_) if file.is_file() && (reading.read(file).is_ok() || crate::read_qap(file).is_ok()) => {
            Error::Rejected(format!("it is for another kind of problem than {}", file.display()))
        }
        _ => error,
    }
}

/// In a file of many instances, the certificate is for the one with its hash.
fn tours(arguments: &Arguments, certificate: &Certificate) -> Result<Finding> {
    ensure!(arguments.solution.is_none(), Input, "this certificate is for tours; give yours with --tour");
    let mut members = arguments.reading.read_all(&arguments.file).map_err(misread(arguments))?;
    let own = members.iter().position(|member| member.as_ref().is_ok_and(|input| certificate.is_for(&input.instance)));
    let Input { mut instance, reading, .. } = members.swap_remove(own.unwrap_or(0)).map_err(misread(arguments))?;
    if let (Some(ends), None) = (certificate.path(), instance.path()) {
        instance = instance.with_path(ends.start, ends.end).map_err(|cause| Error::Rejected(cause.to_string()))?;
    }
    let bound = crate::verify(&instance, certificate)?;
    let given = arguments.tour.as_ref().map(|file| crate::read_tour(file, &instance)).transpose()?;
    terminal::note(format!("{}: {reading}", instance.name()));
    given.iter().for_each(|given| terminal::warn(&given.warnings));

    let (name, routes, conditions) =
        (instance.name(), verdict::describe_route(&instance), verdict::conditions(&instance));
    let mut object = json!({ "name": name, "cities": instance.cities(), "routes": format!("{routes}{conditions}") });
    let mut sentence = format!("all {routes} of {name}{conditions} have length at least {}", verdict::bound(&bound));
    if bound.proves_infeasible() {
        (object["status"], object["tour_length"], object["gap"]) = (json!("infeasible"), Value::Null, Value::Null);
        sentence = format!("there are no {routes} of {name}{conditions}");
    }
    let mut finding = Finding::new(object, &bound, certificate, sentence);
    let judge = |tour: Option<&[usize]>| tour.map(|tour| bound.judge_tour(&instance, tour)).transpose();
    let given = judge(given.as_ref().map(|given| &given.order[..]))?;
    finding.judge(verdict::noun(&instance), "tour_length", judge(certificate.tour())?, given);
    Ok(finding)
}

fn qap(arguments: &Arguments, certificate: &Certificate) -> Result<Finding> {
    ensure!(arguments.tour.is_none(), Input, "this certificate is for assignments; give yours with --solution");
    let qap = crate::read_qap(&arguments.file).map_err(misread(arguments))?;
    let bound = crate::verify_qap(&qap, certificate)?;
    let given = arguments.solution.as_ref().map(|file| crate::read_assignment(file, &qap)).transpose()?;
    given.iter().for_each(|given| terminal::warn(&given.warnings));
    let sentence = format!("all assignments of {} cost at least {}", qap.name(), verdict::bound(&bound));
    let mut finding = Finding::new(json!({ "name": qap.name(), "size": qap.size() }), &bound, certificate, sentence);
    let judge = |assignment: Option<&[usize]>| {
        assignment.map(|assignment| bound.judge_assignment(&qap, assignment)).transpose()
    };
    finding.judge("assignment", "cost", None, judge(given.as_ref().map(|given| &given.order[..]))?);
    Ok(finding)
}

fn point(arguments: &Arguments, certificate: &Certificate) -> Result<Finding> {
    ensure!(
        arguments.tour.is_none() && arguments.solution.is_none(),
        Input,
        "this certificate is for a point, and judges no solution"
    );
    let point = crate::read_point(&arguments.file).map_err(misread(arguments))?;
    let crate::Separation { method, bound, point_cost, .. } = crate::verify_point(&point, certificate)?;
    let object = json!({ "name": arguments.file.display().to_string(), "cities": point.cities(), "method": method, "member": false, "bound": bound, "point_cost": point_cost });
    let (cost, bound) = (decimals::length(point_cost), decimals::lower(bound));
    let sentence = format!(
        "the point is outside the {method} relaxation: it costs {cost} where all of the relaxation costs at least {bound}"
    );
    Ok(Finding { object, lines: vec![format!("verified: {sentence}")] })
}
