//! What is refused before any checking: a certificate for another problem, or one that would take too long.

use tourbound_model::{Error, Result};

use super::{Certificate, work};

pub fn another_instance(own: &str, hash: &str) -> Error {
    Error::Rejected(format!(
        "it is for another instance, or for another reading of this file: its hash is {own:.12}, and the file's is {hash:.12}"
    ))
}

pub(super) fn check_subject(certificate: &Certificate, hash: &str) -> Result<()> {
    if certificate.instance != hash {
        return Err(another_instance(&certificate.instance, hash));
    }
    work::check(&certificate.proof, certificate.max_work)
}
