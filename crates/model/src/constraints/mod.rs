//! What a route has to respect, as the user states it.

mod selection;
mod timing;

use std::sync::Arc;

pub use selection::{Objective, Selection};
use serde::{Deserialize, Serialize};
pub use timing::{Minimise, Timing, Window};

/// The ends of a route that does not return. An end that is `None` is free.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct PathEnds {
    /// The first city.
    pub start: Option<usize>,
    /// The last city.
    pub end: Option<usize>,
}

/// The default is a round trip from the first city. Precedences and windows are its *rules*.
#[derive(Clone, Debug, Default)]
pub struct Constraints {
    /// In ascending order, and with the lower end first unless they have a direction.
    pub fixed_edges: Vec<(usize, usize)>,
    /// Whether the fixed edges keep their direction, though the weights are symmetric.
    pub is_oriented: bool,
    pub path: Option<PathEnds>,
    /// Where a round trip begins.
    pub start: usize,
    /// Whether that was asked for. Only then does it fix the choice in its group.
    pub is_start_stated: bool,
    /// The earlier city first, in ascending order.
    pub precedences: Vec<(usize, usize)>,
    /// Legs against a precedence, whose cells in the file held its mark and no weight.
    pub placeholder_legs: Vec<(usize, usize)>,
    pub timing: Option<Arc<Timing>>,
    /// Without one, a route visits every city.
    pub selection: Option<Arc<Selection>>,
}

impl Constraints {
    #[inline]
    pub fn has_rules(&self) -> bool {
        !self.precedences.is_empty() || self.timing.is_some()
    }

    /// The cities that are visited whatever the selection says: the start and the end.
    pub fn ends(&self) -> Vec<usize> {
        match (self.path, self.selection.as_deref()) {
            (Some(ends), _) => ends.start.into_iter().chain(ends.end).collect(),
            (None, Some(Selection::Groups(_))) if !self.is_start_stated => Vec::new(),
            (None, _) => vec![self.start],
        }
    }

    pub(crate) fn spread_usual_service(&mut self) {
        let start = self.path.map_or(Some(self.start), |ends| ends.start);
        if let Some(timing) = &mut self.timing
            && let Some(service) = timing.usual_service
        {
            for (city, window) in Arc::make_mut(timing).windows.iter_mut().enumerate() {
                window.service = if Some(city) == start { 0.0 } else { service };
            }
        }
    }

    /// Its rules in words.
    pub fn rule_names(&self) -> Vec<String> {
        let mut names = Vec::new();
        if !self.precedences.is_empty() {
            names.push("precedences".to_owned());
        }
        if self.timing.is_some() {
            names.push("time windows".to_owned());
        }
        names
    }
}
