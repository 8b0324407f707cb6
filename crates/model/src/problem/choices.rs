//! What a selection means for each stop, and whether a route obeys it.

use super::Problem;
use crate::constraints::Selection;
use crate::error::{Result, bad_input, ensure};
use crate::numbers::exact::{Exact, exactly, nearest, round_down};
use crate::numbers::{Precision, Step, value};

/// Whether the routes visit a stop.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Presence {
    Always,
    Optional,
    /// Just one stop of its group is visited.
    Alternative,
    /// The start or the end has taken its group.
    Never,
}

/// Each list has an entry for each stop, and so for the depot of a path too.
#[derive(Debug)]
pub struct Choices {
    pub presence: Vec<Presence>,
    /// A stop that is no alternative is a group of its own.
    pub groups: Vec<Vec<usize>>,
    pub group_of: Vec<usize>,
    /// The value of its prize or its penalty, and else 0.
    pub stakes: Vec<Exact>,
    /// The doubles that a certificate counts instead. That of a prize is no more than its value.
    pub losses: Vec<f64>,
    /// The sums of those two lists.
    pub total: Exact,
    total_loss: Exact,
    /// What all stakes are multiples of.
    pub step: Exact,
    /// Of the objective.
    pub(super) precision: Precision,
    /// A city of each group that every route visits.
    required: Vec<usize>,
}

impl Choices {
    pub(super) fn of(problem: &Problem) -> Option<Self> {
        let selection = problem.constraints.selection.as_deref()?;
        let stops = problem.stops();
        let presence = presence(selection, &problem.constraints.ends(), stops);

        let mut groups: Vec<Vec<usize>> = Vec::new();
        let mut group_of = Vec::with_capacity(stops);
        for stop in 0..stops {
            match (selection, presence[stop]) {
                (Selection::Groups(firsts), Presence::Alternative) if firsts[stop] < stop => {
                    group_of.push(group_of[firsts[stop]]);
                }
                _ => {
                    group_of.push(groups.len());
                    groups.push(Vec::new());
                }
            }
            groups[group_of[stop]].push(stop);
        }
        let is_required = |&city: &usize| {
            city < problem.cities()
                && matches!(presence[city], Presence::Always | Presence::Alternative)
        };
        let required = groups.iter().map(|group| group[0]).filter(is_required).collect();

        let stated = selection.stakes().unwrap_or_default();
        let mut losses = Vec::from_iter(stated.iter().map(|stake| stake.unwrap_or(0.0)));
        losses.resize(stops, 0.0);
        let stakes = Vec::from_iter(losses.iter().map(|&stake| value(stake)));
        let step_of_stakes = Step::of(losses.iter().copied());
        let precision = match selection {
            Selection::Budget { .. } => Precision::without_error(step_of_stakes),
            Selection::Penalties(_) => problem.weights.precision().with_terms_of(step_of_stakes),
            Selection::Quota { .. } | Selection::Groups(_) => problem.weights.precision(),
        };
        if selection.prizes().is_some() {
            losses = stakes.iter().map(round_down).collect();
        }
        Some(Self {
            total: stakes.iter().fold(Exact::ZERO, |sum, stake| sum + stake),
            total_loss: losses.iter().fold(Exact::ZERO, |sum, &loss| sum + exactly(loss)),
            step: common_divisor(&stakes),
            presence,
            groups,
            group_of,
            stakes,
            losses,
            precision,
            required,
        })
    }

    /// Whether a route can have both of two different stops.
    #[inline]
    pub fn may_join(&self, u: usize, v: usize) -> bool {
        self.group_of[u] != self.group_of[v]
            && self.presence[u] != Presence::Never
            && self.presence[v] != Presence::Never
    }

    /// The sum of the stakes on a route.
    pub fn collected(&self, tour: &[usize]) -> Exact {
        tour.iter().fold(Exact::ZERO, |sum, &city| sum + &self.stakes[city])
    }

    /// The sum of the losses of the other stops.
    pub(super) fn lost(&self, tour: &[usize]) -> Exact {
        tour.iter().fold(self.total_loss.clone(), |sum, &city| sum - exactly(self.losses[city]))
    }
}

fn presence(selection: &Selection, ends: &[usize], stops: usize) -> Vec<Presence> {
    let mut presence = vec![Presence::Always; stops];
    for (city, stake) in selection.stakes().unwrap_or_default().iter().enumerate() {
        if stake.is_some() && !ends.contains(&city) {
            presence[city] = Presence::Optional;
        }
    }
    if let Selection::Groups(firsts) = selection {
        for (city, &first) in firsts.iter().enumerate() {
            if let Some(&end) = ends.iter().find(|&&end| firsts[end] == first) {
                presence[city] = if city == end { Presence::Always } else { Presence::Never };
            } else if first < city {
                presence[first] = Presence::Alternative;
                presence[city] = Presence::Alternative;
            }
        }
    }
    presence
}

