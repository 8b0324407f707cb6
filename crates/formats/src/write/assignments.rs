//! An assignment as a file: for a spreadsheet, or for another solver.

use std::path::Path;

use tourbound_model::Qap;

use super::routes::extension;
use super::text::{csv, inert};

/// CSV by name if the file's name says so, and otherwise a QAPLIB solution.
pub fn contents(path: &Path, qap: &Qap, assignment: &[usize], cost: f64) -> Vec<u8> {
    if extension(path) != "csv" {
        let places = Vec::from_iter(assignment.iter().map(|place| (place + 1).to_string()));
        return format!("{} {cost}\n{}\n", qap.items(), places.join(" ")).into_bytes();
    }
    let caption = |names: Option<&[String]>, at: usize| {
        names.map_or((at + 1).to_string(), |names| inert(&names[at]))
    };
    let mut rows = vec![vec!["item".to_owned(), "place".to_owned()]];
    for (item, &place) in assignment.iter().enumerate() {
        rows.push(vec![caption(qap.item_names(), item), caption(qap.place_names(), place)]);
    }
    csv(rows)
}
