//! Line settings for each meter, and the break after a readout (3.2, C.3, F.4).

use iec62056_21::OPENING_LINE;
use iec62056_21::client::Rate;
use iec62056_21::gateway::{Config, ReadoutBreak};
use iec62056_21::line::Baud;
use iec62056_21::wire::BlockCheck;

use crate::support::*;

#[test]
fn each_meter_is_called_with_its_own_settings() {
    let fast = OPENING_LINE.with_baud(Baud::new(9600).unwrap());
    let own = Config::CLIENT.with_line(fast).with_rate(Rate::Fixed);
    let stations = [station(1), station(2).with_client(own), station(3)];
    let mut bus = Bus::new(
        every(60).with_retries(0),
        stations,
        [1, 2, 3].map(|at| counter(at, "1.8.0", at.into())),
        &[],
    );
    bus.add_meter(1, &["1.8.0(1)"]);
    bus.add(meter_config(2).with_line(fast).with_fixed_rate(true), &["1.8.0(2)"]);
    bus.add_meter(3, &["1.8.0(3)"]);
    assert_eq!(counts(&bus.run(119)), [[Ok(1), Ok(2), Ok(3)]; 2].concat());
}

#[test]
fn a_break_follows_a_readout_as_configured() {
    let breaks = |when, check| {
        let config = every(900).with_retries(0).with_readout_break(when);
        let mut bus = Bus::new(config, [station(1)], [counter(1, "1.8.0", 1)], &[]);
        bus.add(meter_config(1).with_check(check), &["1.8.0(11*kWh)"]);
        assert_eq!(counts(&bus.run(30))[0].is_ok(), check == BlockCheck::Xor);
        bus.sent().strip_prefix("/?1001!\r\n\x06050\r\n").unwrap().to_owned()
    };
    let both = |when| [BlockCheck::Xor, BlockCheck::Sum].map(|check| breaks(when, check));
    assert_eq!(both(ReadoutBreak::Never), ["", ""]);
    assert_eq!(both(ReadoutBreak::AfterFailure), ["", "\x01B0\x03q"]);
    assert_eq!(both(ReadoutBreak::Always), ["\x01B0\x03q"; 2]);
}
