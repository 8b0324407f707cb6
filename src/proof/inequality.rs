//! The rules that make an inequality Σ a_k d(S_k) ≥ b true of every tour, where d(S) counts the
//! tour's edges that leave S.

use serde::{Deserialize, Serialize};

use crate::error::{Result, ensure};

const MAX_ATOMS: usize = 20;
const MAX_SMALL_TERMS: usize = 1024;

/// A set of nodes: ascending half-open intervals of positions in an order of the nodes.
pub(crate) type Intervals = Vec<[u32; 2]>;

/// An inequality, with its reason. In a certificate, `S` is the number of a set.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "lowercase")]
pub(crate) enum Inequality<S> {
    Subtour(S),
    Comb { handle: S, teeth: Vec<S> },
    Small { terms: Vec<(i16, S)>, bound: i32 },
}

impl<S> Inequality<S> {
    /// Each a_k, with its S_k.
    pub fn terms(&self) -> impl Iterator<Item = (i16, &S)> + Clone {
        let (first, rest, weighted): (Option<&S>, &[S], &[(i16, S)]) = match self {
            Self::Subtour(set) => (Some(set), &[], &[]),
            Self::Comb { handle, teeth } => (Some(handle), teeth, &[]),
            Self::Small { terms, .. } => (None, &[], terms),
        };
        first.into_iter().chain(rest).map(|set| (1, set)).chain(weighted.iter().map(|(factor, set)| (*factor, set)))
    }

    /// b.
    pub fn right_side(&self) -> i64 {
        match self {
            Self::Subtour(_) => 2,
            Self::Comb { teeth, .. } => 3 * teeth.len() as i64 + 1,
            Self::Small { bound, .. } => (*bound).into(),
        }
    }

    /// The same inequality, with its sets in another form.
    pub fn map<'a, T>(&'a self, mut convert: impl FnMut(&'a S) -> T) -> Inequality<T> {
        match self {
            Self::Subtour(set) => Inequality::Subtour(convert(set)),
            Self::Comb { handle, teeth } => {
                Inequality::Comb { handle: convert(handle), teeth: teeth.iter().map(convert).collect() }
            }
            Self::Small { terms, bound } => Inequality::Small {
                terms: terms.iter().map(|term| (term.0, convert(&term.1))).collect(),
                bound: *bound,
            },
        }
    }
}

impl Inequality<&Intervals> {
    /// Tests the reason. Each set must have passed [`check_set`].
    pub fn check(&self, nodes: usize) -> Result<()> {
        match self {
            Self::Subtour(_) => Ok(()),
            Self::Comb { handle, teeth } => check_comb(handle, teeth),
            Self::Small { terms, bound } => check_small(terms, *bound, nodes),
        }
    }
}

/// A set is well formed, and neither empty nor everything, so that every tour leaves it.
pub(super) fn check_set(set: &Intervals, nodes: usize) -> Result<()> {
    let mut covered = 0;
    for &[start, end] in set {
        ensure!(covered <= start && start < end && end as usize <= nodes, Rejected, "it has a bad interval");
        covered = end;
    }
    ensure!((1..nodes).contains(&size(set)), Rejected, "it is empty or holds every node");
    Ok(())
}

pub(crate) fn size(set: &[[u32; 2]]) -> usize {
    set.iter().map(|&[start, end]| (end - start) as usize).sum()
}

#[inline]
pub(crate) fn contains(set: &[[u32; 2]], position: u32) -> bool {
    set.get(set.partition_point(|interval| interval[1] <= position)).is_some_and(|interval| interval[0] <= position)
}

fn check_comb(handle: &Intervals, teeth: &[&Intervals]) -> Result<()> {
    ensure!(teeth.len() >= 3 && teeth.len() % 2 == 1, Rejected, "a comb needs an odd number of teeth, 3 or more");
    let mut all: Vec<[u32; 2]> = teeth.iter().flat_map(|tooth| tooth.iter().copied()).collect();
    all.sort_unstable();
    ensure!(all.windows(2).all(|pair| pair[0][1] <= pair[1][0]), Rejected, "its teeth overlap");
    let within_handle = |&[start, end]: &[u32; 2]| -> usize {
        let from = &handle[handle.partition_point(|interval| interval[1] <= start)..];
        from.iter().take_while(|interval| interval[0] < end).map(|&[a, b]| (b.min(end) - a.max(start)) as usize).sum()
    };
    for tooth in teeth {
        let inside: usize = tooth.iter().map(within_handle).sum();
        ensure!(inside > 0, Rejected, "a tooth misses the handle");
        ensure!(inside < size(tooth), Rejected, "a tooth lies inside the handle");
    }
    Ok(())
}

fn check_small(terms: &[(i16, &Intervals)], bound: i32, nodes: usize) -> Result<()> {
    ensure!(terms.len() <= MAX_SMALL_TERMS, Rejected, "it has more than {MAX_SMALL_TERMS} terms");
    // An atom is known by the sets that hold it, which change only at the end of an interval.
    let mut ends: Vec<u32> = terms.iter().flat_map(|term| term.1.as_flattened()).copied().chain([0]).collect();
    ends.sort_unstable();
    ends.dedup();
    let mut atoms = Vec::<Vec<bool>>::new();
    for position in ends.into_iter().filter(|&position| (position as usize) < nodes) {
        let atom = terms.iter().map(|term| contains(term.1, position)).collect();
        if !atoms.contains(&atom) {
            atoms.push(atom);
        }
        ensure!(atoms.len() <= MAX_ATOMS, Rejected, "its sets make more than {MAX_ATOMS} atoms");
    }
    let between =
        |p: &[bool], q: &[bool]| (0..terms.len()).filter(|&k| p[k] != q[k]).map(|k| i32::from(terms[k].0)).sum();
    let mut costs: Vec<Vec<i32>> = atoms.iter().map(|p| atoms.iter().map(|q| between(p, q)).collect()).collect();
    ensure!(costs.iter().flatten().all(|&cost| cost >= 0), Rejected, "it has a negative coefficient");
    for via in 0..atoms.len() {
        for (p, q) in (0..atoms.len()).flat_map(|p| (0..p).map(move |q| (p, q))) {
            costs[p][q] = costs[p][q].min(costs[p][via] + costs[via][q]);
            costs[q][p] = costs[p][q];
        }
    }
    let shortest = shortest_tour(&costs);
    ensure!(bound <= shortest, Rejected, "its bound is {bound}, but a tour of its atoms costs {shortest}");
    Ok(())
}

/// Bellman, Held and Karp's recursion. Costs are symmetric and at most 2^25.
fn shortest_tour(costs: &[Vec<i32>]) -> i32 {
    const NO_PATH: i32 = 1 << 30;
    let (home, n) = (costs.len() - 1, costs.len());
    // At `visited * n + last`: the shortest path from home through all of `visited`, that ends at `last`.
    let mut paths = vec![NO_PATH; n << home];
    paths[home] = 0;
    let onwards = |paths: &[i32], visited: usize, next: usize| {
        paths[visited * n..][..n].iter().zip(&costs[next]).map(|(path, cost)| path + cost).fold(NO_PATH, i32::min)
    };
    for visited in 1..1usize << home {
        for last in (0..home).filter(|last| visited >> last & 1 == 1) {
            paths[visited * n + last] = onwards(&paths, visited ^ 1 << last, last);
        }
    }
    onwards(&paths, (1 << home) - 1, home)
}
