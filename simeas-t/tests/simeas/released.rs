//! The EEPROM that release ce190d5 wrote. `.ci/release/fixtures/` has what was put into it.

use simeas_t::device::Stored;
use simeas_t::settings::{BinaryFunction, Decimal};

fn stored() -> Stored {
    Stored::parse(include_bytes!("../fixtures/ce190d5/stored.bin")).unwrap()
}

fn number(value: Decimal) -> f64 {
    format!("{}e{}", value.mantissa(), value.exponent()).parse().unwrap()
}

#[test]
fn the_calibration_is_whole() {
    let calibration = stored().calibration;
    assert_eq!(calibration.voltages, [[1001, 1002, 1003], [1011, 1012, 1013], [1021, 1022, 1023]]);
    assert_eq!(calibration.currents, [[1031, 1032, 1033], [1041, 1042, 1043], [1051, 1052, 1053]]);
    assert_eq!(
        calibration.outputs.map(|it| (it.gain.numerator, it.gain.denominator, it.zero)),
        [(4001, 4096, -12), (4102, 4096, 7), (4203, 4096, -1500)]
    );
    assert_eq!(calibration.date.day_month_year(), [17, 3, 26]);
}

#[test]
fn the_interface_is_whole() {
    let settings = stored().settings;
    let interface = settings.interface;
    assert_eq!(
        format!("{}, {}, {}", settings.address, interface.mode, interface.line()),
        "200, bus-extended, 9600 Bd 8E1"
    );
    assert_eq!((interface.reply_delay_tenths, interface.refusals), (2, 3));
    assert_eq!(interface.bus_scale.to_string(), "240 %");
}

#[test]
fn the_inputs_and_outputs_are_whole() {
    let settings = stored().settings;
    let (measuring, transformers) = (settings.measuring, settings.transformers);
    let ranges = measuring.ranges;
    assert_eq!(
        format!(
            "{}, {}, {}, {}",
            measuring.method, measuring.frequency, ranges.voltage, ranges.current
        ),
        "three-wire, 60 Hz, 90 V, 2 A"
    );
    assert_eq!(
        [transformers.primary_kilovolts, transformers.secondary_volts].map(number),
        [10.5, 100.0]
    );
    assert_eq!(
        [transformers.primary_amperes, transformers.secondary_amperes].map(number),
        [200.0, 1.0]
    );

    assert_eq!(measuring.assignments.map(|it| it.quantity.unwrap().to_string()), ["U12", "P", "f"]);
    assert_eq!(
        measuring.assignments.map(|it| (it.live_zero, it.hold_at_zero)),
        [(true, false), (false, false), (true, false)]
    );
    let lines = measuring.characteristics;
    assert_eq!(
        lines.map(|it| (it.offset, it.slope, it.denominator)),
        [(819, 6774, 4096), (0, 7741, 2048), (2785, 3277, 4096)]
    );
    assert_eq!(
        lines.map(|it| (it.knee, it.slope_below_knee, it.lower_limit, it.upper_limit)),
        [(3468, 484, 819, 4506), (0, 0, -9999, 9999), (0, 0, -9999, 9999)]
    );
    let BinaryFunction::Pulses(counter) = measuring.binary.function else {
        panic!("{measuring:?}")
    };
    assert_eq!((counter.to_string().as_str(), measuring.binary.value), ("EP+", 13003));
    assert_eq!(settings.signals.is_voltage, [false, true, false]);
    assert_eq!(settings.signals.range.to_string(), "20 mA or 10 V");
}

#[test]
fn the_labels_are_whole() {
    let labels = stored().settings.labels;
    let instruments = labels.instruments;
    for (values, expected) in [
        (labels.spans.starts, [0.0, -3e6, 57.0]),
        (labels.spans.ends, [12e3, 3e6, 62.0]),
        (instruments.ends.lower, [4.0, -10.0, 4.0]),
        (instruments.ends.upper, [20.0, 10.0, 20.0]),
        (labels.knees.measured, [8e3, 0.0, 0.0]),
        (labels.knees.signal, [6.0, 0.0, 0.0]),
        (labels.limits.lower, [4.0, 0.0, 0.0]),
        (labels.limits.upper, [22.0, 0.0, 0.0]),
    ] {
        assert_eq!(values.map(number), expected);
    }
    assert_eq!(number(labels.limits.binary), 10e3);
    assert_eq!(instruments.ranges.map(|it| it.to_string()), ["4..20 mA", "-10..10 V", "4..20 mA"]);
    assert_eq!(
        (instruments.is_voltage, instruments.rated_voltage, instruments.rated_current),
        (false, 100, 1)
    );
}
