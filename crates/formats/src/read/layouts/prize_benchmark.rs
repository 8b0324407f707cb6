//! The layout of the benchmarks with prizes and windows (Righini and Salani, 2009).
//!
//! The third number of its first line counts the customers. From the third line on, each stop has
//! its number, x, y, service and score, and at the end its window. The depot comes first.

use tourbound_model::{Instance, Result, Window, check_matrix_size};

use crate::options::ReadOptions;
use crate::read::decode::number;
use crate::read::input::Input;
use crate::read::inventory::Inventory;

/// Besides a list of its own, whose length is its seventh.
const NUMBERS_A_STOP: usize = 9;

/// `None` for any other layout.
pub(crate) fn parse(text: &str, options: &ReadOptions) -> Option<Result<Input>> {
    let numbers = |line: &str| -> Option<Vec<f64>> {
        line.split_whitespace().map(|word| number::parse(word, false)).collect()
    };
    let mut lines = text.lines().filter(|line| !line.trim().is_empty()).map(numbers);
    let first: Vec<f64> = lines.next()??;
    let [_, _, customers, _] = first[..] else { return None };
    lines.next()?.filter(|second| second.len() <= 2)?;
    let stops: Vec<Vec<f64>> = lines.collect::<Option<_>>()?;
    let is_stop = |(row, at): (&Vec<f64>, usize)| {
        row.len() >= NUMBERS_A_STOP
            && row[0] == at as f64
            && row[6] == (row.len() - NUMBERS_A_STOP) as f64
    };
    let fits = stops.len() as f64 == customers + 1.0 && stops.iter().zip(0..).all(is_stop);
    fits.then(|| read(&stops, options))
}

fn read(stops: &[Vec<f64>], options: &ReadOptions) -> Result<Input> {
    check_matrix_size(stops.len())?;
    let places = Vec::from_iter(stops.iter().map(|row| [row[1], row[2]]));
    // So the published scores have it: one decimal for Solomon's whole coordinates, two for Cordeau's.
    let is_whole = places.as_flattened().iter().all(|coordinate| coordinate.fract() == 0.0);
    let (scale, decimals) = if is_whole { (10.0, "one decimal") } else { (100.0, "two decimals") };
    let mut weights = Vec::new();
    for [x, y] in &places {
        let distances =
            places.iter().map(|[to_x, to_y]| ((x - to_x).powi(2) + (y - to_y).powi(2)).sqrt());
        weights.extend(distances.map(|distance| (distance * scale + 1e-9).floor() / scale));
    }

    let mut instance = Instance::from_matrix(stops.len(), weights)?.with_drawing(places);
    let mut unused = Inventory::nothing_unused();
    if options.ignore_rules {
        unused.add("time windows".to_owned(), true);
        unused.add("prizes".to_owned(), true);
    } else {
        let window = |row: &Vec<f64>| {
            Window::new(row[row.len() - 2], row[row.len() - 1]).with_service(row[3])
        };
        instance = instance.with_windows(stops.iter().map(window).collect(), options.speed)?;
        instance = instance.with_prizes(stops.iter().map(|row| Some(row[4])).collect())?;
    }
    let how = format!(
        "a place, a service time, a prize and a window for each, Euclidean distance cut off after {decimals}"
    );
    Ok(Input::new(instance, how, unused))
}
