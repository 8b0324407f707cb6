//! Every computational claim of the paper, with our value beside the published one.

use rayon::prelude::*;
use serde::Serialize;
use tourbound_model::{Instance, Method, Point, Result};

use super::facets::{FacetBounds, FacetClass, facet_classes, published_facet_count};
use super::member::member;
use crate::scheme::spanning_trees;
use crate::{Options, Outcome, bound, compare};

pub(crate) const TABLE_1_FILES: [&str; 4] = ["gr17", "gr21", "gr24", "bays29"];
/// Cvetković, scheme, Held-Karp and the optimum, rounded up.
const TABLE_1: [[f64; 4]; 4] = [
    [1810.0, 2007.0, 2085.0, 2085.0],
    [2707.0, 2707.0, 2707.0, 2707.0],
    [1230.0, 1271.0, 1272.0, 1272.0],
    [1948.0, 2000.0, 2014.0, 2020.0],
];
/// Cvetković, scheme, Held-Karp and the right-hand side.
#[rustfmt::skip]
const TABLE_2: [[f64; 4]; 24] = [
    [2.0, 2.0, 2.0, 2.0],         [1.098, 1.628, 2.0, 2.0],     [1.172, 1.172, 2.0, 2.0],
    [8.507, 8.671, 9.0, 10.0],    [9.0, 9.0, 9.0, 10.0],        [8.566, 8.926, 9.0, 10.0],
    [8.586, 8.586, 9.0, 10.0],    [8.570, 8.926, 9.0, 10.0],    [9.0, 9.0, 9.0, 10.0],
    [8.411, 8.902, 9.0, 10.0],    [8.422, 8.899, 9.0, 10.0],    [0.0, 0.0, 0.0, 0.0],
    [10.586, 10.667, 11.0, 12.0], [12.0, 12.0, 12.0, 13.0],     [12.408, 12.444, 38.0 / 3.0, 14.0],
    [14.0, 14.078, 14.0, 16.0],   [16.0, 16.0, 16.0, 18.0],     [16.0, 16.0, 16.0, 18.0],
    [16.0, 16.0, 16.0, 18.0],     [15.185, 15.926, 16.0, 18.0], [18.0, 18.025, 18.0, 20.0],
    [20.0, 20.0, 20.0, 22.0],     [23.0, 23.033, 23.0, 26.0],   [34.586, 34.739, 35.0, 38.0],
];

type Bounded = (FacetClass, FacetBounds);

/// One claim.
#[derive(Serialize)]
pub(crate) struct Check {
    pub section: &'static str,
    pub name: String,
    pub ours: String,
    pub published: String,
    pub matches: bool,
    /// The reason for a known difference, which `docs/paper.md` sets out.
    pub explained: Option<&'static str>,
}

impl Check {
    fn new(
        section: &'static str,
        name: impl Into<String>,
        ours: impl ToString,
        published: impl ToString,
    ) -> Self {
        let ours = ours.to_string();
        let published = published.to_string();
        Self {
            section,
            name: name.into(),
            matches: ours == published,
            ours,
            published,
            explained: None,
        }
    }

    /// Accepts one particular other value.
    fn or_known(self, value: &str, reason: &'static str) -> Self {
        Self { explained: (!self.matches && self.ours == value).then_some(reason), ..self }
    }
}

/// `table_1` holds the instances of [`TABLE_1_FILES`], or nothing.
pub(crate) fn reproduce(table_1: &[Instance]) -> Result<Vec<Check>> {
    let mut checks = Vec::new();
    for (instance, published) in table_1.iter().zip(TABLE_1) {
        checks.extend(tsplib_row(instance, published)?);
    }
    checks.extend(eight_cities()?);
    checks.extend(nine_cities()?);
    checks.extend(small_examples()?);
    Ok(checks)
}

fn row(values: [f64; 4], decimals: usize) -> String {
    values.map(|value| format!("{:.decimals$}", (value * 1e5).round() / 1e5 + 0.0)).join("  ")
}

/// Whether a value shows the published three decimals when rounded, or when cut off as some were.
fn has_digits(value: f64, published: f64) -> bool {
    (-0.51e-3..1e-3).contains(&(value - published))
}

