//! The certificates, tours and reports of a batch, a file for each member.

use std::cell::LazyCell;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use tourbound_model::{bad_input, ensure};

use super::outputs;
use super::tour_flags::{Arguments, Solver};
use crate::job::{Answer, Interface, Request};
use crate::{Certificate, Error, Input, Method, Outcome, Result};

pub(super) struct Folders<'a>(&'a Arguments);

impl<'a> Folders<'a> {
    pub fn create(arguments: &'a Arguments) -> Result<Self> {
        for folder in
            [&arguments.certificate, &arguments.write_tour, &arguments.report].into_iter().flatten()
        {
            ensure!(
                !folder.is_file(),
                Input,
                "{}: this is a file, and a batch writes into a folder",
                folder.display()
            );
            std::fs::create_dir_all(folder)
                .map_err(|cause| bad_input!("{}: {cause}", folder.display()))?;
            super::terminal::outlive_reader();
        }
        Ok(Self(arguments))
    }

    /// Solves a member and writes its files.
    /// A tree search goes on from the certificate that is there, if it verifies.
    pub fn solve(
        &self,
        file: &Path,
        input: &Input,
        request: &Request,
        solver: Solver,
    ) -> Result<Outcome> {
        let arguments = self.0;
        let stem = LazyCell::new(|| stem_of(input));
        let within = |folder: &Option<PathBuf>, ending: &str| {
            Some(folder.as_ref()?.join(format!("{}.{ending}", *stem)))
        };
        let certificate = within(&arguments.certificate, "json.gz");
        let tour = within(&arguments.write_tour, "tour");
        let page = within(&arguments.report, "html");
        for output in
            [&certificate, &tour, &page].into_iter().flatten().filter(|output| output.exists())
        {
            outputs::check([output], arguments.files.iter().chain(&input.other_files))?;
        }

        let options =
            request.running.clone().given(input.tour.clone()).checkpoint(certificate.clone());
        let has_tree = options.method.is_none_or(|method| method == Method::BranchAndCut);
        let resume = match &certificate {
            Some(path) if has_tree => Certificate::load(path).ok().map(Arc::new),
            _ => None,
        };
        let outcome = match solver(&input.instance, &options.clone().resume(resume.clone())) {
            Err(Error::Rejected(_)) if resume.is_some() => solver(&input.instance, &options)?,
            result => result?,
        };
        if let Some(path) = &certificate
            && resume.as_deref() != Some(&outcome.certificate)
        {
            outcome.certificate.save(path)?;
        }
        if let Some(path) = &tour {
            outputs::write_route(path, input, &outcome)?;
        }
        if let Some(path) = &page {
            let recipe = outputs::recipe(request, input, file, certificate.as_deref());
            outputs::write_page(
                path,
                Answer::of_route(input, &outcome, Interface::Command),
                &recipe,
            )?;
        }
        Ok(outcome)
    }
}

/// The member's name, made safe, and the start of its hash, since names may repeat.
fn stem_of(input: &Input) -> String {
    let safe =
        |letter: char| if letter.is_ascii_alphanumeric() || letter == '_' { letter } else { '-' };
    let name: String = input.instance.name().chars().take(80).map(safe).collect();
    format!("{}.{:.8}", name.trim_start_matches('-'), input.instance.hash())
}
