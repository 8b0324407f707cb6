//! A few stops whose rules no route can keep, whatever the other stops ask.

use tourbound_check::proof::check_clash;
use tourbound_control::Budget;
use tourbound_model::Implied;

/// A group of suspects has so many stops, and so many groups are tried.
const GROUP_STOPS: usize = 12;
const MOST_GROUPS: usize = 32;

/// In ascending order. It starts from all the stops,
/// or else from a group whose windows get in each other's way.
pub(crate) fn clash(rules: &Implied, budget: &Budget) -> Option<Vec<usize>> {
    let clashes =
        |stops: &[usize]| !budget.is_spent() && check_clash(&sorted(stops), rules).is_ok();
    let mut all: Vec<usize> = rules.required.members().collect();
    all.sort_by_key(|&stop| rules.times.close[stop]);
    let mut stops =
        crowded_groups(rules, &all).chain([all.clone()]).find(|group| clashes(group))?;
    // Runs of stops are dropped while the rest still clash:
    // first long runs, and at last single stops.
    let mut run = stops.len();
    while run > 1 && stops.len() <= 4 * GROUP_STOPS * run {
        run = run.div_ceil(2);
        let mut first = 0;
        while first < stops.len() {
            let rest = [&stops[..first], stops.get(first + run..).unwrap_or_default()].concat();
            if clashes(&rest) { stops = rest } else { first += run }
        }
    }
    Some(sorted(&stops))
}

fn sorted(stops: &[usize]) -> Vec<usize> {
    let mut stops = stops.to_vec();
    stops.sort_unstable();
    stops
}

/// Each has a stop and those that leave the least time to spare with it, in whichever order.
/// The tightest come first.
fn crowded_groups(
    Implied { times, .. }: &Implied,
    stops: &[usize],
) -> impl Iterator<Item = Vec<usize>> {
    let spare_from = |u: usize, v: usize| times.close[v] - times.open[u] - times.shortest(u, v);
    let group_of = |&stop: &usize| {
        let spare = |other: usize| {
            if other == stop {
                i64::MIN
            } else {
                spare_from(stop, other).max(spare_from(other, stop))
            }
        };
        let mut group: Vec<(i64, usize)> =
            stops.iter().map(|&other| (spare(other), other)).collect();
        group.sort_unstable();
        group.truncate(GROUP_STOPS);
        group
    };
    let mut groups: Vec<Vec<(i64, usize)>> =
        if times.has_deadlines() { stops.iter().map(group_of).collect() } else { Vec::new() };
    groups.sort_by_key(|group| group.get(2).map(|third| third.0));
    groups
        .into_iter()
        .take(MOST_GROUPS)
        .map(|group| group.into_iter().map(|member| member.1).collect())
}