fn precisely(instance: &Instance, method: Method, tree_cut: bool) -> Result<Outcome> {
    bound(instance, &Options::from(method).tolerance(1e-6).tree_cut(tree_cut))
}

fn point(n: usize, edges: impl IntoIterator<Item = (usize, usize, f64)>) -> Result<Point> {
    let mut values = vec![0.0; n * n];
    for (u, v, value) in edges {
        values[u * n + v] = value;
        values[v * n + u] = value;
    }
    Point::new(n, values)
}

fn tsplib_row(instance: &Instance, published: [f64; 4]) -> Result<Vec<Check>> {
    let name = instance.name();
    let n = instance.cities();
    let [cvetkovic, scheme, held_karp] = [Method::Cvetkovic, Method::Scheme, Method::HeldKarp]
        .map(|method| precisely(instance, method, false));
    let cvetkovic = cvetkovic?;
    let scheme = scheme?;
    let held_karp = held_karp?;
    let best = compare(instance, &Options::default()).next().map(|first| first.1).transpose()?;
    let ours = [
        cvetkovic.bound.best(),
        scheme.bound.best(),
        held_karp.bound.best(),
        best.map_or(f64::NAN, |best| best.tour_length),
    ];
    let mut checks = vec![Check::new(
        "Table 1: Cvetković, scheme, Held-Karp, best tour",
        name,
        row(ours, 0),
        row(published, 0),
    )];
    for outcome in [cvetkovic, scheme] {
        let method = outcome.bound.method;
        let trees = spanning_trees(&point(n, outcome.edges)?);
        let claim = format!("{name}: spanning trees of the {method} solution");
        let check =
            Check::new("The tree cut", claim, format!("{trees:.1}"), format!("at least {n}"));
        let is_refuted = name == "gr17"
            && method == Method::Cvetkovic
            && precisely(instance, method, true)?.bound.value > outcome.bound.value + 1.0;
        let explained =
            is_refuted.then_some("the cut does bind here, and raises the certified bound by 1");
        checks.push(Check { matches: trees >= 0.999 * n as f64, explained, ..check });
    }
    Ok(checks)
}

fn with_bounds(
    cities: usize,
    section: &'static str,
    published_classes: usize,
) -> Result<(Vec<Bounded>, Vec<Check>)> {
    let classes = facet_classes(cities)?;
    let checks = vec![
        Check::new(section, "classes of facets", classes.len(), published_classes),
        Check::new(
            section,
            "facets",
            classes.iter().map(|class| class.orbit).sum::<u64>(),
            published_facet_count(cities).unwrap_or(0),
        ),
    ];
    let all = classes.into_par_iter().map(|class| class.bounds().map(|bounds| (class, bounds)));
    Ok((all.collect::<Result<_>>()?, checks))
}

/// For how many classes the scheme bound, rounded up, is above and below Held-Karp's.
fn rounded_counts(all: &[Bounded]) -> String {
    let count = |sign: f64| {
        all.iter()
            .filter(|(_, bounds)| {
                sign * (bounds.scheme.bound.best() - bounds.held_karp.bound.best()) > 0.0
            })
            .count()
    };
    format!("{} above, {} below", count(1.0), count(-1.0))
}

