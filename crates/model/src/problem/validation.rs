//! The checks that a problem's constraints fit its cities, its roads and each other.

use super::Problem;
use crate::collections::DisjointSets;
use crate::constraints::{Minimise, Selection, Timing, Window};
use crate::error::{Result, ensure};
use crate::numbers::{check_matrix, check_number};

/// What the rules imply takes time in the cube of this.
const MAX_CITIES_WITH_RULES: usize = 1_000;

impl Problem {
    pub(super) fn validate(&self) -> Result<()> {
        self.check_ends()?;
        self.check_fixed_edges()?;
        self.check_precedences()?;
        if let Some(timing) = &self.constraints.timing {
            self.check_timing(timing)?;
        }
        if let Some(selection) = &self.constraints.selection {
            self.check_selection(selection)?;
        }
        self.check_rules_fit()?;
        self.check_fixed_legs()
    }

    fn check_ends(&self) -> Result<()> {
        let cities = self.cities();
        ensure!(self.constraints.start < cities, Input, "the start is outside the {cities} cities");
        let Some(ends) = self.constraints.path else { return Ok(()) };
        ensure!(
            ends.start.max(ends.end) < Some(cities),
            Input,
            "an end of the path is outside the {cities} cities"
        );
        ensure!(
            ends.start.is_none() || ends.start != ends.end || cities == 1,
            Input,
            "the path starts and ends at the same city; ask for a closed tour instead"
        );
        Ok(())
    }

    fn check_fixed_edges(&self) -> Result<()> {
        let cities = self.cities();
        for &(u, v) in &self.constraints.fixed_edges {
            ensure!(u.max(v) < cities, Input, "a fixed edge ends outside the {cities} cities");
            ensure!(u != v, Input, "a fixed edge joins {} to itself", self.labels.label(u));
            self.check_road(u, v)?;
        }
        Ok(())
    }

    pub(super) fn check_road(&self, from: usize, to: usize) -> Result<()> {
        ensure!(
            !self.weights.has_missing_roads() || self.weights.weight(from, to).is_finite(),
            Input,
            "there is no road from {} to {}",
            self.labels.label(from),
            self.labels.label(to)
        );
        Ok(())
    }

    fn check_precedences(&self) -> Result<()> {
        let cities = self.cities();
        for &(earlier, later) in &self.constraints.precedences {
            ensure!(
                earlier.max(later) < cities,
                Input,
                "a precedence names a city outside the {cities} cities"
            );
            ensure!(
                earlier != later,
                Input,
                "{} is to come before itself",
                self.labels.label(earlier)
            );
        }
        Ok(())
    }

    fn check_timing(&self, timing: &Timing) -> Result<()> {
        let cities = self.cities();
        let count = timing.windows.len();
        ensure!(count == cities, Input, "there are {count} windows for {cities} cities");
        for (city, &Window { open, close, service }) in timing.windows.iter().enumerate() {
            let label = || self.labels.label(city);
            let finite_close = if close == f64::INFINITY { open } else { close };
            let breaks = timing.breaks[city].as_flattened();
            for &time in [open, finite_close, service].iter().chain(breaks) {
                check_number(time, || format!("a time of {}", label()))?;
            }
            ensure!(open <= close, Input, "the window of {} closes before it opens", label());
            ensure!(service >= 0.0, Input, "the service time of {} is negative", label());
        }
        let speed = timing.speed;
        ensure!(
            (1e-100..1e100).contains(&speed),
            Input,
            "`speed` has to be a positive number, not {speed}"
        );
        match &timing.travel_times {
            Some(times) => check_matrix(cities, times.iter().copied(), "travel time"),
            None => Ok(()),
        }
    }

