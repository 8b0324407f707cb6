//! A semidefinite programme with equations, written as one without by eliminating variables.

use std::collections::BTreeMap;
use std::fmt::Write;

/// Variable 0 stands for the constant 1.
#[derive(Clone, Default)]
pub(super) struct Affine(BTreeMap<usize, f64>);

impl Affine {
    pub fn constant(value: f64) -> Self {
        Self([(0, value)].into())
    }

    pub fn sum<'a>(terms: impl IntoIterator<Item = (f64, &'a Self)>) -> Self {
        let mut sum = Self::default();
        for (factor, term) in terms {
            sum.add(factor, term);
        }
        sum
    }

    /// What cancels up to rounding is dropped.
    fn add(&mut self, factor: f64, other: &Self) {
        for (&variable, &coefficient) in &other.0 {
            let sum = self.0.remove(&variable).unwrap_or(0.0) + factor * coefficient;
            if sum.abs() > 1e-12 * (factor * coefficient).abs() {
                self.0.insert(variable, sum);
            }
        }
    }
}

/// Minimise a cost over nonnegative variables.
#[derive(Default)]
pub(super) struct Model {
    variables: usize,
    cost: Affine,
    /// Each eliminated variable in terms of lower ones.
    eliminated: BTreeMap<usize, Affine>,
    inequalities: Vec<Affine>,
    /// Each block's order, and its upper triangle column by column.
    blocks: Vec<(usize, Vec<Affine>)>,
}

fn upper_triangle(order: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..order).flat_map(|column| (0..=column).map(move |row| (row, column)))
}

impl Model {
    pub fn variable(&mut self, cost: f64) -> Affine {
        self.variables += 1;
        let variable = Affine([(self.variables, 1.0)].into());
        self.cost.add(cost, &variable);
        self.nonnegative(variable.clone());
        variable
    }

    pub fn nonnegative(&mut self, expression: Affine) {
        self.inequalities.push(expression);
    }

    pub fn semidefinite(&mut self, order: usize, entry: impl Fn(usize, usize) -> Affine) {
        self.blocks
            .push((order, upper_triangle(order).map(|(row, column)| entry(row, column)).collect()));
    }

    /// Requires the terms to add up to `total`,
    /// by eliminating the highest variable that is still free.
    pub fn equate<'a>(&mut self, terms: impl IntoIterator<Item = &'a Affine>, total: f64) {
        let mut zero = Affine::sum(terms.into_iter().map(|term| (1.0, term)));
        zero.add(-total, &Affine::constant(1.0));
        while let Some((variable, coefficient)) = zero.0.pop_last().filter(|term| term.0 > 0) {
            match self.eliminated.get(&variable) {
                Some(value) => zero.add(coefficient, value),
                None => {
                    return drop(
                        self.eliminated
                            .insert(variable, Affine::sum([(-1.0 / coefficient, &zero)])),
                    );
                }
            }
        }
    }

    /// min cᵀy subject to Σ y_k F_k - F_0 ⪰ 0. The last variable carries the cost's constant.
    pub fn write(mut self, title: &str) -> String {
        let mut values = vec![Affine::constant(1.0)];
        let mut free = 0;
        let resolve = |values: &[Affine], expression: &Affine| {
            Affine::sum(expression.0.iter().map(|(&variable, &factor)| (factor, &values[variable])))
        };
        for variable in 1..=self.variables {
            values.push(
                self.eliminated
                    .remove(&variable)
                    .map(|value| resolve(&values, &value))
                    .unwrap_or_else(|| {
                        free += 1;
                        Affine([(free, 1.0)].into())
                    }),
            );
        }
        let mut cost = resolve(&values, &self.cost);
        let constant = cost.0.remove(&0).unwrap_or(0.0);
        let mut rows: Vec<Affine> = self
            .inequalities
            .iter()
            .map(|row| resolve(&values, row))
            .filter(|row| row.0.keys().any(|&variable| variable > 0))
            .collect();
        rows.push(Affine([(0, -constant), (free + 1, 1.0)].into()));

        let sizes: String = self.blocks.iter().map(|block| format!("{} ", block.0)).collect();
        let costs: String = (1..=free)
            .map(|variable| format!("{:e} ", cost.0.get(&variable).unwrap_or(&0.0)))
            .collect();
        let mut text = format!(
            "\"tourbound: {title}\n{}\n{}\n{sizes}-{}\n{costs}1\n",
            free + 1,
            self.blocks.len() + 1,
            rows.len()
        );
        let mut put = |block: usize, (row, column): (usize, usize), entry: &Affine| {
            for (&variable, &value) in
                entry.0.iter().filter(|term| term.1.abs() > 1e-14 || *term.0 == 0 && *term.1 != 0.0)
            {
                let _ = writeln!(
                    text,
                    "{variable} {} {} {} {:e}",
                    block + 1,
                    row + 1,
                    column + 1,
                    if variable == 0 { -value } else { value }
                );
            }
        };
        for (block, (order, entries)) in self.blocks.iter().enumerate() {
            for (at, entry) in upper_triangle(*order).zip(entries) {
                put(block, at, &resolve(&values, entry));
            }
        }
        for (row, entry) in rows.iter().enumerate() {
            put(self.blocks.len(), (row, row), entry);
        }
        text
    }
}
