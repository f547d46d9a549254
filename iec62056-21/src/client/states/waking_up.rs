//! `WakingUp`: NULs wake a meter on a battery (annex B), before the request is sent.
//!
//! A normal wake-up gets no answer: the request follows its pause. A fast one is repeated after
//! each silent pause, and fails with [`Error::NoAnswer`] after the ninth.

use super::goal::Goal;
use super::identifying::Identifying;
use crate::client::event::Error;
use crate::client::link::Link;
use crate::client::receiver::Heard;

const NORMAL_NULS_MILLIS: u32 = 2200;
const FAST_NULS_MILLIS: u32 = 550;
const FAST_BURSTS: u8 = 9;

#[derive(Debug, Clone, Copy)]
pub(in crate::client) enum WakingUp {
    Normal { goal: Goal },
    Fast { goal: Goal, bursts_sent: u8 },
}

impl WakingUp {
    pub(in crate::client) fn normal<const N: usize>(goal: Goal, link: &mut Link<N>) -> Self {
        queue_nuls(NORMAL_NULS_MILLIS, link);
        Self::Normal { goal }
    }

    pub(in crate::client) fn fast<const N: usize>(goal: Goal, link: &mut Link<N>) -> Self {
        queue_nuls(FAST_NULS_MILLIS, link);
        Self::Fast { goal, bursts_sent: 1 }
    }

    pub(in crate::client) fn on_heard<const N: usize>(
        self,
        heard: Heard,
        link: &mut Link<N>,
    ) -> Option<Identifying> {
        let (Self::Fast { goal, .. }, Heard::Ack) = (self, heard) else { return None };
        link.note_answer();
        link.meter.needs_break = true;
        Some(Identifying::start(goal, link))
    }

    pub(in crate::client) fn on_pause_over<const N: usize>(
        &mut self,
        link: &mut Link<N>,
    ) -> Result<Option<Identifying>, Error> {
        let next = match self {
            Self::Normal { goal } => Some(Identifying::start(*goal, link)),
            Self::Fast { bursts_sent: FAST_BURSTS.., .. } => return Err(Error::NoAnswer),
            Self::Fast { bursts_sent, .. } => {
                *bursts_sent += 1;
                queue_nuls(FAST_NULS_MILLIS, link);
                None
            }
        };
        link.send_now();
        Ok(next)
    }
}

fn queue_nuls<const N: usize>(millis: u32, link: &mut Link<N>) {
    // A character has ten bits, so 50 ms hold a 200th of the baud rate.
    let count = link.sender.line().baud.get().saturating_mul(millis / 50) / 200;
    link.queue_nuls(count);
}
