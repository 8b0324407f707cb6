//! Which problem a certificate is checked against: the one that the user stated.
//!
//! A certificate may only fill in what the user left open, which is the ends of a path, or the aim
//! and the pins of an assignment. The verdict then names those. One that was made without the
//! precedences and windows still bounds the routes that keep them, and no solution that breaks them
//! is judged.

use std::cell::OnceCell;
use std::path::Path;

use tourbound_certificate::Heading;
use tourbound_check::verify::another_instance;

use tourbound_formats::read::{self, Input};
use tourbound_model::{Error, Instance, PathEnds, Point, Qap, Result, ensure};

use super::request::{FormOptions, Request, RouteOptions, Source, find_city};

/// A problem whose hash a certificate has.
pub enum Subject {
    Routes(Box<Routes>),
    Assignments(Box<Qap>),
    Point { name: String, point: Point },
}

pub struct Routes {
    /// The routes that the verdict's bound is worded for.
    pub(super) input: Input,
    pub(super) judged: Judged,
    /// The instance that the certificate was made for.
    proved: Instance,
}

/// What a solution has to be a route of.
pub(super) enum Judged {
    /// The instance that the verdict is worded for.
    Same,
    /// That one with the rules of its file.
    WithRules(Instance),
    /// The file with its rules has other cities, or cannot be read.
    Unknown,
}

impl Routes {
    /// The hashes that its certificate can have.
    fn hashes(&self) -> Vec<String> {
        let undirected = self.proved.without_direction();
        [&self.proved].into_iter().chain(&undirected).flat_map(Instance::hashes).collect()
    }
}

/// A source as the request has it read, and if need be without its rules.
pub struct Readings<'a> {
    request: &'a Request,
    source: Source,
    is_read: bool,
    /// If the source could not be read, this has just the error.
    stated: Vec<Result<Input>>,
    plain: OnceCell<Vec<Result<Input>>>,
}

impl<'a> Readings<'a> {
    pub fn new(request: &'a Request, source: Source) -> Self {
        let members = request.read_unrouted(source.clone());
        let is_read = members.is_ok();
        let stated = members.unwrap_or_else(|error| vec![Err(error)]);
        Self { request, source, is_read, stated, plain: OnceCell::new() }
    }

    /// The number of instances in the source.
    pub fn count(&self) -> usize {
        self.stated.len()
    }

    /// The name of one, or what is wrong with it.
    pub fn name(&self, member: usize) -> Result<&str, &Error> {
        self.stated[member].as_ref().map(|input| input.instance.name())
    }

    /// Fails if the source as a whole could not be read.
    pub fn check_is_read(&self) -> Result<()> {
        match &self.stated[..] {
            [Err(error)] if !self.is_read => Err(error.duplicate()),
            _ => Ok(()),
        }
    }

    /// One member as the subject of a certificate with one of these ends, and its hash,
    /// which has to be known.
    pub fn member(
        &self,
        member: usize,
        ends: &[Option<PathEnds>],
        is_known: impl Fn(&str) -> bool,
    ) -> Option<(Subject, String)> {
        let as_stated = ends.iter().filter_map(|&ends| self.as_stated(member, ends).ok());
        let relaxed = ends.iter().filter_map(|&ends| self.without_rules(member, ends));
        as_stated.chain(relaxed).find_map(|routes| {
            let hash = routes.hashes().into_iter().find(|hash| is_known(hash))?;
            Some((Subject::Routes(routes.into()), hash))
        })
    }

    /// The reading that has the certificate's hash: as routes, as assignments or as a point.
    pub fn subject(&self, heading: &Heading) -> Result<Subject> {
        let fits = |routes: &Routes| routes.hashes().iter().any(|hash| heading.may_be_for(hash));
        let members = || 0..self.count();
        let mut routes =
            members().filter_map(|member| self.as_stated(member, heading.path).ok()).find(fits);
        if routes.is_none() && !heading.has_rules() {
            routes =
                members().filter_map(|member| self.without_rules(member, heading.path)).find(fits);
        }
        if let Some(routes) = routes {
            ensure!(
                self.request.form == FormOptions::default(),
                Input,
                "`maximise`, `pin`, `forbid` and `costs` go with assignments, and this certificate is for routes"
            );
            return Ok(Subject::Routes(routes.into()));
        }
        if let Source::File { path, bytes } = &self.source
            && let Some(subject) = self.other_kind(path, bytes, heading)?
        {
            return Ok(subject);
        }
        let first = self.as_stated(0, heading.path)?;
        Err(another_instance(heading.instance.as_deref().unwrap_or(""), &first.proved.hash()))
    }

    fn as_stated(&self, member: usize, ends: Option<PathEnds>) -> Result<Routes> {
        let input = self.stated[member].as_ref().map_err(Error::duplicate)?;
        let input = self.with_ends(input.clone(), ends)?;
        Ok(Routes { proved: input.instance.clone(), input, judged: Judged::Same })
    }

