//! Time windows from a table:
//! which columns have them, and what their times mean beside the weights.

use tourbound_model::numbers::{at_least, at_most, value};
use tourbound_model::{Result, Window, bad_input, ensure};

use crate::options::ReadOptions;
use crate::read::decode::text::has_word;
use crate::read::decode::units::{self, HOURS, KM, MINUTES, SECONDS, Unit};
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
/// Plain numbers up to this may be hours of a day, or of the night after it.
const LAST_HOUR: f64 = 36.0;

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
    let flag = columns.iter().map(|&column| body.word_for(column)).collect::<Vec<_>>().join(",");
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
    Ok(input)
}

fn of_rows(rows: &[[Option<f64>; 3]], input: &Input) -> Vec<Window> {
    let window = |[open, close, service]: [Option<f64>; 3]| {
        Window::new(open.unwrap_or(0.0), close.unwrap_or(f64::INFINITY))
            .with_service(service.unwrap_or(0.0))
    };
    input.rows_of_list(rows.len()).into_iter().map(|row| window(rows[row])).collect()
}

fn with_columns(mut input: Input, columns: &WindowColumns, options: &ReadOptions) -> Result<Input> {
    let has_clock = columns.has_clock()?;
    let of_weights = match input.road_table {
        Some(_) => Some(SECONDS),
        None => input.instance.unit().and_then(units::of_time),
    };
    let length = input.instance.unit().and_then(units::of_length);
    let is_far = length.is_some_and(|length| length.size >= KM.size);
    // Beside a service in minutes, windows from 8 to 18 are hours of the day.
    let fits_day = columns.service_unit.is_some_and(|unit| unit != HOURS)
        && columns.numbers().all(|time| time <= LAST_HOUR)
        && columns.numbers().any(|time| time > 0.0);
    let are_hours = is_far && fits_day && !has_clock && columns.unit.is_none();

    let unit = match of_weights {
        Some(unit) => Some(unit),
        None if has_clock => Some(if is_far { HOURS } else { MINUTES }),
        None if are_hours => Some(HOURS),
        None => columns.unit.or(columns.service_unit),
    };
    let has_clock_service = columns.rows.iter().any(|times| matches!(times[2], Time::Clock(_)));
    ensure!(
        unit.is_some() || !has_clock_service,
        Input,
        "the service times have a unit, and the windows have none"
    );
    let of_windows = columns.unit.or(unit);
    // Nobody who writes times of day means a service of hours, or of a server's seconds.
    let by_default = if has_clock && (unit == Some(HOURS) || input.is_by_road) {
        Some(MINUTES)
    } else {
        of_windows
    };
    let of_service = columns.service_unit.or(by_default);
    let seconds = |unit: Option<Unit>| unit.map_or(1.0, |unit| unit.size);
    let units =
        Units { own: seconds(unit), window: seconds(of_windows), service: seconds(of_service) };

    let windows = columns.rows.iter().map(|&times| units.window(times)).collect();
    let rounded = columns.rows.iter().map(|&times| units.rounded_window(times)).collect();
    input.instance = input.instance.with_windows(windows, options.speed)?;
    input.instance = input.instance.with_rounded_times(rounded, options.speed.unwrap_or(1.0))?;
    input.time_unit = unit;
    input.warnings.extend(columns.doubt.clone());
    if input.is_by_road && !has_clock && columns.unit.is_none() {
        input.warnings.push("the windows have no unit, and were taken as seconds".to_owned());
    }
    if are_hours {
        input
            .warnings
            .push("the windows have no unit, and were taken as hours of the day".to_owned());
    }

    input.reading += &format!(", windows in columns {}", columns.described);
    if let Some(unit) = unit
        && has_clock
    {
        input.instance = input.instance.with_labels(|labels| labels.clock = Some(unit.size));
        input.reading += &format!(", times of day in {}", unit.name);
    } else if let Some(unit) = of_windows {
        input.reading += &format!(", times in {}", unit.name);
    }
    if let Some(unit) = of_service
        && columns.rows.iter().any(|times| matches!(times[2], Time::Number(_)))
    {
        input.reading += &format!(", service in {}", unit.name);
    }
    Ok(input)
}

/// The seconds in the unit of the instance's times, and in those of the table's plain numbers.
#[derive(Clone, Copy)]
struct Units {
    own: f64,
    window: f64,
    service: f64,
}

impl Units {
    /// Where no number stands for a time in the new unit, the window grows by the last digit.
    fn window(self, [open, close, service]: [Time; 3]) -> Window {
        let exact = |time: Time, own_seconds: f64| match time {
            Time::Blank => None,
            Time::Number(number) => Some(value(number) * value(own_seconds) / value(self.own)),
            Time::Clock(seconds) => Some(value(seconds) / value(self.own)),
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
            Time::Number(number) if own_seconds == self.own => number,
            Time::Number(number) => number * own_seconds / self.own,
            Time::Clock(seconds) => seconds / self.own,
        };
        let window = Window::new(
            rounded(open, self.window, 0.0),
            rounded(close, self.window, f64::INFINITY),
        );
        window.with_service(rounded(service, self.service, 0.0))
    }
}
