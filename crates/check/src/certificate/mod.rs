//! A proof as a file: its heading, reading and writing it, and the limit on the work of checking it.
//!
//! Only `verify.rs` has to be trusted. Whatever the rest makes of a file, the checker derives a valid bound from it.

mod admission;
mod gzip;
mod reading;
mod verify;
mod work;
mod writing;

use crate::proof::Inequality;
pub use admission::another_instance;
pub use reading::Heading;
use serde::Deserialize;
use tourbound_model::{Form, Instance, Method, PathEnds};
pub use verify::{verify, verify_point, verify_qap, verify_qap_visiting, verify_visiting};

pub use work::MAX_LABELS;

use crate::proof::{Bound, Proof};

const FORMAT: &str = "tourbound";
/// The version of the certificates for routes with rules, and of no others.
const RULES_VERSION: u32 = 4;

/// A proof of a lower bound, which [`verify`](verify()) checks without any solver.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(try_from = "reading::Document")]
pub struct Certificate {
    /// The hash of the problem.
    #[doc(hidden)]
    pub instance: String,
    #[doc(hidden)]
    pub path: Option<PathEnds>,
    #[doc(hidden)]
    pub form: Form,
    #[doc(hidden)]
    pub method: Method,
    #[doc(hidden)]
    pub claim: f64,
    #[doc(hidden)]
    pub proof: Proof,
    /// If the proof is for the distinct stops alone: a route through all the cities.
    #[doc(hidden)]
    pub route: Option<Vec<usize>>,
    /// Whether the problem has precedences or windows.
    #[doc(hidden)]
    pub has_rules: bool,
    #[doc(hidden)]
    pub max_work: f64,
}

impl Certificate {
    #[doc(hidden)]
    pub fn new(instance: String, bound: &Bound, proof: Proof) -> Self {
        Self::claiming(instance, bound.method, bound.claim(), proof)
    }

    #[doc(hidden)]
    pub fn claiming(instance: String, method: Method, claim: f64, proof: Proof) -> Self {
        Self {
            instance,
            path: None,
            form: Form::default(),
            method,
            claim,
            proof,
            route: None,
            has_rules: false,
            max_work: 1.0,
        }
    }

    /// The earliest version of the format that has all that it uses.
    fn version(&self) -> u32 {
        match &self.proof {
            _ if self.has_rules => RULES_VERSION,
            Proof::TourTree { tree, .. } if tree.needs_rules() => RULES_VERSION,
            _ if self.route.is_some() || !self.form.is_plain() => 3,
            Proof::TourTree { tree, .. }
                if tree.inequalities.iter().any(|rule| matches!(rule, Inequality::Directed { .. })) =>
            {
                3
            }
            Proof::AssignmentTree { tree, .. } if !tree.is_of_version_2 => 3,
            Proof::Assignments(multipliers) if multipliers.has_regions() => 3,
            Proof::TourTree { .. } | Proof::AssignmentTree { .. } => 2,
            _ => 1,
        }
    }

    /// The tour that a branch-and-cut certificate holds, counted from 0.
    pub fn tour(&self) -> Option<&[usize]> {
        match &self.proof {
            _ if self.route.is_some() => self.route.as_deref(),
            Proof::TourTree { tour, .. } => tour.as_deref(),
            _ => None,
        }
    }

    /// The assignment that a branch-and-bound certificate holds, counted from 0.
    pub fn assignment(&self) -> Option<&[usize]> {
        match &self.proof {
            Proof::AssignmentTree { assignment, .. } => assignment.get(..self.form.items.unwrap_or(assignment.len())),
            _ => None,
        }
    }

    /// The size of its tree, if it has one.
    pub fn nodes(&self) -> Option<usize> {
        match &self.proof {
            Proof::TourTree { tree, .. } => Some(tree.nodes.len()),
            Proof::AssignmentTree { tree, .. } => Some(tree.nodes.len()),
            _ => None,
        }
    }

    /// The ends of the paths that the bound is for, or `None` if it is for closed tours.
    pub fn path(&self) -> Option<PathEnds> {
        self.path
    }

    /// Whether it was made for this instance, or for paths through it.
    #[doc(hidden)]
    pub fn is_for(&self, instance: &Instance) -> bool {
        self.instance == instance.hash_for(self.path)
    }

    /// Whether it cuts a point off, rather than bounding tours or assignments.
    pub fn is_for_point(&self) -> bool {
        matches!(self.proof, Proof::Point { .. })
    }

    /// Whether it bounds a quadratic assignment problem.
    pub fn is_for_qap(&self) -> bool {
        matches!(self.proof, Proof::Assignments(_) | Proof::AssignmentTree { .. })
    }

    /// Multiplies the limit on the work of checking it, which is in proportion to its content.
    #[must_use]
    pub fn with_max_work(self, max_work: f64) -> Self {
        Self { max_work, ..self }
    }
}
