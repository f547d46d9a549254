//! Finds the tokens in a recording, and reads the elements of each sender's blocks.

use meterwire_line::strip_even_parity;

use super::event::Event;
use crate::wire::{
    ACK, Block, Control, Damage, Dialect, EOT, ETB, ETX, FS, Framer, GS, MAX_TELEGRAM, ParseError,
    STX, Stream, Token, US,
};
use crate::{Preset, Station, StationSet, Text};

/// A passive decoder for both sides of a bus or a class B connection, at any level, and for data
/// parts without a header. It needs no time, and finds out whether bit 7 holds the parity.
///
/// `N` is the longest class B telegram. With a [`Stream`] for each sender it takes about 12 KiB.
///
/// ```
/// use dsfg::decoder::{Decoder, Event};
/// use dsfg::{Preset, SealCheck};
///
/// let mut decoder = Decoder::new(Preset::new(0x4711));
/// let mut bytes = &b"caafd\x1f17.5\x1f2D2DCB53\x1f147356\x1f0\x1f8F4\x1c"[..];
/// let Some(Event::Element(record)) = decoder.decode(&mut bytes) else { panic!() };
/// assert!(record.value() == "17.5" && matches!(record.seal(), SealCheck::Verified(_)));
/// ```
#[derive(Clone)]
pub struct Decoder<const N: usize = { MAX_TELEGRAM + 64 }> {
    framer: Framer<N>,
    preset: Option<Preset>,
    has_parity: Option<bool>,
    selected: Option<Station>,
    /// The token that has been found and not yet reported.
    token: Option<Token>,
    /// How many characters of noise stand before the token's text.
    start: usize,
    /// How many characters were skipped before the token, until that is reported.
    skipped: usize,
    /// The skipped characters held part of a text, and that is not yet reported.
    has_fragment: bool,
    /// How many characters after the last token came the first that only a text can hold.
    text_seen_at: Option<usize>,
    streams: [Stream; 32],
    /// The index of the stream whose latest block has not been read to its end.
    reading: Option<usize>,
    /// The senders whose telegram holds text and no elements.
    with_text: StationSet,
}

debug_without_secrets!([const N: usize] Decoder<N> { has_parity, selected });

impl Decoder {
    /// A decoder that verifies seals if there is a `preset`.
    pub const fn new(preset: Option<Preset>) -> Self {
        Self::with_capacity(preset)
    }
}

impl<const N: usize> Decoder<N> {
    /// A decoder for texts of up to `N` bytes. 256 is enough for a bus.
    pub const fn with_capacity(preset: Option<Preset>) -> Self {
        Self {
            framer: Framer::new(),
            preset,
            has_parity: None,
            selected: None,
            token: None,
            start: 0,
            skipped: 0,
            has_fragment: false,
            text_seen_at: None,
            streams: [const { Stream::new() }; 32],
            reading: None,
            with_text: StationSet::EMPTY,
        }
    }

