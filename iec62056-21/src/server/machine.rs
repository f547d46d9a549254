//! The server's commands, and the server as a [`Machine`].

use meterwire_line::internal::trace;
use meterwire_line::{Busy, Instant, LineError, Machine, Output};

use super::config::{Access, Config};
use super::dialogue::Dialogue;
use super::event::{Ending, Event};
use super::input::on_received;
use super::listener::Listener;
use super::phase::{Next, Phase, Topic};
use super::question::{Question, Read, Readout, Reply};
use super::receiver::Received;
use crate::decoder::{Checked, ParityFilter};
use crate::wire::{Address, Envelope, RequestKind, Selection};

/// A meter in modes A to E. It asks the application for one item at a time, so a readout or a
/// profile of any length needs no more memory than its longest item.
///
/// Drive it as a [`Machine`], and reply at each [`Event::Question`]:
///
/// ```
/// use iec62056_21::server::{Question, ReplyError};
/// use iec62056_21::wire::Item;
/// use iec62056_21::{Server, Value};
///
/// fn reply(server: &mut Server) -> Result<(), ReplyError> {
///     let registers = [
///         Item::new("0.0.0", Value::new("12345678")),
///         Item::new("1.8.0", Value::new("001234.567").with_unit("kWh")),
///     ];
///     let Some((question, mut reply)) = server.question() else { return Ok(()) };
///     match question {
///         Question::Readout(readout) => match registers.get(readout.index) {
///             Some(item) => reply.item(item),
///             None => reply.end(),
///         },
///         Question::Read(read) if read.command.code() == "1.8.0" => reply.answer(&registers[1]),
///         _ => reply.refuse("ERROR"),
///     }
/// }
/// ```
///
/// No read, write or execute reaches the application before the password is accepted, and
/// programming mode is closed unless [`Config::with_access`] opens it. Nothing here slows down the
/// guessing of passwords: count [`Ending::WrongPassword`], and stay silent at [`Event::Request`].
///
/// It has two buffers of `N` bytes, for a command and for an item. A longer command gets NAK.
#[derive(Clone)]
pub struct Server<const N: usize = 160> {
    dialogue: Dialogue,
    listener: Listener<N>,
    outgoing: [u8; N],
    /// A request that is not answered yet.
    request: Option<Request>,
    /// The kind of the last request.
    request_kind: RequestKind,
}

#[derive(Debug, Clone)]
struct Request {
    address: Address,
    /// `Event::Request` has been reported, so the next `poll` decides whether to answer.
    is_announced: bool,
}

impl Server {
    /// A server with buffers of 160 bytes, which hold the standard's longest command.
    pub fn new(config: Config) -> Self {
        Self::with_capacity(config)
    }
}

impl<const N: usize> Server<N> {
    /// A server with buffers of `N` bytes, at least 64.
    pub fn with_capacity(config: Config) -> Self {
        const { assert!(N >= 64, "the buffers must hold at least 64 bytes") };
        Self {
            listener: Listener::new(config.parity),
            dialogue: Dialogue::new(config),
            outgoing: [0; N],
            request: None,
            request_kind: RequestKind::STANDARD,
        }
    }

    /// The open question, and the means to reply to it.
    pub fn question(&mut self) -> Option<(Question<'_>, Reply<'_>)> {
        let Self { dialogue, listener, outgoing, .. } = self;
        let Phase::Asking { .. } = dialogue.phase else { return None };
        let index = dialogue.index;
        let request = self.request_kind;
        let command = listener.receiver.command(dialogue.config.check);
        let question = match dialogue.topic {
            Topic::Readout(selection) => Question::Readout(Readout { selection, index, request }),
            Topic::Push => {
                Question::Readout(Readout { selection: Selection::READOUT, index, request })
            }
            Topic::Read => Question::Read(Read {
                command: command?,
                index,
                in_block: index - dialogue.block_start,
                is_authorized: dialogue.is_authorized
                    || matches!(dialogue.config.access, Access::Open),
            }),
            Topic::Write => Question::Write(command?),
            Topic::Execute => Question::Execute(command?),
            Topic::Password => Question::Password(command?),
        };
        let allows_blocks = command.is_some_and(|command| command.id().allows_blocks());
        Some((question, Reply { dialogue, buffer: outgoing, allows_blocks }))
    }

