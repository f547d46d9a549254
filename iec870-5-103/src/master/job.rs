//! The procedures of a master: the request that starts each, and the answer that ends it.

use iec870_5::field::Writer;

use super::event::{Error, Procedure, Progress};
use super::read::{Reading, refusal};
use super::upload::Upload;
use crate::wire::disturbance::{Channel, Order, OrderType};
use crate::wire::generic::WriteStep;
use crate::wire::{
    Address, Asdu, Body, Cause, Command, DateTime, FaultNumber, FunctionType, Header,
    InformationNumber, Point, ReturnId, ScanNumber, TypeId,
};

/// A procedure, with the data that it needs.
#[derive(Debug, Clone, Copy)]
pub(super) enum Job {
    TimeSync,
    Interrogation(ScanNumber),
    Command(Point, Command),
    Read(Reading),
    /// Its ASDU is in the master's outbox.
    Write(WriteStep, ReturnId),
    /// Its ASDU is in the master's outbox.
    Send,
    List,
    Upload(Upload),
}

/// What a station calls itself in its identification. Requests to it use the same values.
#[derive(Debug, Clone, Copy)]
pub(super) struct Identity {
    pub(super) common_address: Address,
    pub(super) function: FunctionType,
}

impl Job {
    pub(super) const fn procedure(&self) -> Procedure {
        match self {
            Self::TimeSync => Procedure::TimeSync,
            Self::Interrogation(_) => Procedure::Interrogation,
            Self::Command(..) => Procedure::Command,
            Self::Read(_) => Procedure::Read,
            Self::Write(..) => Procedure::Write,
            Self::Send => Procedure::Send,
            Self::List => Procedure::List,
            Self::Upload(_) => Procedure::Upload,
        }
    }

    /// Writes the next ASDU to send.
    pub(super) fn write_request(&self, writer: &mut Writer<'_>, to: Identity, outbox: &[u8]) {
        let recorder = Point::new(to.function, InformationNumber::GLOBAL);
        let mut write = |cause, point, body| {
            Asdu::new(Header::new(cause, to.common_address, point), body).write(writer);
        };
        match *self {
            // `write_time_sync` fills this in at the moment when each attempt goes out.
            Self::TimeSync => {}
            Self::Interrogation(number) => {
                write(Cause::INTERROGATION, Point::GLOBAL, Body::Interrogation(number));
            }
            Self::Command(point, command) => write(Cause::COMMAND, point, Body::Command(command)),
            Self::Read(reading) => reading.write_request(writer, to.common_address),
            Self::Write(..) | Self::Send => _ = writer.bytes(outbox),
            Self::List => {
                let no_fault = FaultNumber::new(0);
                let order =
                    Order::instantaneous(OrderType::REQUEST_LIST, no_fault, Channel::GLOBAL);
                write(Cause::DISTURBANCE, recorder, Body::Order(order));
            }
            Self::Upload(upload) => {
                if let Some(body) = upload.next_body() {
                    write(Cause::DISTURBANCE, recorder, body);
                }
            }
        }
    }

    /// Takes note of an ASDU from the station.
    pub(super) fn follow(&mut self, asdu: &Asdu<'_>) -> Progress {
        match self {
            Self::Interrogation(number) => follow_interrogation(*number, asdu),
            Self::Command(point, command) => follow_command(*point, command.return_id, asdu),
            Self::Read(reading) => reading.follow(asdu),
            Self::Write(step, return_id) => follow_write(*step, *return_id, asdu),
            Self::List if matches!(asdu.body, Body::DisturbanceList(_)) => Progress::Ended(Ok(())),
            Self::Upload(upload) => upload.follow(&asdu.body),
            Self::TimeSync | Self::Send | Self::List => Progress::Unrelated,
        }
    }
}

pub(super) fn write_time_sync(writer: &mut Writer<'_>, common_address: Address, time: DateTime) {
    let header = Header::new(Cause::TIME_SYNC, common_address, Point::GLOBAL);
    header.write_single(writer, TypeId::TIME_SYNC, &time);
}

fn follow_interrogation(number: ScanNumber, asdu: &Asdu<'_>) -> Progress {
    match asdu.body {
        Body::EndOfInterrogation(ended) if ended == number => Progress::Ended(Ok(())),
        Body::Message(_) | Body::FaultMessage(_) if asdu.header.cause == Cause::INTERROGATION => {
            Progress::Continued
        }
        _ => Progress::Unrelated,
    }
}

fn follow_command(point: Point, return_id: ReturnId, asdu: &Asdu<'_>) -> Progress {
    let is_answer = asdu.header.point == point
        && matches!(asdu.body, Body::Message(answer) if answer.supplement == return_id.get());
    match asdu.header.cause {
        Cause::COMMAND if is_answer => Progress::Ended(Ok(())),
        Cause::COMMAND_REFUSED if is_answer => Progress::Ended(Err(Error::Refused(None))),
        _ => Progress::Unrelated,
    }
}

fn follow_write(step: WriteStep, return_id: ReturnId, asdu: &Asdu<'_>) -> Progress {
    let answer = match asdu.body {
        Body::GenericData(answer) if answer.return_id == return_id => answer,
        _ => return Progress::Unrelated,
    };
    match asdu.header.cause {
        Cause::WRITE_REFUSED => Progress::Ended(Err(refusal(&asdu.body))),
        cause if cause == step.confirming_cause() && !answer.sequence.more => {
            Progress::Ended(Ok(()))
        }
        _ => Progress::Unrelated,
    }
}
