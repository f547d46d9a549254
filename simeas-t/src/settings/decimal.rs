use meterwire_line::internal::{Scaled, times_power_of_ten};

use crate::arithmetic::round_within;

const MAX_EXPONENT: i8 = 9;

/// A number as the transducer stores it: digits and a power of ten.
///
/// It compares by value, and in `serde` it is a plain number. A field takes 2, 4 or 5 digits, an
/// exponent from −9 to 9, and before V02.02.00 only whole numbers.
#[derive(Debug, Clone, Copy, Default, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(into = "f64", try_from = "f64"))]
pub struct Decimal {
    pub(crate) mantissa: i32,
    pub(crate) exponent: i8,
}

impl Decimal {
    /// `mantissa` × 10<sup>`exponent`</sup>.
    pub const fn new(mantissa: i32, exponent: i8) -> Self {
        Self { mantissa, exponent }
    }

    /// The digits.
    pub const fn mantissa(self) -> i32 {
        self.mantissa
    }

    /// The power of ten.
    pub const fn exponent(self) -> i8 {
        self.exponent
    }

    /// The nearest number whose mantissa is at most `max`.
    pub(crate) fn nearest(value: f64, max: i32) -> Option<Self> {
        let nearest = (-MAX_EXPONENT..=MAX_EXPONENT).find_map(|exponent| {
            let mantissa = round_within(times_power_of_ten(value, -i16::from(exponent)), max)?;
            Some(Self::new(mantissa, exponent))
        })?;
        // A whole number keeps its zeros if it has room, since old firmware has no exponents.
        nearest.whole(max).or_else(|| {
            let Scaled { mantissa, exponent } = nearest.scaled().normalized();
            Self::new(mantissa as i32, exponent as i8).fit(max)
        })
    }

    /// The same value with a mantissa of at most `max` and a one-digit exponent. It is unchanged
    /// if it has them.
    pub(crate) fn fit(self, max: i32) -> Option<Self> {
        let own = self.exponent.clamp(-MAX_EXPONENT, MAX_EXPONENT);
        (own..=MAX_EXPONENT).find_map(|exponent| self.with_exponent(exponent, max))
    }

    /// The same value with the exponent 0, if its mantissa is then at most `max`.
    pub(crate) fn whole(self, max: i32) -> Option<Self> {
        self.with_exponent(0, max)
    }

    fn with_exponent(self, exponent: i8, max: i32) -> Option<Self> {
        let mantissa = i32::try_from(self.scaled().exact(exponent.into())?).ok()?;
        (-max..=max).contains(&mantissa).then_some(Self { mantissa, exponent })
    }

    fn scaled(self) -> Scaled {
        Scaled::new(self.mantissa.into(), self.exponent.into())
    }
}

impl PartialEq for Decimal {
    fn eq(&self, other: &Self) -> bool {
        self.scaled().compare(other.scaled()).is_eq()
    }
}

impl From<i16> for Decimal {
    fn from(whole: i16) -> Self {
        Self::new(whole.into(), 0)
    }
}

impl From<Decimal> for f64 {
    fn from(number: Decimal) -> Self {
        times_power_of_ten(number.mantissa.into(), number.exponent.into())
    }
}

/// Fails unless five digits hold the number exactly.
impl TryFrom<f64> for Decimal {
    type Error = crate::wire::FieldError;

    fn try_from(value: f64) -> Result<Self, Self::Error> {
        Self::nearest(value, 99_999)
            .filter(|&nearest| f64::from(nearest) == value)
            .ok_or(Self::Error::TooPrecise { field: "a number", min: -99_999, max: 99_999 })
    }
}
