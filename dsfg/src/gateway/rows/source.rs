//! What all rows have in common that are read from the bus: when to ask, and what to report.

use iec870_5::telecontrol::{PointAddress, RowFault};
use iec870_5::wire::DateTime;
use meterwire_line::{Duration, Instant};

use super::record::join;
use crate::gateway::config::Config;
use crate::{Address, Station};

/// The time at which something is due that is not scheduled.
pub(in crate::gateway) const NEVER: Instant = Instant::from_micros(u64::MAX);
const SECOND: Duration = Duration::from_secs(1);

/// When a row is asked for. Times count in milliseconds, up to 49 days.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Trigger {
    /// This long after it was last asked for or overheard. Zero is refused.
    Cycle(Duration),
    /// This long after an attention telegram of its station, unless it is overheard meanwhile.
    /// Measured values wait for `M`, and indications for `B`, `L` and `W`.
    Attention(Duration),
}

/// A [`Trigger`] with a 32-bit time, since every row of a large table has one.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Schedule {
    Cycle {
        millis: u32,
    },
    Attention {
        millis: u32,
    },
    /// Only when a counter is frozen or interrogated.
    OnDemand,
}

impl Schedule {
    pub(super) const fn new(trigger: Trigger) -> Self {
        let (Trigger::Cycle(span) | Trigger::Attention(span)) = trigger;
        let millis = span.as_millis();
        let millis = if millis > u32::MAX as u64 { u32::MAX } else { millis as u32 };
        match trigger {
            Trigger::Cycle(_) => Self::Cycle { millis },
            Trigger::Attention(_) => Self::Attention { millis },
        }
    }
}

/// What the control centre has not been told of a row.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::gateway) enum Unreported {
    Nothing,
    FirstValue,
    Change,
}

/// A read command (TI 102) that waits for its row's next reading. Any row may have one, so this
/// holds only what the answer has to repeat.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::gateway) struct ReadCommand {
    pub(in crate::gateway) originator: u8,
    pub(in crate::gateway) is_test: bool,
}

/// Where a row's value comes from, when it is asked for next, and what has not been reported.
#[derive(Debug, Clone)]
pub(in crate::gateway) struct Source {
    pub(in crate::gateway) point: PointAddress,
    pub(in crate::gateway) station: Station,
    pub(in crate::gateway) element: Address,
    schedule: Schedule,
    /// When it is to be asked for.
    pub(in crate::gateway) due: Instant,
    /// It is in the running query.
    pub(in crate::gateway) is_asked: bool,
    /// It was in a list that the station refused. It may be the cause, so it is asked for alone.
    pub(in crate::gateway) is_suspect: bool,
    /// Interrogations or a read command wait for its next reading.
    pub(in crate::gateway) is_awaited: bool,
    /// It has had neither a reading nor a failure since the start.
    pub(in crate::gateway) is_unread: bool,
    /// A bit for each running interrogation that it has yet to answer.
    pub(in crate::gateway) owed_answers: u16,
    pub(in crate::gateway) read_command: Option<ReadCommand>,
    pub(in crate::gateway) unreported: Unreported,
    /// The time of the latest reading or failure.
    pub(in crate::gateway) tag: DateTime,
}

impl Source {
    pub(super) const fn new(
        point: PointAddress,
        station: Station,
        element: Address,
        schedule: Schedule,
    ) -> Self {
        let is_kept_current = !matches!(schedule, Schedule::OnDemand);
        Self {
            point,
            station,
            element,
            schedule,
            due: if is_kept_current { Instant::ZERO } else { NEVER },
            is_asked: false,
            is_suspect: false,
            is_awaited: false,
            is_unread: is_kept_current,
            owed_answers: 0,
            read_command: None,
            unreported: Unreported::Nothing,
            tag: DateTime::from_bytes([0; 7]),
        }
    }

    pub(super) fn reset(&mut self) {
        *self = Self::new(self.point, self.station, self.element, self.schedule);
    }

    pub(super) fn check(&self) -> Result<(), RowFault> {
        require(!self.element.is_access_code(), "element")?;
        require(self.schedule != Schedule::Cycle { millis: 0 }, "cycle")
    }

    /// The station's number and the element's letters, filled with zeros. Stored state has these,
    /// so that it is not given to a row that now stands for something else.
    pub(super) fn identity(&self) -> [u8; 6] {
        join(&[&[self.station.number()], self.element.as_bytes()])
    }

    /// Whether it is kept up to date all the time, as all but counters are.
    pub(in crate::gateway) fn is_kept_current(&self) -> bool {
        self.schedule != Schedule::OnDemand
    }

    pub(in crate::gateway) fn takes_readings(&self) -> bool {
        self.is_kept_current() || self.is_awaited
    }

    pub(super) fn waits_for_attention(&self) -> bool {
        matches!(self.schedule, Schedule::Attention { .. })
    }

    /// Makes it due now, unless it is in the running query.
    pub(in crate::gateway) fn make_due(&mut self, now: Instant) {
        if !self.is_asked {
            self.due = self.due.min(now);
        }
    }

    pub(in crate::gateway) fn await_reading(&mut self, now: Instant) {
        self.is_awaited = true;
        self.make_due(now);
    }

    /// Schedules a query after an attention telegram. It does so even during a query, whose answer
    /// may have been composed before the change that the telegram tells of.
    pub(in crate::gateway) fn note_attention(&mut self, now: Instant) {
        if let Schedule::Attention { millis } = self.schedule {
            self.due = self.due.min(now + Duration::from_millis(millis.into()));
        }
    }

    pub(in crate::gateway) fn restart_cycle(&mut self, now: Instant, config: &Config) {
        self.due = match self.schedule {
            Schedule::Cycle { millis } => now + Duration::from_millis(millis.into()),
            Schedule::Attention { .. } => now + config.refresh_interval.max(SECOND),
            Schedule::OnDemand => NEVER,
        };
    }

    pub(in crate::gateway) fn retry_time(&self, now: Instant, config: &Config) -> Instant {
        if self.is_kept_current() { now + config.retry_interval.max(SECOND) } else { NEVER }
    }

    /// Notes a reading or a failure, and whether it has to be reported.
    pub(super) fn note_update(&mut self, Update { must_report, tag }: Update) {
        if core::mem::take(&mut self.is_unread) {
            self.unreported = Unreported::FirstValue;
        } else if must_report && self.unreported == Unreported::Nothing {
            self.unreported = Unreported::Change;
        }
        self.is_awaited = false;
        self.tag = tag;
    }
}

/// What a reading has done to a row.
pub(in crate::gateway) struct Update {
    /// The control centre has to be told.
    pub(super) must_report: bool,
    pub(super) tag: DateTime,
}

/// Fails with the name of a row's `field` unless its condition `holds`.
pub(super) fn require(holds: bool, field: &'static str) -> Result<(), RowFault> {
    if holds { Ok(()) } else { Err(RowFault::Invalid(field)) }
}
