//! The checker's enumeration, cut down to the most promising partial routes of each length.
//!
//! It finds good routes,
//! and the least bound that it drops is a goal that the checker can reach with no more labels.

use tourbound_check::proof::{Label, Layer, Pricing};

/// The trail is cleared of dead ends after so many layers.
const LAYERS_A_CLEARING: usize = 8;
/// The nominal time for a layer, for each label that is extended, for each that it gives,
/// and for each toll at a group.
const LAYER_WORK: u64 = 5_000;
const LABEL_WORK: u64 = 350;
const CHILD_WORK: u64 = 70;
const TOLL_WORK: u64 = 5;
/// A label also compares a set of stops with that of each stop: so many pairs in a nanosecond.
const PAIRS_A_NANOSECOND: usize = 200;

pub(crate) struct Beam<'a> {
    pub pricing: Pricing<'a>,
    width: usize,
    layer: Layer,
    /// For each label of each layer after the first: its parent and its last stop.
    trail: Vec<Vec<[u32; 2]>>,
    /// The least bound that was dropped for want of width.
    pub dropped: Option<i64>,
    /// The least goal of any step.
    pub goal: i64,
    pub labels: usize,
    /// Those under the least bound that had been dropped when they were made.
    /// The checker keeps no others.
    pub needed_labels: usize,
}

impl<'a> Beam<'a> {
    pub fn new(pricing: Pricing<'a>, width: usize) -> Self {
        Self {
            layer: pricing.first_layer(),
            pricing,
            width,
            trail: Vec::new(),
            dropped: None,
            goal: i64::MAX,
            labels: 0,
            needed_labels: 0,
        }
    }

    pub fn is_done(&self) -> bool {
        self.trail.len() + 1 == self.pricing.rules.stops || self.layer.labels.is_empty()
    }

    /// Adds a leg to each partial route that may end under `goal`. Returns the work.
    pub fn step(&mut self, goal: i64) -> u64 {
        let mut labels = Vec::new();
        let mut scratch = self.pricing.scratch();
        let mut limit = goal;
        let mut children = 0;
        for group in 0..self.layer.groups() {
            let before = labels.len();
            self.pricing.extend(&self.layer, group, limit, &mut scratch, &mut labels);
            children += labels.len() - before;
            if labels.len() > self.width + self.width / 2 {
                limit = self.thin(&mut labels);
            }
        }
        if labels.len() > self.width {
            limit = self.thin(&mut labels);
        }
        if limit < goal {
            self.dropped = Some(self.dropped.map_or(limit, |dropped| dropped.min(limit)));
        }
        let label_work = LABEL_WORK + (self.pricing.rules.stops.pow(2) / PAIRS_A_NANOSECOND) as u64;
        let work = LAYER_WORK
            + label_work * self.layer.labels.len() as u64
            + CHILD_WORK * children as u64
            + TOLL_WORK * self.pricing.tolls() as u64 * self.layer.groups() as u64;
        self.layer = self.layer.next(&labels);
        self.goal = self.goal.min(goal);
        self.labels += labels.len();
        self.needed_labels +=
            labels.iter().filter(|label| label.bound < self.dropped.unwrap_or(goal)).count();
        self.trail.push(self.layer.labels.iter().map(|label| [label.parent, label.last]).collect());
        if self.trail.len().is_multiple_of(LAYERS_A_CLEARING) {
            self.clear_trail();
        }
        work
    }

    /// Keeps the best, and returns the least bound of the others.
    fn thin(&self, labels: &mut Vec<Label>) -> i64 {
        let least_dropped = labels
            .select_nth_unstable_by_key(self.width, |label| (label.bound, label.time))
            .1
            .bound;
        labels.truncate(self.width);
        least_dropped
    }

    fn clear_trail(&mut self) {
        for depth in (1..self.trail.len()).rev() {
            let [above, below] =
                self.trail.get_disjoint_mut([depth - 1, depth]).expect("they are two layers");
            let mut places = vec![None; above.len()];
            let mut kept = Vec::new();
            for [parent, _] in below {
                *parent = *places[*parent as usize].get_or_insert_with(|| {
                    kept.push(above[*parent as usize]);
                    kept.len() as u32 - 1
                });
            }
            *above = kept;
        }
    }

    /// Once it is done: the shortest route that it has, and its length on the grid.
    pub fn best(&self) -> Option<(i64, Vec<usize>)> {
        let lengths = self
            .layer
            .labels
            .iter()
            .zip(0..)
            .filter_map(|(label, at)| Some((self.pricing.length_at_home(label)?, at)));
        let (length, mut at) = lengths.min()?;
        let home = self.pricing.rules.home;
        let mut route = vec![home];
        for steps in self.trail.iter().rev() {
            let [parent, last] = steps[at];
            route.push(last as usize);
            at = parent as usize;
        }
        route.push(home);
        route.reverse();
        Some((length, route))
    }
}
