//! Metrics, roads and shortest paths, against values worked out another way.

use tourbound::{Instance, Metric};
use tourbound_model::exact::Exact;
use tourbound_model::numbers::value;
use tourbound_model::{BoxTree, EdgeKind, Graph};

use super::for_random;

#[test]
fn each_metric_has_its_known_distances() {
    let weight =
        |p: &[f64], q: &[f64], metric| Instance::from_points([p, q], metric).unwrap().weight(0, 1);
    for (metric, distance) in
        [(Metric::Euclidean, 7.0), (Metric::Manhattan, 11.0), (Metric::Maximum, 6.0)]
    {
        assert_eq!(weight(&[1.0, 1.0, 2.0], &[3.0, 4.0, 8.0], metric), distance);
    }
    // Three cities of TSPLIB's burma14, with their published distances.
    assert_eq!(weight(&[16.47, 96.10], &[16.47, 94.44], Metric::Geo), 153.0);
    assert_eq!(weight(&[16.47, 96.10], &[20.09, 92.54], Metric::Geo), 510.0);
    // By the law of cosines, these are 60° apart.
    let cosine = (0.5 - 0.5 * 45f64.to_radians().sin())
        / (30f64.to_radians().cos() * 45f64.to_radians().cos());
    let across = [45.0, 10.0 + cosine.acos().to_degrees()];
    let arc = std::f64::consts::FRAC_PI_3;
    assert!((weight(&[30.0, 10.0], &across, Metric::GreatCircle) - 6371.0 * arc).abs() < 1e-9);
    assert_eq!(weight(&[30.0, 10.0], &across, Metric::Geom), (6_378_388.0 * arc).ceil());
    for (far, time) in
        [([350.0, 11.0, 21.0], 2000.0), ([11.0, 40.0, 21.0], 3000.0), ([11.0, 11.0, 60.0], 4000.0)]
    {
        assert_eq!(weight(&[10.0, 10.0, 20.0], &far, Metric::Xray1), time);
    }
}

#[test]
fn no_box_is_further_than_its_cities() {
    for_random(60, |random| {
        let metric = [Metric::Euclidean, Metric::GreatCircle, Metric::Geom][random.usize(..3)];
        let spread = 10f64.powi(random.i32(-13..2));
        let points = Vec::from_iter(
            (0..40).map(|_| [20.0 + spread * random.f64(), 0.5 + spread * random.f64()]),
        );
        let instance = Instance::from_points(points, metric).unwrap();
        let boxes = BoxTree::new(&Graph::new(&instance));
        for u in 0..40 {
            let nearest = boxes.summarise(f64::INFINITY, |v| instance.weight(u, v), f64::min);
            let mut visits = 0;
            let enter = |at: usize, floor: f64| floor <= nearest[at];
            boxes.walk(u, enter, |_| visits += 1);
            assert_eq!(visits, 39, "{metric:?}");
        }
    });
}

#[test]
fn a_network_has_its_roads_and_their_shortest_paths() {
    for_random(150, |random| {
        let n = random.usize(3..9);
        let is_two_way = random.bool();
        let mut direct = vec![vec![f64::INFINITY; n]; n];
        let mut roads = Vec::new();
        for count in 0..2 * n {
            let from = count % n;
            let to = if count < n { (from + 1) % n } else { (from + random.usize(1..n)) % n };
            let weight = f64::from(random.u8(1..40)) / 10.0;
            roads.push((from, to, weight));
            if is_two_way {
                roads.push((to, from, weight));
            }
        }
        for &(from, to, weight) in &roads {
            direct[from][to] = direct[from][to].min(weight);
        }
        let network = Instance::from_roads(n, roads.clone()).unwrap();
        let pairs = || (0..n * n).map(|at| (at / n, at % n)).filter(|(u, v)| u != v);
        assert_eq!(network.is_asymmetric(), pairs().any(|(u, v)| direct[u][v] != direct[v][u]));
        assert!((0..n).all(|city| network.weight(city, city) == 0.0));
        let closed = network.without_roads_of(roads[0].2).unwrap();
        for (u, v) in pairs() {
            assert_eq!(
                closed.weight(u, v),
                if direct[u][v] == roads[0].2 { f64::INFINITY } else { direct[u][v] }
            );
        }
        let graph = Graph::new(&network);
        for (u, others) in graph.adjacency().into_iter().flatten().enumerate() {
            let mut edges =
                (0..graph.vertices).filter(|&v| v != u && graph.edge(u, v) != EdgeKind::Forbidden);
            assert!(edges.all(|v| others.contains(&(v as u32))));
        }

        let mut tenths = Vec::from_iter(
            direct
                .iter()
                .map(|row| Vec::from_iter(row.iter().map(|weight| (10.0 * weight).round()))),
        );
        for via in 0..n {
            for (u, v) in pairs() {
                tenths[u][v] = tenths[u][v].min(tenths[u][via] + tenths[via][v]);
            }
        }
        let walks = network.with_revisits().unwrap();
        assert!(pairs().all(|(u, v)| (10.0 * walks.weight(u, v) - tenths[u][v]).abs() < 1e-12));
        assert!(!(is_two_way && walks.is_asymmetric()));
        let mut tour = Vec::from_iter(0..n);
        random.shuffle(&mut tour);
        let walk = walks.walk(&tour).unwrap();
        let length: f64 = (0..n).map(|at| tenths[tour[at]][tour[(at + 1) % n]]).sum();
        let legs = walk.iter().zip(walk.iter().cycle().skip(1)).filter(|(u, v)| u != v);
        assert_eq!(
            legs.fold(Exact::ZERO, |sum, (&u, &v)| sum + value(direct[u][v])),
            value(length / 10.0)
        );
    });
}

#[test]
fn shortest_paths_are_refused_where_they_could_be_wrong() {
    let negative = Instance::from_roads(3, [(0, 1, 2.0), (1, 2, -1.0), (2, 0, 2.0)]).unwrap();
    assert!(negative.with_revisits().is_err());
    let square =
        Instance::from_points([[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]], Metric::Euclidean)
            .unwrap();
    assert!(square.clone().with_fixed_edges(&[(0, 1), (2, 3)]).unwrap().with_revisits().is_ok());
    assert!(square.with_fixed_edges(&[(0, 1), (1, 2)]).unwrap().with_revisits().is_err());
}

#[test]
fn only_the_way_along_a_stroke_is_free() {
    let ends =
        Instance::from_points((0..6).map(|end| [f64::from(end), 0.0]), Metric::Euclidean).unwrap();
    let strokes = ends.reduced_by(tourbound_model::Reduction::Strokes).unwrap();
    assert_eq!(
        [(2, 3), (5, 4), (1, 2)].map(|(from, to)| strokes.weight(from, to)),
        [0.0, 0.0, 1.0]
    );
}
