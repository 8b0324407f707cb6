//! Tours as solvers and people write them: by number, by name or by coordinates.

use std::collections::HashMap;

use tourbound_model::{Instance, Result, bad_input, check_permutation, ensure};

use crate::read::content::{Content, open};
use crate::read::decode::number::whole;
use crate::read::decode::text::quoted;
use crate::read::geo::places::{Place, Places};
use crate::read::geo::xml;
use crate::read::input::Given;
use crate::read::json;
use crate::read::table::layout::counts_from;
use crate::read::table::{Row, Table};
use crate::read::tsplib::document as tsplib_document;

/// Where stops may be left out: the heading that says which are, and what a stop of the route has there.
pub(crate) const STATUS: &str = "status";
pub(crate) const VISITED: &str = "visited";

const ARROWS: [&str; 7] = ["--->", "-->", "->", "=>", "→", "⇒", " - "];

/// A tour of an instance: 0- or 1-based, open or closed, from TSPLIB, LKH, Concorde or a list.
pub fn parse(bytes: Vec<u8>, instance: &Instance) -> Result<Given> {
    let mut warnings = Vec::new();
    let (text, table) = match open(bytes, None)? {
        Content::Sheet(table) => (String::new(), table),
        Content::Array(_) | Content::Arrays(_) => {
            return Err(bad_input!("a tour is read from text or a workbook"));
        }
        Content::Text(text) => {
            let (text, first_line) = listing(&text, &mut warnings)?;
            let table = Table::parse(&text, first_line, None)
                .or_else(|_| Table::parse(&text.replace(',', " "), first_line, None))?;
            (text, table)
        }
    };
    let rows: Vec<Row> = table.rows().collect();
    if let Some(order) = from_own_table(&rows, instance)? {
        instance.tour_length(&order)?;
        return Ok(Given { order, warnings });
    }
    let (order, stated) = match by_name(&text, &rows, instance, instance.city_names())? {
        Some(order) => (order, None),
        None => match by_coordinates(&rows, instance)? {
            Some(order) => (order, None),
            None => match by_number(&text, &rows, instance) {
                Ok(found) => found,
                Err(error) => (
                    by_name(&text, &rows, instance, instance.city_ids())
                        .ok()
                        .flatten()
                        .ok_or(error)?,
                    None,
                ),
            },
        },
    };
    let length = instance.tour_length(&order)?;
    let wrong = stated.filter(|stated| {
        (stated - length).abs() > 1e-3 * length.abs()
            || (instance.weights().precision().is_integral() && *stated != length)
    });
    warnings.extend(wrong.map(|stated| {
        format!("the tour's file starts with {stated}, but the tour costs {length}")
    }));
    Ok(Given { order, warnings })
}

/// `None` unless stops may be left out, and the rows are a route as we write it.
fn from_own_table(rows: &[Row], instance: &Instance) -> Result<Option<Vec<usize>>> {
    let Some((header, rows)) = rows.split_first() else { return Ok(None) };
    if instance.selection().is_none() || header.cell(0) != "city" {
        return Ok(None);
    }
    let Some(status) = header.cells().position(|heading| heading == STATUS) else {
        return Ok(None);
    };
    let mut order = Vec::new();
    for &row in rows.iter().filter(|row| row.cell(status) == VISITED) {
        let city = row.value(0).and_then(whole).and_then(|number| number.checked_sub(1));
        order.push(
            instance.among_visits(city.ok_or_else(|| row.fault("there is no city's number"))?)?,
        );
    }
    Ok(Some(order))
}

