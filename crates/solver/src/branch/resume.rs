//! What a search needs of an earlier tree. It is noted while the checker walks that tree.

use tourbound_check::proof::Visit;
use tourbound_model::exact::{Exact, round_down};

use super::incumbent::Allowance;

pub(crate) struct ResumeState<C> {
    /// Depth first.
    pub(super) nodes: Vec<Earlier<C>>,
    allowance: Allowance,
    /// For each node that is still to come, its parent's `source`.
    waiting: Vec<usize>,
}

pub(super) struct Earlier<C> {
    pub children: usize,
    pub bound: f64,
    /// The position of the node that proved its bound.
    pub source: usize,
    pub open: Option<Box<Leaf<C>>>,
}

/// A leaf that is not settled.
pub(super) struct Leaf<C> {
    pub case: C,
    pub bound: Exact,
}

impl<C: Clone> ResumeState<C> {
    pub fn new(allowance: Allowance) -> Self {
        Self { nodes: Vec::new(), allowance, waiting: Vec::new() }
    }

    pub fn note(&mut self, Visit { case, children, bound, is_own, target }: Visit<C>) {
        let source = match self.waiting.pop() {
            Some(inherited) if !is_own => inherited,
            _ => self.nodes.len(),
        };
        self.waiting.extend(std::iter::repeat_n(source, children));
        let unsettled =
            bound.filter(|&bound| children == 0 && *bound < self.allowance.cutoff(target));
        let open =
            unsettled.map(|bound| Box::new(Leaf { case: case.clone(), bound: bound.clone() }));
        self.nodes.push(Earlier {
            children,
            bound: bound.map_or(f64::NEG_INFINITY, round_down),
            source,
            open,
        });
    }
}
