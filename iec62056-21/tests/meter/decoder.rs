//! The decoder, on messages with the quirks of real meters.

use iec62056_21::Verdict::{Absent, CheckMissing, Damaged, Mismatch, Truncated, Verified};
use iec62056_21::decoder::{Config, Event};
use iec62056_21::wire::CheckKind::{Crc16, Sum, Xor};
use iec62056_21::{Data, Decoder, ParityMode};

use crate::support::{
    closed, closed_with, decode, decode_in_chunks, decode_with, push, readout, sum, with_parity,
};

const IDENTIFICATION: &[u8] = b"/XMP5demo\r\n";
const DATA: &str = "F.F(00)\r\n1.8.0(001234.567*kWh)\r\n";
const SETS: [&str; 2] = ["F.F(00)", "1.8.0(001234.567*kWh)"];

fn identified(rest: impl AsRef<[u8]>) -> Vec<u8> {
    [IDENTIFICATION, rest.as_ref()].concat()
}

#[test]
fn each_form_of_message_gets_its_verdict() {
    let cases = [
        (identified(readout(DATA)), Verified(Xor)),
        (closed_with(sum, format!("/KAM5demo\r\n\x02{DATA}!\r\n\x03")), Verified(Sum)),
        (identified(&readout(DATA)[1..]), Verified(Xor)),
        (push("/XMP5demo", DATA), Verified(Crc16)),
        (readout(DATA), Verified(Xor)),
        (identified(format!("{DATA}!\r\n")), Absent),
        (identified(format!("{DATA}!")), Absent),
        (identified(format!("\r\n{DATA}!\r\n")), Absent),
        (identified(format!("\r\n{DATA}!\r\n").replace("\r\n", "\n\n")), Absent),
        (identified(format!("{DATA}!\r\n").replace("\r\n", "\r")), Absent),
        (DATA.into(), Absent),
        (DATA.trim_end().into(), Absent),
        (identified(format!("\x02{DATA}!\r\n")), CheckMissing),
        (identified(format!("\x02{DATA}!\r\n\x03")), CheckMissing),
        (identified(DATA), Truncated),
        (identified(format!("\x02{DATA}")), Truncated),
        (format!("{DATA}!1A2B\r\n").into(), Truncated),
        (format!("34*kWh)\r\n{DATA}!\r\n").into(), Truncated),
    ];
    for (message, verdict) in cases {
        let decoded = decode(&message);
        assert_eq!(
            (decoded.data, decoded.verdicts),
            (SETS.map(String::from).into(), vec![verdict]),
            "{}",
            message.escape_ascii()
        );
    }
}

#[test]
fn a_mismatch_gives_both_checks() {
    assert_eq!(
        decode("\x02(1)\x03A").verdicts,
        [Mismatch { kind: Xor, sent: 0x41, computed: 0x33 }]
    );
    // CRC-16/ARC of "/XMP5\r\n\r\n(1)!".
    let good = push("/XMP5", "(1)");
    let computed = u16::from_str_radix(str::from_utf8(&good[13..17]).unwrap(), 16).unwrap();
    assert_eq!(
        decode("/XMP5\r\n\r\n(1)!0001\r\n").verdicts,
        [Mismatch { kind: Crc16, sent: 1, computed }]
    );
}

#[test]
fn a_pinned_check_accepts_no_other() {
    let messages = [
        (Some(Xor), identified(readout(DATA))),
        (Some(Sum), identified(closed_with(sum, format!("\x02{DATA}!\r\n\x03")))),
        (Some(Crc16), push("/XMP5demo", DATA)),
        (None, identified(format!("{DATA}!\r\n"))),
    ];
    for pinned in [Xor, Sum, Crc16] {
        for (kind, message) in &messages {
            let verdicts = decode_with(Config::new().with_check(Some(pinned)), message).verdicts;
            assert_eq!(verdicts[0].is_good(), *kind == Some(pinned), "{pinned:?} {kind:?}");
        }
    }
}

#[test]
fn a_crc_may_lack_leading_zeros_or_be_in_small_letters() {
    let telegrams = (0..)
        .map(|serial| String::from_utf8(push("/XMP5", format!("0.0.0({serial})\r\n"))).unwrap());
    let telegram = telegrams.into_iter().find(|telegram| telegram.contains("!0")).unwrap();
    assert_eq!(decode(telegram.replace("!0", "!")).verdicts, [Verified(Crc16)]);
    let (covered, crc) = telegram.split_once('!').unwrap();
    assert_eq!(decode(format!("{covered}!{}", crc.to_lowercase())).verdicts, [Verified(Crc16)]);
}

