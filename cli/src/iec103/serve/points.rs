//! The signals and measurands of the demonstration relay.

use iec870_5_103::slave::Signal;
use iec870_5_103::wire::{
    DoublePoint, FaultNumber, FunctionType, InformationNumber, Measurand, Point, RelativeTime,
    Scale,
};

use crate::port::Link;

/// The one fault that the relay has seen.
pub(super) const FAULT: FaultNumber = FaultNumber::new(1);
pub(super) const LED_RESET: Point = point(InformationNumber::LED_RESET);
/// The rated values of IL1-3 in 0.1 A, VL1-3 in V, P in kW, Q in kvar and f in mHz.
const RATED: [u32; 9] = [4000, 4000, 4000, 11_547, 11_547, 11_547, 13_856, 13_856, 50_000];

pub(super) const fn point(information: InformationNumber) -> Point {
    Point::new(FunctionType::OVERCURRENT, information)
}

pub(super) fn signals() -> [Signal; 6] {
    let off = |information| Signal::new(point(information), DoublePoint::Off);
    [
        Signal::new(point(InformationNumber::PROTECTION), DoublePoint::On),
        off(InformationNumber::MONITOR_BLOCKED),
        off(InformationNumber::TEST_MODE),
        off(InformationNumber::GROUP_WARNING),
        off(InformationNumber::GROUP_ALARM),
        off(InformationNumber::GENERAL_PICK_UP).with_fault(FAULT, RelativeTime::new(100)),
    ]
}

/// A 20 kV feeder at about half load, which drifts by 5 % in a minute. In the units of [`RATED`].
pub(super) fn readings() -> [i32; 9] {
    let minutes = Link::now().as_micros() as f64 / 60e6;
    let load = 0.5 + 0.025 * (minutes * std::f64::consts::TAU).sin();
    let per_unit = [load, load * 1.02, load * 0.98, 1.0, 1.0, 1.0, load * 0.96, load * 0.28, 1.0];
    std::array::from_fn(|at| (per_unit[at] * f64::from(RATED[at])).round() as i32)
}

pub(super) fn measurands() -> [Measurand; 9] {
    let values = readings();
    std::array::from_fn(|at| Measurand::from_rated(values[at], RATED[at], Scale::X1_2))
}
