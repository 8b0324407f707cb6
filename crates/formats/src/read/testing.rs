//! What the readers' unit tests share.

use std::path::Path;

use tourbound_model::{Instance, Result, bad_input};

use super::{Input, SideFiles, parse_bytes};
use crate::options::ReadOptions;

/// Files in memory, each a name and a text.
pub struct Folder<'a>(pub &'a [(&'a str, &'a str)]);

impl SideFiles for Folder<'_> {
    fn has(&self, path: &Path) -> bool {
        self.read(path).is_ok()
    }

    fn read(&self, path: &Path) -> Result<Vec<u8>> {
        match self.0.iter().find(|(name, _)| Path::new(name) == path) {
            Some((_, text)) => Ok(text.as_bytes().to_vec()),
            None => Err(bad_input!("{}: there is no such file", path.display())),
        }
    }
}

/// Reads a text with options, which are given as in a request.
pub fn read_with(text: &str, options: serde_json::Value, files: &[(&str, &str)]) -> Result<Input> {
    let options: ReadOptions = serde_json::from_value(options).unwrap();
    parse_bytes(text.into(), "job", &options, &Folder(files))?.remove(0)
}

#[track_caller]
pub fn read(text: &str) -> Input {
    read_with(text, serde_json::json!({}), &[]).unwrap_or_else(|error| panic!("{error}:\n{text}"))
}

#[track_caller]
pub fn refusal(text: &str) -> String {
    read_with(text, serde_json::json!({}), &[]).expect_err(text).to_string()
}

/// The weights from the first city to each of the others.
pub fn first_row(instance: &Instance) -> Vec<f64> {
    (1..instance.cities()).map(|city| instance.weight(0, city)).collect()
}

pub fn names(instance: &Instance) -> String {
    instance.city_names().unwrap_or_default().join("|")
}
