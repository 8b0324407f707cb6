//! The units of time and of length that people write.

use super::text::has_word;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Unit {
    pub name: &'static str,
    pub symbol: &'static str,
    /// In seconds, or in metres.
    pub size: f64,
    words: &'static [&'static str],
}

impl Unit {
    const fn new(size: f64, words: &'static [&'static str]) -> Self {
        Self { name: words[0], symbol: words[1], size, words }
    }
}

pub(crate) const SECONDS: Unit = Unit::new(1.0, &["seconds", "s", "second", "sec", "secs"]);
pub(crate) const MINUTES: Unit = Unit::new(60.0, &["minutes", "min", "minute", "mins"]);
pub(crate) const HOURS: Unit = Unit::new(3600.0, &["hours", "h", "hour", "hr", "hrs"]);
pub(crate) const METRES: Unit = Unit::new(1.0, &["metres", "m", "meters"]);
pub(crate) const KM: Unit = Unit::new(1000.0, &["km", "km", "kilometres", "kilometers"]);
pub(crate) const MILES: Unit = Unit::new(1609.344, &["miles", "mi"]);
const NAUTICAL_MILES: Unit = Unit::new(1852.0, &["nautical miles", "nmi"]);
const FEET: Unit = Unit::new(0.3048, &["feet", "ft"]);
const MILLIMETRES: Unit = Unit::new(0.001, &["mm", "mm"]);

const TIMES: [Unit; 3] = [SECONDS, MINUTES, HOURS];
const LENGTHS: [Unit; 6] = [METRES, KM, MILES, NAUTICAL_MILES, FEET, MILLIMETRES];

pub(crate) fn of_time(word: &str) -> Option<Unit> {
    TIMES.into_iter().find(|unit| unit.words.contains(&word))
}

pub(crate) fn of_length(word: &str) -> Option<Unit> {
    LENGTHS.into_iter().find(|unit| unit.words.contains(&word))
}

/// The unit of time that a word of a heading names.
pub(crate) fn in_heading(heading: &str) -> Option<Unit> {
    TIMES.into_iter().find(|unit| has_word(heading, unit.words))
}

/// The length and the time of km/h, mph or m/s.
pub(crate) fn of_speed(text: &str) -> Option<[Unit; 2]> {
    match text {
        "kph" | "kmh" | "kmph" => Some([KM, HOURS]),
        "mph" => Some([MILES, HOURS]),
        "kn" | "knots" => Some([NAUTICAL_MILES, HOURS]),
        _ => {
            let (length, time) = text.split_once('/')?;
            Some([of_length(length.trim())?, of_time(time.trim())?])
        }
    }
}

/// The number that a text begins with, and the rest.
pub(crate) fn split(text: &str) -> Option<(f64, &str)> {
    let text = text.trim();
    if let Ok(number) = text.parse() {
        return Some((number, ""));
    }
    let (number, unit) = text.split_at(text.find(char::is_alphabetic)?);
    Some((number.trim().parse().ok()?, unit))
}
