//! The prices of an enumeration as reduced costs of legs, and as tolls that are still due.

use tourbound_model::{Implied, Result, StopSet, ensure};

use super::prices::{LegPrices, MAX_PRICE, Toll, max_potential};
use super::units::Tariff;

/// The prices, arranged for extending partial routes.
pub struct Pricing {
    pub tariff: Tariff,
    /// For each stop, the legs from it by ascending reduced cost.
    pub legs: Vec<Vec<Leg>>,
    pub gates: Vec<Gate>,
    /// For each stop, the potentials of its arrival and of its departure together.
    pub potentials: Vec<i64>,
    /// What a skipped stop weighs beyond that. It is never negative.
    pub(super) regrets: Vec<i64>,
}

#[derive(Clone, Copy)]
pub struct Leg {
    pub to: usize,
    pub(super) weight: i64,
    /// The potentials of its ends.
    pub(super) met: i64,
    /// Its weight less those and its tolls.
    pub reduced: i64,
}

/// A toll, which is paid from a tail to a head.
/// Home is not in `earlier`, since every route has been there.
pub struct Gate {
    pub(super) earlier: StopSet,
    pub(super) later: StopSet,
    pub tails: StopSet,
    pub heads: StopSet,
    pub(super) multiplier: i64,
}

impl Gate {
    fn new(Toll { stretch, side, multiplier }: &Toll, rules: &Implied) -> Result<Self> {
        ensure!(*multiplier >= 0, Rejected, "a toll is negative");
        ensure!(!rules.has_optional_stops(), Rejected, "it has a toll, and stops may be left out");
        let outside = stretch.outside(rules)?;
        let set = |stops: &[usize]| StopSet::of(rules.stops, stops.to_vec());
        ensure!(
            side.iter().all(|&stop| stop < rules.stops),
            Rejected,
            "a toll's side has a stop that is none"
        );
        let side = set(side);
        let later = set(&stretch.later);
        let mut tails = set(&stretch.earlier);
        let mut heads = set(&[]);
        let earlier = StopSet::of(rules.stops, tails.members().filter(|&stop| stop != rules.home));
        for stop in 0..rules.stops {
            if later.contains(stop) || !(outside.contains(stop) || side.contains(stop)) {
                heads.insert(stop);
            } else if !outside.contains(stop) {
                tails.insert(stop);
            }
        }
        Ok(Self { earlier, later, tails, heads, multiplier: *multiplier })
    }
}

impl Pricing {
    /// Without completions, departures get the potentials that leave no reduced cost negative.
    pub fn new(
        rules: &Implied,
        tariff: Tariff,
        prices: &LegPrices,
        has_completions: bool,
    ) -> Result<Self> {
        let stops = rules.stops;
        let count = prices.potentials.len();
        ensure!(count == stops, Rejected, "it has {count} potentials for {stops} stops");
        let gates: Vec<Gate> =
            prices.tolls.iter().map(|toll| Gate::new(toll, rules)).collect::<Result<_>>()?;
        let all_tolls = gates.iter().fold(0, |sum: i64, gate| sum.saturating_add(gate.multiplier));
        let allowed = -max_potential(stops)..=max_potential(stops);
        ensure!(
            prices.potentials.iter().all(|potential| allowed.contains(potential))
                && all_tolls <= MAX_PRICE,
            Rejected,
            "its prices are too large"
        );

        let mut legs =
            Vec::from_iter((0..stops).map(|from| legs_from(from, rules, &tariff, &gates)));
        let mut departures = vec![0; stops];
        let mut arrivals = prices.potentials.clone();
        let mut regrets = vec![0; stops];
        for stop in 0..stops {
            if !has_completions {
                let reduced = legs[stop].iter().map(|leg| leg.reduced - prices.potentials[leg.to]);
                departures[stop] = reduced.min().unwrap_or(0);
            }
            if stop != rules.home && !rules.required.contains(stop) {
                // To skip a stop meets its potentials too, so they may not weigh more.
                let most = tariff.skips[stop] - departures[stop];
                arrivals[stop] = arrivals[stop].min(most);
                regrets[stop] = most - arrivals[stop];
            }
        }
        for (from, own) in legs.iter_mut().enumerate() {
            for leg in own.iter_mut() {
                leg.met = departures[from] + arrivals[leg.to];
                leg.reduced -= leg.met;
            }
            own.sort_by_key(|leg| leg.reduced);
        }
        let potentials = (0..stops).map(|stop| arrivals[stop] + departures[stop]).collect();
        Ok(Self { tariff, legs, gates, potentials, regrets })
    }

    /// What a route weighs at least, besides the reduced costs of its legs.
    pub fn base(&self) -> i64 {
        self.all_unmet() + self.gates.iter().map(|gate| gate.multiplier).sum::<i64>()
    }

    pub(super) fn all_unmet(&self) -> i64 {
        self.potentials.iter().sum::<i64>() - self.tariff.allowance
    }

    /// The tolls whose stretches have not begun.
    /// `undecided` gets those whose stretches the next stop is on.
    pub(super) fn tolls_due(&self, visited: &StopSet, undecided: &mut Vec<usize>) -> i64 {
        let mut due = 0;
        undecided.clear();
        for (index, gate) in self.gates.iter().enumerate() {
            if !gate.earlier.is_within(visited) {
                due += gate.multiplier;
            } else if !gate.later.meets(visited) {
                undecided.push(index);
            }
        }
        due
    }
}

/// With their tolls, and as yet without potentials.
fn legs_from(from: usize, rules: &Implied, tariff: &Tariff, gates: &[Gate]) -> Vec<Leg> {
    let mut paid = vec![0; rules.stops];
    for gate in gates.iter().filter(|gate| gate.tails.contains(from)) {
        for to in gate.heads.intersection(&rules.next[from]).members() {
            paid[to] += gate.multiplier;
        }
    }
    let leg = |to: usize| {
        let weight = tariff.leg(from, to);
        Leg { to, weight, met: 0, reduced: weight - paid[to] }
    };
    rules.next[from].members().map(leg).collect()
}
