//! How an entry of the directory, and one of its attributes, are named.

use super::codes::Attribute;
use crate::macros::record;

record! {
    /// An entry of the directory.
    #[derive(Eq, PartialOrd, Ord, Hash)]
    #[doc(alias = "GIN")]
    EntryId {
        /// The group.
        group: u8,
        /// The entry within it. 0 is the group's heading.
        entry: u8,
    }
}

record! {
    /// One attribute of one entry.
    #[derive(Eq, Hash)]
    Selector {
        /// The entry.
        id: EntryId,
        /// The attribute.
        attribute: Attribute,
    }
}
