//! The rules that make an inequality Σ a_k d(S_k) ≥ b true of every tour, where d(S) counts the
//! tour's edges that leave S.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};
use tourbound_model::{Error, Result, ensure};

/// Stops in ascending order. A stop lies in a set if its first vertex does.
pub type Witness = Vec<u32>;

const MAX_HANDLES: usize = 64;
const MAX_ATOMS: usize = 20;
const MAX_SMALL_TERMS: usize = 1024;

/// A set of vertices: ascending half-open intervals of positions in an order of the vertices.
pub type Intervals = Vec<[u32; 2]>;

/// An inequality, with its reason. In a certificate, `S` is the number of a set.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "lowercase")]
pub enum Inequality<S> {
    Subtour(S),
    Comb {
        handle: S,
        teeth: Vec<S>,
    },
    Small {
        terms: Vec<(i16, S)>,
        bound: i32,
    },
    /// The same for a doubled graph, with atoms of stops and costs that depend on the direction.
    Directed {
        terms: Vec<(i16, S)>,
        bound: i32,
    },
    /// Σ d(H) + Σ β d(T) ≥ h (t + 1) + 2 Σ β, for h nested handles, the innermost first,
    /// and t teeth (β, T).
    Star {
        handles: Vec<S>,
        teeth: Vec<(i16, S)>,
    },
    /// d(H) + Σ (d(A) + d(B)) ≥ 3p + 1, with 2⌊c/2⌋ taken off the coefficient of each edge,
    /// where c counts the dominoes whose halves it joins, and the handle if it leaves that.
    Parity {
        handle: S,
        dominoes: Vec<[S; 2]>,
    },
    /// d(S) ≥ 2 + 2 `skipped`, by the precedences.
    Precedence {
        set: S,
        stretch: Stretch,
        skipped: u32,
    },
    /// Σ d(S) ≥ 2k + 2 + 2 `shortcuts`, for a path of k legs that the windows rule out.
    Late {
        path: Vec<usize>,
        sets: Vec<S>,
        shortcuts: u32,
    },
    /// A subtour cut or a comb for routes that leave stops out.
    Witnessed {
        rule: Box<Inequality<S>>,
        witnesses: Vec<Witness>,
    },
}

/// The part of a route from the last of some stops to the first of some others.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Stretch {
    pub earlier: Vec<usize>,
    pub later: Vec<usize>,
}

impl<S> Inequality<S> {
    /// The inequality without its witnesses.
    pub fn rule(&self) -> &Self {
        if let Self::Witnessed { rule, .. } = self { rule } else { self }
    }

    pub fn witnesses(&self) -> &[Witness] {
        if let Self::Witnessed { witnesses, .. } = self { witnesses } else { &[] }
    }

    /// Each a_k, with its S_k.
    pub fn terms(&self) -> impl Iterator<Item = (i16, &S)> + Clone {
        let (first, rest, weighted): (Option<&S>, &[S], &[(i16, S)]) = match self.rule() {
            Self::Witnessed { .. } => (None, &[], &[]),
            Self::Subtour(set) | Self::Precedence { set, .. } => (Some(set), &[], &[]),
            Self::Late { sets, .. } => (None, sets, &[]),
            Self::Comb { handle, teeth } => (Some(handle), teeth, &[]),
            Self::Star { handles, teeth } => (None, handles, teeth),
            Self::Parity { handle, dominoes } => (Some(handle), dominoes.as_flattened(), &[]),
            Self::Small { terms, .. } | Self::Directed { terms, .. } => (None, &[], terms),
        };
        first
            .into_iter()
            .chain(rest)
            .map(|set| (1, set))
            .chain(weighted.iter().map(|(factor, set)| (*factor, set)))
    }

    /// b. A witness of k stops is missed 1 - k times, and once more for each that is skipped.
    /// So each of those counts twice on the left side, and the rest goes here.
    pub fn right_side(&self) -> i64 {
        match self {
            Self::Witnessed { rule, witnesses } => {
                let spare = witnesses.iter().map(|witness| witness.len().saturating_sub(1));
                rule.right_side() + 2 * spare.sum::<usize>() as i64
            }
            Self::Subtour(_) => 2,
            Self::Precedence { skipped, .. } => 2 + 2 * i64::from(*skipped),
            Self::Late { sets, shortcuts, .. } => {
                2 * (sets.len() as i64 + 1 + i64::from(*shortcuts))
            }
            Self::Comb { teeth, .. } => 3 * teeth.len() as i64 + 1,
            Self::Star { handles, teeth } => {
                (handles.len() * (teeth.len() + 1)) as i64
                    + 2 * teeth.iter().map(|tooth| i64::from(tooth.0)).sum::<i64>()
            }
            Self::Parity { dominoes, .. } => 3 * dominoes.len() as i64 + 1,
            Self::Small { bound, .. } | Self::Directed { bound, .. } => (*bound).into(),
        }
    }

