//! A picture of a route, with its stops numbered.

use std::collections::HashSet;
use std::fmt::Write;

use tourbound_control::Status;
use tourbound_formats::write::text::escape;
use tourbound_model::Instance;
use tourbound_solver::Outcome;

use super::badges::Badges;
use super::labels::Labels;
use super::positions::{flattened, positions};

const WIDTH: f64 = 720.0;
const MAX_HEIGHT: f64 = 560.0;
const MARGIN: f64 = 40.0;
/// Up to so many stops have names. Past so many, only some have numbers.
const MAX_NAMES: usize = 25;
const MAX_NUMBERS: usize = 80;
const SPARSE_NUMBERS: usize = 25;
const MAX_ARROWS: usize = 40;
const MAX_DOTS: usize = 2000;

/// The fractional solution shows why a gap remains. Without a gap it would only repeat the tour.
pub fn open_edges(outcome: &Outcome) -> &[(usize, usize, f64)] {
    if matches!(outcome.status, Status::Optimal | Status::Infeasible) {
        &[]
    } else {
        &outcome.edges
    }
}

/// The legs of a route as it is driven.
fn legs(instance: &Instance, tour: &[usize]) -> impl Iterator<Item = [usize; 2]> {
    let count = tour.len().saturating_sub(usize::from(instance.path().is_some()));
    (0..count).map(|at| [tour[at], tour[(at + 1) % tour.len()]])
}

/// The same, with the lower end first unless the direction matters.
fn edges(instance: &Instance, tour: &[usize]) -> impl Iterator<Item = [usize; 2]> {
    let has_direction = instance.problem().has_direction();
    legs(instance, tour)
        .map(move |[from, to]| if has_direction || from < to { [from, to] } else { [to, from] })
}

/// The legs of `own` that `best` does not have.
pub fn other_legs(instance: &Instance, own: &[usize], best: &[usize]) -> Vec<[usize; 2]> {
    let shared: HashSet<[usize; 2]> = edges(instance, best).collect();
    edges(instance, own).filter(|leg| !shared.contains(leg)).collect()
}

/// What is drawn besides the cities and the route.
#[derive(Default)]
pub struct Overlay<'a> {
    /// Two cities, and a value from 0 to 1.
    pub edges: &'a [(usize, usize, f64)],
    /// Legs to be dashed.
    pub others: &'a [[usize; 2]],
    /// The latitudes and longitudes that the route follows.
    pub streets: &'a [[f64; 2]],
    /// Cities that are at fault.
    pub marked: &'a [usize],
}

/// The picture as an SVG element.
pub fn map_svg(instance: &Instance, tour: &[usize], overlay: &Overlay) -> String {
    let Overlay { edges, others, streets, marked } = *overlay;
    let map = Map::new(instance, streets);
    let Map { height, stroke, .. } = map;
    let mut svg = format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" class="map" viewBox="0 0 {WIDTH} {height:.0}" width="{WIDTH}" role="img" aria-label="The tour" stroke-linecap="round" stroke-linejoin="round" font-size="12" font-family="sans-serif">"#
    );
    svg += &map.fractional_edges(edges);
    svg += &map.route(tour);
    svg += &map.arrows(tour);
    if !others.is_empty() {
        let lines = map.lines(others.iter().copied());
        let _ = write!(
            svg,
            r##"<path d="{lines}" stroke="#d1345b" stroke-width="{stroke:.1}" stroke-dasharray="5 5"/>"##
        );
    }
    svg += &map.dots();
    svg += &map.numbers_and_names(tour, others, marked);
    svg + "</svg>"
}

struct Map<'a> {
    instance: &'a Instance,
    /// Of each city, in the picture.
    places: Vec<[f64; 2]>,
    streets: Vec<[f64; 2]>,
    height: f64,
    /// The width of the route's line.
    stroke: f64,
}

