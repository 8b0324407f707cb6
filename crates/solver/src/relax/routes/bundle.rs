//! The proximal bundle method (Kiwiel, 1990), for the greatest value of a least of linear functions.

/// A trial point becomes the centre if it gains this share of what was foreseen, and with the
/// second share the steps grow.
const SERIOUS_GAIN: f64 = 0.05;
const GOOD_GAIN: f64 = 0.4;
const GROWTH: f64 = 1.6;
/// They shrink after a trial that is worse than the centre by more than was foreseen to be gained.
const SHRINKING: f64 = 0.8;
const MOST_PLANES: usize = 200;
/// The model is solved to this share of the gain that it foresees, in at most so many steps.
const MODEL_TOLERANCE: f64 = 0.05;
const MOST_MODEL_STEPS: usize = 300;

/// A linear function, and what it stands for.
pub(super) struct Plane<T> {
    pub source: T,
    constant: f64,
    slopes: Vec<(usize, f64)>,
    /// Its share in the model's dual solution.
    pub weight: f64,
}

impl<T> Plane<T> {
    pub fn new(source: T, constant: f64, slopes: &[f64]) -> Self {
        let slopes = slopes.iter().copied().enumerate().filter(|slope| slope.1 != 0.0).collect();
        Self { source, constant, slopes, weight: 0.0 }
    }

    pub fn at(&self, point: &[f64]) -> f64 {
        self.constant + self.slopes.iter().map(|&(axis, slope)| slope * point[axis]).sum::<f64>()
    }

    fn add_to(&self, sum: &mut [f64], factor: f64) {
        for &(axis, slope) in &self.slopes {
            sum[axis] += factor * slope;
        }
    }
}

pub(super) struct Bundle<T> {
    pub planes: Vec<Plane<T>>,
    pub centre: Vec<f64>,
    /// The function there, once that is known.
    pub value: f64,
    /// The least that each coordinate may be.
    floors: Vec<f64>,
    step: f64,
    pub trial: Vec<f64>,
    /// What the model expects the trial point to gain.
    pub foreseen: f64,
    pub work: u64,
}

impl<T> Bundle<T> {
    pub fn new(start: Vec<f64>, floors: Vec<f64>, step: f64) -> Self {
        Self {
            planes: Vec::new(),
            trial: start.clone(),
            centre: start,
            value: f64::NEG_INFINITY,
            floors,
            step,
            foreseen: f64::INFINITY,
            work: 0,
        }
    }

    /// Takes the planes that were found at the trial point, the least among them.
    pub fn learn(&mut self, planes: Vec<Plane<T>>) {
        let value = planes.iter().map(|plane| plane.at(&self.trial)).fold(f64::INFINITY, f64::min);
        let gain = value - self.value;
        if gain >= SERIOUS_GAIN * self.foreseen {
            if gain >= GOOD_GAIN * self.foreseen && self.foreseen.is_finite() {
                self.step *= GROWTH;
            }
            self.centre.clone_from(&self.trial);
            self.value = value;
        } else if gain < -self.foreseen {
            self.step *= SHRINKING;
        }
        self.add(planes);
    }

    /// They may show that the value at the centre was too high.
    pub fn add(&mut self, planes: Vec<Plane<T>>) {
        self.value = planes.iter().map(|plane| plane.at(&self.centre)).fold(self.value, f64::min);

        let mut spare = (self.planes.len() + planes.len()).saturating_sub(MOST_PLANES);
        self.planes.retain(|plane| {
            let goes = spare > 0 && plane.weight == 0.0;
            spare -= usize::from(goes);
            !goes
        });
        self.planes.extend(planes);
    }

    /// The function has risen, so that some planes no longer bound it.
    pub fn forget(&mut self, is_stale: impl Fn(&T) -> bool) {
        self.planes.retain(|plane| !is_stale(&plane.source));
        self.trial.clone_from(&self.centre);
        // Whatever the next trial finds there is the value.
        self.foreseen = f64::NEG_INFINITY;
    }

    /// Moves the trial point to the top of the model, less |x - centre|² / (2 step). That is
    /// centre + step · Σ weight · slopes, and weight moves from the highest plane to the lowest.
    pub fn propose(&mut self) {
        let total: f64 = self.planes.iter().map(|plane| plane.weight).sum();
        let count = self.planes.len() as f64;
        let mut unclipped = self.centre.clone();
        for plane in &mut self.planes {
            plane.weight = if total > 0.0 { plane.weight / total } else { 1.0 / count };
            plane.add_to(&mut unclipped, self.step * plane.weight);
        }
        let mut difference = vec![0.0; unclipped.len()];
        for _ in 0..MOST_MODEL_STEPS {
            for (axis, coordinate) in self.trial.iter_mut().enumerate() {
                *coordinate = unclipped[axis].max(self.floors[axis]);
            }
            let mut lowest = (f64::INFINITY, 0);
            let mut highest = (f64::NEG_INFINITY, 0);
            let mut mean = 0.0;
            for (number, plane) in self.planes.iter().enumerate() {
                let value = plane.at(&self.trial);
                mean += plane.weight * value;
                if value < lowest.0 {
                    lowest = (value, number);
                }
                if value > highest.0 && plane.weight > 0.0 {
                    highest = (value, number);
                }
                self.work += 2 + plane.slopes.len() as u64;
            }
            self.foreseen = mean - self.value;
            if mean - lowest.0 <= MODEL_TOLERANCE * self.foreseen || highest.1 == lowest.1 {
                return;
            }

            difference.fill(0.0);
            self.planes[lowest.1].add_to(&mut difference, 1.0);
            self.planes[highest.1].add_to(&mut difference, -1.0);
            let curvature = self.step * difference.iter().map(|slope| slope * slope).sum::<f64>();
            let moved = ((highest.0 - lowest.0) / curvature).min(self.planes[highest.1].weight);
            self.planes[highest.1].weight -= moved;
            self.planes[lowest.1].weight += moved;
            for (coordinate, slope) in unclipped.iter_mut().zip(&difference) {
                *coordinate += self.step * moved * slope;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_finds_the_top_of_a_pyramid_within_its_floors() {
        // The least of 5 - |x - 3| - |y + 2| is 3 at (3, 0), since y may not be negative.
        let mut bundle = Bundle::new(vec![0.0, 4.0], vec![f64::NEG_INFINITY, 0.0], 0.1);
        for _ in 0..40 {
            let slopes = [-(bundle.trial[0] - 3.0).signum(), -(bundle.trial[1] + 2.0).signum()];
            bundle.learn(vec![Plane::new((), 5.0 - 3.0 * slopes[0] + 2.0 * slopes[1], &slopes)]);
            bundle.propose();
        }
        assert!((bundle.value - 3.0).abs() < 1e-3, "{}", bundle.value);
    }
}
