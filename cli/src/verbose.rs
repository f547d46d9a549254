//! `-v`: the machines' own traces, on standard error.

use log::{LevelFilter, Log, Metadata, Record};
use meterwire_line::Instant;

use crate::output::{status, text};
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

    fn log(&self, record: &Record<'_>) {
        if self.enabled(record.metadata()) {
            status(line(Link::now(), record));
        }
    }

    fn flush(&self) {}
}

/// It starts with `#`, so that `decode` skips it in a log that also holds `--trace`.
fn line(now: Instant, record: &Record<'_>) -> String {
    let seconds = now.as_micros() as f64 / 1e6;
    let library = record.target().split("::").next().unwrap_or_default().replace('_', "-");
    text::for_terminal(&format!("# {seconds:8.3} {library} {}", record.args()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_from_a_device_stays_on_its_line() {
        let record = Record::builder()
            .target("iec62056_21::client")
            .args(format_args!("client: dropped \x1b[2J\r\nTX 00"))
            .build();
        assert_eq!(
            line(Instant::from_millis(1500), &record),
            r"#    1.500 iec62056-21 client: dropped \x1b[2J\x0d\x0aTX 00"
        );
    }
}
