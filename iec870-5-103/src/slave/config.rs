//! The settings of a slave.

use crate::link;
use crate::wire::{Address, Cause, FunctionType, Header, InformationNumber, Point};

/// Who a [`Slave`](super::Slave) is, and its link.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Config {
    pub(super) link: link::Config,
    pub(super) address: Address,
    common_address: Option<Address>,
    pub(super) function: FunctionType,
    pub(super) manufacturer: [u8; 8],
    pub(super) software: [u8; 4],
    pub(super) after_power_on: bool,
    pub(super) overflow_point: Option<Point>,
}

impl Default for Config {
    fn default() -> Self {
        Self {
            link: link::Config::default(),
            address: Address::new(1),
            common_address: None,
            function: FunctionType::OVERCURRENT,
            manufacturer: [b' '; 8],
            software: [0; 4],
            after_power_on: false,
            overflow_point: None,
        }
    }
}

impl Config {
    /// The line and its timing.
    #[must_use]
    pub const fn with_link(self, link: link::Config) -> Self {
        Self { link, ..self }
    }

    /// The link address, from 0 to 254. Default: 1.
    #[must_use]
    pub const fn with_address(self, address: Address) -> Self {
        Self { address, ..self }
    }

    /// The address in the ASDUs. Default: the link address.
    #[must_use]
    pub const fn with_common_address(self, common_address: Address) -> Self {
        Self { common_address: Some(common_address), ..self }
    }

    /// The device's main function type. Default: 160, overcurrent protection.
    #[must_use]
    pub const fn with_function(self, function: FunctionType) -> Self {
        Self { function, ..self }
    }

    /// The maker's name in ASCII, padded with spaces, and the maker's code for the software, as ASDU 5
    /// gives them. Default: blank and zero.
    #[must_use]
    pub const fn with_identification(self, manufacturer: [u8; 8], software: [u8; 4]) -> Self {
        Self { manufacturer, software, ..self }
    }

    /// Whether the start is announced as "power on". Default: `false`, "start/restart".
    #[must_use]
    pub const fn with_power_on(self, after_power_on: bool) -> Self {
        Self { after_power_on, ..self }
    }

    /// A private signal that tells the master of a full queue: it is sent as "on" behind the last
    /// event that had room. Default: none, since the standard has no such signal.
    #[must_use]
    pub const fn with_overflow_point(self, point: Option<Point>) -> Self {
        Self { overflow_point: point, ..self }
    }

    pub(super) const fn header(&self, cause: Cause, point: Point) -> Header {
        Header::new(cause, self.common_address(), point)
    }

    pub(super) const fn generic_header(&self, cause: Cause, service: InformationNumber) -> Header {
        self.header(cause, Point::new(FunctionType::GENERIC, service))
    }

    pub(super) const fn recorder_header(&self) -> Header {
        self.header(Cause::DISTURBANCE, self.point(InformationNumber::GLOBAL))
    }

    pub(super) const fn common_address(&self) -> Address {
        match self.common_address {
            Some(address) => address,
            None => self.address,
        }
    }

    pub(super) const fn point(&self, information: InformationNumber) -> Point {
        Point::new(self.function, information)
    }
}
