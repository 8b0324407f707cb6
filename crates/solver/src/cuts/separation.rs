//! One round of separation: each separator runs and is counted, and the best of their cuts are chosen.

use std::sync::{Arc, RwLock};

use fastrand::Rng;
use rustc_hash::{FxHashMap, FxHashSet};
use tourbound_control::Budget;

use super::Cut;
use super::combs::Combs;
use super::local::LocalCuts;
use super::patches::DominoParity;
use super::pool::{Pool, Pooled};
use super::separator::{Effort, Round, Separator};
use super::shrinking::Shrunk;
use super::subtours::Subtours;
use super::support::Support;
use crate::log::{Log, Part};

/// Beside its subtour cuts, a round adds this many, and one for so many vertices. More slow the LP by more than they gain.
const CUTS_A_ROUND: usize = 30;
const VERTICES_A_CUT: usize = 8;

/// The separators of one node.
pub(crate) struct Separation<'a> {
    separators: Vec<Box<dyn Separator + 'a>>,
    random: Rng,
    log: &'a Log,
    /// For the log: who found each cut.
    finders: FxHashMap<Arc<Cut>, Part>,
    /// A reproducible measure of the time spent, in about nanoseconds.
    pub work: usize,
}

impl<'a> Separation<'a> {
    /// `sweep` has the vertices by their distance from an outermost one.
    pub fn new(pool: &'a RwLock<Pool>, sweep: &'a [usize], seed: u64, log: &'a Log) -> Self {
        let separators: Vec<Box<dyn Separator>> = vec![
            Box::new(Subtours { sweep }),
            Box::new(Pooled(pool)),
            Box::new(Combs),
            Box::new(DominoParity),
            Box::<LocalCuts>::default(),
        ];
        Self { separators, random: Rng::with_seed(seed), log, finders: FxHashMap::default(), work: 0 }
    }

    /// Cuts that the point violates, and none only if it violates no subtour cut. See [`Round`] for the arguments.
    pub fn separate(
        &mut self,
        support: &Support,
        tight: &[Arc<Cut>],
        effort: Effort,
        nested_room: usize,
        budget: &Budget,
    ) -> Vec<Arc<Cut>> {
        let effort = if budget.is_spent() { Effort::Subtours } else { effort };
        let graphs = if effort > Effort::Subtours { self.shrink(support) } else { Vec::new() };
        let (random, work) = (&mut self.random, self.work);
        let mut round = Round { support, tight, graphs: &graphs, nested_room, budget, random, work, found: Vec::new() };
        for separator in self.separators.iter_mut().filter(|separator| separator.effort() <= effort) {
            let (timer, work, found) = (self.log.start(separator.part()), round.work, round.found.len());
            separator.separate(&mut round);
            timer.stop_with(round.work - work, round.found.len() - found);
            if self.log.is_shown {
                self.finders.extend(round.found[found..].iter().map(|(cut, _)| (cut.clone(), separator.part())));
            }
        }
        self.work = round.work;
        select(round.found, CUTS_A_ROUND + support.vertices() / VERTICES_A_CUT)
    }

    fn shrink(&mut self, support: &Support) -> Vec<Shrunk> {
        let timer = self.log.start(Part::Shrinking);
        let fine = Shrunk::without_paths(&support.adjacency);
        let (coarse, work) = (fine.coarser(&mut self.random), 500 * fine.graph.vertices());
        self.work += work;
        timer.stop(work);
        vec![fine, coarse]
    }

    /// At the end of a node, tells the log whose cuts its bound rests on.
    pub fn credit(&self, tight: &[Arc<Cut>]) {
        for &part in tight.iter().filter_map(|cut| self.finders.get(cut)) {
            self.log.count_tight(part);
        }
    }
}

/// The cuts that are required, and the best `most` of the others, without repeats.
fn select(mut found: Vec<(Arc<Cut>, f64)>, most: usize) -> Vec<Arc<Cut>> {
    found.sort_by(|a, b| b.1.total_cmp(&a.1));
    let required = found.partition_point(|cut| cut.1 == f64::INFINITY);
    let (mut known, mut chosen) = (FxHashSet::default(), Vec::new());
    for (cut, _) in found {
        let is_new = known.insert(cut.clone());
        if is_new && chosen.len() < required + most {
            chosen.push(cut);
        }
    }
    chosen
}
