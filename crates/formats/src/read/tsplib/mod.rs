//! TSPLIB files, as the TSPLIB95 document has them and as people write them.

pub(crate) mod document;
mod edges;
pub(crate) mod lkh;
mod matrix;
mod points;
mod rules;
mod selection;
#[cfg(test)]
mod tests;

use tourbound_model::{Result, ensure};

use self::document::Document;
use self::edges::Listing;
use super::decode::text::quoted;
use super::input::Input;
use crate::options::ReadOptions;

const COORDINATES: &str = "NODE_COORD_SECTION";
const WEIGHTS: &str = "EDGE_WEIGHT_SECTION";
const EDGES: &str = "EDGE_DATA_SECTION";
const WEIGHT_TYPES: [&str; 17] = [
    "EUC_2D", "EUC_3D", "MAX_2D", "MAX_3D", "MAN_2D", "MAN_3D", "CEIL_2D", "CEIL_3D", "GEO",
    "GEOM", "ATT", "XRAY1", "XRAY2", "EXACT_2D", "EXACT_3D", "FLOOR_2D", "FLOOR_3D",
];

pub(super) fn parse(text: &str, name: &str, options: &ReadOptions) -> Result<Input> {
    let mut document = Document::parse(text, options.decimal_comma)?;
    let kind = document.word("TYPE").map_or("TSP".to_owned(), |(_, kind)| kind);
    check_kind(&mut document, &kind)?;
    let weight_type = document.word("EDGE_WEIGHT_TYPE").map(|(_, word)| word);
    let has_edges_alone = document.has(EDGES)
        && (kind == "HCP" || [WEIGHTS, COORDINATES].iter().all(|&key| !document.has(key)));
    let (mut input, base) = if has_edges_alone {
        (edges::unconnected(&document)?, 1)
    } else {
        weighted(&document, weight_type.as_deref(), options)?
    };
    let is_directed = kind == "ATSP";
    if let Some(table) = document.section(EDGES)? {
        let listing = Listing { base, is_directed, is_unweighted: has_edges_alone };
        input.instance = edges::on_listed_edges(&document, &table, input.instance, listing)?;
        input.reading += ", on the listed edges";
    }
    if input.instance.is_asymmetric()
        && !matches!(kind.as_str(), "ATSP" | "AGTSP" | "SOP" | "TSPTW" | "ATSPTW")
    {
        input.warnings.push(
            "the matrix is not symmetric although TYPE is not ATSP, and was read as it stands"
                .to_owned(),
        );
    }
    input = edges::with_fixed_edges(&document, input, base, is_directed)?;
    if document.scale()? != 1.0 {
        input.reading += &format!(", scaled by {}", document.scale()?);
    }
    if let Some((_, unit)) = document.word("EDGE_WEIGHT_UNIT_OF_MEASUREMENT") {
        let unit = match unit.as_str() {
            "SEC" | "S" => "seconds".to_owned(),
            "MIN" => "minutes".to_owned(),
            "M" => "metres".to_owned(),
            _ => unit.to_lowercase(),
        };
        input.reading += &format!(", in {unit}");
        input.instance = input.instance.with_unit(unit);
    }
    for key in [COORDINATES, "DISPLAY_DATA_SECTION"] {
        if input.instance.points().is_none()
            && !document.is_used(key)
            && let Some(placed) = points::with_places(&document, key, &input.instance)
        {
            document.mark_used(key);
            input.instance = placed;
        }
    }
    ensure!(
        kind != "SOP" || input.instance.path().is_some(),
        Input,
        "TYPE is SOP, but there is no {WEIGHTS}"
    );
    input = rules::attach(input, &document, base, options)
        .map_err(|error| error.or_try(&[("ignore_rules", "")]))?;
    input = selection::attach(input, &document, &kind, base, options)
        .map_err(|error| error.or_try(&[("ignore_rules", "")]))?;
    input.instance = input.instance.with_name(document.name().unwrap_or(name));
    Ok(input.ignoring(document.inventory()).warned(document.warnings))
}

/// Refuses a TYPE that is no problem of tours, and warns of one that is more than that.
fn check_kind(document: &mut Document, kind: &str) -> Result<()> {
    match kind {
        "TSP" | "ATSP" | "STSP" | "HCP" | "SOP" | "TSPTW" | "ATSPTW" | "PDTSP" | "TSPPD"
        | "PDPTW" | "OP" | "GTSP" | "AGTSP" => {}
        "TOUR" => {
            return Err(
                document.fault("TYPE", "this is a tour, not an instance; give it with `read_tour`")
            );
        }
        _ if kind.contains("VRP") => document.warnings.push(format!(
            "TYPE is {kind}: demands and depots are ignored, and the result is for one tour \
             of the points"
        )),
        _ => {
            return Err(document.fault(
                "TYPE",
                format!("TYPE {} is not a travelling-salesman problem", quoted(kind)),
            ));
        }
    }
    Ok(())
}

/// The cities with their weights, and the number from which the file counts them.
fn weighted(
    document: &Document,
    weight_type: Option<&str>,
    options: &ReadOptions,
) -> Result<(Input, usize)> {
    match weight_type {
        Some("EXPLICIT") => Ok((matrix::explicit(document, options)?, 1)),
        None if document.has(WEIGHTS) => Ok((matrix::explicit(document, options)?, 1)),
        Some(word) if !WEIGHT_TYPES.contains(&word) && options.metric.is_none() => {
            let known = WEIGHT_TYPES.join(", ");
            let cause = format!(
                "unknown EDGE_WEIGHT_TYPE {}; the known ones are EXPLICIT, {known}",
                quoted(word)
            );
            Err(document
                .fault("EDGE_WEIGHT_TYPE", cause)
                .or_try_each("metric", ["euc", "euclidean"]))
        }
        _ => points::coordinates(document, weight_type, options),
    }
}

/// LKH rounds a weight that it scales.
fn scaled(weight: f64, scale: f64) -> f64 {
    if scale == 1.0 { weight } else { (scale * weight).round() }
}
