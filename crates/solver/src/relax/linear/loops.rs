//! What the LP of a selection has besides: a column for the loop that skips each stop, a row for
//! each group, and one for the prize that may be forgone.
//!
//! A budget is no row. The LP finds the least length with more prize than the best route has, and
//! its node is settled once that is over the budget.

use tourbound_check::proof::{Aim, Edge, OrderedGraph};
use tourbound_lp::SparseVector;
use tourbound_model::exact::{Exact, exactly, nearest};
use tourbound_model::{Choices, Presence};

use crate::relax::Potentials;

/// The LP holds whole numbers up to this exactly.
const MOST_STEPS: f64 = (1 << 24) as f64;

/// The loops are the first columns, in the order of the stops. Their rows follow the degrees.
#[derive(Default)]
pub(super) struct Loops {
    pub columns: Vec<Loop>,
    /// How many stops of each group with a row are skipped.
    pub group_sums: Vec<f64>,
    /// The prize that counts as 1 in the last row, if there is such a row.
    pub prize_unit: Option<Exact>,
}

pub(super) struct Loop {
    pub edge: Edge,
    pub cost: f64,
    bounds: [f64; 2],
    entries: Vec<(u32, f32)>,
}

impl Loop {
    pub fn vector(&self) -> SparseVector {
        SparseVector { lower: self.bounds[0], upper: self.bounds[1], entries: self.entries.clone() }
    }
}

impl Loops {
    pub fn of(ordered: &OrderedGraph, potentials: &Potentials) -> Self {
        let graph = ordered.graph;
        let Some(choices) = graph.choices else { return Self::default() };
        let has_prizes = matches!(ordered.aim, Aim::Quota { .. } | Aim::Prize { .. });
        let mut loops =
            Self { prize_unit: has_prizes.then(|| prize_unit(choices)), ..Self::default() };
        let stops = choices.presence.len();
        for (stop, presence) in choices.presence.iter().enumerate() {
            let vertices = [stop, stop + graph.vertices - stops];
            let [u, v] = vertices.map(|vertex| ordered.position[vertex] as u32);
            let penalty = if matches!(ordered.aim, Aim::Cost) { choices.losses[stop] } else { 0.0 };
            loops.columns.push(Loop {
                edge: Edge { ends: [u.min(v), u.max(v)], is_fixed: false },
                cost: potentials.scaled(penalty, vertices),
                bounds: match presence {
                    Presence::Always => [0.0, 0.0],
                    Presence::Optional | Presence::Alternative => [0.0, 1.0],
                    Presence::Never => [1.0, 1.0],
                },
                entries: if u == v { vec![(u, 2.0)] } else { vec![(u, 1.0), (v, 1.0)] },
            });
        }
        let mut row = graph.vertices as u32;
        for group in choices.groups.iter().filter(|group| group.len() > 1) {
            for &stop in group {
                loops.columns[stop].entries.push((row, 1.0));
            }
            loops.group_sums.push(group.len() as f64 - 1.0);
            row += 1;
        }
        if let Some(unit) = &loops.prize_unit {
            for (column, stake) in loops.columns.iter_mut().zip(&choices.stakes) {
                if *stake != Exact::ZERO {
                    column.entries.push((row, -nearest(&(stake / unit)) as f32));
                }
            }
        }
        loops
    }

    pub fn rows(&self) -> usize {
        self.group_sums.len() + usize::from(self.prize_unit.is_some())
    }
}

/// About the largest prize. If it can be, it is the step times a power of two, which loses no digit.
fn prize_unit(choices: &Choices) -> Exact {
    let largest = choices.stakes.iter().max().unwrap_or(&choices.step).max(&choices.step);
    let steps = nearest(&(largest / &choices.step));
    if steps > MOST_STEPS {
        return largest.clone();
    }
    &choices.step * exactly(libm::scalbn(1.0, libm::frexp(steps).1 - 1))
}
