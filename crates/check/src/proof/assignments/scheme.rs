//! The bound on permutations from the blocks of an association scheme.
//!
//! It trusts no algebra. Classes that are no scheme, or bases that are no eigenspaces, give wide
//! ranges and a weak bound.

use tourbound_model::exact::Exact;
use tourbound_model::{ClassTerm, Classes, Error, Method, Qap, Result, SchemeProblem, ensure};

use crate::proof::charges::Ranges;
use crate::proof::cosine;
use crate::proof::gram::{Gram, MAX_DENSE_VERTICES};
use crate::proof::grid::{Grid, add};
use crate::proof::multipliers::{Multipliers, SchemeDual};
use crate::proof::tours::pairs::ANY_COST;

/// A basis counts in units of 2^-30.
pub const BASIS_BITS: u32 = 30;
/// Up to here, integers are doubles.
pub const MAX_CUT_MULTIPLIER: u64 = 1 << 53;

/// The least and the greatest of some numbers.
#[derive(Clone, Copy)]
struct Span<T>(Option<[T; 2]>);

impl<T: Copy + PartialOrd> Span<T> {
    fn include(&mut self, value: T) {
        let [least, greatest] = self.0.get_or_insert([value; 2]);
        if value < *least {
            *least = value;
        }
        if value > *greatest {
            *greatest = value;
        }
    }

    fn ends(self) -> [T; 2] {
        self.0.expect("no class is empty")
    }
}

/// A dual whose shape has been checked.
struct Checked<'a> {
    dual: &'a SchemeDual,
    classes: Classes,
    valencies: Vec<usize>,
    grid: Grid,
}

impl<'a> Checked<'a> {
    fn new(n: usize, multipliers: &'a Multipliers) -> Result<Self> {
        let reject = |cause: &str| Error::Rejected(cause.to_owned());
        let dual = multipliers.scheme.as_ref().ok_or_else(|| reject("it has no scheme"))?;
        ensure!(
            (2..=MAX_DENSE_VERTICES).contains(&n),
            Rejected,
            "a scheme has from 2 to {MAX_DENSE_VERTICES} places"
        );
        let rows = &dual.classes;
        let is_triangle = rows.len() == n && (0..n).all(|a| rows[a].len() == a);
        ensure!(is_triangle, Rejected, "its classes are not one for each pair of {n} places");
        let last = rows.iter().flatten().copied().max().unwrap_or(0) as usize;
        ensure!(last < n, Rejected, "it has more classes than places");
        let classes = Classes { rows: rows.clone(), count: last + 1 };
        let valencies = classes.valencies().filter(|valencies| !valencies.contains(&0));
        let valencies = valencies
            .ok_or_else(|| reject("its places do not all have as many others in each class"))?;
        let sums = &dual.row_sums;
        ensure!(
            sums.len() == n && sums.iter().all(|row| row.len() == classes.count),
            Rejected,
            "its row sums are not {n} rows of {}",
            classes.count
        );
        ensure!(dual.blocks.len() <= classes.count, Rejected, "it has more blocks than classes");
        Ok(Self { dual, classes, valencies, grid: Grid::new(multipliers.shift)? })
    }

    /// The range of each block's Q on each class, and last on the diagonal.
    fn ranges(&self) -> Result<Ranges> {
        let n = self.classes.places();
        let diagonal = self.classes.count;
        let mut ranges = Ranges { centres: vec![Vec::new(); diagonal + 1], radii: Vec::new() };
        for block in &self.dual.blocks {
            let q = Gram::new(&block.basis, n, "a block's basis")?;
            let mut spans = vec![Span(None); diagonal + 1];
            for (a, b, class) in self.classes.pairs().chain((0..n).map(|a| (a, a, diagonal))) {
                spans[class].include(q.entry(a, b));
            }
            // No entry is larger in size than the largest on the diagonal.
            let [_, largest] = spans[diagonal].ends();
            ensure!(largest <= 2 << (2 * BASIS_BITS), Rejected, "a row of a basis is too long");
            let spare_bits = 2 * BASIS_BITS - cosine::BITS;
            let mut radius = 0;
            for (centres, span) in ranges.centres.iter_mut().zip(spans) {
                let [least, greatest] = span.ends();
                let low = (least >> spare_bits) as i64;
                let high = (greatest >> spare_bits) as i64 + 1;
                let centre = (low + high) >> 1;
                centres.push(centre);
                radius = radius.max(high - centre);
            }
            ranges.radii.push(radius);
        }
        Ok(ranges)
    }