impl<'a> Map<'a> {
    fn new(instance: &'a Instance, streets: &[[f64; 2]]) -> Self {
        let positions = positions(instance);
        let streets = instance.degrees().map_or(Vec::new(), |cities| flattened(streets, &cities));
        let extent = |axis: usize| {
            let along = || positions.iter().chain(&streets).map(|position| position[axis]);
            (along().fold(f64::MAX, f64::min), along().fold(f64::MIN, f64::max))
        };
        let (left, right) = extent(0);
        let (bottom, top) = extent(1);
        let widest = (WIDTH - 2.0 * MARGIN) / (right - left);
        let scale = widest.min((MAX_HEIGHT - 2.0 * MARGIN) / (top - bottom)).min(1e300);
        let place = |&[x, y]: &[f64; 2]| {
            [WIDTH / 2.0 + (x - left.midpoint(right)) * scale, MARGIN + (top - y) * scale]
        };
        Self {
            instance,
            places: positions.iter().map(place).collect(),
            streets: streets.iter().map(place).collect(),
            height: (top - bottom) * scale + 2.0 * MARGIN,
            stroke: (18.0 / (instance.cities() as f64).sqrt()).clamp(0.3, 2.2),
        }
    }

    fn at(&self, city: usize) -> String {
        point(self.places[city])
    }

    fn lines(&self, legs: impl Iterator<Item = [usize; 2]>) -> String {
        legs.map(|[from, to]| format!("M{}L{}", self.at(from), self.at(to))).collect()
    }

    /// One path for each tenth of a value, the paler the less.
    fn fractional_edges(&self, edges: &[(usize, usize, f64)]) -> String {
        let mut svg = String::new();
        for tenths in (1..=10).map(f64::from) {
            let shade = edges.iter().filter(|edge| (edge.2 * 10.0).round().min(10.0) == tenths);
            let lines = self.lines(shade.map(|&(u, v, _)| [u, v]));
            if !lines.is_empty() {
                let width = 3.5 * self.stroke;
                let opacity = 0.07 * tenths;
                let _ = write!(
                    svg,
                    r##"<path d="{lines}" stroke="#f0a04b" stroke-width="{width:.1}" opacity="{opacity:.2}"/>"##
                );
            }
        }
        svg
    }

    fn route(&self, tour: &[usize]) -> String {
        if tour.is_empty() {
            return String::new();
        }
        let mut corners: Vec<String> = match &self.streets[..] {
            [] => tour.iter().map(|&city| self.at(city)).collect(),
            streets => streets.iter().copied().map(point).collect(),
        };
        corners.dedup();
        let close = if self.instance.path().is_some() { "" } else { "Z" };
        format!(
            r##"<path d="M{}{close}" fill="none" stroke="#2668c5" stroke-width="{:.1}"/>"##,
            corners.join("L"),
            self.stroke
        )
    }

    /// The straight pieces of the route's line.
    fn segments(&self, tour: &[usize]) -> Vec<[[f64; 2]; 2]> {
        if self.streets.is_empty() {
            return legs(self.instance, tour)
                .map(|leg| leg.map(|city| self.places[city]))
                .collect();
        }
        self.streets.windows(2).map(|ends| [ends[0], ends[1]]).collect()
    }

    /// An arrowhead on some of the legs that have room for one. Strokes are drawn in ink.
    fn arrows(&self, tour: &[usize]) -> String {
        let size = 3.0 + 1.5 * self.stroke;
        let roomy: Vec<[[f64; 2]; 2]> =
            self.segments(tour).into_iter().filter(|&[a, b]| distance(a, b) > 3.0 * size).collect();
        let spaced = roomy.iter().step_by(roomy.len().div_ceil(MAX_ARROWS).max(1));
        let heads: String = spaced.map(|&[a, b]| arrowhead(a, b, size)).collect();
        let mut inked = String::new();
        if self.instance.has_strokes() {
            inked = self.lines(legs(self.instance, tour).step_by(2));
        }
        format!(
            r##"<path d="{inked}" stroke="currentColor" stroke-width="{:.1}"/><path d="{heads}" fill="#2668c5"/>"##,
            1.5 * self.stroke
        )
    }

    fn dots(&self) -> String {
        let mut svg = String::new();
        if self.places.len() > MAX_DOTS {
            return svg;
        }
        let radius = 1.5 * self.stroke;
        for (city, &[x, y]) in self.places.iter().enumerate() {
            let title = escape(&self.instance.labels().label(city));
            let _ = write!(
                svg,
                r#"<circle cx="{x:.1}" cy="{y:.1}" r="{radius:.1}" fill="currentColor"><title>{title}</title></circle>"#
            );
        }
        svg
    }

