//! A table with a row for each stroke of a plotter or a cutter.

use tourbound_model::{Instance, Metric, Result, ensure};

use super::columns;
use crate::options::ReadOptions;
use crate::read::geo::plane_or_globe;
use crate::read::input::Input;
use crate::read::table::layout::Body;

pub(crate) fn parse(body: &Body, options: &ReadOptions) -> Result<Input> {
    body.check_count(body.rows.len())?;
    let columns = if options.columns.is_empty() {
        columns::stroke_columns(body)
    } else {
        options.columns.iter().map(|name| body.column(name)).collect::<Result<_>>()?
    };
    ensure!(
        columns.len() == 4,
        Input,
        "a stroke has four coordinates, x1, y1, x2 and y2, and no four columns are plainly those"
    );
    let mut strokes = Vec::new();
    for row in &body.rows {
        let numbers =
            columns.iter().map(|&column| row.number(column)).collect::<Result<Vec<f64>>>()?;
        strokes.push([[numbers[0], numbers[1]], [numbers[2], numbers[3]]]);
    }
    let metric = options.metric.unwrap_or(Metric::Euclidean);
    let labels = columns::labels(body, &columns);
    let rows = || (1..=strokes.len()).map(|row| row.to_string()).collect();
    let names = labels.names.or(labels.ids).unwrap_or_else(rows);
    let ends =
        names.iter().flat_map(|name| [format!("{name} start"), format!("{name} end")]).collect();
    let instance = Instance::from_strokes(strokes, metric)?.with_city_names(ends)?;
    let unused = body.columns_besides(&[&columns[..], &labels.used].concat());
    let how =
        format!("ends in columns {}, {}", body.describe(columns), plane_or_globe::describe(metric));
    let count = instance.cities() / 2;
    let reading = format!("{count} stroke{}, {how}", if count == 1 { "" } else { "s" });
    Ok(Input { reading, is_measured: true, ..Input::new(instance, "", unused) })
}
