//! Listens to one second of noise.

#![no_std]
#![no_main]

use core::hint::black_box;

use cx1_mac::wire::CrcForm;
use cx1_phy::{Demodulator, SAMPLE_RATE};
use meterwire_cortex_m::{exit, instructions, limit, measure, report};

#[cortex_m_rt::entry]
fn main() -> ! {
    let mut dma = [0; 256];
    let mut noise = 1u32;
    let mut spent = 0;
    let (is_right, cost) = measure(|| {
        let mut demodulator = Demodulator::new(CrcForm::default());
        let mut events = 0;
        while demodulator.position() < u64::from(SAMPLE_RATE) {
            for sample in &mut dma {
                noise = noise.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
                *sample = (noise as i32 >> 20) as i16;
            }
            let mut samples = black_box(dma.as_slice());
            let before = instructions();
            while demodulator.decode(&mut samples).is_some() {
                events += 1;
            }
            spent += instructions() - before;
        }
        events == 0
    });
    report("state", size_of::<Demodulator<CrcForm>>() as u64);
    report("stack", cost.stack);
    report("instructions", spent);
    limit("flash", 51_700);
    limit("state", 11_100);
    limit("ram", 11_800);
    limit("instructions", 13_800_000);
    exit(is_right)
}
