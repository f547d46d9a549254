//! The transducer's procedures on the bus (5.3.2, 5.3.3).

use iec870_5_103::link::{Class, Reply, Request, Reset, Service};
use iec870_5_103::wire::{
    self, Asdu, Body, Cause, Compatibility, DateTime, DoublePoint, Header, Identification,
    InformationNumber, Point, RawBody, ScanNumber, SecondaryFunction, TimeOfDay, TypeId,
};
use meterwire_line::internal::trace;

use super::transducer::Transducer;
use crate::bus::{FUNCTION, FilePart, Measurands, Message};
use crate::{Firmware, Results};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
enum StartUp {
    /// Nothing but a reset of the link is answered.
    #[default]
    AwaitingReset,
    /// The identification, with this cause, waits in class 1.
    Identifying(Cause),
    /// One more poll of class 1 completes it.
    Identified,
    /// Class 2 has measurands.
    Complete,
}

#[derive(Debug, Clone, Copy)]
enum Interrogation {
    FaultMessageDue(ScanNumber),
    EndDue(ScanNumber),
}

/// What waits in class 1, and the count of refusals.
#[derive(Debug, Clone, Default)]
pub(super) struct Station {
    start_up: StartUp,
    /// A time synchronisation has yet to be confirmed.
    is_time_due: bool,
    interrogation: Option<Interrogation>,
    /// The results as they were when asked for, and the number of the next part.
    file: Option<(Results, u16)>,
    /// How many more polls of class 2 get "no data" before the next measurands.
    refusals_left: u8,
}

impl Station {
    pub(super) fn has_class_1(&self) -> bool {
        matches!(self.start_up, StartUp::Identifying(_) | StartUp::Identified)
            || self.is_time_due
            || self.interrogation.is_some()
            || self.file.is_some()
    }

    pub(super) fn answer(&mut self, request: Request<'_>, transducer: &Transducer) {
        let Request { service, mut reply, .. } = request;
        match service {
            Service::Reset(reset) => {
                let cause = if reset == Reset::Unit { Cause::RESET_UNIT } else { Cause::RESET_FCB };
                *self = Self { start_up: self.start_up, ..Self::default() };
                self.enter(StartUp::Identifying(cause));
            }
            _ if self.start_up == StartUp::AwaitingReset => {
                trace!("device: dropped a request: the link has not been reset");
                reply.ignore();
            }
            Service::Poll(Class::One) => self.answer_class_1(&mut reply, transducer),
            Service::Poll(Class::Two) if self.start_up == StartUp::Complete => {
                self.answer_class_2(&mut reply, transducer)
            }
            Service::Data(asdu) if self.accept(asdu, transducer).is_none() => {
                trace!("device: refused an ASDU of type {:?}", asdu.first());
                reply.answer(SecondaryFunction::NO_DATA);
            }
            _ => {}
        }
    }

    fn enter(&mut self, start_up: StartUp) {
        trace!("device: {:?} -> {:?}", self.start_up, start_up);
        self.start_up = start_up;
    }

    /// `None` for an ASDU that the transducer cannot act on.
    fn accept(&mut self, asdu: &[u8], transducer: &Transducer) -> Option<()> {
        let (_, body) = RawBody::split(asdu).ok()?;
        match (body.type_id, body.data) {
            (TypeId::TIME_SYNC, [_, _, _, _, _, _, _]) => self.is_time_due = true,
            (TypeId::INTERROGATION, &[scan]) => {
                self.interrogation = Some(Interrogation::FaultMessageDue(ScanNumber::new(scan)))
            }
            _ if Message::is_file_request(body) => {
                self.file = Some((*transducer.core.results()?, 1))
            }
            _ => return None,
        }
        Some(())
    }

    fn answer_class_1(&mut self, reply: &mut Reply<'_>, transducer: &Transducer) {
        let address = transducer.stored.settings.address;
        let own = |information| Point::new(FUNCTION, information);
        let (cause, point, body) = if let StartUp::Identifying(cause) = self.start_up {
            self.enter(StartUp::Identified);
            (
                cause,
                own(InformationNumber::RESTART),
                Body::Identification(identification(transducer.firmware)),
            )
        } else if self.start_up == StartUp::Identified {
            self.enter(StartUp::Complete);
            return;
        } else if core::mem::take(&mut self.is_time_due) {
            (Cause::TIME_SYNC, Point::GLOBAL, Body::TimeSync(DateTime::from_bytes([0; 7])))
        } else {
            match self.interrogation.take() {
                Some(Interrogation::FaultMessageDue(scan)) => {
                    self.interrogation = Some(Interrogation::EndDue(scan));
                    let fault_gone = wire::Message::new(
                        DoublePoint::Off,
                        TimeOfDay::from_bytes([0; 4]),
                        scan.get(),
                    );
                    (
                        Cause::INTERROGATION,
                        own(InformationNumber::GROUP_ALARM),
                        Body::Message(fault_gone),
                    )
                }
                Some(Interrogation::EndDue(scan)) => {
                    (Cause::END_OF_INTERROGATION, Point::GLOBAL, Body::EndOfInterrogation(scan))
                }
                None => {
                    return self
                        .next_file_message()
                        .into_iter()
                        .for_each(|message| send(reply, &message, transducer));
                }
            }
        };
        // Every ASDU of the profile fits a frame.
        let _ = reply.send(&Asdu::new(Header::new(cause, address.into(), point), body));
    }

    fn next_file_message(&mut self) -> Option<Message> {
        let (results, number) = self.file.take()?;
        let part = FilePart::of(&results, number);
        self.file = part.map(|_| (results, number + 1));
        Some(part.map_or(Message::FileEnd, Message::FilePart))
    }

    fn answer_class_2(&mut self, reply: &mut Reply<'_>, transducer: &Transducer) {
        let settings = &transducer.stored.settings;
        let interface = &settings.interface;
        if let Some(left) = self.refusals_left.checked_sub(1) {
            self.refusals_left = left;
            return;
        }
        self.refusals_left = interface.refusals;
        let results = transducer.core.results().copied().unwrap_or_default();
        let set = Measurands::new(
            &results,
            settings.measuring.method,
            interface.mode,
            interface.bus_scale,
        );
        send(reply, &Message::Measurands(set), transducer);
    }
}

fn send(reply: &mut Reply<'_>, message: &Message, transducer: &Transducer) {
    let _ = message.with_asdu(transducer.stored.settings.address, |asdu| reply.send(asdu));
}

/// The software is a letter, a version and two digits of release (5.3.3.2.10): A220 for V02.02.00.
fn identification(firmware: Firmware) -> Identification {
    let [major, minor, patch] = firmware.numbers().map(|number| b'0' + number.min(9));
    Identification::new(Compatibility::BASIC, *b"SIEMENS ", [b'A', major, minor, patch])
}
