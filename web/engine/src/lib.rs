//! The library behind the page. A call is the same request as the command makes, as JSON.

mod assignments;
mod host;
mod routes;

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use serde::Deserialize;
use serde_json::{Value, json};
use tourbound::job::{Answer, Interface, Recipe, Request};
use tourbound::{Certificate, Error, Options, Progress, Result};
use tourbound_formats::spelling;
use wasm_bindgen::prelude::*;

const PROOF: &str = "proof.json";

/// The user's files, by name.
#[wasm_bindgen]
#[derive(Default)]
pub struct Folder(BTreeMap<PathBuf, Vec<u8>>);

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum Job {
    Route,
    Assignment,
    Verify,
}

#[derive(Deserialize)]
struct Call {
    job: Job,
    /// Otherwise the files are only read.
    runs: bool,
    /// Those of the problem.
    files: Vec<PathBuf>,
    proof: Option<PathBuf>,
    request: Request,
}

#[wasm_bindgen]
impl Folder {
    #[wasm_bindgen(constructor)]
    pub fn new() -> Self {
        Self::default()
    }

    pub fn add(&mut self, name: String, bytes: Vec<u8>) {
        self.0.insert(name.into(), bytes);
    }

    /// All that comes of it goes to the host, and last of all an event `done` or `error`.
    pub fn call(self, call: &str) {
        host::begin();
        let call =
            serde_json::from_str::<Call>(call).map_err(|cause| Error::Input(cause.to_string()));
        let last = call.and_then(|call| self.run(call)).unwrap_or_else(|error| {
            let message = error.to_string();
            json!({
                "kind": "error",
                "message": Interface::Command.respell(&message),
                "options": spelling::named_options(&message),
            })
        });
        host::send(&last);
    }

    fn run(self, Call { job, runs, files, proof, mut request }: Call) -> Result<Value> {
        request.files.held = self.0;
        request.files.network = Some(Arc::new(host::Browser));
        request.running.interrupt = host::INTERRUPT.clone();
        request.running.check()?;
        let lacking = |what: &str| Error::Input(format!("choose {what} first"));
        let first = files.first().ok_or_else(|| lacking("a file"))?;
        match job {
            Job::Route if runs => routes::solve(&request, first),
            Job::Route => routes::read(request, first),
            Job::Assignment => assignments::run(&request, &files, runs),
            Job::Verify if runs => {
                verify(&request, &files, proof.ok_or_else(|| lacking("a proof"))?)
            }
            Job::Verify => Ok(json!({ "kind": "done" })),
        }
    }
}

fn verify(request: &Request, files: &[PathBuf], proof: PathBuf) -> Result<Value> {
    let checked = request.check_files(files, &proof, 1.0, [None; 2])?;
    let object = checked.json(Interface::Command);
    Ok(json!({
        "kind": "done",
        "lines": checked.lines,
        "reading": object["reading"],
        "warnings": object["warnings"],
        "command": request.command("verify", &[files, &[proof]].concat()),
    }))
}

/// The request's options, with the progress going to the host.
fn watched(request: &Request) -> Options {
    request.running.clone().threads(1).progress(|Progress { estimate, cost, .. }| {
        host::send(&json!({ "kind": "progress", "estimate": estimate, "cost": cost }));
    })
}

/// Offers the proof and the report, and gives the last event.
fn finished(
    answer: Answer,
    certificate: &Certificate,
    files: &[PathBuf],
    flags: Vec<String>,
) -> Value {
    host::offer(PROOF, certificate.to_json().as_bytes());
    let recipe = Recipe {
        files: files.iter().map(PathBuf::as_path).collect(),
        flags,
        certificate: Some(PROOF.as_ref()),
        // No other method is run for the sake of the report.
        options: &Options::default().time_limit(0.0),
    };
    host::offer("report.html", answer.html(&recipe).as_bytes());
    let object = answer.json();
    json!({ "kind": "done", "lines": answer.lines()[..1], "status": object["status"], "seconds": object["seconds"] })
}
