//! A picture of a tour over the relaxation's fractional edges.

use std::collections::HashSet;
use std::fmt::Write;

use tourbound_control::Status;
use tourbound_formats::write::text::escape;
use tourbound_model::Instance;
use tourbound_solver::Outcome;

use super::labels::Labels;
use super::positions::positions;

const WIDTH: f64 = 720.0;
const MAX_HEIGHT: f64 = 560.0;
const MARGIN: f64 = 30.0;
const MAX_LABELS: usize = 60;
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

/// The picture as an SVG element. `edges` are two cities and a value from 0 to 1, and `others` are
/// dashed.
pub fn map_svg(
    instance: &Instance,
    tour: &[usize],
    edges: &[(usize, usize, f64)],
    others: &[[usize; 2]],
) -> String {
    let map = Map::new(instance);
    let Map { height, stroke, .. } = map;
    let mut svg = format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" class="map" viewBox="0 0 {WIDTH} {height:.0}" width="{WIDTH}" role="img" aria-label="The tour" stroke-linecap="round" stroke-linejoin="round" font-size="12" font-family="sans-serif">"#
    );
    svg += &map.fractional_edges(edges);
    svg += &map.route(tour);
    svg += &map.start_and_arrows(tour);
    if !others.is_empty() {
        let lines = map.lines(others.iter().copied());
        let _ = write!(
            svg,
            r##"<path d="{lines}" stroke="#d1345b" stroke-width="{stroke:.1}" stroke-dasharray="5 5"/>"##
        );
    }
    svg += &map.dots_and_names(tour, others);
    svg + "</svg>"
}

struct Map<'a> {
    instance: &'a Instance,
    /// Of each city, in the picture.
    places: Vec<[f64; 2]>,
    height: f64,
    /// The width of the route's line.
    stroke: f64,
}

impl<'a> Map<'a> {
    fn new(instance: &'a Instance) -> Self {
        let positions = positions(instance);
        let extent = |axis: usize| {
            let along = || positions.iter().map(|position| position[axis]);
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
        let corners: Vec<String> = tour.iter().map(|&city| self.at(city)).collect();
        let close = if self.instance.path().is_some() { "" } else { "Z" };
        format!(
            r##"<path d="M{}{close}" fill="none" stroke="#2668c5" stroke-width="{:.1}"/>"##,
            corners.join("L"),
            self.stroke
        )
    }

    /// A ring around the first city, and an arrowhead on some of the legs that have room for one.
    /// Strokes are drawn in ink.
    fn start_and_arrows(&self, tour: &[usize]) -> String {
        let Some(&first) = tour.first() else { return String::new() };
        let size = 3.0 + 1.5 * self.stroke;
        let ends = legs(self.instance, tour).map(|leg| leg.map(|city| self.places[city]));
        let roomy: Vec<[[f64; 2]; 2]> =
            ends.filter(|&[a, b]| distance(a, b) > 3.0 * size).collect();
        let spaced = roomy.iter().step_by(roomy.len().div_ceil(MAX_ARROWS).max(1));
        let heads: String = spaced.map(|&[a, b]| arrowhead(a, b, size)).collect();
        let mut inked = String::new();
        if self.instance.has_strokes() {
            inked = self.lines(legs(self.instance, tour).step_by(2));
        }
        let [x, y] = self.places[first];
        format!(
            r##"<path d="{inked}" stroke="currentColor" stroke-width="{:.1}"/><path d="{heads}" fill="#2668c5"/><ellipse cx="{x:.1}" cy="{y:.1}" rx="8" ry="8" fill="none" stroke="#2668c5" stroke-width="2"/>"##,
            1.5 * self.stroke
        )
    }

    fn dots_and_names(&self, tour: &[usize], others: &[[usize; 2]]) -> String {
        let mut svg = String::new();
        if self.places.len() > MAX_DOTS {
            return svg;
        }
        let mut names = (self.places.len() <= MAX_LABELS).then(|| {
            let drawn = edges(self.instance, tour).chain(others.iter().copied());
            Labels::new(WIDTH, self.height, drawn.map(|leg| leg.map(|city| self.places[city])))
        });
        let radius = 1.5 * self.stroke;
        for (city, &[x, y]) in self.places.iter().enumerate() {
            let title = escape(&self.instance.labels().label(city));
            let _ = write!(
                svg,
                r#"<circle cx="{x:.1}" cy="{y:.1}" r="{radius:.1}" fill="currentColor"><title>{title}</title></circle>"#
            );
            if let Some(names) = &mut names {
                let name: String = self.instance.labels().caption(city).chars().take(24).collect();
                svg += &names.beside([x, y], &name);
            }
        }
        svg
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