/// The part of the text that lists the cities, and its first line.
fn listing(text: &str, warnings: &mut Vec<String>) -> Result<(String, usize)> {
    let places = if xml::is_xml(text) {
        Some(xml::places(text))
    } else {
        json::value(text).ok().and_then(|root| Places::of_geojson(&root))
    };
    if let Some(places) = places {
        let row = |place: Place| {
            format!(
                "{}\t{:?}\t{:?}\n",
                place.name.replace(['\t', '\n', '"'], " "),
                place.degrees[0],
                place.degrees[1]
            )
        };
        return Ok((places?.cities().0.into_iter().map(row).collect(), 1));
    }
    // A solver's printout has the route on one line, among figures.
    let is_route =
        |line: &(usize, &str)| ARROWS[..6].iter().any(|arrow| line.1.matches(arrow).count() > 1);
    let has_arrow = |line: &&str| ARROWS[..6].iter().any(|arrow| line.contains(arrow));
    if let Some((at, route)) = text.lines().enumerate().find(is_route)
        && text.lines().filter(has_arrow).count() == 1
    {
        return Ok((route.to_owned(), at + 1));
    }
    if json::is_json(text)
        && let Ok(root) = json::value(text)
    {
        let list = ["tour", "route", "order"]
            .iter()
            .find_map(|key| root.get(key))
            .unwrap_or(&root)
            .as_array();
        let entry = |item: &serde_json::Value| {
            item.as_str().map_or_else(|| item.to_string().replace(['[', ']'], ""), str::to_owned)
        };
        return Ok((
            list.ok_or_else(|| bad_input!("the JSON has no list named tour"))?
                .iter()
                .map(entry)
                .collect::<Vec<_>>()
                .join("\n"),
            1,
        ));
    }
    let start = text.lines().position(|line| {
        tsplib_document::keyword(line)
            .is_some_and(|(word, _)| word == "TOUR_SECTION" || word == "NODE_SEQUENCE_SECTION")
    });
    let Some(start) = start else { return Ok((text.to_owned(), 1)) };
    let lines = text
        .lines()
        .skip(start)
        .map(|line| tsplib_document::keyword(line).map_or(line, |(_, rest)| rest));
    let section = lines.collect::<Vec<_>>().join("\n");
    let (first, rest) = section
        .split_once("-1")
        .filter(|(first, _)| first.ends_with(char::is_whitespace))
        .unwrap_or((&section, ""));
    if rest.split_whitespace().any(|word| word.parse::<usize>().is_ok()) {
        warnings.push("the file has several tours, and the first was taken".to_owned());
    }
    Ok((first.to_owned(), start + 1))
}

/// Takes the first city off the end, and checks that each is visited once.
fn closed(
    mut order: Vec<usize>,
    instance: &Instance,
    label: impl Fn(usize) -> String,
) -> Result<Vec<usize>> {
    let has_all = instance.selection().is_none();
    if order.len() > 1
        && order.first() == order.last()
        && !(has_all && order.len() == instance.cities())
    {
        order.pop();
    }
    if !has_all {
        return instance.problem().checked_way(&order).map(|_| order);
    }
    check_permutation(&order, instance.cities(), label).map(|()| order)
}

/// `None` unless most of some column or list are names of cities.
fn by_name(
    text: &str,
    rows: &[Row],
    instance: &Instance,
    names: Option<&[String]>,
) -> Result<Option<Vec<usize>>> {
    let Some(names) = names else { return Ok(None) };
    let key = |name: &str| {
        name.trim_matches(|letter: char| letter.is_whitespace() || "\"'[]".contains(letter))
            .to_lowercase()
    };
    let mut cities = HashMap::<String, Vec<usize>>::new();
    for (city, name) in names.iter().enumerate() {
        cities.entry(key(name)).or_default().push(city);
    }

    let on_lines =
        ARROWS[..6].iter().fold(text.to_owned(), |text, arrow| text.replace(arrow, "\n"));
    let columns = (0..rows.last().map_or(0, |row| row.len().min(16)))
        .map(|column| rows.iter().map(|row| row.cell(column)).collect());
    let lists = [&['\n'][..], &['\n', ',', ';', '\t'], &['\n', ',', ';', '\t', ' ']]
        .map(|marks| on_lines.split(marks).collect::<Vec<&str>>());
    let known =
        |list: &Vec<&str>| list.iter().filter(|name| cities.contains_key(&key(name))).count();
    // The fewest strangers win: a column, rather than all cells in a row.
    let candidates = lists
        .into_iter()
        .chain(columns)
        .map(|list| list.into_iter().filter(|name| !name.trim().is_empty()).collect::<Vec<&str>>());
    let best =
        candidates.max_by_key(|list| (known(list).min(names.len()), std::cmp::Reverse(list.len())));
    let expected =
        |list: &Vec<&str>| if instance.selection().is_some() { list.len() } else { names.len() };
    let Some(list) = best.filter(|list| 2 * known(list) > expected(list)) else { return Ok(None) };

    let listed = list
        .into_iter()
        .skip_while(|name| !cities.contains_key(&key(name)))
        .take_while(|name| !matches!(name.trim(), "-1" | "EOF"));
    let city = |name: &str| match cities.get(&key(name)).map(Vec::as_slice) {
        Some(&[city]) => Ok(city),
        Some(_) => Err(bad_input!(
            "several cities are named {}; list the tour by number",
            quoted(name.trim())
        )),
        None => Err(bad_input!("no city is named {}", quoted(name.trim()))),
    };
    let order = listed
        .map(city)
        .collect::<Result<Vec<usize>>>()
        .and_then(|order| closed(order, instance, |city| instance.labels().label(city)));
    // Repeated or numeric names may fail where the file's numbers work.
    if order.is_err() && by_number(text, rows, instance).is_ok() {
        return Ok(None);
    }
    order.map(Some)
}

