//! Costs on the pairs of atoms, written as the sum of multiples of d(S) that the checker takes.

use super::oracle::Closure;
use super::{MOST_ATOMS, Table};
use crate::cuts::Cut;
use crate::cuts::graph::sets::{intervals, smaller_side};
use crate::cuts::graph::shrinking::Shrunk;

/// Σ c_pq x(p:q) ≥ `bound`, doubled: x(p:q) = (d(p) + d(q) - d(p ∪ q)) / 2.
pub(super) fn inequality(
    shrunk: &Shrunk,
    chunk: &[u32],
    closure: &Closure,
    bound: i32,
) -> Option<Cut> {
    let vertices = shrunk.members.iter().map(Vec::len).sum();
    let set = |atoms: &[usize]| {
        let members = atoms.iter().flat_map(|&atom| &shrunk.members[chunk[atom] as usize]).copied();
        smaller_side(&intervals(members), vertices).into_owned()
    };
    let mut terms: Vec<_> = terms(closure, chunk.len())?
        .into_iter()
        .map(|(factor, atoms)| (factor, set(&atoms)))
        .collect();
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
    // A set's d takes 2 off the cost of each pair inside it,
    // so the savings are peeled off clique by clique.
    while let Some(clique) = largest_clique(&saving, home) {
        let pairs = || {
            clique
                .iter()
                .flat_map(|&p| clique.iter().filter(move |&&q| q != p).map(move |&q| (p, q)))
        };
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

/// Σ c_pq x(p → q) ≥ `bound`, doubled,
/// where x(p → q) joins the departures of p to the arrivals of q.
pub(super) fn directed_inequality(
    atoms: &[[Vec<u32>; 2]],
    closure: &Closure,
    bound: i32,
) -> Option<Cut> {
    let home = atoms.len();
    let cost = |p: usize, q: usize| closure.costs[p][q] as i16;
    // Each atom's own factors on d(arrivals) and d(departures),
    // and what a leg saves over two by way of home.
    let mut own: Vec<[i16; 2]> =
        (0..home).map(|p| [2 * cost(home, p), 2 * cost(p, home)]).collect();
    let mut saving: Table<i16> = [[0; MOST_ATOMS]; MOST_ATOMS];
    for (p, q) in (0..home).flat_map(|p| (0..home).map(move |q| (p, q))) {
        saving[p][q] = cost(p, home) + cost(home, q) - cost(p, q);
    }
    let mut terms = Vec::new();
    while let Some([to, from]) = largest_biclique(&saving, home) {
        let pairs = || from.iter().flat_map(|&p| to.iter().map(move |&q| (p, q)));
        let factor = pairs().map(|(p, q)| saving[p][q]).min()?;
        for (p, q) in pairs() {
            saving[p][q] -= factor;
        }
        let halves = || to.iter().map(|&q| (q, 0)).chain(from.iter().map(|&p| (p, 1)));
        for (atom, side) in halves() {
            own[atom][side] -= factor;
        }
        terms.push((
            factor,
            intervals(halves().flat_map(|(atom, side)| &atoms[atom][side]).copied()),
        ));
    }
    for (atom, side) in (0..home)
        .flat_map(|atom| [(atom, 0), (atom, 1)])
        .filter(|&(atom, side)| own[atom][side] != 0)
    {
        terms.push((own[atom][side], intervals(atoms[atom][side].iter().copied())));
    }
    terms.sort_unstable();
    Some(Cut::Directed { terms, bound: 2 * bound })
}

/// Greedily, many atoms to arrive at and many to leave from, whose legs all have a saving left.
fn largest_biclique(saving: &Table<i16>, atoms: usize) -> Option<[Vec<usize>; 2]> {
    let reach = |from: usize| {
        (0..atoms).filter(|&to| saving[from][to] > 0).fold(0u32, |bits, to| bits | 1 << to)
    };
    let reaches: Vec<u32> = (0..atoms).map(reach).collect();
    let sources =
        |to: u32| (0..atoms).filter(|&from| reaches[from] & to == to).collect::<Vec<usize>>();
    let shared = reaches.iter().flat_map(|first| reaches.iter().map(move |second| first & second));
    let to = shared.filter(|&to| to != 0).max_by_key(|&to| {
        to.count_ones() as usize * reaches.iter().filter(|&&reach| reach & to == to).count()
    })?;
    Some([(0..atoms).filter(|atom| to >> atom & 1 == 1).collect(), sources(to)])
}
