//! Every method that fits, on one instance and against one tour.

use tourbound_model::{Error, Graph, Instance, Method, Result};

use super::{Options, Outcome, policy};

const DEFAULT_SECONDS: f64 = 30.0;
/// `qap` equals `scheme`, and showing that is worth only this long.
const EQUALITY_SECONDS: f64 = 1.0;

/// Runs each of [`Method::FOR_TOURS`] when the iterator gets to it. The time limit is for each,
/// and is 30 s by default. A method that would get nowhere in that time gives [`Error::TooLarge`].
pub fn compare(
    instance: &Instance,
    options: &Options,
) -> impl Iterator<Item = (Method, Result<Outcome>)> {
    let seconds = options.time_limit.unwrap_or(DEFAULT_SECONDS);
    let vertices = Graph::new(instance).vertices;
    let mut best_tour = None;
    Method::FOR_TOURS.iter().map(move |&method| {
        let needed = policy::useful_seconds(method, vertices);
        if method == Method::Qap && options.time_limit.is_none() && needed > EQUALITY_SECONDS {
            return (
                method,
                Err(Error::TooLarge(
                    "it equals scheme, and is slow; `time_limit` runs it".to_owned(),
                )),
            );
        } else if needed > seconds {
            return (
                method,
                Err(Error::TooLarge(format!(
                    "needs about {needed:.0} s or more; raise `time_limit`"
                ))),
            );
        }
        let given = best_tour.clone().or(options.given.clone());
        let tree_cut = options.tree_cut && method == Method::Cvetkovic;
        let own = Options {
            method: Some(method),
            time_limit: Some(seconds),
            tree_cut,
            given,
            ..options.clone()
        };
        let outcome = policy::run(instance, &own, best_tour.is_none()).map(|outcome| {
            best_tour = outcome.verdict.as_ref().map(|_| outcome.tour.clone());
            outcome.with_given(instance, options.given.as_deref())
        });
        (method, outcome)
    })
}
