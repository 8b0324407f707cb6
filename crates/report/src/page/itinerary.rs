//! The route as a table for a driver: each leg, the running total and the times.

use tourbound_formats::write::text::escape;

use tourbound_model::{Call, Instance};

use crate::figures::{brief, brief_time};

const MAX_ROWS: usize = 2000;
/// A longer table is folded away.
const MAX_OPEN_ROWS: usize = 60;

/// Empty without a route.
pub(super) fn itinerary(instance: &Instance, tour: &[usize]) -> String {
    let Ok(calls) = instance.schedule(tour) else { return String::new() };
    let unit = instance.unit().map_or(String::new(), |unit| format!(" ({})", escape(unit)));
    let mut headings = vec!["Stop".to_owned(), format!("Leg{unit}"), "Total".to_owned()];
    if instance.windows().is_some() {
        headings.extend(["Arrival", "Wait", "Window"].map(str::to_owned));
    }
    let cells = |tag: &str, cells: Vec<String>| {
        cells.iter().map(|cell| format!("<{tag}>{cell}</{tag}>")).collect::<String>()
    };
    let row =
        |(at, call): (usize, &Call)| format!("<tr>{}</tr>", cells("td", row(instance, at, call)));
    let rows: String = calls.iter().take(MAX_ROWS).enumerate().map(row).collect();
    let rest = if calls.len() > MAX_ROWS {
        "<p>For the rest, use <code>--write-tour</code>.</p>"
    } else {
        ""
    };
    format!(
        r#"<details{}><summary>The stops in order</summary><div class="wide"><table class="stops"><tr>{}</tr>{rows}</table></div>{rest}</details>"#,
        if calls.len() <= MAX_OPEN_ROWS { " open" } else { "" },
        cells("th", headings),
    )
}

fn row(
    instance: &Instance,
    at: usize,
    &Call { city, leg, total, arrival, wait, .. }: &Call,
) -> Vec<String> {
    let role = match at {
        0 => "Start".to_owned(),
        _ if at == instance.cities() => "Back".to_owned(),
        _ => (at + 1).to_string(),
    };
    let stop = format!(
        r#"<span class="quiet">{role}</span> {}"#,
        escape(&instance.labels().caption(city))
    );
    let mut cells = vec![stop, if at == 0 { String::new() } else { brief(leg) }, brief(total)];
    if let Some((window, (arrival, wait))) =
        instance.windows().map(|windows| windows[city]).zip(arrival.zip(wait))
    {
        let time =
            |time: f64| if time.is_finite() { brief_time(instance, time) } else { String::new() };
        let wait = if wait > 0.0 { time(wait) } else { String::new() };
        cells.extend([
            time(arrival),
            wait,
            format!("{}–{}", time(window.open), time(window.close)),
        ]);
    }
    cells
}
