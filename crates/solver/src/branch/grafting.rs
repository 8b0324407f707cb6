//! One tree that several machines grow:
//! open leaves are cut from it, and what grew of them is grafted back.
//!
//! Every certificate that comes in must have been verified.

use rustc_hash::FxHashSet;
use tourbound_certificate::Certificate;
use tourbound_certificate::store::{NodeStore, Stored};
use tourbound_certificate::{AssignmentTree, Proof, TourTree};
use tourbound_check::proof::{AssignmentNode, Multipliers, TourNode};
use tourbound_model::{Result, bad_input, ensure};

use super::cut_table::CutTable;

/// The latest cuts go along with each share, for its pool.
const SHARED_CUTS: u32 = 500;
/// A share claims nothing. Whoever resumes it derives its bound.
const NO_CLAIM: f64 = -1e300;

/// The result of a tree search.
pub struct Grown<'a> {
    pub certificate: &'a Certificate,
    /// Their positions in the certificate.
    pub open_leaves: &'a [usize],
    /// That of the certificate's solution, if it has one.
    pub cost: Option<f64>,
}

/// A proof's tree, whose nodes keep their numbers as it grows.
pub struct SharedTree {
    /// The certificate with the best solution. Its own nodes are out of date.
    heading: Certificate,
    cost: Option<f64>,
    nodes: Vec<SharedNode>,
    store: NodeStore,
    cuts: CutTable,
}

#[derive(Default)]
struct SharedNode {
    stored: Stored,
    parent: Option<usize>,
    children: Vec<usize>,
    is_open: bool,
}

impl SharedTree {
    pub fn new(grown: &Grown) -> Result<Self> {
        let heading = grown.certificate.clone();
        let root = SharedNode { is_open: true, ..SharedNode::default() };
        let mut tree = Self {
            heading,
            cost: grown.cost,
            nodes: vec![root],
            store: NodeStore::default(),
            cuts: CutTable::default(),
        };
        tree.graft(&[0], grown)?;
        Ok(tree)
    }

    pub fn open_leaves(&self) -> Vec<usize> {
        (0..self.nodes.len()).filter(|&node| self.nodes[node].is_open).collect()
    }

    /// The whole tree, or only the paths to some leaves.
    /// With it come the positions of those leaves.
    pub fn certificate(&self, leaves: Option<&[usize]>) -> Result<(Certificate, Vec<usize>)> {
        let on_paths: FxHashSet<usize> = leaves
            .into_iter()
            .flatten()
            .flat_map(|&leaf| std::iter::successors(Some(leaf), |&node| self.nodes[node].parent))
            .collect();
        let mut slots = Vec::new();
        let mut positions = Vec::new();
        let mut waiting = vec![0];
        while let Some(node) = waiting.pop() {
            if leaves.is_some_and(|leaves| leaves.contains(&node)) {
                positions.push(slots.len());
            }
            if leaves.is_none() || on_paths.contains(&node) {
                slots.push(self.nodes[node].stored);
                waiting.extend(self.nodes[node].children.iter().rev());
            } else {
                slots.push(Stored::default());
            }
        }
        let mut certificate = self.heading.clone();
        certificate.claim.bound = NO_CLAIM;
        certificate.proof = self.proof(slots)?;
        Ok((certificate, positions))
    }

