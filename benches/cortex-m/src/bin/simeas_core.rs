//! The measuring core alone: one second at 1.6 kHz on a 65 Hz grid, with its pulse streams.

#![no_std]
#![no_main]

#[path = "../simeas_grid.rs"]
mod grid;

use core::hint::black_box;

use meterwire_cortex_m::{exit, instructions, limit, measure, report};
use simeas_t::Quantity;
use simeas_t::measuring::{Config, Core};
use simeas_t::settings::Measuring;

#[cortex_m_rt::entry]
fn main() -> ! {
    let ((power, second), cost) = measure(|| {
        let mut core = Core::new(black_box(Config::default()), black_box(&Measuring::default()));
        (0..1600).for_each(|number| _ = core.feed(grid::sample(number)));
        let start = instructions();
        (1600..3200).for_each(|number| _ = core.feed(grid::sample(number)));
        (0..grid::PULSE_STEPS).for_each(|_| _ = black_box(black_box(&mut core).next_pulses()));
        (core.results().and_then(|all| all.get(Quantity::ActivePower)), instructions() - start)
    });
    report("state", size_of::<Core>() as u64);
    report("stack", cost.stack);
    report("instructions", second);
    limit("flash", 14_800);
    limit("state", 1_930);
    limit("ram", 3_560);
    limit("instructions", 1_830_000);
    exit(power == Some(1774))
}
