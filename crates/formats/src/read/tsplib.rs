//! TSPLIB files, as the TSPLIB95 document has them and as people write them.

use std::collections::HashMap;

use tourbound_model::{Error, Instance, MAX_CITIES, Metric, Result, bad_input, check_matrix_size, ensure};

use super::input::{Input, ReadOptions};
use super::layout::counts_from;
use super::matrix::Shape;
use super::number::whole;
use super::plane_or_globe::{self, Evidence};
use super::table::{Row, Table};
use super::text::quoted;

const COORDINATES: &str = "NODE_COORD_SECTION";
const WEIGHTS: &str = "EDGE_WEIGHT_SECTION";
const EDGES: &str = "EDGE_DATA_SECTION";
const KEYS: [&str; 11] = [
    "NAME",
    "TYPE",
    "COMMENT",
    "DIMENSION",
    "CAPACITY",
    "SCALE",
    "EDGE_DATA_FORMAT",
    "EDGE_WEIGHT_TYPE",
    "EDGE_WEIGHT_FORMAT",
    "NODE_COORD_TYPE",
    "DISPLAY_DATA_TYPE",
];
const WEIGHT_TYPES: [&str; 13] = [
    "EUC_2D", "EUC_3D", "MAX_2D", "MAX_3D", "MAN_2D", "MAN_3D", "CEIL_2D", "CEIL_3D", "GEO", "GEOM", "ATT", "XRAY1",
    "XRAY2",
];

/// The keyword that a line starts with, in upper case, and the rest of the line.
pub(super) fn keyword(line: &str) -> Option<(String, &str)> {
    let line = line.trim().trim_start_matches('"');
    line.starts_with(|letter: char| letter.is_ascii_alphabetic()).then_some(())?;
    let (word, rest) =
        line.split_at(line.find(|letter: char| !letter.is_ascii_alphanumeric() && letter != '_').unwrap_or(line.len()));
    let (word, rest) = (word.to_ascii_uppercase(), rest.trim_start());
    let is_keyword =
        rest.starts_with([':', '=']) || word == "EOF" || word.ends_with("_SECTION") || KEYS.contains(&word.as_str());
    is_keyword.then(|| {
        (
            word,
            rest.trim_start_matches([':', '='])
                .trim_matches(|letter: char| letter.is_whitespace() || ",;\"".contains(letter)),
        )
    })
}

pub(super) fn is_tsplib(text: &str) -> bool {
    text.lines()
        .take(1000)
        .filter_map(keyword)
        .any(|(word, _)| word.ends_with("_SECTION") || word.starts_with("EDGE_WEIGHT_"))
}

/// The keywords of a file, each with its line and its value or data.
#[derive(Default)]
struct Document {
    entries: HashMap<String, (usize, String)>,
    warnings: Vec<String>,
    decimal_comma: Option<bool>,
}

impl Document {
    fn parse(text: &str, decimal_comma: Option<bool>) -> Result<Self> {
        let mut document = Self { decimal_comma, ..Self::default() };
        let (mut section, mut lines) = (None::<String>, text.lines().zip(1..));
        for (content, line) in lines.by_ref() {
            let keyword = keyword(content);
            if let Some((_, data)) = section.as_ref().and_then(|name| document.entries.get_mut(name)) {
                data.extend(["\n", if keyword.is_none() { content } else { "" }]);
            }
            match keyword {
                Some((word, _)) if word == "EOF" => break,
                Some((word, value)) => {
                    let before = document.entries.insert(word.clone(), (line, value.to_owned()));
                    let may_repeat = word == "COMMENT"
                        || (!word.ends_with("_SECTION") && before.as_ref().is_some_and(|before| before.1 == value));
                    ensure!(before.is_none() || may_repeat, Input, "line {line}: {word} appears a second time");
                    section = Some(word).filter(|word| word.ends_with("_SECTION")).or(section);
                }
                None => {
                    let is_data = content.split_whitespace().count() > 1
                        && content.split_whitespace().all(|word| word.parse::<f64>().is_ok());
                    ensure!(section.is_some() || !is_data, Input, "line {line}: numbers before any section");
                }
            }
        }
        if let Some((_, line)) = lines
            .find(|(content, _)| !content.trim().is_empty() && keyword(content).is_none_or(|(word, _)| word != "EOF"))
        {
            document.warnings.push(format!("line {line} and the rest come after EOF, and were ignored"));
        }
        Ok(document)
    }