    /// A proof of these nodes, with only the cuts that they use and the latest ones.
    fn proof(&self, slots: Vec<Stored>) -> Result<Proof> {
        let (tour, tree) = match &self.heading.proof {
            Proof::TourTree { tour, tree } => (tour.clone(), tree),
            Proof::AssignmentTree { assignment, tree } => {
                let tree = AssignmentTree {
                    divisor: tree.divisor,
                    is_of_version_2: false,
                    is_of_version_8: true,
                    start: tree.start.clone(),
                    nodes: self.store.list(slots),
                };
                return Ok(Proof::AssignmentTree { assignment: assignment.clone(), tree });
            }
            _ => return Err(bad_input!("the certificate has no tree")),
        };
        let mut cuts = CutTable::default();
        let store = NodeStore::default();
        let mut renumbered = Vec::new();
        for cut in self.cuts.cut_count().saturating_sub(SHARED_CUTS)..self.cuts.cut_count() {
            cuts.adopt_cut(&self.cuts, cut);
        }
        for slot in slots {
            renumbered.push(store.put(&cuts.adopt(&self.cuts, &self.store.get::<TourNode>(slot)?)));
        }
        let order: Vec<usize> = tree.order.iter().map(|&vertex| vertex as usize).collect();
        let enumeration = tree.enumeration.clone();
        let clash = tree.clash.clone();
        Ok(Proof::TourTree {
            tour,
            tree: TourTree { enumeration, clash, ..cuts.into_tree(&order, store.list(renumbered)) },
        })
    }

    /// `grown` went on from the certificate of these leaves.
    /// Returns the leaves that are open below them now.
    pub fn graft(&mut self, leaves: &[usize], grown: &Grown) -> Result<Vec<usize>> {
        let proof = &grown.certificate.proof;
        let their_cuts = if let Proof::TourTree { tree, .. } = proof {
            CutTable::of(tree)
        } else {
            CutTable::default()
        };
        let first_new = self.nodes.len();
        let mut open = Vec::new();
        // Depth first through the grown tree: our node at each of its positions, with its depth.
        let mut waiting = vec![(0, self.heading.claim.form.pins.len())];
        let mut position = 0;
        while let Some((node, depth)) = waiting.pop() {
            let children = child_count(proof, position, depth)?;
            if node >= first_new || leaves.contains(&node) {
                let stored = self.copy(proof, &their_cuts, position)?;
                let first = self.nodes.len();
                self.nodes.resize_with(first + children, || SharedNode {
                    parent: Some(node),
                    ..SharedNode::default()
                });
                let is_open = grown.open_leaves.contains(&position);
                self.nodes[node] = SharedNode {
                    stored,
                    children: (first..first + children).collect(),
                    is_open,
                    parent: self.nodes[node].parent,
                };
                if is_open {
                    open.push(node);
                }
            }
            if children > 0 {
                ensure!(
                    self.nodes[node].children.len() == children,
                    Input,
                    "the tree did not grow from these leaves"
                );
                waiting.extend(
                    self.nodes[node].children.iter().rev().map(|&child| (child, depth + 1)),
                );
            }
            position += 1;
        }
        if grown.cost.is_some_and(|cost| self.cost.is_none_or(|own| cost < own)) {
            self.heading = grown.certificate.clone();
            self.cost = grown.cost;
        }
        Ok(open)
    }

    /// Puts a node of a proof into the store.
    fn copy(&mut self, proof: &Proof, their_cuts: &CutTable, position: usize) -> Result<Stored> {
        match proof {
            Proof::TourTree { tree, .. } => {
                Ok(self.store.put(&self.cuts.adopt(their_cuts, &tree.nodes.get(position)?)))
            }
            Proof::AssignmentTree { assignment, tree } => {
                let mut node: AssignmentNode = tree.nodes.get(position)?;
                // The nodes that a share leaves out need some bound to inherit.
                if position == 0 && node.multipliers.is_none() {
                    node.multipliers = Some(Multipliers {
                        potentials: vec![0; assignment.len() - self.heading.claim.form.pins.len()],
                        ..Multipliers::default()
                    });
                }
                Ok(self.store.put(&node))
            }
            _ => Err(bad_input!("the certificate has no tree")),
        }
    }
}

fn child_count(proof: &Proof, position: usize, depth: usize) -> Result<usize> {
    match proof {
        Proof::TourTree { tree, .. } => Ok(tree.nodes.get(position)?.split.map_or(0, |_| 2)),
        Proof::AssignmentTree { assignment, tree } => {
            Ok(tree.nodes.get(position)?.split.map_or(0, |_| assignment.len() - depth))
        }
        _ => Err(bad_input!("the certificate has no tree")),
    }
}
