//! The route as a table for a driver: each stop with its notes, a link to drive there, and the times.

use tourbound_formats::write::routes::left_out;
use tourbound_formats::write::text::escape;
use tourbound_model::{Call, Instance, NoteColumn};
use tourbound_solver::Outcome;

use crate::figures::{choice_figures, clock_to_minute, departure, span, weight_in_words};

const MAX_ROWS: usize = 2000;
/// Opens the phone's map application, or else the page of the same maker.
const NAVIGATION: &str = "https://www.google.com/maps/dir/?api=1&amp;destination=";

/// Empty without a route.
pub(super) fn itinerary(instance: &Instance, tour: &[usize]) -> String {
    let Ok(calls) = instance.schedule(tour) else { return String::new() };
    let mut headings = vec!["Stop", "Leg", "Total"];
    if instance.windows().is_some() {
        headings.extend(["Arrival", "Window"]);
    }
    let stops = Stops::of(instance);
    let mut rows = String::new();
    for (at, call) in calls.iter().take(MAX_ROWS).enumerate() {
        let number = if at == tour.len() { "Back".to_owned() } else { (at + 1).to_string() };
        rows += &row("td", stops.cells(at, &number, call));
    }
    let rest = if calls.len() > MAX_ROWS {
        "<p>For the rest, use <code>--write-tour</code>.</p>"
    } else {
        ""
    };
    let leave =
        departure(instance, tour).map_or(String::new(), |when| format!("<p>Leave {when}.</p>"));
    format!("<h2>The stops in order</h2>\n{leave}{}{rest}", table(headings, &rows))
}

/// Where stops may be left out: what the route collects, and the stops that it does without.
pub(super) fn choice(instance: &Instance, tour: &[usize]) -> String {
    let figures = choice_figures(instance, tour).into_iter();
    let figures =
        Vec::from_iter(figures.map(|(label, text)| format!("{label}: {}", escape(&text))));
    if figures.is_empty() || instance.selection().is_none() {
        return String::new();
    }
    let stops = Stops::of(instance);
    let mut rows = String::new();
    for city in left_out(instance, tour).into_iter().take(MAX_ROWS) {
        rows += &row("td", [stops.description("–", city)]);
    }
    let list = if rows.is_empty() { rows } else { table(vec!["Left out"], &rows) };
    format!("<h2>What was chosen</h2>\n<p>{}</p>{list}", figures.join(" · "))
}

/// Where there is no route: the stops that are the cause.
pub(super) fn clash(instance: &Instance, outcome: &Outcome) -> String {
    let stops = Stops::of(instance);
    let mut rows = String::new();
    for &city in outcome.clash.iter().filter(|&&city| city < instance.cities()) {
        rows += &row("td", [stops.description("!", city), stops.window(city)]);
    }
    if rows.is_empty() {
        return rows;
    }
    let advice = "No route can serve all of these. Widen a window, or leave one of them out.";
    format!(
        "<h2>The stops that clash</h2>\n<p>{advice}</p>{}",
        table(vec!["Stop", "Window"], &rows)
    )
}

fn table(headings: Vec<&str>, rows: &str) -> String {
    let head = row("th", headings.into_iter().map(str::to_owned));
    format!(r#"<table class="stops"><thead>{head}</thead><tbody>{rows}</tbody></table>"#)
}

fn row(tag: &str, cells: impl IntoIterator<Item = String>) -> String {
    let cells: String = cells.into_iter().map(|cell| format!("<{tag}>{cell}</{tag}>")).collect();
    format!("<tr>{cells}</tr>\n")
}

struct Stops<'a> {
    instance: &'a Instance,
    degrees: Option<Vec<[f64; 2]>>,
}

impl<'a> Stops<'a> {
    fn of(instance: &'a Instance) -> Self {
        // Places on the sky are in degrees too, and nobody drives there.
        let is_sky = instance.unit() == Some("degrees");
        let degrees = if is_sky { None } else { instance.degrees() };
        Self { instance, degrees }
    }

    fn cells(
        &self,
        at: usize,
        number: &str,
        &Call { city, leg, total, arrival, wait, .. }: &Call,
    ) -> Vec<String> {
        let instance = self.instance;

        let weight = |weight: f64| match at {
            0 => String::new(),
            _ => escape(&weight_in_words(weight, instance.unit())),
        };
        let mut cells = vec![self.description(number, city), weight(leg), weight(total)];
        if let Some((arrival, wait)) = arrival.zip(wait) {
            let mut times = format!("<b>{}</b>", clock_to_minute(instance, arrival));
            if let Some(wait) = span(instance, wait) {
                times += &format!("<small>wait {wait}</small>");
            }
            cells.extend([times, self.window(city)]);
        }
        cells
    }

    /// Its number, its name, the user's other columns and the link.
    fn description(&self, number: &str, city: usize) -> String {
        let labels = self.instance.labels();
        let name = escape(&labels.caption(city));
        let mut html = format!(r#"<span class="number">{number}</span> <b>{name}</b>"#);
        for column in labels.notes.iter().filter(|column| !column.is_timing) {
            html += &note(column, city);
        }
        if let Some([latitude, longitude]) = self.degrees.as_ref().map(|all| all[city]) {
            let longitude = (longitude + 180.0).rem_euclid(360.0) - 180.0;
            html += &format!(
                r#"<a class="go" href="{NAVIGATION}{latitude:.6},{longitude:.6}" target="_blank" rel="noopener" aria-label="Navigate to {name}">Navigate</a>"#
            );
        }
        html
    }

    fn window(&self, city: usize) -> String {
        let Some(window) = self.instance.windows().map(|windows| windows[city]) else {
            return String::new();
        };
        let show = |times: [f64; 2]| {
            let [open, close] = times.map(|time| clock_to_minute(self.instance, time));
            match (times[0] != 0.0, times[1].is_finite()) {
                (_, true) => format!("{open}–<wbr>{close}"),
                (true, false) => format!("from {open}"),
                (false, false) => String::new(),
            }
        };
        let mut html =
            Vec::from_iter(self.instance.hours(city).into_iter().flatten().map(show)).join(", ");
        if let Some(service) = span(self.instance, window.service) {
            html += &format!("<small>stay {service}</small>");
        }
        html
    }
}

/// A telephone number can be dialled.
fn note(column: &NoteColumn, city: usize) -> String {
    let cell = &column.cells[city];
    if cell.is_empty() {
        return String::new();
    }
    let heading = column.heading.to_lowercase();
    let is_phone = ["phone", "tel", "mobil"].iter().any(|word| heading.contains(word))
        && cell.chars().all(|letter| letter.is_ascii_digit() || " +-/.()".contains(letter));
    let mut content = escape(cell);
    if is_phone {
        let dialled: String =
            cell.chars().filter(|&letter| letter.is_ascii_digit() || letter == '+').collect();
        content = format!(r#"<a href="tel:{dialled}">{content}</a>"#);
    }
    format!("<small>{}: {content}</small>", escape(&column.heading))
}
