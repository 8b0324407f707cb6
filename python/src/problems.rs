//! Instances, QAPs and points, from arrays and from files.

use std::path::PathBuf;

use pyo3::prelude::*;
use pyo3::types::PyDict;
use tourbound::{Input, ReadOptions, Window};

use crate::{raise, with_arguments};

fn doubles(bytes: &[u8]) -> Vec<f64> {
    bytes.as_chunks().0.iter().map(|&chunk| f64::from_ne_bytes(chunk)).collect()
}

pub fn bytes(doubles: impl Iterator<Item = f64>) -> Vec<u8> {
    doubles.flat_map(f64::to_ne_bytes).collect()
}

fn weights(instance: &tourbound::Instance) -> Vec<u8> {
    let n = instance.cities();
    bytes((0..n * n).map(|at| instance.weight(at / n, at % n)))
}

#[pyclass(frozen)]
pub struct Instance(pub tourbound::Instance);

/// The fields of the package's own `Instance`, but its values. Its cities are those of the whole network.
#[derive(FromPyObject)]
struct Description {
    metric: Option<String>,
    size: Option<usize>,
    name: String,
    names: Option<Vec<String>>,
    ids: Option<Vec<String>>,
    start: usize,
    omissions: Vec<String>,
    degrees: Option<Vec<[f64; 2]>>,
    drawing: Option<Vec<[f64; 2]>>,
    unit: Option<String>,
    fixed_edges: Vec<(usize, usize)>,
    directed: bool,
    revisit: bool,
    strokes: bool,
    visit: Option<Vec<usize>>,
    before: Vec<(usize, usize)>,
    windows: Option<Vec<[f64; 3]>>,
    speed: Option<f64>,
    travel_times: Option<Vec<f64>>,
    clock: Option<f64>,
}

type Ends = (Option<usize>, Option<usize>);
/// The city of the network, the leg, the total, the arrival and the wait.
type Call = (usize, f64, f64, Option<f64>, Option<f64>);

impl Description {
    /// Points if there is a metric, roads if there is a size, and else a matrix.
    fn network(&self, values: Vec<f64>, columns: usize) -> tourbound::Result<tourbound::Instance> {
        let city = |value: f64| if value >= 0.0 && value.fract() == 0.0 { value as usize } else { usize::MAX };
        let mut instance = match (&self.metric, self.size) {
            (Some(metric), _) if self.strokes => {
                let ends: Vec<&[f64]> = values.chunks(columns.max(1)).collect();
                tourbound::Instance::from_strokes(ends.as_chunks().0.iter().copied(), metric.parse()?)?
            }
            (Some(metric), _) => tourbound::Instance::from_points(values.chunks(columns.max(1)), metric.parse()?)?,
            (None, Some(cities)) => {
                let roads = values.as_chunks().0.iter().map(|&[from, to, weight]| (city(from), city(to), weight));
                tourbound::Instance::from_roads(cities, roads)?
            }
            (None, None) if self.strokes => tourbound::Instance::from_matrix(columns, values)?.into_strokes()?,
            (None, None) => tourbound::Instance::from_matrix(columns, values)?,
        };
        instance = self.names.clone().into_iter().try_fold(instance, tourbound::Instance::with_city_names)?;
        instance = self.ids.clone().into_iter().try_fold(instance, tourbound::Instance::with_city_ids)?;
        instance = self.degrees.clone().into_iter().fold(instance, tourbound::Instance::with_degrees);
        instance = self.drawing.clone().into_iter().fold(instance, tourbound::Instance::with_drawing);
        instance = self.unit.iter().fold(instance, tourbound::Instance::with_unit);
        instance = if self.directed { instance.with_direction() } else { instance };
        instance = instance.with_name(&self.name).with_omissions(self.omissions.clone());
        if self.strokes { Ok(instance) } else { instance.with_fixed_edges(&self.fixed_edges) }
    }

