//! The end of initialisation, the test, read and reset commands, and a queue that is full.

use dsfg::gateway::telecontrol::{
    Cause, Freeze, Kind, Message, PointAddress, Refusal, ResetQualifier, SetPointQualifier, Value,
};
use dsfg::gateway::{Counter, LastEvent, Measurand, SetPoint, Tables};
use dsfg::line::Duration;
use dsfg::{AttentionKind, ValueType};

use crate::plant::*;

const RESET: Value = Value::ResetProcess(ResetQualifier::GENERAL);

/// Common address 1 has a pressure, a counter and a set point, and common address 2 an event.
fn plant() -> Plant {
    let pressure = Measurand::float(point(1), A, element("bdde"), cycle(600)).with_threshold(1.0);
    let counter = Counter::new(point(2), A, element("baaa"));
    let set_point = SetPoint::float(point(3), A, element("bcjba"), ValueType::Rational);
    let (number, time) = (element("aea"), element("aeb"));
    let event = LastEvent::new(PointAddress::new(2, 4), A, number, time, Duration::ZERO);
    let tables = Tables::new()
        .with_measurands(leak([pressure]))
        .with_counters(leak([counter]))
        .with_set_points(leak([set_point]))
        .with_events(leak([event]));
    let mut plant = Plant::new(1, tables);
    for (address, text) in [("baaa", "500"), ("aea", "0"), ("aeb", "60000000")] {
        plant.set(A, address, text);
    }
    plant
}

fn read(point: PointAddress) -> Message {
    Message::new(Cause::REQUEST, point, Value::Read, None)
}

#[test]
fn the_start_is_announced_under_each_address_if_the_caller_says_so() {
    assert_eq!(plant().run(1), NOTHING);
    let mut plant = plant();
    plant.gateway.1.announce_start();
    assert_eq!(plant.run(1), ["TI 70 COT 4 1/0", "TI 70 COT 4 2/0"]);
}

#[test]
fn a_test_command_is_mirrored_even_behind_a_clock_command() {
    let mut plant = plant();
    let test = Message::new(Cause::ACTIVATION, point(0), Value::Test(4711), Some(time(9, 0, 0)));
    plant.command(point(0), Value::ClockSync(time(11, 0, 0))).unwrap();
    plant.send(test).unwrap();
    assert_eq!(plant.run(1), ["TI 103 COT 7 1/0", "TI 107 COT 7 1/0"]);
    assert_eq!(plant.messages[1].object, test.object);

    let results = [(); 5].map(|()| plant.send(test));
    assert_eq!(results, [Ok(()), Ok(()), Ok(()), Ok(()), Err(Refusal::Busy)]);
    assert_eq!(plant.run(1).len(), 4);
}

#[test]
fn a_read_asks_the_station_and_answers_its_originator() {
    let mut plant = plant().started();
    plant.set(A, "bdde", "4.25");
    let mut request = read(point(1));
    request.header.originator = 9;
    plant.send(request).unwrap();
    assert_eq!(plant.send(read(point(1))), Err(Refusal::Busy));
    assert_eq!(plant.run(1), ["TI 36 COT 5 1/1 = 4.25"]);
    assert_eq!(plant.messages[0].header.originator, 9);

    plant.plug(A, false);
    plant.run(40);
    plant.send(read(point(1))).unwrap();
    assert_eq!(plant.run(1), ["TI 36 COT 5 1/1 = 4.25 NT"]);
}

#[test]
fn a_read_of_a_counter_gives_the_frozen_count_once_there_is_one() {
    let mut plant = plant().started();
    plant.send(read(point(2))).unwrap();
    assert_eq!(plant.run(1), ["TI 37 COT 5 1/2 = 500 #0"]);
    plant.request_counters(5, Freeze::Freeze).unwrap();
    plant.run(1);
    plant.set(A, "baaa", "600");
    plant.send(read(point(2))).unwrap();
    assert_eq!(plant.run(1), ["TI 37 COT 5 1/2 = 500 #1"]);
}

#[test]
fn only_a_monitored_point_can_be_read() {
    let mut plant = plant();
    for object in [0, 3, 4] {
        assert_eq!(plant.send(read(point(object))), Err(Refusal::UnknownObjectAddress));
    }
    assert_eq!(plant.send(read(PointAddress::new(3, 1))), Err(Refusal::UnknownCommonAddress));
    assert_eq!(plant.command(point(1), Value::Read), Err(Refusal::UnknownCause));
}

#[test]
fn a_reset_drops_commands_reads_anew_and_keeps_the_sequence() {
    let mut plant = plant().started();
    plant.request_counters(5, Freeze::Freeze).unwrap();
    plant.run(1);
    plant.set(A, "aea", "407");
    plant.interrogate(1).unwrap();
    plant.send(read(point(1))).unwrap();
    plant.command(point(3), Value::SetFloat(11.5, SetPointQualifier::EXECUTE)).unwrap();
    plant.command(point(0), RESET).unwrap();
    let expected = [
        "TI 105 COT 7 1/0",
        "TI 70 COT 4 1/0",
        "TI 70 COT 4 2/0",
        "TI 50 COT -7 1/3",
        "TI 35 COT 3 2/4 = 407",
    ];
    assert_eq!(plant.run(5), expected);
    assert_eq!(plant.device(A).store().text("bcjba"), "11.25");
    plant.request_counters(5, Freeze::Freeze).unwrap();
    assert_eq!(plant.run(1)[1], "TI 37 COT 3 1/2 = 500 #2");
}

#[test]
fn a_reset_of_the_buffer_is_refused_and_one_marked_as_a_test_only_confirmed() {
    let mut plant = plant().started();
    let of_buffer = Value::ResetProcess(ResetQualifier::EVENT_BUFFER);
    assert_eq!(plant.command(point(0), of_buffer), Err(Refusal::Unsupported));
    let mut reset = Message::new(Cause::ACTIVATION, point(0), RESET, None);
    reset.header.test = true;
    plant.send(reset).unwrap();
    assert_eq!(plant.run(5), ["TI 105 COT 7 1/0"]);
}

#[test]
fn held_answers_wait_while_events_go_on() {
    let mut plant = plant().started();
    plant.gateway.1.hold_answers(true);
    plant.interrogate(1).unwrap();
    assert_eq!(plant.run(60), ["TI 100 COT 7 1/0"]);

    plant.set(A, "aea", "407");
    plant.announce(A, AttentionKind::Alarm);
    assert_eq!(plant.run(3), ["TI 35 COT 3 2/4 = 407"]);
    assert_eq!(plant.gateway.1.kind_of(&plant.messages[0]), Kind::Event);
    let measurand =
        Message::new(Cause::SPONTANEOUS, point(1), plant.messages[0].object.value, None);
    assert_eq!(plant.gateway.1.kind_of(&measurand), Kind::Measurand);

    plant.gateway.1.hold_answers(false);
    assert_eq!(plant.run(0), ["TI 13 COT 20 1/1 = 4.013", "TI 100 COT 10 1/0"]);
}
