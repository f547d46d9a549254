//! The controlled station of -104, against frames that are written out by hand.

use std::num::NonZeroU16;

use iec870_5::iec104::station::Event;
use iec870_5::iec104::{Config, Connection, Station};
use iec870_5::line::Instant;
use iec870_5::telecontrol::{Cause, Layout, Message, PointAddress, Quality, Queue, Refusal, Value};

use crate::support::{Reaction, hex, react, to_hex};

const START: &str = "68 04 07 00 00 00";
const STARTED: &str = "68 04 0B 00 00 00";
const STOP: &str = "68 04 13 00 00 00";
const STOPPED: &str = "68 04 23 00 00 00";
const TEST: &str = "68 04 43 00 00 00";
const TESTED: &str = "68 04 83 00 00 00";
const INTERROGATION: &str = "64 01 06 00 01 00 00 00 00 14";
const NOTHING: [&str; 0] = [];

fn number(number: u32) -> String {
    to_hex(&((number % 32768 * 2) as u16).to_le_bytes())
}

fn i_frame(send: u32, receive: u32, asdu: &str) -> String {
    format!("68 {:02X} {} {} {asdu}", hex(asdu).len() + 4, number(send), number(receive))
}

fn s_frame(receive: u32) -> String {
    format!("68 04 01 00 {}", number(receive))
}

/// The ASDU that `Rig::push` makes.
fn point(station: u8) -> String {
    format!("01 01 03 00 {station:02X} 00 01 00 00 01")
}

