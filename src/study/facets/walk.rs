//! From a facet of the tour polytope to its neighbours, by gift wrapping.
//!
//! An inequality is a list of pair coefficients and then a constant,
//! and holds where it is at least 0.

use fastrand::Rng;
use tourbound_sdp::kernels::{pair_index, pairs};

use super::canonical::reduce;

type Inequality = Vec<i64>;

pub(super) struct Polytope {
    pub cities: usize,
    /// Each tour as the indices of its edges.
    tours: Vec<Vec<u8>>,
}

fn slack(inequality: &[i64], tour: &[u8]) -> i64 {
    inequality[inequality.len() - 1]
        + tour.iter().map(|&edge| inequality[edge as usize]).sum::<i64>()
}

/// x·a + y·b, in lowest terms.
fn combination(x: i64, a: &[i64], y: i64, b: &[i64]) -> Inequality {
    let entry = |(a, b): (&i64, &i64)| {
        x.checked_mul(*a)?.checked_add(y.checked_mul(*b)?).filter(|sum| sum.abs() < 1 << 56)
    };
    let mut sum: Inequality = a
        .iter()
        .zip(b)
        .map(entry)
        .collect::<Option<_>>()
        .expect("entries are minors of a sparse 0-1 matrix");
    reduce(&mut sum);
    sum
}

impl Polytope {
    pub fn new(cities: usize) -> Self {
        // Each city goes into every gap of every tour of the cities before it.
        let mut orders = vec![vec![0, 1, 2]];
        for city in 3..cities {
            orders = orders
                .iter()
                .flat_map(|order| {
                    (1..=city).map(move |gap| [&order[..gap], &[city], &order[gap..]].concat())
                })
                .collect();
        }
        let edges = |order: &Vec<usize>| {
            (0..cities).map(|at| pair_index(order[at], order[(at + 1) % cities]) as u8).collect()
        };
        Self { cities, tours: orders.iter().map(edges).collect() }
    }

    /// The length of the shortest tour.
    pub fn shortest(&self, weights: &[i64]) -> i64 {
        let inequality = [weights, &[0]].concat();
        self.tours.iter().map(|tour| slack(&inequality, tour)).min().unwrap_or(0)
    }

    /// The coefficients of the facets across up to `count` random ridges.
    pub fn neighbours(
        &self,
        coefficients: &[i64],
        count: usize,
        random: &mut Rng,
    ) -> Vec<Vec<i64>> {
        let facet = [coefficients, &[-self.shortest(coefficients)]].concat();
        let (on, off): (Vec<&Vec<u8>>, Vec<&Vec<u8>>) =
            self.tours.iter().partition(|tour| slack(&facet, tour) == 0);
        // A facet on many tours is slow to cross, and mostly borders on the commonest classes.
        let count = count.min((count * 300).div_ceil(on.len()));
        let heights: Vec<i64> = off.iter().map(|tour| slack(&facet, tour)).collect();
        let mut across = || {
            let ridge = self.ridge(&on, random)?;
            // Turn about the ridge until a tour off the facet is met.
            let ratios =
                off.iter().zip(&heights).map(|(tour, &height)| (slack(&ridge, tour), height));
            let (below, height) = ratios.min_by(|a, b| {
                (i128::from(a.0) * i128::from(b.1)).cmp(&(i128::from(b.0) * i128::from(a.1)))
            })?;
            Some(combination(height, &ridge, -below, &facet)[..coefficients.len()].to_vec())
        };
        (0..count).filter_map(|_| across()).collect()
    }

    /// A random facet of the hull of some tours. The slacks are tilted in random directions that
    /// keep the tight tours tight, until no direction is left. Floats only choose the tight tours.
    fn ridge(&self, tours: &[&Vec<u8>], random: &mut Rng) -> Option<Inequality> {
        let edges = pairs(self.cities).count();
        let mut directions: Vec<Inequality> = (0..=edges)
            .map(|at| (0..=edges).map(|other| i64::from(other == at)).collect())
            .collect();
        let mut slacks = vec![1.0; tours.len()];
        while directions.len() > self.cities + 2 {
            let mut mix = vec![0.0; edges + 1];
            for direction in &directions {
                let share = (random.f64() - 0.5)
                    / direction.iter().fold(1, |most, entry| entry.abs().max(most)) as f64;
                for (sum, &entry) in mix.iter_mut().zip(direction) {
                    *sum += share * entry as f64;
                }
            }
            let mut rates: Vec<f64> = tours
                .iter()
                .map(|tour| mix[edges] + tour.iter().map(|&edge| mix[edge as usize]).sum::<f64>())
                .collect();
            // The mean slack stays 1, so some slack falls.
            let mean = rates.iter().sum::<f64>() / tours.len() as f64;
            for (rate, slack) in rates.iter_mut().zip(&slacks) {
                *rate -= mean * slack;
            }
            let falling = (0..tours.len()).filter(|&at| rates[at] < -1e-9);
            let (step, tight) = falling
                .map(|at| (-slacks[at] / rates[at], at))
                .min_by(|a, b| a.0.total_cmp(&b.0))?;
            for (slack, rate) in slacks.iter_mut().zip(&rates) {
                *slack += step * rate;
            }

            let tight = tours[tight];
            let pivot = directions
                .swap_remove(directions.iter().position(|direction| slack(direction, tight) != 0)?);
            for other in directions.iter_mut().filter(|other| slack(other, tight) != 0) {
                *other = combination(slack(&pivot, tight), other, -slack(other, tight), &pivot);
            }
        }
        // What is left spans the n degree equations, the facet and the ridge.
        let total =
            |direction: &Inequality| tours.iter().map(|tour| slack(direction, tour)).sum::<i64>();
        let ridge = directions.iter().find(|direction| total(direction) != 0)?;
        let ridge = combination(total(ridge).signum(), ridge, 0, ridge);
        tours.iter().all(|tour| slack(&ridge, tour) >= 0).then_some(ridge)
    }
}
