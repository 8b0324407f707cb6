//! A certificate is accepted if it is for the problem, and the checker derives what it claims.

use tourbound_model::{
    Error, Form, Instance, Method, PathEnds, Point, Qap, Result, SchemeProblem, ensure,
};

use crate::proof::{
    self, AssignmentNode, Bound, Case, Nodes, Proof, Region, Separation, TourNode, Visit,
};

/// What a certificate says of itself.
#[derive(Clone, Debug, PartialEq)]
pub struct Claim {
    /// Of the problem.
    pub hash: String,
    pub path: Option<PathEnds>,
    /// Whether the problem has precedences or windows.
    pub has_rules: bool,
    /// Whether its routes have no rules, and may leave stops out.
    pub has_selection: bool,
    /// Whether it may be for a working day.
    pub is_for_day: bool,
    pub form: Form,
    pub method: Method,
    /// On the sums of the problem's doubles.
    pub bound: f64,
    /// If the proof is for the distinct stops alone: a route through all the cities.
    pub route: Option<Vec<usize>>,
}

/// A claim with its proof, wherever the nodes of a tree are kept.
pub trait Evidence {
    type TourNodes: Nodes<TourNode>;
    type AssignmentNodes: Nodes<AssignmentNode>;

    fn claim(&self) -> &Claim;
    fn proof(&self) -> &Proof<Self::TourNodes, Self::AssignmentNodes>;
    /// Refuses a proof that would take too long to check.
    fn check_work(&self) -> Result<()>;
}

/// The bound on every route. `visit` hears of each node of a tree.
pub fn routes(
    instance: &Instance,
    evidence: &impl Evidence,
    visit: impl FnMut(Visit<Region>),
) -> Result<Bound> {
    let claim = evidence.claim();
    let proof = evidence.proof();
    // A bound on the tours that use the fixed edges either way holds for those that
    // use them one way.
    let undirected = match proof {
        Proof::Tours(_) => instance.without_direction().filter(|plain| plain.has_hash(&claim.hash)),
        _ => None,
    };
    let instance = undirected.as_ref().unwrap_or(instance);
    if !instance.has_hash(&claim.hash) {
        return Err(another_instance(&claim.hash, &instance.hash()));
    }
    evidence.check_work()?;
    let is_same_kind = claim.path == instance.path()
        && claim.has_rules == instance.has_rules()
        && claim.has_selection == (instance.selection().is_some() && !instance.has_rules())
        && (claim.is_for_day || !instance.problem().is_working_day());
    ensure!(is_same_kind, Rejected, "it is for another kind of route");
    let bound = match &claim.route {
        Some(route) => {
            let no_route = |cause| Error::Rejected(format!("its route is none: {cause}"));
            instance.problem().checked_way(route).map_err(no_route)?;
            proof::derive_merged(instance, claim.method, proof)?
        }
        None => proof::derive(instance, claim.method, proof, visit)?,
    };
    check_claim(claim, bound.claim())?;
    Ok(bound)
}

/// The bound on the sum that is to be least, over every assignment.
pub fn assignments(
    qap: &Qap,
    evidence: &impl Evidence,
    visit: impl FnMut(Visit<Case>),
) -> Result<Bound> {
    let claim = evidence.claim();
    ensure!(
        claim.form == qap.form,
        Rejected,
        "it is for another aim, other pins or another number of items"
    );
    check_hash(claim, &qap.hash())?;
    evidence.check_work()?;
    let bound = proof::derive_assignments(qap, claim.method, evidence.proof(), visit)?;
    check_claim(claim, bound.claim())?;
    Ok(bound)
}

/// The bound on the permutations that meet a problem's cuts.
pub fn in_scheme(problem: &SchemeProblem, evidence: &impl Evidence) -> Result<Bound> {
    let claim = evidence.claim();
    check_hash(claim, &problem.hash())?;
    evidence.check_work()?;
    let bound = proof::derive_in_scheme(problem, evidence.proof())?;
    check_claim(claim, bound.claim())?;
    Ok(bound)
}

/// An inequality that holds on a relaxation and fails at the point.
pub fn point(point: &Point, evidence: &impl Evidence) -> Result<Separation> {
    let claim = evidence.claim();
    check_hash(claim, &point.hash())?;
    evidence.check_work()?;
    let separation = proof::derive_separation(point, claim.method, evidence.proof())?;
    check_claim(claim, separation.bound)?;
    Ok(separation)
}

pub fn another_instance(claimed: &str, hash: &str) -> Error {
    Error::Rejected(format!(
        "it is for another instance, or for another reading of this file: its hash is \
         {claimed:.12}, and the file's is {hash:.12}"
    ))
}

fn check_hash(claim: &Claim, hash: &str) -> Result<()> {
    if claim.hash == hash { Ok(()) } else { Err(another_instance(&claim.hash, hash)) }
}

/// `proved` is the largest double that is proved.
fn check_claim(claim: &Claim, proved: f64) -> Result<()> {
    ensure!(claim.bound <= proved, Rejected, "it claims {} but proves only {proved}", claim.bound);
    Ok(())
}
