//! The modem's measured loss curves, as tables that cost no logarithm to look up.

use alloc::vec::Vec;

use cx1_phy::Mode;
use cx1_phy::sim::{bit_energy, frame_loss};

use crate::wire::MAX_FIELD_LEN;

/// The top bits of an `f32` are its logarithm, here in steps of about 0.2 dB.
const STEP_BITS: u32 = 19;
const FIRST_STEP: u32 = 1_f32.to_bits() >> STEP_BITS;
/// From 0 to 24 dB.
const STEPS: u32 = 8 << (23 - STEP_BITS);

/// The chance to lose frames of one mode and length.
#[derive(Debug, Clone, Default)]
pub(super) struct Curve {
    /// This mode's Eb against that of mode 0, from the same amplitude.
    pub(super) gain: f32,
    losses: Vec<u32>,
}

impl Curve {
    fn new(mode: Mode, field_len: usize) -> Self {
        let energy = |mode| bit_energy(mode, 1.0);
        let loss = |step| {
            let middle = f32::from_bits(((FIRST_STEP + step) * 2 + 1) << (STEP_BITS - 1));
            let eb_n0 = 10.0 * libm::log10(middle.into());
            (frame_loss(mode, field_len, eb_n0) * f64::from(u32::MAX)) as u32
        };
        Self {
            gain: (energy(mode) / energy(Mode::BASE)) as f32,
            losses: (0..STEPS).map(loss).collect(),
        }
    }

    /// `eb_n0` is a ratio, and `random` any 32 random bits.
    pub(super) fn arrives(&self, eb_n0: f32, random: u32) -> bool {
        let step = (eb_n0.to_bits() >> STEP_BITS).checked_sub(FIRST_STEP);
        step.is_some_and(|step| random > self.losses[step.min(STEPS - 1) as usize])
    }
}

#[derive(Debug, Clone, Default)]
pub(super) struct Curves(Vec<Option<Curve>>);

impl Curves {
    pub(super) fn get(&mut self, mode: Mode, field_len: usize) -> &Curve {
        self.0.resize(16 * (MAX_FIELD_LEN + 1), None);
        self.0[field_len * 16 + usize::from(mode.number())]
            .get_or_insert_with(|| Curve::new(mode, field_len))
    }
}

#[cfg(test)]
mod tests {
    use super::super::topology::ratio;
    use super::*;

    #[test]
    fn the_tables_follow_the_modems_curves() {
        for (mode, tenths) in
            Mode::all().flat_map(|mode| (20..160).step_by(7).map(move |at| (mode, at)))
        {
            let (curve, decibels) = (Curve::new(mode, 44), f64::from(tenths) / 10.0);
            let lost = (0..100).filter(|random| {
                !curve.arrives(ratio(decibels as f32), random * (u32::MAX / 100) + 1)
            });
            let lost = lost.count() as f64 / 100.0;
            let (least, most) =
                (frame_loss(mode, 44, decibels + 0.2), frame_loss(mode, 44, decibels - 0.2));
            assert!(
                (least - 0.02..=most + 0.02).contains(&lost),
                "mode {mode} at {decibels} dB: {lost}"
            );
        }
    }
}
