//! Receiving a firmware (manual, 2.7).
//!
//! ```text
//!            the file is whole          judged, or 20 s have passed
//! Receiving ──────────────────► Judging ───────────────────────────► Closing
//!     └────────────── XMODEM has failed, or was cancelled ──────────────▲
//! ```
//!
//! The device ends the call from `Closing`, once the last byte has left the wire.

use meterwire_line::internal::trace;
use meterwire_line::{Duration, Instant, LineError, LineSettings, Machine, Output};

use super::event::Event;
use super::pending::PendingEvent;
use crate::xmodem::{self, Receiver, ReceiverEvent};

/// How long the caller has to check the whole file.
const JUDGING_TIME: Duration = Duration::from_secs(20);

#[derive(Clone)]
#[expect(clippy::large_enum_variant, reason = "there is no heap to box it on")]
pub(super) enum Upload {
    Receiving(Receiver),
    /// The caller's `judge_firmware` is awaited.
    Judging {
        deadline: Instant,
    },
    Closing {
        is_accepted: bool,
    },
}

impl Upload {
    /// `start` is when the acknowledgement of `S97` will have left the wire.
    pub(super) fn new(start: Instant, line: LineSettings) -> Self {
        trace!("device: upload started");
        Self::Receiving(Receiver::new(start, line))
    }

    pub(super) fn is_closing(&self) -> bool {
        matches!(self, Self::Closing { .. })
    }

    /// Whether the caller has taken too long to judge, which counts as a refusal.
    pub(super) fn is_verdict_overdue(&self, now: Instant) -> bool {
        matches!(self, Self::Judging { deadline } if *deadline <= now)
    }

    /// Takes the caller's verdict, and returns whether it was awaited. Before the file is whole, a
    /// refusal cancels XMODEM.
    pub(super) fn judge(&mut self, is_accepted: bool) -> bool {
        match self {
            Self::Judging { .. } => {
                trace!("device: upload Judging -> Closing, accepted: {}", is_accepted);
                *self = Self::Closing { is_accepted };
                return true;
            }
            Self::Receiving(receiver) if !is_accepted => receiver.cancel(),
            Self::Receiving(_) | Self::Closing { .. } => {}
        }
        false
    }

    /// What the caller must be told if the call ends now.
    pub(super) fn final_event(&self) -> Option<Event<'static>> {
        match self {
            Self::Receiving(_) | Self::Judging { .. } => {
                Some(Event::FirmwareFailed(xmodem::Error::Aborted))
            }
            Self::Closing { is_accepted: true } => Some(Event::Reboot),
            // The failure has been reported.
            Self::Closing { is_accepted: false } => None,
        }
    }

    /// The data of the block that was reported last.
    pub(super) fn block(&self) -> &[u8] {
        if let Self::Receiving(receiver) = self { receiver.block() } else { &[] }
    }

    pub(super) fn handle_input(&mut self, now: Instant, bytes: &[u8]) -> usize {
        if let Self::Receiving(receiver) = self {
            return receiver.handle_input(now, bytes);
        }
        trace!("device: dropped {} bytes after the end of the upload", bytes.len());
        bytes.len()
    }

    pub(super) fn handle_line_error(&mut self, now: Instant, error: LineError) {
        if let Self::Receiving(receiver) = self {
            receiver.handle_line_error(now, error);
        }
    }

    pub(super) fn handle_tx_done(&mut self, now: Instant) {
        if let Self::Receiving(receiver) = self {
            receiver.handle_tx_done(now);
        }
    }

    pub(super) fn handle_timeout(&mut self, now: Instant) {
        if let Self::Receiving(receiver) = self {
            receiver.handle_timeout(now);
        }
    }

    /// `None` if there is nothing for the caller yet, and it must be polled again.
    pub(super) fn poll(&mut self, now: Instant, tx: &mut [u8]) -> Option<Output<PendingEvent>> {
        let receiver = match self {
            Self::Receiving(receiver) => receiver,
            Self::Judging { deadline } => return Some(Output::Wait(Some(*deadline))),
            Self::Closing { .. } => return Some(Output::Wait(None)),
        };
        Some(match receiver.poll(now, tx) {
            // The device has set the line already.
            Output::SetLine(_) => return None,
            Output::Transmit { len, last } => Output::Transmit { len, last },
            Output::Wait(deadline) => Output::Wait(deadline),
            Output::Event(ReceiverEvent::Block { offset, .. }) => {
                Output::Event(PendingEvent::FirmwareBlock { offset })
            }
            Output::Event(ReceiverEvent::Finished(result)) => {
                Output::Event(PendingEvent::Plain(self.end_transfer(now, result)))
            }
        })
    }

    fn end_transfer(&mut self, now: Instant, result: Result<u32, xmodem::Error>) -> Event<'static> {
        trace!("device: upload's transfer ended with {:?}", result);
        match result {
            Ok(len) => {
                *self = Self::Judging { deadline: now + JUDGING_TIME };
                Event::FirmwareReceived { len }
            }
            Err(error) => {
                *self = Self::Closing { is_accepted: false };
                Event::FirmwareFailed(error)
            }
        }
    }
}
