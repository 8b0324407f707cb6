//! Cuts for routes that leave stops out: subtour cuts and combs, each with its witnesses.

mod combs;
mod point;
mod sites;
mod subtours;

pub(crate) use sites::Sites;

use super::separator::{Effort, Round, Separator};
use crate::log::Part;
use point::Point;

/// Combs are sought once there are fewer subtour cuts than this.
const FEW_SUBTOURS: usize = 10;

pub(super) struct Witnessed<'a>(pub &'a Sites<'a>);

impl Separator for Witnessed<'_> {
    fn part(&self) -> Part {
        Part::Witnessed
    }

    fn effort(&self) -> Effort {
        Effort::Subtours
    }

    fn separate(&mut self, round: &mut Round) {
        let point = Point::new(self.0, round.request.support);
        round.work += 300 * point.visits.len() as u64;
        subtours::fans(&point, round);
        subtours::least_cuts(&point, round);
        subtours::needed_sets(&point, round);
        if round.found.len() < FEW_SUBTOURS && round.request.effort > Effort::Subtours {
            combs::separate(&point, round);
        }
    }
}
