//! A proof as a file: its heading, reading and writing it,
//! and the limit on the work of checking it.
//!
//! None of this has to be trusted. Whatever it makes of a file, the checker derives a valid bound.
//!
//! This crate is a part of `tourbound`, and promises no stability of its own.

#![forbid(unsafe_code)]

mod gzip;
mod reading;
pub mod store;
mod work;
mod writing;

pub use reading::Heading;
use serde::Deserialize;
use tourbound_check::proof::{
    self, AssignmentNode, Bound, Enumeration, Inequality, Separation, TourNode,
};
use tourbound_check::verify::{self, Claim, Evidence};
use tourbound_model::{Form, Instance, Method, PathEnds, Point, Qap, Result, SchemeProblem};
pub use work::{MAX_COMPLETIONS, MAX_LABELS};

use crate::store::StoredList;

/// The checker's proofs, with the nodes of their trees in a store.
pub type Proof = proof::Proof<StoredList<TourNode>, StoredList<AssignmentNode>>;
pub type TourTree = proof::TourTree<StoredList<TourNode>>;
pub type AssignmentTree = proof::AssignmentTree<StoredList<AssignmentNode>>;

const FORMAT: &str = "tourbound";
/// The version of the certificates for other routes with rules.
const RULES_VERSION: u32 = 4;
/// The first version that has the blocks of any association scheme.
const SCHEME_VERSION: u32 = 5;
/// The version of those for routes that may leave stops out, and of no others.
const SELECTION_VERSION: u32 = 6;
/// The version for routes with rules that has working days, and enumerations with completions.
const DAY_VERSION: u32 = 7;
/// The version of trees of assignments with packed matrices, and of nothing else.
const PACKED_VERSION: u32 = 8;

/// A proof of a lower bound, which [`verify`](verify()) checks without any solver.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(try_from = "reading::Document")]
pub struct Certificate {
    #[doc(hidden)]
    pub claim: Claim,
    #[doc(hidden)]
    pub proof: Proof,
    max_work: f64,
}

/// For the solvers. `bound` is on the sums of the problem's doubles.
#[doc(hidden)]
impl Certificate {
    fn plain(hash: String, method: Method, bound: f64, proof: Proof) -> Self {
        let claim = Claim {
            hash,
            path: None,
            has_rules: false,
            has_selection: false,
            is_for_day: false,
            form: Form::default(),
            method,
            bound,
            route: None,
        };
        Self { claim, proof, max_work: 1.0 }
    }

    pub fn for_routes(instance: &Instance, method: Method, bound: f64, proof: Proof) -> Self {
        let mut certificate = Self::plain(instance.hash(), method, bound, proof);
        certificate.claim.path = instance.path();
        certificate.claim.has_rules = instance.has_rules();
        certificate.claim.has_selection = instance.selection().is_some() && !instance.has_rules();
        certificate.claim.is_for_day = instance.problem().is_working_day();
        certificate
    }

    pub fn for_assignments(qap: &Qap, method: Method, bound: f64, proof: Proof) -> Self {
        let mut certificate = Self::plain(qap.hash(), method, bound, proof);
        certificate.claim.form = qap.form.clone();
        certificate
    }

    pub fn in_scheme(problem: &SchemeProblem, bound: f64, proof: Proof) -> Self {
        Self::plain(problem.hash(), Method::Scheme, bound, proof)
    }

    pub fn for_point(point: &Point, method: Method, bound: f64, proof: Proof) -> Self {
        Self::plain(point.hash(), method, bound, proof)
    }
}

