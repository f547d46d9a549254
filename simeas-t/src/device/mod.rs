//! The transducer itself, in both modes.
//!
//! Firmware has four duties: [`feed`](Device::feed) samples, run the [`Machine`], drive the
//! outputs, and save the [`Stored`] state at each [`Event::Changed`].
//!
//! ```
//! use simeas_t::device::{Config, Device, RestoreError, Stored};
//! use simeas_t::measuring::Sample;
//!
//! fn start(eeprom: &[u8], raise_alarm: fn(RestoreError)) -> Result<Device, RestoreError> {
//!     let stored = Stored::parse(eeprom).unwrap_or_else(|error| {
//!         // The factory settings have no calibration, so this must not pass unnoticed.
//!         raise_alarm(error);
//!         Stored::default()
//!     });
//!     Device::restore(Config::default(), &stored)
//! }
//!
//! fn every_625_microseconds(device: &mut Device, sample: Sample, set_relay: fn(bool)) {
//!     device.feed(sample);
//!     set_relay(device.core().binary_output());
//! }
//!
//! fn every_128_microseconds(device: &mut Device, set_pins: fn([bool; 3])) {
//!     set_pins(device.next_pulses());
//! }
//!
//! assert!(start(&[0xFF; Stored::LEN], |_| {}).is_ok());
//! ```
//!
//! # States
//!
//! ```text
//!          'V' with a bus mode
//! Basic ─────────────────────────▶ Bus: awaiting a reset ─▶ identifying ─▶ identified ─▶ complete
//!   ▲                               │                    reset      class 1 poll    class 1 poll
//!   └───── the switch frame ────────┘ (in any of the four)
//! ```
//!
//! The stored mode decides where it starts. The device only answers, so it waits for no reply. Its
//! timers delay an answer, and a change of the line until the answer has left it.

mod config;
mod event;
mod station;
mod stored;
mod transducer;

pub use config::Config;
pub use event::{Event, Refusal};
pub use stored::{RestoreError, Stored};

use iec870_5_103::link::{self, Secondary, Service};
use iec870_5_103::wire::{self as iec103, Control, SecondaryFunction};
use meterwire_line::internal::trace;
use meterwire_line::{Instant, LineError, Machine, Output};

use crate::bus;
use crate::decoder::{self, Decoder};
use crate::measuring::{Core, Sample};
use crate::outbox::Outbox;
use crate::settings::Settings;
use crate::wire::{Command, MAX_TELEGRAM_LEN, ParseError, Reply};
use station::Station;
use transducer::Transducer;

/// The wait before an answer on the bus: four characters (3.7.1).
const BUS_PAUSE_BITS: u8 = 44;

/// A SIMEAS T: the measuring core behind both protocols.
///
/// While a reply waits for its delay, further commands are not heard.
#[derive(Debug, Clone)]
pub struct Device {
    transducer: Transducer,
    link_config: link::Config,
    protocol: Protocol,
    /// It sends all of the basic mode, and sets the line for both.
    outbox: Outbox<MAX_TELEGRAM_LEN>,
    /// It is reported at the next `poll`, before the reply goes out.
    event: Option<Event>,
    is_idle: bool,
}

#[derive(Debug, Clone)]
#[expect(clippy::large_enum_variant, reason = "there is no heap, and the two share their room")]
enum Protocol {
    Basic(Decoder),
    Bus(Secondary, Station),
}

impl Protocol {
    fn new(settings: &Settings, config: link::Config) -> Self {
        if !settings.interface.mode.is_bus() {
            return Self::Basic(Decoder::new());
        }
        let line = settings.interface.line();
        let config = config.with_line(line).with_reaction_time(line.baud.bit_times(BUS_PAUSE_BITS));
        Self::Bus(Secondary::new(settings.address.into(), config), Station::default())
    }

    fn name(&self) -> &'static str {
        match self {
            Self::Basic(_) => "basic mode",
            Self::Bus(..) => "bus",
        }
    }
}

