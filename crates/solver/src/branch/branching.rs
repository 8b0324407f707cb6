//! The item or place to split a node of assignments on.

use tourbound_check::proof::{SplitOn, Symmetry};
use tourbound_model::{Placed, Qap, WeightedEdge};

use crate::search::Symmetries;

pub(super) struct Branching<'a> {
    qap: &'a Qap,
    items: Symmetries<'a>,
    places: Symmetries<'a>,
}

pub(super) struct Branches {
    pub line: SplitOn,
    pub choices: Vec<Placement>,
}

/// One way to fill a line.
pub(super) struct Placement {
    pub pair: Placed,
    /// Its value in the relaxation's solution.
    pub share: f64,
    pub like: Option<Symmetry>,
}

impl<'a> Branching<'a> {
    pub fn new(qap: &'a Qap) -> Self {
        Self { qap, items: Symmetries::of_items(qap), places: Symmetries::of_places(qap) }
    }

    /// A line with at most one choice that is still open, if there is one.
    pub fn forced(&self, fixed: &[Placed], is_open: impl Fn(Placed) -> bool) -> Option<Branches> {
        let [items, places] = self.qap.free(fixed);
        let mut lines =
            items.into_iter().map(SplitOn::Item).chain(places.into_iter().map(SplitOn::Place));
        let line = lines.find(|line| {
            line.choices(self.qap, fixed).into_iter().filter(|&pair| is_open(pair)).count() <= 1
        })?;
        let choices = line.choices(self.qap, fixed).into_iter().map(|pair| Placement {
            pair,
            share: 0.0,
            like: None,
        });
        Some(Branches { line, choices: choices.collect() })
    }

    /// The free item with the most flow, if one is left that is not that of a spare place.
    pub fn busiest(&self, fixed: &[Placed]) -> Option<Branches> {
        let qap = self.qap;
        let n = qap.size();
        let [items, places] = qap.free(fixed);
        let flow = |item: usize| {
            (0..n)
                .map(|other| qap.a[item * n + other].abs() + qap.a[other * n + item].abs())
                .sum::<f64>()
        };
        let real = items.into_iter().filter(|&item| item < qap.items());
        let item = real.max_by(|&a, &b| flow(a).total_cmp(&flow(b)))?;
        let choice = |(&place, like): (&usize, Option<Vec<usize>>)| Placement {
            pair: Placed { item, place },
            share: 0.0,
            like: like.map(|places| Symmetry { items: Vec::from_iter(0..n), places }),
        };
        let choices = places.iter().zip(self.places.to_earlier(&places)).map(choice).collect();
        Some(Branches { line: SplitOn::Item(item), choices })
    }

    /// Prefers a line that much of the cost hangs on, that the relaxation has not decided, and that
    /// has few open choices up to symmetry. In `shares`, items and places go by their ranks among
    /// the free ones.
    pub fn choose(
        &self,
        fixed: &[Placed],
        shares: &[WeightedEdge],
        is_open: impl Fn(Placed) -> bool,
    ) -> Branches {
        let qap = self.qap;
        let [items, places] = self.qap.free(fixed);
        let m = items.len();
        let mut table = vec![0.0; items.len().pow(2)];
        for share in shares.iter() {
            table[share.u * m + share.v] = share.value;
        }
        let like_items = self.items.to_earlier(&items);
        let like_places = self.places.to_earlier(&places);
        let choices = |is_item: bool, own: usize| {
            let choice = |other: usize| {
                let [i, a] = if is_item { [own, other] } else { [other, own] };
                let still = Vec::from_iter(0..qap.size());
                let like = if is_item {
                    like_places[a].clone().map(|places| Symmetry { items: still, places })
                } else {
                    like_items[i].clone().map(|items| Symmetry { items, places: still })
                };
                Placement {
                    pair: Placed { item: items[i], place: places[a] },
                    share: table[i * m + a],
                    like,
                }
            };
            (0..m).map(choice).collect::<Vec<Placement>>()
        };
        let stakes = [stakes(&qap.b, qap.size(), &places), stakes(&qap.a, qap.size(), &items)];
        let score = |&(is_item, own): &(bool, usize)| {
            let choices = choices(is_item, own);
            let doubt = 1.0 - choices.iter().map(|choice| choice.share.powi(2)).sum::<f64>();
            let distinct = choices
                .iter()
                .filter(|choice| choice.like.is_none() && is_open(choice.pair))
                .count()
                .max(1);
            stakes[usize::from(is_item)][own] * doubt.max(1e-6) / distinct as f64
        };
        let lines =
            [true, false].into_iter().flat_map(|is_item| (0..m).map(move |own| (is_item, own)));
        let scored = lines.map(|line| (score(&line), line));
        let (_, (is_item, own)) =
            scored.max_by(|a, b| a.0.total_cmp(&b.0)).expect("an item is free");
        let line = if is_item { SplitOn::Item(items[own]) } else { SplitOn::Place(places[own]) };
        Branches { line, choices: choices(is_item, own) }
    }
}

/// How far each free member's entries lie from the mean entry, against the average free member.
fn stakes(matrix: &[f64], n: usize, free: &[usize]) -> Vec<f64> {
    let entries = |u: usize| {
        (0..n).filter(move |&v| v != u).flat_map(move |v| [matrix[u * n + v], matrix[v * n + u]])
    };
    let mean =
        free.iter().flat_map(|&u| entries(u)).sum::<f64>() / (2 * free.len() * (n - 1)) as f64;
    let spreads: Vec<f64> =
        free.iter().map(|&u| entries(u).fold(0.0, |sum: f64, x| sum.hypot(x - mean))).collect();
    let average = spreads.iter().sum::<f64>() / free.len() as f64;
    spreads.iter().map(|spread| if average > 0.0 { spread / average } else { 1.0 }).collect()
}
