//! The limit on the work of checking, so that a short certificate cannot ask for a long check.
//!
//! Only the parts whose cost grows faster than their text are counted,
//! in steps of about a nanosecond.

use tourbound_check::proof::{
    Enumeration, Factor, Inequality, Intervals, Multipliers, Nodes, SchemeDual, atoms,
    directed_atoms,
};
use tourbound_model::{Result, ensure};

use crate::{Proof, TourTree};

const FREE_STEPS: f64 = 5e8;
/// An enumeration is short to write and long to check.
/// It is allowed so many partial routes, of so many steps each.
pub const MAX_LABELS: usize = 1 << 28;
const LABEL_STEPS: usize = 300;
/// Likewise for its table.
pub const MAX_COMPLETIONS: usize = 1 << 24;
const COMPLETION_STEPS: usize = 10_000;

struct CheckingWork {
    steps: f64,
    allowed: f64,
}

/// Refuses a proof that takes over `factor` times the work that its content allows.
pub(super) fn check(proof: &Proof, factor: f64) -> Result<()> {
    let mut work = CheckingWork { steps: 0.0, allowed: FREE_STEPS };
    match proof {
        Proof::Tours(multipliers)
        | Proof::Assignments(multipliers)
        | Proof::InScheme(multipliers)
        | Proof::Point { multipliers, .. } => {
            work.add_multipliers(multipliers);
        }
        Proof::TourTree { tree, .. } => work.add_tree(tree)?,
        Proof::AssignmentTree { tree, .. } => {
            if let Some(start) = &tree.start {
                work.add_multipliers(start);
            }
            for node in tree.nodes.iter() {
                for multipliers in node?.multipliers.iter() {
                    work.add_multipliers(multipliers);
                }
            }
        }
    }
    let times = work.steps / work.allowed;
    ensure!(
        times <= factor,
        TooLarge,
        "checking this certificate takes about {:.0} s, which is {times:.1} times the limit \
         for its content; `with_max_work = {}` allows it",
        (work.steps / 1e9).ceil(),
        times.ceil()
    );
    Ok(())
}

impl CheckingWork {
    fn add(&mut self, steps: usize, times: usize, allowed: usize) {
        self.steps += steps as f64 * times as f64;
        self.allowed += allowed as f64;
    }

    /// The sweep enters a set once for each interval, and then visits them all.
    fn add_set(&mut self, set: &Intervals) {
        self.add(100 * set.len(), set.len(), 20_000 * set.len());
    }

    fn add_factor(&mut self, factor: &Factor) {
        let entries = || factor.iter().flatten();
        self.add(
            entries().count(),
            factor.len() / 2,
            100_000 * entries().filter(|&&entry| entry != 0).count(),
        );
    }

    fn add_multipliers(
        &mut self,
        Multipliers { potentials, cuts, blocks, connectivity, trees, lift, scheme, .. }: &Multipliers,
    ) {
        let n = potentials.len();
        for cut in cuts.iter() {
            self.add_set(&cut.intervals);
        }
        for block in blocks {
            self.add(
                n * n / 2,
                n / 2,
                100_000 * block.offsets.iter().filter(|&&offset| offset != 0).count(),
            );
        }
        let factors = blocks
            .iter()
            .map(|block| &block.factor)
            .chain([connectivity, trees])
            .chain(lift.iter().map(|lift| &*lift.factor));
        for factor in factors {
            self.add_factor(factor);
        }
        if let Some(scheme) = scheme {
            self.add_scheme(scheme);
        }
        if let Some(lift) = lift {
            let content = lift
                .items
                .iter()
                .chain(lift.places.iter())
                .flatten()
                .filter(|&&entry| entry != 0)
                .count();
            self.add(
                (10 + lift.regions.len()) * lift.factor.len(),
                lift.factor.len(),
                100_000 * content,
            );
        }
    }

    /// Each pair of items weighs each block in each class.
    fn add_scheme(&mut self, SchemeDual { classes, row_sums, blocks, .. }: &SchemeDual) {
        let pairs = classes.len().pow(2) / 2;
        let count = row_sums.first().map_or(0, Vec::len);
        let content = row_sums.iter().flatten().filter(|&&entry| entry != 0).count();
        self.add(pairs, count * (blocks.len() + 20), 300_000 * content);
        for block in blocks {
            self.add_factor(&block.factor);
            self.add_factor(&block.basis);
        }
    }

    fn add_enumeration(
        &mut self,
        Enumeration { labels, prices, memory, returns, .. }: &Enumeration,
    ) {
        let vertices = 2 * prices.potentials.len();
        let toll_steps = prices.tolls.len().saturating_sub(vertices);
        self.add(
            LABEL_STEPS + toll_steps,
            *labels,
            (LABEL_STEPS + toll_steps.min(vertices)) * MAX_LABELS.min(*labels),
        );
        if let Some(memory) = memory {
            self.add(
                COMPLETION_STEPS,
                memory.completions,
                COMPLETION_STEPS * MAX_COMPLETIONS.min(memory.completions),
            );
        }
        if let Some(returns) = returns {
            self.add_enumeration(returns);
        }
    }

    fn add_tree(&mut self, tree: &TourTree) -> Result<()> {
        if let Some(enumeration) = &tree.enumeration {
            self.add_enumeration(enumeration);
        }
        let empty = Vec::new();
        let mut uses = vec![1; tree.inequalities.len()];
        // The sets of the splits above the node at hand,
        // and the depths of the nodes that are still to come.
        let mut splits = Vec::new();
        let mut depths = vec![0];
        for node in tree.nodes.iter() {
            let node = node?;
            splits.truncate(depths.pop().unwrap_or(0));
            for dual in &node.duals {
                for &(cut, _) in &dual.cuts {
                    if let Some(count) = uses.get_mut(cut as usize) {
                        *count += 1;
                    }
                }
                for (&set, _) in splits.iter().zip(&dual.splits).filter(|split| *split.1 != 0) {
                    self.add_set(set);
                }
            }
            if let Some(set) = node.split {
                splits.push(tree.sets.get(set as usize).unwrap_or(&empty));
                depths.extend([splits.len(); 2]);
            }
        }
        // An order that is no permutation is rejected later.
        let mut position: Vec<usize> = (0..tree.order.len()).collect();
        position.sort_by_key(|&at| tree.order[at]);
        for (inequality, uses) in tree.inequalities.iter().zip(uses) {
            let inequality = inequality.map(|&set| tree.sets.get(set as usize).unwrap_or(&empty));
            let mut once = Self { steps: 0.0, allowed: 0.0 };
            for (_, set) in inequality.terms() {
                once.add_set(set);
            }
            self.add(once.steps as usize, uses, (once.allowed as usize).saturating_mul(uses));
            let (terms, count) = match &inequality {
                Inequality::Small { terms, .. } => {
                    (terms, atoms(terms, tree.order.len()).map_or(0, |atoms| atoms.len()))
                }
                Inequality::Directed { terms, .. } => {
                    self.add(20, position.len(), 0);
                    (terms, directed_atoms(terms, &position).map_or(0, |atoms| atoms.len()))
                }
                _ => continue,
            };
            self.add(count * count, 1 << count >> 2, 100_000 * terms.len());
        }
        Ok(())
    }
}
