//! What the line does to a frame.

use alloc::vec::Vec;
use core::f64::consts::TAU;

use meterwire_line::sim::Rng;

use super::{Noise, Resampler, notch};
use crate::modulator::{Amplitude, Modulator};
use crate::wire::{EncodeError, Mode, PAUSE_SAMPLES, SAMPLE_RATE};

const RATE: f64 = SAMPLE_RATE as f64;
/// Clock errors are capped at this many ppm.
const MAX_CLOCK_ERROR: f64 = 10_000.0;

/// The energy of one data bit, as a sum of squared samples, if pulses arrive with `amplitude`.
///
/// White noise of deviation σ has a density N0 of 2σ² in the same units.
pub fn bit_energy(mode: Mode, amplitude: f64) -> f64 {
    let squares = mode.envelope().map(|weight| f64::from(weight) / 32768.0).map(|w| w * w);
    let pulse = amplitude * amplitude * squares.sum::<f64>() / 2.0;
    pulse * mode.carrier_count() as f64 / mode.symbol_bits() as f64
}

fn power_ratio(decibels: f64) -> f64 {
    libm::pow(10.0, decibels / 10.0)
}

#[derive(Debug, Clone, Copy, PartialEq)]
struct Sender {
    level: f64,
    delay: u16,
    clock_error: f64,
}

#[derive(Debug, Clone, Copy, PartialEq)]
struct Bursts {
    seconds: f64,
    hertz: f64,
    decibels: f64,
}

/// A line with its disturbances. The default is a perfect one, on which pulses have amplitude 1000.
#[derive(Debug, Clone, PartialEq)]
pub struct Channel {
    amplitude: f64,
    eb_n0: Option<f64>,
    clock_error: f64,
    other_senders: Vec<Sender>,
    notches: Vec<(f64, f64)>,
    tones: Vec<(f64, f64)>,
    bursts: Option<Bursts>,
    dc_offset: i16,
}

/// What a receiver's converter makes of one frame.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Recording {
    /// The frame, with 2000 to 4000 samples of the line before it and a pause after it.
    pub samples: Vec<i16>,
    /// Where the first sender's s0 is.
    pub start: usize,
}

impl Default for Channel {
    fn default() -> Self {
        Self {
            amplitude: 1000.0,
            eb_n0: None,
            clock_error: 0.0,
            other_senders: Vec::new(),
            notches: Vec::new(),
            tones: Vec::new(),
            bursts: None,
            dc_offset: 0,
        }
    }
}

impl Channel {
    /// Pulses arrive with this peak, in the units of a sample.
    #[must_use]
    pub fn with_amplitude(self, amplitude: f64) -> Self {
        Self { amplitude, ..self }
    }

    /// Adds white noise that leaves this Eb/N0, in dB.
    #[must_use]
    pub fn with_eb_n0(self, decibels: f64) -> Self {
        Self { eb_n0: Some(decibels), ..self }
    }

    /// The sender's clock is fast by so many parts per million, at most 10000 either way.
    #[must_use]
    pub fn with_clock_error(self, ppm: f64) -> Self {
        Self { clock_error: ppm, ..self }
    }

    /// Adds a sender of the same frame: `level` times as strong in amplitude, `delay` samples late,
    /// and with a clock that is `ppm` faster than the first sender's.
    #[must_use]
    pub fn with_sender(mut self, level: f64, delay: u16, ppm: f64) -> Self {
        self.other_senders.push(Sender { level, delay, clock_error: ppm });
        self
    }

    /// Adds a resonance that takes all of the signal at `hertz`, and half its power `width / 2` hertz
    /// to either side. The noise stays white.
    #[must_use]
    pub fn with_notch(mut self, hertz: f64, width: f64) -> Self {
        self.notches.push((hertz, width));
        self
    }

    /// Adds a steady tone whose power is so many dB above the signal's.
    #[must_use]
    pub fn with_tone(mut self, hertz: f64, decibels: f64) -> Self {
        self.tones.push((hertz, decibels));
        self
    }

    /// Adds bursts of white noise that last `seconds` and come `hertz` times a second. During one,
    /// their power is so many dB above the signal's.
    #[must_use]
    pub fn with_bursts(self, seconds: f64, hertz: f64, decibels: f64) -> Self {
        Self { bursts: Some(Bursts { seconds, hertz, decibels }), ..self }
    }

