//! TSPLIB files, as the TSPLIB95 document has them and as people write them.

pub(crate) mod document;
pub(crate) mod lkh;
pub(crate) mod rules;

use std::collections::HashMap;

use tourbound_model::{Instance, Metric, Result, Weights, bad_input, check_matrix_size, ensure};

use super::decode::number::whole;
use super::decode::text::quoted;
use super::geo::places::told_apart;
use super::geo::plane_or_globe;
use super::geo::plane_or_globe::Evidence;
use super::input::Input;
use super::inventory::Inventory;
use super::layouts::matrix::Shape;
use super::table::layout::counts_from;
use super::table::{Row, Table};
use document::Document;

use crate::options::ReadOptions;

const COORDINATES: &str = "NODE_COORD_SECTION";
const WEIGHTS: &str = "EDGE_WEIGHT_SECTION";
const EDGES: &str = "EDGE_DATA_SECTION";
/// So many pairs are compared before scaled coordinates are taken to need mending.
const MOST_COMPARED_PAIRS: usize = 20_000_000;
const WEIGHT_TYPES: [&str; 13] = [
    "EUC_2D", "EUC_3D", "MAX_2D", "MAX_3D", "MAN_2D", "MAN_3D", "CEIL_2D", "CEIL_3D", "GEO",
    "GEOM", "ATT", "XRAY1", "XRAY2",
];

pub(super) fn parse(text: &str, name: &str, options: &ReadOptions) -> Result<Input> {
    let mut document = Document::parse(text, options.decimal_comma)?;
    let kind = document.word("TYPE").map_or("TSP".to_owned(), |(_, kind)| kind);
    match kind.as_str() {
        "TSP" | "ATSP" | "STSP" | "HCP" | "SOP" | "TSPTW" | "ATSPTW" | "PDTSP" | "TSPPD"
        | "PDPTW" => {}
        "TOUR" => {
            return Err(
                document.fault("TYPE", "this is a tour, not an instance; give it with `read_tour`")
            );
        }
        _ if kind.contains("VRP") => document.warnings.push(format!(
            "TYPE is {kind}: demands and depots are ignored, and the result is for one tour \
             of the points"
        )),
        _ => {
            return Err(document.fault(
                "TYPE",
                format!("TYPE {} is not a travelling-salesman problem", quoted(&kind)),
            ));
        }
    }
    let weight_type = document.word("EDGE_WEIGHT_TYPE").map(|(_, word)| word);
    let has_edges_alone = document.has(EDGES)
        && (kind == "HCP" || [WEIGHTS, COORDINATES].iter().all(|&key| !document.has(key)));
    let (mut input, base) = match weight_type.as_deref() {
        Some(word)
            if !has_edges_alone
                && word != "EXPLICIT"
                && !WEIGHT_TYPES.contains(&word)
                && options.metric.is_none() =>
        {
            let known = WEIGHT_TYPES.join(", ");
            return Err(document.fault(
                "EDGE_WEIGHT_TYPE",
                format!(
                    "unknown EDGE_WEIGHT_TYPE {}; the known ones are EXPLICIT, {known}, and \
                     `metric` overrides it",
                    quoted(word)
                ),
            ));
        }
        _ if has_edges_alone => (unconnected(&document)?, 1),
        Some("EXPLICIT") => (explicit(&document, options)?, 1),
        None if document.has(WEIGHTS) => (explicit(&document, options)?, 1),
        _ => coordinates(&document, weight_type.as_deref(), options)?,
    };
    if let Some(table) = document.section(EDGES)? {
        let mut roads = listed_roads(&document, &table, &input.instance, base, has_edges_alone)
            .map_err(|error| document.fault(EDGES, error))?;
        if kind != "ATSP" {
            let reversed: Vec<_> = roads.iter().map(|&(u, v, weight)| (v, u, weight)).collect();
            roads.extend(reversed);
        }
        let weights = Weights::from_roads(input.instance.cities(), roads)?;
        input.instance = input.instance.with_weights(weights)?;
        input.reading += ", on the listed edges";
    }
    if input.instance.is_asymmetric()
        && !matches!(kind.as_str(), "ATSP" | "SOP" | "TSPTW" | "ATSPTW")
    {
        input.warnings.push(
            "the matrix is not symmetric although TYPE is not ATSP, and was read as it stands"
                .to_owned(),
        );
    }
    if let Some(edges) = fixed_edges(&document, base)? {
        if kind == "ATSP" && !edges.is_empty() {
            // Only a matrix can have a direction.
            if input.instance.points().is_some() {
                let points = &input.instance;
                let matrix =
                    Weights::tabulated(points.cities(), |from, to| points.weight(from, to))?;
                input.instance = points.with_weights(matrix)?;
            }
            input.instance = input.instance.with_direction();
        }
        input.instance = input
            .instance
            .with_fixed_edges(&edges)
            .map_err(|error| document.fault("FIXED_EDGES_SECTION", error))?;
        input.reading += &format!(", fixed edges: {}", edges.len());
    }
    if document.scale()? != 1.0 {
        input.reading += &format!(", scaled by {}", document.scale()?);
    }
    if let Some((_, unit)) = document.word("EDGE_WEIGHT_UNIT_OF_MEASUREMENT") {
        let unit = match unit.as_str() {
            "SEC" | "S" => "seconds".to_owned(),
            "MIN" => "minutes".to_owned(),
            "M" => "metres".to_owned(),
            _ => unit.to_lowercase(),
        };
        input.reading += &format!(", in {unit}");
        input.instance = input.instance.with_unit(unit);
    }
    for key in [COORDINATES, "DISPLAY_DATA_SECTION"] {
        if input.instance.points().is_none()
            && !document.is_used(key)
            && let Some(placed) = with_places(&document, key, &input.instance)
        {
            document.mark_used(key);
            input.instance = placed;
        }
    }
    ensure!(
        kind != "SOP" || input.instance.path().is_some(),
        Input,
        "TYPE is SOP, but there is no {WEIGHTS}"
    );
    input = rules::attach(input, &document, base, options)?;
    input.instance = input.instance.with_name(document.name().unwrap_or(name));
    Ok(input.ignoring(document.inventory()).warned(document.warnings))
}

