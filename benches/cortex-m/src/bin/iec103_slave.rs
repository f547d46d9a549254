//! A relay with measurands, an interrogation, a command and an event, polled by a scripted master.

#![no_std]
#![no_main]

#[path = "../iec103_script.rs"]
mod script;

use core::hint::black_box;

use iec870_5_103::slave::{Config, Event, Signal, Slave};
use iec870_5_103::wire::{DoublePoint, FunctionType, InformationNumber, Measurand, Point, Scale};
use meterwire_cortex_m::{exit, limit, measure, report};
use script::{CLASS_1, RESET, answers};

/// Each request, and the type of the ASDU that must answer it.
static FIXTURE_DIALOGUE: [(&[u8], Option<u8>); 13] = [
    (&RESET, None),
    (&CLASS_1[1], Some(5)),
    (&CLASS_1[0], Some(5)),
    (
        &[0x68, 15, 15, 0x68, 0x73, 1, 6, 0x81, 8, 1, 255, 0, 0, 0, 0, 12, 1, 3, 26, 0x2D, 0x16],
        None,
    ),
    (&CLASS_1[0], Some(6)),
    (&[0x68, 9, 9, 0x68, 0x73, 1, 7, 0x81, 9, 1, 255, 0, 1, 0x06, 0x16], None),
    (&CLASS_1[0], Some(1)),
    (&CLASS_1[1], Some(1)),
    (&CLASS_1[0], Some(8)),
    (&[0x68, 10, 10, 0x68, 0x73, 1, 20, 0x81, 20, 1, 160, 19, 2, 1, 0xD4, 0x16], None),
    (&CLASS_1[0], Some(1)),
    (&CLASS_1[1], Some(1)),
    (&[0x10, 0x5B, 1, 0x5C, 0x16], Some(9)),
];

const fn signal(information: InformationNumber) -> Signal {
    Signal::new(Point::new(FunctionType::OVERCURRENT, information), DoublePoint::On)
}

fn on_event(event: Event<'_>) -> Option<Signal> {
    match event {
        Event::Interrogation(scan) => {
            scan.answer(
                black_box([InformationNumber::PROTECTION, InformationNumber::GROUP_ALARM])
                    .map(signal),
            );
        }
        Event::Measurands(poll) => {
            let values = black_box([230; 9])
                .map(|value| Measurand::from_rated(value, black_box(230), Scale::X1_2));
            _ = poll.send(InformationNumber::MEASURANDS_ALL, &values);
        }
        Event::Command(command) if command.point().information == InformationNumber::LED_RESET => {
            command.accept();
            return Some(signal(InformationNumber::LED_RESET));
        }
        _ => {}
    }
    None
}

#[cortex_m_rt::entry]
fn main() -> ! {
    let (is_right, cost) = measure(|| {
        answers(&mut Slave::new(black_box(Config::default())), &FIXTURE_DIALOGUE, on_event)
    });
    report("state", size_of::<Slave>() as u64);
    report("stack", cost.stack);
    report("instructions", cost.instructions);
    report("exchanges", FIXTURE_DIALOGUE.len() as u64);
    limit("flash", 15_000);
    limit("state", 1_580);
    limit("ram", 2_900);
    limit("instructions", 115_000);
    exit(is_right)
}
