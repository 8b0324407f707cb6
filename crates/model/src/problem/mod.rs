//! Weights, constraints and labels that fit together, and what they say of a route.

mod choices;
mod day;
mod implied;
mod lengths;
mod schedule;
mod stint;
mod timetable;
mod validation;

use std::sync::{Arc, OnceLock};

pub use choices::{Choices, Presence};
pub use implied::Implied;
pub use schedule::Call;
pub use stint::Stint;
pub use timetable::Timetable;

use crate::constraints::{Constraints, Minimise, Objective, Selection, Timing};
use crate::error::Result;
use crate::labels::Labels;
use crate::weights::Weights;

/// It is made by [`Problem::new`] alone, so its parts always fit. A copy is cheap.
#[derive(Clone, Debug)]
pub struct Problem {
    weights: Arc<Weights>,
    constraints: Arc<Constraints>,
    labels: Arc<Labels>,
    /// What the rules imply, from the first time that it is needed.
    implied: Arc<OnceLock<Option<Implied>>>,
    /// Likewise for the selection.
    choices: Arc<OnceLock<Option<Choices>>>,
}

impl Problem {
    /// Puts the constraints in their canonical order, and checks that the three fit.
    pub fn new(
        weights: Arc<Weights>,
        mut constraints: Constraints,
        labels: Arc<Labels>,
    ) -> Result<Self> {
        // Asymmetric weights have a direction already, and points never have one.
        constraints.is_oriented &= !weights.is_asymmetric() && weights.points().is_none();
        if !weights.is_asymmetric() && !constraints.is_oriented {
            for edge in &mut constraints.fixed_edges {
                *edge = (edge.0.min(edge.1), edge.0.max(edge.1));
            }
        }
        for pairs in [&mut constraints.fixed_edges, &mut constraints.precedences] {
            pairs.sort_unstable();
            pairs.dedup();
        }
        constraints.spread_usual_service();
        let problem = Self {
            weights,
            constraints: Arc::new(constraints),
            labels,
            implied: Arc::default(),
            choices: Arc::default(),
        };
        problem.validate()?;
        Ok(problem)
    }

    /// A round trip with no constraints and no labels.
    pub(crate) fn plain(weights: Weights) -> Result<Self> {
        Self::new(Arc::new(weights), Constraints::default(), Arc::default())
    }

    pub(crate) fn with_constraints(&self, change: impl FnOnce(&mut Constraints)) -> Result<Self> {
        let mut constraints = Constraints::clone(&self.constraints);
        change(&mut constraints);
        Self::new(self.weights.clone(), constraints, self.labels.clone())
    }

    /// Lists of labels have to keep an entry for each city.
    pub(crate) fn with_labels(mut self, change: impl FnOnce(&mut Labels)) -> Self {
        change(Arc::make_mut(&mut self.labels));
        self
    }

    /// The same cities and constraints with other weights.
    pub(crate) fn with_weights(&self, weights: Weights) -> Result<Self> {
        let mut constraints = Constraints::clone(&self.constraints);
        constraints.is_oriented |= self.is_directed() && !constraints.fixed_edges.is_empty();
        Self::new(Arc::new(weights), constraints, Arc::new(self.labels_with_places()))
    }

    /// The same without the legs that have a placeholder for a weight.
    pub(crate) fn without_placeholders(&self) -> Result<Self> {
        let mut legs = self.constraints.placeholder_legs.clone();
        if legs.is_empty() {
            return Ok(self.clone());
        }
        legs.sort_unstable();
        let weights =
            self.weights.without_roads(|from, to, _| legs.binary_search(&(from, to)).is_ok())?;
        self.with_weights(weights)?
            .with_constraints(|constraints| constraints.placeholder_legs.clear())
    }

    /// The labels, with the places and the unit that coordinates give.
    pub(crate) fn labels_with_places(&self) -> Labels {
        let mut labels = Labels::clone(&self.labels);
        labels.unit = self.unit().map(str::to_owned);
        labels.degrees = self.degrees();
        if let Some((metric, points)) = self.weights.points()
            && !metric.is_geographic()
        {
            labels
                .drawing
                .get_or_insert_with(|| points.iter().map(|point| [point[0], point[1]]).collect());
        }
        labels
    }

