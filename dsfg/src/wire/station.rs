use core::fmt::{self, Write};
use core::num::NonZeroU8;
use core::str::FromStr;

use crate::ValueError;

/// A place on the bus: 1 to 30 (`A` to `^`) for instances, and 31 (`_`) for the master.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[doc(alias = "EADR", alias = "SADR")]
pub struct Station(NonZeroU8);

impl Station {
    /// All stations at once: number 0, `@`.
    pub const BROADCAST: Self = Self::from_letter(b'@').unwrap();
    /// The master: number 31, `_`.
    pub const MASTER: Self = Self::from_letter(b'_').unwrap();
    /// `0`: a class B unit that has no bus address.
    pub const OFF_BUS: Self = Self::from_letter(b'0').unwrap();

    /// The station of that number, from 1 to 31.
    pub const fn new(number: u8) -> Option<Self> {
        if matches!(number, 1..=31) { Self::from_letter(b'@' + number) } else { None }
    }

    /// The station of that receive address: `@` to `_`, or `0`.
    pub const fn from_letter(letter: u8) -> Option<Self> {
        match NonZeroU8::new(letter) {
            Some(nonzero) if matches!(letter, b'@'..=b'_' | b'0') => Some(Self(nonzero)),
            _ => None,
        }
    }

    /// From 1 to 31, and 0 for [`BROADCAST`](Self::BROADCAST) and [`OFF_BUS`](Self::OFF_BUS).
    pub const fn number(self) -> u8 {
        self.letter().saturating_sub(b'@') & 0x1F
    }

    /// The receive address, which is also how a telegram names the station.
    pub const fn letter(self) -> u8 {
        self.0.get()
    }

    /// The send address: bit 5 is set.
    pub(crate) const fn send_letter(self) -> u8 {
        self.letter() | 0x20
    }
}

/// A letter in either case, or a number from 1 to 31.
impl FromStr for Station {
    type Err = ValueError;

    fn from_str(text: &str) -> Result<Self, ValueError> {
        match (text.as_bytes(), text.parse()) {
            (_, Ok(number @ 1..)) => Self::new(number),
            ([letter], _) => Self::from_letter(letter.to_ascii_uppercase()),
            _ => None,
        }
        .ok_or(ValueError::Station)
    }
}

/// The letter.
impl fmt::Display for Station {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_char(self.letter().into())
    }
}

show_as_displayed!(Station, |station| [station.letter()].as_slice());
deserialize_from_str!(Station, "a station's letter");

/// Any of the stations 1 to 31. It iterates in ascending order.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(transparent))]
pub struct StationSet(u32);

/// Bit n is station n.
#[cfg(feature = "serde")]
impl<'de> serde::Deserialize<'de> for StationSet {
    fn deserialize<D: serde::Deserializer<'de>>(source: D) -> Result<Self, D::Error> {
        match u32::deserialize(source)? {
            bits if bits & 1 == 0 => Ok(Self(bits)),
            _ => Err(serde::de::Error::custom("there is no station 0")),
        }
    }
}

impl StationSet {
    /// No station.
    pub const EMPTY: Self = Self(0);
    /// The stations 1 to 30.
    pub const INSTANCES: Self = Self(0x7FFF_FFFE);
    /// The stations 1 to 31.
    pub const ALL: Self = Self(!1);

    /// The same set with `station`.
    #[must_use]
    pub const fn with(self, station: Station) -> Self {
        Self(self.0 | ((1 << station.number()) & !1))
    }

    /// Adds `station`, or takes it out.
    pub const fn set(&mut self, station: Station, is_member: bool) {
        let alone = Self::EMPTY.with(station);
        *self = if is_member { self.union(alone) } else { self.without(alone) };
    }

    /// Whether `station` is in the set.
    pub const fn contains(self, station: Station) -> bool {
        self.0 & Self::EMPTY.with(station).0 != 0
    }

    /// Whether there is no station in the set.
    pub const fn is_empty(self) -> bool {
        self.0 == 0
    }

    /// How many stations are in the set.
    pub const fn len(self) -> usize {
        self.0.count_ones() as usize
    }

    /// The stations of both sets.
    #[must_use]
    pub const fn union(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    /// The stations that are not in `other`.
    #[must_use]
    pub const fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    pub(crate) const fn intersection(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }

    /// The stations in ascending order.
    pub fn iter(mut self) -> impl Iterator<Item = Station> {
        core::iter::from_fn(move || self.pop())
    }

    pub(crate) const fn first(self) -> Option<Station> {
        Station::new(self.0.trailing_zeros() as u8)
    }

    pub(crate) fn pop(&mut self) -> Option<Station> {
        self.first().inspect(|&station| self.set(station, false))
    }

    /// The next member after `station`. After the highest comes the lowest.
    pub(crate) fn next_after(self, station: Station) -> Option<Station> {
        Self(self.0 & (!1 << station.number())).first().or(self.first())
    }
}

impl FromIterator<Station> for StationSet {
    fn from_iter<I: IntoIterator<Item = Station>>(stations: I) -> Self {
        stations.into_iter().fold(Self::EMPTY, Self::with)
    }
}

impl fmt::Debug for StationSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.iter()).finish()
    }
}
