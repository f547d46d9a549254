//! Rounding, with halves away from zero as the manual has it.

/// The nearest whole quotient. A divisor below 1 counts as 1.
///
/// It uses the compiler's 64-bit division, since the core divides dozens of times in each window and a
/// division bit by bit would be too slow.
pub(crate) fn divide_rounded(dividend: i64, divisor: i64) -> i64 {
    let divisor = divisor.max(1).unsigned_abs();
    let quotient = (dividend.unsigned_abs() + divisor / 2).checked_div(divisor).unwrap_or(0);
    quotient as i64 * dividend.signum()
}

/// The nearest whole number, if its magnitude is at most `max`. `None` for NaN too.
pub(crate) fn round_within(value: f64, max: i32) -> Option<i32> {
    (value.abs() < f64::from(max) + 0.5).then(|| (value + 0.5_f64.copysign(value)) as i32)
}

pub(crate) fn clamp_to_i16(value: i32) -> i16 {
    value.clamp(i16::MIN.into(), i16::MAX.into()) as i16
}
