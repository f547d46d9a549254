//! The part of a query that has not been answered yet, and the request that asks for it.

use heapless::Vec;

use super::archive::{ArchiveReader, Placement};
use super::request::{Kind, MAX_LIST};
use crate::wire::{
    DataWriter, EncodeError, Field, GS, Header, MessageType, Reference, Selection, Telegram, Text,
    WriteFields, Writer,
};
use crate::{Address, Element, ElementError, Station, Value, catalog};

/// The longest data part with which a request, header included, fits in one block.
const MAX_DATA: usize = 184;
const MAX_PASSWORD: usize = 15;

#[derive(Clone)]
pub(super) enum Remaining {
    /// Bit n of `answered` is set once the address at index n has come.
    List {
        addresses: Vec<Address, MAX_LIST>,
        answered: u32,
    },
    /// `from` moves up with each element, and is `None` once the last address has come.
    Range {
        from: Option<Address>,
        to: Address,
    },
    Archive(ArchiveReader),
    Write(Prepared),
    Test(Prepared),
}

/// A request that is the same each time: the password, and then the data part.
#[derive(Clone)]
pub(super) struct Prepared {
    bytes: [u8; MAX_DATA],
    password_len: u8,
    len: u8,
}

impl Prepared {
    fn parts(&self) -> (&[u8], &[u8]) {
        let bytes = self.bytes.get(..self.len.into()).unwrap_or_default();
        bytes.split_at_checked(self.password_len.into()).unwrap_or_default()
    }
}

impl Remaining {
    /// All of a type plate.
    pub(super) fn type_plate() -> Self {
        Self::List { addresses: Vec::from_array(catalog::TYPE_PLATE), answered: 0 }
    }

    /// All of a query.
    pub(super) fn new(kind: &Kind<'_>) -> Result<Self, EncodeError> {
        let mut bytes = [0; MAX_DATA];
        let mut out = Writer::new(&mut bytes);
        Ok(match *kind {
            Kind::List(addresses) => {
                let too_long = EncodeError::TooLong { most: MAX_LIST };
                let addresses = Vec::from_slice(addresses).map_err(|_| too_long)?;
                Self::List { addresses, answered: 0 }
            }
            Kind::Range(from, to) => Self::Range { from: Some(from), to },
            Kind::Archive(reader) => Self::Archive(reader),
            Kind::Test(text) => {
                out.text(text.as_bytes(), MAX_DATA);
                let len = out.result()? as u8;
                Self::Test(Prepared { bytes, password_len: 0, len })
            }
            Kind::Write(values, credentials) => {
                out.text(credentials.password, MAX_PASSWORD);
                let password_len = out.result()?;
                let mut data = DataWriter::new(bytes.get_mut(password_len..).unwrap_or_default());
                let [first, second] = credentials.codes.map(|code| Value::Text(Text::new(code)));
                let codes = [(address!("add"), first), (address!("ade"), second)];
                for (address, value) in codes.iter().chain(values) {
                    data.push_value(*address, value)?;
                }
                let len = (password_len + data.data().len()) as u8;
                Self::Write(Prepared { bytes, password_len: password_len as u8, len })
            }
        })
    }

    /// Writes the telegram that asks for what is left.
    pub(super) fn request(
        &self,
        sender: Station,
        reference: Reference,
        buffer: &mut [u8],
    ) -> Result<usize, EncodeError> {
        let mut header = Header::new(sender, reference, MessageType::Query, Selection::List);
        let mut bytes = [0; 6 * MAX_LIST];
        let mut data = DataWriter::new(&mut bytes);
        match self {
            Self::List { addresses, answered } => {
                for (index, &address) in addresses.iter().enumerate() {
                    if answered & bit(index) == 0 {
                        data.push_address(address)?;
                    }
                }
            }
            Self::Range { from, to } => {
                header.selection = Some(Selection::Range);
                data.push_address(from.unwrap_or(*to))?;
                data.push_address(*to)?;
            }
            Self::Archive(reader) => header.selection = Some(reader.request(&mut data)?),
            Self::Write(_) => header.kind = Some(MessageType::Write),
            Self::Test(_) => header.kind = Some(MessageType::Test),
        }
        let (password, data) = match self {
            Self::Write(prepared) | Self::Test(prepared) => prepared.parts(),
            _ => (&[][..], data.data()),
        };
        if !password.is_empty() {
            header = header.with_text(Field::Password, Text::new(password));
        }
        let separators = data.iter().filter(|&&byte| byte == GS).count();
        header.count = Some(separators as u16 + u16::from(!data.is_empty()));
        Telegram::new(header, data).encode(buffer)
    }

    /// The text that a test telegram must bring back.
    pub(super) fn echo(&self) -> Option<&[u8]> {
        if let Self::Test(prepared) = self { Some(prepared.parts().1) } else { None }
    }

    /// Whether `element` could start the answer to the latest request.
    pub(super) fn expects(&self, element: &Element<'_>) -> bool {
        let address = element.address();
        match self {
            Self::List { addresses, .. } => {
                element.ordinal().is_none() && addresses.contains(&address)
            }
            Self::Range { from, to } => *from <= Some(address) && address <= *to,
            Self::Archive(reader) => reader.expects(element),
            Self::Write(_) => address.is_access_code(),
            Self::Test(_) => false,
        }
    }

    /// Takes an element off what remains, and says whether it was still wanted.
    pub(super) fn place(&mut self, element: &Element<'_>) -> Placement {
        let address = element.address();
        let is_new = match self {
            Self::List { addresses, answered } => {
                let places = addresses.iter().enumerate().filter(|&(_, &other)| other == address);
                let places = places.fold(0, |bits, (index, _)| bits | bit(index));
                // A standard query is answered with other addresses than its own.
                let is_new = places == 0 || places & !*answered != 0;
                *answered |= places;
                is_new
            }
            Self::Range { from, to } => {
                let is_new = from.is_some_and(|from| (from..=*to).contains(&address));
                if is_new {
                    *from = address.successor().filter(|next| next <= to);
                }
                is_new
            }
            Self::Archive(reader) => return reader.place(element),
            Self::Write(_) | Self::Test(_) => !address.is_access_code(),
        };
        if is_new { Placement::Next } else { Placement::Unwanted }
    }

    /// Notes a record with a bad seal, so that an archive read can get past it.
    pub(super) fn place_rejected(&mut self, error: ElementError) {
        if let (Self::Archive(reader), ElementError::BadSeal { ordinal: Some(ordinal), .. }) =
            (self, error)
        {
            reader.place_unsealed(ordinal);
        }
    }

    /// A value that changes whenever an element is taken off, to compare before and after.
    pub(super) fn position(&self) -> (Option<Address>, u32) {
        match self {
            Self::List { answered, .. } => (None, *answered),
            Self::Range { from, .. } => (*from, 0),
            Self::Archive(reader) => (None, reader.position().map_or(0, |at| at.get())),
            Self::Write(_) | Self::Test(_) => (None, 0),
        }
    }

    /// Whether there is nothing to ask for after a partial answer.
    pub(super) fn is_done(&self) -> bool {
        match self {
            Self::List { addresses, answered } => answered.count_ones() as usize == addresses.len(),
            Self::Range { from, .. } => from.is_none(),
            Self::Archive(reader) => reader.is_done(),
            Self::Write(_) | Self::Test(_) => true,
        }
    }
}

fn bit(index: usize) -> u32 {
    1 << (index % MAX_LIST)
}
