//! The check of a certificate's file against the files of its problem.

use std::path::{Path, PathBuf};

use tourbound_certificate::{Certificate, Heading};
use tourbound_model::{Error, Result, bad_input};

use super::check::{Readings, Subject};
use super::checked::Checked;
use super::request::Request;
use super::solution::Solution;

impl Request {
    /// `files` are one of any kind, or two tables.
    /// The user's own solution is a tour or an assignment.
    pub fn check_files(
        &self,
        files: &[PathBuf],
        certificate: &Path,
        max_work: f64,
        [tour, assignment]: [Option<&Solution>; 2],
    ) -> Result<Checked> {
        let source = match self.files.held.get(certificate) {
            Some(bytes) => tourbound_files::Source::Bytes(bytes.clone()),
            None => tourbound_files::Source::open(certificate)?,
        };
        let check = || {
            // The heading comes first,
            // so that the wrong certificate costs nothing however long it is.
            let heading = Heading::of(&source)?;
            let find = self.finder(files)?;
            let may_go_on = heading.is_partial && heading.path.is_none() && heading.form.is_plain();
            let subject = match find(&heading) {
                Err(Error::Rejected(_)) if may_go_on => {
                    find(&Heading::of_whole(&source, max_work)?)?
                }
                found => found?,
            };
            subject.check(&Certificate::parse(&source, max_work)?, tour, assignment)
        };
        check().map_err(|error| match error {
            Error::Input(_) => error,
            _ => error.at(certificate.display()),
        })
    }

    /// Reads the files once. What it returns finds the subject for a heading.
    fn finder<'a>(&'a self, files: &[PathBuf]) -> Result<Box<Finder<'a>>> {
        match files {
            [file] => {
                let readings = Readings::new(self, self.open(file)?);
                Ok(Box::new(move |heading| readings.subject(heading)))
            }
            [flows, distances] => {
                let qap = self.read_qap(flows, Some(distances)).map_err(|cause| {
                    bad_input!(
                        "{cause}; two files are flows and distances, or else need a folder of \
                         certificates"
                    )
                })?;
                Ok(Box::new(move |heading| Subject::of_qap(self, qap.clone(), heading)))
            }
            [] => Err(bad_input!("a certificate is checked against the file of its problem")),
            _ => Err(bad_input!("several files need a folder of certificates")),
        }
    }
}

type Finder<'a> = dyn Fn(&Heading) -> Result<Subject> + 'a;
