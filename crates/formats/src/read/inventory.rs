//! What a file holds that its reader did not use.
//!
//! No [`Input`](super::Input) can be made without one.
//! A reader names what it knows, and all else is listed.

use std::collections::HashSet;

use serde_json::Value;

use super::decode::text::has_word;

/// In the name of a key or a column, these mean that the job may be more than a plain tour.
const RULE_WORDS: &[&str] = &[
    "vehicle",
    "vehicles",
    "salesmen",
    "fleet",
    "depots",
    "starts",
    "ends",
    "demand",
    "demands",
    "capacity",
    "capacities",
    "load",
    "quantity",
    "window",
    "windows",
    "timewindow",
    "timewindows",
    "tw",
    "earliest",
    "latest",
    "early",
    "late",
    "ready",
    "due",
    "readytime",
    "duedate",
    "open",
    "opens",
    "opening",
    "close",
    "closes",
    "closing",
    "start",
    "end",
    "deadline",
    "release",
    "service",
    "hours",
    "sku",
    "tier",
    "optional",
    "group",
    "groups",
    "cluster",
    "clusters",
    "sets",
    "prize",
    "prizes",
    "profit",
    "profits",
    "score",
    "reward",
    "penalty",
    "penalties",
    "priority",
    "precedence",
    "precedences",
    "predecessor",
    "predecessors",
    "before",
    "after",
    "pickup",
    "pickups",
    "delivery",
    "deliveries",
    "dropoff",
    "shipments",
    "limit",
    "limits",
    "max",
    "budget",
    "skills",
    "breaks",
    "constraints",
    "oneway",
    "reverse",
    "fixed",
    "forbidden",
];
/// These make it a label all the same, as in `delivery_address`.
const LABEL_WORDS: &[&str] =
    &["address", "name", "note", "notes", "lat", "latitude", "lon", "lng", "longitude"];
/// A longer name is cut short.
const MAX_NAME_LETTERS: usize = 60;

#[derive(Clone, Debug)]
pub(super) struct Part {
    /// As the user would look for it: `DEMAND_SECTION`, or `column 4 (due)`.
    pub label: String,
    /// Whether it could change the answer.
    pub is_rule: bool,
}

#[derive(Clone, Debug)]
pub(super) struct Inventory {
    pub unused: Vec<Part>,
    labels: HashSet<String>,
}

impl Inventory {
    /// For a reader that uses or refuses all that it is given,
    /// and for one that adds to it as it goes.
    pub fn nothing_unused() -> Self {
        Self { unused: Vec::new(), labels: HashSet::new() }
    }

    /// The keys of a JSON value that are not on a `known` path. In a path such as `jobs.id`,
    /// lists have no step, `*` is any key, and the last step covers all below it.
    pub fn of_keys(root: &Value, known: &[&str]) -> Self {
        Self::of_keys_where(root, known, states_rule)
    }

    /// The same, where `is_rule` says of the path of an unknown key whether it could
    /// change the answer.
    pub fn of_keys_where(root: &Value, known: &[&str], is_rule: fn(&str) -> bool) -> Self {
        let mut inventory = Self::nothing_unused();
        inventory.add_keys(root, "", known, is_rule);
        inventory
    }

    fn add_keys(&mut self, value: &Value, above: &str, known: &[&str], is_rule: fn(&str) -> bool) {
        for item in value.as_array().into_iter().flatten() {
            self.add_keys(item, above, known, is_rule);
        }
        for (key, inner) in value.as_object().into_iter().flatten() {
            let below: Vec<&str> = known.iter().filter_map(|path| after_step(path, key)).collect();
            if below.contains(&"") || holds_nothing(inner) || (*inner == 1 && counts_routes(key)) {
                continue;
            }
            let path = format!("{above}{}", short(key));
            if below.is_empty() {
                self.add(format!("key {path}"), is_rule(&path));
            } else {
                self.add_keys(inner, &format!("{path}."), &below, is_rule);
            }
        }
    }

    pub fn add(&mut self, label: String, is_rule: bool) {
        if self.labels.insert(label.clone()) {
            self.unused.push(Part { label, is_rule });
        }
    }

    pub fn merge(&mut self, other: Self) {
        for Part { label, is_rule } in other.unused {
            self.add(label, is_rule);
        }
    }

    /// The same parts, as those of another file.
    pub fn within(self, file: &str) -> Self {
        let mut inventory = Self::nothing_unused();
        for Part { label, is_rule } in self.unused {
            inventory.add(format!("{label} of {file}"), is_rule);
        }
        inventory
    }
}

/// What is left of a path that starts with this key.
fn after_step<'a>(path: &'a str, key: &str) -> Option<&'a str> {
    let rest = path.strip_prefix(key).or(path.strip_prefix('*'))?;
    if rest.is_empty() { Some(rest) } else { rest.strip_prefix('.') }
}

fn holds_nothing(value: &Value) -> bool {
    value.is_null() || value.as_array().is_some_and(Vec::is_empty)
}

/// Whether a key or a heading sounds like a rule for the route.
pub(super) fn states_rule(name: &str) -> bool {
    has_word(name, RULE_WORDS) && !has_word(name, LABEL_WORDS)
}

/// Whether a key states how many routes there are. One is what we solve.
pub(super) fn counts_routes(key: &str) -> bool {
    has_word(key, &["vehicle", "vehicles", "salesmen"])
        && !has_word(key, &["capacity", "max", "limit"])
}

pub(super) fn short(name: &str) -> String {
    name.chars().take(MAX_NAME_LETTERS).collect()
}
