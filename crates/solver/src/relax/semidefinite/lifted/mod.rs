//! The doubly nonnegative relaxation of an assignment with costs on single items and on pairs.
//!
//! Y_{ia,jb} stands for "item i is at place a and item j at place b". The entries of each pair of
//! items lie in a simplex, as do the diagonal entries of each item: that is the polytope. The cone
//! is the face on which every row of Y, read as a table of items by places, has equal line sums.

mod ascent;
mod certificate;
mod cuts;
mod polytope;
mod sectors;

use std::cell::RefCell;

use ascent::Moves;
pub(super) use certificate::FloatLift;
pub(super) use cuts::{Cut, Cuts, Region};
use sectors::Sector;
use tourbound_sdp::splitting::{Blocks, Cone, ProblemSize};

/// A cost, which is infinite for a choice that is not allowed.
type SingleCost<'a> = &'a dyn Fn(usize, usize) -> f64;
type PairCost<'a> = &'a dyn Fn(usize, usize, usize, usize) -> f64;

pub(super) struct Lifted<'a> {
    items: usize,
    /// Whether reversing the places changes no cost. Y then splits in two blocks of half the order.
    mirrored: bool,
    sectors: Vec<Sector>,
    single: SingleCost<'a>,
    pair: PairCost<'a>,
    /// For an anchored tour with cuts: the factor with which the edge values are copied.
    pub copy_weight: Option<f64>,
    /// Whether a bound is improved by linear assignments.
    /// Every choice has to be allowed, and none mirrored.
    pub ascends: bool,
    /// The projection changes them as it goes.
    pub cuts: RefCell<Cuts>,
    kept: RefCell<Kept>,
}

/// The polytope's own multipliers at the best bound.
#[derive(Clone, Default)]
struct Kept {
    cuts: Vec<(Cut, f64)>,
    moves: Moves,
}

pub(super) fn problem_size(items: usize, mirrored: bool) -> ProblemSize {
    if mirrored {
        ProblemSize { order: items * items.div_ceil(2), blocks: 2 }
    } else {
        ProblemSize { order: items * items, blocks: 1 }
    }
}

impl<'a> Lifted<'a> {
    /// `single(i, a)` is paid for item i at place a, and `pair(i, a, j, b)` once for each i < j.
    pub fn new(items: usize, mirrored: bool, single: SingleCost<'a>, pair: PairCost<'a>) -> Self {
        let sectors = Sector::all(items, mirrored);
        let cuts = RefCell::default();
        let kept = RefCell::default();
        Self {
            items,
            mirrored,
            sectors,
            single,
            pair,
            copy_weight: None,
            ascends: false,
            cuts,
            kept,
        }
    }

    pub fn cone(&self) -> Cone {
        Cone {
            faces: self
                .sectors
                .iter()
                .map(|sector| Blocks { face: sector.face(), count: 1 })
                .collect(),
            ..Cone::default()
        }
    }

    /// The choices of an item, one from each pair of mirror images.
    pub fn places(&self) -> Vec<(usize, usize)> {
        self.choices().filter(|(a, b)| a == b).collect()
    }

    /// The same for a pair of items.
    pub fn place_pairs(&self) -> Vec<(usize, usize)> {
        self.choices().filter(|(a, b)| a != b).collect()
    }

    fn choices(&self) -> impl Iterator<Item = (usize, usize)> {
        let m = self.items;
        let all = (0..m).flat_map(move |b| (0..m).map(move |a| (a, b)));
        all.filter(move |&(a, b)| !self.mirrored || (a, b) <= (m - 1 - a, m - 1 - b))
    }
}
