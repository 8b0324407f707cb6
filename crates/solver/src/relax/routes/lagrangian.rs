//! The soft bound of the likely routes, as a function of a change of the prices. Both are in temperatures.

use fastrand::Rng;
use tourbound_check::proof::Pricing;

use super::axes::Axes;
use super::likely::Likely;
use super::quasi_newton::{Probe, add, dot};
use super::setting::Setting;

/// It holds back a price that these routes do not depend on.
const STIFFNESS: f64 = 0.01;

pub(super) struct Lagrangian {
    likely: Likely,
    /// For each of their legs.
    slopes: Vec<Vec<(usize, f64)>>,
    slopes_of_base: Vec<f64>,
}

impl Lagrangian {
    pub fn new(likely: Likely, axes: &Axes, setting: Setting, pricing: &Pricing) -> Self {
        let slopes = likely
            .legs
            .iter()
            .map(|&[from, to]| axes.slopes_of_leg(setting, pricing, from, to))
            .collect();
        Self { likely, slopes, slopes_of_base: axes.slopes_of_base(setting) }
    }

    /// How much likelier a change makes each leg.
    fn factors(&self, change: &[f64]) -> Vec<f64> {
        let rise = |slopes: &[(usize, f64)]| {
            slopes.iter().map(|&(axis, slope)| slope * change[axis]).sum::<f64>()
        };
        self.slopes.iter().map(|slopes| libm::exp(-rise(slopes))).collect()
    }

    pub fn size(&self) -> usize {
        self.likely.size()
    }

    pub fn sample(&self, change: &[f64], count: usize, random: &mut Rng) -> Vec<Vec<usize>> {
        self.likely.sample(&self.factors(change), count, random)
    }

    pub fn probe(&self, change: Vec<f64>) -> Probe {
        let (mass, uses) = self.likely.mass_and_uses(&self.factors(&change));
        let mut gradient = self.slopes_of_base.clone();
        add(&mut gradient, -STIFFNESS, &change);
        for (slopes, used) in self.slopes.iter().zip(uses) {
            for &(axis, slope) in slopes {
                gradient[axis] += used * slope;
            }
        }
        let value = dot(&self.slopes_of_base, &change)
            - libm::log(mass)
            - STIFFNESS * dot(&change, &change) / 2.0;
        Probe { point: change, value, gradient }
    }
}
