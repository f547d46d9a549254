//! Load profiles and logbooks as rows.

use iec62056_21::decoder::Event;
use iec62056_21::profile::{ProfileError, Query, Row, Status};
use iec62056_21::time::UtcOffset;
use iec62056_21::wire::{BlockCheck, ReceivedCommand};
use iec62056_21::{Decoder, ProfileReader, Timestamp};

use crate::support::closed;

fn read<T>(data: &str, convert: impl Fn(Row<'_>) -> T) -> Vec<Result<T, ProfileError>> {
    let (mut decoder, mut reader, mut rows) =
        (Decoder::default(), ProfileReader::new(), Vec::new());
    let mut input = data.as_bytes();
    while let Some(event) = decoder.decode(&mut input) {
        if let Event::Data(data) = event {
            rows.extend(reader.push(&data).transpose().map(|row| row.map(&convert)));
        }
    }
    rows.extend(reader.take_last_row().map(&convert).map(Ok));
    rows.extend(reader.finish().err().map(Err));
    rows
}

fn rows(data: &str) -> Vec<String> {
    let show = |row: Row<'_>| {
        let channels: String =
            row.channels().map(|channel| format!(" {}={}", channel.code, channel.value)).collect();
        let time = row.time.map_or("?".into(), |time| time.to_string());
        format!("{time} {:X}{channels}", row.status.unwrap_or_default().bits())
    };
    read(data, show)
        .into_iter()
        .map(|row| row.unwrap_or_else(|error| format!("{error:?}")))
        .collect()
}

const HEADER: &str = "P.01(0261231233000)(00000080)(15)(2)(1-1:1.29)(kWh)(1-1:5.29)(kvarh)";

#[test]
fn each_row_has_its_own_time_and_channels() {
    let expected = [
        "2026-12-31 23:30:00 80 1-1:1.29=0.1*kWh 1-1:5.29=0.2*kvarh",
        "2026-12-31 23:45:00 80 1-1:1.29=0.3*kWh 1-1:5.29=0.4*kvarh",
        "2027-01-01 00:00:00 80 1-1:1.29=0.5*kWh 1-1:5.29=*kvarh",
    ];
    let layouts = [
        "\r\n(0.1)(0.2)\r\n(0.3)(0.4)\r\n(0.5)()\r\n",
        "(0.1)(0.2)\r\n(0.3)(0.4)\r\n(0.5)()",
        "(0.1)(0.2)(0.3)(0.4)(0.5)()",
        "\r\n(0.1)\r\n(0.2)\r\n(0.3)\r\n(0.4)\r\n(0.5)\r\n()",
    ];
    for layout in layouts {
        assert_eq!(rows(&format!("1.8.0(5)(6)\r\n{HEADER}{layout}\r\n2.8.0(7)(8)\r\n")), expected);
    }
    let details = read(&format!("{HEADER}(1)(2)(3)(4)"), |row| {
        (row.follows_header, row.status, row.period.unwrap().as_secs())
    });
    assert_eq!(
        details,
        [true, false].map(|is_first| Ok((is_first, Some(Status::POWER_DOWN), 900)))
    );
}

#[test]
fn rows_stay_a_period_apart_across_both_changes_of_season() {
    let profile = |headers: &[&str]| -> String {
        headers
            .iter()
            .map(|time| format!("P.01({time})(08)(30)(1)(1.5)(kW)\r\n(1)\r\n(2)\r\n(3)\r\n"))
            .collect()
    };
    let autumn = profile(&["1261025013000", "0261025020000", "0261025033000"]);
    let spring = profile(&["0260329003000", "1260329030000"]);
    let without_a_new_header = profile(&["1261025023000"]);
    for data in [autumn, spring, without_a_new_header] {
        let times = read(&data, |row| {
            row.time.unwrap().unix_time(UtcOffset::from_hms(1, 0, 0).unwrap()).unwrap()
        });
        assert!(
            times.len() >= 3
                && times.windows(2).all(|pair| pair[1].unwrap() - pair[0].unwrap() == 1800),
            "{times:?}"
        );
    }
}

