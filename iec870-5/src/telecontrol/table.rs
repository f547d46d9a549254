//! The checks that a gateway makes on its tables when it is built.

use core::fmt;

use super::layout::Layout;
use super::message::PointAddress;

/// One of a gateway's tables.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Table {
    /// The devices.
    Stations,
    /// Single points.
    Indications,
    /// Measured values.
    Measurands,
    /// Counters.
    Counters,
    /// Event numbers.
    Events,
    /// Set points.
    SetPoints,
    /// Archives.
    Archives,
}

impl Table {
    /// Its row at `index`, from 0.
    pub const fn row(self, index: usize) -> Row {
        Row { table: self, index }
    }

    /// Pairs each of `items` with its row in this table.
    pub fn rows<I: Iterator + Clone>(
        self,
        items: I,
    ) -> impl Iterator<Item = (Row, I::Item)> + Clone {
        items.enumerate().map(move |(index, item)| (self.row(index), item))
    }
}

/// A place in a table.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Row {
    /// The table.
    pub table: Table,
    /// The index in the caller's slice, from 0.
    pub index: usize,
}

impl Row {
    /// The error that blames this row.
    pub const fn error(self, fault: RowFault) -> TableError {
        TableError { row: self, fault }
    }
}

/// As in `counters[3]`.
impl fmt::Display for Row {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let table = match self.table {
            Table::Stations => "stations",
            Table::Indications => "indications",
            Table::Measurands => "measurands",
            Table::Counters => "counters",
            Table::Events => "events",
            Table::SetPoints => "set points",
            Table::Archives => "archives",
        };
        write!(f, "{table}[{}]", self.index)
    }
}

/// What is wrong with a row.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum RowFault {
    /// That earlier row has the same telecontrol address.
    #[error("the same address as {0}")]
    DuplicateAddress(Row),
    /// That earlier row stands for the same device, or the same value in a device.
    #[error("the same source as {0}")]
    DuplicateSource(Row),
    /// The common or the object address is 0, global, or too wide for the layout.
    #[error("the address is reserved or does not fit the layout")]
    AddressOutOfRange,
    /// The scale or factor cannot be computed, or its results do not fit the type.
    #[error("impossible scale")]
    ImpossibleScale,
    /// The row names a station that the gateway does not have.
    #[error("no such station")]
    UnknownStation,
    /// The table may not be this long.
    #[error("the table may have {most} rows")]
    TooManyRows {
        /// The limit.
        most: usize,
    },
    /// The field of this name is out of range, or contradicts another.
    #[error("invalid {0}")]
    Invalid(&'static str),
}

/// Why a gateway refuses its tables: the first faulty row that it found.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[error("{row}: {fault}")]
#[non_exhaustive]
pub struct TableError {
    /// Where.
    pub row: Row,
    /// What.
    pub fault: RowFault,
}

impl Layout {
    /// Checks the addresses of all the rows of a gateway. The work grows with the square of their
    /// number.
    ///
    /// # Errors
    ///
    /// [`RowFault::AddressOutOfRange`] or [`RowFault::DuplicateAddress`].
    pub fn check_addresses(
        self,
        rows: impl Iterator<Item = (Row, PointAddress)> + Clone,
    ) -> Result<(), TableError> {
        let fits = |PointAddress { common, object }| {
            (1..=self.max_common_address().get()).contains(&common.get())
                && (1..=self.max_object_address().get()).contains(&object.get())
        };
        if let Some((row, _)) = rows.clone().find(|&(_, address)| !fits(address)) {
            return Err(row.error(RowFault::AddressOutOfRange));
        }
        check_distinct(rows, PointAddress::eq, RowFault::DuplicateAddress)
    }
}

/// Checks that no two rows `clash`.
///
/// # Errors
///
/// For the first pair that clashes, the later row. Its fault is `fault(earlier_row)`.
pub fn check_distinct<T>(
    rows: impl Iterator<Item = (Row, T)> + Clone,
    clash: impl Fn(&T, &T) -> bool,
    fault: fn(Row) -> RowFault,
) -> Result<(), TableError> {
    rows.clone().enumerate().try_for_each(|(earlier, (row, item))| {
        let twin = rows.clone().take(earlier).find(|(_, other)| clash(other, &item));
        twin.map_or(Ok(()), |(first, _)| Err(row.error(fault(first))))
    })
}
