//! Reading and solving an assignment problem.

use std::path::PathBuf;

use serde_json::{Value, json};
use tourbound::Result;
use tourbound::job::{Answer, Interface, Request};

use tourbound_formats::write::assignments;

use crate::{finished, host, watched};

const SOLUTION: &str = "assignment.csv";

pub(crate) fn run(request: &Request, files: &[PathBuf], runs: bool) -> Result<Value> {
    let qap = request.formed(request.read_qap(&files[0], files.get(1).map(PathBuf::as_path))?)?;
    let mut last = json!({
        "kind": "done",
        "reading": format!("{} items and {} places", qap.items(), qap.size()),
        "warnings": qap.warnings,
    });
    if runs {
        let outcome = tourbound::bound_qap(&qap, &watched(request))?;
        let answer = Answer::of_assignment(&qap, &outcome, Interface::Command);
        host::offer(
            SOLUTION,
            &assignments::contents(SOLUTION.as_ref(), &qap, &outcome.assignment, outcome.cost),
        );
        last = finished(answer, &outcome.certificate, files, request.assignment_flags());
    }
    last["command"] = json!(request.command("qap", files));
    Ok(last)
}
