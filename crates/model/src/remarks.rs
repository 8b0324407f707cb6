//! What is worth saying about an instance's roads: why there is no route, or why a route may be none.

use crate::Instance;

impl Instance {
    /// A plain reason why no route exists, if there is one.
    #[doc(hidden)]
    pub fn obstacle(&self) -> Option<String> {
        let (n, is_path) = (self.cities(), self.path().is_some());
        let mut lists = [vec![Vec::new(); n], vec![Vec::new(); n]];
        for (from, to) in (0..n).flat_map(|from| self.roads_from(from).map(move |road| (from, road.0))) {
            lists[0][from].push(to);
            lists[1][to].push(from);
        }
        let [out, into] = &lists;
        let start = self.path().and_then(|ends| ends.start);
        // The first city that a search from another does not reach.
        let unreached = |root: usize, ways: &[&Vec<Vec<usize>>]| {
            let (mut is_reached, mut waiting) = (vec![false; n], vec![root]);
            while let Some(city) = waiting.pop() {
                if !std::mem::replace(&mut is_reached[city], true) {
                    waiting.extend(ways.iter().flat_map(|lists| &lists[city]));
                }
            }
            is_reached.iter().position(|&is_reached| !is_reached)
        };
        let apart = |from: usize, to: usize| format!("{} cannot be reached from {}", self.label(to), self.label(from));
        if let Some(city) = (0..n).find(|&city| out[city].is_empty() && into[city].is_empty()) {
            return Some(format!("{} cannot be reached: it has no road", self.label(city)));
        }
        let forwards =
            if is_path && start.is_none() { unreached(0, &[out, into]) } else { unreached(start.unwrap_or(0), &[out]) };
        if let Some(city) = forwards {
            return Some(apart(start.unwrap_or(0), city));
        } else if let Some(city) = unreached(0, &[into]).filter(|_| !is_path) {
            return Some(apart(city, 0));
        }
        let is_dead_end = |&city: &usize| {
            n > 2
                && out[city]
                    .iter()
                    .chain(&into[city])
                    .all(|other| Some(other) == out[city].first().or(into[city].first()))
        };
        let is_end = |city: &usize| self.path().is_some_and(|ends| [ends.start, ends.end].contains(&Some(*city)));
        let free_ends = self.path().map_or(0, |ends| [ends.start, ends.end].iter().filter(|end| end.is_none()).count());
        let city = (0..n).filter(|city| is_dead_end(city) && !is_end(city)).nth(free_ends)?;
        Some(format!(
            "{} is a dead end, with roads to one other city only; `revisit` lets a route go back",
            self.label(city)
        ))
    }

    /// Whether a weight or a coordinate is so large that doubles skip integers there.
    #[doc(hidden)]
    pub fn has_huge_number(&self) -> bool {
        let is_huge = |value: f64| value.abs() >= 2f64.powi(53);
        let has_huge_road = || (0..self.cities()).flat_map(|from| self.roads_from(from)).any(|road| is_huge(road.1));
        self.points().map_or_else(has_huge_road, |(_, points)| points.as_flattened().iter().copied().any(is_huge))
    }

    /// A warning if a route of a matrix goes over weights that may stand for missing roads.
    #[doc(hidden)]
    pub fn doubt_about(&self, tour: &[usize]) -> Option<String> {
        let n = self.points().is_none().then_some(self.cities())?;
        let legs = || (0..self.legs()).map(|leg| (tour[leg], tour[(leg + 1) % n])).filter(|(u, v)| u != v);
        // Between two stops at one place, 0 is the truth.
        let are_twins =
            |u: usize, v: usize| self.roads_from(u).all(|(to, weight)| to == v || self.weight(v, to) == weight);
        let marker = legs()
            .map(|(u, v)| (self.weight(u, v), u, v))
            .find(|&(weight, u, v)| weight < 0.0 || (weight == 0.0 && !self.has_rules() && !are_twins(u, v)))?
            .0;
        let is_lone_negative =
            || (0..n).flat_map(|from| self.roads_from(from)).all(|road| road.1 >= 0.0 || road.1 == marker);
        let count = legs().filter(|&(u, v)| self.weight(u, v) == marker).count();
        is_lone_negative().then(|| {
            format!(
                "the route has {count} legs of weight {marker}; if that stands for no road, add `missing = {marker}`"
            )
        })
    }
}
