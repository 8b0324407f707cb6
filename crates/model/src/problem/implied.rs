//! What follows from the rules: which stops come before which, and which legs no route can take.

use super::timetable::Timetable;
use super::{Presence, Problem};
use crate::collections::StopSet;

/// By stop. A route leaves *home* first and comes back to it last:
/// the start of a round trip, or the depot of a path.
#[derive(Clone, Debug)]
pub struct Implied {
    pub stops: usize,
    pub home: usize,
    pub times: Timetable,
    /// Those that every route visits, without home.
    pub required: StopSet,
    /// For each stop, the others that are before it, and after it, on every route that has both.
    /// Home has none, and is in none.
    pub earlier: Vec<StopSet>,
    pub later: Vec<StopSet>,
    /// For each stop, those that may come right after it, and right before it.
    pub next: Vec<StopSet>,
    pub previous: Vec<StopSet>,
    /// The precedences that are stated, and those of fixed ends.
    pairs: Vec<(usize, usize)>,
}

impl Implied {
    /// `None` without rules.
    pub(super) fn of(problem: &Problem) -> Option<Self> {
        let constraints = problem.constraints();
        if !constraints.has_rules() {
            return None;
        }
        let cities = problem.cities();
        let home = if constraints.path.is_some() { cities } else { constraints.start };
        let mut only_next = vec![None; problem.stops()];
        let mut only_previous = vec![None; problem.stops()];
        for (from, to) in problem.fixed_legs() {
            only_next[from] = Some(to);
            only_previous[to] = Some(from);
        }
        // A fixed leg from home comes before every other stop, and one to home after it.
        let mut pairs = constraints.precedences.clone();
        for city in 0..cities {
            if let Some(first) = only_next[home]
                && first != city
                && city != home
            {
                pairs.push((first, city));
            }
            if let Some(last) = only_previous[home]
                && last != city
            {
                pairs.push((city, last));
            }
        }
        let is_road = |from: usize, to: usize| {
            (from.max(to) == cities || problem.weights().weight(from, to).is_finite())
                && only_next[from].is_none_or(|next| next == to)
                && only_previous[to].is_none_or(|previous| previous == from)
        };
        let is_required = |&stop: &usize| {
            stop != home
                && problem
                    .choices()
                    .is_none_or(|choices| choices.presence[stop] == Presence::Always)
        };
        let required = StopSet::of(problem.stops(), (0..problem.stops()).filter(is_required));
        Some(Self::new(home, Timetable::of(problem, home), required, pairs, is_road))
    }

    /// The rules for some stops, home first, which any route through all of them has to keep.
    pub fn only(&self, kept: &[usize]) -> Self {
        let mut place = vec![None; self.stops];
        for (at, &stop) in kept.iter().enumerate() {
            place[stop] = Some(at);
        }
        let pairs = self
            .pairs
            .iter()
            .filter_map(|&(first, second)| place[first].zip(place[second]))
            .collect();
        let required = StopSet::of(kept.len(), 1..kept.len());
        Self::new(0, self.times.only(kept), required, pairs, |_, _| true)
    }

    /// The rules of the same routes run backwards, in which each time is minus the true one.
    #[must_use]
    pub fn mirrored(&self) -> Self {
        Self {
            stops: self.stops,
            home: self.home,
            times: self.times.mirrored(),
            required: self.required.clone(),
            earlier: self.later.clone(),
            later: self.earlier.clone(),
            next: self.previous.clone(),
            previous: self.next.clone(),
            pairs: self.pairs.iter().map(|&(first, second)| (second, first)).collect(),
        }
    }

    pub fn has_optional_stops(&self) -> bool {
        self.required.members().count() + 1 < self.stops
    }

    fn new(
        home: usize,
        times: Timetable,
        required: StopSet,
        pairs: Vec<(usize, usize)>,
        is_road: impl Fn(usize, usize) -> bool,
    ) -> Self {
        let stops = times.open.len();
        let earlier = precedences(home, &times, &required, &pairs);
        let later = transposed(&earlier);
        let mut implied = Self {
            stops,
            home,
            times,
            required,
            earlier,
            later,
            next: Vec::new(),
            previous: Vec::new(),
            pairs,
        };
        let has_circle =
            implied.required.members().any(|stop| implied.earlier[stop].contains(stop));
        let may_follow =
            |u: usize, v: usize| !has_circle && u != v && is_road(u, v) && implied.fits(u, v);
        let next_of = |u: usize| StopSet::of(stops, (0..stops).filter(|&v| may_follow(u, v)));
        implied.next = (0..stops).map(next_of).collect();
        implied.previous = transposed(&implied.next);
        implied
    }

    /// Whether the rules let one stop come right after another.
    fn fits(&self, from: usize, to: usize) -> bool {
        let is_in_order = if from == self.home {
            !self.earlier[to].meets(&self.required)
        } else if to == self.home {
            !self.later[from].meets(&self.required)
        } else {
            !self.earlier[from].contains(to)
                && !self.later[from].meets_within(&self.earlier[to], &self.required)
        };
        is_in_order
            && !self.earlier[to].contains(to)
            && self.times.after(self.times.open[from], from, to) <= self.times.close[to]
    }

    #[inline]
    pub fn allows(&self, from: usize, to: usize) -> bool {
        self.next[from].contains(to)
    }

    /// Whether every route leaves `first` before it reaches `second`.
    pub fn is_before(&self, first: usize, second: usize) -> bool {
        first == self.home || second == self.home || self.earlier[second].contains(first)
    }

    /// The stops that cannot lie between the last of `earlier` and the first of `later`.
    pub fn outside(&self, earlier: &[usize], later: &[usize]) -> StopSet {
        let mut outside = StopSet::of(self.stops, [self.home]);
        for others in
            earlier.iter().map(|&u| &self.earlier[u]).chain(later.iter().map(|&v| &self.later[v]))
        {
            outside.insert_all(others);
        }
        outside
    }
}

fn transposed(sets: &[StopSet]) -> Vec<StopSet> {
    let stops = sets.len();
    (0..stops).map(|u| StopSet::of(stops, (0..stops).filter(|&v| sets[v].contains(u)))).collect()
}

/// For each stop, those before it:
/// by the pairs, by the windows, and by chains of both through required stops (Warshall, 1962).
fn precedences(
    home: usize,
    times: &Timetable,
    required: &StopSet,
    pairs: &[(usize, usize)],
) -> Vec<StopSet> {
    let stops = times.open.len();
    let mut earlier = vec![StopSet::new(stops); stops];
    for &(first, second) in pairs.iter().filter(|pair| pair.0 != home) {
        // Nothing comes before the start.
        // A stop that has to is put before itself, which no route can keep either.
        earlier[if second == home { first } else { second }].insert(first);
    }
    let others = || (0..stops).filter(|&stop| stop != home);
    for (u, v) in others().flat_map(|u| others().map(move |v| (u, v))) {
        if u != v && times.open[v] + times.shortest(v, u) > times.close[u] {
            earlier[v].insert(u);
        }
    }
    for via in required.members() {
        let before_it = earlier[via].clone();
        for set in earlier.iter_mut().filter(|set| set.contains(via)) {
            set.insert_all(&before_it);
        }
    }
    earlier
}
