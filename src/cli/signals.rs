//! Ctrl-C, and the SIGTERM that schedulers send.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use signal_hook::consts::{SIGINT, SIGTERM};

use super::INTERRUPTED;

const WATCH_PERIOD: Duration = Duration::from_millis(50);
/// Tools such as `timeout` send one signal twice.
const ECHO: Duration = Duration::from_millis(200);

/// The flag that the first signal sets. A second one ends the program at once, and so does a first
/// one while it waits for input.
pub(super) fn interrupt() -> &'static Arc<AtomicBool> {
    static FLAG: OnceLock<Arc<AtomicBool>> = OnceLock::new();
    FLAG.get_or_init(|| {
        let [first, latest] = [(); 2].map(|()| Arc::new(AtomicBool::new(false)));
        for signal in [SIGINT, SIGTERM].into_iter().filter(|&signal| !is_ignored(signal)) {
            // If the host keeps the signal to itself, it does what the host wants.
            let _ = [&first, &latest].map(|flag| signal_hook::flag::register(signal, flag.clone()));
        }
        std::thread::spawn(move || {
            let wait = || {
                std::iter::repeat_with(|| std::thread::sleep(WATCH_PERIOD))
                    .find(|()| latest.load(Ordering::Relaxed))
            };
            wait();
            std::thread::sleep(ECHO);
            latest.store(tourbound_files::is_waiting(), Ordering::Relaxed);
            wait();
            std::process::exit(INTERRUPTED.into())
        });
        first
    })
}

/// A shell starts a background job with SIGINT ignored. Only Linux tells of that without `unsafe`.
fn is_ignored(signal: i32) -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status
        .lines()
        .find_map(|line| u64::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    mask.is_some_and(|mask| mask >> (signal - 1) & 1 == 1)
}
