//! What the modem is and keeps in every state of its line: parameters, clock, profile and logbook.
//!
//! Each part has its own data, timers and status bits. This file only does what spans several of
//! them. None of its timers awaits a reply; those that do are listed in the [module](super).

use iec62056_21::Timestamp;
use meterwire_line::Instant;

use super::calendar::Moment;
use super::config::Config;
use super::event::{Event, RestoreError};
use super::layout::{logbook_start, profile_start, storage_len};
use super::logbook::Logbook;
use super::parameters::ActiveParameters;
use super::storage::{Storage, StorageError};
use super::timekeeper::Timekeeper;
use crate::params::{Model, Period};
use crate::wire::{Cause, Label, RadioReport, StatusWord, Traffic};

/// What the application has reported of the radio module.
#[derive(Debug, Clone, Default)]
pub(super) struct RadioModule {
    pub(super) report: RadioReport,
    pub(super) version: Label,
    /// This month, last month, and in all.
    pub(super) traffic: Option<[Traffic; 3]>,
}

#[derive(Debug, Clone)]
pub(super) struct Modem<S> {
    pub(super) config: Config,
    pub(super) storage: S,
    pub(super) parameters: ActiveParameters,
    pub(super) timekeeper: Timekeeper,
    pub(super) logbook: Logbook,
    pub(super) module: RadioModule,
}

impl<S: Storage> Modem<S> {
    pub(super) fn start(
        config: Config,
        mut storage: S,
        now: Instant,
        clock: Option<Timestamp>,
    ) -> Result<Self, RestoreError> {
        let needed = storage_len(config.model, 1, Period::Minutes60);
        if storage.capacity() < needed {
            return Err(RestoreError::TooSmall { needed, found: storage.capacity() });
        }
        let clock = clock.and_then(Moment::new);
        let today = clock.unwrap_or(Moment::COLD_START);
        let parameters = ActiveParameters::open(now, &mut storage, &config, today)?;
        let logbook = Logbook::open(now, &mut storage, logbook_start(config.model));
        let profile_start = profile_start(config.model);
        let timekeeper =
            Timekeeper::start(now, clock, &mut storage, profile_start, &parameters.settings);
        Ok(Self {
            config,
            storage,
            parameters,
            timekeeper,
            logbook,
            module: RadioModule::default(),
        })
    }

    /// Books the pulses and closes the periods that have fallen due by `now`.
    pub(super) fn catch_up(&mut self, now: Instant) {
        self.timekeeper.catch_up(now, &mut self.storage, &self.parameters.settings);
    }

    /// Catches up first, since the season may have changed.
    pub(super) fn clock(&mut self, now: Instant) -> Moment {
        self.catch_up(now);
        self.timekeeper.calendar.read(now)
    }

    pub(super) fn status(&self) -> StatusWord {
        let mut status = self.parameters.status | self.timekeeper.status;
        let has_failed = self.timekeeper.recorder.ring.has_failed || self.logbook.ring.has_failed;
        status.set(StatusWord::STORAGE, has_failed);
        status
    }

    pub(super) fn clear_status(&mut self) {
        self.parameters.status = StatusWord::empty();
        self.timekeeper.status = StatusWord::empty();
        self.timekeeper.recorder.ring.has_failed = false;
        self.logbook.ring.has_failed = false;
    }

    /// Makes a logbook entry, unless the logbook is off.
    pub(super) fn log(&mut self, now: Instant, cause: Cause) {
        self.logbook.last_entry = now;
        if self.parameters.settings.logbook_interval.is_some() {
            let moment = self.clock(now);
            let status = self.status();
            self.logbook.push(&mut self.storage, moment, status, cause, &self.module.report.radio);
        }
    }

    /// Logs a step of a call, for which the LAN model has other causes than the radio models.
    pub(super) fn log_call(&mut self, now: Instant, by_radio: Cause, by_lan: Cause) {
        self.log(now, if self.config.model == Model::Lan { by_lan } else { by_radio });
    }

    /// Puts the staged parameters in force. The time up to `now` is booked under the old ones.
    pub(super) fn commit(&mut self, now: Instant) -> Result<(), StorageError> {
        self.catch_up(now);
        self.parameters.commit(&mut self.storage, self.config.model)?;
        self.timekeeper.apply_settings(now, &mut self.storage, &self.parameters.settings);
        self.log(now, Cause::PARAMETERS_COMMITTED);
        Ok(())
    }

    pub(super) fn factory_reset(&mut self, now: Instant) -> Result<(), StorageError> {
        let today = self.clock(now);
        self.parameters.stage_factory_settings(&mut self.storage, &self.config, today)?;
        self.commit(now)
    }

    pub(super) fn take_event(&mut self, now: Instant) -> Option<Event<'static>> {
        if self.parameters.take_change() {
            Some(Event::ParametersChanged)
        } else if self.timekeeper.take_clock_change() {
            Some(Event::ClockSet(self.clock(now).timestamp()))
        } else {
            None
        }
    }

    /// The parameters are only checked while the modem `is_quiet`, with nobody talking to it.
    pub(super) fn deadline(&self, is_quiet: bool) -> Instant {
        let timers = [self.next_periodic_entry(), is_quiet.then(|| self.parameters.next_check())];
        timers.into_iter().flatten().fold(self.timekeeper.deadline(), Instant::min)
    }

    pub(super) fn handle_timeout(&mut self, now: Instant, is_quiet: bool) {
        self.catch_up(now);
        if self.next_periodic_entry().is_some_and(|due| due <= now) {
            self.log(now, Cause::PERIODIC);
        }
        if is_quiet
            && self.parameters.next_check() <= now
            && self.parameters.check(now, &mut self.storage, self.config.model)
        {
            self.timekeeper.apply_settings(now, &mut self.storage, &self.parameters.settings);
        }
    }

    fn next_periodic_entry(&self) -> Option<Instant> {
        Some(self.logbook.last_entry + self.parameters.settings.logbook_interval?)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::device::parameters::CHECK_INTERVAL;

    #[test]
    fn parameters_that_change_in_ram_are_loaded_again_within_the_hour() {
        let mut storage = [0; storage_len(Model::Gsm, 1, Period::Minutes60)];
        let mut modem =
            Modem::start(Config::default(), &mut storage[..], Instant::ZERO, None).unwrap();
        modem.parameters.settings.logbook_number = 51;
        modem.handle_timeout(Instant::ZERO + CHECK_INTERVAL, false);
        assert!(!modem.status().contains(StatusWord::PARAMETERS_RELOADED));
        modem.handle_timeout(Instant::ZERO + CHECK_INTERVAL, true);
        assert!(modem.status().contains(StatusWord::PARAMETERS_RELOADED));
        assert_eq!(modem.parameters.settings.logbook_number, 98);
    }
}
