//! The fields that hold one of a few values.

use meterwire_line::internal::{Coded, code_table};
use meterwire_line::{Duration, Framing};

use super::convert::Convert;
use super::kind::{Kind, Raw};

code_table! {
    /// The character format between the modem's processor and its radio module.
    #[non_exhaustive]
    pub enum ModuleFormat {
        /// 7E1.
        SevenEven = 0 "7E1",
        /// 8N1.
        EightNone = 1 "8N1",
        /// 8N1, with even parity made in software in bit 7.
        SoftwareParity = 2 "7E1 emulated",
    }
}

code_table! {
    /// The character format of a connection of the LAN model.
    #[non_exhaustive]
    pub enum LanFormat {
        /// Eight bits.
        EightNone = 1 "1",
        /// Even parity in bit 7.
        SoftwareParity = 2 "2",
    }
}

code_table! {
    /// The GSM bearer service of a data call.
    #[non_exhaustive]
    pub enum Bearer {
        /// Chosen by the network.
        Automatic = 0 "0",
        /// 9600 bit/s, V.32.
        V32 = 7 "7",
        /// 14400 bit/s, V.34.
        V34 = 14 "14",
        /// 9600 bit/s, V.110.
        V110 = 71 "71",
        /// 14400 bit/s, V.110.
        V110Fast = 75 "75",
    }
}

code_table! {
    /// What a caller must do before it is put through.
    #[non_exhaustive]
    pub enum Protection {
        /// Nothing.
        None = 0 "NO",
        /// Give the call password.
        Password = 1 "PASSWORD",
        /// Give the call password; the modem then hangs up and calls the control centre. GSM only.
        Callback = 2 "CALLBACK",
    }
}

code_table! {
    /// An interface to the meters.
    #[doc(alias = "EXT_IF")]
    #[non_exhaustive]
    pub enum Interface {
        /// The 20 mA current loop, CL1.
        CurrentLoop = 0 "CL1",
        /// RS-232.
        Rs232 = 1 "RS232",
        /// RS-485.
        Rs485 = 2 "RS485",
        /// M-Bus, fitted in place of RS-485.
        MBus = 3 "M_BUS",
    }
}

code_table! {
    /// How an interface treats what passes through it.
    #[non_exhaustive]
    pub enum PortMode {
        /// It follows the change of rate of IEC 62056-21 mode C.
        ModeC = 0 "MODEC",
        /// It keeps its rate.
        Transparent = 1 "TRANSPARENT",
    }
}

code_table! {
    /// When DTR is active.
    #[non_exhaustive]
    pub enum DtrMode {
        /// During a call.
        Online = 0 "ONLINE",
        /// Always, as to power a meter's interface.
        Always = 1 "ALWAYS",
    }
}

code_table! {
    /// The measuring period of the load profile.
    #[non_exhaustive]
    pub enum Period {
        /// 5 minutes.
        Minutes5 = 5 "5",
        /// 15 minutes.
        Minutes15 = 15 "15",
        /// 30 minutes.
        Minutes30 = 30 "30",
        /// 60 minutes.
        Minutes60 = 60 "60",
    }
}

code_table! {
    /// The moment at which a pulse counts.
    #[non_exhaustive]
    pub enum Edge {
        /// When the circuit opens.
        Falling = 0 "FALL",
        /// When the circuit closes.
        Rising = 1 "RISE",
    }
}

code_table! {
    /// What the third input is for.
    #[non_exhaustive]
    pub enum ThirdInput {
        /// It counts pulses.
        Pulses = 0 "IMPULS",
        /// A pulse marks the end of a measuring period.
        Sync = 1 "SYNC",
    }
}

code_table! {
    /// The GPRS multislot class.
    #[non_exhaustive]
    pub enum MultislotClass {
        /// Class 8: four slots down, one up.
        Eight = 8 "8",
        /// Class 10: three slots down, two up.
        Ten = 10 "10",
    }
}

code_table! {
    /// The kind of server that an IP model logs in to.
    #[non_exhaustive]
    pub enum ServerMode {
        /// It switches calls.
        Switched = 0 "TSC",
        /// It keeps a leased line.
        Leased = 1 "CPS",
    }
}

code_table! {
    /// The variant of PPPoE.
    #[non_exhaustive]
    pub enum PppoeMode {
        /// RFC 2516.
        Standard = 0 "STD",
        /// Reserved by the maker.
        Reserved = 1 "1",
    }
}

/// A field holds only the codes that its kind allows, so the fallback is never used.
macro_rules! convert_by_code {
    ($($type:ty),*) => {$(
        impl Convert<'_> for $type {
            fn from_raw(raw: Raw<'_>, _: Kind) -> Self {
                Self::from_code(raw.number() as u8).unwrap_or(const { *Self::VARIANTS.first().unwrap() })
            }

            fn to_raw(self, _: Kind) -> Option<Raw<'static>> {
                Some(Raw::Number(self.code().into()))
            }
        }
    )*};
}

convert_by_code! {
    ModuleFormat, LanFormat, Bearer, Protection, Interface, PortMode, DtrMode, Period,
    Edge, ThirdInput, MultislotClass, ServerMode, PppoeMode
}

impl ModuleFormat {
    /// What the UART is set to.
    pub const fn framing(self) -> Framing {
        match self {
            Self::SevenEven => Framing::F7E1,
            Self::EightNone | Self::SoftwareParity => Framing::F8N1,
        }
    }
}

impl Period {
    /// Its length.
    pub const fn duration(self) -> Duration {
        Duration::from_secs(self as u64 * 60)
    }
}

/// One of the three pulse inputs.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Channel {
    /// LP1.
    One,
    /// LP2.
    Two,
    /// LP3.
    Three,
}

impl Channel {
    /// All three, in order.
    pub const ALL: [Self; 3] = [Self::One, Self::Two, Self::Three];
}

impl From<Channel> for u8 {
    /// Its place, from 0.
    fn from(channel: Channel) -> Self {
        channel as Self
    }
}
