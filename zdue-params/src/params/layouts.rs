//! Which fields each class number has.

use super::common::{Access, Bus, Clock, CurrentLoop, Identity, Pulses, Rs232};
use super::field::{Field, Spec};
use super::id::ClassId;
use super::network::{Gprs, Lan, LanServer, Mobile, Provider};

impl ClassId {
    /// Its fields. There are none if its layout is not known.
    pub fn fields(self) -> impl Iterator<Item = Field> + Clone {
        self.specs().iter().flat_map(move |spec| {
            (0..spec.count()).map(move |index| Field { class: self, spec, index })
        })
    }

    /// Its characters on the wire, if its layout is known.
    pub const fn wire_len(self) -> Option<usize> {
        match self.layout() {
            Self::MOBILE => Some(Mobile::LEN),
            Self::ACCESS => Some(Access::LEN),
            Self::IDENTITY => Some(Identity::LEN),
            Self::CLOCK => Some(Clock::LEN),
            Self::RS232 => Some(Rs232::LEN),
            Self::CURRENT_LOOP => Some(CurrentLoop::LEN),
            Self::BUS => Some(Bus::LEN),
            Self::PULSES => Some(Pulses::LEN),
            Self::PROVIDER => Some(Provider::LEN),
            Self::GPRS => Some(Gprs::LEN),
            Self::LAN_SERVER => Some(LanServer::LEN),
            Self::LAN => Some(Lan::LEN),
            _ => None,
        }
    }

    fn specs(self) -> &'static [Spec] {
        match self.layout() {
            Self::MOBILE => Mobile::specs(),
            Self::ACCESS => Access::specs(),
            Self::IDENTITY => Identity::specs(),
            Self::CLOCK => Clock::specs(),
            Self::RS232 => Rs232::specs(),
            Self::CURRENT_LOOP => CurrentLoop::specs(),
            Self::BUS => Bus::specs(),
            Self::PULSES => Pulses::specs(),
            Self::PROVIDER => Provider::specs(),
            Self::GPRS => Gprs::specs(),
            Self::LAN_SERVER => LanServer::specs(),
            Self::LAN => Lan::specs(),
            _ => &[],
        }
    }
}
