//! What a reader gives back.

use std::path::PathBuf;
use std::sync::Arc;

use tourbound_model::{Instance, Result, ensure};

use super::decode::number;
use super::decode::units::Unit;
use super::inventory::Inventory;
use super::table::choice_column::ChoiceColumn;
use super::table::preview::Roles;
use super::table::window_columns::WindowColumns;
use crate::options::ReadOptions;
use crate::osrm::RoadTable;

/// A line of output names so many parts of a file.
const MAX_LISTED: usize = 20;

/// An instance, and how it was read.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Input {
    /// The instance.
    pub instance: Instance,
    /// One line on the cities, columns, metric and unit.
    pub reading: String,
    /// What looked wrong or had to be guessed.
    pub warnings: Vec<String>,
    /// The tour that came with the instance.
    pub tour: Option<Vec<usize>>,
    /// What the file held that was not used: sections, keys, columns, rows and placemarks.
    pub ignored: Vec<String>,
    /// The files that were read besides the one that was named.
    #[doc(hidden)]
    pub other_files: Vec<PathBuf>,
    /// If it came with a table that has a row for each city.
    #[doc(hidden)]
    pub roles: Option<Roles>,
    /// What a routing server said, if the weights are from one.
    #[doc(hidden)]
    pub road_table: Option<Arc<RoadTable>>,
    /// Whether they were, even if they have been saved and read again.
    pub(super) is_by_road: bool,
    pub(super) inventory: Inventory,
    /// Windows from a table, which wait for the unit of the weights.
    pub(super) windows: Option<WindowColumns>,
    /// Prizes, penalties, groups or tiers from a table, which wait for the cities to visit.
    pub(super) choices: Vec<ChoiceColumn>,
    /// The cities of the network that are to be visited, as they were listed.
    pub(super) visit_order: Vec<usize>,
    /// Whether a metric gave its weights, although they are a matrix.
    pub(super) is_measured: bool,
    /// Of the windows, where that is known.
    pub(super) time_unit: Option<Unit>,
}

/// A tour or an assignment from a file, counted from 0.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Given {
    /// The cities in order, or each item's place.
    pub order: Vec<usize>,
    /// What was odd about the file.
    pub warnings: Vec<String>,
}

impl Given {
    #[doc(hidden)]
    pub fn of(order: Vec<usize>) -> Self {
        Self { order, warnings: Vec::new() }
    }
}

impl Input {
    /// An instance that a program made, and that needs no reading.
    #[doc(hidden)]
    pub fn of(instance: Instance) -> Self {
        Self {
            instance,
            reading: String::new(),
            warnings: Vec::new(),
            tour: None,
            ignored: Vec::new(),
            other_files: Vec::new(),
            roles: None,
            road_table: None,
            is_by_road: false,
            inventory: Inventory::nothing_unused(),
            windows: None,
            choices: Vec::new(),
            visit_order: Vec::new(),
            is_measured: false,
            time_unit: None,
        }
    }

    pub(super) fn new(
        instance: Instance,
        how: impl std::fmt::Display,
        inventory: Inventory,
    ) -> Self {
        let reading = match instance.cities() {
            1 => format!("1 city, {how}"),
            cities => format!("{cities} cities, {how}"),
        };
        Self { reading, inventory, ..Self::of(instance) }
    }

    /// Applies the options on weights, which hold for every format, and says what came of it.
    pub(super) fn weighed(mut self, options: &ReadOptions) -> Result<Self> {
        ensure!(
            options.metric.is_none()
                || self.instance.points().is_some()
                || self.instance.has_missing_roads()
                || self.is_measured,
            Input,
            "`metric` needs coordinates, and this file gives weights"
        );
        if let Some(marker) =
            options.missing.as_ref().and_then(|marker| number::parse(marker, false))
        {
            self.instance = self.instance.without_roads_of(marker)?;
        }
        let n = self.instance.cities();
        let instance = &self.instance;
        let roads = || (0..n).flat_map(|from| instance.roads_from(from));
        if n > 1
            && instance.points().is_none()
            && roads().next().is_some()
            && roads().all(|road| road.1 == 0.0)
        {
            self.warnings.push(
                "every weight is 0, so every route is optimal; was the matrix filled in?"
                    .to_owned(),
            );
        }
        self.reading += if instance.is_asymmetric() { ", asymmetric" } else { "" };
        if instance.has_missing_roads() {
            let missing =
                (n * (n - 1) - roads().count()) / if instance.is_asymmetric() { 1 } else { 2 };
            self.reading += &format!(", pairs without a road: {missing}");
        }
        Ok(self)
    }

    /// Tells of all that was not used.
    /// Whatever could change the answer becomes a condition of every verdict.
    pub(super) fn accounted(mut self) -> Self {
        let parts = std::mem::replace(&mut self.inventory, Inventory::nothing_unused()).unused;
        let labels: Vec<String> = parts.iter().map(|part| part.label.clone()).collect();
        let omissions: Vec<String> =
            parts.into_iter().filter(|part| part.is_rule).map(|part| part.label).collect();
        if !labels.is_empty() {
            self.reading += &format!(", ignored: {}", listed(&labels));
            self.ignored.extend(labels);
        }
        if !omissions.is_empty() {
            let warning = format!(
                "the result ignores the file's {}, which could change the answer",
                listed(&omissions)
            );
            self.warnings.push(warning);
            self.instance = self.instance.with_labels(|labels| labels.omissions.extend(omissions));
        }
        self
    }

    /// The entry for each city in a program's list.
    /// That is for all cities of the network, or for those to visit in the order of their list.
    pub(super) fn rows_of_list(&self, count: usize) -> Vec<usize> {
        let instance = &self.instance;
        let mut rows = Vec::from_iter(0..count);
        if count == instance.network().cities() {
            rows = (0..instance.cities()).map(|city| instance.in_network(city)).collect();
        } else if count == self.visit_order.len() {
            rows.sort_by_key(|&row| self.visit_order[row]);
        }
        rows
    }

    /// Adds to the line on how it was read, unless that says so already.
    pub(super) fn note(&mut self, remark: &str) {
        if !self.reading.split(", ").any(|part| part == remark) {
            self.reading += &format!(", {remark}");
        }
    }

    pub(super) fn warn_once(&mut self, warning: String) {
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }

    pub(super) fn ignoring(mut self, more: Inventory) -> Self {
        self.inventory.merge(more);
        self
    }

    pub(super) fn warned(mut self, warnings: impl IntoIterator<Item = String>) -> Self {
        self.warnings.extend(warnings);
        self
    }
}

/// A list for a message, cut short if it is long.
pub(super) fn listed(labels: &[String]) -> String {
    match labels.split_at_checked(MAX_LISTED).filter(|parts| !parts.1.is_empty()) {
        Some((first, rest)) => format!("{} and {} more", first.join(", "), rest.len()),
        None => labels.join(", "),
    }
}
