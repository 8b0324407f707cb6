//! The flags that say how to read an instance.

use std::path::{Path, PathBuf};

use clap::Args;
use tourbound_check::wording::verdict::describe_route;
use tourbound_model::ensure;

use crate::{Format, Input, Metric, ReadOptions, Result};

const RULES: &str = "Rules";

/// The flags that settle what a file leaves open.
#[derive(Args, Clone)]
#[command(next_help_heading = "Reading")]
pub(super) struct Layout {
    /// How coordinates become weights: euclidean, great-circle, manhattan, maximum, or one of TSPLIB's
    #[arg(long)]
    metric: Option<Metric>,
    /// The columns of x,y[,z], of latitude,longitude or of from,to,weight: headings, or numbers from 1
    #[arg(long, value_delimiter = ',', value_name = "A,B")]
    columns: Vec<String>,
    /// The decimal mark, where 1,234 could be read both ways
    #[arg(long, value_parser = ["point", "comma"])]
    decimal: Option<String>,
    /// What stands among the weights where there is no road, such as 0, -1 or 9999
    #[arg(long, value_name = "VALUE", allow_hyphen_values = true)]
    missing: Option<String>,
    /// Let a route pass through a city again, so that each leg is a shortest path
    #[arg(long)]
    revisit: bool,
    /// The sheet of a workbook: its name, or its number from 1
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,
    /// A table with a row for each city of a matrix: names, ids, coordinates and windows
    #[arg(long, value_name = "FILE")]
    stops: Option<PathBuf>,
    /// Leave out the rows that have no coordinates, and say which
    #[arg(long)]
    skip_incomplete: bool,
    /// Bound routes that do not return to their start
    #[arg(long)]
    path: bool,
    /// The first city of the path or of the round trip: a name, a row from 1, or id=7 for the file's own id
    #[arg(long, value_name = "CITY")]
    start: Option<String>,
    /// The last city of the path
    #[arg(long, requires = "path", value_name = "CITY")]
    end: Option<String>,
    /// Visit only these cities of a road network, or those in this file; it implies --revisit
    #[arg(long, value_delimiter = ',', value_name = "A,B,C", help_heading = RULES)]
    visit: Vec<String>,
    /// A file with a row of two cities for each precedence, the earlier first
    #[arg(long, value_name = "FILE", help_heading = RULES)]
    before: Option<PathBuf>,
    /// The columns of each stop's window, as numbers or times of day
    #[arg(long, value_delimiter = ',', value_name = "OPEN,CLOSE[,SERVICE]", help_heading = RULES)]
    windows: Vec<String>,
    /// The weight for each unit of time, such as km/h beside times of day [default: 1]
    #[arg(long, value_name = "V", help_heading = RULES)]
    speed: Option<f64>,
    /// Solve a file without its precedences and windows
    #[arg(long, help_heading = RULES)]
    ignore_rules: bool,
}

#[derive(Args, Clone)]
#[command(next_help_heading = "Reading")]
pub(super) struct Reading {
    /// The kind of file, where its content fits more than one
    #[arg(long, value_enum)]
    format: Option<Format>,
    #[command(flatten)]
    layout: Layout,
}

impl Layout {
    fn parse_all(&self, bytes: Vec<u8>, file: &Path, format: Option<Format>) -> Result<Vec<Result<Input>>> {
        let members = tourbound_formats::read::parse_file(bytes, file, &self.options(format))?.into_iter();
        Ok(members
            .map(|member| member.and_then(|input| self.routed(input).map_err(|error| error.at(file.display()))))
            .collect())
    }

    pub fn read(&self, file: &Path, format: Option<Format>) -> Result<Input> {
        self.routed(crate::read(file, &self.options(format))?).map_err(|error| error.at(file.display()))
    }

