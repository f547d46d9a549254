//! The client, and how it drives the exchanges of its commands.

use iec62056_21::client::CommandError;
use iec62056_21::wire::{ACK, NAK};
use iec62056_21::{Password, client};
use meterwire_line::internal::trace;
use meterwire_line::{Duration, Framing, Instant, LineError, LineSettings, Machine, Output};

use super::answer::Answer;
use super::clock::ClockTask;
use super::config::Config;
use super::event::{Error, Event, Outcome};
use super::task::Task;
use crate::wire::{ErrorCode, Label, codes};
use crate::xmodem::{Sender, SenderEvent};

/// How long the modem may take to check the whole file and confirm it.
const CONFIRMATION_TIME: Duration = Duration::from_secs(30);
/// The start of the modem's "Download succesfull". It stops short of the misspelling, which a later
/// firmware may correct.
const CONFIRMATION: &[u8] = b"Download succes";

/// Configures and reads a ZDUE modem.
///
/// Give it a command, and drive it as a [`Machine`] until [`Event::Finished`]. The
/// [crate's front page](crate) shows how. A command that has no answer ends in [`Outcome::Done`].
///
/// | Outside a session | [`read_billing`](Self::read_billing), [`switch_interface`](Self::switch_interface), [`sign_on`](Self::sign_on) |
/// |---|---|
/// | Parameters | [`read_class`](Self::read_class), [`write_class`](Self::write_class), [`commit`](Self::commit), [`factory_reset`](Self::factory_reset) |
/// | Clock | [`read_clock`](Self::read_clock), [`set_clock`](Self::set_clock); the summer-time table is [class 54](crate::params::Clock) |
/// | State | [`read_status`](Self::read_status), [`clear_status`](Self::clear_status), [`read_radio`](Self::read_radio), [`read_inputs`](Self::read_inputs) and more |
/// | Entries | [`read_profile`](Self::read_profile), [`read_logbook`](Self::read_logbook), [`erase`](Self::erase) |
/// | The end | [`sign_off`](Self::sign_off), [`upload`](Self::upload) |
///
/// Dialling, and any call password, are the caller's.
#[derive(Clone)]
pub struct Client {
    config: Config,
    pub(super) exchange: client::Client<{ codes::COMMAND_LEN }>,
    pub(super) password: Option<Password>,
    identification: Label,
    pub(super) task: Task,
    answer: Answer,
    /// What is wrong with the data of the present block. It only counts if the block's check is
    /// good.
    fault: Option<Error>,
    /// The first such fault of a block whose check was good.
    verified_fault: Option<Error>,
    /// An output that `handle_input` has taken from the exchange, and its byte if it is `Transmit`.
    pub(super) held_output: Option<(Output<Event<'static>>, u8)>,
}

impl Default for Client {
    fn default() -> Self {
        Self::new(Config::new())
    }
}

impl Client {
    /// A client that is not signed on.
    pub fn new(config: Config) -> Self {
        Self {
            config,
            exchange: client::Client::with_capacity(config.exchange),
            password: None,
            identification: Label::default(),
            task: Task::Idle,
            answer: Answer::Nothing,
            fault: None,
            verified_fault: None,
            held_output: None,
        }
    }

    pub(super) fn begin(&mut self, task: Task, answer: Answer) {
        self.set_task(task);
        self.answer = answer;
        self.fault = None;
        self.verified_fault = None;
    }

    fn set_task(&mut self, task: Task) {
        trace!("client: {} -> {}", self.task.name(), task.name());
        self.task = task;
    }

    pub(super) fn send_clock_step(
        &mut self,
        now: Instant,
        task: ClockTask,
    ) -> Result<(), CommandError> {
        let answer = task.send(now, &mut self.exchange, self.password.as_ref())?;
        self.begin(Task::Clock(task), answer);
        Ok(())
    }

