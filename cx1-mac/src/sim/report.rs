use alloc::vec::Vec;

use super::ledger::Counts;
use super::topology::Site;
use crate::concentrator::Route;
use crate::line::Duration;
use crate::wire::{FunctionCode, SerialNumber};

/// What came of a simulation. All times are virtual.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Report {
    /// The time that has passed.
    pub elapsed: Duration,
    /// From the first power-up until the last device had enrolled.
    pub time_to_enrol: Option<Duration>,
    /// From when every device had 64 bytes to send until the last of them had arrived.
    pub time_to_read: Option<Duration>,
    /// What became of the messages.
    pub messages: Counts,
    /// How often a device enrolled, the first time or again.
    pub enrolments: u64,
    /// How often an enrolled device answered the search of a concentrator that it hears better.
    pub moves: u64,
    /// How often a station lost its power.
    pub power_cuts: u64,
    /// The copies of frames that overlapped another frame.
    pub collisions: u64,
    /// Requests, then replies, by function code.
    pub airtime: Vec<Airtime>,
    /// The cables.
    pub sites: Vec<Site>,
    /// The devices, in the order of their sites.
    pub devices: Vec<Placement>,
}

impl Report {
    /// The devices that are enrolled, in their own view and in their concentrator's.
    pub fn enrolled(&self) -> usize {
        self.devices.iter().filter(|device| device.link.is_some()).count()
    }

    /// Whether all devices are enrolled, and all messages finished without a fault. A message that was
    /// [given up](Counts::given_up) is no fault, since its sender was told.
    pub fn is_good(&self) -> bool {
        let Counts { unfinished, lost, duplicated, reordered, misdelivered, .. } = self.messages;
        self.enrolled() == self.devices.len()
            && [unfinished, lost, duplicated, reordered, misdelivered] == [0; 5]
    }
}

/// The use of the line by one function in one direction. Frames that collide all count.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Airtime {
    /// Whether a concentrator sent these frames.
    pub is_request: bool,
    /// Their function code. 16 stands for all the classes, 16 to 30.
    pub function: FunctionCode,
    /// How many there were, without their repeats.
    pub frames: u64,
    /// How long they took, with their repeats and pauses.
    pub time: Duration,
}

/// Where a device is, and how it is reached.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Placement {
    /// The device.
    pub serial: SerialNumber,
    /// Its place in [`Report::sites`].
    pub site: usize,
    /// Its concentrator, 0 or 1, and the route from there, if it is enrolled.
    pub link: Option<(usize, Route)>,
}
