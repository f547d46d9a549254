//! A gateway without its instance, and what it makes of that instance's events.

use meterwire_line::Instant;
use meterwire_line::internal::trace;

use super::batch::{Answer, Batch, Reading};
use super::outstation::Outstation;
use super::rows::{Monitored, NEVER};
use super::{Config, Event, Tables};
use crate::query::{Error, MAX_LIST};
use crate::{Element, Refusal, Reply, Station, StationSet, instance};

/// How many overheard elements are looked at together.
const OVERHEARD: usize = 16;

/// What the running query is for.
#[derive(Debug, Clone, Copy)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub(super) enum Purpose {
    /// `is_alone` if it asks for one suspect row, to find out whether the station refuses that.
    Read { is_alone: bool },
    /// The set point at `index`. `is_confirmed` until the answer shows another value.
    Write { index: usize, is_confirmed: bool },
}

#[derive(Debug)]
pub(super) struct Engine<'t> {
    pub(super) config: Config,
    pub(super) tables: Tables<'t>,
    pub(super) outstation: Outstation,
    /// The stations of the tables. Each is neither up nor failed until the instance knows.
    partners: StationSet,
    up: StationSet,
    pub(super) failed: StationSet,
    is_online: bool,
    /// The stations that another has asked, and that have not answered yet.
    asked_by_others: StationSet,
    /// Stations that sent an attention telegram between another station's query and their answer.
    /// That answer may hold the old values, so they are not overheard until they are asked anew.
    outdated: StationSet,
    pub(super) purpose: Option<Purpose>,
    /// The answer to the running query.
    pub(super) asked: Batch<MAX_LIST>,
    overheard: Batch<OVERHEARD>,
    pub(super) has_set_line: bool,
    /// Something has happened that may have made a row or a set point due.
    pub(super) needs_plan: bool,
    /// When the next one falls due by itself.
    pub(super) next_plan: Option<Instant>,
}

impl<'t> Engine<'t> {
    pub(super) fn new(config: Config, tables: Tables<'t>, partners: StationSet) -> Self {
        Self {
            config,
            tables,
            outstation: Outstation::default(),
            partners,
            up: StationSet::EMPTY,
            failed: StationSet::EMPTY,
            is_online: false,
            asked_by_others: StationSet::EMPTY,
            outdated: StationSet::EMPTY,
            purpose: None,
            asked: Batch::EMPTY,
            overheard: Batch::EMPTY,
            has_set_line: false,
            needs_plan: true,
            next_plan: None,
        }
    }

    /// The stations that can be asked. There are none until the master polls the gateway, which it
    /// does after a general poll, so interrogations wait until then.
    pub(super) fn reachable(&self) -> StationSet {
        if self.is_online { self.up } else { StationSet::EMPTY }
    }

    pub(super) fn note_queries(&mut self, asked: StationSet) {
        self.outdated = self.outdated.without(asked.without(self.asked_by_others));
        self.asked_by_others = asked;
    }

