//! One procedure with one station: what starts it, and what ends it.

use meterwire_line::Instant;

use super::upload::{Progress, Upload};
use super::{Error, Procedure};
use crate::wire::disturbance::{Channel, Order, OrderType};
use crate::wire::generic::{
    Attribute, Data, DataType, EntryId, Query, ReplyCode, Selector, Sequence, WriteStep,
};
use crate::wire::{
    Address, Asdu, Body, Cause, Command, DateTime, FaultNumber, FunctionType, Header,
    InformationNumber, Point, ReturnId, ScanNumber, TypeId,
};
use iec870_5::field::Writer;

/// A generic read.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Read {
    /// INF 240: the headings of all groups.
    Headings,
    /// INF 241: one attribute of all entries of a group.
    Group(u8, Attribute),
    /// INF 243: all attributes of one entry.
    Directory(EntryId),
    /// INF 244: one attribute of one entry.
    Entry(EntryId, Attribute),
    /// INF 245: the general interrogation of generic data.
    Interrogation,
}

#[derive(Debug, Clone, Copy)]
pub(super) enum Job {
    TimeSync,
    Interrogation(ScanNumber),
    Command(Point, Command),
    Read {
        read: Read,
        return_id: ReturnId,
        toggle: Option<bool>,
        failure: Option<Error>,
    },
    /// Its ASDU is in the master's outbox, as is that of `Send`.
    Write(WriteStep, ReturnId),
    Send,
    List,
    Upload(Upload),
}

/// A station runs one job of each lane at a time. They start in this order.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Lane {
    Time,
    Interrogation,
    Request,
    Upload,
}

impl Lane {
    pub(super) const ALL: [Self; 4] =
        [Self::Time, Self::Interrogation, Self::Request, Self::Upload];
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Task {
    pub(super) job: Job,
    is_delivered: bool,
    /// `None` after progress, until the scheduler next has the time.
    pub(super) deadline: Option<Instant>,
    pub(super) result: Option<Result<(), Error>>,
}

pub(super) fn write_time(writer: &mut Writer<'_>, common_address: Address, time: DateTime) {
    Header::new(Cause::TIME_SYNC, common_address, Point::GLOBAL).write_single(
        writer,
        TypeId::TIME_SYNC,
        &time,
    );
}

impl Job {
    pub(super) const fn lane(&self) -> Lane {
        match self {
            Self::TimeSync => Lane::Time,
            Self::Interrogation(_) => Lane::Interrogation,
            Self::Upload(_) => Lane::Upload,
            _ => Lane::Request,
        }
    }

    pub(super) const fn procedure(&self) -> Procedure {
        match self {
            Self::TimeSync => Procedure::TimeSync,
            Self::Interrogation(_) => Procedure::Interrogation,
            Self::Command(..) => Procedure::Command,
            Self::Read { .. } => Procedure::Read,
            Self::Write(..) => Procedure::Write,
            Self::Send => Procedure::Send,
            Self::List => Procedure::List,
            Self::Upload(_) => Procedure::Upload,
        }
    }

    /// Writes the request. That of a time synchronisation is filled in as it goes out.
    pub(super) fn write(
        &self,
        writer: &mut Writer<'_>,
        common_address: Address,
        function: FunctionType,
        outbox: &[u8],
    ) {
        let disturbance = Point::new(function, InformationNumber::GLOBAL);
        let mut send = |cause, point, body| {
            Asdu::new(Header::new(cause, common_address, point), body).write(writer)
        };
        let selectors;
        match *self {
            Self::TimeSync => {}
            Self::Interrogation(number) => {
                send(Cause::INTERROGATION, Point::GLOBAL, Body::Interrogation(number))
            }
            Self::Command(point, command) => send(Cause::COMMAND, point, Body::Command(command)),
            Self::Read { read, return_id, .. } => {
                let (service, selector) = match read {
                    Read::Headings => (InformationNumber::READ_HEADINGS, None),
                    Read::Group(group, attribute) => (
                        InformationNumber::READ_GROUP,
                        Some(Selector::new(EntryId::new(group, 0), attribute)),
                    ),
                    Read::Directory(id) => (
                        InformationNumber::READ_DIRECTORY,
                        Some(Selector::new(id, Attribute::NONE)),
                    ),
                    Read::Entry(id, attribute) => {
                        (InformationNumber::READ_ENTRY, Some(Selector::new(id, attribute)))
                    }
                    Read::Interrogation => (InformationNumber::GENERIC_INTERROGATION, None),
                };
                selectors = selector;
                let cause =
                    if read == Read::Interrogation { Cause::INTERROGATION } else { Cause::READ };
                let query = Query::new(return_id, selectors.as_slice().into());
                send(
                    cause,
                    Point::new(FunctionType::GENERIC, service),
                    Body::GenericCommand(query),
                );
            }
            Self::List => {
                let order = Order::instantaneous(
                    OrderType::REQUEST_LIST,
                    FaultNumber::new(0),
                    Channel::GLOBAL,
                );
                send(Cause::DISTURBANCE, disturbance, Body::Order(order));
            }
            Self::Upload(upload) => upload
                .body()
                .into_iter()
                .for_each(|body| send(Cause::DISTURBANCE, disturbance, body)),
            Self::Write(..) | Self::Send => _ = writer.bytes(outbox),
        }
    }
}

impl Task {
    pub(super) const fn new(job: Job) -> Self {
        Self { job, is_delivered: false, deadline: None, result: None }
    }

