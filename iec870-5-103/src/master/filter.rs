//! Finds the ASDUs of a station that the caller must not see.

use crate::wire::{Asdu, Body, Cause, ScanNumber};

/// The longest time-tagged ASDU: type 4.
const EVENT_LEN: usize = 18;

#[derive(Debug, Clone)]
pub(super) struct Filter {
    /// An interrogation that has failed. Its answers may still come, after its final event.
    pub(super) failed_scan: Option<ScanNumber>,
    /// The link was reset after an outage. The station cannot know whether `last_event` arrived, and
    /// may send it again.
    pub(super) expects_repeat: bool,
    last_event: [u8; EVENT_LEN],
}

impl Filter {
    pub(super) const fn new() -> Self {
        Self { failed_scan: None, expects_repeat: false, last_event: [0; EVENT_LEN] }
    }

    pub(super) fn answers_failed_scan(&self, asdu: &Asdu<'_>) -> bool {
        let number = match (asdu.header.cause, asdu.body) {
            (Cause::INTERROGATION, Body::Message(message)) => ScanNumber::new(message.supplement),
            (Cause::INTERROGATION, Body::FaultMessage(message)) => {
                ScanNumber::new(message.supplement)
            }
            (_, Body::EndOfInterrogation(number)) => number,
            _ => return false,
        };
        self.failed_scan == Some(number)
    }

    /// Remembers an event, and says whether it is a repeat: the first after an outage, and the same
    /// to the millisecond as the last one before it.
    pub(super) fn note_event(&mut self, asdu: &Asdu<'_>, bytes: &[u8]) -> bool {
        if !matches!(asdu.body, Body::Message(_) | Body::FaultMessage(_) | Body::FaultMeasurand(_))
        {
            return false;
        }
        let event = core::array::from_fn(|index| bytes.get(index).copied().unwrap_or_default());
        let is_repeat = self.expects_repeat && event == self.last_event;
        self.last_event = event;
        self.expects_repeat = false;
        is_repeat
    }
}