impl Certificate {
    /// The earliest version of the format that has all that it uses.
    fn version(&self) -> u32 {
        let is_directed =
            |inequality: &Inequality<u32>| matches!(inequality, Inequality::Directed { .. });
        match &self.proof {
            Proof::AssignmentTree { tree, .. } if tree.is_of_version_8 => PACKED_VERSION,
            Proof::Tours(multipliers)
            | Proof::Assignments(multipliers)
            | Proof::Point { multipliers, .. }
                if multipliers.is_packed() =>
            {
                PACKED_VERSION
            }
            _ if self.claim.is_for_day => DAY_VERSION,
            Proof::TourTree { tree, .. }
                if tree.enumeration.as_ref().is_some_and(Enumeration::is_extended) =>
            {
                DAY_VERSION
            }
            _ if self.claim.has_selection => SELECTION_VERSION,
            _ if self.claim.has_rules => RULES_VERSION,
            Proof::InScheme(_) => SCHEME_VERSION,
            Proof::Assignments(multipliers) if multipliers.scheme.is_some() => SCHEME_VERSION,
            Proof::AssignmentTree { tree, .. } if tree.start.is_some() => SCHEME_VERSION,
            Proof::TourTree { tree, .. } if tree.needs_rules() => RULES_VERSION,
            _ if self.claim.route.is_some() || !self.claim.form.is_plain() => 3,
            Proof::TourTree { tree, .. } if tree.inequalities.iter().any(is_directed) => 3,
            Proof::AssignmentTree { tree, .. } if !tree.is_of_version_2 => 3,
            Proof::Assignments(multipliers) if multipliers.has_regions() => 3,
            Proof::TourTree { .. } | Proof::AssignmentTree { .. } => 2,
            _ => 1,
        }
    }

    /// The tour that a branch-and-cut certificate holds, counted from 0.
    pub fn tour(&self) -> Option<&[usize]> {
        match (&self.claim.route, &self.proof) {
            (Some(route), _) => Some(route),
            (None, Proof::TourTree { tour, .. }) => tour.as_deref(),
            (None, _) => None,
        }
    }

    /// The assignment that a branch-and-bound certificate holds, counted from 0.
    pub fn assignment(&self) -> Option<&[usize]> {
        let Proof::AssignmentTree { assignment, .. } = &self.proof else { return None };
        assignment.get(..self.claim.form.items.unwrap_or(assignment.len()))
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
        self.claim.path
    }

    /// Whether it cuts a point off, rather than bounding tours or assignments.
    pub fn is_for_point(&self) -> bool {
        matches!(self.proof, Proof::Point { .. })
    }

    /// Whether it bounds a quadratic assignment problem.
    pub fn is_for_qap(&self) -> bool {
        matches!(self.proof, Proof::Assignments(_) | Proof::AssignmentTree { .. })
    }

    /// Whether it bounds a [`SchemeProblem`].
    pub fn is_for_scheme_problem(&self) -> bool {
        matches!(self.proof, Proof::InScheme(_))
    }

    /// Multiplies the limit on the work of checking it, which is in proportion to its content.
    #[must_use]
    pub fn with_max_work(self, max_work: f64) -> Self {
        Self { max_work, ..self }
    }
}

#[doc(hidden)]
impl Evidence for Certificate {
    type TourNodes = StoredList<TourNode>;
    type AssignmentNodes = StoredList<AssignmentNode>;

    fn claim(&self) -> &Claim {
        &self.claim
    }

    fn proof(&self) -> &Proof {
        &self.proof
    }

    fn check_work(&self) -> Result<()> {
        work::check(&self.proof, self.max_work)
    }
}

/// Derives the bound that a certificate proves on every route of an instance. A certificate for the
/// same instance without its precedences and windows is accepted too, since a bound on all routes
/// holds for those that keep them.
pub fn verify(instance: &Instance, certificate: &Certificate) -> Result<Bound> {
    if instance.has_rules() && !certificate.claim.has_rules && !instance.objective().is_time() {
        return verify::routes(&instance.without_rules(), certificate, |_| ());
    }
    verify::routes(instance, certificate, |_| ())
}

/// Derives the bound that a certificate proves on every assignment.
pub fn verify_qap(qap: &Qap, certificate: &Certificate) -> Result<Bound> {
    Ok(verify::assignments(qap, certificate, |_| ())?.as_stated(qap))
}

/// Derives the bound that a certificate proves on the permutations that meet a problem's cuts.
pub fn verify_scheme(problem: &SchemeProblem, certificate: &Certificate) -> Result<Bound> {
    verify::in_scheme(problem, certificate)
}

/// Checks that a certificate's inequality holds on its relaxation and fails at the point.
pub fn verify_point(point: &Point, certificate: &Certificate) -> Result<Separation> {
    verify::point(point, certificate)
}
