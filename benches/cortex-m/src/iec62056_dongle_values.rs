//! What a P1 dongle takes from the reading of the fixture's telegram.

use iec62056_21::reading::{Direction, Medium, Phase, Tariff};
use iec62056_21::{Reading, Unit};

/// Whether energy, power, a voltage, gas and the clock are those of the telegram.
pub fn are_right(reading: &Reading) -> Option<bool> {
    let values = [
        (reading.energy(Direction::Import, Tariff::T1)?, Unit::WattHour, 0, 5_210_140),
        (reading.power(Direction::Import, None)?, Unit::Watt, 0, 1412),
        (reading.voltage(Phase::L3)?, Unit::Volt, -1, 2320),
        (reading.submeter(Medium::Gas)?.value(), Unit::CubicMetre, -3, 3_127_554),
    ];
    let is_right = values
        .iter()
        .all(|&(value, unit, exponent, expected)| value.in_unit(unit, exponent) == Some(expected));
    Some(is_right && reading.is_checked() && reading.time()?.clock().minute() == 15)
}
