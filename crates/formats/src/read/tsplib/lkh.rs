//! LKH's parameter files, which name a problem and say how to search.

use crate::read::inventory::{Inventory, counts_routes};

/// The keys that change the problem, besides those that start with `MTSP_`.
const RULE_KEYS: [&str; 12] = [
    "BWTSP",
    "DRONES",
    "ENDURANCE",
    "EXTERNAL_SALESMEN",
    "K",
    "PROBABILITY",
    "SALESMEN",
    "VEHICLES",
    "DEPOT",
    "MAKESPAN",
    "SCALE",
    "DISTANCE",
];

pub(crate) struct Parameters {
    pub problem_file: String,
    pub unused: Inventory,
}

/// The key of each line, in upper case, and its value.
pub fn entries(text: &str) -> impl Iterator<Item = (String, &str)> {
    let entries = text.lines().take(200).map(str::trim).map(|line| {
        let (key, value) = line.split_once(['=', ' ', '\t']).unwrap_or((line, ""));
        (key.to_uppercase(), value.trim_start_matches(['=', ' ', '\t']))
    });
    entries.take_while(|(key, _)| key != "EOF")
}

/// `None` unless the text names a problem file.
pub(crate) fn parameters(text: &str) -> Option<Parameters> {
    let entries = || entries(text);
    let (_, problem_file) = entries().find(|(key, _)| key == "PROBLEM_FILE")?;
    let mut unused = Inventory::nothing_unused();
    for (key, value) in entries()
        .filter(|(key, _)| !key.is_empty() && !key.starts_with('#') && key != "PROBLEM_FILE")
    {
        let is_rule = (key.starts_with("MTSP_") && key != "MTSP_SOLUTION_FILE")
            || RULE_KEYS.contains(&key.as_str());
        let is_default = (value == "1"
            && (counts_routes(&key) || key == "DEPOT" || key == "SCALE"))
            || value.eq_ignore_ascii_case("no");
        unused.add(key.clone(), is_rule && !is_default);
    }
    Some(Parameters { problem_file: problem_file.to_owned(), unused })
}
