//! The top of a table as it was understood, and what its columns were taken for.

use serde::Serialize;

use super::layout::Body;

const SHOWN_ROWS: usize = 6;
const SHOWN_COLUMNS: usize = 24;

#[derive(Serialize)]
pub struct Preview {
    /// Each column's number, as an option would name it.
    pub numbers: Vec<usize>,
    pub headings: Vec<String>,
    pub rows: Vec<Vec<String>>,
    pub row_count: usize,
}

impl Preview {
    pub(in crate::read) fn of(body: &Body) -> Self {
        let width = body.spread.map_or(body.width(), |spread| spread.first);
        let columns = || 0..width.min(SHOWN_COLUMNS);
        let heading = |column: usize| body.header.get(column).cloned().unwrap_or_default();
        let shown = body.rows.iter().take(SHOWN_ROWS);
        Self {
            numbers: columns().map(|column| body.number_of(column)).collect(),
            headings: columns().map(heading).collect(),
            rows: shown.map(|row| columns().map(|at| row.cell(at).to_owned()).collect()).collect(),
            row_count: body.rows.len(),
        }
    }
}

/// The columns that a reader used, by their numbers.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Roles {
    pub names: Option<usize>,
    /// On the globe, the latitude comes first.
    pub columns: Vec<usize>,
    pub windows: Vec<usize>,
}