#[test]
fn values_belong_to_the_last_code() {
    let decoded = decode(readout("1.6.0(02.4*kW)(2603100930)6.8(1*GJ) ( ) (2)\r\n(3)\r\n"));
    let expected =
        ["1.6.0(02.4*kW)", "1.6.0#1(2603100930)", "6.8(1*GJ)", "6.8#1( )", "6.8#2(2)", "6.8#3(3)"];
    assert_eq!(decoded.data, expected);
}

#[test]
fn values_stay_as_sent() {
    let decoded =
        decode(closed(b"\x020.0(   17)1.6.0,5(a,b)9.4(098*C&096*C)1.8(13.5*)T(21*\xb0C)E()\x03"));
    let expected =
        ["0.0(   17)", "1.6.0,5(a,b)", "9.4(098*C&096*C)", "1.8(13.5*)", "T(21*\\xb0C)", "E()"];
    assert_eq!(
        (decoded.data, decoded.verdicts),
        (expected.map(String::from).into(), vec![Verified(Xor)])
    );
}

#[test]
fn something_malformed_costs_only_itself() {
    let cases = [
        ("2.8.0(12", "Bracket 2.8.0(12"),
        ("2.8.012)", "Bracket 2.8.012)"),
        ("2.8.0(12 3.8.0(34)", "Bracket 2.8.0(12 3.8.0(34)"),
        ("2.8\x00.0(12)", "Character 2.8\\x00.0(12)"),
        ("2.8.0(1\x7f2)", "Character 2.8.0(1\\x7f2)"),
        ("2.8.0(1\x02.2)", "Character 2.8.0(1\\x02.2)"),
    ];
    for (line, shown) in cases {
        let decoded = decode(identified(format!("F.F(00)\r\n{line}\r\n(56)\r\n1.8.0(7)\r\n!\r\n")));
        assert_eq!(decoded.data, ["F.F(00)", shown, "(56)", "1.8.0(7)"]);
        assert_eq!(decoded.verdicts, [Damaged]);
    }
}

#[test]
fn a_code_or_a_line_that_is_too_long_is_named() {
    for line in [format!("{}(1)", "9".repeat(81)), "x".repeat(400)] {
        let decoded = decode(readout(&format!("{line}\r\n{DATA}")));
        assert!(decoded.data[0].starts_with("TooLong"), "{decoded:?}");
        assert_eq!(decoded.data[1..], SETS);
    }
}

#[test]
fn a_value_of_2048_digits_comes_whole_through_any_buffer() {
    let text: String = (0..1024).map(|index| format!("{:02X}", index % 251)).collect();
    let telegram = push("/XMP5demo", format!("0-0:96.13.0({text})\r\n{DATA}"));
    for decoded in [decode(&telegram), decode_in_chunks::<48>(Config::new(), &telegram, 7)] {
        let (pieces, rest) = decoded.data.split_at(decoded.data.len() - 2);
        assert!(
            pieces[0].starts_with("0-0:96.13.0 First ")
                && pieces[pieces.len() - 1].contains(" Last ")
        );
        let joined: String = pieces.iter().map(|piece| piece.rsplit(' ').next().unwrap()).collect();
        assert_eq!(
            (joined, rest, &decoded.verdicts[..]),
            (text.clone(), &SETS.map(String::from)[..], &[Verified(Crc16)][..])
        );
    }
}

#[test]
fn a_readout_of_22_kb_passes_through_48_bytes() {
    let lines: Vec<_> = (0..800).map(|index| format!("1.8.{index}*01({index:09}.5*kWh)")).collect();
    let message = identified(readout(&(lines.join("\r\n") + "\r\n")));
    assert!(message.len() > 22_000);
    let decoded = decode_in_chunks::<48>(Config::new(), &message, 64);
    assert_eq!((decoded.data, decoded.verdicts), (lines, vec![Verified(Xor)]));
}

#[test]
fn a_message_cut_anywhere_does_not_cost_the_next() {
    let long = format!("0-0:96.13.0({})\r\n", "41".repeat(150));
    for message in
        [push("/XMP5demo", format!("{long}{DATA}")), identified(readout(&format!("{long}{DATA}")))]
    {
        for cut in 0..message.len() {
            let decoded = decode([&message[..cut], &message].concat());
            assert!(decoded.verdicts.last().unwrap().is_verified(), "cut at {cut}: {decoded:?}");
            assert_eq!(decoded.data[decoded.data.len() - 2..], SETS);
        }
    }
}

#[test]
fn no_single_damaged_bit_passes_a_check() {
    for (message, start, kind) in [
        (push("/XMP5demo", DATA), 0, Crc16),
        (identified(readout(DATA)), IDENTIFICATION.len(), Xor),
    ] {
        for (index, bit) in
            (start..message.len()).flat_map(|index| (0..7).map(move |bit| (index, bit)))
        {
            let mut damaged = message.clone();
            damaged[index] ^= 1 << bit;
            let decoded = decode_with(Config::new().with_check(Some(kind)), &damaged);
            let is_accepted = decoded.verdicts.iter().any(|verdict| verdict.is_good());
            assert!(!is_accepted || decoded.data == SETS, "{}", damaged.escape_ascii());
        }
    }
}

