//! From a data field to samples (clause 2.2.7).

use core::cell::Cell;

use crate::dsp::cos;
use crate::wire::{
    Carrier, EncodeError, HEADER_CHIP, HEADER_SYMBOLS, MAX_CARRIERS, MAX_FIELD_LEN, MAX_PULSE_LEN,
    MIN_FIELD_LEN, Mode, PREAMBLE, Pulse, data_step, header_step, symbol_of_chip,
};

const SILENCE_CHIP: usize = HEADER_CHIP + 8 * HEADER_SYMBOLS;
const DATA_CHIP: usize = SILENCE_CHIP + 8;
/// A pulse and the longest hop. What lies beyond the pulse stays zero.
const OVERLAP_LEN: usize = MAX_PULSE_LEN + 83;
/// The fraction bits of a sum of pulses.
const FRACTION: u32 = 14;

/// The peak of one pulse, in the units of a sample.
///
/// Pulses overlap, so the signal's peak is up to 1.37 times this. No amplitude of this type can
/// overflow an `i16`. The default is 16384.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(transparent))]
pub struct Amplitude(u16);

impl Amplitude {
    /// Silence: a carrier that is left out.
    pub const ZERO: Self = Self(0);
    /// The largest amplitude, 23800.
    pub const MAX: Self = Self(23_800);

    /// This amplitude, unless it is above [`MAX`](Self::MAX).
    pub const fn new(peak: u16) -> Option<Self> {
        if peak <= Self::MAX.0 { Some(Self(peak)) } else { None }
    }

    /// The peak of one pulse.
    pub const fn get(self) -> u16 {
        self.0
    }
}

impl Default for Amplitude {
    fn default() -> Self {
        Self(16_384)
    }
}

#[cfg(feature = "serde")]
impl<'de> serde::Deserialize<'de> for Amplitude {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Self::new(u16::deserialize(deserializer)?)
            .ok_or_else(|| serde::de::Error::custom("an amplitude is at most 23800"))
    }
}

/// Makes the samples of one frame, at [`SAMPLE_RATE`](crate::SAMPLE_RATE), starting with s0.
///
/// It keeps a copy of the data field, and adds the preamble, the header and the padding.
///
/// ```
/// use cx1_phy::modulator::Amplitude;
/// use cx1_phy::{Mode, Modulator};
///
/// // The line loses more at the top of the band, so send louder there.
/// let mut modulator = Modulator::new(Mode::BASE, &[0x55; 10])?.with_carrier_amplitudes(|carrier| {
///     if carrier.hertz() > 70_000 { Amplitude::MAX } else { Amplitude::default() }
/// });
/// let mut dma = [0; 256];
/// while modulator.fill(&mut dma) > 0 {
///     // Hand `dma` to the converter.
/// }
/// # Ok::<(), cx1_phy::wire::EncodeError>(())
/// ```
#[derive(Debug, Clone)]
pub struct Modulator {
    mode: Mode,
    field: [u8; MAX_FIELD_LEN],
    field_len: u8,
    header_amplitudes: [Amplitude; MAX_CARRIERS],
    data_amplitudes: [Amplitude; MAX_CARRIERS],
    /// Each carrier's last phase, in eighths of a turn.
    phases: [u8; MAX_CARRIERS],
    next_chip: usize,
    /// The sum of the pulses begun so far. The first `complete` samples get no further pulse.
    overlap: [i32; OVERLAP_LEN],
    complete: usize,
    sent: usize,
    remaining: usize,
}

impl Modulator {
    /// A frame with this data field: the MAC block from its control field to its last CRC.
    ///
    /// # Errors
    ///
    /// If `field` has fewer than 10 or more than 139 bytes.
    pub fn new(mode: Mode, field: &[u8]) -> Result<Self, EncodeError> {
        if !(MIN_FIELD_LEN..=MAX_FIELD_LEN).contains(&field.len()) {
            return Err(EncodeError::FieldLength { found: field.len() });
        }
        Ok(Self {
            mode,
            field: core::array::from_fn(|index| field.get(index).copied().unwrap_or(0)),
            field_len: field.len() as u8,
            header_amplitudes: [Amplitude::default(); MAX_CARRIERS],
            data_amplitudes: [Amplitude::default(); MAX_CARRIERS],
            phases: [0; MAX_CARRIERS],
            next_chip: 0,
            overlap: [0; OVERLAP_LEN],
            complete: 1,
            sent: 0,
            remaining: mode.frame_samples(field.len()) as usize,
        })
    }

    /// Sends every carrier with this amplitude.
    #[must_use]
    pub fn with_amplitude(self, amplitude: Amplitude) -> Self {
        self.with_carrier_amplitudes(|_| amplitude)
    }

    /// Asks for the amplitude of each carrier: first the header's eight, then the data field's.
    #[must_use]
    pub fn with_carrier_amplitudes(mut self, mut choose: impl FnMut(Carrier) -> Amplitude) -> Self {
        let header = self.header_amplitudes.iter_mut().zip(Mode::BASE.carriers());
        let data = self.data_amplitudes.iter_mut().zip(self.mode.carriers());
        header.chain(data).for_each(|(amplitude, carrier)| *amplitude = choose(carrier));
        self
    }

    /// The samples of the frame that are still to come.
    pub fn remaining(&self) -> usize {
        self.remaining
    }

