//! The certificate's format: versioned JSON that holds integer multipliers.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::Method;
use crate::error::{Error, Result, ensure};
use crate::files;
use crate::instance::{Instance, PathEnds};

const FORMAT: &str = "tourbound";
const VERSION: u32 = 1;

/// A proof of a lower bound, which [`verify`](super::verify) checks without any solver.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Certificate {
    format: String,
    version: u32,
    /// The hash of the problem.
    pub(crate) instance: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) path: Option<PathEnds>,
    pub(crate) method: Method,
    pub(crate) claim: f64,
    /// For a point: the weights of the inequality that cuts it off.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) weights: Vec<Vec<i32>>,
    pub(crate) multipliers: Multipliers,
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
    /// Half-open, ascending and disjoint.
    pub intervals: Vec<[u32; 2]>,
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
    pub(crate) fn new(instance: String, method: Method, claim: f64, multipliers: Multipliers) -> Self {
        let (format, version) = (FORMAT.to_owned(), VERSION);
        Self { format, version, instance, path: None, method, claim, weights: Vec::new(), multipliers }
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
        !self.weights.is_empty()
    }

    /// Whether it bounds a quadratic assignment problem.
    pub fn is_for_qap(&self) -> bool {
        self.method == Method::GilmoreLawler
            || (self.multipliers.lift.is_some() && self.multipliers.potentials.is_empty())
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
        ensure!(version == VERSION, Rejected, "it has version {version}, and this release reads version {VERSION}");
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