    fn options(&self, format: Option<Format>) -> ReadOptions {
        let decimal_comma = self.decimal.as_ref().map(|mark| mark == "comma");
        let mut options = ReadOptions::default();
        options.format = format;
        options.metric = self.metric;
        options.columns.clone_from(&self.columns);
        options.decimal_comma = decimal_comma;
        options.missing.clone_from(&self.missing);
        options.revisit = self.revisit;
        options.sheet.clone_from(&self.sheet);
        options.stops.clone_from(&self.stops);
        options.skip_incomplete = self.skip_incomplete;
        options.visit.clone_from(&self.visit);
        options.before.clone_from(&self.before);
        options.windows.clone_from(&self.windows);
        options.speed = self.speed;
        options.ignore_rules = self.ignore_rules;
        options
    }

    fn routed(&self, mut input: Input) -> Result<Input> {
        input.reading = super::terminal::with_flags(&input.reading);
        let mut find = |text: &Option<String>| -> Result<Option<usize>> {
            let Some(text) = text else { return Ok(None) };
            let (city, doubt) = input.instance.find_city(text)?;
            input.warnings.extend(doubt);
            Ok(Some(city))
        };
        let (start, end) = (find(&self.start)?, find(&self.end)?);
        if !self.path {
            if let Some(start) = start {
                ensure!(
                    input.instance.path().is_none(),
                    Input,
                    "this file asks for a path with ends of its own; add --path to choose others"
                );
                input.reading += &format!(", from {}", input.instance.label(start));
                input.instance = input.instance.with_start(start)?;
            }
            return Ok(input);
        }
        input.instance = input.instance.with_path(start, end)?;
        input.reading += &format!(", {}", describe_route(&input.instance));
        input.tour = None;
        Ok(input)
    }
}

impl Reading {
    /// The flags that `verify` needs to read the file the same way.
    pub fn flags(&self, input: &Input) -> Vec<String> {
        let Layout { visit, before, windows, speed, ignore_rules, path, start, .. } = &self.layout;
        let list = |words: &[String]| Some(words.join(",")).filter(|list| !list.is_empty());
        let Layout { metric, columns, decimal, missing, revisit, sheet, stops, skip_incomplete, .. } = &self.layout;
        let values = [
            ("--format", self.format.map(|format| format!("{format:?}").to_lowercase())),
            ("--metric", metric.map(|metric| metric.name().to_owned())),
            ("--columns", list(columns)),
            ("--decimal", decimal.clone()),
            ("--missing", missing.clone()),
            ("--sheet", sheet.clone()),
            ("--stops", stops.as_ref().map(|file| file.display().to_string())),
            ("--visit", list(visit)),
            ("--before", before.as_ref().map(|file| file.display().to_string())),
            ("--windows", list(windows)),
            ("--speed", speed.map(|speed| speed.to_string())),
            ("--start", start.clone().filter(|_| !path && input.instance.has_rules())),
        ];
        values
            .into_iter()
            .filter_map(|(flag, value)| Some([flag.to_owned(), value?]))
            .flatten()
            .chain(revisit.then(|| "--revisit".to_owned()))
            .chain(skip_incomplete.then(|| "--skip-incomplete".to_owned()))
            .chain(ignore_rules.then(|| "--ignore-rules".to_owned()))
            .collect()
    }

    /// The other files that the flags name.
    pub fn files(&self) -> Vec<PathBuf> {
        let visits = self.layout.visit.iter().map(PathBuf::from).filter(|file| file.is_file());
        self.layout.stops.iter().chain(&self.layout.before).cloned().chain(visits).collect()
    }

    /// The same for a certificate that was made without precedences and windows.
    pub fn without_rules(&self) -> Self {
        let layout =
            Layout { before: None, windows: Vec::new(), speed: None, ignore_rules: true, ..self.layout.clone() };
        Self { layout, format: self.format }
    }

    pub fn read_all(&self, file: &Path) -> Result<Vec<Result<Input>>> {
        self.parse_all(tourbound_model::files::read(file)?, file)
    }

    pub fn parse_all(&self, bytes: Vec<u8>, file: &Path) -> Result<Vec<Result<Input>>> {
        self.layout.parse_all(bytes, file, self.format)
    }

    pub fn read(&self, file: &Path) -> Result<Input> {
        self.layout.read(file, self.format)
    }
}
