//! What only a call has that is put through: the way to the meters, and the transfer timeout
//! (manual, 2.4.3).

use meterwire_line::{Duration, Instant};

use super::meter_path::{MeterPath, Port};
use super::request_filter::{Addressee, RequestFilter};

#[derive(Clone)]
pub(super) struct Call {
    pub(super) meters: MeterPath,
    filter: RequestFilter,
    /// The silence that ends the call, as class 52 had it when the call began. `None` is never.
    transfer_timeout: Option<Duration>,
    /// When the control centre last sent something.
    pub(super) heard_at: Instant,
}

impl Call {
    pub(super) fn new(now: Instant, port: Port, transfer_timeout: Option<Duration>) -> Self {
        Self {
            meters: MeterPath::new(port),
            filter: RequestFilter::default(),
            transfer_timeout,
            heard_at: now,
        }
    }

    /// Passes a character from the control centre on to the meters, unless it is part of a request
    /// that is not for them, or the modem at `own_address` is in a session.
    pub(super) fn relay(
        &mut self,
        now: Instant,
        character: u8,
        own_address: &str,
        is_in_session: bool,
    ) {
        self.filter.push(now, character, |bytes, request| {
            let is_for_meters = match request {
                Some(address) => Addressee::of(address, own_address) == Addressee::Meter,
                None => !is_in_session,
            };
            if is_for_meters {
                self.meters.send(bytes);
            }
        });
    }

    /// When the call ends for silence in both directions. `sent_until` is the end of the last
    /// transmission to the control centre.
    pub(super) fn silence_deadline(&self, sent_until: Instant) -> Option<Instant> {
        let last_activity = self.heard_at.max(sent_until).max(self.meters.last_activity());
        self.transfer_timeout.map(|timeout| last_activity + timeout)
    }

    /// The next timeout on the way to the meters. None of these ends the call.
    pub(super) fn relay_deadline(&self) -> Option<Instant> {
        Instant::earliest(self.filter.deadline(), self.meters.deadline())
    }

    pub(super) fn handle_timeout(&mut self, now: Instant, is_in_session: bool) {
        self.meters.handle_timeout(now);
        if self.filter.deadline().is_some_and(|deadline| deadline <= now) {
            self.filter.release(|bytes| self.meters.send(if is_in_session { &[] } else { bytes }));
        }
    }
}