#[test]
fn after_a_short_period_the_rows_are_back_on_the_grid() {
    let times = read("P.01(0260105103712)(84)(15)(1)(1.5)(kW)(1)(2)(3)", |row| {
        row.time.unwrap().to_string()
    });
    assert_eq!(
        times,
        ["10:37:12", "10:45:00", "11:00:00"].map(|time| Ok(format!("2026-01-05 {time}")))
    );
}

#[test]
fn logbook_entries_with_and_without_values() {
    let data = "P.98(1260826235646)(00008020)()(2)(0.9.1)()(0.9.2)()(1235703)(1260826)\r\nP.98(1260901000000)(40)()(0)";
    assert_eq!(
        rows(data),
        ["2026-08-26 23:56:46 8020 0.9.1=1235703 0.9.2=1260826", "2026-09-01 00:00:00 40"]
    );
    assert_eq!(Status::from_bits_retain(0x8020), Status::BEFORE_CLOCK_SET | Status::CLOCK_SET);
}

#[test]
fn zdue_2_6_3_a_logbook_with_blank_and_missing_descriptors() {
    for blanks in [6, 8] {
        let data = format!(
            "P.98(1030604133006)( 0100)( ) (6)( ) ( ) ( ) (dBm){} (003)(-067)(1)(A0C8)(20BE)(T-D1) \r\n",
            "( )".repeat(blanks)
        );
        assert_eq!(rows(&data), ["2003-06-04 13:30:06 100 =003 =-067*dBm =1 =A0C8 =20BE =T-D1"]);
    }
}

#[test]
fn coum00_4_2_2_dated_rows() {
    let data = "02.02.2000 09:33:28 12,3456 00,0000 01,5000 00,0001 UV SA\r\n02.02.2000\t09:45:00\t1,0\t2,0\r\n\
                31.02.2000 10:00:00 3,0 RS\r\n02.02.2000 10:15:00 1,O 2,0\r\n";
    let expected = [
        "2000-02-02 09:33:28 A0 =12,3456 =00,0000 =01,5000 =00,0001",
        "2000-02-02 09:45:00 0 =1,0 =2,0",
        "? 10 =3,0",
        "Column",
    ];
    assert_eq!(rows(data), expected);
}

#[test]
fn dated_rows_that_repeat_the_code() {
    let data = "P.01(27-03-09,10:15)(000812.250)(0)\r\nP.01(27-03-09,10:30)(000812.500)(4)\r\n";
    let expected = ["2027-03-09 10:15:00 0 =000812.250 =0", "2027-03-09 10:30:00 0 =000812.500 =4"];
    assert_eq!(rows(data), expected);
    assert_eq!(rows(&format!("0.0.0(1)\r\n{data}2.8.0(7)(8)\r\n")), expected);
    assert_eq!(rows(&data.replace("\r\nP.01", "\r\n")), expected);
    assert_eq!(rows(&data.replace("P.01", "")), expected);
    assert_eq!(read(data, |row| row.code.to_string()), [Ok("P.01".into()), Ok("P.01".into())]);

    // One row, whose values could be the first fields of a VDEW header.
    for values in
        ["(81)", "(81)(15)", "(81)(15)(0)", "(81)(15)(4711)", "(81)(000123)(1)", "(1*kWh)"]
    {
        let shown = values.replace('(', " =").replace(')', "");
        let row = format!("P.01(27-03-09,10:15){values}");
        assert_eq!(rows(&row), [format!("2027-03-09 10:15:00 0{shown}")]);
    }
    assert_eq!(rows("P.01(2703091015)(8.25)(0)"), ["2027-03-09 10:15:00 0 =8.25 =0"]);
    let vdew = "P.01(27-03-09,10:15)(80)(15)(1)(1.5)(kW)\r\n(1)\r\n(2)";
    assert_eq!(rows(vdew), ["2027-03-09 10:15:00 80 1.5=1*kW", "2027-03-09 10:30:00 80 1.5=2*kW"]);
}

