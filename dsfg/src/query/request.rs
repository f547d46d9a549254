//! What a caller can ask of a station.

use core::ops::RangeInclusive;

use super::archive::ArchiveReader;
use crate::{Address, Credentials, Ordinal, Preset, Text, Timestamp, Value};

/// The most addresses in one list, so that the query fits in one block. Some modem units take no
/// more.
pub const MAX_LIST: usize = 32;

#[derive(Clone, Copy)]
pub(super) enum Kind<'a> {
    List(&'a [Address]),
    Range(Address, Address),
    Archive(ArchiveReader),
    Write(&'a [(Address, Value<'a>)], Credentials<'a>),
    Test(Text<'a>),
}

/// Something to ask of a station. It is copied when it is given to a machine.
///
/// The machine repeats it if no answer comes and follows partial answers (`U`) to the end, each
/// time asking only for what is still missing. The results are [`Reply`](super::Reply) events.
#[derive(Clone, Copy)]
pub struct Query<'a> {
    pub(super) kind: Kind<'a>,
    pub(super) preset: Option<Preset>,
}

debug_without_secrets!([] Query<'_> {});

impl<'a> Query<'a> {
    const fn new(kind: Kind<'a>) -> Self {
        Self { kind, preset: None }
    }

    /// Up to [`MAX_LIST`] elements. One that the station lacks comes with an empty value, or not
    /// at all.
    pub const fn list(addresses: &'a [Address]) -> Self {
        Self::new(Kind::List(addresses))
    }

    /// All elements in a range, such as an [`Address::subtree`].
    pub const fn range(addresses: RangeInclusive<Address>) -> Self {
        Self::new(Kind::Range(*addresses.start(), *addresses.end()))
    }

    /// The records of an archive with these ordinals.
    pub const fn archive(address: Address, ordinals: RangeInclusive<Ordinal>) -> Self {
        Self::new(Kind::Archive(ArchiveReader::by_ordinal(address, ordinals)))
    }

    /// The records of an archive with these times.
    pub const fn archive_by_time(address: Address, period: RangeInclusive<Timestamp>) -> Self {
        Self::new(Kind::Archive(ArchiveReader::by_time(address, period)))
    }

    /// Sets values, in up to 184 bytes with the credentials. The elements of the reply are the
    /// values that the station holds afterwards, and may differ. A write is repeated like a query.
    pub const fn write(values: &'a [(Address, Value<'a>)], credentials: Credentials<'a>) -> Self {
        Self::new(Kind::Write(values, credentials))
    }

    /// A test telegram of up to 184 characters, which succeeds if they come back unchanged.
    pub const fn test(text: &'a str) -> Self {
        Self::new(Kind::Test(Text::new(text.as_bytes())))
    }

    /// Has the seals of the answer verified.
    #[must_use]
    pub const fn with_preset(self, preset: Preset) -> Self {
        Self { preset: Some(preset), ..self }
    }
}
