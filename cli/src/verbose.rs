//! `-v`: the machines' own traces, on standard error.

use log::{LevelFilter, Log, Metadata, Record};

use crate::output::status;
use crate::port::Link;

/// Other crates that the tool uses may log too, and might show the bytes of a password.
const OUR_CRATES: [&str; 6] = ["meterwire", "iec", "cx1_", "dsfg", "simeas_t", "zdue_params"];

struct StandardError;

pub(crate) fn show_traces() {
    log::set_logger(&StandardError).expect("no other logger is set");
    log::set_max_level(LevelFilter::Debug);
}

impl Log for StandardError {
    fn enabled(&self, metadata: &Metadata<'_>) -> bool {
        OUR_CRATES.iter().any(|start| metadata.target().starts_with(start))
    }

    /// Each line starts with `#`, so that `decode` skips it in a log that also holds `--trace`.
    fn log(&self, record: &Record<'_>) {
        if self.enabled(record.metadata()) {
            let seconds = Link::now().as_micros() as f64 / 1e6;
            let library = record.target().split("::").next().unwrap_or_default().replace('_', "-");
            status(format_args!("# {seconds:8.3} {library} {}", record.args()));
        }
    }

    fn flush(&self) {}
}
