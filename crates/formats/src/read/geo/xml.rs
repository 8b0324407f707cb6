//! XML: the points of GPX and KML, and the graphs of TSPLIB's XML edition.

use quick_xml::events::{BytesStart, Event};
use tourbound_model::{Error, Instance, Result, bad_input, ensure};

use super::places::{Place, Places};
use crate::options::ReadOptions;
use crate::read::decode::number::{finite, weight, whole};
use crate::read::decode::text::quoted;
use crate::read::input::Input;
use crate::read::inventory::{Inventory, short, states_rule};

const MAX_DEPTH: usize = 128;
/// The elements that are read, or that hold those.
const READ_TAGS: &[&str] = &[
    "gpx",
    "wpt",
    "rte",
    "rtept",
    "trk",
    "trkseg",
    "trkpt",
    "name",
    "extensions",
    "kml",
    "Document",
    "Folder",
    "Placemark",
    "Point",
    "LineString",
    "MultiGeometry",
    "Polygon",
    "outerBoundaryIs",
    "LinearRing",
    "coordinates",
    "ExtendedData",
    "SchemaData",
    "travellingSalesmanProblemInstance",
    "graph",
    "vertex",
    "edge",
];
/// Those that only describe or draw, whatever they hold.
const HARMLESS_TAGS: &[&str] = &[
    "metadata",
    "desc",
    "cmt",
    "link",
    "sym",
    "ele",
    "description",
    "Snippet",
    "Style",
    "StyleMap",
    "styleUrl",
    "Schema",
    "LookAt",
    "Camera",
    "open",
    "visibility",
    "extrude",
    "tessellate",
    "altitudeMode",
    "innerBoundaryIs",
    "source",
    "doublePrecision",
    "ignoredDigits",
];

pub(crate) fn is_xml(text: &str) -> bool {
    let start = text.trim_start();
    start.starts_with("<?xml")
        || ["<gpx", "<kml", "<travellingSalesman", "<!--", "<!DOCTYPE", "<html"]
            .iter()
            .any(|tag| start.starts_with(tag))
}

/// An element that has ended.
#[derive(Default)]
struct Element {
    tag: String,
    attributes: Vec<(String, String)>,
    text: String,
    /// The text of its child `name`.
    name: String,
}

impl Element {
    fn new(start: &BytesStart) -> Self {
        let attributes = start
            .attributes()
            .flatten()
            .map(|pair| (pair.key.local_name().into_inner().to_owned(), pair.value.into_owned()));
        Self {
            tag: start.local_name().into_inner().to_owned(),
            attributes: attributes.collect(),
            ..Self::default()
        }
    }

    fn attribute(&self, key: &str) -> &str {
        self.attributes.iter().find(|pair| pair.0 == key).map_or("", |pair| pair.1.trim())
    }
}

/// Hands over each element as it ends, with those that it lies in. Returns the root.
fn walk(text: &str, mut visit: impl FnMut(&Element, &[Element]) -> Result<()>) -> Result<Element> {
    let mut reader = quick_xml::Reader::from_str(text);
    let mut open = Vec::<Element>::new();
    reader.config_mut().expand_empty_elements = true;
    loop {
        let line = |at: u64| {
            format!(
                "line {}",
                1 + text.bytes().take(at as usize).filter(|&byte| byte == b'\n').count()
            )
        };
        let event = reader.read_event().map_err(|cause| {
            bad_input!("{}: this is not valid XML: {cause}", line(reader.error_position()))
        })?;
        let content = match event {
            Event::Start(start) => {
                ensure!(
                    open.len() < MAX_DEPTH,
                    Input,
                    "the XML is nested deeper than {MAX_DEPTH} levels"
                );
                open.push(Element::new(&start));
                continue;
            }
            Event::End(_) => {
                let element =
                    open.pop().ok_or_else(|| bad_input!("an XML element ends that never began"))?;
                visit(&element, &open).map_err(|error| error.at(line(reader.buffer_position())))?;
                match open.last_mut() {
                    Some(parent) if element.tag == "name" => {
                        parent.name = element.text.trim().to_owned()
                    }
                    Some(_) => {}
                    None => return Ok(element),
                }
                continue;
            }
            Event::Text(content) => content.to_string(),
            Event::CData(content) => content.to_string(),
            Event::GeneralRef(name) => quick_xml::escape::unescape(&format!("&{};", &*name))
                .unwrap_or_default()
                .into_owned(),
            Event::Eof => return Err(bad_input!("the XML is cut off")),
            _ => continue,
        };
        if let Some(element) = open.last_mut() {
            element.text += &content;
        }
    }
}

