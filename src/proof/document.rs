//! A certificate as versioned JSON, plain or gzipped.

use std::io::{BufReader, Read};
use std::marker::PhantomData;
use std::path::Path;

use flate2::read::MultiGzDecoder;
use serde::de::{Error as _, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde::ser::SerializeMap;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::Method;
use super::assignment_tree::AssignmentTree;
use super::certificate::{Certificate, Multipliers, Proof};
use super::tree::Tree;
use crate::error::{Error, Result, ensure};
use crate::files;
use crate::instance::PathEnds;

const FORMAT: &str = "tourbound";
const LATEST_VERSION: u32 = 2;
/// No matrix that the checker accepts has more rows.
const MAX_ROWS: usize = 1 << 16;
/// Gzip data may expand to this much, and to this many times its size on top. Digits pack by about 3.
const FREE_BYTES: f64 = (32 << 20) as f64;
const MAX_EXPANSION: f64 = 50.0;
/// The keys of the heading are looked for this far into a certificate.
const HEADING_BYTES: u64 = 8 << 20;

/// The keys of every version.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Document {
    format: String,
    version: u32,
    instance: String,
    path: Option<PathEnds>,
    method: Method,
    claim: f64,
    #[serde(default, deserialize_with = "rows")]
    weights: Vec<Vec<i32>>,
    multipliers: Option<Multipliers>,
    tour: Option<Vec<usize>>,
    tree: Option<Tree>,
    assignment: Option<Vec<usize>>,
    assignment_tree: Option<AssignmentTree>,
}

impl TryFrom<Document> for Certificate {
    type Error = String;

    fn try_from(document: Document) -> Result<Self, String> {
        let Document { format, version, instance, path, method, claim, weights, multipliers, tour, tree, .. } =
            document;
        let misfit = || format!("its keys are not those of a {method} certificate of version {version}");
        let proof = match (version, method, multipliers, tree) {
            _ if format != FORMAT => return Err(format!("its format is {format:?}, not {FORMAT:?}")),
            (2, Method::BranchAndBound, None, None) if weights.is_empty() && tour.is_none() && path.is_none() => {
                let (assignment, tree) = document.assignment.zip(document.assignment_tree).ok_or_else(misfit)?;
                Proof::AssignmentTree { assignment, tree }
            }
            _ if document.assignment.is_some() || document.assignment_tree.is_some() => return Err(misfit()),
            (2, Method::BranchAndCut, None, Some(tree)) if weights.is_empty() => Proof::TourTree { tour, tree },
            (1, _, Some(multipliers), None) if tour.is_none() => {
                let is_lift_alone = multipliers.lift.is_some() && multipliers.potentials.is_empty();
                match weights.is_empty() {
                    false => Proof::Point { weights, multipliers },
                    true if method == Method::GilmoreLawler || is_lift_alone => Proof::Assignments(multipliers),
                    true => Proof::Tours(multipliers),
                }
            }
            _ => return Err(misfit()),
        };
        Ok(Self { instance, path, method, claim, proof, max_work: 1.0 })
    }
}

impl Serialize for Certificate {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("format", FORMAT)?;
        map.serialize_entry("version", &if self.nodes().is_some() { 2 } else { 1 })?;
        map.serialize_entry("instance", &self.instance)?;
        self.path.iter().try_for_each(|ends| map.serialize_entry("path", ends))?;
        map.serialize_entry("method", &self.method)?;
        map.serialize_entry("claim", &self.claim)?;
        match &self.proof {
            Proof::Tours(multipliers) | Proof::Assignments(multipliers) => {
                map.serialize_entry("multipliers", multipliers)?
            }
            Proof::Point { weights, multipliers } => {
                map.serialize_entry("weights", weights)?;
                map.serialize_entry("multipliers", multipliers)?;
            }
            Proof::TourTree { tour, tree } => {
                map.serialize_entry("tour", tour)?;
                map.serialize_entry("tree", tree)?;
            }
            Proof::AssignmentTree { assignment, tree } => {
                map.serialize_entry("assignment", assignment)?;
                map.serialize_entry("assignment_tree", tree)?;
            }
        }
        map.end()
    }
}