    /// Whether it holds only for routes that keep precedences and windows.
    pub fn needs_rules(&self) -> bool {
        matches!(self, Self::Precedence { .. } | Self::Late { .. })
    }

    /// The same inequality, with its sets in another form.
    pub fn map<'a, T>(&'a self, mut convert: impl FnMut(&'a S) -> T) -> Inequality<T> {
        match self {
            Self::Witnessed { rule, witnesses } => Inequality::Witnessed {
                rule: Box::new(rule.map(&mut convert as &mut dyn FnMut(&'a S) -> T)),
                witnesses: witnesses.clone(),
            },
            Self::Subtour(set) => Inequality::Subtour(convert(set)),
            Self::Precedence { set, stretch, skipped } => Inequality::Precedence {
                set: convert(set),
                stretch: stretch.clone(),
                skipped: *skipped,
            },
            Self::Late { path, sets, shortcuts } => Inequality::Late {
                path: path.clone(),
                sets: sets.iter().map(convert).collect(),
                shortcuts: *shortcuts,
            },
            Self::Comb { handle, teeth } => Inequality::Comb {
                handle: convert(handle),
                teeth: teeth.iter().map(convert).collect(),
            },
            Self::Star { handles, teeth } => Inequality::Star {
                handles: handles.iter().map(&mut convert).collect(),
                teeth: teeth.iter().map(|tooth| (tooth.0, convert(&tooth.1))).collect(),
            },
            Self::Parity { handle, dominoes } => Inequality::Parity {
                handle: convert(handle),
                dominoes: dominoes
                    .iter()
                    .map(|halves| halves.each_ref().map(&mut convert))
                    .collect(),
            },
            Self::Directed { terms, bound } => Inequality::Directed {
                terms: terms.iter().map(|term| (term.0, convert(&term.1))).collect(),
                bound: *bound,
            },
            Self::Small { terms, bound } => Inequality::Small {
                terms: terms.iter().map(|term| (term.0, convert(&term.1))).collect(),
                bound: *bound,
            },
        }
    }
}

impl Inequality<&Intervals> {
    /// Tests the reason in a doubled graph, whose vertices have these positions.
    /// Each set must have passed `check_set`.
    pub(crate) fn check_doubled(&self, position: &[usize]) -> Result<()> {
        match self {
            Self::Directed { terms, bound } => check_directed(terms, *bound, position),
            _ => self.check(position.len()),
        }
    }

    /// The same in any other graph.
    pub fn check(&self, vertices: usize) -> Result<()> {
        match self {
            Self::Subtour(_) => Ok(()),
            Self::Comb { handle, teeth } => {
                check_star(&[handle], &teeth.iter().map(|&tooth| (1, tooth)).collect::<Vec<_>>())
            }
            Self::Star { handles, teeth } => check_star(handles, teeth),
            Self::Parity { dominoes, .. } => check_dominoes(dominoes, vertices),
            Self::Small { terms, bound } => check_small(terms, *bound, vertices),
            Self::Precedence { .. } | Self::Late { .. } => {
                Err(Error::Rejected("the instance has no rules".to_owned()))
            }
            Self::Witnessed { .. } => {
                Err(Error::Rejected("it has witnesses where none belong".to_owned()))
            }
            Self::Directed { .. } => {
                Err(Error::Rejected("it is directed, and the graph is not".to_owned()))
            }
        }
    }
}

/// A set is well formed, and neither empty nor everything, so that every tour leaves it.
pub(crate) fn check_set(set: &Intervals, vertices: usize) -> Result<()> {
    let mut covered = 0;
    for &[start, end] in set {
        ensure!(
            covered <= start && start < end && end as usize <= vertices,
            Rejected,
            "it has a bad interval"
        );
        covered = end;
    }
    ensure!((1..vertices).contains(&size(set)), Rejected, "it is empty or holds every node");
    Ok(())
}

pub fn size(set: &[[u32; 2]]) -> usize {
    set.iter().map(|&[start, end]| (end - start) as usize).sum()
}

#[inline]
pub fn contains(set: &[[u32; 2]], position: u32) -> bool {
    set.get(set.partition_point(|interval| interval[1] <= position))
        .is_some_and(|interval| interval[0] <= position)
}

fn are_disjoint(sets: &[&Intervals]) -> bool {
    let mut all: Vec<[u32; 2]> = sets.iter().flat_map(|set| set.iter().copied()).collect();
    all.sort_unstable();
    all.windows(2).all(|pair| pair[0][1] <= pair[1][0])
}

fn check_dominoes(dominoes: &[[&Intervals; 2]], vertices: usize) -> Result<()> {
    ensure!(dominoes.len() % 2 == 1, Rejected, "it needs an odd number of dominoes");
    for halves in dominoes {
        ensure!(are_disjoint(halves), Rejected, "the halves of a domino overlap");
        ensure!(
            size(halves[0]) + size(halves[1]) < vertices,
            Rejected,
            "a domino holds every node"
        );
    }
    Ok(())
}

/// The number of vertices that two sets share.
pub fn overlap(set: &Intervals, other: &Intervals) -> usize {
    let shared = |&[start, end]: &[u32; 2]| -> usize {
        let from = &other[other.partition_point(|interval| interval[1] <= start)..];
        from.iter()
            .take_while(|interval| interval[0] < end)
            .map(|&[a, b]| (b.min(end) - a.max(start)) as usize)
            .sum()
    };
    set.iter().map(shared).sum()
}

/// A comb is a star with one handle, and every β equal to 1.
fn check_star(handles: &[&Intervals], teeth: &[(i16, &Intervals)]) -> Result<()> {
    ensure!(
        (1..=MAX_HANDLES).contains(&handles.len()),
        Rejected,
        "it needs from 1 to {MAX_HANDLES} handles"
    );
    ensure!(
        handles.windows(2).all(|pair| overlap(pair[0], pair[1]) == size(pair[0])),
        Rejected,
        "its handles are not nested"
    );
    ensure!(
        teeth.len() >= 3 && teeth.len() % 2 == 1,
        Rejected,
        "it needs an odd number of teeth, 3 or more"
    );
    ensure!(
        are_disjoint(&teeth.iter().map(|tooth| tooth.1).collect::<Vec<_>>()),
        Rejected,
        "its teeth overlap"
    );
    for &(weight, tooth) in teeth {
        let shares: Vec<usize> = handles.iter().map(|handle| overlap(tooth, handle)).collect();
        ensure!(!shares.contains(&0), Rejected, "a tooth misses a handle");
        ensure!(!shares.contains(&size(tooth)), Rejected, "a tooth lies inside a handle");
        let is_heavy = shares.chunk_by(|a, b| a == b).all(|alike| alike.len() as i16 <= weight);
        ensure!(is_heavy, Rejected, "a tooth weighs less than the handles that meet it alike");
    }
    Ok(())
}

/// The classes of vertices that lie in the same sets.
struct Classes {
    /// For each class, which sets those are.
    sets: Vec<Vec<bool>>,
    /// The first position of each run of vertices of one class, and that class.
    runs: Vec<(usize, usize)>,
}

impl Classes {
    fn of(terms: &[(i16, &Intervals)], vertices: usize, most: usize) -> Result<Self> {
        ensure!(
            terms.len() <= MAX_SMALL_TERMS,
            Rejected,
            "it has more than {MAX_SMALL_TERMS} terms"
        );
        // The sets that hold a position change only at the end of an interval.
        let mut ends: Vec<u32> =
            terms.iter().flat_map(|term| term.1.as_flattened()).copied().chain([0]).collect();
        ends.sort_unstable();
        ends.dedup();
        let mut sets = Vec::<Vec<bool>>::new();
        let mut runs = Vec::new();
        for position in ends.into_iter().filter(|&position| (position as usize) < vertices) {
            let own = terms.iter().map(|term| contains(term.1, position)).collect();
            let class = sets.iter().position(|known| *known == own).unwrap_or(sets.len());
            if class == sets.len() {
                sets.push(own);
            }
            runs.push((position as usize, class));
            ensure!(sets.len() <= most, Rejected, "its sets make more than {MAX_ATOMS} atoms");
        }
        Ok(Self { sets, runs })
    }

    fn at(&self, position: usize) -> usize {
        self.runs[self.runs.partition_point(|run| run.0 <= position) - 1].1
    }
}

/// For each atom of a small inequality, which sets hold it.
pub fn atoms(terms: &[(i16, &Intervals)], vertices: usize) -> Result<Vec<Vec<bool>>> {
    Ok(Classes::of(terms, vertices, MAX_ATOMS)?.sets)
}

/// The coefficient of an edge whose ends lie in these sets.
fn coefficient(terms: &[(i16, &Intervals)], p: &[bool], q: &[bool]) -> i32 {
    (0..terms.len()).filter(|&k| p[k] != q[k]).map(|k| i32::from(terms[k].0)).sum()
}

fn check_small(terms: &[(i16, &Intervals)], bound: i32, vertices: usize) -> Result<()> {
    let atoms = atoms(terms, vertices)?;
    check_walks(
        atoms.iter().map(|p| atoms.iter().map(|q| coefficient(terms, p, q)).collect()).collect(),
        bound,
    )
}

/// The classes of stops whose vertices lie in the same sets:
/// for each, the sets of its arrival and of its departure.
pub fn directed_atoms(
    terms: &[(i16, &Intervals)],
    position: &[usize],
) -> Result<Vec<[Vec<bool>; 2]>> {
    let classes = Classes::of(terms, position.len(), 2 * MAX_ATOMS)?;
    let (arrivals, departures) = position.split_at(position.len() / 2);
    let stops = arrivals.iter().zip(departures);
    let atoms: BTreeSet<[usize; 2]> =
        stops.map(|(&arrival, &departure)| [classes.at(arrival), classes.at(departure)]).collect();
    ensure!(atoms.len() <= MAX_ATOMS, Rejected, "its sets make more than {MAX_ATOMS} atoms");
    Ok(atoms.into_iter().map(|atom| atom.map(|class| classes.sets[class].clone())).collect())
}

fn check_directed(terms: &[(i16, &Intervals)], bound: i32, position: &[usize]) -> Result<()> {
    let atoms = directed_atoms(terms, position)?;
    let costs = atoms
        .iter()
        .map(|[_, from]| atoms.iter().map(|[to, _]| coefficient(terms, from, to)).collect())
        .collect();
    // The edge that ties a stop's two vertices costs what a leg within its atom does,
    // which is not negative either.
    check_walks(costs, bound)
}

/// Every closed walk through all the atoms has to cost at least `bound`.
fn check_walks(mut costs: Vec<Vec<i32>>, bound: i32) -> Result<()> {
    ensure!(
        costs.iter().flatten().all(|&cost| cost >= 0),
        Rejected,
        "it has a negative coefficient"
    );
    let n = costs.len();
    for via in 0..n {
        for (p, q) in (0..n).flat_map(|p| (0..n).map(move |q| (p, q))) {
            costs[p][q] = costs[p][q].min(costs[p][via] + costs[via][q]);
        }
    }
    let shortest = shortest_tour(&costs);
    ensure!(
        bound <= shortest,
        Rejected,
        "its bound is {bound}, but a tour of its atoms costs {shortest}"
    );
    Ok(())
}

/// Bellman, Held and Karp's recursion. Costs are at most 2^25.
/// It walks the tours backwards, which leaves the least as it is.
fn shortest_tour(costs: &[Vec<i32>]) -> i32 {
    const NO_PATH: i32 = 1 << 30;
    let home = costs.len() - 1;
    let n = costs.len();
    // At `visited * n + last`:
    // the shortest path from home through all of `visited`, that ends at `last`.
    let mut paths = vec![NO_PATH; n << home];
    paths[home] = 0;
    let onwards = |paths: &[i32], visited: usize, next: usize| {
        paths[visited * n..][..n]
            .iter()
            .zip(&costs[next])
            .map(|(path, cost)| path + cost)
            .fold(NO_PATH, i32::min)
    };
    for visited in 1..1usize << home {
        for last in (0..home).filter(|last| visited >> last & 1 == 1) {
            paths[visited * n + last] = onwards(&paths, visited ^ 1 << last, last);
        }
    }
    onwards(&paths, (1 << home) - 1, home)
}
