//! The explicit weights of a TSPLIB file.

use tourbound_model::{Instance, Result, check_matrix_size, ensure};

use super::document::Document;
use super::{COORDINATES, WEIGHTS, rules, scaled};
use crate::options::ReadOptions;
use crate::read::decode::text::quoted;
use crate::read::input::Input;
use crate::read::inventory::Inventory;
use crate::read::layouts::matrix::Shape;

pub(super) fn explicit(document: &Document, options: &ReadOptions) -> Result<Input> {
    ensure!(
        options.metric.is_none(),
        Input,
        "`metric` needs coordinates, and this file gives weights"
    );
    let dimension = document.dimension()?;
    dimension.map_or(Ok(()), check_matrix_size).map_err(|error| error.at("DIMENSION"))?;
    let key = if document.has(WEIGHTS) { WEIGHTS } else { COORDINATES };
    let mut table = document
        .section(key)?
        .ok_or_else(|| document.fault("EDGE_WEIGHT_TYPE", format!("there is no {WEIGHTS}")))?;
    for marker in options.missing.iter() {
        table.mark_missing(marker);
    }
    let cells = table.rows().flat_map(|row| {
        (0..row.len()).filter(move |&at| !row.cell(at).is_empty()).map(move |at| row.weight(at))
    });
    let scale = document.scale()?;

    let is_ordering = document.word("TYPE").is_some_and(|(_, kind)| kind == "SOP");
    let scaled =
        |weight: f64| if is_ordering && weight == -1.0 { weight } else { scaled(weight, scale) };
    let mut values = cells.map(|weight| weight.map(scaled)).collect::<Result<Vec<f64>>>()?;
    // An SOP states its size once more.
    if is_ordering && values.first().is_some_and(|&size| size * size + 1.0 == values.len() as f64) {
        values.remove(0);
    }
    let format =
        document.word("EDGE_WEIGHT_FORMAT").map_or("FULL_MATRIX".to_owned(), |(_, word)| word);
    let shape = shape_of(&format).ok_or_else(|| {
        let cause = format!("unknown EDGE_WEIGHT_FORMAT {}", quoted(&format));
        document.fault("EDGE_WEIGHT_FORMAT", cause)
    })?;
    let found = values.len();
    let n = dimension.or(shape.order(found)).ok_or_else(|| {
        document.fault(key, format!("{found} weights are no {format} of any size"))
    })?;
    check_matrix_size(n)?;
    if shape.count(n) != found {
        return Err(document.fault(
            key,
            format!(
                "{format} with DIMENSION {n} needs {} weights, but {key} has {found}",
                shape.count(n)
            ),
        ));
    }
    let misplaced = (key != WEIGHTS)
        .then(|| format!("the weights stand under {COORDINATES}, and were read as {format}"));
    ensure!(
        misplaced.is_none() || (n > 3 && values[0] == 0.0),
        Input,
        "the weights are EXPLICIT, but there is no {WEIGHTS}"
    );
    let weights = shape.fill(n, values);
    let mut how = format!("TSPLIB {format}, weights as given");
    let mut unused = Inventory::nothing_unused();
    if is_ordering {
        how += ", paths from the first city to the last";
        if options.ignore_rules {
            unused.add("precedences".to_owned(), true);
        }
    }
    let instance = if is_ordering {
        rules::sequential_ordering(n, weights, options)?
    } else {
        Instance::from_matrix(n, weights)?
    };
    Ok(Input::new(instance, how, unused).warned(misplaced))
}

/// The columns of one triangle are the rows of the other.
fn shape_of(format: &str) -> Option<Shape> {
    let diagonal = format.contains("_DIAG_");
    match format.replace("_DIAG", "").as_str() {
        "FULL_MATRIX" => Some(Shape::Full),
        "UPPER_ROW" | "LOWER_COL" => Some(Shape::Upper { diagonal }),
        "LOWER_ROW" | "UPPER_COL" => Some(Shape::Lower { diagonal }),
        _ => None,
    }
}
