//! What a problem's parts are called, and where they are drawn. No verdict depends on any of it.

mod directory;

use std::sync::Arc;

pub(crate) use directory::Directory;
pub use directory::FoundCity;

/// A city in the numbering of the problem that the user stated, where a reduction has another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct StatedCity(pub usize);

/// Each list has an entry for each city.
#[derive(Clone, Debug)]
pub struct Labels {
    pub name: String,
    pub city_names: Option<Vec<String>>,
    /// `None` if they are 1, 2, 3 and so on.
    pub city_ids: Option<Vec<String>>,
    /// If the cities were picked from others: which they are there.
    pub rows: Option<Vec<StatedCity>>,
    /// Beside a matrix: positions in the plane.
    pub drawing: Option<Vec<[f64; 2]>>,
    /// Beside a matrix: latitudes and longitudes.
    pub degrees: Option<Vec<[f64; 2]>>,
    /// The other columns of its table, such as an address.
    pub notes: Arc<[NoteColumn]>,
    /// Of the weights.
    pub unit: Option<String>,
    /// If times are shown as times of day: the seconds in their unit.
    pub clock: Option<f64>,
    /// What its file states that could change the answer, and is left out. Every verdict names it.
    pub omissions: Vec<String>,
}

#[derive(Clone, Debug)]
pub struct NoteColumn {
    pub heading: String,
    pub cells: Vec<String>,
    /// Whether the windows were read from it.
    pub is_timing: bool,
}

impl NoteColumn {
    pub fn of_rows(&self, rows: &[usize]) -> Self {
        let cells = rows.iter().map(|&row| self.cells[row].clone()).collect();
        Self { heading: self.heading.clone(), cells, is_timing: self.is_timing }
    }
}

impl Default for Labels {
    fn default() -> Self {
        Self {
            name: "unnamed".to_owned(),
            city_names: None,
            city_ids: None,
            rows: None,
            drawing: None,
            degrees: None,
            notes: Arc::default(),
            unit: None,
            clock: None,
            omissions: Vec::new(),
        }
    }
}

impl Labels {
    /// A city as a route lists it: by name, or else by id, or else counted from 1.
    pub fn caption(&self, city: usize) -> String {
        match self.city_names.as_ref().or(self.city_ids.as_ref()) {
            Some(captions) => captions[city].clone(),
            None => (city + 1).to_string(),
        }
    }

    /// Whether the cities have names that are more than numbers.
    pub fn has_words(&self) -> bool {
        self.city_names
            .iter()
            .flatten()
            .any(|name| name.parse::<f64>().is_err() && !name.starts_with("index "))
    }

    /// A city as messages name it: by its row from 1, with its name or its id if it has one.
    pub fn label(&self, city: usize) -> String {
        let row = 1 + self.rows.as_ref().map_or(city, |rows| rows[city].0);
        match (&self.city_names, &self.city_ids) {
            (Some(names), _) => format!("city {row} ({})", names[city]),
            (None, Some(ids)) if ids[city] != row.to_string() => {
                format!("city {row} (id {})", ids[city])
            }
            _ => format!("city {row}"),
        }
    }

    /// A time in the user's form: as a number, or as a time of day to the second.
    pub fn show_time(&self, time: f64) -> String {
        let seconds = self.clock.map(|unit| (time * unit - 1e-6).ceil() as i64);
        let Some(seconds @ 0..) = seconds else { return time.to_string() };
        if !time.is_finite() {
            return time.to_string();
        }
        let hours_and_minutes = format!("{}:{:02}", seconds / 3600, seconds / 60 % 60);
        match seconds % 60 {
            0 => hours_and_minutes,
            rest => format!("{hours_and_minutes}:{rest:02}"),
        }
    }

    /// The labels of some of the cities. They go by the ids or the rows that they had.
    pub(crate) fn of_some(&self, cities: &[StatedCity]) -> Self {
        let rows: Vec<usize> = cities.iter().map(|city| city.0).collect();
        let row_numbers = || cities.iter().map(|city| (city.0 + 1).to_string()).collect();
        Self {
            name: self.name.clone(),
            city_names: picked(&self.city_names, cities),
            city_ids: Some(picked(&self.city_ids, cities).unwrap_or_else(row_numbers)),
            rows: Some(cities.to_vec()),
            drawing: picked(&self.drawing, cities),
            degrees: picked(&self.degrees, cities),
            notes: self.notes.iter().map(|column| column.of_rows(&rows)).collect(),
            unit: self.unit.clone(),
            clock: self.clock,
            omissions: self.omissions.clone(),
        }
    }
}

fn picked<T: Clone>(all: &Option<Vec<T>>, cities: &[StatedCity]) -> Option<Vec<T>> {
    let all = all.as_ref()?;
    Some(cities.iter().map(|city| all[city.0].clone()).collect())
}
