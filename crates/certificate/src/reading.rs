//! Reading a certificate from versioned JSON, plain or gzipped.

use std::io::{BufRead, BufReader, Read};
use std::path::Path;

use flate2::bufread::MultiGzDecoder;
use serde::de::{IgnoredAny, MapAccess, Visitor};
use serde::{Deserialize, Deserializer};
use tourbound_check::json::rows;
use tourbound_check::proof::Multipliers;
use tourbound_check::verify::Claim;
use tourbound_files::Source;
use tourbound_model::{Error, Form, Method, PathEnds, Result, ensure};

use crate::{
    AssignmentTree, Certificate, DAY_VERSION, FORMAT, PACKED_VERSION, Proof, RULES_VERSION,
    SELECTION_VERSION, TourTree,
};

const LATEST_VERSION: u32 = PACKED_VERSION;
/// Gzip data may expand to this much, and to this many times its size on top.
/// Digits pack by about 3.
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
    #[serde(default)]
    form: Form,
    method: Method,
    claim: f64,
    #[serde(default, deserialize_with = "rows")]
    weights: Vec<Vec<i32>>,
    multipliers: Option<Multipliers>,
    route: Option<Vec<usize>>,
    tour: Option<Vec<usize>>,
    tree: Option<TourTree>,
    assignment: Option<Vec<usize>>,
    assignment_tree: Option<AssignmentTree>,
}

impl Document {
    /// `None` if its keys are not those of one kind of proof in its version.
    fn take_proof(&mut self) -> Option<Proof> {
        let has_assignment = self.assignment.is_some() || self.assignment_tree.is_some();
        let has_tour = self.tour.is_some() || self.tree.is_some();
        let Some(multipliers) = self.multipliers.take() else {
            let is_known = (2..=LATEST_VERSION).contains(&self.version) && self.weights.is_empty();
            return match self.method {
                Method::BranchAndCut if is_known && !has_assignment => {
                    Some(Proof::TourTree { tour: self.tour.take(), tree: self.tree.take()? })
                }
                Method::BranchAndBound if is_known && !has_tour && self.path.is_none() => {
                    let tree = AssignmentTree {
                        is_of_version_2: self.version == 2,
                        is_of_version_8: self.version == PACKED_VERSION,
                        ..self.assignment_tree.take()?
                    };
                    Some(Proof::AssignmentTree { assignment: self.assignment.take()?, tree })
                }
                _ => None,
            };
        };
        // Version 2 is for trees alone.
        if has_tour
            || has_assignment
            || self.version == 2
            || !(1..=LATEST_VERSION).contains(&self.version)
        {
            return None;
        }
        let has_scheme = multipliers.scheme.is_some();
        let is_lift_alone = multipliers.lift.is_some() && multipliers.potentials.is_empty();
        Some(if !self.weights.is_empty() {
            Proof::Point { weights: std::mem::take(&mut self.weights), multipliers }
        } else if has_scheme && multipliers.potentials.is_empty() {
            Proof::InScheme(multipliers)
        } else if self.method == Method::GilmoreLawler || is_lift_alone || has_scheme {
            Proof::Assignments(multipliers)
        } else {
            Proof::Tours(multipliers)
        })
    }
}

impl TryFrom<Document> for Certificate {
    type Error = String;

    fn try_from(mut document: Document) -> Result<Self, String> {
        let proof = document.take_proof();
        let Document { format, version, instance, path, form, method, claim, route, .. } = document;
        if format != FORMAT {
            return Err(format!("its format is {format:?}, not {FORMAT:?}"));
        }
        let misfit =
            || format!("its keys are not those of a {method} certificate of version {version}");
        let proof = proof.ok_or_else(misfit)?;
        let is_for_day = version == DAY_VERSION;
        let has_rules = version == RULES_VERSION || is_for_day;
        let has_selection = version == SELECTION_VERSION;
        let fits = match proof {
            Proof::TourTree { .. } if has_selection => form.is_plain() && route.is_none(),
            Proof::AssignmentTree { .. } if version == PACKED_VERSION => route.is_none(),
            _ if has_selection || version == PACKED_VERSION => false,
            Proof::Tours(_) | Proof::TourTree { .. } => {
                form.is_plain() && (version <= RULES_VERSION || is_for_day)
            }
            Proof::InScheme(_) => {
                let is_bare = route.is_none() && path.is_none() && form.is_plain();
                is_bare && method == Method::Scheme && !has_rules
            }
            Proof::Assignments(_) | Proof::AssignmentTree { .. } => route.is_none() && !has_rules,
            Proof::Point { .. } => route.is_none() && version == 1,
        };
        let claim = Claim {
            hash: instance,
            path,
            has_rules,
            has_selection,
            is_for_day,
            form,
            method,
            bound: claim,
            route,
        };
        let certificate = Self { claim, proof, max_work: 1.0 };
        if certificate.version() > version {
            return Err(format!("it uses a rule that version {version} does not have"));
        }
        if fits { Ok(certificate) } else { Err(misfit()) }
    }
}

