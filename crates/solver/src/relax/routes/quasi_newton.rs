//! The greatest value of a smooth concave function within a box, by L-BFGS (Nocedal, 1980) with projection.

use std::collections::VecDeque;

const REMEMBERED_STEPS: usize = 20;
/// A step is taken if it gains this share of what the gradient foretells, and is else cut by this factor.
const ENOUGH_GAIN: f64 = 1e-3;
const BACKTRACKING: f64 = 0.3;

/// A point, with the function and its gradient there.
pub(super) struct Probe {
    pub point: Vec<f64>,
    pub value: f64,
    pub gradient: Vec<f64>,
}

pub(super) struct Limits<'a> {
    /// The least and the most of each coordinate. The origin is within them.
    pub ranges: &'a [[f64; 2]],
    pub probes: usize,
    /// It ends at this value, and takes no step to twice as much.
    pub gain: f64,
    /// It ends when no slope that it can follow is larger.
    pub slope: f64,
}

/// From the origin.
pub(super) fn maximise(mut probe: impl FnMut(Vec<f64>) -> Probe, limits: &Limits) -> Probe {
    let mut best = probe(vec![0.0; limits.ranges.len()]);
    let mut history = VecDeque::new();
    let mut length = 1.0;
    for _ in 1..limits.probes {
        let is_free = |axis: usize| {
            let [least, most] = limits.ranges[axis];
            if best.gradient[axis] > 0.0 {
                best.point[axis] < most
            } else {
                best.point[axis] > least
            }
        };
        let free_part = |vector: &[f64]| {
            Vec::from_iter(
                (0..vector.len()).map(|axis| if is_free(axis) { vector[axis] } else { 0.0 }),
            )
        };
        let slopes = free_part(&best.gradient);
        if best.value >= limits.gain || slopes.iter().all(|slope| slope.abs() <= limits.slope) {
            break;
        }
        let direction = free_part(&direction(slopes, &history));
        let mut point = best.point.clone();
        add(&mut point, length, &direction);
        for (coordinate, &[least, most]) in point.iter_mut().zip(limits.ranges) {
            *coordinate = coordinate.clamp(least, most);
        }

        let trial = probe(point);
        let step = difference(&trial.point, &best.point);
        let gain = trial.value - best.value;
        if !(trial.value < 2.0 * limits.gain
            && gain > ENOUGH_GAIN * dot(&step, &best.gradient).max(0.0))
        {
            length *= BACKTRACKING;
            continue;
        }
        let fall = free_part(&difference(&best.gradient, &trial.gradient));
        let curvature = dot(&step, &fall);
        if curvature > 0.0 {
            history.truncate(REMEMBERED_STEPS - 1);
            history.push_front(Secant { step, fall, curvature });
        }
        best = trial;
        length = 1.0;
    }
    best
}

/// A step, by how much the gradient fell along it, and the product of the two.
struct Secant {
    step: Vec<f64>,
    fall: Vec<f64>,
    curvature: f64,
}

/// The two-loop recursion. The newest secant comes first.
fn direction(mut vector: Vec<f64>, history: &VecDeque<Secant>) -> Vec<f64> {
    let mut shares = Vec::new();
    for secant in history {
        let share = dot(&secant.step, &vector) / secant.curvature;
        add(&mut vector, -share, &secant.fall);
        shares.push(share);
    }
    let scale = match history.front() {
        Some(newest) => newest.curvature / dot(&newest.fall, &newest.fall),
        None => 1.0 / dot(&vector, &vector).sqrt().max(1.0),
    };
    for entry in &mut vector {
        *entry *= scale;
    }
    for (secant, share) in history.iter().zip(shares).rev() {
        let correction = share - dot(&secant.fall, &vector) / secant.curvature;
        add(&mut vector, correction, &secant.step);
    }
    vector
}

pub(super) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn difference(a: &[f64], b: &[f64]) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a - b).collect()
}

pub(super) fn add(sum: &mut [f64], factor: f64, vector: &[f64]) {
    for (sum, entry) in sum.iter_mut().zip(vector) {
        *sum += factor * entry;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_finds_the_top_of_a_narrow_ridge_within_its_box() {
        // -50 (x - y)² - (x - 3)² - (z + 2)² is greatest at (3, 3, 0), since z may not be negative.
        let probe = |point: Vec<f64>| {
            let [x, y, z] = point[..] else { unreachable!() };
            let value = -50.0 * (x - y).powi(2) - (x - 3.0).powi(2) - (z + 2.0).powi(2);
            let gradient =
                vec![-100.0 * (x - y) - 2.0 * (x - 3.0), 100.0 * (x - y), -2.0 * (z + 2.0)];
            Probe { point, value, gradient }
        };
        let ranges = [[-9.0, 9.0], [-9.0, 9.0], [0.0, 9.0]];
        let top = maximise(probe, &Limits { ranges: &ranges, probes: 40, gain: 9.0, slope: 1e-6 });
        assert!((top.value + 4.0).abs() < 1e-9, "{:?}", top.point);
    }
}
