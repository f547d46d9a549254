//! No single flipped bit gives a changed, lost or added value under a verified verdict.

use iec62056_21::Verdict::{Damaged, Mismatch, Truncated, Verified};
use iec62056_21::client::{self, Outcome};
use iec62056_21::decoder::{Config, Event};
use iec62056_21::gateway::telecontrol::{PointAddress, Value};
use iec62056_21::gateway::{self, CounterPoint, Gateway, Station, StationNumber};
use iec62056_21::line::{Duration, Instant, Machine, Output};
use iec62056_21::wire::CheckKind::{Crc16, Xor};
use iec62056_21::{Address, Client, Decoder, ParityMode};

use crate::support::{closed, closed_with, decode, push, readout, show, sum};

const IDENTIFICATION: &[u8] = b"/XMP5demo\r\n";

/// Each has characters that one bit turns into a mark: `C` into ETX, `D` into EOT, `B` and LF into STX,
/// `A` into SOH, `1` into `!`, `8` into `(`, `.` into `/`, `@` into NUL, and `0` into `°`.
const BODIES: [&str; 6] = [
    "1.8.0(001236.899*kWh)\r\nC.1.0(@ 1)\r\n2.8.0(7*m3)\r\n",
    "B1(8)DA(1)AB(2)1-0:C.7(3)\r\n1.8.0(12*kWh)2.8.0(7)",
    "0.3.3(250*imp/kWh)\r\n(1)()\r\n1.8.0(5)\r\n2.8.0(7)\r\n",
    "1.8.0(5)\r\n25.10.2026 02:30 1\r\n2.8.0(7)\r\nT(21*\u{b0}C)\r\n",
    "1.8.0(5)\r\n98.1.0\r\n(\r\n2.8.0(1)\r\n)\r\n2.8.0(7)\r\n",
    "1.8.0(5)\r\n0.2.0((E1))\r\n96.13(41\r\n42)\r\n2.8.0(7)\r\n",
];

/// The data of every `step`th readout. A first data set gives the block check of any start of the data
/// each of its 128 values, so every chance match that a shortened message could have is tried.
fn generated(step: usize) -> impl Iterator<Item = Vec<u8>> {
    let tuned = |body: &'static str| {
        let pairs = (b'@'..=b'~').flat_map(|tuner| [[tuner, b'0'], [tuner, b'p']]);
        pairs.chain([*b"_ ", *b"_`"]).map(move |[first, second]| {
            let latin1 = body.chars().map(|character| character as u8);
            [b'F', b'(', first, second, b'B', b')', b'\r', b'\n']
                .into_iter()
                .chain(latin1)
                .collect()
        })
    };
    BODIES.into_iter().flat_map(tuned).step_by(step)
}

fn block(data: &[u8]) -> Vec<u8> {
    closed([b"\x02", data, b"!\r\n\x03"].concat())
}

fn with_each_bit_flipped(message: &[u8]) -> impl Iterator<Item = Vec<u8>> {
    (0..8 * message.len()).map(|bit| {
        let mut damaged = message.to_vec();
        damaged[bit / 8] ^= 1 << (bit % 8);
        damaged
    })
}

/// The data of each message that ends as verified.
fn verified_by_decoder(config: Config, mut bytes: &[u8]) -> Vec<Vec<String>> {
    let (mut decoder, mut data, mut verified) = (Decoder::new(config), Vec::new(), Vec::new());
    let mut note = |event: Event<'_>| match event {
        Event::Data(item) => data.push(show(&item)),
        Event::End(end) if end.verdict.is_verified() => verified.push(std::mem::take(&mut data)),
        Event::End(_) => data.clear(),
        _ => {}
    };
    while let Some(event) = decoder.decode(&mut bytes) {
        note(event);
    }
    while let Some(event) = decoder.finish() {
        note(event);
    }
    verified
}

fn assert_no_flip_passes(config: Config, message: &[u8]) {
    let sound = verified_by_decoder(config, message);
    assert_eq!(sound.len(), 1, "{}", message.escape_ascii());
    for damaged in with_each_bit_flipped(message) {
        let verified = verified_by_decoder(config, &damaged);
        assert!(verified.is_empty() || verified == sound, "{}", damaged.escape_ascii());
    }
}

