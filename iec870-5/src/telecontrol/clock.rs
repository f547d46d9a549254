//! Where a gateway's time tags come from.

use meterwire_line::{Duration, Instant};

use super::codes::CommonAddress;
use super::message::{Message, Refusal};
use super::object::Value;
use crate::clock::Clock as Running;
use crate::wire::DateTime;

const MILLIS_A_DAY: u32 = 86_400_000;

/// A calendar clock that runs on the caller's monotonic time. Until it is set, its tags count from
/// 1 January 2000 and are marked invalid.
///
/// It knows no zone: set it again when summer time begins or ends.
#[derive(Debug, Clone, Copy)]
pub struct Clock(Running);

impl Default for Clock {
    fn default() -> Self {
        Self::UNSET
    }
}

/// A time is not in the calendar, or is marked invalid.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[error("the time is invalid")]
pub struct InvalidTime;

impl Clock {
    /// A clock that has not been set.
    pub const UNSET: Self = Self(Running::UNSET);

    /// Sets the clock, so that it reads `time` at `now`.
    ///
    /// # Errors
    ///
    /// [`InvalidTime`], and the clock runs on as it was.
    pub fn set(&mut self, now: Instant, time: DateTime) -> Result<(), InvalidTime> {
        self.0 =
            Running::new(now, time).filter(|_| !time.time().is_invalid()).ok_or(InvalidTime)?;
        Ok(())
    }

    /// Acts on a clock synchronisation for one of the `own` addresses or for all, and returns its
    /// confirmation, which holds the time before the change. A request to all is confirmed once,
    /// under the lowest of them. One that is marked as a test leaves the clock alone.
    ///
    /// # Errors
    ///
    /// The request is no clock synchronisation, its cause is not "activation", it is for another
    /// address, or its time is invalid.
    pub fn synchronize(
        &mut self,
        now: Instant,
        request: Message,
        own: impl Iterator<Item = CommonAddress> + Clone,
    ) -> Result<Message, Refusal> {
        let Value::ClockSync(time) = request.object.value else {
            return Err(Refusal::UnknownType);
        };
        let mut answer = request.confirm_station_command(own)?;
        let mut clock = *self;
        clock.set(now, time).map_err(|InvalidTime| Refusal::Unsupported)?;
        answer.object.value = Value::ClockSync(self.tag(now));
        if !request.header.test {
            *self = clock;
        }
        Ok(answer)
    }

    /// The time tag for `now`.
    pub fn tag(&self, now: Instant) -> DateTime {
        self.0.date_time(now)
    }

    /// When the time of day is next a multiple of `period`, later than `now`. `None` unless the
    /// period, in whole milliseconds, divides a day.
    pub fn next_multiple(&self, now: Instant, period: Duration) -> Option<Instant> {
        let period = u32::try_from(period.as_millis()).ok();
        let period = period.filter(|&period| MILLIS_A_DAY.is_multiple_of(period))?;
        let elapsed = self.tag(now).time().since_midnight()?.checked_rem(period)?;
        Some(now + Duration::from_millis((period - elapsed).into()))
    }
}
