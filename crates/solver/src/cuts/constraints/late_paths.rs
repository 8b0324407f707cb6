//! The tournament cuts of Ascheuer, Fischetti and Grötschel (2001), on paths that miss a window.

use tourbound_check::proof::is_late;

use super::legs::{Legs, RuledGraph};
use crate::cuts::Cut;
use crate::cuts::separator::{Effort, LEAST_VIOLATION, Round, Separator};
use crate::log::Part;

/// A cut counts the legs that skip up to this many stops of its path.
/// More would make its sets dear to price.
const LONGEST_SHORTCUT: usize = 8;
/// The search from one stop looks at this many paths for each stop of the graph.
const PATHS_A_STOP: usize = 4;

pub(crate) struct LatePaths<'a>(pub RuledGraph<'a>);

impl Separator for LatePaths<'_> {
    fn part(&self) -> Part {
        Part::LatePaths
    }

    fn effort(&self) -> Effort {
        Effort::Combs
    }

    fn separate(&mut self, round: &mut Round) {
        let legs = self.0.legs(round.request.support);
        for first in 0..self.0.rules.stops {
            self.search_from(first, &legs, round);
        }
    }
}

impl LatePaths<'_> {
    /// Depth first, along the paths whose legs and shortcuts lack less than 1 of being whole.
    fn search_from(&self, first: usize, legs: &Legs, round: &mut Round) {
        let rules = self.0.rules;
        let times = &self.0.rules.times;
        let mut path = Vec::new();
        let mut waiting = vec![(0, first, times.open[first], 0.0)];
        for _ in 0..PATHS_A_STOP * rules.stops {
            let Some((depth, last, time, lack)) = waiting.pop() else { return };
            path.truncate(depth);
            path.push(last);
            round.work += 200;
            if depth > 0 && (time > times.close[last] || path.len() == rules.stops) {
                // Only the shortest of the late paths that end here.
                if is_late(&path, rules) && !(depth > 1 && is_late(&path[1..], rules)) {
                    round.offer(self.cut(&path), 2.0 * (lack - 1.0));
                }
                continue;
            } else if depth > 0 && (last == rules.home || time == times.open[last]) {
                // After a wait, the path from here is as late.
                continue;
            }
            for next in legs.out_of[last]
                .iter()
                .map(|&leg| legs.all[leg].to)
                .filter(|next| !path.contains(next))
            {
                let near = path
                    .iter()
                    .rev()
                    .take(1 + LONGEST_SHORTCUT)
                    .flat_map(|&stop| &legs.out_of[stop]);
                let entering: f64 = near
                    .map(|&leg| legs.all[leg])
                    .filter(|leg| leg.to == next)
                    .map(|leg| leg.value)
                    .sum();
                if lack + 1.0 - entering < 1.0 - LEAST_VIOLATION {
                    waiting.push((
                        depth + 1,
                        next,
                        times.after(time, last, next),
                        lack + 1.0 - entering,
                    ));
                }
            }
        }
    }

    fn cut(&self, path: &[usize]) -> Cut {
        let mut sets = Vec::new();
        let mut shortcuts = 0;
        for (at, leg) in path.windows(2).enumerate() {
            let further = path[at + 2..].iter().copied().take(LONGEST_SHORTCUT);
            let further = further.filter(|&stop| self.0.rules.allows(leg[0], stop));
            shortcuts += further.clone().count() as u32;
            sets.push(self.0.set([leg[0]].into_iter(), further.chain([leg[1]])));
        }
        Cut::Late { path: path.to_vec(), sets, shortcuts }
    }
}