#[test]
fn no_flipped_bit_passes_the_decoder() {
    for data in generated(1) {
        assert_no_flip_passes(Config::new(), &[IDENTIFICATION, &block(&data)].concat());
    }
}

#[test]
fn no_flipped_bit_passes_in_a_readout_that_was_stored_without_its_identification() {
    // There, a code that starts with `C` or `D` and goes on without a point cannot be told from the
    // end of an answer.
    for data in generated(1).filter(|data| !data.windows(2).any(|pair| pair == b"DA")) {
        assert_no_flip_passes(Config::new(), &block(&data));
    }
}

#[test]
fn no_flipped_bit_passes_in_a_push_or_while_parity_is_detected() {
    for data in generated(16) {
        let detecting = Config::new().with_parity(ParityMode::Detect);
        assert_no_flip_passes(detecting, &[IDENTIFICATION, &block(&data)].concat());
        assert_no_flip_passes(Config::new(), &push("/XMP5demo", &data));
    }
}

#[test]
fn no_flipped_bit_passes_the_additive_check() {
    for data in generated(3).filter(|data| data.is_ascii()) {
        let message = closed_with(sum, [b"/KAM0demo\r\n\x02", &data[..], b"!\r\n\x03"].concat());
        let (identification, block) = message.split_at(11);
        let sound = verified_by_decoder(Config::new(), &message);
        assert_eq!(sound.len(), 1);
        for damaged in with_each_bit_flipped(block) {
            let verified = verified_by_decoder(Config::new(), &[identification, &damaged].concat());
            assert!(verified.is_empty() || verified == sound, "{}", damaged.escape_ascii());
        }
    }
}

