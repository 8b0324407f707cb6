//! The certificate's format: versioned JSON that holds integer multipliers.

use std::path::Path;

use serde::ser::SerializeMap;
use serde::{Deserialize, Serialize, Serializer};

use super::Method;
use super::bound::Bound;
use super::inequality::Intervals;
use super::tree::Tree;
use crate::error::{Error, Result, ensure};
use crate::files;
use crate::instance::{Instance, PathEnds};

const FORMAT: &str = "tourbound";
const LATEST_VERSION: u32 = 2;

/// A proof of a lower bound, which [`verify`](super::verify) checks without any solver.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(try_from = "Document")]
pub struct Certificate {
    /// The hash of the problem.
    pub(crate) instance: String,
    pub(crate) path: Option<PathEnds>,
    pub(crate) method: Method,
    pub(crate) claim: f64,
    pub(crate) proof: Proof,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Proof {
    Tours(Multipliers),
    Assignments(Multipliers),
    /// The weights of the inequality that cuts a point off, and the bound on tours under them.
    Point {
        weights: Vec<Vec<i32>>,
        multipliers: Multipliers,
    },
    /// The best tour known, if there is one, and the tree that bounds the others.
    TourTree {
        tour: Option<Vec<usize>>,
        tree: Tree,
    },
}

/// The keys of every version.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Document {
    format: String,
    version: u32,
    instance: String,
    path: Option<PathEnds>,
    method: Method,
    claim: f64,
    #[serde(default)]
    weights: Vec<Vec<i32>>,
    multipliers: Option<Multipliers>,
    tour: Option<Vec<usize>>,
    tree: Option<Tree>,
}

impl TryFrom<Document> for Certificate {
    type Error = String;

    fn try_from(document: Document) -> Result<Self, String> {
        let Document { format, version, instance, path, method, claim, weights, multipliers, tour, tree } = document;
        let misfit = || format!("its keys are not those of a {method} certificate of version {version}");
        let proof = match (version, method, multipliers, tree) {
            _ if format != FORMAT => return Err(format!("its format is {format:?}, not {FORMAT:?}")),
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
        Ok(Self { instance, path, method, claim, proof })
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
        }
        map.end()
    }
}

/// A matrix G, row by row, that stands for the positive semidefinite G Gᵀ.
pub(crate) type Factor = Vec<Vec<i32>>;

/// A dual solution in units of 2^-shift. A part that is left out is zero.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Multipliers {
    pub shift: i32,
    /// One for each node of a tour, or for each place of a Gilmore-Lawler bound.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub potentials: Vec<i64>,
    /// The order of the nodes that the cuts' intervals refer to.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub order: Vec<u32>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub cuts: Vec<Cut>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub blocks: Vec<Block>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub connectivity: Factor,
    /// Lower triangular: row i has i + 1 entries.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub trees: Factor,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub lift: Option<Lift>,
}

/// A set of nodes, which every tour enters and leaves.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Cut {
    pub multiplier: i64,
    pub intervals: Intervals,
}

/// The dual block G Gᵀ + a eᵀ + e aᵀ of one frequency of the cycle.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Block {
    pub frequency: u32,
    pub factor: Factor,
    pub offsets: Vec<i64>,
}

/// The dual of the QAP relaxation. Every matrix has a row for each pair of an item and a place.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Lift {
    pub factor: Factor,
    /// The multipliers of "each other item has one place".
    pub items: Vec<Vec<i64>>,
    /// The multipliers of "each other place has one item".
    pub places: Vec<Vec<i64>>,
}

impl Certificate {
    pub(crate) fn new(instance: String, bound: &Bound, proof: Proof) -> Self {
        Self { instance, path: None, method: bound.method, claim: bound.value, proof }
    }

    /// The tour that a branch-and-cut certificate holds, counted from 0.
    pub fn tour(&self) -> Option<&[usize]> {
        match &self.proof {
            Proof::TourTree { tour, .. } => tour.as_deref(),
            _ => None,
        }
    }

    /// The size of its tree, if it has one.
    pub fn nodes(&self) -> Option<usize> {
        match &self.proof {
            Proof::TourTree { tree, .. } => Some(tree.nodes.len()),
            _ => None,
        }
    }

    /// The ends of the paths that the bound is for, or `None` if it is for closed tours.
    pub fn path(&self) -> Option<PathEnds> {
        self.path
    }

    /// Whether it was made for this instance, or for paths through it.
    pub(crate) fn is_for(&self, instance: &Instance) -> bool {
        self.instance == instance.hash_for(self.path)
    }

    /// Whether it cuts a point off, rather than bounding tours or assignments.
    pub fn is_for_point(&self) -> bool {
        matches!(self.proof, Proof::Point { .. })
    }

    /// Whether it bounds a quadratic assignment problem.
    pub fn is_for_qap(&self) -> bool {
        matches!(self.proof, Proof::Assignments(_))
    }

    /// Parses JSON, plain or gzipped. Anything malformed is [`Error::Rejected`].
    pub fn from_bytes(bytes: Vec<u8>) -> Result<Self> {
        #[derive(Deserialize)]
        struct Heading {
            format: String,
            version: u32,
        }
        let bytes = files::unpack(bytes).map_err(|cause| Error::Rejected(cause.to_string()))?;
        let json = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&bytes);
        let malformed = |cause| Error::Rejected(format!("it is malformed or cut off: {cause}"));
        let Heading { format, version } = serde_json::from_slice(json).map_err(malformed)?;
        ensure!(format == FORMAT, Rejected, "its format is {format:?}, not {FORMAT:?}");
        ensure!(
            (1..=LATEST_VERSION).contains(&version),
            Rejected,
            "it has version {version}, and this release reads versions 1 to {LATEST_VERSION}"
        );
        serde_json::from_slice(json).map_err(malformed)
    }

    /// The certificate as JSON.
    pub fn to_json(&self) -> String {
        serde_json::to_string(self).expect("a certificate has only text keys") + "\n"
    }

    /// Reads a certificate file.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        Self::from_bytes(files::read(path)?).map_err(|error| error.at(path.display()))
    }

    /// Writes the certificate atomically, gzipped if the name ends in `.gz`.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        files::write(path.as_ref(), self.to_json().as_bytes())
    }
}
