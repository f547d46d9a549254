//! The gateway's thread: it works the field port, takes commands and keeps the clock.

use std::sync::mpsc::{Receiver, Sender, TryRecvError};
use std::thread::Thread;

use iec870_5::telecontrol::{Clock, Layout, TypeId};
use iec870_5::wire::DateTime;
use meterwire_line::{Duration, Instant, LineError, Machine, Output};

use super::channel::sleep_until;
use super::handover::{Allowance, Batch, Item};
use super::interface::{Gateway, Report};
use super::notice::Notices;
use super::reopening::ReopeningPort;
use crate::port::Link;

const CLOCK_CHECK: Duration = Duration::from_secs(10);
/// Smaller differences are left alone, so that the jitter of reading two clocks moves no interval.
const MAX_CLOCK_ERROR: time::Duration = time::Duration::milliseconds(500);

pub(super) struct Field<'a> {
    pub(super) port: ReopeningPort,
    pub(super) layout: Layout,
    /// `None` once a centre has set the time.
    pub(super) clock: Option<PcClock>,
    pub(super) has_state_file: bool,
    pub(super) commands: Receiver<Vec<u8>>,
    pub(super) batches: Sender<Batch>,
    pub(super) allowance: &'a Allowance,
    pub(super) queue_thread: Thread,
    pub(super) notices: Notices,
}

impl Field<'_> {
    /// Returns only if the queue's thread has ended.
    pub(super) fn run(mut self, gateway: &mut impl Gateway) {
        let mut held = Held { gateway, allowance: self.allowance, given: 0 };
        loop {
            let mut items = Vec::new();
            if let Some(time) = self.clock.as_mut().and_then(PcClock::correction) {
                held.gateway.set_clock(Link::now(), time);
            }
            let has_command = match self.commands.try_recv() {
                Ok(command) => {
                    items.extend(self.take_command(held.gateway, command));
                    held.given += items.len() as u64;
                    true
                }
                Err(TryRecvError::Empty) => false,
                Err(TryRecvError::Disconnected) => return,
            };
            let deadline = self.port.run(&mut held, |report| match report {
                Report::Message(message, kind) => items.push(Item::Message(message, kind)),
                Report::Note(text) => self.notices.note(text),
                Report::Nothing => {}
            });
            if !items.is_empty() {
                let state = if self.has_state_file { held.gateway.store() } else { Vec::new() };
                _ = self.batches.send(Batch { items, state });
                self.queue_thread.unpark();
            }
            if !has_command {
                sleep_until(deadline);
            }
        }
    }

    /// Returns the refusal, if there is one.
    fn take_command(&mut self, gateway: &mut impl Gateway, command: Vec<u8>) -> Option<Item> {
        let asdu = self.layout.parse(&command).ok()?;
        let result = gateway.handle_asdu(Link::now(), &asdu);
        if result.is_ok() && asdu.type_id == TypeId::CLOCK_SYNC && !asdu.header.test {
            self.clock = None;
        }
        result.err().map(|refusal| Item::Refusal(refusal, command))
    }
}

/// A gateway's machine, told before each `poll` whether to hold its answers.
struct Held<'a, G> {
    gateway: &'a mut G,
    allowance: &'a Allowance,
    /// The items for the queue since the start.
    given: u64,
}

impl<G: Gateway> Machine for Held<'_, G> {
    type Event<'a> = Report;

    fn handle_input(&mut self, now: Instant, bytes: &[u8]) -> usize {
        self.gateway.machine().handle_input(now, bytes)
    }

    fn handle_line_error(&mut self, now: Instant, error: LineError) {
        self.gateway.machine().handle_line_error(now, error);
    }

    fn handle_tx_done(&mut self, now: Instant) {
        self.gateway.machine().handle_tx_done(now);
    }

    fn handle_timeout(&mut self, now: Instant) {
        self.gateway.machine().handle_timeout(now);
    }

    fn poll(&mut self, now: Instant, tx: &mut [u8]) -> Output<Report> {
        self.gateway.hold_answers(self.allowance.is_used_up(self.given));
        let output = self.gateway.machine().poll(now, tx).map_event(G::report);
        self.given += u64::from(matches!(output, Output::Event(Report::Message(..))));
        output
    }
}

/// Follows the PC's calendar clock, which may be stepped or change its season.
pub(super) struct PcClock {
    read: fn() -> Option<DateTime>,
    /// It runs as the gateway's does.
    given: Clock,
    next_check: Instant,
}

impl PcClock {
    pub(super) fn new(read: fn() -> Option<DateTime>) -> Self {
        Self { read, given: Clock::UNSET, next_check: Instant::ZERO }
    }

    /// The time, if the gateway's has come to differ from it.
    fn correction(&mut self) -> Option<DateTime> {
        if Link::now() < self.next_check {
            return None;
        }
        self.next_check = Link::now() + CLOCK_CHECK;
        let time = (self.read)()?;
        let now = Link::now();
        let error = time.to_calendar(2000)? - self.given.tag(now).to_calendar(2000)?;
        (error.abs() > MAX_CLOCK_ERROR && self.given.set(now, time).is_ok()).then_some(time)
    }
}
