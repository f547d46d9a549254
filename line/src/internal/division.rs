//! 64-bit division without the compiler's routine, which takes 0.9 KiB of flash on a Cortex-M.

/// A 64-bit processor divides with one instruction.
const HAS_64_BIT_DIVISION: bool = cfg!(target_pointer_width = "64");

/// The quotient and the remainder, in one step for each bit of the quotient.
///
/// `divisor` must not be zero. If it is, the result has no meaning, but there is no panic.
pub const fn div_rem(mut dividend: u64, mut divisor: u64) -> (u64, u64) {
    let mut steps = 1;
    while divisor <= dividend >> 1 && steps < u64::BITS {
        divisor <<= 1;
        steps += 1;
    }
    let mut quotient = 0;
    while steps > 0 {
        quotient <<= 1;
        if dividend >= divisor {
            dividend -= divisor;
            quotient |= 1;
        }
        divisor >>= 1;
        steps -= 1;
    }
    (quotient, dividend)
}

/// `number` / 10, and the last digit. Much faster than [`div_rem`].
#[inline]
pub const fn div_rem_10(number: u64) -> (u64, u8) {
    if HAS_64_BIT_DIVISION {
        (number / 10, (number % 10) as u8)
    } else {
        long_division_by_10(number)
    }
}

/// Divides the top 32 bits, then 16 and 16 more, each with the remainder before it.
const fn long_division_by_10(number: u64) -> (u64, u8) {
    let high = (number >> 32) as u32;
    let low = number as u32;
    let middle = ((high % 10) << 16) | (low >> 16);
    let bottom = ((middle % 10) << 16) | (low & 0xFFFF);
    let quotient_low = ((middle / 10) << 16) | (bottom / 10);
    ((((high / 10) as u64) << 32) | quotient_low as u64, (bottom % 10) as u8)
}

#[cfg(test)]
mod tests {
    use super::{div_rem, long_division_by_10};

    /// Small numbers, and each power of two and of ten with its neighbours.
    fn numbers() -> impl Iterator<Item = u64> {
        let powers = (0..64).map(|bit| 1 << bit).chain((0..20).map(|power| 10_u64.pow(power)));
        powers.flat_map(|power| [power - 1, power, power + 1]).chain([86_400_000, u64::MAX])
    }

    #[test]
    fn division_agrees_with_the_operators() {
        for divisor in numbers().filter(|&divisor| divisor != 0) {
            for dividend in numbers() {
                assert_eq!(div_rem(dividend, divisor), (dividend / divisor, dividend % divisor));
            }
        }
    }

    #[test]
    fn division_by_ten_in_32_bit_steps_agrees_with_the_operators() {
        for number in numbers() {
            assert_eq!(long_division_by_10(number), (number / 10, (number % 10) as u8));
        }
    }
}
