//! The parameters that the device works with, in RAM.

use meterwire_line::{Duration, LineSettings};

use super::config::Config;
use super::meter_path::Port;
use super::storage::{Storage, StorageError};
use super::store::Store;
use super::uplink::LineFormat;
use crate::params::{
    Access, Bus, Clock, CurrentLoop, Identity, Interface, Lan, LanFormat, Mobile, Model,
    ModuleFormat, PortMode, Pulses, Rs232, TypedClass,
};

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct Settings {
    /// The LAN model lacks this class, and has the factory settings here.
    pub(super) mobile: Mobile,
    pub(super) access: Access,
    pub(super) identity: Identity,
    pub(super) clock: Clock,
    pub(super) rs232: Rs232,
    current_loop: CurrentLoop,
    bus: Bus,
    pub(super) pulses: Pulses,
    /// The line to the control centre during a call.
    pub(super) call_format: LineFormat,
    pub(super) logbook_number: u8,
    /// `None` if the logbook is off.
    pub(super) logbook_interval: Option<Duration>,
}

impl Settings {
    pub(super) fn load(
        store: &Store,
        storage: &mut dyn Storage,
        model: Model,
    ) -> Result<Self, StorageError> {
        fn get<T: TypedClass>(store: &Store, storage: &mut dyn Storage) -> Result<T, StorageError> {
            store.get(storage, T::ID)?.typed().ok_or(StorageError)
        }

        let lan: Option<Lan> = (model == Model::Lan).then(|| get(store, storage)).transpose()?;
        let mobile = if lan.is_some() { Mobile::default() } else { get(store, storage)? };
        let call_format = match &lan {
            Some(lan) => LineFormat {
                has_software_parity: lan.format() == LanFormat::SoftwareParity,
                ..LineFormat::LOCAL
            },
            None => LineFormat {
                settings: LineSettings::new(mobile.baud(), mobile.format().framing()),
                has_software_parity: mobile.format() == ModuleFormat::SoftwareParity,
            },
        };
        let (logbook_number, enabled, interval) = match &lan {
            Some(lan) => (lan.logbook_number(), lan.logbook_enabled(), lan.logbook_interval()),
            None => (mobile.logbook_number(), mobile.logbook_enabled(), mobile.logbook_interval()),
        };
        Ok(Self {
            mobile,
            access: get(store, storage)?,
            identity: get(store, storage)?,
            clock: get(store, storage)?,
            rs232: get(store, storage)?,
            current_loop: get(store, storage)?,
            bus: get(store, storage)?,
            pulses: get(store, storage)?,
            call_format,
            logbook_number,
            logbook_interval: enabled.then_some(interval),
        })
    }

    pub(super) fn port(&self, config: &Config, interface: Interface) -> Port {
        macro_rules! port {
            ($class:expr) => {
                Port {
                    interface,
                    line: LineSettings::new($class.baud(), $class.framing()),
                    follows_mode_c: $class.mode() == PortMode::ModeC,
                    break_time: $class.sends_break().then(|| $class.break_time()),
                    echoes: config.echoes(interface),
                }
            };
        }
        match interface {
            Interface::CurrentLoop => port!(self.current_loop),
            Interface::Rs232 => port!(self.rs232),
            Interface::Rs485 | Interface::MBus => port!(self.bus),
        }
    }
}
