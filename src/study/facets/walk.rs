//! From a facet of the tour polytope to its neighbours, by gift wrapping.
//!
//! An inequality is a list of pair coefficients and then a constant, and holds where it is at least 0.

use fastrand::Rng;

use super::canonical::reduce;
use crate::split::{pair_index, pairs};

type Inequality = Vec<i64>;

pub(super) struct Polytope {
    pub cities: usize,
    /// Each tour as the indices of its edges.
    tours: Vec<Vec<u8>>,
}

fn slack(inequality: &[i64], tour: &[u8]) -> i64 {
    inequality[inequality.len() - 1] + tour.iter().map(|&edge| inequality[edge as usize]).sum::<i64>()
}

/// x·a + y·b, in lowest terms.
fn combination(x: i64, a: &[i64], y: i64, b: &[i64]) -> Inequality {
    let entry = |(a, b): (&i64, &i64)| x.checked_mul(*a)?.checked_add(y.checked_mul(*b)?).filter(|sum| sum.abs() < 1 << 56);
    let mut sum: Inequality = a.iter().zip(b).map(entry).collect::<Option<_>>().expect("entries are minors of a sparse 0-1 matrix");
    reduce(&mut sum);
    sum
}

/// Adds as much of `direction` to `inequality` as the tours allow. Also returns the tour that stops it.
fn tilt<'a>(inequality: &[i64], direction: &[i64], tours: impl Iterator<Item = &'a Vec<u8>>) -> Option<(Inequality, &'a Vec<u8>)> {
    let falling = tours.map(|tour| (-slack(direction, tour), tour)).filter(|(fall, _)| *fall > 0);
    let ratios = falling.map(|(fall, tour)| (slack(inequality, tour), fall, tour));
    let (room, fall, tour) = ratios.min_by(|a, b| (i128::from(a.0) * i128::from(b.1)).cmp(&(i128::from(b.0) * i128::from(a.1))))?;
    Some((combination(fall, inequality, room, direction), tour))
}

impl Polytope {
    pub fn new(cities: usize) -> Self {
        // Each city goes into every gap of every tour of the cities before it.
        let mut orders = vec![vec![0, 1, 2]];
        for city in 3..cities {
            orders = orders.iter().flat_map(|order| (1..=city).map(move |gap| [&order[..gap], &[city], &order[gap..]].concat())).collect();
        }
        let edges = |order: &Vec<usize>| (0..cities).map(|at| pair_index(order[at], order[(at + 1) % cities]) as u8).collect();
        Self { cities, tours: orders.iter().map(edges).collect() }
    }

    /// The length of the shortest tour.
    pub fn shortest(&self, weights: &[i64]) -> i64 {
        let inequality = [weights, &[0]].concat();
        self.tours.iter().map(|tour| slack(&inequality, tour)).min().unwrap_or(0)
    }

    /// The coefficients of the facets across up to `count` random ridges.
    pub fn neighbours(&self, coefficients: &[i64], count: usize, random: &mut Rng) -> Vec<Vec<i64>> {
        let facet = [coefficients, &[-self.shortest(coefficients)]].concat();
        let (mut on, off): (Vec<&Vec<u8>>, Vec<&Vec<u8>>) = self.tours.iter().partition(|tour| slack(&facet, tour) == 0);
        // A facet on many tours is slow to cross, and mostly borders on the commonest classes.
        let count = count.min((count * 300).div_ceil(on.len()));
        let heights: Vec<i64> = off.iter().map(|tour| slack(&facet, tour)).collect();
        let mut across = || {
            random.shuffle(&mut on);
            let ridge = self.ridge(&on, random);
            // Turn about the ridge until a tour off the facet is met.
            let ratios = off.iter().zip(&heights).map(|(tour, &height)| (slack(&ridge, tour), height));
            let (below, height) = ratios.min_by(|a, b| (i128::from(a.0) * i128::from(b.1)).cmp(&(i128::from(b.0) * i128::from(a.1))))?;
            Some(combination(height, &ridge, -below, &facet)[..coefficients.len()].to_vec())
        };
        (0..count).filter_map(|_| across()).collect()
    }

    /// A random facet of the hull of some tours: an inequality is tilted, in directions that keep its
    /// tight tours tight, until no direction is left.
    fn ridge(&self, tours: &[&Vec<u8>], random: &mut Rng) -> Inequality {
        let edges = pairs(self.cities).count();
        let unit = |at: usize| (0..=edges).map(|other| i64::from(other == at)).collect::<Inequality>();
        let (mut inequality, mut directions) = (unit(edges), (0..edges).map(unit).collect::<Vec<Inequality>>());
        random.shuffle(&mut directions);
        while let Some(direction) = directions.pop() {
            // A direction that is constant on the tours, or a multiple of the inequality, changes nothing.
            let mut ways = [1, -1].map(|sign| direction.iter().map(|entry| sign * entry).collect::<Inequality>());
            random.shuffle(&mut ways);
            let is_proper = |(tilted, _): &(Inequality, &Vec<u8>)| tours.iter().any(|tour| slack(tilted, tour) > 0);
            let Some((tilted, tight)) = ways.iter().find_map(|way| tilt(&inequality, way, tours.iter().copied()).filter(is_proper)) else { continue };
            inequality = tilted;
            let pivot = slack(&direction, tight);
            for other in directions.iter_mut().filter(|other| slack(other, tight) != 0) {
                *other = combination(pivot, other, -slack(other, tight), &direction);
            }
        }
        inequality
    }
}