    /// A bound on Σ_{u<v} cost(u, v, the class of their places) over the permutations.
    /// A cost of `None` marks a class that the pair cannot have.
    fn bound(&self, cost: impl Fn(usize, usize, usize) -> Result<Option<i128>>) -> Result<i128> {
        let n = self.classes.places();
        let SchemeDual { blocks, row_sums, .. } = self.dual;
        let ranges = self.ranges()?;
        let grams = blocks.iter().map(|block| Gram::new(&block.factor, n, "a block's factor"));
        let grams = grams.collect::<Result<Vec<Gram>>>()?;
        let entries = |u: usize, v: usize| Vec::from_iter(grams.iter().map(|z| z.entry(u, v)));

        let mut total = 0;
        let mut charges = Vec::new();
        for v in 0..n {
            for (&multiplier, &valency) in row_sums[v].iter().zip(&self.valencies) {
                total = add(total, i128::from(multiplier) * valency as i128)?;
            }
            ranges.charge(&entries(v, v), 1, &mut charges);
            total = add(total, charges[self.classes.count])?;
            for u in 0..v {
                ranges.charge(&entries(u, v), 2, &mut charges);
                let mut least = ANY_COST;
                for class in 0..self.classes.count {
                    if let Some(cost) = cost(u, v, class)? {
                        let moved = i128::from(row_sums[u][class]) + i128::from(row_sums[v][class]);
                        least = least.min(add(cost, charges[class] - moved)?);
                    }
                }
                total = add(total, least)?;
            }
        }
        Ok(total)
    }
}

/// The bound on the assignments that keep the pins.
pub(crate) fn bound_on_assignments(qap: &Qap, multipliers: &Multipliers) -> Result<Exact> {
    multipliers.check_parts(Method::Scheme, &["potentials", "scheme"])?;
    let n = qap.size();
    let checked = Checked::new(n, multipliers)?;
    let Checked { dual, classes, grid, .. } = &checked;
    ensure!(dual.cuts.is_empty(), Rejected, "an assignment problem has no cuts");
    let qap = &if dual.inverse { qap.inverse() } else { qap.clone() };
    let mut pinned = vec![None; n];
    for pin in &qap.form.pins {
        pinned[pin.item] = Some(pin.place);
    }

    // The lesser and the greater of a pair's two distances, on each class.
    let mut distances = vec![[Span(None); 2]; classes.count];
    for (a, b, class) in classes.pairs() {
        let there = qap.b[a * n + b];
        let back = qap.b[b * n + a];
        distances[class][0].include(there.min(back));
        distances[class][1].include(there.max(back));
    }
    let least_product = |flow: f64, distance: Span<f64>| {
        let [least, greatest] = distance.ends();
        grid.product(flow, if flow < 0.0 { greatest } else { least })
    };
    let pairs = checked.bound(|u, v, class| {
        if pinned[u].zip(pinned[v]).is_some_and(|(a, b)| classes.of(a, b) != class) {
            return Ok(None);
        }
        let there = qap.a[u * n + v];
        let back = qap.a[v * n + u];
        let [lesser, greater] = distances[class];
        let one_way = least_product(there, lesser)? + least_product(back, greater)?;
        let other_way = least_product(there, greater)? + least_product(back, lesser)?;
        Ok(Some(one_way.min(other_way)))
    })?;
    let singles = singles_bound(qap, *grid, &multipliers.potentials, &pinned)?;
    Ok(grid.value(add(pairs, singles)?))
}