    pub(super) const fn has_to_send(&self) -> bool {
        match self.job {
            _ if self.result.is_some() => false,
            Job::Upload(upload) => upload.step.is_some(),
            _ => !self.is_delivered,
        }
    }

    pub(super) const fn holds_outbox(&self) -> bool {
        matches!(self.job, Job::Write(..) | Job::Send) && self.has_to_send()
    }

    /// The order that an upload has to send.
    pub(super) const fn step(&self) -> Option<OrderType> {
        if let Job::Upload(upload) = self.job { upload.step } else { None }
    }

    /// Notes that the station's link has taken the request, which for an upload was `step`.
    pub(super) fn delivered(&mut self, step: Option<OrderType>) {
        (self.is_delivered, self.deadline) = (true, None);
        self.result = match &mut self.job {
            Job::TimeSync | Job::Send | Job::Write(WriteStep::Part, _) => Some(Ok(())),
            Job::Upload(upload) => upload.delivered(step),
            _ => None,
        };
    }

    /// Ends it with `failure`, unless the station cannot have seen it.
    pub(super) fn give_up(&mut self, failure: Error, is_on_the_line: bool) {
        let earlier = if let Job::Upload(upload) = self.job { upload.failure() } else { None };
        let failure =
            if self.is_delivered || is_on_the_line { failure } else { Error::NotDelivered };
        self.result.get_or_insert(Err(earlier.unwrap_or(failure)));
    }

    /// Follows an ASDU from the station. Progress puts off the deadline.
    pub(super) fn follow(&mut self, asdu: &Asdu<'_>) -> Progress {
        if !self.is_delivered || self.result.is_some() {
            return Progress::Unrelated;
        }
        let Job::Upload(upload) = &mut self.job else {
            if self.follow_answer(asdu) {
                self.deadline = None;
            }
            return Progress::Unrelated;
        };
        let progress = upload.follow(&asdu.body);
        match progress {
            Progress::Unrelated => {}
            Progress::Ended(failure) => self.result = Some(Err(failure)),
            Progress::Part | Progress::Step => self.deadline = None,
        }
        progress
    }

    fn follow_answer(&mut self, asdu: &Asdu<'_>) -> bool {
        let cause = asdu.header.cause;
        self.result = match (&mut self.job, asdu.body) {
            (Job::Interrogation(scan), Body::EndOfInterrogation(number)) if *scan == number => {
                Some(Ok(()))
            }
            (Job::Interrogation(_), Body::Message(_) | Body::FaultMessage(_)) => {
                return cause == Cause::INTERROGATION;
            }
            (Job::Command(point, command), Body::Message(answer))
                if (*point, command.return_id.get()) == (asdu.header.point, answer.supplement) =>
            {
                match cause {
                    Cause::COMMAND => Some(Ok(())),
                    Cause::COMMAND_REFUSED => Some(Err(Error::Refused(None))),
                    _ => None,
                }
            }
            (Job::List, Body::DisturbanceList(_)) => Some(Ok(())),
            (Job::Write(step, return_id), Body::GenericData(answer))
                if *return_id == answer.return_id =>
            {
                let success = if *step == WriteStep::Prepare {
                    Cause::WRITE_CONFIRMATION
                } else {
                    Cause::WRITE
                };
                match cause {
                    Cause::WRITE_REFUSED => Some(Err(refusal(&asdu.body))),
                    _ => (cause == success && !answer.sequence.more).then_some(Ok(())),
                }
            }
            (Job::Read { read, return_id, toggle, failure }, body) => {
                let is_scan = *read == Read::Interrogation;
                let is_answer = match cause {
                    Cause::READ | Cause::READ_INVALID => true,
                    _ => {
                        is_scan
                            && matches!(cause, Cause::INTERROGATION | Cause::END_OF_INTERROGATION)
                    }
                };
                let Some(sequence) = sequence(&body, *return_id).filter(|_| is_answer) else {
                    return false;
                };
                if cause == Cause::READ_INVALID {
                    failure.get_or_insert(refusal(&body));
                } else if !is_scan && toggle.replace(sequence.toggle) == Some(sequence.toggle) {
                    failure.get_or_insert(Error::Inconsistent);
                }
                let is_last = !sequence.more && cause != Cause::INTERROGATION;
                is_last.then_some(failure.map_or(Ok(()), Err))
            }
            _ => return false,
        };
        matches!(self.job, Job::Read { .. })
    }
}

fn sequence(body: &Body<'_>, return_id: ReturnId) -> Option<Sequence> {
    match body {
        Body::GenericData(answer) if answer.return_id == return_id => Some(answer.sequence),
        Body::GenericIdentification(answer) if answer.return_id == return_id => {
            Some(answer.sequence)
        }
        _ => None,
    }
}

/// A refusal with the first reply code in `body` that is not "accepted".
fn refusal(body: &Body<'_>) -> Error {
    let code = |data: Data<'_>| {
        let code = ReplyCode::new(*data.bytes().first()?);
        (data.data_type() == DataType::REPLY && code != ReplyCode::ACCEPTED).then_some(code)
    };
    Error::Refused(match body {
        Body::GenericData(answer) => answer.items.iter().find_map(|item| code(item.data)),
        Body::GenericIdentification(answer) => {
            answer.descriptions.iter().find_map(|item| code(item.data))
        }
        _ => None,
    })
}
