//! The daily choice among concentrators, by the searches that a device hears (3.4.3.2).

use heapless::Vec;

use crate::SampleTime;
use crate::clock::seconds;
use crate::wire::{ChannelId, Header, Repeats, TemporaryAddress};

const DAY: u64 = seconds(24 * 3600);
/// Mean hop levels are in 256ths of a hop.
const HOP: u32 = 256;
/// Another concentrator must be nearer by this much in each mode, so that devices do not move
/// back and forth.
const OWN_BONUS: u32 = HOP / 2;
/// The level of a mode in which a concentrator was not heard.
const OUT_OF_REACH: u32 = (Repeats::MAX as u32 + 1) * HOP;

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(super) struct Survey {
    due: Option<SampleTime>,
    /// How many searches its own concentrator sent. Their temporary addresses count up, so a gap shows
    /// how many were missed.
    sent: u32,
    next_temporary: Option<u16>,
    /// The own concentrator, then up to 16 others.
    tallies: Vec<Tally, 17>,
}

/// The searches of one concentrator that were heard.
#[derive(Debug, Clone, PartialEq, Eq)]
struct Tally {
    channel: ChannelId,
    heard: u32,
    by_mode: [MeanLevel; 16],
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
struct MeanLevel {
    count: u16,
    levels: u16,
}

impl MeanLevel {
    fn add(&mut self, level: u8) {
        if self.count >= 4096 {
            *self = Self { count: self.count / 2, levels: self.levels / 2 };
        }
        self.count += 1;
        self.levels += u16::from(level);
    }

    fn get(self) -> Option<u32> {
        (u32::from(self.levels) * HOP).checked_div(self.count.into())
    }
}

impl Tally {
    fn new(channel: ChannelId) -> Self {
        Self { channel, heard: 0, by_mode: Default::default() }
    }

    fn modes(&self) -> u16 {
        self.by_mode.iter().rev().fold(0, |bits, mean| bits << 1 | u16::from(mean.count > 0))
    }

    /// The sum of the mean levels in `modes`.
    fn distance(&self, modes: u16) -> u32 {
        let means = self.by_mode.iter().enumerate().filter(|(mode, _)| modes >> mode & 1 != 0);
        means.map(|(_, mean)| mean.get().unwrap_or(OUT_OF_REACH)).sum()
    }
}

impl Survey {
    pub(super) fn start(&mut self, now: SampleTime, own: ChannelId) {
        self.due = Some(now.after(DAY));
        self.sent = 0;
        self.next_temporary = None;
        self.tallies.clear();
        let _ = self.tallies.push(Tally::new(own));
    }

    pub(super) fn due(&self) -> Option<SampleTime> {
        self.due
    }

    pub(super) fn count(&mut self, header: &Header, temporary: TemporaryAddress) {
        let place = self.tallies.iter().position(|tally| tally.channel == header.channel);
        let tally = match place {
            Some(place) => self.tallies.get_mut(place),
            None if header.channel == ChannelId::ALL => None,
            None => self.tallies.push(Tally::new(header.channel)).ok().and(self.tallies.last_mut()),
        };
        let Some(tally) = tally else { return };
        tally.heard = tally.heard.saturating_add(1);
        if let Some(mean) = tally.by_mode.get_mut(usize::from(header.mode.number())) {
            mean.add(header.repeats.level());
        }
        if place == Some(0) {
            let number = temporary.get();
            let missed =
                self.next_temporary.map_or(0, |next| number.checked_sub(next).unwrap_or(number));
            self.sent = self.sent.saturating_add(u32::from(missed) + 1);
            self.next_temporary = number.checked_add(1);
        }
    }

    /// Starts the next day, and returns the concentrator to move to if there is a better one.
    pub(super) fn choose(&mut self, now: SampleTime) -> Option<ChannelId> {
        let (own, others) = self.tallies.split_first()?;
        let is_heard_often =
            |tally: &&Tally| u64::from(tally.heard) * 4 >= u64::from(self.sent) * 3;
        let rivals = others.iter().filter(is_heard_often);
        let modes = rivals.clone().fold(own.modes(), |modes, rival| modes | rival.modes());
        let bonus = OWN_BONUS * modes.count_ones();
        let choice = rivals
            .min_by_key(|rival| rival.distance(modes))
            .filter(|best| own.heard > 0 && best.distance(modes) + bonus < own.distance(modes))
            .map(|best| best.channel);
        self.start(now, own.channel);
        choice
    }
}
