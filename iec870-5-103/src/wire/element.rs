//! The information elements of messages, commands and the identification.

use core::fmt;

use iec870_5::field::{Field, Reader, Writer};

use super::TimeOfDay;
use crate::macros::{code, record};

/// The state of a signal, or the state that a command asks for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[doc(alias("DPI", "DCO"))]
pub enum DoublePoint {
    /// 0. Only generic data type 11 uses it.
    Transient = 0,
    /// 1.
    Off = 1,
    /// 2.
    On = 2,
    /// 3. Only generic data type 11 uses it.
    Faulty = 3,
}

impl From<bool> for DoublePoint {
    fn from(on: bool) -> Self {
        if on { Self::On } else { Self::Off }
    }
}

impl fmt::Display for DoublePoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Transient => "transient",
            Self::Off => "off",
            Self::On => "on",
            Self::Faulty => "faulty",
        })
    }
}

impl Field<'_> for DoublePoint {
    const SIZE: usize = 1;

    #[inline]
    fn read(reader: &mut Reader<'_>) -> Self {
        match reader.get::<u8>() & 3 {
            0 => Self::Transient,
            1 => Self::Off,
            2 => Self::On,
            _ => Self::Faulty,
        }
    }

    fn write(&self, writer: &mut Writer<'_>) {
        writer.put(&(*self as u8));
    }
}

code! {
    /// Numbers the faults that a device has seen. It rises with each pick-up.
    #[doc(alias = "FAN")]
    FaultNumber(u16);
}

code! {
    /// Milliseconds since the pick-up.
    #[doc(alias = "RET")]
    RelativeTime(u16);
}

code! {
    /// Chosen by the master for a general interrogation, and echoed in its answers.
    #[doc(alias = "SCN")]
    ScanNumber(u8);
}

code! {
    /// Chosen by the master for a command or a generic service, and echoed in its answers.
    #[doc(alias = "RII")]
    ReturnId(u8);
}

code! {
    /// Which services a device has.
    #[doc(alias = "COL")]
    Compatibility {
        BASIC = 2 "without generic services",
        GENERIC = 3 "with generic services",
    }
}

record! {
    /// A signal's state and the time of its change: ASDU 1.
    #[derive(Eq, Hash)]
    Message {
        /// The state.
        state: DoublePoint,
        /// When it changed.
        time: TimeOfDay,
        /// The [`ScanNumber`] under cause 9 and the [`ReturnId`] under causes 20 and 21.
        #[doc(alias = "SIN")]
        supplement: u8,
    }
}

record! {
    /// A signal that belongs to a fault: ASDU 2.
    #[derive(Eq, Hash)]
    FaultMessage {
        /// The state.
        state: DoublePoint,
        /// The time since the pick-up.
        relative_time: RelativeTime,
        /// The fault.
        fault: FaultNumber,
        /// When it changed.
        time: TimeOfDay,
        /// The [`ScanNumber`] under cause 9.
        supplement: u8,
    }
}

record! {
    /// A value measured during a fault: ASDU 4.
    FaultMeasurand {
        /// Under INF 73, the reactance to the fault in primary ohms.
        #[doc(alias = "SCL")]
        value: f32,
        /// The time since the pick-up.
        relative_time: RelativeTime,
        /// The fault.
        fault: FaultNumber,
        /// When it was measured.
        time: TimeOfDay,
    }
}

record! {
    /// Who a device is: ASDU 5.
    #[derive(Eq, Hash)]
    Identification {
        /// Which services it has.
        compatibility: Compatibility,
        /// The maker's name in ASCII, padded with spaces.
        manufacturer: [u8; 8],
        /// The maker's own code for the software.
        software: [u8; 4],
    }
}

record! {
    /// A general command: ASDU 20.
    #[derive(Eq, Hash)]
    Command {
        /// The state asked for.
        state: DoublePoint,
        /// Comes back in the acknowledgement.
        return_id: ReturnId,
    }
}
