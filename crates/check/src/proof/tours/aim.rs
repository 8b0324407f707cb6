//! What a route that leaves stops out is to make least, and the limit that it has to keep.

use tourbound_model::exact::Exact;
use tourbound_model::numbers::value;
use tourbound_model::{Choices, Graph, Instance, Selection};

/// How the L of a dual bounds the cost, if length + θ · forgone ≥ L.
#[derive(Clone)]
pub enum Aim {
    /// It is a bound on the length.
    Length,
    /// The same for length and penalties, since θ is 1.
    Cost,
    /// The length is at least L - θ · `most_forgone`.
    Quota { most_forgone: Exact },
    /// The doubles of a route add up to at most `longest`, so it forgoes (L - `longest`) / θ or more.
    Prize { longest: Exact, total: Exact, step: Exact },
}

impl Aim {
    pub fn of(graph: &Graph) -> Self {
        let Some(selection) = graph.instance.selection() else { return Self::Length };
        let Some(Choices { total, step, .. }) = graph.choices else { return Self::Length };
        match *selection {
            Selection::Groups(_) => Self::Length,
            Selection::Penalties(_) => Self::Cost,
            Selection::Quota { quota, .. } => {
                Self::Quota { most_forgone: rounded_down(total - value(quota), step) }
            }
            Selection::Budget { budget, .. } => Self::Prize {
                longest: longest_sum(graph.instance, value(budget.min(f64::MAX))),
                total: total.clone(),
                step: step.clone(),
            },
        }
    }

    /// The most that a route can forgo, if it is to cost less than this.
    pub fn most_forgone(&self, cost: &Exact) -> Option<Exact> {
        match self {
            Self::Length | Self::Cost => None,
            Self::Quota { most_forgone } => Some(most_forgone.clone()),
            Self::Prize { total, step, .. } => Some(rounded_up(total + cost, step) - step),
        }
    }
}

fn rounded_down(number: Exact, step: &Exact) -> Exact {
    Exact::from((number / step).floor()) * step
}

pub(crate) fn rounded_up(number: Exact, step: &Exact) -> Exact {
    Exact::from((number / step).ceil()) * step
}

/// A route whose doubles add up to more than this is over the budget.
fn longest_sum(instance: &Instance, budget: Exact) -> Exact {
    let precision = instance.weights().precision();
    let budget = match precision.step.size() {
        Some(step) => rounded_down(budget, &step),
        None => budget,
    };
    // A true length is short of its sum by an error that grows less than half as fast as the sum.
    // A lifted bound stops at 0, and hides the error there.
    let is_hidden = instance.lift_bound(&budget) == Exact::ZERO;
    let sum = if is_hidden { &budget + Exact::ONE } else { budget.clone() };
    let lifted = instance.lift_bound(&sum);
    let error = sum - &lifted + precision.error(&lifted);
    budget + error * Exact::from(2)
}

#[cfg(test)]
mod tests {
    use tourbound_model::exact::exactly;

    use super::*;

    #[test]
    fn the_longest_sum_has_twice_the_error_of_the_doubles_to_spare() {
        let tenths = Instance::from_matrix(2, vec![0.0, 0.1, 0.2, 0.0]).unwrap();
        let spare = exactly(2.0 * f64::EPSILON);
        assert_eq!(longest_sum(&tenths, value(0.35)), value(0.3) + value(0.3) * &spare);
        assert_eq!(longest_sum(&tenths, Exact::ZERO), spare);
        assert!(tenths.problem().weight_sum(&[0, 1]).unwrap() <= longest_sum(&tenths, value(0.3)));
    }
}
