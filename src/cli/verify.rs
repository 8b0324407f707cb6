//! `tourbound verify`.

use std::path::PathBuf;

use serde_json::{Value, json};
use tourbound_check::certificate::{Heading, another_instance};
use tourbound_check::json::Number;
use tourbound_check::wording::{decimals, verdict};
use tourbound_formats::read;
use tourbound_model::files::Source;
use tourbound_model::{bad_input, ensure, files};

use super::reading::Reading;
use super::{REJECTED, SUCCESS, terminal};
use crate::{Bound, Certificate, Error, Input, Point, Qap, Result, Verdict};

#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  tourbound verify gr17.tsp proof.json --tour mine.tour\n\nGive the same reading flags as when the certificate was made."
)]
pub(super) struct Arguments {
    /// The instance, the QAP or its two tables, the point, or the files of a batch
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The certificate, plain or gzipped, or a folder with one for each instance
    certificate: PathBuf,
    /// Anyone's tour, to be judged against the bound
    #[arg(long, value_name = "FILE")]
    tour: Option<PathBuf>,
    /// Anyone's assignment, likewise
    #[arg(long, value_name = "FILE", conflicts_with = "tour")]
    solution: Option<PathBuf>,
    /// Allow this many times the usual limit on the work of checking
    #[arg(long, default_value = "1", value_name = "TIMES")]
    max_work: f64,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    reading: Reading,
}

pub(super) fn run(arguments: &Arguments) -> Result<u8> {
    if arguments.certificate.is_dir() {
        return batch(arguments);
    }
    ensure!(arguments.files.len() <= 2, Input, "several files need a folder of certificates");
    let (source, file) = (Source::open(&arguments.certificate)?, arguments.certificate.display());
    let check = || {
        // The heading comes first, so that the wrong certificate costs nothing however long it is.
        let (heading, bytes) = (Heading::of(&source)?, files::read(&arguments.files[0])?);
        let subject = match Subject::find(arguments, &bytes, &heading) {
            Err(Error::Rejected(_)) if heading.is_partial && heading.path.is_none() && heading.form.is_plain() => {
                Subject::find(arguments, &bytes, &Heading::of_whole(&source, arguments.max_work)?)?
            }
            found => found?,
        };
        let certificate = Certificate::parse(&source, arguments.max_work)?;
        match subject {
            Subject::Tours(input) => tours(arguments, *input, &certificate),
            Subject::Qap(problem) => qap(arguments, &problem, &certificate),
            Subject::Point(values) => point(arguments, &values, &certificate),
        }
    };
    let finding = check().map_err(|error| if matches!(error, Error::Input(_)) { error } else { error.at(file) })?;
    finding.print(arguments).map(|()| SUCCESS)
}

/// Each instance has to have a certificate in the folder. It is found by its hash, whatever its name.
fn batch(arguments: &Arguments) -> Result<u8> {
    ensure!(
        arguments.tour.is_none() && arguments.solution.is_none(),
        Input,
        "--tour and --solution are for one instance"
    );
    let folder = arguments.certificate.display();
    let listing = std::fs::read_dir(&arguments.certificate).map_err(|cause| bad_input!("{folder}: {cause}"))?;
    let mut paths: Vec<PathBuf> = listing.flatten().map(|entry| entry.path()).filter(|path| path.is_file()).collect();
    paths.sort();
    let heading = |path: PathBuf| Some((Heading::of(&Source::open(&path).ok()?).ok()?, path));
    let headings: Vec<(Heading, PathBuf)> = paths.into_iter().filter_map(heading).collect();
    let whole_headings = std::cell::LazyCell::new(|| {
        let whole = |(_, path): &(Heading, PathBuf)| {
            Some((Heading::of_whole(&Source::open(path).ok()?, arguments.max_work).ok()?, path.clone()))
        };
        headings.iter().filter(|entry| entry.0.is_partial).filter_map(whole).collect::<Vec<_>>()
    });
    let check = |input: Input| {
        let closed = input.instance.hash_for(None);
        let is_own = |Heading { instance, path, .. }: &Heading| {
            *instance == Some(path.map_or_else(|| closed.clone(), |ends| input.instance.hash_for(Some(ends))))
        };
        let (_, path) = headings
            .iter()
            .find(|entry| is_own(&entry.0))
            .or_else(|| whole_headings.iter().find(|entry| is_own(&entry.0)))
            .ok_or_else(|| Error::Rejected(format!("{folder} has none for {}", input.instance.name())))?;
        let certificate = Certificate::load_with_max_work(path, arguments.max_work)?;
        tours(arguments, input, &certificate).map_err(|error| error.at(path.display()))
    };
    let (mut count, mut verified, mut optimal) = (0, 0, 0);
    for file in &arguments.files {
        let (bytes, reading) = (files::read(file)?, &arguments.reading);
        let plain =
            std::cell::LazyCell::new(|| reading.without_rules().parse_all(bytes.clone(), file).unwrap_or_default());
        for (at, member) in reading.parse_all(bytes.clone(), file)?.into_iter().enumerate() {
            let has_rules = member.as_ref().is_ok_and(|input| input.instance.has_rules());
            let without_rules = |error| match has_rules.then(|| plain.get(at)) {
                Some(Some(Ok(input))) => check(input.clone()).or(Err(error)),
                _ => Err(error),
            };
            let name = member.as_ref().map_or(file.display().to_string(), |input| input.instance.name().to_owned());
            count += 1;
            match member.and_then(check).or_else(without_rules) {
                Ok(finding) => {
                    (verified, optimal) = (verified + 1, optimal + usize::from(finding.object["status"] == "optimal"));
                    finding.print(arguments)?;
                }
                Err(error) if arguments.json => {
                    terminal::json(&json!({ "name": name, "error": terminal::with_flags(error) }))?
                }
                Err(error) => terminal::note(format!("error: {}", terminal::with_flags(&error))),
            }
        }
    }
    terminal::remark(format!("{verified} of {count} verified; {optimal} proved optimal"), arguments.json)?;
    Ok(if verified == count { SUCCESS } else { REJECTED })
}

