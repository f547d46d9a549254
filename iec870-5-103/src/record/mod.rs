//! Puts the parts of a disturbance upload together, in memory that the caller gives.
//!
//! Start the upload with [`Master::upload`](crate::Master::upload), and pass each
//! [`Part`](crate::master::Part) to an [`Assembler`]:
//!
//! ```
//! use iec870_5_103::master::Event;
//! use iec870_5_103::record::{Assembler, Change, Error};
//!
//! fn on_event(assembler: &mut Assembler<'_>, event: Event<'_>) -> Result<(), Error> {
//!     let Event::Upload(_, part) = event else { return Ok(()) };
//!     if let Some(record) = assembler.add(part)? {
//!         // Store it now: the relay may free it as soon as the master acknowledges.
//!         for channel in record.channels() {
//!             println!("channel {}: {:?}", channel.info().channel, channel.samples());
//!         }
//!     }
//!     Ok(())
//! }
//!
//! // Room for 8 channels of 1,000 samples, and for 64 tags.
//! let mut channels = [None; 8];
//! let mut samples = [0; 8 * 1000];
//! let mut changes = [Change::default(); 64];
//! let assembler = Assembler::new(&mut channels, &mut samples, &mut changes);
//! ```
//!
//! After an error, call [`Master::abort_upload`](crate::Master::abort_upload), so that the relay keeps
//! the record.

mod assembler;
mod whole;

pub use assembler::{Assembler, Error};
pub use whole::{AnalogueChannel, BinarySignal, Change, Record, ReferenceFactor};
