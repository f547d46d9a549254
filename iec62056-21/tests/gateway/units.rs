//! A unit's multiplier counts on every path, and one that cannot be applied gives no valid count.

use iec62056_21::gateway::{ArchiveSource, Config, PowerOfTen};
use time::macros::datetime;

use crate::support::Part::{Flagged, Good};
use crate::support::*;

const FIRST_OF_MARCH: [u8; 4] = [0, 0, 1, 3];

/// The count of `value` as a current value, a previous value with and without the unit, and a
/// profile row with the unit in its header.
fn on_every_path(value: &str, unit: &str) -> [Part; 4] {
    let counters = [
        counter(1, "1.8.0", 1).with_archive(EIGHT, ArchiveSource::PreviousValues),
        counter(1, "2.8.0", 2).with_archive(EIGHT, ArchiveSource::PreviousValues),
        counter(1, "3.8.0", 3).with_archive(EIGHT, ArchiveSource::Profile { channel: 0 }),
    ];
    let mut bus = Bus::new(Config::new(), [station(1)], counters, &[ARCHIVE]);
    let lines = [
        "0.1.2*01(2603010000)".into(),
        format!("1.8.0*01({value}*{unit})"),
        format!("1.8.0({value}*{unit})"),
        format!("2.8.0*01({value})"),
        format!("2.8.0(9*{unit})"),
    ];
    let (time, row) = profile_row("0260301000000", "00", &[value]);
    bus.add_meter(1, &lines.each_ref().map(String::as_str)).profile =
        vec![(time, row.replace("kWh", unit))];
    bus.set_clock(datetime!(2026-03-06 12:00), false);
    bus.interrogate(5).unwrap();
    let current = counts(&bus.run(30))[0].map_or_else(|count| Flagged(count, 0x80), Good);
    let answer = bus.ask(FIRST_OF_MARCH);
    [current, answer[2], answer[3], answer[4]]
}

#[test]
fn k_m_and_g_count_on_cubic_metres() {
    for (unit, count) in [("m3", 1), ("km3", 1_500), ("Mm3", 1_500_000), ("Gm3", 1_500_000_000)] {
        assert_eq!(on_every_path("1.5", unit), [Good(count); 4], "{unit}");
    }
}

#[test]
fn a_multiplier_that_cannot_be_applied_gives_no_valid_count() {
    let units = "mm3 kNm3 Gcal km3/d kWh/h Mcal kPa mbar MMBtu MCF ccf dm3 hl TWh gwh uA 10m3 k kt";
    for unit in units.split(' ').chain(["ktherm", "kV2h", "x10", "dam3"]) {
        assert_eq!(on_every_path("7", unit), [Flagged(0, 0x80); 4], "{unit}");
    }
}

#[test]
fn an_unknown_unit_without_a_multiplier_counts_as_it_is() {
    for unit in "Nm3 m3/d imp cal bar kg K gal Ah days months 1/min m/s cos".split(' ') {
        assert_eq!(on_every_path("7", unit), [Good(7); 4], "{unit}");
    }
}

#[test]
fn a_previous_value_takes_the_unknown_multiplier_of_a_unit_without_its_star() {
    let row = counter(1, "1.8.0", 1).with_archive(EIGHT, ArchiveSource::PreviousValues);
    let mut bus = Bus::new(Config::new(), [station(1)], [row], &[ARCHIVE]);
    bus.add_meter(1, &["0.1.2*01(2603010000)", "1.8.0(9kNm3)", "1.8.0*01(7)"]);
    bus.set_clock(datetime!(2026-03-06 12:00), false);
    assert_eq!(bus.ask(FIRST_OF_MARCH), found(FIRST_OF_MARCH, &[Flagged(0, 0x80)]));
}

#[test]
fn a_row_may_name_the_multiplier_that_the_crate_cannot_tell() {
    let row = counter(1, "6.8", 1).with_unknown_multiplier(PowerOfTen::new(3));
    let mut bus =
        Bus::new(every(900), [station(1)], [row], &[]).with_measurands([measurand(1, "6.8", 2)]);
    bus.add_meter(1, &["6.8(12.345*Gcal)"]);
    let events = bus.run(30);
    assert_eq!((counts(&events), floats(&events)), (vec![Ok(12_345)], vec![(0.0, 0x80)]));
}
