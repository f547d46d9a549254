//! Damaged messages never pass for good ones, in any form of output.

use std::io::Write;
use std::net::TcpListener;

use iec62056_21::wire::crc16;

use crate::support::{Finished, run};

fn decode(capture: &[u8], options: &[&str]) -> Finished {
    run(&[&["iec62056", "decode", "-"], options].concat(), capture)
}

fn push(data: &str) -> String {
    let covered = format!("/XMP5demo\r\n\r\n{data}\r\n!");
    format!("{covered}{:04X}\r\n", crc16(covered.as_bytes()))
}

fn bad_between_good() -> String {
    let [first, second, third] = ["1.8.1(70.1)", "1.8.1(70.2)", "1.8.1(70.3)"].map(push);
    first + &second.replace("(70", "(78") + &third
}

/// Each row's value and check.
fn values(csv: &Finished) -> Vec<[&str; 2]> {
    assert!(csv.stdout.starts_with("code,value,unit,name,check\n"));
    let rows = csv.stdout.lines().skip(1);
    rows.map(|row| [row.split(',').nth(1), row.rsplit(',').next()].map(Option::unwrap)).collect()
}

#[test]
fn csv_marks_the_rows_of_a_damaged_message_and_says_so() {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let port = format!("tcp://{}", listener.local_addr().unwrap());
    let meter = std::thread::spawn(move || {
        let (mut line, _) = listener.accept().unwrap();
        line.write_all(bad_between_good().as_bytes()).unwrap();
        line
    });
    let live = run(&["iec62056", "read", &port, "--listen", "--count", "3", "--csv"], b"");
    drop(meter.join());
    for finished in [decode(bad_between_good().as_bytes(), &["--csv"]), live] {
        assert_eq!(
            (values(&finished), finished.status),
            (vec![["70.1", "ok"], ["78.2", "bad"], ["70.3", "ok"]], 1)
        );
        assert!(finished.stderr.contains("are marked `bad`"), "{}", finished.stderr);
    }
}

#[test]
fn csv_keeps_a_message_that_is_longer_than_its_memory() {
    let lines: Vec<_> = (0..30_000).map(|number| format!("1.8.1({number})")).collect();
    let finished = decode(push(&lines.join("\r\n")).as_bytes(), &["--csv"]);
    assert_eq!((values(&finished).len(), values(&finished)[29_999]), (30_000, ["29999", "ok"]));
}

#[test]
fn the_status_is_1_when_data_were_lost_though_a_check_holds() {
    let with_nul = b"/XMP5demo\r\n\x021.8.0(0012\x0034.567*kWh)\r\n!\r\n\x03\x7a";
    let with_ack_for_stx = b"/XMP5demo\r\n\x061.8.0(001234.567*kWh)\r\n!\r\n\x03\x7a";
    for capture in [&with_nul[..], with_ack_for_stx, push("1.8.0(1\r\n2.8.0(2)").as_bytes()] {
        assert_eq!(decode(capture, &[]).status, 1, "{}", capture.escape_ascii());
    }
}

#[test]
fn a_sum_without_evidence_is_bad_and_the_option_is_named() {
    let additive = b"/XMP5demo\r\n\x021.8.0(0013,5*kWh)!\r\n\x03\x7a";
    let finished = decode(additive, &["--json"]);
    assert_eq!((&finished.objects("end")[0]["check"], finished.status), (&"bad".into(), 1));
    assert!(finished.stderr.contains("--check sum"), "{}", finished.stderr);
    assert_eq!(decode(additive, &["--check", "sum"]).status, 0);
}

#[test]
fn nested_sets_are_values_of_their_group() {
    let telegram = push("1.8.0(20*kWh)\r\n0-0:98.1.0\r\n(\r\n1.8.0(10*kWh)\r\n)");
    let finished = decode(telegram.as_bytes(), &["--json"]);
    let data = finished.objects("data");
    assert_eq!((data.len(), finished.status), (2, 0));
    assert_eq!([&data[1]["code"], &data[1]["values"][0]["value"]], ["0-0:98.1.0", "1.8.0(10*kWh)"]);
}
