//! A cycle as each vertex's two neighbours,
//! which a few edges can be exchanged in without reversing anything.

pub(super) type Neighbours = Vec<[u32; 2]>;

pub(super) fn neighbours_of(cycle: &[usize]) -> Neighbours {
    let n = cycle.len();
    let mut links = vec![[0; 2]; cycle.len()];
    for at in 0..n {
        links[cycle[at]] = [cycle[(at + 1) % n] as u32, cycle[(at + n - 1) % n] as u32];
    }
    links
}

/// The cycle through vertex 0.
pub(super) fn cycle_of(links: &Neighbours) -> impl Iterator<Item = usize> {
    cycle_from(links, 0)
}

pub(super) fn cycle_from(links: &Neighbours, first: usize) -> impl Iterator<Item = usize> {
    let step = move |&(from, at): &(u32, u32)| {
        let [left, right] = links[at as usize];
        (at as usize != first).then_some((at, left ^ right ^ from))
    };
    std::iter::successors(Some((first as u32, links[first][0])), step).map(|edge| edge.0 as usize)
}
