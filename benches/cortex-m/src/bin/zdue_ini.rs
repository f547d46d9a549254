//! A `para.ini` is read over the factory settings of the GPRS model, and checked.

#![no_std]
#![no_main]

use core::hint::black_box;

use meterwire_cortex_m::{exit, limit, measure, report};
use zdue_params::params::{ClassId, Model, Parameters};
use zdue_params::{ini, xmodem};

static FIXTURE_FILE: [u8; 81] =
    *b"[ls]\r\nTRANSFER_TO = 45 ; s\r\n[CL1]\r\nDATABITS=8\r\n[CLASS4]\r\nPASSWORD=\"open;sesame\"\r\n";

#[cortex_m_rt::entry]
fn main() -> ! {
    let (is_right, cost) = measure(|| {
        let old = Parameters::factory(black_box(Model::Gprs));
        let new = ini::read(&old, black_box(&FIXTURE_FILE), |finding| _ = black_box(finding));
        new.is_ok_and(|new| {
            let changed = new.changed_classes(&old).map(|class| class.id()).map(ClassId::get);
            new.validate().is_ok() && changed.eq([52, 56, 64])
        })
    });
    report("state", size_of::<Parameters>() as u64);
    report("stack", cost.stack);
    report("instructions", cost.instructions);
    report("XMODEM sender", size_of::<xmodem::Sender>() as u64);
    report("XMODEM receiver", size_of::<xmodem::Receiver>() as u64);
    limit("flash", 27_200);
    limit("state", 4_600);
    limit("ram", 20_900);
    limit("instructions", 326_000);
    exit(is_right)
}
