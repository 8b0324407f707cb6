//! From bytes to instances and tours. The content decides the format, never the file's name.

mod city_lists;
mod companions;
mod content;
mod data_model;
mod edges;
mod evidence;
mod flows;
mod foreign;
mod headings;
mod input;
mod inventory;
mod json;
mod labels;
mod layout;
mod lines;
mod lkh;
mod matrix;
mod networkx;
mod number;
mod numpy;
mod places;
mod plane_or_globe;
mod point;
mod points;
mod qaplib;
mod services;
mod sheets;
mod start_to_finish;
mod stops;
mod strokes;
mod table;
mod text;
mod totals;
mod tour;
mod tsplib;
mod tsplib_document;
mod tsplib_rules;
mod vroom;
mod vroom_rules;
mod window_benchmark;
mod window_columns;
mod windows;
mod xml;

use std::path::Path;

use content::{Content, open, stem};
use evidence::from_table;
pub use flows::read_qap_tables;
pub use input::{Format, Given, Input, ReadOptions};
pub use lkh::entries as lkh_entries;
pub use point::{parse as parse_point, read_point};
pub use qaplib::{parse as parse_qap, read_assignment, read_qap};
use table::Table;
pub use tour::read_tour;
use tourbound_model::{Result, bad_input, ensure, files};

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

pub fn parse_file(bytes: Vec<u8>, path: &Path, options: &ReadOptions) -> Result<Vec<Result<Input>>> {
    let members = members(bytes, &stem(path), path.parent(), options).map_err(|error| error.at(path.display()))?;
    Ok(members.into_iter().map(|member| member.map_err(|error| error.at(path.display()))).collect())
}

/// The same for the content of a file. `name` is for the instances that have none of their own.
pub fn read_bytes(bytes: Vec<u8>, name: &str, options: &ReadOptions) -> Result<Vec<Result<Input>>> {
    members(bytes, name, None, options)
}

/// `folder` is where the files are that this one names.
fn members(bytes: Vec<u8>, name: &str, folder: Option<&Path>, options: &ReadOptions) -> Result<Vec<Result<Input>>> {
    ensure!(
        !options.ignore_rules || (options.before.is_none() && options.windows.is_empty()),
        Input,
        "`ignore_rules` does not go with `before` or `windows`"
    );
    Ok(parse(bytes, name, folder, options)?.into_iter().map(|member| finished(member?, options)).collect())
}

/// Applies the options that hold for every format.
fn finished(input: Input, options: &ReadOptions) -> Result<Input> {
    let input = input.weighed(options)?;
    let mut input = match &options.stops {
        Some(file) => stops::attach(input, file, options)?,
        None => city_lists::with_visits(input, options)?,
    };
    input = windows::attach(input, options)?;
    if let Some(file) = &options.before {
        input = city_lists::with_precedences(input, file)?;
    }
    if let Some(pairs @ 1..) = Some(input.instance.precedences().len()) {
        input.reading += &format!(", precedences: {pairs}");
    }
    Ok(input.accounted())
}

/// The problem that an LKH parameter file names: beside it, or else from the current folder, as LKH finds it.
fn follow(parameters: lkh::Parameters, folder: Option<&Path>, options: &ReadOptions) -> Result<Vec<Result<Input>>> {
    let named = Path::new(&parameters.problem_file);
    let file = folder.and_then(|folder| [folder.join(named), named.to_owned()].into_iter().find(|file| file.is_file()));
    let file =
        file.ok_or_else(|| bad_input!("this is an LKH parameter file; give its problem, {}", named.display()))?;
    let members = parse(files::read(&file)?, &stem(&file), None, options).map_err(|error| error.at(file.display()))?;
    let told = |mut input: Input| {
        input.reading += &format!(", from the PROBLEM_FILE {}", named.display());
        input.other_files.push(file.clone());
        input.ignoring(parameters.unused.clone())
    };
    Ok(members.into_iter().map(|member| member.map(told)).collect())
}

fn parse(bytes: Vec<u8>, name: &str, folder: Option<&Path>, options: &ReadOptions) -> Result<Vec<Result<Input>>> {
    let is = |format: Format, looks_so: bool| options.format.map_or(looks_so, |asked| asked == format);
    let named = |input: Input| Input { instance: input.instance.with_name(name), ..input };
    let text = match open(bytes, options.sheet.as_deref())? {
        Content::Array(bytes) => return numpy::parse(&bytes, name, options),
        Content::Arrays(bytes) => return numpy::parse_archive(&bytes, name, options),
        Content::Sheet(table) => return Ok(vec![Ok(named(from_table(table, options)?))]),
        Content::Text(text) => text,
    };
    if let Some(parameters) = lkh::parameters(&text) {
        return follow(parameters, folder, options);
    }
    let input = if json::is_json(&text) {
        named(json::parse(&text, options)?)
    } else if xml::is_xml(&text) {
        xml::parse(&text, name, options)?
    } else if is(Format::Tsplib, tsplib_document::is_tsplib(&text)) {
        tsplib::parse(&text, name, options)?
    } else if options.format.is_none()
        && let Some(input) = window_benchmark::parse(&text, options)
    {
        named(input?)
    } else if is(Format::Lines, lines::has_tours(&text)) {
        return Ok(lines::parse(&text, name, options));
    } else {
        let plain = networkx::as_table(&text);
        named(from_table(Table::parse(plain.as_ref().unwrap_or(&text), 1, options.decimal_comma)?, options)?)
    };
    let is_inexact = input.instance.has_huge_number() && number::has_inexact_integer(&text);
    Ok(vec![Ok(input.warned(is_inexact.then(|| number::INEXACT.to_owned())))])
}