    #[inline]
    pub fn weights(&self) -> &Arc<Weights> {
        &self.weights
    }

    #[inline]
    pub fn constraints(&self) -> &Constraints {
        &self.constraints
    }

    pub fn labels(&self) -> &Labels {
        &self.labels
    }

    /// `None` without rules.
    pub fn implied(&self) -> Option<&Implied> {
        self.implied.get_or_init(|| Implied::of(self)).as_ref()
    }

    /// `None` without a selection.
    pub fn choices(&self) -> Option<&Choices> {
        self.choices.get_or_init(|| Choices::of(self)).as_ref()
    }

    pub fn objective(&self) -> Objective {
        match self.constraints.timing.as_ref().map(|timing| timing.minimise) {
            Some(Minimise::Return) => Objective::Return,
            Some(Minimise::Duration) => Objective::Duration,
            _ => self
                .constraints
                .selection
                .as_deref()
                .map_or(Objective::Length, Selection::objective),
        }
    }

    /// Whether only an enumeration can bound its routes. No LP has their times, or both their windows and their choices.
    pub fn is_for_enumeration(&self) -> bool {
        self.objective().is_time()
            || (self.constraints.has_rules() && self.constraints.selection.is_some())
    }

    /// Whether it asks for more than the least travel through one window at each stop.
    pub fn is_working_day(&self) -> bool {
        let has_hours = |timing: &Arc<Timing>| timing.has_breaks() || timing.is_done_by_closing;
        self.is_for_enumeration() || self.constraints.timing.as_ref().is_some_and(has_hours)
    }

    #[inline]
    pub fn cities(&self) -> usize {
        self.weights.cities()
    }

    /// A path is a round trip through one more stop, the depot, which is free to reach.
    pub fn stops(&self) -> usize {
        self.cities() + usize::from(self.constraints.path.is_some())
    }

    /// Whether a leg and its reverse differ, in their weights or as fixed edges.
    pub fn is_directed(&self) -> bool {
        self.weights.is_asymmetric() || self.constraints.is_oriented
    }

    /// Whether a route and its reverse can differ, in length or in the rules that they keep.
    pub fn has_direction(&self) -> bool {
        self.is_directed() || self.constraints.has_rules()
    }

    /// Whether missing roads, rules, a budget or a quota may leave no route.
    pub fn may_have_no_route(&self) -> bool {
        self.may_be_blocked() || self.objective() == Objective::Prize || self.has_excessive_quota()
    }

    fn may_be_blocked(&self) -> bool {
        self.weights.has_missing_roads() || self.constraints.has_rules()
    }

    /// The largest size of a weight if missing roads or rules may leave no route, and else 0.
    pub fn largest_road(&self) -> f64 {
        if self.may_be_blocked() { self.weights.largest() } else { 0.0 }
    }

    pub(crate) fn unit(&self) -> Option<&str> {
        self.labels.unit.as_deref().or_else(|| self.weights.points()?.0.unit())
    }

    pub(crate) fn degrees(&self) -> Option<Vec<[f64; 2]>> {
        let Some((metric, points)) = self.weights.points() else {
            return self.labels.degrees.clone();
        };
        let in_degrees = |point: &[f64; 3]| [metric.degrees(point[0]), metric.degrees(point[1])];
        metric.is_geographic().then(|| points.iter().map(in_degrees).collect())
    }

    /// The fixed edges, and the legs that tie the depot to the ends of a path.
    pub(crate) fn fixed_legs(&self) -> Vec<(usize, usize)> {
        let depot = self.cities();
        let mut legs = self.constraints.fixed_edges.clone();
        if let Some(ends) = self.constraints.path
            && self.cities() > 1
        {
            legs.extend(ends.start.map(|start| (depot, start)));
            legs.extend(ends.end.map(|end| (end, depot)));
        }
        legs
    }
}
