//! The device's own line: which state gets each byte and each timeout, and whose turn it is to
//! send.

use iec62056_21::wire::NAK;
use meterwire_line::internal::trace;
use meterwire_line::{Instant, LineError, LineSettings, Machine, Output};

use super::connection::{Activity, Connection};
use super::event::{Event, HangUp, SecretByte};
use super::lifecycle::Device;
use super::meter_path::Action;
use super::pending::PendingEvent;
use super::session::Progress;
use super::storage::Storage;
use super::uplink::SUBSTITUTE;
use super::upload::Upload;
use crate::params::Interface;
use crate::wire::codes;

impl<S: Storage> Machine for Device<S> {
    type Event<'a> = Event<'a>;

    fn handle_input(&mut self, now: Instant, bytes: &[u8]) -> usize {
        let Some(&first) = bytes.first().filter(|_| self.events.is_empty()) else { return 0 };
        if let Some(call) = self.connection.call_mut() {
            call.heard_at = now;
        }
        if self.must_drain_line() {
            if now >= self.uplink.timer.end() {
                return 0;
            }
            trace!("device: dropped {} bytes: the line is about to change", bytes.len());
            return bytes.len();
        }
        let format = self.uplink.format;
        match &mut self.connection {
            Connection::Local(Activity::Upload(upload))
            | Connection::Online(Activity::Upload(upload), _) => upload.handle_input(now, bytes),
            Connection::Local(Activity::Commands(commands)) => {
                commands.server.handle_input(now, bytes)
            }
            Connection::AwaitingPassword { .. } => {
                let byte = if format.has_software_parity { first & 0x7F } else { first };
                self.events.report(Event::PasswordInput(SecretByte(byte)));
                1
            }
            Connection::CallingBack { .. } => {
                trace!("device: dropped {} bytes while calling back", bytes.len());
                bytes.len()
            }
            // The server hears every byte, so that it finds the requests for the modem.
            Connection::Online(Activity::Commands(commands), call) => {
                let own_address = self.modem.parameters.settings.identity.address();
                let mut taken = 0;
                while let Some(&byte) = bytes.get(taken)
                    && !call.meters.is_congested()
                    && commands.server.handle_input(now, &[byte]) == 1
                {
                    call.relay(now, format.character(byte), own_address, commands.is_in_session());
                    taken += 1;
                }
                taken
            }
        }
    }

    fn handle_line_error(&mut self, now: Instant, error: LineError) {
        match self.connection.activity_mut() {
            Some(Activity::Commands(commands)) => commands.server.handle_line_error(now, error),
            Some(Activity::Upload(upload)) => upload.handle_line_error(now, error),
            None => {}
        }
        if let Connection::Online(Activity::Commands(commands), call) = &mut self.connection
            && error != LineError::Break
        {
            let own_address = self.modem.parameters.settings.identity.address();
            call.relay(now, SUBSTITUTE, own_address, commands.is_in_session());
        }
    }

    fn handle_tx_done(&mut self, now: Instant) {
        self.uplink.timer.done(now);
        match self.connection.activity_mut() {
            Some(Activity::Commands(commands)) => commands.server.handle_tx_done(now),
            Some(Activity::Upload(upload)) => upload.handle_tx_done(now),
            None => {}
        }
    }

    fn handle_timeout(&mut self, now: Instant) {
        self.modem.handle_timeout(now, self.connection.is_quiet());
        match self.connection.activity_mut() {
            Some(Activity::Commands(commands)) => commands.server.handle_timeout(now),
            Some(Activity::Upload(upload)) if upload.is_verdict_overdue(now) => {
                trace!("device: timed out waiting for the verdict on the firmware");
                self.judge_firmware(now, false);
            }
            Some(Activity::Upload(upload)) => upload.handle_timeout(now),
            None => {}
        }
        let is_in_session = self.connection.is_in_session();
        if let Some(call) = self.connection.call_mut() {
            call.handle_timeout(now, is_in_session);
        }
        if self.connection.deadline(self.uplink.timer.end()).is_some_and(|deadline| deadline <= now)
        {
            trace!("device: timed out in {}", self.connection.name());
            match self.connection {
                Connection::AwaitingPassword { .. } => self.hang_up(now, HangUp::NoPassword),
                Connection::Online(..) => self.hang_up(now, HangUp::Silence),
                // There is no call to hang up.
                Connection::CallingBack { .. } | Connection::Local(_) => self.end_connection(now),
            }
        }
    }

    fn poll(&mut self, now: Instant, tx: &mut [u8]) -> Output<Event<'_>> {
        // Taken first, since the acknowledgement that starts an upload is sent with the old
        // settings.
        let line = self.wanted_line();
        let output = loop {
            if let Some(output) = self.next_output(now, tx) {
                break output;
            }
        };
        match output {
            Output::Transmit { len, .. } => self.uplink.timer.sent(now, line, len),
            Output::Wait(deadline) => {
                return Output::Wait(Instant::earliest(deadline, self.deadline()));
            }
            _ => {}
        }
        output.map_event(|event| self.complete_event(event))
    }
}

