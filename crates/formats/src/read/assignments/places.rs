//! The places of an assignment problem: a table of their distances, or of their coordinates.

use tourbound_model::{Metric, Result, check_matrix_size};

use super::square::Square;
use super::tables::table_of;
use crate::options::{Format, ReadOptions};
use crate::read::layouts::columns::has_coordinate_headings;
use crate::read::layouts::evidence::from_table;
use crate::read::table::Table;
use crate::read::table::labels::Labelled;
use crate::read::table::layout::Body;

pub(super) struct Places {
    pub count: usize,
    /// Row by row.
    pub distances: Vec<f64>,
    pub names: Option<Vec<String>>,
    /// With north at the top.
    pub positions: Option<Vec<[f64; 2]>>,
    pub warnings: Vec<String>,
}

impl Places {
    /// They are coordinates if there is a metric, or if the headings say so and do not name the rows.
    pub fn read(bytes: Vec<u8>, metric: Option<Metric>) -> Result<Self> {
        let table = table_of(bytes)?;
        let is_headed = Body::find(&table)
            .is_ok_and(|body| has_coordinate_headings(&body) && !Labelled::strip(&body).is_crossed);
        if metric.is_some() || is_headed {
            return Self::of_coordinates(table, metric);
        }
        let square = Square::read(table)?;
        Ok(Self {
            count: square.order,
            distances: square.mirrored()?,
            names: square.names,
            positions: None,
            warnings: square.warnings,
        })
    }

    fn of_coordinates(table: Table, metric: Option<Metric>) -> Result<Self> {
        let options = ReadOptions {
            format: Some(Format::Points),
            metric,
            ignore_rules: true,
            ..ReadOptions::default()
        };
        let mut input = from_table(table, &options)?.accounted();
        let instance = &input.instance;
        let count = instance.cities();
        check_matrix_size(count)?;
        if metric.is_none() || !input.ignored.is_empty() {
            input
                .warnings
                .push(format!("it was read as {}", input.reading.replacen("cities", "places", 1)));
        }

        let flat = || Some(instance.points()?.1.iter().map(|point| [point[0], point[1]]).collect());
        let projected = |degrees: Vec<[f64; 2]>| {
            let narrowing = degrees[0][0].to_radians().cos();
            degrees.iter().map(|[latitude, longitude]| [longitude * narrowing, *latitude]).collect()
        };
        Ok(Self {
            count,
            distances: (0..count * count)
                .map(|at| instance.weight(at / count, at % count))
                .collect(),
            names: instance.city_names().or(instance.city_ids()).map(<[String]>::to_vec),
            positions: instance.degrees().map(projected).or_else(flat),
            warnings: input.warnings,
        })
    }
}
