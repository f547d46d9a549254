//! A job under way: which of its commands is out, and what follows a reply or a timeout.

use meterwire_line::Duration;
use meterwire_line::internal::trace;

use super::event::{Error, Found, Outcome};
use super::job::Job;
use super::peer::Peer;
use crate::Firmware;
use crate::settings::{Corrections, Rate, Settings};
use crate::wire::{Address, Command, FieldError, ParseError, Reply};

/// What the client does next.
#[allow(clippy::large_enum_variant, reason = "there is no heap")]
pub(super) enum Next {
    /// Send this run's command, and wait for the reply.
    Send(Run),
    End(End),
}

/// How a job has ended. The client turns it into the final event, which may borrow from it.
#[derive(Debug, Clone, Copy)]
pub(super) enum End {
    /// With the client's last reply.
    Reply,
    /// With the settings that the client has collected.
    Settings,
    Other(Outcome<'static>),
    Failed(Error),
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Run {
    job: Job,
    step: usize,
    /// The command of that step.
    pub(super) command: Command,
    /// How often the command has been repeated.
    repeats: u8,
    /// What was wrong with the last bad reply to the command.
    damage: Option<ParseError>,
    /// An earlier step's error. It is reported once the transducer's settings are restored.
    failure: Option<Error>,
    /// What a calibration has read back.
    corrections: Corrections,
}

impl Run {
    pub(super) fn start(job: Job, peer: &Peer, settings: &Settings) -> Next {
        let run = Self {
            job,
            step: 0,
            command: Command::ReadParameters,
            repeats: 0,
            damage: None,
            failure: None,
            corrections: Corrections::default(),
        };
        run.go_to(0, peer, settings)
    }

    /// The address and rate to send to. If the command changes one of them, every other repeat
    /// assumes that it was carried out and only its reply was lost.
    pub(super) fn destination(&self, peer: &Peer) -> (Address, Rate) {
        let assumes_change = self.repeats % 2 == 1;
        match self.command {
            Command::SetAddress(new, _) if assumes_change => (new, peer.rate),
            Command::SetInterface(new) if assumes_change => (peer.address, new.rate),
            _ => (peer.address, peer.rate),
        }
    }

    /// How long to wait before the command is sent for the first time.
    pub(super) fn pause(&self) -> Option<Duration> {
        self.job.pause_before(self.step)
    }

    /// A bad reply is not repeated at once, since the rest of it may still be on the line. It only
    /// decides which error the timeout gives.
    pub(super) fn note_damage(&mut self, cause: ParseError) {
        self.damage = Some(cause);
    }

    /// No good reply came in time. The command is repeated `retries` times, and then the step fails.
    pub(super) fn on_timeout(self, retries: u8, peer: &Peer, settings: &Settings) -> Next {
        let command = self.command.code();
        trace!("client: no good reply to '{}' in time, after {} repeats", command, self.repeats);
        if self.repeats < retries {
            return Next::Send(Self { repeats: self.repeats + 1, ..self });
        }
        let error = match self.damage {
            Some(cause) => Error::Damaged { command, cause },
            None => Error::NoReply { command },
        };
        self.on_failure(error, peer, settings)
    }

    /// The command was carried out. A job that reads collects the replies in `settings`.
    pub(super) fn on_reply(
        mut self,
        reply: &Reply,
        sender: Address,
        peer: &Peer,
        settings: &mut Settings,
    ) -> Next {
        match (self.job, reply) {
            // The reply has named the firmware, and nothing has been written yet.
            (Job::WriteSettings, Reply::Parameters(_)) => {
                if let Err(error) = check_writable(settings, peer) {
                    return Next::End(End::Failed(error.into()));
                }
            }
            (Job::WriteSettings, _) => {}
            (_, Reply::Corrections(corrections)) => self.corrections = *corrections,
            _ => {
                settings.address = sender;
                settings.learn(reply);
            }
        }
        self.go_to(self.step + 1, peer, settings)
    }

    /// The step has failed. The job ends with its first error, after it has undone what it can.
    pub(super) fn on_failure(self, error: Error, peer: &Peer, settings: &Settings) -> Next {
        let error = self.failure.unwrap_or(error);
        match self.job.step_after_failure(self.step) {
            Some(step) => Self { failure: Some(error), ..self }.go_to(step, peer, settings),
            None => Next::End(End::Failed(error)),
        }
    }

    /// Goes to the first step from `first` on whose command the firmware knows, or ends the job.
    fn go_to(self, first: usize, peer: &Peer, settings: &Settings) -> Next {
        // The caller's own command is never skipped: it fails, and says which firmware it needs.
        let is_request = matches!(self.job, Job::Request(_));
        let next = (first..)
            .map_while(|step| Some((step, self.job.command(step, settings)?)))
            .find(|(_, command)| is_request || peer.firmware >= command.since());
        match next {
            Some((step, command)) => {
                Next::Send(Self { step, command, repeats: 0, damage: None, ..self })
            }
            None => Next::End(self.end(peer)),
        }
    }

    fn end(&self, peer: &Peer) -> End {
        if let Some(error) = self.failure {
            return End::Failed(error);
        }
        let Peer { address, firmware, rate, .. } = *peer;
        match self.job {
            Job::Request(_) => End::Reply,
            Job::ReadSettings => End::Settings,
            Job::Identify { was_on_bus } => {
                End::Other(Outcome::Found(Found { address, firmware, rate, was_on_bus }))
            }
            Job::CalibrateInputs(..) => End::Other(Outcome::Calibrated(self.corrections)),
            Job::WriteSettings | Job::CorrectOutput(..) => End::Other(Outcome::Written),
        }
    }
}

fn check_writable(settings: &Settings, peer: &Peer) -> Result<(), FieldError> {
    if settings.interface.rate != peer.rate {
        peer.firmware.require(Firmware::FIRST_WITH_BUS, "a change of rate")?;
    }
    settings.check(peer.firmware)
}
