//! What splitting on each set has gained in earlier trials, after Bénichou and others (1971).
//!
//! Far parts of a tour hardly affect each other, so a split gains about the same in every subtree.

use rustc_hash::FxHashMap;
use tourbound_check::proof::Intervals;

/// The weight of the latest trial in the mean.
const LATEST_SHARE: f64 = 0.5;

#[derive(Default)]
pub(super) struct Pseudocosts {
    /// For each set and side: the gain for each unit by which d(S) has to move.
    rates: Vec<(Choice, [f64; 2])>,
    numbers: FxHashMap<Choice, usize>,
}

/// A set to split on, and whether its sides are d(S) = 0 and d(S) ≥ 2.
#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Choice {
    pub set: Intervals,
    pub is_on_entry: bool,
}

impl Choice {
    /// How far d(S) is from each side.
    fn distances(&self, boundary: f64) -> [f64; 2] {
        let floor = if self.is_on_entry { 0.0 } else { 2.0 };
        [boundary - floor, floor + 2.0 - boundary]
    }
}

impl Pseudocosts {
    pub fn knows(&self, choice: &Choice) -> bool {
        self.numbers.contains_key(choice)
    }

    pub fn record(&mut self, choice: &Choice, boundary: f64, gains: [f64; 2]) {
        let distances = choice.distances(boundary);
        let latest = [0, 1].map(|side| gains[side].max(0.0) / distances[side].max(0.05));
        let number = *self.numbers.entry(choice.clone()).or_insert(self.rates.len());
        match self.rates.get_mut(number) {
            Some((_, rates)) => {
                *rates =
                    [0, 1].map(|side| rates[side] + LATEST_SHARE * (latest[side] - rates[side]))
            }
            None => self.rates.push((choice.clone(), latest)),
        }
    }

    /// Each choice that the point could be split on, with the gains to expect.
    /// `boundary` gives its d(S).
    pub fn forecasts(&self, boundary: impl Fn(&Intervals) -> f64) -> Vec<(&Choice, [f64; 2])> {
        let mut forecasts = Vec::new();
        for (choice, rates) in &self.rates {
            let distances = choice.distances(boundary(&choice.set));
            if distances.iter().all(|&distance| distance >= 0.02) {
                forecasts
                    .push((choice, [0, 1].map(|side| rates[side] * distances[side].max(0.05))));
            }
        }
        forecasts
    }
}
