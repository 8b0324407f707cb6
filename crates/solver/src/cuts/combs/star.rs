//! Nested handles and disjoint teeth as lists of vertices,
//! the form in which they are found and improved.
//! With one handle it is a comb, and with more a star inequality of Fleischmann (1988).

use tourbound_check::proof::{Intervals, overlap};

use crate::cuts::Cut;
use crate::cuts::graph::sets::{intervals, members, smaller_side};

#[derive(Clone, Default)]
pub(crate) struct Star {
    /// The innermost first.
    pub handles: Vec<Vec<u32>>,
    pub teeth: Vec<Vec<u32>>,
}

impl Star {
    pub fn of(cut: &Cut) -> Option<Self> {
        let list = |set: &Intervals| members(set).map(|vertex| vertex as u32).collect();
        match cut {
            Cut::Comb { handle, teeth } => {
                Some(Self { handles: vec![list(handle)], teeth: teeth.iter().map(list).collect() })
            }
            Cut::Star { handles, teeth } => Some(Self {
                handles: handles.iter().map(list).collect(),
                teeth: teeth.iter().map(|tooth| list(&tooth.1)).collect(),
            }),
            _ => None,
        }
    }

    pub fn size(&self) -> usize {
        self.handles.iter().chain(&self.teeth).map(Vec::len).sum()
    }

    pub fn into_cut(self, vertices: usize) -> Cut {
        let [handles, mut teeth] = [self.handles, self.teeth]
            .map(|sets| sets.into_iter().map(intervals).collect::<Vec<_>>());
        teeth.sort_unstable();
        if let [handle] = &handles[..] {
            return Cut::Comb { handle: smaller_side(handle, vertices).into_owned(), teeth };
        }
        let weighted = |tooth: Intervals| {
            let shares: Vec<usize> = handles.iter().map(|handle| overlap(&tooth, handle)).collect();
            (shares.chunk_by(|a, b| a == b).map(<[usize]>::len).max().unwrap_or(0) as i16, tooth)
        };
        Cut::Star { teeth: teeth.into_iter().map(weighted).collect(), handles }
    }
}
