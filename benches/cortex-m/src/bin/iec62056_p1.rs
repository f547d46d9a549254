//! The decoder alone on a DSMR 5 telegram: the CRC, every code, and every number with its unit.
//! `run` holds it against `rival_dsmr5`.

#![no_std]
#![no_main]

use core::hint::black_box;

use iec62056_21::decoder::Event;
use iec62056_21::{Data, Decoder};
use meterwire_cortex_m::{exit, limit, measure, report};

static FIXTURE_TELEGRAM: [u8; 909] = *include_bytes!("../../../fixtures/dsmr5.txt");

/// The number of quantities, if the CRC holds. The telegram is fed in pieces of `piece_len`.
#[inline(never)]
fn count_quantities(mut telegram: &[u8], piece_len: usize) -> Option<u32> {
    let mut decoder = Decoder::default();
    let mut piece = &[][..];
    let mut count = 0;
    loop {
        match decoder.decode(&mut piece) {
            Some(Event::Data(Data::Set(set))) => {
                if set.index == 0 {
                    black_box(&set.obis()).as_ref().ok()?;
                }
                // The longer values without a unit are times and serial numbers.
                if set.value.unit().is_some() || set.value.text().as_bytes().len() <= 5 {
                    count += u32::from(black_box(&set.value.quantity()).is_ok());
                }
            }
            Some(Event::End(end)) => return end.verdict.is_verified().then_some(count),
            Some(_) => {}
            None => (piece, telegram) = telegram.split_at_checked(piece_len)?,
        }
    }
}

#[cortex_m_rt::entry]
fn main() -> ! {
    let (count, cost) = measure(|| count_quantities(black_box(&FIXTURE_TELEGRAM), black_box(909)));
    report("state", size_of::<Decoder>() as u64);
    report("stack", cost.stack);
    report("instructions", cost.instructions);
    exit(count == Some(33))
}
