//! The control field of a frame.

use crate::field::flag;
use crate::macros::{code, transparent};

code! {
    /// What a master asks of the link.
    PrimaryFunction {
        RESET_UNIT = 0 "reset communication unit",
        SEND_CONFIRM = 3 "send/confirm",
        SEND_NO_REPLY = 4 "send/no reply",
        RESET_FCB = 7 "reset frame count bit",
        REQUEST_STATUS = 9 "request link status",
        REQUEST_CLASS_1 = 10 "request class 1",
        REQUEST_CLASS_2 = 11 "request class 2",
    }
}

impl PrimaryFunction {
    /// Whether a request with this function carries a frame count bit.
    pub(crate) const fn has_frame_count(self) -> bool {
        matches!(self, Self::SEND_CONFIRM | Self::REQUEST_CLASS_1 | Self::REQUEST_CLASS_2)
    }
}

code! {
    /// What a slave's link answers.
    SecondaryFunction {
        ACK = 0 "acknowledged",
        BUSY = 1 "busy",
        DATA = 8 "user data",
        NO_DATA = 9 "no data",
        STATUS = 11 "link status",
        NOT_WORKING = 14 "link not working",
        NOT_IMPLEMENTED = 15 "not implemented",
    }
}

/// The control field. Two of its bits mean one thing from a master and another from a slave.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Control(u8);

transparent!(Control(u8));

const PRIMARY: u8 = 0x40;
const COUNT_BIT: u8 = 0x20;
const COUNT_VALID: u8 = 0x10;
const ACCESS_DEMAND: u8 = 0x20;
const FLOW_CONTROL: u8 = 0x10;
const FUNCTION: u8 = 0x0F;

impl Control {
    /// A master's field. `frame_count` is the FCB; with `None`, FCV is 0.
    pub const fn request(function: PrimaryFunction, frame_count: Option<bool>) -> Self {
        let count = match frame_count {
            Some(bit) => COUNT_VALID | flag(bit, COUNT_BIT),
            None => 0,
        };
        Self(PRIMARY | count | function.0 & FUNCTION)
    }

    /// A slave's field, with its ACD and DFC bits.
    pub const fn answer(function: SecondaryFunction, access_demand: bool, full: bool) -> Self {
        Self(flag(access_demand, ACCESS_DEMAND) | flag(full, FLOW_CONTROL) | function.0 & FUNCTION)
    }

    /// Any octet.
    pub const fn from_bits(bits: u8) -> Self {
        Self(bits)
    }

    /// The octet.
    pub const fn bits(self) -> u8 {
        self.0
    }

    /// The function code, whichever the direction.
    pub const fn function(self) -> u8 {
        self.0 & FUNCTION
    }

    /// The function, if a master sent this.
    #[doc(alias = "PRM")]
    pub const fn primary(self) -> Option<PrimaryFunction> {
        if self.0 & PRIMARY != 0 { Some(PrimaryFunction(self.function())) } else { None }
    }

    /// The function, if a slave sent this.
    pub const fn secondary(self) -> Option<SecondaryFunction> {
        if self.0 & PRIMARY == 0 { Some(SecondaryFunction(self.function())) } else { None }
    }

    /// The frame count bit, if a master sent this and marked it valid.
    #[doc(alias("FCB", "FCV"))]
    pub const fn frame_count(self) -> Option<bool> {
        let valid = PRIMARY | COUNT_VALID;
        if self.0 & valid == valid { Some(self.0 & COUNT_BIT != 0) } else { None }
    }

    /// Whether a slave says that class 1 data is waiting.
    #[doc(alias = "ACD")]
    pub const fn access_demand(self) -> bool {
        self.0 & (PRIMARY | ACCESS_DEMAND) == ACCESS_DEMAND
    }

    /// Whether a slave says that it can take no more user data.
    #[doc(alias = "DFC")]
    pub const fn is_full(self) -> bool {
        self.0 & (PRIMARY | FLOW_CONTROL) == FLOW_CONTROL
    }
}
