//! The instance's own queries: the caller's, and those for type plates in the time between.
//!
//! The phases of a query, and what happens when its answer times out, are in
//! [`requester`](crate::query::requester).

use super::event::Event;
use crate::query::requester::{LINKED_QUERY_CODE, QueryCode, Report, Requester};
use crate::query::{Error, RetryPolicy};
use crate::{CommandError, Query, Station, StationSet};

/// Who has started the latest query. That decides which events report it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Purpose {
    Caller,
    TypePlate,
}

#[derive(Clone)]
pub(super) struct Asking {
    pub(super) requester: Requester,
    purpose: Purpose,
    /// The partners that have come up, and whose type plates have not been asked for.
    unread_plates: StationSet,
    /// The code to read type plates with. `None` until the caller wants them.
    plate_code: Option<QueryCode>,
}

debug_without_secrets!([] Asking { requester, purpose, unread_plates });

impl Asking {
    pub(super) const fn new() -> Self {
        Self {
            requester: Requester::new(),
            purpose: Purpose::Caller,
            unread_plates: StationSet::EMPTY,
            plate_code: None,
        }
    }

    pub(super) fn ask(
        &mut self,
        station: Station,
        query: &Query<'_>,
        policy: &RetryPolicy,
    ) -> Result<(), CommandError> {
        self.requester.start(station, query, policy)?;
        self.purpose = Purpose::Caller;
        Ok(())
    }

    /// Ends the caller's query. A type plate is read on.
    pub(super) fn cancel(&mut self) {
        if self.purpose == Purpose::Caller {
            self.requester.finish(Err(Error::Cancelled));
        }
    }

    pub(super) fn enable_type_plates(&mut self) {
        self.plate_code = Some(LINKED_QUERY_CODE);
    }

    pub(super) fn set_plate_unread(&mut self, station: Station, is_unread: bool) {
        self.unread_plates.set(station, is_unread);
    }

    /// Starts on the next unread type plate, unless a query is running.
    pub(super) fn start_type_plate(&mut self, policy: &RetryPolicy) {
        if self.requester.is_idle()
            && let Some(code) = self.plate_code
            && let Some(station) = self.unread_plates.pop()
        {
            self.requester.start_type_plate(station, policy, code);
            self.purpose = Purpose::TypePlate;
        }
    }

    pub(super) fn take_event(&mut self) -> Option<Event<'_>> {
        let station = self.requester.station();
        Some(match (self.purpose, self.requester.take_report()?) {
            (Purpose::Caller, Report::Reply(reply)) => Event::Reply(reply),
            (Purpose::Caller, Report::Finished(result)) => Event::Finished(station, result),
            (Purpose::TypePlate, Report::Reply(reply)) => Event::TypePlate { station, reply },
            (Purpose::TypePlate, Report::Finished(result)) => {
                Event::TypePlateFinished(station, result)
            }
        })
    }
}
