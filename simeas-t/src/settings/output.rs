//! The settings of the analogue outputs, and the rule that turns a result into a signal.

use crate::Quantity;
use crate::arithmetic::divide_rounded;
use crate::coded::coded;
use crate::wire::{Cursor, FieldError, FieldResult, Format};

coded! {
    /// One of the three analogue outputs.
    OutputNumber {
        One = 0, "1";
        Two = 1, "2";
        Three = 2, "3";
    }
}

impl OutputNumber {
    pub(crate) fn of<T>(self, three: &[T; 3]) -> &T {
        pick(self as u8, three.each_ref())
    }

    pub(crate) fn of_mut<T>(self, three: &mut [T; 3]) -> &mut T {
        pick(self as u8, three.each_mut())
    }
}

/// The item for a code from 0 to 2.
pub(super) fn pick<T>(code: u8, [first, second, third]: [T; 3]) -> T {
    match code {
        0 => first,
        1 => second,
        _ => third,
    }
}

/// What an analogue output shows.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(deny_unknown_fields))]
#[non_exhaustive]
pub struct Assignment {
    /// One of R1 to R26. `None` is the number 00, which the manual does not provide for and this
    /// crate's device refuses.
    pub quantity: Option<Quantity>,
    /// The output's zero is at 4 mA, a fifth of its range.
    pub live_zero: bool,
    /// The signal does not fall below its zero.
    pub hold_at_zero: bool,
}

impl Assignment {
    /// An output that shows `quantity` in both directions.
    pub const fn new(quantity: Quantity) -> Self {
        Self { quantity: Some(quantity), live_zero: false, hold_at_zero: false }
    }

    pub(crate) fn quantity_field(&mut self, cursor: &mut Cursor<'_>) -> FieldResult {
        let mut number = self.quantity.map_or(0, Quantity::number);
        cursor.number(
            "the number of an output's quantity",
            &mut number,
            Format::Digits(2),
            0..=26,
        )?;
        self.quantity = Quantity::from_number(number);
        Ok(())
    }

    pub(crate) fn zero_field(&mut self, cursor: &mut Cursor<'_>) -> FieldResult {
        let mut flags = [self.live_zero, self.hold_at_zero];
        cursor.flags("an output's zero marks", &mut flags)?;
        [self.live_zero, self.hold_at_zero] = flags;
        Ok(())
    }
}

/// How a result becomes an output signal (4.1.3, 4.1.4). An [`OutputPlan`](crate::plan::OutputPlan)
/// calculates one.
///
/// Result and signal both count as 1 at the end of their range. All values but the knee are
/// numerators over the one denominator, and each has at most four digits.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(deny_unknown_fields))]
#[non_exhaustive]
pub struct Characteristic {
    /// Added to the signal.
    pub offset: i16,
    /// The slope above the knee, or everywhere.
    #[doc(alias = "F1")]
    pub slope: i16,
    /// Positive, and as a rule a power of two.
    pub denominator: i16,
    /// The slope below the knee. If it and the knee are both zero, the line is straight.
    #[doc(alias = "F2")]
    pub slope_below_knee: i16,
    /// Where the slope changes, with 4096 at the end of the result's range.
    pub knee: i16,
    /// The least signal. Two limits of zero are no limits.
    pub lower_limit: i16,
    /// The largest signal.
    pub upper_limit: i16,
}

impl Characteristic {
    /// The level of the nominal signal, such as 20 mA.
    pub const NOMINAL_LEVEL: i32 = 4096;
    pub(crate) const NO_LIMITS: (i16, i16) = (-9999, 9999);