    /// Sends the identification and a readout unasked: [`Envelope::Unchecked`] for mode D, and
    /// [`Envelope::Crc16`] for DSMR 4 and 5. It ends in [`Ending::Pushed`].
    pub fn push(&mut self, envelope: Envelope) -> Result<(), Busy> {
        self.check_idle()?;
        let dialogue = &mut self.dialogue;
        dialogue.ask(Topic::Push, envelope, 0);
        let len =
            dialogue.encoder.push_header(&dialogue.config.identification(), &mut self.outgoing);
        dialogue.sender.load(len.unwrap_or(0));
        dialogue.enter(Phase::Sending(Next::Item));
        self.request = None;
        self.request_kind = RequestKind::STANDARD;
        Ok(())
    }

    /// Ends any exchange without a word, as when a modem has hung up. A request that was just
    /// reported goes unanswered.
    pub fn abort(&mut self) {
        self.request = None;
        match self.dialogue.phase {
            Phase::Idle | Phase::AfterReadout | Phase::HandedOver => {
                self.dialogue.enter(Phase::Idle);
                self.dialogue.sender.set_line(self.dialogue.config.line);
            }
            Phase::Closing(_) | Phase::Sending(Next::Close(_) | Next::Idle) => {}
            _ => self.dialogue.end_exchange(Ending::Aborted),
        }
    }

    /// The kind of the last request. It is the standard's unless
    /// [makers' requests](Config::with_maker_requests) are answered.
    pub fn request_kind(&self) -> RequestKind {
        self.request_kind
    }

    /// The configuration in force.
    pub fn config(&self) -> &Config {
        &self.dialogue.config
    }

    /// Changes the configuration between exchanges, or at [`Event::Request`].
    pub fn set_config(&mut self, config: Config) -> Result<(), Busy> {
        self.check_idle()?;
        if config.parity != self.dialogue.config.parity {
            self.listener.parity = ParityFilter::new(config.parity);
            self.dialogue.sender.reset_line(config.line);
        }
        self.dialogue.sender.set_line(config.line);
        self.dialogue.config = config;
        self.dialogue.enter(Phase::Idle);
        Ok(())
    }

    /// Whether no exchange is running.
    pub fn is_idle(&self) -> bool {
        self.dialogue.phase.is_idle()
    }

    fn check_idle(&self) -> Result<(), Busy> {
        self.is_idle().then_some(()).ok_or(Busy)
    }

    fn has_output(&self, now: Instant) -> bool {
        let is_due = match self.dialogue.phase {
            Phase::Sending(_) | Phase::Asking { is_announced: false } => true,
            Phase::Closing(_) => now >= self.dialogue.wire_free_at(),
            Phase::Idle | Phase::AfterReadout => self.request.is_some(),
            _ => false,
        };
        is_due || self.dialogue.sender.owes_settings()
    }

    fn take_byte(&mut self, now: Instant, byte: u8) {
        let mut checked = self.listener.parity.check(byte, false);
        if let Checked::Changed = checked {
            // Parity has started or stopped being in bit 7, so the bytes before were misread.
            self.take_lost_character(now);
            checked = self.listener.parity.check(byte, false);
        }
        let Checked::Good(character) = checked else { return self.take_lost_character(now) };
        self.listener.count_nuls(character);
        if self.dialogue.phase.is_listening()
            && let Some(received) = self.listener.receiver.push(character, &self.dialogue.config)
        {
            self.take_message(now, received);
        }
    }

    fn take_lost_character(&mut self, now: Instant) {
        if self.dialogue.phase.is_listening()
            && let Some(received) = self.listener.receiver.lose_character(&self.dialogue.config)
        {
            self.take_message(now, received);
        }
    }

    fn take_message(&mut self, now: Instant, received: Received) {
        on_received(
            now,
            &received,
            &self.listener.receiver,
            &mut self.dialogue,
            &mut self.outgoing,
        );
        if let Received::Request(kind, address) = received {
            self.request = Some(Request { address, is_announced: false });
            self.request_kind = kind;
        }
    }

