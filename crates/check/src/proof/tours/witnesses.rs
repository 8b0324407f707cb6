//! The inequalities of routes that leave stops out.
//!
//! A *witness* of a set is some stops in it, all of one group. A route visits at most one of them,
//! and *misses* the witness if it visits none. Each missed witness lowers the right side by 2.

use tourbound_model::exact::Exact;
use tourbound_model::{Choices, Error, Presence, Result, ensure};

use super::inequality::{Inequality, Intervals, Witness, contains};

/// The stops along an order of the vertices.
#[derive(Clone)]
pub struct Tally<'a> {
    pub choices: &'a Choices,
    /// Before each position: the number of stops, and the stakes of the optional ones.
    before: Vec<(usize, Exact)>,
}

impl<'a> Tally<'a> {
    pub(super) fn new(choices: &'a Choices, order: &[usize]) -> Self {
        let mut stops = 0;
        let mut stakes = Exact::ZERO;
        let mut before = vec![(stops, stakes.clone())];
        for &vertex in order {
            if let Some(&presence) = choices.presence.get(vertex) {
                stops += 1;
                if presence == Presence::Optional {
                    stakes += &choices.stakes[vertex];
                }
            }
            before.push((stops, stakes.clone()));
        }
        Self { choices, before }
    }

    /// Whether each route of three stops or more visits one side of a set, unless it forgoes too much.
    pub fn is_needed(
        &self,
        set: &Intervals,
        is_inside: bool,
        most_forgone: Option<&Exact>,
    ) -> bool {
        let (all_stops, all_stakes) = &self.before[self.before.len() - 1];
        let mut stops = 0;
        let mut stakes = Exact::ZERO;
        for &[start, end] in set {
            let [start, end] = [start, end].map(|at| &self.before[at as usize]);
            stops += end.0 - start.0;
            stakes += &end.1 - &start.1;
        }
        let (other_stops, stakes) =
            if is_inside { (all_stops - stops, stakes) } else { (stops, all_stakes - stakes) };
        other_stops <= 2 || most_forgone.is_some_and(|most| stakes > *most)
    }

    /// Tests the witnesses of a rule. Its sets must have passed `check_set`.
    pub(super) fn check(
        &self,
        rule: &Inequality<&Intervals>,
        witnesses: &[Witness],
        position: &[usize],
        most_forgone: Option<&Exact>,
    ) -> Result<()> {
        for witness in witnesses {
            self.check_group(witness)?;
        }
        let lies = |witness: &Witness, set: &Intervals, is_inside: bool| {
            witness.iter().all(|&stop| contains(set, position[stop as usize] as u32) == is_inside)
        };
        match (rule, witnesses) {
            (Inequality::Subtour(set), [inner, outer]) => {
                for (witness, is_inside) in [(inner, true), (outer, false)] {
                    ensure!(
                        lies(witness, set, is_inside),
                        Rejected,
                        "a witness is on the wrong side"
                    );
                    ensure!(
                        !witness.is_empty() || self.is_needed(set, is_inside, most_forgone),
                        Rejected,
                        "a side without a witness may be left out"
                    );
                }
            }
            (Inequality::Comb { handle, teeth }, _) if witnesses.len() == 2 * teeth.len() => {
                for (at, witness) in witnesses.iter().enumerate() {
                    ensure!(!witness.is_empty(), Rejected, "a tooth lacks a witness");
                    ensure!(
                        lies(witness, teeth[at / 2], true),
                        Rejected,
                        "a witness is off its tooth"
                    );
                    ensure!(
                        lies(witness, handle, at % 2 == 0),
                        Rejected,
                        "a witness is on the wrong side of the handle"
                    );
                }
            }
            _ => {
                let cause =
                    "it needs a subtour with two witnesses, or a comb with two for each tooth";
                return Err(Error::Rejected(cause.to_owned()));
            }
        }
        Ok(())
    }

    fn check_group(&self, witness: &Witness) -> Result<()> {
        let group_of = &self.choices.group_of;
        let is_list = witness.is_sorted_by(|u, v| u < v)
            && witness.iter().all(|&stop| (stop as usize) < group_of.len());
        ensure!(is_list, Rejected, "a witness is no ascending list of stops");
        ensure!(
            witness.iter().all(|&stop| group_of[stop as usize] == group_of[witness[0] as usize]),
            Rejected,
            "a witness has stops of two groups"
        );
        Ok(())
    }
}
