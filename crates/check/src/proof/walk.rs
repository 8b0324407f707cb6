//! The walk of a tree, of tours or of assignments. It holds one node at a time.

use tourbound_model::exact::Exact;
use tourbound_model::{Error, Result, ensure};

use super::target::Target;

/// The nodes of a tree, depth first. They may be too many for memory, so they come one at a time.
pub trait Nodes<N> {
    fn iter(&self) -> impl Iterator<Item = Result<N>>;
}

/// What a node says of its case.
pub(super) struct CheckedNode<C> {
    pub proved: Option<Exact>,
    /// What the multipliers above it prove of its case alone.
    pub implied: Option<Exact>,
    /// Cases that cover it, or none for a leaf.
    pub children: Vec<C>,
}

/// A node that has been checked, for a search that goes on from the tree.
pub struct Visit<'a, C> {
    pub case: &'a C,
    pub children: usize,
    pub bound: Option<&'a Exact>,
    /// Whether that is more than it inherits.
    pub is_own: bool,
    pub target: &'a Target,
}

/// The least bound of any leaf, and no more than the target.
/// The nodes are depth first, and the root comes with the bound that it inherits.
pub(super) fn least_bound<N, C>(
    nodes: &impl Nodes<N>,
    root: (C, Option<Exact>),
    target: &Target,
    step: impl Fn(&N, &mut C) -> Result<CheckedNode<C>>,
    mut visit: impl FnMut(Visit<C>),
) -> Result<Exact> {
    let mut waiting = vec![root];
    let mut least = target.cost.clone();
    for (index, node) in nodes.iter().enumerate() {
        let reject = |cause: &str| Error::Rejected(format!("node {index}: {cause}"));
        let (mut case, inherited) =
            waiting.pop().ok_or_else(|| reject("the tree has ended before it"))?;
        let CheckedNode { proved, implied, children } =
            step(&node?, &mut case).map_err(|error| error.at(format!("node {index}")))?;
        let inherited = inherited.max(implied);
        let is_own = proved > inherited;
        let bound = proved.max(inherited);
        visit(Visit {
            case: &case,
            children: children.len(),
            bound: bound.as_ref(),
            is_own,
            target,
        });
        if children.is_empty() {
            least = least.min(
                bound
                    .clone()
                    .ok_or_else(|| reject("no multipliers stand at or above this leaf"))?,
            );
        }
        waiting.extend(children.into_iter().rev().map(|child| (child, bound.clone())));
    }
    ensure!(waiting.is_empty(), Rejected, "its tree lacks a node");
    Ok(least)
}
