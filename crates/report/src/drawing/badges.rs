//! The numbers of the stops on a map: discs that step aside from each other.

use std::f64::consts::TAU;

/// The search for room goes out in rings of so many spots, so far apart in radii.
const SPOTS_A_RING: u32 = 12;
const RING_SPACING: f64 = 0.6;
const MOST_RINGS: u32 = 60;

pub(super) struct Badges {
    radius: f64,
    size: [f64; 2],
    pub centres: Vec<[f64; 2]>,
}

impl Badges {
    pub fn new(radius: f64, size: [f64; 2]) -> Self {
        Self { radius, size, centres: Vec::new() }
    }

    /// The nearest free spot to a stop. `None` if the picture is full.
    pub fn place(&mut self, [x, y]: [f64; 2]) -> Option<[f64; 2]> {
        let spot = |step: u32| {
            let reach = f64::from(step.div_ceil(SPOTS_A_RING)) * RING_SPACING * self.radius;
            let angle = TAU * f64::from(step) / (f64::from(SPOTS_A_RING) + 0.5);
            [x + reach * angle.cos(), y + reach * angle.sin()]
        };
        let centre = (0..SPOTS_A_RING * MOST_RINGS).map(spot).find(|&spot| self.is_free(spot))?;
        self.centres.push(centre);
        Some(centre)
    }

    fn is_free(&self, [x, y]: [f64; 2]) -> bool {
        let is_inside = |at: f64, side: f64| (self.radius..=side - self.radius).contains(&at);
        let is_apart =
            |other: &[f64; 2]| (other[0] - x).hypot(other[1] - y) > 2.0 * self.radius + 1.0;
        is_inside(x, self.size[0])
            && is_inside(y, self.size[1])
            && self.centres.iter().all(is_apart)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_heap_of_stops_in_a_corner_is_spread_out() {
        let mut badges = Badges::new(13.0, [720.0, 400.0]);
        let centres: Vec<[f64; 2]> = (0..60).filter_map(|_| badges.place([30.0, 30.0])).collect();
        assert_eq!((centres.len(), centres[0]), (60, [30.0, 30.0]));
        for (at, a) in centres.iter().enumerate() {
            assert!(centres[..at].iter().all(|b| (a[0] - b[0]).hypot(a[1] - b[1]) >= 26.0));
        }
    }
}
