//! Cities that the user lists by name or by number: those to visit, and pairs of an earlier and a
//! later one.

use std::path::Path;

use tourbound_model::{CityFinder, Error, FoundCity, Instance, Result, Watch, ensure};

use super::SideFiles;
use super::list_table::{Entries, Listing};
use crate::options::ReadOptions;

use crate::read::input::Input;
use crate::read::inventory::Inventory;
use crate::read::table::choice_column::{Cells, ChoiceColumn};

/// A longer run of doubts about rows and ids says no more.
const MAX_DOUBTS: usize = 3;

/// The cities of each row of a list, with its line. Numbers are all rows, or else all ids.
fn cities(listing: &mut Listing, finder: &CityFinder) -> Result<Vec<(usize, Vec<usize>)>> {
    let goes_by_ids =
        listing.rows.iter().flat_map(|row| &row.1).any(|name| finder.is_id_alone(name));
    let find = |name: &String| {
        let is_id = goes_by_ids && name.parse::<u64>().is_ok() && !finder.is_name(name);
        if is_id { finder.find(&format!("id={name}")) } else { finder.find(name) }
    };
    let mut rows = Vec::new();
    let mut doubts = Vec::new();
    for (line, names) in &listing.rows {
        let in_line =
            |error: Error| if *line > 0 { error.at(format!("line {line}")) } else { error };
        let mut cities = Vec::new();
        for name in names {
            let FoundCity { city, doubt } = find(name).map_err(in_line)?;
            cities.push(city);
            doubts.extend(doubt);
        }
        rows.push((*line, cities));
    }
    listing.warnings.extend(doubts.into_iter().take(MAX_DOUBTS));
    Ok(rows)
}

/// Tells of what a side file had that was odd, or of no use.
fn accounting_for(mut input: Input, listing: Listing, file: &Path) -> Input {
    let name = file.file_name().unwrap_or_default().to_string_lossy();
    input.other_files.push(file.to_owned());
    let warnings = listing.warnings.iter().map(|warning| format!("{name}: {warning}"));
    input.warned(warnings).ignoring(listing.unused.within(&name))
}

/// Takes shortest paths if routes may revisit, between the cities of `options.visit` if it has any.
pub(crate) fn with_visits(
    mut input: Input,
    options: &ReadOptions,
    files: &dyn SideFiles,
) -> Result<Input> {
    if options.visit.is_empty() {
        if options.revisit && !input.instance.may_revisit() {
            input.instance = input.instance.with_revisits_under(options.watch.clone())?;
            input.reading += ", revisits allowed";
        }
        return Ok(input);
    }
    let network = input.instance.network().clone();
    let finder = network.city_finder();
    let rows = match &options.visit[..] {
        [file] if files.has(Path::new(file)) && finder.find(file).is_err() => {
            let in_file = |error: Error| error.at(file);
            let bytes = files.read(Path::new(file))?;
            let mut listing = Listing::read(bytes, &finder, Entries::Cities).map_err(in_file)?;
            let rows = cities(&mut listing, &finder).map_err(in_file)?;
            // A table of stops accounts for its own columns.
            if options.stops.as_deref() == Some(Path::new(file)) {
                listing.unused = Inventory::nothing_unused();
            }
            input = accounting_for(input, listing, Path::new(file));
            rows
        }
        names => {
            let names = names.iter().map(|name| name.trim().to_owned()).collect();
            let mut listing = Listing::of([(0, names)]);
            let rows = cities(&mut listing, &finder).map_err(|error| error.at("`visit`"))?;
            input = input.warned(listing.warnings);
            rows
        }
    };
    let cities: Vec<usize> = rows.into_iter().flat_map(|row| row.1).collect();
    input.instance = visiting(&input.instance, &cities, &options.watch)?;
    input.visit_order = cities;
    let kept: Vec<usize> =
        (0..input.instance.cities()).map(|city| input.instance.in_network(city)).collect();
    input.windows = input.windows.map(|columns| columns.picked(&kept));
    input.choices = input.choices.iter().map(|column| column.picked(&kept)).collect();
    input.tour = None;
    if let Some(reduction) = input.instance.reduction() {
        input.reading += &format!(", {}", reduction.describe());
    }
    Ok(input)
}

/// The instance of some cities of the network. They keep the ends and the rules that they have.
fn visiting(instance: &Instance, cities: &[usize], watch: &Watch) -> Result<Instance> {
    let stated = instance.constraints();
    let roads = instance
        .network()
        .without_rules()
        .with_constraints(|constraints| constraints.path = None)?;
    let mut chosen = roads.with_visits_under(cities, watch.clone())?;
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
        let kept = (0..chosen.cities()).map(|city| instance.among_visits(chosen.in_network(city)));
        let kept: Vec<usize> = kept.collect::<Result<_>>()?;
        let hours = kept.iter().map(|&city| timing.hours(city)).collect();
        let service = kept.iter().map(|&city| timing.windows[city].service).collect();
        chosen = chosen
            .with_hours(hours, service, Some(timing.speed))?
            .with_minimise(timing.minimise)?;
        if timing.is_done_by_closing {
            chosen = chosen.with_done_by_closing()?;
        }
        chosen = chosen.with_labels(|labels| labels.clock = instance.labels().clock);
    }
    chosen.with_precedences(&precedences)
}

/// Adds the precedences of a column or a list of tiers.
pub(crate) fn with_tiers(mut input: Input, options: &ReadOptions) -> Result<Input> {
    let column = input.choices.pop_if(|column| column.option == "tiers");
    let (tiers, described) = match (column, &options.listed.tiers) {
        (Some(ChoiceColumn { cells: Cells::Numbers(tiers), described, .. }), _) => {
            (tiers, described)
        }
        (_, Some(all)) => {
            (input.rows_of_list(all.len()).into_iter().map(|row| all[row]).collect(), String::new())
        }
        _ => {
            ensure!(
                options.tiers.is_none(),
                Input,
                "`tiers` names a column of a table with a row for each city; give such a table with `stops`"
            );
            return Ok(input);
        }
    };
    input.instance = input.instance.with_tiers(&tiers)?;
    input.note(&format!("tiers{described}"));
    Ok(input)
}

/// Adds the precedences of the options to those that the instance has.
pub(crate) fn with_precedences(
    mut input: Input,
    options: &ReadOptions,
    files: &dyn SideFiles,
) -> Result<Input> {
    if let Some(file) = &options.before {
        let in_file = |error: Error| error.at(file.display());
        let bytes = files.read(file)?;
        let finder = input.instance.city_finder();
        let mut listing = Listing::read(bytes, &finder, Entries::Pairs).map_err(in_file)?;
        input.instance = with_pairs(&input.instance, &mut listing).map_err(in_file)?;
        input = accounting_for(input, listing, file);
    }
    if options.listed.precedences.is_empty() {
        return Ok(input);
    }
    let mut listing = Listing::of(options.listed.precedences.iter().map(|pair| (0, pair.to_vec())));
    input.instance = with_pairs(&input.instance, &mut listing)?;
    Ok(input.warned(listing.warnings))
}

fn with_pairs(instance: &Instance, listing: &mut Listing) -> Result<Instance> {
    let mut pairs = instance.precedences().to_vec();
    for (line, cities) in cities(listing, &instance.city_finder())? {
        let count = cities.len();
        ensure!(
            count == 2,
            Input,
            "line {line}: expected two cities, the earlier first, but found {count}"
        );
        pairs.push((cities[0], cities[1]));
    }
    instance.clone().with_precedences(&pairs)
}
