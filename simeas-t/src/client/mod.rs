//! The PC's side of the basic mode.
//!
//! ```text
//!         discover, leave_bus_mode
//! Idle ────────────────────────────▶ Searching ── timeout: the next probe ──┐
//!  ▲ │                                │   │   ▲─────────────────────────────┘
//!  │ │ any other command     a reply  │   └── no probe is left ──────────────────┐
//!  │ │                                ▼                                          │
//!  │ └─────────────────────────────▶ Running ── reply: the next command ────┐    │
//!  │                                  │   ▲──── timeout: the same again ────┘    │
//!  │     `Event::Finished`            ▼ last reply, refusal, or no retry left    │
//!  └──────────────────────────────── Finished ◀──────────────────────────────────┘
//! ```
//!
//! When a reply times out, the command is repeated. After the last retry the job ends with
//! [`Error::NoReply`], or with [`Error::Damaged`] if a bad reply came. A calibration first restores
//! the ranges and the method. A bad reply alone causes no repeat: the client waits for the timeout.

mod commands;
mod config;
mod event;
mod job;
mod peer;
mod run;
mod search;
mod sender;

pub use config::Config;
pub use event::{Error, Event, Found, Outcome};

use core::mem::discriminant;

use meterwire_line::internal::trace;
use meterwire_line::{Instant, LineError, Machine, Output};

use crate::Firmware;
use crate::decoder::{self, Decoder};
use crate::settings::Settings;
use crate::wire::{Address, Command, MAX_TELEGRAM_LEN, ParseError, Reply};
use job::Job;
use peer::Peer;
use run::{End, Next, Run};
use search::{Pass, Probes, Search};
use sender::Sender;

/// What a discovery asks for. Every firmware knows it, and its reply is short.
const PROBE: Command = Command::ReadTransformers;
const PROBE_REPLY_LEN: usize = 40;

/// Talks to one transducer in the basic mode, one job at a time.
///
/// It follows the transducer when a command changes its address or rate, also if the
/// acknowledgement is lost. It ignores its own echo, and replies from other addresses.
///
/// Firmware up to V02.00.03 sends a result of zero as it sends an absent one. The client tells
/// them apart once it has had a reply 'c', as in a discovery or from
/// [`read_settings`](Self::read_settings). Until then such a zero is absent.
///
/// # Calibration
///
/// 1. For each range, apply a reference to all three inputs, and call
///    [`calibrate_voltage`](Self::calibrate_voltage) or [`calibrate_current`](Self::calibrate_current).
/// 2. Clear each output's corrections: [`correct_output`](Self::correct_output) with the default.
/// 3. Request [`Command::FixOutputs`] with 1024 and then 2048, and measure the outputs each time.
/// 4. Send each output's [`from_readings`](crate::settings::OutputCorrection::from_readings), and
///    request [`Command::ReleaseOutputs`].
#[derive(Debug, Clone)]
pub struct Client {
    config: Config,
    state: State,
    peer: Peer,
    sender: Sender,
    decoder: Decoder,
    /// The settings to be written, or those read so far.
    settings: Settings,
    /// The last good reply.
    reply: Reply,
}

#[derive(Debug, Clone, Copy)]
#[allow(clippy::large_enum_variant, reason = "there is no heap")]
enum State {
    Idle,
    /// A probe of a discovery is being sent, or waits for its answer.
    Searching(Search),
    /// A command of a job is being sent, or waits for its reply.
    Running(Run),
    /// The final event waits for the next `poll`.
    Finished(End),
}

impl State {
    fn name(&self) -> &'static str {
        match self {
            Self::Idle => "idle",
            Self::Searching(_) => "searching",
            Self::Running(_) => "running",
            Self::Finished(_) => "finished",
        }
    }
}

impl Client {
    /// An idle client.
    pub fn new(config: Config) -> Self {
        let Config { address, firmware, rate, .. } = config;
        Self {
            config,
            state: State::Idle,
            peer: Peer { address, firmware, rate, method: None },
            sender: Sender::new(rate),
            decoder: Decoder::new(),
            settings: Settings::default(),
            reply: Reply::Done,
        }
    }

