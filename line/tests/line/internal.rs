//! The mechanisms that the protocol crates share.

use std::cmp::Ordering;
use std::sync::Mutex;

use meterwire_line::internal::{Escaped, Overflow, Scaled, Writer, trace};

#[test]
fn a_decimal_is_shown_with_all_its_places() {
    for (mantissa, exponent, text) in [
        (150, -2, "1.50"),
        (-5, -3, "-0.005"),
        (-12, 2, "-1200"),
        (0, 3, "0"),
        (0, -2, "0.00"),
        (i64::MIN, -20, "-0.09223372036854775808"),
    ] {
        assert_eq!(Scaled::new(mantissa, exponent).to_string(), text);
    }
}

#[test]
fn a_decimal_changes_its_scale_exactly_or_towards_zero() {
    let number = Scaled::new(-1590, -3);
    assert_eq!([-4, -2, -1].map(|unit| number.exact(unit)), [Some(-15_900), Some(-159), None]);
    assert_eq!([-1, 0, 1].map(|unit| number.truncated(unit)), [Some(-15), Some(-1), Some(0)]);
    assert_eq!(Scaled::new(i64::MIN, 0).exact(0), Some(i64::MIN));
    assert_eq!(Scaled::new(1, 19).truncated(0), None);
    assert_eq!(number.normalized().to_string(), "-1.59");
    assert_eq!(number.to_f64(), -1.59);
}

#[test]
fn decimals_compare_by_value_at_any_scale() {
    let rising = [(-1, 100), (i64::MIN, 0), (-1, -100), (0, 50), (15, -1), (i64::MAX, 0), (1, 19)]
        .map(|(mantissa, exponent)| Scaled::new(mantissa, exponent));
    for (i, a) in rising.iter().enumerate() {
        for (j, b) in rising.iter().enumerate() {
            assert_eq!(a.compare(*b), i.cmp(&j), "{a:?} and {b:?}");
        }
    }
    assert_eq!(Scaled::new(150, -2).compare(Scaled::new(15, -1)), Ordering::Equal);
}

#[test]
fn a_full_writer_counts_on() {
    let mut buffer = [0; 6];
    let mut writer: Writer<'_> = Writer::new(&mut buffer);
    writer.digits(0x2A, 16, 4);
    writer.byte(b'=');
    assert_eq!(writer.written(), b"002A=");
    writer.digits(u32::MAX, 10, 1);
    assert_eq!(writer.check_room(), Err(Overflow { needed: 15, capacity: 6 }));
    assert_eq!(&buffer, b"002A=4");
}

#[test]
fn a_writer_reports_the_first_error_before_an_overflow() {
    let mut writer = Writer::new(&mut []);
    assert_eq!(writer.finish(|_| "no room"), Ok(0));
    writer.byte(1);
    assert_eq!(writer.finish(|_| "no room"), Err("no room"));
    writer.fail("first");
    writer.fail("second");
    assert_eq!(writer.finish(|_| "no room"), Err("first"));
}

struct Recorder(Mutex<Vec<String>>);

impl log::Log for Recorder {
    fn enabled(&self, metadata: &log::Metadata<'_>) -> bool {
        metadata.target() == module_path!()
    }

    fn log(&self, record: &log::Record<'_>) {
        if self.enabled(record.metadata()) {
            self.0.lock().unwrap().push(format!("{} {}", record.level(), record.args()));
        }
    }

    fn flush(&self) {}
}

/// This program also has the feature `defmt`, and links without a logger for it.
#[test]
fn a_trace_reaches_the_log_under_the_callers_module() {
    static RECORDER: Recorder = Recorder(Mutex::new(Vec::new()));
    log::set_logger(&RECORDER).unwrap();
    log::set_max_level(log::LevelFilter::Debug);
    trace!("dropped {}, check {:#04x}, try {:?}", Escaped(b"\x1b[2J"), 7_u8, Some(2_u8));
    assert_eq!(
        *RECORDER.0.lock().unwrap(),
        [r#"DEBUG dropped "\x1b[2J", check 0x07, try Some(2)"#]
    );
}
