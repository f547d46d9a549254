//! `meterwire dsfg`.

use std::io::{Read, Write};
use std::net::TcpListener;

use serde_json::Value;

use crate::support::{Finished, Server, run};

const RECORD: &str = "caafd<US>17.5<US>2D2DCB53<US>147356<US>0<US>8F4";

fn decode(trace: &str, options: &[&str]) -> Finished {
    run(&[&["dsfg", "decode", "-"], options].concat(), trace.as_bytes())
}

fn level_0(data: &str) -> String {
    format!("D|255|1|1|1|A|R|N|O|1|{data}<FS>").replace('|', "<US>")
}

fn serve(options: &[&str]) -> Server {
    Server::start(&[&["dsfg", "serve"], options].concat(), b"")
}

fn call(verb: &str, server: &Server, args: &[&str]) -> Finished {
    run(&[&["dsfg", verb, &server.url()], args].concat(), b"")
}

fn column(finished: &Finished, kind: &str, key: &str) -> Vec<Value> {
    finished.objects(kind).iter().map(|object| object[key].clone()).collect()
}

#[track_caller]
fn assert_fails(finished: &Finished, status: i32, message: &str) {
    assert!(
        finished.status == status && finished.stderr.contains(message),
        "{}: {}",
        finished.status,
        finished.stderr
    );
}

#[test]
fn decode_gives_each_verdict_on_a_seal() {
    for (data, preset, crc, status) in [
        (RECORD, "0x4711", "ok", 0),
        (RECORD, "18193", "ok", 0),
        (RECORD, "0x4712", "bad", 1),
        (RECORD, "0", "unchecked", 0),
        (RECORD.strip_suffix("<US>8F4").unwrap(), "0x4711", "absent", 0),
    ] {
        let finished = decode(&level_0(data), &["--json", "--preset", preset]);
        let [element] = &finished.objects("element")[..] else { panic!("{}", finished.stdout) };
        assert_eq!(
            [&element["address"], &element["value"], &element["crc"]],
            ["caafd", "17.5", crc]
        );
        assert_eq!((element["ordinal"].as_u64(), finished.status), (Some(147_356), status));
    }
}

#[test]
fn decode_reads_on_after_a_bad_block_and_names_it() {
    let block = "02 1f 38 1f 41 1f 61 62 61 1f 78 1c 03";
    let finished = decode(&format!("{block} 00\n{block} 7c\n"), &["--json"]);
    assert_eq!(
        column(&finished, "fault", "message"),
        ["the block check is 0x00, and should be 0x7c"]
    );
    assert_eq!(column(&finished, "element", "value"), ["x"]);
    assert_fails(&finished, 1, "other faults: 1");
    assert_fails(&decode("hello", &[]), 1, "nothing of DSfG");
    assert_fails(&decode("", &["--preset", "0x10000"]), 2, "16 bits");
}

#[test]
fn decode_names_every_flipped_bit_of_a_telegram_in_each_form_and_reads_the_next() {
    let damaged = b"\x02D\x1f8\x1fA\x1faba\x1fx\x1c\x03\x23\x28";
    let next = b"\x02D\x1f8\x1fA\x1fabb\x1fnext\x1c\x03\x24\x24";
    let decode = |first: &[u8], form: &[&str]| {
        run(&[&["dsfg", "decode", "-"], form].concat(), &[next, first, next].concat())
    };
    assert_eq!(decode(damaged, &[]).status, 0);
    for bit in 0..damaged.len() * 8 {
        let mut input = *damaged;
        input[bit / 8] ^= 1 << (bit % 8);
        for form in [&[][..], &["--csv"], &["--json"]] {
            let Finished { status, stdout, stderr } = decode(&input, form);
            // The cause stands on a line before the count of faults.
            assert!(status == 1 && stderr.lines().count() >= 2, "bit {bit}: {stdout}{stderr}");
            assert_eq!(stdout.matches("next").count(), 2, "bit {bit}: {stdout}");
        }
    }
}

