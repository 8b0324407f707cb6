//! Whenever a test meets a refusal, each piece of advice in it is followed, and has to work.

use std::path::Path;

use tourbound::{Input, ReadOptions, Result};

/// The ways out that a message lists. Each is some options, with their values if they have one.
pub fn ways_out(message: &str) -> Vec<Vec<(String, String)>> {
    let Some((_, advice)) = message.split_once("; add ") else { return Vec::new() };
    let setting = |text: &str| {
        let text = text.trim_matches('`').replacen(" = ", " ", 1);
        let (name, value) = text.split_once(' ').unwrap_or((&text, ""));
        (name.to_owned(), value.trim_matches('\'').to_owned())
    };
    // The line on a reading starts with a number.
    let is_reading = |rest: &str| rest.starts_with(|letter: char| letter.is_ascii_digit());
    let options = |way: &str| {
        let end = way.match_indices(" (").find(|&(at, _)| is_reading(&way[at + 2..]))?.0;
        Some(way[..end].split(" with ").map(setting).collect())
    };
    advice.split("), or ").filter_map(options).collect()
}

/// As `tourbound::read`.
pub fn read_advised(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Input> {
    let result = tourbound::read(&path, options);
    let message = result.as_ref().err().map(ToString::to_string).unwrap_or_default();
    for way in ways_out(&message) {
        let mut options = options.clone();
        for (name, value) in way {
            match name.as_str() {
                "format" => options.format = Some(value.parse().unwrap()),
                "metric" => options.metric = Some(value.parse().unwrap()),
                "columns" => options.columns = value.split(',').map(str::to_owned).collect(),
                "decimal_comma" => options.decimal_comma = Some(value == "true"),
                "missing" => options.missing = Some(value),
                "skip_incomplete" => options.skip_incomplete = true,
                "ignore_rules" => options.ignore_rules = true,
                _ => panic!("no such option in {message}"),
            }
        }
        let followed = tourbound::read_all(&path, &options).and_then(|mut all| all.remove(0));
        assert!(followed.is_ok(), "{message} leads to {followed:?}");
    }
    result
}

/// The words of a command line, with these flags in place of any of the same names.
pub fn with_flags(line: &str, flags: &[(String, String)]) -> Vec<String> {
    let mut words: Vec<String> = line.split(' ').map(str::to_owned).collect();
    for (flag, value) in flags {
        if let Some(at) = words.iter().position(|word| word == flag) {
            words.drain(at..=at + usize::from(!value.is_empty()));
        }
        words.push(if value.is_empty() { flag.clone() } else { format!("{flag}={value}") });
    }
    words
}
