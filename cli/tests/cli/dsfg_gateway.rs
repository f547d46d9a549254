//! `dsfg gateway`, with `iec104` as its centre. .ci/checks/gateway_gas.py has other people's centres.

use std::path::Path;

use serde_json::{Value, json};

use crate::support::{Server, run};

const SMALLEST: &str = r#"[[station]]
address = "A"
common_address = 1
[[station.measurand]]
element = "bdde"
ioa = 301
"#;

fn converter() -> Server {
    Server::start(&["dsfg", "serve", "--bus", "--listen", "127.0.0.1:0"], b"")
}

fn arguments<'a>(port: &'a str, table: &'a Path) -> Vec<&'a str> {
    let table = table.to_str().unwrap();
    vec![
        "dsfg",
        "gateway",
        port,
        "--bus",
        "_",
        "--master",
        "--table",
        table,
        "--listen",
        "127.0.0.1:0",
    ]
}

/// The objects with that cause, as `[type, object address, value, flags]`.
fn ask(gateway: &Server, verb: &[&str], cause: u8) -> Vec<Value> {
    let finished = run(&[&["iec104"], verb, &[&gateway.address, "--json"]].concat(), b"");
    assert_eq!(finished.status, 0, "{}", finished.stderr);
    let objects = finished.objects("object").into_iter().filter(|object| object["cot"] == cause);
    objects.map(|it| json!([it["typ"], it["ioa"], it["value"], it["flags"]])).collect()
}

#[test]
fn the_smallest_table_gives_the_pressure() {
    let folder = tempfile::tempdir().unwrap();
    let table = folder.path().join("gas.toml");
    std::fs::write(&table, SMALLEST).unwrap();
    let converter = converter();
    let gateway = Server::start(&arguments(&converter.url(), &table), b"");
    let point = ask(&gateway, &["interrogate"], 20).pop().unwrap();
    assert_eq!([&point[0], &point[1], &point[3]], [&json!(13), &json!(301), &json!([])]);
    // The converter's pressure follows the hour.
    assert!((4.012..4.074).contains(&point[2].as_f64().unwrap()), "{point}");
}

#[test]
fn under_another_master_an_interrogation_longer_than_the_queue_is_answered_whole() {
    let folder = tempfile::tempdir().unwrap();
    let table = folder.path().join("gas.toml");
    let row = |ioa| format!("[[station.measurand]]\nelement = 'bba'\nioa = {ioa}\n");
    std::fs::write(&table, SMALLEST.to_owned() + &(1..300).map(row).collect::<String>()).unwrap();
    let site =
        Server::start(&["dsfg", "serve", "--bus", "--master", "--listen", "127.0.0.1:0"], b"");
    let (port, table) = (site.url(), table.to_str().unwrap());
    let options = ["--bus", "C", "--table", table, "--queue", "64", "--listen", "127.0.0.1:0"];
    let gateway = Server::start(&[&["dsfg", "gateway", &port], &options[..]].concat(), b"");
    // So short a queue holds fewer ASDUs than a centre usually waits for before it acknowledges.
    let interrogate = ["interrogate", "--w", "1"];
    // The first one takes away the values that were queued at the start.
    ask(&gateway, &interrogate, 20);
    assert_eq!(ask(&gateway, &interrogate, 20).len(), 300);
}

#[test]
fn every_kind_of_row_is_served_and_a_frozen_count_outlasts_a_kill() {
    let folder = tempfile::tempdir().unwrap();
    let state = folder.path().join("state");
    let table = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/gas-table.toml");
    let converter = converter();
    let port = converter.url();
    let arguments = [arguments(&port, &table), vec!["--state", state.to_str().unwrap()]].concat();

    let gateway = Server::start(&arguments, b"");
    let expected = [
        json!([1, 201, false, []]),
        json!([13, 301, 11.25, []]),
        json!([11, 302, 4200, []]),
        json!([9, 303, 0.25, []]),
        json!([11, 401, 0, ["not topical"]]),
    ];
    // The first values after the start have the same cause as the answers.
    let mut points = ask(&gateway, &["interrogate"], 20);
    points.sort_by_key(|point| point[1].as_u64());
    points.dedup();
    assert_eq!(points, expected);
    assert_eq!(ask(&gateway, &["counters", "--freeze"], 3), [json!([37, 101, 500, []])]);
    drop(gateway);

    let gateway = Server::start(&arguments, b"");
    let read = run(&["iec104", "counters", &gateway.address, "--json"], b"");
    let count = read.objects("object").into_iter().find(|object| object["cot"] == 37).unwrap();
    assert_eq!([&count["value"], &count["sequence"]], [500, 1]);
}

