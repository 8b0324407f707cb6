//! The forms in which people have an assignment problem: spare places, a maximum, pins and names.

use crate::error::{Result, bad_input, ensure};
use crate::qap::{Form, Placed, Qap};

const SIDES: [&str; 2] = ["item", "place"];

impl Qap {
    /// Asks for the greatest cost. A bound is then an upper bound.
    #[must_use]
    pub fn maximised(mut self) -> Self {
        if !std::mem::replace(&mut self.form.maximise, true) {
            self.a.iter_mut().chain(&mut self.linear).for_each(|entry| *entry = 0.0 - *entry);
        }
        self
    }

    /// Whether it asks for the greatest cost.
    pub fn is_maximised(&self) -> bool {
        self.form.maximise
    }

    /// Keeps an item at a place. Both count from 0.
    pub fn with_pin(mut self, item: usize, place: usize) -> Result<Self> {
        for (side, (member, count)) in SIDES.iter().zip([(item, self.items()), (place, self.size())]) {
            ensure!(member < count, Input, "there is no {side} {member}: they count from 0 to {}", count - 1);
        }
        let pin = Placed { item, place };
        let words = |pin: &Placed| format!("{} to {}", self.item_label(pin.item), self.place_label(pin.place));
        if let Some(other) = self.form.pins.iter().find(|other| (other.item == item) != (other.place == place)) {
            return Err(bad_input!("the pins of {} and of {} clash", words(other), words(&pin)));
        }
        if let Err(at) = self.form.pins.binary_search_by_key(&item, |other| other.item) {
            self.form.pins.insert(at, pin);
        }
        Ok(self)
    }

    /// Each pinned item with its place, counted from 0.
    pub fn pins(&self) -> impl Iterator<Item = (usize, usize)> {
        self.form.pins.iter().map(|pin| (pin.item, pin.place))
    }

    /// Adds the maximum and the pins of a certificate's form.
    #[doc(hidden)]
    pub fn in_form(self, form: &Form) -> Result<Self> {
        let qap = if form.maximise { self.maximised() } else { self };
        form.pins.iter().try_fold(qap, |qap, pin| qap.with_pin(pin.item, pin.place))
    }

    /// Names the items.
    pub fn with_item_names(mut self, names: Vec<String>) -> Result<Self> {
        ensure!(names.len() == self.items(), Input, "there are {} names for {} items", names.len(), self.items());
        self.names[0] = Some(names);
        Ok(self)
    }

    /// Names the places.
    pub fn with_place_names(mut self, names: Vec<String>) -> Result<Self> {
        ensure!(names.len() == self.size(), Input, "there are {} names for {} places", names.len(), self.size());
        self.names[1] = Some(names);
        Ok(self)
    }

    /// The items' names, if they have any.
    pub fn item_names(&self) -> Option<&[String]> {
        self.names[0].as_deref()
    }

    /// The places' names, if they have any.
    pub fn place_names(&self) -> Option<&[String]> {
        self.names[1].as_deref()
    }

    /// An item as messages name it.
    #[doc(hidden)]
    pub fn item_label(&self, item: usize) -> String {
        self.label(0, item)
    }

    #[doc(hidden)]
    pub fn place_label(&self, place: usize) -> String {
        self.label(1, place)
    }

    fn label(&self, side: usize, member: usize) -> String {
        let name = self.names[side].as_ref().and_then(|names| names.get(member));
        name.cloned().unwrap_or_else(|| format!("{} {}", SIDES[side], member + 1))
    }

    /// The item and the place that a user means, each by its name or else by its number from 1.
    #[doc(hidden)]
    pub fn find_pair(&self, item: &str, place: &str) -> Result<Placed> {
        Ok(Placed { item: self.find(0, item, self.items())?, place: self.find(1, place, self.size())? })
    }

    fn find(&self, side: usize, text: &str, count: usize) -> Result<usize> {
        let (names, noun) = (self.names[side].as_deref().unwrap_or_default(), SIDES[side]);
        let named = |is_same: &dyn Fn(&str) -> bool| Vec::from_iter((0..names.len()).filter(|&at| is_same(&names[at])));
        match (&named(&|name| name == text)[..], &named(&|name| name.to_lowercase() == text.to_lowercase())[..]) {
            (&[member], _) | (_, &[member]) => Ok(member),
            // Where the names are numbers, a number that is none of them is a slip.
            _ if names.iter().any(|name| name.parse::<usize>().is_ok()) => {
                Err(bad_input!("no {noun} is named {text:?}"))
            }
            _ => text
                .parse()
                .ok()
                .filter(|number| (1..=count).contains(number))
                .map(|number: usize| number - 1)
                .ok_or_else(|| bad_input!("there is no {noun} {text:?}; give a name, or a number from 1 to {count}")),
        }
    }
}
