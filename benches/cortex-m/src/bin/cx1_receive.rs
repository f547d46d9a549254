//! Receives the longest frame in each mode: clean, at an Eb/N0 of 9 dB, and at a hopeless 4 dB.
//!
//! `instructions` is for one second of the costliest data field, which is one at 4 dB: noise makes the
//! decision try more changes. The flash includes the modulator, which makes the signal.

#![no_std]
#![no_main]

use core::hint::black_box;

use cx1_phy::demodulator::Event;
use cx1_phy::modulator::Amplitude;
use cx1_phy::wire::{MAX_FIELD_LEN, MIN_FIELD_LEN};
use cx1_phy::{Demodulator, LinkLayer, Mode, Modulator, SAMPLE_RATE};
use meterwire_cortex_m::{exit, instructions, limit, measure, report};

const AMPLITUDE: u16 = 1000;
/// Eb/N0, as ratios in tenths.
const CLEAN: u32 = u32::MAX;
const NOISY: u32 = 80;
const HOPELESS: u32 = 25;

/// Takes any field of the greatest length, so that every frame is followed to its end.
struct Longest;

impl LinkLayer for Longest {
    fn field_len(&self, _: Mode, _: &[u8; MIN_FIELD_LEN]) -> Option<usize> {
        Some(MAX_FIELD_LEN)
    }

    fn is_intact(&self, _: Mode, _: &[u8]) -> bool {
        true
    }
}

/// The sender and the line. Their state, and by `inline(never)` their locals, are kept off the
/// measured stack.
struct Line {
    field: [u8; MAX_FIELD_LEN],
    modulator: Option<Modulator>,
    random: u32,
    /// The noise is even between this and its negative.
    noise_peak: i32,
    dma: [i16; 256],
}

impl Line {
    fn random(&mut self) -> i32 {
        self.random = self.random.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        self.random as i32 >> 16
    }

    #[inline(never)]
    fn send(&mut self, mode: Mode, eb_n0: u32) {
        self.field = core::array::from_fn(|_| self.random() as u8);
        let modulator = Modulator::new(mode, &self.field).ok().zip(Amplitude::new(AMPLITUDE));
        self.modulator =
            modulator.map(|(modulator, amplitude)| modulator.with_amplitude(amplitude));
        let squares: u32 = mode.envelope().map(|weight| (weight as u32).pow(2) >> 20).sum();
        let pulses_a_bit = mode.carrier_count() as u32 / (1 + u32::from(mode.number() / 8));
        let bit_energy = (u32::from(AMPLITUDE).pow(2) >> 11) * squares * pulses_a_bit;
        // N0 is twice the variance, which is a third of the peak's square.
        self.noise_peak = (bit_energy / eb_n0.max(1) * 15).isqrt() as i32;
    }

    /// False once the frame has ended.
    #[inline(never)]
    fn fill(&mut self) -> bool {
        let mut dma = [0; 256];
        let len = self.modulator.as_mut().map_or(0, |modulator| modulator.fill(&mut dma));
        self.dma = dma.map(|sample| sample + ((self.random() * self.noise_peak) >> 15) as i16);
        len > 0
    }
}

#[cortex_m_rt::entry]
fn main() -> ! {
    let mut line = Line {
        field: [0; MAX_FIELD_LEN],
        modulator: None,
        random: 1,
        noise_peak: 0,
        dma: [0; 256],
    };
    let (mut per_second, mut when_hopeless, mut costliest_call, mut received) = (0, 0, 0, 0);
    let ((), cost) = measure(|| {
        let mut demodulator = Demodulator::new(Longest);
        for (mode, eb_n0) in
            Mode::all().flat_map(|mode| [(mode, CLEAN), (mode, NOISY), (mode, HOPELESS)])
        {
            line.send(mode, eb_n0);
            let (mut spent, mut heard) = (0, 0);
            while line.fill() {
                let in_data_field = demodulator.is_receiving();
                let mut samples = black_box(line.dma.as_slice());
                let before = instructions();
                while let Some(event) = demodulator.decode(&mut samples) {
                    let is_right =
                        matches!(event, Event::Frame(frame) if frame.field() == line.field);
                    received += u32::from(is_right);
                }
                let call = instructions() - before;
                costliest_call = costliest_call.max(call);
                if in_data_field {
                    spent += call;
                    heard += line.dma.len() as u64;
                }
            }
            let most = if eb_n0 == HOPELESS { &mut when_hopeless } else { &mut per_second };
            *most = (spent * u64::from(SAMPLE_RATE) / heard.max(1)).max(*most);
        }
    });
    report("state", size_of::<Demodulator<Longest>>() as u64);
    report("stack", cost.stack);
    report("instructions", per_second.max(when_hopeless));
    report("costliest call of 256 samples", costliest_call);
    report("instructions at 9 dB or better", per_second);
    limit("flash", 56_200);
    limit("state", 11_100);
    limit("ram", 16_600);
    limit("instructions", 29_500_000);
    // At 9 dB, one of the longest frames in fifty is lost.
    exit(received >= 30)
}