/// Runs `machine` until `on_event` says that it is done. The meter gives every request and every option
/// select the same answer, so a retry meets the same fault.
fn talk_to_meter<M: Machine>(
    machine: &mut M,
    answers: &[u8],
    mut on_event: impl FnMut(M::Event<'_>) -> bool,
) {
    let (identification, readout) = answers.split_at(IDENTIFICATION.len());
    let (mut now, mut received, mut tx) = (Instant::ZERO, &[][..], [0; 64]);
    loop {
        match machine.poll(now, &mut tx).map_event(&mut on_event) {
            Output::Event(true) => return,
            Output::Transmit { len, .. } => {
                now += Duration::from_millis(300);
                machine.handle_tx_done(now);
                received = match tx[..len] {
                    [b'/', ..] => identification,
                    [6, _, ..] => readout,
                    _ => &[],
                };
            }
            Output::Wait(_) if !received.is_empty() => {
                received = &received[machine.handle_input(now, received)..];
            }
            Output::Wait(deadline) => {
                now = now.max(deadline.unwrap());
                machine.handle_timeout(now);
            }
            Output::SetLine(_) | Output::Event(false) => {}
        }
    }
}

/// The data of those of two readouts that end as verified.
fn verified_by_client(answers: &[u8]) -> Vec<Vec<String>> {
    let mut client = Client::default();
    let read = |_| {
        let (mut data, mut is_verified) = (Vec::new(), false);
        client.read_out(&Address::ANY).unwrap();
        talk_to_meter(&mut client, answers, |event| {
            match event {
                client::Event::Data(item) => data.push(show(&item)),
                client::Event::End(end) => is_verified = end.verdict.is_verified(),
                client::Event::Finished(result) => {
                    assert_eq!(matches!(result, Ok(Outcome::Data(Verified(_)))), is_verified);
                    return true;
                }
                _ => {}
            }
            false
        });
        is_verified.then_some(data)
    };
    (0..2).filter_map(read).collect()
}

#[test]
fn no_flipped_bit_passes_the_client_though_it_comes_twice() {
    for data in generated(5) {
        let answers = [IDENTIFICATION, &block(&data)].concat();
        let sound = verified_by_client(&answers);
        assert_eq!(sound.len(), 2);
        for damaged in with_each_bit_flipped(&answers) {
            let is_right = verified_by_client(&damaged).iter().all(|data| *data == sound[0]);
            assert!(is_right, "{}", damaged.escape_ascii());
        }
    }
}

/// The counts of 1.8.0 and 2.8.0, where they are sent as valid.
fn counted_by_gateway(config: gateway::Config, answers: &[u8]) -> Vec<Option<i32>> {
    let meter = StationNumber::new(1);
    let mut stations = [Station::new(meter, Address::ANY)];
    let mut counters = [("1.8.0", 1), ("2.8.0", 2)].map(|(code, object)| {
        CounterPoint::new(meter, code.parse().unwrap(), PointAddress::new(1, object))
    });
    let config = config.with_cycle(Some(Duration::from_secs(900)));
    let mut gateway = Gateway::new(config, &mut stations, &mut counters, &[]).unwrap();
    let mut counts = Vec::new();
    talk_to_meter(&mut gateway, answers, |event| {
        if let gateway::Event::Asdu(message) = event
            && let Value::Counter(counter) = message.object.value
        {
            counts.push((!counter.invalid).then_some(counter.value));
        }
        matches!(event, gateway::Event::Finished { .. })
    });
    counts
}

#[test]
fn no_flipped_bit_passes_the_gateway() {
    let any_check = gateway::Config::new().with_client(gateway::Config::CLIENT.with_check(None));
    for (data, config) in generated(5).zip([gateway::Config::new(), any_check].into_iter().cycle())
    {
        let answers = [IDENTIFICATION, &block(&data)].concat();
        let sound = counted_by_gateway(config, &answers);
        assert!(matches!(sound[..], [Some(_), Some(7)]), "{sound:?}");
        for damaged in with_each_bit_flipped(&answers) {
            let counts = counted_by_gateway(config, &damaged);
            assert!(counts == sound || counts == [None, None], "{}", damaged.escape_ascii());
        }
    }
}

#[test]
fn a_nul_in_a_data_set_is_damage_though_the_block_check_holds() {
    assert_eq!(decode(readout("1.8.0(001\x00234.5)\r\n")).verdicts, [Damaged]);
    assert_eq!(decode(readout("1.\x008.0(001234.5)\r\n")).verdicts, [Damaged]);
    assert_eq!(decode(readout("1.8.0(1)\r\n\x002.8.0(2)\r\n")).verdicts, [Verified(Xor)]);
    // A CRC covers a NUL, so there the meter has sent it.
    assert_eq!(decode(push("/XMP5", "0.0.0(1\x00)\r\n")).verdicts, [Verified(Crc16)]);
}

#[test]
fn bit_7_counts_in_the_block_check_unless_it_is_that_of_a_degree_sign() {
    let seven_bits = |covered: &[u8]| covered.iter().fold(0, |check, byte| check ^ byte) & 0x7F;
    let verdicts = |block: &[u8]| decode(closed_with(seven_bits, block)).verdicts;
    assert_eq!(verdicts(b"\x02T(21*\xb0C)\x03"), [Verified(Xor)]);
    assert_eq!(
        verdicts(b"\x02E(1\xb23)\x03"),
        [Mismatch { kind: Xor, sent: 0x77, computed: 0xF7 }]
    );
    let additive = closed_with(sum, b"/KAM0\r\n\x02E(1\xb23)\r\n!\r\n\x03");
    assert_eq!(decode(additive).verdicts, [Damaged]);
}

#[test]
fn a_readout_without_its_exclamation_mark_is_verified_if_no_data_follow_its_check() {
    let message = [IDENTIFICATION, &closed("\x021.8.0(12)\r\n\x03")].concat();
    assert_eq!(decode(message.repeat(2)).verdicts, [Verified(Xor); 2]);
    assert_eq!(decode([&message[..], b"1.0(5)\r\n"].concat()).verdicts[0], Truncated);
}

#[test]
fn a_first_line_that_a_damaged_stx_has_spoilt_is_missed() {
    let message = [IDENTIFICATION, b"\x061.8.0(1)\r\n2.8.0(2)\r\n!\r\n"].concat();
    assert_eq!(decode(message).verdicts, [Truncated]);
}
