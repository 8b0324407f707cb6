//! The inequalities that hold only for routes that keep their precedences and windows.
//!
//! Stop s is entered at vertex s and left at vertex m + s.
//! `position` has each vertex's place in the order.

use tourbound_model::{Implied, Result, StopSet, ensure};

use super::inequality::{Intervals, Stretch, contains, size};

impl Stretch {
    /// Tests that every route has it. Returns the stops that cannot lie within it.
    pub(crate) fn outside(&self, rules: &Implied) -> Result<StopSet> {
        let Self { earlier, later } = self;
        for stops in [earlier, later] {
            let is_list = stops.is_sorted_by(|u, v| u < v)
                && stops.last().is_some_and(|&last| last < rules.stops);
            ensure!(is_list, Rejected, "its stretch needs two ascending lists of stops");
        }
        let is_in_order = earlier.iter().all(|&u| later.iter().all(|&v| rules.is_before(u, v)));
        ensure!(
            is_in_order,
            Rejected,
            "the rules do not put its earlier stops before its later ones"
        );
        Ok(rules.outside(earlier, later))
    }
}

/// d(S) = 2k + 2L, where k counts the stops with only their arrival in S, and L the legs from a
/// departure in S to an arrival outside it. The stretch passes none of the k, so it has such a leg
/// (Balas, Fischetti and Pulleyblank, 1995).
pub(crate) fn check_precedence(
    set: &Intervals,
    stretch: &Stretch,
    skipped: u32,
    rules: &Implied,
    position: &[usize],
) -> Result<()> {
    let outside = stretch.outside(rules)?;
    let arrives = |stop: usize| contains(set, position[stop] as u32);
    let leaves = |stop: usize| contains(set, position[rules.stops + stop] as u32);
    ensure!(
        stretch.earlier.iter().all(|&stop| leaves(stop)),
        Rejected,
        "an earlier stop is left from outside its set"
    );
    ensure!(
        !stretch.later.iter().any(|&stop| arrives(stop)),
        Rejected,
        "a later stop is entered within its set"
    );
    let halved: Vec<usize> =
        (0..rules.stops).filter(|&stop| arrives(stop) && !leaves(stop)).collect();
    ensure!(
        halved.iter().all(|&stop| outside.contains(stop)),
        Rejected,
        "it skips a stop that the stretch may pass"
    );
    ensure!(
        halved.len() == skipped as usize,
        Rejected,
        "it skips {} stops, not {skipped}",
        halved.len()
    );
    Ok(())
}

/// No route has all the legs of a path that is late even from its earliest start, and a shortcut
/// along the path costs a leg (Ascheuer, Fischetti and Grötschel, 2001). Each set has one
/// departure, the next arrival and perhaps later ones.
pub(crate) fn check_late(
    path: &[usize],
    sets: &[&Intervals],
    shortcuts: u32,
    rules: &Implied,
    position: &[usize],
) -> Result<()> {
    ensure!(
        path.len() == sets.len() + 1 && !sets.is_empty(),
        Rejected,
        "it needs one set for each leg of its path"
    );
    ensure!(
        path.iter().all(|&stop| stop < rules.stops),
        Rejected,
        "its path has a stop that is none"
    );
    let stops = StopSet::of(rules.stops, path.iter().copied()).members().count();
    ensure!(stops == path.len(), Rejected, "its path repeats a stop");
    ensure!(!path[1..sets.len()].contains(&rules.home), Rejected, "its path leads through home");
    for (at, set) in sets.iter().enumerate() {
        let holds = |vertex: usize| contains(set, position[vertex] as u32);
        ensure!(
            holds(rules.stops + path[at]) && holds(path[at + 1]),
            Rejected,
            "a set lacks an end of its leg"
        );
        let further = path[at + 2..].iter().filter(|&&stop| holds(stop)).count();
        ensure!(
            size(set) == 2 + further,
            Rejected,
            "a set holds more than its leg and later arrivals"
        );
    }
    let further: usize = sets.iter().map(|set| size(set) - 2).sum();
    ensure!(further == shortcuts as usize, Rejected, "it has {further} shortcuts, not {shortcuts}");
    ensure!(is_late(path, rules), Rejected, "its path is in time");
    Ok(())
}

/// A path from home through every stop goes on to home.
pub fn is_late(path: &[usize], Implied { stops, home, times, .. }: &Implied) -> bool {
    let way_home = (path[0] == *home && path.len() == *stops).then_some(home);
    let mut time = times.open[path[0]];
    path.iter().zip(path[1..].iter().chain(way_home)).any(|(&from, &to)| {
        time = times.after(time, from, to);
        time > times.close[to]
    })
}
