//! The checker's enumeration, cut down to the most promising partial routes of each length.
//!
//! It finds good routes,
//! and the least bound that it drops is a goal that the checker can reach with no more labels.

use rayon::prelude::*;
use tourbound_check::proof::{Growth, Label, Layer, Measure};

/// The trail is cleared of dead ends after so many layers.
const LAYERS_A_CLEARING: usize = 8;
/// A layer is extended in so many batches, between which it may be thinned, and in tasks of so many groups.
const BATCHES: usize = 32;
const GROUPS_A_TASK: usize = 16;
/// The nominal time for a layer, for each label that is extended, for each that it gives,
/// and for each toll at a group.
const LAYER_WORK: u64 = 5_000;
const LABEL_WORK: u64 = 350;
const CHILD_WORK: u64 = 70;
const TOLL_WORK: u64 = 5;
/// A label also compares a set of stops with that of each stop: so many pairs in a nanosecond.
const PAIRS_A_NANOSECOND: usize = 200;

pub(crate) struct Beam {
    pub growth: Growth,
    width: usize,
    layer: Layer,
    /// For each label of each layer after the first: its parent and its last stop.
    trail: Vec<Vec<[u32; 2]>>,
    /// The least bound that was dropped for want of width.
    pub dropped: Option<i64>,
    /// The least measure of a whole route so far, and that route.
    pub best: Option<(i64, Vec<usize>)>,
    /// The least goal of any step.
    pub goal: i64,
    pub labels: usize,
    /// Those under the least bound that had been dropped when they were made.
    /// The checker keeps no others.
    pub needed_labels: usize,
}

impl Beam {
    pub fn new(growth: Growth, width: usize) -> Self {
        Self {
            layer: growth.first_layer(),
            growth,
            best: None,
            width,
            trail: Vec::new(),
            dropped: None,
            goal: i64::MAX,
            labels: 0,
            needed_labels: 0,
        }
    }

    pub fn is_done(&self) -> bool {
        self.trail.len() + 1 == self.growth.rules.stops || self.layer.labels.is_empty()
    }

    /// Adds a leg to each partial route that may end under `goal`. Returns the work.
    pub fn step(&mut self, goal: i64) -> u64 {
        let goal = self.best.as_ref().map_or(goal, |best| best.0.min(goal));
        let mut labels = Vec::new();
        let mut tried = 0;
        let mut least_dropped = None;
        let groups = Vec::from_iter(0..self.layer.groups());
        for batch in groups.chunks((groups.len() / BATCHES).max(GROUPS_A_TASK)) {
            // One that ties with a dropped label may still be the more promising.
            let limit = least_dropped.map_or(goal, |bound: i64| bound + 1);
            let extend = |groups: &[usize]| {
                let mut scratch = self.growth.scratch();
                let mut kept = Vec::new();
                for &group in groups {
                    self.growth.extend(&self.layer, group, limit, &mut scratch, &mut kept);
                }
                (kept, scratch.tried)
            };
            for (kept, candidates) in
                batch.par_chunks(GROUPS_A_TASK).map(extend).collect::<Vec<_>>()
            {
                labels.extend(kept);
                tried += candidates;
            }
            if labels.len() > self.width + self.width / 2 {
                least_dropped = Some(self.thin(&mut labels));
            }
        }
        if labels.len() > self.width {
            least_dropped = Some(self.thin(&mut labels));
        }
        self.dropped = self.dropped.into_iter().chain(least_dropped).min();

        let label_work = LABEL_WORK + (self.growth.rules.stops.pow(2) / PAIRS_A_NANOSECOND) as u64;
        let work = LAYER_WORK
            + label_work * self.layer.labels.len() as u64
            + CHILD_WORK * tried
            + TOLL_WORK * self.growth.pricing.gates.len() as u64 * self.layer.groups() as u64;
        self.layer = self.layer.next(&labels);
        self.goal = self.goal.min(goal);
        self.labels += labels.len();
        self.needed_labels +=
            labels.iter().filter(|label| label.bound < self.dropped.unwrap_or(goal)).count();
        self.trail.push(self.layer.labels.iter().map(|label| [label.parent, label.last]).collect());
        if let Some((measure, at)) = self.growth.best_home(&self.layer)
            && self.best.as_ref().is_none_or(|best| measure < best.0)
        {
            self.best = Some((measure, self.route_to(at)));
        }
        if self.trail.len().is_multiple_of(LAYERS_A_CLEARING) {
            self.clear_trail();
        }
        work
    }

    /// Keeps the best, and returns the least bound of the others.
    fn thin(&self, labels: &mut Vec<Label>) -> i64 {
        let is_timed = !self.growth.measure.is_cost();
        let rank =
            |label: &Label| (label.bound, label.stint.time + if is_timed { label.rest } else { 0 });
        let least_dropped = labels.select_nth_unstable_by_key(self.width, rank).1.bound;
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

    /// The route of a label of the last layer, and on to home.
    fn route_to(&self, mut at: usize) -> Vec<usize> {
        let home = self.growth.rules.home;
        let mut route = vec![home];
        for steps in self.trail.iter().rev() {
            let [parent, last] = steps[at];
            route.push(last as usize);
            at = parent as usize;
        }
        route.push(home);
        if self.growth.measure != Measure::ReturnBackwards {
            route.reverse();
        }
        route
    }
}
