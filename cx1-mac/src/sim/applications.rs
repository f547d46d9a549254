//! The meters' applications and the head-end: what they do with the stations' events.

use alloc::vec::Vec;

use super::ledger::Stream;
use super::stations::{Hub, device_of, serial_of};
use super::world::{Action, World};
use crate::clock::seconds;
use crate::message::{Error, Outcome};
use crate::wire::{Class, Reason, SerialNumber};
use crate::{Tag, concentrator, device};

/// Commands of this length are orders, which a meter answers.
pub(super) const ORDER_LEN: usize = 8;

/// A station's event, copied so that the station can be called while it is handled.
pub(super) enum OwnedEvent {
    Command(Vec<u8>),
    Broadcast(Vec<u8>),
    Data(SerialNumber, Class, Vec<u8>),
    Finished(Tag, Outcome),
    Hub(concentrator::Event<'static>),
    Ignored,
}

impl From<device::Event<'_>> for OwnedEvent {
    fn from(event: device::Event<'_>) -> Self {
        match event {
            device::Event::Received(data) => Self::Command(data.to_vec()),
            device::Event::Broadcast(data) => Self::Broadcast(data.to_vec()),
            device::Event::Finished(tag, outcome) => Self::Finished(tag, outcome),
            _ => Self::Ignored,
        }
    }
}

impl From<concentrator::Event<'_>> for OwnedEvent {
    fn from(event: concentrator::Event<'_>) -> Self {
        use concentrator::Event::*;
        match event {
            Received { serial, class, data } => Self::Data(serial, class, data.to_vec()),
            Finished(_, tag, outcome) => Self::Finished(tag, outcome),
            Found { serial, reason } => Self::Hub(Found { serial, reason }),
            TableFull { .. } => Self::Ignored,
            Enrolled { serial, address } => Self::Hub(Enrolled { serial, address }),
            Dropped { serial, cause } => Self::Hub(Dropped { serial, cause }),
            BroadcastFinished { tag, acknowledged, unreached } => {
                Self::Hub(BroadcastFinished { tag, acknowledged, unreached })
            }
        }
    }
}

impl World {
    pub(super) fn send_up(&mut self, device: usize, class: Class, len: usize) {
        if self.hosts[device].has_power() {
            let send = |tag, data: &[u8]| self.devices[device].send(tag, class, data);
            self.hosts[device].unfinished.extend(self.ledger.send(
                Stream::Up { device, class },
                len,
                send,
            ));
        }
    }

    pub(super) fn send_down(&mut self, device: usize, len: usize) {
        let Some((hub, _)) = self.homes[device] else { return };
        let host = &mut self.hosts[self.devices.len() + hub];
        if host.has_power() {
            let send = |tag, data: &[u8]| command(&mut self.hubs[hub], tag, device, data);
            host.unfinished.extend(self.ledger.send(Stream::Down { device }, len, send));
        }
    }

    pub(super) fn broadcast(&mut self, hub: usize, is_acknowledged: bool, len: usize) {
        let host = &mut self.hosts[self.devices.len() + hub];
        let queue = if is_acknowledged { Hub::broadcast } else { Hub::broadcast_unacknowledged };
        let send = |tag, data: &[u8]| queue(&mut self.hubs[hub], tag, data);
        if host.has_power()
            && let Some(tag) = self.ledger.send(Stream::Broadcast, len, send)
        {
            host.unfinished.push(tag);
            self.broadcasts.extend(is_acknowledged.then_some((tag, self.now)));
        }
    }

    /// Queues the unfinished messages again after a power cut. A broadcast is given up, since it might
    /// arrive twice.
    pub(super) fn offer_again(&mut self, station: usize) {
        for tag in self.hosts[station].unfinished.clone() {
            let is_taken = match self.ledger.message(tag) {
                (Stream::Up { class, .. }, data) => {
                    self.devices[station].send(tag, class, &data).is_ok()
                }
                (Stream::Down { device }, data) => {
                    command(&mut self.hubs[station - self.devices.len()], tag, device, &data)
                        .is_ok()
                }
                (Stream::Broadcast, _) => false,
            };
            if !is_taken {
                self.handle(station, OwnedEvent::Finished(tag, Err(Error::Unconfirmed)));
            }
        }
    }

    pub(super) fn handle(&mut self, station: usize, event: OwnedEvent) {
        match event {
            OwnedEvent::Command(data) => self.handle_command(station, &data),
            OwnedEvent::Broadcast(data) => {
                _ = self.ledger.receive(Stream::Broadcast, station, &data)
            }
            OwnedEvent::Data(serial, class, data) => {
                let device = device_of(serial);
                if self.ledger.receive(Stream::Up { device, class }, device, &data).is_some() {
                    self.last_data = self.now;
                }
                self.maybe_cut_power(station, 40);
                self.maybe_cut_power(device, 30);
            }
            OwnedEvent::Finished(tag, outcome) => {
                self.hosts[station].unfinished.retain(|&open| open != tag);
                self.ledger.finish(tag, outcome);
            }
            OwnedEvent::Hub(event) => self.handle_hub(station, event),
            OwnedEvent::Ignored => {}
        }
    }

    fn handle_command(&mut self, device: usize, data: &[u8]) {
        self.ledger.receive(Stream::Down { device }, device, data);
        if self.hosts[device].is_full {
            self.ledger.count_misdelivery();
        }
        if data.len() == ORDER_LEN {
            self.send_up(device, Class::FIRST, 24);
        } else if self.rng.below(8) == 0 {
            self.set_full(device, true);
            let busy = seconds(1 + u64::from(self.rng.below(120)));
            self.schedule(self.now.after(busy), device, Action::MakeRoom);
        }
        self.maybe_cut_power(device, 10);
        if let Some((hub, _)) = self.homes[device] {
            self.maybe_cut_power(self.devices.len() + hub, 40);
        }
    }

    pub(super) fn set_full(&mut self, device: usize, is_full: bool) {
        self.hosts[device].is_full = is_full;
        self.devices[device].set_full(is_full);
    }

    fn handle_hub(&mut self, station: usize, event: concentrator::Event<'static>) {
        let hub = station - self.devices.len();
        match event {
            concentrator::Event::Found { reason, .. } => {
                self.tally.moves += u64::from(reason == Reason::Moving)
            }
            concentrator::Event::Enrolled { serial, .. } => {
                self.tally.enrolments += 1;
                self.last_enrolment = self.now;
                let former = self.homes[device_of(serial)].replace((hub, self.now));
                if let Some((other, _)) = former.filter(|&(other, _)| other != hub) {
                    self.hubs[other].remove(self.now, serial);
                }
            }
            concentrator::Event::Dropped { serial, .. } => {
                self.homes[device_of(serial)].take_if(|&mut (home, _)| home == hub);
            }
            concentrator::Event::BroadcastFinished { tag, acknowledged, .. } => {
                let queued = self.broadcasts.remove(&tag);
                let stayed = |&device: &usize| {
                    self.homes[device]
                        .is_some_and(|(home, since)| home == hub && Some(since) < queued)
                };
                let addressees = (0..self.devices.len()).filter(stayed).collect();
                self.hosts[station].unfinished.retain(|&open| open != tag);
                self.ledger.finish_broadcast(tag, addressees, acknowledged.into());
            }
            _ => {}
        }
    }
}

fn command(hub: &mut Hub, tag: Tag, device: usize, data: &[u8]) -> Result<(), crate::CommandError> {
    let queue = if data.len() == ORDER_LEN { Hub::order } else { Hub::send };
    queue(hub, tag, serial_of(device), data)
}
