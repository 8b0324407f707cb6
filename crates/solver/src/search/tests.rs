//! Each search returns a tour, and the gain that it claims is the true one.

use fastrand::Rng;
use tourbound_control::{Budget, Worked};
use tourbound_model::{BoxTree, EdgeKind, Graph, Instance, Metric, WeightedEdge};

use super::genetic::crossover::Crossover;
use super::genetic::either_way::EitherWay;
use super::genetic::evolve::Evolution;
use super::links::{cycle_of, neighbours_of};
use super::local::lin_kernighan::{LinKernighan, MAX_DEPTH, candidates};
use super::local::parts::{Division, Part, improve_parts};
use super::weights::IntegerWeights;
use super::{Guide, Guided, Kicks, greedy_cycle, improve, near_edges};

/// Points, a path with a fixed edge, and an asymmetric matrix.
fn instances(random: &mut Rng) -> [Instance; 3] {
    let points: Vec<[f64; 2]> =
        (0..60).map(|_| [1000.0 * random.f64(), 1000.0 * random.f64()]).collect();
    let plain = Instance::from_points(points, Metric::Euc).unwrap();
    let path = plain.clone().with_fixed_edges(&[(3, 9)]).unwrap().with_path(Some(0), None).unwrap();
    [
        plain,
        path,
        Instance::from_matrix(30, (0..900).map(|_| f64::from(random.u16(..1000))).collect())
            .unwrap(),
    ]
}

/// The length of a cycle, which has to be one.
fn length(graph: &Graph, cycle: &[usize]) -> f64 {
    assert_eq!(cycle.len(), graph.vertices);
    assert!(
        (0..cycle.len())
            .all(|at| graph.edge(cycle[at], cycle[(at + 1) % cycle.len()]) != EdgeKind::Forbidden)
    );
    let length = graph.instance.tour_length(&graph.tour(cycle)).unwrap();
    assert_eq!(graph.cycle_weights(cycle).sum::<f64>(), length);
    length
}

/// Runs a check on each kind of instance, with its near edges and two poor cycles.
fn for_each_kind(check: impl Fn(&Graph, &BoxTree, &[WeightedEdge], [Vec<usize>; 2])) {
    let mut random = Rng::with_seed(1);
    for instance in (0..5).flat_map(|_| instances(&mut random)).collect::<Vec<_>>() {
        let graph = Graph::new(&instance);
        let boxes = BoxTree::new(&graph);
        let mut near = near_edges(&graph, &boxes, &Budget::unlimited());
        near.sort_by(|a, b| a.value.total_cmp(&b.value));
        let cycles = [(); 2].map(|()| {
            let blurred: Vec<_> =
                near.iter().map(|&edge| WeightedEdge { value: random.f64(), ..edge }).collect();
            greedy_cycle(&graph, &blurred, &boxes, &Budget::unlimited())
        });
        check(&graph, &boxes, &near, cycles);
    }
}

#[test]
fn a_descent_gains_what_it_says_and_kicks_gain_more() {
    for_each_kind(|graph, _, near, [start, _]| {
        let weights = IntegerWeights::new(graph, &start, true);
        let budget = Budget::unlimited();
        let candidates = candidates(&weights, near);
        let mut search = LinKernighan::new(&weights, &candidates, &start, MAX_DEPTH);
        let gain = search.descend(&budget) as f64 / weights.per_unit;
        let descended = length(graph, &search.ring.cycle());
        assert!(gain > 0.0 && length(graph, &start) - gain == descended);
        assert!(
            length(
                graph,
                &improve(graph, &start, near, Kicks { count: 200, ..Kicks::NONE }, &budget)
            ) <= descended
        );
    });
}

#[test]
fn each_child_of_a_crossover_is_a_tour_with_the_gain_that_it_claims() {
    for_each_kind(|graph, _, near, [first, second]| {
        let weights = IntegerWeights::new(graph, &first, true);
        let candidates = candidates(&weights, near);
        let parent = neighbours_of(&first);
        let mut children = 0;
        let mut own = parent.clone();
        Crossover::new(&weights, &candidates).breed(
            &mut own,
            &neighbours_of(&second),
            50,
            &mut Rng::with_seed(2),
            |child| {
                let mut neighbours = parent.clone();
                child.apply(&mut neighbours);
                let cycle: Vec<usize> = cycle_of(&neighbours).take(graph.vertices + 1).collect();
                assert_eq!(
                    length(graph, &first) - length(graph, &cycle),
                    child.gain as f64 / weights.per_unit
                );
                children += 1;
            },
        );
        assert!(children > 0 && own == parent);
    });
}

