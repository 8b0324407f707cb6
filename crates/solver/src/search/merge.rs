//! Merging two cycles, by taking the shorter one wherever they differ in a place of its own.

use tourbound_model::Graph;

use super::links::{Neighbours, cycle_of, neighbours_of};

/// A cycle of their edges that is no longer than either, and has every edge that they share.
pub(super) fn merge(graph: &Graph, first: &[usize], second: &[usize]) -> Vec<usize> {
    let first = neighbours_of(first);
    let second = neighbours_of(second);
    shorter(graph, patched(graph, first.clone(), &second), patched(graph, second, &first))
}

/// The first of two cycles, unless the second is shorter.
pub(crate) fn shorter(graph: &Graph, first: Vec<usize>, second: Vec<usize>) -> Vec<usize> {
    let length = |cycle: &[usize]| graph.cycle_weights(cycle).sum::<f64>();
    if length(&second) < length(&first) { second } else { first }
}

/// Takes each part from `donor` that is shorter there, and leaves `own` a single cycle.
fn patched(graph: &Graph, mut own: Neighbours, donor: &Neighbours) -> Vec<usize> {
    for part in differing_parts(&own, donor) {
        let length = |links: &Neighbours| {
            part.iter().flat_map(|&u| links[u].map(|v| graph.weight(u, v as usize))).sum::<f64>()
        };
        if length(donor) < length(&own) {
            let before: Vec<[u32; 2]> =
                part.iter().map(|&u| std::mem::replace(&mut own[u], donor[u])).collect();
            if cycle_of(&own).count() < own.len() {
                for (&u, ends) in part.iter().zip(before) {
                    own[u] = ends;
                }
            }
        }
    }
    cycle_of(&own).collect()
}

/// The components of the edges that are in just one of the cycles.
fn differing_parts(first: &Neighbours, second: &Neighbours) -> Vec<Vec<usize>> {
    let mut seen = vec![false; first.len()];
    let mut parts = Vec::new();
    for root in (0..first.len()).filter(|&u| first[u].iter().any(|v| !second[u].contains(v))) {
        let mut part = Vec::new();
        let mut waiting = vec![root];
        while let Some(u) = waiting.pop() {
            if !std::mem::replace(&mut seen[u], true) {
                part.push(u);
                let ends = first[u].into_iter().chain(second[u]);
                waiting.extend(
                    ends.filter(|v| first[u].contains(v) != second[u].contains(v))
                        .map(|v| v as usize),
                );
            }
        }
        if part.len() > 1 {
            parts.push(part);
        }
    }
    parts
}

#[cfg(test)]
mod tests {
    use tourbound_model::{Instance, Metric};

    use super::*;

    #[test]
    fn each_cycle_mends_the_fault_of_the_other() {
        let circle = (0..12)
            .map(|k| [(f64::from(k) / 2.0).cos(), (f64::from(k) / 2.0).sin()].map(|x| 1000.0 * x));
        let instance = Instance::from_points(circle, Metric::Euc).unwrap();
        let first = [0, 2, 1, 3, 4, 5, 6, 7, 8, 9, 10, 11];
        let second = [0, 1, 2, 3, 4, 5, 6, 9, 8, 7, 10, 11];
        assert_eq!(merge(&Graph::new(&instance), &first, &second), Vec::from_iter(0..12));
    }
}
