//! Time windows from a table:
//! which columns have them, and what their times mean beside the weights.

use tourbound_model::numbers::{at_least, at_most, value};
use tourbound_model::{Result, Window, bad_input, ensure};

use crate::options::ReadOptions;
use crate::read::decode::text::has_word;
use crate::read::input::Input;
use crate::read::table::layout::Body;
use crate::read::table::window_columns::{Time, WindowColumns, time};

/// The words in the headings of an opening time, of a closing time and of a service time.
const HEADINGS: [&[&str]; 3] = [
    &[
        "open",
        "opens",
        "opening",
        "earliest",
        "early",
        "ready",
        "readytime",
        "release",
        "start",
        "from",
        "after",
    ],
    &[
        "close", "closes", "closing", "latest", "late", "due", "duedate", "deadline", "end",
        "until", "before",
    ],
    &["service", "servicetime", "dwell"],
];
const TIME_UNITS: [(&str, f64); 3] = [("seconds", 1.0), ("minutes", 60.0), ("hours", 3600.0)];

/// The columns that the user names.
pub(crate) fn columns(body: &Body, options: &ReadOptions) -> Result<Vec<usize>> {
    ensure!(
        matches!(options.windows.len(), 0 | 2 | 3),
        Input,
        "`windows` takes the columns of the opening time, the closing time and perhaps the \
         service time"
    );
    options.windows.iter().map(|name| body.column_for("windows", name)).collect()
}

/// If columns that nothing uses look like windows: a warning with the flag that would use them.
pub(crate) fn advice(body: &Body, used: &[usize], options: &ReadOptions) -> Option<String> {
    let spare = |words: &[&str]| {
        let holds_times = |column: usize| body.rows.iter().all(|&row| time(row, column).is_ok());
        (0..body.header.len()).find(|&column| {
            !used.contains(&column) && has_word(&body.header[column], words) && holds_times(column)
        })
    };
    let [open, close, service] = HEADINGS.map(spare);
    (open != close && options.windows.is_empty() && !options.ignore_rules).then_some(())?;
    let columns: Vec<usize> = [open?, close?].into_iter().chain(service).collect();
    let word = |&column: &usize| match &body.header[column] {
        heading if heading.chars().all(|letter| letter.is_alphanumeric() || letter == '_') => {
            heading.clone()
        }
        _ => body.number_of(column).to_string(),
    };
    let flag = columns.iter().map(word).collect::<Vec<_>>().join(",");
    Some(format!(
        "the columns {} look like time windows; `windows = {flag}` makes the route keep them",
        body.describe(columns)
    ))
}

/// Gives the instance the windows of its table or of a list, and says what times mean.
pub(crate) fn attach(mut input: Input, options: &ReadOptions) -> Result<Input> {
    if let Some(columns) = input.windows.take() {
        input = with_columns(input, &columns, options)?;
    } else if !options.windows.is_empty() {
        return Err(bad_input!(
            "`windows` names columns of a table with a row for each city; give such a table \
             with `stops`"
        ));
    } else {
        if let Some(rows) = &options.listed.windows {
            let windows = of_rows(rows, &input);
            input.instance = input.instance.with_windows(windows, options.speed)?;
        }
        if input.instance.windows().is_some() && !input.reading.contains(", windows in columns") {
            input.note("time windows");
        }
    }
    let timing = input.instance.constraints().timing.as_deref();
    let Some(speed) =
        timing.filter(|timing| timing.travel_times.is_none()).map(|timing| timing.speed)
    else {
        ensure!(
            options.speed.is_none(),
            Input,
            "`speed` goes with windows whose travel times follow from the weights"
        );
        return Ok(input);
    };
    if speed != 1.0 {
        input.note(&format!("speed {speed}"));
    } else if let Some(unit) = input.instance.unit()
        && seconds_in(unit).is_none()
        && options.speed.is_none()
    {
        let warning = format!(
            "the weights are in {unit}, and each was taken to last one unit of time; see `speed`"
        );
        if !input.warnings.contains(&warning) {
            input.warnings.push(warning);
        }
    }
    Ok(input)
}

