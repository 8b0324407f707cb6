//! LKH's parameter files, which name a problem and say how to search.

use super::inventory::{Inventory, counts_routes};

/// The keys that change the problem, besides those that start with `MTSP_`.
const RULE_KEYS: [&str; 6] = ["SALESMEN", "VEHICLES", "DEPOT", "MAKESPAN", "SCALE", "DISTANCE"];

pub(super) struct Parameters {
    pub problem_file: String,
    pub unused: Inventory,
}

/// `None` unless the text names a problem file.
pub(super) fn parameters(text: &str) -> Option<Parameters> {
    fn entry(line: &str) -> (String, &str) {
        let line = line.trim();
        let (key, value) = line.split_once(['=', ' ', '\t']).unwrap_or((line, ""));
        (key.to_uppercase(), value.trim_start_matches(['=', ' ', '\t']))
    }
    let entries = || text.lines().take(200).map(entry).take_while(|(key, _)| key != "EOF");
    let (_, problem_file) = entries().find(|(key, _)| key == "PROBLEM_FILE")?;
    let mut unused = Inventory::nothing_unused();
    for (key, value) in entries().filter(|(key, _)| !key.is_empty() && !key.starts_with('#') && key != "PROBLEM_FILE") {
        let is_rule = key.starts_with("MTSP_") || RULE_KEYS.contains(&key.as_str());
        unused.add(key.clone(), is_rule && !(value == "1" && counts_routes(&key)));
    }
    Some(Parameters { problem_file: problem_file.to_owned(), unused })
}
