//! From bytes to instances and tours. The content decides the format, never the file's name.

mod edges;
mod json;
mod labels;
mod layout;
mod lines;
mod matrix;
mod number;
mod numpy;
mod places;
mod plane_or_globe;
mod point;
mod points;
mod qaplib;
mod services;
mod sheets;
mod table;
mod text;
mod totals;
mod tour;
mod tsplib;
mod xml;

use std::path::Path;

pub use point::read_point;
pub use qaplib::{read_assignment, read_qap};
pub use tour::read_tour;
pub(crate) use {point::parse as parse_point, qaplib::parse as parse_qap};

use crate::error::{Result, bad_input, ensure};
use crate::files;
use crate::instance::{Instance, Metric};
use labels::Labelled;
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
    /// An edge list of one-way roads.
    Arcs,
}

impl std::str::FromStr for Format {
    type Err = crate::Error;

    fn from_str(text: &str) -> Result<Self> {
        clap::ValueEnum::from_str(text, true).map_err(|_| {
            bad_input!(
                "unknown format {text:?}; the formats are tsplib, points, matrix, upper, lower, edges, arcs and lines"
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
        let cities = if instance.cities() == 1 { "1 city".to_owned() } else { format!("{} cities", instance.cities()) };
        Self { reading: format!("{cities}, {how}"), instance, warnings: Vec::new(), tour: None }
    }

    /// Applies the options that hold for every format, and says what came of it.
    fn finished(mut self, options: &ReadOptions) -> Result<Self> {
        ensure!(
            options.metric.is_none() || self.instance.points().is_some() || self.instance.has_missing_roads(),
            Input,
            "--metric needs coordinates, and this file gives weights"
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
        if options.revisit {
            self.instance = self.instance.with_revisits()?;
            self.reading += ", revisits allowed";
        }
        Ok(self)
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
    parse_file(files::read(path.as_ref())?, path.as_ref(), options)
}

pub(crate) fn parse_file(bytes: Vec<u8>, path: &Path, options: &ReadOptions) -> Result<Vec<Result<Input>>> {
    let members = read_bytes(bytes, &stem(path), options).map_err(|error| error.at(path.display()))?;
    Ok(members.into_iter().map(|member| member.map_err(|error| error.at(path.display()))).collect())
}

/// The same for the content of a file. `name` is for the instances that have none of their own.
pub fn read_bytes(bytes: Vec<u8>, name: &str, options: &ReadOptions) -> Result<Vec<Result<Input>>> {
    Ok(parse(bytes, name, options)?.into_iter().map(|member| member?.finished(options)).collect())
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
    /// NumPy's npy, and its npz.
    Array(Vec<u8>),
    Arrays(Vec<u8>),
}

fn open(bytes: Vec<u8>, sheet: Option<&str>) -> Result<Content> {
    let bytes = files::unpack(bytes)?;
    let is_archive = bytes.starts_with(b"PK\x03\x04");
    if bytes.starts_with(numpy::MAGIC) {
        Ok(Content::Array(bytes))
    } else if is_archive && numpy::is_archive(&bytes) {
        Ok(Content::Arrays(bytes))
    } else if is_archive || bytes.starts_with(&[0xd0, 0xcf, 0x11, 0xe0]) {
        sheets::read(&bytes, sheet).map(Content::Sheet)
    } else {
        ensure!(sheet.is_none(), Input, "--sheet goes with a workbook, and this is none");
        text::decode(bytes).map(Content::Text)
    }
}

fn parse(bytes: Vec<u8>, name: &str, options: &ReadOptions) -> Result<Vec<Result<Input>>> {
    let is = |format: Format, looks_so: bool| options.format.map_or(looks_so, |asked| asked == format);
    let named = |input: Input| Input { instance: input.instance.with_name(name), ..input };
    let text = match open(bytes, options.sheet.as_deref())? {
        Content::Array(bytes) => return numpy::parse(&bytes, name, options),
        Content::Arrays(bytes) => return numpy::parse_archive(&bytes, name, options),
        Content::Sheet(table) => return Ok(vec![Ok(named(from_table(table, options)?))]),
        Content::Text(text) => text,
    };
    let input = if json::is_json(&text) {
        named(json::parse(&text, options)?)
    } else if xml::is_xml(&text) {
        xml::parse(&text, name, options)?
    } else if is(Format::Tsplib, tsplib::is_tsplib(&text)) {
        tsplib::parse(&text, name, options)?
    } else if is(Format::Lines, lines::has_tours(&text)) {
        return Ok(lines::parse(&text, name, options));
    } else {
        let plain = edges::without_dictionaries(&text);
        named(from_table(Table::parse(plain.as_ref().unwrap_or(&text), 1, options.decimal_comma)?, options)?)
    };
    let is_inexact = input.instance.has_huge_number() && number::has_inexact_integer(&text);
    Ok(vec![Ok(input.warned(is_inexact.then(|| number::INEXACT.to_owned())))])
}

/// A table holds a matrix, an edge list or points. The strongest evidence is heard first: headings that name the
/// rows, headings that name coordinates, then ends that recur, and then a shape that only a matrix has.
fn from_table(mut table: Table, options: &ReadOptions) -> Result<Input> {
    options.missing.iter().for_each(|marker| table.mark_missing(marker));
    table.convert_times();
    let body = Body::find(&table)?;
    let names_points = options.metric.is_some() || points::has_coordinate_headings(&body);
    let as_matrix = |format| matrix::parse(&body, format)?.ok_or_else(|| matrix::misfit(&body));
    let mut input = match options.format {
        Some(Format::Points) => points::parse(&body, options)?,
        Some(Format::Edges | Format::Arcs) => edges::parse(&body, options)?,
        Some(Format::Matrix | Format::Upper | Format::Lower) => as_matrix(options.format)?,
        Some(Format::Tsplib | Format::Lines) => return Err(bad_input!("a table cannot be read with this --format")),
        None if Labelled::strip(&body).is_crossed => as_matrix(None)?,
        None if edges::is_edge_list(&body, names_points, options)? => edges::parse(&body, options)?,
        None if names_points || !options.columns.is_empty() => points::parse(&body, options)?,
        None => matrix::parse(&body, None)?.map_or_else(|| points::parse(&body, options), Ok)?,
    };
    ensure!(
        options.metric.is_none() || input.instance.points().is_some(),
        Input,
        "--metric needs coordinates, and this file gives weights"
    );
    if let Some(unit) = table.unit {
        (input.instance, input.reading) =
            (input.instance.with_unit(unit), format!("{}, times of h:mm:ss in {unit}", input.reading));
    }
    input.reading += if table.decimal_comma { ", decimal commas" } else { "" };
    input.reading += &if body.titles > 0 { format!(", title rows skipped: {}", body.titles) } else { String::new() };
    Ok(input.warned(table.warnings.iter().chain(&body.warnings).cloned()))
}
