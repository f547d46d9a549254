//! A streaming decoder for everything that either side of a line can send.
//!
//! Nearly all input is runs of plain characters between a few marks: `code(value*unit)` and a line
//! end. The decoder copies each run four bytes at a time, and updates its checks once for each data
//! set. Any other character is looked at alone, since it may start or end a message, or be damage.
//!
//! ```text
//!         identification          STX, or an empty line           data
//! Idle ──────────────────> Announced ──────────────────> Opened ────────> Running
//!  ^                                                                         │
//!  └──────── End: a block check, a CRC, `!`, another message, or `finish` ───┘
//! ```
//!
//! STX or data may also come straight from `Idle`. The decoder has no timer: after a silence, its
//! owner calls `finish`.

// Twelve small functions that many of the rarer paths call are `inline(never)`. Inlined, they add
// nearly a tenth to the flash of a P1 reader, and make it larger than one built on the crate `dsmr5`.

mod brackets;
mod buffer;
mod config;
mod ending;
mod event;
mod evidence;
mod framing;
mod header;
mod lines;
mod message;
mod parity;
mod position;
mod runs;
mod token;

use buffer::Buffer;
pub use config::Config;
pub use event::{Data, DataSet, End, Event, Fault, Fragment, Malformed, Verdict};
pub(crate) use evidence::CheckEvidence;
use message::{Message, Signs, Stage};
pub use parity::ParityMode;
pub(crate) use parity::{Checked, ParityFilter};
use position::{LOST, OpenValue, Position, Step, UnitMark};
pub(crate) use token::Token;

use crate::value::Value;
use crate::wire::{
    BaudCharacter, BlockCheck, CheckKind, CommandId, CrcChoice, Identification, OptionSelect,
    Piece, Procedure, Selection, Text,
};

/// Turns bytes into [`Event`]s, through a buffer of `N` bytes that holds one data set.
///
/// It needs no clock, and the result does not depend on how the input is cut. After any damage it
/// goes on with the next data set, and finds the next message.
///
/// ```
/// use iec62056_21::decoder::Event;
/// use iec62056_21::{Data, Decoder, Obis, Unit};
///
/// let mut decoder = Decoder::default();
/// let mut input = &b"/XMP5demo\r\n\x021.8.0(001234.567*kWh)\r\n!\r\n\x03\x7a"[..];
/// let (mut provisional, mut watt_hours) = (None, None);
/// while let Some(event) = decoder.decode(&mut input) {
///     match event {
///         Event::Data(Data::Set(set)) if set.obis()?.matches(Obis::new(1, 8, 0)) => {
///             provisional = set.value.quantity()?.in_unit(Unit::WattHour, 0);
///         }
///         Event::End(end) => watt_hours = provisional.take().filter(|_| end.verdict.is_verified()),
///         _ => {}
///     }
/// }
/// assert_eq!(watt_hours, Some(1_234_567));
/// # Ok::<(), iec62056_21::ValueError>(())
/// ```
///
/// # Checks
///
/// A push has DSMR's CRC, and a block the standard's XOR. Some meters send a sum in place of the XOR.
/// The decoder accepts that on evidence only, since a damaged message may fit it by chance:
///
/// - the maker's letters are `KAM`, `EKT` or `EMR`; or
/// - two messages in a row fit the sum, and one of them is more than a bit away from fitting the XOR.
///   The first still ends in a mismatch, with [`End::fits_other_check`] set.
///
/// A meter that has shown its check keeps it until another identification comes. For a meter of
/// those three makers that sends the XOR, [pin](Config::with_check) it: until it has shown that, one
/// flipped bit can pass for a sum.
///
/// # Limits
///
/// `N` is at least 48. An identification or a line without brackets may be `N` long, and a code
/// half of that. A value that does not fit beside its code comes in [`Fragment`]s.
#[derive(Clone)]
pub struct Decoder<const N: usize = 128> {
    config: Config,
    crc: CrcChoice,
    parity: ParityFilter,
    evidence: CheckEvidence,
    message: Message,
    position: Position,
    /// A CR, STX or SOH. What it means depends on the next character.
    held: Option<u8>,
    /// The UART lost a character, and [`LOST`] has yet to be decoded in its place.
    has_lost_character: bool,
    /// No data have come on this line yet.
    starts_line: bool,
    /// `code(value`, or a line. It stays until the next one starts, since events borrow it.
    buffer: Buffer<N>,
    /// The length of the code at the start of the buffer.
    code_len: usize,
    /// How many values that code has had.
    value_count: u32,
    value: OpenValue,
    /// What is wrong with the text in the buffer.
    fault: Option<Fault>,
    /// The event that the last character has completed.
    token: Option<Token>,
    last_end: End,
}