/// What a certificate says that it is for, which is known long before its end.
#[derive(Default)]
pub struct Heading {
    format: Option<String>,
    version: Option<u32>,
    pub instance: Option<String>,
    pub path: Option<PathEnds>,
    pub form: Form,
    /// Whether the text went on past what was read, so that a key may still follow.
    pub is_partial: bool,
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
                "form" => self.form = map.next_value()?,
                // It is long, and in this version nothing of the heading can follow it.
                "assignment_tree"
                    if self.format.is_some()
                        && self.version == Some(2)
                        && self.instance.is_some() =>
                {
                    break;
                }
                _ => drop(map.next_value::<IgnoredAny>()?),
            }
        }
        Ok(())
    }
}

impl From<&Certificate> for Heading {
    fn from(certificate: &Certificate) -> Self {
        let Claim { hash, path, form, .. } = certificate.claim.clone();
        Self {
            format: None,
            version: Some(certificate.version()),
            instance: Some(hash),
            path,
            form,
            is_partial: false,
        }
    }
}

impl Heading {
    /// Without a hash it may be for anything, and the reading of the whole names the fault.
    pub fn may_be_for(&self, hash: &str) -> bool {
        self.instance.as_ref().is_none_or(|own| own == hash)
    }

    /// Whether it is for a route with precedences or windows.
    pub fn has_rules(&self) -> bool {
        matches!(self.version, Some(RULES_VERSION | DAY_VERSION))
    }

    /// As much of it as is there.
    /// Whatever is malformed is left for the reading of the whole to name.
    pub fn of(source: &Source) -> Result<Self> {
        Self::within(source, HEADING_BYTES)
    }

    /// The same from the whole text, for a certificate whose writer put a key of the heading last.
    pub fn of_whole(source: &Source, max_work: f64) -> Result<Self> {
        Self::within(source, most_bytes(source, max_work))
    }

    fn within(source: &Source, bytes: u64) -> Result<Self> {
        let mut heading = Self::default();
        let mut text = text(source)?.take(bytes);
        let _ = serde_json::Deserializer::from_reader(BufReader::new(&mut text))
            .deserialize_map(&mut heading);
        heading.is_partial = text.limit() == 0;

        let format = heading.format.as_deref().unwrap_or(FORMAT);
        let version = heading.version.unwrap_or(1);
        ensure!(format == FORMAT, Rejected, "its format is {format:?}, not {FORMAT:?}");
        ensure!(
            (1..=LATEST_VERSION).contains(&version),
            Rejected,
            "it has version {version}, and this release reads versions 1 to {LATEST_VERSION}"
        );
        Ok(heading)
    }
}

fn most_bytes(source: &Source, max_work: f64) -> u64 {
    (max_work.max(1.0) * (FREE_BYTES + MAX_EXPANSION * source.len() as f64)) as u64
}

fn text(source: &Source) -> Result<Box<dyn Read + '_>> {
    let mut bytes = source.start()?;
    // A failure here comes again at the first read.
    match bytes.fill_buf().unwrap_or_default() {
        [0x1f, 0x8b, ..] => return Ok(Box::new(MultiGzDecoder::new(bytes))),
        [0xef, 0xbb, 0xbf, ..] => bytes.consume('\u{feff}'.len_utf8()),
        _ => {}
    }
    Ok(bytes)
}

impl Certificate {
    /// Parses JSON, plain or gzipped. Anything malformed is [`Error::Rejected`].
    pub fn from_bytes(bytes: Vec<u8>) -> Result<Self> {
        Self::parse(&Source::Bytes(bytes), 1.0)
    }

    #[doc(hidden)]
    pub fn parse(source: &Source, max_work: f64) -> Result<Self> {
        let mut text = text(source)?.take(most_bytes(source, max_work));
        let parsed =
            serde_json::from_reader::<_, Self>(BufReader::with_capacity(1 << 16, &mut text));
        ensure!(
            text.limit() > 0,
            TooLarge,
            "the certificate expands to over 32 MiB and {MAX_EXPANSION} times its size; \
             unpack it first, or raise `with_max_work`"
        );
        drop(text);
        // Another format or version is the better explanation of a failure.
        let malformed = |cause| {
            Heading::of(source)
                .err()
                .unwrap_or(Error::Rejected(format!("it is malformed or cut off: {cause}")))
        };
        parsed.map(|certificate| certificate.with_max_work(max_work)).map_err(malformed)
    }

    /// Reads a certificate file.
    /// The nodes of a large tree go to a temporary file, and not into memory.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Self::load_with_max_work(path, 1.0)
    }

    /// The same with the limits on unpacking and on checking multiplied.
    pub fn load_with_max_work(path: impl AsRef<Path>, max_work: f64) -> Result<Self> {
        let path = path.as_ref();
        Self::parse(&Source::open(path)?, max_work).map_err(|error| error.at(path.display()))
    }
}
