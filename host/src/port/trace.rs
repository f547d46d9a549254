//! The bytes in both directions, timed, in a form that [`Capture`](crate::capture::Capture) reads back.

use std::fmt::{self, Display};
use std::sync::Arc;

use meterwire_line::Instant;

use super::clock;
use crate::capture::{to_hex, to_names};

const BYTES_PER_LINE: usize = 96;

/// How a [`Link`](super::Link) writes down the bytes that it traces.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum TraceStyle {
    /// Text with `<STX>`-style names, for ASCII protocols.
    Names,
    /// A hex dump, for binary protocols.
    Hex,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Direction {
    Sent,
    Received,
}

/// How to trace a port that is opened more than once.
#[derive(Clone)]
pub(crate) struct Tracing {
    pub(crate) style: TraceStyle,
    pub(crate) show: Arc<dyn Fn(&str) + Send + Sync>,
}

impl Tracing {
    pub(crate) fn start(&self) -> Trace {
        let show = Arc::clone(&self.show);
        Trace::new(self.style, Box::new(move |line| show(line)))
    }
}

impl fmt::Debug for Tracing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Tracing").field("style", &self.style).finish_non_exhaustive()
    }
}

/// Collects bytes into lines, since a slow line delivers them one at a time.
pub(crate) struct Trace {
    style: TraceStyle,
    direction: Direction,
    /// When the first pending byte passed.
    since: Instant,
    pending: Vec<u8>,
    show: Box<dyn FnMut(&str) + Send>,
}

impl Trace {
    pub(crate) fn new(style: TraceStyle, show: Box<dyn FnMut(&str) + Send>) -> Self {
        Self { style, direction: Direction::Sent, since: Instant::ZERO, pending: Vec::new(), show }
    }

    pub(crate) fn bytes(&mut self, direction: Direction, bytes: &[u8]) {
        if direction != self.direction {
            self.flush();
            self.direction = direction;
        }
        for &byte in bytes {
            if self.pending.is_empty() {
                self.since = clock::now();
            }
            self.pending.push(byte);
            let ends_line = byte == b'\n' && matches!(self.style, TraceStyle::Names);
            if ends_line || self.pending.len() == BYTES_PER_LINE {
                self.flush();
            }
        }
    }

    pub(crate) fn comment(&mut self, comment: impl Display) {
        self.flush();
        (self.show)(&format!("# {} {comment}", seconds(clock::now())));
    }

    pub(crate) fn flush(&mut self) {
        if self.pending.is_empty() {
            return;
        }
        let label = if self.direction == Direction::Sent { "TX" } else { "RX" };
        let bytes = match self.style {
            TraceStyle::Names => to_names(&self.pending),
            TraceStyle::Hex => to_hex(&self.pending),
        };
        (self.show)(&format!("  {} {label} {bytes}", seconds(self.since)));
        self.pending.clear();
    }
}

impl Drop for Trace {
    fn drop(&mut self) {
        self.flush();
    }
}

fn seconds(at: Instant) -> String {
    format!("{:8.3}", at.as_micros() as f64 / 1e6)
}
