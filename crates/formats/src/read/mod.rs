//! From bytes to instances and tours. The content decides the format, never the file's name.

mod advice;
mod assignments;
mod content;
mod decode;
mod geo;
mod input;
mod inventory;
mod json;
mod layouts;
mod lines;
mod numpy;
mod point;
mod side_files;
mod table;
#[cfg(test)]
mod testing;
mod tsplib;

use std::borrow::Cow;
use std::path::Path;
use std::sync::Arc;

pub use assignments::flows::NamedBytes;
pub use assignments::placements::parse_costs;
pub use assignments::qaplib::{parse as parse_qap, parse_assignment};
use content::{Content, open, stem};
use decode::{number, pasted};
use geo::xml;
pub use input::{Given, Input};
use layouts::evidence::{column_of_places, from_table};
use layouts::{
    networkx, pickup_benchmark, prize_benchmark, selection, speed, window_benchmark, windows,
};

pub use side_files::SideFiles;
pub(crate) use side_files::tour::{STATUS, VISITED};

use side_files::{city_lists, roads, stops};
use table::Table;
use table::layout::Body;
pub use table::preview::{Preview, Roles};
use tourbound_model::{Instance, Metric, Point, Qap, Result, bad_input, ensure};
use tsplib::lkh;
pub use tsplib::lkh::entries as lkh_entries;

use crate::options::{Format, ReadOptions};

/// Every instance of a file with these bytes. One bad instance does not spoil the others.
pub fn parse_file(
    bytes: Vec<u8>,
    path: &Path,
    options: &ReadOptions,
    files: &dyn SideFiles,
) -> Result<Vec<Result<Input>>> {
    let options = &settled(options, files)?;
    let reader = Reader { options, files, folder: path.parent() };
    let in_file = |error: tourbound_model::Error| error.at(path.display());
    let members = reader.members(bytes, &stem(path)).map_err(in_file)?;
    Ok(members.into_iter().map(|member| member.map_err(in_file)).collect())
}

/// The same for bytes that are in no folder. `name` is for the instances that have none.
pub fn parse_bytes(
    bytes: Vec<u8>,
    name: &str,
    options: &ReadOptions,
    files: &dyn SideFiles,
) -> Result<Vec<Result<Input>>> {
    let options = &settled(options, files)?;
    Reader { options, files, folder: None }.members(bytes, name)
}

/// The top of a file, if it is a table.
pub fn preview(bytes: Vec<u8>, options: &ReadOptions) -> Option<Preview> {
    let table = match open(bytes, options.sheet.as_deref()).ok()? {
        Content::Sheet(table) => table,
        Content::Text(text) if json::is_json(&text) || xml::is_xml(&text) => return None,
        Content::Text(text) if tsplib::document::is_tsplib(&text) => return None,
        Content::Text(text) => Table::parse_labels(&text, options.decimal_comma).ok()?,
        Content::Array(_) | Content::Arrays(_) => return None,
    };
    let rows = table.rows().count().checked_sub(1)?;
    Some(Preview::of(&Body::find(&table).unwrap_or_else(|_| Body::of_labels(&table, rows))))
}

/// A tour of an instance, as solvers and people write them.
pub fn parse_tour(bytes: Vec<u8>, instance: &Instance) -> Result<Given> {
    side_files::tour::parse(bytes, instance).map_err(advice::withheld)
}

/// A fractional edge vector.
pub fn parse_point(bytes: Vec<u8>) -> Result<Point> {
    point::parse(bytes).map_err(advice::withheld)
}

/// An assignment problem, from a table of flows and one of distances or of coordinates.
pub fn parse_qap_tables(
    flows: NamedBytes,
    places: NamedBytes,
    metric: Option<Metric>,
) -> Result<Qap> {
    assignments::flows::parse(flows, places, metric).map_err(advice::withheld)
}

