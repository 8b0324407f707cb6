//! Sequential lifting of a directed cut: each leg's cost falls until some cheapest tour uses it.
//!
//! The LP prices only the arcs of the point. With shortest paths as the other costs,
//! the next point would get round the cut on arcs that it had no use for before.

use super::oracle::{Closure, Oracle};
use super::{MOST_ATOMS, Table};

/// Lowers the costs as far as the cheapest tour allows, and leaves the triangle inequality true.
pub(super) fn lift(closure: &mut Closure, oracle: &mut Oracle) {
    let mut bound = oracle.cheapest_tour(closure).0;
    // The legs into each atom but home, and then those out of each.
    for _ in 0..2 {
        for atom in 0..closure.atoms - 1 {
            bound += lift_legs_into(atom, closure.atoms, &mut closure.costs, bound, oracle);
        }
        closure.costs = std::array::from_fn(|p| std::array::from_fn(|q| closure.costs[q][p]));
    }
}

/// A tour uses just one of these legs, so all can fall at once. Returns what the bound rises by.
fn lift_legs_into(
    q: usize,
    atoms: usize,
    costs: &mut Table<f32>,
    bound: f32,
    oracle: &mut Oracle,
) -> f32 {
    let paths = oracle.cheapest_paths(q, atoms, costs);
    let others = || (0..atoms).filter(move |&p| p != q);
    let lowered: [f32; MOST_ATOMS] = paths.map(|path| bound - path);
    // The point enters the atom once.
    // So a toll there leaves the violation as it is, and stops a second visit from paying.
    let mut toll = f32::MIN;
    for p in others() {
        let short_cut = others().map(|r| costs[p][r] - costs[q][r]).fold(0.0, f32::max);
        toll = toll.max(short_cut - lowered[p]);
    }
    for p in others() {
        costs[p][q] = lowered[p] + toll;
    }
    toll
}
