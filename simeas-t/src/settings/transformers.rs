use super::Decimal;
use crate::wire::{Cursor, FieldError, FieldResult, Format};

/// The ratings of the instrument transformers, each with a mantissa of at most 32767.
///
/// The transducer only stores them: its results are always those of the secondary side. A pair of
/// zeros, the default, is a direct connection.
#[doc(alias = "Hauptwandler")]
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(deny_unknown_fields))]
#[non_exhaustive]
pub struct Transformers {
    /// The primary voltage in kilovolts.
    pub primary_kilovolts: Decimal,
    /// The secondary voltage in volts.
    pub secondary_volts: Decimal,
    /// The primary current in amperes.
    pub primary_amperes: Decimal,
    /// The secondary current in amperes.
    pub secondary_amperes: Decimal,
}

impl Transformers {
    /// Primary over secondary voltage, or 1 if either is zero.
    pub fn voltage_ratio(&self) -> f64 {
        ratio(1000.0 * f64::from(self.primary_kilovolts), self.secondary_volts.into())
    }

    /// Primary over secondary current, or 1 if either is zero.
    pub fn current_ratio(&self) -> f64 {
        ratio(self.primary_amperes.into(), self.secondary_amperes.into())
    }

    pub(crate) fn fields(&mut self, cursor: &mut Cursor<'_>) -> FieldResult {
        let mut ratings = [
            ("primary_kilovolts", &mut self.primary_kilovolts),
            ("secondary_volts", &mut self.secondary_volts),
            ("primary_amperes", &mut self.primary_amperes),
            ("secondary_amperes", &mut self.secondary_amperes),
        ];
        ratings
            .iter_mut()
            .try_for_each(|(name, value)| cursor.mantissa(name, value, Format::Digits(5)))?;
        if cursor.has_long_form(8) {
            ratings.iter_mut().try_for_each(|(_, value)| cursor.exponent(&mut value.exponent))?;
        }
        Ok(())
    }

    /// A primary rating needs a secondary one, or there is no ratio.
    pub(crate) fn check_pairs(&self) -> FieldResult {
        let lacks =
            |primary: Decimal, secondary: Decimal| primary.mantissa != 0 && secondary.mantissa == 0;
        if lacks(self.primary_kilovolts, self.secondary_volts)
            || lacks(self.primary_amperes, self.secondary_amperes)
        {
            return Err(FieldError::Invalid {
                rule: "a transformer's secondary rating must not be zero",
            });
        }
        Ok(())
    }
}

fn ratio(primary: f64, secondary: f64) -> f64 {
    if primary > 0.0 && secondary > 0.0 { primary / secondary } else { 1.0 }
}
