//! A redundancy group of -104 sends whole frames in order, and every connection ends once in silence.

#![no_main]

mod iec104;

use arbitrary::Arbitrary;
use iec104::{Frame, Peer, config};
use iec870_5::iec104::Station;
use iec870_5::iec104::station::Event;
use iec870_5::telecontrol::{Layout, Queue, Refusal};
use libfuzzer_sys::fuzz_target;
use meterwire_fuzz::{LineStep, Rig};

#[derive(Debug, Arbitrary)]
enum Step<'a> {
    Frame(Frame<'a>),
    Line(LineStep<'a>),
    Push(&'a [u8]),
    Reconnect,
}

fn on_event(ends: &mut u8) -> impl FnMut(Event<'_>) {
    |event| {
        assert_eq!(*ends, 0, "an event followed the last");
        match event {
            Event::Command(mut command) => command.refuse(Refusal::UnknownType),
            Event::Closed(_) => *ends += 1,
            _ => {}
        }
    }
}

fuzz_target!(|input: (Rig, u8, u8, Vec<(bool, Step<'_>)>)| {
    let (mut rig, k, w, steps) = input;
    let mut memory = [0; 600];
    let mut station = Station::new(config(k, w), Queue::new(Layout::IEC104, &mut memory));
    let mut clients = [(); 2].map(|()| (station.accept(rig.now), Peer::default(), 0));
    for (which, step) in steps {
        let (connection, peer, ends) = &mut clients[usize::from(which)];
        match step {
            Step::Frame(frame) => {
                rig.input(&mut station.serve(connection), &peer.encode(&frame), on_event(ends))
            }
            Step::Line(step) => rig.step(&mut station.serve(connection), &step, on_event(ends)),
            Step::Push(bytes) => {
                _ = Layout::IEC104.parse(bytes).map(|asdu| station.queue_mut().push_asdu(&asdu))
            }
            Step::Reconnect => {
                let old = std::mem::replace(connection, station.accept(rig.now));
                station.disconnect(old);
                *peer = Peer::default();
                *ends = 0;
            }
        }
        peer.take(&mut rig.sent);
    }
    for (connection, _, ends) in &mut clients {
        assert!(rig.settle(&mut station.serve(connection), 5, on_event(ends)));
        assert!(*ends == 1 && !station.is_started(connection));
    }
});
