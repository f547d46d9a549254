//! What the machines trace under the feature `log`.

use std::cell::RefCell;

use iec870_5_103::master::Procedure;
use iec870_5_103::wire::generic::{Attribute, Data, EntryId, Item, Value, WriteStep};
use meterwire_line::sim::{Chance, Faults};

use crate::support::{Network, ONE, Relay, Seen};

thread_local! {
    /// `None` in the threads of other tests.
    static LINES: RefCell<Option<Vec<String>>> = const { RefCell::new(None) };
}

struct Collector;

impl log::Log for Collector {
    fn enabled(&self, _: &log::Metadata<'_>) -> bool {
        true
    }

    fn log(&self, record: &log::Record<'_>) {
        LINES.with_borrow_mut(|lines| {
            lines.iter_mut().for_each(|lines| lines.push(record.args().to_string()));
        });
    }

    fn flush(&self) {}
}

#[test]
fn states_timeouts_and_dropped_input_are_traced_without_the_password() {
    log::set_logger(&Collector).unwrap();
    log::set_max_level(log::LevelFilter::Debug);
    LINES.set(Some(Vec::new()));

    let mut network = Network::pair(Relay::default());
    let password = Data::new(Value::Text(b"~~~~~~")).unwrap();
    let item = Item::new(EntryId::new(1, 1), Attribute::PASSWORD, password);
    network.master.write(ONE, WriteStep::Execute, &[item]).unwrap();
    network.finish(Procedure::Write).unwrap();
    network.line.set_faults(Faults::default().with_noise(Chance::one_in(4)));
    network.master.write(ONE, WriteStep::Execute, &[item]).unwrap();
    network.wait_for(|seen| *seen == Seen::Offline(1));

    let trace = LINES.take().unwrap().join("\n");
    for expected in [
        "master: station 1 is online",
        "master: Write: Waiting -> Delivered",
        "slave: event Write(Execute",
        "link: dropped",
        "primary link: reply of One(1) timed out, 0 repeats left",
        "master: station 1 is offline",
    ] {
        assert!(trace.contains(expected), "no {expected:?} in:\n{trace}");
    }
    for secret in ["~", "126", "7e", "7E"] {
        assert!(!trace.contains(secret), "{secret:?} in:\n{trace}");
    }
}
