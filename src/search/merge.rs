//! Merging two cycles, by taking the shorter one wherever they differ in a place of its own.

use crate::instance::Graph;

/// Each node's two neighbours.
type Links = Vec<[usize; 2]>;

/// A cycle of their edges that is no longer than either, and has every edge that they share.
pub(super) fn merge(graph: &Graph, first: &[usize], second: &[usize]) -> Vec<usize> {
    let (first, second) = (links(first), links(second));
    shorter(graph, patched(graph, first.clone(), &second), patched(graph, second, &first))
}

/// The first of two cycles, unless the second is shorter.
pub(crate) fn shorter(graph: &Graph, first: Vec<usize>, second: Vec<usize>) -> Vec<usize> {
    let length = |cycle: &[usize]| graph.cycle_weights(cycle).sum::<f64>();
    if length(&second) < length(&first) { second } else { first }
}

/// Takes each part from `donor` that is shorter there, and leaves `own` a single cycle.
fn patched(graph: &Graph, mut own: Links, donor: &Links) -> Vec<usize> {
    for part in differing_parts(&own, donor) {
        let length = |links: &Links| part.iter().flat_map(|&u| links[u].map(|v| graph.weight(u, v))).sum::<f64>();
        if length(donor) < length(&own) {
            let mut trial = own.clone();
            part.iter().for_each(|&u| trial[u] = donor[u]);
            if walk(&trial).len() == own.len() {
                own = trial;
            }
        }
    }
    walk(&own)
}

/// The components of the edges that are in just one of the cycles.
fn differing_parts(first: &Links, second: &Links) -> Vec<Vec<usize>> {
    let (mut seen, mut parts) = (vec![false; first.len()], Vec::new());
    for root in 0..first.len() {
        let (mut part, mut waiting) = (Vec::new(), vec![root]);
        while let Some(u) = waiting.pop() {
            if !std::mem::replace(&mut seen[u], true) {
                part.push(u);
                let ends = first[u].into_iter().chain(second[u]);
                waiting.extend(ends.filter(|v| first[u].contains(v) != second[u].contains(v)));
            }
        }
        parts.extend((part.len() > 1).then_some(part));
    }
    parts
}

fn links(cycle: &[usize]) -> Links {
    let (n, mut links) = (cycle.len(), vec![[0; 2]; cycle.len()]);
    (0..n).for_each(|at| links[cycle[at]] = [cycle[(at + 1) % n], cycle[(at + n - 1) % n]]);
    links
}

/// The cycle through node 0.
fn walk(links: &Links) -> Vec<usize> {
    let step = |&(from, at): &(usize, usize)| (at != 0).then(|| (at, links[at][usize::from(links[at][0] == from)]));
    std::iter::successors(Some((0, links[0][0])), step).map(|edge| edge.0).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::instance::{Instance, Metric};

    #[test]
    fn each_cycle_mends_the_fault_of_the_other() {
        let circle = (0..12).map(|k| [(f64::from(k) / 2.0).cos(), (f64::from(k) / 2.0).sin()].map(|x| 1000.0 * x));
        let instance = Instance::from_points(circle, Metric::Euc).unwrap();
        let (first, second) = ([0, 2, 1, 3, 4, 5, 6, 7, 8, 9, 10, 11], [0, 1, 2, 3, 4, 5, 6, 9, 8, 7, 10, 11]);
        assert_eq!(merge(&Graph::new(&instance), &first, &second), Vec::from_iter(0..12));
    }
}
