//! `Requests`: what the control centre has asked for and is still being answered.

use iec870_5::telecontrol::{Freeze, Interrogation, Message, Refusal};
use iec870_5::wire::DateTime;

use crate::gateway::archive::retrieval::Retrieval;
use crate::gateway::archive::zone::Zone;
use crate::gateway::table::agenda::Purpose;
use crate::gateway::table::tables::Tables;

/// One request of each kind runs at a time.
#[derive(Debug)]
pub(in crate::gateway) struct Requests {
    station: Option<Interrogation>,
    pub(in crate::gateway) counters: Option<Interrogation>,
    pub(in crate::gateway) retrieval: Option<Retrieval>,
}

impl Requests {
    pub(in crate::gateway) const NONE: Self =
        Self { station: None, counters: None, retrieval: None };

    pub(in crate::gateway) fn interrogate(
        &mut self,
        request: Message,
        tables: &mut Tables<'_>,
    ) -> Result<(), Refusal> {
        let accepted = Interrogation::accept(request, tables.common_addresses())?;
        let slot = match accepted.counters().map(|counters| counters.freeze) {
            None => &mut self.station,
            Some(Freeze::Read) => &mut self.counters,
            Some(_) => return Err(Refusal::Unsupported),
        };
        if slot.is_some() {
            return Err(Refusal::Busy);
        }
        *slot = Some(accepted);
        for counter in tables.counters.iter_mut() {
            if accepted.covers_counter(counter.address.common, counter.group) {
                counter.sequence = (counter.sequence + 1) % 32;
                let stations = tables.stations.iter_mut();
                for station in stations.filter(|station| station.number == counter.station) {
                    station.agenda.add(Purpose::Interrogation);
                }
            }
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
        now: impl FnOnce() -> DateTime,
    ) -> Option<Message> {
        let are_counters_sent = is_idle && !tables.is_due(Purpose::Interrogation);
        for (slot, is_answered) in
            [(&mut self.station, true), (&mut self.counters, are_counters_sent)]
        {
            let (Some(running), own) = (slot.as_mut(), tables.common_addresses()) else { continue };
            match running.confirm(own.clone()) {
                None if is_answered => match running.terminate(own) {
                    None => *slot = None,
                    termination => return termination,
                },
                None => {}
                confirmation => return confirmation,
            }
        }
        let retrieval = self.retrieval.as_mut().filter(|_| is_idle)?;
        let (message, is_last) = retrieval.next_message(tables, now())?;
        self.retrieval.take_if(|_| is_last);
        Some(message)
    }
}
