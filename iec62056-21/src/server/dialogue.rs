//! Where a server stands in an exchange, and what it sends next.

use meterwire_line::internal::trace;
use meterwire_line::{Duration, Framing, Instant, LineSettings};

use super::config::{Access, Config};
use super::event::Ending;
use super::phase::{Next, Phase, Sent, Topic};
use crate::sender::Sender;
use crate::wire::{
    ACK, BlockEncoder, Command, CommandId, Envelope, Mode, NAK, OptionSelect, Procedure,
    ReceivedCommand, Selection,
};

#[derive(Debug, Clone)]
pub(super) struct Dialogue {
    pub(super) config: Config,
    pub(super) sender: Sender,
    pub(super) encoder: BlockEncoder,
    pub(super) phase: Phase,
    pub(super) topic: Topic,
    /// The items that the application has given for the present readout or answer.
    pub(super) index: usize,
    /// The index of the first item of the present partial block.
    pub(super) block_start: usize,
    /// Time of the client's last valid message, or of our last transmission. Timeouts count from here.
    pub(super) active_at: Instant,
    /// Items of a message are sent, but not its end.
    pub(super) is_mid_message: bool,
    /// The password was accepted.
    pub(super) is_authorized: bool,
    /// A fast wake-up was acknowledged, so the exchange ends with `B1`.
    pub(super) is_woken: bool,
}

impl Dialogue {
    pub(super) fn new(config: Config) -> Self {
        Self {
            sender: Sender::new(config.line),
            config,
            encoder: BlockEncoder::new(Envelope::Unchecked),
            phase: Phase::Idle,
            topic: Topic::Push,
            index: 0,
            block_start: 0,
            active_at: Instant::ZERO,
            is_mid_message: false,
            is_authorized: false,
            is_woken: false,
        }
    }

    pub(super) fn enter(&mut self, phase: Phase) {
        if phase.name() != self.phase.name() {
            trace!("server: {} -> {}", self.phase.name(), phase.name());
        }
        self.phase = phase;
    }

    pub(super) fn wire_free_at(&self) -> Instant {
        self.sender.end() + self.config.guard
    }

    pub(super) fn deadline(&self) -> Option<Instant> {
        let timeout = match self.phase {
            Phase::Idle | Phase::HandedOver => return None,
            Phase::Closing(_) => return Some(self.wire_free_at()),
            _ if self.sender.next_line.is_some() => return Some(self.wire_free_at()),
            Phase::Sending(_) => Duration::ZERO,
            Phase::Queued(_) => self.config.reaction_time,
            Phase::Selecting | Phase::AwaitingBreak => self.config.select_timeout,
            Phase::AfterReadout | Phase::Asking { .. } | Phase::Programming(_) => {
                self.config.session_timeout
            }
        };
        Some(self.active_at.max(self.sender.end()) + timeout)
    }

    pub(super) fn on_deadline(&mut self) {
        match self.phase {
            Phase::Closing(_) => {}
            _ if self.sender.next_line.is_some() => self.sender.change_line(),
            Phase::Queued(next) => self.enter(Phase::Sending(next)),
            _ => self.on_timeout(),
        }
    }

    fn on_timeout(&mut self) {
        trace!("server: timeout in {}", self.phase.name());
        match self.phase {
            Phase::Selecting => self.start_readout(Selection::READOUT),
            Phase::AwaitingBreak => self.end_exchange(Ending::ReadOut),
            Phase::AfterReadout => self.enter(Phase::Idle),
            _ => self.end_exchange(Ending::TimedOut),
        }
    }

    /// The client has sent a message, so it has had ours.
    pub(super) fn note_client_message(&mut self, now: Instant) {
        self.sender.answered(now - self.config.guard);
        self.active_at = now;
    }

    pub(super) fn send(&mut self, len: usize, next: Next) {
        self.sender.load(len);
        self.enter(if self.is_mid_message { Phase::Sending(next) } else { Phase::Queued(next) });
    }

    pub(super) fn on_sent(&mut self, now: Instant, next: Next) {
        self.active_at = now;
        self.is_mid_message = next == Next::Item;
        let phase = match next {
            Next::Idle => Phase::Idle,
            Next::Select => Phase::Selecting,
            Next::Readout => {
                self.sender.next_line = Some(self.offered_line());
                return self.start_readout(Selection::READOUT);
            }
            Next::Item => Phase::Asking { is_announced: false },
            Next::AfterReadout if self.is_woken && self.is_mode_c() => Phase::AwaitingBreak,
            Next::AfterReadout => Phase::Closing(Ending::ReadOut),
            Next::Command(sent) => Phase::Programming(sent),
            Next::Close(ending) => Phase::Closing(ending),
        };
        self.enter(phase);
    }

    pub(super) fn end_exchange(&mut self, ending: Ending) {
        self.sender.next_line = None;
        self.is_authorized = false;
        // A message that just stopped would leave an RS-485 driver on.
        if self.is_mid_message || matches!(self.phase, Phase::Sending(_)) {
            self.sender.load(0);
            self.enter(Phase::Sending(Next::Close(ending)));
        } else {
            self.enter(Phase::Closing(ending));
        }
    }

