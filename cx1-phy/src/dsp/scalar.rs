//! Quotients, roots and logarithms of powers, which span 50 bits.

/// One, as [`ratio`] gives it.
pub(crate) const RATIO_ONE: i32 = 1 << 12;

/// The quotient in Q12, with one 32-bit division. It is within 2^-11 up to one and within 1 % up to
/// 1000, and it saturates at 2^18. A `denominator` below one counts as one.
pub(crate) fn ratio(numerator: i64, denominator: i64) -> i32 {
    let denominator = denominator.max(1);
    let bits = 64 - (numerator.unsigned_abs() | denominator as u64).leading_zeros();
    let shift = bits.saturating_sub(18);
    let denominator = ((denominator >> shift) as i32).max(1);
    (((numerator >> shift) as i32) << 12) / denominator
}

/// The whole quotient. A `denominator` below one counts as one.
pub(crate) fn divide(numerator: i64, denominator: i64) -> i64 {
    numerator / denominator.max(1)
}

/// The square root, within one part in 2^14. Zero for a negative number.
pub(crate) fn root(value: i64) -> i32 {
    let value = value.max(0) as u64;
    let shift = (64 - value.leading_zeros()).saturating_sub(30).div_ceil(2);
    (((value >> (2 * shift)) as u32).isqrt() << shift) as i32
}

/// 100 log10 of a quotient, rounded. Terms below one count as one.
pub(crate) fn tenths_of_decibel(numerator: i64, denominator: i64) -> i32 {
    // 100 log10(2) is 7706 / 256.
    ((log2(numerator) - log2(denominator)) * 7706 + (1 << 17)) >> 18
}

/// In Q10. Each squaring of the mantissa yields one bit.
fn log2(value: i64) -> i32 {
    let value = value.max(1) as u64;
    let mut log = 63 - value.leading_zeros();
    let mut mantissa = ((value << value.leading_zeros()) >> 48) as u32;
    for _ in 0..10 {
        mantissa = (mantissa * mantissa) >> 15;
        let carry = mantissa >> 16;
        log = 2 * log + carry;
        mantissa >>= carry;
    }
    log as i32
}

#[cfg(test)]
mod tests {
    extern crate std;

    use super::*;

    #[test]
    fn agree_with_floating_point() {
        let values = || (0..130).map(|step| 1.31f64.powi(step) as i64);
        for a in values() {
            let exact = (a as f64).sqrt();
            assert!((f64::from(root(a)) - exact).abs() <= 1.0 + exact / 16384.0);
            for b in values() {
                let exact = a as f64 / b as f64;
                assert!((f64::from(tenths_of_decibel(a, b)) - 100.0 * exact.log10()).abs() < 0.6);
                let error = (f64::from(ratio(-a, b)) / 4096.0 + exact).abs();
                assert!(exact > 1000.0 || error <= f64::max(1.0 / 2048.0, exact / 100.0));
            }
        }
    }
}
