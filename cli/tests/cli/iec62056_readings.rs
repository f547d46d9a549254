//! The `reading` object, encrypted pushes, and other protocols at the port.

use std::io::Write;
use std::net::TcpListener;

use iec62056_21::encrypted::{FrameCounter, Key, Nonce, SystemTitle, encrypt};
use serde_json::json;

use crate::support::{Finished, Server, run};

const TELEGRAM: &[u8] =
    b"/XMP5demo\r\n\r\n0-0:1.0.0(260112231815W)\r\n1-0:1.8.1(000116.372*kWh)\r\n\
    1-0:72.7.0(229.2*V)\r\n0-1:24.1.0(003)\r\n0-1:24.2.1(260112231500W)(00338.711*m3)\r\n!\r\n";
const KEY: &str = "A0A1A2A3A4A5A6A7A8A9AAABACADAEAF";
const AUTH_KEY: &str = "B0B1B2B3B4B5B6B7B8B9BABBBCBDBEBF";

fn decode(capture: &[u8], options: &[&str]) -> Finished {
    run(&[&["iec62056", "decode", "-", "--json"], options].concat(), capture)
}

fn frame(counter: u32) -> Vec<u8> {
    let [key, authentication] = [KEY, AUTH_KEY].map(|key| key.parse::<Key>().unwrap());
    let nonce = Nonce { title: SystemTitle(*b"XMP00001"), counter: FrameCounter(counter) };
    let mut frame = vec![0; TELEGRAM.len() + 30];
    encrypt(&key, &authentication, nonce, TELEGRAM, &mut frame).unwrap();
    frame
}

#[test]
fn a_sound_telegram_is_followed_by_its_reading_and_a_cut_one_is_not() {
    let expected = json!({
        "type": "reading", "time": "2026-01-12T23:18:15", "season": "standard",
        "import_t1_wh": 116_372, "voltage_l3_v": 229.2,
        "submeters": [{
            "channel": 1, "medium": "gas", "value": 338.711, "unit": "m3",
            "time": "2026-01-12T23:15:00", "season": "standard",
        }],
        "checked": false, "complete": true,
    });
    assert_eq!(decode(&[&TELEGRAM[..70], TELEGRAM].concat(), &[]).objects("reading"), [expected]);
}

#[test]
fn decode_says_what_an_encrypted_push_needs() {
    let cases: [(&[&str], _); 3] = [
        (&[], "an encrypted P1 push; give its key with --key"),
        (&["--key", AUTH_KEY], "the key is wrong"),
        (&["--key", KEY], "give --auth-key, or --ignore-tag"),
    ];
    for (options, advice) in cases {
        let finished = decode(&frame(1), options);
        assert_eq!((finished.status, &finished.stdout[..]), (1, ""));
        assert!(finished.stderr.contains(advice), "{}", finished.stderr);
    }
    let mistyped = decode(&frame(1), &["--key", &KEY[1..]]);
    assert!(mistyped.status == 2 && !mistyped.stderr.contains("A1A2"), "{}", mistyped.stderr);
}

#[test]
fn decode_marks_a_reading_whose_tag_was_ignored_and_drops_a_replay() {
    let ignored = decode(&frame(1), &["--key", KEY, "--ignore-tag"]);
    assert_eq!(
        (&ignored.objects("reading")[0]["authenticated"], ignored.status),
        (&json!(false), 0)
    );
    let replayed = decode(&[2, 1, 3].map(frame).concat(), &["--key", KEY, "--auth-key", AUTH_KEY]);
    assert_eq!((replayed.objects("reading").len(), replayed.status), (2, 1));
    assert!(replayed.stderr.contains("went back from 2 to 1"), "{}", replayed.stderr);
}

#[test]
fn read_takes_the_encrypted_pushes_of_serve() {
    let keys = ["--key", KEY, "--auth-key", AUTH_KEY];
    let serve = ["iec62056", "serve", "-", "--listen", "127.0.0.1:0", "--interval", "0.05"];
    let server = Server::start(&[&serve[..], &keys].concat(), TELEGRAM);
    let read = ["iec62056", "read", &server.url(), "--listen", "--count", "2", "--json"];
    let finished = run(&[&read[..], &keys, &["-v", "--trace"]].concat(), b"");
    let marks: Vec<_> =
        finished.objects("reading").iter().map(|it| it["authenticated"].clone()).collect();
    assert_eq!((marks, finished.status), (vec![json!(true); 2], 0));
    assert!(!finished.stderr.to_uppercase().contains("A1A2"));

    let without_key = run(&read, b"");
    assert_eq!((without_key.status, &without_key.stdout[..]), (1, ""));
    assert!(without_key.stderr.contains("encrypted"), "{}", without_key.stderr);
}

#[test]
fn sml_and_dlms_are_named_in_a_file_and_at_a_port() {
    let pushes: [(&[u8], _); 3] = [
        (b"\x1b\x1b\x1b\x1b\x01\x01\x01\x01\x76\x05\x28\x07\x29\x62\x00", "SML"),
        (b"\x7e\xa0\x2a\x41\x08\x83\x13\x04\x13\xe6\xe7\x00\x0f\x40\x00", "HDLC"),
        (b"\x68\xfa\xfa\x68\x53\xff\x00\x01\x67\xdb\x08\x4b\x46\x4d\x10", "M-Bus"),
    ];
    for (push, name) in pushes {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let port = format!("tcp://{}", listener.local_addr().unwrap());
        let meter = std::thread::spawn(move || {
            let (mut line, _) = listener.accept().unwrap();
            line.write_all(push).unwrap();
            line
        });
        let live = run(&["iec62056", "read", &port, "--listen", "--timeout", "1"], b"");
        drop(meter.join());
        for finished in [decode(push, &[]), live] {
            assert!(finished.status == 1 && finished.stderr.contains(name), "{}", finished.stderr);
        }
    }
}
