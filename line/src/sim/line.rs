use alloc::vec::Vec;
use core::ops::ControlFlow;

use super::character::{self, Character, Sampled};
use super::station::Station;
use super::{Faults, Rng, Stats};
use crate::{Instant, LineSettings, Machine, Output};

/// Calls at one instant after which a machine is taken to be in an endless loop.
const MAX_STEPS: u32 = 10_000_000;

/// One station's place on a [`Line`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Tap(usize);

/// A half-duplex line on which every tap hears every other. See the [module](super).
#[derive(Debug)]
pub struct Line {
    now: Instant,
    faults: Faults,
    rng: Rng,
    stations: Vec<Station>,
    stats: Stats,
    recording: bool,
}

impl Line {
    /// A line without taps, at time zero.
    pub fn new(seed: u64, faults: Faults) -> Self {
        Self {
            now: Instant::ZERO,
            faults,
            rng: Rng::new(seed),
            stations: Vec::new(),
            stats: Stats::default(),
            recording: false,
        }
    }

    /// Keeps what each tap sends, for [`take_sent`](Self::take_sent).
    #[must_use]
    pub fn with_recording(self) -> Self {
        Self { recording: true, ..self }
    }

    /// Adds a station whose UART starts with `settings`.
    pub fn attach(&mut self, settings: LineSettings) -> Tap {
        self.stations.push(Station::new(settings));
        Tap(self.stations.len() - 1)
    }

    /// The virtual time.
    pub fn now(&self) -> Instant {
        self.now
    }

    /// What has happened so far.
    pub fn stats(&self) -> Stats {
        self.stats
    }

    /// Changes what goes wrong from now on.
    pub fn set_faults(&mut self, faults: Faults) {
        self.faults = faults;
    }

    /// Disconnects a tap from the line, or connects it again. Its machine keeps running.
    pub fn set_connected(&mut self, tap: Tap, connected: bool) {
        self.stations[tap.0].connected = connected;
    }

    /// What a tap's UART is set to.
    pub fn settings(&self, tap: Tap) -> LineSettings {
        self.stations[tap.0].settings
    }

    /// Sets a tap's UART, spoiling whatever it has yet to send.
    pub fn set_line(&mut self, tap: Tap, settings: LineSettings) {
        self.stats.cut_short += self.stations[tap.0].configure(self.now, settings) as u64;
    }

    /// Queues bytes at a tap, as a scripted peer does.
    pub fn send(&mut self, tap: Tap, bytes: &[u8]) {
        let station = &mut self.stations[tap.0];
        for &byte in bytes {
            let start = station.idle_at(self.now);
            station.outgoing.push_back(Character::new(byte, station.settings, start));
        }
        if self.recording {
            station.sent.extend_from_slice(bytes);
        }
    }

    /// Takes the good bytes that a tap has received, and drops its line errors.
    pub fn take_received(&mut self, tap: Tap) -> Vec<u8> {
        self.stations[tap.0].incoming.drain(..).flatten().collect()
    }

    /// Takes what a tap has sent. Empty unless the line was made
    /// [`with_recording`](Self::with_recording).
    pub fn take_sent(&mut self, tap: Tap) -> Vec<u8> {
        core::mem::take(&mut self.stations[tap.0].sent)
    }

