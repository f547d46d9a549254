//! Reading and erasing the load profile and the logbook (2.5.6.3, 2.6, 3.3.8).

use std::num::NonZeroU8;

use iec62056_21::profile::{Query, Status};
use meterwire_line::sim::{Chance, Faults};
use meterwire_line::{Duration, Instant};
use zdue_params::client::Error;
use zdue_params::device::Config;
use zdue_params::params::Model;
use zdue_params::wire::{Cause, Label, Radio, Signal, StatusWord};

use crate::dialogues::{SIGN_ON, modem, signed_on_client};
use crate::support::{Bench, play_modem, stamp};

const CHANNELS: &str = "(15)(3)(1.5)(kW)(1.5)(kW)(1.5)(kW)";
const ROWS: [[u32; 3]; 7] = [
    [0, 124, 1521],
    [0, 98, 952],
    [0, 128, 1232],
    [0, 324, 1961],
    [0, 498, 3052],
    [0, 428, 2132],
    [0, 299, 2143],
];

fn rows(rows: &[[u32; 3]]) -> String {
    rows.iter()
        .map(|[one, two, three]| format!("({one:06})({two:06})({three:06})<CR><LF>"))
        .collect()
}

#[test]
fn the_profile_in_blocks_of_four_lines_2_5_6_3() {
    // The manual leaves out the nine blocks before midnight.
    let periods = [&ROWS[..], &[[0; 3]; 36], &ROWS[..2]].concat();
    let blocks = |stx: &str| {
        let mut blocks = vec![format!(
            "<STX>P.01(1000826133000)(00){CHANNELS}<CR><LF>{}<EOT><BCC>",
            rows(&ROWS[..3])
        )];
        blocks
            .extend(periods[3..43].chunks(4).map(|four| format!("{stx}{}<EOT><BCC>", rows(four))));
        blocks.push(format!(
            "<STX>P.01(1000827001500)(00){CHANNELS}<CR><LF>{}<ETX><BCC>",
            rows(&ROWS[..2])
        ));
        blocks.push(String::new());
        blocks
    };
    fn dialogue(blocks: &[String]) -> Vec<(&str, &str)> {
        let said = ["<SOH>R6<STX>P.01(10008261330;;4)<ETX><BCC>"]
            .into_iter()
            .chain(std::iter::repeat("<ACK>"));
        said.zip(blocks.iter().map(String::as_str)).collect()
    }

    let mut bench = Bench::new(Config::new(Model::Gprs), "1000826131400");
    for (index, counts) in (0..).zip(&periods) {
        bench.wait(Instant::from_secs(61 + index * 900) - bench.now());
        bench.pulse(*counts);
    }
    bench.wait_secs(900);
    bench.expect(SIGN_ON);
    bench.expect(&dialogue(&blocks("<STX>")));

    // As printed, only blocks with a header start with STX.
    let (mut client, mut line) = signed_on_client();
    let query = Query::LOAD_PROFILE
        .with_start(Some(stamp("10008261330")))
        .with_block_rows(NonZeroU8::new(4));
    client.read_profile(&query).unwrap();
    let finished = play_modem(&mut client, &mut line, &dialogue(&blocks("")));
    assert_eq!(finished.outcome(), "Done");
    assert_eq!(finished.profile.iter().map(|entry| entry.counts).collect::<Vec<_>>(), periods);
    let times = [0, 3, 42, 44].map(|index| finished.profile[index].time);
    assert_eq!(times, ["10008261330", "10008261415", "10008270000", "10008270030"].map(stamp));
}

