//! A whole transducer for one second at 1.6 kHz on a 65 Hz grid, where windows are shortest: the
//! core, three pulse streams of 7812.5 Hz, and one reply 'e'.

#![no_std]
#![no_main]

#[path = "../simeas_grid.rs"]
mod grid;

use core::hint::black_box;

use meterwire_cortex_m::{exit, instructions, limit, measure, report};
use meterwire_line::{Instant, LineError, Machine, Output};
use simeas_t::device::{Config, Device};

/// Whether the reply to 'B' starts with the voltages and currents that were fed.
fn answers(device: &mut Device) -> bool {
    let (now, mut tx, mut request) = (Instant::ZERO, [0; 38], &b"\x0201B0000099\x03"[..]);
    loop {
        match device.poll(now, &mut tx) {
            Output::Transmit { .. } => return &tx == b"\x0201e02152048 2048 2048 2048 2048 2048 ",
            Output::Wait(_) if black_box(false) => device.handle_line_error(now, LineError::Parity),
            Output::Wait(_) if request.is_empty() => return false,
            Output::Wait(_) => {
                let taken = device.handle_input(now, black_box(request));
                request = request.get(taken..).unwrap_or_default();
                device.handle_tx_done(now);
                device.handle_timeout(now);
            }
            Output::SetLine(_) | Output::Event(_) => {}
        }
    }
}

#[cortex_m_rt::entry]
fn main() -> ! {
    let ((is_right, [core, streams, longest]), cost) = measure(|| {
        let mut device = Device::new(black_box(Config::default()));
        let mut longest = 0;
        for number in 0..1600 {
            let start = instructions();
            device.feed(grid::sample(number));
            longest = longest.max(instructions() - start);
        }
        let start = instructions();
        for number in 1600..3200 {
            device.feed(grid::sample(number));
            black_box(device.core().binary_output());
        }
        let fed = instructions();
        for _ in 0..grid::PULSE_STEPS {
            black_box(black_box(&mut device).next_pulses());
        }
        let figures = [fed - start, instructions() - fed, longest];
        (answers(&mut device), figures)
    });
    report("state", size_of::<Device>() as u64);
    report("stack", cost.stack);
    report("instructions", core + streams);
    report("of these, the core", core);
    report("longest call", longest);
    limit("flash", 52_200);
    limit("state", 3_600);
    limit("ram", 7_050);
    limit("instructions", 1_885_000);
    exit(is_right)
}
