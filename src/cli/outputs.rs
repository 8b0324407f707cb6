//! The files that commands write.

use std::path::{Path, PathBuf};

use tourbound_files as files;
use tourbound_formats::write::routes;

use super::terminal;
use crate::job::{self, Answer, Recipe, Request};
use crate::{Input, Instance, Outcome, Result};

/// Refuses, before any work, outputs that could not be written or would replace something in use.
pub(super) fn check<'a>(
    outputs: impl IntoIterator<Item = &'a PathBuf>,
    inputs: impl IntoIterator<Item = &'a PathBuf>,
) -> Result<()> {
    let outputs: Vec<&PathBuf> = outputs.into_iter().collect();
    if !outputs.is_empty() {
        terminal::outlive_reader();
    }
    job::outputs::check(outputs, inputs)
}

/// Nothing is written if no route is known.
pub(super) fn write_route(path: &Path, input: &Input, outcome: &Outcome) -> Result<()> {
    if outcome.verdict.is_none() {
        return Ok(());
    }
    files::write(path, &routes::contents(path, &input.instance, &outcome.tour, &outcome.streets)?)
}

pub(super) fn recipe<'a>(
    request: &'a Request,
    input: &Input,
    file: &'a Path,
    certificate: Option<&'a Path>,
) -> Recipe<'a> {
    Recipe {
        files: vec![file],
        flags: request.reading_flags(input, None),
        certificate,
        options: &request.running,
    }
}

pub(super) fn write_page(path: &Path, answer: Answer, recipe: &Recipe) -> Result<()> {
    files::write(path, answer.html(recipe).as_bytes())
}

pub(super) fn write_tsplib(path: &Path, instance: &Instance, comment: &str) -> Result<()> {
    let n = instance.cities();
    let mut text =
        format!("NAME : {}\nCOMMENT : {comment}\nTYPE : TSP\nDIMENSION : {n}\n", instance.name());
    text += "EDGE_WEIGHT_TYPE : EXPLICIT\nEDGE_WEIGHT_FORMAT : FULL_MATRIX\nEDGE_WEIGHT_SECTION\n";
    for from in 0..n {
        let row: Vec<String> = (0..n).map(|to| instance.weight(from, to).to_string()).collect();
        text += &(row.join(" ") + "\n");
    }
    files::write(path, (text + "EOF\n").as_bytes())
}
