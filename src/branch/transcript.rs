//! From what the search recorded to the tree of a certificate, in which each set and cut stands once.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::cuts::Cut;
use crate::proof::{Dual, Intervals, Tree, TreeNode};

#[derive(Clone, Default)]
pub(super) struct Record {
    pub duals: Vec<Dual<Arc<Cut>>>,
    pub split: Option<Arc<Intervals>>,
}

#[derive(Default)]
struct Transcript<'a> {
    tree: Tree,
    sets: FxHashMap<&'a Intervals, u32>,
    cuts: FxHashMap<&'a Cut, u32>,
}

/// `records` are depth first.
pub(super) fn transcribe<'a>(order: &[usize], records: impl Iterator<Item = &'a Record>) -> Tree {
    let mut transcript = Transcript::default();
    let node = |record: &'a Record, transcript: &mut Transcript<'a>| TreeNode {
        duals: record.duals.iter().map(|dual| dual.map(|cut| transcript.cut(cut))).collect(),
        split: record.split.as_ref().map(|set| transcript.set(set)),
    };
    let nodes = records.map(|record| node(record, &mut transcript)).collect();
    Tree { order: order.iter().map(|&node| node as u32).collect(), nodes, ..transcript.tree }
}

impl<'a> Transcript<'a> {
    fn set(&mut self, set: &'a Intervals) -> u32 {
        *self.sets.entry(set).or_insert_with(|| {
            self.tree.sets.push(set.clone());
            self.tree.sets.len() as u32 - 1
        })
    }

    fn cut(&mut self, cut: &'a Cut) -> u32 {
        if !self.cuts.contains_key(cut) {
            let inequality = cut.map(|set| self.set(set));
            self.cuts.insert(cut, self.tree.inequalities.len() as u32);
            self.tree.inequalities.push(inequality);
        }
        self.cuts[cut]
    }
}

/// The other way: the records of a tree that has been verified, and its cuts.
pub(super) fn records_of(tree: &Tree) -> (Vec<Record>, Vec<Arc<Cut>>) {
    let set = |&number: &u32| tree.sets[number as usize].clone();
    let cuts: Vec<Arc<Cut>> = tree.inequalities.iter().map(|inequality| Arc::new(inequality.map(set))).collect();
    let record = |node: &TreeNode| Record {
        duals: node.duals.iter().map(|dual| dual.map(|&cut| cuts[cut as usize].clone())).collect(),
        split: node.split.as_ref().map(set).map(Arc::new),
    };
    (tree.nodes.iter().map(record).collect(), cuts)
}
