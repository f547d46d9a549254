//! What can be wrong with a plan, and the checks that find it.

use crate::quantity::Kind;
use crate::{Quantity, Results, Scale};

/// Why no settings achieve a plan.
#[derive(Debug, Clone, Copy, PartialEq, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum PlanError {
    /// The measuring method does not give the quantity.
    #[error("the measuring method does not give {0}")]
    NotMeasured(Quantity),
    /// The output cannot show the quantity in this way.
    #[error("this output cannot show {0} in this way")]
    Unsuitable(Quantity),
    /// A value is beyond what the transducer can measure, put out or count.
    #[error("{found} is out of range: it must be from {min} to {max}")]
    OutOfRange {
        /// The value.
        found: f64,
        /// The least that is possible.
        min: f64,
        /// The most that is possible.
        max: f64,
    },
    /// Start, knee and end, or the two limits, do not rise.
    #[error("start, knee and end must rise, and so must the limits")]
    Order,
    /// So small a part of the range would need factors of more than four digits.
    #[error("the measured span is too narrow for factors of four digits")]
    TooSteep,
}

impl PlanError {
    /// `found`, if it is from `min` to `max`.
    pub(super) fn check(found: f64, min: f64, max: f64) -> Result<f64, Self> {
        if (min..=max).contains(&found) {
            Ok(found)
        } else {
            Err(Self::OutOfRange { found, min, max })
        }
    }
}

impl Scale {
    /// The points for a value that the transducer can measure.
    pub(super) fn measurable(&self, quantity: Quantity, value: f64) -> Result<f64, PlanError> {
        let most = match quantity.kind() {
            Kind::PowerFactor => 4096.0,
            Kind::Angle => 1.2 * 4096.0,
            _ => Results::LIMIT.into(),
        };
        PlanError::check(
            value,
            self.linear_value(quantity, -most),
            self.linear_value(quantity, most),
        )?;
        Ok(self.points(quantity, value))
    }

    pub(super) fn require(&self, quantity: Quantity) -> Result<(), PlanError> {
        if self.method.measures(quantity) { Ok(()) } else { Err(PlanError::NotMeasured(quantity)) }
    }
}
