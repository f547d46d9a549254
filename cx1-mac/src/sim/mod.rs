//! A seeded network of the real state machines on virtual time. It needs an allocator.
//!
//! ```
//! use cx1_mac::sim::{Scenario, Simulation};
//!
//! let scenario = Scenario::new(12, 1).unwrap().with_power_cuts(true);
//! let report = Simulation::new(scenario).run();
//! assert_eq!((report.enrolled(), report.messages.lost), (12, 0));
//! ```
//!
//! Devices hang on cable cabinets along a tree of feeders, about one hop apart. The powers of all
//! who send the same copy at the same sample add up; any other frame is noise. Whether a copy
//! arrives is drawn from the modem's measured curve ([`cx1_phy::sim::frame_loss`]) for its mode, its
//! length and the receiver's Eb/N0, which fades from copy to copy. Clocks are exact, and a station's
//! loss is the same for all carriers.
//!
//! The counts compare what the applications sent with what they received, and use nothing from
//! inside the stations.

// A host-side tool whose indexes are its own numbering of stations and sites.
#![allow(clippy::indexing_slicing, clippy::expect_used)]

mod applications;
mod ledger;
mod loss;
mod medium;
mod report;
mod run;
mod scenario;
mod stations;
mod topology;
mod world;

use alloc::vec::Vec;

pub use ledger::Counts;
pub use report::{Airtime, Placement, Report};
pub use scenario::Scenario;
pub use topology::Site;

use crate::SampleTime;
use crate::clock::{samples, seconds};
use crate::line::Duration;
use crate::wire::{Class, MAX_BROADCAST_LEN, MAX_DATA_LEN};
use applications::ORDER_LEN;
use stations::{device_of, serial_of};
use world::World;

const STEP: u64 = seconds(30);
const BLACKOUT: u64 = seconds(3 * 3600);
const READING_LEN: usize = 64;
/// A stage that waits for the network ends after this long, and the report shows what is missing.
const STAGE_TIMEOUT: u64 = seconds(5 * 24 * 3600);

/// The parts of a simulation, in their order.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Stage {
    /// Everything has been switched on, and the devices are being found.
    Enrolling,
    /// Every device has a reading to send.
    Reading,
    /// Commands, orders, events and broadcasts, with the scenario's disturbances.
    Traffic,
    /// The last messages are finishing, and devices that lost their addresses are being found.
    Settling,
}

/// How far a simulation is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// The stage that it is in.
    pub stage: Stage,
    /// How much of that is done, out of `total`.
    pub done: u64,
    /// All of the stage, in its own unit.
    pub total: u64,
    /// The virtual time since the start.
    pub elapsed: Duration,
}

/// A running [`Scenario`]. As an iterator, each step is 30 virtual seconds.
#[derive(Debug, Clone)]
pub struct Simulation {
    world: World,
    stage: Option<Stage>,
    stage_start: SampleTime,
    traffic_steps: u64,
    is_replacement_due: bool,
    time_to_enrol: Option<Duration>,
    time_to_read: Option<Duration>,
}

impl Simulation {
    /// Builds the network and switches it on.
    pub fn new(scenario: Scenario) -> Self {
        let mut world = World::new(scenario);
        world.switch_on();
        Self {
            world,
            stage: Some(Stage::Enrolling),
            stage_start: SampleTime::ZERO,
            traffic_steps: 0,
            is_replacement_due: scenario.has_replacement,
            time_to_enrol: None,
            time_to_read: None,
        }
    }

    /// Runs it to its end.
    pub fn run(mut self) -> Report {
        self.by_ref().for_each(drop);
        self.report()
    }

    /// What has happened so far.
    pub fn report(&self) -> Report {
        let world = &self.world;
        let place = |device| Placement {
            serial: serial_of(device),
            site: world.medium.topology.taps[device].site,
            link: None,
        };
        let mut devices: Vec<_> = (0..world.devices.len()).map(place).collect();
        for (number, hub) in world.hubs.iter().enumerate() {
            for member in hub.members() {
                let device = device_of(member.serial);
                if world.hub_of(device) == Some(number)
                    && world.devices[device].address() == member.address
                {
                    devices[device].link = Some((number, member.route));
                }
            }
        }
        Report {
            elapsed: world.now - SampleTime::ZERO,
            time_to_enrol: self.time_to_enrol,
            time_to_read: self.time_to_read,
            messages: world.ledger.counts(),
            enrolments: world.tally.enrolments,
            moves: world.tally.moves,
            power_cuts: world.tally.power_cuts,
            collisions: world.medium.collisions,
            airtime: world.tally.airtime.values().copied().collect(),
            sites: world.medium.topology.sites.clone(),
            devices,
        }
    }