/// What was verified, as JSON and in words.
struct Finding {
    object: Value,
    lines: Vec<String>,
}

impl Finding {
    fn print(&self, arguments: &Arguments) -> Result<()> {
        if arguments.json { terminal::json(&self.object) } else { self.lines.iter().try_for_each(terminal::line) }
    }

    fn new(mut object: Value, bound: &Bound, certificate: &Certificate, sentence: String, warnings: &[String]) -> Self {
        terminal::warn(warnings);
        object["warnings"] = warnings.iter().map(terminal::with_flags).collect();
        object["method"] = json!(bound.method);
        object["bound"] = json!(bound.value);
        object["integer_bound"] = json!(bound.integer.map(Number));
        certificate.nodes().into_iter().for_each(|nodes| object["nodes"] = json!(nodes));
        Self { object, lines: vec![format!("verified: {sentence}")] }
    }

    /// Adds what the bound says of the certificate's own solution, and of the user's.
    fn judge(&mut self, bound: &Bound, noun: &str, unit: Option<&str>, own: Option<Verdict>, given: Option<Verdict>) {
        let (measure, cost_key) = if noun == "assignment" { ("cost", "cost") } else { ("length", "tour_length") };
        for (owner, verdict) in [("this", &own), ("your", &given)] {
            let subject = |verdict| format!("{owner} {noun}, of {measure} {},", verdict::cost(verdict, unit));
            self.lines.extend(verdict.iter().map(|verdict| verdict::sentence(&subject(verdict), verdict)));
        }
        if let Some(best) = own.iter().chain(&given).min_by_key(|verdict| &verdict.exact_cost) {
            self.object[cost_key] = json!(Number(best.cost));
            self.object["gap"] = json!(best.gap);
            if let Some(gap) = bound.optimal_within(best) {
                self.object["optimal_within"] = json!(gap);
            }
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

/// What the file is read as.
enum Subject {
    Tours(Box<Input>),
    Qap(Box<Qap>),
    Point(Point),
}

impl Subject {
    /// The reading of the file that has the certificate's hash. In a file of many instances, that is one of them.
    fn find(Arguments { files, reading, .. }: &Arguments, bytes: &[u8], heading: &Heading) -> Result<Self> {
        let (file, bytes) = (&files[0], bytes.to_vec());
        let is_own = |hash: String| heading.instance.as_ref().is_none_or(|own| *own == hash);
        let formed = |qap: Qap| qap.clone().in_form(&heading.form).unwrap_or(qap);
        if let [flows, distances] = &files[..] {
            let advice =
                |cause| bad_input!("{cause}; two files are flows and distances, or else need a folder of certificates");
            let qap = formed(crate::read_qap_tables(flows, distances).map_err(advice)?);
            ensure!(is_own(qap.hash()), Rejected, "it is for another problem than these two tables");
            return Ok(Self::Qap(qap.into()));
        }
        let fits = |input: &Input| {
            let plain = input.instance.without_direction();
            [&input.instance].into_iter().chain(&plain).any(|instance| is_own(instance.hash_for(heading.path)))
        };
        let mut members = reading.parse_all(bytes.clone(), file).unwrap_or_else(|error| vec![Err(error)]);
        if let Some(at) = members.iter().position(|member| member.as_ref().is_ok_and(fits)) {
            return members.swap_remove(at).map(|input| Self::Tours(input.into()));
        }
        // A certificate that ignores the file's rules still proves a bound, and its verdict says which.
        let plain =
            (!heading.has_rules()).then(|| reading.without_rules().parse_all(bytes.clone(), file).ok()).flatten();
        if let Some(input) = plain.into_iter().flatten().flatten().find(fits) {
            return Ok(Self::Tours(input.into()));
        }
        match (members.swap_remove(0), read::parse_qap(bytes.clone(), file).map(formed), read::parse_point(bytes)) {
            (_, Ok(qap), _) if is_own(qap.hash()) => Ok(Self::Qap(qap.into())),
            (_, _, Ok(point)) if is_own(point.hash()) => Ok(Self::Point(point)),
            (_, Ok(_), _) | (Err(_), _, Ok(_)) => Err(Error::Rejected(format!(
                "it is for another instance, or for another kind of problem than {}",
                file.display()
            ))),
            (Ok(input), ..) => {
                Err(another_instance(heading.instance.as_deref().unwrap_or(""), &input.instance.hash_for(heading.path)))
            }
            (Err(error), ..) => Err(error),
        }
    }
}

fn tours(
    arguments: &Arguments,
    Input { mut instance, reading, mut warnings, ignored, .. }: Input,
    certificate: &Certificate,
) -> Result<Finding> {
    ensure!(arguments.solution.is_none(), Input, "this certificate is for tours; give yours with --tour");
    if let (Some(ends), None) = (certificate.path(), instance.path()) {
        instance = instance.with_path(ends.start, ends.end).map_err(|cause| Error::Rejected(cause.to_string()))?;
    }
    let bound = crate::verify(&instance, certificate)?;
    let given = arguments.tour.as_ref().map(|file| crate::read_tour(file, &instance)).transpose()?;
    terminal::note(format!("{}: {reading}", instance.name()));
    warnings.extend(given.iter().flat_map(|given| given.warnings.clone()));

    let (name, routes, conditions) =
        (instance.name(), verdict::describe_route(&instance), verdict::conditions(&instance));
    let mut object = json!({ "name": name, "cities": instance.cities(), "routes": format!("{routes}{conditions}"), "reading": reading, "ignored": ignored });
    let mut sentence =
        format!("all {routes} of {name}{conditions} have length at least {}", verdict::bound(&bound, instance.unit()));
    if bound.proves_infeasible() {
        (object["status"], object["tour_length"], object["gap"]) = (json!("infeasible"), Value::Null, Value::Null);
        sentence = format!("there are no {routes} of {name}{conditions}");
    }
    let mut finding = Finding::new(object, &bound, certificate, sentence, &warnings);
    let judge = |tour: Option<&[usize]>| tour.map(|tour| bound.judge_tour(&instance, tour)).transpose();
    let given = judge(given.as_ref().map(|given| &given.order[..]))?;
    finding.judge(&bound, verdict::noun(&instance), instance.unit(), judge(certificate.tour())?, given);
    Ok(finding)
}

fn qap(arguments: &Arguments, qap: &Qap, certificate: &Certificate) -> Result<Finding> {
    ensure!(arguments.tour.is_none(), Input, "this certificate is for assignments; give yours with --solution");
    let bound = crate::verify_qap(qap, certificate)?;
    let given = arguments.solution.as_ref().map(|file| crate::read_assignment(file, qap)).transpose()?;
    let mut warnings = qap.warnings.clone();
    warnings.extend(given.iter().flat_map(|given| given.warnings.clone()));
    let (side, figure) = (if bound.is_upper() { "most" } else { "least" }, verdict::bound(&bound, None));
    let sentence = format!("all assignments of {}{} cost at {side} {figure}", qap.name(), verdict::pins(qap));
    let pins = Vec::from_iter(qap.pins().map(|(item, place)| [item + 1, place + 1]));
    let object = json!({ "name": qap.name(), "size": qap.items(), "places": qap.size(), "maximise": bound.is_upper(), "pins": pins });
    let mut finding = Finding::new(object, &bound, certificate, sentence, &warnings);
    let judge =
        |assignment: Option<&[usize]>| assignment.map(|assignment| bound.judge_assignment(qap, assignment)).transpose();
    finding.judge(
        &bound,
        "assignment",
        None,
        judge(certificate.assignment())?,
        judge(given.as_ref().map(|given| &given.order[..]))?,
    );
    Ok(finding)
}

fn point(arguments: &Arguments, point: &Point, certificate: &Certificate) -> Result<Finding> {
    ensure!(
        arguments.tour.is_none() && arguments.solution.is_none(),
        Input,
        "this certificate is for a point, and judges no solution"
    );
    let crate::Separation { method, tree_cut, bound, point_cost, .. } = crate::verify_point(point, certificate)?;
    let object = json!({ "name": arguments.files[0].display().to_string(), "cities": point.cities(), "method": method, "tree_cut": tree_cut, "member": false, "bound": bound, "point_cost": point_cost });
    let (cost, bound) = (decimals::length(point_cost), decimals::lower(bound));
    let sentence = format!(
        "the point is outside the {method} relaxation{}: it costs {cost} where all of the relaxation costs at least {bound}",
        verdict::tree_cut(tree_cut)
    );
    Ok(Finding { object, lines: vec![format!("verified: {sentence}")] })
}