    /// Adds a constant to every sample.
    #[must_use]
    pub fn with_dc_offset(self, dc_offset: i16) -> Self {
        Self { dc_offset, ..self }
    }

    /// Sends one frame. The noise, the start and the phases of tones and bursts follow from `seed`.
    ///
    /// # Errors
    ///
    /// If `field` has fewer than 10 or more than 139 bytes.
    pub fn carry(&self, mode: Mode, field: &[u8], seed: u64) -> Result<Recording, EncodeError> {
        let mut modulator = Modulator::new(mode, field)?;
        let mut sent = alloc::vec![0; modulator.remaining()];
        modulator.fill(&mut sent);

        let mut rng = Rng::new(seed);
        let start = 2000 + rng.below(2000) as usize;
        let mut line = Vec::new();
        self.add_sender(&mut line, &sent, start, Sender { level: 1.0, delay: 0, clock_error: 0.0 });
        for &sender in &self.other_senders {
            self.add_sender(&mut line, &sent, start, sender);
        }
        line.resize(line.len() + PAUSE_SAMPLES as usize, 0.0);
        for &(hertz, width) in &self.notches {
            notch::apply(&mut line, hertz, width);
        }
        self.disturb(&mut line, mode, &mut rng);
        Ok(Recording { samples: line.iter().map(|&value| self.convert(value)).collect(), start })
    }

    fn add_sender(&self, line: &mut Vec<f32>, sent: &[i16], start: usize, sender: Sender) {
        let gain = (sender.level * self.amplitude / f64::from(Amplitude::default().get())) as f32;
        let mut signal: Vec<f32> = sent.iter().map(|&sample| gain * f32::from(sample)).collect();
        let ppm = (self.clock_error + sender.clock_error).clamp(-MAX_CLOCK_ERROR, MAX_CLOCK_ERROR);
        if ppm != 0.0
            && let Some(mut resampler) = Resampler::new(1.0 + ppm / 1e6)
        {
            resampler.process(&core::mem::take(&mut signal), &mut signal);
            resampler.finish(&mut signal);
        }
        let start = start + usize::from(sender.delay);
        line.resize(line.len().max(start + signal.len()), 0.0);
        line.iter_mut().skip(start).zip(signal).for_each(|(sum, value)| *sum += value);
    }

    fn disturb(&self, line: &mut [f32], mode: Mode, rng: &mut Rng) {
        let bit_energy = bit_energy(mode, self.amplitude);
        let power = bit_energy * f64::from(mode.segment_bits()) / f64::from(mode.segment_samples());
        let mut noise = Noise::new(rng.next_u64());
        let mut fraction = || f64::from(rng.below(1 << 24)) / f64::from(1 << 24);
        if let Some(eb_n0) = self.eb_n0 {
            noise.add_to(line, libm::sqrt(bit_energy / power_ratio(eb_n0) / 2.0) as f32);
        }
        for &(hertz, decibels) in &self.tones {
            let peak = libm::sqrt(2.0 * power * power_ratio(decibels));
            let (step, phase) = (TAU * hertz / RATE, TAU * fraction());
            let (mut before, mut now) = (peak * libm::cos(phase - step), peak * libm::cos(phase));
            let feedback = 2.0 * libm::cos(step);
            for sample in &mut *line {
                *sample += now as f32;
                let next = feedback * now - before;
                before = now;
                now = next;
            }
        }
        if let Some(Bursts { seconds, hertz, decibels }) = self.bursts {
            let deviation = libm::sqrt(power * power_ratio(decibels)) as f32;
            let period = (RATE / hertz).max(1.0);
            let mut begin = -period * fraction();
            while begin < line.len() as f64 {
                let end = ((begin + period.min(seconds * RATE)) as usize).min(line.len());
                noise.add_to(line.get_mut(begin as usize..end).unwrap_or_default(), deviation);
                begin += period;
            }
        }
    }

    /// Adding 1.5 * 2^23 leaves the rounded value in the low bits, and unlike a cast it vectorises.
    fn convert(&self, value: f32) -> i16 {
        let clipped = (value + f32::from(self.dc_offset)).clamp(-32768.0, 32767.0);
        (clipped + 12_582_912.0).to_bits() as i16
    }
}