#[test]
fn a_devices_text_stays_text() {
    let trace = level_0("aba<US>=1+1<0x9B>");
    assert!(decode(&trace, &["--csv"]).stdout.contains("A,aba,'=1+1\\x9b,"));
    assert!(!decode("<STX>Isesame          <ETX>", &[]).stdout.contains("sesame"));
}

#[test]
fn scan_and_read_work_at_both_levels() {
    for level in ["0", "1"] {
        let server = serve(&["--level", level]);
        let scan = call("scan", &server, &["--json"]);
        assert_eq!(column(&scan, "station", "station"), ["A", "B", "D"]);
        assert_eq!(
            (column(&scan, "station", "instance"), scan.status),
            (vec!["U".into(), "R".into(), "E".into()], 0)
        );
        let read = call("read", &server, &["1", "bcjba", "abb..abc", "bf..", "--json"]);
        assert_eq!(column(&read, "element", "value"), ["11.25", "Volume converter", "1001", "4.0"]);
        assert_fails(&call("read", &server, &["A", "aba", "zz"]), 1, "no value for zz");
        assert_fails(&call("read", &server, &["F"]), 1, "station F: the station");
    }
}

#[test]
fn a_trace_of_a_read_decodes() {
    let read = call("archive", &serve(&["--records", "3"]), &["B", "caagd", "--trace"]);
    let trace: String = read
        .stderr
        .lines()
        .filter(|line| line.starts_with(' '))
        .flat_map(|line| [line, "\n"])
        .collect();
    let decoded = decode(&trace, &["--json", "--preset", "0x4711"]);
    let seals = column(&decoded, "element", "crc");
    assert_eq!((seals.iter().filter(|&seal| seal == "ok").count(), decoded.status), (3, 0));
}

#[test]
fn a_wrong_password_is_named_and_the_server_lives_on() {
    let server = serve(&["--password", "sesame"]);
    assert_fails(&call("read", &server, &["A", "aba"]), 1, "refused the password");
    assert_eq!(call("read", &server, &["A", "aba", "--password", "sesame"]).status, 0);
    assert_fails(
        &call("read", &server, &["A", "--password", "seventeen letters"]),
        2,
        "limit is 16",
    );
}

#[test]
fn archive_writes_every_record_as_csv() {
    let server = serve(&["--records", "5000"]);
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("volume.csv");
    let finished = call(
        "archive",
        &server,
        &["B", "caafd", "--to", "5000", "--preset", "0x4711", "-o", path.to_str().unwrap()],
    );
    assert_eq!((finished.status, finished.stderr.trim()), (0, "5000 records, all seals verified"));
    let csv = std::fs::read_to_string(path).unwrap();
    let rows: Vec<Vec<_>> = csv.lines().map(|line| line.split(',').collect()).collect();
    assert_eq!(
        (&rows[0][..], rows.len()),
        (&["ordinal", "time", "value", "status", "crc"][..], 5001)
    );
    assert!(rows[1..].iter().zip(1..).all(|(row, n)| row[0] == n.to_string() && row[4] == "ok"));
    assert_eq!(rows[24][2], (1_000_000 + 420 * 24).to_string());

    let by_time = call(
        "archive",
        &server,
        &["B", "caafd", "--since", rows[100][1], "--until", rows[700][1], "--json"],
    );
    assert_eq!(column(&by_time, "element", "ordinal"), (100..=700).collect::<Vec<_>>());
    assert_eq!(
        call("archive", &server, &["B", "caafd", "--from", "9000"]).stdout,
        "ordinal,time,value,status,crc\n"
    );
}

#[test]
fn archive_fails_on_bad_or_missing_seals_and_leaves_no_half_file() {
    let server = serve(&["--records", "20"]);
    let wrong = call("archive", &server, &["B", "caafd", "--preset", "1"]);
    assert_fails(&wrong, 1, "is the preset right?");
    assert_eq!(wrong.stdout.lines().count(), 1);
    let unsealed = serve(&["--records", "20", "--preset", "0"]);
    assert_fails(
        &call("archive", &unsealed, &["B", "caafd", "--to", "20", "--preset", "1"]),
        1,
        "20 of them unsealed",
    );

    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("none.csv");
    assert_fails(
        &call("archive", &server, &["A", "caafd", "-o", path.to_str().unwrap()]),
        1,
        "unknown operation",
    );
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);
}

