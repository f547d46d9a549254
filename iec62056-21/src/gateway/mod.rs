//! Up to 100 meters on one line, as counters, measured values and archives of IEC 60870-5-101 and -104.
//!
//! The [`Gateway`] works the meters' line as a [`Machine`](crate::line::Machine). Take the link to the control centre from
//! [`iec870_5`], or bring your own: give its ASDUs to [`handle_asdu`](Gateway::handle_asdu), and send it each [`Event::Asdu`].
//!
//! ```
//! use iec62056_21::gateway::telecontrol::{Layout, Message, PointAddress};
//! use iec62056_21::gateway::{Config, CounterPoint, Event, Gateway, Station, StationNumber};
//! use iec62056_21::line::{Duration, Instant, Machine, Output};
//!
//! let meter = StationNumber::new(1);
//! let mut stations = [Station::new(meter, "699649".parse()?)];
//! let mut counters = [CounterPoint::new(meter, "1.8.0".parse()?, PointAddress::new(1, 100))];
//! let config = Config::new().with_cycle(Some(Duration::from_secs(900)));
//! let mut gateway = Gateway::new(config, &mut stations, &mut counters, &[])?;
//!
//! // On a real port, a driver of `line` takes the place of this loop and its canned meter.
//! let mut answers = [&b"/XMP5demo\r\n"[..], b"\x021.8.0(123.45*kWh)\r\n!\r\n\x03\x7b"].into_iter();
//! let (mut now, mut received) = (Instant::ZERO, &[][..]);
//! let message = loop {
//!     match gateway.poll(now, &mut [0; 64]) {
//!         Output::Event(Event::Asdu(message)) => break message,
//!         Output::Transmit { .. } => {
//!             gateway.handle_tx_done(now);
//!             received = answers.next().unwrap();
//!         }
//!         Output::Wait(_) if !received.is_empty() => {
//!             received = &received[gateway.handle_input(now, received)..];
//!         }
//!         Output::Wait(deadline) => {
//!             now = deadline.unwrap();
//!             gateway.handle_timeout(now);
//!         }
//!         Output::SetLine(_) | Output::Event(_) => {}
//!     }
//! };
//!
//! let mut asdu = [0; Message::MAX_LEN];
//! message.encode(Layout::IEC104, &mut asdu)?;
//! assert_eq!(asdu[..9], [37, 1, 3, 0, 1, 0, 100, 0, 0]);
//! assert_eq!(asdu[9..13], 123_450_i32.to_le_bytes());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # States
//!
//! The gateway calls one station at a time. A call runs one procedure, as often as its retries allow.
//!
//! ```text
//!            a station is due                the last try is over
//!   Idle ─────────────────────► Calling ───────────────────────────► Reporting ───► Idle
//!                                │   ▲                               the station's failure or return,
//!                     a try fails└───┘a retry is left                its values, then Finished
//!
//!   Readout          read out, or take the next push
//!   PreviousValues   read out ─► read out again, if a value came before its date or its unit
//!   ClockSetting     sign on ─► password ─► time ─► date ─► break
//!   ProfileReading   sign on ─► password ─► one window after another ─► break
//! ```
//!
//! Apart from that it is active or a [standby](Gateway::set_standby), which starts no call.
//!
//! # When a reply times out
//!
//! In any step of any procedure, the try fails with the client's error. The client sends a break if
//! the meter may be in programming mode, the try's values are dropped, and the port is set anew. After
//! 1.5 s of silence the procedure starts again with the request. A station that has failed already
//! gets no retry. When none is left:
//!
//! | Procedure | What follows, before [`Event::Finished`] |
//! |---|---|
//! | Readout | [`Event::StationFailed`], if that is news; the counters, marked invalid; the measured values, marked as not topical |
//! | Clock setting | Nothing. It is repeated when the station next returns from a failure, and at 00:05 |
//! | Previous values, profile | Nothing. The archive's answer has this station's values marked invalid |
//!
//! # Order
//!
//! A call is finished with its retries before the next. Then come archive queries, counter
//! interrogations, readouts that an answer waits for, clock settings, requested readouts and the cycle,
//! in that order, and each from the lowest station number up. A readout ends with its counters, good or
//! [marked invalid](CounterPoint), and its [measured values](Measurand) that have changed. Nothing is
//! passed on before the block check holds.
//!
//! The gateway has no queue of ASDUs. Push them into the link's [`Queue`](telecontrol::Queue), and call
//! [`hold_answers`](Gateway::hold_answers) while that is short of room. Without a queue, do not poll
//! while the link cannot take another.

// `machine` holds the state. `schedule` picks the next station, `call` works it over the `bus`, and
// `report` hands out what came of it. `centre` answers the control centre. All keep the state of
// each row in the caller's `table`.
mod archive;
mod asdus;
mod bus;
mod call;
mod centre;
mod commands;
mod config;
mod event;
mod machine;
mod report;
mod schedule;
mod standby;
mod state;
mod table;

pub use archive::zone::Zone;
pub use config::{Config, ReadoutBreak};
pub use event::{CommandError, Error, Event, Task};
#[doc(no_inline)]
pub use iec870_5::telecontrol;
pub use machine::Gateway;
pub use table::archive::{Archive, ArchiveNumber, ArchiveSource, Dating};
pub use table::code::Code;
pub use table::counter::CounterPoint;
pub use table::measurand::Measurand;
pub use table::reading::PowerOfTen;
pub use table::station::{Station, StationNumber};