    /// The first word of a value, in upper case, and its line.
    fn word(&self, key: &str) -> Option<(usize, String)> {
        let (line, value) = self.entries.get(key)?;
        Some((*line, value.split_whitespace().next()?.to_uppercase()))
    }

    fn section(&self, key: &str) -> Result<Option<Table>> {
        self.entries.get(key).map(|(line, data)| Table::parse(data, *line, self.decimal_comma)).transpose()
    }

    fn fault(&self, key: &str, cause: impl std::fmt::Display) -> Error {
        bad_input!("line {}: {cause}", self.entries.get(key).map_or(1, |entry| entry.0))
    }

    /// LKH's factor on the weights, which comes before their rounding.
    fn scale(&self) -> Result<f64> {
        let Some((line, word)) = self.word("SCALE") else { return Ok(1.0) };
        let scale = word.parse().ok().filter(|scale| (1e-9..1e15).contains(scale));
        scale.ok_or_else(|| bad_input!("line {line}: SCALE is {}, not a positive number", quoted(&word)))
    }

    fn dimension(&self) -> Result<Option<usize>> {
        let Some((line, word)) = self.word("DIMENSION") else { return Ok(None) };
        let cities = word.parse().ok().and_then(whole).filter(|&cities| cities > 0);
        let cities = cities
            .ok_or_else(|| bad_input!("line {line}: DIMENSION is {}, not a positive whole number", quoted(&word)))?;
        ensure!(
            cities <= MAX_CITIES,
            TooLarge,
            "line {line}: DIMENSION {word} is past the limit of {MAX_CITIES} cities; correct it, or split the instance"
        );
        Ok(Some(cities))
    }
}

pub(super) fn parse(text: &str, name: &str, options: &ReadOptions) -> Result<Input> {
    let mut document = Document::parse(text, options.decimal_comma)?;
    let kind = document.word("TYPE").map_or("TSP".to_owned(), |(_, kind)| kind);
    match kind.as_str() {
        "TSP" | "ATSP" | "STSP" | "HCP" => {}
        "TOUR" => return Err(document.fault("TYPE", "this is a tour, not an instance; give it with `read_tour`")),
        _ if kind.contains("VRP") => document.warnings.push(format!(
            "TYPE is {kind}: demands and depots are ignored, and the result is for one tour of the points"
        )),
        _ => return Err(document.fault("TYPE", format!("TYPE {} is not a travelling-salesman problem", quoted(&kind)))),
    }
    let weight_type = document.word("EDGE_WEIGHT_TYPE").map(|(_, word)| word);
    let has_edges_alone = document.entries.contains_key(EDGES)
        && (kind == "HCP" || [WEIGHTS, COORDINATES].iter().all(|&key| !document.entries.contains_key(key)));
    let (mut input, base) = match weight_type.as_deref() {
        Some(word)
            if !has_edges_alone && word != "EXPLICIT" && !WEIGHT_TYPES.contains(&word) && options.metric.is_none() =>
        {
            let known = WEIGHT_TYPES.join(", ");
            return Err(document.fault(
                "EDGE_WEIGHT_TYPE",
                format!(
                    "unknown EDGE_WEIGHT_TYPE {}; the known ones are EXPLICIT, {known}, and `metric` overrides it",
                    quoted(word)
                ),
            ));
        }
        _ if has_edges_alone => (unconnected(&document)?, 1),
        Some("EXPLICIT") => (explicit(&document, options)?, 1),
        None if document.entries.contains_key(WEIGHTS) => (explicit(&document, options)?, 1),
        _ => coordinates(&document, weight_type.as_deref(), options)?,
    };
    if let Some(table) = document.section(EDGES)? {
        let roads = listed_roads(&document, &table, &input.instance, base, has_edges_alone)
            .map_err(|error| document.fault(EDGES, error))?;
        let reversed: Vec<_> = roads.iter().filter(|_| kind != "ATSP").map(|&(u, v, weight)| (v, u, weight)).collect();
        input.instance = input.instance.restricted_to([roads, reversed].concat())?;
        input.reading += ", on the listed edges";
    }
    if input.instance.is_asymmetric() && kind != "ATSP" {
        input
            .warnings
            .push("the matrix is not symmetric although TYPE is not ATSP, and was read as it stands".to_owned());
    }
    if let Some(edges) = fixed_edges(&document, base)? {
        if kind == "ATSP" && !edges.is_empty() {
            input.instance = input.instance.with_direction();
        }
        input.instance =
            input.instance.with_fixed_edges(&edges).map_err(|error| document.fault("FIXED_EDGES_SECTION", error))?;
        input.reading += &format!(", fixed edges: {}", edges.len());
    }
    if document.scale()? != 1.0 {
        input.reading += &format!(", scaled by {}", document.scale()?);
    }
    let name =
        document.entries.get("NAME").map(|entry| entry.1.as_str()).filter(|name| !name.is_empty()).unwrap_or(name);
    Ok(Input { instance: input.instance.with_name(name), ..input }.warned(document.warnings))
}

