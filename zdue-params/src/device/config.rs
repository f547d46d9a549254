use meterwire_line::Duration;

use crate::params::{Class, ClassId, Identity, Interface, Lan, LanServer, Model};
use crate::wire::Label;

/// What a [`Device`](super::Device) is built as. Whatever a control centre can change is in its
/// [parameters](crate::params) instead.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Config {
    pub(super) model: Model,
    pub(super) has_mbus: bool,
    echoing: u8,
    pub(super) product: &'static str,
    pub(super) version: &'static str,
    pub(super) general: Option<&'static str>,
    pub(super) mac: Option<[u8; 6]>,
    pub(super) password_timeout: Duration,
    pub(super) service_limit: Option<u16>,
    pub(super) reaction_time: Duration,
}

impl Default for Config {
    fn default() -> Self {
        Self::new(Model::Gsm)
    }
}

impl Config {
    /// The standard variant of `model`.
    pub const fn new(model: Model) -> Self {
        Self {
            model,
            has_mbus: false,
            echoing: 1 << Interface::CurrentLoop as u8,
            product: "meterwire",
            version: env!("CARGO_PKG_VERSION"),
            general: None,
            mac: None,
            password_timeout: Duration::from_secs(30),
            service_limit: None,
            reaction_time: Duration::from_millis(200),
        }
    }

    /// Whether M-Bus is fitted in place of RS-485.
    #[must_use]
    pub const fn with_mbus(self, has_mbus: bool) -> Self {
        Self { has_mbus, ..self }
    }

    /// Whether an interface hears its own bytes, which are then removed. By default only the
    /// current loop does. Set it for an RS-485 transceiver whose receiver stays on.
    #[must_use]
    pub const fn with_echo(self, interface: Interface, echoes: bool) -> Self {
        let bit = 1 << interface as u8;
        Self { echoing: if echoes { self.echoing | bit } else { self.echoing & !bit }, ..self }
    }

    /// The firmware's name and version. `S63` answers `NAME_VVERSION`, as a [`Label`], and the
    /// billing data have the version.
    #[must_use]
    pub const fn with_firmware(self, product: &'static str, version: &'static str) -> Self {
        Self { product, version, ..self }
    }

    /// The text of class 59, whose layout is not documented. Without it, reading that class gives
    /// `ERROR04`.
    #[must_use]
    pub const fn with_general(self, text: &'static str) -> Self {
        Self { general: Some(text), ..self }
    }

    /// The MAC address of the LAN model, for its billing data and its factory user names.
    #[must_use]
    pub const fn with_mac(self, mac: [u8; 6]) -> Self {
        Self { mac: Some(mac), ..self }
    }

    /// How long a caller has to give the call password. The default is 30 s.
    #[must_use]
    pub const fn with_password_timeout(self, password_timeout: Duration) -> Self {
        Self { password_timeout, ..self }
    }

    /// The service commands allowed in one session; more give `ERROR14`. The manual names no
    /// number, and by default there is no limit.
    #[must_use]
    pub const fn with_service_limit(self, service_limit: Option<u16>) -> Self {
        Self { service_limit, ..self }
    }

    /// The time before each answer. The default is the standard's 200 ms.
    #[must_use]
    pub const fn with_reaction_time(self, reaction_time: Duration) -> Self {
        Self { reaction_time, ..self }
    }

    pub(super) const fn echoes(&self, interface: Interface) -> bool {
        self.echoing & 1 << interface as u8 != 0
    }

    pub(super) const fn is_fitted(&self, interface: Interface) -> bool {
        match interface {
            Interface::CurrentLoop => !matches!(self.model, Model::GsmFourWire),
            Interface::Rs232 => true,
            Interface::Rs485 => !self.has_mbus,
            Interface::MBus => self.has_mbus,
        }
    }

    pub(super) fn mac_digits(&self) -> Option<Label> {
        let digits = self.mac?.map(|byte| crate::digits::hex::<2>(byte.into()));
        Some(Label::new(digits.as_flattened()))
    }

    /// Manual, 2.5.4.3 and 3.3.6.2.
    pub(super) const fn hardware_code(&self) -> [u8; 4] {
        *match self.model {
            _ if self.has_mbus => b"1002",
            Model::Gsm => b"0001",
            Model::GsmFourWire => b"0012",
            Model::Gprs => b"0102",
            Model::Lan => b"0002",
        }
    }

    /// A factory class with what depends on this piece of hardware. None of these setters can fail.
    pub(super) fn factory(&self, id: ClassId) -> Class {
        let class = Class::factory(self.model, id);
        let mac = self.mac_digits();
        let mac = mac.as_ref().and_then(|mac| core::str::from_utf8(mac.as_bytes()).ok());
        if let Some(mut identity) = class.typed::<Identity>() {
            let _ = identity.set_hardware_code(self.hardware_code());
            identity.into()
        } else if let Some((mut server, mac)) = class.typed::<LanServer>().zip(mac) {
            let _ = server.set_user(mac);
            server.into()
        } else if let Some((mut lan, mac)) = class.typed::<Lan>().zip(mac) {
            let _ = lan.set_pppoe_user(mac);
            lan.into()
        } else {
            class
        }
    }
}
