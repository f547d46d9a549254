//! The outstation's side of a station or counter interrogation.

use super::codes::{Cause, CommonAddress, InterrogationGroup};
use super::counter::{CounterGroup, CounterRequest};
use super::header::Header;
use super::message::{Message, PointAddress, Refusal};
use super::object::{Object, Value};
use crate::wire::DateTime;

/// An interrogation that is being answered.
///
/// 1. Send each message from [`confirm`](Self::confirm), until it gives `None`.
/// 2. Send an [`answer`](Self::answer) for each point that the interrogation [`covers`](Self::covers).
/// 3. Send each message from [`terminate`](Self::terminate), until it gives `None`.
///
/// The argument `own` lists the gateway's common addresses, in any order and with any repeats. A
/// request to the global address is confirmed and terminated under each, in ascending order.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Interrogation {
    request: Message,
    /// The cause under which the values are sent.
    cause: Cause,
    /// The common addresses from this one up are not confirmed yet. `None` once all are.
    to_confirm: Option<u16>,
    /// The same for the terminations.
    to_terminate: Option<u16>,
}

impl Interrogation {
    /// Takes an interrogation of the whole station, or a counter interrogation with any freeze code.
    ///
    /// # Errors
    ///
    /// The request is no interrogation, its cause is not "activation", it is for another address,
    /// or its group is not known.
    pub fn accept(
        request: Message,
        own: impl IntoIterator<Item = CommonAddress>,
    ) -> Result<Self, Refusal> {
        let cause = match request.object.value {
            Value::Interrogation(InterrogationGroup::STATION) => Some(Cause::INTERROGATED),
            Value::Interrogation(_) => None,
            Value::CounterInterrogation(counters) => counters.cause(),
            _ => return Err(Refusal::UnknownType),
        };
        request.check_station_command(own)?;
        let cause = cause.ok_or(Refusal::Unsupported)?;
        Ok(Self { request, cause, to_confirm: Some(0), to_terminate: Some(0) })
    }

    /// What a counter interrogation asks for. `None` for a station interrogation.
    pub const fn counters(&self) -> Option<CounterRequest> {
        match self.request.object.value {
            Value::CounterInterrogation(counters) => Some(counters),
            _ => None,
        }
    }

    /// Whether it is meant for the points under this common address.
    pub fn covers(&self, address: CommonAddress) -> bool {
        [address, CommonAddress::GLOBAL].contains(&self.request.header.common_address)
    }

    /// Whether it is a counter interrogation that is meant for this counter.
    pub fn covers_counter(&self, address: CommonAddress, group: CounterGroup) -> bool {
        self.covers(address) && self.counters().is_some_and(|counters| counters.covers(group))
    }

    /// The next confirmation.
    pub fn confirm(&mut self, own: impl IntoIterator<Item = CommonAddress>) -> Option<Message> {
        let next = self.next_address(self.to_confirm?, own);
        self.to_confirm = next.and_then(|address| address.get().checked_add(1));
        Some(self.mirror(Cause::CONFIRMATION, next?))
    }

    /// A value under cause 20 or 37 to 41, for the originator that asked. A station interrogation
    /// is answered without time tags, so there `time` is dropped.
    pub fn answer(&self, address: PointAddress, value: Value, time: DateTime) -> Message {
        let header = Header::new(self.cause, address.common);
        Message {
            header: header.with_originator(self.request.header.originator),
            object: Object::new(address.object, value, self.counters().map(|_| time)),
        }
    }

    /// The next termination.
    pub fn terminate(&mut self, own: impl IntoIterator<Item = CommonAddress>) -> Option<Message> {
        let next = self.next_address(self.to_terminate?, own);
        self.to_terminate = next.and_then(|address| address.get().checked_add(1));
        Some(self.mirror(Cause::TERMINATION, next?))
    }

    fn next_address(
        &self,
        lowest: u16,
        own: impl IntoIterator<Item = CommonAddress>,
    ) -> Option<CommonAddress> {
        own.into_iter().filter(|&address| address.get() >= lowest && self.covers(address)).min()
    }

    fn mirror(&self, cause: Cause, common_address: CommonAddress) -> Message {
        let mirrored = self.request.mirrored(cause, false);
        Message { header: Header { common_address, ..mirrored.header }, ..mirrored }
    }
}
