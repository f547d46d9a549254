//! A P1 dongle: from the bytes of a DSMR 5 telegram to its typed reading.

#![no_std]
#![no_main]

#[path = "../iec62056_dongle_values.rs"]
mod values;

use core::hint::black_box;

use iec62056_21::Reader;
use iec62056_21::decoder::Config;
use meterwire_cortex_m::{exit, limit, measure, report};

static FIXTURE_TELEGRAM: [u8; 909] = *include_bytes!("../../../fixtures/dsmr5.txt");

#[cortex_m_rt::entry]
fn main() -> ! {
    static mut READER: Reader = Reader::new(Config::new().with_start_required(true));

    let (is_right, cost) = measure(|| {
        let reading = READER.read(&mut black_box(&FIXTURE_TELEGRAM[..]))?.ok()?;
        values::are_right(black_box(reading))
    });
    report("state", size_of::<Reader>() as u64);
    report("stack", cost.stack);
    report("instructions", cost.instructions);
    limit("flash", 24_800);
    limit("state", 1_450);
    limit("ram", 2_300);
    limit("instructions", 69_600);
    exit(is_right == Some(true))
}
