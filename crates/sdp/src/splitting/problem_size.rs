//! What a problem will cost, known before anything is allocated.

use super::Cone;

/// The size of a problem: so many semidefinite blocks of one order.
#[derive(Clone, Copy)]
pub struct ProblemSize {
    pub order: usize,
    pub blocks: usize,
}

impl ProblemSize {
    pub(super) fn of(cone: &Cone) -> Self {
        Self {
            order: cone.faces[0].face.order(),
            blocks: cone.faces.iter().map(|blocks| blocks.count).sum(),
        }
    }

    fn entries(self) -> f64 {
        (self.order as f64).powi(2) * self.blocks as f64
    }

    /// In double precision: some 26 packed vectors and the frozen bases, and each face's scratch.
    pub fn bytes(self) -> f64 {
        8.0 * (16.0 * self.entries() + 20.0 * (self.order as f64).powi(2))
    }

    pub(super) fn flops(self) -> f64 {
        4.0 * self.order as f64 * self.entries()
    }

    /// The nominal time of an iteration: that on one core of an ordinary machine.
    pub fn iteration_seconds(self) -> f64 {
        self.flops() / 60e9 + 3e-9 * self.entries()
    }

    /// The same for turning a dual solution into a checked certificate.
    pub(super) fn certifying_seconds(self) -> f64 {
        20.0 * self.iteration_seconds()
    }
}
