//! The one-character codes of a header, and the telegram counter.

use core::fmt;

use meterwire_line::internal::code_table;

code_table! {
    /// What a telegram is for.
    #[doc(alias = "NTY")]
    pub enum MessageType: letter {
        Query = 'A' "query",
        BusAlarm = 'B' "bus alarm",
        Data = 'D' "data",
        Write = 'E' "write",
        Freeze = 'F' "request to freeze",
        Hint = 'H' "hint",
        IntervalEnd = 'I' "end of a billing interval",
        Alarm = 'L' "alarm",
        NewMeasurement = 'M' "new measurement",
        ParameterChange = 'P' "parameter changed",
        Answer = 'R' "answer",
        Test = 'T' "test",
        PartialAnswer = 'U' "partial answer",
        Warning = 'W' "warning",
        Vendor = 'Y' "vendor's attention telegram",
        TimeSync = 'Z' "time",
    }
}

/// The message types that carry only a date and a time.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
#[repr(u8)]
pub enum AttentionKind {
    /// `B`: the bus has a fault.
    BusAlarm = b'B',
    /// `F`: freeze the counters.
    Freeze = b'F',
    /// `H`: a hint from an instance that is not used for billing.
    Hint = b'H',
    /// `I`: a billing interval has ended.
    IntervalEnd = b'I',
    /// `L`: an alarm from an instance that is used for billing.
    Alarm = b'L',
    /// `M`: a measurement has been formed anew.
    NewMeasurement = b'M',
    /// `P`: a parameter has changed.
    ParameterChange = b'P',
    /// `W`: a warning.
    Warning = b'W',
    /// `Y`: the vendor gives the meaning.
    Vendor = b'Y',
    /// `Z`: set the clock to the telegram's time.
    TimeSync = b'Z',
}

impl MessageType {
    /// Its kind, if this is an attention or time telegram.
    pub const fn attention(self) -> Option<AttentionKind> {
        Some(match self {
            Self::BusAlarm => AttentionKind::BusAlarm,
            Self::Freeze => AttentionKind::Freeze,
            Self::Hint => AttentionKind::Hint,
            Self::IntervalEnd => AttentionKind::IntervalEnd,
            Self::Alarm => AttentionKind::Alarm,
            Self::NewMeasurement => AttentionKind::NewMeasurement,
            Self::ParameterChange => AttentionKind::ParameterChange,
            Self::Warning => AttentionKind::Warning,
            Self::Vendor => AttentionKind::Vendor,
            Self::TimeSync => AttentionKind::TimeSync,
            _ => return None,
        })
    }
}

impl From<AttentionKind> for MessageType {
    fn from(kind: AttentionKind) -> Self {
        Self::from_letter(kind as u8)
    }
}

code_table! {
    /// What the data part holds.
    #[doc(alias = "DEB")]
    pub enum Selection: letter {
        List = 'M' "single elements",
        Range = 'V' "a range of addresses",
        Ordinals = 'O' "records by ordinal",
        Times = 'Z' "records by time",
        Refusal = 'A' "an unscheduled answer",
        Text = 'T' "text",
    }
}

code_table! {
    /// Why a station does not answer a request with values. The manual calls this an unscheduled
    /// answer.
    pub enum Refusal: letter {
        Implausible = '?' "implausible",
        Denied = '!' "no access right",
        Unknown = '#' "unknown operation or station",
        Busy = ':' "cannot be handled now",
        Confirmation = '*' "confirmation",
    }
}

/// A station's count of the telegrams that it sends: 1 to 9999, and then 1 again.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[doc(alias = "TID")]
pub struct Reference(u16);

impl Reference {
    /// 1.
    pub const FIRST: Self = Self(1);
    /// 9999.
    pub const LAST: Self = Self(9999);

    /// Any number of up to four digits.
    pub const fn new(number: u16) -> Option<Self> {
        if number <= Self::LAST.0 { Some(Self(number)) } else { None }
    }

    /// The number.
    pub const fn get(self) -> u16 {
        self.0
    }

    /// The TID of the next telegram.
    #[must_use]
    pub const fn next(self) -> Self {
        if self.0 >= Self::LAST.0 { Self::FIRST } else { Self(self.0 + 1) }
    }

    /// Returns this TID, and moves on to the next.
    pub(crate) const fn take(&mut self) -> Self {
        core::mem::replace(self, self.next())
    }
}

impl fmt::Display for Reference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
