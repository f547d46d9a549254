//! The table of devices.

use super::entry::{Backlog, Entry, Occupant, Peer, Row};
use crate::SampleTime;
use crate::clock::{ADDRESS_TIMEOUT, seconds};
use crate::wire::{LinkAddress, SerialNumber};

/// A dropped device may have heard its last call, and keeps its address for eight hours from then.
const RESERVATION: u64 = ADDRESS_TIMEOUT + seconds(600);

/// The caller's entries. Only as many are used as there are link addresses.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct TableStorage<T>(T);

impl<T: AsRef<[Entry]> + AsMut<[Entry]>> TableStorage<T> {
    pub(super) fn cleared(mut entries: T) -> Self {
        entries.as_mut().fill(Entry::VACANT);
        Self(entries)
    }

    pub(super) fn get(&self) -> &[Entry] {
        let entries = self.0.as_ref();
        entries.get(..LinkAddress::COUNT).unwrap_or(entries)
    }

    pub(super) fn get_mut(&mut self) -> &mut [Entry] {
        let entries = self.0.as_mut();
        let len = entries.len().min(LinkAddress::COUNT);
        entries.get_mut(..len).unwrap_or_default()
    }
}

/// The look-ups and changes of a slice of entries.
pub(super) trait Table: AsRef<[Entry]> + AsMut<[Entry]> {
    fn peer(&self, row: Row) -> Option<&Peer> {
        self.as_ref().get(row.index())?.0.peer()
    }

    fn peer_mut(&mut self, row: Row) -> Option<&mut Peer> {
        self.as_mut().get_mut(row.index())?.0.peer_mut()
    }

    /// The devices that are enrolled or being enrolled.
    fn peers(&self) -> impl Iterator<Item = (Row, &Peer)> + Clone {
        let entries = self.as_ref().iter().enumerate();
        entries.filter_map(|(index, entry)| Some((Row(index as u16), entry.0.peer()?)))
    }

    fn enrolled(&self) -> impl Iterator<Item = (Row, &Peer)> + Clone {
        self.peers().filter(|(_, peer)| peer.is_enrolled())
    }

    fn backlogs_mut(&mut self) -> impl Iterator<Item = &mut Backlog> {
        self.as_mut().iter_mut().filter_map(|entry| entry.0.peer_mut()?.backlog_mut())
    }

    fn find_enrolled(&self, serial: SerialNumber) -> Option<Row> {
        self.enrolled().find(|(_, peer)| peer.serial == serial).map(|(row, _)| row)
    }

    /// Every row once: from `first` to the end, and then from the start.
    fn rows_round_from(&self, first: Row) -> impl Iterator<Item = Row> {
        (first.0..self.as_ref().len() as u16).chain(0..first.0).map(Row)
    }

    /// The row that the device had before, or else the first free one.
    fn row_for_new_device(&self, now: SampleTime, serial: SerialNumber) -> Option<Row> {
        let is_own = |entry: &Entry| match &entry.0 {
            Occupant::Vacant => false,
            Occupant::Reserved { serial: former, .. } => *former == serial,
            Occupant::Peer(peer) => peer.serial == serial,
        };
        let is_free = |entry: &Entry| match entry.0 {
            Occupant::Vacant => true,
            Occupant::Reserved { since, .. } => now >= since.after(RESERVATION),
            Occupant::Peer(_) => false,
        };
        let entries = self.as_ref();
        let index = entries.iter().position(is_own).or_else(|| entries.iter().position(is_free))?;
        Some(Row(index as u16))
    }

    fn insert(&mut self, row: Row, peer: Peer) {
        if let Some(entry) = self.as_mut().get_mut(row.index()) {
            entry.0 = Occupant::Peer(peer);
        }
    }

    /// Takes the device out of `row`, and keeps its address from others for a while.
    fn reserve(&mut self, now: SampleTime, row: Row) -> Option<Peer> {
        let entry = self.as_mut().get_mut(row.index())?;
        let peer = *entry.0.peer()?;
        entry.0 = Occupant::Reserved { serial: peer.serial, since: now };
        Some(peer)
    }
}

impl Table for [Entry] {}
