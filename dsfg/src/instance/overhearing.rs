//! Reads the values in telegrams that the instance has not asked for.
//!
//! ```text
//!      overhear              block with values              element
//! Off ──────────► Listening ───────────────────► Reading ──────────► Found
//!                     ▲                           │   ▲                │
//!                     └───── end of the block ────┘   └─── reported ───┘
//! ```

use super::event::Event;
use crate::wire::{Block, MessageType, Stream};
use crate::{Element, Station, StationSet};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum State {
    Off,
    Listening,
    /// The latest block, which is from this station, has not been read to its end.
    Reading(Station),
    /// The stream holds an element of this station that has not been reported.
    Found(Station),
}

#[derive(Clone)]
pub(super) struct Overhearing {
    state: State,
    stream: Stream,
    /// The stations that were heard being asked, and have not yet been heard answering.
    asked: StationSet,
}

impl Overhearing {
    pub(super) const fn new() -> Self {
        Self { state: State::Off, stream: Stream::new(), asked: StationSet::EMPTY }
    }

    pub(super) fn enable(&mut self) {
        if self.state == State::Off {
            self.state = State::Listening;
        }
    }

    #[cfg(feature = "gateway")]
    pub(super) const fn asked(&self) -> StationSet {
        self.asked
    }

    pub(super) fn handle_block(
        &mut self,
        sender: Station,
        target: Option<Station>,
        block: &Block<'_>,
    ) {
        use MessageType::{Answer, Data, PartialAnswer};
        if self.state == State::Off {
            return;
        }
        let header = &block.header;
        match (header.kind, target) {
            (Some(Answer | PartialAnswer), _) => self.asked.set(sender, false),
            (_, Some(target)) if header.is_request() => self.asked.set(target, true),
            _ => {}
        }
        let has_values =
            matches!(header.kind, Some(Answer | PartialAnswer | Data)) && header.has_elements();
        // The stream refuses a later block of any telegram whose first block it was not given.
        if (has_values || !header.is_first()) && self.stream.push(block).is_ok() {
            self.state = State::Reading(sender);
        }
    }

    /// Reads on in `text`, the latest block, and says whether there is an element to report.
    pub(super) fn prepare_event(&mut self, text: &[u8]) -> bool {
        while let State::Reading(sender) = self.state {
            if !self.stream.advance(text) {
                self.state = State::Listening;
            } else if self.element().is_some() {
                self.state = State::Found(sender);
            }
        }
        matches!(self.state, State::Found(_))
    }

    pub(super) fn take_event(&mut self, text: &[u8]) -> Option<Event<'_>> {
        self.prepare_event(text);
        let State::Found(station) = self.state else { return None };
        self.state = State::Reading(station);
        Some(Event::Overheard { station, element: self.element()? })
    }

    /// The stream's element, unless it is malformed or an access code.
    fn element(&self) -> Option<Element<'_>> {
        self.stream.element(None).ok().filter(|element| !element.address().is_access_code())
    }
}
