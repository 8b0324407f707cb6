//! The cells of a table that hold prizes, penalties, groups or tiers.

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
    pub option: &'static str,
    pub cells: Cells,
    pub described: String,
}

/// The options that name such a column, each with that name.
pub(crate) fn choice_names(options: &ReadOptions) -> Vec<(&'static str, &str)> {
    let all = [
        ("prizes", &options.prizes),
        ("penalties", &options.penalties),
        ("groups", &options.groups),
        ("tiers", &options.tiers),
    ];
    all.into_iter().filter_map(|(option, name)| Some((option, name.as_deref()?))).collect()
}

pub(crate) fn choice_columns(body: &Body, options: &ReadOptions) -> Result<Vec<usize>> {
    choice_names(options).into_iter().map(|(option, name)| body.column_for(option, name)).collect()
}

impl ChoiceColumn {
    /// `columns` are those of `choice_columns`, or none.
    pub fn read_all(body: &Body, columns: &[usize], options: &ReadOptions) -> Result<Vec<Self>> {
        let named = choice_names(options).into_iter().zip(columns);
        named.map(|((option, _), &column)| Self::read(body, column, option)).collect()
    }

    fn read(body: &Body, column: usize, option: &'static str) -> Result<Self> {
        // A data frame has NaN for a blank.
        let is_blank = |cell: &str| cell.is_empty() || cell.eq_ignore_ascii_case("nan");
        let text = |row: &Row| Some(row.cell(column).to_owned()).filter(|cell| !is_blank(cell));
        let number = |row: &Row| text(row).map(|_| row.number(column)).transpose();
        let cells = match option {
            "groups" => Cells::Groups(body.rows.iter().map(text).collect()),
            _ => Cells::Numbers(body.rows.iter().map(number).collect::<Result<_>>()?),
        };
        Ok(Self { option, cells, described: format!(" in column {}", body.describe([column])) })
    }

    pub fn picked(&self, rows: &[usize]) -> Self {
        let cells = match &self.cells {
            Cells::Numbers(all) => Cells::Numbers(rows.iter().map(|&row| all[row]).collect()),
            Cells::Groups(all) => Cells::Groups(rows.iter().map(|&row| all[row].clone()).collect()),
        };
        Self { option: self.option, cells, described: self.described.clone() }
    }
}