    /// Gives `bytes` to the exchange. That refuses input while it has an event, even one that the
    /// client does not pass on. Such events are handled here, since `poll` must not say `Wait`
    /// after input was refused.
    fn offer(&mut self, now: Instant, bytes: &[u8]) -> usize {
        while self.held_output.is_none()
            && !matches!(self.task, Task::Finished(_) | Task::Answered | Task::Upload(_))
        {
            let taken = self.exchange.handle_input(now, bytes);
            if taken > 0 {
                return taken;
            }
            let mut byte = 0;
            match self.poll_exchange(now, core::slice::from_mut(&mut byte)) {
                Some(Output::Wait(_)) => break,
                output => self.held_output = output.map(|output| (output, byte)),
            }
        }
        0
    }

    fn poll_exchange(&mut self, now: Instant, tx: &mut [u8]) -> Option<Output<Event<'static>>> {
        let event = match self.exchange.poll(now, tx) {
            Output::Event(event) => event,
            // It is no event, so the closure is never called.
            other => return Some(other.map_event(|_| Event::SessionEnded)),
        };
        match event {
            client::Event::Identification(identification) => {
                self.identification = Label::new(identification.model());
                if let Task::Switch(_) = self.task {
                    // Stop looking for ACK or NAK, since the readout's block check may be either.
                    self.set_task(Task::Read);
                }
            }
            client::Event::Data(data) => match self.answer.push(&data) {
                Ok(event) => return event.map(Output::Event),
                Err(error) => self.fault = Some(error),
            },
            client::Event::Refusal(set) => {
                let text = set.value.text().as_bytes().trim_ascii();
                let unnumbered = (text == b"ERROR").then_some(Error::Empty);
                self.fault = ErrorCode::parse(text).ok().map(Error::Refused).or(unnumbered);
            }
            client::Event::End(end) => {
                let is_good = end.verdict.is_verified();
                self.verified_fault = self.verified_fault.or(self.fault.take().filter(|_| is_good));
                return self.answer.end_block(is_good).map(Output::Event);
            }
            client::Event::Finished(result) => {
                if let Err(error) = self.advance(now, result) {
                    self.set_task(Task::Finished(Err(error)));
                }
            }
            client::Event::SessionEnded => return Some(Output::Event(Event::SessionEnded)),
            _ => {}
        }
        None
    }

    /// One exchange is over. Starts the task's next, or ends the task.
    fn advance(
        &mut self,
        now: Instant,
        result: Result<client::Outcome, client::Error>,
    ) -> Result<(), Error> {
        let is_listing = matches!(self.answer, Answer::Entries { .. });
        match (result, self.verified_fault, &self.task) {
            (Err(_), _, Task::Switch(Some(false))) => return Err(Error::NoSuchInterface),
            (Err(_), _, Task::Switch(Some(true))) => {}
            // A range without entries is no failure.
            (Err(client::Error::Refused), Some(Error::Empty), _) if is_listing => {}
            (Err(client::Error::Refused), Some(Error::Empty), Task::Read | Task::Clock(_)) => {
                return Err(Error::Exchange(client::Error::Refused));
            }
            (Ok(_) | Err(client::Error::Refused), Some(fault), _) => return Err(fault),
            (Err(error), ..) => return Err(Error::Exchange(error)),
            (Ok(client::Outcome::Acknowledged), _, Task::Read) => return Err(Error::Malformed),
            (Ok(_), ..) => {}
        }
        // The session is open and the texts were checked before, so no next command is refused.
        let not_sent = |_| Error::Exchange(client::Error::Aborted);
        let next = match (&self.task, &self.password) {
            (Task::SignOn, Some(password)) => {
                self.exchange.password(password).map_err(not_sent)?;
                Task::Password
            }
            (Task::SignOn | Task::Password, _) => {
                Task::Finished(Ok(Outcome::SignedOn(self.identification)))
            }
            (&Task::Clock(mut task), _) => match task.advance(now, &self.answer)? {
                Some(clock) => Task::Finished(Ok(Outcome::Clock(clock))),
                None => return self.send_clock_step(now, task).map_err(not_sent),
            },
            (Task::StartUpload, _) => {
                self.exchange = client::Client::with_capacity(self.config.exchange);
                Task::Upload(Sender::new(
                    now,
                    LineSettings::new(self.config.line.baud, Framing::F8N1),
                ))
            }
            _ => Task::Answered,
        };
        self.set_task(next);
        Ok(())
    }

