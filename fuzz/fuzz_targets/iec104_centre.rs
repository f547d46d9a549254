//! A control centre of -104 sends whole frames in order, and its connection ends once in silence.

#![no_main]

mod iec104;

use arbitrary::Arbitrary;
use iec104::{Frame, Peer, config};
use iec870_5::iec104::ControlCentre;
use iec870_5::iec104::centre::Event;
use iec870_5::telecontrol::Layout;
use libfuzzer_sys::fuzz_target;
use meterwire_fuzz::{LineStep, Rig};

#[derive(Debug, Arbitrary)]
enum Step<'a> {
    Frame(Frame<'a>),
    Line(LineStep<'a>),
    Start,
    Stop,
    Send(&'a [u8]),
}

fuzz_target!(|input: (Rig, u8, u8, Vec<Step<'_>>)| {
    let (mut rig, k, w, steps) = input;
    let mut centre = ControlCentre::new(config(k, w), rig.now);
    let mut peer = Peer::default();
    let mut is_closed = false;
    let mut on_event = |event: Event<'_>| {
        assert!(!is_closed, "an event followed the last");
        is_closed = matches!(event, Event::Closed(_));
    };
    for step in steps {
        match step {
            Step::Frame(frame) => rig.input(&mut centre, &peer.encode(&frame), &mut on_event),
            Step::Line(step) => rig.step(&mut centre, &step, &mut on_event),
            Step::Start => _ = centre.start(),
            Step::Stop => _ = centre.stop(),
            Step::Send(bytes) => {
                _ = Layout::IEC104.parse(bytes).map(|asdu| centre.send_asdu(rig.now, &asdu))
            }
        }
        peer.take(&mut rig.sent);
    }
    assert!(rig.settle(&mut centre, 5, &mut on_event));
    assert!(is_closed);
});
