//! A P1 dongle: from the bytes of an encrypted push to its typed reading.

#![no_std]
#![no_main]

#[path = "../iec62056_dongle_values.rs"]
mod values;

use core::hint::black_box;

use iec62056_21::Reader;
use iec62056_21::decoder::Config;
use iec62056_21::encrypted::{Decryptor, Key};
use meterwire_cortex_m::{exit, limit, measure, report};

/// The telegram of `iec62056_dongle`, under the key below.
static FIXTURE_PUSH: [u8; 939] = *include_bytes!("../../../fixtures/dsmr5-encrypted.bin");

#[cortex_m_rt::entry]
fn main() -> ! {
    static mut READER: Reader = Reader::new(Config::new().with_start_required(true));
    static mut DECRYPTOR: Decryptor =
        Decryptor::new(Key::new([7; 16]), Key::LUXEMBOURG_AUTHENTICATION);

    let (is_right, cost) = measure(|| {
        let push = black_box(DECRYPTOR).decrypt(&mut black_box(&FIXTURE_PUSH[..]))?.ok()?;
        let reading = READER.read_decrypted(&push).ok()?;
        values::are_right(black_box(reading))
    });
    report("state", size_of::<(Reader, Decryptor)>() as u64);
    report("stack", cost.stack);
    report("instructions", cost.instructions);
    limit("flash", 38_800);
    limit("state", 3_900);
    limit("ram", 6_150);
    limit("instructions", 350_000);
    exit(is_right == Some(true))
}
