//! The basic variables by slot, and the list of the infeasible ones, from which the leaving variable is chosen.

use crate::ratio::PRIMAL_TOLERANCE;
use crate::variable::Variable;

/// Partial pricing: the leaving variable is the best of this many. Only a first solve of a large LP has more.
const CANDIDATES_IN_VIEW: usize = 1000;

#[derive(Clone, Copy, PartialEq)]
enum SlotState {
    Unlisted,
    /// It is on the infeasibility list.
    Listed,
    /// Its variable has left the basis.
    Retired,
}

/// What the loop needs of a basic variable.
#[derive(Clone, Copy)]
pub(crate) struct Basic {
    pub variable: u32,
    state: SlotState,
    pub value: f64,
    pub lower: f64,
    pub upper: f64,
    /// The steepest-edge weight: the squared length of its row of the inverse.
    pub edge_weight: f64,
}

impl Basic {
    pub fn new(number: u32, variable: &Variable, value: f64, edge_weight: f64) -> Self {
        let Variable { lower, upper, .. } = *variable;
        Self { variable: number, state: SlotState::Unlisted, value, lower, upper, edge_weight }
    }

    /// How far it is outside its bounds. Inside them, this is negative.
    #[inline]
    pub fn infeasibility(&self) -> f64 {
        let (under, over) = (self.lower - self.value, self.value - self.upper);
        if under > over { under } else { over }
    }
}

#[derive(Clone, Default)]
pub(crate) struct Basics {
    slots: Vec<Basic>,
    /// Every infeasible slot, and some that no longer are.
    infeasibility_list: Vec<u32>,
}

impl Basics {
    pub fn clear(&mut self) {
        self.slots.clear();
        self.infeasibility_list.clear();
    }

    pub fn push(&mut self, basic: Basic) {
        self.slots.push(basic);
        self.update(self.slots.len() - 1, |_| ());
    }

    #[inline]
    pub fn get(&self, slot: usize) -> &Basic {
        &self.slots[slot]
    }

    /// The slots that are not retired.
    pub fn live(&self) -> impl Iterator<Item = (usize, &Basic)> {
        self.slots.iter().enumerate().filter(|(_, basic)| basic.state != SlotState::Retired)
    }

    /// Changes a slot, and lists it if that makes it infeasible.
    #[inline]
    pub fn update(&mut self, slot: usize, change: impl FnOnce(&mut Basic)) {
        let basic = &mut self.slots[slot];
        change(basic);
        if (basic.infeasibility() > PRIMAL_TOLERANCE) & (basic.state == SlotState::Unlisted) {
            basic.state = SlotState::Listed;
            self.infeasibility_list.push(slot as u32);
        }
    }

    /// Returns the variable that was in the slot.
    pub fn retire(&mut self, slot: usize) -> usize {
        self.slots[slot].state = SlotState::Retired;
        self.slots[slot].variable as usize
    }

    /// Sets every value to 0, and empties the list.
    pub fn reset_values(&mut self) {
        for basic in &mut self.slots {
            basic.value = 0.0;
            if basic.state == SlotState::Listed {
                basic.state = SlotState::Unlisted;
            }
        }
        self.infeasibility_list.clear();
    }

    pub fn list_all_infeasible(&mut self) {
        for slot in 0..self.slots.len() {
            self.update(slot, |_| ());
        }
    }

    /// The slot with the largest squared infeasibility for its weight. Feasible slots leave the list on the way.
    pub fn steepest(&mut self, work: &mut usize) -> Option<usize> {
        let (mut best, mut best_merit) = (None, 0.0);
        let mut seen = 0;
        for at in (0..self.infeasibility_list.len()).rev() {
            let slot = self.infeasibility_list[at] as usize;
            let basic = &mut self.slots[slot];
            let infeasibility = basic.infeasibility();
            if infeasibility <= PRIMAL_TOLERANCE || basic.state == SlotState::Retired {
                if basic.state == SlotState::Listed {
                    basic.state = SlotState::Unlisted;
                }
                self.infeasibility_list.swap_remove(at);
                continue;
            }
            if infeasibility * infeasibility > best_merit * basic.edge_weight {
                (best, best_merit) = (Some(slot), infeasibility * infeasibility / basic.edge_weight);
            }
            seen += 1;
            if seen == CANDIDATES_IN_VIEW {
                break;
            }
        }
        *work += 3 * seen;
        best
    }
}
