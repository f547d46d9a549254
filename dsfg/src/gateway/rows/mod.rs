//! The rows of the tables, and what those have in common that are read from the bus.

mod counter;
mod indication;
mod last_event;
mod measurand;
mod set_point;

pub use counter::{Counter, Overflow};
use iec870_5::telecontrol::{PointAddress, RowFault, Value};
use iec870_5::wire::DateTime;
pub use indication::Indication;
pub use last_event::LastEvent;
pub use measurand::Measurand;
use meterwire_line::{Duration, Instant};
pub use set_point::{AccessCode, SetPoint};

use super::Config;
use super::batch::Answer;
use crate::{Address, AttentionKind, Station};

pub(super) const NEVER: Instant = Instant::from_micros(u64::MAX);
const SECOND: Duration = Duration::from_secs(1);

/// When a row is asked for. Times count in milliseconds, up to 49 days.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Trigger {
    /// So long after it was last asked for or overheard. Zero is refused.
    Cycle(Duration),
    /// So long after an attention telegram of its station, unless it is overheard meanwhile.
    /// Measured values wait for `M`, and indications for `B`, `L` and `W`.
    Attention(Duration),
}

/// A [`Trigger`] in half the room.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Pace {
    Cycle { millis: u32 },
    Attention { millis: u32 },
    OnDemand,
}

impl Pace {
    const fn new(trigger: Trigger) -> Self {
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
pub(super) enum News {
    None,
    First,
    Change,
}

/// Where a row's value comes from, and how far the asking and the telling have got.
#[derive(Debug, Clone)]
pub(super) struct Source {
    pub(super) point: PointAddress,
    pub(super) station: Station,
    pub(super) element: Address,
    pace: Pace,
    pub(super) due: Instant,
    /// It is in the running query.
    pub(super) is_asked: bool,
    /// It was in a list that the station refused, perhaps because of it.
    pub(super) is_suspect: bool,
    /// Interrogations wait for its next reading.
    pub(super) is_awaited: bool,
    pub(super) is_unread: bool,
    /// A bit for each running interrogation that it has yet to answer.
    pub(super) owed: u16,
    pub(super) news: News,
    pub(super) tag: DateTime,
}

impl Source {
    const fn new(point: PointAddress, station: Station, element: Address, pace: Pace) -> Self {
        let is_followed = !matches!(pace, Pace::OnDemand);
        Self {
            point,
            station,
            element,
            pace,
            due: if is_followed { Instant::ZERO } else { NEVER },
            is_asked: false,
            is_suspect: false,
            is_awaited: false,
            is_unread: is_followed,
            owed: 0,
            news: News::None,
            tag: DateTime::from_bytes([0; 7]),
        }
    }

    fn reset(&mut self) {
        *self = Self::new(self.point, self.station, self.element, self.pace);
    }

    fn check(&self) -> Result<(), RowFault> {
        require(!self.element.is_access_code(), "element")?;
        require(self.pace != Pace::Cycle { millis: 0 }, "cycle")
    }

    /// Whether it is kept up to date all the time, as all but counters are.
    pub(super) fn is_followed(&self) -> bool {
        self.pace != Pace::OnDemand
    }

    pub(super) fn takes_readings(&self) -> bool {
        self.is_followed() || self.is_awaited
    }

    fn waits_for_attention(&self) -> bool {
        matches!(self.pace, Pace::Attention { .. })
    }

    /// Has it asked for as soon as may be, unless that is being done.
    pub(super) fn want(&mut self, now: Instant) {
        if !self.is_asked {
            self.due = self.due.min(now);
        }
    }

    pub(super) fn await_reading(&mut self, now: Instant) {
        self.is_awaited = true;
        self.want(now);
    }

    /// This counts even while it is being asked for, since the answer may be the older of the two.
    pub(super) fn note_attention(&mut self, now: Instant) {
        if let Pace::Attention { millis } = self.pace {
            self.due = self.due.min(now + Duration::from_millis(millis.into()));
        }
    }

    pub(super) fn restart_cycle(&mut self, now: Instant, config: &Config) {
        self.due = match self.pace {
            Pace::Cycle { millis } => now + Duration::from_millis(millis.into()),
            Pace::Attention { .. } => now + config.refresh_interval.max(SECOND),
            Pace::OnDemand => NEVER,
        };
    }

    pub(super) fn retry_time(&self, now: Instant, config: &Config) -> Instant {
        if self.is_followed() { now + config.retry_interval.max(SECOND) } else { NEVER }
    }

    fn settle(&mut self, Update { is_news, tag }: Update) {
        if core::mem::take(&mut self.is_unread) {
            self.news = News::First;
        } else if is_news && self.news == News::None {
            self.news = News::Change;
        }
        (self.is_awaited, self.tag) = (false, tag);
    }
}

/// What a reading has done to a row.
pub(super) struct Update {
    is_news: bool,
    tag: DateTime,
}

/// A row that is read from the bus.
pub(super) trait Monitored {
    fn source(&mut self) -> &mut Source;

    /// Checks the settings, and forgets what an earlier gateway has left.
    fn prepare(&mut self) -> Result<(), RowFault>;

    /// Takes its value, or gives `None` if the answer has none that it can read.
    fn read(&mut self, answer: &Answer<'_>) -> Option<Update>;

    /// Marks its value as out of date, and says whether that is news.
    fn flag(&mut self) -> bool;

    fn value(&self) -> Value;

    /// An element that it needs besides that of its source.
    fn companion(&self) -> Option<Address> {
        None
    }

    fn heeds(&self, kind: AttentionKind) -> bool {
        matches!(kind, AttentionKind::BusAlarm | AttentionKind::Alarm | AttentionKind::Warning)
    }
}

impl dyn Monitored + '_ {
    /// `false` if the answer has no value for it.
    pub(super) fn take(&mut self, answer: &Answer<'_>) -> bool {
        self.read(answer).map(|update| self.source().settle(update)).is_some()
    }

    pub(super) fn fail(&mut self, tag: DateTime) {
        self.source().is_asked = false;
        if self.source().takes_readings() {
            let is_news = self.flag();
            self.source().settle(Update { is_news, tag });
        }
    }
}

fn require(holds: bool, field: &'static str) -> Result<(), RowFault> {
    if holds { Ok(()) } else { Err(RowFault::Invalid(field)) }
}