/// Applies the options to an instance that has been read or built already.
/// It may get another speed.
pub fn ask_again(mut input: Input, options: &ReadOptions, files: &dyn SideFiles) -> Result<Input> {
    let options = &settled(options, files)?;
    if let Some(speed) = options.speed {
        input.instance = input.instance.with_constraints(|constraints| {
            if let Some(timing) = constraints.timing.as_mut().map(Arc::make_mut)
                && timing.travel_times.is_none()
                && timing.speed != speed
            {
                timing.speed = speed;
                timing.rounded = None;
            }
        })?;
    }
    ask(input, options, files).map_err(advice::withheld)
}

/// The options with what follows from them: the number of a speed, and the table of stops.
fn settled(options: &ReadOptions, files: &dyn SideFiles) -> Result<ReadOptions> {
    let mut settled = speed::settled(options)?.into_owned();
    if settled.stops.is_none() {
        settled.stops = stops::table_of_visits(options, files);
    }
    Ok(settled)
}

/// Applies the options that say what is asked of a route, whatever the instance came from.
fn ask(mut input: Input, options: &ReadOptions, files: &dyn SideFiles) -> Result<Input> {
    ensure!(
        !options.ignore_rules || !options.adds_rules(),
        Input,
        "`ignore_rules` does not go with `before`, `windows` or other options that add rules"
    );
    if options.ignore_rules && input.instance.has_rules() {
        for name in input.instance.constraints().rule_names() {
            input.inventory.add(name, true);
        }
        input.instance = input.instance.without_rules();
    }
    if options.ignore_rules
        && let Some(selection) = input.instance.selection()
    {
        input.inventory.add(selection.name().to_owned(), true);
        input.instance =
            input.instance.with_constraints(|constraints| constraints.selection = None)?;
    }
    ensure!(
        options.names.is_none() || input.roles.is_some() || options.stops.is_some(),
        Input,
        "`names` picks a column of a table with a row for each city"
    );
    input = roads::attach(input, options, files)?;
    input = match &options.stops {
        Some(file) => stops::attach(input, file, options, files)?,
        None => city_lists::with_visits(input, options, files)?,
    };
    input = windows::attach(input, options)?;
    input = roads::with_times(input, options)?;
    input = speed::attach(input, options)?;
    input = city_lists::with_precedences(input, options, files)?;
    input = city_lists::with_tiers(input, options)?;
    input = selection::attach(input, options)?;
    input = windows::with_aim(input, options)?;
    let pairs = input.instance.precedences().len();
    if pairs > 0 {
        input.note(&format!("precedences: {pairs}"));
    }
    Ok(input.accounted())
}

#[derive(Clone, Copy)]
struct Reader<'a> {
    options: &'a ReadOptions,
    files: &'a dyn SideFiles,
    /// Where the files are that this one names.
    folder: Option<&'a Path>,
}

