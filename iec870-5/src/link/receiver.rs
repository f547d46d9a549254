//! Finds frames on a live line. Unlike the decoder, it also uses silence and character errors.

use meterwire_line::Instant;
use meterwire_line::internal::trace;

use super::config::Config;
use crate::framer::Framer;
use crate::wire::{AddressSize, LinkFrame, ParseError};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum State {
    /// The buffer is empty, or holds the start of a frame.
    Collecting,
    /// A frame is at the start of the buffer, and stays there until it is consumed.
    FrameReady,
    /// After a fault, the idle rule drops all input until the line has been idle.
    AwaitingIdle,
}

#[derive(Debug, Clone)]
pub(super) struct Receiver {
    framer: Framer,
    state: State,
    /// The idle time after the last input has passed, and has been acted on.
    is_line_idle: bool,
    /// When the last octet or character error came.
    pub(super) last_input: Instant,
    /// Faulty octets and single characters since the last frame with a checksum.
    pub(super) noise: u8,
}

impl Receiver {
    pub(super) const fn new(address_size: AddressSize) -> Self {
        Self {
            framer: Framer::new(address_size),
            state: State::Collecting,
            is_line_idle: true,
            last_input: Instant::ZERO,
            noise: 0,
        }
    }

    /// The frame that has been received and not yet consumed.
    pub(super) fn frame(&self) -> Option<LinkFrame<'_>> {
        if self.state == State::FrameReady { self.framer.frame().ok() } else { None }
    }

    /// Takes octets up to the end of the next frame.
    pub(super) fn push(&mut self, config: &Config, now: Instant, input: &mut &[u8]) {
        self.note_input(now);
        self.search(config, input);
    }

    /// Drops the frame, and looks for another in the octets behind it.
    pub(super) fn consume(&mut self, config: &Config) {
        let len = self.frame().map_or(0, |frame| frame.encoded_len());
        self.noise = if len == 1 { self.noise.saturating_add(1) } else { 0 };
        self.framer.discard(len);
        if self.state == State::FrameReady {
            self.state = State::Collecting;
        }
        self.search(config, &mut &[][..]);
    }

    /// A character error ends the frame that is being collected.
    pub(super) fn line_error(&mut self, config: &Config, now: Instant) {
        self.note_input(now);
        self.noise = self.noise.saturating_add(1);
        if self.state != State::FrameReady && !config.idle_rule {
            self.skip_false_start();
        }
        if self.state != State::FrameReady {
            trace!("link: dropped {} octets: a character error", self.framer.len());
            self.noise = self.noise.saturating_add(self.framer.len().min(255) as u8);
            self.framer.clear();
            if config.idle_rule {
                self.state = State::AwaitingIdle;
            }
        }
    }

    /// When the line counts as idle, if anything depends on that.
    pub(super) fn deadline(&self, config: &Config) -> Option<Instant> {
        let matters = match self.state {
            State::Collecting => !self.framer.is_empty(),
            State::FrameReady => false,
            State::AwaitingIdle => true,
        };
        (matters && !self.is_line_idle).then(|| self.last_input + config.gap())
    }

    pub(super) fn handle_timeout(&mut self, config: &Config, now: Instant) {
        if self.deadline(config).is_some_and(|deadline| deadline <= now) {
            self.is_line_idle = true;
            self.state = State::Collecting;
            if config.idle_rule {
                trace!("link: the line is idle; dropped {} octets", self.framer.len());
                self.framer.clear();
            } else {
                self.skip_false_start();
            }
        }
    }

    /// Forgets all input, and expects addresses of this size from now on.
    pub(super) const fn restart(&mut self, address_size: AddressSize) {
        self.framer.clear();
        self.framer.address_size = address_size;
        self.state = State::Collecting;
        self.noise = 0;
    }

    const fn note_input(&mut self, now: Instant) {
        self.last_input = now;
        self.is_line_idle = false;
    }

    fn search(&mut self, config: &Config, input: &mut &[u8]) {
        while self.state == State::Collecting {
            match self.framer.fill(input) {
                Ok(_) => self.state = State::FrameReady,
                Err(ParseError::Truncated { .. }) => return,
                Err(error) => {
                    match error {
                        // The octet is left out: it may belong to a password in a damaged frame.
                        ParseError::Start { .. } | ParseError::End { .. } => {
                            trace!("link: dropped input: a wrong start or end octet");
                        }
                        _ => trace!("link: dropped input: {:?}", error),
                    }
                    self.noise = self.noise.saturating_add(1);
                    if config.idle_rule {
                        self.framer.clear();
                        self.state = State::AwaitingIdle;
                    } else {
                        self.framer.discard(1);
                    }
                }
            }
        }
        if self.state == State::AwaitingIdle {
            *input = &[];
        }
    }

    /// Input has stopped within a frame. If the buffer ends in good frames, what came before them was
    /// noise that looked like a header, and is dropped. Otherwise the rest of the frame may still come.
    fn skip_false_start(&mut self) {
        let bytes = self.framer.bytes();
        let start = (1..bytes.len()).find(|&start| {
            let mut rest = bytes.get(start..).unwrap_or_default();
            while let Ok(frame @ (LinkFrame::Fixed { .. } | LinkFrame::Variable { .. })) =
                LinkFrame::parse_start(rest, self.framer.address_size)
            {
                rest = rest.get(frame.encoded_len()..).unwrap_or_default();
            }
            rest.is_empty()
        });
        if let Some(start) = start {
            trace!("link: dropped {} octets: noise that looked like a header", start);
            self.framer.discard(start);
            self.state = State::FrameReady;
        }
    }
}
