//! The ASDUs of IEC 60870-5-101 and -104 that a gateway needs. The [`Queue`] holds them for a link.
//!
//! | [`Value`] | TI with a time tag | TI without |
//! |---|---|---|
//! | Single point | 30 | 1 |
//! | Double point, step position | 31, 32 | 3, 5 |
//! | Bit string | 33 | 7 |
//! | Normalised, scaled and floating-point measurands | 34, 35, 36 | 9, 11, 13 |
//! | Counter | 37 | 15 |
//! | Scaled and floating-point set points | | 49, 50 |
//! | Station and counter interrogation | | 100, 101 |
//! | Clock synchronisation | | 103 |
//! | End of initialisation, read, reset of the process | | 70, 102, 105 |
//! | Test | 107 | 104 |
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
mod command;
mod counter;
mod element;
mod header;
mod interrogation;
pub(crate) mod layout;
mod message;
mod object;
mod queue;
mod stored;
mod system;
mod table;
mod thresholds;

pub use asdu::Asdu;
pub use clock::{Clock, InvalidTime};
pub use codes::{
    Cause, CommonAddress, InitializationCause, InterrogationGroup, ObjectAddress, ResetQualifier,
    TypeId,
};
pub use command::Command;
pub use counter::{Counter, CounterGroup, CounterRequest, Freeze};
pub use element::{DoublePoint, Normalized, Quality, SetPointQualifier, StepPosition};
pub use header::Header;
pub use interrogation::Interrogation;
pub use layout::Layout;
pub use message::{Message, PointAddress, Refusal};
pub use object::{Object, Value};
pub use queue::{Kind, Overflow, Queue, RestoreError};
pub use stored::{RowKind, StateError, StateTooLong, StateWriter, StoredState};
pub use table::{Row, RowFault, Table, TableError, check_distinct};
pub use thresholds::Thresholds;
