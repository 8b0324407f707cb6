//! What the cities are called: by row, by name, and by the ids of their file.

use std::collections::HashMap;

use crate::Instance;
use crate::error::{Result, bad_input, ensure};

impl Instance {
    /// Names the cities.
    pub fn with_city_names(self, names: Vec<String>) -> Result<Self> {
        ensure!(names.len() == self.cities, Input, "there are {} names for {} cities", names.len(), self.cities);
        Ok(Self { names: Some(names), ..self })
    }

    /// Gives the cities the ids that their file has for them.
    pub fn with_city_ids(self, ids: Vec<String>) -> Result<Self> {
        ensure!(ids.len() == self.cities, Input, "there are {} ids for {} cities", ids.len(), self.cities);
        let are_rows = ids.iter().zip(1usize..).all(|(id, row)| *id == row.to_string());
        Ok(Self { ids: (!are_rows).then_some(ids), ..self })
    }

    /// The cities' names, if they have any.
    pub fn city_names(&self) -> Option<&[String]> {
        self.names.as_deref()
    }

    /// The cities' ids, unless those are 1, 2, 3 and so on.
    pub fn city_ids(&self) -> Option<&[String]> {
        self.ids.as_deref()
    }

    /// A city as a route lists it: by name, or else by id, or else counted from 1.
    #[doc(hidden)]
    pub fn caption(&self, city: usize) -> String {
        self.city_names().or(self.city_ids()).map_or_else(|| (city + 1).to_string(), |all| all[city].clone())
    }

    /// A city as messages name it: counted from 1, with its name or its id if it has one.
    #[doc(hidden)]
    pub fn label(&self, city: usize) -> String {
        if self.visits.is_some() {
            return self.network().label(self.in_network(city));
        }
        match (&self.names, &self.ids) {
            (Some(names), _) => format!("city {} ({})", city + 1, names[city]),
            (None, Some(ids)) => format!("city {} (id {})", city + 1, ids[city]),
            (None, None) => format!("city {}", city + 1),
        }
    }

    /// The city that a user means by a name, by a row from 1 or by `id=7`, and a warning if that is in doubt.
    #[doc(hidden)]
    pub fn find_city(&self, text: &str) -> Result<(usize, Option<String>)> {
        self.directory().find(text)
    }

    #[doc(hidden)]
    pub fn directory(&self) -> Directory<'_> {
        let mut by_name = HashMap::<String, Vec<usize>>::new();
        let whole = if self.visits.is_some() { self.network() } else { self };
        for (city, name) in whole.city_names().into_iter().flatten().enumerate() {
            by_name.entry(name.to_lowercase()).or_default().push(city);
        }
        let by_id =
            whole.city_ids().map(|ids| ids.iter().enumerate().rev().map(|(city, id)| (&id[..], city)).collect());
        Directory { instance: self, whole, by_name, by_id }
    }
}

/// For looking up many cities.
pub struct Directory<'a> {
    /// If only some cities are to be visited, rows are still those of the whole network.
    whole: &'a Instance,
    instance: &'a Instance,
    by_name: HashMap<String, Vec<usize>>,
    by_id: Option<HashMap<&'a str, usize>>,
}

impl Directory<'_> {
    /// See [`Instance::find_city`].
    pub fn find(&self, text: &str) -> Result<(usize, Option<String>)> {
        let (city, doubt) = self.find_in_whole(text)?;
        Ok((self.instance.among_visits(city)?, doubt))
    }

    fn find_in_whole(&self, text: &str) -> Result<(usize, Option<String>)> {
        let n = self.whole.cities;
        let row = |text: &str| text.parse::<usize>().ok().filter(|row| (1..=n).contains(row)).map(|row| row - 1);
        let with_id = |id: &str| self.by_id.as_ref().map_or_else(|| row(id), |ids| ids.get(id).copied());
        let named = self.by_name.get(&text.to_lowercase()).map_or(&[][..], Vec::as_slice);
        if let &[city] = named {
            return Ok((city, None));
        }
        if let Some(id) = text.strip_prefix("id=") {
            return Ok((with_id(id).ok_or_else(|| bad_input!("no city has the id {id:?}"))?, None));
        }
        match (row(text), with_id(text)) {
            (Some(city), Some(other)) if city != other => {
                let doubt = format!(
                    "{text} was taken as a row, {}; for the city with that id, write id={text}",
                    self.whole.label(city)
                );
                Ok((city, Some(doubt)))
            }
            (Some(city), _) | (None, Some(city)) => Ok((city, None)),
            (None, None) if named.is_empty() => {
                Err(bad_input!("there is no city {text:?}; give a name, or a number from 1 to {n}"))
            }
            (None, None) => Err(bad_input!("several cities are named {text:?}; give a number from 1 to {n}")),
        }
    }
}
