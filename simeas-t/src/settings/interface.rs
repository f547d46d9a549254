//! The settings of the serial interface (4.3.1.22).

use meterwire_line::internal::Coded;
use meterwire_line::{Baud, Duration, Framing, LineSettings};

use super::Signals;
use crate::Firmware;
use crate::coded::coded;
use crate::wire::{Cursor, FieldError, FieldResult, Format};

coded! {
    /// The protocol that the transducer speaks, and on the bus the layout of its measurands.
    #[doc(alias = "Betriebsart")]
    #[derive(Default)]
    Mode {
        /// The ASCII protocol, in 8N1.
        #[default]
        Basic = 0, "basic";
        /// IEC 60870-5-103, in 8E1, with the nine values of ASDU 9.
        BusStandard = 1, "bus-standard";
        /// The same, with 16 values in ASDU 140.
        BusExtended = 2, "bus-extended";
        /// The same, with the nine values of the single phases in ASDU 140.
        BusPerPhase = 3, "bus-per-phase";
    }
}

impl Mode {
    /// Whether the protocol is IEC 60870-5-103.
    pub const fn is_bus(self) -> bool {
        !matches!(self, Self::Basic)
    }

    fn fields(&mut self, cursor: &mut Cursor<'_>) -> FieldResult {
        let mut protocol = u8::from(self.is_bus());
        let mut layout = self.code().saturating_sub(1);
        cursor.number("the mode", &mut protocol, Format::Digits(1), 0..=1)?;
        let layouts = if protocol == 0 { 0..=9 } else { 0..=2 };
        cursor.number("the mode's version", &mut layout, Format::Digits(1), layouts)?;
        *self = match protocol {
            0 => Some(Self::Basic),
            1 => Self::from_code(1 + layout),
            _ => None,
        }
        .ok_or(FieldError::Invalid { rule: "the mode is a reserved one" })?;
        Ok(())
    }
}

coded! {
    /// One of the transducer's four line rates. In `serde` it is a number.
    #[derive(Default)]
    #[cfg_attr(feature = "serde", serde(into = "u32", try_from = "u32"))]
    Rate {
        #[default]
        B2400 = 0, "2400";
        B4800 = 1, "4800";
        B9600 = 2, "9600";
        B19200 = 3, "19200";
    }
}

impl Rate {
    /// The rate in bits per second.
    pub const fn baud(self) -> Baud {
        match self {
            Self::B2400 => Baud::B2400,
            Self::B4800 => Baud::B4800,
            Self::B9600 => Baud::B9600,
            Self::B19200 => Baud::B19200,
        }
    }

    /// The UART's settings in the basic mode.
    pub(crate) const fn basic_line(self) -> LineSettings {
        LineSettings::new(self.baud(), Framing::F8N1)
    }

    /// The UART's settings on the bus.
    pub(crate) const fn bus_line(self) -> LineSettings {
        LineSettings::new(self.baud(), Framing::F8E1)
    }
}

impl From<Rate> for u32 {
    fn from(rate: Rate) -> Self {
        rate.baud().get()
    }
}

impl TryFrom<u32> for Rate {
    type Error = FieldError;

    fn try_from(baud: u32) -> Result<Self, FieldError> {
        let rate = Self::ALL.into_iter().find(|&rate| u32::from(rate) == baud);
        rate.ok_or(FieldError::Invalid { rule: "the rate must be 2400, 4800, 9600 or 19200" })
    }
}

coded! {
    /// What the largest measurand on the bus stands for, as a share of the nominal value.
    #[derive(Default)]
    BusScale {
        /// Voltages between phases and powers can overflow.
        #[default]
        Percent120 = 0, "120 %";
        /// From V02.02.00 on.
        Percent240 = 1, "240 %";
    }
}

/// How the transducer talks.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(deny_unknown_fields))]
#[non_exhaustive]
pub struct Interface {
    /// The protocol.
    pub mode: Mode,
    /// The line rate.
    pub rate: Rate,
    /// The pause before a reply in the basic mode, in tenths of a second from 0 to 30.
    pub reply_delay_tenths: u8,
    /// How many polls on the bus get "no data" between two sets of measurands.
    #[doc(alias = "Schwellwert")]
    pub refusals: u8,
    /// The scale of the measurands on the bus.
    pub bus_scale: BusScale,
}

impl Interface {
    /// The UART's settings.
    pub const fn line(&self) -> LineSettings {
        if self.mode.is_bus() { self.rate.bus_line() } else { self.rate.basic_line() }
    }

    pub(crate) fn reply_delay(&self) -> Duration {
        Duration::from_millis(100) * self.reply_delay_tenths.into()
    }

    /// The fields of 'V', or with `signals` those of 'h'.
    pub(crate) fn fields(
        &mut self,
        cursor: &mut Cursor<'_>,
        signals: Option<&mut Signals>,
    ) -> FieldResult {
        self.mode.fields(cursor)?;
        cursor.choice("rate", &mut self.rate)?;
        if cursor.is_end_of_reply() {
            return Ok(());
        }
        cursor.number(
            "reply_delay_tenths",
            &mut self.reply_delay_tenths,
            Format::Digits(3),
            0..=30,
        )?;
        cursor.number("refusals", &mut self.refusals, Format::Digits(3), 0..=255)?;
        if cursor.is_end_of_reply() {
            return Ok(());
        }
        signals.map_or(Ok(()), |signals| signals.fields(cursor))?;
        cursor.choice("bus_scale", &mut self.bus_scale)?;
        if (self.reply_delay_tenths, self.refusals) != (0, 0) {
            cursor.firmware().require(Firmware::V02_00_10, "a reply delay or a refusal count")?;
        }
        cursor.needs_long_form("the scale of 240 %", self.bus_scale == BusScale::Percent240)
    }
}