    /// What is done of a stage, and all that there is.
    fn progress_of(&self, stage: Stage) -> (u64, u64) {
        let (world, devices) = (&self.world, self.world.devices.len());
        let enrolled = (0..devices).filter(|&device| world.hub_of(device).is_some()).count();
        let done = match stage {
            Stage::Enrolling => enrolled,
            Stage::Reading => devices - world.ledger.unfinished(),
            Stage::Traffic => return (self.traffic_steps, self.traffic_total()),
            Stage::Settling => enrolled.saturating_sub(world.ledger.unfinished()),
        };
        (done as u64, devices as u64)
    }

    fn traffic_total(&self) -> u64 {
        samples(self.world.scenario.traffic).div_ceil(STEP).max(8)
    }

    fn end_stage(&mut self, stage: Stage, is_complete: bool) {
        let world = &mut self.world;
        self.stage = match stage {
            Stage::Enrolling => {
                self.time_to_enrol = is_complete.then(|| world.last_enrolment - SampleTime::ZERO);
                (0..world.devices.len())
                    .for_each(|device| world.send_up(device, Class::FIRST, READING_LEN));
                Some(Stage::Reading)
            }
            Stage::Reading => {
                self.time_to_read = is_complete.then(|| world.last_data - self.stage_start);
                Some(Stage::Traffic)
            }
            Stage::Traffic => {
                (0..world.hubs.len()).for_each(|hub| world.broadcast(hub, true, MAX_BROADCAST_LEN));
                Some(Stage::Settling)
            }
            Stage::Settling => None,
        };
        self.stage_start = world.now;
    }

    /// Power cuts come in the first half of the traffic and end with the blackout. The replacement
    /// comes after three quarters.
    fn disturb(&mut self) {
        let (step, total, world) = (self.traffic_steps, self.traffic_total(), &mut self.world);
        world.is_cutting_power = world.scenario.has_power_cuts && step < total / 2;
        if world.is_cutting_power && world.rng.below(4) == 0 {
            let device = world.rng.below(world.devices.len() as u32) as usize;
            let length = if world.rng.below(8) == 0 { 9000 } else { 1 + world.rng.below(1200) };
            world.cut_power(device, seconds(length.into()));
        }
        if world.scenario.has_power_cuts && step == total / 2 {
            (0..world.hosts.len()).for_each(|station| world.cut_power(station, BLACKOUT));
            world.run_until(world.now.after(BLACKOUT));
        }
        if self.is_replacement_due
            && step >= total * 3 / 4
            && world.hosts.iter().all(|host| host.has_power())
        {
            self.is_replacement_due = false;
            world.replace_first_hub();
        }
    }

    fn make_traffic(&mut self) {
        let world = &mut self.world;
        let mut below = |bound: usize| world.rng.below(bound as u32) as usize;
        let [up, down] = [(); 2].map(|()| below(world.scenario.devices));
        let lens = [(); 3].map(|()| 4 + below(MAX_DATA_LEN - 3).min(below(MAX_DATA_LEN - 3)));
        let (class, count, kind) = (below(Class::COUNT), 1 + below(3), below(40));
        let (hub, class) = (
            below(world.scenario.concentrators()),
            Class::all().nth(class).unwrap_or(Class::FIRST),
        );
        match kind {
            0 | 1 => world.broadcast(hub, kind == 0, lens[0].min(MAX_BROADCAST_LEN)),
            2..5 => world.send_down(down, ORDER_LEN),
            5..20 => lens[..count].iter().for_each(|&len| world.send_down(down, len)),
            _ => lens[..count].iter().for_each(|&len| world.send_up(up, class, len)),
        }
    }
}

impl Iterator for Simulation {
    type Item = Progress;

    fn next(&mut self) -> Option<Progress> {
        let stage = self.stage?;
        if stage == Stage::Traffic {
            self.disturb();
            self.make_traffic();
            self.traffic_steps += 1;
        }
        self.world.run_until(self.world.now.after(STEP));
        let (done, total) = self.progress_of(stage);
        let is_over_time =
            stage != Stage::Traffic && self.world.now >= self.stage_start.after(STAGE_TIMEOUT);
        if done >= total || is_over_time {
            self.end_stage(stage, done >= total);
        }
        Some(Progress { stage, done, total, elapsed: self.world.now - SampleTime::ZERO })
    }
}
