//! The trait that the application implements.

use core::ops::RangeInclusive;

use super::protection::{Access, Protection};
use crate::{Address, Ordinal, Record, Refusal, Timestamp, Value};

/// The data elements of one instance. Two methods make a station that can be read; the others add
/// writes and archives.
///
/// An answer is composed in one go while its query is handled, so its values belong together. The
/// methods are called from [`handle_input`](meterwire_line::Machine::handle_input), before the
/// query is acknowledged, so together they should take less than the asker's reply timeout.
pub trait Store {
    /// The value at `address`, or `None` if there is none. Its type is also the type that a write
    /// must have. A value that its type cannot hold is answered as missing.
    fn read(&mut self, address: Address) -> Option<Value<'_>>;

    /// The lowest address at or after `from` that has a value.
    fn first_from(&mut self, from: Address) -> Option<Address>;

    /// Who may read and write `address`. [`catalog`](crate::catalog) has this for the general part.
    fn access(&self, _address: Address) -> Access {
        Access::ReadOnly
    }

    /// The access codes and the switches, as they are now.
    fn protection(&self) -> Protection<'_> {
        Protection::new()
    }

    /// Whether `value` makes sense. It is called for every element of a telegram before any is
    /// written.
    fn is_plausible(&self, _address: Address, _value: &Value<'_>) -> bool {
        true
    }

    /// Stores a value whose access right, type and plausibility have been checked.
    ///
    /// # Errors
    ///
    /// The refusal that the asker gets. Earlier elements of the same telegram stay written.
    fn write(&mut self, _address: Address, _value: Value<'_>) -> Result<(), Refusal> {
        Err(Refusal::Denied)
    }

    /// Whether there is an archive at `address`, even an empty one.
    fn has_archive(&self, _address: Address) -> bool {
        false
    }

    /// The oldest record whose ordinal is `from` or higher.
    fn record(&mut self, _address: Address, _from: Ordinal) -> Option<Record<'_>> {
        None
    }

    /// The lowest ordinal from `from` on whose time is in `period`. This default looks at each
    /// record in turn: replace it where an archive is long.
    fn find_in_period(
        &mut self,
        address: Address,
        mut from: Ordinal,
        period: &RangeInclusive<Timestamp>,
    ) -> Option<Ordinal> {
        loop {
            let record = self.record(address, from).filter(|record| record.ordinal >= from)?;
            if period.contains(&record.time) {
                return Some(record.ordinal);
            }
            from = record.ordinal.next()?;
        }
    }
}

/// A station without elements.
impl Store for () {
    fn read(&mut self, _: Address) -> Option<Value<'_>> {
        None
    }

    fn first_from(&mut self, _: Address) -> Option<Address> {
        None
    }
}

impl<S: Store + ?Sized> Store for &mut S {
    fn read(&mut self, address: Address) -> Option<Value<'_>> {
        S::read(self, address)
    }

    fn first_from(&mut self, from: Address) -> Option<Address> {
        S::first_from(self, from)
    }

    fn access(&self, address: Address) -> Access {
        S::access(self, address)
    }

    fn protection(&self) -> Protection<'_> {
        S::protection(self)
    }

    fn is_plausible(&self, address: Address, value: &Value<'_>) -> bool {
        S::is_plausible(self, address, value)
    }

    fn write(&mut self, address: Address, value: Value<'_>) -> Result<(), Refusal> {
        S::write(self, address, value)
    }

    fn has_archive(&self, address: Address) -> bool {
        S::has_archive(self, address)
    }

    fn record(&mut self, address: Address, from: Ordinal) -> Option<Record<'_>> {
        S::record(self, address, from)
    }

    fn find_in_period(
        &mut self,
        address: Address,
        from: Ordinal,
        period: &RangeInclusive<Timestamp>,
    ) -> Option<Ordinal> {
        S::find_in_period(self, address, from, period)
    }
}
