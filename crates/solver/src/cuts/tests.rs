//! Each separator finds a cut that was planted, and returns none that a tour breaks.

use std::collections::BTreeMap;
use std::sync::{Arc, RwLock};

use fastrand::Rng;
use tourbound_control::Budget;
use tourbound_model::WeightedEdge;

use super::combs::Combs;
use super::combs::blossoms::blossoms;
use super::combs::star::Star;
use super::combs::tighten::Tightener;
use super::dominoes::patches::DominoParity;
use super::graph::flow::small_cuts;
use super::graph::shrinking::{Shrinking, Shrunk};
use super::local::LocalCuts;
use super::pool::{Pool, Pooled};
use super::separator::{Effort, Request, Round, Separator};
use super::subtours::Subtours;
use super::{Cut, Support};

fn point(vertices: usize, edges: impl IntoIterator<Item = (usize, usize, f64)>) -> Support {
    let mut values = BTreeMap::<(usize, usize), f64>::new();
    for (u, v, value) in edges {
        *values.entry((u.min(v), u.max(v))).or_default() += value;
    }
    Support::new(
        vertices,
        values.into_iter().map(|((u, v), value)| WeightedEdge::new(u, v, value)).collect(),
    )
}

fn ring(order: &[usize], value: f64) -> Vec<(usize, usize, f64)> {
    (0..order.len()).map(|at| (order[at], order[(at + 1) % order.len()], value)).collect()
}

/// Two rings of halves, joined by paths of ones.
/// With an odd number of paths, a comb is violated by 1.
fn prism(paths: usize, length: usize) -> Support {
    let ends = |step: usize| Vec::from_iter((0..paths).map(|path| path * length + step));
    let ones = (0..paths * length)
        .filter(|vertex| (vertex + 1) % length != 0)
        .map(|vertex| (vertex, vertex + 1, 1.0));
    point(paths * length, ones.chain(ring(&ends(0), 0.5)).chain(ring(&ends(length - 1), 0.5)))
}

/// A prism, mixed with a few tours and with its vertices renumbered.
fn blurred_prism(random: &mut Rng) -> Support {
    let (n, length) = [(6, 2), (9, 3)][random.usize(..2)];
    let mut order = Vec::from_iter(0..n);
    let share = 0.5 + 0.5 * random.f64();
    random.shuffle(&mut order);
    let mut edges: Vec<_> = prism(3, length)
        .edges
        .iter()
        .map(|edge| (order[edge.u], order[edge.v], share * edge.value))
        .collect();
    for _ in 0..2 {
        order.swap(random.usize(..n), random.usize(..n));
        edges.extend(ring(&order, (1.0 - share) / 2.0));
    }
    point(n, edges)
}

fn cuts_of(separator: &mut dyn Separator, support: &Support) -> Vec<Arc<Cut>> {
    let budget = Budget::unlimited();
    let graphs = [Shrunk::without_paths(&support.adjacency)];
    let request = Request {
        support,
        doubled: None,
        tight: &[],
        graphs: &graphs,
        effort: Effort::LocalCuts,
        nested_room: 0,
        earlier_work: u64::MAX / 2,
        most_forgone: None,
        budget: &budget,
    };
    let mut round = Round::new(request, Rng::with_seed(1));
    separator.separate(&mut round);
    round.found.into_iter().map(|found| found.cut).collect()
}

fn all_tours(n: usize) -> Vec<Support> {
    let mut orders = vec![vec![0, 1, 2]];
    for vertex in 3..n {
        let with_vertex =
            |order: &Vec<usize>, at: usize| [&order[..at], &[vertex], &order[at..]].concat();
        orders =
            orders.iter().flat_map(|order| (1..=vertex).map(|at| with_vertex(order, at))).collect();
    }
    orders.iter().map(|order| point(n, ring(order, 1.0))).collect()
}

fn comb_separators() -> [Box<dyn Separator>; 3] {
    [Box::new(Combs), Box::new(DominoParity::default()), Box::<LocalCuts>::default()]
}

#[test]
fn two_cycles_give_their_subtour_cut_and_a_tour_gives_no_cut() {
    let sweep = Vec::from_iter(0..8);
    let tour = point(8, ring(&[0, 2, 4, 6, 1, 3, 5, 7], 1.0));
    let cycles = point(8, [ring(&[0, 1, 2], 1.0), ring(&[3, 4, 5, 6, 7], 1.0)].concat());
    assert_eq!(
        cuts_of(&mut Subtours { sweep: &sweep }, &cycles),
        [Arc::new(Cut::Subtour(vec![[0, 3]]))]
    );
    assert!(cuts_of(&mut Subtours { sweep: &sweep }, &tour).is_empty());
    for mut separator in comb_separators() {
        assert!(cuts_of(&mut *separator, &tour).is_empty());
    }
}

#[test]
fn each_separator_cuts_off_an_odd_prism_and_leaves_an_even_one() {
    for (paths, length) in [(3, 2), (3, 5), (5, 3), (4, 3)] {
        let support = prism(paths, length);
        for mut separator in comb_separators() {
            let cuts = cuts_of(&mut *separator, &support);
            assert_eq!(!cuts.is_empty(), paths % 2 == 1, "{:?} on {paths} paths", separator.part());
            assert!(cuts.iter().all(|cut| support.slack(cut) < -0.99));
        }
    }
}

