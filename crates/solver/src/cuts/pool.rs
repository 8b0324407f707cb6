//! The cuts that have been of use, kept to be tried again at other points.

use std::sync::{Arc, RwLock};

use rustc_hash::{FxHashMap, FxHashSet};
use tourbound_check::proof::{Intervals, size};

use super::Cut;
use super::graph::sets::{intervals, members};
use super::graph::support::Support;
use super::separator::{Effort, LEAST_VIOLATION, Round, Separator};
use crate::log::Part;

/// When the pool is this large, its older half goes.
const MOST_CUTS: usize = 30_000;

#[derive(Default)]
pub(crate) struct Pool {
    /// Cuts share most of their sets, and each is measured once.
    sets: Vec<Intervals>,
    numbers: FxHashMap<Intervals, u32>,
    cuts: Vec<PooledCut>,
    known: FxHashSet<Arc<Cut>>,
    /// The work of one search.
    work: u64,
}

struct PooledCut {
    cut: Arc<Cut>,
    terms: Vec<(u32, f32)>,
    right_side: f32,
}

/// The search of a pool that all nodes share.
pub(super) struct Pooled<'a>(pub &'a RwLock<Pool>);

impl Separator for Pooled<'_> {
    fn part(&self) -> Part {
        Part::Pool
    }

    fn effort(&self) -> Effort {
        Effort::Combs
    }

    fn separate(&mut self, round: &mut Round) {
        let pool = self.0.read().expect("no holder of the lock panics");
        round.work += pool.work;
        pool.search(round.request.support, -LEAST_VIOLATION, |cut, slack| {
            round.offer(cut.clone(), slack)
        });
    }
}

impl Pool {
    /// Subtour cuts are not kept, since their own search is exact and quick.
    pub fn add(&mut self, cut: &Arc<Cut>) {
        if matches!(**cut, Cut::Subtour(_) | Cut::Witnessed { .. }) || self.known.contains(cut) {
            return;
        }
        self.known.insert(cut.clone());
        let terms = self.terms(cut);
        self.cuts.push(PooledCut { cut: cut.clone(), terms, right_side: cut.right_side() as f32 });
        if self.cuts.len() >= MOST_CUTS {
            self.drop_older_half();
        }
    }

    /// The number and the factor of each set.
    /// Whole dominoes follow with factor 0, to bound the correction by.
    fn terms(&mut self, cut: &Cut) -> Vec<(u32, f32)> {
        let mut terms: Vec<(u32, f32)> =
            cut.terms().map(|(factor, set)| (self.number(set), factor.into())).collect();
        if let Cut::Parity { dominoes, .. } = cut {
            for [a, b] in dominoes {
                let whole = intervals(members(a).chain(members(b)).map(|vertex| vertex as u32));
                terms.push((self.number(&whole), 0.0));
            }
        }
        terms
    }

    fn number(&mut self, set: &Intervals) -> u32 {
        if let Some(&number) = self.numbers.get(set) {
            return number;
        }
        let number = self.sets.len() as u32;
        self.numbers.insert(set.clone(), number);
        self.sets.push(set.clone());
        self.work += (40 + 2 * size(set)) as u64;
        number
    }

    fn drop_older_half(&mut self) {
        for entry in &std::mem::take(self).cuts[MOST_CUTS / 2..] {
            self.add(&entry.cut);
        }
    }

    /// Reports the cuts with less slack than `margin`, and their slack.
    fn search(&self, support: &Support, margin: f64, mut report: impl FnMut(&Arc<Cut>, f64)) {
        let boundaries: Vec<f32> =
            self.sets.iter().map(|set| support.boundary(set) as f32).collect();
        for entry in &self.cuts {
            let total: f32 =
                entry.terms.iter().map(|&(set, factor)| factor * boundaries[set as usize]).sum();
            let mut slack = f64::from(total - entry.right_side);
            if let Cut::Parity { dominoes, .. } = &*entry.cut {
                // The correction is at most twice what leaves the handle,
                // and at most twice what joins the halves.
                let sum = |terms: &[(u32, f32)]| {
                    terms.iter().map(|term| f64::from(boundaries[term.0 as usize])).sum::<f64>()
                };
                let handle = sum(&entry.terms[..1]);
                let wholes = sum(&entry.terms[1 + 2 * dominoes.len()..]);
                let joining = (f64::from(total) - handle - wholes) / 2.0;
                slack = if slack - joining - joining.min(handle) < 0.0 {
                    support.slack(&entry.cut)
                } else {
                    margin
                };
            }
            if slack < margin {
                report(&entry.cut, slack);
            }
        }
    }
}
