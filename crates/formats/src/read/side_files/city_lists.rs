//! Cities that the user lists by name or by number: those to visit, and pairs of an earlier and a
//! later one.

use std::path::Path;

use tourbound_model::{CityFinder, FoundCity, Instance, Result, bad_input, ensure};

use super::SideFiles;
use crate::options::ReadOptions;
use crate::read::content::{Content, open};
use crate::read::input::Input;
use crate::read::table::{Row, Table};

/// A longer run of doubts about rows and ids says no more.
const MAX_DOUBTS: usize = 3;

/// What a list holds.
#[derive(Clone, Copy, PartialEq)]
enum Entries {
    /// Under a header, only the first column has them.
    Cities,
    Pairs,
}

/// The cities of each row with its line, and the doubts about them.
#[derive(Default)]
struct CityList {
    rows: Vec<(usize, Vec<usize>)>,
    doubts: Vec<String>,
}

impl CityList {
    fn add_row<'a>(
        &mut self,
        line: usize,
        names: impl IntoIterator<Item = &'a str>,
        finder: &CityFinder,
    ) -> Result<()> {
        let mut cities = Vec::new();
        for name in names {
            let FoundCity { city, doubt } = finder.find(name)?;
            cities.push(city);
            self.doubts.extend(doubt);
        }
        self.rows.push((line, cities));
        Ok(())
    }

    /// A first row that has no city is a header.
    fn read(
        file: &Path,
        files: &dyn SideFiles,
        instance: &Instance,
        entries: Entries,
    ) -> Result<Self> {
        let table = match open(files.read(file)?, None)? {
            Content::Text(text) => Table::parse_names(&text.replace("->", ",")),
            Content::Sheet(table) => table,
            Content::Array(_) | Content::Arrays(_) => {
                return Err(bad_input!("cities are listed in text or a workbook"));
            }
        };
        let finder = instance.city_finder();
        let mut list = Self::default();
        let mut columns = usize::MAX;
        for (at, row) in table.rows().enumerate() {
            let names = names_in(row, columns, &finder);
            let is_heading =
                |name: &&str| finder.find(name).is_err() && !name.contains(char::is_numeric);
            if at > 0 || !names.iter().all(is_heading) || table.rows().count() == 1 {
                list.add_row(row.line, names, &finder).map_err(|error| row.fault(error))?;
                continue;
            }
            if let [heading] = names[..] {
                list.doubts.push(format!(
                    "{}: {heading:?} is no city, and was taken as a heading",
                    file.display()
                ));
            }
            if entries == Entries::Cities {
                columns = 1;
            }
        }
        Ok(list)
    }
}

/// The first cells of a row. A lone cell that is no city may hold several, parted by spaces.
fn names_in<'a>(row: Row<'a>, columns: usize, finder: &CityFinder) -> Vec<&'a str> {
    let cells: Vec<&str> = row.cells().filter(|cell| !cell.is_empty()).take(columns).collect();
    if let [cell] = cells[..]
        && finder.find(cell).is_err()
        && cell.split_whitespace().any(|word| finder.find(word).is_ok())
    {
        return cell.split_whitespace().collect();
    }
    cells
}

/// Takes shortest paths if routes may revisit, between the cities of `options.visit` if it has any.
pub(crate) fn with_visits(
    mut input: Input,
    options: &ReadOptions,
    files: &dyn SideFiles,
) -> Result<Input> {
    if options.visit.is_empty() {
        if options.revisit && !input.instance.may_revisit() {
            input.instance = input.instance.with_revisits()?;
            input.reading += ", revisits allowed";
        }
        return Ok(input);
    }
    let network = input.instance.network();
    let finder = network.city_finder();
    let mut list = CityList::default();
    match &options.visit[..] {
        [file] if files.has(Path::new(file)) && finder.find(file).is_err() => {
            input.other_files.push(file.into());
            list = CityList::read(Path::new(file), files, network, Entries::Cities)
                .map_err(|error| error.at(file))?;
        }
        names => {
            let names = names.iter().map(|name| name.trim());
            list.add_row(0, names, &finder).map_err(|error| error.at("`visit`"))?;
        }
    }
    let cities: Vec<usize> = list.rows.into_iter().flat_map(|row| row.1).collect();
    input.instance = visiting(&input.instance, &cities)?;
    input.visit_order = cities;
    let kept: Vec<usize> =
        (0..input.instance.cities()).map(|city| input.instance.in_network(city)).collect();
    input.windows = input.windows.map(|columns| columns.picked(&kept));
    input.tour = None;
    if let Some(reduction) = input.instance.reduction() {
        input.reading += &format!(", {}", reduction.describe());
    }
    Ok(input.warned(list.doubts.into_iter().take(MAX_DOUBTS)))
}

/// The instance of some cities of the network. They keep the ends and the rules that they have.
fn visiting(instance: &Instance, cities: &[usize]) -> Result<Instance> {
    let stated = instance.constraints();
    let roads = instance
        .network()
        .without_rules()
        .with_constraints(|constraints| constraints.path = None)?;
    let mut chosen = roads.with_visits(cities)?;
    let own = |city: usize| chosen.among_visits(instance.in_network(city));
    let mut precedences = Vec::new();
    for &(earlier, later) in &stated.precedences {
        precedences.push((own(earlier)?, own(later)?));
    }
    if let Some(ends) = stated.path {
        let start = ends.start.map(own).transpose()?;
        let end = ends.end.map(own).transpose()?;
        chosen = chosen.with_path(start, end)?;
    }
    if let Some(timing) = &stated.timing {
        ensure!(
            timing.travel_times.is_none(),
            Input,
            "`visit` does not go with a second matrix of travel times"
        );
        let window = |city| Ok(timing.windows[instance.among_visits(chosen.in_network(city))?]);
        let windows = (0..chosen.cities()).map(window).collect::<Result<_>>()?;
        chosen = chosen.with_windows(windows, Some(timing.speed))?;
        chosen = chosen.with_labels(|labels| labels.clock = instance.labels().clock);
    }
    chosen.with_precedences(&precedences)
}

/// Adds the precedences of the options to those that the instance has.
pub(crate) fn with_precedences(
    mut input: Input,
    options: &ReadOptions,
    files: &dyn SideFiles,
) -> Result<Input> {
    if let Some(file) = &options.before {
        input.other_files.push(file.clone());
        let added = CityList::read(file, files, &input.instance, Entries::Pairs)
            .and_then(|list| with_pairs(input, list));
        input = added.map_err(|error| error.at(file.display()))?;
    }
    if options.listed.precedences.is_empty() {
        return Ok(input);
    }
    let finder = input.instance.city_finder();
    let mut list = CityList::default();
    for pair in &options.listed.precedences {
        list.add_row(0, pair.iter().map(String::as_str), &finder)?;
    }
    with_pairs(input, list)
}

fn with_pairs(mut input: Input, list: CityList) -> Result<Input> {
    let mut pairs = input.instance.precedences().to_vec();
    for (line, cities) in list.rows {
        let count = cities.len();
        ensure!(
            count == 2,
            Input,
            "line {line}: expected two cities, the earlier first, but found {count}"
        );
        pairs.push((cities[0], cities[1]));
    }
    input.instance = input.instance.with_precedences(&pairs)?;
    Ok(input.warned(list.doubts.into_iter().take(MAX_DOUBTS)))
}