#[test]
fn a_child_that_is_judged_either_way_gains_what_its_better_direction_does() {
    let mut random = Rng::with_seed(5);
    for _ in 0..20 {
        let instance =
            Instance::from_matrix(30, (0..900).map(|_| f64::from(random.u16(800..1000))).collect())
                .unwrap();
        let doubled = Graph::new(&instance);
        let start = Vec::from_iter((0..30).flat_map(|stop| [stop, 30 + stop]));
        let doubled_weights = IntegerWeights::new(&doubled, &start, true);
        let costs = EitherWay::new(&doubled_weights, &start).unwrap();
        let length = |stops: Vec<usize>| length(&doubled, &costs.doubled(stops));
        let [first, second] = [(); 2].map(|()| {
            let mut stops = Vec::from_iter(0..30);
            random.shuffle(&mut stops);
            stops
        });
        let graph = Graph::new(&costs.mean);
        let weights = IntegerWeights::new(&graph, &first, true);
        let candidates =
            candidates(&weights, &near_edges(&graph, &BoxTree::new(&graph), &Budget::unlimited()));
        let parent = neighbours_of(&first);
        let mut crossover = Crossover::new(&weights, &candidates);
        let mut children = 0;
        crossover.either_way = Some(&costs);
        crossover.breed(&mut parent.clone(), &neighbours_of(&second), 50, &mut random, |child| {
            let mut neighbours = parent.clone();
            child.apply(&mut neighbours);
            let gain = length(first.clone()) - length(cycle_of(&neighbours).collect());
            assert_eq!(gain, child.gain as f64 / doubled_weights.per_unit);
            children += 1;
        });
        assert!(children > 0);
    }
}

#[test]
fn evolution_and_the_guided_search_come_near_the_optimum() {
    for_each_kind(|graph, boxes, near, [start, _]| {
        let weights = IntegerWeights::new(graph, &start, true);
        let budget = Budget::unlimited();
        let optimum = crate::solve(graph.instance, &crate::Options::default().threads(1))
            .unwrap()
            .bound
            .best();
        let evolution = Evolution {
            weights: &weights,
            boxes,
            edges: near,
            candidates: &candidates(&weights, near),
            either_way: None,
            budget: &budget,
        };
        let evolved = evolution.run(&start, 30, 0, &mut Rng::with_seed(3)).found;
        let guide = Guide {
            best: &start,
            edges: near,
            bound: 0.0,
            work: 100_000_000,
            seed: 4,
            budget: &budget,
        };
        let guided = Guided::new(graph, boxes, &start, near.to_vec()).search(guide).found;
        for cycle in [evolved, guided] {
            let length = length(graph, &cycle);
            assert!(
                (optimum..=1.03 * optimum).contains(&length),
                "{length} for {optimum}, on {} vertices",
                graph.vertices
            );
        }
    });
}

/// Small parts and poor cycles leave many subtours to join, among clusters too.
#[test]
fn parts_make_one_shorter_cycle_whoever_shares_them() {
    let mut random = Rng::with_seed(2);
    let budget = &Budget::unlimited();
    for spread in [0.0, 0.0, 1e4, 1e4] {
        let point = |city: u32| {
            [city % 3, city % 2].map(|cluster| spread * f64::from(cluster) + 1000.0 * random.f64())
        };
        let instance = Instance::from_points((0..600).map(point), Metric::Euc).unwrap();
        let graph = Graph::new(&instance);
        let boxes = BoxTree::new(&graph);
        let kicks = Kicks { count: 20, ..Kicks::NONE };
        let near = near_edges(&graph, &boxes, &Budget::unlimited());
        let blurred: Vec<_> =
            near.iter().map(|&edge| WeightedEdge { value: random.f64(), ..edge }).collect();
        let start = greedy_cycle(&graph, &blurred, &boxes, budget);
        let search = |part: Part| Worked {
            found: improve(part.graph, part.cycle, part.edges, kicks, budget),
            work: 1,
        };
        let [alone, shared] = [false, true].map(|is_shared| {
            improve_parts(
                &graph,
                &start,
                &near,
                Division { cities: 40, seed: 1, is_shared, budget },
                search,
            )
        });
        assert!(alone.work >= 15 && alone.found == shared.found);
        assert!(length(&graph, &alone.found) < 0.95 * length(&graph, &start));
    }
}
