//! A table of a path, whose one axis begins with the start and whose other ends with the finish.

use tourbound_model::{Instance, Result, check_matrix_size};

use crate::read::decode::text::has_word;
use crate::read::input::Input;
use crate::read::table::layout::Body;

const START: &[&str] = &["start", "origin", "source", "begin", "depot"];
const FINISH: &[&str] = &["finish", "end", "goal", "destination", "sink"];

/// The cities from the start to the finish, and whether the rows are where legs begin.
fn cities(body: &Body) -> Option<(Vec<String>, bool)> {
    let columns: Vec<&str> = body.header.get(1..)?.iter().map(String::as_str).collect();
    (columns.len() == body.rows.len() && columns.len() > 1).then_some(())?;
    let rows: Vec<&str> = body.rows.iter().map(|row| row.cell(0)).collect();
    [(&rows, &columns, true), (&columns, &rows, false)].into_iter().find_map(
        |(from, to, rows_are_from)| {
            let start = from[0];
            let (finish, between) = to.split_last()?;
            let fits = from[1..] == *between
                && start != *finish
                && has_word(start, START)
                && has_word(finish, FINISH);
            fits.then(|| {
                ([start].iter().chain(to).map(|&name| name.to_owned()).collect(), rows_are_from)
            })
        },
    )
}

pub(crate) fn fits(body: &Body) -> bool {
    cities(body).is_some()
}

/// For a table that [`fits`].
pub(crate) fn parse(body: &Body) -> Result<Input> {
    let (names, rows_are_from) = cities(body).unwrap_or_default();
    let n = names.len();
    check_matrix_size(n)?;
    let mut weights = vec![f64::INFINITY; n * n];
    for from in 0..n - 1 {
        for to in (1..n).filter(|&to| to != from) {
            let (row, column) = if rows_are_from { (from, to) } else { (to - 1, from + 1) };
            weights[from * n + to] = body.rows[row].weight(column)?;
        }
    }
    let axis = if rows_are_from { "row" } else { "column" };
    let how = format!(
        "a table of paths from {} to {}, with each leg from its {axis}",
        names[0],
        names[n - 1]
    );
    let instance = Instance::from_matrix(n, weights)?
        .with_city_names(names)?
        .with_path(Some(0), Some(n - 1))?;
    Ok(Input::new(instance, how, body.columns_besides(&Vec::from_iter(0..n))))
}