fn all_numbers(table: &Table) -> Result<Vec<f64>> {
    table.rows().flat_map(Row::numbers).collect()
}

fn explicit(document: &Document, options: &ReadOptions) -> Result<Input> {
    ensure!(options.metric.is_none(), Input, "`metric` needs coordinates, and this file gives weights");
    let dimension = document.dimension()?;
    dimension.map_or(Ok(()), check_matrix_size).map_err(|error| error.at("DIMENSION"))?;
    let key = if document.entries.contains_key(WEIGHTS) { WEIGHTS } else { COORDINATES };
    let mut table =
        document.section(key)?.ok_or_else(|| document.fault("EDGE_WEIGHT_TYPE", format!("there is no {WEIGHTS}")))?;
    options.missing.iter().for_each(|marker| table.mark_missing(marker));
    let cells = table
        .rows()
        .flat_map(|row| (0..row.len()).filter(move |&at| !row.cell(at).is_empty()).map(move |at| row.weight(at)));
    let scale = document.scale()?;
    let scaled = |weight: f64| if scale == 1.0 { weight } else { (scale * weight).round() };
    let values = cells.map(|weight| weight.map(scaled)).collect::<Result<Vec<f64>>>()?;
    let format = document.word("EDGE_WEIGHT_FORMAT").map_or("FULL_MATRIX".to_owned(), |(_, word)| word);
    // The columns of one triangle are the rows of the other.
    let (shape, diagonal) = (format.replace("_DIAG", ""), format.contains("_DIAG_"));
    let shape = match shape.as_str() {
        "FULL_MATRIX" => Shape::Full,
        "UPPER_ROW" | "LOWER_COL" => Shape::Upper { diagonal },
        "LOWER_ROW" | "UPPER_COL" => Shape::Lower { diagonal },
        _ => {
            return Err(document.fault("EDGE_WEIGHT_FORMAT", format!("unknown EDGE_WEIGHT_FORMAT {}", quoted(&format))));
        }
    };
    let found = values.len();
    let n = dimension
        .or(shape.order(found))
        .ok_or_else(|| document.fault(key, format!("{found} weights are no {format} of any size")))?;
    check_matrix_size(n)?;
    if shape.count(n) != found {
        return Err(document.fault(
            key,
            format!("{format} with DIMENSION {n} needs {} weights, but {key} has {found}", shape.count(n)),
        ));
    }
    let misplaced =
        (key != WEIGHTS).then(|| format!("the weights stand under {COORDINATES}, and were read as {format}"));
    ensure!(
        misplaced.is_none() || (n > 3 && values[0] == 0.0),
        Input,
        "the weights are EXPLICIT, but there is no {WEIGHTS}"
    );
    let mut instance = Instance::from_matrix(n, shape.fill(n, values))?;
    if let Ok(Some(table)) = document.section("DISPLAY_DATA_SECTION") {
        let mut rows: Vec<Row> = table.rows().collect();
        rows.sort_by_key(|row| row.value(0).and_then(whole));
        instance = instance
            .with_drawing(rows.iter().filter_map(|row| Some([row.number(1).ok()?, row.number(2).ok()?])).collect());
    }
    Ok(Input::new(instance, format!("TSPLIB {format}, weights as given")).warned(misplaced))
}

