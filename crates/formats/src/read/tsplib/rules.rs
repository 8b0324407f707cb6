//! The precedences and windows of a TSPLIB file:
//! those of TYPE SOP, and the sections that LKH and others added.

use std::collections::HashMap;

use tourbound_model::numbers::{at_least, value};
use tourbound_model::{Instance, Result, Window, ensure};

use super::document::Document;
use crate::options::ReadOptions;
use crate::read::decode::number::whole;
use crate::read::decode::text::quoted;
use crate::read::input::Input;
use crate::read::table::Row;

const PRECEDENCES: &str = "PRECEDENCE_SECTION";
const WINDOWS: &str = "TIME_WINDOW_SECTION";
const SERVICES: &str = "SERVICE_TIME_SECTION";
/// LKH's rows of a city, a demand, a window, a service time, its pickup and its delivery.
const PICKUPS: &str = "PICKUP_AND_DELIVERY_SECTION";
const DEPOTS: &str = "DEPOT_SECTION";

/// The matrix of an SOP has -1 where the city of the column comes before that of the row.
pub(crate) fn sequential_ordering(
    n: usize,
    mut weights: Vec<f64>,
    options: &ReadOptions,
) -> Result<Instance> {
    let mut marked = Vec::new();
    for (at, weight) in weights.iter_mut().enumerate() {
        if *weight == -1.0 && at / n != at % n {
            marked.push((at / n, at % n));
            *weight = if options.ignore_rules { f64::INFINITY } else { 0.0 };
        }
    }
    let instance = Instance::from_matrix(n, weights)?.with_path(Some(0), Some(n - 1))?;
    if options.ignore_rules {
        return Ok(instance);
    }
    instance.with_constraints(|constraints| {
        constraints.precedences = marked.iter().map(|&(row, column)| (column, row)).collect();
        constraints.placeholder_legs = marked;
    })
}

/// The rules of a fleet are not those of one route, and stay unused.
/// `base` is the number of the first city.
pub(crate) fn attach(
    mut input: Input,
    document: &Document,
    base: usize,
    options: &ReadOptions,
) -> Result<Input> {
    let has_rules = [PRECEDENCES, WINDOWS, PICKUPS].iter().any(|key| document.has(key));
    if options.ignore_rules || document.is_for_fleet() {
        return Ok(input);
    }
    if !has_rules {
        return with_lone_depot(input, document, base);
    }
    let sections = Sections::new(document, &input.instance, base);
    let mut pairs = input.instance.precedences().to_vec();
    let mut windows = vec![Window::ALWAYS; input.instance.cities()];
    let mut depots = Vec::new();
    sections.each_row(DEPOTS, 1, |row| sections.city(row, 0).map(|depot| depots.push(depot)))?;
    ensure!(depots.len() <= 1, Input, "{DEPOTS} has {} depots, and a route has one", depots.len());
    let depot = depots.pop().unwrap_or(0);
    sections.each_row(PRECEDENCES, 2, |row| {
        pairs.push((sections.city(row, 0)?, sections.city(row, 1)?));
        Ok(())
    })?;
    let has_demands = sections.read_pickups(&mut pairs, &mut windows)?;
    if document.has(WINDOWS) {
        sections.read_windows(&mut windows, depot)?;
    }
    // Grubhub's files call the two ends of their path so.
    let ends = sections.ids.get("+0").copied().zip(sections.ids.get("-0").copied());

    let mut instance = input.instance.with_start(depot)?.with_precedences(&pairs)?;
    if windows.iter().any(|window| window.close.is_finite()) || document.has(WINDOWS) {
        instance = with_scaled_windows(instance, windows, document.scale()?, options.speed)?;
    }
    if let Some((start, end)) = ends {
        instance = instance.with_path(Some(start), Some(end))?;
        input.reading += ", paths from +0 to -0";
    }
    if has_demands {
        input.inventory.add(format!("demands in {PICKUPS}"), true);
    }
    Ok(Input { instance, ..input })
}

