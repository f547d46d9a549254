//! What the feature `log` shows.

use std::cell::RefCell;

use cx1_mac::concentrator::{self, Concentrator, Entry};
use cx1_mac::device::{self, Device};
use cx1_mac::wire::*;
use cx1_mac::{SampleTime, Tag};

use crate::bench::*;

thread_local! {
    /// Tests run side by side, so each thread records its own traces, and only on request.
    static TRACES: RefCell<Option<Vec<String>>> = const { RefCell::new(None) };
}

struct Recorder;

impl log::Log for Recorder {
    fn enabled(&self, _: &log::Metadata<'_>) -> bool {
        true
    }

    fn log(&self, record: &log::Record<'_>) {
        TRACES.with_borrow_mut(|it| it.as_mut().map(|it| it.push(record.args().to_string())));
    }

    fn flush(&self) {}
}

fn traces_of(work: impl FnOnce()) -> Vec<String> {
    let _ = log::set_logger(&Recorder);
    log::set_max_level(log::LevelFilter::Debug);
    TRACES.set(Some(Vec::new()));
    work();
    TRACES.take().unwrap()
}

#[test]
fn a_concentrator_traces_each_timeout_and_the_device_that_it_drops() {
    let config = concentrator::Config::new(NETWORK, CHANNEL);
    let mut hub = Bench::new(Concentrator::new(config, [Entry::VACANT; 8], SampleTime::ZERO, NOON));
    hub.station.restore(include_bytes!("../fixtures/ce190d5/concentrator.bin")).unwrap();
    hub.station.send(Tag::new(0x0102_0304), serial(1), b"secret").unwrap();
    let traces = traces_of(|| hub.wait(hours(9)));
    for expected in [
        "concentrator: device 5100000000: the reply to Poll timed out",
        "concentrator: device 5100000001: the reply to Send(Tag(16909060)) timed out",
        "concentrator: device 5100000001: Resume -> Reserved",
    ] {
        assert!(traces.iter().any(|trace| trace == expected), "{expected}");
    }
}

#[test]
fn a_device_traces_its_address_and_why_it_ignores_a_frame() {
    let mut device = Bench::new(Device::new(device::Config::new(NETWORK, serial(1))));
    let address = LinkAddress::new(5);
    let assign = |step| Sent::to_all(Request::Assign { step, serial: serial(1), address });
    let frames = [
        assign(AssignStep::Commit),
        assign(AssignStep::Offer),
        assign(AssignStep::Commit).repeated(9),
        assign(AssignStep::Commit),
    ];
    let traces = traces_of(|| {
        for mut frame in frames {
            frame.start = device.now + secs(5);
            device.hear(&frame);
        }
        device.wait(hours(8));
    });
    assert_eq!(
        traces,
        [
            "device 5100000001: ignored address 5, which was not offered",
            "device 5100000001: ignored a frame with 9 repeats",
            "device 5100000001: Unenrolled -> Enrolled",
            "device 5100000001: loses its address: Silence",
            "device 5100000001: Enrolled -> Unenrolled",
        ]
    );
}
