//! Whole telegrams, and the blocks that they are split into.

use super::{
    EncodeError, FS, GS, Header, MAX_BLOCK, MAX_BLOCKS, ParseError, Reference, Refusal, Selection,
    Station, US, WriteFields, Writer, take_until,
};
use crate::data::{Element, ElementError, Preset};

/// The longest text of a block: its size less STX, ETX and the check.
const MAX_TEXT: usize = MAX_BLOCK - 3;
/// The longest header of a block after the first: `|15|9999|32|32|A|`.
const MAX_FOLLOW_ON_HEADER: usize = 17;

/// A header and a whole data part.
#[derive(Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Telegram<'a> {
    /// The header.
    pub header: Header<'a>,
    /// The elements with GS between them, and without the final FS.
    pub data: &'a [u8],
}

debug_without_secrets!([] Telegram<'_> { header });

impl<'a> Telegram<'a> {
    /// A telegram to encode. [`DataWriter`](super::DataWriter) makes the data part.
    pub const fn new(header: Header<'a>, data: &'a [u8]) -> Self {
        Self { header, data }
    }

    /// Reads the text from the first US to the FS.
    ///
    /// # Errors
    ///
    /// The header is malformed, or the FS is missing.
    pub fn parse(text: &'a [u8]) -> Result<Self, ParseError> {
        let mut data = text.strip_suffix(&[FS]).ok_or(ParseError::End)?;
        Ok(Self { header: Header::take(&mut data)?, data })
    }

    /// Reads the class B form, in which the target's letter comes first.
    pub(crate) fn parse_addressed(text: &'a [u8]) -> Result<(Station, Self), ParseError> {
        let (target, text) = split_target(text)?;
        Ok((target, Self::parse(text)?))
    }

    /// The elements, with their seals verified if there is a `preset`. Empty ones are skipped.
    pub fn elements(
        &self,
        preset: Option<Preset>,
    ) -> impl Iterator<Item = Result<Element<'a>, ElementError>> + use<'a> {
        let mut rest = self.data;
        let texts =
            core::iter::from_fn(move || (!rest.is_empty()).then(|| take_until(&mut rest, GS)));
        texts.filter(|text| !text.is_empty()).map(move |text| Element::parse(text, preset))
    }

    /// The reason, if this is an unscheduled answer.
    pub fn refusal(&self) -> Option<Refusal> {
        Block { header: self.header, data: self.data }.refusal()
    }

    /// Writes the telegram in one piece, with the header as it is. Returns the length.
    ///
    /// # Errors
    ///
    /// The buffer is too small, a field exceeds its limit, or a text is not printable ASCII.
    pub fn encode(&self, buffer: &mut [u8]) -> Result<usize, EncodeError> {
        encode_piece(&self.header, self.data, true, buffer)
    }

    /// How many blocks it takes on the bus. Above 32 it cannot be sent.
    pub fn block_count(&self) -> usize {
        self.pieces().count()
    }

    /// Writes the text of one block, counted from 1, and returns its length, which is at most 253.
    /// BLO and BNR are set to suit. A block ends between elements where it can.
    ///
    /// # Errors
    ///
    /// Those of [`encode`](Self::encode), or there is no such block.
    pub fn encode_block(&self, number: u8, buffer: &mut [u8]) -> Result<usize, EncodeError> {
        let (mut count, mut piece) = (0, None);
        for candidate in self.pieces() {
            count += 1;
            if count == usize::from(number) {
                piece = Some(candidate);
            }
        }
        let piece = piece.filter(|_| count <= MAX_BLOCKS.into()).ok_or(EncodeError::NoSuchBlock)?;
        let mut header = if number == 1 { self.header } else { self.header.follow_on() };
        if count > 1 || header.blocks.is_some() {
            header.blocks = Some(count as u8);
            header.block = Some(number);
        }
        let room = buffer.len().min(MAX_TEXT);
        let buffer = buffer.get_mut(..room).unwrap_or_default();
        encode_piece(&header, piece, count == number.into(), buffer)
    }

    fn pieces(&self) -> Pieces<'a> {
        Pieces::new(&self.header, self.data)
    }
}

fn split_target(text: &[u8]) -> Result<(Station, &[u8]), ParseError> {
    let (&letter, text) = text.split_first().ok_or(ParseError::Start)?;
    Ok((Station::from_letter(letter).ok_or(ParseError::Start)?, text))
}

