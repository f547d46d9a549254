//! Sends the longest frame in each mode. `instructions` is for one second of the costliest mode.

#![no_std]
#![no_main]

use core::hint::black_box;

use cx1_phy::wire::MAX_FIELD_LEN;
use cx1_phy::{Mode, Modulator, SAMPLE_RATE};
use meterwire_cortex_m::{exit, instructions, limit, measure, report};

static FIXTURE_FIELD: [u8; MAX_FIELD_LEN] = [0xC6; MAX_FIELD_LEN];

#[cortex_m_rt::entry]
fn main() -> ! {
    let (mut per_second, mut costliest_call) = (0, 0);
    let mut dma = [0; 256];
    let (is_right, cost) = measure(|| {
        Mode::all().all(|mode| {
            let Ok(mut modulator) = Modulator::new(black_box(mode), black_box(&FIXTURE_FIELD))
            else {
                return false;
            };
            let (mut sent, mut spent, mut peak) = (0, 0, 0);
            while modulator.remaining() > 0 {
                let before = instructions();
                sent += modulator.fill(black_box(&mut dma)) as u32;
                let call = instructions() - before;
                spent += call;
                costliest_call = costliest_call.max(call);
                peak = dma.into_iter().fold(peak, i16::max);
            }
            per_second = per_second.max(spent * u64::from(SAMPLE_RATE) / u64::from(sent.max(1)));
            sent == mode.frame_samples(MAX_FIELD_LEN) && (16_000..22_500).contains(&peak)
        })
    });
    report("state", size_of::<Modulator>() as u64);
    report("stack", cost.stack);
    report("instructions", per_second);
    report("costliest call of 256 samples", costliest_call);
    limit("flash", 9_380);
    limit("state", 1_420);
    limit("ram", 2_270);
    limit("instructions", 15_600_000);
    exit(is_right)
}