    fn without_rules(&self, member: usize, ends: Option<PathEnds>) -> Option<Routes> {
        let stated = self.as_stated(member, ends).ok().map(|routes| routes.input);
        if self.request.reading.adds_rules() {
            let mut input = stated?;
            let rules = input.instance.constraints().rule_names().join(" and ");
            input.warnings.push(format!(
                "the certificate was made without the {rules}; its bound holds, but may be \
                 far below the optimum"
            ));
            return Some(Routes {
                proved: input.instance.without_rules(),
                input,
                judged: Judged::Same,
            });
        }
        // The rules are the file's own. The verdict says that they are ignored.
        let plain = self.plain.get_or_init(|| {
            let request =
                Request { reading: self.request.reading.without_rules(), ..self.request.clone() };
            request.read_unrouted(self.source.clone()).unwrap_or_default()
        });
        let input = self.with_ends(plain.get(member)?.as_ref().ok()?.clone(), ends).ok()?;
        let judged = match stated.map(|stated| stated.instance) {
            Some(ruled) if ruled.without_rules().hash() == input.instance.hash() => {
                Judged::WithRules(ruled)
            }
            _ => Judged::Unknown,
        };
        Some(Routes { proved: input.instance.clone(), input, judged })
    }

    /// Gives an instance the ends that are asked for. If no path is, the certificate's are taken.
    fn with_ends(&self, mut input: Input, ends: Option<PathEnds>) -> Result<Input> {
        let route = &self.request.route;
        let Some(ends) = ends else { return self.request.routed(input) };
        if route.path {
            return self.request.routed(input);
        }
        for (name, own, is_last) in
            [(&route.start, ends.start, false), (&route.end, ends.end, true)]
        {
            let stated = find_city(&mut input, name.as_deref(), is_last)?;
            ensure!(stated.is_none() || stated == own, Rejected, "it is for paths with other ends");
        }
        if input.instance.path().is_none() {
            let path = input.instance.with_path(ends.start, ends.end);
            input.instance = path.map_err(|cause| Error::Rejected(cause.to_string()))?;
        }
        Ok(input)
    }

    /// `None` if the file is neither an assignment problem nor a point.
    fn other_kind(&self, path: &Path, bytes: &[u8], heading: &Heading) -> Result<Option<Subject>> {
        let mismatch = || {
            Error::Rejected(format!(
                "it is for another instance, or for another kind of problem than {}",
                path.display()
            ))
        };
        let point = read::parse_point(bytes.to_vec());
        let is_point = point.is_ok();
        if let Some(point) = point.ok().filter(|point| heading.may_be_for(&point.hash())) {
            check_no_route_options(self.request, "a point")?;
            return Ok(Some(Subject::Point { name: path.display().to_string(), point }));
        }
        if let Ok(qap) = read::parse_qap(bytes.to_vec(), path) {
            return match Subject::of_qap(self.request, qap, heading) {
                Err(Error::Rejected(_)) => Err(mismatch()),
                subject => subject.map(Some),
            };
        }
        // With options of routes, what is wrong with those says more.
        if is_point && self.stated[0].is_err() && !asks_of_routes(self.request) {
            Err(mismatch())
        } else {
            Ok(None)
        }
    }
}

impl Subject {
    pub fn of_qap(request: &Request, qap: Qap, heading: &Heading) -> Result<Self> {
        let qap = in_form(request, qap, heading)?;
        ensure!(
            heading.may_be_for(&qap.hash()),
            Rejected,
            "it is for another problem, another aim or other pins; give the same `costs`, `forbid` and `metric`"
        );
        check_no_route_options(request, "assignments")?;
        Ok(Self::Assignments(qap.into()))
    }
}

/// Gives a problem the aim and the pins that are asked for.
/// If none are, the certificate's are taken.
fn in_form(request: &Request, qap: Qap, heading: &Heading) -> Result<Qap> {
    if request.form.maximise || !request.form.pin.is_empty() {
        return request.formed(qap);
    }
    let qap = request.priced(qap)?;
    // Pins that do not fit leave another hash.
    Ok(qap.clone().in_form(&heading.form).unwrap_or(qap))
}

fn asks_of_routes(Request { reading, route, .. }: &Request) -> bool {
    reading.adds_rules()
        || !reading.selecting().is_empty()
        || reading.budget.or(reading.quota).is_some()
        || reading.revisit
        || !reading.visit.is_empty()
        || reading.speed.is_some()
        || reading.speed_with_unit.is_some()
        || *route != RouteOptions::default()
}

fn check_no_route_options(request: &Request, subject: &str) -> Result<()> {
    ensure!(
        !asks_of_routes(request),
        Input,
        "this certificate is for {subject}, which the options of routes do not go with"
    );
    Ok(())
}
