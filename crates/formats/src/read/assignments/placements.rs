//! Tables of items at places: what each placement costs, and a user's own assignment by name.

use tourbound_model::{Qap, Result, Role, bad_input, ensure};

use super::tables::{is_word, table_of};
use crate::read::decode::number::is_no_road;
use crate::read::decode::text::has_word;
use crate::read::input::Given;
use crate::read::table::Row;
use crate::read::table::labels::is_blank;

const PLACE_WORDS: &[&str] = &["place", "location", "room", "seat", "key", "slot", "position"];

/// A written table guards a name that looks like a formula with an apostrophe.
fn member(qap: &Qap, role: Role, row: &Row, column: usize) -> Result<usize> {
    let name = row.cell(column);
    let unguarded = |error| qap.find(role, name.strip_prefix('\'').ok_or(error)?);
    qap.find(role, name).or_else(unguarded).map_err(|error| row.fault(error.to_string()))
}

/// A blank costs nothing, and `inf` forbids the placement.
fn cost(row: &Row, column: usize) -> Result<f64> {
    let cell = row.cell(column).to_lowercase();
    match row.value(column) {
        Some(f64::INFINITY) => Ok(f64::INFINITY),
        _ if is_blank(&cell) => Ok(0.0),
        None if is_no_road(&cell) || cell == "forbidden" => Ok(f64::INFINITY),
        _ => row.number(column),
    }
}

/// Row by row. The table has a row for each item and a column for each place, or lists item, place
/// and cost. With names, it may leave some out.
pub fn parse_costs(bytes: Vec<u8>, qap: &Qap) -> Result<Vec<f64>> {
    let table = table_of(bytes)?;
    let rows: Vec<Row> = table.rows().collect();
    let top = rows.first().ok_or_else(|| bad_input!("it is empty"))?;
    let n = qap.size();
    let is_place = |row: &Row, column: usize| qap.find(Role::Place, row.cell(column)).is_ok();
    let is_cost = |column: usize| cost(top, column).is_ok();

    let mut entries = Vec::new();
    if (0..top.len()).all(is_cost)
        && rows.len() == qap.items()
        && rows.iter().all(|row| row.len() <= n)
        && top.raw_len == n
    {
        for (item, row) in rows.iter().enumerate() {
            entries.extend((0..n).map(|place| (item, place, row, place)));
        }
    } else if (1..top.len()).all(|column| is_place(top, column))
        && qap.find(Role::Item, top.cell(0)).is_err()
    {
        for row in &rows[1..] {
            ensure!(
                row.len() <= top.len(),
                Input,
                "line {}: it has more costs than there are places in the header",
                row.line
            );
            let item = member(qap, Role::Item, row, 0)?;
            for column in 1..top.len() {
                entries.push((item, member(qap, Role::Place, top, column)?, row, column));
            }
        }
    } else {
        ensure!(
            rows.iter().all(|row| row.len() == 3),
            Input,
            "costs have a row for each of the {} items and a column for each of the {n} places, by \
             their names if they have a header; or else rows of item, place and cost",
            qap.items()
        );
        for row in &rows[usize::from(!is_cost(2))..] {
            entries.push((
                member(qap, Role::Item, row, 0)?,
                member(qap, Role::Place, row, 1)?,
                row,
                2,
            ));
        }
    }

    let mut costs = vec![None; qap.items() * n];
    for (item, place, row, column) in entries {
        if costs[item * n + place].replace(cost(row, column)?).is_some() {
            return Err(row.fault("this placement was listed before"));
        }
    }
    Ok(costs.into_iter().map(|cost| cost.unwrap_or(0.0)).collect())
}

/// A row for each item with its place. `None` unless the table has words.
pub(super) fn parse_named(bytes: Vec<u8>, qap: &Qap) -> Option<Result<Given>> {
    let table = table_of(bytes).ok()?;
    let rows: Vec<Row> = table.rows().collect();
    rows.iter().any(|row| is_word(row, 0) || is_word(row, 1)).then(|| of_rows(&rows, qap))
}

fn of_rows(rows: &[Row], qap: &Qap) -> Result<Given> {
    let top = &rows[0];
    let is_known = |column: usize| {
        [Role::Item, Role::Place].iter().any(|&role| member(qap, role, top, column).is_ok())
    };
    let has_header = !is_known(0) && !is_known(1);
    let is_by_place =
        has_header && has_word(top.cell(0), PLACE_WORDS) && !has_word(top.cell(1), PLACE_WORDS);
    let [item_column, place_column] = if is_by_place { [1, 0] } else { [0, 1] };

    let mut places = vec![None; qap.items()];
    for row in
        rows[usize::from(has_header)..].iter().filter(|row| !row.cell(item_column).is_empty())
    {
        let item = member(qap, Role::Item, row, item_column)?;
        if places[item].replace(member(qap, Role::Place, row, place_column)?).is_some() {
            return Err(row.fault("this item was listed before"));
        }
    }
    let place_of = |item: usize| {
        places[item].ok_or_else(|| bad_input!("{} has no place", qap.label(Role::Item, item)))
    };
    let order: Vec<usize> = (0..qap.items()).map(place_of).collect::<Result<_>>()?;
    qap.cost(&order)?;
    Ok(Given::of(order))
}