    fn next_output(&mut self, now: Instant, tx: &mut [u8]) -> Option<Output<Event<'static>>> {
        let output = match &mut self.task {
            Task::Upload(sender) => sender.poll(now, tx),
            Task::Confirm { deadline, .. } => return Some(Output::Wait(Some(*deadline))),
            _ => return self.poll_exchange(now, tx),
        };
        let next = match output {
            Output::Event(SenderEvent::DataWanted { offset }) => {
                return Some(Output::Event(Event::FirmwareWanted { offset }));
            }
            Output::Event(SenderEvent::Finished(Ok(()))) => {
                Task::Confirm { matched: 0, deadline: now + CONFIRMATION_TIME }
            }
            Output::Event(SenderEvent::Finished(Err(error))) => {
                Task::Finished(Err(Error::Upload(error)))
            }
            // It is no event, so the closure is never called.
            other => return Some(other.map_event(|_| Event::SessionEnded)),
        };
        self.set_task(next);
        None
    }
}

impl Machine for Client {
    type Event<'a> = Event<'a>;

    fn handle_input(&mut self, now: Instant, bytes: &[u8]) -> usize {
        let Some(first) = bytes.first().map(|byte| byte & 0x7F) else { return 0 };
        match &mut self.task {
            Task::Upload(sender) => sender.handle_input(now, bytes),

            Task::Confirm { matched, .. } => {
                let continues = CONFIRMATION.get(*matched) == Some(&first);
                *matched = if continues { *matched + 1 } else { usize::from(first == b'D') };
                if *matched == CONFIRMATION.len() {
                    self.set_task(Task::Finished(Ok(Outcome::Done)));
                }
                1
            }
            Task::Switch(None) => {
                let taken = self.offer(now, bytes.get(..1).unwrap_or_default());
                if taken == 1 && matches!((first, &self.task), (ACK | NAK, Task::Switch(_))) {
                    self.set_task(Task::Switch(Some(first == ACK)));
                    self.exchange.abort();
                }
                taken
            }
            _ => self.offer(now, bytes),
        }
    }

    fn handle_line_error(&mut self, now: Instant, error: LineError) {
        match &mut self.task {
            Task::Upload(sender) => sender.handle_line_error(now, error),
            _ => self.exchange.handle_line_error(now, error),
        }
    }

    fn handle_tx_done(&mut self, now: Instant) {
        match &mut self.task {
            Task::Upload(sender) => sender.handle_tx_done(now),
            _ => self.exchange.handle_tx_done(now),
        }
    }

    fn handle_timeout(&mut self, now: Instant) {
        match &mut self.task {
            Task::Upload(sender) => sender.handle_timeout(now),
            Task::Confirm { deadline, .. } if *deadline <= now => {
                trace!("client: timed out waiting for the confirmation of the firmware");
                self.set_task(Task::Finished(Err(Error::FirmwareRejected)));
            }
            _ => self.exchange.handle_timeout(now),
        }
    }

    fn poll(&mut self, now: Instant, tx: &mut [u8]) -> Output<Event<'_>> {
        if let Some((output, byte)) = self.held_output.take() {
            crate::bytes::copy(&[byte], tx);
            return output;
        }
        loop {
            let result = match self.task {
                Task::Finished(result) => result,
                Task::Answered => self.answer.finish(),
                _ => match self.next_output(now, tx) {
                    Some(output) => return output,
                    None => continue,
                },
            };
            trace!("client: {} -> Idle, error: {:?}", self.task.name(), result.err());
            self.task = Task::Idle;
            return Output::Event(Event::Finished(result));
        }
    }
}

/// Without the buffers, which may hold a password.
impl core::fmt::Debug for Client {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Client").field("exchange", &self.exchange).finish_non_exhaustive()
    }
}
