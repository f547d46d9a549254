//! The states of a gateway. The [module](super) has their diagram.

use iec870_5::telecontrol::Message;
use meterwire_line::Output;

use super::bus::Bus;
use super::call::tries::{Call, Ended};
use super::centre::requests::Requests;
use super::event::Event;
use super::report::Report;
use super::standby::Standby;

/// What the gateway does with the meters.
#[derive(Debug)]
#[expect(clippy::large_enum_variant, reason = "there is one activity, and no heap")]
pub(super) enum Activity {
    Idle,
    Calling(Call),
    Reporting(Report),
}

impl Activity {
    pub(super) const fn is_idle(&self) -> bool {
        matches!(self, Self::Idle)
    }

    /// The table of measured values has been replaced, so the call's place in it is void.
    pub(super) const fn forget_measurands(&mut self) {
        match self {
            Self::Idle => {}
            Self::Calling(Call { place, .. }) | Self::Reporting(Report(Ended { place, .. })) => {
                place.measurands = 0..0;
            }
        }
    }

    /// Ends the call as soon as it can, and passes none of its values on.
    pub(super) fn abandon<const N: usize>(&mut self, bus: &mut Bus<N>) {
        match self {
            Self::Idle => {}
            Self::Calling(call) => call.abandon(bus),
            Self::Reporting(report) => report.abandon(),
        }
    }
}

/// Whether it is this gateway that works the line and answers the control centre.
#[derive(Debug)]
#[allow(clippy::large_enum_variant, reason = "there is one role, and no heap")]
pub(super) enum Role<const N: usize> {
    Active(Requests),
    Standby(Standby<N>),
}

impl<const N: usize> Role<N> {
    pub(super) const fn requests(&mut self) -> Option<&mut Requests> {
        match self {
            Self::Active(requests) => Some(requests),
            Self::Standby(_) => None,
        }
    }
}

/// Outputs that were worked out before `poll` asked for them. They go out in this order.
#[derive(Debug, Default)]
pub(super) struct Outbox {
    /// An event or new settings for the line. No input is taken while it waits.
    pub(super) next: Option<Output<Event>>,
    /// A change in the state of the line, or of an overheard station.
    pub(super) notice: Option<Event>,
    /// The answer to an ASDU that needs only one message.
    pub(super) reply: Option<Message>,
}

impl Outbox {
    pub(super) fn drop_asdus(&mut self) {
        self.next.take_if(|output| matches!(output, Output::Event(Event::Asdu(_))));
        self.reply = None;
    }
}
