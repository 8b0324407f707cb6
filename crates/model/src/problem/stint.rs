//! The times of a partial route whose departure is still open (Savelsbergh, 1992).

use std::ops::{Add, Sub};

/// It has chosen a slot at each stop. If it leaves at d ≤ `latest`, its last service begins at the
/// later of `time` and d + `spent`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Stint<T> {
    /// The least time that it can have been away.
    pub spent: T,
    pub time: T,
    pub latest: T,
}

impl<T: Clone + Default + Ord + Add<Output = T> + Sub<Output = T>> Stint<T> {
    /// One that has yet to leave, at some time of a slot.
    pub fn within([first, last]: [T; 2]) -> Self {
        Self { spent: T::default(), time: first, latest: last }
    }

    /// One leg longer, to a service in this slot. `None` if it is too late for that.
    #[inline]
    pub fn extended(&self, duration: &T, [first, last]: [T; 2]) -> Option<Self> {
        let time = first.max(self.time.clone() + duration.clone());
        if time > last {
            return None;
        }
        let without_waiting = self.spent.clone() + duration.clone();
        let latest = self.latest.clone().min(last - without_waiting.clone());
        let spent = without_waiting.max(time.clone() - latest.clone());
        Some(Self { spent, time, latest })
    }

    /// Whether it is at least as good, whatever follows.
    #[inline]
    pub fn dominates(&self, other: &Self) -> bool {
        self.spent <= other.spent && self.time <= other.time && self.latest >= other.latest
    }

    /// Each in each slot, but for those that another dominates.
    pub fn all_extended(
        stints: &[Self],
        duration: &T,
        slots: impl Iterator<Item = [T; 2]>,
    ) -> Vec<Self> {
        let mut longer: Vec<Self> = Vec::new();
        for slot in slots {
            for stint in stints.iter().filter_map(|stint| stint.extended(duration, slot.clone())) {
                if !longer.iter().any(|other| other.dominates(&stint)) {
                    longer.retain(|other| !stint.dominates(other));
                    longer.push(stint);
                }
            }
        }
        longer
    }
}
