//! The port verbs of `iec62056` against meters whose every byte the test gives.

use std::io::{Read, Write};
use std::net::TcpListener;

use crate::support::{Finished, Server, run};

/// What the meter must hear, and what it answers.
type Turn = (String, String);

/// `message` with the XOR of all but its first byte.
fn checked(message: &str) -> String {
    format!("{message}{}", char::from(message.bytes().skip(1).fold(0, |check, byte| check ^ byte)))
}

fn talk(dialogue: Vec<Turn>, verb: &str, options: &[&str]) -> Finished {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("tcp://{}", listener.local_addr().unwrap());
    let meter = std::thread::spawn(move || {
        let (mut stream, _) = listener.accept().unwrap();
        for (expected, answer) in dialogue {
            let mut heard = vec![0; expected.len()];
            stream.read_exact(&mut heard).unwrap();
            assert_eq!(String::from_utf8_lossy(&heard), expected);
            stream.write_all(answer.as_bytes()).unwrap();
        }
        _ = stream.read_to_end(&mut Vec::new());
    });
    let finished = run(&[&["iec62056", verb, &url, "--csv"], options].concat(), b"");
    meter.join().unwrap();
    finished
}

fn readout(request: &str, data: &str) -> Vec<Turn> {
    vec![
        (format!("{request}\r\n"), "/XMp5demo\r\n".into()),
        ("\x06050\r\n".into(), checked(&format!("\x02{data}!\r\n\x03"))),
    ]
}

/// Programming mode, with each command as in `R1 CODE()`.
fn session(commands: &[(&str, &str)]) -> Vec<Turn> {
    let mut dialogue = vec![
        ("/?!\r\n".into(), "/XMp5demo\r\n".into()),
        ("\x06051\r\n".into(), checked("\x01P0\x02(1)\x03")),
    ];
    dialogue.extend(commands.iter().map(|(command, answer)| {
        (
            checked(&format!("\x01{}\x03", command.replace(' ', "\x02"))),
            checked(&format!("\x02{answer}\x03")),
        )
    }));
    dialogue
}

/// The rows of the CSV output, cut to their first `columns`.
fn rows(finished: &Finished, columns: usize) -> Vec<String> {
    let cut = |line: &str| line.split(',').take(columns).collect::<Vec<_>>().join(",");
    finished.stdout.lines().skip(1).map(cut).collect()
}

#[test]
fn get_sends_arguments_and_names_a_bare_answer_by_its_code() {
    let dialogue = session(&[("R1 DAY(3.1,2)", "DAY(1.25)(2.5)"), ("R1 HOUR(1)(2)", "(0.75)")]);
    let finished = talk(dialogue, "get", &["DAY(3.1,2)", "HOUR(1)(2)"]);
    assert_eq!(rows(&finished, 2), ["DAY,1.25", "DAY,2.5", "HOUR,0.75"]);
    assert_eq!(finished.status, 0);
    for name in ["DAY(1", "DAY(1)x", "DAY((1))", "DAY(1!)"] {
        assert_eq!(run(&["iec62056", "get", "/nonexistent/port", name], b"").status, 2, "{name}");
    }
}

#[test]
fn get_tells_a_bare_error_number_by_a_later_answer_or_by_its_option() {
    let refused = ("R1 0A()", "(03)");
    let finished = talk(session(&[refused, ("R1 0B()", "0B(12.5)")]), "get", &["0A", "0B"]);
    assert_eq!((rows(&finished, 2), finished.status), (vec!["0B,12.5".into()], 1));
    assert!(finished.stderr.contains("0A: the meter refused the command: 03"));

    let finished = talk(session(&[refused]), "get", &["0A", "--repeats-code", "yes"]);
    assert_eq!((rows(&finished, 2), finished.status), (vec![], 1));
    let finished = talk(session(&[refused, ("R1 0B()", "(12.5)")]), "get", &["0A", "0B"]);
    assert_eq!((rows(&finished, 2), finished.status), (vec!["0A,03".into(), "0B,12.5".into()], 0));
}

#[test]
fn read_opens_with_a_makers_request_and_serve_answers_it() {
    let finished = talk(readout("/4!", "31.25(1.2*A)\r\n"), "read", &["--request", "4"]);
    assert_eq!((rows(&finished, 3), finished.status), (vec!["31.25,1.2,A".into()], 0));
    let server = Server::start(&["iec62056", "serve"], b"");
    assert_eq!(run(&["iec62056", "read", &server.url(), "--request", "/2!"], b"").status, 0);
}