/// The longest start of `data` that ends with a whole element and fits in 32 blocks.
pub(crate) fn data_that_fits<'a>(header: &Header<'_>, data: &'a [u8]) -> &'a [u8] {
    let len = Pieces::new(header, data).take(MAX_BLOCKS.into()).map(<[u8]>::len).sum();
    let data = data.get(..len).unwrap_or_default();
    data.strip_suffix(&[GS]).unwrap_or(data)
}

/// Cuts a data part into one piece for each block.
struct Pieces<'a> {
    rest: Option<&'a [u8]>,
    room: usize,
}

impl<'a> Pieces<'a> {
    fn new(header: &Header<'_>, data: &'a [u8]) -> Self {
        // The header is measured with its longest numbers, so that the cuts do not depend on them.
        let mut widest = *header;
        widest.reference = Some(Reference::LAST);
        widest.blocks = Some(MAX_BLOCKS);
        widest.block = Some(1);
        Self { rest: Some(data), room: MAX_TEXT.saturating_sub(widest.len() + 1) }
    }
}

impl<'a> Iterator for Pieces<'a> {
    type Item = &'a [u8];

    fn next(&mut self) -> Option<&'a [u8]> {
        let rest = self.rest.take()?;
        let room = core::mem::replace(&mut self.room, MAX_TEXT - MAX_FOLLOW_ON_HEADER);
        // The last piece needs a byte for its FS.
        let Some(most) = rest.get(..room) else { return Some(rest) };
        let len = most.iter().rposition(|&byte| byte == GS).map_or(room, |at| at + 1);
        self.rest = rest.get(len..);
        rest.get(..len)
    }
}

fn encode_piece(
    header: &Header<'_>,
    data: &[u8],
    is_last: bool,
    buffer: &mut [u8],
) -> Result<usize, EncodeError> {
    let mut out = Writer::new(buffer);
    header.write(&mut out);
    if !data.is_empty() {
        out.byte(US);
    }
    for &byte in data {
        if !matches!(byte, b' '..=b'~' | US | GS) {
            out.fail(EncodeError::Unprintable);
        }
        out.byte(byte);
    }
    if is_last {
        out.byte(FS);
    }
    out.result()
}

/// The text of one block.
#[derive(Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Block<'a> {
    /// The whole header in the first block, and TID, BLO, BNR and DNO in the others.
    pub header: Header<'a>,
    /// A piece of the data part, which may start and end inside an element. It has the FS, if the
    /// text has one.
    pub data: &'a [u8],
}

debug_without_secrets!([] Block<'_> { header });

impl<'a> Block<'a> {
    /// Reads the text between STX and ETX or ETB.
    ///
    /// # Errors
    ///
    /// The header is malformed, or a last block lacks its FS.
    pub fn parse(text: &'a [u8]) -> Result<Self, ParseError> {
        let without_end = text.strip_suffix(&[FS]);
        let mut rest = without_end.unwrap_or(text);
        let len = rest.len();
        let header = Header::take(&mut rest)?;
        if header.is_last() && without_end.is_none() {
            return Err(ParseError::End);
        }
        Ok(Self { header, data: text.get(len - rest.len()..).unwrap_or_default() })
    }

    /// Reads the class B form. A unit that has joined the blocks may have left BLO as it was.
    pub(crate) fn parse_addressed(text: &'a [u8]) -> Result<(Station, Self), ParseError> {
        let (target, text) = split_target(text)?;
        let mut block = Self::parse(text)?;
        if block.header.is_first() && text.ends_with(&[FS]) {
            block.header.blocks = block.header.blocks.and(Some(1));
        }
        Ok((target, block))
    }

    /// The reason, if this is an unscheduled answer.
    pub fn refusal(&self) -> Option<Refusal> {
        let letter = self.data.first().copied().unwrap_or(FS);
        (self.header.selection == Some(Selection::Refusal)).then(|| Refusal::from_letter(letter))
    }
}

#[cfg(feature = "defmt")]
impl defmt::Format for Block<'_> {
    fn format(&self, f: defmt::Formatter<'_>) {
        self.header.format(f);
    }
}

#[cfg(feature = "defmt")]
impl defmt::Format for Telegram<'_> {
    fn format(&self, f: defmt::Formatter<'_>) {
        self.header.format(f);
    }
}