impl Reader<'_> {
    /// The instances of a file. Each refusal has the advice that was seen to work.
    fn members(self, bytes: Vec<u8>, name: &str) -> Result<Vec<Result<Input>>> {
        let copy = (bytes.len() <= advice::MOST_BYTES).then(|| bytes.clone());
        let advise = |refusal| match &copy {
            Some(bytes) => advice::tried(refusal, self.options, |options| {
                let members = Reader { options, ..self }.attempt(bytes.clone(), name)?;
                members.into_iter().next().unwrap_or_else(|| Err(bad_input!("it is empty")))
            }),
            None => advice::untried(refusal),
        };
        let members = self.attempt(bytes, name).map_err(advise)?;
        let is_alone = members.len() == 1;
        let advise = |refusal| if is_alone { advise(refusal) } else { advice::untried(refusal) };
        Ok(members.into_iter().map(|member| member.map_err(advise)).collect())
    }

    fn attempt(self, bytes: Vec<u8>, name: &str) -> Result<Vec<Result<Input>>> {
        let finish = |member: Result<Input>| {
            let input = with_row_labels(member?, self.options)?.weighed(self.options)?;
            ask(input, self.options, self.files)
        };
        Ok(self.parse(bytes, name)?.into_iter().map(finish).collect())
    }

    /// Picks the format.
    fn parse(self, bytes: Vec<u8>, name: &str) -> Result<Vec<Result<Input>>> {
        let options = self.options;
        let is = |format: Format, looks_so: bool| {
            options.format.map_or(looks_so, |asked| asked == format)
        };
        let named = |input: Input| Input { instance: input.instance.with_name(name), ..input };
        let text = match open(bytes, options.sheet.as_deref())? {
            Content::Array(bytes) => return numpy::parse(&bytes, name, options),
            Content::Arrays(bytes) => return numpy::parse_archive(&bytes, name, options),
            Content::Sheet(table) => return Ok(vec![Ok(named(from_table(table, options)?))]),
            Content::Text(text) => text,
        };
        if let Some(parameters) = lkh::parameters(&text) {
            return self.follow(&parameters);
        }
        let text = pasted::bare(&text).unwrap_or(text);
        let mut input = if json::is_json(&text) {
            named(json::parse(&text, options)?)
        } else if xml::is_xml(&text) {
            xml::parse(&text, name, options)?
        } else if is(Format::Tsplib, tsplib::document::is_tsplib(&text)) {
            tsplib::parse(&text, name, options)?
        } else if options.format.is_none()
            && let Some(input) = window_benchmark::parse(&text, options)
        {
            named(input?)
        } else if options.format.is_none()
            && let Some(input) = pickup_benchmark::parse(&text, options)
        {
            named(input?)
        } else if options.format.is_none()
            && let Some(input) = prize_benchmark::parse(&text, options)
        {
            named(input?)
        } else if is(Format::Lines, lines::has_tours(&text)) {
            return Ok(lines::parse(&text, name, options));
        } else {
            let text = networkx::as_table(&text).map_or(Cow::Borrowed(&text), Cow::Owned);
            let with_pairs = Table::parse_with_pairs(&text)
                .filter(|table| column_of_places(table, options).is_some());
            let table = match with_pairs {
                Some(table) => table,
                None => Table::parse(&text, 1, options.decimal_comma)?,
            };
            named(from_table(table, options)?)
        };
        if has_huge_number(&input.instance) && number::has_inexact_integer(&text) {
            input.warnings.push(number::INEXACT.to_owned());
        }
        Ok(vec![Ok(input)])
    }

    /// The problem that an LKH parameter file names: from the current folder, as LKH finds it,
    /// or else beside it.
    fn follow(self, parameters: &lkh::Parameters) -> Result<Vec<Result<Input>>> {
        let named = Path::new(&parameters.problem_file);
        let mut places =
            self.folder.into_iter().flat_map(|folder| [named.to_owned(), folder.join(named)]);
        let Some(file) = places.find(|file| self.files.has(file)) else {
            return Err(bad_input!(
                "this is an LKH parameter file; give its problem, {}",
                named.display()
            ));
        };
        let members = Self { folder: None, ..self }.parse(self.files.read(&file)?, &stem(&file));
        let told = |mut input: Input| {
            input.reading += &format!(", from the PROBLEM_FILE {}", named.display());
            input.other_files.push(file.clone());
            let unused = parameters.unused(input.instance.cities());
            input.ignoring(unused)
        };
        let members = members.map_err(|error| error.at(file.display()))?;
        Ok(members.into_iter().map(|member| member.map(told)).collect())
    }
}

/// Where the rows of a data frame are points, those go by its index.
fn with_row_labels(mut input: Input, options: &ReadOptions) -> Result<Input> {
    let Some(labels) = &options.listed.row_labels else { return Ok(input) };
    if input.instance.points().is_none() || labels.len() != input.instance.cities() {
        return Ok(input);
    }
    if input.instance.city_ids().is_none() {
        input.instance = input.instance.with_city_ids(labels.clone())?;
    }
    if input.instance.city_names().is_none() {
        input.instance = input.instance.with_city_names(labels.clone())?;
    }
    Ok(input)
}

/// Whether a weight or a coordinate is so large that doubles skip integers there.
fn has_huge_number(instance: &Instance) -> bool {
    let is_huge = |number: f64| number.abs() >= 2f64.powi(53);
    match instance.points() {
        Some((_, points)) => points.as_flattened().iter().copied().any(is_huge),
        None => is_huge(instance.weights().largest()),
    }
}
