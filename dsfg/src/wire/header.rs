//! The fields before the data part.

use super::{
    MAX_BLOCK, MAX_BLOCKS, MessageType, Reference, Selection, Station, Text, US, WriteFields,
    Writer, parse_number, take_until,
};
use crate::data::{ActionTime, ValueError};

/// A field of the header, in the order on the wire. Its bit in the DID is its discriminant.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Field {
    /// TID.
    Reference,
    /// BLO.
    Blocks,
    /// BNR.
    Block,
    /// DNO.
    Sender,
    /// NTY.
    Type,
    /// DFO.
    WantsAnswer,
    /// DEB.
    Selection,
    /// ZAE.
    Count,
    /// PAS: up to 15 characters.
    Password,
    /// DTY: the sender's kind of device, in 2 characters.
    DeviceType,
    /// ABS: the sender's name or serial number, in up to 35 characters.
    Origin,
    /// EMF: the same for the receiver.
    Recipient,
    /// TDA: `yymmdd`.
    Date,
    /// TTI: `hhmmss`, and perhaps a zone.
    Time,
    /// PTB: a signature, which is passed on and not verified.
    Signature,
}

#[rustfmt::skip]
const FIELDS: [Field; 15] = [
    Field::Reference, Field::Blocks, Field::Block, Field::Sender, Field::Type, Field::WantsAnswer,
    Field::Selection, Field::Count, Field::Password, Field::DeviceType, Field::Origin,
    Field::Recipient, Field::Date, Field::Time, Field::Signature,
];
const FIRST_TEXT: usize = Field::Password as usize;
/// The limit of a field that holds one letter.
const LETTER: u16 = 1;

impl Field {
    /// The highest number, the most characters of a text, or `LETTER`.
    const fn limit(self) -> u16 {
        match self {
            Self::Reference | Self::Count => 9999,
            Self::Blocks | Self::Block => MAX_BLOCKS as u16,
            Self::Sender | Self::Type | Self::WantsAnswer | Self::Selection => LETTER,
            Self::Password => 15,
            Self::DeviceType => 2,
            Self::Origin | Self::Recipient | Self::Date => 35,
            Self::Time => 8,
            Self::Signature => MAX_BLOCK as u16,
        }
    }
}

/// Why bytes are no telegram, block or control sequence.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum ParseError {
    /// The text does not start with US and a DID of known fields.
    #[error("the text does not start with US and a known DID")]
    Start,
    /// A field that the DID selects is missing or malformed.
    #[error("the header field {0:?} is missing or malformed")]
    Field(Field),
    /// The last block does not end with FS.
    #[error("the telegram does not end with FS")]
    End,
    /// The bytes are not exactly one control sequence.
    #[error("the bytes are no control sequence")]
    Control,
}

/// The header of a telegram or a block. A field is `None` where the DID leaves it out.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
#[doc(alias = "HDCL", alias = "FDCL")]
pub struct Header<'a> {
    /// TID.
    pub reference: Option<Reference>,
    /// BLO: how many blocks the telegram has, from 1 to 32.
    pub blocks: Option<u8>,
    /// BNR: which of them this is.
    pub block: Option<u8>,
    /// DNO.
    pub sender: Option<Station>,
    /// NTY.
    pub kind: Option<MessageType>,
    /// DFO.
    pub wants_answer: Option<bool>,
    /// DEB.
    pub selection: Option<Selection>,
    /// ZAE: how many elements the telegram has.
    pub count: Option<u16>,
    texts: [Option<Text<'a>>; 7],
}

debug_without_secrets!([] Header<'_> {
    reference, blocks, block, sender, kind, wants_answer, selection, count
});

impl<'a> Header<'a> {
    /// The usual header, with DID 255 and no elements. Queries and writes want an answer.
    pub const fn new(
        sender: Station,
        reference: Reference,
        kind: MessageType,
        selection: Selection,
    ) -> Self {
        Self {
            reference: Some(reference),
            blocks: Some(1),
            block: Some(1),
            sender: Some(sender),
            kind: Some(kind),
            wants_answer: Some(matches!(kind, MessageType::Query | MessageType::Write)),
            selection: Some(selection),
            count: Some(0),
            texts: [None; 7],
        }
    }

    /// Sets ZAE.
    #[must_use]
    pub const fn with_count(self, count: u16) -> Self {
        Self { count: Some(count), ..self }
    }

    /// Adds one of the fields from [`Field::Password`] on. For any other field it does nothing.
    #[must_use]
    pub fn with_text(mut self, field: Field, text: impl Into<Text<'a>>) -> Self {
        if let Some(slot) = self.texts.get_mut((field as usize).wrapping_sub(FIRST_TEXT)) {
            *slot = Some(text.into());
        }
        self
    }

