use iec62056_21::decoder::Config;
use iec62056_21::{Decimal, ParityMode};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use crate::support::{decode_in_chunks, decode_with, push};

fn seeded() -> ProptestConfig {
    ProptestConfig {
        cases: 2000,
        rng_seed: RngSeed::Fixed(62056),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

/// Parts of messages in any order, with any bytes between them.
fn jumble() -> impl Strategy<Value = Vec<u8>> {
    let parts = vec![
        "/XMP5demo\r\n",
        "/?!\r\n",
        "\r\n",
        "1.8.0(12*kWh)",
        "(34)",
        "98.1.0",
        "*",
        "(",
        ")",
        "!",
        "!1A2B",
        "\x02",
        "\x03",
        "\x01R1",
        "\x06",
        "/",
        " ",
        "0123456789012345678901234",
        "02.02.2000 09:33:28 1,0",
    ];
    let part = prop_oneof![8 => select(parts).prop_map(Vec::from), 1 => any::<[u8; 1]>().prop_map(Vec::from)];
    vec(part, 0..30).prop_map(|parts| parts.concat())
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn the_cut_of_the_input_does_not_matter(bytes in jumble(), len in 1..40_usize) {
        for config in [Config::new(), Config::new().with_parity(ParityMode::Detect).with_start_required(true)] {
            prop_assert_eq!(decode_in_chunks::<48>(config, &bytes, len), decode_in_chunks::<48>(config, &bytes, 1));
        }
    }

    #[test]
    fn the_telegram_after_any_jumble_is_read(bytes in jumble()) {
        let input = [bytes, b"\r\n".into(), push("/ABC5demo", "1.8.0(1)\r\n")].concat();
        for parity in [ParityMode::Uart, ParityMode::Detect] {
            let decoded = decode_with(Config::new().with_parity(parity), &input);
            prop_assert!(decoded.verdicts.last().unwrap().is_verified(), "{}", input.escape_ascii());
        }
    }

    #[test]
    fn decimals_print_and_compare_as_integers_do(a in -999_999_999..999_999_999_i64, b in -999_999_999..999_999_999_i64, places in (0..9_u32, 0..9_u32)) {
        let (left, right) = (Decimal::new(a, -(places.0 as i8)), Decimal::new(b, -(places.1 as i8)));
        prop_assert_eq!(left.cmp(&right), (a * 10_i64.pow(places.1)).cmp(&(b * 10_i64.pow(places.0))));
        prop_assert_eq!(left.to_string().parse::<Decimal>().map(Decimal::mantissa), Ok(a));
    }
}
