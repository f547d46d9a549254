//! `SignOn`: how a clock setting and a profile reading enter programming mode.
//!
//! ```text
//! Requesting ─► Password, if the station has one ─► signed on
//!     └───────► ClosingOtherSession ─► the try starts again
//! ```
//!
//! If an answer does not come, the try fails.

use super::step::{Answer, Next};
use crate::gateway::bus::Bus;
use crate::gateway::event::Error;
use crate::gateway::table::station::Station;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::gateway) enum SignOn {
    Requesting,
    /// Another meter may still be signed on, and hears only the rate of a session. So this session
    /// was opened only to send breaks at that rate.
    ClosingOtherSession,
    Password,
}

impl SignOn {
    /// `None` once the meter takes commands.
    pub(super) fn on_answer<const N: usize>(
        &mut self,
        answer: Answer,
        station: &Station,
        bus: &mut Bus<N>,
    ) -> Result<Option<Next>, Error> {
        answer?;
        match (*self, &station.password) {
            (Self::Requesting, _) if bus.take_open_session() => {
                *self = Self::ClosingOtherSession;
                bus.client.sign_off()?;
                Ok(Some(Next::Wait))
            }
            (Self::Requesting, Some(password)) => {
                *self = Self::Password;
                bus.client.password(password)?;
                Ok(Some(Next::Wait))
            }
            (Self::ClosingOtherSession, _) => Ok(Some(Next::StartAgain)),
            (Self::Requesting | Self::Password, _) => Ok(None),
        }
    }
}
