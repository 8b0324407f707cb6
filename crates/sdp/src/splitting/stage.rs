//! The vectors of the iteration in one precision, and one step of Douglas-Rachford splitting.

use tourbound_control::Budget;

use super::anderson::Anderson;
use super::projector::{Projector, Step};
use super::refresh::Schedule;
use super::rows;
use super::{Cone, ProblemSize, Projection};
use crate::kernels::Team;
use crate::kernels::simd::{Aligned, Real, combine};

/// z moves by this multiple of p - g. Just under 2, it takes half the steps of plain splitting.
const RELAXATION: f64 = 1.9;
/// The steps between two accelerations.
const CYCLE: usize = 6;

pub(super) struct Stage<T, J> {
    pub z: Aligned<T>,
    /// The projection of z on the polytope.
    pub g: Aligned<T>,
    /// The reflection 2g - z, and its projection on the cone.
    pub r: Aligned<T>,
    pub p: Aligned<T>,
    /// ρ (p - r), at the last exact step.
    pub dual: Aligned<T>,
    pub polytope: J,
    pub projector: Projector<T>,
    pub schedule: Schedule,
    anderson: Anderson<T>,
    /// Factors for the scales. They wait for the next exact step, since a new face needs new bases.
    pub rescaling: Option<Vec<f64>>,
    /// Since the last acceleration.
    steps: usize,
}

/// What it takes to go back to where a stage stood.
pub(super) struct Saved<T> {
    z: Aligned<T>,
    schedule: Schedule,
    rescaling: Option<Vec<f64>>,
}

impl<T: Real, J: Projection<T>> Stage<T, J> {
    pub fn new(
        z: &[f64],
        mut polytope: J,
        cone: &Cone,
        plain: bool,
        team: Team,
        halt: &Budget,
    ) -> Self {
        if let Some(scales) = &cone.scales {
            polytope.rescale(scales);
        }
        let [g, r, p, dual] = [(); 4].map(|()| Aligned::<T>::zeros(z.len()));
        let z = Aligned::converted(z);
        Self {
            anderson: Anderson::new(&z, team),
            z,
            g,
            r,
            p,
            dual,
            polytope,
            projector: Projector::new(cone, plain, team, halt),
            schedule: Schedule::new(ProblemSize::of(cone).order),
            rescaling: None,
            steps: 0,
        }
    }

    /// Takes the step after so many. Says if it had fresh eigenbases: only then is there a true dual
    /// solution to judge by.
    pub fn step(&mut self, cone: &mut Cone, penalty: f64, iterations: usize) -> bool {
        if self.steps == CYCLE {
            self.anderson.accelerate(&mut self.z);
            self.steps = 0;
        }
        let length = 1.0 / penalty;
        let is_exact = self.schedule.is_due(iterations);
        if is_exact && let Some(factors) = self.rescaling.take() {
            self.rescale(cone, length, &factors);
        }
        let Self { z, g, r, p, dual, .. } = self;
        self.polytope.project(z, length, g);
        self.projector.advance(
            cone,
            Step {
                length,
                is_exact,
                is_compared: self.schedule.heeds_staleness(iterations + 1),
                relaxation: RELAXATION,
            },
            g,
            [z, r, p],
        );
        self.steps += 1;
        if is_exact {
            self.schedule.plan(iterations + 1, self.projector.staleness, CYCLE);
            combine(dual, penalty, p, -penalty, r);
        }
        is_exact
    }

    /// Keeps the primal point g, and the dual one that z - g stands for.
    fn rescale(&mut self, cone: &mut Cone, length: f64, factors: &[f64]) {
        let Self { z, g, r, .. } = self;
        self.polytope.project(z, length, g);
        combine(r, 1.0, z, -1.0, g);
        rows::rescale(g, r, factors);
        combine(z, 1.0, g, 1.0, r);
        cone.rescale(factors);
        self.polytope.rescale(factors);
        self.projector.change_faces(cone);
        self.schedule.hasten();
        self.restart();
    }

    /// After an exact step: keeps the primal and the dual point, for another penalty.
    pub fn restate(&mut self, penalty: f64) {
        combine(&mut self.z, 1.0, &self.p, 1.0 / penalty, &self.dual);
        self.restart();
    }

    /// Until it is restored, the scales stay as they are.
    pub fn save(&mut self) -> Saved<T> {
        Saved {
            z: Aligned::converted(&self.z),
            schedule: self.schedule.clone(),
            rescaling: self.rescaling.take(),
        }
    }

    pub fn restore(&mut self, saved: Saved<T>) {
        self.z = saved.z;
        self.schedule = saved.schedule;
        self.rescaling = saved.rescaling;
        self.schedule.hasten();
        self.restart();
    }

    /// Forgets the steps so far, as is needed when the iteration changes.
    pub fn restart(&mut self) {
        self.anderson.restart(&self.z);
        self.steps = 0;
    }
}
