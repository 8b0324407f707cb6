//! Sharing work between threads.

use rayon::prelude::*;

/// Below this many flops an iteration, waking a thread costs more than it saves.
const MIN_SHARED_FLOPS: f64 = 8e6;

/// How many threads of the current pool work on a problem.
#[derive(Clone, Copy)]
pub struct Team(pub usize);

impl Team {
    pub const ALONE: Self = Self(1);

    pub fn for_flops(flops: f64) -> Self {
        if flops < MIN_SHARED_FLOPS { Self::ALONE } else { Self(rayon::current_num_threads()) }
    }

    /// Does the jobs in any order.
    pub fn run<J: Send>(
        self,
        jobs: impl Iterator<Item = J> + Send,
        work: impl Fn(J) + Send + Sync,
    ) {
        if self.0 == 1 { jobs.for_each(work) } else { jobs.par_bridge().for_each(work) }
    }

    pub fn par(self) -> faer::Par {
        #[cfg(not(target_family = "wasm"))]
        if self.0 > 1 {
            return faer::Par::rayon(self.0);
        }
        faer::Par::Seq
    }
}
