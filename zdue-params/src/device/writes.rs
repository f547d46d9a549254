//! The commands that change something (manual, 2.5.6, 2.6.5 and 2.7).

use iec62056_21::wire::{CommandId, ReceivedCommand};
use iec62056_21::{Password, Season, Timestamp, Value};
use meterwire_line::Instant;
use time::PrimitiveDateTime;

use super::calendar::Moment;
use super::modem::Modem;
use super::storage::{Storage, StorageError};
use crate::digits;
use crate::params::{Access, Class, ClassId, Identity, Mobile, check_protection};
use crate::wire::{Cause, ErrorCode, StatusWord, codes};

/// Why a command is not carried out.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub(super) enum Denial {
    /// It is answered with `(ERRORnn)`.
    Error(ErrorCode),
    /// It is answered with its code and `(ERROR)`.
    NoEntries,
    /// It is answered with a break, which ends the session.
    WrongPassword,
}

impl From<ErrorCode> for Denial {
    fn from(code: ErrorCode) -> Self {
        Self::Error(code)
    }
}

/// The manual has no error number for a failed storage. Only the status word tells it from an
/// invalid command.
impl From<StorageError> for Denial {
    fn from(_: StorageError) -> Self {
        INVALID
    }
}

pub(super) const INVALID: Denial = Denial::Error(ErrorCode::INVALID);

/// The class in `Cnn00000000`. `None` if `code` is not about a class.
pub(super) fn class_id(code: &[u8]) -> Option<Result<ClassId, Denial>> {
    let number = code.strip_prefix(b"C")?.get(..2).and_then(digits::parse);
    let id = number.and_then(|number| ClassId::new(number as u8));
    // Parts of a class cannot be addressed.
    Some(id.filter(|&id| code == codes::class(id)).ok_or(INVALID))
}

impl<S: Storage> Modem<S> {
    /// The set password of class 53, unless it is empty.
    pub(super) fn required_password(&self) -> Option<Password> {
        let password = self.parameters.settings.identity.password();
        Password::new(password).ok().filter(|_| !password.is_empty())
    }

    /// Carries out a write. The server has checked the password of `P1`, but most commands must
    /// repeat it as their last value.
    pub(super) fn write(
        &mut self,
        now: Instant,
        command: &ReceivedCommand<'_>,
    ) -> Result<(), Denial> {
        let (id, code) = (command.id(), command.code().as_bytes());
        if !matches!(id, CommandId::W1 | CommandId::W5) {
            return Err(ErrorCode::UNKNOWN_COMMAND.into());
        }
        // The manual's example of writing a class has no password, and S70 and S98 never have one.
        let may_omit =
            code.starts_with(b"C") || matches!(code, codes::STATUS | codes::FACTORY_RESET);
        let is_allowed = match (self.required_password(), command.values().nth(1)) {
            (None, _) => true,
            (Some(password), Some(offered)) => {
                password.matches(&crate::bytes::contents::<17>(&offered))
            }
            (Some(_), None) => may_omit,
        };
        if !is_allowed {
            return Err(Denial::WrongPassword);
        }
        if command.more_blocks() || command.values().count() > 2 {
            return Err(INVALID);
        }
        let value = command.value();
        match (id, code, &crate::bytes::contents::<{ codes::COMMAND_LEN }>(&value)[..]) {
            (CommandId::W1, _, text) if code.starts_with(b"C") => {
                self.stage(class_id(code).ok_or(INVALID)??, text)
            }
            (CommandId::W1, _, text) if text.trim_ascii().is_empty() => self.execute(now, code),
            (CommandId::W5, codes::TIME | codes::DATE, _) => self.write_clock(now, code, &value),
            (CommandId::W5, _, range) => self.erase(now, code, range.trim_ascii() == b";"),
            _ => Err(INVALID),
        }
    }

    fn execute(&mut self, now: Instant, code: &[u8]) -> Result<(), Denial> {
        match code {
            codes::COMMIT => {
                let access = self.staged(ClassId::ACCESS)?.typed().ok_or(INVALID)?;
                self.check_protection(&access)?;
                self.commit(now)?;
            }
            codes::STATUS => {
                self.catch_up(now);
                self.clear_status();
                self.log(now, Cause::STATUS_CLEARED);
            }
            codes::FACTORY_RESET => self.factory_reset(now)?,
            codes::UPLOAD => self.parameters.store.discard(),
            _ => return Err(INVALID),
        }
        Ok(())
    }

