//! `meterwire iec62056 gateway`.

use serde_json::{Value, json};

use crate::support::{Finished, Server, run};

const SMALLEST: &str = r#"[[meter]]
common_address = 1
[[meter.counter]]
code = "1.8.0"
ioa = 101
[[meter.measurand]]
code = "32.7.0"
ioa = 201
"#;

/// The common address, the object address and the value of each object with this cause.
fn values(finished: &Finished, cause: u8) -> Vec<Value> {
    assert_eq!(finished.status, 0, "{}", finished.stderr);
    let objects = finished.objects("object").into_iter().filter(|object| object["cot"] == cause);
    objects.map(|object| json!([object["ca"], object["ioa"], object["value"]])).collect()
}

fn start(meter: &Server, table: &str) -> Server {
    let args = ["iec62056", "gateway", &meter.url(), "--table", "-", "--listen", "0"];
    Server::start(&args, table.as_bytes())
}

fn ask(gateway: &Server, verb: &str) -> Finished {
    run(&["iec104", verb, &gateway.address, "--json", "--common-address", "1"], b"")
}

#[test]
fn the_smallest_table_serves_a_counter_and_a_voltage() {
    let meter = Server::start(&["iec62056", "serve"], b"");
    let gateway = start(&meter, SMALLEST);
    assert_eq!(values(&ask(&gateway, "interrogate"), 20), [json!([1, 201, 231.4])]);
    assert_eq!(values(&ask(&gateway, "counters"), 37), [json!([1, 101, 8_048_375])]);
}

#[test]
fn a_meter_that_pushes_is_a_source() {
    let push = b"/XMP5demo\r\n\r\n1-0:1.8.0(000123.456*kWh)\r\n1-0:32.7.0(232.9*V)\r\n!\r\n";
    let meter = Server::start(&["iec62056", "serve", "-", "--interval", "0.2"], push);
    let keys = "common_address = 1\npushes = true\nblock_check = \"off\"\nline = { baud = 9600 }";
    let gateway = start(&meter, &SMALLEST.replace("common_address = 1", keys));
    assert_eq!(values(&ask(&gateway, "interrogate"), 20), [json!([1, 201, 232.9])]);
    assert_eq!(values(&ask(&gateway, "counters"), 37), [json!([1, 101, 123_456])]);
}

#[test]
fn the_demonstration_brings_each_meters_values_to_the_centre() {
    let finished = run(&["iec62056", "gateway-demo", "--json"], b"");
    let interrogated = [json!([3, 1, true]), json!([1, 201, 231.4]), json!([2, 201, 17_300.0])];
    assert_eq!(values(&finished, 20), interrogated);
    let frozen = [json!([1, 101, 8_048_375]), json!([2, 101, 412_907])];
    assert!(values(&finished, 3).ends_with(&frozen));
    assert_eq!(finished.stderr.trim(), "meter 3 has failed: the meter did not answer");
}

/// The table is checked before the port is opened, so one that is good fails for the missing port.
fn refusal(table: &str) -> Finished {
    let folder = tempfile::tempdir().unwrap();
    let port = folder.path().join("no-port");
    let args = ["iec62056", "gateway", port.to_str().unwrap(), "--table", "-", "--listen", "0"];
    run(&args, table.as_bytes())
}

#[test]
fn the_manuals_table_with_every_key_is_taken() {
    let manual = include_str!("../../../docs/meter-gateway.md");
    let tables: Vec<_> =
        manual.split("```toml").skip(1).map(|it| it.split("```").next().unwrap()).collect();
    assert_eq!(tables.len(), 2);
    for table in tables {
        let finished = refusal(table);
        assert!(finished.status == 1 && finished.stderr.contains("no-port"), "{}", finished.stderr);
    }
}

#[test]
fn a_faulty_table_is_refused_with_its_line() {
    let second = "ioa = 201\n[[meter]]\ncommon_address = 2";
    let archive = "ioa = 201\n[[archive]]\nnumber = 8\ncommon_address = 1\nioa = 9\nmeter = 7";
    for (good, bad, message) in [
        (
            "ioa = 201",
            "ioa = 101",
            "line 6: the row in line 3 has the same common address and `ioa`",
        ),
        ("ioa = 201", "ioa = 0", "line 6: the `common_address` or the `ioa` is 0"),
        ("ioa = 201", "iao = 201", "line 8: unknown field `iao`"),
        ("ioa = 201", "", "line 6: missing field `ioa`"),
        ("ioa = 201", "ioa = 201\nthreshold = -1", "line 6: a threshold is a number from 0 up"),
        ("ioa = 201", second, "line 9: this meter and the one in line 1 each need an `address`"),
        ("ioa = 201", archive, "line 9: no meter has this number"),
        ("ioa = 101", "ioa = 101\nfactor = 20", "line 6: expected a power of ten"),
        ("ioa = 101", "ioa = 101\nfactor = 1e6", "line 3: a `factor` is from 1e-5 to 1e5"),
        ("ioa = 101", "ioa = 101\ngroup = 5", "line 6: a counter's group is 1 to 4"),
        ("ioa = 101", "ioa = 101\narchive = 8", "line 3: no [[archive]] for this meter"),
        ("ioa = 101", "ioa = 101\nprofile_channel = 0", "line 3: `profile_channel` and"),
        ("\"1.8.0\"", "6.80", "line 4: invalid type: floating point"),
        ("address = 1", "address = 1\nline.framing = \"9X1\"", "line 3: expected"),
        ("address = 1", "address = 1\npassword = \"se(ret\"", "line 3: "),
        (SMALLEST, "", "line 1: the table has no [[meter.counter]]"),
    ] {
        let finished = refusal(&SMALLEST.replace(good, bad));
        assert!(finished.status == 2 && finished.stderr.contains(message), "{}", finished.stderr);
        assert!(!finished.stderr.contains("se(ret"));
    }
}
