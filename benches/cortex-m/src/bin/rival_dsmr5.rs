//! The crate `dsmr5` on the telegram of `iec62056_p1`: framing, the CRC, codes and values.

#![no_std]
#![no_main]

use core::hint::black_box;

use dsmr5::{Reader, Readout};
use meterwire_cortex_m::{exit, limit, measure, report};

static FIXTURE_TELEGRAM: [u8; 909] = *include_bytes!("../../../fixtures/dsmr5.txt");

/// The number of lines, if the CRC holds and all of them decode.
fn count_lines(stream: &[u8]) -> Option<u32> {
    let readout = Reader::new(stream.iter().copied().map(Ok::<u8, ()>)).next()?.ok()?;
    let mut objects = readout.to_telegram().ok()?.objects();
    objects.try_fold(0, |count, object| black_box(&object).is_ok().then_some(count + 1))
}

#[cortex_m_rt::entry]
fn main() -> ! {
    let (count, cost) = measure(|| count_lines(black_box(&FIXTURE_TELEGRAM)));
    report("state", size_of::<Readout>() as u64);
    report("stack", cost.stack);
    report("instructions", cost.instructions);
    // These notice a release of the rival that changes the comparison.
    limit("flash", 12_000);
    limit("state", 2_350);
    limit("ram", 5_150);
    limit("instructions", 62_500);
    exit(count == Some(35))
}