    /// What is asked of a route through the network.
    fn asked_of(self, network: tourbound::Instance, path: Option<Ends>) -> tourbound::Result<tourbound::Instance> {
        let mut instance = match &self.visit {
            Some(cities) => network.with_visits(cities)?,
            None if self.revisit => network.with_revisits()?,
            None => network,
        };
        let own = |city: usize| instance.among_visits(city);
        let pairs = self.before.iter().map(|&(earlier, later)| Ok((own(earlier)?, own(later)?)));
        let (pairs, start) = (pairs.collect::<tourbound::Result<Vec<_>>>()?, own(self.start)?);
        if let Some((start, end)) = path {
            let (start, end) = (start.map(own).transpose()?, end.map(own).transpose()?);
            instance = instance.with_path(start, end)?;
        }
        instance = instance.with_start(start)?.with_precedences(&pairs)?;
        let Some(mut rows) = self.windows else { return Ok(instance) };
        if rows.len() == instance.network().cities() {
            rows = (0..instance.cities()).map(|city| rows[instance.in_network(city)]).collect();
        }
        let windows = rows.iter().map(|&[open, close, service]| Window::new(open, close).with_service(service));
        instance = instance.with_windows(windows.collect(), self.speed)?;
        instance = self.travel_times.into_iter().try_fold(instance, tourbound::Instance::with_travel_times)?;
        Ok(self.clock.into_iter().fold(instance, tourbound::Instance::with_clock))
    }
}

#[pymethods]
impl Instance {
    #[new]
    fn new(py: Python, values: &[u8], columns: usize, description: Description, path: Option<Ends>) -> PyResult<Self> {
        let values = doubles(values);
        py.detach(|| description.network(values, columns).and_then(|network| description.asked_of(network, path)))
            .map(Self)
            .map_err(raise)
    }

    /// From cities of the network to those of this instance, which the other methods take.
    fn among_visits(&self, cities: Vec<usize>) -> PyResult<Vec<usize>> {
        cities.into_iter().map(|city| self.0.among_visits(city).map_err(raise)).collect()
    }

    /// The other way.
    fn in_network(&self) -> Vec<usize> {
        (0..self.0.cities()).map(|city| self.0.in_network(city)).collect()
    }

    fn schedule(&self, tour: Vec<usize>) -> Vec<Call> {
        let calls = self.0.schedule(&tour).unwrap_or_default().into_iter();
        calls.map(|call| (self.0.in_network(call.city), call.leg, call.total, call.arrival, call.wait)).collect()
    }

    fn strokes(&self, tour: Vec<usize>) -> Option<Vec<(usize, bool)>> {
        Some(self.0.strokes(&tour)?.into_iter().map(|stroke| (stroke.index, stroke.is_reversed)).collect())
    }

    fn unit(&self) -> Option<&str> {
        self.0.unit()
    }

    fn routes(&self) -> String {
        tourbound::cli::routes(&self.0)
    }

    fn walk(&self, tour: Vec<usize>) -> Option<Vec<usize>> {
        self.0.walk(&tour)
    }

    fn weights(&self) -> Vec<u8> {
        weights(&self.0)
    }

    fn read_tour(&self, path: PathBuf) -> PyResult<Vec<usize>> {
        tourbound::read_tour(path, &self.0).map(|given| given.order).map_err(raise)
    }

    fn positions(&self) -> Vec<[f64; 2]> {
        tourbound::cli::positions(&self.0)
    }

    fn other_legs(&self, own: Vec<usize>, best: Vec<usize>) -> PyResult<Vec<[usize; 2]>> {
        [&own, &best].into_iter().try_for_each(|tour| self.0.tour_length(tour).map(drop)).map_err(raise)?;
        Ok(tourbound::cli::other_legs(&self.0, &own, &best))
    }

    fn svg(&self, tour: Vec<usize>, edges: Vec<(usize, usize, f64)>, own: Vec<usize>) -> PyResult<String> {
        let others = self.other_legs(own, tour.clone())?;
        Ok(tourbound::cli::map_svg(&self.0, &tour, &edges, &others))
    }
}

