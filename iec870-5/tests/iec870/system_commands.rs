//! The end of initialisation, the test, read and reset commands, and the positions of switches.

use iec870_5::telecontrol::*;

use crate::support::{friday, hex};

fn own() -> impl Iterator<Item = CommonAddress> + Clone {
    [9, 7].map(CommonAddress::new).into_iter()
}

fn parse(text: &str) -> Message {
    Message::from_asdu(&Layout::IEC104.parse(&hex(text)).unwrap()).unwrap()
}

fn encode(message: Message) -> Vec<u8> {
    let mut buffer = [0; Message::MAX_LEN];
    let len = message.encode(Layout::IEC104, &mut buffer).unwrap();
    buffer[..len].to_vec()
}

#[test]
fn the_end_of_initialisation_has_cause_4() {
    let cause = InitializationCause::REMOTE_RESET;
    let message = Message::end_of_initialization(CommonAddress::new(7), cause);
    assert_eq!(encode(message), hex("46 01 04 00 07 00 00 00 00 02"));
}

#[test]
fn a_test_is_mirrored_with_its_number_and_time() {
    let timed = parse("6B 01 06 03 07 00 00 00 00 34 12 39 30 2D 0D A6 03 1A");
    assert_eq!(
        timed.object,
        Object::new(ObjectAddress::new(0), Value::Test(0x1234), Some(friday()))
    );
    let confirmation = hex("6B 01 07 03 07 00 00 00 00 34 12 39 30 2D 0D A6 03 1A");
    assert_eq!(timed.confirm_test(own()).map(encode), Ok(confirmation));

    let confirm = |text| parse(text).confirm_test(own()).map(encode);
    assert_eq!(
        confirm("68 01 06 00 09 00 00 00 00 AA 55"),
        Ok(hex("68 01 07 00 09 00 00 00 00 AA 55"))
    );
    assert_eq!(confirm("68 01 06 00 09 00 00 00 00 55 AA"), Err(Refusal::Unsupported));
    assert_eq!(confirm("68 01 06 00 08 00 00 00 00 AA 55"), Err(Refusal::UnknownCommonAddress));
    assert_eq!(confirm("68 01 03 00 09 00 00 00 00 AA 55"), Err(Refusal::UnknownCause));
}

#[test]
fn a_reset_of_all_stations_is_confirmed_under_the_lowest_address() {
    let confirm = |text| parse(text).confirm_reset(own()).map(encode);
    assert_eq!(confirm("69 01 06 00 FF FF 00 00 00 01"), Ok(hex("69 01 07 00 07 00 00 00 00 01")));
    assert_eq!(confirm("69 01 06 00 07 00 00 00 00 00"), Err(Refusal::Unsupported));
    assert_eq!(confirm("69 01 06 00 07 00 01 00 00 01"), Err(Refusal::UnknownObjectAddress));
}

#[test]
fn a_read_is_answered_with_cause_5_for_its_originator() {
    let read = parse("66 01 05 03 07 00 C9 00 00");
    assert_eq!(read.accept_read(own()), Ok(PointAddress::new(7, 201)));
    let answer = read.answer_read(Value::Float(1.0, Quality::empty()), None);
    assert_eq!(encode(answer), hex("0D 01 05 03 07 00 C9 00 00 00 00 80 3F 00"));

    let accept = |text| parse(text).accept_read(own());
    assert_eq!(accept("66 01 06 00 07 00 C9 00 00"), Err(Refusal::UnknownCause));
    assert_eq!(accept("66 01 05 00 FF FF C9 00 00"), Err(Refusal::UnknownCommonAddress));
}

#[test]
fn positions_share_their_octets_with_flags() {
    let text = "03 01 03 00 07 00 01 00 00 82";
    assert_eq!(parse(text).object.value, Value::DoublePoint(DoublePoint::On, Quality::INVALID));
    assert_eq!(encode(parse(text)), hex(text));

    let Value::StepPosition(position, _) = parse("05 01 03 00 07 00 01 00 00 C0 00").object.value
    else {
        panic!("no step position");
    };
    assert_eq!((position.step(), position.is_transient()), (-64, true));
    assert_eq!((StepPosition::new(63).step(), StepPosition::new(63).is_transient()), (63, false));
}
