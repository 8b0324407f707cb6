//! The cuts of Balas, Fischetti and Pulleyblank (1995):
//! a stretch between two stops avoids all that is before or after them.

use tourbound_check::proof::Stretch;
use tourbound_model::{Implied, StopSet};

use super::legs::{Legs, RuledGraph};
use crate::cuts::Cut;
use crate::cuts::separator::{Effort, LEAST_VIOLATION, Round, Separator};
use crate::log::Part;

/// A round ends its search at this many cuts, and one more for so many stops.
const ENOUGH_CUTS: usize = 30;
const STOPS_A_CUT: usize = 3;

pub(crate) struct Precedences<'a>(pub RuledGraph<'a>);

/// A stretch, and the stops on either side of a gap that it has to cross.
struct Crossing {
    stretch: Stretch,
    tails: StopSet,
    heads: StopSet,
}

impl Separator for Precedences<'_> {
    fn part(&self) -> Part {
        Part::Precedences
    }

    fn effort(&self) -> Effort {
        Effort::Precedences
    }

    fn separate(&mut self, round: &mut Round) {
        let rules = self.0.rules;
        let mut legs = self.0.legs(round.request.support);
        let mut known = Vec::<Crossing>::new();
        let budget = round.request.budget;
        let mut pairs: Vec<(usize, usize)> = neighbouring_pairs(rules).collect();
        round.random.shuffle(&mut pairs);
        for (first, second) in pairs {
            if known.len() >= ENOUGH_CUTS + rules.stops / STOPS_A_CUT || budget.is_spent() {
                break;
            }
            let blocked = rules.outside(&[first], &[second]);
            let Some(side) = legs.bottleneck(first, second, &blocked, 1.0 - LEAST_VIOLATION) else {
                continue;
            };
            let crossings = [true, false].map(|earlier_first| {
                Crossing::widened(rules, &side, [first, second], earlier_first)
            });
            let [one, other] = crossings.map(|crossing| (crossing.value(&legs), crossing));
            let (value, crossing) = if one.0 <= other.0 { one } else { other };
            legs.work += (100 * rules.stops) as u64;
            if !known
                .iter()
                .any(|seen| seen.tails == crossing.tails && seen.heads == crossing.heads)
            {
                round.offer(crossing.cut(self.0), 2.0 * (value - 1.0));
                known.push(crossing);
            }
        }
        round.work += legs.work;
    }
}

/// The precedences that follow from no others,
/// and the ways from and to home that some stop is barred from.
fn neighbouring_pairs(rules: &Implied) -> impl Iterator<Item = (usize, usize)> {
    let Implied { stops, home, earlier, later, .. } = rules;
    let direct = move |v: usize| {
        earlier[v].members().filter(move |&u| !later[u].meets(&earlier[v])).map(move |u| (u, v))
    };
    let to_home = (0..*stops).filter(|&u| !earlier[u].is_empty()).map(|u| (u, *home));
    let from_home = (0..*stops).filter(|&v| !later[v].is_empty()).map(|v| (*home, v));
    (0..*stops).flat_map(direct).chain(to_home).chain(from_home)
}

impl Crossing {
    /// Takes as many stops for the two ends of the stretch as the rules allow,
    /// since that bars more stops from it.
    fn widened(
        rules: &Implied,
        side: &StopSet,
        [first, second]: [usize; 2],
        earlier_first: bool,
    ) -> Self {
        let barred = rules.outside(&[first], &[second]);
        let on_side = |is_inside: bool, end: usize| {
            let barred = &barred;
            (0..rules.stops).filter(move |&stop| {
                stop == end || (side.contains(stop) == is_inside && !barred.contains(stop))
            })
        };
        let all_before = |later: &[usize]| -> Vec<usize> {
            on_side(true, first).filter(|&u| later.iter().all(|&v| rules.is_before(u, v))).collect()
        };
        let all_after = |earlier: &[usize]| -> Vec<usize> {
            on_side(false, second)
                .filter(|&v| earlier.iter().all(|&u| rules.is_before(u, v)))
                .collect()
        };
        let mut earlier =
            all_before(&if earlier_first { vec![second] } else { all_after(&[first]) });
        let mut later = all_after(&earlier);
        let outside = rules.outside(&earlier, &later);
        for ends in [&mut earlier, &mut later] {
            // Home serves only where nothing else does.
            let has_others = ends.iter().any(|&stop| !outside.contains(stop));
            ends.retain(|&stop| !outside.contains(stop) || !has_others);
        }
        let within = |is_inside: bool, ends: &[usize]| {
            let free = (0..rules.stops)
                .filter(|&stop| side.contains(stop) == is_inside && !outside.contains(stop));
            StopSet::of(rules.stops, free.chain(ends.iter().copied()))
        };
        Self {
            tails: within(true, &earlier),
            heads: within(false, &later),
            stretch: Stretch { earlier, later },
        }
    }

    fn value(&self, legs: &Legs) -> f64 {
        let across = legs
            .all
            .iter()
            .filter(|leg| self.tails.contains(leg.from) && self.heads.contains(leg.to));
        across.map(|leg| leg.value).sum()
    }

    /// Each barred stop adds an interval to the set.
    /// One that no leg joins to a side can as well be on the other side.
    fn cut(&self, graph: RuledGraph) -> Cut {
        let rules = graph.rules;
        let mut tails = self.tails.clone();
        let mut heads = self.heads.clone();
        let barred = || {
            (0..rules.stops)
                .filter(|&stop| !self.tails.contains(stop) && !self.heads.contains(stop))
        };
        let unentered: Vec<usize> =
            barred().filter(|&stop| !rules.previous[stop].meets(&tails)).collect();
        let unleft: Vec<usize> = barred().filter(|&stop| !rules.next[stop].meets(&heads)).collect();
        let (side, joining) = if unentered.len() >= unleft.len() {
            (&mut heads, unentered)
        } else {
            (&mut tails, unleft)
        };
        side.insert_all(&StopSet::of(rules.stops, joining));
        let arrivals = (0..rules.stops).filter(|&stop| !heads.contains(stop));
        let skipped = arrivals.clone().filter(|&stop| !tails.contains(stop)).count() as u32;
        Cut::Precedence {
            set: graph.set(tails.members(), arrivals),
            stretch: self.stretch.clone(),
            skipped,
        }
    }
}