/// `None` unless two columns hold the coordinates of most cities.
fn by_coordinates(rows: &[Row], instance: &Instance) -> Result<Option<Vec<usize>>> {
    let rows: Vec<Row> = rows.iter().copied().filter(|row| row.numeric().count() >= 2).collect();
    let fewest = if instance.selection().is_some() { 3 } else { instance.cities() / 2 + 1 };
    if rows.len() < fewest {
        return Ok(None);
    }
    let Some((_, points)) = instance.points() else {
        return Ok(None);
    };
    let mut by_x: Vec<usize> = (0..points.len()).collect();
    by_x.sort_by(|&u, &v| points[u][0].total_cmp(&points[v][0]));
    let slack = 1e-4
        * points
            .iter()
            .map(|point| (point[0] - points[0][0]).abs().max((point[1] - points[0][1]).abs()))
            .fold(0.0, f64::max);
    // The cities at a row's position, the nearest first.
    let matches = |row: Row, [x, y]: [usize; 2]| {
        let Some((x, y)) = row.value(x).zip(row.value(y)) else { return Vec::new() };
        let window = by_x[by_x.partition_point(|&city| points[city][0] < x - slack)..]
            .iter()
            .take_while(|&&city| points[city][0] <= x + slack);
        let mut near: Vec<(f64, usize)> = window
            .map(|&city| ((points[city][0] - x).hypot(points[city][1] - y), city))
            .filter(|near| near.0 <= slack)
            .collect();
        near.sort_by(|a, b| a.0.total_cmp(&b.0));
        near
    };
    let width = rows[0].len().min(8);
    let sample = &rows[..rows.len().min(50)];
    let hits = |columns: [usize; 2]| {
        sample.iter().filter(|&&row| !matches(row, columns).is_empty()).count()
    };
    let pairs = (0..width * width).rev().map(|at| [at / width, at % width]).filter(|[x, y]| x != y);
    let Some(columns) = pairs
        .max_by_key(|&columns| hits(columns))
        .filter(|&columns| 4 * hits(columns) > 3 * sample.len())
    else {
        return Ok(None);
    };

    let mut visited = vec![false; points.len()];
    let city = |&row: &Row| {
        let near = matches(row, columns);
        let &(distance, nearest) =
            near.first().ok_or_else(|| row.fault("no city has these coordinates"))?;
        let city = near
            .iter()
            .find(|other| other.0 == distance && !visited[other.1])
            .map_or(nearest, |other| other.1);
        visited[city] = true;
        Ok(city)
    };
    let mut order = rows.iter().map(city).collect::<Result<Vec<usize>>>()?;
    if order.len() == points.len() + 1 && points[order[0]] == points[order[points.len()]] {
        order.pop();
    }
    closed(order, instance, |city| instance.labels().label(city)).map(Some)
}

/// In a table with a row for each stop, the column that lists the cities and does not count rows.
fn column_of_cities(rows: &[Row], n: usize) -> Option<Vec<f64>> {
    let body = &rows[rows.iter().take_while(|row| row.numeric().count() == 0).count()..];
    let is_linkern = body.len() == n + 1 && body[0].len() == 2 && body[1].len() == 3;
    let body = if is_linkern { &body[1..] } else { body };
    if !(n..=n + 1).contains(&body.len()) || n <= 2 || body.iter().any(|row| row.len() < 2) {
        return None;
    }
    let column = |at: usize| body.iter().map(|row| row.value(at)).collect::<Option<Vec<f64>>>();
    let has_every_city =
        |list: &Vec<f64>| counts_from(list[..n].iter().copied().map(Some)).is_some();
    let lists = (0..body[0].len()).filter_map(column).filter(has_every_city);
    let list = lists.min_by_key(|list| list.is_sorted() && !is_linkern)?;

    // Beside a bare count, the other column is the tour even if it is a faulty one.
    let is_bare_count = list.is_sorted() && body[0].len() == 2 && body[0].numeric().count() == 2;
    let is_city = |&number: &f64| whole(number).is_some_and(|city| city <= n);
    match column(1) {
        Some(second) if is_bare_count && second.iter().all(is_city) => Some(second),
        _ => Some(list),
    }
}