#[test]
fn a_range_includes_both_ends_and_ignores_their_season_2_5_6_3() {
    let mut bench = Bench::at("1260704115500");
    bench.wait_secs(3600);
    let mut bench = bench.unlock();
    let zeros = "(000000)(000000)(000000)\r\n";
    let entry =
        |time: &str, status: &str| format!("P.01(1260704{time})({status}){CHANNELS}\r\n{zeros}");
    assert_eq!(bench.ask("R5 P.01(02607041215;02607041230)"), entry("121500", "00") + zeros);
    assert_eq!(bench.ask("R5 P.01(;12607041200)"), entry("115500", "40") + &entry("120000", "84"));
    assert_eq!(bench.ask("R5 P.01(12607041231;)"), entry("124500", "00"));
    assert_eq!(bench.ask("R6 P.01(;;99)").matches(zeros).count(), 5);
    assert_eq!(bench.ask("R5 P.01(12607041246;)"), "P.01(ERROR)");

    assert_eq!(bench.ask("W5 P.01(12607041215;)(00000000)"), "P.01(ERROR)");
    assert_eq!(bench.ask("W5 P.01(;)(00000000)"), "ACK");
    assert_eq!(bench.ask("R5 P.01(;)"), "P.01(ERROR)");
    assert!(bench.device.status().contains(StatusWord::PROFILE_ERASED));
}

/// The time, the cause, the signal and the cell of the manual's entries.
const LOG: [(&str, u16, i16, u32); 9] = [
    ("132509", 1, -68, 0x20BE),
    ("133006", 3, -67, 0x20BE),
    ("133528", 2, -63, 0x22D1),
    ("134528", 401, -65, 0x22D1),
    ("135528", 401, -65, 0x22D1),
    ("140343", 101, -63, 0x22D1),
    ("140354", 102, -67, 0x22D1),
    ("140622", 204, -67, 0x22D1),
    ("141622", 401, -67, 0x22D1),
];

fn radio(signal: i16, cell: u32) -> Radio {
    let mut radio = Radio::default();
    radio.signal = Signal::from_dbm(signal);
    radio.registration = 1;
    radio.operator = Label::new("T-D1");
    radio.area = Some(0xA0C8);
    radio.cell = Some(cell);
    radio
}

#[test]
fn the_logbook_2_6_3() {
    let answer = |blanks: usize| {
        let lines = LOG.map(|(time, cause, signal, cell)| {
            let header =
                format!("P.98(1030604{time})(0100)()(6)()()()(dBm){}", "()".repeat(blanks));
            format!("{header}({cause:03})({signal:04})(1)(A0C8)({cell:X})(T-D1)<CR><LF>")
        });
        format!("<STX>{}<ETX><BCC>", lines.concat())
    };

    // The entries of cause 2 and 401 are the device's own doing.
    let mut bench = Bench::new(Config::new(Model::Gprs), "1030604132000");
    bench.device.set_radio(Instant::ZERO, radio(-68, 0x20BE));
    for (time, cause, signal, cell) in LOG {
        let due = stamp(&format!("1030604{time}")).clock() - stamp("1030604132000").clock();
        bench.wait(
            Instant::from_secs(due.whole_seconds() as u64) - Duration::from_millis(1) - bench.now(),
        );
        bench.device.set_radio(bench.now() + Duration::from_millis(1), radio(signal, cell));
        bench.wait(Duration::from_millis(1));
        if !matches!(cause, 2 | 401) {
            bench.device.log(bench.now(), Cause::new(cause).unwrap());
        }
    }
    bench.expect(SIGN_ON);
    // With all six pairs of code and unit. The example leaves out the last.
    bench.expect(&[("<SOH>R5<STX>P.98(10306041325;10306041416)<ETX><BCC>", &answer(8))]);

    let (mut client, mut line) = signed_on_client();
    for printed in [answer(6), answer(6).replace("()", "( )").replace("(0100", "( 0100"), answer(8)]
    {
        client.read_logbook(&Query::LOGBOOK).unwrap();
        let finished =
            play_modem(&mut client, &mut line, &[("<SOH>R5<STX>P.98(;)<ETX><BCC>", &printed)]);
        assert_eq!((finished.outcome(), finished.log.len()), ("Done", 9));
        for (entry, (time, cause, signal, cell)) in finished.log.iter().zip(LOG) {
            assert_eq!(
                (entry.time, entry.status),
                (stamp(&format!("1030604{time}")), StatusWord::POWER_RETURNED)
            );
            assert_eq!((entry.cause.get(), entry.radio), (cause, radio(signal, cell)));
        }
        assert_eq!(finished.log[7].cause, Cause::READOUT_BROKEN_OFF);
    }
}