#[test]
fn every_cut_is_violated_is_accepted_by_the_checker_and_holds_for_every_tour() {
    let tours = [all_tours(6), all_tours(9)];
    let mut random = Rng::with_seed(2);
    let mut counts = [0; 3];
    for _ in 0..40 {
        let support = blurred_prism(&mut random);
        for (mut separator, count) in comb_separators().into_iter().zip(&mut counts) {
            for cut in cuts_of(&mut *separator, &support) {
                assert!(support.slack(&cut) < 0.0);
                cut.map(|set| set).check(support.vertices()).unwrap();
                assert!(
                    tours[usize::from(support.vertices() == 9)]
                        .iter()
                        .all(|tour| tour.slack(&cut) > -1e-9)
                );
                *count += 1;
            }
        }
    }
    assert!(counts.iter().all(|&count| count >= 5), "{counts:?}");
}

#[test]
fn the_pool_returns_just_the_cuts_that_are_violated() {
    let pool = RwLock::new(Pool::default());
    let mut random = Rng::with_seed(3);
    let mut kept = Vec::new();
    let points: Vec<Support> =
        (0..60).map(|_| blurred_prism(&mut random)).filter(|point| point.vertices() == 9).collect();
    for support in &points {
        for cut in
            comb_separators().iter_mut().flat_map(|separator| cuts_of(&mut **separator, support))
        {
            pool.write().unwrap().add(&cut);
            if !kept.contains(&cut) {
                kept.push(cut);
            }
        }
    }
    assert!(kept.len() > 10);
    for support in &points {
        let violated: Vec<_> =
            kept.iter().filter(|cut| support.slack(cut) < -2e-3).cloned().collect();
        assert_eq!(cuts_of(&mut Pooled(&pool), support), violated);
    }
}

#[test]
fn tightening_mends_a_comb_with_a_vertex_out_of_place() {
    let support = prism(3, 4);
    let loose =
        Star { handles: vec![vec![0, 4, 8, 2]], teeth: vec![vec![0, 1], vec![4, 5], vec![8, 9]] };
    assert!(support.slack(&loose.clone().into_cut(12)) >= 0.0);
    let tightened = Tightener::new(&support.adjacency).tighten(&loose, 0.0).unwrap();
    assert_eq!((tightened.slack, support.slack(&tightened.star.into_cut(12))), (-1.0, -1.0));
}

#[test]
fn tightening_ends_where_the_degrees_are_a_little_too_large() {
    let support =
        point(12, prism(3, 4).edges.iter().map(|edge| (edge.u, edge.v, edge.value * 1.0001)));
    let comb =
        Star { handles: vec![vec![0, 4, 8]], teeth: vec![vec![0, 1], vec![4, 5], vec![8, 9]] };
    let tightened = Tightener::new(&support.adjacency).tighten(&comb, 0.0).unwrap();
    assert!(support.slack(&tightened.star.into_cut(12)) < -0.99);
}

fn across(edges: &[WeightedEdge], set: usize) -> impl Iterator<Item = f64> {
    edges.iter().filter(move |edge| (set >> edge.u ^ set >> edge.v) & 1 == 1).map(|edge| edge.value)
}

#[test]
fn a_violated_blossom_is_found_whenever_brute_force_finds_one() {
    let mut random = Rng::with_seed(4);
    let mut violated = 0;
    for _ in 0..300 {
        let support = blurred_prism(&mut random);
        // Each edge out of the handle costs x, or as a tooth 1 - x,
        // and the teeth are odd in number.
        let slack = |handle: usize| {
            let costs = across(&support.edges, handle)
                .fold([0.0, f64::INFINITY], |[even, odd], x| {
                    [(even + x).min(odd + 1.0 - x), (odd + x).min(even + 1.0 - x)]
                });
            costs[1] - 1.0
        };
        let exists = (1..(1 << support.vertices()) - 1).any(|handle| slack(handle) < -1e-5);
        let found = blossoms(
            &Shrunk::new(&Shrinking::new(&support.adjacency), None),
            0.0,
            usize::MAX,
            &mut random,
        )
        .found;
        assert_eq!(!found.is_empty(), exists);
        violated += usize::from(exists);
    }
    assert!((30..270).contains(&violated), "{violated}");
}

#[test]
fn a_blossom_is_found_in_a_ball_of_a_large_piece() {
    // A little of a second tour makes every edge fractional, and so the whole point one piece.
    let blurred = prism(3, 20).edges.into_iter().map(|edge| (edge.u, edge.v, 0.99 * edge.value));
    let support = point(60, blurred.chain(ring(&Vec::from_iter(0..60), 0.01)));
    let shrunk = Shrunk::new(&Shrinking::new(&support.adjacency), None);
    let mut random = Rng::with_seed(6);
    let found = Vec::from_iter((0..20).flat_map(|_| blossoms(&shrunk, 0.0, 20, &mut random).found));
    assert!(found.iter().any(|comb| comb.handles[0].len() < 20));
    assert!(found.into_iter().all(|comb| comb.handles[0].len() <= 20 + comb.teeth.len()
        && support.slack(&comb.into_cut(60)) < 0.0));
}

#[test]
fn the_cut_tree_has_a_least_cut_between_each_two_vertices() {
    let mut random = Rng::with_seed(5);
    for _ in 0..100 {
        let support = blurred_prism(&mut random);
        let limit = 3.0;
        let n = support.vertices();
        let weight = |set: usize| across(&support.edges, set).sum::<f64>();
        let tree = small_cuts(n, &support.edges, limit);
        let sides: Vec<usize> = tree
            .sides
            .iter()
            .map(|side| tree.order[side.clone()].iter().map(|v| 1 << v).sum())
            .collect();
        for (u, v) in (0..n).flat_map(|u| (0..u).map(move |v| (u, v))) {
            let least = |sets: &[usize]| {
                sets.iter()
                    .filter(|&set| (set >> u ^ set >> v) & 1 == 1)
                    .map(|&set| weight(set))
                    .fold(limit, f64::min)
            };
            assert!((least(&sides) - least(&Vec::from_iter(0..1 << n))).abs() < 1e-4);
        }
    }
}
