//! The names of options in messages.
//!
//! A message names an option as the library does, in backquotes: `` `time_limit` `` or `` `format =
//! edges` ``. The command and the Python package respell it as their own users would type it.

use serde_json::{Map, Value};

use crate::options::ReadOptions;

/// Who reads a message.
#[derive(Clone, Copy, PartialEq)]
pub enum Interface {
    Command,
    Python,
}

/// The options that messages name, besides the fields of `ReadOptions`.
const OTHER_OPTIONS: [&str; 12] = [
    "costs",
    "forbid",
    "gap",
    "maximise",
    "method",
    "pin",
    "resume",
    "solution",
    "time_limit",
    "tolerance",
    "tree_cut",
    "weight",
];

/// Those with names of their own: in the library, on the command line, and in Python.
const RENAMED: [[&str; 3]; 5] = [
    ["path = true", "--path", "path=True"],
    ["decimal_comma = false", "--decimal point", "decimal_comma=False"],
    ["decimal_comma = true", "--decimal comma", "decimal_comma=True"],
    ["read_tour", "--tour", "tour"],
    ["with_max_work", "--max-work", "max_work"],
];

impl Interface {
    /// The message, with each option as this interface has it.
    pub fn respell(self, message: impl std::fmt::Display) -> String {
        let message = message.to_string();
        let mut respelt = String::new();
        let mut rest = message.as_str();
        while let Some((before, after)) = rest.split_once('`') {
            respelt += before;
            match after
                .split_once('`')
                .and_then(|(quoted, after)| Some((self.option(quoted)?, after)))
            {
                Some((option, after)) => {
                    respelt += &option;
                    rest = after;
                }
                None => {
                    respelt.push('`');
                    rest = after;
                }
            }
        }
        respelt + rest
    }

    fn option(self, quoted: &str) -> Option<String> {
        if let Some(name) = self.name(quoted) {
            return Some(name);
        }
        let (key, value) = quoted.split_once(" = ")?;
        let name = self.name(key)?;
        let literal = |text: &str| {
            if text.parse::<f64>().is_ok_and(f64::is_finite) {
                text.to_owned()
            } else {
                format!("{text:?}")
            }
        };
        Some(match self {
            Self::Command if value.chars().all(is_plain) => format!("{name} {value}"),
            Self::Command => format!("{name} '{}'", value.replace('\'', r"'\''")),
            Self::Python if key == "columns" || key == "windows" => {
                format!("{name}=[{}]", value.split(',').map(literal).collect::<Vec<_>>().join(", "))
            }
            Self::Python => format!("{name}={}", literal(value)),
        })
    }

    fn name(self, key: &str) -> Option<String> {
        if OTHER_OPTIONS.contains(&key) || fields(&ReadOptions::default()).contains_key(key) {
            return Some(if self == Self::Command {
                format!("--{}", key.replace('_', "-"))
            } else {
                key.to_owned()
            });
        }
        let [_, flag, argument] = *RENAMED.iter().find(|names| names[0] == key)?;
        Some(if self == Self::Command { flag } else { argument }.to_owned())
    }
}

/// The options that a message names, in its order.
pub fn named_options(message: &str) -> Vec<String> {
    let quoted = message.split('`').skip(1).step_by(2);
    let keys = quoted.map(|text| text.split_once(" = ").map_or(text, |parts| parts.0));
    keys.filter(|key| Interface::Command.name(key).is_some()).map(str::to_owned).collect()
}

/// For a shell, after a space.
pub fn quoted(word: &str) -> String {
    if !word.is_empty() && word.chars().all(is_plain) {
        format!(" {word}")
    } else {
        format!(" '{}'", word.replace('\'', r"'\''"))
    }
}

/// Whether a shell takes it without quotes.
fn is_plain(letter: char) -> bool {
    letter.is_alphanumeric() || ",.-+_/:=%".contains(letter)
}

/// Each option of the readers by its name, with its value.
fn fields(options: &ReadOptions) -> Map<String, Value> {
    match serde_json::to_value(options) {
        Ok(Value::Object(mut fields)) => {
            fields.shift_remove("listed");
            fields
        }
        // A file's name is no text.
        _ => fields(&ReadOptions { stops: None, before: None, ..options.clone() }),
    }
}

/// The words of a command line that give these options.
pub fn flags(options: &ReadOptions) -> Vec<String> {
    let mut words = Vec::new();
    for (key, value) in fields(options) {
        if let Some(renamed) = RENAMED.iter().find(|names| names[0] == format!("{key} = {value}")) {
            words.extend(renamed[1].split(' ').map(str::to_owned));
            continue;
        }
        let flag = format!("--{}", key.trim_end_matches("_with_unit").replace('_', "-"));
        match value {
            Value::Bool(true) => words.push(flag),
            Value::String(text) => words.extend([flag, text]),
            Value::Number(number) => {
                words.extend([flag, number.as_f64().unwrap_or_default().to_string()])
            }
            Value::Array(list) if !list.is_empty() => {
                let list: Vec<&str> = list.iter().filter_map(Value::as_str).collect();
                words.extend([flag, list.join(",")]);
            }
            _ => {}
        }
    }
    words
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn options_are_respelt_and_other_backquotes_are_left() {
        let message =
            "column `a has `b`; add `columns = 2,km`, `decimal_comma = true` or `time_limit`";
        assert_eq!(
            Interface::Command.respell(message),
            "column `a has `b`; add --columns 2,km, --decimal comma or --time-limit"
        );
        assert_eq!(
            Interface::Python.respell(message),
            "column `a has `b`; add columns=[2, \"km\"], decimal_comma=True or time_limit"
        );
    }

    #[test]
    fn options_become_the_flags_that_gave_them() {
        let options = ReadOptions {
            columns: vec!["a".to_owned(), "b".to_owned()],
            decimal_comma: Some(false),
            skip_incomplete: true,
            speed: Some(40.0),
            ..ReadOptions::default()
        };
        assert_eq!(
            flags(&options).join(" "),
            "--columns a,b --decimal point --skip-incomplete --speed 40"
        );
    }
}