    pub(super) fn handle_event<'a>(
        &mut self,
        now: Instant,
        event: instance::Event<'a>,
    ) -> Event<'a> {
        use instance::Event as Bus;
        match event {
            Bus::Overheard { station, element } if !self.outdated.contains(station) => {
                self.overhear(now, station, &element);
            }
            Bus::Reply(reply) => self.handle_reply(now, reply),
            Bus::Overheard { station, .. } => {
                trace!("gateway: dropped an outdated value of {}", station)
            }
            Bus::TypePlate { .. } => {}
            _ => {
                self.take_overheard();
                self.needs_plan = true;
            }
        }
        match event {
            Bus::Finished(station, result) => {
                self.finish(now, station, result);
                return Event::Finished(station, result);
            }
            Bus::Attention(attention) => {
                let station = attention.sender();
                self.outdated.set(station, self.asked_by_others.contains(station));
                self.tables.visit_station(station, |row| {
                    if row.is_triggered_by(attention.kind()) {
                        row.source().note_attention(now);
                    }
                });
            }
            // What was missed may have been an attention telegram.
            Bus::ReferenceGap { station, .. } => {
                self.tables.visit_station(station, |row| row.source().note_attention(now));
            }
            Bus::Online => self.is_online = true,
            Bus::Offline => self.is_online = false,
            Bus::StationUp(station) if self.partners.contains(station) => {
                let has_returned = self.failed.contains(station);
                self.set_station(now, station, true);
                if has_returned {
                    return Event::StationReturned { station };
                }
            }
            Bus::StationDown(station) if self.partners.contains(station) => {
                self.set_station(now, station, false);
                return Event::StationFailed { station };
            }
            _ => {}
        }
        Event::Bus(event)
    }

    fn set_station(&mut self, now: Instant, station: Station, is_up: bool) {
        trace!("gateway: station {} {}", station, if is_up { "is up" } else { "has failed" });
        self.up.set(station, is_up);
        self.failed.set(station, !is_up);
        let tag = self.outstation.clock.tag(now);
        self.tables.visit_station(station, |row| {
            if !is_up {
                row.fail(tag);
                row.source().due = NEVER;
            } else if row.source().is_kept_current() {
                row.source().make_due(now);
            }
        });
    }

    fn handle_reply(&mut self, now: Instant, reply: Reply<'_>) {
        match (&mut self.purpose, reply) {
            (Some(Purpose::Read { .. }), Reply::Element(element)) => self.asked.fill(now, &element),
            (Some(Purpose::Write { index, is_confirmed }), reply) => {
                *is_confirmed &= match (self.tables.set_points.get(*index), reply) {
                    (Some(row), Reply::Element(element)) => row.is_confirmed_by(&element),
                    _ => false,
                };
            }
            _ => {}
        }
    }

    fn overhear(&mut self, now: Instant, station: Station, element: &Element<'_>) {
        // An element with an ordinal is an archive record, and no present value.
        if self.reachable().contains(station) && element.ordinal().is_none() {
            if !self.overheard.has_room_for(station) {
                self.take_overheard();
            }
            self.overheard.push(now, station, element);
        }
    }

    /// Gives the rows what has been overheard, which spares them their query.
    pub(super) fn take_overheard(&mut self) {
        let Batch { station, heard_at, readings } = &self.overheard;
        if readings.is_empty() {
            return;
        }
        let mut answer = self.answer(readings, *heard_at, true);
        offer(&mut self.tables, *station, &mut answer, *heard_at, &mut |row, answer| {
            let source = row.source();
            // A row's first reading is asked for, so that the revision bit is known.
            let may_take = source.takes_readings() && !source.is_asked && !source.is_unread;
            if may_take && row.take(answer) {
                row.source().restart_cycle(*heard_at, &self.config);
            }
        });
        self.overheard.readings.clear();
        self.needs_plan = true;
        self.outstation.rescan_tables();
    }

    fn finish(&mut self, now: Instant, station: Station, result: Result<(), Error>) {
        trace!("gateway: {:?} at {} ended with {:?}", self.purpose, station, result);
        match self.purpose.take() {
            Some(Purpose::Write { index, is_confirmed }) => {
                if let Some(row) = self.tables.set_points.get_mut(index) {
                    row.finish(result.is_ok() && is_confirmed);
                }
            }
            Some(Purpose::Read { is_alone }) => self.finish_read(now, station, result, is_alone),
            None => {}
        }
    }

    fn finish_read(
        &mut self,
        now: Instant,
        station: Station,
        result: Result<(), Error>,
        is_alone: bool,
    ) {
        let Batch { heard_at, readings, .. } = &self.asked;
        let mut answer = self.answer(readings, *heard_at, false);
        let (config, tag) = (&self.config, self.outstation.clock.tag(now));
        // A station may refuse a whole list for one unknown element. Its rows are then asked for
        // one by one.
        let is_refused = matches!(result, Err(Error::Refused(why)) if why != Refusal::Busy);
        offer(&mut self.tables, station, &mut answer, now, &mut |row, answer| {
            let source = row.source();
            let retry = source.retry_time(now, config);
            if !core::mem::take(&mut source.is_asked) {
                // The station is silent, so its other due rows fail too. Asking for them would hold
                // up the other stations for as long again.
                if result == Err(Error::NoAnswer) && source.due <= now {
                    source.due = retry;
                    row.fail(tag);
                }
            } else if row.take(answer) {
                row.source().is_suspect = false;
            } else if is_refused && !is_alone {
                row.source().is_suspect = true;
                row.source().make_due(now);
            } else {
                row.fail(tag);
                let due = &mut row.source().due;
                *due = if result.is_ok() { retry.min(*due) } else { retry };
            }
        });
    }

    fn answer<'a>(&self, readings: &'a [Reading], at: Instant, is_overheard: bool) -> Answer<'a> {
        Answer {
            readings,
            tag: self.outstation.clock.tag(at),
            uses_station_time: self.config.uses_station_time,
            is_overheard,
            is_in_revision: false,
        }
    }
}

/// Shows an answer to each row of its station, the indications first, since they hold the revision
/// bit.
fn offer(
    tables: &mut Tables<'_>,
    station: Station,
    answer: &mut Answer<'_>,
    now: Instant,
    show: &mut dyn FnMut(&mut dyn Monitored, &Answer<'_>),
) {
    let is_in_revision = |tables: &Tables<'_>| tables.revision_bits(station).any(|row| row.is_on);
    let was_in_revision = is_in_revision(tables);
    for row in tables.indications.iter_mut().filter(|row| row.source.station == station) {
        show(row, answer);
    }
    answer.is_in_revision = is_in_revision(tables);
    for row in tables.measurands.iter_mut().filter(|row| row.source.station == station) {
        if was_in_revision && !answer.is_in_revision && row.is_held_in_revision() {
            row.source.make_due(now);
        }
        show(row, answer);
    }
    for row in tables.counters.iter_mut().filter(|row| row.source.station == station) {
        show(row, answer);
    }
    for row in tables.events.iter_mut().filter(|row| row.source.station == station) {
        show(row, answer);
    }
}
