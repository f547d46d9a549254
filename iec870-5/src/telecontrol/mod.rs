//! The ASDUs of IEC 60870-5-101 and -104 that a gateway needs. The link is the caller's.
//!
//! | [`Value`] | TI with a time tag | TI without |
//! |---|---|---|
//! | Single point | 30 | 1 |
//! | Bit string | 33 | 7 |
//! | Normalised, scaled and floating-point measurands | 34, 35, 36 | 9, 11, 13 |
//! | Counter | 37 | 15 |
//! | Scaled and floating-point set points | | 49, 50 |
//! | Station and counter interrogation | | 100, 101 |
//! | Clock synchronisation | | 103 |
//!
//! A station interrogation is answered without time tags. Any other type passes through an [`Asdu`]
//! whole.
//!
//! ```
//! use iec870_5::telecontrol::*;
//! use iec870_5::wire::{DateTime, TimeOfDay};
//!
//! let noon = TimeOfDay::new(12, 0, 0).and_then(|time| DateTime::new(2026, 3, 1, time));
//! let reading = Object::new(ObjectAddress::new(100), Value::Counter(Counter::new(4711)), noon);
//! let header = Header::new(Cause::SPONTANEOUS, CommonAddress::new(1));
//!
//! let mut buffer = [0; 32];
//! let len = Layout::IEC104.encode(header, &[reading], &mut buffer)?;
//! let asdu = Layout::IEC104.parse(&buffer[..len])?;
//! assert_eq!(asdu.type_id, TypeId::COUNTER_WITH_TIME);
//! assert!(asdu.objects()?.eq([reading]));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Gateways
//!
//! The gateways of `iec62056-21` and `dsfg` share the rest of this module. They emit each ASDU as a
//! [`Message`], decline one with a [`Refusal`], and refuse a table with a [`TableError`].
//! [`Interrogation`] and [`Clock`] are their procedures, and serve a gateway of your own as well.

mod asdu;
mod clock;
mod codes;
mod counter;
mod element;
mod header;
mod interrogation;
mod layout;
mod message;
mod object;
mod table;

pub use asdu::Asdu;
pub use clock::{Clock, InvalidTime};
pub use codes::{Cause, CommonAddress, InterrogationGroup, ObjectAddress, TypeId};
pub use counter::{Counter, CounterGroup, CounterRequest, Freeze};
pub use element::{Normalized, Quality, SetPointQualifier};
pub use header::Header;
pub use interrogation::Interrogation;
pub use layout::Layout;
pub use message::{Message, PointAddress, Refusal};
pub use object::{Object, Value};
pub use table::{Row, RowFault, Table, TableError, check_distinct};
