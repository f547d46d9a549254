//! Both roles of -101 keep the promises of a machine, and each command of the centre finishes once.

#![no_main]

use arbitrary::Arbitrary;
use iec870_5::iec101::{ControlCentre, Remote, Station, centre, station};
use iec870_5::link::Config;
use iec870_5::telecontrol::{Layout, Queue, Refusal};
use iec870_5::wire::{Control, LinkAddress, LinkFrame, MAX_FRAME_LEN};
use libfuzzer_sys::fuzz_target;
use meterwire_fuzz::{LineStep, Rig};

const ADDRESSES: [LinkAddress; 3] =
    [LinkAddress::Two(1), LinkAddress::Two(2), LinkAddress::Two(u16::MAX)];

#[derive(Debug, Arbitrary)]
enum Action<'a> {
    /// A received frame: its control field and its ASDU.
    Frame(u8, &'a [u8]),
    /// An own ASDU to send.
    Send(&'a [u8]),
    Line(LineStep<'a>),
}

/// An action, and the index of the address that it concerns.
type Step<'a> = (Action<'a>, u8);

fn frame(control: u8, address: LinkAddress, asdu: &[u8]) -> Vec<u8> {
    let control = Control::from_bits(control);
    let frame = match asdu {
        [] => LinkFrame::Fixed { control, address },
        _ => LinkFrame::Variable { control, address, asdu },
    };
    let mut buffer = [0; MAX_FRAME_LEN];
    frame.encode(&mut buffer).map_or(Vec::new(), |len| buffer[..len].to_vec())
}

fn run_station(mut rig: Rig, layout: Layout, steps: Vec<Step<'_>>) {
    let mut memory = [0; 600];
    let mut station =
        Station::new(ADDRESSES[0], Config::default(), Queue::new(layout, &mut memory));
    let refuse = |event: station::Event<'_>| {
        if let station::Event::Command(mut command) = event {
            command.refuse(Refusal::UnknownType);
        }
    };
    for (action, index) in steps {
        let address = ADDRESSES[usize::from(index % 3)];
        match action {
            Action::Frame(control, asdu) => {
                rig.input(&mut station, &frame(control, address, asdu), refuse)
            }
            Action::Send(bytes) => {
                _ = layout.parse(bytes).map(|asdu| station.queue_mut().push_asdu(&asdu))
            }
            Action::Line(step) => rig.step(&mut station, &step, refuse),
        }
    }
    assert!(rig.settle(&mut station, 100, refuse));

    // Whatever came before, a centre that resets the link and polls empties the queue.
    for control in [0x40].into_iter().chain([0x7B, 0x5B].repeat(100)) {
        rig.input(&mut station, &frame(control, ADDRESSES[0], &[]), refuse);
        rig.settle(&mut station, 100, refuse);
    }
    assert!(station.queue().is_empty());
}

fn run_centre(mut rig: Rig, layout: Layout, steps: Vec<Step<'_>>) {
    let mut stations = [ADDRESSES[0], ADDRESSES[1]].map(Remote::new);
    let mut centre = ControlCentre::new(Config::default(), layout, &mut stations);
    let mut started = 0;
    let mut finished = 0;
    let mut count = |event: centre::Event<'_>| {
        finished += u32::from(matches!(event, centre::Event::Finished(_)))
    };
    for (action, index) in steps {
        let address = ADDRESSES[usize::from(index % 3)];
        match action {
            Action::Frame(control, asdu) => {
                rig.input(&mut centre, &frame(control, address, asdu), &mut count)
            }
            Action::Send(bytes) => {
                started += u32::from(
                    layout.parse(bytes).is_ok_and(|asdu| centre.send_asdu(address, &asdu).is_ok()),
                );
            }
            Action::Line(step) => rig.step(&mut centre, &step, &mut count),
        }
    }
    assert!(!rig.settle(&mut centre, 100, &mut count), "a centre never stops asking");
    assert!(started == finished && !centre.stations().iter().any(Remote::is_up));
}

fuzz_target!(|input: (Rig, bool, bool, Vec<Step<'_>>)| {
    let (rig, is_centre, is_small_layout, steps) = input;
    let layout = if is_small_layout { Layout::new(1, 1, 1).unwrap() } else { Layout::IEC104 };
    if is_centre { run_centre(rig, layout, steps) } else { run_station(rig, layout, steps) }
});
