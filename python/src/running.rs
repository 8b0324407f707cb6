//! Running a solver without the interpreter lock, and stopping it on Ctrl-C.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, mpsc};
use std::time::Duration;

use pyo3::prelude::*;
use tourbound::{Options, Progress};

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
    seed: u64,
    log: bool,
    /// Takes the fields of the latest `Progress`.
    listener: Option<Py<PyAny>>,
    stop: Py<Stop>,
}

impl Settings {
    fn options(&self) -> PyResult<Options> {
        let method =
            Some(&self.method).filter(|name| *name != "auto").map(|name| name.parse()).transpose().map_err(raise)?;
        Ok(Options::default()
            .method(method)
            .tree_cut(self.tree_cut)
            .tolerance(self.tolerance)
            .gap(self.gap)
            .time_limit(self.time_limit)
            .threads(self.threads)
            .given(self.given.clone())
            .resume(self.resume.as_ref().map(|proof| proof.get().0.clone()))
            .leaves(self.leaves.clone())
            .checkpoint(self.checkpoint.clone())
            .seed(self.seed)
            .log(self.log)
            .interrupt(self.stop.get().0.clone()))
    }

    /// Only the main thread hears signals, so it waits while another one solves. The listener runs on it too. An
    /// exception from either ends the run, and is raised.
    pub fn run<T: Send>(self, py: Python, solve: impl FnOnce(&Options) -> tourbound::Result<T> + Send) -> PyResult<T> {
        let latest = Arc::new(Mutex::new(None));
        let written = latest.clone();
        let options =
            self.options()?.progress(move |progress| *written.lock().expect("no holder panics") = Some(progress));
        let (sender, receiver) = mpsc::channel();
        let (receiver, mut raised) = (Mutex::new(receiver), Ok(()));
        std::thread::scope(|scope| {
            let options = &options;
            scope.spawn(move || sender.send(solve(options)).is_ok());
            loop {
                let received =
                    py.detach(|| receiver.lock().expect("only this thread locks it").recv_timeout(SIGNAL_PERIOD));
                let progress = latest.lock().expect("no holder panics").take();
                raised = raised.and_then(|()| self.attend(py, progress));
                if raised.is_err() {
                    self.stop.get().set();
                }
                match received {
                    Ok(result) => return raised.and(result.map_err(raise)),
                    Err(mpsc::RecvTimeoutError::Timeout) => {}
                    // The end of the scope passes the solver's panic on.
                    Err(mpsc::RecvTimeoutError::Disconnected) => {
                        return Err(pyo3::exceptions::PyRuntimeError::new_err("the solver failed"));
                    }
                }
            }
        })
    }

    fn attend(&self, py: Python, progress: Option<Progress>) -> PyResult<()> {
        if let (Some(listener), Some(Progress { method, seconds, iterations, estimate, cost, open_nodes, .. })) =
            (&self.listener, progress)
        {
            listener.call1(py, (method.name(), seconds, iterations, estimate, cost, open_nodes))?;
        }
        py.check_signals()
    }
}