    /// The firmware that the transducer last named, or else the configured one.
    pub fn firmware(&self) -> Firmware {
        self.peer.firmware
    }

    fn enter(&mut self, state: State) {
        if discriminant(&self.state) != discriminant(&state) {
            trace!("client: {} -> {}", self.state.name(), state.name());
        }
        if let State::Finished(End::Failed(error)) = &state {
            trace!("client: the job has failed: {}", error);
        }
        self.state = state;
    }

    fn send_next_probe(&mut self, probes: Probes) {
        let search = match probes.start_next() {
            Ok(search) => search,
            Err(error) => return self.enter(State::Finished(End::Failed(error))),
        };
        self.enter(State::Searching(search));
        let search::Probe { pass, rate, address } = search.probe;
        trace!("client: probe {:?} at {} Bd, address {}", pass, rate.baud().get(), address);
        if pass == Pass::Switch {
            return self.sender.send_switch(rate);
        }
        // The broadcast address FF can only be written in the digits of newer firmware.
        let firmware =
            if address.is_broadcast() { Firmware::default() } else { self.peer.firmware };
        if let Err(error) = self.sender.send_command(&PROBE, address, rate, firmware) {
            self.enter(State::Finished(End::Failed(error.into())));
        }
    }

    fn start_job(&mut self, job: Job) {
        self.proceed(Run::start(job, &self.peer, &self.settings));
    }

    /// Sends the job's next command, or ends the job.
    fn proceed(&mut self, mut next: Next) {
        loop {
            let run = match next {
                Next::Send(run) => run,
                Next::End(end) => return self.enter(State::Finished(end)),
            };
            if let Command::SetMethod(_) = run.command {
                // If the reply is lost, nobody knows which method is set.
                self.peer.method = None;
            }
            let (address, rate) = run.destination(&self.peer);
            match self.sender.send_command(&run.command, address, rate, self.peer.firmware) {
                Ok(()) => {
                    self.enter(State::Running(run));
                    return trace!("client: sending '{}' to {}", run.command.code(), address);
                }
                Err(error) => next = run.on_failure(error.into(), &self.peer, &self.settings),
            }
        }
    }

    fn on_byte(&mut self, now: Instant, byte: u8) {
        let (asked, command) = match &mut self.state {
            State::Searching(search) if search.probe.pass == Pass::Switch => {
                if search.completes_acknowledgement(byte) {
                    trace!("client: a transducer has left the bus");
                    let probes = search.remaining.after_switch(search.probe.rate);
                    self.sender.outbox.timer.answered(now);
                    self.sender.pause_for_switching(now);
                    self.send_next_probe(probes);
                }
                return;
            }
            State::Searching(search) => (search.probe.address, &PROBE),
            State::Running(run) => (self.peer.address, &run.command),
            State::Idle | State::Finished(_) => {
                return trace!("client: dropped {:#04x}: no reply is due", byte);
            }
        };
        let frame = match self.decoder.decode(&mut &[byte][..]) {
            Some(decoder::Event::Frame(frame)) => frame,
            Some(decoder::Event::Damaged(cause)) => return self.on_damage(cause),
            None => return,
        };
        if !(frame.is_reply() && self.peer.has_sent(&frame, asked, command)) {
            return trace!("client: dropped '{}': an echo, or another's reply", frame.code());
        }
        match self.peer.read_reply(&frame, command) {
            Ok(reply) => {
                self.reply = reply;
                let sender = frame.address(self.peer.firmware).unwrap_or(asked);
                self.on_reply(now, sender);
            }
            Err(cause) => self.on_damage(cause),
        }
    }

