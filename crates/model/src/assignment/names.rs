//! What the items and the places are called.

use super::Qap;
use crate::error::{Result, bad_input, ensure};

/// One of the two sides of an assignment.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    Item,
    Place,
}

impl std::fmt::Display for Role {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(if *self == Self::Item { "item" } else { "place" })
    }
}

impl Qap {
    /// Names the items.
    pub fn with_item_names(self, names: Vec<String>) -> Result<Self> {
        self.check_count(Role::Item, &names)?;
        Ok(Self { item_names: Some(names), ..self })
    }

    /// Names the places.
    pub fn with_place_names(self, names: Vec<String>) -> Result<Self> {
        self.check_count(Role::Place, &names)?;
        Ok(Self { place_names: Some(names), ..self })
    }

    /// The items' names, if they have any.
    pub fn item_names(&self) -> Option<&[String]> {
        self.item_names.as_deref()
    }

    /// The places' names, if they have any.
    pub fn place_names(&self) -> Option<&[String]> {
        self.place_names.as_deref()
    }

    /// An item or a place as messages name it.
    #[doc(hidden)]
    pub fn label(&self, role: Role, member: usize) -> String {
        let name = self.names(role).get(member);
        name.cloned().unwrap_or_else(|| format!("{role} {}", member + 1))
    }

    /// The item or the place that a user means:
    /// by its name, by its number from 1, or counted from 0 by `index=6`.
    #[doc(hidden)]
    pub fn find(&self, role: Role, text: &str) -> Result<usize> {
        let names = self.names(role);
        let only = |is_same: &dyn Fn(&str) -> bool| {
            let found: Vec<usize> = (0..names.len()).filter(|&at| is_same(&names[at])).collect();
            (found.len() == 1).then(|| found[0])
        };
        let in_any_case = || only(&|name| name.to_lowercase() == text.to_lowercase());
        if let Some(member) = only(&|name| name == text).or_else(in_any_case) {
            return Ok(member);
        }
        let count = self.count(role);
        if let Some(index) = text.strip_prefix("index=") {
            let member = index.parse().ok().filter(|&member| member < count);
            return member.ok_or_else(|| {
                bad_input!("there is no {role} {index}: they count from 0 to {}", count - 1)
            });
        }
        // Where the names are numbers, a number that is none of them is a slip.
        let has_numeric_name = names.iter().any(|name| name.parse::<usize>().is_ok());
        ensure!(!has_numeric_name, Input, "no {role} is named {text:?}");
        match text.parse::<usize>() {
            Ok(number) if (1..=count).contains(&number) => Ok(number - 1),
            _ => Err(bad_input!(
                "there is no {role} {text:?}; give a name, or a number from 1 to {count}"
            )),
        }
    }

    pub(super) fn count(&self, role: Role) -> usize {
        match role {
            Role::Item => self.items(),
            Role::Place => self.size(),
        }
    }

    fn names(&self, role: Role) -> &[String] {
        match role {
            Role::Item => self.item_names().unwrap_or_default(),
            Role::Place => self.place_names().unwrap_or_default(),
        }
    }

    fn check_count(&self, role: Role, names: &[String]) -> Result<()> {
        let count = self.count(role);
        ensure!(names.len() == count, Input, "there are {} names for {count} {role}s", names.len());
        Ok(())
    }
}
