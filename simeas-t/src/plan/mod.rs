//! What the vendor's PC program calculates: settings from values in engineering units.
//!
//! ```
//! use simeas_t::plan::OutputPlan;
//! use simeas_t::settings::{OutputNumber, Settings};
//! use simeas_t::{Firmware, Quantity};
//!
//! // 47 to 52 Hz as 4 to 20 mA.
//! let plan = OutputPlan::new(Quantity::Frequency, [47.0, 52.0], [4.0, 20.0]);
//! let mut settings = Settings::default();
//! plan.apply(&mut settings, OutputNumber::One, Firmware::default())?;
//! let line = settings.measuring.characteristics[0];
//! assert_eq!((line.slope, line.offset, line.denominator), (3277, 2785, 4096));
//! # Ok::<(), simeas_t::plan::PlanError>(())
//! ```

mod binary;
mod error;
mod output;

pub use binary::BinaryPlan;
pub use error::PlanError;
pub use output::OutputPlan;

use crate::settings::{CurrentRange, Ranges, VoltageRange};

impl Ranges {
    /// The ranges for a rated secondary voltage, from phase to neutral, and current (3.7.2).
    ///
    /// They are the smallest that leave room for 120 % of the voltage and twice the current, or
    /// else the largest.
    ///
    /// # Errors
    ///
    /// [`PlanError::OutOfRange`] above 450 V or 10 A.
    pub fn for_ratings(volts: f64, amperes: f64) -> Result<Self, PlanError> {
        PlanError::check(volts, 0.0, 450.0)?;
        PlanError::check(amperes, 0.0, 10.0)?;
        let voltage =
            VoltageRange::ALL.into_iter().rfind(|range| 1.2 * volts <= range.volts().into());
        let current =
            CurrentRange::ALL.into_iter().rfind(|range| 2.0 * amperes <= range.amperes().into());
        Ok(Self::new(voltage.unwrap_or(VoltageRange::V450), current.unwrap_or(CurrentRange::A10)))
    }
}
