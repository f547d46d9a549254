//! What `zdue serve` plays: a modem, a meter on its current loop, and pulses at its inputs.

use std::collections::VecDeque;

use iec62056_21::server::{self, Access, Server};
use iec62056_21::{OPENING_LINE, Timestamp};
use meterwire_line::{Duration, Instant, LineError, Machine, Output};
use zdue_params::device::{CommandError, Config, Device, Event, HangUp, storage_len};
use zdue_params::params::{Channel, Interface, Model, Period};
use zdue_params::wire::{Label, Radio, Signal};

use super::upload::MAX_FIRMWARE_LEN;
use crate::failure::{Failure, Result};
use crate::iec62056::meter::{self, Connection, Meter};
use crate::iec62056::registers::local_time_clear_of_midnight;
use crate::port::Link;

/// The modem has run for this long when the command starts, so that it has a profile and a logbook.
const HISTORY: Duration = Duration::from_secs(6 * 3600);
/// Input n has a pulse at every nth beat.
const BEAT: Duration = Duration::from_secs(4);
const PULSE: Duration = Duration::from_millis(50);

pub(super) enum Notice {
    HungUp(HangUp),
    PasswordWanted,
    Firmware,
}

/// Its methods take the time of the tool's ports. The modem's own time is `HISTORY` ahead of that.
pub(super) struct Station {
    device: Device<Vec<u8>>,
    server: Server<1024>,
    meter: (Meter, Connection),
    is_loop_connected: bool,
    to_meter: VecDeque<u8>,
    from_meter: VecDeque<u8>,
    /// The changes of level so far: two for each beat.
    edges: u32,
    firmware: Vec<u8>,
}

impl Station {
    pub(super) fn new(prepare: impl FnOnce(&mut Device<Vec<u8>>) -> Result) -> Result<Self> {
        let today = local_time_clear_of_midnight()?;
        let start = today.standard_time()
            - std::time::Duration::from(Link::now() + HISTORY - Instant::ZERO);
        let config = Config::new(Model::Gsm)
            .with_echo(Interface::CurrentLoop, false)
            .with_reaction_time(Duration::from_millis(20));
        let storage = vec![0; storage_len(Model::Gsm, 40, Period::Minutes15)];
        let mut device =
            Device::new(config, storage, Instant::ZERO, Some(Timestamp::new(start, None)))
                .map_err(Failure::faulty)?;
        prepare(&mut device)?;
        // The test network of 3GPP TS 23.003.
        let [version, imei, imsi] =
            ["simulated", "001010000000007", "001010123456789"].map(Label::new);
        device.set_module(version, imei, imsi);
        let mut radio = Radio::default();
        radio.signal = Signal::from_dbm(-71);
        radio.registration = 1;
        radio.operator = Label::new("Test");
        radio.area = Some(0x0101);
        radio.cell = Some(0x2A2A);
        device.set_radio(Instant::ZERO, radio);

        let meter = meter::demonstration();
        let config = server::Config::new(meter::identification(&meter));
        let config =
            config.and_then(|config| config.with_operand("00000000")).map_err(Failure::faulty)?;
        Ok(Self {
            device,
            server: Server::with_capacity(config.with_line(OPENING_LINE).with_access(Access::Open)),
            meter: (meter, Connection::default()),
            is_loop_connected: false,
            to_meter: VecDeque::new(),
            from_meter: VecDeque::new(),
            edges: 2,
            firmware: Vec::new(),
        })
    }

    pub(super) fn connect(
        &mut self,
        now: Instant,
        is_local: bool,
    ) -> std::result::Result<(), CommandError> {
        self.catch_up(now);
        if is_local {
            return Ok(());
        }
        self.device.ring(now + HISTORY).and_then(|()| self.device.connected(now + HISTORY))
    }

    pub(super) fn disconnect(&mut self, now: Instant) {
        self.device.disconnected(now + HISTORY);
        self.server = Server::with_capacity(self.server.config().clone());
        self.to_meter.clear();
        self.from_meter.clear();
        self.firmware = Vec::new();
    }

    pub(super) fn take_firmware(&mut self) -> Vec<u8> {
        std::mem::take(&mut self.firmware)
    }

    pub(super) fn judge_firmware(&mut self, now: Instant, is_accepted: bool) {
        self.device.judge_firmware(now + HISTORY, is_accepted);
    }

    /// Makes up for the time in which nobody called, deadline by deadline.
    fn catch_up(&mut self, until: Instant) {
        let mut now = Instant::ZERO;
        loop {
            match self.step(now, &mut [0; 256]) {
                Output::Wait(Some(deadline)) if deadline <= until + HISTORY => {
                    now = now.max(deadline);
                    self.run_timers(now);
                }
                Output::Wait(_) => return,
                _ => {}
            }
        }
    }

