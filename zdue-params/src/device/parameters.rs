//! The parameters in force: in storage, and the part of them that is also in RAM (manual, 2.5.3).
//!
//! ```text
//! in force ─ a class is written ─► in force, and staged ─ commit ─► the staged ones are in force
//!    ▲                                      │
//!    └─── the session or the call ends ─────┘
//! ```

use meterwire_line::internal::trace;
use meterwire_line::{Duration, Instant};

use super::calendar::Moment;
use super::config::Config;
use super::settings::Settings;
use super::storage::{Storage, StorageError};
use super::store::{Found, Store};
use crate::params::{Class, ClassId, Clock, Model};
use crate::wire::StatusWord;

/// How often RAM and storage are compared.
pub(super) const CHECK_INTERVAL: Duration = Duration::from_secs(3600);

#[derive(Debug, Clone)]
pub(super) struct ActiveParameters {
    pub(super) store: Store,
    pub(super) settings: Settings,
    /// The application's answer to `S61`, if it has set one.
    pub(super) given_checksum: Option<u16>,
    /// The bits of the status word that concern the parameters.
    pub(super) status: StatusWord,
    last_check: Instant,
    /// There has been a commit that is not reported yet.
    has_changed: bool,
}

impl ActiveParameters {
    /// Loads the parameters. Storage without valid ones first gets the factory's.
    pub(super) fn open(
        now: Instant,
        storage: &mut dyn Storage,
        config: &Config,
        today: Moment,
    ) -> Result<Self, StorageError> {
        let (mut store, found) = Store::open(storage, config.model)?;
        if found != Found::Parameters {
            trace!("device: found no valid parameters, and stores the factory's");
            store.stage_all(storage, factory(config, today))?;
            store.commit(storage)?;
        }
        let mut status = StatusWord::empty();
        status.set(StatusWord::PARAMETER_CHECKSUM, found == Found::Damage);
        let settings = Settings::load(&store, storage, config.model)?;
        Ok(Self {
            store,
            settings,
            given_checksum: None,
            status,
            last_check: now,
            has_changed: false,
        })
    }

    /// The answer to `S61`.
    pub(super) fn checksum(&self) -> u16 {
        self.given_checksum.unwrap_or(self.store.checksum())
    }

    /// Passes `result` on, and sets the status bit if the parameters could not be reached.
    pub(super) fn note_failure<T>(
        &mut self,
        result: Result<T, StorageError>,
    ) -> Result<T, StorageError> {
        result.inspect_err(|_| self.status |= StatusWord::PARAMETER_ACCESS)
    }

    pub(super) fn stage_factory_settings(
        &mut self,
        storage: &mut dyn Storage,
        config: &Config,
        today: Moment,
    ) -> Result<(), StorageError> {
        let staged = self.store.stage_all(storage, factory(config, today));
        self.note_failure(staged)
    }

    /// Puts the staged parameters in force.
    pub(super) fn commit(
        &mut self,
        storage: &mut dyn Storage,
        model: Model,
    ) -> Result<(), StorageError> {
        let loaded =
            self.store.commit(storage).and_then(|()| Settings::load(&self.store, storage, model));
        self.settings = self.note_failure(loaded)?;
        self.has_changed = true;
        trace!("device: parameters committed");
        Ok(())
    }

    /// Whether there has been a commit since the last call.
    pub(super) fn take_change(&mut self) -> bool {
        core::mem::take(&mut self.has_changed)
    }

    pub(super) fn next_check(&self) -> Instant {
        self.last_check + CHECK_INTERVAL
    }

    /// Checks the stored parameters, and loads them into RAM again if they are intact. Returns
    /// whether it has loaded them.
    pub(super) fn check(&mut self, now: Instant, storage: &mut dyn Storage, model: Model) -> bool {
        self.last_check = now;
        let is_intact = self.store.is_intact(storage);
        if is_intact == Ok(false) {
            self.status |= StatusWord::PARAMETER_CHECKSUM;
            return false;
        }
        let loaded = is_intact.and_then(|_| Settings::load(&self.store, storage, model));
        let Ok(settings) = self.note_failure(loaded) else { return false };
        if settings != self.settings {
            self.status |= StatusWord::PARAMETERS_RELOADED;
            self.settings = settings;
        }
        true
    }
}

/// The factory settings, with a summer-time table that starts today.
fn factory(config: &Config, today: Moment) -> impl Fn(ClassId) -> Class {
    move |id| {
        let class = config.factory(id);
        let Some(mut clock) = class.typed::<Clock>() else { return class };
        clock.set_eu_rule(today.timestamp().clock().date());
        clock.into()
    }
}
