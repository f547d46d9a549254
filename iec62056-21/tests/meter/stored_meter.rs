//! A meter that answers from a capture. The tests speak to its server byte by byte.

use iec62056_21::Verdict::Verified;
use iec62056_21::line::{Duration, Instant, Machine, Output};
use iec62056_21::server::stored::{Connection, StoredMeter};
use iec62056_21::server::{Access, Config, Event, Server};
use iec62056_21::wire::CheckKind::Xor;

use crate::support::{closed, readout};

const REGISTERS: &str =
    "1-0:1.8.0*255(0012.5*kWh)\r\n1.6.0(2.4*kW)(2703091015)\r\n(7)\r\n0.0.0(4711)\r\n";
const HEADER: &str = "(00000080)(15)(1)(1.5)(kW)\r\n";

type Meter = StoredMeter<Vec<u8>>;

fn meter(capture: &[u8]) -> Meter {
    StoredMeter::load(capture, vec![0; 2000]).unwrap()
}

struct Port {
    server: Server,
    connection: Connection<300>,
    now: Instant,
}

impl Port {
    fn after_request(meter: &mut Meter) -> Self {
        let config = Config::new("/XMP0demo").unwrap().with_access(Access::Open);
        let connection = Connection::with_capacity();
        let mut port = Self { server: Server::new(config), connection, now: Instant::ZERO };
        port.tell(meter, b"/?!\r\n");
        port
    }

    fn signed_on(meter: &mut Meter) -> Self {
        let mut port = Self::after_request(meter);
        port.tell(meter, b"\x06001\r\n");
        port
    }

    /// What the server answers to `bytes`.
    fn tell(&mut self, meter: &mut Meter, mut bytes: &[u8]) -> Vec<u8> {
        let (mut sent, mut tx) = (Vec::new(), [0; 64]);
        self.now += Duration::from_secs(1);
        loop {
            match self.server.poll(self.now, &mut tx).map_event(|event| event == Event::Question) {
                Output::Transmit { len, last } => {
                    sent.extend(&tx[..len]);
                    if last {
                        return sent;
                    }
                }
                Output::Event(true) => {
                    let (question, mut reply) = self.server.question().unwrap();
                    meter.reply(question, &mut reply, &mut self.connection).unwrap();
                }
                Output::Wait(_) if !bytes.is_empty() => {
                    bytes = &bytes[self.server.handle_input(self.now, bytes)..];
                }
                Output::Wait(deadline) => {
                    self.now = self.now.max(deadline.unwrap());
                    self.server.handle_timeout(self.now);
                }
                _ => {}
            }
        }
    }

    /// The answer to `command`, without its block check.
    fn ask(&mut self, meter: &mut Meter, command: &str) -> String {
        let message = match command.split_once(' ') {
            Some((id, data)) if data.ends_with('\x04') => closed(format!("\x01{id}\x02{data}")),
            Some((id, data)) => closed(format!("\x01{id}\x02{data}\x03")),
            None => command.into(),
        };
        let answer = self.tell(meter, &message);
        let text = &answer[..(answer.len() - 1).max(1)];
        assert!(answer.len() == 1 || closed(text) == answer);
        String::from_utf8(text.into()).unwrap()
    }
}

#[test]
fn the_first_sound_readout_is_played_as_it_was_sent() {
    let data =
        format!("{REGISTERS}0-0:96.13.0({})\r\n09.03.2027 10:15:00 1,5\r\n", "4A".repeat(150));
    let capture = [
        &b"/XMP5old\r\n\x021.8.0(9)\r\n!\r\n\x03?/XMP5new\r\n"[..],
        &readout(&data),
        b"/XMP5later\r\n",
        &readout("1(1)\r\n"),
    ];
    let mut meter = meter(&capture.concat());
    assert_eq!(meter.identification().unwrap().line(), "/XMP5new");
    assert_eq!((meter.readout_end().unwrap().verdict, meter.left_out()), (Verified(Xor), 0));
    assert_eq!(Port::after_request(&mut meter).tell(&mut meter, b"\x06000\r\n"), readout(&data));
}

