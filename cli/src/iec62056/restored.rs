//! A trace as it may have been before an editor or a tty changed the ends of its lines.

use std::collections::VecDeque;

use iec62056_21::decoder::Event;
use iec62056_21::wire::{EOT, ETX};
use iec62056_21::{Decoder, Verdict};

/// A host has room for longer codes and lines than the default allows.
pub(super) type HostDecoder = Decoder<1024>;

/// Blanks in a row beyond these are data.
const MAX_BLANKS: usize = 256;

/// Decodes the trace with CR LF for each bare CR or LF. It tries with and without the blanks before
/// them, since some meters send those.
pub(super) struct Restored {
    with_blanks: Attempt,
    without_blanks: Attempt,
    last: u8,
    blanks: Vec<u8>,
    has_other_line_ends: bool,
    has_trailing_blanks: bool,
}

struct Attempt {
    decoder: HostDecoder,
    verdicts: VecDeque<Verdict>,
}

impl Restored {
    pub(super) fn new(decoder: &HostDecoder) -> Self {
        let attempt = || Attempt { decoder: decoder.clone(), verdicts: VecDeque::new() };
        Self {
            with_blanks: attempt(),
            without_blanks: attempt(),
            last: 0,
            blanks: Vec::new(),
            has_other_line_ends: false,
            has_trailing_blanks: false,
        }
    }

    pub(super) fn feed(&mut self, line: &[u8]) {
        let (mut restored, mut trimmed) = (Vec::new(), Vec::new());
        for &byte in line {
            let is_check = matches!(self.last, ETX | EOT);
            let missing = match (self.last, byte) {
                (b'\r', b'\n') | (0x8D, _) => None,
                (b'\r', _) => Some(b'\n'),
                (_, b'\n') if !is_check => Some(b'\r'),
                _ => None,
            };
            self.has_other_line_ends |= missing.is_some();
            for byte in missing.into_iter().chain([byte]) {
                restored.push(byte);
                self.trim(byte, is_check, &mut trimmed);
            }
            self.last = if is_check { 0 } else { byte };
        }
        self.with_blanks.feed(&restored);
        self.without_blanks.feed(&trimmed);
    }

    fn trim(&mut self, byte: u8, is_check: bool, trimmed: &mut Vec<u8>) {
        if matches!(byte, b' ' | b'\t') && !is_check && self.blanks.len() < MAX_BLANKS {
            return self.blanks.push(byte);
        }
        if byte == b'\r' {
            self.has_trailing_blanks |= !self.blanks.is_empty();
            self.blanks.clear();
        }
        trimmed.extend(self.blanks.drain(..).chain([byte]));
    }

    pub(super) fn finish(&mut self) {
        for Attempt { decoder, verdicts } in [&mut self.with_blanks, &mut self.without_blanks] {
            while let Some(event) = decoder.finish() {
                verdicts.extend(verdict(event));
            }
        }
    }

    /// The verdict on the message that has just ended, if a check holds once it is restored.
    pub(super) fn take_verified(&mut self) -> Option<Verdict> {
        let attempts = [&mut self.with_blanks, &mut self.without_blanks];
        let verdicts = attempts.map(|attempt| attempt.verdicts.pop_front());
        verdicts.into_iter().flatten().find(|verdict| verdict.is_verified())
    }

    /// What there was to restore.
    pub(super) fn change(&self) -> Option<&'static str> {
        let blanks = self.has_trailing_blanks.then_some("the file has blanks at the end of lines");
        self.has_other_line_ends.then_some("the file's line ends are not CR LF").or(blanks)
    }
}

impl Attempt {
    fn feed(&mut self, mut line: &[u8]) {
        // Only the line before can hold an end that the other decoder has yet to report.
        self.verdicts.drain(..self.verdicts.len().saturating_sub(1));
        while let Some(event) = self.decoder.decode(&mut line) {
            self.verdicts.extend(verdict(event));
        }
    }
}

fn verdict(event: Event<'_>) -> Option<Verdict> {
    if let Event::End(end) = event { Some(end.verdict) } else { None }
}
