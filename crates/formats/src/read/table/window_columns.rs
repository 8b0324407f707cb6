//! The cells of a table that hold windows, as numbers or as times of day.

use tourbound_model::{Result, ensure};

use super::hours;
use super::layout::Body;
use super::times::{Time, time, time_in, without_colon};
use crate::options::ReadOptions;
use crate::read::decode::units::{self, HOURS, Unit};

/// Numbers from this on may be times of day without their colons.
const EARLIEST_CLOCK: f64 = 500.0;
const MOST_HOURS: f64 = 168.0;

#[derive(Clone, Debug)]
pub(crate) struct WindowColumns {
    /// For each city: when it opens and closes, and its service.
    pub rows: Vec<[Time; 3]>,
    /// Its other windows, if it has several.
    pub further: Vec<Vec<[Time; 2]>>,
    /// Whether the service is one time, for every city but the start.
    pub has_usual_service: bool,
    pub described: String,
    /// The units that the headings name: of the windows, and of the service.
    pub unit: Option<Unit>,
    pub service_unit: Option<Unit>,
    pub doubt: Option<String>,
}

impl WindowColumns {
    /// `None` without columns.
    pub fn read(body: &Body, columns: &[usize], options: &ReadOptions) -> Result<Option<Self>> {
        let mut read = match *columns {
            [] => return Ok(None),
            [first, ..] if options.hours.is_some() || hours::has_ranges(body, first) => {
                Self::of_hours(body, columns)?
            }
            _ => Self::of_ends(body, columns)?,
        };
        if let Some(service) = options.service.as_deref().and_then(time_in) {
            read.has_usual_service = true;
            for times in &mut read.rows {
                times[2] = service;
            }
        }
        Ok(Some(read))
    }

    /// From a column of opening hours, and perhaps one of the service.
    fn of_hours(body: &Body, columns: &[usize]) -> Result<Self> {
        let mut further = hours::read(body, columns[0])?;
        let mut rows = Vec::new();
        for (windows, &row) in further.iter_mut().zip(&body.rows) {
            let [open, close] = windows.pop().unwrap_or([Time::Blank; 2]);
            let service = columns.get(1).map_or(Ok(Time::Blank), |&column| time(row, column))?;
            rows.push([open, close, service]);
        }
        let headed = |at: usize| units::in_heading(body.header.get(*columns.get(at)?)?);
        let described = body.describe(columns.to_vec());

        // "Hours" says what the column is, and not what a service time counts.
        let unit = headed(0).filter(|&unit| unit != HOURS);
        Ok(Self {
            rows,
            further,
            has_usual_service: false,
            described,
            unit,
            service_unit: headed(1),
            doubt: None,
        })
    }

    /// From the columns of the opening time, the closing time and perhaps the service.
    fn of_ends(body: &Body, columns: &[usize]) -> Result<Self> {
        let open = columns[0];
        let close = columns[1];
        let ends = || {
            body.rows
                .iter()
                .flat_map(|row| [row.cell(open), row.cell(close)])
                .filter(|cell| !cell.is_empty())
        };
        let are_digits_of_clock = ends().all(|cell| without_colon(cell).is_some());
        let has_leading_zero = ends().any(|cell| cell.len() == 4 && cell.starts_with('0'));

        let mut rows = vec![[Time::Blank; 3]; body.rows.len()];
        for (times, &row) in rows.iter_mut().zip(&body.rows) {
            for (at, &column) in columns.iter().enumerate() {
                times[at] = match without_colon(row.cell(column)) {
                    Some(seconds) if at < 2 && are_digits_of_clock && has_leading_zero => {
                        Time::Clock(seconds)
                    }
                    _ => time(row, column)?,
                };
            }
        }
        let headed = |column: usize| units::in_heading(body.header.get(column)?);
        let described = body.describe(columns.to_vec());
        let service_unit = columns.get(2).and_then(|&column| headed(column));
        let further = vec![Vec::new(); rows.len()];
        let mut read = Self {
            rows,
            further,
            has_usual_service: false,
            described,
            unit: None,
            service_unit,
            doubt: None,
        };
        // One heading is not enough: "min" may go with "max", and "opening hours" be minutes.

        if headed(open) == headed(close) {
            read.unit = headed(open).filter(|&unit| read.may_be_in(unit));
        }
        let is_morning_or_later = read.numbers().all(|time| time >= EARLIEST_CLOCK);
        let first = read.numbers().next();
        if are_digits_of_clock && is_morning_or_later && read.unit.is_none() {
            read.doubt = first.map(|time| format!("{time} looks like a time of day, and was taken as a number; if it is one, write it with a colon"));
        }
        Ok(read)
    }

    fn may_be_in(&self, unit: Unit) -> bool {
        unit != HOURS || self.numbers().all(|time| time <= MOST_HOURS)
    }

    /// The opening and closing times.
    fn ends(&self) -> impl Iterator<Item = &Time> {
        self.rows
            .iter()
            .flat_map(|times| &times[..2])
            .chain(self.further.iter().flatten().flatten())
    }

    /// The opening and closing times that are plain numbers.
    pub fn numbers(&self) -> impl Iterator<Item = f64> {
        self.ends().filter_map(|time| match time {
            Time::Number(number) => Some(*number),
            Time::Blank | Time::Clock(_) => None,
        })
    }

    pub fn picked(&self, rows: &[usize]) -> Self {
        Self {
            rows: rows.iter().map(|&row| self.rows[row]).collect(),
            further: rows.iter().map(|&row| self.further[row].clone()).collect(),
            ..self.clone()
        }
    }

    pub fn has_clock(&self) -> Result<bool> {
        let has_clock = self.ends().any(|time| matches!(time, Time::Clock(_)));
        ensure!(
            !has_clock
                || !self.ends().any(|time| matches!(time, Time::Number(number) if *number != 0.0)),
            Input,
            "the windows mix times of day and plain numbers; write all of them one way"
        );
        Ok(has_clock)
    }
}
