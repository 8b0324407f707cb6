//! `tourbound verify`.

use std::path::PathBuf;

use serde_json::{Value, json};

use super::arguments::{Reading, describe_route};
use super::{SUCCESS, terminal};
use crate::{Bound, Certificate, Error, Input, Result};

#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  tourbound verify gr17.tsp proof.json\n\nGive the same reading flags as when the certificate was made."
)]
pub(super) struct Arguments {
    /// The instance, the QAP or the point
    file: PathBuf,
    /// The certificate, plain or gzipped
    certificate: PathBuf,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    reading: Reading,
}

pub(super) fn run(arguments: &Arguments) -> Result<u8> {
    let Arguments { file, reading, .. } = arguments;
    let certificate = Certificate::load(&arguments.certificate)?;
    let checked = match (certificate.is_for_point(), certificate.is_for_qap()) {
        (true, _) => point(arguments, &certificate),
        (_, true) => qap(arguments, &certificate),
        _ => tours(arguments, &certificate),
    };
    let (object, sentence) = checked.map_err(|error| match error {
        Error::Rejected(_) => error.at(arguments.certificate.display()),
        Error::Input(_) if file.is_file() && (reading.read(file).is_ok() || crate::read_qap(file).is_ok()) => {
            Error::Rejected(format!("it is for another kind of problem than {}", file.display()))
        }
        _ => error,
    })?;
    if arguments.json {
        terminal::json(&object)?
    } else {
        terminal::line(format!("verified: {sentence}"))?
    }
    Ok(SUCCESS)
}

fn with_bound(mut object: Value, bound: &Bound) -> Value {
    object["method"] = json!(bound.method);
    object["bound"] = json!(bound.value);
    object["integer_bound"] = json!(bound.integer.map(crate::proof::Number));
    object
}

/// In a file of many instances, the certificate is for the one with its hash.
fn tours(arguments: &Arguments, certificate: &Certificate) -> Result<(Value, String)> {
    let check = |member: Result<Input>| {
        let Input { mut instance, reading, .. } = member?;
        if let (Some(ends), None) = (certificate.path(), instance.path()) {
            instance = instance.with_path(ends.start, ends.end).map_err(|cause| Error::Rejected(cause.to_string()))?;
        }
        let bound = crate::verify(&instance, certificate)?;
        terminal::note(format!("{}: {reading}", instance.name()));
        let object =
            json!({ "name": instance.name(), "cities": instance.cities(), "routes": describe_route(&instance) });
        let sentence = format!(
            "all {} of {} have length at least {}",
            describe_route(&instance),
            instance.name(),
            terminal::bound(&bound)
        );
        Ok((with_bound(object, &bound), sentence))
    };
    let mut members = arguments.reading.read_all(&arguments.file)?;
    let own = members.iter().position(|member| member.as_ref().is_ok_and(|input| certificate.is_for(&input.instance)));
    check(members.swap_remove(own.unwrap_or(0)))
}

fn qap(arguments: &Arguments, certificate: &Certificate) -> Result<(Value, String)> {
    let qap = crate::read_qap(&arguments.file)?;
    let bound = crate::verify_qap(&qap, certificate)?;
    let sentence = format!("all assignments of {} cost at least {}", qap.name(), terminal::bound(&bound));
    Ok((with_bound(json!({ "name": qap.name(), "size": qap.size() }), &bound), sentence))
}

fn point(arguments: &Arguments, certificate: &Certificate) -> Result<(Value, String)> {
    let point = crate::read_point(&arguments.file)?;
    let crate::Separation { method, bound, point_cost, .. } = crate::verify_point(&point, certificate)?;
    let object = json!({ "name": arguments.file.display().to_string(), "cities": point.cities(), "method": method, "member": false, "bound": bound, "point_cost": point_cost });
    let (cost, bound) = (terminal::length(point_cost), terminal::lower(bound));
    Ok((
        object,
        format!(
            "the point is outside the {method} relaxation: it costs {cost} where all of the relaxation costs at least {bound}"
        ),
    ))
}