#[test]
fn an_empty_logbook_and_erasing_it_2_6_3_and_2_6_5() {
    const EMPTY: &str = "<STX>P.98(ERROR)<ETX><BCC>";
    const ERASE: &str = "<SOH>W5<STX>P.98(;)(00000000)<ETX><BCC>";
    let dialogue = [(ERASE, "<ACK>"), ("<SOH>R5<STX>P.98(;)<ETX><BCC>", EMPTY), (ERASE, EMPTY)];
    let mut bench = modem(Config::new(Model::Gprs), "1030604132000");
    bench.device.log(bench.now(), Cause::PIN_ERROR);
    bench.expect(&dialogue);

    let (mut client, mut line) = signed_on_client();
    client.erase("P.98").unwrap();
    assert_eq!(play_modem(&mut client, &mut line, &dialogue[..1]).outcome(), "Done");
    client.read_logbook(&Query::LOGBOOK).unwrap();
    let finished = play_modem(&mut client, &mut line, &dialogue[1..2]);
    assert_eq!((finished.outcome(), finished.log.len()), ("Done", 0));
    client.erase("P.98").unwrap();
    assert_eq!(play_modem(&mut client, &mut line, &dialogue[2..]).error(), Error::Empty);
    assert!(client.is_signed_on());
}

#[test]
fn the_logbook_keeps_1372_entries_under_its_own_code_2_6() {
    let mut bench = Bench::at("0260101000000").with("[GSMLOG_CONFIG]\nKENNZIFFER=55\nTIMEOUT=15");
    bench.wait_secs(1400 * 900);
    bench.sign_on();
    let query = Query::new("P.55").with_block_rows(NonZeroU8::new(99));
    let log = bench.run(|client| client.read_logbook(&query)).log;
    assert_eq!(
        (log.len(), log[0].time, log[1371].time),
        (1372, stamp("02601010715"), stamp("02601151400"))
    );
    assert!(log.iter().all(|entry| entry.cause == Cause::PERIODIC));
    assert!(matches!(
        bench.run(|client| client.read_logbook(&Query::LOGBOOK)).error(),
        Error::Refused(_)
    ));

    let mut quiet = Bench::at("0260101000000").with("[GSMLOG_CONFIG]\nENABLED=NO");
    quiet.call();
    quiet.wait_secs(3600);
    assert!(quiet.causes().is_empty());
}

#[test]
fn the_lan_logbook_fills_in_the_radio_fields_3_3_8() {
    let mut bench = Bench::new(Config::new(Model::Lan), "0260101000000");
    bench.device.ring(Instant::ZERO).unwrap();
    bench.call();
    let mut bench = bench.unlock();
    assert!(bench.ask("R5 P.98(;)").ends_with("(114)(-113dBm)(0)(????)(????)()\r\n"));
    bench.hang_up();
    bench.sign_on();
    let log = bench.run(|client| client.read_logbook(&Query::LOGBOOK)).log;
    assert_eq!(log.iter().map(|entry| entry.cause.get()).collect::<Vec<_>>(), [113, 114, 115]);
    assert_eq!((log[0].radio.signal, log[0].radio.cell), (Some(Signal::WEAKEST), None));
}

#[test]
fn blocks_get_through_a_noisy_line_without_loss_or_repeat() {
    let mut bench = Bench::at("1261024120700");
    for period in 0..200 {
        bench.pulse([period % 7, period % 3, 1]);
        bench.wait_secs(900);
    }
    let stored: Vec<_> = bench.device.profile(bench.now()).collect();
    assert!(stored.iter().any(|entry| entry.status == Status::SEASON_CHANGE));
    bench.call();
    bench.sign_on();
    bench.line.set_faults(Faults::default().with_noise(Chance::one_in(700)));
    let query = Query::LOAD_PROFILE.with_block_rows(NonZeroU8::new(3));
    let finished = bench.run(|client| client.read_profile(&query));
    assert_eq!((finished.outcome(), &finished.profile), ("Done", &stored));
    assert!(bench.line.stats().injected >= 5);
}