struct Rig(Station<'static>);

impl Rig {
    fn new(config: Config) -> Self {
        Self(Station::new(config, Queue::new(Layout::IEC104, vec![0; 4096].leak())))
    }

    fn started() -> (Self, Connection) {
        let mut rig = Self::new(Config::new());
        let mut connection = rig.0.accept(Instant::ZERO);
        assert_eq!(rig.at(0, &mut connection, START).log, ["Started", STARTED]);
        (rig, connection)
    }

    /// Points of different stations share no ASDU.
    fn push(&mut self, stations: impl IntoIterator<Item = u8>) {
        for station in stations {
            let value = Value::SinglePoint(true, Quality::empty());
            let message =
                Message::new(Cause::SPONTANEOUS, PointAddress::new(station.into(), 1), value, None);
            self.0.queue_mut().push(&message).unwrap();
        }
    }

    fn at(&mut self, second: u64, connection: &mut Connection, input: &str) -> Reaction {
        let now = Instant::from_secs(second);
        react(&mut self.0.serve(connection), now, &hex(input), |event| match event {
            Event::Command(mut command) => {
                if command.asdu.type_id.get() != 100 {
                    command.refuse(Refusal::UnknownType);
                }
                format!("command {}", command.asdu.type_id)
            }
            Event::Closed(reason) => format!("closed: {reason}"),
            other => format!("{other:?}"),
        })
    }
}

#[test]
fn nothing_is_sent_before_startdt_but_a_test_is_confirmed() {
    let mut rig = Rig::new(Config::new());
    let connection = &mut rig.0.accept(Instant::ZERO);
    rig.push([1]);
    assert_eq!(rig.at(0, connection, TEST).log, [TESTED]);
    assert_eq!(rig.at(0, connection, STOP).log, [STOPPED]);
    assert_eq!(rig.at(0, connection, START).log, ["Started", STARTED, &i_frame(0, 0, &point(1))]);
    assert_eq!(rig.at(0, connection, START).log, [STARTED], "a second start repeats nothing");
}

#[test]
fn at_most_k_asdus_are_unacknowledged() {
    let (mut rig, mut connection) = Rig::started();
    rig.push(1..=20);
    assert_eq!(rig.at(0, &mut connection, "").frames.len(), 12);
    let two_more = [i_frame(12, 0, &point(13)), i_frame(13, 0, &point(14))];
    assert_eq!(rig.at(0, &mut connection, &s_frame(2)).log, two_more);
}

#[test]
fn commands_are_acknowledged_after_w_or_t2_or_with_an_answer() {
    let (mut rig, mut connection) = Rig::started();
    for send in 0..7 {
        assert_eq!(
            rig.at(0, &mut connection, &i_frame(send, 0, INTERROGATION)).log,
            ["command 100"]
        );
    }
    assert_eq!(
        rig.at(0, &mut connection, &i_frame(7, 0, INTERROGATION)).log,
        ["command 100", &s_frame(8)]
    );

    rig.at(1, &mut connection, &i_frame(8, 0, INTERROGATION));
    let second = rig.at(5, &mut connection, &i_frame(9, 0, INTERROGATION));
    assert_eq!(second.deadline, Some(Instant::from_secs(11)));
    assert_eq!(rig.at(11, &mut connection, "").log, [s_frame(10)]);

    let refused = rig.at(12, &mut connection, &i_frame(10, 0, "2D 01 06 00 01 00 05 00 00 01"));
    assert_eq!(refused.log, ["command 45", &i_frame(0, 11, "2D 01 6C 00 01 00 05 00 00 01")]);
}

#[test]
fn t1_runs_for_each_asdu_from_its_own_sending() {
    let (mut rig, mut connection) = Rig::started();
    for station in [1, 2] {
        rig.push([station]);
        rig.at(station.into(), &mut connection, "");
    }
    assert_eq!(rig.at(14, &mut connection, &s_frame(1)).deadline, Some(Instant::from_secs(17)));
    let end = rig.at(17, &mut connection, "");
    assert_eq!(end.log, ["closed: the I frame number 1 was not acknowledged within t1"]);
    assert_eq!(end.deadline, None);
    assert_eq!(rig.at(18, &mut connection, TEST).log, NOTHING);

    let next = &mut rig.0.accept(Instant::from_secs(20));
    assert_eq!(rig.at(20, next, START).log, ["Started", STARTED, &i_frame(0, 0, &point(2))]);
}

#[test]
fn t1_also_ends_with_more_than_16_asdus_under_way() {
    let mut rig = Rig::new(Config::new().with_send_window(NonZeroU16::MAX));
    let connection = &mut rig.0.accept(Instant::ZERO);
    rig.push(1..=100);
    assert_eq!(rig.at(0, connection, START).frames.len(), 101);
    assert_eq!(rig.at(1, connection, &s_frame(50)).deadline, Some(Instant::from_secs(15)));
}

#[test]
fn silence_is_tested_after_t3_and_half_a_frame_does_not_end_it() {
    let (mut rig, mut connection) = Rig::started();
    assert_eq!(rig.at(19, &mut connection, "").log, NOTHING);
    assert_eq!(rig.at(20, &mut connection, "").log, [TEST]);
    assert_eq!(rig.at(21, &mut connection, TESTED).deadline, Some(Instant::from_secs(41)));
    assert_eq!(rig.at(40, &mut connection, "68 FD 00").deadline, Some(Instant::from_secs(41)));
    assert_eq!(rig.at(41, &mut connection, "").log, [TEST]);
    assert_eq!(
        rig.at(56, &mut connection, "").log,
        ["closed: TESTFR act was not confirmed within t1"]
    );
}

#[test]
fn stopdt_is_confirmed_only_when_all_is_acknowledged() {
    let (mut rig, mut connection) = Rig::started();
    rig.push([1]);
    rig.at(0, &mut connection, &i_frame(0, 0, INTERROGATION));
    assert_eq!(rig.at(0, &mut connection, STOP).log, [s_frame(1)]);
    rig.push([2]);
    assert_eq!(rig.at(0, &mut connection, &s_frame(1)).log, ["Stopped", STOPPED]);
    assert_eq!(
        rig.at(0, &mut connection, START).log,
        ["Started", STARTED, &i_frame(1, 1, &point(2))]
    );
}

#[test]
fn each_fault_closes_the_connection_with_its_reason() {
    for (input, reason) in [
        (i_frame(1, 0, INTERROGATION), "expected the I frame number 0, found 1"),
        (s_frame(1), "expected an acknowledgement from 0 to 0, found 1"),
        (s_frame(32767), "expected an acknowledgement from 0 to 0, found 32767"),
        (to_hex(b"GET / HTTP/1.1"), "a frame starts with 0x68, not with 0x47"),
        (
            format!("{STOP} {}", i_frame(0, 0, INTERROGATION)),
            "an I frame came while the data transfer was stopped",
        ),
    ] {
        let (mut rig, mut connection) = Rig::started();
        assert_eq!(rig.at(0, &mut connection, &input).log.pop(), Some(format!("closed: {reason}")));
        assert!(!rig.0.is_started(&connection));
    }
}

#[test]
fn an_asdu_without_a_header_costs_nothing_else() {
    let (mut rig, mut connection) = Rig::started();
    let input = format!("{} {}", i_frame(0, 0, "64 01"), i_frame(1, 0, INTERROGATION));
    assert_eq!(
        rig.at(0, &mut connection, &input).log,
        ["Malformed(Header { found: 2 })", "command 100"]
    );
}

#[test]
fn a_started_connection_takes_over_what_the_last_did_not_acknowledge() {
    let (mut rig, mut first) = Rig::started();
    let second = &mut rig.0.accept(Instant::ZERO);
    rig.push([1, 2]);
    assert_eq!(rig.at(0, second, "").log, NOTHING);
    rig.at(0, &mut first, &s_frame(1));
    assert_eq!(rig.at(0, second, START).log, ["Started", STARTED, &i_frame(0, 0, &point(2))]);

    // A late acknowledgement on the first must not remove what is under way on the second.
    assert_eq!(rig.at(0, &mut first, &s_frame(2)).log, ["closed: another connection was started"]);
    rig.0.disconnect(first);
    assert_eq!(rig.at(0, second, "").log, NOTHING);
    assert!(!rig.0.queue().is_empty());
    rig.at(0, second, &s_frame(1));
    assert!(rig.0.queue().is_empty());
}

#[test]
fn a_fault_of_a_standby_leaves_the_started_connection_alone() {
    let (mut rig, mut started) = Rig::started();
    let mut standby = rig.0.accept(Instant::ZERO);
    rig.push([1]);
    rig.at(0, &mut started, "");
    rig.at(0, &mut standby, &format!("{STOP} {} FF", s_frame(0)));
    rig.0.disconnect(standby);
    assert_eq!(rig.at(0, &mut started, &s_frame(1)).log, NOTHING);
    assert!(rig.0.queue().is_empty());
}

#[test]
fn the_numbers_wrap_after_32767_with_asdus_under_way() {
    let (mut rig, mut connection) = Rig::started();
    for count in 0..33_000_u32 {
        rig.push([1]);
        let command = i_frame(count, count.saturating_sub(5), INTERROGATION);
        let log = rig.at(0, &mut connection, &command).log;
        assert_eq!(log, [&i_frame(count, count, &point(1)), "command 100"]);
        if count == 32_768 {
            assert!(log[0].starts_with("68 0E 00 00 00 00"));
        }
    }
    rig.at(0, &mut connection, &s_frame(33_000));
    assert!(rig.0.queue().is_empty());
}
