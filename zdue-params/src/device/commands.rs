//! What the application tells a device, and reads from it, apart from calls.

use iec62056_21::Timestamp;
use meterwire_line::Instant;

use super::connection::Activity;
use super::event::{CommandError, Event};
use super::lifecycle::Device;
use super::logbook;
use super::modem::Modem;
use super::storage::Storage;
use crate::params::{Channel, Class, ClassError, ClassId, Parameters};
use crate::wire::{Cause, Label, LogEntry, ProfileEntry, Radio, StatusWord, Traffic, codes};
use crate::xmodem;

impl<S: Storage> Device<S> {
    /// Ends the device, and returns its storage. Nothing needs to be written first.
    pub fn into_storage(self) -> S {
        self.modem.storage
    }

    /// Class `id` as it is in force, if the model has it and the storage can be read.
    pub fn class(&mut self, id: ClassId) -> Option<Class> {
        self.modem.class(id).ok()
    }

    /// Puts `parameters` in force in one step, as in production.
    ///
    /// # Errors
    ///
    /// A control centre is talking to the modem, the parameters are not valid for this hardware, or
    /// the storage fails. It then holds the whole old or the whole new set.
    pub fn install(&mut self, now: Instant, parameters: &Parameters) -> Result<(), CommandError> {
        if self.connection.is_busy() {
            return Err(CommandError::Busy);
        }
        let Modem { config, .. } = self.modem;
        if let Some(id) = parameters
            .model()
            .classes()
            .chain(config.model.classes())
            .find(|&id| config.model.has(id) != parameters.model().has(id))
        {
            let lacking = if config.model.has(id) { parameters.model() } else { config.model };
            return Err(ClassError::NotInModel(id, lacking).into());
        }
        parameters.validate()?;
        let identity = parameters.get().and_then(|identity| self.modem.adapt_to_hardware(identity));
        let identity = Class::from(identity.ok_or(CommandError::NoSuchInterface)?);
        let (store, storage) = (&mut self.modem.parameters.store, &mut self.modem.storage);
        parameters
            .classes()
            .chain([identity])
            .try_for_each(|class| store.stage(storage, &class))?;
        Ok(self.modem.commit(now)?)
    }

    /// What the clock shows.
    pub fn clock(&mut self, now: Instant) -> Timestamp {
        self.modem.clock(now).timestamp()
    }

    /// The status word.
    pub fn status(&self) -> StatusWord {
        self.modem.status()
    }

    /// Reports a change at a pulse input, with the time at which it happened. Report the levels at
    /// power-up with the `now` of [`new`](Self::new): those do not count.
    ///
    /// A pulse must be closed for the time in class 58, and open for 10 ms.
    pub fn set_input(&mut self, now: Instant, channel: Channel, is_closed: bool) {
        let Modem { timekeeper, storage, parameters, .. } = &mut self.modem;
        timekeeper.set_input(now, channel, is_closed, storage, &parameters.settings);
    }

    /// The load profile, oldest first.
    pub fn profile(&mut self, now: Instant) -> impl Iterator<Item = ProfileEntry> {
        self.modem.catch_up(now);
        let (recorder, storage) = (&mut self.modem.timekeeper.recorder, &mut self.modem.storage);
        recorder.ring.serials().filter_map(|serial| Some(recorder.get(storage, serial)?.entry()))
    }

    /// The logbook, oldest first.
    pub fn logbook(&mut self) -> impl Iterator<Item = LogEntry> {
        let Modem { logbook, storage, .. } = &mut self.modem;
        logbook.ring.serials().filter_map(|serial| Some(logbook.get(storage, serial)?.1))
    }

    /// Makes a logbook entry for what only the caller can know, such as [`Cause::PIN_ERROR`].
    pub fn log(&mut self, now: Instant, cause: Cause) {
        self.modem.log(now, cause);
    }

    /// Reports the state of the radio module. A change of registration, cell or operator is logged.
    pub fn set_radio(&mut self, now: Instant, mut radio: Radio) {
        radio.operator = radio.operator.truncated(logbook::OPERATOR_LEN);
        radio.registration = radio.registration.min(9);
        let old = core::mem::replace(&mut self.modem.module.report.radio, radio);
        let changes = [
            (old.registration != radio.registration, Cause::REGISTRATION),
            ((old.area, old.cell) != (radio.area, radio.cell), Cause::CELL),
            (old.operator != radio.operator, Cause::OPERATOR),
        ];
        for (_, cause) in changes.into_iter().filter(|change| change.0) {
            self.modem.log(now, cause);
        }
    }

    /// Reports the radio module's firmware version and serial number, and the SIM card's number.
    pub fn set_module(&mut self, version: Label, imei: Label, imsi: Label) {
        self.modem.module.version = version;
        self.modem.module.report.imei = imei;
        self.modem.module.report.imsi = imsi;
    }

    /// Reports the GPRS traffic of this month, of last month, and in all.
    pub fn set_traffic(&mut self, traffic: [Traffic; 3]) {
        self.modem.module.traffic = Some(traffic);
    }

    /// Sets the answer to `S61`, whose algorithm the manual does not give. `None`, the default, is
    /// a CRC of the stored classes: it changes when they do, but is not the maker's.
    pub fn set_checksum(&mut self, checksum: Option<u16>) {
        self.modem.parameters.given_checksum = checksum;
    }

    /// Answers [`Event::FirmwareReceived`]. During the upload, `false` cancels it.
    pub fn judge_firmware(&mut self, now: Instant, is_accepted: bool) {
        let Some(Activity::Upload(upload)) = self.connection.activity_mut() else { return };
        if !upload.judge(is_accepted) {
            return;
        }
        if is_accepted {
            self.modem.log(now, Cause::FIRMWARE_UPDATED);
            self.uplink.send_binary(codes::UPLOAD_ACCEPTED);
        } else {
            self.events.report(Event::FirmwareFailed(xmodem::Error::Aborted));
        }
    }
}
