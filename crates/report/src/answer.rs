//! What a run found, beside the problem that it was for.

use tourbound_check::proof::MAX_TREE_ITEMS;
use tourbound_control::Status;
use tourbound_formats::read::Input;
use tourbound_formats::spelling::Interface;
use tourbound_model::Qap;
use tourbound_solver::{Outcome, QapOutcome};

/// Trees have proved assignments of up to so many free items.
const MOST_PROVED_ITEMS: usize = 32;

/// Whether a tree may be worth trying.
pub(crate) fn is_within_reach(qap: &Qap) -> bool {
    qap.items() - qap.pins().count() <= MOST_PROVED_ITEMS && qap.size() <= MAX_TREE_ITEMS
}

#[derive(Clone, Copy)]
pub enum Found<'a> {
    Route { input: &'a Input, outcome: &'a Outcome },
    Assignment { qap: &'a Qap, outcome: &'a QapOutcome },
}

#[derive(Clone, Copy)]
pub struct Answer<'a> {
    pub found: Found<'a>,
    /// It decides how options are spelt.
    pub interface: Interface,
}

impl<'a> Answer<'a> {
    pub fn of_route(input: &'a Input, outcome: &'a Outcome, interface: Interface) -> Self {
        Self { found: Found::Route { input, outcome }, interface }
    }

    pub fn of_assignment(qap: &'a Qap, outcome: &'a QapOutcome, interface: Interface) -> Self {
        Self { found: Found::Assignment { qap, outcome }, interface }
    }

    /// For an assignment with a gap: what could close it.
    pub fn next_step(&self) -> Option<&'static str> {
        let Found::Assignment { qap, outcome } = self.found else { return None };
        match (outcome.status, outcome.certificate.nodes()) {
            (Status::Optimal, _) | (Status::Converged | Status::Stalled, Some(_)) => None,
            (_, Some(_)) => Some("--resume goes on from a certificate"),
            _ if is_within_reach(qap) => Some(
                "--method branch-and-bound closes the gap, up to about size 20, or 30 on grids and maps",
            ),
            _ => Some(
                "a proof is out of reach at this size; a longer --time-limit may find a better assignment",
            ),
        }
    }

    /// Those of the reader, and then those of the run.
    pub fn warnings(&self) -> Vec<String> {
        let warnings = match self.found {
            Found::Route { input, outcome } => [&input.warnings[..], &outcome.warnings].concat(),
            Found::Assignment { outcome, .. } => outcome.warnings.clone(),
        };
        warnings.iter().map(|warning| self.interface.respell(warning)).collect()
    }
}
