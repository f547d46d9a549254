//! What a device writes to the log.

use std::sync::Mutex;
use std::thread::{self, ThreadId};

use crate::support::Bench;

/// Keeps the lines of one thread, since the other tests run beside it.
struct ThreadLog {
    thread: ThreadId,
    lines: Mutex<Vec<String>>,
}

impl log::Log for ThreadLog {
    fn enabled(&self, _: &log::Metadata<'_>) -> bool {
        thread::current().id() == self.thread
    }

    fn log(&self, record: &log::Record<'_>) {
        if self.enabled(record.metadata()) {
            self.lines.lock().unwrap().push(record.args().to_string());
        }
    }

    fn flush(&self) {}
}

#[test]
fn a_device_traces_its_states_timeouts_and_dropped_input_but_no_password() {
    let log = ThreadLog { thread: thread::current().id(), lines: Mutex::default() };
    let log: &ThreadLog = Box::leak(Box::new(log));
    log::set_logger(log).unwrap();
    log::set_max_level(log::LevelFilter::Debug);

    let mut bench = Bench::at("0260112120000")
        .with("[LS]\nPROTECTION=PASSWORD\nPASSWORD=sesame\n[DEVICE_CONFIG]\nIEC_SET_PW=simsim");
    bench.call();
    bench.say("sesame");
    assert_eq!(bench.device.handle_meter_input(bench.now(), b"abc"), 3);
    bench.device.offer_password(bench.now(), b"sesame");
    bench.say("/?99999999!<CR><LF>");
    bench.say("<ACK>061<CR><LF>");
    assert_eq!(bench.say("<SOH>P1<STX>(simsim)<ETX><BCC>"), b"\x06");
    bench.wait_secs(30);

    let lines = log.lines.lock().unwrap().clone();
    let own: Vec<_> = lines.iter().filter_map(|line| line.strip_prefix("device: ")).collect();
    assert_eq!(
        own[own.iter().position(|line| line.starts_with("Local")).unwrap()..],
        [
            "Local -> AwaitingPassword",
            "dropped 3 bytes from the meters: no call takes them",
            "AwaitingPassword -> Online",
            "Unaddressed -> Session",
            "timed out in Online",
            "hanging up: Silence",
            "Online -> Local",
        ]
    );
    assert!(
        !lines.iter().any(|line| line.contains("sesame") || line.contains("simsim")),
        "{lines:?}"
    );
}
