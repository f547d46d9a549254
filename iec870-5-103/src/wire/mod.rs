//! Frames and ASDUs, parsed and encoded without a state machine.
//!
//! A [`Frame`] carries at most one [`Asdu`], which is a [`Header`] and a [`Body`].
//!
//! ```
//! use iec870_5_103::wire::{Asdu, Body, Frame, Scale};
//!
//! fn main() -> Result<(), Box<dyn std::error::Error>> {
//!     let bytes = [0x68, 10, 10, 0x68, 0x08, 7, 3, 1, 2, 7, 160, 144, 0xA8, 0x6A, 0x5E, 0x16];
//!     let asdu = Asdu::parse(Frame::parse(&bytes)?.asdu())?;
//!     assert_eq!(asdu.header.point.name(), Some("measurand I"));
//!     let Body::Measurands1(values) = asdu.body else { unreachable!() };
//!     let amperes = values.iter().next().and_then(|value| value.scaled(Scale::X1_2, 400.0));
//!     assert_eq!(amperes.map(f32::round), Some(400.0));
//!     Ok(())
//! }
//! ```

mod asdu;
mod body;
mod codes;
pub mod disturbance;
mod element;
pub mod generic;
mod header;
mod list;
mod measurand;
mod point;

pub use asdu::Asdu;
pub use body::Body;
pub use codes::{Cause, TypeId};
pub use element::{
    Command, Compatibility, DoublePoint, FaultMeasurand, FaultMessage, FaultNumber, Identification,
    Message, RelativeTime, ReturnId, ScanNumber,
};
pub(crate) use header::SINGLE;
pub use header::{Header, RawBody};
pub use iec870_5::wire::{
    Address, Control, DateTime, EncodeError, Frame, MAX_ASDU_LEN, MAX_FRAME_LEN, ParseError,
    PrimaryFunction, SecondaryFunction, TimeOfDay, checksum,
};
pub use list::{Iter, List};
pub use measurand::{Measurand, Quantity, Scale};
pub use point::{FunctionType, InformationNumber, Point};
