//! Codes, numbers, units and times.

use iec62056_21::time::UtcOffset;
use iec62056_21::value::{BillingPeriod, TimestampForm};
use iec62056_21::{Decimal, Obis, Season, Timestamp, Unit, Value, ValueError};
use time::macros::{date, datetime, time};

fn value(contents: &str) -> Value<'_> {
    Value::parse(contents.as_bytes())
}

#[test]
fn codes_in_every_spelling() {
    let cases = [
        ("1-0:1.8.0*255", "1-0:1.8.0*255"),
        ("1.8", "1.8"),
        ("1:1.8.1&3", "1:1.8.1&03"),
        ("6-6.8*01", "6-6.8*01"),
        ("F.F", "97.97"),
        ("C.60.5.1", "96.60.5*01"),
        ("P.01", "99.1"),
        ("0-0:L.1.0*126", "0-0:98.1.0*126"),
    ];
    for (sent, shown) in cases {
        assert_eq!(sent.parse::<Obis>().unwrap().to_string(), shown);
    }
    for bad in ["", "1", "1.", "1.8.256", "1.8.0*", "1.6.0,5", "1.8.0 ", "a.b", "1-:1.8"] {
        assert!(bad.parse::<Obis>().is_err(), "{bad}");
    }
}

#[test]
fn a_register_matches_however_fully_it_is_spelt() {
    let energy = Obis::new(1, 8, 0).with_source(1, 0);
    let matches = |code: &str, wanted| code.parse::<Obis>().unwrap().matches(wanted);
    assert!(["1.8", "1.8.0", "1-0:1.8.0*255"].iter().all(|code| matches(code, energy)));
    assert!(
        !["1.8.1", "21.8.0", "1.8.0*01", "1-1:1.8.0", "7-0:1.8.0"]
            .iter()
            .any(|code| matches(code, energy))
    );
    assert!(matches("1.8.0&01", energy.with_period(BillingPeriod::Automatic(1))));
}

#[test]
fn common_codes_have_names() {
    let name = |code: &str| code.parse::<Obis>().unwrap().name().map(|name| name.to_string());
    assert_eq!(name("1-0:1.8.1").unwrap(), "Active energy import, tariff 1");
    assert!(name("52.7.0").unwrap().contains("Voltage") && name("52.7.0").unwrap().contains("L2"));
    assert_eq!(name("199.1.1"), None);
    let names = [
        ("1-0:31.4.0", "Fuse threshold"),
        ("1-1:31.4.0", "Current L1, current average"),
        ("1-0:32.32.0", "Voltage sags L1"),
        ("1-0:52.32.0", "Voltage sags L2"),
        ("1-0:72.36.0", "Voltage swells L3"),
        ("0.2.4", "Connection diagram number"),
        ("0.9.3", "Day of the week and week number"),
        ("1.15.1", "Active power import, last average 2, tariff 1"),
        ("2.58", "Active energy export, test time integral"),
    ];
    for (code, expected) in names {
        assert_eq!(name(code).as_deref(), Some(expected));
    }
    // Every kind of measurement in COUM00 4.2.1.2.
    for kind in (1..=6).chain(8..=16).chain(21..=26).chain([55, 58]) {
        assert!(name(&format!("1.{kind}.0")).is_some(), "{kind}");
    }
}

#[test]
fn numbers_are_exact() {
    let cases = [
        ("00052185.7825309", 521_857_825_309, -7),
        ("+000.8", 8, -1),
        (" -12,50 ", -1250, -2),
        (".5", 5, -1),
        ("7.", 7, 0),
    ];
    for (text, mantissa, exponent) in cases {
        let number = value(text).decimal().unwrap();
        assert_eq!((number.mantissa(), number.exponent()), (mantissa, exponent));
    }
    assert_eq!(
        value("0000000999999999999999999").decimal(),
        Ok(Decimal::new(999_999_999_999_999_999, 0))
    );
    assert_eq!(value("1000000000000000000").decimal(), Err(ValueError::Overflow));
    for bad in ["", "-", ".", "1.2.3", "1 2", "1e3", "0x1F", "--1"] {
        assert!(value(bad).decimal().is_err(), "{bad}");
    }
    let number = Decimal::new(-1257, -2);
    assert_eq!(
        (number.exact(-3), number.exact(-1), number.truncated(-1)),
        (Some(-12570), None, Some(-125))
    );
    assert_eq!(
        [number, Decimal::new(5, -3), Decimal::new(5, 2)].map(|number| number.to_string()),
        ["-12.57", "0.005", "500"]
    );
}