/// The rows are for all cities of the network, or for those to visit in the order of their list.
fn of_rows(rows: &[[Option<f64>; 3]], input: &Input) -> Vec<Window> {
    let window = |[open, close, service]: [Option<f64>; 3]| {
        Window::new(open.unwrap_or(0.0), close.unwrap_or(f64::INFINITY))
            .with_service(service.unwrap_or(0.0))
    };
    let instance = &input.instance;
    let mut order: Vec<usize> = (0..rows.len()).collect();
    if rows.len() == instance.network().cities() {
        order = (0..instance.cities()).map(|city| instance.in_network(city)).collect();
    } else if rows.len() == input.visit_order.len() {
        order.sort_by_key(|&row| input.visit_order[row]);
    }
    order.into_iter().map(|row| window(rows[row])).collect()
}

fn seconds_in(unit: &str) -> Option<f64> {
    TIME_UNITS.iter().find(|known| known.0 == unit).map(|known| known.1)
}

fn with_columns(mut input: Input, columns: &WindowColumns, options: &ReadOptions) -> Result<Input> {
    // Times of day count in the unit of the weights if that is a time, in hours beside km or miles,
    // and else in minutes.
    let unit = match input.instance.unit() {
        Some(unit) if seconds_in(unit).is_some() => unit.to_owned(),
        Some("km" | "kilometers" | "miles") => "hours".to_owned(),
        _ => "minutes".to_owned(),
    };
    let has_clock = columns.has_clock()?;
    let seconds = seconds_in(&unit).unwrap_or(1.0);
    let is_unit_known = has_clock || input.instance.unit() == Some(&unit);
    let by_default = if has_clock && unit == "hours" { "minutes" } else { &unit };
    let service_unit = columns
        .service_unit
        .filter(|&unit| is_unit_known && seconds_in(unit).is_some())
        .unwrap_or(by_default);
    let has_clock_service = columns.rows.iter().any(|times| matches!(times[2], Time::Clock(_)));
    ensure!(
        is_unit_known || !has_clock_service,
        Input,
        "the service times are written as h:mm, and the windows are not"
    );
    let units = Units { window: seconds, service: seconds_in(service_unit).unwrap_or(seconds) };
    let windows = columns.rows.iter().map(|&times| units.window(times)).collect();
    let rounded = columns.rows.iter().map(|&times| units.rounded_window(times)).collect();
    input.instance = input.instance.with_windows(windows, options.speed)?;
    input.instance = input.instance.with_rounded_times(rounded, options.speed.unwrap_or(1.0))?;
    input.reading += &format!(", windows in columns {}", columns.described);
    if has_clock {
        input.instance = input.instance.with_labels(|labels| labels.clock = Some(seconds));
        input.reading += &format!(", times of day in {unit}");
    }
    if is_unit_known && columns.rows.iter().any(|times| matches!(times[2], Time::Number(_))) {
        input.reading += &format!(", service in {service_unit}");
    }
    Ok(input)
}

/// The seconds in the unit of the windows, and in that of a service time that is a plain number.
#[derive(Clone, Copy)]
struct Units {
    window: f64,
    service: f64,
}

impl Units {
    /// Where no number stands for a time in the new unit, the window grows by the last digit.
    fn window(self, [open, close, service]: [Time; 3]) -> Window {
        let exact = |time: Time, own_seconds: f64| match time {
            Time::Blank => None,
            Time::Number(number) => Some(value(number) * value(own_seconds) / value(self.window)),
            Time::Clock(seconds) => Some(value(seconds) / value(self.window)),
        };
        let open = exact(open, self.window).map_or(0.0, |time| at_most(&time));
        let close = exact(close, self.window).map_or(f64::INFINITY, |time| at_least(&time));
        let service = exact(service, self.service).map_or(0.0, |time| at_most(&time));
        Window::new(open, close).with_service(service)
    }

    /// The same in floating point, for the hashes of earlier certificates.
    fn rounded_window(self, [open, close, service]: [Time; 3]) -> Window {
        let rounded = |time: Time, own_seconds: f64, blank: f64| match time {
            Time::Blank => blank,
            Time::Number(number) if own_seconds == self.window => number,
            Time::Number(number) => number * own_seconds / self.window,
            Time::Clock(seconds) => seconds / self.window,
        };
        let window = Window::new(
            rounded(open, self.window, 0.0),
            rounded(close, self.window, f64::INFINITY),
        );
        window.with_service(rounded(service, self.service, 0.0))
    }
}
