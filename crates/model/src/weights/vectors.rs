//! Points of more than three dimensions, such as samples or tracks. Their distances are a matrix.

use super::{Metric, Weights};
use crate::error::{Result, bad_input, ensure};
use crate::numbers::{Step, check_matrix_size, check_number};

/// The most differences of coordinates: a minute or so.
const MAX_STEPS: f64 = 5e10;

impl Weights {
    pub(crate) fn from_vectors(points: &[impl AsRef<[f64]>], metric: Metric) -> Result<Self> {
        let cities = points.len();
        let dimensions = points[0].as_ref().len();
        check_matrix_size(cities)?;
        ensure!(
            (cities * cities / 2) as f64 * dimensions as f64 <= MAX_STEPS,
            TooLarge,
            "{cities} points of {dimensions} dimensions are past the limit of {MAX_STEPS:e} \
             differences; keep fewer of either"
        );
        let norm = norm_of(metric).ok_or_else(|| {
            bad_input!("the metric {} does not take {dimensions} coordinates", metric.name())
        })?;
        let mut coordinates = Vec::with_capacity(cities * dimensions);
        for (point, city) in points.iter().zip(1..) {
            let count = point.as_ref().len();
            ensure!(
                count == dimensions,
                Input,
                "city {city} has {count} coordinates, not {dimensions}"
            );
            for &coordinate in point.as_ref() {
                check_number(coordinate, || format!("a coordinate of city {city}"))?;
                coordinates.push(coordinate);
            }
        }

        // Decimals are counted in whole steps, so that their differences and sums are exact.
        let steps = Step::of(coordinates.iter().copied()).denominator().unwrap_or(1) as f64;
        if steps > 1.0 {
            for coordinate in &mut coordinates {
                *coordinate = (*coordinate * steps).round();
            }
        }
        let point = |city: usize| &coordinates[city * dimensions..][..dimensions];
        let mut matrix = vec![0.0; cities * cities];
        for u in 0..cities {
            for v in 0..u {
                let weight = metric.floor([norm(point(u), point(v)) / steps, 0.0, 0.0]);
                matrix[u * cities + v] = weight;
                matrix[v * cities + u] = weight;
            }
        }
        Self::from_matrix(cities, matrix)
    }
}

type Norm = fn(&[f64], &[f64]) -> f64;

/// The distance that a metric rounds, if it rounds.
fn norm_of(metric: Metric) -> Option<Norm> {
    match metric {
        Metric::Euclidean | Metric::Euc | Metric::Ceil | Metric::Floor | Metric::Att => {
            Some(|p, q| gaps(p, q).map(|gap| gap * gap).sum::<f64>().sqrt())
        }
        Metric::Manhattan | Metric::Man => Some(|p, q| gaps(p, q).sum()),
        Metric::Maximum | Metric::Max => Some(|p, q| gaps(p, q).fold(0.0, f64::max)),
        Metric::GreatCircle | Metric::Geo | Metric::Geom | Metric::Xray1 | Metric::Xray2 => None,
    }
}

fn gaps(p: &[f64], q: &[f64]) -> impl Iterator<Item = f64> {
    p.iter().zip(q).map(|(x, y)| (x - y).abs())
}
