//! The cells of a table that hold windows, as numbers or as times of day.

use tourbound_model::{Result, ensure};

use super::Row;
use super::layout::Body;
use crate::read::decode::number;
use crate::read::decode::text::quoted;

const HALF_DAY: f64 = 12.0 * 3600.0;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Time {
    Blank,
    Number(f64),
    /// In seconds.
    Clock(f64),
}

#[derive(Clone, Debug)]
pub(crate) struct WindowColumns {
    /// For each city: when it opens and closes, and its service.
    pub rows: Vec<[Time; 3]>,
    pub described: String,
    /// The unit that the heading of the service names.
    pub service_unit: Option<&'static str>,
}

impl WindowColumns {
    /// `None` without columns.
    pub fn read(body: &Body, columns: &[usize]) -> Result<Option<Self>> {
        let mut rows = vec![[Time::Blank; 3]; if columns.is_empty() { 0 } else { body.rows.len() }];
        for (times, &row) in rows.iter_mut().zip(&body.rows) {
            for (own, &column) in times.iter_mut().zip(columns) {
                *own = time(row, column)?;
            }
        }
        let described = body.describe(columns.to_vec());
        let service_unit = columns.get(2).and_then(|&column| body.unit(column));
        Ok((!columns.is_empty()).then_some(Self { rows, described, service_unit }))
    }

    pub fn picked(&self, rows: &[usize]) -> Self {
        Self { rows: rows.iter().map(|&row| self.rows[row]).collect(), ..self.clone() }
    }

    pub fn has_clock(&self) -> Result<bool> {
        let ends = || self.rows.iter().flat_map(|times| &times[..2]);
        let has_clock = ends().any(|time| matches!(time, Time::Clock(_)));
        ensure!(
            !has_clock
                || !ends().any(|time| matches!(time, Time::Number(number) if *number != 0.0)),
            Input,
            "the windows mix times of day and plain numbers; write all of them one way"
        );
        Ok(has_clock)
    }
}

pub(crate) fn time(row: Row, column: usize) -> Result<Time> {
    let cell = row.cell(column).to_lowercase();
    let half = ["am", "pm"].into_iter().position(|half| cell.ends_with(half));
    let clock = number::clock(cell.trim_end_matches(['a', 'p', 'm', ' ']));
    Ok(match (clock, half) {
        (Some(seconds), Some(half)) if seconds < 13.0 * 3600.0 => {
            // 12:30 am is half an hour into the day.
            let half_days = half as f64 - (seconds / HALF_DAY).floor();
            Time::Clock(number::sum(seconds, HALF_DAY * half_days))
        }
        (Some(seconds), None) => Time::Clock(seconds),
        _ if number::is_no_road(&cell)
            || row.value(column).is_some_and(|value| number::road(value).is_infinite()) =>
        {
            Time::Blank
        }
        _ if row.is_text(column) => {
            return Err(row.fault(format!(
                "{} is neither a number nor a time such as 9:30",
                quoted(row.cell(column))
            )));
        }
        _ => Time::Number(row.number(column)?),
    })
}