#[test]
fn dated_rows_under_a_header_that_names_the_channels() {
    let expected = [
        "2027-03-09 10:15:00 0 1.8.0=0812.250*kWh 5.8.0=0003.000*kvarh",
        "2027-03-09 10:30:00 0 1.8.0=0812.500*kWh 5.8.0=0003.125*kvarh",
    ];
    let data = "\x02LPCH:1.8.0*kWh,5.8.0*kvarh\r\n\
                (27-03-09,10:15)(0812.250)(0003.000)\r\n(27-03-09,10:30)(0812.500)(0003.125)\r\n";
    assert_eq!(rows(data), expected);
    assert_eq!(rows(&data.replace("0)(0003", "0,0003")), expected);
}

#[test]
fn a_faulty_dated_row_costs_no_other() {
    for start in ["LPCH:A,B\r\n", "P.01"] {
        for (faulty, shown) in
            [("(3.0)", "RowLength"), ("(3.0)\r\n(4.0)", "RowLength"), ("(3.0)x)", "Malformed")]
        {
            let rows = rows(&format!(
                "\x02{start}(27-03-09,10:15)(1.0)(2.0)\r\n(27-03-09,10:30){faulty}\r\n\
                 (27-03-09,10:45)(5.0)(6.0)\r\n"
            ));
            assert_eq!((rows.len(), &rows[1][..]), (3, shown), "{rows:?}");
            let last = rows[2].replace(['A', 'B'], "");
            assert_eq!(last, "2027-03-09 10:45:00 0 =5.0 =6.0");
        }
    }
}

#[test]
fn the_dated_entries_of_a_logbook_differ_in_length() {
    let data =
        "P.98(27-03-09,10:15)(11)\r\nP.98(27-03-09,11:00)(12)(1.5)\r\nP.98(27-03-09,12:00)(13)";
    let expected = ["10:15:00 0 =11", "11:00:00 0 =12 =1.5", "12:00:00 0 =13"];
    assert_eq!(rows(data), expected.map(|row| format!("2027-03-09 {row}")));
}

#[test]
fn a_fault_gives_no_shifted_row_and_ends_with_the_next_header() {
    let cases = [
        ("(1)\r\n(3)(4)\r\n(5)(6)", "RowLength"),
        ("(1", "Malformed"),
        ("(1)", "RowLength"),
        (&format!("({})(2)", "1".repeat(200)), "TooLong { capacity: 512 }"),
    ];
    for (faulty, error) in cases {
        let rows = rows(&format!("{HEADER}\r\n(8)(9)\r\n{faulty}\r\n{HEADER}\r\n(8)(9)\r\n"));
        assert_eq!((rows.len(), &rows[1][..], &rows[0]), (3, error, &rows[2]), "{faulty}");
    }
    assert_eq!(rows("P.01(0261231233000)(00)(15)(x)(1.5)(kW)(1)"), ["ChannelCount"]);
    assert_eq!(rows("P.01(0261399233000)(00)(15)(1)(1.5)(kW)(1)"), ["? 0 1.5=1*kW"]);
}

#[test]
fn other_data_of_group_p_are_no_profile() {
    assert_eq!(
        rows("P.01(ERROR)\r\n1-0:99.97.0(1)(0-0:96.7.19)(260101000000W)(240*s)\r\n"),
        [""; 0]
    );
}

#[test]
fn a_server_can_read_a_query() {
    let query = |range: &str| {
        let message = closed(format!("\x01R6\x02P.01({range})\x03"));
        let query = Query::parse(&ReceivedCommand::parse(&message, BlockCheck::Xor).unwrap());
        query.map(|query| (query.start(), query.end(), query.block_rows().map(u8::from)))
    };
    assert_eq!(query("10008261330;;4"), Ok((Timestamp::parse(b"10008261330").ok(), None, Some(4))));
    assert_eq!(query(";"), Ok((None, None, None)));
    assert!(["x;", ";;0", ";;;", ";10013261330"].iter().all(|range| query(range).is_err()));
}
