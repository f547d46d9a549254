//! The transparent path between a call and the meters' interface (manual, 2.4.3 to 2.4.5).

use heapless::{Deque, Vec};
use meterwire_line::internal::trace;
use meterwire_line::{Duration, Instant, LineSettings, TxTimer};

use super::monitor::{Change, Monitor};
use crate::params::Interface;
use crate::wire::Cause;

/// A readout is over after this much silence.
const READOUT_SILENCE: Duration = Duration::from_secs(3);
/// Between the end of a message and a change of rate. The fastest meters answer after 20 ms.
const GUARD: Duration = Duration::from_millis(5);
/// How long after the end of a message its echo may still be handed in.
const ECHO_GRACE: Duration = Duration::from_millis(100);
/// Bytes wait here while the rate changes.
const QUEUE_LEN: usize = 128;
const PIECE_LEN: usize = 32;

/// How one interface is set up.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Port {
    pub(super) interface: Interface,
    pub(super) line: LineSettings,
    pub(super) follows_mode_c: bool,
    pub(super) break_time: Option<Duration>,
    pub(super) echoes: bool,
}

/// What the meters' side is to do next.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Action {
    SetLine(Interface, LineSettings),
    /// Send [`MeterPath::piece`].
    Send,
    ReportOverrun,
}

#[derive(Debug, Clone)]
pub(super) struct MeterPath {
    port: Port,
    /// The interface and the settings that the caller was last told to use.
    line: Option<(Interface, LineSettings)>,
    /// The settings for the next byte.
    wanted: LineSettings,
    timer: TxTimer,
    /// Bytes are on the wire, or the guard time after them is running.
    is_sending: bool,
    queue: Deque<u8, QUEUE_LEN>,
    /// The bytes of the latest [`Action::Send`].
    piece: Vec<u8, PIECE_LEN, u8>,
    /// The queue has overflowed, and that is not reported yet.
    overrun: bool,
    monitor: Monitor,
    /// How many of the bytes that were sent have not yet come back as an echo.
    echoes_due: u32,
    last_heard: Instant,
}

impl MeterPath {
    pub(super) fn new(port: Port) -> Self {
        Self {
            port,
            line: None,
            wanted: port.line,
            timer: TxTimer::new(),
            is_sending: false,
            queue: Deque::new(),
            piece: Vec::new(),
            overrun: false,
            monitor: Monitor::default(),
            echoes_due: 0,
            last_heard: Instant::ZERO,
        }
    }

    pub(super) const fn port(&self) -> &Port {
        &self.port
    }

    pub(super) fn piece(&self) -> &[u8] {
        &self.piece
    }

    /// When the last byte left or came.
    pub(super) fn last_activity(&self) -> Instant {
        self.last_heard.max(self.timer.end())
    }

    pub(super) fn take_cause(&mut self) -> Option<Cause> {
        self.monitor.take_cause()
    }

    /// Goes over to another interface, or to new settings, once the wire is free.
    pub(super) fn select(&mut self, port: Port) {
        self.monitor.end();
        self.queue.clear();
        self.port = port;
        self.wanted = port.line;
    }

    /// Whether [`next_action`](Self::next_action) has something to do.
    pub(super) fn has_action(&self) -> bool {
        self.overrun
            || if self.must_change_line() { !self.is_sending } else { !self.queue.is_empty() }
    }

    /// Whether more bytes should wait until `next_action` has been called.
    pub(super) fn is_congested(&self) -> bool {
        self.queue.len() >= PIECE_LEN && self.has_action()
    }

    pub(super) fn send(&mut self, bytes: &[u8]) {
        self.overrun |= bytes.iter().any(|&byte| self.queue.push_back(byte).is_err());
        self.restore_rate_for_request();
    }

    pub(super) fn next_action(&mut self, now: Instant) -> Option<Action> {
        if core::mem::take(&mut self.overrun) {
            trace!("device: dropped bytes for the meters: their queue is full");
            return Some(Action::ReportOverrun);
        }
        self.piece.clear();
        while !self.piece.is_full() && !self.must_change_line() {
            let Some(byte) = self.queue.pop_front() else { break };
            let _ = self.piece.push(byte);
            let change = self.monitor.sent(byte);
            self.apply_rate_change(change);
            self.restore_rate_for_request();
        }
        if let Some((_, line)) = self.line.filter(|_| !self.piece.is_empty()) {
            self.timer.sent(now, line, self.piece.len());
            self.is_sending = true;
            let echoes = if self.port.echoes { self.piece.len() as u32 } else { 0 };
            self.echoes_due = self.echoes_due.saturating_add(echoes);
            return Some(Action::Send);
        }
        (self.must_change_line() && !self.is_sending).then(|| {
            self.line = Some((self.port.interface, self.wanted));
            Action::SetLine(self.port.interface, self.wanted)
        })
    }

    /// Takes a character from the meters, or `None` for a damaged one. Says whether it is to be
    /// passed on.
    pub(super) fn receive(&mut self, now: Instant, byte: Option<u8>) -> bool {
        if self.echoes_due > 0 {
            self.echoes_due -= 1;
            if self.echoes_due == 0 {
                self.timer.answered(now);
            }
            return false;
        }
        self.last_heard = now;
        if let Some(byte) = byte {
            let change = self.monitor.received(byte);
            self.apply_rate_change(change);
        }
        true
    }

    pub(super) fn handle_tx_done(&mut self, now: Instant) {
        self.timer.done(now);
    }

    pub(super) fn deadline(&self) -> Option<Instant> {
        let timers = [self.guard_end(), self.echo_end(), self.silence_end()];
        timers.into_iter().flatten().min()
    }

    pub(super) fn handle_timeout(&mut self, now: Instant) {
        let is_due = |deadline: Option<Instant>| deadline.is_some_and(|deadline| deadline <= now);
        self.is_sending &= !is_due(self.guard_end());
        if is_due(self.echo_end()) {
            self.echoes_due = 0;
        }
        if is_due(self.silence_end()) {
            trace!("device: the meter's readout timed out");
            let change = self.monitor.end();
            self.apply_rate_change(Some(change));
        }
    }

    /// A request goes out at the opening rate, whatever came before it.
    fn restore_rate_for_request(&mut self) {
        if self.queue.iter().take(2).map(|byte| byte & 0x7F).eq(*b"/?") {
            self.monitor.request_starts();
            self.apply_rate_change(Some(Change::Back));
        }
    }

    fn guard_end(&self) -> Option<Instant> {
        self.is_sending.then(|| self.timer.end() + GUARD)
    }

    fn echo_end(&self) -> Option<Instant> {
        (self.echoes_due > 0).then(|| self.timer.end() + ECHO_GRACE)
    }

    fn silence_end(&self) -> Option<Instant> {
        self.monitor.can_time_out().then(|| self.last_activity() + READOUT_SILENCE)
    }

    fn must_change_line(&self) -> bool {
        self.line != Some((self.port.interface, self.wanted))
    }

    fn apply_rate_change(&mut self, change: Option<Change>) {
        match change.filter(|_| self.port.follows_mode_c) {
            Some(Change::To(baud)) => self.wanted = self.port.line.with_baud(baud),
            Some(Change::Back) => self.wanted = self.port.line,
            None => {}
        }
    }
}
