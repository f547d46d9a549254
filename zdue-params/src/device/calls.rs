//! Calls: the time window, call protection, and the meters' side (manual, 2.1.2 and 2.4.3).

use meterwire_line::internal::trace;
use meterwire_line::{Duration, Instant, LineError};

use super::connection::{Activity, Connection};
use super::event::{CommandError, Event, HangUp};
use super::lifecycle::Device;
use super::pending::PendingEvent;
use super::storage::Storage;
use super::uplink::SUBSTITUTE;
use crate::params::{DtrMode, Protection};
use crate::wire::Cause;

/// How long the application has to connect a callback.
const DIAL_TIME: Duration = Duration::from_secs(90);

impl<S: Storage> Device<S> {
    /// A call is coming in. Answer it only if this is `Ok`.
    ///
    /// # Errors
    ///
    /// The modem is busy, or the call is outside the time window.
    pub fn ring(&mut self, now: Instant) -> Result<(), CommandError> {
        self.modem.log_call(now, Cause::INCOMING_CALL, Cause::SERVER_RING);
        self.check_free()?;
        self.check_window(now)
    }

    /// An incoming call is connected, and the machine's line is now that call. After an error, hang
    /// up.
    ///
    /// A leased line needs no [`ring`](Self::ring), so the same checks are made here.
    ///
    /// # Errors
    ///
    /// Those of [`ring`](Self::ring).
    pub fn connected(&mut self, now: Instant) -> Result<(), CommandError> {
        self.check_free()?;
        self.check_window(now)?;
        self.modem.log_call(now, Cause::CALL_CONNECTED, Cause::CENTRE_CONNECTED);
        if self.modem.parameters.settings.access.protection() == Protection::None {
            self.go_online(now);
        } else {
            let deadline = now + self.modem.config.password_timeout;
            self.enter(Connection::AwaitingPassword { deadline });
            self.events.report(Event::PasswordWanted);
        }
        Ok(())
    }

    /// The call of [`Event::Dial`] is connected. After an error, hang up.
    ///
    /// # Errors
    ///
    /// [`CommandError::NoCallback`] if none is due.
    pub fn callback_connected(&mut self, now: Instant) -> Result<(), CommandError> {
        let Connection::CallingBack { .. } = self.connection else {
            return Err(CommandError::NoCallback);
        };
        self.modem.log(now, Cause::CALL_CONNECTED);
        self.go_online(now);
        Ok(())
    }

    /// The call has ended. Staged parameters are dropped. It does nothing if there is no call, so
    /// it is harmless after [`Event::HangUp`], also before a callback.
    pub fn disconnected(&mut self, now: Instant) {
        if self.is_in_call() {
            self.end_connection(now);
        }
    }

    /// Ends the dialogue of [`Event::PasswordWanted`]. There is one try. At any other time, it does
    /// nothing.
    pub fn offer_password(&mut self, now: Instant, offered: &[u8]) {
        let Connection::AwaitingPassword { .. } = self.connection else { return };
        let access = &self.modem.parameters.settings.access;
        if !crate::bytes::same_secret(access.password().as_bytes(), offered) {
            self.hang_up(now, HangUp::WrongPassword);
        } else if access.protection() == Protection::Callback {
            self.hang_up(now, HangUp::Callback);
            self.modem.log(now, Cause::OUTGOING_CALL);
            self.enter(Connection::CallingBack { deadline: now + DIAL_TIME });
            self.events.push(PendingEvent::Dial);
        } else {
            self.go_online(now);
        }
    }

    /// Whether the machine's line is a call. Otherwise it is the RS-232 port, for local
    /// configuration.
    pub const fn is_in_call(&self) -> bool {
        self.connection.is_in_call()
    }

    /// The level for DTR at the RS-232 port.
    pub fn dtr(&self) -> bool {
        self.connection.call().is_some()
            || self.modem.parameters.settings.rs232.dtr_mode() == DtrMode::Always
    }

    /// Offers bytes from the meters, and returns how many were taken. Offer the rest again once
    /// `poll` says `Wait`.
    #[must_use]
    pub fn handle_meter_input(&mut self, now: Instant, bytes: &[u8]) -> usize {
        let Connection::Online(Activity::Commands(server), call) = &mut self.connection else {
            trace!("device: dropped {} bytes from the meters: no call takes them", bytes.len());
            return bytes.len();
        };
        let mut taken = 0;
        while let Some(&byte) = bytes.get(taken)
            && !self.uplink.is_full()
            // A byte may call for a change of rate, which must be polled before the next.
            && (taken == 0 || !call.meters.has_action())
        {
            if call.meters.receive(now, Some(byte)) && !server.is_in_session() {
                self.uplink.send(&[byte]);
            }
            taken += 1;
        }
        taken
    }

    /// Reports a character from the meters that the UART could not receive. The control centre gets
    /// 0x1A in its place.
    pub fn handle_meter_error(&mut self, now: Instant, error: LineError) {
        if let Connection::Online(Activity::Commands(server), call) = &mut self.connection
            && error != LineError::Break
            && call.meters.receive(now, None)
            && !server.is_in_session()
        {
            self.uplink.send(&[SUBSTITUTE]);
        }
    }

    /// Reports that the meters' UART was flushed after [`Event::ToMeter`]. An early report does no
    /// harm.
    pub fn handle_meter_tx_done(&mut self, now: Instant) {
        if let Some(call) = self.connection.call_mut() {
            call.meters.handle_tx_done(now);
        }
    }

    fn check_free(&self) -> Result<(), CommandError> {
        let is_free = matches!(self.connection, Connection::Local(_)) && !self.connection.is_busy();
        if is_free { Ok(()) } else { Err(CommandError::Busy) }
    }

    fn check_window(&mut self, now: Instant) -> Result<(), CommandError> {
        let time = self.modem.clock(now).timestamp().clock().time();
        if self.modem.parameters.settings.clock.window().contains(time) {
            Ok(())
        } else {
            Err(CommandError::OutsideWindow)
        }
    }
}
