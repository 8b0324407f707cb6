//! How good a route with rules is, in doubles, for a search.

use tourbound_model::{Graph, Objective, Selection, Stint};

use super::insertion::Legs;

/// Where the aim is a time, the search is led by that and by this share of the legs.
const LEGS_SHARE: f64 = 0.3;
/// Where it is the prize, a typical one is worth so many typical legs to the search.
const LEGS_A_PRIZE: f64 = 4.0;

#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) struct Score {
    /// The legs that it may not take, and by how much it misses its budget or its quota.
    pub faults: f64,
    pub cost: f64,
    /// What the search makes least. It is in the unit of the legs' weights.
    pub guide: f64,
    /// When it is home.
    pub end: i64,
}

pub(super) struct Scores<'a> {
    graph: &'a Graph<'a>,
    pub objective: Objective,
    /// For each stop, its prize or its penalty.
    pub stakes: &'a [f64],
    pub budget: f64,
    pub quota: Option<f64>,
    total: f64,
    /// The weight that a unit of stake is worth.
    rate: f64,
}

impl<'a> Scores<'a> {
    /// `near` is the weight of a typical leg.
    pub fn new(graph: &'a Graph<'a>, near: f64) -> Self {
        let objective = graph.instance.objective();
        let stakes = graph.choices.map_or(&[][..], |choices| &choices.losses);
        let mut scores = Self {
            graph,
            objective,
            stakes,
            budget: f64::INFINITY,
            quota: None,
            total: stakes.iter().sum(),
            rate: 1.0,
        };
        match graph.instance.selection() {
            Some(&Selection::Budget { budget, .. }) => {
                scores.budget = budget;
                scores.rate = LEGS_A_PRIZE * near / scores.typical_stake();
            }
            Some(&Selection::Quota { quota, .. }) => scores.quota = Some(quota),
            _ => {}
        }
        scores
    }

    fn typical_stake(&self) -> f64 {
        let count = self.stakes.iter().filter(|&&stake| stake > 0.0).count();
        if count > 0 { self.total / count as f64 } else { 1.0 }
    }

    /// What that is worth to the search.
    pub fn typical_worth(&self) -> f64 {
        self.rate * self.typical_stake()
    }

    pub fn length(&self, route: &[usize]) -> f64 {
        route.windows(2).map(|leg| self.graph.leg(leg[0], leg[1])).sum()
    }

    /// What a stop would add to the length at this place of a route.
    pub fn detour(&self, route: &[usize], at: usize, stop: usize) -> f64 {
        self.length(&[route[at - 1], stop, route[at]]) - self.length(&route[at - 1..=at])
    }

    pub fn collected(&self, route: &[usize]) -> f64 {
        if self.stakes.is_empty() {
            0.0
        } else {
            route[1..].iter().map(|&stop| self.stakes[stop]).sum()
        }
    }

    /// `None` if it is late.
    pub fn of(&self, route: &[usize], legs: &Legs) -> Option<Score> {
        let end = legs.end(route)?;
        let mut weight = 0.0;
        let mut faults = 0.0;
        for leg in route.windows(2) {
            let own = legs.weight(leg[0], leg[1]);
            weight += own;
            faults += f64::from(own == legs.penalty);
        }
        let collected = self.collected(route);
        let forgone = self.total - collected;
        if let Some(quota) = self.quota {
            faults += (quota * (1.0 - 1e-12) - collected).max(0.0);
        }
        if self.budget.is_finite() {
            faults += (self.length(route) - self.budget * (1.0 + 1e-12)).max(0.0);
        }
        let with_legs = |time: f64| (time, time + LEGS_SHARE * weight);
        let (cost, guide) = match self.objective {
            Objective::Prize => (forgone, weight + self.rate * forgone),
            Objective::Cost => (weight + forgone, weight + forgone),
            Objective::Return => with_legs(legs.tick * end as f64),
            Objective::Duration => with_legs(legs.tick * duration(route, legs)? as f64),
            _ => (weight, weight),
        };
        Some(Score { faults, cost, guide, end })
    }
}

/// The least of any departure, in ticks.
fn duration(route: &[usize], legs: &Legs) -> Option<i64> {
    let times = &legs.rules.times;
    if route.len() == 2 {
        return Some(0);
    }
    if let [home] = times.slots[route[0]][..]
        && route.iter().all(|&stop| times.slots[stop].len() == 1)
    {
        let mut stint = Stint::within(home);
        for leg in route.windows(2) {
            stint = stint.extended(&times.duration(leg[0], leg[1]), times.slots[leg[1]][0])?;
        }
        return Some(stint.spent);
    }
    let mut stints = Vec::from_iter(times.slots[route[0]].iter().copied().map(Stint::within));
    for leg in route.windows(2) {
        stints = Stint::all_extended(
            &stints,
            &times.duration(leg[0], leg[1]),
            times.slots[leg[1]].iter().copied(),
        );
    }
    stints.iter().map(|stint| stint.spent).min()
}