#[derive(FromPyObject)]
pub struct Reading {
    format: Option<String>,
    metric: Option<String>,
    columns: Vec<String>,
    decimal_comma: Option<bool>,
    missing: Option<String>,
    sheet: Option<String>,
    stops: Option<PathBuf>,
    skip_incomplete: bool,
    visit: Vec<String>,
    before: Option<PathBuf>,
    windows: Vec<String>,
    speed: Option<f64>,
    ignore_rules: bool,
}

/// For each instance of a file, or of its content: its fields, or the exception that says what is wrong with it.
#[pyfunction]
pub fn read_all<'py>(py: Python<'py>, source: Bound<'py, PyAny>, reading: Reading) -> PyResult<Vec<Bound<'py, PyAny>>> {
    let mut options = ReadOptions::default();
    options.format = reading.format.as_deref().map(str::parse).transpose().map_err(raise)?;
    options.metric = reading.metric.as_deref().map(str::parse).transpose().map_err(raise)?;
    (options.columns, options.decimal_comma) = (reading.columns, reading.decimal_comma);
    (options.missing, options.sheet) = (reading.missing, reading.sheet);
    (options.stops, options.skip_incomplete) = (reading.stops, reading.skip_incomplete);
    (options.visit, options.before, options.windows) = (reading.visit, reading.before, reading.windows);
    (options.speed, options.ignore_rules) = (reading.speed, reading.ignore_rules);
    let members = if let Ok(content) = source.extract::<&[u8]>() {
        py.detach(|| tourbound::read_bytes(content.to_vec(), "unnamed", &options))
    } else {
        let path: PathBuf = source.extract()?;
        py.detach(|| tourbound::read_all(path, &options))
    }
    .map_err(raise)?;
    let convert = |member| match member {
        Ok(input) => fields(py, input).map(Bound::into_any),
        Err(error) => Ok(raise(error).into_value(py).into_bound(py).into_any()),
    };
    members.into_iter().map(convert).collect()
}

fn fields(py: Python, input: Input) -> PyResult<Bound<PyDict>> {
    let (fields, own) = (PyDict::new(py), input.instance.network());
    let n = own.cities();
    add_route(&fields, &input.instance)?;
    fields.set_item("name", input.instance.name())?;
    fields.set_item("names", own.city_names())?;
    fields.set_item("fixed_edges", own.fixed_edges())?;
    fields.set_item("metric", own.points().map(|(metric, _)| metric.name()))?;
    let roads =
        || (0..n).flat_map(|from| own.roads_from(from).flat_map(move |(to, weight)| [from as f64, to as f64, weight]));
    let is_sparse = own.has_missing_roads() && roads().count() < n * n / 4;
    let (columns, values) = match own.points() {
        Some((_, points)) => (3, bytes(points.iter().flatten().copied())),
        None if is_sparse => (3, bytes(roads())),
        None => (n, weights(own)),
    };
    fields.set_item("columns", columns)?;
    fields.set_item("values", values)?;
    fields.set_item("size", is_sparse.then_some(n))?;
    fields.set_item("unit", own.unit())?;
    fields.set_item("ids", own.city_ids())?;

    fields.set_item("degrees", own.degrees().filter(|_| own.points().is_none()))?;
    fields.set_item("drawing", own.drawing())?;
    fields.set_item("ignored", input.ignored)?;
    fields.set_item("omissions", input.instance.omissions())?;

    fields.set_item("directed", own.is_asymmetric())?;
    fields.set_item("reading", with_arguments(input.reading))?;
    fields.set_item("warnings", input.warnings.iter().map(with_arguments).collect::<Vec<_>>())?;
    fields.set_item("tour", input.tour)?;
    Ok(fields)
}

