//! What the gateways to -101 and -104 share.

use std::iter::from_fn;

use iec870_5::telecontrol::*;
use meterwire_line::{Duration, Instant};

use crate::support::{friday, hex};

const OWN: [CommonAddress; 3] =
    [CommonAddress::new(7), CommonAddress::new(2), CommonAddress::new(7)];

fn message(octets: &str) -> Result<Message, Refusal> {
    Message::from_asdu(&Layout::IEC104.parse(&hex(octets)).unwrap())
}

fn encoded(message: Message) -> Vec<u8> {
    let mut buffer = [0; Message::MAX_LEN];
    let len = message.encode(Layout::IEC104, &mut buffer).unwrap();
    buffer[..len].to_vec()
}

#[test]
fn a_global_counter_interrogation_is_answered_under_each_own_address() {
    let request = message("65 01 06 09 FF FF 00 00 00 02").unwrap();
    let mut running = Interrogation::accept(request, OWN).unwrap();
    let each = |cause| [2, 7].map(|at| hex(&format!("65 01 {cause} 09 0{at} 00 00 00 00 02")));
    assert!(from_fn(|| running.confirm(OWN)).map(encoded).eq(each("07")));
    let covered = CounterGroup::ALL.map(|group| running.covers_counter(OWN[0], group));
    assert_eq!(covered, [false, false, true, false, false]);
    let address = PointAddress::from_octets([7, 0, 1, 2, 3]);
    assert_eq!(
        encoded(running.answer(address, Value::Counter(Counter::new(5)), friday())),
        hex("25 01 27 09 07 00 01 02 03 05 00 00 00 00 39 30 2D 0D A6 03 1A")
    );
    assert!(from_fn(|| running.terminate(OWN)).map(encoded).eq(each("0A")));
}

#[test]
fn a_station_interrogation_is_answered_without_time_tags() {
    let request = message("64 01 06 00 07 00 00 00 00 14").unwrap();
    let mut running = Interrogation::accept(request, OWN).unwrap();
    assert_eq!(from_fn(|| running.confirm(OWN)).count(), 1);
    assert_eq!(OWN.map(|address| running.covers(address)), [true, false, true]);
    let on = Value::SinglePoint(true, Quality::empty());
    assert_eq!(
        encoded(running.answer(PointAddress::new(7, 1), on, friday())),
        hex("01 01 14 00 07 00 01 00 00 01")
    );
}

#[test]
fn a_refusal_mirrors_the_request_with_its_cause() {
    for (request, refusal, cause) in [
        ("2D 01 06 00 07 00 01 00 00 01", Refusal::UnknownType, 0x6C),
        ("65 01 08 00 07 00 00 00 00 05", Refusal::UnknownCause, 0x6D),
        ("65 01 06 00 08 00 00 00 00 05", Refusal::UnknownCommonAddress, 0x6E),
        ("65 01 06 00 07 00 01 00 00 05", Refusal::UnknownObjectAddress, 0x6F),
        ("65 01 06 00 07 00 00 00 00 06", Refusal::Unsupported, 0x47),
        ("64 01 06 00 07 00 00 00 00 15", Refusal::Unsupported, 0x47),
        ("65 01 06 00 07 00 00 00 00", Refusal::Malformed, 0x47),
        ("65 82 08 00 07 00 00 00 00 05 05", Refusal::Malformed, 0x49),
    ] {
        let accepted = message(request).and_then(|request| Interrogation::accept(request, OWN));
        assert_eq!(accepted, Err(refusal), "{request}");
        let (mut octets, mut buffer) = (hex(request), [0; 16]);
        let len = refusal.answer(&Layout::IEC104.parse(&octets).unwrap()).encode(&mut buffer);
        octets[2] = cause;
        assert_eq!(buffer[..len.unwrap()], octets);
    }
}

#[test]
fn a_faulty_address_names_its_row() {
    let check = |counters: &[(u16, u32)]| {
        let events = Table::Events.rows([PointAddress::new(1, 1)].into_iter());
        let counters = counters.iter().map(|&(common, object)| PointAddress::new(common, object));
        let rows = events.chain(Table::Counters.rows(counters));
        Layout::new(1, 1, 2).unwrap().check_addresses(rows).map_err(|error| error.to_string())
    };
    assert_eq!(check(&[(2, 1), (254, 65535)]), Ok(()));
    assert_eq!(check(&[(2, 1), (1, 1)]).unwrap_err(), "counters[1]: the same address as events[0]");
    for address in [(0, 1), (255, 1), (1, 0), (1, 65536)] {
        assert!(check(&[address]).unwrap_err().starts_with("counters[0]: the address is reserved"));
    }
}

#[test]
fn a_clock_synchronisation_is_confirmed_with_the_time_before_it() {
    let (mut clock, now) = (Clock::default(), Instant::from_secs(1));
    let mut synchronize = |cause: &str, minute: &str| {
        let request = format!("67 01 {cause} 00 FF FF 00 00 00 39 30 {minute} 0D A6 03 1A");
        clock.synchronize(now, message(&request).unwrap(), OWN.into_iter()).map(encoded)
    };
    assert_eq!(synchronize("06", "AD"), Err(Refusal::Unsupported));
    assert_eq!(synchronize("06", "3C"), Err(Refusal::Unsupported));
    assert!(synchronize("86", "2C").is_ok());
    assert_eq!(synchronize("06", "2D"), Ok(hex("67 01 07 00 02 00 00 00 00 E8 03 80 00 C1 01 00")));
    assert_eq!(clock.tag(Instant::from_secs(61)).to_string(), "26-03-06 13:46:12.345");
    let next =
        [60, 900, 0, 420].map(|period| clock.next_multiple(now, Duration::from_secs(period)));
    assert_eq!(
        next,
        [Some(48_655), Some(888_655), None, None].map(|at| at.map(Instant::from_millis))
    );
}
