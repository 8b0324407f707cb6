//! Every method that fits, on one instance and against one tour.

use super::{Options, Outcome, policy};
use crate::error::{Error, Result};
use crate::instance::{Graph, Instance};
use crate::proof::Method;

const DEFAULT_SECONDS: f64 = 30.0;

/// Runs each of [`Method::FOR_TOURS`] when the iterator gets to it. The time limit is for each, and is
/// 30 s by default. A method that would get nowhere in that time gives [`Error::TooLarge`].
pub fn compare(instance: &Instance, options: &Options) -> impl Iterator<Item = (Method, Result<Outcome>)> {
    let (seconds, nodes) = (options.time_limit.unwrap_or(DEFAULT_SECONDS), Graph::new(instance).nodes);
    let mut best_tour = None;
    Method::FOR_TOURS.iter().map(move |&method| {
        let needed = policy::useful_seconds(method, nodes);
        if needed > seconds {
            return (method, Err(Error::TooLarge(format!("needs about {needed:.0} s or more; raise --time-limit"))));
        }
        let (given, tree_cut) =
            (best_tour.clone().or(options.given.clone()), options.tree_cut && method == Method::Cvetkovic);
        let own = Options { method: Some(method), time_limit: Some(seconds), tree_cut, given, ..options.clone() };
        let outcome = policy::run(instance, &own, best_tour.is_none()).map(|outcome| {
            best_tour = outcome.verdict.as_ref().map(|_| outcome.tour.clone());
            let given = options.given.as_ref().and_then(|given| outcome.bound.judge_tour(instance, given).ok());
            outcome.with_given(given)
        });
        (method, outcome)
    })
}
