//! Targets on the sky, by right ascension and declination. A leg is the angle between two.

use tourbound_model::{Instance, Metric, Result, Weights};

use crate::read::decode::text::has_word;
use crate::read::table::layout::Body;

const DEGREES_AN_HOUR: f64 = 15.0;

/// `columns` and each point have the declination first. Returns how it was read, too.
pub(super) fn instance(
    body: &Body,
    columns: &[usize],
    mut points: Vec<Vec<f64>>,
) -> Result<(Instance, String)> {
    let is_in_hours = has_word(&body.header[columns[1]], &["h", "hr", "hours"]);
    if is_in_hours {
        for point in &mut points {
            point[1] *= DEGREES_AN_HOUR;
        }
    }
    let km_a_degree = Metric::GreatCircle.weight([0.0; 3], [0.0, 90.0, 0.0]) / 90.0;
    let globe = Instance::from_points(&points, Metric::GreatCircle)?;
    let angles = Weights::tabulated(points.len(), |from, to| globe.weight(from, to) / km_a_degree)?;
    let drawing = points.iter().map(|point| [point[1], point[0]]).collect();
    let instance = Instance::from_weights(angles)?.with_unit("degrees").with_drawing(drawing);
    let how = format!(
        "declination in degrees and right ascension in {} in columns {}, angles on the sky",
        if is_in_hours { "hours" } else { "degrees" },
        body.describe(columns.to_vec())
    );
    Ok((instance, how))
}
