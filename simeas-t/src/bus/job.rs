//! The jobs of the bus client: what each asks for, and which ASDU completes it.

use iec870_5_103::wire::{Body, DoublePoint, ScanNumber};

use super::event::{Error, Outcome};
use super::file::FileReader;
use super::message::Message;

/// A job, with what it has collected so far.
#[derive(Debug, Clone)]
pub(super) enum Job {
    Measurands,
    File(FileReader),
    Interrogation {
        /// What the transducer's fault message has said.
        fault: Option<bool>,
    },
}

impl Job {
    /// Whether it starts with a request of its own. Measurands come unasked in class 2.
    pub(super) fn has_request(&self) -> bool {
        !matches!(self, Self::Measurands)
    }

    pub(super) fn forget_collected(&mut self) {
        match self {
            Self::Measurands => {}
            Self::File(file) => *file = FileReader::new(),
            Self::Interrogation { fault } => *fault = None,
        }
    }

    /// Takes an ASDU of the transducer's profile. Returns the job's result if that completes it.
    pub(super) fn on_message(&mut self, message: &Message) -> Option<Result<Outcome, Error>> {
        match (self, message) {
            (Self::Measurands, &Message::Measurands(set)) => Some(Ok(Outcome::Measurands(set))),
            (Self::File(file), Message::FilePart(part)) => {
                file.push(part);
                None
            }
            (Self::File(file), Message::FileEnd) => {
                Some(file.finish().map(Outcome::Results).ok_or(Error::IncompleteFile))
            }
            _ => None,
        }
    }

    /// The same for a standard ASDU. `scan` is the number of the latest interrogation.
    pub(super) fn on_standard_asdu(&mut self, body: Body<'_>, scan: ScanNumber) -> Option<Outcome> {
        let Self::Interrogation { fault } = self else { return None };
        match body {
            Body::Message(message) => *fault = Some(message.state != DoublePoint::Off),
            Body::EndOfInterrogation(ended) if ended == scan => {
                return Some(Outcome::Interrogated { fault: *fault });
            }
            _ => {}
        }
        None
    }
}
