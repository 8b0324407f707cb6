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
    /// Each key but that, and its value.
    others: Vec<(String, String)>,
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
    let (_, problem_file) = entries(text).find(|(key, _)| key == "PROBLEM_FILE")?;
    let is_other = |key: &str| !key.is_empty() && !key.starts_with('#') && key != "PROBLEM_FILE";
    let others = entries(text).filter(|(key, _)| is_other(key));
    let others = others.map(|(key, value)| (key, value.to_owned())).collect();
    Some(Parameters { problem_file: problem_file.to_owned(), others })
}

impl Parameters {
    /// Its keys, and whether each would change a problem of so many cities.
    pub fn unused(&self, cities: usize) -> Inventory {
        let mut unused = Inventory::nothing_unused();
        for (key, value) in &self.others {
            unused.add(key.clone(), changes_problem(key, value, cities));
        }
        unused
    }
}

/// One salesman visits all cities but the depot, and every objective is then his length.
fn changes_problem(key: &str, value: &str, cities: usize) -> bool {
    let size = value.parse::<i64>().ok();
    let visits = cities as i64 - 1;
    match key {
        "MTSP_SOLUTION_FILE" | "MTSP_OBJECTIVE" => false,
        "MTSP_MIN_SIZE" => size.is_none_or(|size| size > visits),
        "MTSP_MAX_SIZE" => size.is_none_or(|size| size < visits),
        _ if key.starts_with("MTSP_") || RULE_KEYS.contains(&key) => {
            let is_one = value == "1" && (counts_routes(key) || key == "DEPOT" || key == "SCALE");
            // A value may be cut short.
            let is_no = value.eq_ignore_ascii_case("no") || value.eq_ignore_ascii_case("n");
            !is_one && !is_no
        }
        _ => false,
    }
}
