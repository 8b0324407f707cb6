//! From a tour of the distinct stops to one of all their copies, and back.

use tourbound_model::{Instance, Repeats};

/// A path that saves less than this share of a leg is an error of rounding, and not worth a copy.
const LEAST_SAVING: f64 = 1e-12;

/// Spare copies go where they are short cuts, the best first, and the rest follow their originals.
pub(crate) fn with_copies(instance: &Instance, Repeats { copies, distinct }: &Repeats, tour: &[usize]) -> Vec<usize> {
    let weight = |from: usize, to: usize| instance.weight(copies[from][0], copies[to][0]);
    let ends = |leg: usize| (tour[leg], tour[(leg + 1) % tour.len()]);
    let mut savings = Vec::new();
    for leg in 0..tour.len() - usize::from(instance.path().is_some()) {
        let (from, to) = ends(leg);
        let saving = weight(from, to) - distinct.weight(from, to);
        if saving > LEAST_SAVING * weight(from, to) {
            savings.push((saving, leg));
        }
    }
    savings.sort_by(|a, b| b.0.total_cmp(&a.0));

    let (mut left, mut detours) = (copies.clone(), vec![Vec::new(); tour.len()]);
    for (_, leg) in savings {
        let spare = (0..copies.len()).filter(|&stop| left[stop].len() > 1).collect();
        detours[leg] =
            shortest_detour(ends(leg), spare, weight).into_iter().filter_map(|stop| left[stop].pop()).collect();
    }
    tour.iter().zip(&detours).flat_map(|(&stop, detour)| left[stop].iter().chain(detour)).copied().collect()
}

/// The inner stops of a shortest path, by Dijkstra's method. Of equal paths it takes one with few stops.
fn shortest_detour(
    (from, to): (usize, usize),
    mut spare: Vec<usize>,
    weight: impl Fn(usize, usize) -> f64,
) -> Vec<usize> {
    spare.retain(|&stop| stop != from && stop != to);
    // Each stop that is not settled, with its distance and the stops on the way to it.
    let mut open: Vec<(usize, f64, Vec<usize>)> =
        spare.into_iter().chain([to]).map(|stop| (stop, weight(from, stop), Vec::new())).collect();
    loop {
        let nearest = (0..open.len()).min_by(|&a, &b| open[a].1.total_cmp(&open[b].1)).expect("the end is open");
        let (via, distance, mut way) = open.swap_remove(nearest);
        if via == to {
            return way;
        }
        way.push(via);
        for (stop, known, known_way) in &mut open {
            let onwards = distance + weight(via, *stop);
            if onwards < *known * (1.0 - LEAST_SAVING) || (onwards == *known && way.len() < known_way.len()) {
                (*known, *known_way) = (onwards, way.clone());
            }
        }
    }
}

/// The stops in the order of their first cities.
pub(crate) fn without_copies(repeats: &Repeats, tour: &[usize]) -> Vec<usize> {
    tour.iter().filter_map(|city| repeats.copies.binary_search_by_key(city, |stop| stop[0]).ok()).collect()
}
