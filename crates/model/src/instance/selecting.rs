//! Instances whose routes leave cities out.

use std::collections::HashMap;
use std::hash::Hash;
use std::sync::Arc;

use super::Instance;
use crate::constraints::{Objective, Selection};
use crate::error::{Result, ensure};
use crate::numbers::exact::nearest;

/// Those that choose cities replace each other. Their lists have an entry for each city.
impl Instance {
    /// Asks for the most prize on a route of at most this length.
    /// A city without a prize has to be visited. So has the start, whose prize counts.
    pub fn with_budget(self, prizes: Vec<Option<f64>>, budget: f64) -> Result<Self> {
        self.with_selection(Selection::Budget { prizes, budget })
    }

    /// Asks for the most of such prizes on a route that keeps the windows, which it has to have.
    pub fn with_prizes(self, prizes: Vec<Option<f64>>) -> Result<Self> {
        ensure!(
            self.windows().is_some(),
            Input,
            "prizes need `budget`, the most that the route may be long, `quota`, the least that it \
             has to collect, or windows"
        );
        self.with_budget(prizes, f64::INFINITY)
    }

    /// Asks for the shortest route that collects at least this much of such prizes.
    pub fn with_quota(self, prizes: Vec<Option<f64>>, quota: f64) -> Result<Self> {
        self.with_selection(Selection::Quota { prizes, quota })
    }

    /// Asks for the least length plus the penalties of the cities that are left out.
    /// The start has to be visited, and so has a city without a penalty.
    pub fn with_penalties(self, penalties: Vec<Option<f64>>) -> Result<Self> {
        self.with_selection(Selection::Penalties(penalties))
    }

    /// Asks for the shortest route through just one city of each group.
    /// A city without a group is one of its own. None is fixed, unless it is made the start or the end.
    pub fn with_groups<G: Eq + Hash>(
        self,
        groups: impl IntoIterator<Item = Option<G>>,
    ) -> Result<Self> {
        let mut known = HashMap::new();
        let mut firsts = Vec::new();
        for (city, group) in groups.into_iter().enumerate() {
            firsts.push(group.map_or(city, |group| *known.entry(group).or_insert(city)));
        }
        self.with_selection(Selection::Groups(firsts))
    }

    fn with_selection(self, selection: Selection) -> Result<Self> {
        self.with_constraints(|constraints| constraints.selection = Some(Arc::new(selection)))
    }

    #[doc(hidden)]
    pub fn selection(&self) -> Option<&Selection> {
        self.constraints().selection.as_deref()
    }

    /// What its bounds and its gaps speak of.
    pub fn objective(&self) -> Objective {
        self.problem.objective()
    }

    /// If it has prizes: what a route collects. `None` also for a list that is no route.
    pub fn prize(&self, tour: &[usize]) -> Option<f64> {
        self.selection()?.prizes()?;
        self.problem.checked_way(tour).ok()?;
        Some(nearest(&self.problem.choices()?.collected(tour)))
    }

    /// The cities that a route leaves out, in ascending order.
    pub fn skipped(&self, tour: &[usize]) -> Vec<usize> {
        let mut visited = tour.to_vec();
        visited.sort_unstable();
        (0..self.cities()).filter(|city| visited.binary_search(city).is_err()).collect()
    }
}