#[test]
fn a_line_error_outweighs_a_check_that_holds() {
    let mut decoder = Decoder::default();
    let mut events = Vec::new();
    // Two equal digits are lost, which XOR cannot see.
    for mut piece in [&b"\x021.8.0(1"[..], &closed("\x021.8.0(12)\x03")[8..]] {
        while let Some(event) = decoder.decode(&mut piece) {
            events.push(format!("{event:?}"));
            assert!(!matches!(event, Event::Data(Data::Set(_))));
        }
        decoder.handle_line_error();
        decoder.handle_line_error();
    }
    assert!(events[1].contains("Damaged"), "{events:?}");
}

#[test]
fn a_trace_of_both_sides_shows_every_message() {
    let trace = [
        &b"\x7f\x7f/?1234!\r\n/XMP5demo\r\n\x06051\r\n"[..],
        &closed("\x01P0\x02(01)\x03"),
        &closed("\x01R3\x02C55()\x03"),
        &closed("\x020000(AB)\x04"),
        b"\x06",
        &closed("0040(CD)\x03"),
        b"\x15",
        b"\x01B0\x03q",
    ];
    let decoded = decode(trace.concat());
    let kinds: Vec<_> =
        decoded.events.iter().map(|event| event.split('(').next().unwrap()).collect();
    let expected = "Request Identification OptionSelect Command Data End Command Data End Data End Ack Data End Nak Command End";
    assert_eq!(kinds.join(" "), expected);
    assert_eq!(decoded.events[0], "Request(\"1234\")");
    assert_eq!(decoded.verdicts, [Verified(Xor); 5]);
    assert!(
        decoded.events[5].contains("skipped: 2")
            && decoded.events[10].contains("more_blocks: true")
    );
}

#[test]
fn parity_in_bit_7_is_checked_or_detected() {
    let plain = identified(readout(DATA));
    let (software, detect) = (ParityMode::Software, ParityMode::Detect);
    let verdicts =
        |mode, bytes: &[u8]| decode_with(Config::new().with_parity(mode), bytes).verdicts;
    assert_eq!(verdicts(software, &with_parity(&plain)), [Verified(Xor)]);
    assert_eq!(
        verdicts(detect, &[with_parity(&plain), plain.clone(), with_parity(&plain)].concat()),
        [Verified(Xor); 3]
    );
    assert_eq!(verdicts(detect, &closed(b"\x02T(21*\xc2\xb1)\x03")), [Verified(Xor)]);
    for mode in [software, detect] {
        let mut damaged = with_parity(&plain);
        damaged[30] ^= 1;
        damaged[31] ^= 1;
        assert_eq!(verdicts(mode, &damaged), [Damaged]);
    }
}

#[test]
fn software_parity_accepts_no_message_without_it() {
    let plain = identified(readout(DATA));
    let bytes = [plain.clone(), with_parity("\r\n"), with_parity(&plain)].concat();
    let decoded = decode_with(Config::new().with_parity(ParityMode::Software), bytes);
    let (last, earlier) = decoded.verdicts.split_last().unwrap();
    assert_eq!(*last, Verified(Xor));
    assert!(!earlier.iter().any(|verdict| verdict.is_verified()), "{earlier:?}");
}

#[test]
fn a_wrong_parity_bit_costs_one_character() {
    let mut bytes = with_parity(readout("A(3)\r\nB(12)\r\n"));
    bytes[3] ^= 0x80;
    for mode in [ParityMode::Software, ParityMode::Detect] {
        let decoded = decode_with(Config::new().with_parity(mode), &bytes);
        assert_eq!(decoded.data, ["Character A(\\x1a)", "B(12)"]);
        assert_eq!(decoded.verdicts, [Damaged]);
    }
}

#[test]
fn a_live_line_can_insist_on_a_start() {
    let telegram = identified(format!("\r\n21.7.0(0.5*kW)\r\n{DATA}!\r\n"));
    let joined = [&telegram[IDENTIFICATION.len() + 3..], &telegram].concat();
    let decoded = decode_with(Config::new().with_start_required(true), joined);
    assert_eq!(
        (decoded.data.len(), &decoded.data[0][..], decoded.verdicts),
        (3, "21.7.0(0.5*kW)", vec![Absent])
    );
}

#[test]
fn an_event_stays_small() {
    assert!(size_of::<Event<'_>>() <= 10 * size_of::<usize>());
    assert!(size_of::<iec62056_21::client::Event<'_>>() <= 10 * size_of::<usize>());
}