    fn stage(&mut self, id: ClassId, text: &[u8]) -> Result<(), Denial> {
        if !self.parameters.store.holds(id) {
            return Err(ErrorCode::INVALID_CLASS.into());
        }
        let mut class = Class::parse(id, text).map_err(|error| match error {
            crate::params::ClassError::Value(field) if field.key_name().is(b"EXT_IF") => {
                ErrorCode::NO_SUCH_INTERFACE
            }
            _ => ErrorCode::INVALID,
        })?;
        if let Some(identity) = class.typed() {
            class = self.adapt_to_hardware(identity).ok_or(ErrorCode::NO_SUCH_INTERFACE)?.into();
        } else if let Some(mut access) = class.typed::<Access>() {
            // Protection may be turned on with a password that was set before.
            if self.check_protection(&access).is_err() && access.password().is_empty() {
                let earlier: Access = self.staged(id)?.typed().ok_or(INVALID)?;
                access.set_password(earlier.password()).map_err(|_| INVALID)?;
            }
            self.check_protection(&access)?;
            class = access.into();
        }
        let staged = self.parameters.store.stage(&mut self.storage, &class);
        Ok(self.parameters.note_failure(staged)?)
    }

    /// Makes class 53 agree with the hardware. `None` if its interface is not fitted.
    pub(super) fn adapt_to_hardware(&self, mut identity: Identity) -> Option<Identity> {
        identity.set_hardware_code(self.config.hardware_code()).ok()?;
        self.config.is_fitted(identity.interface()).then_some(identity)
    }

    fn staged(&mut self, id: ClassId) -> Result<Class, StorageError> {
        let class = self.parameters.store.staged(&mut self.storage, id);
        self.parameters.note_failure(class)
    }

    fn check_protection(&mut self, access: &Access) -> Result<(), Denial> {
        let has_number = self.parameters.store.holds(ClassId::MOBILE) && {
            let mobile = self.staged(ClassId::MOBILE)?.typed::<Mobile>();
            mobile.is_some_and(|mobile| !mobile.callback_number().is_empty())
        };
        check_protection(self.config.model, access, has_number).map_err(|_| INVALID)
    }

    fn write_clock(&mut self, now: Instant, code: &[u8], value: &Value<'_>) -> Result<(), Denial> {
        let old = self.clock(now);
        let shown = old.timestamp();
        let (parsed, since, cause) = if code == codes::TIME {
            let time = value.time_of_day();
            (time.map(|(time, season)| (shown.clock().date(), time, season)), now, Cause::TIME_SET)
        } else {
            let date = value.date().map(|(date, season)| (date, shown.clock().time(), season));
            (date, self.timekeeper.calendar.instant(old.seconds), Cause::DATE_SET)
        };
        let new =
            parsed.ok().filter(|parsed| parsed.2 != Some(Season::Utc) && value.unit().is_none());
        let new = new.and_then(|(date, time, season)| {
            Moment::new(Timestamp::new(
                PrimitiveDateTime::new(date, time),
                season.or(shown.season()),
            ))
        });
        let new = new.ok_or(ErrorCode::INVALID_TIME)?;
        self.timekeeper.set_clock(since, old, new, &mut self.storage, &self.parameters.settings);
        self.log(now, cause);
        Ok(())
    }

    fn erase(&mut self, now: Instant, code: &[u8], is_everything: bool) -> Result<(), Denial> {
        self.catch_up(now);
        if code == codes::PROFILE {
            if !is_everything || self.timekeeper.recorder.ring.serials().is_empty() {
                return Err(Denial::NoEntries);
            }
            self.timekeeper
                .recorder
                .ring
                .clear(&mut self.storage)
                .map_err(|_| Denial::NoEntries)?;
            self.timekeeper.status |= StatusWord::PROFILE_ERASED;
            Ok(())
        } else if code != codes::logbook(self.parameters.settings.logbook_number) {
            Err(INVALID)
        } else if !is_everything || self.logbook.ring.serials().is_empty() {
            Err(Denial::NoEntries)
        } else {
            self.logbook.ring.clear(&mut self.storage).map_err(|_| Denial::NoEntries)
        }
    }
}
