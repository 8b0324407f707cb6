//! What a run found, beside the problem that it was for.

use tourbound_formats::read::Input;
use tourbound_formats::spelling::Interface;
use tourbound_model::Qap;
use tourbound_solver::{Outcome, QapOutcome};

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

    /// Those of the reader, and then those of the run.
    pub fn warnings(&self) -> Vec<String> {
        let warnings = match self.found {
            Found::Route { input, outcome } => [&input.warnings[..], &outcome.warnings].concat(),
            Found::Assignment { outcome, .. } => outcome.warnings.clone(),
        };
        warnings.iter().map(|warning| self.interface.respell(warning)).collect()
    }
}
