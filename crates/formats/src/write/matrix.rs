//! The weights of an instance as a file, which reads back as the same numbers.

use std::path::Path;

use serde_json::json;
use tourbound_model::{Result, check_matrix_size, ensure};

use super::routes::extension;
use super::text::{csv, inert};
use crate::osrm::BY_ROAD;
use crate::read::Input;

/// JSON if the name says so, and otherwise CSV with the names.
pub fn contents(path: &Path, input: &Input) -> Result<Vec<u8>> {
    let instance = &input.instance;
    let n = instance.cities();
    check_matrix_size(n).map_err(|error| error.at(path.display()))?;
    let row = |from: usize| (0..n).map(move |to| instance.weight(from, to));
    if is_json(path) {
        let rows = |matrix: &[f64]| json!(Vec::from_iter(matrix.chunks(matrix.len().isqrt())));
        let mut object = json!({});
        match &input.road_table {
            Some(table) => {
                object["code"] = json!("Ok");
                object["durations"] = rows(&table.seconds);
                if let Some(metres) = &table.metres {
                    object["distances"] = rows(metres);
                }
            }
            None => object["matrix"] = rows(&Vec::from_iter((0..n).flat_map(row))),
        }
        return Ok(format!("{object}\n").into_bytes());
    }
    let timing = instance.constraints().timing.as_ref();
    ensure!(
        timing.is_none_or(|timing| timing.travel_times.is_none()),
        Input,
        "{}: a table cannot hold both the distances and the times; name a .json file",
        path.display()
    );
    let corner = match &input.road_table {
        Some(table) if table.metres.is_none() => BY_ROAD.to_owned(),
        _ => inert(instance.unit().unwrap_or_default()),
    };
    // The numbers of the cities would be taken for weights, and so would a name that is one.
    let labels = instance.labels();
    let label = |city: usize| match labels.caption(city) {
        caption if labels.has_words() => inert(&caption),
        caption => format!("city {caption}"),
    };
    let header = [corner].into_iter().chain((0..n).map(label)).collect();
    let cells = |from: usize| [label(from)].into_iter().chain(row(from).map(|w| w.to_string()));
    Ok(csv([header].into_iter().chain((0..n).map(|from| cells(from).collect()))))
}

pub fn is_json(path: &Path) -> bool {
    extension(path) == "json"
}