/// The tour, and the length that the file states before it.
fn by_number(text: &str, rows: &[Row], instance: &Instance) -> Result<(Vec<usize>, Option<f64>)> {
    let n = instance.cities();
    let plain = ARROWS
        .iter()
        .fold(text.replace(['[', ']', '(', ')', ',', ';', '|', '"'], " "), |text, arrow| {
            text.replace(arrow, " ")
        });
    let cells: Vec<(usize, Vec<&str>)> = if text.is_empty() {
        rows.iter().map(|row| (row.line, row.cells().collect())).collect()
    } else {
        plain
            .lines()
            .zip(1..)
            .map(|(line, number)| (number, line.split_whitespace().collect()))
            .collect()
    };
    let is_number = |cell: &&str| cell.parse::<f64>().is_ok();
    let cells: Vec<_> = cells
        .into_iter()
        .filter(|(_, cells)| cells.iter().any(is_number) && !cells[0].starts_with('#'))
        .collect();

    if instance.selection().is_none()
        && let Some(list) = column_of_cities(rows, n)
    {
        return Ok((from_numbers(&list, instance)?, None));
    }

    let mut lines: Vec<Vec<f64>> = Vec::new();
    for (line, cells) in &cells {
        let words = cells.iter().skip_while(|cell| !is_number(cell));
        let numbers = words.map(|cell| {
            cell.parse().map_err(|_| {
                bad_input!("line {line} of the list: {} is not a city's number", quoted(cell))
            })
        });
        lines.push(numbers.collect::<Result<_>>()?);
    }
    while lines.pop_if(|line| *line == [-1.0]).is_some() {}
    if lines.len() > 2
        && lines.iter().all(|line| line.len() == 2)
        && lines.windows(2).all(|legs| legs[0][1] == legs[1][0])
    {
        let last = lines[lines.len() - 1][1];
        return Ok((
            from_numbers(
                &lines.iter().map(|leg| leg[0]).chain([last]).collect::<Vec<f64>>(),
                instance,
            )?,
            None,
        ));
    }
    let mut numbers = lines.concat();
    numbers.pop_if(|last| *last == -1.0);
    ensure!(!numbers.is_empty(), Input, "there is no tour in it");
    // A number on a line of its own in front of a whole tour is the count or the length.
    let first = numbers[0];
    let is_closed = numbers.len() == n + 1 && numbers[0] == numbers[n];
    let stands_apart = lines[0].len() == 1
        && numbers.len() > n
        && (!is_closed || lines.get(1).is_some_and(|line| line.len() > 1));
    let is_heading = stands_apart
        && (first >= n as f64
            || first.fract() != 0.0
            || first < 0.0
            || lines.get(1).is_some_and(|line| line.len() > 1));
    let order = from_numbers(&numbers[usize::from(is_heading)..], instance)?;
    Ok((order, Some(first).filter(|&first| is_heading && first != n as f64)))
}

/// A list of cities that counts from 0 if it has a 0, and else from 1.
pub(crate) fn from_numbers(numbers: &[f64], instance: &Instance) -> Result<Vec<usize>> {
    let n = instance.cities();
    let base = usize::from(!numbers.contains(&0.0));
    let city = |&number: &f64| {
        let city = whole(number).map(|number| number - base).filter(|&city| city < n);
        city.ok_or_else(|| {
            bad_input!("the tour lists {number}, but the cities are {base} to {}", n - 1 + base)
        })
    };
    let label = |city: usize| {
        if base == 1 {
            instance.labels().label(city)
        } else {
            format!("city {city} (counting from 0)")
        }
    };
    closed(numbers.iter().map(city).collect::<Result<_>>()?, instance, label)
}
