//! The cells of a table that hold prizes, penalties or groups.

use tourbound_model::Result;

use super::Row;
use super::layout::Body;
use crate::options::ReadOptions;

#[derive(Clone, Debug)]
pub(crate) enum Cells {
    Numbers(Vec<Option<f64>>),
    Groups(Vec<Option<String>>),
}

/// The column that an option names, with a cell for each city.
#[derive(Clone, Debug)]
pub(crate) struct ChoiceColumn {
    pub cells: Cells,
    pub described: String,
}

/// The option that names a column, and that name.
pub(crate) fn choice_name(options: &ReadOptions) -> Option<(&'static str, &str)> {
    let all = [
        ("prizes", &options.prizes),
        ("penalties", &options.penalties),
        ("groups", &options.groups),
    ];
    all.into_iter().find_map(|(option, name)| Some((option, name.as_deref()?)))
}

pub(crate) fn choice_column(body: &Body, options: &ReadOptions) -> Result<Option<usize>> {
    choice_name(options).map(|(option, name)| body.column_for(option, name)).transpose()
}

impl ChoiceColumn {
    pub fn read(body: &Body, column: usize, options: &ReadOptions) -> Result<Self> {
        let text = |row: &Row| Some(row.cell(column).to_owned()).filter(|cell| !cell.is_empty());
        let number = |row: &Row| text(row).map(|_| row.number(column)).transpose();
        let cells = match choice_name(options) {
            Some(("groups", _)) => Cells::Groups(body.rows.iter().map(text).collect()),
            _ => Cells::Numbers(body.rows.iter().map(number).collect::<Result<_>>()?),
        };
        Ok(Self { cells, described: format!(" in column {}", body.describe([column])) })
    }

    pub fn picked(&self, rows: &[usize]) -> Self {
        let cells = match &self.cells {
            Cells::Numbers(all) => Cells::Numbers(rows.iter().map(|&row| all[row]).collect()),
            Cells::Groups(all) => Cells::Groups(rows.iter().map(|&row| all[row].clone()).collect()),
        };
        Self { cells, described: self.described.clone() }
    }
}
