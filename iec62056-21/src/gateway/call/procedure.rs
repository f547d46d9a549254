//! `Procedure`: what a call is doing. It passes each step on to the type of that procedure.

use iec870_5::telecontrol::Clock;
use iec870_5::wire::DateTime;
use meterwire_line::Instant;

use super::clock_setting::{ClockSetting, time_to_write};
use super::previous_values::PreviousValues;
use super::profile::ProfileReading;
use super::readout::Readout;
use super::sign_on::SignOn;
use super::step::{Answer, Next};
use crate::client;
use crate::gateway::archive::question::{Findings, Question};
use crate::gateway::archive::windows::Windows;
use crate::gateway::bus::Bus;
use crate::gateway::event::Error;
use crate::gateway::table::agenda::Purpose;
use crate::gateway::table::tables::Rows;

#[derive(Debug)]
#[expect(clippy::large_enum_variant, reason = "there is one procedure, and no heap")]
pub(in crate::gateway) enum Procedure {
    Readout(Readout),
    ClockSetting(ClockSetting),
    PreviousValues(PreviousValues),
    ProfileReading(ProfileReading),
}

/// What a procedure leaves behind, besides the values in the rows.
#[derive(Debug, Clone, Copy)]
pub(in crate::gateway) enum Summary {
    Readout { read_at: DateTime },
    ClockSetting,
    Archive(Findings),
}

impl Procedure {
    /// `query` is the running archive query with what it has found. `None` if `purpose` needs one and
    /// there is none.
    pub(in crate::gateway) fn new(
        purpose: Purpose,
        time: DateTime,
        query: Option<(Question, Findings)>,
        rows: &mut Rows<'_>,
    ) -> Option<Self> {
        Some(match purpose {
            Purpose::Interrogation
            | Purpose::Freeze
            | Purpose::Refresh
            | Purpose::Request
            | Purpose::Cycle
            | Purpose::Push => Self::Readout(Readout { read_at: time }),
            Purpose::Clock => Self::ClockSetting(ClockSetting::START),
            Purpose::PreviousValues => {
                let (question, found) = query?;
                Self::PreviousValues(PreviousValues::new(question, found, rows))
            }
            Purpose::Profile | Purpose::Search => {
                let (question, found) = query?;
                let windows = match purpose {
                    Purpose::Search => Windows::search(&question),
                    _ => Windows::AroundTarget,
                };
                Self::ProfileReading(ProfileReading::new(question, windows, found))
            }
        })
    }

    /// Starts a try: sends the request, or listens to a meter that pushes.
    pub(super) fn start<const N: usize>(
        &mut self,
        rows: &mut Rows<'_>,
        bus: &mut Bus<N>,
    ) -> Result<(), client::CommandError> {
        self.forget_try(rows);
        if let Some(line) = rows.station.pushes {
            return bus.client.listen(line);
        }
        let address = &rows.station.address;
        match self {
            Self::Readout(_) | Self::PreviousValues(_) => bus.client.read_out(address),
            Self::ClockSetting(_) | Self::ProfileReading(_) => bus.client.sign_on(address),
        }
    }

    /// Drops what has come since the last good check.
    pub(super) fn forget_try(&mut self, rows: &mut Rows<'_>) {
        match self {
            Self::Readout(_) => Readout::forget_try(rows),
            Self::ClockSetting(setting) => *setting = ClockSetting::START,
            Self::PreviousValues(values) => values.forget_try(rows),
            Self::ProfileReading(profile) => profile.forget_try(rows),
        }
    }

    pub(super) fn take(&mut self, event: &client::Event<'_>, rows: &mut Rows<'_>) {
        match self {
            Self::Readout(_) => Readout::take(event, rows),
            Self::ClockSetting(_) => {}
            Self::PreviousValues(values) => values.take(event, rows),
            Self::ProfileReading(profile) => profile.take(event, rows),
        }
    }

    pub(super) fn on_answer<const N: usize>(
        &mut self,
        answer: Answer,
        now: Instant,
        clock: &Clock,
        rows: &mut Rows<'_>,
        bus: &mut Bus<N>,
    ) -> Result<Next, Error> {
        match self {
            Self::Readout(_) => Readout::on_answer(answer, rows),
            Self::ClockSetting(setting) => {
                setting.on_answer(answer, time_to_write(clock, now), rows.station, bus)
            }
            Self::PreviousValues(values) => values.on_answer(answer, rows),
            Self::ProfileReading(profile) => profile.on_answer(answer, rows, bus),
        }
    }

    pub(super) const fn asks_for_readout(&self) -> bool {
        matches!(self, Self::Readout(_) | Self::PreviousValues(_))
    }

    /// Whether it waits for the meter to enter programming mode.
    pub(super) fn is_signing_on(&self) -> bool {
        match self {
            Self::Readout(_) | Self::PreviousValues(_) => false,
            Self::ClockSetting(setting) => *setting == ClockSetting::START,
            Self::ProfileReading(profile) => profile.sign_on == Some(SignOn::Requesting),
        }
    }

    pub(super) const fn summary(&self) -> Summary {
        match self {
            Self::Readout(readout) => Summary::Readout { read_at: readout.read_at },
            Self::ClockSetting(_) => Summary::ClockSetting,
            Self::PreviousValues(values) => Summary::Archive(values.found),
            Self::ProfileReading(profile) => Summary::Archive(profile.found),
        }
    }
}