#[test]
fn units_bring_their_multiplier() {
    let cases = [
        ("1.5*kWh", Unit::WattHour, 1_500_000),
        ("0326.062*MWh", Unit::WattHour, 326_062_000_000),
        ("12*mA", Unit::Ampere, 12),
        ("3*kVArh", Unit::VarHour, 3_000_000),
        ("240.860*GJ", Unit::Joule, 240_860_000_000_000),
        ("92.287*m3", Unit::CubicMetre, 92_287),
        ("92.287*km3", Unit::CubicMetre, 92_287_000),
        ("0.6*m3ph", Unit::CubicMetrePerHour, 600),
        ("15*min", Unit::Minute, 15_000),
        ("230.1V", Unit::Volt, 230_100),
    ];
    for (contents, unit, thousandths) in cases {
        assert_eq!(
            value(contents).quantity().unwrap().in_unit(unit, -3),
            Some(thousandths),
            "{contents}"
        );
    }
    assert_eq!(value("1*kW").quantity().unwrap().in_unit(Unit::WattHour, 0), None);
    assert_eq!(value("250*imp/kWh").quantity(), Err(ValueError::UnknownUnit));
    let parts: Vec<_> =
        value("098.5*C&096.1*C").parts().map(|part| part.quantity().unwrap().to_string()).collect();
    assert_eq!(parts, ["98.5 C", "96.1 C"]);
}

#[test]
fn bitmaps_and_hexadecimal_text() {
    assert_eq!(value("001C0104").bitmap(), Ok(0x001C_0104));
    assert_eq!(value("1G").bitmap(), Err(ValueError::Unexpected { position: 1 }));
    assert_eq!(value("10000000000000000").bitmap(), Err(ValueError::Overflow));
    assert_eq!(value("4b38").hex_bytes().unwrap().collect::<Vec<_>>(), b"K8");
    assert!(value("4b3").hex_bytes().is_err());
}

#[test]
fn time_stamps_in_every_form() {
    let clock = datetime!(2026-10-25 02:30:00);
    let cases = [
        ("1261025023000", Some(Season::Summer)),
        ("02610250230", Some(Season::Standard)),
        ("22610250230", Some(Season::Utc)),
        ("261025023000S", Some(Season::Summer)),
        ("261025023000W", Some(Season::Standard)),
        ("2610250230", None),
        ("20261025023000", None),
        ("26-10-25,02:30", None),
        ("2026-10-25&02:30:00", None),
    ];
    for (text, season) in cases {
        assert_eq!(value(text).timestamp(), Ok(Timestamp::new(clock, season)), "{text}");
    }
    for never in ["00-00-00,00:00", "0260229000000", "2610252400", "202601130730"] {
        assert_eq!(value(never).timestamp(), Err(ValueError::NoSuchTime), "{never}");
    }
    assert_eq!(value("1261025").date(), Ok((date!(2026 - 10 - 25), Some(Season::Summer))));
    assert_eq!(value("10:29:08").time_of_day(), Ok((time!(10:29:08), None)));
}

#[test]
fn the_doubled_autumn_hour_is_two_instants() {
    let unix =
        |text| value(text).timestamp().unwrap().unix_time(UtcOffset::from_hms(1, 0, 0).unwrap());
    // `date -ud '2026-10-25 00:30' +%s`
    assert_eq!(
        [unix("261025023000S"), unix("261025023000W")],
        [Some(1_792_888_200), Some(1_792_891_800)]
    );
    assert_eq!((unix("22610250030"), unix("2610250230")), (Some(1_792_888_200), None));
}

#[test]
fn time_stamps_are_written_in_each_form_and_only_for_this_century() {
    use TimestampForm::{Date, Dsmr, Minutes, Seconds, Time};
    let (stamp, mut buffer) =
        (Timestamp::new(datetime!(2026-07-04 09:08:07), Some(Season::Summer)), [0; 13]);
    let forms = [
        (Seconds, "1260704090807"),
        (Minutes, "12607040908"),
        (Date, "1260704"),
        (Time, "1090807"),
        (Dsmr, "260704090807S"),
    ];
    for (form, text) in forms {
        let len = stamp.encode(form, &mut buffer).unwrap();
        assert_eq!(&buffer[..len], text.as_bytes());
    }
    assert!(
        Timestamp::new(datetime!(2100-01-01 00:00), None).encode(Seconds, &mut buffer).is_err()
    );
}
