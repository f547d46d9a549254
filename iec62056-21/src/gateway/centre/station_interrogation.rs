//! `StationInterrogation`: confirms, sends the failure points and measured values, and terminates.
//!
//! A value waits if its meter has to be read first. That readout ends in time, with or without an
//! answer, and after a failed one the value is sent marked as not topical.

use iec870_5::telecontrol::{CommonAddress, Interrogation, Message};

use super::points::Point;
use crate::gateway::table::tables::Tables;

#[derive(Debug)]
pub(super) struct StationInterrogation {
    request: Interrogation,
    /// The common address that the request was sent to.
    pub(super) to: CommonAddress,
    /// As [`Point::of_interrogation`] numbers them.
    next_point: usize,
    pub(super) is_over: bool,
}

impl StationInterrogation {
    pub(super) fn start(
        request: Interrogation,
        to: CommonAddress,
        tables: &mut Tables<'_>,
        has_cycle: bool,
    ) -> Self {
        let mut number = 0;
        while let Some(point) = Point::of_interrogation(number, tables) {
            if point.address(tables).is_some_and(|address| request.covers(address.common)) {
                point.refresh(tables, has_cycle);
            }
            number += 1;
        }
        Self { request, to, next_point: 0, is_over: false }
    }

    /// While answers are held, it only confirms.
    pub(super) fn next_message(
        &mut self,
        tables: &mut Tables<'_>,
        is_held: bool,
    ) -> Option<Message> {
        let confirmation = self.request.confirm(tables.common_addresses());
        if confirmation.is_some() || is_held {
            return confirmation;
        }
        while let Some(point) = Point::of_interrogation(self.next_point, tables) {
            if let Some(address) = point.address(tables).filter(|it| self.request.covers(it.common))
            {
                let (value, time) = point.send(tables)?;
                self.next_point += 1;
                return Some(self.request.answer(address, value, time));
            }
            self.next_point += 1;
        }
        let termination = self.request.terminate(tables.common_addresses());
        self.is_over = termination.is_none();
        termination
    }
}