/// The message for the smallest table with `more` added from line 7 on, and `old` replaced by `new`.
fn refusal(more: &str, [old, new]: [&str; 2]) -> String {
    let folder = tempfile::tempdir().unwrap();
    let table = folder.path().join("gas.toml");
    std::fs::write(&table, format!("{SMALLEST}{more}").replace(old, new)).unwrap();
    let port = folder.path().join("no port");
    let finished = run(&arguments(port.to_str().unwrap(), &table), b"");
    assert_eq!(finished.status, 2, "{}", finished.stderr);
    finished.stderr.split_once("gas.toml, ").unwrap().1.trim_end().into()
}

#[test]
fn a_faulty_key_is_refused_with_its_line() {
    let row =
        |kind: &str, keys: &str| format!("[[station.{kind}]]\nelement = 'baaa'\nioa = 1\n{keys}");
    let cases = [
        ("cycel = 5".into(), "line 7: unknown field `cycel`"),
        ("cycle = 0".into(), "line 7: `cycle` is at least"),
        ("cycle = '5 s'".into(), "line 7: expected a number of seconds"),
        ("cycle = 5\nattention = 1".into(), "line 8: a row has `cycle` or `attention`"),
        ("threshold = nan".into(), "line 7: a threshold is finite"),
        ("threshold = 1\nadditive_threshold = -1".into(), "line 8: a threshold is finite"),
        ("x = [0, 1]".into(), "line 7: a scale is"),
        ("x = [0,5, 16]\ny = [0, 1]".into(), "line 7: a scale is"),
        ("type = 'scaled'\nx = [0, 1]\ny = [0, 40000]".into(), "line 9: impossible scale"),
        (row("indication", "bit = 32"), "line 10: `bit` is from 0 to 31"),
        (row("counter", "interval = 15"), "line 10: `interval` is whole minutes"),
        (row("counter", "group = 5"), "line 10: a counter's group is 1 to 4"),
        (row("counter", "decimals = 10"), "line 10: `decimals` is from -9 to 9"),
        (row("counter", "overflow = 6"), "line 10: expected \"31 bits\""),
        (row("event", ""), "line 8: `element` needs its `time_element`"),
        (row("set_point", "decimals = 10"), "line 10: `decimals` is from 0 to 9"),
        (row("counter", &row("set_point", "")), "line 12: the same address as in line 9"),
        ("[[station.access_code]]\nioa = 1\nnumber = 3".into(), "line 9: a station has the access"),
        ("[[station]]\naddress = 2\ncommon_address = 2".into(), "line 7: this station has no row"),
    ];
    for (more, expected) in cases {
        let message = refusal(&more, ["", ""]);
        assert!(message.starts_with(expected), "{more}: {message}");
    }
}

#[test]
fn a_faulty_address_or_code_is_refused_with_its_line() {
    let cases = [
        (["\"A\"", "\"@\""], "line 2: expected a station"),
        (["\"A\"", "31"], "line 2: _ is the gateway's own address"),
        (["= 1\n", "= 65535\n"], "line 3: the address is reserved"),
        (["= 1\n", "= 1\ncode1 = 4711\n"], "line 4: expected up to 40 printable"),
        (["bdde", "BDDE"], "line 5: expected an address of one to five small letters"),
        (["bdde", "add"], "line 5: `add` and `ade` hold the access codes"),
        (["301", "16777216"], "line 6: the address is reserved"),
        (["301", "'301'"], "line 6: invalid type: string \"301\", expected a whole number"),
        (["ioa = 301", ""], "line 4: missing field `ioa`"),
        ([SMALLEST, ""], "line 1: the table has no [[station]]"),
    ];
    for (change, expected) in cases {
        let message = refusal("", change);
        assert!(message.starts_with(expected) && !message.contains("4711"), "{message}");
    }
    let message = refusal("", ["ioa =", "ioa\u{A0}="]);
    assert!(message.starts_with("line 6") && message.contains("no-break space"), "{message}");
}
