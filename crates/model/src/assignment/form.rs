//! The forms in which people have an assignment problem: spare places, a maximum and pins.

use serde::{Deserialize, Serialize};

use super::names::Role;
use super::{Placed, Qap};
use crate::error::{Result, bad_input, ensure};

/// How a problem differs from the plain one. It is part of the hash, and a certificate records it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Form {
    /// If there are fewer than places.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub items: Option<usize>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub maximise: bool,
    /// In the order of their items.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub pins: Vec<Placed>,
}

impl Form {
    pub fn is_plain(&self) -> bool {
        *self == Self::default()
    }

    /// What the user's costs are multiplied by, to give those that are to be least.
    pub fn sign(&self) -> f64 {
        if self.maximise { -1.0 } else { 1.0 }
    }
}

impl Qap {
    /// Asks for the greatest cost. A bound is then an upper bound.
    #[must_use]
    pub fn maximised(mut self) -> Self {
        if !self.form.maximise {
            self.form.maximise = true;
            self.lift_bans();
            for entry in self.a.iter_mut().chain(&mut self.linear) {
                *entry = 0.0 - *entry;
            }
            self.impose_bans();
        }
        self
    }

    /// Whether it asks for the greatest cost.
    pub fn is_maximised(&self) -> bool {
        self.form.maximise
    }

    /// Keeps an item at a place. Both count from 0.
    pub fn with_pin(mut self, item: usize, place: usize) -> Result<Self> {
        self.check_pair(item, place)?;
        let pin = Placed { item, place };
        let clashes = |other: &&Placed| (other.item == item) != (other.place == place);
        if let Some(other) = self.form.pins.iter().find(clashes) {
            let words = |pin: &Placed| {
                format!(
                    "{} to {}",
                    self.label(Role::Item, pin.item),
                    self.label(Role::Place, pin.place)
                )
            };
            return Err(bad_input!("the pins of {} and of {} clash", words(other), words(&pin)));
        }
        if let Err(at) = self.form.pins.binary_search_by_key(&item, |other| other.item) {
            self.form.pins.insert(at, pin);
        }
        Ok(self)
    }

    pub(super) fn check_pair(&self, item: usize, place: usize) -> Result<()> {
        for (role, member) in [(Role::Item, item), (Role::Place, place)] {
            let last = self.count(role) - 1;
            ensure!(
                member <= last,
                Input,
                "there is no {role} {member}: they count from 0 to {last}"
            );
        }
        Ok(())
    }

    /// Each pinned item with its place, counted from 0.
    pub fn pins(&self) -> impl Iterator<Item = (usize, usize)> {
        self.form.pins.iter().map(|pin| (pin.item, pin.place))
    }

    /// Adds the maximum and the pins of a certificate's form.
    #[doc(hidden)]
    pub fn in_form(self, form: &Form) -> Result<Self> {
        let mut qap = if form.maximise { self.maximised() } else { self };
        for pin in &form.pins {
            qap = qap.with_pin(pin.item, pin.place)?;
        }
        Ok(qap)
    }
}
