//! The keywords and sections of a TSPLIB file, and which of them have been used.

use std::cell::RefCell;
use std::collections::HashMap;

use tourbound_model::{Error, MAX_CITIES, Result, bad_input, ensure};

use crate::read::decode::number::whole;
use crate::read::decode::text::quoted;
use crate::read::inventory::{Inventory, counts_routes, short, states_rule};
use crate::read::table::Table;

const KEYS: [&str; 11] = [
    "NAME",
    "TYPE",
    "COMMENT",
    "DIMENSION",
    "CAPACITY",
    "SCALE",
    "EDGE_DATA_FORMAT",
    "EDGE_WEIGHT_TYPE",
    "EDGE_WEIGHT_FORMAT",
    "NODE_COORD_TYPE",
    "DISPLAY_DATA_TYPE",
];
/// LKH's `EXACT_2D` is `EUC_2D` on this scale, unless the file has its own.
const EXACT_SCALE: f64 = 1000.0;

/// These only describe the file, or name its layout.
const HARMLESS_KEYS: [&str; 8] = [
    "NAME",
    "TYPE",
    "COMMENT",
    "EDGE_DATA_FORMAT",
    "EDGE_WEIGHT_TYPE",
    "EDGE_WEIGHT_FORMAT",
    "NODE_COORD_TYPE",
    "DISPLAY_DATA_TYPE",
];
/// The only sections that can go unused and change no answer.
const HARMLESS_SECTIONS: [&str; 3] = ["NODE_COORD_SECTION", "DISPLAY_DATA_SECTION", "TOUR_SECTION"];

/// The keyword that a line starts with, in upper case, and the rest of the line.
pub(crate) fn keyword(line: &str) -> Option<(String, &str)> {
    let line = line.trim().trim_start_matches('"');
    line.starts_with(|letter: char| letter.is_ascii_alphabetic()).then_some(())?;
    let (word, rest) = line.split_at(
        line.find(|letter: char| !letter.is_ascii_alphanumeric() && letter != '_')
            .unwrap_or(line.len()),
    );
    let word = word.to_ascii_uppercase();
    let rest = rest.trim_start();
    let is_keyword = rest.starts_with([':', '='])
        || word == "EOF"
        || word.ends_with("_SECTION")
        || KEYS.contains(&word.as_str());
    is_keyword.then(|| {
        (
            word,
            rest.trim_start_matches([':', '='])
                .trim_matches(|letter: char| letter.is_whitespace() || ",;\"".contains(letter)),
        )
    })
}

pub(crate) fn is_tsplib(text: &str) -> bool {
    text.lines()
        .take(1000)
        .filter_map(keyword)
        .any(|(word, _)| word.ends_with("_SECTION") || word.starts_with("EDGE_WEIGHT_"))
}

/// The keywords of a file, each with its line and its value or data.
#[derive(Default)]
pub(crate) struct Document {
    entries: HashMap<String, (usize, String)>,
    /// The keywords whose values have been asked for.
    used: RefCell<Vec<String>>,
    /// The lines of text that belong to no keyword.
    strays: Vec<usize>,
    pub warnings: Vec<String>,
    decimal_comma: Option<bool>,
}

impl Document {
    pub fn parse(text: &str, decimal_comma: Option<bool>) -> Result<Self> {
        let mut document = Self { decimal_comma, ..Self::default() };
        let mut section = None::<String>;
        let mut lines = text.lines().zip(1..);
        for (content, line) in lines.by_ref() {
            let keyword = keyword(content);
            if let Some((_, data)) =
                section.as_ref().and_then(|name| document.entries.get_mut(name))
            {
                data.extend(["\n", if keyword.is_none() { content } else { "" }]);
            }
            match keyword {
                Some((word, _)) if word == "EOF" => break,
                Some((word, value)) => {
                    // TSPLIB's own alb4000 spells it so.
                    let word = if word == "FIXED_EDGES" && value.is_empty() {
                        "FIXED_EDGES_SECTION".to_owned()
                    } else {
                        word
                    };
                    let before = document.entries.insert(word.clone(), (line, value.to_owned()));
                    let may_repeat = word == "COMMENT"
                        || (!word.ends_with("_SECTION")
                            && before.as_ref().is_some_and(|before| before.1 == value));
                    ensure!(
                        before.is_none() || may_repeat,
                        Input,
                        "line {line}: {word} appears a second time"
                    );
                    // An unknown key without a value may be a section by another name.
                    let opens_section = word.ends_with("_SECTION")
                        || (value.is_empty() && !KEYS.contains(&word.as_str()));
                    section = opens_section.then_some(word).or(section);
                }
                None => {
                    let is_data = content.split_whitespace().count() > 1
                        && content.split_whitespace().all(|word| word.parse::<f64>().is_ok());
                    ensure!(
                        section.is_some() || !is_data,
                        Input,
                        "line {line}: numbers before any section"
                    );
                    if section.is_none()
                        && content.contains(char::is_alphanumeric)
                        && !content.trim_start().starts_with('#')
                    {
                        document.strays.push(line);
                    }
                }
            }
        }
        if let Some((_, line)) = lines.find(|(content, _)| {
            !content.trim().is_empty() && keyword(content).is_none_or(|(word, _)| word != "EOF")
        }) {
            document.strays.push(line);
            document
                .warnings
                .push(format!("line {line} and the rest come after EOF, and were ignored"));
        }
        Ok(document)
    }

