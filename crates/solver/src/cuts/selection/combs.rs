//! Combs with witnesses. The search for blossoms proposes them, and the witnesses decide.

use tourbound_control::Worked;

use super::point::{Point, as_set};
use crate::cuts::Cut;
use crate::cuts::combs::blossoms::blossoms;
use crate::cuts::combs::star::Star;
use crate::cuts::graph::shrinking::{Shrinking, Shrunk};
use crate::cuts::separator::Round;

const PIECE_VERTICES: usize = 400;

pub(super) fn separate(point: &Point, round: &mut Round) {
    let fine = Shrunk::without_paths(&point.support.adjacency);
    let coarse = fine.coarser(&mut round.random);
    let mut graphs = vec![fine, coarse];
    if point.sites.groups.len() < point.visits.len() {
        let by_groups = shrunk_by_groups(point);
        graphs.extend([by_groups.coarser(&mut round.random), by_groups]);
    }
    for mut graph in graphs {
        add_misses(point, &mut graph);
        let Worked { found, work } = blossoms(&graph, 0.0, PIECE_VERTICES, &mut round.random);
        round.work += work;
        for star in found {
            offer(point, &star, round);
        }
    }
}

/// Each group is one vertex, of degree 2 as in a plain tour.
fn shrunk_by_groups(point: &Point) -> Shrunk {
    let mut shrinking = Shrinking::new(&point.support.adjacency);
    for group in &point.sites.groups {
        for &member in &group[1..] {
            shrinking.merge(shrinking.find(group[0] as usize), member as usize);
        }
    }
    Shrunk::new(&shrinking, None)
}

/// As half a tooth, a set costs its degree and twice the miss of its witness.
fn add_misses(point: &Point, graph: &mut Shrunk) {
    let group_of = &point.sites.group_of;
    let mut visits = vec![0.0; point.sites.groups.len()];
    for (members, degree) in graph.members.iter().zip(&mut graph.degree) {
        for &site in members {
            visits[group_of[site as usize]] += point.visits[site as usize];
        }
        let taken =
            members.iter().map(|&site| std::mem::take(&mut visits[group_of[site as usize]]));
        *degree += 2.0 * (1.0 - taken.fold(0.0, f64::max));
    }
}

fn offer(point: &Point, star: &Star, round: &mut Round) {
    let sites = point.sites;
    let in_handle = point.with_followers(&star.handles[0]);
    let handle = as_set(&in_handle);
    round.work += (10 * in_handle.len() * (1 + star.teeth.len())) as u64;
    let mut slack = -1.0;
    let mut teeth = Vec::new();
    let mut witnesses = Vec::new();
    for tooth in &star.teeth {
        let in_tooth = point.with_followers(tooth);
        for side in [true, false] {
            let (witness, visits) =
                point.best_witness(|site| in_tooth[site] && in_handle[site] == side);
            if witness.is_empty() {
                return;
            }
            slack += 2.0 * (1.0 - visits);
            witnesses.push(sites.witness(witness.into_iter()));
        }
        let tooth = as_set(&in_tooth);
        slack += point.support.boundary(&tooth) - 3.0;
        teeth.push(sites.vertices(&tooth));
    }
    slack += point.support.boundary(&handle);
    let rule = Box::new(Cut::Comb { handle: sites.vertices(&handle), teeth });
    round.offer(Cut::Witnessed { rule, witnesses }, slack);
}
