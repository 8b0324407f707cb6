//! The sets and cuts of a growing proof, each with its number.

use std::hash::{BuildHasher, Hash};
use std::sync::Arc;

use rustc_hash::{FxBuildHasher, FxHashMap};
use tourbound_certificate::TourTree;
use tourbound_certificate::store::StoredList;
use tourbound_check::proof::{Dual, Inequality, Intervals, TourNode};

use crate::cuts::Cut;
use crate::relax::linear::Split;

/// A node as the search has it.
#[derive(Clone, Default)]
pub(super) struct NodeDuals {
    /// The duals that it had in an earlier tree.
    pub earlier: Vec<Dual<u32>>,
    pub duals: Vec<Dual<Arc<Cut>>>,
    pub split: Option<Split>,
}

#[derive(Clone, Default)]
pub(super) struct CutTable {
    sets: Numbering<Intervals>,
    inequalities: Numbering<Inequality<u32>>,
}

#[derive(Clone)]
struct Numbering<T> {
    members: Vec<T>,
    /// By hash. After a collision a member may stand twice, which does no harm.
    numbers: FxHashMap<u64, u32>,
}

impl CutTable {
    /// An earlier tree's sets and cuts keep their numbers.
    pub fn of(tree: &TourTree) -> Self {
        Self { sets: Numbering::of(&tree.sets), inequalities: Numbering::of(&tree.inequalities) }
    }

    pub fn node(&mut self, NodeDuals { earlier, duals, split }: &NodeDuals) -> TourNode {
        let mut number =
            |cut: &Arc<Cut>| self.inequalities.number(&cut.map(|set| self.sets.number(set)));
        let duals =
            earlier.iter().cloned().chain(duals.iter().map(|dual| dual.map(&mut number))).collect();
        TourNode {
            duals,
            split: split.as_ref().map(|split| self.sets.number(&split.set)),
            entry: split.as_ref().is_some_and(|split| split.is_on_entry),
        }
    }

    /// The number here of a cut from another table.
    pub fn adopt_cut(&mut self, from: &Self, number: u32) -> u32 {
        let cut = from.inequalities.members[number as usize]
            .map(|&set| self.sets.number(&from.sets.members[set as usize]));
        self.inequalities.number(&cut)
    }

    /// A node whose numbers are those of another table, with the numbers of this one.
    pub fn adopt(&mut self, from: &Self, node: &TourNode) -> TourNode {
        let duals =
            node.duals.iter().map(|dual| dual.map(|&cut| self.adopt_cut(from, cut))).collect();
        TourNode {
            duals,
            split: node.split.map(|set| self.sets.number(&from.sets.members[set as usize])),
            entry: node.entry,
        }
    }

    pub fn cut_count(&self) -> u32 {
        self.inequalities.members.len() as u32
    }

    pub fn into_tree(self, order: &[usize], nodes: StoredList<TourNode>) -> TourTree {
        let order = order.iter().map(|&vertex| vertex as u32).collect();
        TourTree {
            order,
            sets: self.sets.members,
            inequalities: self.inequalities.members,
            nodes,
            ..TourTree::default()
        }
    }
}

/// The other way, for a tree that has been verified.
pub(super) fn cut_of(tree: &TourTree, number: usize) -> Arc<Cut> {
    Arc::new(tree.inequalities[number].map(|&set| tree.sets[set as usize].clone()))
}

impl<T> Default for Numbering<T> {
    fn default() -> Self {
        Self { members: Vec::new(), numbers: FxHashMap::default() }
    }
}

impl<T: Hash + Eq + Clone> Numbering<T> {
    fn of(members: &[T]) -> Self {
        let hashes = members.iter().map(|member| FxBuildHasher.hash_one(member));
        Self { members: members.to_vec(), numbers: hashes.zip(0..).collect() }
    }

    fn number(&mut self, member: &T) -> u32 {
        let next = self.members.len() as u32;
        let number = self.numbers.entry(FxBuildHasher.hash_one(member)).or_insert(next);
        if self.members.get(*number as usize) != Some(member) {
            *number = next;
            self.members.push(member.clone());
        }
        *number
    }
}