    pub(super) fn identify(&mut self, buffer: &mut [u8]) {
        let identification = self.config.identification();
        let next = if self.is_mode_c() { Next::Select } else { Next::Readout };
        let len = identification.encode(buffer).unwrap_or(0);
        self.send(len, next);
    }

    pub(super) fn is_mode_c(&self) -> bool {
        self.config.identification().baud_character().mode() == Mode::C
    }

    fn offered_line(&self) -> LineSettings {
        let offered = self.config.identification().baud_character().baud();
        offered
            .filter(|_| !self.config.is_rate_fixed)
            .map_or(self.config.line, |baud| self.config.line.with_baud(baud))
    }

    pub(super) fn on_option_select(&mut self, select: OptionSelect, buffer: &mut [u8]) {
        let identification = self.config.identification();
        let selection = select.selection;
        let is_hdlc = select.asks_for_hdlc() && identification.offers_hdlc();
        let is_normal = select.procedure == Procedure::NORMAL
            && (matches!(selection, Selection::READOUT | Selection::PROGRAMMING)
                || selection.is_manufacturer_specific());
        if (is_hdlc || is_normal) && select.baud == identification.baud_character() {
            self.sender.set_line(self.offered_line());
        }
        if is_hdlc {
            let line = LineSettings::new(self.sender.line().baud, Framing::F8N1);
            self.send(select.encode(buffer).unwrap_or(0), Next::Close(Ending::Hdlc(line)));
        } else if !is_normal {
            self.start_readout(Selection::READOUT);
        } else if selection != Selection::PROGRAMMING {
            self.start_readout(selection);
        } else if matches!(self.config.access, Access::Closed) {
            self.hang_up(buffer, Ending::Unauthorized);
        } else {
            self.send(self.config.encode_operand(buffer).unwrap_or(0), Next::Command(Sent::Whole));
        }
    }

    fn start_readout(&mut self, selection: Selection) {
        let envelope = if self.config.is_readout_checked {
            Envelope::Readout(self.config.check)
        } else {
            Envelope::Unchecked
        };
        self.ask(Topic::Readout(selection), envelope, 0);
    }

    pub(super) fn ask(&mut self, topic: Topic, envelope: Envelope, index: usize) {
        self.topic = topic;
        self.index = index;
        self.block_start = index;
        self.encoder = BlockEncoder::new(envelope);
        self.enter(Phase::Asking { is_announced: false });
    }

    pub(super) fn ask_about_command(&mut self, topic: Topic, index: usize) {
        self.ask(topic, Envelope::Answer(self.config.check), index);
    }

    pub(super) fn on_break(&mut self, id: CommandId, buffer: &mut [u8], ending: Ending) {
        match id {
            CommandId::B1 => self.acknowledge(buffer, Next::Close(ending)),
            _ => self.end_exchange(ending),
        }
    }

    /// The one place where a command gets past the password.
    pub(super) fn on_command(&mut self, command: ReceivedCommand<'_>, buffer: &mut [u8]) {
        let id = command.id();
        if id.is_break() {
            return self.on_break(id, buffer, Ending::SignedOff);
        }
        if id.is_password() {
            return self.on_password(command, buffer);
        }
        let is_allowed = match self.config.access {
            Access::Closed => false,
            Access::Open => true,
            _ => self.is_authorized || (id.is_read() && self.config.are_reads_open),
        };
        if !is_allowed {
            return self.hang_up(buffer, Ending::Unauthorized);
        }
        let other = if id.is_write() { Topic::Write } else { Topic::Execute };
        self.ask_about_command(if id.is_read() { Topic::Read } else { other }, 0);
    }

    fn on_password(&mut self, command: ReceivedCommand<'_>, buffer: &mut [u8]) {
        self.is_authorized = match &self.config.access {
            Access::Open => true,
            Access::Password(password) => {
                command.password().is_some_and(|offered| password.matches(offered.as_bytes()))
            }
            Access::Closed | Access::Application => false,
        };
        match self.config.access {
            Access::Application => self.ask_about_command(Topic::Password, 0),
            _ if self.is_authorized => self.acknowledge(buffer, Next::Command(Sent::Whole)),
            _ => self.hang_up(buffer, Ending::WrongPassword),
        }
    }

    pub(super) fn acknowledge(&mut self, buffer: &mut [u8], next: Next) {
        self.send_control(ACK, buffer, next);
    }

    /// Sends the ACK at once, since the client's pause is short.
    pub(super) fn acknowledge_wake_up(&mut self, buffer: &mut [u8]) {
        self.acknowledge(buffer, Next::Idle);
        self.enter(Phase::Sending(Next::Idle));
        self.is_woken = true;
    }

    pub(super) fn ask_for_repeat(&mut self, buffer: &mut [u8]) {
        self.send_control(NAK, buffer, Next::Command(Sent::Nak));
    }

    fn send_control(&mut self, character: u8, buffer: &mut [u8], next: Next) {
        if let Some(first) = buffer.first_mut() {
            *first = character;
        }
        self.send(1, next);
    }

    pub(super) fn hang_up(&mut self, buffer: &mut [u8], ending: Ending) {
        self.is_authorized = false;
        let len = Command::BREAK.encode(self.config.check, buffer);
        self.send(len.unwrap_or(0), Next::Close(ending));
    }
}