/// One depot is where a plain tour starts, and changes nothing else.
fn with_lone_depot(mut input: Input, document: &Document, base: usize) -> Result<Input> {
    let Ok(Some(table)) = document.peek(DEPOTS) else { return Ok(input) };
    let rows: Vec<Row> = table.rows().filter(|row| row.cell(0) != "-1").collect();
    if let [row] = rows[..]
        && row.cells().skip(1).all(|cell| cell == "-1")
        && let Ok(depot) = Sections::new(document, &input.instance, base).city(row, 0)
    {
        document.mark_used(DEPOTS);
        input.instance = input.instance.with_start(depot)?;
    }
    Ok(input)
}

/// SCALE multiplies the weights, and not the times.
fn with_scaled_windows(
    instance: Instance,
    windows: Vec<Window>,
    scale: f64,
    speed: Option<f64>,
) -> Result<Instance> {
    if scale == 1.0 {
        return instance.with_windows(windows, speed);
    }
    let speed = speed.unwrap_or(1.0);
    let rounded = scale * speed;
    let exact =
        if rounded.is_finite() { at_least(&(value(scale) * value(speed))) } else { rounded };
    instance.with_windows(windows.clone(), Some(exact))?.with_rounded_times(windows, rounded)
}

pub(super) struct Sections<'a> {
    document: &'a Document,
    cities: usize,
    base: usize,
    /// Empty if the cities go by number.
    ids: HashMap<String, usize>,
}

impl<'a> Sections<'a> {
    pub fn new(document: &'a Document, instance: &Instance, base: usize) -> Self {
        let ids = instance.city_ids().unwrap_or_default().iter().cloned().zip(0..).collect();
        Self { document, cities: instance.cities(), base, ids }
    }

    pub fn city(&self, row: Row, column: usize) -> Result<usize> {
        let by_number = || {
            row.value(column)
                .and_then(whole)?
                .checked_sub(self.base)
                .filter(|&city| city < self.cities)
        };
        let city =
            if self.ids.is_empty() { by_number() } else { self.ids.get(row.cell(column)).copied() };
        city.ok_or_else(|| row.fault(format!("there is no city {}", quoted(row.cell(column)))))
    }

    /// The rows of a section, if it is there. A lone -1 may end them.
    pub fn each_row(
        &self,
        key: &str,
        width: usize,
        mut take: impl FnMut(Row) -> Result<()>,
    ) -> Result<()> {
        let Some(table) = self.document.section(key)? else { return Ok(()) };
        for row in table.rows().filter(|row| row.len() != 1 || row.cell(0) != "-1") {
            if row.len() != width {
                return Err(
                    row.fault(format!("a row of {key} has {width} entries, not {}", row.len()))
                );
            }
            take(row)?;
        }
        Ok(())
    }

    fn read_windows(&self, windows: &mut [Window], depot: usize) -> Result<()> {
        if let Some((_, word)) = self.document.word("SERVICE_TIME") {
            let service = word
                .parse()
                .map_err(|_| self.document.fault("SERVICE_TIME", "SERVICE_TIME is no number"))?;
            for city in (0..self.cities).filter(|&city| city != depot) {
                windows[city].service = service;
            }
        }
        self.each_row(SERVICES, 2, |row| {
            windows[self.city(row, 0)?].service = row.number(1)?;
            Ok(())
        })?;
        let mut is_listed = vec![false; self.cities];
        self.each_row(WINDOWS, 3, |row| {
            let city = self.city(row, 0)?;
            if std::mem::replace(&mut is_listed[city], true) {
                return Err(row.fault("a city has a second window, and only one can be kept"));
            }
            windows[city].open = row.number(1)?;
            windows[city].close = row.number(2)?;
            Ok(())
        })
    }

    /// Returns whether the rows have demands. Times that are all 0 are no windows.
    fn read_pickups(
        &self,
        pairs: &mut Vec<(usize, usize)>,
        windows: &mut [Window],
    ) -> Result<bool> {
        let mut has_demands = false;
        self.each_row(PICKUPS, 7, |row| {
            let city = self.city(row, 0)?;
            has_demands |= row.number(1)? != 0.0;
            if row.number(3)? != 0.0 {
                windows[city] =
                    Window::new(row.number(2)?, row.number(3)?).with_service(row.number(4)?);
            }
            if row.number(5)? != 0.0 {
                pairs.push((self.city(row, 5)?, city));
            }
            if row.number(6)? != 0.0 {
                pairs.push((city, self.city(row, 6)?));
            }
            Ok(())
        })?;
        Ok(has_demands)
    }
}
