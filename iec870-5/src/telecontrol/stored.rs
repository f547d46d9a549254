//! What a gateway keeps across a loss of power.

use meterwire_line::internal::Writer;

use super::message::PointAddress;

const MAGIC: [u8; 4] = *b"MWGS";
const VERSION: u8 = 1;
const CRC: crc::Crc<u32, crc::NoTable> = crc::Crc::<u32, crc::NoTable>::new(&crc::CRC_32_ISO_HDLC);

/// In place of a record's kind: no more follow.
const END: u8 = 0;

/// The octets of a [`PointAddress`] in a record.
const ADDRESS_LEN: usize = 5;

/// Whose state a record holds. That gateway defines its octets.
#[doc(hidden)]
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum RowKind {
    MeterCounter = 1,
    GasCounter = 2,
    GasEvent = 3,
    GasIntervals = 4,
}

/// Writes the state of a gateway's rows into a buffer: pass it to the gateway's `save`, and
/// [`finish`](Self::finish).
///
/// | Octets | Hold |
/// |---|---|
/// | 5 | `MWGS` and the version, 1 |
/// | any | Records: a kind, the number of octets that follow, and those octets |
/// | 1 | The kind 0 |
/// | 4 | The CRC-32 of all before it, low octet first |
///
/// A record holds a row's address, as [`PointAddress::from_octets`] takes it, and then the row's state.
pub struct StateWriter<'a>(Writer<'a>);

/// The buffer cannot hold the state.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[error("the state needs a buffer of {needed} bytes")]
#[non_exhaustive]
pub struct StateTooLong {
    /// The length that would hold it.
    pub needed: usize,
}

impl<'a> StateWriter<'a> {
    /// The bytes of a state without records.
    pub const FRAME_LEN: usize = 10;

    /// Starts a state at the start of `buffer`.
    pub fn new(buffer: &'a mut [u8]) -> Self {
        let mut writer = Writer::new(buffer);
        writer.bytes(&MAGIC);
        writer.byte(VERSION);
        Self(writer)
    }

    /// Adds the state of the row at `address`.
    #[doc(hidden)]
    pub fn add_row<const N: usize>(
        &mut self,
        kind: RowKind,
        address: PointAddress,
        state: [u8; N],
    ) {
        const { assert!(ADDRESS_LEN + N <= u8::MAX as usize) };
        let [a, b] = address.common.get().to_le_bytes();
        let [c, d, e, _] = address.object.get().to_le_bytes();
        self.0.bytes(&[kind as u8, (ADDRESS_LEN + N) as u8, a, b, c, d, e]);
        self.0.bytes(&state);
    }

    /// Ends the state, and returns its length.
    ///
    /// # Errors
    ///
    /// The buffer is too short. An empty one tells the length that is needed.
    pub fn finish(mut self) -> Result<usize, StateTooLong> {
        self.0.byte(END);
        let crc = CRC.checksum(self.0.written());
        self.0.bytes(&crc.to_le_bytes());
        self.0.check_room().map_err(|overflow| StateTooLong { needed: overflow.needed })
    }
}

impl core::fmt::Debug for StateWriter<'_> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("StateWriter").field("len", &self.0.len()).finish_non_exhaustive()
    }
}

/// Why stored bytes are no state of a gateway.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum StateError {
    /// They do not start like one. Erased flash gives this.
    #[error("this is not the stored state of a gateway")]
    NotAState,
    /// A later release wrote them.
    #[error("the stored state has version {found}, and this release reads version {VERSION}")]
    Version {
        /// Their version.
        found: u8,
    },
    /// The end is missing.
    #[error("the stored state is cut short")]
    Truncated,
    /// The checksum does not hold.
    #[error("the stored state is damaged: its checksum does not hold")]
    Checksum,
}

/// A state from a [`StateWriter`], whose checksum holds. Pass it to the gateway's `restore`.
#[derive(Debug, Clone, Copy)]
pub struct StoredState<'a> {
    records: &'a [u8],
}

impl<'a> StoredState<'a> {
    /// Reads the state at the start of `bytes`. What follows it, such as the rest of a flash page,
    /// is ignored.
    ///
    /// # Errors
    ///
    /// See [`StateError`].
    pub fn parse(bytes: &'a [u8]) -> Result<Self, StateError> {
        let records = match bytes.strip_prefix(&MAGIC).ok_or(StateError::NotAState)? {
            [VERSION, records @ ..] => records,
            &[found, ..] => return Err(StateError::Version { found }),
            [] => return Err(StateError::Truncated),
        };
        let mut rest = records;
        while next_record(&mut rest).is_some() {}
        let &[END, a, b, c, d, ..] = rest else { return Err(StateError::Truncated) };
        let covered = bytes.get(..=bytes.len() - rest.len()).unwrap_or_default();
        if CRC.checksum(covered) != u32::from_le_bytes([a, b, c, d]) {
            return Err(StateError::Checksum);
        }
        Ok(Self { records })
    }

    /// The address and the state of each row of this kind.
    #[doc(hidden)]
    pub fn rows(&self, kind: RowKind) -> impl Iterator<Item = (PointAddress, &'a [u8])> + use<'a> {
        let mut rest = self.records;
        core::iter::from_fn(move || next_record(&mut rest)).filter_map(move |(found, record)| {
            let (&address, state) = record.split_first_chunk()?;
            (found == kind as u8).then_some((PointAddress::from_octets(address), state))
        })
    }
}

/// Takes a kind and its octets from the front of `rest`. `None` at the end, or if they are cut short.
fn next_record<'a>(rest: &mut &'a [u8]) -> Option<(u8, &'a [u8])> {
    let (&[kind, len], after) = rest.split_first_chunk().filter(|([kind, _], _)| *kind != END)?;
    let (record, after) = after.split_at_checked(len.into())?;
    *rest = after;
    Some((kind, record))
}