#[test]
fn what_cannot_be_sent_or_stored_is_named() {
    let mut odd = meter(&readout("1(1)\r\n2(5*°C)\r\n3)\r\n4(4)\r\n"));
    assert_eq!(odd.left_out(), 2);
    let played = Port::after_request(&mut odd).tell(&mut odd, b"\x06000\r\n");
    assert_eq!(played, readout("1(1)\r\n4(4)\r\n"));
    assert_eq!(meter(b"no meter").readout_end(), None);
    assert!(StoredMeter::load(&readout(REGISTERS), [0; 40]).is_err());
}

#[test]
fn a_register_is_found_by_spelling_or_meaning_and_written() {
    let meter = &mut meter(&readout(REGISTERS));
    let mut port = Port::signed_on(meter);
    let long = "x".repeat(120);
    let dialogue = [
        ("R1 1.8.0()", "\x021-0:1.8.0*255(0012.5*kWh)\x03"),
        ("R1 1.6.0()", "\x021.6.0(2.4*kW)(2703091015)\r\n(7)\x03"),
        ("R1 9.9.9()", "\x02(ERROR)\x03"),
        ("W1 9.9.9(1)", "\x02(ERROR)\x03"),
        ("W1 1.8.0(13*kWh)", "\x06"),
        ("W5 0.9.1(1101500)", "\x06"),
        (&format!("W3 1.6.0({long})\x04"), "\x06"),
        (&format!("W3 ({long})"), "\x06"),
        ("R1 1.6.0()", &format!("\x021.6.0({long}{long})\x03")),
        (&format!("W3 0.0.0({long})\x04"), "\x06"),
        (&format!("W3 ({long})\x04"), "\x06"),
        (&format!("W3 ({long})"), "\x02(ERROR)\x03"),
    ];
    for (command, answer) in dialogue {
        assert_eq!(port.ask(meter, command), answer, "{command}");
    }
    let now = format!(
        "1-0:1.8.0*255(13*kWh)\r\n1.6.0({long}{long})\r\n0.0.0(4711)\r\n0.9.1(1101500)\r\n"
    );
    assert_eq!(Port::after_request(meter).tell(meter, b"\x06000\r\n"), readout(&now));
}

#[test]
fn a_profile_is_read_by_range_and_in_blocks_while_another_client_writes() {
    let profile = format!("\x02P.01(0270309100000){HEADER}(1)\r\n(2)\r\n(3)\r\n(4)\r\n\x03");
    let meter = &mut meter(&[readout(REGISTERS), closed(profile)].concat());
    let (mut port, mut other) = (Port::signed_on(meter), Port::signed_on(meter));
    assert_eq!(
        port.ask(meter, "R5 P.01(02703091015;02703091030)"),
        format!("\x02P.01(0270309101500){HEADER}(2)\r\n(3)\r\n\x03")
    );
    assert_eq!(port.ask(meter, "R5 P.01(02803091015;)"), "\x02(ERROR)\x03");
    assert_eq!(
        port.ask(meter, "R6 P.01(;;2)"),
        format!("\x02P.01(0270309100000){HEADER}(1)\r\n\x04")
    );
    assert_eq!(port.ask(meter, "\x06"), "\x02(2)\r\n(3)\r\n\x04");
    assert_eq!(port.ask(meter, "\x15"), "\x02(2)\r\n(3)\r\n\x04");
    assert_eq!(other.ask(meter, "W1 1.8.0(1)"), "\x06");
    assert_eq!(port.ask(meter, "\x15"), "\x02(2)\r\n(3)\r\n\x04");
    assert_eq!(port.ask(meter, "\x06"), "\x02(4)\r\n\x03");
}

#[test]
fn dated_rows_are_played_in_vdews_form() {
    let meter = &mut meter(&closed("\x02P.01(27-03-09,10:15)(8.25)\r\n\x03"));
    let answer = Port::signed_on(meter).ask(meter, "R5 P.01(;)");
    assert_eq!(answer, "\x02P.01(0270309101500)(00000000)()(1)()()(8.25)\r\n\x03");
}
