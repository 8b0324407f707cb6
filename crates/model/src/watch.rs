//! The limits of a run, for the model's own long work.

use std::sync::Arc;

/// The default uses every core, and never stops.
#[derive(Clone, Default)]
pub struct Watch {
    pub threads: Option<usize>,
    pub says_stop: Option<Arc<dyn Fn() -> bool + Send + Sync>>,
}

impl Watch {
    pub(crate) fn thread_count(&self) -> usize {
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        self.threads.unwrap_or_else(cores).max(1)
    }

    pub fn is_over(&self) -> bool {
        self.says_stop.as_ref().is_some_and(|says_stop| says_stop())
    }
}

impl std::fmt::Debug for Watch {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Watch").finish_non_exhaustive()
    }
}

/// It never changes a result, so options that differ only in this are equal.
impl PartialEq for Watch {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}
