//! Between an instance and the fields of the package's own `Instance`.

use pyo3::prelude::*;
use tourbound::{Input, Instance, Result, Window};
use tourbound_model::{Reduction, Selection, bad_input, ensure};

use crate::convert::{bytes, with_arguments};

pub type Ends = (Option<usize>, Option<usize>);

/// All fields but the values. Its cities are those of the whole network.
#[derive(FromPyObject, IntoPyObject)]
pub struct Fields {
    metric: Option<String>,
    size: Option<usize>,
    name: String,
    names: Option<Vec<String>>,
    ids: Option<Vec<String>>,
    degrees: Option<Vec<[f64; 2]>>,
    drawing: Option<Vec<[f64; 2]>>,
    unit: Option<String>,
    omissions: Vec<String>,
    fixed_edges: Vec<(usize, usize)>,
    directed: bool,
    strokes: bool,
    placeholder_legs: Vec<(usize, usize)>,
    revisit: bool,
    visit: Option<Vec<usize>>,
    start: usize,
    ends: Option<Ends>,
    before: Vec<(usize, usize)>,
    windows: Option<Vec<[f64; 3]>>,
    breaks: Option<Vec<Vec<[f64; 2]>>>,
    done_by_closing: bool,
    minimise: String,
    speed: Option<f64>,
    travel_times: Option<Vec<f64>>,
    clock: Option<f64>,
    prizes: Option<Vec<Option<f64>>>,
    budget: Option<f64>,
    quota: Option<f64>,
    penalties: Option<Vec<Option<f64>>>,
    groups: Option<Vec<i64>>,
    start_is_fixed: bool,
    reading: String,
    warnings: Vec<String>,
    ignored: Vec<String>,
    tour: Option<Vec<usize>>,
}

impl Fields {
    /// `size` is left for the values to decide.
    pub fn of(input: &Input) -> Self {
        let instance = &input.instance;
        let network = instance.network();
        let city = |city: usize| instance.in_network(city);
        let is_partial = instance.visits().is_some_and(|visits| visits.is_partial());
        let labels = if is_partial { network.labels() } else { instance.labels() };
        let row = |window: &Window| [window.open, window.close, window.service];
        let (start, ends) = start_and_ends(instance);
        let selection = instance.selection();
        let timing = instance.constraints().timing.as_deref();
        Self {
            metric: network.points().map(|(metric, _)| metric.name().to_owned()),
            size: None,
            name: instance.name().to_owned(),
            names: labels.city_names.clone(),
            ids: labels.city_ids.clone(),
            degrees: network.labels().degrees.clone(),
            drawing: network.labels().drawing.clone(),
            unit: network.unit().map(str::to_owned),
            omissions: instance.labels().omissions.clone(),
            fixed_edges: network.fixed_edges().to_vec(),
            directed: network.is_asymmetric(),
            strokes: instance.has_strokes(),
            placeholder_legs: network.constraints().placeholder_legs.clone(),
            revisit: instance.may_revisit() && !is_partial,
            visit: is_partial.then(|| (0..instance.cities()).map(city).collect()),
            start,
            ends,
            before: instance
                .precedences()
                .iter()
                .map(|&(earlier, later)| (city(earlier), city(later)))
                .collect(),
            windows: instance.windows().map(|windows| windows.iter().map(row).collect()),
            breaks: timing.filter(|timing| timing.has_breaks()).map(|timing| timing.breaks.clone()),
            done_by_closing: timing.is_some_and(|timing| timing.is_done_by_closing),
            minimise: instance.minimise().name().to_owned(),
            speed: instance.speed(),
            travel_times: timing.and_then(|timing| timing.travel_times.clone()),
            clock: instance.labels().clock,
            prizes: selection.and_then(Selection::prizes).map(<[_]>::to_vec),
            budget: if let Some(&Selection::Budget { budget, .. }) = selection {
                budget.is_finite().then_some(budget)
            } else {
                None
            },
            quota: if let Some(&Selection::Quota { quota, .. }) = selection {
                Some(quota)
            } else {
                None
            },
            penalties: if let Some(Selection::Penalties(all)) = selection {
                Some(all.clone())
            } else {
                None
            },
            groups: match selection {
                Some(Selection::Groups(firsts)) => {
                    Some(firsts.iter().map(|&first| first as i64).collect())
                }
                _ => None,
            },
            start_is_fixed: instance.constraints().is_start_stated,
            reading: with_arguments(&input.reading),
            warnings: input.warnings.iter().map(with_arguments).collect(),
            ignored: input.ignored.clone(),
            tour: input.tour.as_ref().map(|tour| tour.iter().copied().map(city).collect()),
        }
    }

