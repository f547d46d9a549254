//! The decisions of the run loop, without its I/O.

use core::ops::{ControlFlow, Range};

use super::error::Error;
use crate::internal::trace;
use crate::{Instant, LineError, LineSettings, Machine, Output};

/// Bytes read past a deadline before its timer fires anyway. A backlog is passed on first, since
/// it may hold the awaited reply, but a peer that never stops sending must not stop the timers.
const OVERDUE_BYTES: usize = 4096;

/// The I/O that the loop needs next.
pub(super) enum Step<'a, T> {
    Write {
        bytes: &'a [u8],
        flush: bool,
    },
    SetLine(LineSettings),
    /// Wait for input until this deadline, and read it.
    Wait(Option<Instant>),
    /// None: take the next step.
    Again,
    /// Return to the caller, with what the closure broke with, or `None` if the time is up.
    Return(Option<T>),
}

/// Moves bytes between its buffers and a machine, and fires the machine's timers.
#[derive(Debug)]
pub(super) struct Pump<const N: usize> {
    rx: [u8; N],
    tx: [u8; N],
    /// The part of `rx` that no machine has taken yet.
    unread: Range<usize>,
    /// The deadline of the machine's last `Wait`.
    deadline: Option<Instant>,
    /// Bytes and line errors that were read since that deadline passed.
    overdue_bytes: usize,
}

impl<const N: usize> Pump<N> {
    pub(super) const fn new() -> Self {
        const { assert!(N > 0, "a driver needs buffers of at least one byte") };
        Self { rx: [0; N], tx: [0; N], unread: 0..0, deadline: None, overdue_bytes: 0 }
    }

    pub(super) fn receive_buffer(&mut self) -> &mut [u8] {
        &mut self.rx
    }

    pub(super) fn take_unread(&mut self) -> &[u8] {
        let unread = core::mem::take(&mut self.unread);
        self.rx.get(unread).unwrap_or_default()
    }

    /// Polls the machine once.
    pub(super) fn step<M: Machine, T>(
        &mut self,
        now: Instant,
        until: Option<Instant>,
        machine: &mut M,
        on_event: &mut impl FnMut(M::Event<'_>) -> ControlFlow<T>,
    ) -> Step<'_, T> {
        let output = machine.poll(now, &mut self.tx).map_event(on_event);
        match output {
            Output::Transmit { len, last } => {
                Step::Write { bytes: self.tx.get(..len).unwrap_or_default(), flush: last }
            }
            Output::SetLine(settings) => Step::SetLine(settings),
            Output::Event(ControlFlow::Break(result)) => Step::Return(Some(result)),
            Output::Event(ControlFlow::Continue(())) => Step::Again,
            Output::Wait(_) if !self.unread.is_empty() => {
                let unread = self.rx.get(self.unread.clone()).unwrap_or_default();
                self.unread.start += machine.handle_input(now, unread);
                Step::Again
            }
            Output::Wait(deadline) => {
                self.deadline = deadline;
                if !is_due(deadline, now) {
                    self.overdue_bytes = 0;
                } else if self.overdue_bytes > OVERDUE_BYTES {
                    trace!("driver: the deadline has passed and the input does not stop");
                    self.timed_out(now, machine);
                    return Step::Again;
                }
                if is_due(until, now) {
                    return Step::Return(None);
                }
                Step::Wait(Instant::earliest(deadline, until))
            }
        }
    }

    /// Takes the result of a read into the receive buffer. `line_error` sorts faults of the line from the port's.
    pub(super) fn received<E>(
        &mut self,
        now: Instant,
        machine: &mut impl Machine,
        read: Result<usize, E>,
        line_error: fn(&E) -> Option<LineError>,
    ) -> Result<(), Error<E>> {
        match read {
            Ok(0) => return Err(Error::Closed),
            Ok(len) => self.unread = 0..len.min(N),
            Err(error) => {
                let error = line_error(&error).ok_or(error)?;
                trace!("driver: lost a character: {}", error);
                machine.handle_line_error(now, error);
            }
        }
        self.overdue_bytes += self.unread.len().max(1);
        Ok(())
    }

    pub(super) fn timed_out(&mut self, now: Instant, machine: &mut impl Machine) {
        if is_due(self.deadline, now) {
            self.overdue_bytes = 0;
            machine.handle_timeout(now);
        }
    }
}

fn is_due(deadline: Option<Instant>, now: Instant) -> bool {
    deadline.is_some_and(|deadline| deadline <= now)
}