    /// One of the fields from [`Field::Password`] on.
    pub fn text(&self, field: Field) -> Option<Text<'a>> {
        *self.texts.get((field as usize).wrapping_sub(FIRST_TEXT))?
    }

    /// The date and time in TDA and TTI.
    ///
    /// # Errors
    ///
    /// [`ValueError::Time`] if the fields are missing or name no real date and time.
    pub fn action_time(&self) -> Result<ActionTime, ValueError> {
        let text = |field| self.text(field).unwrap_or_default().as_bytes();
        ActionTime::parse(text(Field::Date), text(Field::Time))
    }

    /// The DID: a bit for each field that is there.
    #[doc(alias = "DID")]
    pub fn layout(&self) -> u16 {
        let is_there = |field| self.code(field).is_some() || self.text(field).is_some();
        FIELDS.iter().rev().fold(0, |bits, &field| bits * 2 + u16::from(is_there(field)))
    }

    /// The number or the letter in one of the fields before [`Field::Password`].
    fn code(&self, field: Field) -> Option<u16> {
        Some(match field {
            Field::Reference => self.reference?.get(),
            Field::Blocks => self.blocks?.into(),
            Field::Block => self.block?.into(),
            Field::Sender => self.sender?.letter().into(),
            Field::Type => self.kind?.letter().into(),
            Field::WantsAnswer => if self.wants_answer? { b'J' } else { b'N' }.into(),
            Field::Selection => self.selection?.letter().into(),
            Field::Count => self.count?,
            _ => return None,
        })
    }

    /// Whether this heads a telegram's first block.
    pub fn is_first(&self) -> bool {
        self.block.unwrap_or(1) == 1
    }

    /// Whether this heads a telegram's last block.
    pub fn is_last(&self) -> bool {
        self.block.unwrap_or(1) >= self.blocks.unwrap_or(1)
    }

    /// Whether the data part holds elements, and not text or a refusal.
    pub fn has_elements(&self) -> bool {
        self.kind != Some(MessageType::Test)
            && !matches!(self.selection, Some(Selection::Text | Selection::Refusal))
    }

    /// The short header of the blocks after the first.
    pub(super) fn follow_on(&self) -> Self {
        let Self { reference, blocks, block, sender, .. } = *self;
        Self { reference, blocks, block, sender, ..Self::default() }
    }

    /// Reads a header off the start of `text`, which has no FS.
    pub(super) fn take(text: &mut &'a [u8]) -> Result<Self, ParseError> {
        *text = text.strip_prefix(&[US]).ok_or(ParseError::Start)?;
        let layout = parse_number(take_until(text, US), 10);
        let layout =
            layout.filter(|layout| layout >> FIELDS.len() == 0).ok_or(ParseError::Start)?;
        let mut header = Self::default();
        for &field in FIELDS.iter().filter(|&&field| (layout >> field as u8) & 1 != 0) {
            header.set(field, take_until(text, US)).ok_or(ParseError::Field(field))?;
        }
        if header.block > header.blocks.or(Some(1)) {
            return Err(ParseError::Field(Field::Block));
        }
        Ok(header)
    }

    fn set(&mut self, field: Field, text: &'a [u8]) -> Option<()> {
        if let Some(slot) = self.texts.get_mut((field as usize).wrapping_sub(FIRST_TEXT)) {
            *slot = Some(Text::new(text));
            return text.iter().all(|&byte| byte >= b' ').then_some(());
        }
        let code = match (field.limit(), text) {
            (LETTER, &[letter @ b'!'..=b'~']) => letter.into(),
            (LETTER, _) => return None,
            (most, _) => parse_number(text, 10).filter(|&number| number <= most.into())? as u16,
        };
        let byte = code as u8;
        match field {
            Field::Reference => self.reference = Reference::new(code),
            Field::Count => self.count = Some(code),
            Field::Blocks if byte > 0 => self.blocks = Some(byte),
            Field::Block if byte > 0 => self.block = Some(byte),
            Field::Sender => self.sender = Some(Station::from_letter(byte)?),
            Field::Type => self.kind = Some(MessageType::from_letter(byte)),
            Field::WantsAnswer if matches!(byte, b'J' | b'N') => {
                self.wants_answer = Some(byte == b'J')
            }
            Field::Selection => self.selection = Some(Selection::from_letter(byte)),
            _ => return None,
        }
        Some(())
    }

    /// How many bytes it takes, from the first US on.
    pub(crate) fn len(&self) -> usize {
        let mut measure = Writer::new(&mut []);
        self.write(&mut measure);
        measure.len()
    }

    pub(crate) fn write(&self, out: &mut Writer<'_>) {
        out.byte(US);
        out.decimal(self.layout().into());
        for &field in &FIELDS {
            let most = field.limit();
            if let Some(text) = self.text(field) {
                out.byte(US);
                out.text(text.as_bytes(), most.into());
            } else if let Some(code) = self.code(field) {
                out.byte(US);
                match most {
                    LETTER => out.text(&[code as u8], 1),
                    _ if code > most => out.fail(super::EncodeError::OutOfRange),
                    _ => out.decimal(code.into()),
                }
            }
        }
    }
}

#[cfg(feature = "defmt")]
impl defmt::Format for Header<'_> {
    fn format(&self, f: defmt::Formatter<'_>) {
        let Self { reference, blocks, block, sender, kind, selection, count, .. } = self;
        defmt::write!(f, "{} {} from {}, {}, ", kind, selection, sender, reference);
        defmt::write!(f, "block {} of {}, count {}", block, blocks, count);
    }
}
