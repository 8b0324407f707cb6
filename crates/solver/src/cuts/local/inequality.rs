//! Costs on the pairs of atoms, written as the sum of multiples of d(S) that the checker takes.

use super::oracle::Closure;
use super::{MOST_ATOMS, Table};
use crate::cuts::Cut;
use crate::cuts::sets::{intervals, smaller_side};
use crate::cuts::shrinking::Shrunk;

/// Σ c_pq x(p:q) ≥ `bound`, doubled: x(p:q) = (d(p) + d(q) - d(p ∪ q)) / 2.
pub(super) fn inequality(shrunk: &Shrunk, chunk: &[u32], closure: &Closure, bound: i32) -> Option<Cut> {
    let vertices = shrunk.members.iter().map(Vec::len).sum();
    let set = |atoms: &[usize]| {
        let members = atoms.iter().flat_map(|&atom| &shrunk.members[chunk[atom] as usize]).copied();
        smaller_side(&intervals(members), vertices).into_owned()
    };
    let mut terms: Vec<_> =
        terms(closure, chunk.len())?.into_iter().map(|(factor, atoms)| (factor, set(&atoms))).collect();
    terms.sort_unstable();
    Some(Cut::Small { terms, bound: 2 * bound })
}

/// Each factor with its atoms. Taking the pairs with `home` as the base leaves few terms.
fn terms(closure: &Closure, home: usize) -> Option<Vec<(i16, Vec<usize>)>> {
    let cost = |p: usize, q: usize| closure.costs[p][q] as i16;
    let mut saving = [[0; MOST_ATOMS]; MOST_ATOMS];
    let mut own: Vec<i16> = (0..home).map(|p| 2 * cost(p, home)).collect();
    for p in 0..home {
        for q in (0..home).filter(|&q| q != p) {
            saving[p][q] = cost(p, home) + cost(q, home) - cost(p, q);
        }
    }
    let mut terms = Vec::new();
    // A set's d takes 2 off the cost of each pair inside it, so the savings are peeled off clique by clique.
    while let Some(clique) = largest_clique(&saving, home) {
        let pairs = || clique.iter().flat_map(|&p| clique.iter().filter(move |&&q| q != p).map(move |&q| (p, q)));
        let factor = pairs().map(|(p, q)| saving[p][q]).min()?;
        for (p, q) in pairs() {
            saving[p][q] -= factor;
        }
        for &p in &clique {
            own[p] -= factor;
        }
        terms.push((factor, clique));
    }
    terms.extend((0..home).filter(|&p| own[p] != 0).map(|p| (own[p], vec![p])));
    Some(terms)
}

/// Greedily, a large set of atoms whose pairs all have a saving left.
fn largest_clique(saving: &Table<i16>, atoms: usize) -> Option<Vec<usize>> {
    let grown = |first: usize| {
        (0..atoms).fold(vec![first], |mut clique, atom| {
            if clique.iter().all(|&member| saving[member][atom] > 0) {
                clique.push(atom);
            }
            clique
        })
    };
    (0..atoms).map(grown).filter(|clique| clique.len() > 1).max_by_key(Vec::len)
}