    fn next_edge(&self) -> Instant {
        Instant::ZERO + BEAT * (self.edges / 2) + PULSE * (self.edges % 2)
    }

    fn run_timers(&mut self, now: Instant) {
        while self.next_edge() <= now {
            let (beat, is_closed) = (self.edges / 2, self.edges.is_multiple_of(2));
            for (_, channel) in (1..).zip(Channel::ALL).filter(|&(nth, _)| beat.is_multiple_of(nth))
            {
                self.device.set_input(self.next_edge(), channel, is_closed);
            }
            self.edges += 1;
        }
        self.server.handle_timeout(now);
        self.device.handle_timeout(now);
    }

    /// Runs the meter until it waits, and returns its deadline.
    fn run_meter(&mut self, now: Instant) -> Option<Instant> {
        let mut tx = [0; 256];
        loop {
            match self.server.poll(now, &mut tx).map_event(|event| event == server::Event::Question)
            {
                Output::Transmit { len, .. } => {
                    self.from_meter.extend(&tx[..len]);
                    self.server.handle_tx_done(now);
                }
                Output::Event(true) => {
                    let (meter, connection) = &mut self.meter;
                    let question = self.server.question();
                    if let Some(Err(_)) = question
                        .map(|(question, mut reply)| meter.reply(question, &mut reply, connection))
                    {
                        self.server.abort();
                    }
                }
                Output::Wait(deadline) if self.to_meter.is_empty() => return deadline,
                Output::Wait(_) => {
                    let taken = self.server.handle_input(now, self.to_meter.make_contiguous());
                    self.to_meter.drain(..taken);
                }
                _ => {}
            }
        }
    }

    /// Polls the modem and the meter, and carries bytes between them. `now` is the modem's time.
    fn step(&mut self, now: Instant, tx: &mut [u8]) -> Output<Notice> {
        loop {
            let meter_deadline = self.run_meter(now);
            match self.device.poll(now, tx) {
                Output::Transmit { len, last } => return Output::Transmit { len, last },
                Output::SetLine(settings) => return Output::SetLine(settings),
                Output::Wait(deadline) if self.from_meter.is_empty() => {
                    return Output::Wait(
                        [deadline, meter_deadline, Some(self.next_edge())]
                            .into_iter()
                            .flatten()
                            .min(),
                    );
                }
                Output::Wait(_) => {
                    let taken =
                        self.device.handle_meter_input(now, self.from_meter.make_contiguous());
                    self.from_meter.drain(..taken);
                }
                Output::Event(Event::MeterLine(interface, _)) => {
                    self.is_loop_connected = interface == Interface::CurrentLoop;
                }
                Output::Event(Event::ToMeter(bytes)) => {
                    self.to_meter.extend(bytes.iter().filter(|_| self.is_loop_connected));
                    self.device.handle_meter_tx_done(now);
                }
                Output::Event(Event::FirmwareBlock { offset, data }) => {
                    self.firmware.truncate(offset as usize);
                    self.firmware.extend(data);
                    if self.firmware.len() > MAX_FIRMWARE_LEN {
                        self.device.judge_firmware(now, false);
                    }
                }
                Output::Event(Event::FirmwareReceived { .. }) => {
                    return Output::Event(Notice::Firmware);
                }
                Output::Event(Event::PasswordWanted) => {
                    return Output::Event(Notice::PasswordWanted);
                }
                Output::Event(Event::HangUp(reason)) => {
                    return Output::Event(Notice::HungUp(reason));
                }
                Output::Event(_) => {}
            }
        }
    }
}

impl Machine for Station {
    type Event<'a> = Notice;

    fn handle_input(&mut self, now: Instant, bytes: &[u8]) -> usize {
        self.device.handle_input(now + HISTORY, bytes)
    }

    fn handle_line_error(&mut self, now: Instant, error: LineError) {
        self.device.handle_line_error(now + HISTORY, error);
    }

    fn handle_tx_done(&mut self, now: Instant) {
        self.device.handle_tx_done(now + HISTORY);
    }

    fn handle_timeout(&mut self, now: Instant) {
        self.run_timers(now + HISTORY);
    }

    fn poll(&mut self, now: Instant, tx: &mut [u8]) -> Output<Notice> {
        match self.step(now + HISTORY, tx) {
            Output::Wait(deadline) => Output::Wait(deadline.map(|deadline| deadline - HISTORY)),
            other => other,
        }
    }
}
