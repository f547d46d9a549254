//! `ClockSetting`: writes the gateway's time and date to a meter.
//!
//! ```text
//! SigningOn ─► WritingTime ─► WritingDate ─► done
//! ```
//!
//! If an answer does not come, the try fails. A retry signs on again and writes both anew.

use iec870_5::telecontrol::Clock;
use meterwire_line::{Duration, Instant};

use super::sign_on::SignOn;
use super::step::{Answer, Next};
use crate::gateway::bus::Bus;
use crate::gateway::event::Error;
use crate::gateway::table::station::Station;
use crate::value::{Season, Timestamp};

/// The time is written this far ahead: 200 ms pass before the command, and cutting the time to whole
/// seconds loses 500 ms on average.
const LEAD: Duration = Duration::from_millis(700);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::gateway) enum ClockSetting {
    SigningOn(SignOn),
    WritingTime,
    WritingDate,
}

impl ClockSetting {
    pub(super) const START: Self = Self::SigningOn(SignOn::Requesting);

    pub(super) fn on_answer<const N: usize>(
        &mut self,
        answer: Answer,
        time: Timestamp,
        station: &Station,
        bus: &mut Bus<N>,
    ) -> Result<Next, Error> {
        let password = station.password.as_ref();
        match self {
            Self::SigningOn(sign_on) => {
                if let Some(next) = sign_on.on_answer(answer, station, bus)? {
                    return Ok(next);
                }
                *self = Self::WritingTime;
                bus.client.set_time(time, password)?;
            }
            Self::WritingTime => {
                answer?;
                *self = Self::WritingDate;
                bus.client.set_date(time, password)?;
            }
            Self::WritingDate => {
                answer?;
                return Ok(Next::Done);
            }
        }
        Ok(Next::Wait)
    }
}

/// The time for a command that is given at `now`.
pub(super) fn time_to_write(clock: &Clock, now: Instant) -> Timestamp {
    let time = clock.tag(now + LEAD);
    let season = if time.time().is_summer_time() { Season::Summer } else { Season::Standard };
    // A clock's tags are always in the calendar. If one were not, the client would refuse `MIN`.
    Timestamp::new(time.to_calendar(2000).unwrap_or(time::PrimitiveDateTime::MIN), Some(season))
}