impl<S: Storage> Device<S> {
    fn wanted_line(&self) -> LineSettings {
        let format = self.uplink.format;
        if self.connection.upload().is_some() { format.binary() } else { format.settings }
    }

    /// Whether the line is to change or to close, which must wait until its last byte has left.
    fn must_drain_line(&self) -> bool {
        self.uplink.applied != Some(self.wanted_line())
            || (self.connection.upload().is_some_and(Upload::is_closing) && self.uplink.is_empty())
    }

    /// The next timeout, apart from those of the server and of an upload.
    fn deadline(&self) -> Option<Instant> {
        let timers = [
            self.connection.deadline(self.uplink.timer.end()),
            self.connection.call().and_then(|call| call.relay_deadline()),
            Some(self.modem.deadline(self.connection.is_quiet())),
        ];
        timers.into_iter().flatten().min()
    }

    /// `None` if only the state has changed, and it must be called again.
    fn next_output(&mut self, now: Instant, tx: &mut [u8]) -> Option<Output<PendingEvent>> {
        // A machine's first output must set the line. After that, events go first, so that the
        // caller hangs up before it changes the line.
        if self.uplink.applied.is_some()
            && let Some(event) = self.next_event(now)
        {
            return Some(Output::Event(event));
        }
        if self.must_drain_line() {
            if now < self.uplink.timer.end() {
                return Some(Output::Wait(Some(self.uplink.timer.end())));
            }
            let line = self.wanted_line();
            if self.uplink.applied.replace(line) != Some(line) {
                return Some(Output::SetLine(line));
            }
            self.hang_up(now, HangUp::Upload);
            return None;
        }
        self.uplink.poll(tx).or_else(|| self.poll_activity(now, tx))
    }

    fn next_event(&mut self, now: Instant) -> Option<PendingEvent> {
        if let Some(event) = self.events.pop() {
            return Some(event);
        }
        if let Some(event) = self.modem.take_event(now) {
            return Some(PendingEvent::Plain(event));
        }
        Some(match self.connection.call_mut()?.meters.next_action(now)? {
            Action::SetLine(interface, line) => {
                PendingEvent::Plain(Event::MeterLine(interface, line))
            }
            Action::ReportOverrun => PendingEvent::Plain(Event::MeterOverrun),
            Action::Send => PendingEvent::ToMeter,
        })
    }

    fn poll_activity(&mut self, now: Instant, tx: &mut [u8]) -> Option<Output<PendingEvent>> {
        let format = self.uplink.format;
        let Some(activity) = self.connection.activity_mut() else {
            return Some(Output::Wait(None));
        };
        let progress = match activity {
            Activity::Upload(upload) => return upload.poll(now, tx),
            Activity::Commands(commands) => commands.poll(now, tx, &mut self.modem, format)?,
        };
        match progress {
            Progress::Wait(deadline) => return Some(Output::Wait(deadline)),
            Progress::Transmit { len, last } => return Some(Output::Transmit { len, last }),
            Progress::UploadAcknowledged { len } => {
                let start = now + format.settings.wire_time(len);
                *activity = Activity::Upload(Upload::new(start, format.binary()));
                return Some(Output::Transmit { len, last: true });
            }
            // What the meters have sent would get in the way of the modem's own answer.
            Progress::SessionOpened => self.uplink.clear(),
            Progress::SwitchRequested(interface) => self.switch_interface(interface),
            Progress::OtherRequest => {}
        }
        // A request has come, so whatever was sent before it has left the wire.
        self.uplink.timer.answered(now);
        None
    }

    /// Connects the call to another of the meters' interfaces (manual, 2.4.5).
    fn switch_interface(&mut self, interface: Option<Interface>) {
        let config = &self.modem.config;
        match (self.connection.call_mut(), interface) {
            (Some(call), Some(interface)) if config.is_fitted(interface) => {
                trace!("device: switching to {:?}", interface);
                call.meters.select(self.modem.parameters.settings.port(config, interface));
                self.uplink.send(codes::SWITCHED);
            }
            _ => self.uplink.send(&[NAK]),
        }
    }

    /// Gives an event what it borrows from the device.
    fn complete_event(&self, event: PendingEvent) -> Event<'_> {
        match event {
            PendingEvent::Plain(event) => event,
            PendingEvent::Dial => {
                Event::Dial(self.modem.parameters.settings.mobile.callback_number())
            }
            PendingEvent::ToMeter => {
                Event::ToMeter(self.connection.call().map_or(&[], |call| call.meters.piece()))
            }
            PendingEvent::FirmwareBlock { offset } => Event::FirmwareBlock {
                offset,
                data: self.connection.upload().map_or(&[], Upload::block),
            },
        }
    }
}
