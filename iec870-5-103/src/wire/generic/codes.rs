//! The codes of the generic services.

use crate::macros::code;
use crate::wire::{Cause, InformationNumber};

code! {
    /// An attribute of an entry.
    #[doc(alias = "KOD")]
    Attribute {
        NONE = 0 "none",
        ACTUAL_VALUE = 1 "actual value",
        DEFAULT_VALUE = 2 "default value",
        RANGE = 3 "range",
        PRECISION = 5 "precision",
        FACTOR = 6 "factor",
        REFERENCE = 7 "% reference",
        ENUMERATION = 8 "enumeration",
        DIMENSION = 9 "dimension",
        DESCRIPTION = 10 "description",
        PASSWORD = 12 "password",
        READ_ONLY = 13 "read-only",
        WRITE_ONLY = 14 "write-only",
        POINT = 19 "matching FUN and INF",
        EVENT = 20 "matching event",
        TEXT_ARRAY = 21 "text array",
        VALUE_ARRAY = 22 "value array",
        RELATED_ENTRIES = 23 "related entries",
    }
}

code! {
    /// The type of generic data.
    DataType {
        NONE = 0 "no data",
        TEXT = 1 "text",
        BITS = 2 "bit string",
        UNSIGNED = 3 "unsigned integer",
        SIGNED = 4 "signed integer",
        UNSIGNED_FRACTION = 5 "unsigned fraction",
        SIGNED_FRACTION = 6 "signed fraction",
        FLOAT = 7 "32-bit float",
        DOUBLE = 8 "64-bit float",
        DOUBLE_POINT = 9 "double point",
        SINGLE_POINT = 10 "single point",
        POSITION = 11 "double point with transient and error",
        MEASURAND = 12 "measurand",
        TIME = 14 "time",
        ENTRY = 15 "entry",
        RELATIVE_TIME = 16 "relative time",
        POINT = 17 "FUN and INF",
        MESSAGE = 18 "time-tagged message",
        FAULT_MESSAGE = 19 "message with relative time",
        FAULT_MEASURAND = 20 "measurand with relative time",
        TEXT_NUMBER = 21 "external text number",
        REPLY = 22 "reply code",
        STRUCTURE = 23 "structure",
        INDEX = 24 "index",
    }
}

code! {
    /// A device's verdict on a generic read or write.
    #[doc(alias = "GRC")]
    ReplyCode {
        ACCEPTED = 0 "accepted",
        INVALID_ENTRY = 1 "invalid entry",
        NO_SUCH_DATA = 2 "no such data",
        UNAVAILABLE = 3 "not available now",
        VERIFY_FAILED = 4 "verification failed",
        OUT_OF_RANGE = 5 "out of range",
        TOO_LARGE = 6 "entry too large",
        TOO_MANY_COMMANDS = 7 "too many commands",
        READ_ONLY = 8 "read-only",
        PASSWORD_NEEDED = 9 "password needed",
        LOCAL_SETTING = 10 "local setting under way",
        DESCRIBED_ERROR = 11 "error, description follows",
    }
}

/// A step of a generic write.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum WriteStep {
    /// INF 248: a part of a long write. The device keeps it for the last part, and does not answer.
    Part,
    /// INF 249: the device checks and keeps the values, and waits for `Execute` or `Abort`.
    Prepare,
    /// INF 250: the device applies these values, and any that it has kept.
    Execute,
    /// INF 251: the device forgets what it has kept.
    Abort,
}

impl WriteStep {
    /// The step's information number.
    pub const fn information(self) -> InformationNumber {
        match self {
            Self::Part => InformationNumber::WRITE_PART,
            Self::Prepare => InformationNumber::WRITE_PREPARE,
            Self::Execute => InformationNumber::WRITE_EXECUTE,
            Self::Abort => InformationNumber::WRITE_ABORT,
        }
    }

    /// The cause of the answer that accepts the step.
    pub(crate) const fn confirming_cause(self) -> Cause {
        if matches!(self, Self::Prepare) { Cause::WRITE_CONFIRMATION } else { Cause::WRITE }
    }

    /// The step that has this information number.
    pub fn of(information: InformationNumber) -> Option<Self> {
        let steps = [Self::Part, Self::Prepare, Self::Execute, Self::Abort];
        steps.into_iter().find(|step| step.information() == information)
    }
}
