//! Time windows from a table:
//! which columns have them, and what their times mean beside the weights.

use tourbound_model::numbers::{at_least, at_most, value};
use tourbound_model::{Minimise, Result, Window, bad_input, ensure};

use crate::options::ReadOptions;
use crate::read::decode::text::has_word;
use crate::read::decode::units::{self, HOURS, KM, MINUTES, SECONDS, Unit};
use crate::read::input::Input;
use crate::read::table::hours::has_ranges;
use crate::read::table::layout::Body;
use crate::read::table::times::{Time, time, time_in};
use crate::read::table::window_columns::WindowColumns;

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
    &["service", "servicetime", "dwell", "stay"],
];
/// Plain numbers up to this may be hours of a day, or of the night after it.
const LAST_HOUR: f64 = 36.0;

/// The words in the heading of a service time, beside a column of opening hours.
const SPANS: &[&str] = &["minutes", "mins", "duration"];

/// The columns that the user names: those of the windows or of the hours, and then that of the service.
pub(crate) fn columns(body: &Body, options: &ReadOptions) -> Result<Vec<usize>> {
    let named = options.windows.iter().map(|name| body.column_for("windows", name));
    let mut columns: Vec<usize> = named.collect::<Result<_>>()?;
    if let Some(name) = &options.hours {
        ensure!(
            columns.is_empty(),
            Input,
            "`hours` takes the place of `windows`; give one of them"
        );
        columns.push(body.column_for("hours", name)?);
    }
    let Some(&first) = columns.first() else { return Ok(columns) };
    let needed = if options.hours.is_some() || has_ranges(body, first) { 1 } else { 2 };
    ensure!(
        (needed..=needed + 1).contains(&columns.len()),
        Input,
        "`windows` takes the columns of the opening time, the closing time and perhaps the \
         service time"
    );
    if let Some(service) = &options.service {
        ensure!(
            columns.len() == needed,
            Input,
            "`service` does not go with a column of the service in `windows`"
        );
        if time_in(service).is_none() {
            columns.push(body.column_for("service", service)?);
        }
    }
    Ok(columns)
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
    (!options.names_windows() && !options.ignore_rules).then_some(())?;
    let is_clock = |column: usize| body.rows.iter().any(|row| row.cell(column).contains(':'));
    let is_hours =
        |column: &usize| !used.contains(column) && is_clock(*column) && has_ranges(body, *column);
    if let Some(hours) = (0..body.header.len()).find(is_hours) {
        let service = service
            .or_else(|| spare(SPANS))
            .filter(|&column| body.word_for(column).parse::<usize>().is_err());
        let with_service = service
            .map_or(String::new(), |column| format!(" with `service = {}`", body.word_for(column)));
        return Some(format!(
            "the column {} looks like opening hours; `hours = {}`{with_service} makes the route keep them",
            body.describe([hours]),
            body.word_for(hours)
        ));
    }
    (open != close).then_some(())?;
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
    } else if options.names_windows() {
        let subject = if options.hours.is_some() {
            "`hours` names a column"
        } else {
            "`windows` names columns"
        };
        return Err(bad_input!(
            "{subject} of a table with a row for each city; give such a table with `stops`"
        ));
    } else {
        input = with_lists(input, options)?;
        if input.instance.windows().is_some() && !input.reading.contains(", windows in columns") {
            input.note("time windows");
        }
    }
    with_listed_service(input, options)
}

/// Applies what is asked of the windows that the instance has by now.
pub(crate) fn with_aim(mut input: Input, options: &ReadOptions) -> Result<Input> {
    if options.done_by_closing {
        input.instance = input.instance.with_done_by_closing()?;
        input.note("done by closing");
    }
    if let Some(aim) = options.minimise {
        input.instance = input.instance.with_minimise(aim)?;
        if aim != Minimise::Travel {
            input.note(&format!("least {}", aim.name()));
        }
    }
    Ok(input)
}

fn with_lists(mut input: Input, options: &ReadOptions) -> Result<Input> {
    let listed = &options.listed;
    ensure!(
        listed.windows.is_none() || listed.hours.is_none(),
        Input,
        "`hours` takes the place of `windows`; give one of them"
    );
    if let Some(rows) = &listed.windows {
        let windows = of_rows(rows, &input);
        input.instance = input.instance.with_windows(windows, options.speed)?;
    }
    if let Some(rows) = &listed.hours {
        let window = |&[open, close]: &[Option<f64>; 2]| {
            [open.unwrap_or(0.0), close.unwrap_or(f64::INFINITY)]
        };
        let hours = input
            .rows_of_list(rows.len())
            .into_iter()
            .map(|row| rows[row].iter().map(window).collect());
        input.instance =
            input.instance.with_hours(hours.collect(), vec![0.0; rows.len()], options.speed)?;
    }
    if let Some(text) = &options.service {
        let Some(Time::Number(service)) = time_in(text) else {
            return Err(bad_input!(
                "`service = {text}` goes with the columns of `hours` or `windows`"
            ));
        };
        input = with_usual_service(input, service)?;
    }
    Ok(input)
}

fn with_usual_service(mut input: Input, service: f64) -> Result<Input> {
    input.instance = input
        .instance
        .with_timing("`service` goes", |timing| timing.usual_service = Some(service))?;
    input.note("one service time for all but the start");
    Ok(input)
}

/// A program's list is in the unit of the instance's times.
fn with_listed_service(mut input: Input, options: &ReadOptions) -> Result<Input> {
    let Some(all) = &options.listed.service else { return Ok(input) };
    let rows = input.rows_of_list(all.len());
    let cities = input.instance.cities();
    ensure!(
        rows.len() == cities,
        Input,
        "`service` has {} entries for {cities} cities",
        rows.len()
    );
    ensure!(
        input.instance.labels().clock.is_none(),
        Input,
        "beside times of day, `service` is a column or one time, so that its unit is known"
    );
    input.instance = input.instance.with_timing("`service` goes", |timing| {
        for (window, row) in timing.windows.iter_mut().zip(rows) {
            window.service = all[row].unwrap_or(0.0);
        }
    })?;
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

    let windows = Vec::from_iter(columns.rows.iter().map(|&times| units.window(times)));
    let hours_of = |(window, further): (&Window, &Vec<[Time; 2]>)| {
        let others = further.iter().map(|&[open, close]| units.window([open, close, Time::Blank]));
        others.chain([*window]).map(|window| [window.open, window.close]).collect()
    };
    let hours = windows.iter().zip(&columns.further).map(hours_of).collect();
    let service = windows.iter().map(|window| window.service).collect();
    let rounded = columns.rows.iter().map(|&times| units.rounded_window(times)).collect();
    input.instance = input.instance.with_hours(hours, service, options.speed)?;
    if columns.further.iter().all(Vec::is_empty) {
        input.instance =
            input.instance.with_rounded_times(rounded, options.speed.unwrap_or(1.0))?;
    }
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
    if columns.has_usual_service {
        input = with_usual_service(input, windows[0].service)?;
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
