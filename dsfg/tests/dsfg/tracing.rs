//! What the machines write to the log.

use std::cell::RefCell;

use dsfg::class_b::{Password, client, server};
use dsfg::{Client, Credentials, Query, Server, Value, address};
use meterwire_line::Duration;

use crate::support::script::{Lone, Script};
use crate::support::{A, B, block};

thread_local! {
    /// `None` on the threads of the other tests.
    static TRACE: RefCell<Option<String>> = const { RefCell::new(None) };
}

struct Recorder;

impl log::Log for Recorder {
    fn enabled(&self, _: &log::Metadata<'_>) -> bool {
        true
    }

    fn log(&self, record: &log::Record<'_>) {
        TRACE.with_borrow_mut(|trace| {
            if let Some(trace) = trace {
                *trace += &format!("{}\n", record.args());
            }
        });
    }

    fn flush(&self) {}
}

fn trace_of(run: impl FnOnce()) -> String {
    // Another test of this file may have set it already.
    let _ = log::set_logger(&Recorder);
    log::set_max_level(log::LevelFilter::Debug);
    TRACE.set(Some(String::new()));
    run();
    TRACE.take().unwrap()
}

#[test]
fn an_instance_traces_its_states_timeouts_and_dropped_blocks_but_no_access_code() {
    let trace = trace_of(|| {
        let mut script = Lone::instance();
        let values = [(address!("ada"), Value::text("West"))];
        script.machine.ask(B, &Query::write(&values, Credentials::codes(b"8642", b""))).unwrap();
        script.exchange("a<ENQ>", "a<DLE>0");
        script.expect("B<ENQ>");
        script.say("B<DLE>0");
        assert!(script.hear().windows(4).any(|bytes| bytes == b"8642"));
        script.exchange("<DLE>1", "<EOT>");
        let mut damaged = block("|255|1|1|1|B|E|J|M|1|add|8642$");
        damaged[3] ^= 1;
        script.feed(&damaged);
        script.hear_within(Duration::from_secs(11));
    });
    for line in [
        "link: Calling(\"B\") -> Sending",
        "link: dropped a block: Check",
        "query: timed out in Awaiting",
        "query: retry 1 after NoAnswer",
    ] {
        assert!(trace.contains(line), "{line} is not in {trace}");
    }
    assert!(!trace.contains("8642"), "{trace}");
}

#[test]
fn neither_end_of_class_b_traces_the_password() {
    let password = Password::new("sesame").unwrap();
    let trace = trace_of(|| {
        let centre = Client::new(client::Config::new().with_password(password));
        let mut centre = Script::<_, ()>::new(centre, |(), _| ());
        centre.expect("<STX>K<ETX>");
        centre.exchange("<STX>KNorth<ETX>", "<STX>Isesame          <ETX>");
        centre.hear_within(Duration::from_secs(11));
        let unit = Server::new(server::Config::default().with_password(password), [(A, ())]);
        Script::<_, ()>::new(unit, |(), _| ()).say("<STX>Isesame<ETX><STX>Isesame2<ETX>");
    });
    for line in [
        "client: the reply timed out",
        "server: AwaitingPassword -> Admitted",
        "server: hanging up: Password",
    ] {
        assert!(trace.contains(line), "{line} is not in {trace}");
    }
    assert!(!trace.contains("sesame"), "{trace}");
}