    /// A number that had to step aside has a line to its stop.
    fn numbers_and_names(&self, tour: &[usize], others: &[[usize; 2]], marked: &[usize]) -> String {
        let is_roomy = self.places.len() <= MAX_NAMES;
        let radius = match tour.len() {
            _ if self.places.len() <= MAX_NAMES / 2 => 18.0,
            ..=MAX_NUMBERS => 13.0,
            _ => 16.0,
        };
        let mut badges = Badges::new(radius, [WIDTH, self.height]);
        let mut centres = self.places.clone();
        let mut lines = String::new();
        let mut discs = String::new();
        for (city, text, colour) in self.numbers(tour, marked) {
            let Some([x, y]) = badges.place(self.places[city]) else { continue };
            centres[city] = [x, y];
            lines += &format!("M{}L{}", self.at(city), point([x, y]));
            let size = (1.15 * radius).min(3.0 * radius / text.len() as f64);
            let _ = write!(
                discs,
                r##"<g class="badge" transform="translate({x:.1} {y:.1})"><ellipse rx="{radius}" ry="{radius}" fill="{colour}" stroke="#fff"/><text y="{:.1}" style="font-size:{size:.0}px" text-anchor="middle" fill="#fff">{text}</text></g>"##,
                0.35 * size
            );
        }
        let mut svg =
            format!(r#"<path d="{lines}" stroke="currentColor" stroke-width="0.8"/>{discs}"#);
        if is_roomy && (tour.is_empty() || self.instance.labels().has_words()) {
            let dashed = others.iter().map(|leg| leg.map(|city| self.places[city]));
            let drawn = self.segments(tour).into_iter().chain(dashed);
            let mut names = Labels::new(WIDTH, self.height, drawn);
            for &centre in &badges.centres {
                names.avoid(centre, radius);
            }
            for (city, &centre) in centres.iter().enumerate() {
                let name: String = self.instance.labels().caption(city).chars().take(24).collect();
                svg += &names.beside(centre, &name);
            }
        }
        svg
    }

    /// The cities that get a disc, each with its text and its colour.
    fn numbers(&self, tour: &[usize], marked: &[usize]) -> Vec<(usize, String, &'static str)> {
        let marked = marked.iter().filter(|&&city| city < self.places.len());
        let mut numbers = Vec::from_iter(marked.map(|&city| (city, "!".to_owned(), "#c22646")));
        let round_steps = (0..).flat_map(|power| [1, 2, 5].map(|digit| digit * 10usize.pow(power)));
        let is_enough =
            |step: &usize| tour.len() <= MAX_NUMBERS || tour.len() <= step * SPARSE_NUMBERS;
        let step = round_steps.into_iter().find(is_enough).unwrap_or(1);
        for (&city, number) in tour.iter().zip(1..) {
            if number == 1 || number % step == 0 {
                let colour = if number == 1 { "#1c2430" } else { "#2668c5" };
                numbers.push((city, number.to_string(), colour));
            }
        }
        numbers
    }
}

fn point([x, y]: [f64; 2]) -> String {
    format!("{x:.1} {y:.1}")
}

fn distance(a: [f64; 2], b: [f64; 2]) -> f64 {
    (b[0] - a[0]).hypot(b[1] - a[1])
}

/// A triangle halfway from `a` to `b`.
fn arrowhead(a: [f64; 2], b: [f64; 2], size: f64) -> String {
    let scale = size / distance(a, b);
    let [dx, dy] = [0, 1].map(|axis| (b[axis] - a[axis]) * scale);
    let [x, y] = [0, 1].map(|axis| a[axis].midpoint(b[axis]));
    let tip = [x + dx, y + dy];
    let left = [x - dx - 0.7 * dy, y - dy + 0.7 * dx];
    let right = [x - dx + 0.7 * dy, y - dy - 0.7 * dx];
    format!("M{}Z", [tip, left, right].map(point).join("L"))
}
