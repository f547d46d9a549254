//! The smallest gateway. Each octet on its field port is a pulse, and is reported as a counter reading.

use std::collections::VecDeque;
use std::error::Error;

use iec870_5::telecontrol::{
    Asdu, Cause, Clock, CommonAddress, Counter, Interrogation, Message, PointAddress, Quality,
    Refusal, Value,
};
use iec870_5::wire::DateTime;
use meterwire_host::gateway::{Gateway, Report};
use meterwire_line::{Baud, Framing, Instant, LineError, LineSettings, Machine, Output};

const COUNTER: PointAddress = PointAddress::new(1, 1_000_000);

/// Besides the counter, each station has measured values from address 1 up, whose value is their address.
pub(crate) struct Pulses {
    stations: u16,
    points: u32,
    count: i32,
    clock: Clock,
    is_line_set: bool,
    is_held: bool,
    outbox: VecDeque<Message>,
    /// The rest of an interrogation's answer, which waits while the answers are held.
    answers: VecDeque<Message>,
}

impl Pulses {
    pub(crate) fn new(stations: u16, points: u32) -> Self {
        Self {
            stations,
            points,
            count: 0,
            clock: Clock::UNSET,
            is_line_set: false,
            is_held: false,
            outbox: VecDeque::new(),
            answers: VecDeque::new(),
        }
    }

    fn own(&self) -> impl Iterator<Item = CommonAddress> + Clone + use<> {
        (1..=self.stations).map(CommonAddress::new)
    }

    fn interrogate(&mut self, now: Instant, request: Message) -> Result<(), Refusal> {
        let mut asked = Interrogation::accept(request, self.own())?;
        let mut answers: VecDeque<_> = std::iter::from_fn(|| asked.confirm(self.own())).collect();
        let time = self.clock.tag(now);
        if asked.counters().is_none() {
            for station in self.own().filter(|&station| asked.covers(station)) {
                let address = |point| PointAddress::new(station.get(), point);
                answers.extend(
                    (1..=self.points)
                        .map(|point| asked.answer(address(point), measurand(point), time)),
                );
            }
        } else if asked.covers(COUNTER.common) {
            answers.push_back(asked.answer(
                COUNTER,
                Value::Counter(Counter::new(self.count)),
                time,
            ));
        }
        answers.extend(std::iter::from_fn(|| asked.terminate(self.own())));
        self.answers = answers;
        Ok(())
    }
}

fn measurand(point: u32) -> Value {
    Value::Float(point as f32, Quality::empty())
}

impl Machine for Pulses {
    type Event<'a> = Message;

    fn handle_input(&mut self, now: Instant, bytes: &[u8]) -> usize {
        if bytes.is_empty() || !self.outbox.is_empty() {
            return 0;
        }
        self.count = self.count.wrapping_add(1);
        let reading = Value::Counter(Counter::new(self.count));
        self.outbox.push_back(Message::new(
            Cause::SPONTANEOUS,
            COUNTER,
            reading,
            Some(self.clock.tag(now)),
        ));
        1
    }

    fn handle_line_error(&mut self, _: Instant, _: LineError) {}

    fn handle_tx_done(&mut self, _: Instant) {}

    fn handle_timeout(&mut self, _: Instant) {}

    fn poll(&mut self, _: Instant, _: &mut [u8]) -> Output<Message> {
        if !std::mem::replace(&mut self.is_line_set, true) {
            return Output::SetLine(LineSettings::new(Baud::B9600, Framing::F8N1));
        }
        let next = self
            .outbox
            .pop_front()
            .or_else(|| if self.is_held { None } else { self.answers.pop_front() });
        next.map_or(Output::Wait(None), Output::Event)
    }
}

impl Gateway for Pulses {
    type Machine = Self;

    fn machine(&mut self) -> &mut Self {
        self
    }

    fn report(message: Message) -> Report {
        message.into()
    }

    fn handle_asdu(&mut self, now: Instant, asdu: &Asdu<'_>) -> Result<(), Refusal> {
        let request = Message::from_asdu(asdu)?;
        let answer = match request.object.value {
            Value::Test(_) => request.confirm_test(self.own())?,
            Value::ResetProcess(_) => request.confirm_reset(self.own())?,
            Value::ClockSync(_) => self.clock.synchronize(now, request, self.own())?,
            Value::Read => match request.accept_read(self.own())?.object.get() {
                point if (1..=self.points).contains(&point) => {
                    request.answer_read(measurand(point), None)
                }
                _ => return Err(Refusal::UnknownObjectAddress),
            },
            _ => return self.interrogate(now, request),
        };
        self.outbox.push_back(answer);
        Ok(())
    }

    fn hold_answers(&mut self, is_held: bool) {
        self.is_held = is_held;
    }

    fn set_clock(&mut self, now: Instant, time: DateTime) {
        _ = self.clock.set(now, time);
    }

    fn store(&self) -> Vec<u8> {
        self.count.to_le_bytes().into()
    }

    fn restore(&mut self, _: Instant, stored: &[u8]) -> Result<(), Box<dyn Error>> {
        self.count = i32::from_le_bytes(stored.try_into()?);
        Ok(())
    }
}
