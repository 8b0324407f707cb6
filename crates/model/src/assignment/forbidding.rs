//! Placements that are forbidden.
//!
//! Each gets a surcharge that outweighs all else, and no other assignment changes its cost.
//! So any bound on the plain problem holds for the assignments that avoid them.

use super::names::Role;
use super::{Placed, Qap};
use crate::error::{Result, bad_input};

impl Qap {
    /// Keeps an item from a place. Both count from 0.
    pub fn with_forbidden(mut self, item: usize, place: usize) -> Result<Self> {
        self.check_pair(item, place)?;
        self.lift_bans();
        self.forbidden.push((Placed { item, place }, 0.0));
        self.impose_bans();
        Ok(self)
    }

    /// Each item with a place that it may not have, counted from 0.
    pub fn forbidden(&self) -> impl Iterator<Item = (usize, usize)> {
        self.forbidden.iter().map(|(pair, _)| (pair.item, pair.place))
    }

    /// Gives the forbidden pairs their stated costs again.
    pub(super) fn lift_bans(&mut self) {
        for &(pair, cost) in &self.forbidden {
            self.linear[pair.item * self.size + pair.place] = cost;
        }
    }

    pub(super) fn impose_bans(&mut self) {
        if self.forbidden.is_empty() {
            return;
        }
        self.forbidden.sort_by_key(|ban| ban.0);
        self.forbidden.dedup_by_key(|ban| ban.0);
        for (pair, cost) in &mut self.forbidden {
            *cost = std::mem::take(&mut self.linear[pair.item * self.size + pair.place]);
        }
        let surcharge = self.surcharge();
        for (pair, _) in &self.forbidden {
            self.linear[pair.item * self.size + pair.place] = surcharge;
        }
    }

    /// A power of two above the difference between any two costs.
    fn surcharge(&self) -> f64 {
        let range = |numbers: &[f64]| {
            let most = numbers.iter().copied().fold(f64::NEG_INFINITY, f64::max);
            most - numbers.iter().copied().fold(f64::INFINITY, f64::min)
        };
        let flows: f64 = self.a.iter().map(|flow| flow.abs()).sum();
        let singles: f64 = self.linear.chunks(self.size).map(range).sum();
        let spread = 1.001 * (flows * range(&self.b) + singles);
        libm::scalbn(1.0, libm::frexp(spread).1.max(0))
    }

    pub(super) fn check_allowed(&self, assignment: &[usize]) -> Result<()> {
        match self.forbidden().find(|&(item, place)| assignment[item] == place) {
            Some((item, place)) => Err(bad_input!(
                "{} may not be at {}",
                self.label(Role::Item, item),
                self.label(Role::Place, place)
            )),
            None => Ok(()),
        }
    }
}
