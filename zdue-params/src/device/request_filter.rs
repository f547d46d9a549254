//! Picks the requests out of the bytes from the control centre, since some are not for the meters.
//!
//! Bytes are held back only while they could still be a request.

use iec62056_21::Address;
use iec62056_21::wire::{EOT, ETX};
use meterwire_line::{Duration, Instant};

use crate::params::Interface;
use crate::wire::codes::{INTERFACES, SWITCH_ADDRESSES};

/// A request that stops halfway is passed on after this long.
const HOLD_TIME: Duration = Duration::from_millis(1500);
/// `/?`, an address of 32 characters, `!`, CR and LF.
const LONGEST_REQUEST: usize = 37;

/// Whom a request is for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Addressee {
    Modem,
    /// `None` is a number that names no interface.
    Switch(Option<Interface>),
    Meter,
}

impl Addressee {
    /// The empty address is the meters', and the modem's own must be given exactly.
    pub(super) fn of(address: &Address, own: &str) -> Self {
        let address = address.text().as_bytes();
        match SWITCH_ADDRESSES.iter().find_map(|start| address.strip_prefix(*start)) {
            Some([digit]) => {
                Self::Switch(INTERFACES.get(usize::from(digit.wrapping_sub(b'1'))).copied())
            }
            Some(_) => Self::Switch(None),
            None if address == own.as_bytes() => Self::Modem,
            None => Self::Meter,
        }
    }
}

#[derive(Debug, Clone, Default)]
pub(super) struct RequestFilter {
    held: heapless::Vec<u8, LONGEST_REQUEST, u8>,
    heard_at: Instant,
    /// The next byte is a block check, even if it looks like a `/`.
    expects_check: bool,
}

impl RequestFilter {
    /// Takes a byte, and gives `pass` the bytes that need not be held any longer. If they are a
    /// whole request, it also gives its address.
    pub(super) fn push(
        &mut self,
        now: Instant,
        byte: u8,
        mut pass: impl FnMut(&[u8], Option<&Address>),
    ) {
        let character = byte & 0x7F;
        let is_check = self.expects_check && now - self.heard_at < HOLD_TIME;
        self.expects_check = !is_check && matches!(character, ETX | EOT);
        self.heard_at = now;
        let fits = match (self.held.len(), self.held.last().map(|last| last & 0x7F)) {
            (0, _) | (LONGEST_REQUEST, _) => false,
            (1, _) => character == b'?',
            (_, Some(b'!')) => character == b'\r',
            (_, Some(b'\r')) => character == b'\n',
            _ => matches!(character, b' '..=b'~') && character != b'/',
        };
        if !fits {
            self.release(|bytes| pass(bytes, None));
            if character != b'/' || is_check {
                return pass(&[byte], None);
            }
        }
        let _ = self.held.push(byte);
        if character == b'\n' {
            let mut line = self.held.clone();
            line.iter_mut().for_each(|byte| *byte &= 0x7F);
            self.release(|bytes| pass(bytes, Address::parse_request(&line).ok().as_ref()));
        }
    }

    pub(super) fn deadline(&self) -> Option<Instant> {
        (!self.held.is_empty()).then(|| self.heard_at + HOLD_TIME)
    }

    /// Gives `pass` the bytes that are held.
    pub(super) fn release(&mut self, pass: impl FnOnce(&[u8])) {
        if !self.held.is_empty() {
            pass(&self.held);
            self.held.clear();
        }
    }
}
