//! The way back from a reduced instance to the one that was stated.

use super::Instance;
use crate::error::{Result, bad_input, ensure};
use crate::labels::{Directory, FoundCity, StatedCity};
use crate::numbers::exact::Exact;
use crate::reductions::{Reduction, Visits};

/// For the other crates of tourbound.
#[doc(hidden)]
impl Instance {
    /// Tests a route, and gives the stated instance's cities along it.
    pub fn lift_route(&self, tour: &[usize]) -> Result<Vec<StatedCity>> {
        let way = self.way(tour)?;
        Ok(match &self.origin {
            Some(origin) => {
                origin.reduction.lift_route(&origin.stated.problem, &self.problem, &way)
            }
            None => way.into_iter().map(StatedCity).collect(),
        })
    }

    /// A bound on the sums of the stated instance's doubles, from one on the sums of its own.
    pub fn lift_bound(&self, bound: &Exact) -> Exact {
        match &self.origin {
            Some(origin) => {
                origin.reduction.lift_bound(&origin.stated.problem, &self.problem, bound)
            }
            None => bound.clone(),
        }
    }

    pub fn visits(&self) -> Option<&Visits> {
        match self.reduction()? {
            Reduction::Visits(visits) => Some(visits),
            Reduction::Repeats(_) | Reduction::Strokes => None,
        }
    }

    pub fn may_revisit(&self) -> bool {
        self.visits().is_some()
    }

    /// Whether its [network](Self::network) is another instance.
    pub fn has_network(&self) -> bool {
        self.visits().is_some_and(Visits::has_network)
    }

    /// Which of its cities a city of the network is.
    pub fn among_visits(&self, city: usize) -> Result<usize> {
        let network = self.network();
        ensure!(city < network.cities(), Input, "there is no city {city}, counting from 0");
        let Some(reduction @ Reduction::Visits(_)) = self.reduction() else { return Ok(city) };
        let left_out =
            || bad_input!("{} is not among those of `visit`", network.labels().label(city));
        reduction.reduce_city(StatedCity(city)).ok_or_else(left_out)
    }

    /// What its file calls each stroke, or else its number from 1.
    pub fn stroke_names(&self) -> Option<Vec<String>> {
        let name = |stroke: usize| {
            let own = self.city_names().and_then(|names| names[2 * stroke].strip_suffix(" start"));
            own.map_or_else(|| (stroke + 1).to_string(), str::to_owned)
        };
        self.has_strokes().then(|| (0..self.cities() / 2).map(name).collect())
    }

    pub fn city_finder(&self) -> CityFinder<'_> {
        // If only some cities are to be visited, rows are still those of the whole network.
        let whole =
            if self.visits().is_some_and(Visits::is_partial) { self.network() } else { self };
        CityFinder { instance: self, directory: Directory::new(whole.labels(), whole.cities()) }
    }
}

impl Instance {
    /// The instance that has the roads, and whose cities a [walk](Self::walk) lists.
    /// Without revisits it is this one.
    pub fn network(&self) -> &Self {
        match &self.origin {
            Some(origin) if self.has_network() => &origin.stated,
            _ => self,
        }
    }

    /// Which city of the [network](Self::network) a city is.
    pub fn in_network(&self, city: usize) -> usize {
        match self.reduction() {
            Some(reduction @ Reduction::Visits(_)) => reduction.lift_city(city).0,
            _ => city,
        }
    }

    /// If routes may revisit:
    /// every city of the network that one passes through, in order, to the end of its last leg.
    pub fn walk(&self, tour: &[usize]) -> Option<Vec<usize>> {
        let origin = self.origin.as_ref()?;
        if !self.has_network() {
            return None;
        }
        // It begins where the tour does, which need not be the start.
        let mut way = self.problem.checked_way(tour).ok()?;
        way[..tour.len()].copy_from_slice(tour);
        if self.path().is_none() {
            way[tour.len()] = tour[0];
        }
        let walk = origin.reduction.lift_route(&origin.stated.problem, &self.problem, &way);
        Some(walk.into_iter().map(|city| city.0).collect())
    }
}

/// Looks up the cities that a user names.
pub struct CityFinder<'a> {
    instance: &'a Instance,
    directory: Directory<'a>,
}

impl CityFinder<'_> {
    /// By a name in any letter case, by a row from 1, by `id=7`, or counted from 0 by `index=6`.
    pub fn find(&self, text: &str) -> Result<FoundCity> {
        let found = self.directory.find(text)?;
        Ok(FoundCity { city: self.instance.among_visits(found.city)?, ..found })
    }

    /// The same for the first or the last city of a route. A stroke's name or number stands for
    /// the end at which a route would enter it, or leave it.
    pub fn find_end(&self, text: &str, is_last: bool) -> Result<FoundCity> {
        let names = self.instance.stroke_names().unwrap_or_default();
        let by_name = names.iter().position(|name| name.to_lowercase() == text.to_lowercase());
        let by_number =
            text.parse::<usize>().ok().filter(|number| (1..=names.len()).contains(number));
        match by_name.or(by_number.map(|number| number - 1)) {
            Some(stroke) => Ok(FoundCity { city: 2 * stroke + usize::from(is_last), doubt: None }),
            None => self.find(text),
        }
    }

    /// Whether the whole network has such a city, to be visited or not.
    pub fn knows(&self, text: &str) -> bool {
        self.directory.find(text).is_ok() || self.is_name(text)
    }

    pub fn is_name(&self, text: &str) -> bool {
        self.directory.is_name(text)
    }

    /// Whether the cities have names that are more than numbers.
    pub fn has_names(&self) -> bool {
        self.instance.network().labels().has_words()
    }

    /// Whether a number is no row and is an id.
    pub fn is_id_alone(&self, text: &str) -> bool {
        self.directory.is_id_alone(text)
    }
}
