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
    rates: Vec<(Intervals, [f64; 2])>,
    numbers: FxHashMap<Intervals, usize>,
}

/// How far d(S) is from each side.
fn distances(boundary: f64) -> [f64; 2] {
    [boundary - 2.0, 4.0 - boundary].map(|distance| distance.max(0.05))
}

impl Pseudocosts {
    pub fn knows(&self, set: &Intervals) -> bool {
        self.numbers.contains_key(set)
    }

    pub fn record(&mut self, set: &Intervals, boundary: f64, gains: [f64; 2]) {
        let latest = [0, 1].map(|side| gains[side].max(0.0) / distances(boundary)[side]);
        let number = *self.numbers.entry(set.clone()).or_insert(self.rates.len());
        match self.rates.get_mut(number) {
            Some((_, rates)) => {
                *rates =
                    [0, 1].map(|side| rates[side] + LATEST_SHARE * (latest[side] - rates[side]))
            }
            None => self.rates.push((set.clone(), latest)),
        }
    }

    /// Each set that the point could be split on, with the gains to expect.
    /// `boundary` gives its d(S).
    pub fn forecasts(&self, boundary: impl Fn(&Intervals) -> f64) -> Vec<(&Intervals, [f64; 2])> {
        let forecast = |(set, rates): &'_ (Intervals, [f64; 2])| {
            let boundary =
                Some(boundary(set)).filter(|boundary| (2.02..3.98).contains(boundary))?;
            Some([0, 1].map(|side| rates[side] * distances(boundary)[side]))
        };
        self.rates.iter().filter_map(|entry| Some((&entry.0, forecast(entry)?))).collect()
    }
}
