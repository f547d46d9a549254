//! The elements that a gateway answers by itself: its version, its time and its zone (2.2.2.2).

use core::ops::RangeInclusive;

use iec870_5::telecontrol::Clock;
use meterwire_line::Instant;

use crate::{
    Access, Address, Decimal, Ordinal, Protection, Record, Refusal, Store, Timestamp, Value,
};

const VERSION: Address = address!("aac");
const TIME: Address = address!("aca");
const ZONE: Address = address!("acb");
const OWN: [Address; 3] = [VERSION, TIME, ZONE];

const CRATE_VERSION: &str =
    concat!(env!("CARGO_PKG_VERSION_MAJOR"), ".", env!("CARGO_PKG_VERSION_MINOR"));

/// What the gateway's own elements are made from.
pub(super) struct OwnElements<'a> {
    pub(super) clock: &'a Clock,
    pub(super) now: Instant,
    /// The names of standard time and of summer time.
    pub(super) zone_names: [&'static str; 2],
}

impl OwnElements<'_> {
    /// A clock that has not been set has neither a time nor a zone.
    fn read(&self, address: Address) -> Option<Value<'static>> {
        let time = || Some(self.clock.tag(self.now)).filter(|tag| !tag.time().is_invalid());
        let [standard, summer] = self.zone_names;
        match address {
            VERSION => Decimal::parse(CRATE_VERSION.as_bytes()).ok().map(Value::Rational),
            TIME => time()?.to_calendar(2000)?.try_into().ok().map(Value::Time),
            ZONE if time()?.time().is_summer_time() => Some(Value::text(summer)),
            ZONE => Some(Value::text(standard)),
            _ => None,
        }
    }
}

/// The application's store, with the gateway's own elements where that has no value.
pub(super) struct WithOwnElements<'a, S> {
    pub(super) store: &'a mut S,
    pub(super) own: OwnElements<'a>,
}

impl<S: Store> Store for WithOwnElements<'_, S> {
    fn read(&mut self, address: Address) -> Option<Value<'_>> {
        self.store.read(address).or_else(|| self.own.read(address))
    }

    fn first_from(&mut self, from: Address) -> Option<Address> {
        let own = OWN.into_iter().find(|&at| from <= at && self.own.read(at).is_some());
        own.into_iter().chain(self.store.first_from(from)).min()
    }

    fn access(&self, address: Address) -> Access {
        self.store.access(address)
    }

    fn protection(&self) -> Protection<'_> {
        self.store.protection()
    }

    fn is_plausible(&self, address: Address, value: &Value<'_>) -> bool {
        self.store.is_plausible(address, value)
    }

    fn write(&mut self, address: Address, value: Value<'_>) -> Result<(), Refusal> {
        // The application must not be given a write to an element that it does not have.
        if OWN.contains(&address) && self.store.read(address).is_none() {
            return Err(Refusal::Denied);
        }
        self.store.write(address, value)
    }

    fn has_archive(&self, address: Address) -> bool {
        self.store.has_archive(address)
    }

    fn record(&mut self, address: Address, from: Ordinal) -> Option<Record<'_>> {
        self.store.record(address, from)
    }

    fn find_in_period(
        &mut self,
        address: Address,
        from: Ordinal,
        period: &RangeInclusive<Timestamp>,
    ) -> Option<Ordinal> {
        self.store.find_in_period(address, from, period)
    }
}