/// The instance, and the number from which the file counts its cities.
fn coordinates(document: &Document, weight_type: Option<&str>, options: &ReadOptions) -> Result<(Input, usize)> {
    let dimension = document.dimension()?;
    let table = document.section(COORDINATES)?.ok_or_else(|| bad_input!("there is no {COORDINATES} or {WEIGHTS}"))?;
    let own_metric = weight_type.and_then(|word| word.parse::<Metric>().ok());
    let metric = options.metric.or(own_metric).ok_or_else(|| {
        bad_input!(
            "there is no EDGE_WEIGHT_TYPE; add `metric = euc` for TSPLIB's rounding, or `metric = euclidean` for none"
        )
    })?;
    let mut rows: Vec<Row> = table.rows().collect();
    rows.pop_if(|row| row.len() == 1 && matches!(row.cell(0), "-1" | "END"));
    let is_3d = weight_type.is_some_and(|word| word.ends_with("3D") || word.starts_with("XRAY"));
    let axes = if is_3d || (own_metric.is_none() && rows.first().is_some_and(|row| row.len() == 4)) { 3 } else { 2 };
    // A file whose rows all lack a coordinate must not pass for one without ids.
    let lacks_ids =
        rows.iter().all(|row| row.len() == axes) && counts_from(rows.iter().map(|row| row.value(0))).is_none();
    let first = usize::from(!lacks_ids);
    if let Some(row) = rows.iter().find(|row| row.len() != first + axes) {
        return Err(row.fault(format!(
            "expected a city's number and {axes} coordinates, but found {}",
            quoted(&row.cells().collect::<Vec<_>>().join(" "))
        )));
    }
    if rows.is_empty() || dimension.is_some_and(|n| n != rows.len()) {
        return Err(document.fault(
            COORDINATES,
            format!("DIMENSION says {} cities, but {} follow", dimension.unwrap_or(1), rows.len()),
        ));
    }

    let base = if lacks_ids { Some(1) } else { counts_from(rows.iter().map(|row| row.value(0))) };
    let mut names = None;
    if base.is_none() {
        let mut seen = HashMap::new();
        if let Some(row) = rows.iter().find(|row| seen.insert(row.cell(0), ()).is_some()) {
            return Err(row.fault(format!("city {} is listed a second time", quoted(row.cell(0)))));
        }
        ensure!(
            !document.entries.contains_key("FIXED_EDGES_SECTION"),
            Input,
            "fixed edges need cities that are numbered from 1 without gaps"
        );
        names = Some(rows.iter().map(|row| row.cell(0).to_owned()).collect());
    } else if !lacks_ids {
        rows.sort_by_cached_key(|row| row.value(0).and_then(whole));
    }

    let chosen = options.columns.iter().map(|name| {
        name.parse::<usize>().ok().filter(|number| (first + 1..=first + axes).contains(number)).map(|number| number - 1)
    });
    let chosen = chosen.collect::<Option<Vec<usize>>>().filter(|chosen| chosen.len() != 1);
    let chosen = chosen.ok_or_else(|| {
        bad_input!("`columns` takes the coordinates' columns, from {} to {}", first + 1, first + axes)
    })?;
    let columns = if chosen.is_empty() { (first..first + axes).collect() } else { chosen };
    let mut points: Vec<Vec<f64>> =
        rows.iter().map(|row| columns.iter().map(|&column| row.number(column)).collect()).collect::<Result<_>>()?;
    let order_is_settled = !options.columns.is_empty() || own_metric.is_some_and(Metric::is_geographic);
    let evidence = Evidence {
        asked: Some(metric),
        headed: None,
        order_is_settled,
        has_names: false,
        numbers: [first + 1, first + 2],
    };
    if plane_or_globe::decide(&points, &evidence)?.swap {
        points.iter_mut().for_each(|point| point.swap(0, 1));
    }

    let scale = document.scale()?;
    if scale != 1.0 && (metric.is_geographic() || matches!(metric, Metric::Xray1 | Metric::Xray2)) {
        return Err(document.fault("SCALE", "SCALE goes with the metrics of the plane and of space only"));
    }
    points.iter_mut().flatten().for_each(|coordinate| *coordinate *= scale);
    let instance = Instance::from_points(&points, metric)?;
    let instance = if let Some(names) = names { instance.with_city_names(names)? } else { instance };
    let stated = weight_type.filter(|_| options.metric.is_none()).unwrap_or("coordinates");
    let warning = plane_or_globe::rounding_warning(&instance);
    let renamed = base
        .is_none()
        .then(|| "the cities are not numbered from 1 without gaps, so their numbers serve as names".to_owned());
    let how = format!("TSPLIB {stated}, {}", plane_or_globe::describe(metric));
    Ok((Input::new(instance, how).warned(warning.into_iter().chain(renamed)), base.unwrap_or(1)))
}