    fn check_selection(&self, selection: &Selection) -> Result<()> {
        let name = selection.name();
        self.check_selection_with_rules(selection)?;
        ensure!(
            self.constraints.fixed_edges.is_empty(),
            Input,
            "`{name}` does not go with strokes or fixed edges"
        );
        let cities = self.cities();
        let stakes = selection.stakes().unwrap_or_default();
        let count =
            if let Selection::Groups(firsts) = selection { firsts.len() } else { stakes.len() };
        ensure!(count == cities, Input, "`{name}` has {count} entries for {cities} cities");
        let noun = if selection.prizes().is_some() { "prize" } else { "penalty" };
        for (city, stake) in stakes.iter().enumerate() {
            check_amount(stake.unwrap_or(0.0), || {
                format!("the {noun} of {}", self.labels.label(city))
            })?;
        }
        match (selection, &self.constraints.ends()[..]) {
            (Selection::Budget { budget: f64::INFINITY, .. }, _) => Ok(()),
            (Selection::Budget { budget, .. }, _) => {
                check_amount(*budget, || "`budget`".to_owned())
            }
            (Selection::Quota { quota, .. }, _) => check_amount(*quota, || "`quota`".to_owned()),
            (Selection::Groups(firsts), &[start, end]) => {
                ensure!(
                    start == end || firsts[start] != firsts[end],
                    Input,
                    "the start and the end are of one group, and a route has just one stop of each"
                );
                Ok(())
            }
            _ => Ok(()),
        }
    }

    fn check_selection_with_rules(&self, selection: &Selection) -> Result<()> {
        let name = selection.name();
        ensure!(
            !self.constraints.has_rules() || !matches!(selection, Selection::Groups(_)),
            Input,
            "`{name}` does not go with {}",
            self.constraints.rule_names().join(" or ")
        );
        let Some(timing) = &self.constraints.timing else {
            ensure!(
                !self.constraints.has_rules(),
                Input,
                "`{name}` does not go with precedences, unless there are windows too"
            );
            return Ok(());
        };
        ensure!(
            timing.minimise == Minimise::Travel || matches!(selection, Selection::Quota { .. }),
            Input,
            "`minimise = {}` does not go with `{name}`, which sets another aim; it goes with `quota`",
            timing.minimise.name()
        );
        Ok(())
    }

    pub(crate) fn check_size_for_rules(&self) -> Result<()> {
        ensure!(
            self.cities() <= MAX_CITIES_WITH_RULES,
            TooLarge,
            "precedences and windows are limited to {MAX_CITIES_WITH_RULES} cities, not {}; split \
             the route, or add `ignore_rules`",
            self.cities()
        );
        Ok(())
    }

    fn check_rules_fit(&self) -> Result<()> {
        if !self.constraints.has_rules() {
            return Ok(());
        }
        self.check_size_for_rules()?;
        ensure!(
            self.is_directed() || self.constraints.fixed_edges.is_empty(),
            Input,
            "precedences and windows do not go with strokes, or with fixed edges that may be used \
             either way"
        );
        Ok(())
    }

    /// Some route must be able to use all the fixed legs.
    fn check_fixed_legs(&self) -> Result<()> {
        let legs = self.fixed_legs();
        if legs.is_empty() {
            return Ok(());
        }
        let mut leaving = vec![0; self.stops()];
        let mut arriving = vec![0; self.stops()];
        let mut pieces = DisjointSets::new(self.stops());
        for ((u, v), count) in legs.into_iter().zip(1..) {
            leaving[u] += 1;
            arriving[v] += 1;
            for stop in [u, v] {
                let fits = if self.is_directed() {
                    leaving[stop] <= 1 && arriving[stop] <= 1
                } else {
                    leaving[stop] + arriving[stop] <= 2
                };
                ensure!(
                    fits,
                    Input,
                    "{} is on more fixed edges than a route can use",
                    self.labels.label(stop)
                );
            }
            let joins = pieces.join(u, v);
            ensure!(
                joins || count == self.stops(),
                Input,
                "the fixed edges close a cycle that leaves cities out"
            );
        }
        Ok(())
    }
}

fn check_amount(amount: f64, what: impl Fn() -> String) -> Result<()> {
    check_number(amount, &what)?;
    ensure!(amount >= 0.0, Input, "{} is {amount}, and may not be negative", what());
    Ok(())
}
