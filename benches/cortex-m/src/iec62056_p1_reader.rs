//! The job of a P1 reader on a DSMR 5 telegram: the CRC, every code, and every number with its unit.

use core::hint::black_box;

use iec62056_21::decoder::Event;
use iec62056_21::{Data, Decoder};

pub static FIXTURE_TELEGRAM: [u8; 909] = *include_bytes!("../../fixtures/dsmr5.txt");

/// The number of quantities, if the CRC holds. The telegram is fed in pieces of `piece_len`.
#[inline(never)]
pub fn count_quantities(mut telegram: &[u8], piece_len: usize) -> Option<u32> {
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
