//! Get a meter's readings to a concentrator over the power line, with the AMIS CX1 link layer: end
//! device, concentrator and simultaneous forwarding. Sans-IO, `no_std`, no heap.
//!
//! A meter's firmware hands a [`Modem`] its converters' samples, block by block. Here the other end
//! of the wire is a concentrator, which finds the meter and fetches its reading:
//!
//! ```
//! use core::ops::ControlFlow::{Break, Continue};
//!
//! use cx1_mac::concentrator::{self, Entry, NetworkSize};
//! use cx1_mac::wire::{ChannelId, Class, NetworkId, SerialNumber, Timestamp};
//! use cx1_mac::{Concentrator, Device, Modem, SampleTime, Tag, device};
//!
//! let (network, serial) = (NetworkId::new(7), SerialNumber::new(4711).unwrap());
//! let mut meter = Modem::new(Device::new(device::Config::new(network, serial)));
//! meter.station_mut().send(Tag::new(1), Class::FIRST, b"1.8.0(12345)").unwrap();
//!
//! let config = concentrator::Config::new(network, ChannelId::new(1)).with_size(NetworkSize::Small);
//! let time = Timestamp::from_secs(700_000_000);
//! let table = [Entry::VACANT; 8];
//! let mut concentrator = Modem::new(Concentrator::new(config, table, SampleTime::ZERO, time));
//!
//! let (mut down, mut up) = ([0; 256], [0; 256]);
//! let reading = loop {
//!     // The meter's whole loop: a block for the DAC, and a block from the ADC.
//!     meter.transmit(&mut up);
//!     concentrator.transmit(&mut down);
//!     let _ = meter.receive(&mut &down[..], |event| {
//!         println!("{event:?}");
//!         Continue::<()>(())
//!     });
//!
//!     let fetched = concentrator.receive(&mut &up[..], |event| match event {
//!         concentrator::Event::Received { data, .. } => Break(data.to_vec()),
//!         _ => Continue(()),
//!     });
//!     if let Break(reading) = fetched {
//!         break reading;
//!     }
//! };
//! assert_eq!(reading, b"1.8.0(12345)");
//! ```
//!
//! It is written from the specification (Siemens AMIS CX1 profile 1.01, whose clauses the numbers in
//! brackets name), and **has never met a real AMIS device**. The layouts that the text leaves open
//! are assumed; `docs/cx1-mac.md` in the repository lists them.
//!
//! # Roles
//!
//! | Type | Does | RAM in bytes, at most |
//! |---|---|---|
//! | [`Device`] | Answers searches and calls, takes broadcasts and the time, forwards every frame of its network, and picks the best concentrator once a day | 2,400, of which 136 for each of its 4 messages |
//! | [`Concentrator`] | Finds and polls up to 1998 devices, adapts each one's mode and repeats, sends to one or all, and shares the line's time among these tasks | 3,000, of which 144 for each of its 16 messages; and 80 for each [`Entry`](concentrator::Entry) of its table |
//! | [`Modem`] | Joins either to `cx1-phy`. With another modem, drive the role as a [`Station`] | 256, besides its station, [`phy::Demodulator`] and [`phy::Modulator`] |
//! | [`wire`] | Frames and messages alone | |
//!
//! Every message has a [`Tag`] and ends in exactly one final event. `Ok` there means that the peer's
//! application got it once. That holds across power cuts if the caller stores the role's record when
//! the power fails ([`Device::record`], [`Concentrator::record`]).
//!
//! # Timers
//!
//! | Timer | Length |
//! |---|---|
//! | From one copy of a frame to the next; to the reply | 1368 samples; 1 ms more |
//! | Waiting for a reply | The longest that the request allows, and 20 ms |
//! | Retries | Four at once, then after 10 s, doubling to 10 min |
//! | Time synchronisation | Every 60 s |
//! | Continuous polling | 30 s, then 5 s after each answer; 10 min at most |
//! | The same unacknowledged broadcast is ignored | 70 s |
//! | An address lasts without a call or reply; without power | 8 h; 2 h |
//! | Choice of concentrator | Every 24 h |
//!
//! # Limits
//!
//! - A message has up to 127 bytes, and a broadcast 126.
//! - A frame is repeated up to 8 times.
//! - A device's record has 87 bytes. A concentrator's has 14, and 13 for each device.
//!
//! # Features
//!
//! | Feature | Adds |
//! |---|---|
//! | `sim` | `sim`: a seeded network of these roles on virtual time. Needs an allocator |
//! | `defmt`, `serde` | Their traits on the plain data types |
//! | `log`, `defmt` | Traces of changes of state, timeouts and dropped frames, at the level `debug`. No message's data are traced |

#![no_std]
#![warn(clippy::unwrap_used, clippy::expect_used, clippy::panic, clippy::indexing_slicing)]

#[cfg(feature = "sim")]
extern crate alloc;

mod burst;
mod clock;
pub mod concentrator;
pub mod device;
mod message;
mod modem;
mod random;
mod record;
#[cfg(feature = "sim")]
pub mod sim;
mod station;
pub mod wire;

pub use burst::Burst;
pub use clock::SampleTime;
#[doc(no_inline)]
pub use concentrator::Concentrator;
pub use cx1_phy as phy;
#[doc(no_inline)]
pub use device::Device;
pub use message::{CommandError, Tag};
pub use meterwire_line as line;
pub use modem::Modem;
pub use record::RestoreError;
pub use station::{Output, Station};
