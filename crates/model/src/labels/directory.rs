//! Finding the city that a user means.

use std::collections::HashMap;

use super::Labels;
use crate::error::{Result, bad_input};

/// A city, and a warning if the user may have meant another.
pub struct FoundCity {
    pub city: usize,
    pub doubt: Option<String>,
}

pub(crate) struct Directory<'a> {
    labels: &'a Labels,
    cities: usize,
    /// By the name in lower case.
    by_name: HashMap<String, Vec<usize>>,
    by_id: Option<HashMap<&'a str, usize>>,
}

impl<'a> Directory<'a> {
    pub fn new(labels: &'a Labels, cities: usize) -> Self {
        let mut by_name = HashMap::<String, Vec<usize>>::new();
        for (city, name) in labels.city_names.iter().flatten().enumerate() {
            by_name.entry(name.to_lowercase()).or_default().push(city);
        }
        // Of two cities with one id, the first is meant.
        let index = |ids: &'a Vec<String>| {
            ids.iter().enumerate().rev().map(|(city, id)| (&id[..], city)).collect()
        };
        Self { labels, cities, by_name, by_id: labels.city_ids.as_ref().map(index) }
    }

    /// By a name in any letter case, by a row from 1, by `id=7`, or counted from 0 by `index=6`.
    pub fn find(&self, text: &str) -> Result<FoundCity> {
        let certain = |city: usize| FoundCity { city, doubt: None };
        let named = self.by_name.get(&text.to_lowercase()).map_or(&[][..], Vec::as_slice);
        if let Some(city) = self.only_one(named, text) {
            return Ok(certain(city));
        }
        let cities = self.cities;
        if let Some(id) = text.strip_prefix("id=") {
            return self
                .with_id(id)
                .map(certain)
                .ok_or_else(|| bad_input!("no city has the id {id:?}"));
        }
        if let Some(index) = text.strip_prefix("index=") {
            let city = index.parse().ok().filter(|&city| city < cities);
            let lacking =
                || bad_input!("there is no city {index}: they count from 0 to {}", cities - 1);
            return city.map(certain).ok_or_else(lacking);
        }
        match (self.in_row(text), self.with_id(text)) {
            (Some(city), Some(other)) if city != other => {
                let label = self.labels.label(city);
                let doubt = format!(
                    "{text} was taken as a row, {label}; for the city with that id, write id={text}"
                );
                Ok(FoundCity { city, doubt: Some(doubt) })
            }
            (Some(city), _) | (None, Some(city)) => Ok(certain(city)),
            (None, None) if named.is_empty() => Err(bad_input!(
                "there is no city {text:?}; give a name, or a number from 1 to {cities}"
            )),
            (None, None) => Err(bad_input!(
                "several cities are named {text:?}; give a number from 1 to {cities}"
            )),
        }
    }

    /// Whether a number is no row and is an id, so that the list in which it stands goes by ids.
    pub fn is_id_alone(&self, text: &str) -> bool {
        let is_number = text.parse::<u64>().is_ok();
        is_number
            && !self.is_name(text)
            && self.in_row(text).is_none()
            && self.with_id(text).is_some()
    }

    pub fn is_name(&self, text: &str) -> bool {
        self.by_name.contains_key(&text.to_lowercase())
    }

    /// The only city of that name, or else the only one that has it in this letter case.
    fn only_one(&self, named: &[usize], text: &str) -> Option<usize> {
        if let &[city] = named {
            return Some(city);
        }
        let mut alike = named.iter().copied().filter(|&city| self.labels.caption(city) == text);
        let first = alike.next()?;
        alike.next().is_none().then_some(first)
    }

    fn in_row(&self, text: &str) -> Option<usize> {
        let row: usize = text.parse().ok()?;
        (1..=self.cities).contains(&row).then(|| row - 1)
    }

    fn with_id(&self, id: &str) -> Option<usize> {
        match &self.by_id {
            Some(ids) => ids.get(id).copied(),
            None => self.in_row(id),
        }
    }
}