/// Beside weights, a section may give each city's id, its place and its name.
/// `None` if it does not.
fn with_places(document: &Document, key: &str, instance: &Instance) -> Option<Instance> {
    let table = document.peek(key).ok()??;
    let mut rows: Vec<Row> = table.rows().collect();
    if counts_from(rows.iter().map(|row| row.value(0))).is_some() {
        rows.sort_by_key(|row| row.value(0).and_then(whole));
    }
    let places: Vec<[f64; 2]> = rows
        .iter()
        .map(|row| Some([row.number(1).ok()?, row.number(2).ok()?]))
        .collect::<Option<_>>()?;
    let mut instance = instance
        .clone()
        .with_city_ids(rows.iter().map(|row| row.cell(0).to_owned()).collect())
        .ok()?;
    if rows.iter().any(|row| row.is_text(3)) {
        let names = rows.iter().map(|row| row.skip(3).cells().collect::<Vec<_>>().join(" "));
        instance = instance.with_city_names(told_apart(names.collect())).ok()?;
    }
    // Weights that have a unit come from real roads, whose places are in degrees.
    let are_degrees = instance.unit().is_some()
        && places
            .iter()
            .all(|[latitude, longitude]| latitude.abs() <= 90.0 && longitude.abs() <= 180.0)
        && places.as_flattened().iter().any(|angle| angle.fract() != 0.0);
    Some(if are_degrees { instance.with_degrees(places) } else { instance.with_drawing(places) })
}

/// LKH rounds a weight that it scales.
fn scaled(weight: f64, scale: f64) -> f64 {
    if scale == 1.0 { weight } else { (scale * weight).round() }
}

fn all_numbers(table: &Table) -> Result<Vec<f64>> {
    table.rows().flat_map(Row::numbers).collect()
}

