//! The flags that say how to read an instance.

use std::path::Path;

use clap::Args;
use tourbound_check::wording::verdict::describe_route;
use tourbound_model::bad_input;

use crate::{Format, Input, Instance, Metric, ReadOptions, Result};

/// The flags that settle what a file leaves open.
#[derive(Args)]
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
    /// Bound routes that do not return to their start
    #[arg(long)]
    path: bool,
    /// The first city of the path: a name, or a number from 1
    #[arg(long, requires = "path", value_name = "CITY")]
    start: Option<String>,
    /// The last city of the path
    #[arg(long, requires = "path", value_name = "CITY")]
    end: Option<String>,
}

#[derive(Args)]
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
        options
    }

    fn routed(&self, mut input: Input) -> Result<Input> {
        input.reading = super::terminal::with_flags(&input.reading);
        if !self.path {
            return Ok(input);
        }
        let find = |city: &Option<String>| city.as_ref().map(|city| find_city(&input.instance, city)).transpose();
        let (start, end) = (find(&self.start)?, find(&self.end)?);
        input.instance = input.instance.with_path(start, end)?;
        input.reading += &format!(", {}", describe_route(&input.instance));
        input.tour = None;
        Ok(input)
    }
}

impl Reading {
    /// The flags that `verify` needs to read the file the same way.
    pub fn flags(&self) -> Vec<String> {
        let Layout { metric, columns, decimal, missing, revisit, sheet, .. } = &self.layout;
        let values = [
            ("--format", self.format.map(|format| format!("{format:?}").to_lowercase())),
            ("--metric", metric.map(|metric| metric.name().to_owned())),
            ("--columns", Some(columns.join(",")).filter(|list| !list.is_empty())),
            ("--decimal", decimal.clone()),
            ("--missing", missing.clone()),
            ("--sheet", sheet.clone()),
        ];
        values
            .into_iter()
            .filter_map(|(flag, value)| Some([flag.to_owned(), value?]))
            .flatten()
            .chain(revisit.then(|| "--revisit".to_owned()))
            .collect()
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

fn find_city(instance: &Instance, text: &str) -> Result<usize> {
    let names = instance.city_names().unwrap_or_default();
    let named: Vec<usize> =
        (0..names.len()).filter(|&city| names[city].to_lowercase() == text.to_lowercase()).collect();
    let numbered = text.parse::<usize>().ok().filter(|number| (1..=instance.cities()).contains(number));
    match (&named[..], numbered) {
        ([city], _) => Ok(*city),
        (_, Some(number)) => Ok(number - 1),
        ([], None) => {
            Err(bad_input!("there is no city {text:?}; give a name, or a number from 1 to {}", instance.cities()))
        }
        _ => Err(bad_input!("several cities are named {text:?}; give a number from 1 to {}", instance.cities())),
    }
}
