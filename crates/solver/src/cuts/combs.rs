//! Combs and stars: blossoms and the LP's tight cuts are tightened, and given further handles while that gains.

use tourbound_control::Worked;

use super::blossoms::blossoms;
use super::separator::{Effort, LEAST_VIOLATION, Round, Separator};
use super::star::Star;
use super::tighten::{MOST_HANDLES, Tightened, Tightener};
use crate::log::Part;

/// A blossom with this much slack may yet be tightened into a violated comb, and a comb into a star.
const BLOSSOM_MARGIN: f64 = 0.1;
const COMB_MARGIN: f64 = 0.15;
/// A star with a further handle is kept only with less slack than this, and than it had.
const STAR_MARGIN: f64 = 0.1;
/// Four times as much finds no better cuts.
const TIGHTENING_WORK_A_VERTEX: usize = 8_000;

pub(super) struct Combs;

impl Separator for Combs {
    fn part(&self) -> Part {
        Part::Combs
    }

    fn effort(&self) -> Effort {
        Effort::Combs
    }

    fn separate(&mut self, round: &mut Round) {
        let support = round.request.support;
        let mut tightener = Tightener::new(&support.adjacency);
        for start in starts(round) {
            if round.request.budget.is_spent() || tightener.work > TIGHTENING_WORK_A_VERTEX * support.vertices() {
                break;
            }
            let mut next = tightener.tighten(&start, COMB_MARGIN);
            while let Some(Tightened { star, slack }) = next.take() {
                if star.handles.len() < MOST_HANDLES {
                    let (handle, is_outwards) = (round.random.usize(..star.handles.len()), round.random.bool());
                    next = tightener.deepen(&star, handle, is_outwards, slack.min(STAR_MARGIN) - LEAST_VIOLATION);
                }
                if slack < -LEAST_VIOLATION {
                    round.offer(star.into_cut(support.vertices()), slack);
                }
            }
        }
        round.work += tightener.work;
    }
}

/// Large stars are dear to search, so the small ones go first, in a blurred order.
fn starts(round: &mut Round) -> Vec<Star> {
    let mut starts: Vec<Star> = round.request.tight.iter().filter_map(|cut| Star::of(cut)).collect();
    for shrunk in round.request.graphs.iter().take_while(|_| !round.request.budget.is_spent()) {
        let Worked { found, work } = blossoms(shrunk, BLOSSOM_MARGIN);
        starts.extend(found);
        round.work += work;
    }
    starts.sort_by_cached_key(|star| (star.size() as f64 / (1e-3 + round.random.f64())) as usize);
    starts
}
