//! Whatever the bus and the control centre do, every message can be encoded, every set point ends
//! once, and a silent bus leaves no interrogation or read open and no point topical. Any stored
//! record can be restored, and what is saved restores to the same state.

#![no_main]

use std::collections::{HashMap, HashSet};

use arbitrary::Arbitrary;
use dsfg::gateway::telecontrol::{
    Cause, CounterGroup, CounterRequest, Freeze, InterrogationGroup, Layout, Message, PointAddress,
    Quality, ResetQualifier, RowKind, SetPointQualifier, StateWriter, StoredState, Value,
};
use dsfg::gateway::{
    AccessCode, Config, Counter, Event, Gateway, Indication, LastEvent, Measurand, Overflow, Scale,
    SetPoint, Tables, Trigger,
};
use dsfg::iec870_5_103::wire::DateTime;
use dsfg::line::Duration;
use dsfg::wire::frame_block;
use dsfg::{Address, Station, ValueType, address, instance};
use libfuzzer_sys::fuzz_target;
use meterwire_fuzz::{LineStep, Rig};

const OWN: Station = Station::new(1).unwrap();
const DEVICE: Station = Station::new(2).unwrap();
const ELEMENTS: [Address; 4] =
    [address!("baaa"), address!("bba"), address!("aea"), address!("aeb")];

#[derive(Debug, Arbitrary)]
struct Settings {
    scale: Option<[f64; 4]>,
    set_point_scale: Option<[f64; 4]>,
    threshold: u8,
    decimals: i8,
    decades: u8,
    value_type: u8,
    uses_station_time: bool,
    /// The state of the first counter, of the event and of the intervals.
    stored: Option<([u8; 23], [u8; 6], [u8; 2])>,
}

#[derive(Debug, Arbitrary)]
enum Number<'a> {
    Whole(i64),
    Hex(u32),
    Power(i32, i16),
    Text(&'a str),
}

/// Which element, its value, and its time and status.
type Element<'a> = (u8, Number<'a>, Option<(u32, u8)>);

