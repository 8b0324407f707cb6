//! The dual of an LP with subtour and precedence cuts, as the prices of an enumeration.
//!
//! In d(S) the leg uv has the coefficient 1 - [tail u] - [head v] + 2 [tail u][head v], where a
//! tail has its departure in S and a head its arrival outside. So a multiplier μ is a toll of 2μ,
//! and the rest goes to the potentials.

use std::sync::Arc;

use tourbound_check::proof::{
    Dual, Grid, LegPrices, MAX_PRICE, MAX_SHIFT, OrderedGraph, Stretch, Toll, contains,
};
use tourbound_model::Implied;

use crate::cuts::Cut;

/// In the units of the weights.
#[derive(Clone)]
pub(crate) struct Tolls {
    potentials: Vec<f64>,
    tolls: Vec<(Toll, f64)>,
}

impl Tolls {
    /// `None` if the dual rests on other cuts.
    pub(super) fn of_dual(
        dual: &Dual<Arc<Cut>>,
        OrderedGraph { graph, position, .. }: &OrderedGraph,
    ) -> Option<Self> {
        let &Implied { stops, home, .. } = graph.rules?;
        let value = |units: i64| libm::scalbn(units as f64, -dual.shift);
        let mut potentials = Vec::from_iter(dual.potentials[..stops].iter().copied().map(value));
        let mut tolls = Vec::new();
        for (cut, multiplier) in &dual.cuts {
            let (set, stretch) = match &**cut {
                Cut::Subtour(set) => (set, None),
                Cut::Precedence { set, stretch, .. } => (set, Some(stretch.clone())),
                _ => return None,
            };
            // A subtour cut is crossed on the way home from the last stop of its other side.
            let is_flipped = stretch.is_none() && contains(set, position[home] as u32);
            let is_inside = |vertex: usize| contains(set, position[vertex] as u32) != is_flipped;
            let side: Vec<usize> =
                (0..stops).filter(|&stop| stop != home && is_inside(stops + stop)).collect();
            for head in (0..stops).filter(|&stop| !is_inside(stop)) {
                potentials[head] -= value(*multiplier);
            }
            let stretch =
                stretch.unwrap_or_else(|| Stretch { earlier: side.clone(), later: vec![home] });
            if !stretch.earlier.is_empty() {
                tolls.push((Toll { stretch, side, multiplier: 0 }, 2.0 * value(*multiplier)));
            }
        }
        Some(Self { potentials, tolls })
    }

    /// On the finest grid that holds them, and lengths of this size.
    pub fn rounded(&self, magnitude: f64) -> LegPrices {
        let all_tolls: f64 = self.tolls.iter().map(|toll| toll.1).sum();
        let largest = self
            .potentials
            .iter()
            .map(|potential| potential.abs())
            .fold(magnitude.max(all_tolls), f64::max);
        let shift =
            (MAX_PRICE.ilog2() as i32 - 3 - libm::frexp(largest).1).clamp(-MAX_SHIFT, MAX_SHIFT);
        let scale = Grid::new(shift).expect("the shift is in range").scale;
        let units = |value: f64| (value * scale).round() as i64;
        let tolls = self
            .tolls
            .iter()
            .map(|(toll, value)| Toll { multiplier: units(*value), ..toll.clone() });
        LegPrices {
            shift,
            potentials: self.potentials.iter().copied().map(units).collect(),
            tolls: tolls.collect(),
            rate: 0.0,
        }
    }
}
