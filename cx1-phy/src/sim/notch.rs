//! A notch in the line's frequency response.

use core::f64::consts::PI;

use crate::SAMPLE_RATE;

/// A resonance that removes all of the signal at `hertz`, and half the power at the edges of
/// `width`: what a series circuit across the line does.
/// It also turns the phase and rings.
pub(super) fn apply(signal: &mut [f32], hertz: f64, width: f64) {
    let rate = f64::from(SAMPLE_RATE);
    let gain = 1.0 / (1.0 + libm::tan(PI * width / rate));
    let first = -2.0 * gain * libm::cos(2.0 * PI * hertz / rate);
    let second = 2.0 * gain - 1.0;
    let mut state = (0.0, 0.0);
    for sample in signal {
        // The tiny offset keeps silence from decaying into slow subnormal numbers.
        let input = f64::from(*sample) + 1e-9;
        let output = gain * input + state.0;
        state = (first * (input - output) + state.1, gain * input - second * output);
        *sample = output as f32;
    }
}