/// What the items cost alone, with a potential on each place.
fn singles_bound(
    qap: &Qap,
    grid: Grid,
    potentials: &[i64],
    pinned: &[Option<usize>],
) -> Result<i128> {
    let n = qap.size();
    ensure!(
        potentials.len() == n,
        Rejected,
        "it has {} potentials for {n} places",
        potentials.len()
    );
    let [_, free_places] = qap.free(&qap.form.pins);
    let mut total = potentials.iter().copied().map(i128::from).sum();
    for (item, pin) in pinned.iter().enumerate() {
        let mut least = ANY_COST;
        for &place in if pin.is_some() { pin.as_slice() } else { &free_places } {
            let own = grid.product(qap.a[item * n + item], qap.b[place * n + place])?;
            let linear = grid.weight(qap.linear[item * n + place])?;
            least = least.min(own + linear - i128::from(potentials[place]));
        }
        total = add(total, least)?;
    }
    Ok(total)
}

/// The bound on the permutations that meet a problem's cuts.
pub(crate) fn bound_within_cuts(
    problem: &SchemeProblem,
    multipliers: &Multipliers,
) -> Result<Exact> {
    multipliers.check_parts(Method::Scheme, &["scheme"])?;
    let n = problem.places();
    let checked = Checked::new(n, multipliers)?;
    let Checked { dual, classes, grid, .. } = &checked;
    ensure!(!dual.inverse, Rejected, "costs by class have no inverse");
    let stated = classes
        .within(&problem.classes)
        .ok_or_else(|| Error::Rejected("one of its classes mixes distances".to_owned()))?;
    ensure!(
        dual.cuts.len() == problem.cuts.len(),
        Rejected,
        "it has {} multipliers for {} cuts",
        dual.cuts.len(),
        problem.cuts.len()
    );

    // Each cut's slack is taken off, times its multiplier.
    let units = Grid::new(0)?;
    let mut right_sides = 0;
    let mut tolls = vec![Vec::new(); problem.classes.count];
    for (cut, &multiplier) in problem.cuts.iter().zip(&dual.cuts) {
        ensure!(multiplier <= MAX_CUT_MULTIPLIER, Rejected, "a cut's multiplier is over 2^53");
        let multiplier = multiplier as f64;
        right_sides = add(right_sides, below_value(units.product(multiplier, cut.right_side)?))?;
        for &ClassTerm { class, u, v, coefficient } in &cut.terms {
            tolls[class].resize(n * n, 0);
            let toll = &mut tolls[class][u.min(v) * n + u.max(v)];
            *toll = add(*toll, below_value(units.product(-multiplier, coefficient)?))?;
        }
    }
    let pairs = checked.bound(|u, v, class| {
        let mut cost = tolls[stated[class]].get(u * n + v).copied().unwrap_or(0);
        for term in problem.cost_terms(u, v, stated[class]) {
            cost = add(cost, below_value(grid.weight(term)?))?;
        }
        Ok(Some(cost))
    })?;
    Ok(grid.value(add(pairs, right_sides)?))
}

/// A term, lowered by the most that its double can be off the decimal that it stands for.
fn below_value(units: i128) -> i128 {
    units - (units.abs() >> 52) - 1
}

#[cfg(test)]
mod tests {
    use tourbound_model::numbers::value;

    use super::*;

    #[test]
    fn a_lowered_term_is_no_more_than_its_decimal() {
        for shift in 40..60 {
            let grid = Grid::new(shift).unwrap();
            for term in (-30..30).map(|tenths| f64::from(tenths) / 10.0) {
                assert!(grid.value(below_value(grid.weight(term).unwrap())) <= value(term));
            }
        }
    }
}
