//! What a certificate proves of its subject, as JSON and in words.

use serde_json::{Value, json};
use tourbound_certificate::{Certificate, verify, verify_point, verify_qap};
use tourbound_check::json::Number;
use tourbound_check::proof::{Bound, Separation, Verdict};
use tourbound_check::wording::{decimals, verdict};
use tourbound_formats::read::Given;
use tourbound_formats::spelling::Interface;
use tourbound_model::{Instance, Objective, Point, Qap, Result, bad_input, ensure};

use super::check::{Judged, Routes, Subject};
use super::solution::Solution;

/// Options in its warnings and its reading are spelt as the library has them.
pub struct Checked {
    pub lines: Vec<String>,
    pub warnings: Vec<String>,
    /// The instance's name, and how its file was read.
    pub reading: Option<(String, String)>,
    object: Value,
}

/// The words and the key for what a solution measures.
struct Measure<'a> {
    noun: &'a str,
    name: &'a str,
    key: &'a str,
    unit: Option<&'a str>,
}

impl Subject {
    /// Checks the certificate, and judges its own solution and the user's.
    pub fn check(
        self,
        certificate: &Certificate,
        tour: Option<&Solution>,
        assignment: Option<&Solution>,
    ) -> Result<Checked> {
        match self {
            Self::Routes(routes) => {
                ensure!(
                    assignment.is_none(),
                    Input,
                    "this certificate is for tours; give yours with `read_tour`"
                );
                check_routes(*routes, certificate, tour)
            }
            Self::Assignments(qap) => {
                ensure!(
                    tour.is_none(),
                    Input,
                    "this certificate is for assignments; give yours with `solution`"
                );
                check_assignments(&qap, certificate, assignment)
            }
            Self::Point { name, point } => {
                ensure!(
                    tour.or(assignment).is_none(),
                    Input,
                    "this certificate is for a point, and judges no solution"
                );
                check_point(&name, &point, certificate)
            }
        }
    }
}

impl Checked {
    fn new(mut object: Value, sentence: &str, bound: &Bound, certificate: &Certificate) -> Self {
        object["warnings"] = json!([]);
        object["method"] = json!(bound.method);
        object["bound"] = json!(bound.value);
        object["integer_bound"] = json!(bound.integer.map(Number));
        if let Some(nodes) = certificate.nodes() {
            object["nodes"] = json!(nodes);
        }
        Self {
            lines: vec![format!("verified: {sentence}")],
            warnings: Vec::new(),
            reading: None,
            object,
        }
    }

    pub fn json(&self, interface: Interface) -> Value {
        let mut object = self.object.clone();
        if let Some(warnings) = object.get_mut("warnings") {
            *warnings = self.warnings.iter().map(|warning| interface.respell(warning)).collect();
        }
        if let Some((_, reading)) = &self.reading {
            object["reading"] = json!(interface.respell(reading));
        }
        object
    }

    pub fn is_optimal(&self) -> bool {
        self.object["status"] == "optimal"
    }

    /// Adds what the bound says of the certificate's own solution, and of the user's.
    fn judge(&mut self, measure: &Measure, own: Option<Verdict>, given: Option<Verdict>) {
        let Measure { noun, name, key, unit } = *measure;
        for (owner, judged) in [("this", &own), ("your", &given)] {
            if let Some(judged) = judged {
                let subject = format!("{owner} {noun}, of {name} {},", verdict::cost(judged, unit));
                self.lines.push(verdict::sentence(&subject, judged));
            }
        }
        if let Some(best) = own.iter().chain(&given).min_by_key(|judged| &judged.exact_cost) {
            self.object[key] = json!(Number(best.cost));
            self.object["gap"] = json!(best.gap);
            if let Some(gap) = best.optimal_within {
                self.object["optimal_within"] = json!(gap);
            }
            self.object["status"] = json!(if best.is_optimal { "optimal" } else { "bounded" });
        }
        if let Some(given) = given {
            self.object["given_length"] = json!(Number(given.cost));
            self.object[format!("given_{name}")] = json!(Number(given.cost));
            self.object["given_gap"] = json!(given.gap);
        }
    }
}

