//! The relaxation of a problem that has its own cost for each class, and its own cuts.

use tourbound_check::proof::{Multipliers, SchemeDual};
use tourbound_control::Goal;
use tourbound_model::SchemeProblem;

use super::algebra::FoundScheme;
use super::permutations::Permutations;
use crate::relax::Proposal;
use crate::relax::rounding::Rounding;

/// Without time for an iteration, it has the multipliers that leave each pair its cheapest class.
pub fn solve(problem: &SchemeProblem, scheme: &FoundScheme, goal: &Goal) -> Proposal {
    let cost = |u, v, class: usize| problem.cost_terms(u, v, scheme.stated[class]).iter().sum();
    let largest_term = problem.ceiling() / problem.places().pow(2) as f64;
    let relaxation = Permutations {
        scheme,
        cost: &cost,
        constant: 0.0,
        cuts: &problem.cuts,
        potentials: Vec::new(),
        largest_term,
    };
    let mut proposal = relaxation.solve(goal);
    proposal.multipliers.get_or_insert_with(|| {
        let dual = SchemeDual {
            classes: scheme.classes.rows.clone(),
            row_sums: vec![vec![0; scheme.classes.count]; problem.places()],
            cuts: vec![0; problem.cuts.len()],
            ..SchemeDual::default()
        };
        let rounding = Rounding::fitting([largest_term].into_iter());
        Multipliers { scheme: Some(dual), ..rounding.multipliers(&[]) }
    });
    proposal
}
