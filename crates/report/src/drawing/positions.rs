//! Where to draw each city.

use faer::{Mat, Side};
use tourbound_model::Instance;

const PIVOTS: usize = 50;

/// Its coordinates, a map of them, or an embedding of the matrix.
pub fn positions(instance: &Instance) -> Vec<[f64; 2]> {
    if let Some(places) = instance.degrees() {
        return flattened(&places, &places);
    }
    match (instance.points(), instance.labels().drawing.as_deref()) {
        (Some((_, points)), _) => points.iter().map(|point| [point[0], point[1]]).collect(),
        (None, Some(given)) => given.to_vec(),
        (None, None) => {
            // faer would use the global pool, whose threads a forked child waits for in vain.
            let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build();
            pool.map_or_else(|_| embedding(instance), |pool| pool.install(|| embedding(instance)))
        }
    }
}

/// Latitudes and longitudes on a flat map that is true near the cities.
pub fn flattened(places: &[[f64; 2]], cities: &[[f64; 2]]) -> Vec<[f64; 2]> {
    let latitude = cities.iter().map(|city| city[0]).sum::<f64>() / cities.len() as f64;
    let narrowing = latitude.to_radians().cos().abs().max(0.2);
    places.iter().map(|place| [place[1] * narrowing, place[0]]).collect()
}

/// Pivot multidimensional scaling, after Brandes and Pich.
fn embedding(instance: &Instance) -> Vec<[f64; 2]> {
    let n = instance.cities();
    let k = instance.cities().min(PIVOTS);
    let weight = |from: usize, to: usize| {
        Some(instance.weight(from, to))
            .filter(|weight| weight.is_finite())
            .unwrap_or(2.0 * instance.problem().largest_road())
    };
    let distances =
        Mat::from_fn(n, k, |u, pivot| (weight(u, pivot * n / k) + weight(pivot * n / k, u)).abs());
    // A few huge weights, which stand for missing roads, would flatten all the rest.
    let mut sizes: Vec<f64> =
        distances.col_iter().flat_map(|column| column.iter().copied()).collect();
    let cap =
        5.0 * *sizes.select_nth_unstable_by(3 * n * k / 4, f64::total_cmp).1 + f64::MIN_POSITIVE;
    let squares = Mat::from_fn(n, k, |u, pivot| (distances[(u, pivot)] / cap).min(1.0).powi(2));
    let rows: Vec<f64> = squares.row_iter().map(|row| row.sum() / k as f64).collect();
    let columns: Vec<f64> = squares.col_iter().map(|column| column.sum() / n as f64).collect();
    let mean = squares.sum() / (n * k) as f64;
    let centred =
        Mat::from_fn(n, k, |u, pivot| squares[(u, pivot)] - rows[u] - columns[pivot] + mean);
    let Ok(eigen) = (centred.transpose() * &centred).self_adjoint_eigen(Side::Lower) else {
        return vec![[0.0; 2]; n];
    };
    let axis = |at: usize| &centred * eigen.U().col(at) / eigen.S()[at].max(1e-30).powf(0.25);
    let x = axis(k - 1);
    let y = axis(k.saturating_sub(2));
    (0..n).map(|u| [x[u], y[u]]).collect()
}