    pub fn build(self, values: Vec<f64>, columns: usize) -> Result<Input> {
        let network = self.constrained(self.labelled(self.weighed(values, columns)?)?)?;
        let reduced = match &self.visit {
            Some(cities) => network.with_visits(cities)?,
            None if self.revisit => network.with_revisits()?,
            None => network,
        };
        let instance = self.selecting(self.timed(self.routed(reduced)?)?)?;
        let mut input = Input::of(instance.with_minimise(self.minimise.parse()?)?);
        input.reading = self.reading;
        input.warnings = self.warnings;
        input.ignored = self.ignored;
        Ok(input)
    }

    /// Points if there is a metric, roads if there is a size, and else a matrix.
    fn weighed(&self, values: Vec<f64>, columns: usize) -> Result<Instance> {
        let city = |value: f64| {
            if value >= 0.0 && value.fract() == 0.0 { value as usize } else { usize::MAX }
        };
        match (&self.metric, self.size) {
            (Some(metric), _) => {
                Instance::from_points(values.chunks(columns.max(1)), metric.parse()?)
            }
            (None, Some(cities)) => {
                let roads = values
                    .as_chunks()
                    .0
                    .iter()
                    .map(|&[from, to, weight]| (city(from), city(to), weight));
                Instance::from_roads(cities, roads)
            }
            (None, None) => Instance::from_matrix(columns, values),
        }
    }

    fn labelled(&self, mut instance: Instance) -> Result<Instance> {
        if let Some(names) = &self.names {
            instance = instance.with_city_names(names.clone())?;
        }
        if let Some(ids) = &self.ids {
            instance = instance.with_city_ids(ids.clone())?;
        }
        if let Some(degrees) = &self.degrees {
            instance = instance.with_degrees(degrees.clone());
        }
        if let Some(positions) = &self.drawing {
            instance = instance.with_drawing(positions.clone());
        }
        Ok(instance.with_labels(|labels| {
            labels.name.clone_from(&self.name);
            labels.unit.clone_from(&self.unit);
            labels.omissions.clone_from(&self.omissions);
        }))
    }

    /// The constraints that belong to the network.
    fn constrained(&self, instance: Instance) -> Result<Instance> {
        if self.strokes {
            return instance.reduced_by(Reduction::Strokes);
        }
        let instance = instance.with_constraints(|constraints| {
            constraints.is_oriented = self.directed;
            constraints.fixed_edges.clone_from(&self.fixed_edges);
            constraints.placeholder_legs.clone_from(&self.placeholder_legs);
        })?;
        Ok(if self.visit.is_some() { instance.without_rules() } else { instance })
    }

    fn routed(&self, mut instance: Instance) -> Result<Instance> {
        let own = |city: usize| instance.among_visits(city);
        let start = own(self.start)?;
        let mut precedences = Vec::new();
        for &(earlier, later) in &self.before {
            precedences.push((own(earlier)?, own(later)?));
        }
        if let Some((first, last)) = self.ends {
            let first = first.map(own).transpose()?;
            let last = last.map(own).transpose()?;
            instance = instance.with_path(first, last)?;
        }
        let started = instance.with_constraints(|constraints| {
            constraints.start = start;
            constraints.is_start_stated = self.start_is_fixed;
        });
        started?.with_precedences(&precedences)
    }

