//! Routes that keep precedences and windows.
//! A route here lists its stops from home, and home again at its end.

mod annealing;
mod beam;
mod choosing;
mod clash;
mod insertion;
mod scores;

pub(crate) use annealing::Annealer;
pub(crate) use beam::Beam;
pub(crate) use clash::clash;
use tourbound_model::Implied;

/// The route of a cycle of the doubled graph, whichever way that runs.
pub(crate) fn route_of(cycle: &[usize], rules: &Implied) -> Vec<usize> {
    let mut route: Vec<usize> =
        cycle.iter().copied().filter(|&vertex| vertex < rules.stops).collect();
    let at = cycle.iter().position(|&vertex| vertex == rules.home).unwrap_or(0);
    if cycle[(at + 1) % cycle.len()] != rules.stops + rules.home {
        route.reverse();
    }
    let first = route.iter().position(|&stop| stop == rules.home).unwrap_or(0);
    route.rotate_left(first);
    route.push(rules.home);
    route
}

pub(crate) fn cycle_of(route: &[usize], rules: &Implied) -> Vec<usize> {
    route[..route.len() - 1].iter().flat_map(|&stop| [stop, rules.stops + stop]).collect()
}
