//! An assignment problem as two tables: the flows between items, and the places.

use std::path::Path;

use tourbound_model::{Metric, Qap, Result, ensure};

use super::places::Places;
use super::square::Square;
use super::tables::table_of;
use crate::read::content::stem;

/// The content of a file, and its name for messages.
pub struct NamedBytes<'a> {
    pub path: &'a Path,
    pub bytes: Vec<u8>,
}

/// The two tables, with or without names. A blank flow is 0.
pub fn parse(flows: NamedBytes, places: NamedBytes, metric: Option<Metric>) -> Result<Qap> {
    let flows_file = flows.path;
    let places_file = places.path;
    let flows = table_of(flows.bytes)
        .and_then(Square::read)
        .map_err(|error| error.at(flows_file.display()))?;
    let places =
        Places::read(places.bytes, metric).map_err(|error| error.at(places_file.display()))?;
    let amounts = flows.entries.iter().map(|entry| entry.unwrap_or(0.0)).collect();
    let mut qap = Qap::with_spare_places(flows.order, places.count, amounts, places.distances)
        .map_err(|error| error.at(flows_file.display()))?;
    for (warnings, file) in [(&flows.warnings, flows_file), (&places.warnings, places_file)] {
        qap.warnings
            .extend(warnings.iter().map(|warning| format!("{}: {warning}", file.display())));
    }

    let is_zero = |u: usize, v: usize| qap.b[u * places.count + v] == 0.0;
    let is_half_zero = |lower: bool| {
        (0..places.count).all(|u| (0..u).all(|v| if lower { is_zero(u, v) } else { is_zero(v, u) }))
    };
    ensure!(
        places.count < 3 || is_half_zero(true) == is_half_zero(false),
        Input,
        "{}: half of the distances are 0; leave that half blank to mirror the other, and give \
         the flows first",
        places_file.display()
    );
    if let Some(names) = flows.names {
        qap = qap.with_item_names(names)?;
    }
    if let Some(names) = places.names {
        qap = qap.with_place_names(names)?;
    }
    qap.positions = places.positions;
    Ok(qap.with_name(stem(flows_file)))
}