impl Decoder {
    /// A decoder with a buffer of 128 bytes, which holds the longest data set of a standard readout.
    pub const fn new(config: Config) -> Self {
        Self::with_capacity(config)
    }
}

impl Default for Decoder {
    fn default() -> Self {
        Self::new(Config::new())
    }
}

impl<const N: usize> Decoder<N> {
    /// A decoder with a buffer of `N` bytes.
    pub const fn with_capacity(config: Config) -> Self {
        const { assert!(N >= 48, "the buffer must hold at least 48 bytes") };
        Self {
            config,
            crc: CrcChoice::new(config.check),
            parity: ParityFilter::new(config.parity),
            evidence: CheckEvidence::NONE,
            message: Message::new(),
            position: Position::Between,
            held: None,
            has_lost_character: false,
            starts_line: true,
            buffer: Buffer::new(),
            code_len: 0,
            value_count: 0,
            value: OpenValue::NEW,
            fault: None,
            token: None,
            last_end: End::NONE,
        }
    }

    /// Takes bytes from the front of `input` up to the next event. `None` means that all are taken.
    pub fn decode(&mut self, input: &mut &[u8]) -> Option<Event<'_>> {
        let token = self.advance(input)?;
        Some(self.event(token))
    }

    /// Reports a character that the UART could not receive, once the bytes before it are decoded.
    pub fn handle_line_error(&mut self) {
        self.has_lost_character = true;
    }

    /// Ends the input, at the end of a file or after a silence. Call it until it returns `None`; the
    /// decoder is then ready for more.
    ///
    /// Two forms of readout end only here, or with the next byte, since more might follow: one with
    /// neither STX nor the empty line of a push, and one whose ETX comes without a `!`.
    pub fn finish(&mut self) -> Option<Event<'_>> {
        let token = self.conclude()?;
        Some(self.event(token))
    }

    /// The bytes that have belonged to nothing since the last [`End`].
    pub fn skipped(&self) -> u32 {
        self.message.skipped
    }

    /// Like `decode`, but the event stays in the decoder.
    pub(crate) fn advance(&mut self, input: &mut &[u8]) -> Option<Token> {
        loop {
            if self.held.is_none() && !self.has_lost_character && self.parity.passes_ascii() {
                self.take_runs(input);
            }
            if self.token.is_some() || (input.is_empty() && !self.has_lost_character) {
                return self.token.take();
            }
            self.take_character(input);
            if self.token.is_some() {
                return self.token.take();
            }
        }
    }

    /// Decodes one character, which stays in `input` if it is needed again after an event.
    fn take_character(&mut self, input: &mut &[u8]) {
        let (character, rest) = match input.split_first() {
            Some((&byte, rest)) if !self.has_lost_character => {
                match self.parity.check(byte, self.position.may_hold_8_bits()) {
                    Checked::Good(character) => (character, rest),
                    Checked::Bad => {
                        self.has_lost_character = true;
                        *input = rest;
                        return;
                    }
                    Checked::Changed => {
                        self.has_lost_character =
                            self.message.stage != Stage::Idle || self.position == Position::Header;
                        return;
                    }
                }
            }
            _ => (LOST, *input),
        };
        self.message.note_if(self.has_lost_character, Signs::LINE_ERROR);
        let is_in_trailer = self.position == Position::Trailer;
        if self.step(character) == Step::Taken {
            self.message.cover_character(character, is_in_trailer);
            self.has_lost_character = false;
            *input = rest;
        }
    }

    fn event(&self, token: Token) -> Event<'_> {
        match token {
            Token::Request => {
                Event::Request(self.buffer.text(2..self.buffer.len().saturating_sub(1)))
            }
            Token::Identification => Event::Identification(self.identification()),
            Token::OptionSelect => Event::OptionSelect(self.option_select()),
            Token::Ack => Event::Ack,
            Token::Nak => Event::Nak,
            Token::Command => Event::Command(self.command_id()),
            Token::End => Event::End(self.last_end),
            token => Event::Data(self.data(token)),
        }
    }

    pub(crate) fn identification(&self) -> Identification<'_> {
        Identification::already_parsed(self.buffer.as_slice())
    }

    pub(crate) fn option_select(&self) -> OptionSelect {
        let [_, v, z, y] = self.buffer.first_bytes();
        OptionSelect::new(Procedure::new(v), BaudCharacter::new(z), Selection::new(y))
    }

    pub(crate) fn command_id(&self) -> CommandId {
        let [letter, digit, ..] = self.buffer.first_bytes();
        CommandId::already_parsed(letter, digit)
    }

    pub(crate) fn last_end(&self) -> &End {
        &self.last_end
    }

    pub(crate) fn data(&self, token: Token) -> Data<'_> {
        let code = self.buffer.text(0..self.code_len);
        let index = self.value_count.wrapping_sub(1);
        let (start, end) = (self.code_len + 1, self.buffer.len());
        let (piece, end) = match token {
            Token::Set | Token::SetOnNewLine => {
                let value = match self.value.unit {
                    UnitMark::At(star) => Value::verbatim(self.buffer.text(start..star))
                        .with_unit(self.buffer.text(star + 1..end)),
                    _ => Value::verbatim(self.buffer.text(start..end)),
                };
                let starts_line = token == Token::SetOnNewLine;
                return Data::Set(DataSet { code, index, value, starts_line });
            }
            Token::Line => return Data::Line(Text(self.buffer.trimmed())),
            Token::Malformed(fault) => {
                let has_next_line = self.position == Position::AfterUnclosedValue;
                let end = if has_next_line { self.value.line_start } else { end };
                return Data::Malformed(Malformed { text: self.buffer.text(0..end), fault });
            }
            Token::FirstPiece => (Piece::First, N - Self::KEPT),
            Token::MiddlePiece => (Piece::Middle, N - Self::KEPT),
            _ => (Piece::Last, end),
        };
        Data::Fragment(Fragment { code, index, text: self.buffer.text(start..end), piece })
    }

    /// Forgets any message, but not what was learnt about parity and the meter's check.
    pub(crate) fn restart(&mut self, start_required: bool) {
        self.config = self.config.with_start_required(start_required);
        self.held = None;
        self.has_lost_character = false;
        self.end(Verdict::Truncated);
        self.token = None;
    }

    pub(crate) fn parity(&self) -> ParityFilter {
        self.parity
    }

    /// The block check that the meter is taken to use, and that commands are sent with.
    pub(crate) fn block_check(&self) -> BlockCheck {
        self.config.check.map_or(self.evidence.block_check(), CheckKind::block_check)
    }

    pub(crate) fn evidence(&mut self) -> &mut CheckEvidence {
        &mut self.evidence
    }
}

/// Without the buffer, which may hold a password.
impl<const N: usize> core::fmt::Debug for Decoder<N> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        let mut fields = f.debug_struct("Decoder");
        fields
            .field("config", &self.config)
            .field("position", &self.position)
            .finish_non_exhaustive()
    }
}