pub(crate) fn parse(text: &str, name: &str, options: &ReadOptions) -> Result<Input> {
    let mut unused = Inventory::nothing_unused();
    let account = |element: &Element, around: &[Element]| {
        let is_read = |element: &Element| READ_TAGS.contains(&element.tag.as_str());
        if !is_read(element)
            && !HARMLESS_TAGS.contains(&element.tag.as_str())
            && around.iter().all(is_read)
        {
            // KML's own data has its heading as an attribute.
            let heading = Some(element.attribute("name"))
                .filter(|name| !name.is_empty())
                .unwrap_or(&element.tag);
            unused.add(format!("element {}", short(heading)), states_rule(heading));
        }
        Ok(())
    };
    let (input, name) = match walk(text, account)? {
        root if root.tag == "travellingSalesmanProblemInstance" => {
            (graph(text, unused)?, if root.name.is_empty() { name.to_owned() } else { root.name })
        }
        root => (
            places(text)?.into_input(
                &format!("a {} file", root.tag.to_uppercase()),
                unused,
                options,
            )?,
            name.to_owned(),
        ),
    };
    Ok(Input { instance: input.instance.with_name(name), ..input })
}

/// The geometries of a KML placemark.
#[derive(Default)]
struct Placemark {
    points: Vec<Place>,
    lines: Vec<Vec<Place>>,
    outline: Vec<Place>,
}

pub(crate) fn places(text: &str) -> Result<Places> {
    let mut places = Places::default();
    let mut routes = Vec::new();
    let mut line = Vec::new();
    let mut mark = Placemark::default();
    let mut marks = 0;
    let mut unplaced = 0;
    let place = |name: &str, latitude: &str, longitude: &str| -> Result<Place> {
        Ok(Place {
            name: name.to_owned(),
            degrees: [finite(latitude, false)?, finite(longitude, false)?],
        })
    };
    let root = walk(text, |element, around| {
        let on_attributes =
            || place(&element.name, element.attribute("lat"), element.attribute("lon"));
        match (element.tag.as_str(), around.last().map_or("", |parent| &parent.tag)) {
            ("wpt", _) => places.points.push(on_attributes()?),
            ("rtept", "rte") | ("trkpt", _) => line.push(on_attributes()?),
            ("rte", _) => routes.push(std::mem::take(&mut line)),
            ("trk", _) => places.lines.push(std::mem::take(&mut line)),
            ("coordinates", kind) if around.iter().any(|outer| outer.tag == "Placemark") => {
                let tuples = element.text.replace(", ", ",");
                let on_tuple = |tuple: &str| {
                    place(
                        "",
                        tuple.split(',').nth(1).unwrap_or(""),
                        tuple.split(',').next().unwrap_or(""),
                    )
                };
                let all =
                    tuples.split_whitespace().map(on_tuple).collect::<Result<Vec<Place>>>()?;
                match kind {
                    "Point" => mark.points.extend(all),
                    "LineString" => mark.lines.push(all),
                    "LinearRing" => mark.outline.extend(all),
                    _ => {}
                }
            }
            ("Placemark", _) => {
                let Placemark { points, lines, outline } = std::mem::take(&mut mark);
                marks += 1;
                if points.is_empty() && !outline.is_empty() {
                    places.add_outline(outline, &element.name);
                } else if points.is_empty() && lines.is_empty() {
                    places.leave_out("placemark", &element.name);
                    unplaced += 1;
                }
                places.points.extend(
                    points.into_iter().map(|place| Place { name: element.name.clone(), ..place }),
                );
                places.lines.extend(lines);
            }
            _ => {}
        }
        Ok(())
    })?;
    ensure!(
        ["gpx", "kml"].contains(&root.tag.as_str()),
        Input,
        "this XML is {}; GPX, KML and TSPLIB's XML are read",
        quoted(&root.tag)
    );
    if unplaced > 0 {
        places
            .warnings
            .push(format!("{unplaced} of the {marks} placemarks had no point, and were left out"));
    }
    // A route lists stops, and a track merely where somebody went.
    if !routes.is_empty() {
        if !places.lines.is_empty() {
            places.warnings.push("the file's tracks were left out".to_owned());
            places.left_out.push("the tracks".to_owned());
        }
        places.lines = routes;
    }
    Ok(places)
}

fn graph(text: &str, unused: Inventory) -> Result<Input> {
    let mut cities = 0;
    let mut roads = Vec::new();
    walk(text, |element, _| {
        if element.tag == "edge" {
            let to = whole(finite(element.text.trim(), false)?)
                .ok_or_else(|| Error::Input("an edge leads to no vertex".to_owned()))?;
            roads.push((
                cities,
                to,
                weight(
                    Some(element.attribute("cost"))
                        .filter(|cost| !cost.is_empty())
                        .unwrap_or("no cost"),
                    false,
                )?,
            ));
        }
        cities += usize::from(element.tag == "vertex");
        Ok(())
    })?;
    Ok(Input::new(Instance::from_roads(cities, roads)?, "TSPLIB's XML, weights as given", unused))
}
