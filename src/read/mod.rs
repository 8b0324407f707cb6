//! From bytes to instances and tours. The content decides the format, never the file's name.

mod edges;
mod json;
mod layout;
mod lines;
mod matrix;
mod number;
mod plane_or_globe;
mod point;
mod points;
mod qaplib;
mod table;
mod text;
mod tour;
mod tsplib;
mod xlsx;

use std::path::Path;

pub use point::read_point;
pub use qaplib::{read_assignment, read_qap};
pub use tour::read_tour;

use crate::error::{Result, bad_input, ensure};
use crate::files;
use crate::instance::{Instance, Metric};
use layout::Body;
use table::Table;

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
}

impl std::str::FromStr for Format {
    type Err = crate::Error;

    fn from_str(text: &str) -> Result<Self> {
        clap::ValueEnum::from_str(text, true).map_err(|_| {
            bad_input!("unknown format {text:?}; the formats are tsplib, points, matrix, upper, lower, edges and lines")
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
    fn new(instance: Instance, how: impl std::fmt::Display) -> Self {
        let direction = if instance.is_asymmetric() { ", asymmetric" } else { "" };
        let cities = if instance.cities() == 1 { "1 city".to_owned() } else { format!("{} cities", instance.cities()) };
        Self { reading: format!("{cities}, {how}{direction}"), instance, warnings: Vec::new(), tour: None }
    }

    fn warned(mut self, warnings: impl IntoIterator<Item = String>) -> Self {
        self.warnings.extend(warnings);
        self
    }
}

/// Reads a file that holds one instance. The path `-` is standard input.
pub fn read(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Input> {
    let mut all = read_all(&path, options)?;
    let (file, count) = (path.as_ref().display(), all.len());
    ensure!(
        count == 1,
        Input,
        "{file}: the file holds {count} instances, and one is needed here; put one line in a file of its own"
    );
    all.remove(0)
}

/// Reads every instance of a file. One bad instance does not spoil the others.
pub fn read_all(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Vec<Result<Input>>> {
    let path = path.as_ref();
    let members = parse(files::read(path)?, &stem(path), options).map_err(|error| error.at(path.display()))?;
    Ok(members.into_iter().map(|member| member.map_err(|error| error.at(path.display()))).collect())
}

/// The file's name without its extensions.
fn stem(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let stem = Path::new(name.trim_end_matches(".gz")).file_stem().unwrap_or_default().to_string_lossy();
    if stem == "-" { "stdin".to_owned() } else { stem.into_owned() }
}

/// What a file's bytes hold, once unpacked and decoded.
enum Content {
    Text(String),
    Sheet(Table),
}

fn open(bytes: Vec<u8>) -> Result<Content> {
    let bytes = files::unpack(bytes)?;
    if bytes.starts_with(b"PK\x03\x04") {
        xlsx::first_sheet(&bytes).map(Content::Sheet)
    } else {
        text::decode(bytes).map(Content::Text)
    }
}

fn parse(bytes: Vec<u8>, name: &str, options: &ReadOptions) -> Result<Vec<Result<Input>>> {
    let is = |format: Format, looks_so: bool| options.format.map_or(looks_so, |asked| asked == format);
    let named = |input: Input| Input { instance: input.instance.with_name(name), ..input };
    let input = match open(bytes)? {
        Content::Sheet(table) => named(from_table(&table, options)?),
        Content::Text(text) if json::is_json(&text) => named(json::parse(&text, options)?),
        Content::Text(text) if is(Format::Tsplib, tsplib::is_tsplib(&text)) => tsplib::parse(&text, name, options)?,
        Content::Text(text) if is(Format::Lines, lines::has_tours(&text)) => {
            return Ok(lines::parse(&text, name, options));
        }
        Content::Text(text) => named(from_table(&Table::parse(&text, 1, options.decimal_comma)?, options)?),
    };
    Ok(vec![Ok(input)])
}

/// A table holds a matrix, an edge list or points. Each reader declines what is not its own.
fn from_table(table: &Table, options: &ReadOptions) -> Result<Input> {
    let body = Body::find(table)?;
    let names_points = options.metric.is_some() || points::has_coordinate_headings(&body);
    let input = match options.format {
        Some(Format::Points) => points::parse(&body, options)?,
        Some(Format::Edges) => edges::parse(&body, options)?,
        Some(Format::Matrix | Format::Upper | Format::Lower) => {
            matrix::parse(&body, options.format)?.ok_or_else(|| matrix::misfit(&body))?
        }
        Some(Format::Tsplib | Format::Lines) => return Err(bad_input!("a table cannot be read with this --format")),
        None if edges::is_edge_list(&body, names_points, options)? => edges::parse(&body, options)?,
        None if (names_points || !options.columns.is_empty()) && !matrix::has_both_labels(&body) => {
            points::parse(&body, options)?
        }
        None => matrix::parse(&body, None)?.map_or_else(|| points::parse(&body, options), Ok)?,
    };
    ensure!(
        options.metric.is_none() || input.instance.points().is_some(),
        Input,
        "--metric needs coordinates, and this file gives weights"
    );
    let reading = input.reading.clone() + if table.decimal_comma { ", decimal commas" } else { "" };
    Ok(Input { reading, ..input }.warned(table.warnings.iter().chain(&body.warnings).cloned()))
}
