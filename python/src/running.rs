//! Running a solver without the interpreter lock, and stopping it on Ctrl-C.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, mpsc};
use std::time::Duration;

use pyo3::prelude::*;
use tourbound::Options;

use crate::{Proof, raise};

const SIGNAL_PERIOD: Duration = Duration::from_millis(30);

/// Ends every run that was given it.
#[pyclass(frozen)]
pub struct Stop(Arc<AtomicBool>);

#[pymethods]
impl Stop {
    #[new]
    fn new() -> Self {
        Self(Arc::default())
    }

    fn set(&self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

#[derive(FromPyObject)]
pub struct Settings {
    method: String,
    tree_cut: bool,
    tolerance: f64,
    gap: f64,
    time_limit: Option<f64>,
    threads: Option<usize>,
    given: Option<Vec<usize>>,
    resume: Option<Py<Proof>>,
    leaves: Option<Vec<usize>>,
    checkpoint: Option<std::path::PathBuf>,
    stop: Py<Stop>,
}

impl Settings {
    /// Only the main thread hears signals, so it waits while another one solves.
    pub fn run<T: Send>(self, py: Python, solve: impl FnOnce(&Options) -> tourbound::Result<T> + Send) -> PyResult<T> {
        let mut options = Options::default();
        options.method =
            Some(self.method).filter(|name| name != "auto").map(|name| name.parse()).transpose().map_err(raise)?;
        (options.tree_cut, options.tolerance, options.time_limit) = (self.tree_cut, self.tolerance, self.time_limit);
        (options.threads, options.given, options.interrupt) = (self.threads, self.given, self.stop.get().0.clone());
        (options.gap, options.leaves, options.checkpoint) = (self.gap, self.leaves, self.checkpoint);
        options.resume = self.resume.map(|proof| proof.get().0.clone());

        let (sender, receiver) = mpsc::channel();
        let (receiver, mut signal) = (Mutex::new(receiver), Ok(()));
        std::thread::scope(|scope| {
            let options = &options;
            scope.spawn(move || sender.send(solve(options)).is_ok());
            loop {
                match py.detach(|| receiver.lock().expect("only this thread locks it").recv_timeout(SIGNAL_PERIOD)) {
                    Ok(result) => return signal.and(result.map_err(raise)),
                    Err(mpsc::RecvTimeoutError::Timeout) => {
                        signal = signal.and_then(|()| py.check_signals()).inspect_err(|_| self.stop.get().set())
                    }
                    // The end of the scope passes the solver's panic on.
                    Err(mpsc::RecvTimeoutError::Disconnected) => {
                        return Err(pyo3::exceptions::PyRuntimeError::new_err("the solver failed"));
                    }
                }
            }
        })
    }
}
