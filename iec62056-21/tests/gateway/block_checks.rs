//! Meters whose block check is not the standard's.

use iec62056_21::gateway::Config;
use iec62056_21::line::LineError;
use iec62056_21::line::Machine;
use iec62056_21::wire::BlockCheck;

use crate::support::*;

fn mixed_bus(config: Config) -> Bus {
    let counters = [counter(1, "1.8.0", 1), counter(2, "1.8.0", 2)];
    let mut bus = Bus::new(config.with_retries(0), [station(1), station(2)], counters, &[]);
    bus.add(meter_config(1).with_check(BlockCheck::Sum), &["1.8.0(11*kWh)"]);
    bus.add_meter(2, &["1.8.0(22*kWh)"]);
    bus
}

#[test]
fn the_check_is_pinned_to_xor_by_default() {
    let mut bus = mixed_bus(every(60));
    assert_eq!(counts(&bus.run(179)), [[Err(0), Ok(22_000)]; 3].concat());
}

#[test]
fn each_station_keeps_what_its_meter_has_shown_of_its_check() {
    let mut bus = mixed_bus(every(60).with_client(Config::CLIENT.with_check(None)));
    // One readout that fits only the sum could be damage. The second settles it.
    assert_eq!(counts(&bus.run(59)), [Err(0), Ok(22_000)]);
    assert_eq!(counts(&bus.run(180)), [[Ok(11_000), Ok(22_000)]; 3].concat());
}

#[test]
fn f_4_a_station_may_do_without_the_check_but_not_without_its_parity() {
    let lenient = |meter| {
        let stations = [station(1).with_block_check(false)];
        let mut bus = Bus::new(every(900).with_retries(0), stations, [counter(1, "1.8.0", 1)], &[]);
        bus.add(meter, &["1.8.0(11*kWh)"]);
        bus
    };
    let wrong_check = || meter_config(1).with_check(BlockCheck::Sum);
    assert_eq!(counts(&lenient(wrong_check()).run(30)), [Ok(11_000)]);
    assert_eq!(counts(&lenient(meter_config(1).with_checked_readout(false)).run(30)), [Ok(11_000)]);

    let (mut bus, mut events) = (lenient(wrong_check()), Vec::new());
    while !bus.sent().contains('\x06') {
        bus.run_millis(2);
    }
    // The select takes 200 ms, and the meter answers 200 ms later.
    for _ in 0..250 {
        events.extend(bus.run_millis(2));
        bus.gateway.handle_line_error(bus.line.now(), LineError::Parity);
    }
    events.extend(bus.run(30));
    assert_eq!(counts(&events), [Err(0)]);
}
