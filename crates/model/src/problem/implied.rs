//! What follows from the rules: which stops come before which, and which legs no route can take.

use super::Problem;
use super::timetable::Timetable;
use crate::collections::StopSet;

/// By stop. A route leaves *home* first and comes back to it last:
/// the start of a round trip, or the depot of a path.
#[derive(Clone, Debug)]
pub struct Implied {
    pub stops: usize,
    pub home: usize,
    pub times: Timetable,
    /// For each stop, the others that every route has before it, and after it.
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
        Some(Self::new(home, Timetable::of(problem, home), pairs, is_road))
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
        Self::new(0, self.times.only(kept), pairs, |_, _| true)
    }

    fn new(
        home: usize,
        times: Timetable,
        pairs: Vec<(usize, usize)>,
        is_road: impl Fn(usize, usize) -> bool,
    ) -> Self {
        let stops = times.open.len();
        let earlier = precedences(home, &times, &pairs);
        let later = transposed(&earlier);
        let mut implied = Self {
            stops,
            home,
            times,
            earlier,
            later,
            next: Vec::new(),
            previous: Vec::new(),
            pairs,
        };
        let has_circle = (0..stops).any(|stop| implied.earlier[stop].contains(stop));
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
            self.earlier[to].is_empty()
        } else if to == self.home {
            self.later[from].is_empty()
        } else {
            !self.earlier[from].contains(to) && !self.later[from].meets(&self.earlier[to])
        };
        is_in_order && self.times.after(self.times.open[from], from, to) <= self.times.close[to]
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
/// by the pairs, by the windows, and by chains of both (Warshall, 1962).
fn precedences(home: usize, times: &Timetable, pairs: &[(usize, usize)]) -> Vec<StopSet> {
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
    for via in others() {
        let before_it = earlier[via].clone();
        for set in earlier.iter_mut().filter(|set| set.contains(via)) {
            set.insert_all(&before_it);
        }
    }
    earlier
}
