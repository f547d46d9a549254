//! `meterwire iec104`, against stations that follow a script.

use std::io::{Read, Write};
use std::net::TcpListener;
use std::thread;

use serde_json::json;

use crate::support::{Finished, run};

const FLOAT: &str = "24 01 03 00 01 00 C9 00 00 66 E6 68 43 40 39 30 2D 0D A6 03 1A";
const COUNTER: &str = "0F 01 25 00 01 00 65 00 00 67 12 00 00 83";

fn hex(text: &str) -> Vec<u8> {
    text.split_whitespace().map(|pair| u8::from_str_radix(pair, 16).unwrap()).collect()
}

fn i_frame(send: u8, receive: u8, asdu: &[u8]) -> Vec<u8> {
    [&[0x68, asdu.len() as u8 + 4, send * 2, 0, receive * 2, 0], asdu].concat()
}

/// One step of a station's answer to a command.
#[derive(Clone, Copy)]
enum Step {
    /// The command, under this cause octet.
    Mirror(u8),
    Send(&'static str),
    HangUp,
}

/// Runs a verb against a station that answers each command with `script`.
fn ask(args: &[&str], script: &'static [Step]) -> Finished {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap().to_string();
    thread::spawn(move || {
        let mut socket = listener.accept().unwrap().0;
        let mut header = [0; 6];
        let mut sent = 0;
        while socket.read_exact(&mut header).is_ok() {
            let mut command = vec![0; usize::from(header[1]) - 4];
            socket.read_exact(&mut command).unwrap();
            match header[2] {
                0x07 => socket.write_all(&hex("68 04 0B 00 00 00")).unwrap(),
                0x13 => socket.write_all(&hex("68 04 23 00 00 00")).unwrap(),
                _ => {}
            }
            for step in script.iter().filter(|_| !command.is_empty()) {
                let asdu = match *step {
                    Step::Mirror(cause) => [&command[..2], &[cause], &command[3..]].concat(),
                    Step::Send(text) => hex(text),
                    Step::HangUp => return,
                };
                socket.write_all(&i_frame(sent, header[2] / 2 + 1, &asdu)).unwrap();
                sent += 1;
            }
        }
    });
    run(&[&["iec104"], args, &[&address, "--common-address", "1"]].concat(), b"")
}

#[test]
fn all_that_comes_is_shown_and_an_old_termination_ends_nothing() {
    use Step::{Mirror, Send};
    let script = &[Mirror(10), Send(FLOAT), Mirror(7), Send(COUNTER), Mirror(10)];
    let finished = ask(&["counters", "--csv"], script);
    assert_eq!(finished.status, 0, "{}", finished.stderr);
    let expected = "station,address,type,cause,value,flags,time\n\
        1,201,M_ME_TF_1,spontaneous,232.9,not topical,2026-03-06T13:45:12.345\n\
        1,101,M_IT_NA_1,general counter request,4711,\"sequence 3, invalid\",\n";
    assert_eq!(finished.stdout, expected);
}

#[test]
fn each_failure_has_its_status_and_reason() {
    use Step::{HangUp, Mirror, Send};
    let cases: [(&[&str], &[Step], _, _); 6] = [
        (&["interrogate"], &[Mirror(0x40 | 46)], 1, "refused the request: unknown common address"),
        (&["interrogate", "--timeout", "0.2"], &[], 1, "not confirmed within 0.200 s"),
        (&["interrogate"], &[Mirror(7), HangUp], 1, "the other end closed the connection"),
        (
            &["interrogate"],
            &[Mirror(7), Send("0D 01 14 00 01 00 01"), Mirror(10)],
            1,
            "faulty ASDUs: 1",
        ),
        (&["counters", "--freeze"], &[Mirror(0x47)], 1, "station 1 refused the request"),
        (&["counters", "--freeze"], &[HangUp], 3, "the counters may have been frozen"),
    ];
    for (args, script, status, reason) in cases {
        let finished = ask(args, script);
        assert!(
            finished.status == status && finished.stderr.contains(reason),
            "{}",
            finished.stderr
        );
    }
    assert_eq!(run(&["iec104", "follow", "/dev/null"], b"").status, 2);
}

#[test]
fn decode_shows_frames_and_objects_and_goes_on_after_a_fault() {
    let unknown = "2D 01 06 00 01 00 05 00 00 01";
    let trace =
        [hex("68 04 07 00 00 00 FF"), i_frame(3, 1, &hex(FLOAT)), i_frame(1, 4, &hex(unknown))];
    let finished = run(&["iec104", "decode", "-", "--json"], &trace.concat());
    assert_eq!(finished.status, 1);
    assert_eq!(finished.objects("dropped")[0]["offset"], 6);
    let frames = finished.objects("frame");
    assert_eq!(frames[0], json!({"type": "frame", "format": "U", "function": "STARTDT act"}));
    assert_eq!(frames[1], json!({"type": "frame", "format": "I", "send": 3, "receive": 1}));
    let object = json!({
        "type": "object", "typ": 36, "cot": 3, "originator": 0, "ca": 1, "ioa": 201,
        "value": 232.9, "flags": ["not topical"], "time": "2026-03-06T13:45:12.345",
    });
    assert_eq!(finished.objects("object"), [object]);
    assert_eq!(finished.objects("asdu")[0]["value"], "05 00 00 01");

    assert_eq!(run(&["iec104", "decode", "-"], b"0.1 TX 68 04 43 00 00 00\n").status, 0);
    assert_eq!(run(&["iec104", "decode", "-"], b"").status, 1);
}
