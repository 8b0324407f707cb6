//! What is worth saying about an instance's roads:
//! why there is no route, or why a route may be none.

use tourbound_check::wording::decimals;
use tourbound_model::exact::nearest;
use tourbound_model::{Graph, Instance, Minimise, Selection, Timetable};

/// The other ends of the roads out of each city, and into it.
struct Neighbours {
    out_of: Vec<Vec<usize>>,
    into: Vec<Vec<usize>>,
}

impl Neighbours {
    fn of(instance: &Instance) -> Self {
        let mut out_of = vec![Vec::new(); instance.cities()];
        let mut into = vec![Vec::new(); instance.cities()];
        for (from, to, _) in instance.weights().roads() {
            out_of[from].push(to);
            into[to].push(from);
        }
        Self { out_of, into }
    }

    fn either_way(&self, city: usize) -> impl Iterator<Item = &usize> {
        self.out_of[city].iter().chain(&self.into[city])
    }

    fn is_dead_end(&self, city: usize) -> bool {
        let first = self.either_way(city).next();
        self.out_of.len() > 2 && self.either_way(city).all(|other| Some(other) == first)
    }
}

/// The first city that a search from `root` does not reach along these lists.
fn unreached(root: usize, ways: &[&[Vec<usize>]]) -> Option<usize> {
    let mut is_reached = vec![false; ways[0].len()];
    let mut waiting = vec![root];
    while let Some(city) = waiting.pop() {
        if !is_reached[city] {
            is_reached[city] = true;
            waiting.extend(ways.iter().flat_map(|lists| &lists[city]));
        }
    }
    is_reached.iter().position(|&is_reached| !is_reached)
}

/// If the required stops take longer than the day has, each with its quickest leg onwards.
pub(super) fn overload(graph: &Graph) -> Option<String> {
    let rules = graph.rules?;
    let times = &rules.times;
    let quickest = |from: usize| (0..rules.stops).map(|to| times.duration(from, to)).min();
    let legs = rules.required.members().chain([rules.home]).filter_map(quickest);
    let needed = legs.filter(|&leg| leg < Timetable::NEVER).sum::<i64>();
    let day = times.close[rules.home] - times.open[rules.home];
    let show = |ticks: i64| {
        let time = ticks as f64 * nearest(&times.tick);
        match graph.instance.labels().clock {
            Some(seconds) => format!("{} minutes", (time * seconds / 60.0 + 1e-9).floor()),
            None => decimals::lower(time),
        }
    };
    (day >= 0 && needed > day).then(|| {
        format!(
            "the stops and the legs between them take {} or more, and the day has {}",
            show(needed),
            show(day)
        )
    })
}

/// What to ask instead of a day that has no route.
pub(super) fn way_out(instance: &Instance) -> Option<String> {
    instance.windows()?;
    Some(match instance.selection() {
        None if instance.minimise() == Minimise::Travel => {
            "`optional` finds the day with the most stops".to_owned()
        }
        None => "`optional` in place of `minimise` finds the day with the most stops".to_owned(),
        Some(_) => {
            "the stops that may not be left out, and any quota, have to fit the windows".to_owned()
        }
    })
}

/// A plain reason why no route exists, if there is one.
pub(super) fn obstacle(instance: &Instance) -> Option<String> {
    if let Some(selection) = instance.selection() {
        return unmet_limit(instance, selection);
    }
    let roads = Neighbours::of(instance);
    let label = |city: usize| instance.labels().label(city);
    let apart =
        |from: usize, to: usize| format!("{} cannot be reached from {}", label(to), label(from));
    if let Some(city) = (0..instance.cities()).find(|&city| roads.either_way(city).next().is_none())
    {
        return Some(format!("{} cannot be reached: it has no road", label(city)));
    }
    let ends = instance.path().map_or(Vec::new(), |ends| vec![ends.start, ends.end]);
    let separated = match ends.first() {
        Some(None) => unreached(0, &[&roads.out_of, &roads.into]).map(|city| apart(0, city)),
        Some(&Some(start)) => unreached(start, &[&roads.out_of]).map(|city| apart(start, city)),
        None => {
            let forwards = unreached(0, &[&roads.out_of]).map(|city| apart(0, city));
            forwards.or_else(|| unreached(0, &[&roads.into]).map(|city| apart(city, 0)))
        }
    };
    if separated.is_some() {
        return separated;
    }
    // Each free end of a path can take one dead end.
    let free_ends = ends.iter().filter(|end| end.is_none()).count();
    let is_in_the_way = |&city: &usize| roads.is_dead_end(city) && !ends.contains(&Some(city));
    let city = (0..instance.cities()).filter(is_in_the_way).nth(free_ends)?;
    Some(format!(
        "{} is a dead end, with roads to one other city only; `revisit` lets a route go back",
        label(city)
    ))
}

fn unmet_limit(instance: &Instance, selection: &Selection) -> Option<String> {
    match selection {
        Selection::Budget { budget, .. } if budget.is_finite() => Some(format!(
            "no route through the stops that may not be left out keeps the budget of {budget}{}; \
             raise `budget`, or give some of them a prize",
            instance.unit().map_or(String::new(), |unit| format!(" {unit}"))
        )),
        Selection::Quota { quota, .. } if instance.problem().has_excessive_quota() => {
            let total = nearest(&instance.problem().choices()?.total);
            Some(format!("the prizes add up to {total}, which is under the quota of {quota}"))
        }
        _ if instance.has_rules() => None,
        _ => Some("the roads leave no such route; `revisit` lets a route go back".to_owned()),
    }
}

/// A warning if a route of a matrix goes over weights that may stand for missing roads.
pub(super) fn doubt_about(instance: &Instance, tour: &[usize]) -> Option<String> {
    if instance.points().is_some() {
        return None;
    }
    let count = tour.len() - usize::from(instance.path().is_some());
    let legs =
        || (0..count).map(|leg| (tour[leg], tour[(leg + 1) % tour.len()])).filter(|(u, v)| u != v);
    // Between two stops at one place, 0 is the truth.
    let are_twins = |u: usize, v: usize| {
        instance.roads_from(u).all(|(to, weight)| to == v || instance.weight(v, to) == weight)
    };
    let is_odd = |&(u, v): &(usize, usize)| {
        let weight = instance.weight(u, v);
        weight < 0.0 || (weight == 0.0 && !instance.has_rules() && !are_twins(u, v))
    };
    let (u, v) = legs().find(is_odd)?;
    let marker = instance.weight(u, v);
    if instance.weights().roads().any(|(_, _, weight)| weight < 0.0 && weight != marker) {
        return None;
    }
    let marked = legs().filter(|&(u, v)| instance.weight(u, v) == marker).count();
    Some(format!(
        "the route has {marked} legs of weight {marker}; if that stands for no road, add \
         `missing = {marker}`"
    ))
}
