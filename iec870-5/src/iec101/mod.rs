//! IEC 60870-5-101 on an unbalanced serial line, as a controlled [`Station`] or as the
//! [`ControlCentre`] that polls the stations.
//!
//! Both ends must agree on the field sizes. That of the link address follows from the
//! [`LinkAddress`](crate::wire::LinkAddress), and the others are the
//! [`Layout`](crate::telecontrol::Layout). This station reports a counter, and takes no commands:
//!
//! ```
//! use core::ops::ControlFlow;
//!
//! use iec870_5::iec101::Station;
//! use iec870_5::iec101::station::Event;
//! use iec870_5::line::driver::blocking::{Driver, Port};
//! use iec870_5::link::Config;
//! use iec870_5::telecontrol::{Cause, Counter, Layout, Message, PointAddress, Queue, Refusal, Value};
//! use iec870_5::wire::LinkAddress;
//!
//! fn serve(uart: impl Port) {
//!     let layout = Layout::new(1, 1, 2).expect("these sizes are allowed");
//!     let mut memory = [0; 1024];
//!     let queue = Queue::new(layout, &mut memory);
//!     let mut station = Station::new(LinkAddress::One(3), Config::default(), queue);
//!
//!     let reading = Value::Counter(Counter::new(4711));
//!     let message = Message::new(Cause::SPONTANEOUS, PointAddress::new(3, 100), reading, None);
//!     station.queue_mut().push(&message).expect("the address fits the layout");
//!
//!     let _port_failure = Driver::new(uart).run(&mut station, |event| {
//!         if let Event::Command(mut command) = event {
//!             command.refuse(Refusal::UnknownType);
//!         }
//!         ControlFlow::<()>::Continue(())
//!     });
//! }
//! ```
//!
//! Periodic values and the background scan (causes 1 and 2) are class 2. All else is class 1, so that
//! no answer to an interrogation overtakes a change of the same point.

pub mod centre;
mod remote;
pub mod station;

#[doc(no_inline)]
pub use centre::ControlCentre;
pub use remote::Remote;
#[doc(no_inline)]
pub use station::Station;
