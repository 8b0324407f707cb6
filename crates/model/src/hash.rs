//! The SHA-256 that binds a certificate to its problem. Labels are no part of it.

use sha2::{Digest, Sha256};

use crate::assignment::{ClassTerm, Qap, SchemeProblem};
use crate::constraints::Timing;
use crate::edge_values::Point;
use crate::instance::Instance;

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
        self.hash_with(self.constraints().timing.as_deref())
    }

    /// The hashes that a certificate for it can have: from this release, and from earlier ones.
    #[doc(hidden)]
    pub fn hashes(&self) -> Vec<String> {
        let mut hashes = vec![self.hash()];
        if let Some(rounded) =
            self.constraints().timing.as_ref().and_then(|timing| timing.rounded.as_deref())
        {
            hashes.push(self.hash_with(Some(rounded)));
        }
        hashes
    }

    #[doc(hidden)]
    pub fn has_hash(&self, hash: &str) -> bool {
        self.hashes().iter().any(|own| own == hash)
    }

    fn hash_with(&self, timing: Option<&Timing>) -> String {
        let weights = self.weights();
        let selection =
            self.constraints().selection.iter().flat_map(|selection| selection.hashed().1);
        let rest = timing.into_iter().flat_map(Timing::numbers).chain(selection);
        if let Some((metric, points)) = weights.points() {
            let coordinates = points.as_flattened().iter().copied();
            return digest(&self.heading(metric.name()), coordinates.chain(rest));
        }
        match weights.matrix() {
            Some(matrix) if !weights.has_missing_roads() => {
                digest(&self.heading("matrix"), matrix.iter().copied().chain(rest))
            }
            _ => {
                let roads =
                    weights.roads().flat_map(|(from, to, weight)| [from as f64, to as f64, weight]);
                digest(&self.heading("roads"), roads.chain(rest))
            }
        }
    }

    fn heading(&self, kind: &str) -> String {
        let constraints = self.constraints();
        let mut heading = format!("tsp {} {kind}", self.cities());
        for (u, v) in &constraints.fixed_edges {
            heading += &format!(" fixed {u} {v}");
        }
        if constraints.is_oriented {
            heading += " directed";
        }
        if let Some(ends) = constraints.path {
            let word = |end: Option<usize>| end.map_or("any".to_owned(), |city| city.to_string());
            heading += &format!(" path {} {}", word(ends.start), word(ends.end));
        }
        if self.has_strokes() {
            heading += " strokes";
        }
        if constraints.has_rules() && constraints.path.is_none() {
            heading += &format!(" start {}", constraints.start);
        }
        for (earlier, later) in &constraints.precedences {
            heading += &format!(" before {earlier} {later}");
        }
        if let Some(timing) = &constraints.timing {
            heading += &timing.heading();
        }
        if let Some(selection) = &constraints.selection {
            if let (None, [start]) = (constraints.path, &constraints.ends()[..])
                && !constraints.has_rules()
            {
                heading += &format!(" start {start}");
            }
            heading += &format!(" {}", selection.hashed().0);
        }
        heading
    }
}

impl Qap {
    #[doc(hidden)]
    pub fn hash(&self) -> String {
        let mut heading = format!("qap {}", self.size());
        if let Some(items) = self.form.items {
            heading += &format!(" items {items}");
        }
        if self.form.maximise {
            heading += " maximise";
        }
        for (item, place) in self.pins() {
            heading += &format!(" pin {item} {place}");
        }
        digest(&heading, self.a.iter().chain(&self.b).chain(&self.linear).copied())
    }
}

impl SchemeProblem {
    #[doc(hidden)]
    pub fn hash(&self) -> String {
        let heading = format!("scheme {} cuts {}", self.places(), self.cuts.len());
        let mut numbers: Vec<f64> = self.classes.pairs().map(|pair| pair.2 as f64).collect();
        numbers.extend(self.costs.iter().flatten());
        for cut in &self.cuts {
            numbers.extend([cut.right_side, cut.terms.len() as f64]);
            for &ClassTerm { class, u, v, coefficient } in &cut.terms {
                numbers.extend([class as f64, u as f64, v as f64, coefficient]);
            }
        }
        digest(&heading, numbers.into_iter())
    }
}

impl Point {
    #[doc(hidden)]
    pub fn hash(&self) -> String {
        digest(&format!("point {}", self.cities()), self.values.iter().copied())
    }
}
