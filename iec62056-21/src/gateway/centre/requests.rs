//! `Requests`: what the control centre has asked for and is still being answered.

use heapless::Vec;
use iec870_5::telecontrol::{Freeze, InitializationCause, Interrogation, Message, Refusal};
use iec870_5::wire::DateTime;

use super::counter_interrogation::CounterInterrogation;
use super::points::Point;
use super::station_interrogation::StationInterrogation;
use crate::gateway::archive::retrieval::Retrieval;
use crate::gateway::archive::zone::Zone;
use crate::gateway::table::tables::Tables;

/// So many station interrogations may wait for meters or for room, and as many read commands.
const MAX_WAITING: usize = 4;

#[derive(Debug, Default)]
pub(in crate::gateway) struct Requests {
    /// The end of initialisation, with the lowest common address that it is still to be sent under.
    start: Option<(InitializationCause, u16)>,
    reads: Vec<(Message, Point), MAX_WAITING, u8>,
    stations: Vec<StationInterrogation, MAX_WAITING, u8>,
    counters: Option<CounterInterrogation>,
    /// A read of counters that waits for the running freeze. Centres send it as soon as the freeze is
    /// confirmed.
    after_freeze: Option<Interrogation>,
    pub(in crate::gateway) retrieval: Option<Retrieval>,
}

impl Requests {
    pub(in crate::gateway) const fn announce_start(&mut self, cause: InitializationCause) {
        self.start = Some((cause, 0));
    }

    pub(in crate::gateway) fn counter_interrogation(&self) -> Option<&Interrogation> {
        self.counters.as_ref().map(|running| &running.request)
    }

    pub(in crate::gateway) fn read(
        &mut self,
        request: Message,
        tables: &mut Tables<'_>,
        has_cycle: bool,
    ) -> Result<(), Refusal> {
        let address = request.accept_read(tables.common_addresses())?;
        let point = Point::find(address, tables).ok_or(Refusal::UnknownObjectAddress)?;
        self.reads.push((request, point)).map_err(|_| Refusal::Busy)?;
        point.refresh(tables, has_cycle);
        Ok(())
    }

    pub(in crate::gateway) fn interrogate(
        &mut self,
        message: Message,
        tables: &mut Tables<'_>,
        has_cycle: bool,
    ) -> Result<(), Refusal> {
        let request = Interrogation::accept(message, tables.common_addresses())?;
        match (request.counters().map(|counters| counters.freeze), &self.counters) {
            (None, _) => {
                // A centre that asks again, as after a lost connection, gets the whole answer anew.
                let to = message.header.common_address;
                self.stations.retain(|running| running.to != to);
                let started = StationInterrogation::start(request, to, tables, has_cycle);
                self.stations.push(started).map_err(|_| Refusal::Busy)?;
            }
            (Some(Freeze::FreezeAndReset | Freeze::Reset), _) => return Err(Refusal::Unsupported),
            (Some(_), None) => self.counters = Some(CounterInterrogation::start(request, tables)),
            (Some(Freeze::Read), Some(running))
                if running.freezes() && self.after_freeze.is_none() =>
            {
                self.after_freeze = Some(request);
            }
            (Some(_), Some(_)) => return Err(Refusal::Busy),
        }
        Ok(())
    }

    /// If another query is running, the answer that says so goes into `reply`.
    pub(in crate::gateway) fn query_archive(
        &mut self,
        query: Message,
        now: DateTime,
        zone: Zone,
        tables: &mut Tables<'_>,
        reply: &mut Option<Message>,
    ) -> Result<(), Refusal> {
        let (archives, to) = (tables.archives, query.address());
        let Some(archive) = archives.iter().find(|archive| archive.query == to) else {
            let queries = archives.iter().map(|archive| archive.query.common);
            let is_own = tables.common_addresses().chain(queries).any(|own| own == to.common);
            return Err(match is_own {
                true => Refusal::UnknownObjectAddress,
                false => Refusal::UnknownCommonAddress,
            });
        };
        let retrieval = Retrieval::new(*archive, &query, now, zone)?;
        match (&self.retrieval, &reply) {
            (Some(_), Some(_)) => return Err(Refusal::Busy),
            (Some(_), None) => *reply = Some(retrieval.busy(now)),
            (None, _) => self.retrieval.insert(retrieval).plan(tables),
        }
        Ok(())
    }

    /// The next message of any answer. `is_idle` says that no station is being called or reported.
    pub(in crate::gateway) fn next_message(
        &mut self,
        tables: &mut Tables<'_>,
        is_idle: bool,
        is_held: bool,
        now: impl FnOnce() -> DateTime,
    ) -> Option<Message> {
        (self.next_announcement(tables))
            .or_else(|| self.next_read(tables))
            .or_else(|| self.next_of_stations(tables, is_held))
            .or_else(|| self.next_of_counters(tables, is_idle, is_held))
            .or_else(|| {
                let retrieval = self.retrieval.as_mut().filter(|_| is_idle && !is_held)?;
                let (message, is_last) = retrieval.next_message(tables, now())?;
                self.retrieval.take_if(|_| is_last);
                Some(message)
            })
    }

    fn next_announcement(&mut self, tables: &Tables<'_>) -> Option<Message> {
        let (cause, lowest) = self.start.take()?;
        let address = tables.common_addresses().filter(|address| address.get() >= lowest).min()?;
        self.start = address.get().checked_add(1).map(|next| (cause, next));
        Some(Message::end_of_initialization(address, cause))
    }

    fn next_read(&mut self, tables: &mut Tables<'_>) -> Option<Message> {
        let mut answer = None;
        self.reads.retain(|(request, point)| {
            if answer.is_some() {
                return true;
            }
            answer = point.send(tables).map(|(value, time)| request.answer_read(value, Some(time)));
            answer.is_none()
        });
        answer
    }

    fn next_of_stations(&mut self, tables: &mut Tables<'_>, is_held: bool) -> Option<Message> {
        let message = self.stations.iter_mut().find_map(|it| it.next_message(tables, is_held));
        self.stations.retain(|running| !running.is_over);
        message
    }

    fn next_of_counters(
        &mut self,
        tables: &mut Tables<'_>,
        is_idle: bool,
        is_held: bool,
    ) -> Option<Message> {
        loop {
            let running = self.counters.as_mut()?;
            let message = running.next_message(tables, is_idle, is_held);
            if !running.is_over {
                return message
                    .or_else(|| self.after_freeze.as_mut()?.confirm(tables.common_addresses()));
            }
            self.counters =
                self.after_freeze.take().map(|it| CounterInterrogation::start(it, tables));
        }
    }
}