fn check_routes(
    routes: Routes,
    certificate: &Certificate,
    tour: Option<&Solution>,
) -> Result<Checked> {
    let Routes { input, judged, .. } = routes;
    let instance = &input.instance;
    let bound = verify(instance, certificate)?;
    let stated = match &judged {
        Judged::WithRules(ruled) => ruled,
        Judged::Unknown if tour.is_some() => {
            return Err(bad_input!(
                "the certificate was made without the file's rules; add `ignore_rules` to \
                 judge a tour without them too"
            ));
        }
        Judged::Same | Judged::Unknown => instance,
    };
    let given = tour.map(|tour| tour.tour(stated)).transpose()?;

    let name = instance.name();
    let kind = verdict::describe_route(instance);
    let conditions = verdict::conditions(instance);
    let mut object = json!({
        "name": name,
        "cities": instance.cities(),
        "routes": verdict::routes(instance),
        "reading": input.reading,
        "ignored": input.ignored,
    });
    let objective = instance.objective();
    object["objective"] = json!(objective);
    let unit = verdict::unit(instance);
    let figure = verdict::bound(&bound, unit);
    let limit = match objective {
        Objective::Prize => "collect at most",
        Objective::Cost => "cost at least",
        Objective::Return => "end no earlier than",
        Objective::Duration => "take at least",
        _ => "have length at least",
    };
    let mut sentence = format!("all {kind} of {name}{conditions} {limit} {figure}");
    if bound.proves_infeasible() {
        object["status"] = json!("infeasible");
        object["tour_length"] = Value::Null;
        object["gap"] = Value::Null;
        sentence = format!("there are no {kind} of {name}{conditions}");
    }
    let mut checked = Checked::new(object, &sentence, &bound, certificate);
    checked.reading = Some((name.to_owned(), input.reading.clone()));
    checked.warnings = with_those_of(input.warnings.clone(), given.as_ref());

    let noun = verdict::noun(instance);
    let own = match certificate.tour().map(|tour| bound.judge_tour(stated, tour)).transpose() {
        Ok(own) => own,
        // It has been checked as a route without the rules.
        Err(fault) => {
            checked.lines.push(format!("the certificate's {noun} is not judged: {fault}"));
            checked.object["status"] = json!("bounded");
            None
        }
    };
    let given_tour = given.as_ref().map(|given| &given.order[..]);
    let given = given_tour.map(|tour| bound.judge_tour(stated, tour)).transpose()?;
    let judged = [certificate.tour().zip(own.as_ref()), given_tour.zip(given.as_ref())];
    if let Some((best, _)) =
        judged.into_iter().flatten().min_by_key(|(_, verdict)| &verdict.exact_cost)
    {
        add_route(&mut checked.object, stated, best)?;
    }
    checked.judge(&Measure { noun, name: objective.name(), key: "value", unit }, own, given);
    if let Some(tour) = given_tour {
        checked.object["given_length"] = json!(Number(stated.tour_length(tour)?));
    }
    Ok(checked)
}

fn add_route(object: &mut Value, instance: &Instance, tour: &[usize]) -> Result<()> {
    object["tour_length"] = json!(Number(instance.tour_length(tour)?));
    if let Some(prize) = instance.prize(tour) {
        object["prize"] = json!(Number(prize));
    }
    if let Some(time) = instance.latest_departure(tour) {
        object["latest_departure"] = json!(Number(time));
    }
    if instance.selection().is_some() {
        object["skipped"] =
            instance.skipped(tour).into_iter().map(|city| instance.in_network(city) + 1).collect();
    }
    Ok(())
}

fn check_assignments(
    qap: &Qap,
    certificate: &Certificate,
    assignment: Option<&Solution>,
) -> Result<Checked> {
    let bound = verify_qap(qap, certificate)?;
    let given = assignment.map(|assignment| assignment.assignment(qap)).transpose()?;
    let side = if bound.is_upper() { "most" } else { "least" };
    let figure = verdict::bound(&bound, None);
    let sentence =
        format!("all assignments of {}{} cost at {side} {figure}", qap.name(), verdict::pins(qap));
    let pins: Vec<[usize; 2]> = qap.pins().map(|(item, place)| [item + 1, place + 1]).collect();
    let object = json!({
        "name": qap.name(),
        "size": qap.items(),
        "places": qap.size(),
        "maximise": bound.is_upper(),
        "pins": pins,
    });
    let mut checked = Checked::new(object, &sentence, &bound, certificate);
    checked.warnings = with_those_of(qap.warnings.clone(), given.as_ref());
    let own = certificate.assignment().map(|own| bound.judge_assignment(qap, own)).transpose()?;
    let given = given.map(|given| bound.judge_assignment(qap, &given.order)).transpose()?;
    checked.judge(
        &Measure { noun: "assignment", name: "cost", key: "cost", unit: None },
        own,
        given,
    );
    Ok(checked)
}

fn check_point(name: &str, point: &Point, certificate: &Certificate) -> Result<Checked> {
    let Separation { method, tree_cut, bound, point_cost, .. } = verify_point(point, certificate)?;
    let object = json!({
        "name": name,
        "cities": point.cities(),
        "method": method,
        "tree_cut": tree_cut,
        "member": false,
        "bound": bound,
        "point_cost": point_cost,
    });
    let line = format!(
        "verified: the point is outside the {method} relaxation{}: it costs {} where all of the \
         relaxation costs at least {}",
        verdict::tree_cut(tree_cut),
        decimals::length(point_cost),
        decimals::lower(bound)
    );
    Ok(Checked { lines: vec![line], warnings: Vec::new(), reading: None, object })
}

fn with_those_of(mut warnings: Vec<String>, given: Option<&Given>) -> Vec<String> {
    if let Some(given) = given {
        warnings.extend_from_slice(&given.warnings);
    }
    warnings
}