/// By Euclid's method. It is 1 if all the numbers are 0.
fn common_divisor(numbers: &[Exact]) -> Exact {
    let mut divisor = Exact::ZERO;
    for number in numbers {
        let mut other = number.clone();
        while divisor != Exact::ZERO {
            let rest = &other - &divisor * Exact::from((&other / &divisor).floor());
            other = std::mem::replace(&mut divisor, rest);
        }
        divisor = other;
    }
    if divisor == Exact::ZERO { Exact::ONE } else { divisor }
}

impl Problem {
    /// Tests that a list has the cities that it must, and none twice.
    pub(super) fn check_chosen(&self, choices: &Choices, tour: &[usize]) -> Result<()> {
        let cities = self.cities();
        let label = |city: usize| self.labels.label(city);
        ensure!(!tour.is_empty(), Input, "the route has no stop");
        let mut visited = std::collections::HashMap::new();
        for &city in tour {
            ensure!(
                city < cities,
                Input,
                "the entry {city} is out of range: there are {cities}, counted from 0"
            );
            ensure!(
                choices.presence[city] != Presence::Never,
                Input,
                "{} is in the group of the start or of the end",
                label(city)
            );
            if let Some(other) = visited.insert(choices.group_of[city], city) {
                ensure!(other != city, Input, "{} is repeated", label(city));
                return Err(bad_input!("{} and {} are of one group", label(other), label(city)));
            }
        }
        match choices.required.iter().find(|&&city| !visited.contains_key(&choices.group_of[city]))
        {
            None => Ok(()),
            Some(&city) if choices.presence[city] == Presence::Always => {
                Err(bad_input!("{} is missing, and may not be left out", label(city)))
            }
            Some(&city) => Err(bad_input!("the route misses the group of {}", label(city))),
        }
    }

    /// Tests that a route keeps its budget, or meets its quota.
    pub(super) fn check_limit(
        &self,
        choices: &Choices,
        tour: &[usize],
        way: &[usize],
    ) -> Result<()> {
        match self.constraints.selection.as_deref() {
            Some(&Selection::Budget { budget, .. }) if budget.is_finite() => {
                let length = self.weights.length(way);
                ensure!(
                    length <= value(budget),
                    Input,
                    "the route has length {}, which is over the budget of {budget}",
                    self.weights.precision().double_of(&length)
                );
            }
            Some(&Selection::Quota { quota, .. }) => {
                let prize = choices.collected(tour);
                ensure!(
                    prize >= value(quota),
                    Input,
                    "the route collects {}, which is under the quota of {quota}",
                    nearest(&prize)
                );
            }
            _ => {}
        }
        Ok(())
    }

    /// Whether it asks for more than all the prizes.
    pub fn has_excessive_quota(&self) -> bool {
        match (self.constraints.selection.as_deref(), self.choices()) {
            (Some(&Selection::Quota { quota, .. }), Some(choices)) => value(quota) > choices.total,
            _ => false,
        }
    }

    /// False if there is plainly no route of three stops or more. Only those are cycles of the graph.
    pub fn may_have_long_route(&self, choices: &Choices) -> bool {
        let open =
            choices.groups.iter().filter(|group| choices.presence[group[0]] != Presence::Never);
        open.count() >= 3 && !self.has_excessive_quota()
    }

    /// The best route of one or two stops, with its [cost](Self::cost_sum).
    pub fn best_short_route(&self, choices: &Choices) -> Option<(Exact, Vec<usize>)> {
        let cities = 0..self.cities();
        let group = |city: usize| &choices.groups[choices.group_of[city]];
        let mut tours: Vec<Vec<usize>> = Vec::new();
        if choices.required.len() <= 1 {
            tours.extend(cities.clone().map(|city| vec![city]));
        }
        if self.constraints.path.is_none() {
            match choices.required[..] {
                [start] => tours.extend(cities.map(|city| vec![start, city])),
                [first, second] => tours.extend(self.nearest_pairs(group(first), group(second))),
                _ => {}
            }
        }
        tours.into_iter().filter_map(|tour| Some((self.cost_sum(&tour).ok()?, tour))).min()
    }

    /// Rounding is monotone, so the shortest way there and back is among those of least rounded sum.
    fn nearest_pairs(&self, first: &[usize], second: &[usize]) -> Vec<Vec<usize>> {
        let pairs = || first.iter().flat_map(|&u| second.iter().map(move |&v| [u, v]));
        let length = |[u, v]: [usize; 2]| self.weights.weight(u, v) + self.weights.weight(v, u);
        let least = pairs().map(length).fold(f64::INFINITY, f64::min);
        pairs().filter(|&pair| length(pair) == least).map(Vec::from).collect()
    }
}