#[test]
fn profile_reads_dated_rows() {
    let cases = [
        (
            "LPCH:1.8.0*kWh\r\n(27-03-09,10:15)(0812.250)\r\n",
            "2027-03-09 10:15:00,,,1.8.0,0812.250,kWh",
        ),
        ("P.01(27-03-09,10:15)(0812.250)\r\n", "2027-03-09 10:15:00,,,,0812.250,"),
    ];
    for (answer, row) in cases {
        let finished = talk(session(&[("R5 P.01(;)", answer)]), "profile", &[]);
        assert_eq!((rows(&finished, 6), finished.status), (vec![row.into()], 0));
    }
}

#[test]
fn data_that_are_lost_under_a_good_check_give_status_1() {
    let profile = "P.01(0270309101500)(00)(15)(1)(1.5)(kW)\r\n(4.25)\r\n";
    let in_profile = |answer: &str| talk(session(&[("R5 P.01(;)", answer)]), "profile", &[]);
    let runs = [
        talk(readout("/?!", "1.8.0 7)\r\n2.8.0(4.25)\r\n"), "read", &[]),
        talk(session(&[("R1 A()", "A(4.25)7)")]), "get", &["A"]),
        talk(session(&[("R1 A()", ""), ("R1 B()", "B(4.25)")]), "get", &["A", "B"]),
        in_profile(&format!("P.01 0270309100000)\r\n{profile}")),
        in_profile(&profile.replace("0309", "0231")),
    ];
    for finished in runs {
        assert!(finished.status == 1 && finished.stdout.contains("4.25"), "{}", finished.stdout);
    }
}

/// `text` with the CRC of a push. Both CRCs are computed from their parameters, bit by bit.
fn push(value: &str, is_x25: bool) -> String {
    let covered = format!("/XMP5demo\r\n\r\n1.8.0({value})\r\n!");
    let (polynomial, inverted) = if is_x25 { (0x8408, 0xFFFF) } else { (0xA001, 0) };
    let shift = |crc: u16, _| (crc >> 1) ^ (polynomial * (crc & 1));
    let crc = covered.bytes().fold(inverted, |crc, byte| (0..8).fold(crc ^ u16::from(byte), shift));
    format!("{covered}{:04X}\r\n", crc ^ inverted)
}

fn listen(stream: &str, options: &[&str]) -> Finished {
    talk(vec![(String::new(), stream.into())], "read", &[&["--listen"], options].concat())
}

#[test]
fn a_converters_greeting_is_passed_over() {
    let greeting = "\r\nserial server 3 on /dev/ttyS1 [9600 E71] (GNU/Linux)\r\n\r\n";
    let mut dialogue = vec![(String::new(), greeting.into())];
    dialogue.extend(readout("/?!", "1.8.0(4.25)\r\n"));
    for finished in
        [talk(dialogue, "read", &[]), listen(&(greeting.to_owned() + &push("4.25", false)), &[])]
    {
        assert_eq!((rows(&finished, 2), finished.status), (vec!["1.8.0,4.25".into()], 0));
    }
}

#[test]
fn a_push_with_the_crc_of_x25_needs_that_check() {
    let finished = listen(&push("4.25", true), &["--check", "x25"]);
    assert_eq!((rows(&finished, 2), finished.status), (vec!["1.8.0,4.25".into()], 0));
    assert_eq!(listen(&push("4.25", true), &[]).status, 1);
}

#[test]
fn a_push_that_lost_its_start_gives_status_1_and_noise_does_not() {
    let headless = push("2", false).replace('/', "");
    for (between, status) in [(&headless[..], 1), ("\0\0\0", 0)] {
        let finished =
            listen(&[&push("1", false), between, &push("3", false)].concat(), &["--count", "2"]);
        assert_eq!(
            (rows(&finished, 2), finished.status),
            (vec!["1.8.0,1".into(), "1.8.0,3".into()], status)
        );
    }
}

#[test]
fn an_additive_check_of_an_unknown_maker_is_believed_after_a_second_readout() {
    let block = "1.8.0(0004.25*kWh)\r\n!\r\n\x03";
    let sum = block.bytes().fold(0, u8::wrapping_add) & 0x7F;
    let mut once = readout("/?!", "");
    once[1].1 = format!("\x02{block}{}", char::from(sum));
    let finished = talk([once.clone(), once].concat(), "read", &[]);
    assert_eq!((rows(&finished, 2).last(), finished.status), (Some(&"1.8.0,0004.25".into()), 0));
}
