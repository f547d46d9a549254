//! Runs a world: the clock jumps from one frame, timeout or power cut to the next.

use alloc::vec;
use alloc::vec::Vec;
use core::cmp::Reverse;

use super::applications::OwnedEvent;
use super::stations::{PowerCut, device_of};
use super::world::{Action, World};
use crate::clock::seconds;
use crate::concentrator::record_len;
use crate::message::Error;
use crate::{Burst, Output, SampleTime, Station};

/// The second concentrator starts late, so that the first takes some of its devices.
const NEIGHBOUR_DELAY: u64 = seconds(900);

impl World {
    pub(super) fn switch_on(&mut self) {
        let first_hub = self.devices.len();
        self.service(first_hub);
        if self.scenario.has_neighbour {
            self.cut_power(first_hub + 1, NEIGHBOUR_DELAY);
            self.tally.power_cuts = 0;
        }
    }

    pub(super) fn run_until(&mut self, end: SampleTime) {
        let mut hearers = Vec::new();
        loop {
            let next_action = self.agenda.peek().map_or(end, |Reverse((at, ..))| end.min(*at));
            if let Some(at) = self.medium.next_end().filter(|&at| at <= next_action) {
                self.now = at;
                self.deliver(&mut hearers);
            } else if next_action < end
                && let Some(Reverse((at, station, action))) = self.agenda.pop()
            {
                self.now = at;
                self.act(station, action);
            } else {
                self.now = end;
                return;
            }
        }
    }

    /// Gives the copy that has just ended to the stations that heard it.
    fn deliver(&mut self, hearers: &mut Vec<usize>) {
        let Some(signal) = self.medium.end_copy(hearers) else { return };
        let (start, frame) = (signal.burst().start(), signal.burst().frame());
        for &station in hearers.iter() {
            loop {
                let is_taken = match station.checked_sub(self.devices.len()) {
                    None => self.devices[station].handle_frame(start, &frame),
                    Some(hub) => self.hubs[hub].handle_frame(start, &frame),
                };
                self.service(station);
                if is_taken {
                    break;
                }
            }
        }
        self.medium.repeat();
    }

    /// Polls a station until it waits, and schedules its next wake-up.
    fn service(&mut self, station: usize) {
        loop {
            let (medium, tally, now) = (&mut self.medium, &mut self.tally, self.now);
            let transmit = |burst: &Burst<'_>| {
                if medium.transmit(station, burst) {
                    tally.count(burst);
                }
            };
            let next = match station.checked_sub(self.devices.len()) {
                None => next_event(&mut self.devices[station], now, transmit),
                Some(hub) => next_event(&mut self.hubs[hub], now, transmit),
            };
            match next {
                Ok(event) => self.handle(station, event),
                Err(Some(deadline)) if self.wakes[station].is_none_or(|wake| deadline < wake) => {
                    self.wakes[station] = Some(deadline.max(now));
                    return self.schedule(deadline.max(now), station, Action::Wake);
                }
                Err(_) => return,
            }
        }
    }

    fn act(&mut self, station: usize, action: Action) {
        match action {
            Action::Wake if self.wakes[station].take_if(|wake| *wake == self.now).is_some() => {
                match station.checked_sub(self.devices.len()) {
                    None => self.devices[station].handle_timeout(self.now),
                    Some(hub) => self.hubs[hub].handle_timeout(self.now),
                }
                self.service(station);
            }
            Action::Wake => {}
            Action::MakeRoom => self.set_full(station, false),
            Action::CutPower { samples } => self.cut_power(station, samples),
            Action::RestorePower => self.restore_power(station),
        }
    }

    pub(super) fn cut_power(&mut self, station: usize, samples: u64) {
        let until = self.now.after(samples);
        self.schedule(until, station, Action::RestorePower);
        if let Some(PowerCut { end, .. }) = &mut self.hosts[station].power_cut {
            *end = until.max(*end);
            return;
        }
        self.service(station);
        let record = match station.checked_sub(self.devices.len()) {
            None => self.devices[station].record(self.now, self.calendar()).to_vec(),
            Some(hub) => {
                let mut record = vec![0; record_len(self.devices.len())];
                let len =
                    self.hubs[hub].record(self.now, &mut record).expect("it has room for all");
                record[..len].to_vec()
            }
        };
        self.hosts[station].power_cut = Some(PowerCut { record, end: until });
        self.wakes[station] = None;
        self.medium.set_powered(station, None);
        self.tally.power_cuts += 1;
    }

    /// Starts a new state machine from the stored record.
    fn restore_power(&mut self, station: usize) {
        let Some(PowerCut { record, .. }) =
            self.hosts[station].power_cut.take_if(|cut| cut.end <= self.now)
        else {
            return;
        };
        let (now, time) = (self.now, self.calendar());
        let restored = match station.checked_sub(self.devices.len()) {
            None => {
                self.devices[station] = self.new_device(station);
                self.set_full(station, self.hosts[station].is_full);
                self.devices[station].restore(&record, now, time)
            }
            Some(hub) => {
                self.hubs[hub] = self.new_hub(hub);
                self.hubs[hub].restore(&record)
            }
        };
        restored.expect("the record is the station's own");
        self.offer_again(station);
        self.remove_moved_devices(station);
        self.medium.set_powered(station, Some(now));
        self.service(station);
    }

    /// The head-end could not tell a concentrator without power that a device had moved away.
    fn remove_moved_devices(&mut self, station: usize) {
        let Some(hub) = station.checked_sub(self.devices.len()) else { return };
        let serials: Vec<_> = self.hubs[hub].members().map(|member| member.serial).collect();
        for serial in serials {
            if self.homes[device_of(serial)].is_some_and(|(home, _)| home != hub) {
                self.hubs[hub].remove(self.now, serial);
            }
        }
    }

    pub(super) fn replace_first_hub(&mut self) {
        let station = self.devices.len();
        self.service(station);
        for tag in self.hosts[station].unfinished.clone() {
            self.handle(station, OwnedEvent::Finished(tag, Err(Error::Unconfirmed)));
        }
        self.homes.iter_mut().for_each(|home| _ = home.take_if(|&mut (hub, _)| hub == 0));
        self.hubs[0] = self.new_hub(0);
        self.service(station);
    }
}

/// Polls until there is an event, or else a deadline.
fn next_event<S: Station>(
    station: &mut S,
    now: SampleTime,
    mut transmit: impl FnMut(&Burst<'_>),
) -> Result<OwnedEvent, Option<SampleTime>>
where
    for<'a> S::Event<'a>: Into<OwnedEvent>,
{
    loop {
        match station.poll(now) {
            Output::Transmit(burst) => transmit(&burst),
            Output::Event(event) => return Ok(event.into()),
            Output::Wait(deadline) => return Err(deadline),
        }
    }
}
