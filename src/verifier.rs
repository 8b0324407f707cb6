//! The program when it is built without the feature `cli`:
//! `verify` alone, with no library for flags.

use std::path::PathBuf;

use serde_json::{Value, json};
use tourbound::job::{Interface, Request, Solution};
use tourbound::{Error, Result};
use tourbound_formats::write::text::tame;
use tourbound_model::{bad_input, ensure};

const USAGE: &str = "this build has only `tourbound verify FILE CERTIFICATE`, with its flags; \
    the feature cli adds batches and help";

/// Runs it on the words after the program's name, and returns the exit status.
pub fn main(words: impl Iterator<Item = String>) -> u8 {
    let Err(error) = run(words) else { return 0 };
    eprintln!("error: {}", tame(&Interface::Command.respell(&error)));
    if matches!(error, Error::Rejected(_)) { 1 } else { 2 }
}

fn run(mut words: impl Iterator<Item = String>) -> Result<()> {
    ensure!(words.next().as_deref() == Some("verify"), Input, "{USAGE}");
    // Each flag is a field of the request, whose default says what kind of value it takes.
    let mut fields = json!(Request::default());
    fields["own"] = json!({ "tour": null, "solution": null, "max_work": null, "json": false });
    let mut files = Vec::new();
    while let Some(word) = words.next() {
        match word.strip_prefix("--") {
            Some(flag) => set(&mut fields, flag, &mut words)?,
            None => files.push(PathBuf::from(word)),
        }
    }
    let own = fields.as_object_mut().and_then(|fields| fields.remove("own")).unwrap_or_default();
    let request: Request = serde_json::from_value(fields).map_err(|cause| bad_input!("{cause}"))?;
    let [tour, assignment] =
        ["tour", "solution"].map(|key| Some(Solution::File(own[key].as_str()?.into())));
    let certificate = files.pop().ok_or_else(|| bad_input!("{USAGE}"))?;
    let max_work = own["max_work"].as_f64().unwrap_or(1.0);
    let checked = request.check_files(
        &files,
        &certificate,
        max_work,
        [tour.as_ref(), assignment.as_ref()],
    )?;
    for warning in &checked.warnings {
        eprintln!("warning: {}", tame(&Interface::Command.respell(warning)));
    }
    if own["json"] == true {
        println!("{}", checked.json(Interface::Command));
        return Ok(());
    }
    for line in &checked.lines {
        println!("{}", tame(line));
    }
    Ok(())
}

fn set(fields: &mut Value, flag: &str, words: &mut impl Iterator<Item = String>) -> Result<()> {
    let (name, attached) =
        flag.split_once('=').map_or((flag, None), |(name, text)| (name, Some(text.to_owned())));
    let key = match name {
        "decimal" => "decimal_comma".to_owned(),
        "speed" => "speed_with_unit".to_owned(),
        "minimize" => "minimise".to_owned(),
        "maximize" => "maximise".to_owned(),
        _ => name.replace('-', "_"),
    };
    let part = ["reading", "route", "form", "own"]
        .into_iter()
        .find(|&part| fields[part].get(&key).is_some());
    let field =
        &mut fields[part.ok_or_else(|| bad_input!("there is no flag --{name}; {USAGE}"))?][&key];
    if field.is_boolean() {
        *field = json!(true);
        return Ok(());
    }
    let text =
        attached.or_else(|| words.next()).ok_or_else(|| bad_input!("--{name} needs a value"))?;
    match (name, text.as_str(), field.as_array_mut()) {
        ("pin" | "forbid", _, Some(list)) => {
            list.push(text.splitn(2, '=').map(str::trim).collect())
        }
        (_, _, Some(list)) => list.extend(text.split(',').map(Value::from)),
        ("decimal", "comma" | "point", _) => *field = json!(text == "comma"),
        ("max-work" | "budget" | "quota", _, _) => {
            *field = json!(text.parse::<f64>().map_err(|_| bad_input!("--{name} needs a number"))?);
        }
        _ => *field = json!(text),
    }
    Ok(())
}
