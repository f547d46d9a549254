use crate::{Station, Store};

/// The stations that a [`Server`](super::Server) answers for. An array of stations with their
/// stores is one.
pub trait Site {
    /// The store of `station`, if it is here.
    fn store(&mut self, station: Station) -> Option<&mut dyn Store>;
}

impl<S: Store, const K: usize> Site for [(Station, S); K] {
    fn store(&mut self, station: Station) -> Option<&mut dyn Store> {
        self.iter_mut().find(|(own, _)| *own == station).map(|(_, store)| store as &mut dyn Store)
    }
}
