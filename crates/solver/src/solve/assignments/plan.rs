//! Which bounds a run on a quadratic assignment problem tries, and what it refuses.

use tourbound_check::proof::MAX_TREE_ITEMS;
use tourbound_control::memory::check_memory;
use tourbound_model::{Method, Qap, Result, bad_input, ensure};
use tourbound_sdp::splitting::ProblemSize;

use crate::branch::is_mostly_spare;
use crate::relax::semidefinite::qap;
use crate::relax::semidefinite::scheme::assignments::InScheme;
use crate::solve::options::Options;

/// Without a time limit, a relaxation is tried if so many iterations take no longer than this.
const USEFUL_ITERATIONS: f64 = 600.0;
const PATIENCE_SECONDS: f64 = 300.0;
/// With one, it is tried if the limit leaves room for this many.
const FEWEST_ITERATIONS: f64 = 100.0;
/// The work of a tabu search is its moves, times the items and the places.
pub(super) const MOST_SEARCH_WORK: u64 = 1_000_000_000;
const LEAST_SEARCH_WORK: u64 = 200_000_000;
const MOVES_AN_ITEM: u64 = 1000;
/// Gilmore-Lawler is cubic, and cannot be cut short.
const MAX_SIZE: usize = 1000;

/// What follows Gilmore-Lawler, in this order.
#[derive(Default)]
pub(super) struct Plan {
    pub scheme: Option<InScheme>,
    /// The relaxation that has a variable for each two placements.
    pub has_lift: bool,
    pub has_tree: bool,
    /// Whether the search gets what the bounds leave of a time limit.
    pub searches_on: bool,
    /// Why the bound is weaker than the caller may expect.
    pub warning: Option<String>,
}

impl Plan {
    pub fn new(qap: &Qap, options: &Options) -> Result<Self> {
        let method = options.method.or(options.resume.as_ref().map(|_| Method::BranchAndBound));
        check_request(qap, method, options)?;
        let free = qap.size() - qap.form.pins.len();
        let lift = qap::problem_size(free);
        let plan = match method {
            None => Self::automatic(qap, lift, options),
            Some(Method::Scheme) => Self::in_scheme(qap)?,
            Some(Method::BranchAndBound) if is_mostly_spare(qap) => {
                Self { has_tree: true, ..Self::default() }
            }
            Some(Method::BranchAndBound) => {
                check_room(lift, options.thread_count())?;
                // A tree that goes on has its start already.
                let scheme = if options.resume.is_none() { InScheme::find(qap) } else { None };
                Self { scheme, has_tree: true, ..Self::default() }
            }
            Some(Method::Qap | Method::Regional) => {
                check_room(lift, 1)?;
                Self { has_lift: true, ..Self::default() }
            }
            Some(_) => Self::default(),
        };
        // Gilmore-Lawler is exact for one or two items.
        Ok(if free > 2 { plan } else { Self { has_tree: plan.has_tree, ..Self::default() } })
    }

    fn automatic(qap: &Qap, lift: ProblemSize, options: &Options) -> Self {
        let scheme = InScheme::find(qap);
        let smallest = scheme.as_ref().map_or(lift, |found| found.scheme.problem_size());
        if let Some(why) = obstacle(smallest, options) {
            let warning = format!("this is the Gilmore-Lawler bound, because {why}");
            return Self { warning: Some(warning), searches_on: true, ..Self::default() };
        }
        let is_enough = scheme.as_ref().is_some_and(InScheme::loses_nothing);
        let has_lift = !is_enough && obstacle(lift, options).is_none();
        Self { scheme, has_lift, searches_on: true, ..Self::default() }
    }

    fn in_scheme(qap: &Qap) -> Result<Self> {
        let found = InScheme::find(qap).ok_or_else(|| {
            bad_input!(
                "neither matrix lies in a symmetric association scheme, as the distances of a \
                 ring, a torus, a hypercube or equal tables do; leave out `method`"
            )
        })?;
        check_room(found.scheme.problem_size(), 1)?;
        let warning = (!found.loses_nothing()).then(|| {
            "a scheme sees pins and the costs of single items only in part, so \
             `method = regional` may give a stronger bound"
                .to_owned()
        });
        Ok(Self { scheme: Some(found), warning, ..Self::default() })
    }

    /// A scheme's bound is quick, and a long search would be all that its caller waits for.
    pub fn search_work(&self, size: usize) -> u64 {
        if self.scheme.is_none() || self.has_lift || self.has_tree {
            return MOST_SEARCH_WORK;
        }
        let work = MOVES_AN_ITEM * (size as u64).pow(3);
        work.clamp(LEAST_SEARCH_WORK, MOST_SEARCH_WORK)
    }

    pub fn has_relaxation(&self) -> bool {
        self.scheme.is_some() || self.has_lift || self.has_tree
    }
}

fn check_request(qap: &Qap, method: Option<Method>, options: &Options) -> Result<()> {
    let n = qap.size();
    let has_tree = method == Some(Method::BranchAndBound);
    ensure!(
        method.is_none_or(|method| Method::FOR_ASSIGNMENTS.contains(&method)),
        Input,
        "the methods for a QAP are branch-and-bound, regional, qap, scheme and gilmore-lawler"
    );
    let is_plain = options.gap == 0.0 && options.resume.is_none();
    ensure!(has_tree || is_plain, Input, "`gap` and `resume` go with `method = branch-and-bound`");
    ensure!(
        n <= MAX_SIZE,
        TooLarge,
        "a QAP of size {n} is past the limit of {MAX_SIZE}; bound its parts instead"
    );
    ensure!(
        !has_tree || n <= MAX_TREE_ITEMS,
        TooLarge,
        "branch-and-bound is limited to size {MAX_TREE_ITEMS}; leave out `method` for a bound"
    );
    if let Some(given) = &options.given {
        qap.cost(given)?;
    }
    Ok(())
}

fn check_room(relaxation: ProblemSize, copies: usize) -> Result<()> {
    let bytes = copies as f64 * relaxation.bytes();
    check_memory(bytes, "the semidefinite relaxation", "gilmore-lawler needs little")
}

/// Why a relaxation that nobody asked for by name is left out.
fn obstacle(relaxation: ProblemSize, options: &Options) -> Option<String> {
    if let Err(refusal) = check_room(relaxation, 1) {
        return Some(refusal.to_string());
    }
    let iterations =
        if options.time_limit.is_some() { FEWEST_ITERATIONS } else { USEFUL_ITERATIONS };
    let needed = iterations * relaxation.iteration_seconds();
    (needed > options.time_limit.unwrap_or(PATIENCE_SECONDS)).then(|| {
        format!(
            "the semidefinite relaxation needs {needed:.1} s or more; allow that with `time_limit`"
        )
    })
}