/// A unit of level 0 that gives every telegram the same answer, from its NTY on.
fn stubborn_unit(answer: &str) -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("tcp://{}", listener.local_addr().unwrap());
    let answer = format!("D|255|1|1|1|B|{answer}\x1c").replace('|', "\x1f").replace(';', "\x1d");
    std::thread::spawn(move || {
        let (mut stream, _) = listener.accept().unwrap();
        let mut replies = ["\x02KBus\x03", "\x02IDX\x03", "\x02T\x03"].into_iter();
        let mut byte = [0];
        while stream.read_exact(&mut byte).is_ok() {
            if matches!(byte, [0x03 | 0x1C]) {
                stream.write_all(replies.next().unwrap_or(&answer).as_bytes()).unwrap();
            }
        }
    });
    url
}

#[test]
fn archive_stops_at_a_unit_that_only_sends_empty_partial_answers() {
    let finished = run(&["dsfg", "archive", &stubborn_unit("U|N|O|0"), "B", "zz"], b"");
    assert_fails(&finished, 1, "partial answers with nothing new");
}

#[test]
fn archive_says_when_the_first_record_asked_for_is_overwritten() {
    let unit = stubborn_unit("R|N|M|2|caac|500;caad|900");
    let finished = run(&["dsfg", "archive", &unit, "B", "caafd", "--from", "7"], b"");
    assert!(finished.stderr.contains("7 is no longer held: the oldest record is 500"));
}

#[test]
fn read_names_an_element_that_the_station_leaves_out() {
    let read = |wanted: &[&str]| {
        let unit = stubborn_unit("R|N|M|1|bdde|4.5");
        run(&[&["dsfg", "read", &unit, "B"], wanted].concat(), b"")
    };
    assert_fails(&read(&["bdde", "bdfe"]), 1, "no value for bdfe");
    assert_eq!(read(&["bia"]).status, 0);
    assert_fails(&read(&["abf..aba"]), 2, "the start is after the end");
}

#[test]
fn write_needs_the_codes_and_the_switch_and_lasts() {
    let server = serve(&["--code1", "1234", "--user-open"]);
    let write =
        |settings: &[&str]| call("write", &server, &[&["A", "--code1", "1234"], settings].concat());
    assert_fails(&call("write", &server, &["A", "ada=West"]), 1, "no access right");
    assert_fails(&write(&["ace=2024-01-01"]), 1, "cannot write ace");
    assert_fails(&write(&["bcjba=-1"]), 1, "implausible");
    assert_fails(&write(&["abd=soon"]), 2, "expected a decimal number");
    assert_eq!(write(&["ada=West", "bcjba=10.50", "acf=1994-01-07 21:01:43"]).status, 0);
    let read = call("read", &server, &["A", "ada", "bcjba", "acf", "--json"]);
    assert_eq!(column(&read, "element", "value"), ["West", "10.5", "2D2DCDB7"]);
}

#[test]
fn the_tool_can_be_the_master_of_a_bus_or_join_one() {
    let read = |server: Server, options: &[&str]| {
        let finished = call(
            "archive",
            &server,
            &[&["B", "caafd", "--to", "20", "--preset", "0x4711"], options].concat(),
        );
        assert_eq!(
            (finished.status, finished.stdout.lines().count()),
            (0, 21),
            "{}",
            finished.stderr
        );
    };
    std::thread::scope(|scope| {
        scope.spawn(|| read(serve(&["--bus", "--master"]), &["--bus", "X"]));
        scope.spawn(|| {
            read(
                serve(&["--bus", "--software-parity"]),
                &["--bus", "_", "--master", "--software-parity"],
            )
        });
        let scan = call("scan", &serve(&["--bus"]), &["--bus", "_", "--master", "--json"]);
        assert_eq!(column(&scan, "station", "station"), ["A", "B"]);
    });
}
