//! A certificate is accepted if it is for the problem, and the checker derives what it claims.

use tourbound_model::{Error, Instance, Point, Qap, Result, ensure};

use super::Certificate;
use super::admission::check_subject;
use crate::proof::{self, Bound, Case, Region, Separation, Visit};

/// Derives the bound that a certificate proves on every route of an instance. A certificate for the same instance
/// without its precedences and windows is accepted too, since a bound on all routes holds for those that keep them.
pub fn verify(instance: &Instance, certificate: &Certificate) -> Result<Bound> {
    let plain = (instance.has_rules() && !certificate.has_rules).then(|| instance.without_rules());
    verify_visiting(plain.as_ref().unwrap_or(instance), certificate, |_| ())
}

pub fn verify_visiting(
    instance: &Instance,
    certificate: &Certificate,
    visit: impl FnMut(Visit<Region>),
) -> Result<Bound> {
    // A bound on the tours that use the fixed edges either way holds for those that use them one way.
    let plain = instance.without_direction().filter(|plain| certificate.is_for(plain) && certificate.nodes().is_none());
    let instance = plain.as_ref().unwrap_or(instance);
    check_subject(certificate, &instance.hash())?;
    let is_same_kind = certificate.path == instance.path() && certificate.has_rules == instance.has_rules();
    ensure!(is_same_kind, Rejected, "it is for another kind of route");
    let bound = match &certificate.route {
        Some(route) => {
            instance.exact_length(route).map_err(|cause| Error::Rejected(format!("its route is none: {cause}")))?;
            proof::derive_merged(instance, certificate.method, &certificate.proof)?
        }
        None => proof::derive(instance, certificate.method, &certificate.proof, visit)?,
    };
    check_claim(certificate, bound.claim()).map(|()| bound)
}

/// Derives the bound that a certificate proves on every assignment.
pub fn verify_qap(qap: &Qap, certificate: &Certificate) -> Result<Bound> {
    verify_qap_visiting(qap, certificate, |_| ()).map(|bound| bound.as_stated(qap))
}

/// Its bound is on the sum that is to be least.
pub fn verify_qap_visiting(qap: &Qap, certificate: &Certificate, visit: impl FnMut(Visit<Case>)) -> Result<Bound> {
    ensure!(certificate.form == qap.form, Rejected, "it is for another aim, other pins or another number of items");
    check_subject(certificate, &qap.hash())?;
    let bound = proof::derive_assignments(qap, certificate.method, &certificate.proof, visit)?;
    check_claim(certificate, bound.claim()).map(|()| bound)
}

/// Checks that a certificate's inequality holds on its relaxation and fails at the point.
pub fn verify_point(point: &Point, certificate: &Certificate) -> Result<Separation> {
    check_subject(certificate, &point.hash())?;
    let separation = proof::derive_separation(point, certificate.method, &certificate.proof)?;
    check_claim(certificate, separation.bound).map(|()| separation)
}

/// `bound` is the largest double that is proved.
fn check_claim(Certificate { claim, .. }: &Certificate, bound: f64) -> Result<()> {
    ensure!(*claim <= bound, Rejected, "it claims {claim} but proves only {bound}");
    Ok(())
}