/// A matrix, refused as soon as it has too many rows.
pub(super) fn rows<'de, D: Deserializer<'de>, T: Deserialize<'de>>(deserializer: D) -> Result<Vec<Vec<T>>, D::Error> {
    struct Rows<T>(PhantomData<T>);
    impl<'de, T: Deserialize<'de>> Visitor<'de> for Rows<T> {
        type Value = Vec<Vec<T>>;

        fn expecting(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
            write!(formatter, "at most {MAX_ROWS} rows")
        }

        fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<Self::Value, A::Error> {
            let rows = std::iter::from_fn(|| list.next_element().transpose())
                .take(MAX_ROWS + 1)
                .collect::<Result<Vec<_>, _>>()?;
            if rows.len() > MAX_ROWS { Err(A::Error::invalid_length(rows.len(), &self)) } else { Ok(rows) }
        }
    }
    deserializer.deserialize_seq(Rows(PhantomData))
}

/// What a certificate says that it is for, which is known long before its end.
#[derive(Default)]
pub(crate) struct Heading {
    format: Option<String>,
    version: Option<u32>,
    pub instance: Option<String>,
    pub path: Option<PathEnds>,
}

impl<'de> Visitor<'de> for &mut Heading {
    type Value = ();

    fn expecting(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str("a certificate")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<(), A::Error> {
        while let Some(key) = map.next_key::<String>()? {
            match key.as_str() {
                "format" => self.format = map.next_value()?,
                "version" => self.version = map.next_value()?,
                "instance" => self.instance = map.next_value()?,
                "path" => self.path = map.next_value()?,
                _ => drop(map.next_value::<IgnoredAny>()?),
            }
        }
        Ok(())
    }
}

impl Heading {
    /// As much of it as is there. Whatever is malformed is left for the reading of the whole to name.
    pub fn of(bytes: &[u8]) -> Result<Self> {
        let mut heading = Self::default();
        let _ = serde_json::Deserializer::from_reader(BufReader::new(text(bytes).take(HEADING_BYTES)))
            .deserialize_map(&mut heading);
        let (format, version) = (heading.format.as_deref().unwrap_or(FORMAT), heading.version.unwrap_or(1));
        ensure!(format == FORMAT, Rejected, "its format is {format:?}, not {FORMAT:?}");
        ensure!(
            (1..=LATEST_VERSION).contains(&version),
            Rejected,
            "it has version {version}, and this release reads versions 1 to {LATEST_VERSION}"
        );
        Ok(heading)
    }
}

fn text(bytes: &[u8]) -> Box<dyn Read + '_> {
    match bytes {
        [0x1f, 0x8b, ..] => Box::new(MultiGzDecoder::new(bytes)),
        _ => Box::new(bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes)),
    }
}

impl Certificate {
    /// Parses JSON, plain or gzipped. Anything malformed is [`Error::Rejected`].
    pub fn from_bytes(bytes: Vec<u8>) -> Result<Self> {
        Self::parse(&bytes, 1.0)
    }

    pub(crate) fn parse(bytes: &[u8], max_work: f64) -> Result<Self> {
        let mut text = text(bytes).take((max_work.max(1.0) * (FREE_BYTES + MAX_EXPANSION * bytes.len() as f64)) as u64);
        let parsed = serde_json::from_reader::<_, Self>(BufReader::with_capacity(1 << 16, &mut text));
        ensure!(
            text.limit() > 0,
            TooLarge,
            "the certificate expands to over 32 MiB and {MAX_EXPANSION} times its size; unpack it first, or raise --max-work"
        );
        // Another format or version is the better explanation of a failure.
        let malformed =
            |cause| Heading::of(bytes).err().unwrap_or(Error::Rejected(format!("it is malformed or cut off: {cause}")));
        parsed.map(|certificate| certificate.with_max_work(max_work)).map_err(malformed)
    }

    /// The certificate as JSON.
    pub fn to_json(&self) -> String {
        serde_json::to_string(self).expect("a certificate has only text keys") + "\n"
    }

    /// Reads a certificate file.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Self::load_with_max_work(path, 1.0)
    }

    /// The same with the limits on unpacking and on checking multiplied.
    pub fn load_with_max_work(path: impl AsRef<Path>, max_work: f64) -> Result<Self> {
        let path = path.as_ref();
        Self::parse(&files::read_whole(path)?, max_work).map_err(|error| error.at(path.display()))
    }

    /// Writes the certificate atomically, gzipped if the name ends in `.gz`.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        files::write(path.as_ref(), self.to_json().as_bytes())
    }
}
