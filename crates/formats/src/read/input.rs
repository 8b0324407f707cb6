//! What a reader is told, and what it gives back.

use std::path::PathBuf;
use tourbound_model::{Instance, Metric, Result, bad_input, ensure};

use super::inventory::Inventory;
use super::number;
use super::window_columns::WindowColumns;

/// A line of output names so many parts of a file.
const MAX_LISTED: usize = 20;

/// A kind of file, for when the content fits more than one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Format {
    /// TSPLIB, with keywords and sections.
    Tsplib,
    /// A row of coordinates for each city.
    Points,
    /// A full matrix of weights.
    Matrix,
    /// The upper triangle of a symmetric matrix, row by row.
    Upper,
    /// The lower triangle of a symmetric matrix, row by row.
    Lower,
    /// A row for each edge: from, to, weight.
    Edges,
    /// An instance on each line, as learned solvers use: x y x y ... [output tour].
    Lines,
    /// An edge list of one-way roads.
    Arcs,
    /// A row for each stroke of a plotter: x1, y1, x2, y2.
    Strokes,
}

impl std::str::FromStr for Format {
    type Err = tourbound_model::Error;

    fn from_str(text: &str) -> Result<Self> {
        clap::ValueEnum::from_str(text, true).map_err(|_| {
            bad_input!(
                "unknown format {text:?}; the formats are tsplib, points, matrix, upper, lower, edges, arcs, lines and strokes"
            )
        })
    }
}

/// Settles what a file leaves open. The default leaves everything to the content.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The kind of file.
    pub format: Option<Format>,
    /// How coordinates become weights.
    pub metric: Option<Metric>,
    /// The columns of x, y and perhaps z; of latitude and longitude; or of an edge's ends and
    /// weight. Each is a heading, or a number from 1. For JSON, one name picks a key.
    pub columns: Vec<String>,
    /// Whether a comma is the decimal mark.
    pub decimal_comma: Option<bool>,
    /// What stands among the weights where there is no road, besides the usual markers.
    pub missing: Option<String>,
    /// Lets a route pass through a city again: see [`Instance::with_revisits`].
    pub revisit: bool,
    /// The name of a workbook's sheet, or its number from 1.
    pub sheet: Option<String>,
    /// A table with a row for each city of a matrix: its name, its id and its coordinates.
    pub stops: Option<PathBuf>,
    /// Leaves out the rows that have no coordinates, and says which.
    pub skip_incomplete: bool,
    /// The only cities of a road network that have to be visited, or a file of them: see [`Instance::with_visits`].
    pub visit: Vec<String>,
    /// A file with a row of two cities for each precedence, the earlier first.
    pub before: Option<PathBuf>,
    /// The columns of each stop's opening time, closing time and perhaps service time: headings, or numbers from 1.
    pub windows: Vec<String>,
    /// With windows: the weight for each unit of time.
    pub speed: Option<f64>,
    /// Leaves out the precedences and windows that the file states, and says so.
    pub ignore_rules: bool,
}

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
    pub(super) inventory: Inventory,
    /// Windows from a table, which wait for the unit of the weights.
    pub(super) windows: Option<WindowColumns>,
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

impl Input {
    pub(super) fn new(instance: Instance, how: impl std::fmt::Display, inventory: Inventory) -> Self {
        let cities = if instance.cities() == 1 { "1 city".to_owned() } else { format!("{} cities", instance.cities()) };
        Self {
            reading: format!("{cities}, {how}"),
            instance,
            warnings: Vec::new(),
            tour: None,
            ignored: Vec::new(),
            other_files: Vec::new(),
            inventory,
            windows: None,
        }
    }

    /// Applies the options on weights, which hold for every format, and says what came of it.
    pub(super) fn weighed(mut self, options: &ReadOptions) -> Result<Self> {
        ensure!(
            options.metric.is_none() || self.instance.points().is_some() || self.instance.has_missing_roads(),
            Input,
            "`metric` needs coordinates, and this file gives weights"
        );
        if let Some(marker) = options.missing.as_ref().and_then(|marker| number::parse(marker, false)) {
            self.instance = self.instance.without_roads_of(marker)?;
        }
        let (n, instance) = (self.instance.cities(), &self.instance);
        let roads = || (0..n).flat_map(|from| instance.roads_from(from));
        if n > 1 && instance.points().is_none() && roads().next().is_some() && roads().all(|road| road.1 == 0.0) {
            self.warnings.push("every weight is 0, so every route is optimal; was the matrix filled in?".to_owned());
        }
        self.reading += if instance.is_asymmetric() { ", asymmetric" } else { "" };
        if instance.has_missing_roads() {
            let missing = (n * (n - 1) - roads().count()) / if instance.is_asymmetric() { 1 } else { 2 };
            self.reading += &format!(", pairs without a road: {missing}");
        }
        Ok(self)
    }

    /// Tells of all that was not used. Whatever could change the answer becomes a condition of every verdict.
    pub(super) fn accounted(mut self) -> Self {
        let parts = &self.inventory.unused;
        self.ignored = parts.iter().map(|part| part.label.clone()).collect();
        let rules: Vec<String> = parts.iter().filter(|part| part.is_rule).map(|part| part.label.clone()).collect();
        if !self.ignored.is_empty() {
            self.reading += &format!(", ignored: {}", listed(&self.ignored));
        }
        if !rules.is_empty() {
            self.warnings
                .push(format!("the result ignores the file's {}, which could change the answer", listed(&rules)));
        }
        Self { instance: self.instance.with_omissions(rules), ..self }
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
