//! The gateway as the server runs it: with its master, its guard on set points, and its notes for
//! the operator.

use std::collections::{BTreeSet, VecDeque};
use std::error::Error;

use dsfg::gateway::telecontrol::{Asdu, Message, Refusal, StoredState, Value};
use dsfg::gateway::{Event, Gateway};
use dsfg::iec870_5::wire::DateTime;
use dsfg::{Address, Either, Master, Reply, Shared, Station, TypePlate, instance};
use meterwire_host::gateway::{self as server, Report};
use meterwire_line::{Instant, LineError, Machine, Output};

use crate::gateway::stored_state;

type GasGateway<'t> = Gateway<'t, TypePlate<'t>>;

/// What works the port.
pub(super) enum Bus<'t> {
    Alone(Box<GasGateway<'t>>),
    WithMaster(Box<Shared<Master, GasGateway<'t>>>),
}

/// Evaluates `$call` for whichever machine a [`Bus`] holds.
macro_rules! on_bus {
    ($bus:expr, |$machine:ident| $call:expr) => {
        match $bus {
            Bus::Alone($machine) => $call,
            Bus::WithMaster($machine) => $call,
        }
    };
}

impl<'t> Bus<'t> {
    pub(super) fn new(gateway: GasGateway<'t>, master: Option<Master>, has_echo: bool) -> Self {
        match master {
            Some(master) => {
                Self::WithMaster(Shared::new(master, gateway).with_echo(has_echo).into())
            }
            None => Self::Alone(gateway.into()),
        }
    }

    fn gateway(&mut self) -> &mut GasGateway<'t> {
        match self {
            Self::Alone(gateway) => gateway,
            Self::WithMaster(both) => both.second(),
        }
    }

    /// An event of the master is `None`.
    fn poll(&mut self, now: Instant, tx: &mut [u8]) -> Output<Option<Event<'_>>> {
        match self {
            Self::Alone(gateway) => gateway.poll(now, tx).map_event(Some),
            Self::WithMaster(both) => both.poll(now, tx).map_event(|event| match event {
                Either::First(_) => None,
                Either::Second(event) => Some(event),
            }),
        }
    }
}

/// What the operator is told of the bus.
#[derive(Default)]
struct Notes {
    waiting: VecDeque<String>,
    /// The elements without a value in the answer that is coming in.
    empty: Vec<Address>,
    /// Each element without a value is reported once.
    reported_empty: BTreeSet<(Station, Address)>,
}

impl Notes {
    fn handle_event(&mut self, event: Event<'_>) {
        let note = match event {
            Event::StationFailed { station } => format!("station {station} has failed"),
            Event::StationReturned { station } => format!("station {station} is back"),
            Event::Bus(instance::Event::Offline) => "the master does not poll the gateway".into(),
            Event::Bus(instance::Event::Reply(Reply::Element(element))) => {
                if element.value().as_bytes().is_empty() && !element.address().is_access_code() {
                    self.empty.push(element.address());
                }
                return;
            }
            Event::Finished(station, result) => {
                for element in self.empty.drain(..) {
                    if self.reported_empty.insert((station, element)) {
                        self.waiting
                            .push_back(format!("station {station} has no value for {element}"));
                    }
                }
                let Err(error) = result else { return };
                format!("station {station}: {error}")
            }
            _ => return,
        };
        self.waiting.push_back(note);
    }
}

pub(super) struct Served<'t> {
    bus: Bus<'t>,
    allows_set_points: bool,
    notes: Notes,
}

impl<'t> Served<'t> {
    pub(super) fn new(bus: Bus<'t>) -> Self {
        Self { bus, allows_set_points: false, notes: Notes::default() }
    }

    pub(super) fn allow_set_points(&mut self) {
        self.allows_set_points = true;
    }

    /// Tells the operator, once the server runs.
    pub(super) fn note(&mut self, text: &str) {
        self.notes.waiting.push_back(text.into());
    }
}

impl Machine for Served<'_> {
    type Event<'a> = Report;

    fn handle_input(&mut self, now: Instant, bytes: &[u8]) -> usize {
        on_bus!(&mut self.bus, |machine| machine.handle_input(now, bytes))
    }

    fn handle_line_error(&mut self, now: Instant, error: LineError) {
        on_bus!(&mut self.bus, |machine| machine.handle_line_error(now, error));
    }

    fn handle_tx_done(&mut self, now: Instant) {
        on_bus!(&mut self.bus, |machine| machine.handle_tx_done(now));
    }

    fn handle_timeout(&mut self, now: Instant) {
        on_bus!(&mut self.bus, |machine| machine.handle_timeout(now));
    }

    fn poll(&mut self, now: Instant, tx: &mut [u8]) -> Output<Report> {
        if let Some(note) = self.notes.waiting.pop_front() {
            return Output::Event(Report::Note(note));
        }
        let output = self.bus.poll(now, tx).map_event(|event| match event? {
            Event::Asdu(message) => Some(message),
            event => {
                self.notes.handle_event(event);
                None
            }
        });
        output.map_event(|message| match message {
            Some(message) => Report::Message(message, self.bus.gateway().kind_of(&message)),
            None => Report::Nothing,
        })
    }
}

impl server::Gateway for Served<'_> {
    type Machine = Self;

    fn machine(&mut self) -> &mut Self {
        self
    }

    fn report(report: Report) -> Report {
        report
    }

    fn handle_asdu(&mut self, now: Instant, asdu: &Asdu<'_>) -> Result<(), Refusal> {
        let value = Message::from_asdu(asdu)?.object.value;
        if matches!(value, Value::SetScaled(..) | Value::SetFloat(..)) && !self.allows_set_points {
            self.note("a set point came, and --allow-set-points is not given");
            return Err(Refusal::Unavailable);
        }
        self.bus.gateway().handle_asdu(now, asdu)
    }

    fn hold_answers(&mut self, is_held: bool) {
        self.bus.gateway().hold_answers(is_held);
    }

    fn set_clock(&mut self, now: Instant, time: DateTime) {
        if let Err(error) = self.bus.gateway().set_clock(now, time) {
            self.note(&format!("cannot follow the PC's clock: {error}"));
        }
    }

    fn store(&self) -> Vec<u8> {
        stored_state(|state| match &self.bus {
            Bus::Alone(gateway) => gateway.save(state),
            Bus::WithMaster(both) => both.machines().1.save(state),
        })
    }

    fn restore(&mut self, _: Instant, stored: &[u8]) -> Result<(), Box<dyn Error>> {
        self.bus.gateway().restore(&StoredState::parse(stored)?);
        Ok(())
    }
}