    /// Runs the machine at `tap` at the present instant, until it waits (`None`) or `on_event`
    /// breaks. After a break, give the machine its command and service it again.
    pub fn service<M: Machine, T>(
        &mut self,
        tap: Tap,
        machine: &mut M,
        mut on_event: impl FnMut(M::Event<'_>) -> ControlFlow<T>,
    ) -> Option<T> {
        // An odd size, so that messages get cut in every place.
        let mut tx = [0; 13];
        let mut refused_input = false;
        for _ in 0..MAX_STEPS {
            let output = machine.poll(self.now, &mut tx).map_event(&mut on_event);
            let was_refused = core::mem::take(&mut refused_input);
            match output {
                Output::Transmit { len, last } => self.transmit(tap, &tx[..len], last),
                Output::SetLine(_) if self.inject(self.faults.wrong_baud) => {}
                Output::SetLine(settings) => self.set_line(tap, settings),
                Output::Event(ControlFlow::Continue(())) => {}
                Output::Event(ControlFlow::Break(result)) => return Some(result),
                Output::Wait(deadline) => {
                    assert!(!was_refused, "the machine refused input and then waited");
                    let now = self.now;
                    let station = &mut self.stations[tap.0];
                    station.deadline = deadline;
                    if station.flushed_at.take_if(|at| *at <= now).is_some() {
                        machine.handle_tx_done(now);
                    } else if let Some(received) = station.incoming.pop_front() {
                        match received {
                            Ok(byte) if machine.handle_input(now, &[byte]) == 0 => {
                                station.incoming.push_front(received);
                                refused_input = true;
                            }
                            Ok(_) => {}
                            Err(error) => machine.handle_line_error(now, error),
                        }
                    } else if deadline.is_some_and(|deadline| deadline <= now) {
                        machine.handle_timeout(now);
                    } else {
                        return None;
                    }
                }
            }
        }
        unreachable!("the machine never waits for a later time");
    }

    /// Moves the clock to the next character or deadline. `false` if there is none.
    pub fn advance(&mut self) -> bool {
        self.next_change().map(|next| self.move_to(next)).is_some()
    }

    /// Like [`advance`](Self::advance), but no further than `limit`, and to there if nothing
    /// happens before. `false` if the clock was there already.
    pub fn advance_until(&mut self, limit: Instant) -> bool {
        if self.now >= limit {
            return false;
        }
        self.move_to(self.next_change().map_or(limit, |next| next.min(limit)));
        true
    }

    fn next_change(&self) -> Option<Instant> {
        self.stations.iter().filter_map(|station| station.next_change(self.now)).min()
    }

    fn transmit(&mut self, tap: Tap, bytes: &[u8], last: bool) {
        self.send(tap, bytes);
        let station = &mut self.stations[tap.0];
        let flushed_at = if self.faults.early_flush { self.now } else { station.idle_at(self.now) };
        station.flushed_at = last.then_some(flushed_at);
    }

    fn move_to(&mut self, now: Instant) {
        self.now = now;
        for sender in 0..self.stations.len() {
            let station = &mut self.stations[sender];
            if station.outgoing.front().is_some_and(|first| first.end <= now)
                && let Some(character) = station.outgoing.pop_front()
                && station.connected
            {
                self.broadcast(sender, character);
            }
        }
    }

    fn broadcast(&mut self, sender: usize, mut character: Character) {
        self.stats.sent += 1;
        for (index, other) in self.stations.iter_mut().enumerate() {
            if index != sender
                && other.connected
                && let Some(overlapping) = other.outgoing.front_mut()
                && overlapping.start < character.end
            {
                overlapping.garbled = true;
                character.garbled = true;
                self.stats.collided += 1;
            }
        }
        for receiver in 0..self.stations.len() {
            if self.stations[receiver].connected && (receiver != sender || self.faults.echo) {
                self.deliver(receiver, character);
            }
        }
    }

    fn deliver(&mut self, receiver: usize, mut character: Character) {
        let settings = self.stations[receiver].settings;
        character.garbled |= character.start < self.stations[receiver].settings_since;
        if self.inject(self.faults.stray) {
            let stray = character::garbage(settings.framing, &mut self.rng);
            self.receive(receiver, stray);
        }
        if self.inject(self.faults.noise) {
            character.flip_bits(&mut self.rng);
        }
        if !self.inject(self.faults.loss) {
            let sampled = character.sample(settings, &mut self.rng);
            self.receive(receiver, sampled);
        }
    }

    fn receive(&mut self, receiver: usize, (byte, error): Sampled) {
        let reported = error.filter(|_| !self.faults.errors_unreported);
        self.stations[receiver].incoming.push_back(reported.map_or(Ok(byte), Err));
    }

    fn inject(&mut self, chance: super::Chance) -> bool {
        let happens = self.rng.happens(chance);
        self.stats.injected += u64::from(happens);
        happens
    }
}