impl Device {
    /// A device with the [factory settings](Settings) and no corrections.
    #[inline]
    pub fn new(config: Config) -> Self {
        Self::build(config, &Stored::default())
    }

    /// A device with a stored state.
    ///
    /// # Errors
    ///
    /// [`RestoreError::Field`] if a value is out of range, or too new for the firmware.
    pub fn restore(config: Config, stored: &Stored) -> Result<Self, RestoreError> {
        stored.check(config.core.firmware)?;
        Ok(Self::build(config, stored))
    }

    /// Its settings and calibration.
    pub fn stored(&self) -> &Stored {
        &self.transducer.stored
    }

    /// Takes the next sample. See [`Core::feed`].
    pub fn feed(&mut self, sample: Sample) -> bool {
        self.transducer.core.feed(sample)
    }

    /// The next step of the pulse streams. See [`Core::next_pulses`].
    pub fn next_pulses(&mut self) -> [bool; 3] {
        self.transducer.core.next_pulses()
    }

    /// The results and the outputs.
    pub fn core(&self) -> &Core {
        &self.transducer.core
    }

    /// Whether it speaks IEC 60870-5-103 at present.
    pub fn is_on_bus(&self) -> bool {
        matches!(self.protocol, Protocol::Bus(..))
    }

    /// Whether the last `poll` was a wait without a deadline: no reply is owed or under way.
    pub fn is_idle(&self) -> bool {
        self.is_idle
    }

    /// Inlined so that the device is built in place. Each copy of it would take 3 KiB of stack.
    #[inline(always)]
    fn build(config: Config, stored: &Stored) -> Self {
        Self {
            transducer: Transducer::new(config.core, stored),
            link_config: config.link,
            protocol: Protocol::new(&stored.settings, config.link),
            outbox: Outbox::new(stored.settings.interface.line()),
            event: None,
            is_idle: false,
        }
    }

    /// Takes bytes up to the end of the next telegram.
    fn receive(&mut self, now: Instant, bytes: &mut &[u8]) {
        let Protocol::Basic(decoder) = &mut self.protocol else { return };
        let Transducer { firmware, stored, .. } = &self.transducer;
        let is_own = |address: crate::wire::Address| {
            address.is_broadcast() || address == stored.settings.address
        };
        match decoder.decode(bytes) {
            Some(decoder::Event::Frame(frame))
                if !frame.is_reply() && frame.address(*firmware).is_ok_and(is_own) =>
            {
                let code = frame.code();
                let command = Command::parse(&frame, *firmware);
                self.answer(now, code, command);
            }
            Some(decoder::Event::Frame(frame)) => {
                trace!("device: dropped '{}': a reply, or for another address", frame.code());
            }
            Some(decoder::Event::Damaged(error)) => self.report_damage(error),
            None => {}
        }
    }

    fn report_damage(&mut self, error: ParseError) {
        trace!("device: dropped a telegram: {}", error);
        self.event.get_or_insert(Event::Damaged(error));
    }

    fn switch_to(&mut self, protocol: Protocol) {
        trace!("device: {} -> {}", self.protocol.name(), protocol.name());
        self.protocol = protocol;
    }

    fn answer(&mut self, now: Instant, code: char, command: Result<Command, ParseError>) {
        let delay = self.stored().settings.interface.reply_delay();
        let outcome =
            command.map_err(Refusal::Invalid).and_then(|command| self.carry_out(&command));
        let len = outcome.unwrap_or_else(|reason| {
            trace!("device: refused '{}': {}", code, reason);
            self.event = Some(Event::Refused { command: code, reason });
            self.encode(&Reply::Refused).unwrap_or(0)
        });
        self.outbox.timer.answered(now);
        self.outbox.send(len, (delay.as_micros() > 0).then(|| now + delay));
        if let Ok(Command::SetInterface(interface)) = command {
            self.switch_to(Protocol::new(&self.stored().settings, self.link_config));
            self.outbox.set_line_afterwards(interface.line());
        }
    }

