//! The names of options in messages.
//!
//! A message names an option as the library does, in backquotes: `` `time_limit` `` or `` `format = edges` ``. The
//! command and the Python package respell it as their own users would type it.

/// Who reads a message.
#[derive(Clone, Copy, PartialEq)]
pub enum Interface {
    Command,
    Python,
}

/// The options that the library, the command and Python all call the same, but for hyphens.
const COMMON: [&str; 19] = [
    "before",
    "columns",
    "gap",
    "ignore_rules",
    "method",
    "metric",
    "missing",
    "resume",
    "revisit",
    "sheet",
    "skip_incomplete",
    "speed",
    "stops",
    "time_limit",
    "tolerance",
    "tree_cut",
    "visit",
    "weight",
    "windows",
];

/// The others: in the library, on the command line, and in Python.
const OTHERS: [[&str; 3]; 5] = [
    ["decimal_comma = false", "--decimal point", "decimal_comma=False"],
    ["decimal_comma = true", "--decimal comma", "decimal_comma=True"],
    ["format", "--format", "format"],
    ["read_tour", "--tour", "tour"],
    ["with_max_work", "--max-work", "max_work"],
];

impl Interface {
    /// The message, with each option as this interface has it.
    pub fn respell(self, message: &str) -> String {
        let (mut respelt, mut rest) = (String::new(), message);
        while let Some((before, after)) = rest.split_once('`') {
            respelt += before;
            match after.split_once('`').and_then(|(quoted, after)| Some((self.option(quoted)?, after))) {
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
            if text.parse::<f64>().is_ok_and(f64::is_finite) { text.to_owned() } else { format!("{text:?}") }
        };
        Some(match self {
            Self::Command => format!("{name} {value}"),
            Self::Python if key == "columns" || key == "windows" => {
                format!("{name}=[{}]", value.split(',').map(literal).collect::<Vec<_>>().join(", "))
            }
            Self::Python => format!("{name}={}", literal(value)),
        })
    }

    fn name(self, key: &str) -> Option<String> {
        if COMMON.contains(&key) {
            return Some(if self == Self::Command { format!("--{}", key.replace('_', "-")) } else { key.to_owned() });
        }
        let [_, flag, argument] = *OTHERS.iter().find(|names| names[0] == key)?;
        Some(if self == Self::Command { flag } else { argument }.to_owned())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn options_are_respelt_and_other_backquotes_are_left() {
        let message = "column `a has `b`; add `columns = 2,km`, `decimal_comma = true` or `time_limit`";
        assert_eq!(
            Interface::Command.respell(message),
            "column `a has `b`; add --columns 2,km, --decimal comma or --time-limit"
        );
        assert_eq!(
            Interface::Python.respell(message),
            "column `a has `b`; add columns=[2, \"km\"], decimal_comma=True or time_limit"
        );
    }
}
