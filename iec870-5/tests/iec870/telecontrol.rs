//! The objects of -101 and -104.

use iec870_5::telecontrol::*;
use iec870_5::wire::{EncodeError, ParseError};

use crate::support::{friday, hex};

const HEADER: Header = Header::new(Cause::SPONTANEOUS, CommonAddress::new(0x0102));
const ADDRESS: ObjectAddress = ObjectAddress::new(0x0A0B0C);

fn check(layout: Layout, header: Header, objects: &[Object], octets: &str) {
    let (octets, mut buffer) = (hex(octets), [0; 64]);
    let len = layout.encode(header, objects, &mut buffer).unwrap();
    assert_eq!(buffer[..len], octets);
    let asdu = layout.parse(&octets).unwrap();
    assert_eq!(
        (asdu.header, asdu.objects().unwrap().collect::<Vec<_>>()),
        (header, objects.to_vec())
    );
    assert!(layout.parse(&octets[..len - 1]).unwrap().objects().is_err());
}

#[test]
fn monitored_values_with_and_without_a_time_tag() {
    let counter = Counter::new(-2).with_sequence(35).with_adjusted(true).with_invalid(true);
    for (timed, untimed, value, element) in [
        (30, 1, Value::SinglePoint(true, Quality::NOT_TOPICAL), "41"),
        (33, 7, Value::BitString(0x1122_3344, Quality::BLOCKED), "44 33 22 11 10"),
        (
            34,
            9,
            Value::Normalized(Normalized::from_f32(0.25).unwrap(), Quality::OVERFLOW),
            "00 20 01",
        ),
        (35, 11, Value::Scaled(-1, Quality::SUBSTITUTED), "FF FF 20"),
        (36, 13, Value::Float(1.5, Quality::INVALID), "00 00 C0 3F 80"),
        (37, 15, Value::Counter(counter), "FE FF FF FF C3"),
    ] {
        let octets = |type_id: u8| format!("{type_id:02x} 01 03 00 02 01 0C 0B 0A {element}");
        let with_time = octets(timed) + " 39 30 2D 0D A6 03 1A";
        check(Layout::IEC104, HEADER, &[Object::new(ADDRESS, value, Some(friday()))], &with_time);
        check(Layout::IEC104, HEADER, &[Object::new(ADDRESS, value, None)], &octets(untimed));
    }
}

#[test]
fn commands() {
    let request = CounterRequest::new(2, Freeze::FreezeAndReset);
    let header = HEADER
        .with_cause(Cause::CONFIRMATION)
        .with_negative(true)
        .with_test(true)
        .with_originator(9);
    for (type_id, value, element) in [
        (49, Value::SetScaled(i16::MIN, SetPointQualifier::SELECT), "00 80 80"),
        (50, Value::SetFloat(-2.0, SetPointQualifier::EXECUTE), "00 00 00 C0 00"),
        (100, Value::Interrogation(InterrogationGroup::STATION), "14"),
        (101, Value::CounterInterrogation(request), "82"),
    ] {
        let octets = format!("{type_id:02x} 01 C7 09 02 01 0C 0B 0A {element}");
        check(Layout::IEC104, header, &[Object::new(ADDRESS, value, None)], &octets);
    }
    assert_eq!(
        [2, 5, 6].map(|group| CounterRequest::new(group, Freeze::Read).cause().map(Cause::get)),
        [Some(39), Some(37), None]
    );
}

#[test]
fn short_fields_and_sequences() {
    let layout = Layout::new(1, 1, 1).unwrap();
    let objects = [254, 255]
        .map(|at| Object::new(ObjectAddress::new(at), Value::Scaled(1, Quality::empty()), None));
    check(
        layout,
        Header::new(Cause::PERIODIC, CommonAddress::GLOBAL),
        &objects,
        "0B 02 01 FF FE 01 00 00 FF 01 00 00",
    );
    let sequence = |start| hex(&format!("0B 82 01 01 {start} 01 00 00 01 00 00"));
    assert!(layout.parse(&sequence("FE")).unwrap().objects().unwrap().eq(objects));
    assert_eq!(
        layout.parse(&sequence("FF")).unwrap().objects().err(),
        Some(ParseError::AddressOverflow)
    );
}

#[test]
fn what_does_not_fit_is_refused_and_never_wrapped() {
    let object = Object::new(ADDRESS, Value::Counter(Counter::new(1)), Some(friday()));
    let encode =
        |layout: Layout, header, objects: &[Object]| layout.encode(header, objects, &mut [0; 300]);
    for layout in [Layout::new(2, 2, 2), Layout::new(2, 1, 3)] {
        assert_eq!(encode(layout.unwrap(), HEADER, &[object]), Err(EncodeError::OutOfRange));
    }
    assert_eq!(
        encode(Layout::IEC104, HEADER.with_cause(Cause::new(64)), &[object]),
        Err(EncodeError::OutOfRange)
    );
    assert_eq!(
        encode(Layout::IEC104, HEADER, &[object; 17]),
        Err(EncodeError::TooLong { found: 261, most: 249 })
    );
    let untimed = Object::new(ADDRESS, object.value, None);
    assert_eq!(encode(Layout::IEC104, HEADER, &[object, untimed]), Err(EncodeError::NoCommonType));
    let steps = [-1.0, 1.0, 14.45, f32::NAN]
        .map(|fraction| Normalized::from_f32(fraction).map(Normalized::get));
    assert_eq!(steps, [Some(-32768), Some(32767), None, None]);
}

#[test]
fn an_unknown_type_is_mirrored_whole() {
    let (octets, mut buffer) = (hex("87 01 06 00 02 01 01 00 00 AB"), [0; 10]);
    let asdu = Layout::IEC104.parse(&octets).unwrap();
    assert_eq!(asdu.objects().err(), Some(ParseError::UnknownType { type_id: 135 }));
    asdu.with_header(asdu.header.with_cause(Cause::UNKNOWN_TYPE).with_negative(true))
        .encode(&mut buffer)
        .unwrap();
    assert_eq!(buffer[..], hex("87 01 6C 00 02 01 01 00 00 AB"));
}
