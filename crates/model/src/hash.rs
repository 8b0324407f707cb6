//! The SHA-256 that binds a certificate to its problem. Names and drawings are no part of it.

use sha2::{Digest, Sha256};

use crate::tsp::Weights;
use crate::{Instance, PathEnds, Point, Qap};

/// The hash of a line of text followed by numbers, each as a big-endian double.
fn digest(heading: &str, numbers: impl Iterator<Item = f64>) -> String {
    let mut hasher = Sha256::new();
    hasher.update(format!("{heading}\n"));
    for number in numbers {
        // Adding 0 turns -0 into 0.
        hasher.update((number + 0.0).to_be_bytes());
    }
    hasher.finalize().iter().map(|byte| format!("{byte:02x}")).collect()
}

impl Instance {
    #[doc(hidden)]
    pub fn hash(&self) -> String {
        self.hash_for(self.path())
    }

    /// The hash that it would have with this kind of route.
    #[doc(hidden)]
    pub fn hash_for(&self, path: Option<PathEnds>) -> String {
        let roads = |from: usize| self.roads_from(from).flat_map(move |(to, weight)| [from as f64, to as f64, weight]);
        let (kind, numbers): (&str, Box<dyn Iterator<Item = f64>>) = match &self.weights {
            Weights::Points(metric, points) => (metric.name(), Box::new(points.as_flattened().iter().copied())),
            Weights::Matrix(weights) if !self.has_missing_roads() => ("matrix", Box::new(weights.iter().copied())),
            Weights::Matrix(_) | Weights::Roads(_) => ("roads", Box::new((0..self.cities()).flat_map(roads))),
        };
        let mut heading = format!("tsp {} {kind}", self.cities());
        for (u, v) in self.fixed_edges() {
            heading += &format!(" fixed {u} {v}");
        }
        heading += if self.is_oriented { " directed" } else { "" };
        if let Some(ends) = path {
            let [start, end] =
                [ends.start, ends.end].map(|city| city.map_or("any".to_owned(), |city| city.to_string()));
            heading += &format!(" path {start} {end}");
        }
        heading += if self.has_strokes { " strokes" } else { "" };
        if self.has_rules() && path.is_none() {
            heading += &format!(" start {}", self.start);
        }
        for (earlier, later) in self.precedences() {
            heading += &format!(" before {earlier} {later}");
        }
        heading += if self.windows().is_some() { " windows" } else { "" };
        let windows =
            self.windows().into_iter().flatten().flat_map(|window| [window.open, window.close, window.service]);
        let travel_times = self.travel_times().into_iter().flatten().copied();
        digest(&heading, numbers.chain(self.speed()).chain(windows).chain(travel_times))
    }
}

impl Qap {
    #[doc(hidden)]
    pub fn hash(&self) -> String {
        let mut heading = format!("qap {}", self.size());
        heading.extend(self.form.items.map(|items| format!(" items {items}")));
        heading += if self.form.maximise { " maximise" } else { "" };
        heading.extend(self.pins().map(|(item, place)| format!(" pin {item} {place}")));
        digest(&heading, self.a.iter().chain(&self.b).chain(&self.linear).copied())
    }
}

impl Point {
    #[doc(hidden)]
    pub fn hash(&self) -> String {
        digest(&format!("point {}", self.cities()), self.values.iter().copied())
    }
}