/// What is asked of a route, in the cities of the network.
fn add_route(fields: &Bound<PyDict>, instance: &tourbound::Instance) -> PyResult<()> {
    let city = |city: usize| instance.in_network(city);
    let has_visits = !std::ptr::eq(instance, instance.network());
    let row = |window: &Window| [window.open, window.close, window.service];
    fields.set_item("start", city(instance.start()))?;
    fields.set_item("ends", instance.path().map(|ends| (ends.start.map(city), ends.end.map(city))))?;
    fields.set_item("strokes", instance.has_strokes())?;
    fields.set_item("visit", has_visits.then(|| Vec::from_iter((0..instance.cities()).map(city))))?;
    fields
        .set_item("before", Vec::from_iter(instance.precedences().iter().map(|pair| (city(pair.0), city(pair.1)))))?;
    fields.set_item("windows", instance.windows().map(|windows| Vec::from_iter(windows.iter().map(row))))?;
    fields.set_item("speed", instance.speed())?;
    fields.set_item("travel_times", instance.travel_times())?;
    fields.set_item("clock", instance.clock())
}

#[pyclass(frozen)]
pub struct Qap(pub tourbound::Qap);

/// The fields of the package's own `QapProblem`, but its matrices.
#[derive(FromPyObject)]
struct QapDescription {
    name: String,
    item_names: Option<Vec<String>>,
    place_names: Option<Vec<String>>,
    maximise: bool,
    pins: Vec<(usize, usize)>,
    warnings: Vec<String>,
}

/// The fields of a QAP in one file, or in two tables.
#[pyfunction]
pub fn read_qap(py: Python, file: PathBuf, distances: Option<PathBuf>) -> PyResult<Bound<PyDict>> {
    let qap = match distances {
        Some(distances) => tourbound::read_qap_tables(file, distances),
        None => tourbound::read_qap(file),
    };
    let (qap, fields) = (qap.map_err(raise)?, PyDict::new(py));
    fields.set_item("name", qap.name())?;
    fields.set_item("item_names", qap.item_names())?;
    fields.set_item("place_names", qap.place_names())?;
    fields.set_item("warnings", &qap.warnings)?;
    fields.set_item("shape", (qap.items(), qap.size()))?;
    fields.set_item("matrices", bytes(qap.a.iter().chain(&qap.b).chain(&qap.linear).copied()))?;
    Ok(fields)
}

#[pymethods]
impl Qap {
    #[new]
    fn new(shape: (usize, usize), a: &[u8], b: &[u8], linear: &[u8], description: QapDescription) -> PyResult<Self> {
        let QapDescription { name, item_names, place_names, maximise, pins, warnings } = description;
        let build = || {
            let mut qap = tourbound::Qap::with_spare_places(shape.0, shape.1, doubles(a), doubles(b))?;
            qap = qap.with_linear(doubles(linear))?.with_name(name);
            qap = item_names.into_iter().try_fold(qap, tourbound::Qap::with_item_names)?;
            qap = place_names.into_iter().try_fold(qap, tourbound::Qap::with_place_names)?;
            qap.warnings = warnings;
            let pinned = |qap: tourbound::Qap, (item, place)| qap.with_pin(item, place);
            pins.into_iter().try_fold(if maximise { qap.maximised() } else { qap }, pinned)
        };
        build().map(Self).map_err(raise)
    }

    fn read_assignment(&self, path: PathBuf) -> PyResult<(Vec<usize>, Vec<String>)> {
        tourbound::read_assignment(path, &self.0).map(|given| (given.order, given.warnings)).map_err(raise)
    }
}

#[pyclass(frozen)]
pub struct Point(pub tourbound::Point);

#[pymethods]
impl Point {
    #[new]
    fn new(cities: usize, values: &[u8]) -> PyResult<Self> {
        tourbound::Point::new(cities, doubles(values)).map(Self).map_err(raise)
    }

    #[staticmethod]
    fn read(path: PathBuf) -> PyResult<Self> {
        tourbound::read_point(path).map(Self).map_err(raise)
    }
}
