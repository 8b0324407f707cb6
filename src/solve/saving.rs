//! Checkpoints on disk, whose bound never falls.

use std::sync::Mutex;

use super::Options;
use crate::error::Result;
use crate::instance::PathEnds;
use crate::instance::exact::Exact;
use crate::proof::{Bound, Certificate, Proof};

pub(super) struct Saver<'a> {
    options: &'a Options,
    hash: &'a (dyn Fn() -> String + Sync),
    path: Option<PathEnds>,
    /// The best bound that was saved, or that the run started from.
    floor: Mutex<Option<Exact>>,
}

impl<'a> Saver<'a> {
    pub fn new(
        options: &'a Options,
        hash: &'a (dyn Fn() -> String + Sync),
        path: Option<PathEnds>,
        start: Option<&Bound>,
    ) -> Self {
        Self { options, hash, path, floor: Mutex::new(start.map(Bound::strongest)) }
    }

    pub fn period(&self) -> f64 {
        if self.options.checkpoint.is_some() { self.options.checkpoint_seconds } else { f64::INFINITY }
    }

    pub fn save(&self, bound: &Bound, proof: Proof) -> Result<()> {
        let mut floor = self.floor.lock().expect("no holder of the lock panics");
        if let Some(file) = self.options.checkpoint.as_ref().filter(|_| Some(bound.strongest()) >= *floor) {
            *floor = Some(bound.strongest());
            let mut certificate = Certificate::new((self.hash)(), bound, proof);
            certificate.path = self.path;
            certificate.save(file)?;
        }
        Ok(())
    }
}
