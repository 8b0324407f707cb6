//! The pairs of places, sorted into classes by their distances.

/// Distances that differ by under this share of the largest are one, but for rounding.
const ROUNDING: f64 = 1e-12;

/// A class for each pair of places.
#[derive(Clone, Debug)]
pub struct Classes {
    /// Row a has the classes of a with each earlier place.
    pub rows: Vec<Vec<u32>>,
    pub count: usize,
}

impl Classes {
    /// Pairs with equal keys are of one class. The classes ascend with their keys.
    pub fn by_key<K: Ord>(places: usize, key: impl Fn(usize, usize) -> K) -> Self {
        let keys: Vec<Vec<K>> = (0..places).map(|a| (0..a).map(|b| key(a, b)).collect()).collect();
        let mut distinct: Vec<&K> = keys.iter().flatten().collect();
        distinct.sort_unstable();
        distinct.dedup();
        let class = |key: &K| distinct.partition_point(|&other| other < key) as u32;
        let rows = keys.iter().map(|row| row.iter().map(class).collect()).collect();
        Self { rows, count: distinct.len() }
    }

    /// By the lesser and the greater of a pair's two distances.
    pub fn of_distances(places: usize, distances: &[f64]) -> Self {
        let off_diagonal = (0..places * places).filter(|at| at % (places + 1) != 0);
        let mut values: Vec<f64> = off_diagonal.map(|at| distances[at]).collect();
        values.sort_unstable_by(f64::total_cmp);
        let noise = ROUNDING * crate::numbers::largest_size(values.iter().copied());
        values.dedup_by(|next, first| *next - *first <= noise);
        let rank = |a: usize, b: usize| {
            values.partition_point(|&first| first <= distances[a * places + b])
        };
        Self::by_key(places, |a, b| {
            let there = rank(a, b);
            let back = rank(b, a);
            (there.min(back), there.max(back))
        })
    }

    pub fn places(&self) -> usize {
        self.rows.len()
    }

    /// The class of two different places.
    #[inline]
    pub fn of(&self, a: usize, b: usize) -> usize {
        self.rows[a.max(b)][a.min(b)] as usize
    }

    /// Each pair of places, the later first, with its class.
    pub fn pairs(&self) -> impl Iterator<Item = (usize, usize, usize)> {
        (0..self.places()).flat_map(move |a| (0..a).map(move |b| (a, b, self.of(a, b))))
    }

    /// How many others a place has in each class, or `None` if that depends on the place.
    pub fn valencies(&self) -> Option<Vec<usize>> {
        let counts = |a: usize| {
            let mut counts = vec![0; self.count];
            for b in (0..self.places()).filter(|&b| b != a) {
                counts[self.of(a, b)] += 1;
            }
            counts
        };
        let first = counts(0);
        (1..self.places()).all(|a| counts(a) == first).then_some(first)
    }

    /// For each class, the class of `coarser` that holds it. `None` if no one class does.
    pub fn within(&self, coarser: &Self) -> Option<Vec<usize>> {
        let mut holders = vec![None; self.count];
        for (a, b, class) in self.pairs() {
            let holder = coarser.of(a, b);
            if *holders[class].get_or_insert(holder) != holder {
                return None;
            }
        }
        holders.into_iter().collect()
    }
}