    /// The signal for a result of `points`, by the rule of 4.1.4.3 and within the limits. It is
    /// [`NOMINAL_LEVEL`](Self::NOMINAL_LEVEL) at the end of the output's range.
    pub fn level(&self, quantity: Quantity, points: i16) -> i32 {
        // Powers have twice the resolution of the other results, so all are converted to theirs.
        const END: i64 = 8192;
        let input = i64::from(i32::from(points) * (END as i32 / quantity.range_end()));
        let knee = 2 * i64::from(self.knee);
        let below = if self.has_knee() { self.slope_below_knee } else { self.slope };
        let mut signal = i64::from(below) * input.min(knee)
            + i64::from(self.slope) * (input - knee).max(0)
            + i64::from(self.offset) * END;
        if self.has_limits() {
            signal = signal
                .max(i64::from(self.lower_limit) * END)
                .min(i64::from(self.upper_limit) * END);
        }
        let level = divide_rounded(signal, 2 * i64::from(self.denominator));
        level.clamp(i16::MIN.into(), i16::MAX.into()) as i32
    }

    fn has_knee(&self) -> bool {
        (self.slope_below_knee, self.knee) != (0, 0)
    }

    fn has_limits(&self) -> bool {
        ![(0, 0), Self::NO_LIMITS].contains(&(self.lower_limit, self.upper_limit))
    }

    /// Fails if the firmware's telegram has no place for the knee or the limits in use.
    pub(crate) fn check_form(&self, cursor: &Cursor<'_>) -> FieldResult {
        cursor.needs_long_form("a knee or a limit", self.has_knee() || self.has_limits())
    }

    pub(crate) fn fields(&mut self, cursor: &mut Cursor<'_>) -> FieldResult {
        self.check_form(cursor)?;
        cursor.signed("offset", &mut self.offset)?;
        cursor.signed("slope", &mut self.slope)?;
        self.denominator_field(cursor)?;
        if cursor.has_long_form(20) {
            self.knee_fields(cursor)?;
            self.limit_fields(cursor)?;
        }
        if self.lower_limit > self.upper_limit {
            return Err(FieldError::Invalid { rule: "lower_limit must not be above upper_limit" });
        }
        Ok(())
    }

    pub(crate) fn denominator_field(&mut self, cursor: &mut Cursor<'_>) -> FieldResult {
        cursor.number("denominator", &mut self.denominator, Format::Signed(5), 1..=9999)
    }

    pub(crate) fn knee_fields(&mut self, cursor: &mut Cursor<'_>) -> FieldResult {
        cursor.signed("slope_below_knee", &mut self.slope_below_knee)?;
        cursor.signed("knee", &mut self.knee)
    }

    pub(crate) fn limit_fields(&mut self, cursor: &mut Cursor<'_>) -> FieldResult {
        cursor.signed("lower_limit", &mut self.lower_limit)?;
        cursor.signed("upper_limit", &mut self.upper_limit)
    }
}

/// The whole range on the whole output, with the limits wide open.
impl Default for Characteristic {
    fn default() -> Self {
        let (lower_limit, upper_limit) = Self::NO_LIMITS;
        Self {
            offset: 0,
            slope: 4096,
            denominator: 4096,
            slope_below_knee: 0,
            knee: 0,
            lower_limit,
            upper_limit,
        }
    }
}

coded! {
    /// The nominal signal of the analogue outputs.
    #[derive(Default)]
    SignalRange {
        #[default]
        Full = 0, "20 mA or 10 V";
        Half = 1, "10 mA or 5 V";
        Low = 2, "5 mA or 1 V";
    }
}

/// How the analogue outputs are built. Jumpers decide it, and the transducer is only told.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(deny_unknown_fields))]
#[non_exhaustive]
pub struct Signals {
    /// Which outputs give a voltage, not a current.
    pub is_voltage: [bool; 3],
    /// The nominal signal of all three.
    pub range: SignalRange,
}

impl Signals {
    /// An output's nominal signal, in milliamperes or volts.
    pub fn nominal(&self, output: OutputNumber) -> f64 {
        let choices =
            if *output.of(&self.is_voltage) { [10.0, 5.0, 1.0] } else { [20.0, 10.0, 5.0] };
        pick(self.range as u8, choices)
    }

    pub(crate) fn fields(&mut self, cursor: &mut Cursor<'_>) -> FieldResult {
        cursor.flags("is_voltage", &mut self.is_voltage)?;
        cursor.choice("the outputs' range", &mut self.range)
    }
}
