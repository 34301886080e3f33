//! Turns Ctrl-C and SIGTERM into a cancelled [`Stop`], so that a run ends with its best result.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::Duration;

use cp_core::Stop;
use signal_hook::consts::{SIGINT, SIGTERM};

/// What a shell reports for a process that SIGINT has ended: 128 plus the signal's number.
const EXIT_INTERRUPTED: i32 = 130;

/// A flag that each signal sets.
fn signalled() -> Arc<AtomicBool> {
    let flag = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM] {
        if let Err(error) = signal_hook::flag::register(signal, Arc::clone(&flag)) {
            tracing::warn!("a signal will end the run without its result: {error}");
        }
    }
    flag
}

/// Makes `stop` due at the first signal.
pub(crate) fn catch(stop: &mut Stop) {
    *stop = std::mem::take(stop).or(&Stop::from(signalled()));
}

/// Ends the process at once on a signal that comes a second or more after the first. It takes a thread.
pub(crate) fn exit_on_second() {
    let signalled = signalled();
    thread::spawn(move || {
        let wait = || {
            while !signalled.swap(false, Ordering::Relaxed) {
                thread::sleep(Duration::from_millis(10));
            }
        };
        wait();
        // Tools such as `timeout` signal both the process and its group, which is one request and not two.
        thread::sleep(Duration::from_secs(1));
        signalled.store(false, Ordering::Relaxed);
        wait();
        std::process::exit(EXIT_INTERRUPTED);
    });
}