    fn on_silence(&mut self) {
        if self.listener.on_silence(&self.dialogue) {
            self.dialogue.acknowledge_wake_up(&mut self.outgoing);
        } else {
            trace!("server: dropped a message that broke off");
        }
    }

    /// Restores the line. Returns `ending` once the caller has had the new settings.
    fn finish(&mut self, ending: Ending) -> Option<Ending> {
        let dialogue = &mut self.dialogue;
        let (phase, line) = match ending {
            Ending::Hdlc(line) => (Phase::HandedOver, line),
            Ending::ReadOut if !dialogue.is_mode_c() => (Phase::AfterReadout, dialogue.config.line),
            _ => (Phase::Idle, dialogue.config.line),
        };
        dialogue.sender.set_line(line);
        if dialogue.sender.owes_settings() {
            return None;
        }
        dialogue.enter(phase);
        dialogue.is_authorized = false;
        dialogue.is_woken = false;
        Some(ending)
    }
}

impl<const N: usize> Machine for Server<N> {
    type Event<'a> = Event<'a>;

    fn handle_input(&mut self, now: Instant, bytes: &[u8]) -> usize {
        for (taken, &byte) in bytes.iter().enumerate() {
            if self.has_output(now) {
                return taken;
            }
            self.listener.heard_at = now;
            self.take_byte(now, byte);
        }
        bytes.len()
    }

    fn handle_line_error(&mut self, now: Instant, _: LineError) {
        self.listener.heard_at = now;
        self.take_lost_character(now);
    }

    fn handle_tx_done(&mut self, now: Instant) {
        self.dialogue.sender.done(now);
    }

    fn handle_timeout(&mut self, now: Instant) {
        if self.has_output(now) {
            return;
        }
        if self.listener.deadline(&self.dialogue).is_some_and(|deadline| now >= deadline) {
            self.on_silence();
        } else if self.dialogue.deadline().is_some_and(|deadline| now >= deadline) {
            self.dialogue.on_deadline();
        }
    }

    fn poll(&mut self, now: Instant, tx: &mut [u8]) -> Output<Event<'_>> {
        loop {
            let dialogue = &mut self.dialogue;
            if let Some(settings) = dialogue.sender.take_settings(dialogue.config.parity) {
                return Output::SetLine(settings);
            }
            match dialogue.phase {
                Phase::Sending(next) => {
                    let adds_parity = self.listener.parity.is_to_be_added();
                    let output = dialogue.sender.transmit(
                        now,
                        &self.outgoing,
                        tx,
                        adds_parity,
                        next != Next::Item,
                    );
                    if dialogue.sender.is_empty() {
                        dialogue.on_sent(now, next);
                    }
                    return output;
                }
                Phase::Asking { is_announced: false } => {
                    dialogue.enter(Phase::Asking { is_announced: true });
                    return Output::Event(Event::Question);
                }
                Phase::Closing(ending) if now >= dialogue.wire_free_at() => {
                    if let Some(ending) = self.finish(ending) {
                        return Output::Event(Event::Finished(ending));
                    }
                }
                Phase::Idle | Phase::AfterReadout if self.request.is_some() => {
                    dialogue.enter(Phase::Idle);
                    match self.request.take_if(|request| request.is_announced) {
                        Some(request) if dialogue.config.address.answers_to(&request.address) => {
                            dialogue.identify(&mut self.outgoing);
                        }
                        Some(_) => {
                            trace!("server: dropped a request for another address");
                            dialogue.is_woken = false;
                        }
                        None => break,
                    }
                }
                _ => {
                    return Output::Wait(Instant::earliest(
                        dialogue.deadline(),
                        self.listener.deadline(dialogue),
                    ));
                }
            }
        }
        match &mut self.request {
            Some(request) => {
                request.is_announced = true;
                Output::Event(Event::Request(&request.address))
            }
            None => Output::Wait(None),
        }
    }
}

/// Without the buffers, which may hold a password.
impl<const N: usize> core::fmt::Debug for Server<N> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Server").field("dialogue", &self.dialogue).finish_non_exhaustive()
    }
}
