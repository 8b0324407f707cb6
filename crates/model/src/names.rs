//! What the cities are called: by row, by name, and by the ids of their file.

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
        match (&self.names, &self.ids) {
            (Some(names), _) => format!("city {} ({})", city + 1, names[city]),
            (None, Some(ids)) => format!("city {} (id {})", city + 1, ids[city]),
            (None, None) => format!("city {}", city + 1),
        }
    }

    /// The city that a user means by a name, by a row from 1 or by `id=7`, and a warning if that is in doubt.
    #[doc(hidden)]
    pub fn find_city(&self, text: &str) -> Result<(usize, Option<String>)> {
        let n = self.cities;
        let row = |text: &str| text.parse::<usize>().ok().filter(|row| (1..=n).contains(row)).map(|row| row - 1);
        let with_id = |id: &str| self.city_ids().map_or_else(|| row(id), |ids| ids.iter().position(|own| own == id));
        let names = self.city_names().unwrap_or_default();
        let named: Vec<usize> =
            (0..names.len()).filter(|&city| names[city].to_lowercase() == text.to_lowercase()).collect();
        if let [city] = named[..] {
            return Ok((city, None));
        }
        if let Some(id) = text.strip_prefix("id=") {
            return Ok((with_id(id).ok_or_else(|| bad_input!("no city has the id {id:?}"))?, None));
        }
        match (row(text), with_id(text)) {
            (Some(city), Some(other)) if city != other => {
                let doubt = format!(
                    "{text} was taken as a row, {}; for the city with that id, write id={text}",
                    self.label(city)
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
