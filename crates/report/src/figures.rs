//! Numbers with few digits, for people. The exact figures always stand beside them.

use tourbound_check::wording::decimals;
use tourbound_model::exact::nearest;
use tourbound_model::{Instance, Objective};

/// A figure of up to this many digits is shown as it is.
/// Longer ones keep `ROUNDED_DIGITS`, or their whole part.
const EXACT_DIGITS: usize = 7;
const ROUNDED_DIGITS: i32 = 4;

/// Cities by name, or else by id, or else by number from 1.
pub(crate) fn captions(instance: &Instance, cities: &[usize]) -> Vec<String> {
    cities.iter().map(|&city| instance.labels().caption(city)).collect()
}

/// What a route visits if stops may be left out, and the figures besides its objective.
pub(crate) fn choice_figures(instance: &Instance, tour: &[usize]) -> Vec<(&'static str, String)> {
    let Ok(length) = instance.tour_length(tour) else { return Vec::new() };
    let choices = instance.problem().choices();
    let mut figures = Vec::from_iter(
        choices.map(|_| ("stops", format!("{} of {}", tour.len(), instance.cities()))),
    );
    if let Some((prize, choices)) = instance.prize(tour).zip(choices) {
        figures.push(("prize", format!("{prize} of {}", nearest(&choices.total))));
    }
    if instance.objective() != Objective::Length {
        let unit = instance.unit().map_or(String::new(), |unit| format!(" {unit}"));
        figures.push(("length", decimals::length(length) + &unit));
    }
    if let (Objective::Cost, Some(choices)) = (instance.objective(), choices) {
        figures
            .push(("penalties", nearest(&(&choices.total - choices.collected(tour))).to_string()));
    }
    figures
}

pub(crate) fn brief_time(instance: &Instance, time: f64) -> String {
    if instance.labels().clock.is_some() { instance.labels().show_time(time) } else { brief(time) }
}

/// When a route with windows has to leave, rounded down.
pub(crate) fn departure(instance: &Instance, tour: &[usize]) -> Option<String> {
    let time = instance.latest_departure(tour)?;
    let shown = match instance.labels().clock {
        Some(unit) => {
            instance.labels().show_time((time * unit / 60.0 + 1e-9).floor() * 60.0 / unit)
        }
        None => decimals::lower(time),
    };
    let end = if instance.path().is_some() { "done" } else { "back" };
    Some(match instance.objective() {
        Objective::Duration => format!("at {shown}"),
        _ => format!("at {shown} at the latest, to be {end} as early"),
    })
}

/// A time of day to the nearest minute, or else a brief number.
pub(crate) fn clock_to_minute(instance: &Instance, time: f64) -> String {
    match instance.labels().clock {
        Some(unit) if time.is_finite() && time >= 0.0 => {
            let minutes = (time * unit / 60.0).round() as u64;
            format!("{}:{:02}", minutes / 60, minutes % 60)
        }
        _ => few_digits(time),
    }
}

/// A wait or a service. `None` if it is too short to mention.
pub(crate) fn span(instance: &Instance, time: f64) -> Option<String> {
    match instance.labels().clock {
        Some(unit) => (time * unit >= 30.0).then(|| duration(time * unit)),
        None => (time > 0.0).then(|| few_digits(time)),
    }
}

fn duration(seconds: f64) -> String {
    match (seconds / 60.0).round() as u64 {
        _ if seconds < 59.5 => format!("{seconds:.0} s"),
        minutes @ ..60 => format!("{minutes} min"),
        minutes => format!("{} h {:02}", minutes / 60, minutes % 60),
    }
}

/// A leg or a total as a driver would say it.
pub(crate) fn weight_in_words(weight: f64, unit: Option<&str>) -> String {
    let by_road = |metres: f64| match metres {
        ..995.0 => format!("{:.0} m", (metres / 10.0).round() * 10.0),
        ..99_950.0 => format!("{:.1} km", metres / 1000.0),
        _ => format!("{} km", with_thousands(&format!("{:.0}", metres / 1000.0))),
    };
    match unit {
        _ if weight < 0.0 => few_digits(weight),
        Some("seconds") => duration(weight),
        Some("minutes") => duration(60.0 * weight),
        Some("metres") => by_road(weight),
        Some("km") => by_road(1000.0 * weight),
        Some(unit) => format!("{} {unit}", few_digits(weight)),
        None => few_digits(weight),
    }
}

/// To four significant digits, or to a whole number if that has more.
fn few_digits(value: f64) -> String {
    if value.abs() >= 1e3 {
        value.round().to_string()
    } else {
        format!("{value:.3e}").parse().unwrap_or(value).to_string()
    }
}

/// To six significant digits, or to a whole number if that has more.
fn brief(value: f64) -> String {
    if value.abs() >= 1e5 {
        value.round().to_string()
    } else {
        format!("{value:.5e}").parse().unwrap_or(value).to_string()
    }
}

/// An exact figure as people would say it: 22.03 for 22.02941386, and 12,193 for 12192.82839.
pub(crate) fn readable(exact: &str) -> String {
    let digits =
        exact.trim_start_matches(['-', '0', '.']).chars().filter(char::is_ascii_digit).count();
    let value: f64 = exact.parse().unwrap_or(f64::NAN);
    if exact.contains('e') {
        return if value.is_normal() { format!("{value:.3e}") } else { exact.to_owned() };
    }
    if digits <= EXACT_DIGITS || !exact.contains('.') {
        return with_thousands(exact);
    }
    let places = (ROUNDED_DIGITS - 1 - value.abs().log10().floor() as i32).max(0) as usize;
    with_thousands(&format!("{value:.places$}"))
}

/// From five digits on.
fn with_thousands(figure: &str) -> String {
    let first = usize::from(figure.starts_with('-'));
    let mut end = figure.find('.').unwrap_or(figure.len());
    let mut text = figure.to_owned();
    let is_long = end - first > 4;
    while is_long && end > first + 3 {
        end -= 3;
        text.insert(end, ',');
    }
    text
}

/// Rounded up: to a tenth of a percent, or to two digits if it is smaller than one.
pub(crate) fn percent_up(gap: f64) -> String {
    let places = (-1 - gap.log10().floor() as i32).max(1);
    let steps = (gap * 10f64.powi(places + 2)).ceil();
    format!("{:.*}", places as usize, steps / 10f64.powi(places))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_figure_keeps_a_few_digits_and_an_integer_keeps_all() {
        for (exact, shown) in [
            ("12192.82839", "12,193"),
            ("22.02941386", "22.03"),
            ("-0.001234567891", "-0.001235"),
            ("3733.975", "3733.975"),
            ("3647", "3647"),
            ("0", "0"),
            ("-637117113", "-637,117,113"),
            ("99999999999999991611392", "99,999,999,999,999,991,611,392"),
            ("1.000000001e100", "1.000e100"),
            ("1e-380", "1e-380"),
        ] {
            assert_eq!(readable(exact), shown);
        }
    }

    #[test]
    fn a_gap_is_never_understated() {
        for (gap, shown) in
            [(0.17220, "17.3"), (0.01701, "1.8"), (0.00121, "0.13"), (1.01e-8, "0.0000011")]
        {
            assert_eq!(percent_up(gap), shown);
        }
    }
}
