//! Passes input, timeouts and polls between the link and the parts of an instance.
//!
//! The engine has no state of its own. It knows neither the type of the store nor the size of the
//! buffer, so a firmware with several instances has its code only once.

use meterwire_line::{Instant, Output};

use super::config::Config;
use super::event::Event;
use super::inbox::Inbox;
use super::outbox::Outbox;
use super::supervision::Supervision;
use crate::Store;
use crate::link::{Indication, StationLink};
use crate::query::Error;
use crate::wire::{Control, Token};

#[derive(Clone)]
pub(super) struct Engine<B: ?Sized = [u8]> {
    pub(super) config: Config,
    pub(super) link: StationLink,
    pub(super) supervision: Supervision,
    pub(super) inbox: Inbox,
    pub(super) outbox: Outbox<B>,
}

impl<const N: usize> Engine<[u8; N]> {
    pub(super) const fn new(config: Config) -> Self {
        Self {
            config,
            link: StationLink::new(config.station, config.link),
            supervision: Supervision::NEW,
            inbox: Inbox::new(),
            outbox: Outbox::new(),
        }
    }
}

impl Engine {
    pub(super) fn handle_input(
        &mut self,
        now: Instant,
        bytes: &[u8],
        store: &mut dyn Store,
    ) -> usize {
        for (taken, &byte) in bytes.iter().enumerate() {
            // Only the end of a control sequence or of a block can have made an output.
            if (taken == 0 || self.link.is_between_tokens()) && self.has_output() {
                return taken;
            }
            self.handle_character(now, self.config.link.uart.receive(byte), store);
        }
        bytes.len()
    }

    /// Takes a character, or `None` for one with a parity or framing error.
    pub(super) fn handle_character(
        &mut self,
        now: Instant,
        character: Option<u8>,
        store: &mut dyn Store,
    ) {
        let Some(token) = self.link.push_character(character) else { return };
        if let Token::Control(control) = token {
            let is_from_master = self.link.holder().is_none();
            self.supervision.handle_control(now, control, is_from_master, &self.config);
            if let Control::Declined(station) = control {
                self.inbox.references.note_idle(station);
            }
        }
        match self.link.handle_token(now, token) {
            Some(Indication::Block { target }) => {
                let own = self.config.station;
                self.inbox.handle_block(self.link.text(), target, own, &mut self.outbox, store);
            }
            Some(indication) => self.handle_indication(now, indication),
            None => {}
        }
    }

    fn handle_indication(&mut self, now: Instant, indication: Indication) {
        let Self { config, link, outbox, .. } = self;
        match indication {
            Indication::Selected => link.reply_to_select(now, outbox.admit(link.holder())),
            Indication::Polled => outbox.handle_polled(now, link, config),
            Indication::Connected => outbox.send_block(now, link, config),
            Indication::Delivered => outbox.handle_delivered(now, link, config),
            Indication::NotReady => outbox.handle_failed_turn(Error::NotReady, &config.retry),
            Indication::Failed => outbox.handle_failed_turn(Error::Undelivered, &config.retry),
            // A block needs the store, so `handle_character` deals with it.
            Indication::Block { .. } => {}
        }
    }

    /// Stations are supervised before the outbox's timers run, so that a telegram to a station
    /// that has just gone down fails with that cause.
    pub(super) fn handle_timeout(&mut self, now: Instant) {
        if self.has_output() {
            return;
        }
        if let Some(indication) = self.link.handle_timeout(now) {
            self.handle_indication(now, indication);
        }
        self.supervision.handle_timeout(now, &self.config);
        self.fail_for_stations_down();
        self.outbox.handle_timeout(now, &self.config.retry);
    }

    pub(super) fn fail_for_stations_down(&mut self) {
        self.outbox.fail_for_stations_down(self.supervision.down(), self.config.station);
    }

    pub(super) fn poll(&mut self, now: Instant, tx: &mut [u8]) -> Output<Event<'_>> {
        if let Some(settings) = self.link.transmitter.take_line_settings() {
            return Output::SetLine(settings);
        }
        if let Some(piece) = self.link.poll(now, tx) {
            return piece;
        }
        if self.has_output() {
            return self.take_event().map_or(Output::Wait(Some(now)), Output::Event);
        }
        let supervision = self.supervision.deadline(now, &self.config);
        let outbox = self.outbox.deadline(now, &self.config.retry);
        Output::Wait(Instant::earliest(
            self.link.deadline(),
            Instant::earliest(supervision, outbox),
        ))
    }

    /// To find out, it reads on in the latest block up to the next element that is to be reported.
    fn has_output(&mut self) -> bool {
        self.outbox.asking.requester.prepare_report(self.link.text())
            || self.inbox.prepare_event(self.link.text())
            || self.link.transmitter.has_output()
            || self.outbox.announcing.has_event()
            || self.outbox.buffer.has_event()
            || self.supervision.has_event(&self.config)
    }

    /// A cause is reported before what follows from it: `StationDown` before the end of a query.
    fn take_event(&mut self) -> Option<Event<'_>> {
        self.take_supervision_event()
            .or_else(|| self.inbox.take_gap_event())
            .or_else(|| self.outbox.announcing.take_event())
            .or_else(|| self.outbox.buffer.take_event())
            .or_else(|| self.inbox.take_block_event(self.link.text()))
            .or_else(|| self.outbox.asking.take_event())
    }

    fn take_supervision_event(&mut self) -> Option<Event<'static>> {
        let event = self.supervision.take_event(&self.config)?;
        match event {
            Event::StationUp(station) => {
                let is_partner = self.config.partners.contains(station);
                self.outbox.asking.set_plate_unread(station, is_partner);
            }
            Event::StationDown(station) => {
                self.outbox.asking.set_plate_unread(station, false);
                self.inbox.references.forget(station);
            }
            _ => {}
        }
        Some(event)
    }
}
