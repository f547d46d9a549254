//! The decoder alone on a whole DSMR 5 telegram. `run` holds it against `rival_dsmr5`.

#![no_std]
#![no_main]

#[path = "../iec62056_p1_reader.rs"]
mod reader;

use core::hint::black_box;

use meterwire_cortex_m::{exit, limit, measure, report};
use reader::{FIXTURE_TELEGRAM, count_quantities};

#[cortex_m_rt::entry]
fn main() -> ! {
    let piece_len = black_box(FIXTURE_TELEGRAM.len());
    let (count, cost) = measure(|| count_quantities(black_box(&FIXTURE_TELEGRAM), piece_len));
    report("state", size_of::<iec62056_21::Decoder>() as u64);
    report("stack", cost.stack);
    report("instructions", cost.instructions);
    limit("flash", 11_600);
    limit("state", 256);
    limit("ram", 620);
    limit("instructions", 49_500);
    exit(count == Some(33))
}