fn eight_cities() -> Result<Vec<Check>> {
    const SECTION: &str = "Eight cities";
    let (all, mut checks) = with_bounds(8, SECTION, 24)?;
    let values = |(class, bounds): &Bounded| {
        [
            bounds.cvetkovic.bound.value,
            bounds.scheme.bound.value,
            bounds.held_karp.bound.value,
            class.right_side as f64,
        ]
    };
    // Our numbering differs, so each published row takes the nearest of our rows that is left.
    let mut left: Vec<[f64; 4]> = all.iter().map(values).collect();
    for (published, number) in TABLE_2.into_iter().zip(1..) {
        let distance =
            |ours: &[f64; 4]| (0..4).map(|at| (ours[at] - published[at]).abs()).fold(0.0, f64::max);
        left.sort_by(|a, b| distance(b).total_cmp(&distance(a)));
        let ours = left.pop().unwrap_or([f64::INFINITY; 4]);
        let check = Check::new(
            "Table 2: Cvetković, scheme, Held-Karp, right side",
            format!("inequality {number}"),
            row(ours, 4),
            row(published, 3),
        );
        checks
            .push(Check { matches: (0..4).all(|at| has_digits(ours[at], published[at])), ..check });
    }

    let wins = all.iter().filter(|(_, bounds)| bounds.margin.is_some()).count();
    let losses = all
        .iter()
        .filter(|(_, bounds)| bounds.held_karp.bound.value > bounds.scheme.bound.value + 1e-4)
        .count();
    let mut changed = 0;
    for (class, bounds) in &all {
        changed += usize::from(
            precisely(&class.instance()?, Method::Cvetkovic, true)?.bound.value
                > bounds.cvetkovic.bound.value + 1e-4,
        );
    }
    checks.extend([
        Check::new(SECTION, "the scheme bound wins", wins, 3),
        Check::new(SECTION, "the two bounds coincide", all.len() - wins - losses, 9),
        Check::new(SECTION, "Held-Karp wins", losses, 18)
            .or_known("12", "a slip in the text: its own table has 12"),
        Check::new(
            SECTION,
            "the scheme bound, both rounded up",
            rounded_counts(&all),
            "3 above, 0 below",
        ),
        Check::new("The tree cut", "rows of Table 2 that it changes", changed, 0),
        Check::new(
            "Theorem 5",
            "facets on which scheme > Held-Karp, by certificate",
            if wins > 0 { "some" } else { "none" },
            "some",
        ),
        Check::new(
            "Theorem 5",
            "facets on which Held-Karp > scheme",
            if losses > 0 { "some" } else { "none" },
            "some",
        ),
    ]);
    Ok(checks)
}

fn nine_cities() -> Result<Vec<Check>> {
    const SECTION: &str = "Nine cities";
    const REASON: &str = "each of our wins is proved by a certificate";
    let (all, mut checks) = with_bounds(9, SECTION, 192)?;
    let margins: Vec<f64> = all.iter().filter_map(|(_, bounds)| bounds.margin).collect();
    let least = margins.iter().copied().fold(f64::INFINITY, f64::min);
    checks.extend([
        Check::new(
            SECTION,
            format!("the scheme bound wins, by {least:.2e} or more"),
            margins.len(),
            23,
        )
        .or_known("24", REASON),
        Check::new(
            SECTION,
            "the scheme bound, both rounded up",
            rounded_counts(&all),
            "23 above, 0 below",
        )
        .or_known("24 above, 0 below", REASON),
    ]);
    Ok(checks)
}

fn small_examples() -> Result<Vec<Check>> {
    // Two triangles of half edges, joined by paths of one, two and two full edges.
    let halves = [(0, 1), (1, 2), (0, 2), (3, 4), (4, 5), (3, 5)].map(|(u, v)| (u, v, 0.5));
    let prism = point(
        8,
        halves
            .into_iter()
            .chain([(0, 3), (1, 6), (6, 4), (2, 7), (7, 5)].map(|(u, v)| (u, v, 1.0))),
    )?;
    let place = |method: Method| {
        Ok(member(&prism, &method.into())?
            .member
            .map_or("undecided", |inside| if inside { "inside" } else { "outside" }))
    };

    // Four groups of three cities, at distance 0 inside a group and 1 across.
    let groups =
        Instance::from_matrix(12, (0..144).map(|at| f64::from(at / 36 != at % 12 / 3)).collect())?;
    let without = precisely(&groups, Method::Cvetkovic, false)?.bound.value;
    let with = precisely(&groups, Method::Cvetkovic, true)?.bound.value;
    let lifts = Check::new(
        "The tree cut",
        "Cvetković on four groups of three, without and with",
        format!("{without:.4}, {with:.4}"),
        "not implied",
    );
    let located = |name: &str, method: Method, published: &str| {
        place(method).map(|ours: &str| Check::new("Theorem 5", name, ours, published))
    };
    [
        located("an 8-city point and the subtour polytope", Method::HeldKarp, "inside"),
        located("the same point and the scheme relaxation", Method::Scheme, "outside"),
        Ok(Check { matches: with > without + 1e-3, ..lifts }),
    ]
    .into_iter()
    .collect()
}