fn explicit(document: &Document, options: &ReadOptions) -> Result<Input> {
    ensure!(
        options.metric.is_none(),
        Input,
        "`metric` needs coordinates, and this file gives weights"
    );
    let dimension = document.dimension()?;
    dimension.map_or(Ok(()), check_matrix_size).map_err(|error| error.at("DIMENSION"))?;
    let key = if document.has(WEIGHTS) { WEIGHTS } else { COORDINATES };
    let mut table = document
        .section(key)?
        .ok_or_else(|| document.fault("EDGE_WEIGHT_TYPE", format!("there is no {WEIGHTS}")))?;
    for marker in options.missing.iter() {
        table.mark_missing(marker);
    }
    let cells = table.rows().flat_map(|row| {
        (0..row.len()).filter(move |&at| !row.cell(at).is_empty()).map(move |at| row.weight(at))
    });
    let scale = document.scale()?;

    let is_ordering = document.word("TYPE").is_some_and(|(_, kind)| kind == "SOP");
    let scaled =
        |weight: f64| if is_ordering && weight == -1.0 { weight } else { scaled(weight, scale) };
    let mut values = cells.map(|weight| weight.map(scaled)).collect::<Result<Vec<f64>>>()?;
    // An SOP states its size once more.
    if is_ordering && values.first().is_some_and(|&size| size * size + 1.0 == values.len() as f64) {
        values.remove(0);
    }
    let format =
        document.word("EDGE_WEIGHT_FORMAT").map_or("FULL_MATRIX".to_owned(), |(_, word)| word);
    // The columns of one triangle are the rows of the other.
    let shape = format.replace("_DIAG", "");
    let diagonal = format.contains("_DIAG_");
    let shape = match shape.as_str() {
        "FULL_MATRIX" => Shape::Full,
        "UPPER_ROW" | "LOWER_COL" => Shape::Upper { diagonal },
        "LOWER_ROW" | "UPPER_COL" => Shape::Lower { diagonal },
        _ => {
            return Err(document.fault(
                "EDGE_WEIGHT_FORMAT",
                format!("unknown EDGE_WEIGHT_FORMAT {}", quoted(&format)),
            ));
        }
    };
    let found = values.len();
    let n = dimension.or(shape.order(found)).ok_or_else(|| {
        document.fault(key, format!("{found} weights are no {format} of any size"))
    })?;
    check_matrix_size(n)?;
    if shape.count(n) != found {
        return Err(document.fault(
            key,
            format!(
                "{format} with DIMENSION {n} needs {} weights, but {key} has {found}",
                shape.count(n)
            ),
        ));
    }
    let misplaced = (key != WEIGHTS)
        .then(|| format!("the weights stand under {COORDINATES}, and were read as {format}"));
    ensure!(
        misplaced.is_none() || (n > 3 && values[0] == 0.0),
        Input,
        "the weights are EXPLICIT, but there is no {WEIGHTS}"
    );
    let weights = shape.fill(n, values);
    let mut how = format!("TSPLIB {format}, weights as given");
    let mut unused = Inventory::nothing_unused();
    if is_ordering {
        how += ", paths from the first city to the last";
        if options.ignore_rules {
            unused.add("precedences".to_owned(), true);
        }
    }
    let instance = if is_ordering {
        rules::sequential_ordering(n, weights, options)?
    } else {
        Instance::from_matrix(n, weights)?
    };
    Ok(Input::new(instance, how, unused).warned(misplaced))
}

/// The instance, and the number from which the file counts its cities.
fn coordinates(
    document: &Document,
    weight_type: Option<&str>,
    options: &ReadOptions,
) -> Result<(Input, usize)> {
    let dimension = document.dimension()?;
    let table = document
        .section(COORDINATES)?
        .ok_or_else(|| bad_input!("there is no {COORDINATES} or {WEIGHTS}"))?;
    let own_metric = weight_type.and_then(|word| word.parse::<Metric>().ok());
    let metric = options.metric.or(own_metric).ok_or_else(|| {
        bad_input!(
            "there is no EDGE_WEIGHT_TYPE; add `metric = euc` for TSPLIB's rounding, or \
             `metric = euclidean` for none"
        )
    })?;
    let mut rows: Vec<Row> = table.rows().collect();
    rows.pop_if(|row| row.len() == 1 && matches!(row.cell(0), "-1" | "END"));
    let is_3d = weight_type.is_some_and(|word| word.ends_with("3D") || word.starts_with("XRAY"));
    let axes = if is_3d || (own_metric.is_none() && rows.first().is_some_and(|row| row.len() == 4))
    {
        3
    } else {
        2
    };
    // A file whose rows all lack a coordinate must not pass for one without ids.
    let lacks_ids = rows.iter().all(|row| row.len() == axes)
        && counts_from(rows.iter().map(|row| row.value(0))).is_none();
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
            !document.has("FIXED_EDGES_SECTION"),
            Input,
            "fixed edges need cities that are numbered from 1 without gaps"
        );
        names = Some(rows.iter().map(|row| row.cell(0).to_owned()).collect());
    } else if !lacks_ids {
        rows.sort_by_cached_key(|row| row.value(0).and_then(whole));
    }

    let chosen = options.columns.iter().map(|name| {
        name.parse::<usize>()
            .ok()
            .filter(|number| (first + 1..=first + axes).contains(number))
            .map(|number| number - 1)
    });
    let chosen = chosen.collect::<Option<Vec<usize>>>().filter(|chosen| chosen.len() != 1);
    let chosen = chosen.ok_or_else(|| {
        bad_input!(
            "`columns` takes the coordinates' columns, from {} to {}",
            first + 1,
            first + axes
        )
    })?;
    let columns = if chosen.is_empty() { (first..first + axes).collect() } else { chosen };
    let mut points: Vec<Vec<f64>> = rows
        .iter()
        .map(|row| columns.iter().map(|&column| row.number(column)).collect())
        .collect::<Result<_>>()?;
    let order_is_settled =
        !options.columns.is_empty() || own_metric.is_some_and(Metric::is_geographic);
    let evidence = Evidence {
        asked: Some(metric),
        headed: None,
        order_is_settled,
        has_names: false,
        numbers: [first + 1, first + 2],
    };
    if plane_or_globe::decide(&points, &evidence)?.swap {
        for point in points.iter_mut() {
            point.swap(0, 1);
        }
    }

    let scale = document.scale()?;
    if scale != 1.0 && (metric.is_geographic() || matches!(metric, Metric::Xray1 | Metric::Xray2)) {
        return Err(
            document.fault("SCALE", "SCALE goes with the metrics of the plane and of space only")
        );
    }
    let mut instance = scaled_points(points, scale, metric)?;
    if let Some(names) = names {
        instance = instance.with_city_names(names)?;
    }
    if !lacks_ids && base != Some(1) {
        instance =
            instance.with_city_ids(rows.iter().map(|row| row.cell(0).to_owned()).collect())?;
    }
    let stated = match weight_type {
        Some(word) if options.metric.is_none() => word,
        _ => "coordinates",
    };
    let warning = plane_or_globe::rounding_warning(&instance);
    let renamed = base.is_none().then(|| {
        "the cities are not numbered from 1 without gaps, so their numbers serve as names"
            .to_owned()
    });
    let how = format!("TSPLIB {stated}, {}", plane_or_globe::describe(metric));
    Ok((
        Input::new(instance, how, Inventory::nothing_unused())
            .warned(warning.into_iter().chain(renamed)),
        base.unwrap_or(1),
    ))
}