    fn selecting(&self, instance: Instance) -> Result<Instance> {
        let [prizes, penalties] = [&self.prizes, &self.penalties]
            .map(|all| all.as_ref().map(|all| of_visits(all, &instance)));
        let groups = self.groups.as_ref().map(|all| of_visits(all, &instance));
        match (prizes, self.budget, self.quota, penalties, groups) {
            (None, None, None, None, None) => Ok(instance),
            (Some(prizes), None, None, None, None) => instance.with_prizes(prizes),
            (Some(prizes), Some(budget), None, None, None) => instance.with_budget(prizes, budget),
            (Some(prizes), None, Some(quota), None, None) => instance.with_quota(prizes, quota),
            (None, None, None, Some(penalties), None) => instance.with_penalties(penalties),
            (None, None, None, None, Some(groups)) => {
                instance.with_groups(groups.into_iter().map(Some))
            }
            _ => Err(bad_input!(
                "an instance may have prizes with a budget or a quota, or penalties, or groups"
            )),
        }
    }

    fn timed(&self, mut instance: Instance) -> Result<Instance> {
        let Some(rows) = &self.windows else { return Ok(instance) };
        let rows = of_visits(rows, &instance);
        let breaks = self
            .breaks
            .as_ref()
            .map_or(vec![Vec::new(); rows.len()], |all| of_visits(all, &instance));
        ensure!(
            breaks.len() == rows.len(),
            Input,
            "there are breaks for {} of {} windows",
            breaks.len(),
            rows.len()
        );
        let hours = |([open, close, _], breaks): (&[f64; 3], Vec<[f64; 2]>)| {
            [&[*open], breaks.as_flattened(), &[*close]].concat().as_chunks().0.to_vec()
        };
        let service = rows.iter().map(|row| row[2]).collect();
        instance = instance.with_hours(
            rows.iter().zip(breaks).map(hours).collect(),
            service,
            self.speed,
        )?;
        if self.done_by_closing {
            instance = instance.with_done_by_closing()?;
        }
        if let Some(times) = &self.travel_times {
            instance = instance.with_travel_times(times.clone())?;
        }
        Ok(instance.with_labels(|labels| labels.clock = self.clock))
    }
}

/// A list may be for all the cities of the network, or for those to visit.
fn of_visits<T: Clone>(list: &[T], instance: &Instance) -> Vec<T> {
    if list.len() != instance.network().cities() {
        return list.to_vec();
    }
    (0..instance.cities()).map(|city| list[instance.in_network(city)].clone()).collect()
}

pub fn start_and_ends(instance: &Instance) -> (usize, Option<Ends>) {
    let city = |city: usize| instance.in_network(city);
    let ends = instance.path().map(|ends| (ends.start.map(city), ends.end.map(city)));
    (city(instance.constraints().start), ends)
}

pub fn matrix(instance: &Instance) -> Vec<u8> {
    let cities = instance.cities();
    bytes((0..cities * cities).map(|at| instance.weight(at / cities, at % cities)))
}

/// Coordinates, a few roads or else a matrix.
/// With it come the length of a row, and for roads the size.
pub fn values(network: &Instance) -> (Vec<u8>, usize, Option<usize>) {
    let cities = network.cities();
    if let Some((_, points)) = network.points() {
        return (bytes(points.as_flattened().iter().copied()), 3, None);
    }
    let roads = || {
        network.weights().roads().flat_map(|(from, to, weight)| [from as f64, to as f64, weight])
    };
    if network.has_missing_roads() && roads().count() < cities * cities / 4 {
        return (bytes(roads()), 3, Some(cities));
    }
    (matrix(network), cities, None)
}
