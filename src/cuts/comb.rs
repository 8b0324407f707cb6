//! A comb as lists of nodes, the form in which it is found and improved.

use super::Cut;
use super::sets::{intervals, members, smaller_side};

#[derive(Clone, Default)]
pub(super) struct Comb {
    pub handle: Vec<u32>,
    pub teeth: Vec<Vec<u32>>,
}

impl Comb {
    pub fn of(cut: &Cut) -> Option<Self> {
        let Cut::Comb { handle, teeth } = cut else { return None };
        let list = |set: &Vec<[u32; 2]>| members(set).map(|node| node as u32).collect();
        Some(Self { handle: list(handle), teeth: teeth.iter().map(list).collect() })
    }

    pub fn into_cut(self, nodes: usize) -> Cut {
        let mut teeth: Vec<_> = self.teeth.into_iter().map(intervals).collect();
        teeth.sort_unstable();
        Cut::Comb { handle: smaller_side(&intervals(self.handle), nodes).into_owned(), teeth }
    }
}