    /// Returns the length of the reply, which is then in the outbox's buffer.
    fn carry_out(&mut self, command: &Command) -> Result<usize, Refusal> {
        if let Some(reply) = self.transducer.report(command) {
            return self.encode(&reply?);
        }
        self.event = self.transducer.execute(command)?.then_some(Event::Changed);
        self.encode(&Reply::Done)
    }

    fn encode(&mut self, reply: &Reply) -> Result<usize, Refusal> {
        let Transducer { firmware, stored, .. } = &self.transducer;
        reply
            .encode(stored.settings.address, *firmware, &mut self.outbox.buffer)
            .map_err(|_| Refusal::Unreportable)
    }

    /// Acknowledges the switch, though it is a broadcast, and goes on in 8N1 at the same rate.
    fn leave_bus(&mut self, now: Instant) {
        let Settings { address, interface, .. } = self.transducer.stored.settings;
        let control = Control::answer(SecondaryFunction::ACK, false, false);
        let len = iec103::Frame::Fixed { control, address: address.into() }
            .encode(&mut self.outbox.buffer);
        self.outbox
            .send(len.unwrap_or(0), Some(now + interface.rate.baud().bit_times(BUS_PAUSE_BITS)));
        self.outbox.set_line_afterwards(interface.rate.basic_line());
        self.switch_to(Protocol::Basic(Decoder::new()));
    }

    fn next_output(&mut self, now: Instant, tx: &mut [u8]) -> Output<Event> {
        loop {
            if let Some(event) = self.event.take() {
                return Output::Event(event);
            }
            if let Some(output) = self.outbox.poll(now, tx) {
                return output;
            }
            let deadline = self.outbox.deadline();
            let Protocol::Bus(link, station) = &mut self.protocol else {
                return Output::Wait(deadline);
            };
            link.set_access_demand(station.has_class_1());
            match link.poll(now, tx) {
                Output::Event(link::Request { service: Service::Other(frame), .. })
                    if bus::is_switch(&frame) =>
                {
                    self.leave_bus(now);
                    return Output::Event(Event::LeftBus);
                }
                Output::Event(request) => {
                    self.outbox.apply_next_line();
                    station.answer(request, &self.transducer);
                }
                Output::Transmit { len, last } => return Output::Transmit { len, last },
                // The outbox sets the line for both modes.
                Output::SetLine(_) => {}
                Output::Wait(until) => return Output::Wait(Instant::earliest(deadline, until)),
            }
        }
    }
}

impl Machine for Device {
    type Event<'a> = Event;

    fn handle_input(&mut self, now: Instant, bytes: &[u8]) -> usize {
        let mut rest = bytes;
        while !(rest.is_empty() || self.event.is_some() || self.outbox.has_output()) {
            match &mut self.protocol {
                _ if !self.outbox.is_sent() => {
                    trace!("device: dropped {} bytes: a reply waits for its delay", rest.len());
                    rest = &[];
                }
                Protocol::Basic(_) => self.receive(now, &mut rest),
                Protocol::Bus(link, _) => {
                    return bytes.len() - rest.len() + link.handle_input(now, rest);
                }
            }
        }
        bytes.len() - rest.len()
    }

    fn handle_line_error(&mut self, now: Instant, error: LineError) {
        match &mut self.protocol {
            Protocol::Basic(decoder) => {
                if let Some(decoder::Event::Damaged(error)) = decoder.finish() {
                    self.report_damage(error);
                }
            }
            Protocol::Bus(link, _) => link.handle_line_error(now, error),
        }
    }

    fn handle_tx_done(&mut self, now: Instant) {
        self.outbox.timer.done(now);
    }

    fn handle_timeout(&mut self, now: Instant) {
        self.outbox.handle_timeout(now);
        if let Protocol::Bus(link, _) = &mut self.protocol {
            link.handle_timeout(now);
        }
    }

    fn poll(&mut self, now: Instant, tx: &mut [u8]) -> Output<Event> {
        let output = self.next_output(now, tx);
        self.is_idle = matches!(output, Output::Wait(None));
        output
    }
}
