//! The smaller problems that are left when some items have their places.

use super::{Form, Placed, Qap};

/// For the other crates of tourbound.
#[doc(hidden)]
impl Qap {
    /// The items and the places that are not fixed, in ascending order.
    pub fn free(&self, fixed: &[Placed]) -> [Vec<usize>; 2] {
        let items = (0..self.size).filter(|&item| fixed.iter().all(|pair| pair.item != item));
        let places = (0..self.size).filter(|&place| fixed.iter().all(|pair| pair.place != place));
        [items.collect(), places.collect()]
    }

    /// The problem on the free items and places, with A and B exact.
    /// What the fixed pairs cost is in its linear term, in floating point.
    pub fn rest(&self, fixed: &[Placed]) -> Self {
        let n = self.size;
        let [items, places] = self.free(fixed);
        let flow = |from: Placed, to: Placed| {
            self.a[from.item * n + to.item] * self.b[from.place * n + to.place]
        };
        let among_fixed = |&own: &Placed| {
            self.linear[own.item * n + own.place]
                + fixed.iter().map(|&other| flow(own, other)).sum::<f64>()
        };
        let share_of_fixed = fixed.iter().map(among_fixed).sum::<f64>() / items.len() as f64;
        let linear = |item: usize, place: usize| {
            let own = Placed { item, place };
            let with_fixed: f64 =
                fixed.iter().map(|&other| flow(own, other) + flow(other, own)).sum();
            self.linear[item * n + place] + with_fixed + share_of_fixed
        };
        let a = table(&items, &items, |i, j| self.a[i * n + j]);
        let b = table(&places, &places, |a, b| self.b[a * n + b]);
        let linear = table(&items, &places, linear);
        Self { whole_term: self.largest_term_of_whole(), ..Self::square(items.len(), a, b, linear) }
    }

    /// The whole assignment that has the fixed pairs,
    /// and for the free items the free places of these ranks.
    pub fn joined(&self, fixed: &[Placed], rest: &[usize]) -> Vec<usize> {
        let [items, places] = self.free(fixed);
        let mut assignment = vec![0; self.size];
        for pair in fixed {
            assignment[pair.item] = pair.place;
        }
        for (&item, &rank) in items.iter().zip(rest) {
            assignment[item] = places[rank];
        }
        assignment
    }

    /// The problem of giving each place an item.
    pub fn inverse(&self) -> Self {
        let all: Vec<usize> = (0..self.size).collect();
        let linear = table(&all, &all, |place, item| self.linear[item * self.size + place]);
        let turned = |&Placed { item, place }: &Placed| Placed { item: place, place: item };
        let pins = self.form.pins.iter().map(turned).collect();
        Self {
            whole_term: self.whole_term,
            form: Form { pins, ..Form::default() },
            ..Self::square(self.size, self.b.clone(), self.a.clone(), linear)
        }
    }

    /// The largest size of a term, among those of the fixed pairs too.
    /// A proof's grid has to hold it.
    pub fn largest_term_of_whole(&self) -> f64 {
        self.largest_term().max(self.whole_term)
    }

    /// The rows without their diagonal entries: those of A ascending, those of B descending.
    pub fn sorted_rows(&self) -> (Vec<Vec<f64>>, Vec<Vec<f64>>) {
        let sorted = |matrix: &[f64], is_descending: bool| {
            let mut rows = Vec::new();
            for (i, row) in matrix.chunks(self.size.max(1)).enumerate() {
                let mut others = [&row[..i], &row[i + 1..]].concat();
                others.sort_unstable_by(f64::total_cmp);
                if is_descending {
                    others.reverse();
                }
                rows.push(others);
            }
            rows
        };
        (sorted(&self.a, false), sorted(&self.b, true))
    }
}

/// A matrix with these rows and columns, row by row.
fn table(rows: &[usize], columns: &[usize], entry: impl Fn(usize, usize) -> f64) -> Vec<f64> {
    let mut entries = Vec::with_capacity(rows.len() * columns.len());
    for &row in rows {
        entries.extend(columns.iter().map(|&column| entry(row, column)));
    }
    entries
}