    /// A good reply from `sender` is in `self.reply`.
    fn on_reply(&mut self, now: Instant, sender: Address) {
        self.sender.outbox.timer.answered(now);
        match self.state {
            State::Searching(search) => {
                self.peer.address = sender;
                self.peer.rate = search.probe.rate;
                self.start_job(Job::Identify { was_on_bus: search.remaining.was_on_bus });
            }
            State::Running(run) if matches!(self.reply, Reply::Refused) => {
                let error = Error::Refused { command: run.command.code() };
                self.proceed(run.on_failure(error, &self.peer, &self.settings));
            }
            State::Running(run) => {
                self.peer.follow(&run.command, sender);
                if let Command::SetInterface(_) = run.command {
                    self.sender.pause_for_switching(now);
                }
                let next = run.on_reply(&self.reply, sender, &self.peer, &mut self.settings);
                if let Next::Send(run) = &next
                    && let Some(pause) = run.pause()
                {
                    self.sender.pause_until(now + pause);
                }
                self.proceed(next);
            }
            State::Idle | State::Finished(_) => {}
        }
    }

    fn on_damage(&mut self, cause: ParseError) {
        trace!("client: dropped a telegram: {}", cause);
        if let State::Running(run) = &mut self.state {
            run.note_damage(cause);
        }
    }

    fn drop_partial_telegram(&mut self) {
        if let Some(decoder::Event::Damaged(cause)) = self.decoder.finish() {
            self.on_damage(cause);
        }
    }

    fn on_reply_timeout(&mut self) {
        self.drop_partial_telegram();
        match self.state {
            State::Searching(search) => {
                trace!("client: no answer to the probe in time");
                self.send_next_probe(search.remaining);
            }
            State::Running(run) => {
                self.proceed(run.on_timeout(self.config.retries, &self.peer, &self.settings));
            }
            State::Idle | State::Finished(_) => {}
        }
    }

    fn reply_deadline(&self) -> Option<Instant> {
        let Config { reply_timeout, probe_timeout, .. } = self.config;
        let (timeout, reply_len) = match &self.state {
            State::Searching(search) if search.probe.pass == Pass::Slow => {
                (reply_timeout, PROBE_REPLY_LEN)
            }
            State::Searching(_) => (probe_timeout, PROBE_REPLY_LEN),
            State::Running(_) => (reply_timeout, MAX_TELEGRAM_LEN),
            State::Idle | State::Finished(_) => return None,
        };
        Some(self.sender.reply_deadline(timeout, reply_len))
    }
}

impl Machine for Client {
    type Event<'a> = Event<'a>;

    fn handle_input(&mut self, now: Instant, bytes: &[u8]) -> usize {
        for (taken, &byte) in bytes.iter().enumerate() {
            if matches!(self.state, State::Finished(_)) || self.sender.outbox.has_output() {
                return taken;
            }
            if self.sender.outbox.is_sent() {
                self.on_byte(now, byte);
            } else {
                trace!("client: dropped {:#04x}: the command is not sent yet", byte);
            }
        }
        bytes.len()
    }

    fn handle_line_error(&mut self, _: Instant, _: LineError) {
        self.drop_partial_telegram();
    }

    fn handle_tx_done(&mut self, now: Instant) {
        self.sender.outbox.timer.done(now);
    }

    fn handle_timeout(&mut self, now: Instant) {
        if !self.sender.outbox.is_sent() {
            self.sender.outbox.handle_timeout(now);
        } else if self.reply_deadline().is_some_and(|deadline| deadline <= now) {
            self.on_reply_timeout();
        }
    }

    fn poll(&mut self, now: Instant, tx: &mut [u8]) -> Output<Event<'_>> {
        let outbox = &mut self.sender.outbox;
        if let Some(output) = outbox.poll(now, tx) {
            return output;
        }
        let State::Finished(end) = self.state else {
            let deadline = if outbox.is_sent() { self.reply_deadline() } else { outbox.deadline() };
            return Output::Wait(deadline);
        };
        self.enter(State::Idle);
        Output::Event(Event::Finished(match end {
            End::Reply => Ok(Outcome::Reply(&self.reply)),
            End::Settings => Ok(Outcome::Settings(&self.settings)),
            End::Other(outcome) => Ok(outcome),
            End::Failed(error) => Err(error),
        }))
    }
}