/// The cities of a file that has nothing but a list of edges.
fn unconnected(document: &Document) -> Result<Input> {
    let cities = document.dimension()?.ok_or_else(|| document.fault(EDGES, "a list of edges needs a DIMENSION"))?;
    Ok(Input::new(Instance::from_roads(cities, [])?, "TSPLIB edge data, of weight 1 unless it gives one"))
}

/// The edges of an EDGE_LIST, which may give weights as LKH's does, or of an ADJ_LIST.
fn listed_roads(
    document: &Document,
    table: &Table,
    instance: &Instance,
    base: usize,
    is_unweighted: bool,
) -> Result<Vec<(usize, usize, f64)>> {
    let city = |number: f64| {
        let city = whole(number).and_then(|number| number.checked_sub(base)).filter(|&city| city < instance.cities());
        city.ok_or_else(|| bad_input!("there is no city {number}"))
    };
    let road = |from: f64, to: f64, weight: Option<f64>| {
        let (from, to) = (city(from)?, city(to)?);
        Ok((from, to, weight.unwrap_or_else(|| if is_unweighted { 1.0 } else { instance.weight(from, to) })))
    };
    let mut numbers = all_numbers(table)?;
    if document.word("EDGE_DATA_FORMAT").is_some_and(|(_, format)| format == "ADJ_LIST") {
        let lists = numbers.split(|&number| number == -1.0).filter_map(<[f64]>::split_first);
        return lists.flat_map(|(&from, others)| others.iter().map(move |&to| road(from, to, None))).collect();
    }
    let width = if table.rows().filter(|row| row.cell(0) != "-1").all(|row| row.len() == 3) { 3 } else { 2 };
    numbers.truncate(numbers.len() - usize::from(numbers.len() % width == 1 && numbers.last() == Some(&-1.0)));
    ensure!(numbers.len() % width == 0, Input, "expected pairs of cities, and then -1");
    numbers.chunks(width).map(|edge| road(edge[0], edge[1], edge.get(2).copied())).collect()
}

fn fixed_edges(document: &Document, base: usize) -> Result<Option<Vec<(usize, usize)>>> {
    const KEY: &str = "FIXED_EDGES_SECTION";
    let Some(table) = document.section(KEY)? else { return Ok(None) };
    let mut numbers = all_numbers(&table)?;
    numbers.pop_if(|last| *last == -1.0);
    let ends: Option<Vec<usize>> = numbers.into_iter().map(|number| whole(number)?.checked_sub(base)).collect();
    let ends = ends
        .filter(|ends| ends.len() % 2 == 0)
        .ok_or_else(|| document.fault(KEY, "expected pairs of cities, and then -1"))?;
    Ok(Some(ends.chunks(2).map(|pair| (pair[0], pair[1])).collect()))
}