    /// Writes the next samples and returns how many belong to the frame. Once the frame has ended,
    /// the rest of `samples` is filled with silence.
    pub fn fill(&mut self, samples: &mut [i16]) -> usize {
        let len = samples.len().min(self.remaining);
        self.remaining -= len;
        let (mut frame, silence) = samples.split_at_mut(len);
        silence.fill(0);
        while !frame.is_empty() {
            if self.sent == self.complete {
                self.begin_chip();
            }
            let ready = self.overlap.get(self.sent..self.complete).unwrap_or_default();
            let (now, later) = frame.split_at_mut(ready.len().min(frame.len()));
            for (sample, sum) in now.iter_mut().zip(ready) {
                *sample = ((sum + (1 << (FRACTION - 1))) >> FRACTION) as i16;
            }
            self.sent += now.len();
            frame = later;
        }
        len
    }

    fn begin_chip(&mut self) {
        let chip = self.next_chip;
        let (mode, amplitudes, change) = match chip.checked_sub(DATA_CHIP) {
            None => (Mode::BASE, &self.header_amplitudes, self.header_change(chip)),
            Some(chip) => (self.mode, &self.data_amplitudes, self.data_change(chip)),
        };
        if chip == DATA_CHIP {
            self.phases = [0; MAX_CARRIERS];
        }
        if let Some((carrier, step)) = change
            && let Some(phase) = self.phases.get_mut(carrier)
            && let Some(&amplitude) = amplitudes.get(carrier)
            && let Some(&cycles) = mode.pulse().cycles.get(carrier)
        {
            *phase = (*phase + step) % 8;
            add_pulse(&mut self.overlap, self.sent, mode.pulse(), cycles, *phase, amplitude);
        } else {
            let sent = self.sent.min(OVERLAP_LEN);
            self.overlap.copy_within(sent.., 0);
        }
        self.next_chip += 1;
        self.complete = mode.hop_samples() as usize;
        self.sent = 0;
    }

    /// The carrier and change of phase of a chip before the data field, unless it is silent.
    fn header_change(&self, chip: usize) -> Option<(usize, u8)> {
        let carrier = chip % 8;
        let step = match chip {
            0..HEADER_CHIP => 4 * ((PREAMBLE << 1) >> (chip / 8) & 1) as u8,
            HEADER_CHIP..SILENCE_CHIP => {
                let row = (chip - HEADER_CHIP) / 8;
                header_step(self.mode, symbol_of_chip(HEADER_SYMBOLS, row, carrier))
            }
            _ => return None,
        };
        Some((carrier, step))
    }

    /// The same for the data field, whose first row is the reference.
    fn data_change(&self, chip: usize) -> Option<(usize, u8)> {
        let (carriers, symbols) = (self.mode.carrier_count(), self.mode.segment_symbols());
        let carrier = chip % carriers;
        let Some(row) = (chip / carriers).checked_sub(1) else { return Some((carrier, 0)) };
        let field = self.field.get(..usize::from(self.field_len))?;
        let segment = row / symbols;
        let symbol = segment * symbols + symbol_of_chip(symbols, row % symbols, carrier);
        (segment < self.mode.segments(field.len()) as usize)
            .then(|| (carrier, data_step(self.mode, field, symbol)))
    }
}

/// Drops the first `sent` sums and adds one pulse to the rest, in one pass.
///
/// The carrier comes from the recurrence y' = 2 cos(step) y - y_before, which needs no table and
/// stays within 10^-4 of the amplitude over a pulse.
fn add_pulse(
    sums: &mut [i32],
    sent: usize,
    pulse: &Pulse,
    cycles: u8,
    phase: u8,
    amplitude: Amplitude,
) {
    let step = pulse.angle_per_sample(cycles);
    let phase = u32::from(phase) << 29;
    let scaled = |angle| ((i64::from(cos(angle)) * -i64::from(amplitude.0)) >> 15) as i32;
    let mut before = scaled(phase.wrapping_sub(step / 2));
    let mut value = scaled(phase.wrapping_add(step / 2));
    let feedback = i64::from(cos(step));
    let mut add = |sum: &Cell<i32>, old: &Cell<i32>, weight: i16| {
        sum.set(old.get() + ((i64::from(value) * i64::from(weight)) >> 16) as i32);
        let doubled = (((i64::from(value) * feedback) >> 32) as i32) << 3;
        let next = doubled - before;
        before = value;
        value = next;
    };
    // Each round makes two samples, so `before` and `value` need not be moved between registers. If
    // the rising half has an odd length, its last weight is used for both samples of a round.
    let sums = Cell::from_mut(sums).as_slice_of_cells();
    let pairs = |from: usize| {
        let part = |from: usize| sums.get(from..).unwrap_or_default().as_chunks::<2>().0;
        part(from).iter().zip(part(from + sent))
    };
    let mut add_pair =
        |([sum, next_sum], [old, next_old]): (&[_; 2], &[_; 2]), weight, next_weight| {
            add(sum, old, weight);
            add(next_sum, next_old, next_weight);
        };
    let (weights, middle) = pulse.rising_half.as_chunks();
    for (pair, &[outer, inner]) in pairs(0).zip(weights) {
        add_pair(pair, outer, inner);
    }
    for (pair, &weight) in pairs(2 * weights.len()).zip(middle) {
        add_pair(pair, weight, weight);
    }
    for (pair, &[outer, inner]) in
        pairs(2 * (weights.len() + middle.len())).zip(weights.iter().rev())
    {
        add_pair(pair, inner, outer);
    }
}
