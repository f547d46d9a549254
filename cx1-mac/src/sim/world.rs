//! The state of a simulation: the stations, the line, and what is to happen when.

use alloc::collections::{BTreeMap, BinaryHeap};
use alloc::vec;
use alloc::vec::Vec;
use core::cmp::Reverse;

use super::ledger::Ledger;
use super::medium::Medium;
use super::report::Airtime;
use super::scenario::Scenario;
use super::stations::{Host, Hub, NETWORK, channel_of, serial_of};
use super::topology::Topology;
use crate::clock::seconds;
use crate::concentrator::{self, Entry};
use crate::device::{self, Device};
use crate::line::sim::Rng;
use crate::wire::{Class, Timestamp};
use crate::{Burst, SampleTime, Tag};

/// 2025-01-01.
const START: Timestamp = Timestamp::from_secs(631_152_000);

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Action {
    /// The station's deadline may have come.
    Wake,
    /// A device that was full has room again.
    MakeRoom,
    CutPower {
        samples: u64,
    },
    RestorePower,
}

#[derive(Debug, Clone, Default)]
pub(super) struct Tally {
    pub(super) enrolments: u64,
    pub(super) moves: u64,
    pub(super) power_cuts: u64,
    pub(super) airtime: BTreeMap<(bool, u8), Airtime>,
}

/// Stations are numbered with the devices first, then the concentrators ("hubs").
#[derive(Debug, Clone)]
pub(super) struct World {
    pub(super) scenario: Scenario,
    pub(super) now: SampleTime,
    pub(super) rng: Rng,
    pub(super) medium: Medium,
    pub(super) devices: Vec<Device>,
    pub(super) hubs: Vec<Hub>,
    pub(super) hosts: Vec<Host>,
    /// By device: the concentrator under which the head-end has it enrolled, and since when.
    pub(super) homes: Vec<Option<(usize, SampleTime)>>,
    /// When each running acknowledged broadcast was queued.
    pub(super) broadcasts: BTreeMap<Tag, SampleTime>,
    pub(super) ledger: Ledger,
    pub(super) tally: Tally,
    pub(super) last_enrolment: SampleTime,
    pub(super) last_data: SampleTime,
    pub(super) is_cutting_power: bool,
    /// The time, the station and the action, earliest first.
    pub(super) agenda: BinaryHeap<Reverse<(SampleTime, usize, Action)>>,
    /// By station: its next wake-up in the agenda. It may come before the station's deadline.
    pub(super) wakes: Vec<Option<SampleTime>>,
}

impl World {
    pub(super) fn new(scenario: Scenario) -> Self {
        let mut rng = Rng::new(scenario.seed);
        let topology = Topology::new(&scenario, &mut rng);
        let stations = topology.taps.len();
        let mut world = Self {
            scenario,
            now: SampleTime::ZERO,
            medium: Medium::new(topology, scenario.devices, Rng::new(rng.next_u64())),
            rng,
            devices: Vec::new(),
            hubs: Vec::new(),
            hosts: vec![Host::default(); stations],
            homes: vec![None; scenario.devices],
            broadcasts: BTreeMap::new(),
            ledger: Ledger::default(),
            tally: Tally::default(),
            last_enrolment: SampleTime::ZERO,
            last_data: SampleTime::ZERO,
            is_cutting_power: false,
            agenda: BinaryHeap::new(),
            wakes: vec![None; stations],
        };
        world.devices = (0..scenario.devices).map(|device| world.new_device(device)).collect();
        world.hubs = (0..scenario.concentrators()).map(|hub| world.new_hub(hub)).collect();
        world
    }

    pub(super) fn calendar(&self) -> Timestamp {
        START + (self.now - SampleTime::ZERO)
    }

    /// The concentrator under which both the device and the head-end have it.
    pub(super) fn hub_of(&self, device: usize) -> Option<usize> {
        let ((hub, _), station) = (self.homes[device]?, &self.devices[device]);
        let is_up = self.hosts[device].has_power() && station.is_enrolled();
        (is_up && station.channel() == Some(channel_of(hub))).then_some(hub)
    }

    pub(super) fn schedule(&mut self, at: SampleTime, station: usize, action: Action) {
        self.agenda.push(Reverse((at, station, action)));
    }

    /// With a chance of one in `odds`, the power fails within two seconds, so that the cut falls
    /// into the exchange that is under way.
    pub(super) fn maybe_cut_power(&mut self, station: usize, odds: u32) {
        if self.is_cutting_power && self.rng.below(odds) == 0 {
            let at = self.now.after(self.rng.below(seconds(2) as u32).into());
            let samples = seconds(1 + u64::from(self.rng.below(60)));
            self.schedule(at, station, Action::CutPower { samples });
        }
    }

    pub(super) fn new_device(&self, device: usize) -> Device {
        Device::new(device::Config::new(NETWORK, serial_of(device)).with_seed(self.scenario.seed))
    }

    pub(super) fn new_hub(&self, hub: usize) -> Hub {
        let size = concentrator::NetworkSize::of(self.scenario.devices);
        let config = concentrator::Config::new(NETWORK, channel_of(hub)).with_size(size);
        let table = vec![Entry::VACANT; self.scenario.devices];
        Hub::with_capacity(config.with_seed(self.scenario.seed), table, self.now, self.calendar())
    }
}

impl Tally {
    pub(super) fn count(&mut self, burst: &Burst<'_>) {
        let control = burst.frame().header.control;
        let (is_request, function) = (control.is_request(), control.function());
        let function = Class::new(function.get()).map_or(function, |_| Class::FIRST.code());
        let unused = Airtime { is_request, function, frames: 0, time: crate::line::Duration::ZERO };
        let airtime = self.airtime.entry((!is_request, function.get())).or_insert(unused);
        airtime.frames += 1;
        airtime.time += burst.line_free() - burst.start();
    }
}
