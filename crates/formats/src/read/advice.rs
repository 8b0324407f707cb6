//! Advice is tried before it is given.
//!
//! A reader that refuses names the options that it has in mind. The file is read with each of
//! those, and the message lists the readings that succeed.

use std::collections::VecDeque;

use serde_json::Value;
use tourbound_model::{Error, Result, Settings};

use super::input::Input;
use crate::options::ReadOptions;

/// A larger file is not read again.
pub(super) const MOST_BYTES: usize = 32 << 20;
const MOST_TRIALS: usize = 24;
const MOST_LISTED: usize = 6;

/// The refusal, with each way out that `read` has taken.
pub(super) fn tried(
    refusal: Error,
    options: &ReadOptions,
    read: impl Fn(&ReadOptions) -> Result<Input>,
) -> Error {
    let Error::Unclear { cause, readings } = refusal else { return refusal };
    let mut waiting = VecDeque::from(readings);
    let mut ways = Vec::new();
    for _ in 0..MOST_TRIALS {
        let Some(settings) = waiting.pop_front() else { break };
        let Some(options) = with_settings(options, &settings) else { continue };
        match read(&options) {
            // Nobody has a tour of one city in mind.
            Ok(input) if input.instance.cities() == 1 => {}
            Ok(input) => ways.push(format!("{} ({})", spelt(&settings), summary(&input.reading))),
            // One option may lead to the need for another.
            Err(Error::Unclear { readings, .. }) => {
                let is_set = |name: &str| settings.iter().any(|setting| setting.0 == name);
                for more in readings.into_iter().rev() {
                    if !more.iter().any(|setting| is_set(setting.0)) {
                        waiting.push_front([settings.clone(), more].concat());
                    }
                }
            }
            Err(_) => {}
        }
        if ways.len() == MOST_LISTED {
            break;
        }
    }
    if ways.is_empty() {
        return Error::Input(cause);
    }
    Error::Input(format!("{cause}; add {}", ways.join(", or ")))
}

/// The refusal, where reading again would take too long.
pub(super) fn untried(refusal: Error) -> Error {
    let Error::Unclear { cause, readings } = refusal else { return refusal };
    let ways: Vec<String> = readings.iter().take(MOST_LISTED).map(spelt).collect();
    Error::Input(format!("{cause}; {} may help, and was not tried", ways.join(" or ")))
}

/// The refusal of a file that takes no options.
pub(super) fn withheld(refusal: Error) -> Error {
    match refusal {
        Error::Unclear { cause, .. } => Error::Input(cause),
        other => other,
    }
}

fn with_settings(options: &ReadOptions, settings: &Settings) -> Option<ReadOptions> {
    let mut fields = serde_json::to_value(options).ok()?;
    for (name, text) in settings {
        fields[name] = match (&fields[name], text.as_str()) {
            (Value::Bool(_), _) => true.into(),
            (Value::Array(_), _) => text.split(',').collect(),
            _ if *name == "decimal_comma" => (text == "true").into(),
            _ => text.as_str().into(),
        };
    }
    let mut trial =
        ReadOptions { watch: options.watch.clone(), ..serde_json::from_value(fields).ok()? };
    // A guess at the coordinates is sent to no server.
    if trial.osrm.take().is_some() {
        trial.osrm_distances = false;
        trial.windows.clear();
    }
    Some(trial)
}

fn spelt(settings: &Settings) -> String {
    let spell = |(name, value): &(&str, String)| {
        if value.is_empty() { format!("`{name}`") } else { format!("`{name} = {value}`") }
    };
    settings.iter().map(spell).collect::<Vec<_>>().join(" with ")
}

/// The line on a reading, without its own advice and its list of what was ignored.
fn summary(reading: &str) -> &str {
    let ends = [" (`", ", ignored: "].into_iter().filter_map(|aside| reading.find(aside));
    &reading[..ends.min().unwrap_or(reading.len())]
}
