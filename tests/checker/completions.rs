//! A table of completions changes the result of no enumeration, on days that are too large to forge.

use tourbound::Instance;
use tourbound_check::proof::{Enumeration, LegPrices, Measure, Memory};
use tourbound_model::Graph;

use super::for_random;

#[test]
fn the_best_route_survives_any_prices_and_neighbours() {
    for_random(400, |random| {
        let n = random.usize(7..10);
        let weights = Vec::from_iter((0..n * n).map(|_| f64::from(random.u8(1..20))));
        let mut hours = vec![vec![[0.0, 130.0]]];
        for _ in 1..n {
            let open = f64::from(random.u8(..50));
            let close = open + f64::from(random.u8(10..90));
            hours
                .push([[open, close], [close + 15.0, close + 25.0]][..random.usize(1..3)].to_vec());
        }
        let timed = Instance::from_matrix(n, weights)
            .unwrap()
            .with_hours(hours, vec![1.0; n], None)
            .unwrap();
        let mut day = timed.with_precedences(&[(1, 2), (4, 3)][..random.usize(..3)]).unwrap();
        if random.bool() {
            day = day
                .with_penalties((0..n).map(|_| Some(f64::from(random.u8(..25)))).collect())
                .unwrap();
        }
        let graph = Graph::new(&day);

        let mut prices = LegPrices::none(n);
        let plain = Enumeration {
            measure: Measure::Cost,
            prices: prices.clone(),
            goal: 1000,
            labels: 1 << 20,
            memory: None,
            returns: None,
        };
        let least = plain.least(&graph).unwrap();
        prices.potentials.fill_with(|| random.i64(0..12));
        let most = random.usize(2..n + 4);
        let neighbours = (0..n).map(|_| (0..most).map(|_| random.usize(1..n)).collect()).collect();
        let memory = Some(Memory { neighbours, completions: 1 << 20 });
        let tabled = Enumeration { prices, memory, goal: 1000.min(least + 1), ..plain };
        assert_eq!(tabled.least(&graph).unwrap(), least);
    });
}
