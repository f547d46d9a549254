//! Ctrl-C while a transducer is off its bus, or half configured.

use std::process::exit;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

use crate::failure::Result;
use crate::output::warn;

/// What a shell reports for a program that Ctrl-C has ended.
const INTERRUPTED: i32 = 130;

/// Set by the first Ctrl-C and by the end of the work. Whichever comes second ends the tool.
static MAY_STOP: AtomicBool = AtomicBool::new(false);

/// Holds the first Ctrl-C back until `work` is done. If that fails, its failure counts instead.
pub(super) fn defer_interrupt<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    // Without a handler, Ctrl-C still stops the tool.
    let _ = ctrlc::set_handler(|| {
        if MAY_STOP.swap(true, SeqCst) {
            exit(INTERRUPTED);
        }
        warn("stopping once the transducer is in order; Ctrl-C again stops at once");
    });
    let result = work();
    if MAY_STOP.swap(true, SeqCst) && result.is_ok() {
        exit(INTERRUPTED);
    }
    result
}
