//! What a slave tells and asks its caller.

use iec870_5::field::Writer;
use iec870_5::link::{Reply, Reset};
use meterwire_line::Instant;

use super::config::Config;
use super::read::Read;
use super::upload::Upload;
use super::write::Write;
use crate::wire::{
    Asdu, Body, Cause, DateTime, DoublePoint, EncodeError, FaultMessage, FaultNumber, Header,
    InformationNumber, List, Measurand, Message, ParseError, Point, RawBody, RelativeTime,
    ScanNumber, TimeOfDay, TypeId,
};

/// What a [`Slave`](super::Slave) reports.
///
/// Some events ask for something, and have methods for the answer. Answer before the next `poll`, and
/// quickly: the master waits 50 ms. Ignore the events of features that the device does not have.
#[derive(Debug)]
#[non_exhaustive]
pub enum Event<'a> {
    /// The master has reset the link. That ends any interrogation, generic service and upload.
    #[non_exhaustive]
    Reset {
        /// Which reset.
        kind: Reset,
        /// Queued ASDUs that a [`Reset::Unit`] has thrown away.
        discarded: usize,
    },
    /// The master has set the clock.
    #[non_exhaustive]
    TimeSet {
        /// The time that it sent.
        time: DateTime,
        /// When that time held: at the first bit of the frame.
        at: Instant,
    },
    /// The master polls for measurands. If ignored, there are none.
    Measurands(Measurands<'a>),
    /// A general interrogation needs its next signal. If ignored, it ends.
    Interrogation(Interrogation<'a>),
    /// A general command. If ignored, it is refused.
    Command(Command<'a>),
    /// A generic read needs its next data. If ignored, it is refused.
    Read(Read<'a>),
    /// A step of a generic write. If ignored, it is refused.
    Write(Write<'a>),
    /// The list of disturbances or an upload needs its next data. If ignored, there are no records.
    Upload(Upload<'a>),
    /// The master has given its verdict on an upload.
    #[non_exhaustive]
    Uploaded {
        /// The record.
        fault: FaultNumber,
        /// The master has it whole, so its memory may be reused.
        received: bool,
    },
    /// An ASDU that the standard's procedures do not cover: a private type, another common address,
    /// a service that is not switched on, or a broadcast other than the time. Answer it with
    /// [`Slave::send`](super::Slave::send).
    Other(Header, RawBody<'a>),
    /// An ASDU that was acknowledged by the link, but cannot be read.
    Malformed(ParseError),
    /// A time synchronisation with a time that is not in the calendar. The clock runs on as it was.
    BadTime(DateTime),
}

/// The state of a binary signal, for an event or an interrogation.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Signal {
    /// Which signal.
    pub point: Point,
    /// Its state.
    pub state: DoublePoint,
    /// With a fault it is sent as ASDU 2, and otherwise as ASDU 1.
    pub fault: Option<(FaultNumber, RelativeTime)>,
}

impl Signal {
    /// A signal that belongs to no fault.
    pub const fn new(point: Point, state: DoublePoint) -> Self {
        Self { point, state, fault: None }
    }

    /// Ties it to a fault, as a pick-up or a trip is.
    #[must_use]
    pub const fn with_fault(self, fault: FaultNumber, since_pick_up: RelativeTime) -> Self {
        Self { fault: Some((fault, since_pick_up)), ..self }
    }

    pub(super) fn write(
        &self,
        writer: &mut Writer<'_>,
        header: Header,
        time: TimeOfDay,
        supplement: u8,
    ) {
        match self.fault {
            None => header.write_single(
                writer,
                TypeId::MESSAGE,
                &Message::new(self.state, time, supplement),
            ),
            Some((fault, since)) => {
                let message = FaultMessage::new(self.state, since, fault, time, supplement);
                header.write_single(writer, TypeId::FAULT_MESSAGE, &message);
            }
        }
    }
}

/// The answer to a class 2 poll. A device with several sets of measurands sends them in turn.
#[derive(Debug)]
pub struct Measurands<'a> {
    pub(super) reply: Reply<'a>,
    pub(super) config: &'a Config,
    pub(super) cause: Cause,
}

impl Measurands<'_> {
    /// Sends up to 123 values under the main function type: as ASDU 3 for the information numbers 144
    /// to 147, and otherwise as ASDU 9. [`Quantity::of`](crate::wire::Quantity::of) gives their order.
    ///
    /// # Errors
    ///
    /// [`EncodeError::TooLong`] for more values. The poll is then answered with "no data".
    pub fn send(
        mut self,
        information: InformationNumber,
        values: &[Measurand],
    ) -> Result<(), EncodeError> {
        let first_kind = InformationNumber::MEASURAND_I..=InformationNumber::MEASURANDS_EARTH;
        let type_id = if first_kind.contains(&information) {
            TypeId::MEASURANDS_1
        } else {
            TypeId::MEASURANDS_2
        };
        let header = self.config.header(self.cause, self.config.point(information));
        self.reply.write(|writer| {
            // A count that does not fit its octet makes the ASDU too long.
            List::from(values).write(writer.put(&header.to_bytes(type_id, values.len() as u8)));
        })
    }

    /// Sends any other cyclic data, such as generic or private.
    ///
    /// # Errors
    ///
    /// If the body does not fit an ASDU. The poll is then answered with "no data".
    pub fn send_body(mut self, point: Point, body: Body<'_>) -> Result<(), EncodeError> {
        let asdu = Asdu::new(self.config.header(self.cause, point), body);
        self.reply.write(|writer| asdu.write(writer))
    }
}

/// A general interrogation under way.
#[derive(Debug, Clone, Copy)]
pub(super) struct Scan {
    pub(super) number: ScanNumber,
    /// How many signals have been sent.
    pub(super) sent: usize,
}

/// The next step of a general interrogation.
#[derive(Debug)]
pub struct Interrogation<'a> {
    pub(super) reply: Reply<'a>,
    pub(super) config: &'a Config,
    pub(super) scan: &'a mut Scan,
    pub(super) time: TimeOfDay,
}

impl Interrogation<'_> {
    /// Give all signals with their present states, in the same order each time. The slave takes the
    /// next one, or ends the interrogation.
    pub fn answer(mut self, signals: impl IntoIterator<Item = Signal>) {
        if let Some(signal) = signals.into_iter().nth(self.scan.sent) {
            let header = self.config.header(Cause::INTERROGATION, signal.point);
            _ = self
                .reply
                .write(|writer| signal.write(writer, header, self.time, self.scan.number.get()));
            self.scan.sent = self.scan.sent.saturating_add(1);
        }
    }
}

/// A general command. It comes once, however often the master has to repeat its frame.
#[derive(Debug)]
pub struct Command<'a> {
    pub(super) point: Point,
    pub(super) on: bool,
    pub(super) accepted: &'a mut bool,
}

impl Command<'_> {
    /// What is to be switched.
    pub const fn point(&self) -> Point {
        self.point
    }

    /// Whether it is to be switched on.
    pub const fn is_on(&self) -> bool {
        self.on
    }

    /// Acknowledges it. Carry it out, and [`report`](super::Slave::report) any change that follows
    /// with [`Cause::REMOTE_OPERATION`].
    pub const fn accept(self) {
        *self.accepted = true;
    }
}
