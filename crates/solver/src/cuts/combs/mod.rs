//! Combs and stars: blossoms and the LP's tight cuts are tightened,
//! and given further handles while that gains.

pub(crate) mod blossoms;
pub(crate) mod star;
pub(crate) mod tighten;

use std::sync::Arc;

use tourbound_control::Worked;

use super::Cut;
use super::graph::shrinking::Shrunk;
use super::separator::{Effort, LEAST_VIOLATION, Request, Round, Separator};
use crate::log::Part;
use blossoms::blossoms;
use star::Star;
use tighten::{MOST_HANDLES, Tightened, Tightener};

/// A blossom with this much slack may yet be tightened into a violated comb,
/// and a comb into a star.
const BLOSSOM_MARGIN: f64 = 0.1;
const COMB_MARGIN: f64 = 0.15;
/// A star with a further handle is kept only with less slack than this, and than it had.
const STAR_MARGIN: f64 = 0.1;
/// The most vertices that blossoms are sought in at a time.
const PIECE_VERTICES: usize = 100;
const THOROUGH_PIECE_VERTICES: usize = 800;
/// For the tight cuts, and for the blossoms of a graph. More finds no better cuts.
const TIGHT_WORK_A_VERTEX: u64 = 4_000;
const BLOSSOM_WORK_A_VERTEX: u64 = 2_000;
/// The threads share the tight cuts in pieces of so many.
const CUTS_A_PIECE: usize = 128;

pub(super) struct Combs;

impl Separator for Combs {
    fn part(&self) -> Part {
        Part::Combs
    }

    fn effort(&self) -> Effort {
        Effort::Combs
    }

    fn separate(&mut self, round: &mut Round) {
        let Request { tight, graphs, effort, .. } = round.request;
        // The fine graph has few blossoms that the coarse one lacks,
        // and its cut tree takes longer than all the rest.
        let graphs =
            if effort > Effort::Combs { graphs } else { &graphs[graphs.len().saturating_sub(1)..] };
        let sources = graphs
            .iter()
            .map(Source::Blossoms)
            .chain(tight.chunks(CUTS_A_PIECE).map(Source::Tight));
        round.share(sources, |source, round| {
            let work_a_vertex = match source {
                Source::Blossoms(_) => BLOSSOM_WORK_A_VERTEX,
                Source::Tight(cuts) => TIGHT_WORK_A_VERTEX * cuts.len() as u64 / tight.len() as u64,
            };
            let starts = source.starts(round);
            tighten_all(starts, work_a_vertex, round);
        });
    }
}

/// Where combs to start from come from.
enum Source<'a> {
    Blossoms(&'a Shrunk),
    Tight(&'a [Arc<Cut>]),
}

impl Source<'_> {
    /// Large stars are dear to search, so the small ones go first, in a blurred order.
    fn starts(self, round: &mut Round) -> Vec<Star> {
        let mut starts = match self {
            Self::Tight(cuts) => cuts.iter().filter_map(|cut| Star::of(cut)).collect(),
            Self::Blossoms(shrunk) => {
                let most = if round.request.effort > Effort::Combs {
                    THOROUGH_PIECE_VERTICES
                } else {
                    PIECE_VERTICES
                };
                let Worked { found, work } =
                    blossoms(shrunk, BLOSSOM_MARGIN, most, &mut round.random);
                round.work += work;
                found
            }
        };
        starts
            .sort_by_cached_key(|star| (star.size() as f64 / (1e-3 + round.random.f64())) as usize);
        starts
    }
}

fn tighten_all(starts: Vec<Star>, work_a_vertex: u64, round: &mut Round) {
    let support = round.request.support;
    let mut tightener = Tightener::new(&support.adjacency);
    for start in starts {
        if round.request.budget.is_spent()
            || tightener.work > work_a_vertex * support.vertices() as u64
        {
            break;
        }
        let mut next = tightener.tighten(&start, COMB_MARGIN);
        while let Some(Tightened { star, slack }) = next.take() {
            if star.handles.len() < MOST_HANDLES {
                let handle = round.random.usize(..star.handles.len());
                let is_outwards = round.random.bool();
                next = tightener.deepen(
                    &star,
                    handle,
                    is_outwards,
                    slack.min(STAR_MARGIN) - LEAST_VIOLATION,
                );
            }
            if slack < -LEAST_VIOLATION {
                round.offer(star.into_cut(support.vertices()), slack);
            }
        }
    }
    round.work += tightener.work;
}