/// 4.77 times 100 is not 477 in doubles, and rounding a distance can show that. So the products are
/// rounded to 15 digits, unless that changes no weight: it would still change the hash that
/// certificates have.
fn scaled_points(mut points: Vec<Vec<f64>>, scale: f64, metric: Metric) -> Result<Instance> {
    for coordinate in points.iter_mut().flatten() {
        *coordinate *= scale;
    }
    let plain = Instance::from_points(&points, metric)?;
    if scale == 1.0 || !metric.is_rounded() {
        return Ok(plain);
    }
    for coordinate in points.iter_mut().flatten() {
        *coordinate = format!("{coordinate:.14e}").parse().unwrap_or(*coordinate);
    }
    let mended = Instance::from_points(&points, metric)?;
    let n = points.len();
    let is_same = n * n / 2 <= MOST_COMPARED_PAIRS
        && (0..n).all(|u| (0..u).all(|v| plain.weight(u, v) == mended.weight(u, v)));
    Ok(if is_same { plain } else { mended })
}

/// The cities of a file that has nothing but a list of edges.
fn unconnected(document: &Document) -> Result<Input> {
    let cities = document
        .dimension()?
        .ok_or_else(|| document.fault(EDGES, "a list of edges needs a DIMENSION"))?;
    Ok(Input::new(
        Instance::from_roads(cities, [])?,
        "TSPLIB edge data, of weight 1 unless it gives one",
        Inventory::nothing_unused(),
    ))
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
        let city = whole(number)
            .and_then(|number| number.checked_sub(base))
            .filter(|&city| city < instance.cities());
        city.ok_or_else(|| bad_input!("there is no city {number}"))
    };
    let road = |from: f64, to: f64, weight: Option<f64>| {
        let from = city(from)?;
        let to = city(to)?;
        Ok((
            from,
            to,
            weight.unwrap_or_else(|| if is_unweighted { 1.0 } else { instance.weight(from, to) }),
        ))
    };
    let mut numbers = all_numbers(table)?;
    if document.word("EDGE_DATA_FORMAT").is_some_and(|(_, format)| format == "ADJ_LIST") {
        let lists = numbers.split(|&number| number == -1.0).filter_map(<[f64]>::split_first);
        return lists
            .flat_map(|(&from, others)| others.iter().map(move |&to| road(from, to, None)))
            .collect();
    }
    let width = if table.rows().filter(|row| row.cell(0) != "-1").all(|row| row.len() == 3) {
        3
    } else {
        2
    };
    numbers.truncate(
        numbers.len() - usize::from(numbers.len() % width == 1 && numbers.last() == Some(&-1.0)),
    );
    ensure!(numbers.len() % width == 0, Input, "expected pairs of cities, and then -1");
    let scale = document.scale()?;
    numbers
        .chunks(width)
        .map(|edge| road(edge[0], edge[1], edge.get(2).map(|&weight| scaled(weight, scale))))
        .collect()
}

fn fixed_edges(document: &Document, base: usize) -> Result<Option<Vec<(usize, usize)>>> {
    const KEY: &str = "FIXED_EDGES_SECTION";
    let Some(table) = document.section(KEY)? else { return Ok(None) };
    let mut numbers = all_numbers(&table)?;
    numbers.pop_if(|last| *last == -1.0);
    let ends: Option<Vec<usize>> =
        numbers.into_iter().map(|number| whole(number)?.checked_sub(base)).collect();
    let ends = ends
        .filter(|ends| ends.len() % 2 == 0)
        .ok_or_else(|| document.fault(KEY, "expected pairs of cities, and then -1"))?;
    Ok(Some(ends.chunks(2).map(|pair| (pair[0], pair[1])).collect()))
}
