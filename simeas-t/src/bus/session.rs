//! The bus client above the link layer: which request is next, and what its answer leads to.
//!
//! ```text
//!              ACK              class 1 is empty            ACK
//! Resetting ───────▶ Starting ──────────────────▶ Asking ───────▶ Polling ──▶ the job's result
//!     ▲                                             ▲                │
//!     │ no answer, in any stage                     └── next job ────┘
//! ```
//!
//! A job without a request of its own skips `Asking`.
//!
//! The link layer times each answer and repeats the request. If no repeat is answered, the stage is
//! `Resetting` again. A job that found the link started then goes on, once, since the transducer may
//! have restarted. Otherwise the job ends with [`Error::NoAnswer`].

use iec870_5_103::link::{self, Answer};
use iec870_5_103::wire::{Asdu, Body, ScanNumber, SecondaryFunction};
use meterwire_line::Busy;
use meterwire_line::internal::trace;

use super::error::ParseError;
use super::event::{Error, Event};
use super::job::Job;
use super::message::Message;

/// Enough for 255 refusals, the start-up and whatever class 1 holds.
const MAX_EXCHANGES: u16 = 300;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
enum Stage {
    /// The reset of the link has yet to be acknowledged.
    Resetting,
    /// Class 1 is polled until it is empty (5.3.2.3).
    Starting,
    /// The job's request has yet to be acknowledged.
    Asking,
    /// The transducer is polled until the job has its data.
    Polling,
}

/// What the link is to send.
pub(super) enum Request {
    Reset,
    File,
    Interrogation(ScanNumber),
    Class1,
    Class2,
}

#[derive(Debug, Clone)]
pub(super) struct Session {
    stage: Stage,
    /// The last answer said that class 1 holds data.
    access_demand: bool,
    /// Counts the jobs, so that the end of an earlier interrogation is not taken for this one's.
    scan: ScanNumber,
    running: Option<Running>,
}

#[derive(Debug, Clone)]
struct Running {
    job: Job,
    /// How many exchanges of the link the job has taken.
    exchanges: u16,
    /// Whether silence leads to a reset of the link, and not to the end of the job.
    may_reset: bool,
}

impl Session {
    pub(super) const fn new() -> Self {
        Self {
            stage: Stage::Resetting,
            access_demand: false,
            scan: ScanNumber::new(0),
            running: None,
        }
    }

    pub(super) fn start(&mut self, job: Job) -> Result<(), Busy> {
        if self.running.is_some() {
            return Err(Busy);
        }
        let may_reset = self.stage != Stage::Resetting;
        self.running = Some(Running { job, exchanges: 0, may_reset });
        if matches!(self.stage, Stage::Asking | Stage::Polling) {
            self.begin_job();
        }
        Ok(())
    }

    /// `None` if no job is running.
    pub(super) fn next_request(&self) -> Option<Request> {
        let Running { job, exchanges, .. } = self.running.as_ref()?;
        // The manual does not say in which class a file comes, nor that an access demand announces
        // it. So after a request, both classes are polled in turn.
        let wants_class_1 = self.access_demand || (job.has_request() && exchanges % 2 == 0);
        Some(match (self.stage, job) {
            (Stage::Resetting, _) => Request::Reset,
            (Stage::Starting, _) => Request::Class1,
            (Stage::Asking, Job::File(_)) => Request::File,
            (Stage::Asking, _) => Request::Interrogation(self.scan),
            (Stage::Polling, _) if wants_class_1 => Request::Class1,
            (Stage::Polling, _) => Request::Class2,
        })
    }

    /// Takes the end of an exchange, and returns what the caller is to be told.
    pub(super) fn on_link_event(&mut self, event: link::Event<'_>) -> Option<Event> {
        let running = self.running.as_mut()?;
        running.exchanges += 1;
        let result = match event {
            link::Event::Finished(Ok(Some(_))) if running.exchanges >= MAX_EXCHANGES => {
                Err(Error::NoData)
            }
            link::Event::Finished(Ok(Some(answer))) => self.on_answer(answer),
            _ => {
                trace!("bus client: no answer in time");
                let may_reset = core::mem::take(&mut running.may_reset);
                self.enter(Stage::Resetting);
                if may_reset { Ok(None) } else { Err(Error::NoAnswer) }
            }
        };
        let event = result.unwrap_or_else(|error| Some(Event::Finished(Err(error))));
        if let Some(Event::Finished(result)) = &event {
            trace!("bus client: the job has ended, error: {:?}", result.as_ref().err());
            self.running = None;
        }
        event
    }

    fn on_answer(&mut self, answer: Answer<'_>) -> Result<Option<Event>, Error> {
        self.access_demand = answer.access_demand;
        match (self.stage, answer.function) {
            (_, SecondaryFunction::BUSY) => {}
            (Stage::Resetting, SecondaryFunction::ACK) => self.enter(Stage::Starting),
            (Stage::Asking, SecondaryFunction::ACK) => self.enter(Stage::Polling),
            (Stage::Resetting | Stage::Asking, _) => return Err(Error::Refused),
            (_, SecondaryFunction::DATA) => return Ok(self.on_asdu(answer.asdu)?),
            (Stage::Starting, _) => self.begin_job(),
            (Stage::Polling, _) => {}
        }
        Ok(None)
    }

    fn on_asdu(&mut self, asdu: &[u8]) -> Result<Option<Event>, ParseError> {
        // What comes during the start-up was meant for an earlier job.
        let job = match &mut self.running {
            Some(running) if self.stage == Stage::Polling => Some(&mut running.job),
            _ => None,
        };
        let result = match Message::parse(asdu)? {
            Some(message) => job.and_then(|job| job.on_message(&message)),
            None => match Asdu::parse(asdu)?.body {
                Body::Identification(who) => return Ok(Some(Event::Identified(who))),
                body => job.and_then(|job| job.on_standard_asdu(body, self.scan)).map(Ok),
            },
        };
        if result.is_none() {
            trace!("bus client: an ASDU of type {:?} does not end the job", asdu.first());
        }
        Ok(result.map(Event::Finished))
    }

    /// Starts the job's own work on a started link. After a reset, the job starts afresh.
    fn begin_job(&mut self) {
        let Some(Running { job, .. }) = &mut self.running else { return };
        job.forget_collected();
        let stage = if job.has_request() { Stage::Asking } else { Stage::Polling };
        self.scan = ScanNumber::new(self.scan.get().wrapping_add(1));
        self.enter(stage);
    }

    fn enter(&mut self, stage: Stage) {
        trace!("bus client: {:?} -> {:?}", self.stage, stage);
        self.stage = stage;
    }
}
