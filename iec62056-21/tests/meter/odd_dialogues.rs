//! Meters whose dialogue is not quite the standard's.

use std::ops::ControlFlow::{Break, Continue};

use iec62056_21::Verdict::Verified;
use iec62056_21::client::{Config, Error, Outcome};
use iec62056_21::line::sim::Faults;
use iec62056_21::line::{Baud, Duration};
use iec62056_21::server::{self, Question};
use iec62056_21::wire::CheckKind::Xor;
use iec62056_21::wire::{CommandId, RequestKind};
use iec62056_21::{Address, Value};

use crate::support::{Pair, Scripted, closed, readout};

const DATA: Result<Outcome, Error> = Ok(Outcome::Data(Verified(Xor)));
const REFUSED: Result<Outcome, Error> = Err(Error::Refused);

fn signed_on(config: Config, maker: &str) -> Scripted {
    let mut rig = Scripted::new(config);
    rig.give(|client| client.sign_on(&Address::ANY)).expect("/?!\r\n");
    rig.answer(format!("/{maker}0demo\r\n")).expect("\x06001\r\n");
    assert_eq!(rig.answer(closed("\x01P0\x02(1)\x03")).result(), Ok(Outcome::SignedOn));
    rig
}

fn read(rig: &mut Scripted, id: CommandId, answer: &str) -> Result<Outcome, Error> {
    rig.give(|client| client.read(id, "0A0B")).expect(closed(format!("\x01{id}\x020A0B()\x03")));
    rig.answer(closed(format!("\x02{answer}\x03"))).result()
}

#[test]
fn a_read_takes_arguments() {
    let mut rig = signed_on(Config::new(), "XMP");
    rig.give(|client| {
        client.read_with(CommandId::R1, "DAY", &[Value::new("3.1,2"), Value::new("7")])
    });
    rig.expect(closed("\x01R1\x02DAY(3.1,2)(7)\x03")).answer(closed("\x02DAY(09.03.27,1.25)\x03"));
    assert_eq!((rig.result(), &rig.exchange.data[..]), (DATA, &["DAY(09.03.27,1.25)".into()][..]));
}

#[test]
fn a_bare_number_is_a_refusal_once_the_meter_has_repeated_a_code() {
    let mut rig = signed_on(Config::new(), "XMP");
    assert_eq!(read(&mut rig, CommandId::R1, "(03)"), DATA);
    assert!(!rig.client.is_refusal(CommandId::R1, &Value::new("03")));
    assert_eq!(read(&mut rig, CommandId::R1, "0A0B(0012.5)"), DATA);
    assert!(rig.client.is_refusal(CommandId::R1, &Value::new("03")));
    assert_eq!(read(&mut rig, CommandId::R1, "(03)"), REFUSED);
    assert_eq!(rig.exchange.data, ["refusal 03"]);
    assert_eq!(read(&mut rig, CommandId::R2, "(03)"), DATA);
}

#[test]
fn a_meter_that_sends_bare_values_is_never_taken_to_refuse_with_one() {
    for value in ["(0012.5)", "(7*kW)", "(12345678)"] {
        let mut rig = signed_on(Config::new(), "XMP");
        for answer in ["0A0B(1)", value, "(03)", "0A0B(1)", "(03)"] {
            assert_eq!(read(&mut rig, CommandId::R1, answer), DATA, "{answer} with {value}");
        }
    }
}

#[test]
fn the_maker_or_the_caller_tells_what_a_lone_bare_number_is() {
    let cases = [
        ("TPC", None, "(03)", REFUSED),
        ("TPC", Some(false), "(03)", DATA),
        ("XMP", Some(true), "(no such register)", REFUSED),
        ("XMP", Some(true), "0A0B(03)", DATA),
    ];
    for (maker, repeats_code, answer, result) in cases {
        let mut rig = signed_on(Config::new().with_repeated_code(repeats_code), maker);
        assert_eq!(read(&mut rig, CommandId::R1, answer), result, "{maker} {answer}");
    }
}

#[test]
fn a_damaged_answer_shows_nothing_about_codes() {
    let mut rig = signed_on(Config::new(), "XMP");
    rig.give(|client| client.read(CommandId::R1, "1")).expect(closed("\x01R1\x021()\x03"));
    rig.answer("\x02x(03)\x03?").expect("\x15");
    assert_eq!(rig.answer(closed("\x02(03)\x03")).result(), DATA);
}

#[test]
fn a_makers_request_is_sent_and_its_echo_is_no_identification() {
    for (address, echo) in [("", false), ("", true), ("31415926", true)] {
        let config = Config::new().with_request("/4!".parse().unwrap());
        let mut rig = Scripted::with_faults(config, Faults::default().with_echo(echo));
        rig.give(|client| client.read_out(&address.parse().unwrap()));
        rig.expect(format!("/4{address}!\r\n")).answer("/XMP0demo\r\n").expect("\x06000\r\n");
        assert_eq!(rig.answer(readout("31.25(1.2*A)\r\n")).result(), DATA);
        assert_eq!(rig.exchange.identification, "/XMP0demo");
        rig.give(|client| client.read_out(&address.parse().unwrap()));
        assert_eq!(rig.result(), Err(Error::NoAnswer));
    }
    assert!(
        ["", "44", "/", "!", " ", "/4"].iter().all(|text| text.parse::<RequestKind>().is_err())
    );
}

#[test]
fn a_server_answers_a_makers_request_only_if_told_to() {
    let config = server::Config::new("/XMP-demo").unwrap().with_address("77".parse().unwrap());
    let mut pair = Pair::new(Config::new(), config.clone());
    assert_eq!(pair.tell_server("/2!\r\n"), b"");

    let mut pair = Pair::new(Config::new(), config.with_maker_requests(true));
    assert_eq!(pair.tell_server("/278!\r\n"), b"");
    pair.line.send(pair.client_tap, b"/277!\r\n");
    let until_question = |event: server::Event<'_>| {
        if event == server::Event::Question { Break(()) } else { Continue(()) }
    };
    while pair.line.service(pair.meter_tap, &mut pair.meter.server, until_question).is_none() {
        assert!(pair.line.advance());
    }
    let Some((Question::Readout(readout), _)) = pair.meter.server.question() else { panic!() };
    assert_eq!((readout.request.get(), pair.meter.server.request_kind().get()), (b'2', b'2'));
}

#[test]
fn clause_6_4_3_6_the_rate_changes_before_a_fast_meter_answers() {
    let config = Config::new()
        .with_guard(Duration::from_millis(30))
        .with_fast_meter_guard(Duration::from_millis(10));
    for (maker, rate_after_20_ms) in [("XMp", Baud::B9600), ("XMP", Baud::B300)] {
        let mut rig = Scripted::new(config);
        rig.give(|client| client.read_out(&Address::ANY)).expect("/?!\r\n");
        rig.answer(format!("/{maker}5demo\r\n")).expect("\x06050\r\n").meter_rate(Baud::B9600);
        rig.wait(Duration::from_millis(20));
        assert_eq!(rig.line.settings(rig.client_tap).baud, rate_after_20_ms);
        let is_whole = rig.send(readout("1.8.0(1)\r\n")).result() == DATA;
        assert_eq!(is_whole, maker == "XMp");
    }
}
