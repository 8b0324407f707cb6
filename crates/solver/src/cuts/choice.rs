//! Which of the violated cuts of a round get a row.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::Cut;
use super::separator::Violated;

/// Of the ends of the intervals of two cuts, at most this share may be common to both.
/// Cuts that are more alike hold the point in the same place, and one row does for them.
const MOST_IN_COMMON: f64 = 0.55;

/// The cuts that are required, and the best `most` of the others that are not alike.
pub(super) fn choose(mut found: Vec<Violated>, most: usize, vertices: usize) -> Vec<Arc<Cut>> {
    found.sort_by(|a, b| b.merit.total_cmp(&a.merit));
    let mut required = FxHashSet::default();
    let mut outlines = Outlines { cuts_at: vec![Vec::new(); vertices + 1], sizes: Vec::new() };
    let mut chosen = Vec::new();
    for Violated { cut, merit } in found {
        let is_chosen = if merit == f64::INFINITY {
            required.insert(cut.clone())
        } else {
            outlines.sizes.len() < most && outlines.add_if_new(&cut)
        };
        if is_chosen {
            chosen.push(cut);
        }
    }
    chosen
}

/// Where the intervals of some cuts end.
struct Outlines {
    /// For each position, the cuts with an end there.
    cuts_at: Vec<Vec<usize>>,
    /// For each cut, its number of such positions.
    sizes: Vec<usize>,
}

impl Outlines {
    fn add_if_new(&mut self, cut: &Cut) -> bool {
        let mut ends: Vec<u32> =
            cut.terms().flat_map(|(_, set)| set.as_flattened()).copied().collect();
        ends.sort_unstable();
        ends.dedup();
        let mut in_common = vec![0; self.sizes.len()];
        for &end in &ends {
            for &other in &self.cuts_at[end as usize] {
                in_common[other] += 1;
            }
        }
        for (both, size) in in_common.into_iter().zip(&self.sizes) {
            if both as f64 > MOST_IN_COMMON * (size + ends.len() - both) as f64 {
                return false;
            }
        }
        for &end in &ends {
            self.cuts_at[end as usize].push(self.sizes.len());
        }
        self.sizes.push(ends.len());
        true
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn comb(first: u32, last_end: u32, merit: f64) -> Violated {
        let teeth = [[0, 2], [4, 6], [8, last_end]].map(|ends| vec![ends.map(|end| first + end)]);
        let handle = vec![[first + 1, first + 3], [first + 5, first + 9]];
        Violated { cut: Arc::new(Cut::Comb { handle, teeth: teeth.to_vec() }), merit }
    }

    #[test]
    fn of_cuts_that_are_alike_the_best_is_chosen() {
        let subtour = Violated { cut: Cut::Subtour(vec![[0, 4]]).into(), merit: f64::INFINITY };
        let [best, alike, far, last] =
            [comb(0, 10, 4.0), comb(0, 11, 3.0), comb(20, 10, 2.0), comb(40, 10, 1.0)];
        let found = [&last, &alike, &subtour, &far, &best, &subtour].map(Violated::clone);
        assert!(choose(found.to_vec(), 2, 60) == [subtour.cut, best.cut, far.cut]);
    }
}