    /// Takes bytes off the front of `bytes` up to the next event. Call it until it says `None`.
    pub fn decode(&mut self, bytes: &mut &[u8]) -> Option<Event<'_>> {
        loop {
            if let Some(index) = self.reading {
                if self.streams.get_mut(index)?.advance(self.framer.text()) {
                    let stream = self.streams.get(index)?;
                    return Some(match stream.element(self.preset) {
                        Ok(element) => Event::Element(element),
                        Err(error) => Event::Rejected { error, text: stream.text() },
                    });
                }
                self.reading = None;
            }
            if core::mem::take(&mut self.has_fragment) {
                return Some(Event::Damaged(Damage::Fragment));
            }
            if self.skipped > 0 {
                return Some(Event::Skipped(core::mem::take(&mut self.skipped)));
            }
            match self.token.take() {
                Some(Token::Bare) if self.start_on_data_part() => {}
                Some(Token::Line) => {}
                Some(token) => return Some(self.report(token)),
                None => self.find_token(bytes)?,
            }
        }
    }

    /// Reports what the end of the input has cut off, after [`decode`](Self::decode) has said
    /// `None`. Call it until it says `None` too.
    pub fn finish(&mut self) -> Option<Event<'_>> {
        let pending = self.framer.pending();
        if pending > 0 {
            let is_cut_off = self.framer.is_in_frame() || self.framer.open_text().contains(&US);
            self.framer.reset();
            return Some(match self.text_seen_at.take() {
                _ if is_cut_off => Event::Damaged(Damage::Truncated),
                Some(_) => Event::Damaged(Damage::Fragment),
                None => Event::Skipped(pending),
            });
        }
        let (number, stream) = self.streams.iter_mut().enumerate().find(|(_, s)| s.is_open())?;
        stream.forget();
        Some(Event::Unfinished(Station::new(number as u8).unwrap_or(Station::OFF_BUS)))
    }

    fn find_token(&mut self, bytes: &mut &[u8]) -> Option<()> {
        let token = loop {
            let (&byte, rest) = bytes.split_first()?;
            *bytes = rest;
            let character = self.strip_parity(byte);
            if self.framer.is_in_frame() || matches!(character, Some(US | GS | FS | ETX | ETB)) {
                self.text_seen_at.get_or_insert(self.framer.pending());
            }
            if let Some(token) = self.framer.push(character, Dialect::Any) {
                break token;
            }
        };
        let text = self.framer.text();
        let start = if token == Token::Bare { self.framer.noise_before_telegram() } else { 0 };
        let has_header = |text| Block::parse_addressed(text).is_ok();
        self.start = if token == Token::Bare && text.get(start..).is_some_and(has_header) {
            start
        } else {
            0
        };
        self.skipped = self.framer.skipped() + self.start;
        if token == Token::Line {
            self.skipped += text.trim_ascii().len();
        }
        self.has_fragment = self.text_seen_at.take().is_some_and(|position| match token {
            // The token reports the loss itself.
            Token::Damaged(_) => false,
            // A modem's line is skipped whole.
            Token::Line => true,
            _ => position < self.skipped,
        });
        self.token = Some(token);
        Some(())
    }

    /// The character in `byte`, or `None` if its parity is wrong. STX, EOT, US and FS have an odd
    /// number of ones, so their bit 7 shows whether the recording includes the parity.
    fn strip_parity(&mut self, byte: u8) -> Option<u8> {
        let shows_parity = matches!(byte & 0x7F, STX | EOT | US | FS);
        if shows_parity && (self.has_parity.is_none() || !self.framer.is_in_frame()) {
            self.has_parity = Some(byte & 0x80 != 0);
        }
        match self.has_parity {
            Some(true) => strip_even_parity(byte),
            Some(false) => Some(byte),
            None => strip_even_parity(byte).or(Some(byte)),
        }
    }

    /// `true` if the bare text is elements without a header, which are then read.
    fn start_on_data_part(&mut self) -> bool {
        let text = self.framer.text();
        let first = text.split(|byte| [US, GS, FS].contains(byte)).next().unwrap_or_default();
        let is_data = self.start == 0 && crate::Address::from_bytes(first).is_some();
        if is_data {
            let [stream, ..] = &mut self.streams;
            self.reading =
                stream.push(&Block { header: Default::default(), data: text }).ok().map(|_| 0);
        }
        is_data
    }

    fn report(&mut self, token: Token) -> Event<'_> {
        let text = self.framer.text().get(self.start..).unwrap_or_default();
        let parsed = match token {
            Token::Control(control) => {
                match control {
                    Control::Select(station) | Control::Ready(station) => {
                        self.selected = Some(station)
                    }
                    Control::End | Control::Poll(_) => self.selected = None,
                    _ => {}
                }
                return Event::Control(control);
            }
            Token::Receipt(ACK) => return Event::Forwarded,
            Token::Receipt(_) => return Event::NoSuchStation,
            Token::Damaged(damage) => return Event::Damaged(damage),
            Token::Command if looks_like_telegram(text) => return Event::Damaged(Damage::Fragment),
            // The unit's answer to `I` has a station's letter and at most two more characters.
            Token::Command if matches!(text, [b'I', _, _, _, _, ..]) => return Event::Password,
            Token::Command | Token::Line => return Event::Command(Text::new(text)),
            Token::Block | Token::Bare if text.first() == Some(&US) => {
                Block::parse(text).map(|block| (self.selected, block))
            }
            _ => Block::parse_addressed(text).map(|(target, block)| (Some(target), block)),
        };
        let (target, block) = match parsed {
            Ok(parsed) => parsed,
            Err(error) => return Event::Malformed(error.into()),
        };
        let sender = block.header.sender.unwrap_or(Station::OFF_BUS);
        let index = usize::from(sender.number());
        let Some(stream) = self.streams.get_mut(index) else {
            return Event::Malformed(ParseError::Start.into());
        };
        let was_open = stream.is_open();
        match stream.push(&block) {
            Err(error) => return Event::Malformed(error),
            Ok(true) if was_open && block.header.is_first() => {
                stream.forget();
                self.token = Some(token);
                return Event::Unfinished(sender);
            }
            Ok(_) => {}
        }
        if block.header.is_first() {
            self.with_text.set(sender, !block.header.has_elements());
        }
        let is_text = if block.header.is_first() {
            !block.header.has_elements()
        } else {
            self.with_text.contains(sender)
        };
        self.reading = (!is_text).then_some(index);
        Event::Block { target, block, is_checked: token != Token::Bare }
    }
}

/// Whether a frame without a check is a telegram whose start is damaged, and no frame of the login.
/// The login has no GS and no FS, and fewer US than the shortest header. Bit 7 is ignored, since
/// damage to STX may have hidden that it holds the parity.
fn looks_like_telegram(text: &[u8]) -> bool {
    /// `|15|TID|BLO|BNR|DNO`.
    const US_IN_SHORTEST_HEADER: usize = 5;
    let mut characters = text.iter().map(|byte| byte & 0x7F);
    characters.clone().filter(|&character| character == US).count() >= US_IN_SHORTEST_HEADER
        || characters.any(|character| character == GS || character == FS)
}