#[derive(Debug, Arbitrary)]
enum Step<'a> {
    Line(LineStep<'a>),
    /// The device and the gateway are polled, and the device takes the gateway's request.
    Round,
    /// A telegram from the device, to the gateway or to all.
    Telegram {
        kind: u8,
        is_for_all: bool,
        elements: Vec<Element<'a>>,
    },
    Asdu(&'a [u8]),
    SetPoint {
        row: u8,
        scaled: i16,
        float: f32,
        select: bool,
    },
    Interrogate,
    Counters(u8, u8),
    SetClock([u8; 7]),
    Read(u8),
    Reset,
    HoldAnswers(bool),
}

/// The control centre's view.
#[derive(Default)]
struct Centre {
    is_topical: HashMap<PointAddress, bool>,
    open_set_points: HashSet<PointAddress>,
    open_interrogations: Vec<Value>,
    open_reads: HashSet<PointAddress>,
}

impl Centre {
    fn note(&mut self, event: Event<'_>) {
        let Event::Asdu(message) = event else { return };
        message.encode(Layout::IEC104, &mut [0; Message::MAX_LEN]).unwrap();
        let (point, header, value) = (message.address(), message.header, message.object.value);
        if header.cause == Cause::REQUEST {
            assert!(self.open_reads.remove(&point), "{message:?} answers nothing");
        }
        match value {
            Value::Float(number, _) if !number.is_finite() => panic!("{message:?}"),
            Value::SinglePoint(_, quality)
            | Value::Normalized(_, quality)
            | Value::Scaled(_, quality)
            | Value::Float(_, quality) => {
                self.is_topical.insert(point, !quality.contains(Quality::NOT_TOPICAL));
            }
            Value::SetScaled(_, how) | Value::SetFloat(_, how) => {
                assert!(self.open_set_points.contains(&point), "{message:?} answers nothing");
                let only_checks = how.select || header.test;
                if header.cause != Cause::CONFIRMATION || header.negative || only_checks {
                    self.open_set_points.remove(&point);
                }
            }
            _ if header.cause == Cause::TERMINATION => {
                self.open_interrogations.retain(|&open| open != value);
            }
            _ => {}
        }
    }

    fn send(&mut self, gateway: &mut Gateway<'_, ()>, rig: &Rig, bytes: &[u8]) {
        let Ok(asdu) = Layout::IEC104.parse(bytes) else { return };
        if gateway.handle_asdu(rig.now, &asdu).is_ok() {
            let message = Message::from_asdu(&asdu).unwrap();
            match message.object.value {
                Value::SetScaled(..) | Value::SetFloat(..) => {
                    assert!(self.open_set_points.insert(message.address()));
                }
                Value::Read => _ = self.open_reads.insert(message.address()),
                Value::ResetProcess(_) if !message.header.test => {
                    self.open_interrogations.clear();
                    self.open_reads.clear();
                }
                Value::ClockSync(_) | Value::Test(_) | Value::ResetProcess(_) => {}
                interrogation => self.open_interrogations.push(interrogation),
            }
        }
    }
}

fn point(object: u32) -> PointAddress {
    PointAddress::new(1, object)
}

fn command(object: u32, value: Value) -> Vec<u8> {
    let mut bytes = [0; Message::MAX_LEN];
    let cause = if value == Value::Read { Cause::REQUEST } else { Cause::ACTIVATION };
    let message = Message::new(cause, point(object), value, None);
    let len = message.encode(Layout::IEC104, &mut bytes).unwrap();
    bytes[..len].into()
}

fn telegram(reference: usize, kind: u8, elements: &[Element<'_>]) -> Vec<u8> {
    let spell = |(choice, number, stamp): &Element<'_>| {
        let value = match number {
            Number::Whole(number) => number.to_string(),
            Number::Hex(bits) => format!("{bits:08X}"),
            Number::Power(mantissa, exponent) => format!("{mantissa}E{exponent}"),
            Number::Text(text) => text.to_string(),
        };
        let stamp =
            stamp.map(|(time, status)| format!("|{time:08X}||{}", status % 6)).unwrap_or_default();
        format!("{}|{value}{stamp}", ELEMENTS[usize::from(choice % 4)])
    };
    let data = elements.iter().map(spell).collect::<Vec<_>>().join("\x1d");
    let rest = match kind % 8 {
        0 => "L|N|M|0".into(),
        1 => "M|N|M|0".into(),
        2 => "R|N|A|1|#".into(),
        3 => format!("U|N|M|1|{data}"),
        _ => format!("R|N|M|1|{data}"),
    };
    let text = format!("|255|{}|1|1|B|{rest}\x1c", 1 + reference % 9999).replace('|', "\x1f");
    let mut block = [&[0], text.as_bytes(), &[0; 2]].concat();
    frame_block(&mut block, text.len(), true).map_or(Vec::new(), |_| block)
}

fn state(write: impl FnOnce(&mut StateWriter<'_>)) -> Vec<u8> {
    let mut bytes = [0; 256];
    let mut state = StateWriter::new(&mut bytes);
    write(&mut state);
    let len = state.finish().unwrap();
    bytes[..len].into()
}

/// A state whose records name the right elements, so that the rows take them.
fn stored((counter, event, intervals): ([u8; 23], [u8; 6], [u8; 2])) -> Vec<u8> {
    let counter = [&b"\x02baaa\0\0\0\0\0\0\x80"[..], &counter].concat();
    let event = [*b"\x02aea\0\0", event].concat();
    state(|state| {
        state.add_row::<35>(RowKind::GasCounter, point(6), counter.try_into().unwrap());
        state.add_row::<12>(RowKind::GasEvent, point(8), event.try_into().unwrap());
        state.add_row(RowKind::GasIntervals, PointAddress::new(0, 0), intervals);
    })
}

struct Rows {
    indications: [Indication; 2],
    measurands: [Measurand; 3],
    counters: [Counter; 2],
    events: [LastEvent; 1],
    set_points: [SetPoint; 3],
}

impl Rows {
    fn new(settings: &Settings) -> Self {
        use ValueType::{Exponential, Hex, Integer, Rational};
        let [count, flow, event, time] = ELEMENTS;
        let second = Duration::from_secs(1);
        let (cycle, attention) = (Trigger::Cycle(second), Trigger::Attention(second));
        let scale = |ends: Option<[f64; 4]>| {
            let [x0, x100, y0, y100] = ends.unwrap_or([-5.0, 500.0, 0.0, 1.0]);
            Scale::new([x0, x100], [y0, y100])
        };
        let value_type =
            [Integer, Rational, Exponential, Hex][usize::from(settings.value_type % 4)];
        Self {
            indications: [
                Indication::new(point(1), DEVICE, count, 31, attention),
                Indication::new(point(2), DEVICE, event, 0, cycle).with_revision(true),
            ],
            measurands: [
                Measurand::normalized(point(3), DEVICE, flow, cycle).with_hex(true),
                Measurand::scaled(point(4), DEVICE, flow, attention)
                    .with_additive_threshold(settings.threshold.into()),
                Measurand::float(point(5), DEVICE, count, attention)
                    .with_scale(scale(settings.scale)),
            ],
            counters: [
                Counter::new(point(6), DEVICE, count).with_interval(Duration::from_secs(60)),
                Counter::new(point(7), DEVICE, flow)
                    .with_group(CounterGroup::One)
                    .with_decimals(settings.decimals % 11)
                    .with_overflow(Overflow::Decades(2 + settings.decades % 9)),
            ],
            events: [LastEvent::new(point(8), DEVICE, event, time, second)],
            set_points: [
                SetPoint::scaled(point(9), DEVICE, flow, value_type)
                    .with_scale(scale(settings.set_point_scale)),
                SetPoint::float(point(10), DEVICE, count, value_type),
                SetPoint::access_code(point(11), DEVICE, AccessCode::First, 4),
            ],
        }
    }
}

fn run(mut rig: Rig, settings: &Settings, steps: &[Step<'_>], rows: &mut Rows) {
    let tables = Tables::new()
        .with_indications(&mut rows.indications)
        .with_measurands(&mut rows.measurands)
        .with_counters(&mut rows.counters)
        .with_events(&mut rows.events)
        .with_set_points(&mut rows.set_points);
    let config = Config::new(instance::Config::new(OWN))
        .with_station_time(settings.uses_station_time)
        .with_type_plates(settings.threshold.is_multiple_of(4));
    let Ok(mut gateway) = Gateway::new(config, (), tables) else { return };
    if let Some(records) = settings.stored {
        gateway.restore(&StoredState::parse(&stored(records)).unwrap());
    }
    gateway.announce_start();
    let mut centre = Centre::default();
    for (index, step) in steps.iter().enumerate() {
        let mut say = |bytes: &[u8], waits| {
            rig.input(&mut gateway, bytes, |event| centre.note(event));
            for _ in 0..waits {
                rig.step(&mut gateway, &LineStep::WaitMillis(40), |event| centre.note(event));
            }
        };
        match *step {
            Step::Line(ref step) => rig.step(&mut gateway, step, |event| centre.note(event)),
            Step::Round => {
                say(b"\x04b\x05b\x15a\x05", 2);
                say(b"B\x100", 3);
                say(b"\x101", 2);
            }
            Step::Telegram { kind, is_for_all, ref elements } => {
                say(if is_for_all { b"\x04@\x05" } else { b"\x04A\x05" }, 1);
                say(&telegram(index, kind, elements), 1);
            }
            Step::Asdu(bytes) => centre.send(&mut gateway, &rig, bytes),
            Step::SetPoint { row, scaled, float, select } => {
                let how =
                    if select { SetPointQualifier::SELECT } else { SetPointQualifier::EXECUTE };
                let value = if row.is_multiple_of(2) {
                    Value::SetScaled(scaled, how)
                } else {
                    Value::SetFloat(float, how)
                };
                centre.send(&mut gateway, &rig, &command(9 + u32::from(row % 3), value));
            }
            Step::Interrogate => {
                let value = Value::Interrogation(InterrogationGroup::STATION);
                centre.send(&mut gateway, &rig, &command(0, value));
            }
            Step::Counters(group, freeze) => {
                let freezes = [Freeze::Read, Freeze::Freeze, Freeze::FreezeAndReset, Freeze::Reset];
                let request = CounterRequest::new(group % 7, freezes[usize::from(freeze % 4)]);
                centre.send(&mut gateway, &rig, &command(0, Value::CounterInterrogation(request)));
            }
            Step::SetClock(bytes) => _ = gateway.set_clock(rig.now, DateTime::from_bytes(bytes)),
            Step::Read(row) => {
                centre.send(&mut gateway, &rig, &command(u32::from(row % 12), Value::Read));
            }
            Step::Reset => {
                let value = Value::ResetProcess(ResetQualifier::GENERAL);
                centre.send(&mut gateway, &rig, &command(0, value));
            }
            Step::HoldAnswers(is_held) => gateway.hold_answers(is_held),
        }
    }
    gateway.hold_answers(false);
    // The counter's interval always leaves a deadline, so this runs past the start-up hour instead.
    let end = rig.now + Duration::from_secs(3700);
    for _ in 0..2000 {
        if rig.now < end {
            rig.step(&mut gateway, &LineStep::WaitForDeadline, |event| centre.note(event));
        }
    }
    assert!(rig.now >= end, "a silent bus keeps the gateway busy");
    assert!(centre.open_set_points.is_empty() && centre.open_interrogations.is_empty());
    assert!(centre.open_reads.is_empty());
    assert!(centre.is_topical.len() == 6 && !centre.is_topical.values().any(|&topical| topical));
    let saved = state(|state| gateway.save(state));
    gateway.restore(&StoredState::parse(&saved).unwrap());
    assert_eq!(state(|state| gateway.save(state)), saved);
}

fuzz_target!(|input: (Rig, Settings, Vec<Step<'_>>)| {
    let (rig, settings, steps) = input;
    run(rig, &settings, &steps, &mut Rows::new(&settings));
});