    /// The first word of a value, in upper case, and its line.
    pub fn word(&self, key: &str) -> Option<(usize, String)> {
        let (line, value) = self.entries.get(key)?;
        self.mark_used(key);
        Some((*line, value.split_whitespace().next()?.to_uppercase()))
    }

    /// Whether it states more than one route,
    /// or is of a kind that has several unless it states one.
    pub fn is_for_fleet(&self) -> bool {
        let is_kind = |word: &str| {
            self.entries.get("TYPE").is_some_and(|entry| entry.1.to_uppercase().contains(word))
        };
        let count = self
            .entries
            .iter()
            .filter(|(key, _)| counts_routes(key))
            .map(|(_, (_, value))| value != "1")
            .max();
        // In these the last two columns of a pickup are amounts.
        is_kind("SPD") || is_kind("MPD") || count.unwrap_or(is_kind("VRP") || is_kind("PDPTW"))
    }

    pub fn has(&self, key: &str) -> bool {
        self.entries.contains_key(key)
    }

    pub fn name(&self) -> Option<&str> {
        self.entries.get("NAME").map(|entry| entry.1.as_str()).filter(|name| !name.is_empty())
    }

    pub fn is_used(&self, key: &str) -> bool {
        self.used.borrow().iter().any(|used| used == key)
    }

    pub fn mark_used(&self, key: &str) {
        self.used.borrow_mut().push(key.to_owned());
    }

    /// All that has not been asked for, in the order of the file.
    pub fn inventory(&self) -> Inventory {
        let is_used = |key: &String| HARMLESS_KEYS.contains(&key.as_str()) || self.is_used(key);
        let mut entries: Vec<_> = self.entries.iter().filter(|entry| !is_used(entry.0)).collect();
        entries.sort_by_key(|(_, (line, _))| line);
        let mut unused = Inventory::nothing_unused();
        for (key, (_, value)) in
            entries.into_iter().filter(|(key, (_, value))| !(value == "1" && counts_routes(key)))
        {
            let is_section = key.ends_with("_SECTION") || value.trim_end().contains('\n');
            let is_rule = if is_section {
                !HARMLESS_SECTIONS.contains(&key.as_str())
            } else {
                states_rule(key) || key == "DISTANCE"
            };
            unused.add(short(key), is_rule);
        }
        for line in &self.strays {
            unused.add(format!("line {line}"), false);
        }
        unused
    }

    pub fn section(&self, key: &str) -> Result<Option<Table>> {
        self.mark_used(key);
        self.peek(key)
    }

    /// A section that may turn out to be of no use.
    pub fn peek(&self, key: &str) -> Result<Option<Table>> {
        self.entries
            .get(key)
            .map(|(line, data)| Table::parse(data, *line, self.decimal_comma))
            .transpose()
    }

    pub fn fault(&self, key: &str, cause: impl std::fmt::Display) -> Error {
        bad_input!("line {}: {cause}", self.entries.get(key).map_or(1, |entry| entry.0))
    }

    /// LKH's factor on the weights, which comes before their rounding.
    pub fn scale(&self) -> Result<f64> {
        let Some((line, word)) = self.word("SCALE") else {
            let kind = self.word("EDGE_WEIGHT_TYPE");
            let is_exact = kind.is_some_and(|(_, kind)| kind.starts_with("EXACT"));
            return Ok(if is_exact { EXACT_SCALE } else { 1.0 });
        };
        let scale = word.parse().ok().filter(|scale| (1e-9..1e15).contains(scale));
        scale.ok_or_else(|| {
            bad_input!("line {line}: SCALE is {}, not a positive number", quoted(&word))
        })
    }

    pub fn dimension(&self) -> Result<Option<usize>> {
        let Some((line, word)) = self.word("DIMENSION") else { return Ok(None) };
        let cities = word.parse().ok().and_then(whole).filter(|&cities| cities > 0);
        let cities = cities.ok_or_else(|| {
            bad_input!("line {line}: DIMENSION is {}, not a positive whole number", quoted(&word))
        })?;
        ensure!(
            cities <= MAX_CITIES,
            TooLarge,
            "line {line}: DIMENSION {word} is past the limit of {MAX_CITIES} cities; correct \
             it, or split the instance"
        );
        Ok(Some(cities))
    }
}
