//! The controlling station of -104: against frames by hand, and against a station on a line that is cut.

use iec870_5::iec104::centre::{CommandError, Event};
use iec870_5::iec104::{Config, ControlCentre, Station};
use iec870_5::line::sim::Rng;
use iec870_5::line::{Duration, Instant};
use iec870_5::telecontrol::{
    Cause, InterrogationGroup, Layout, Message, PointAddress, Queue, Value,
};

use crate::support::{addresses, counter, hex, measurand, react};

const POINT: &str = "01 01 03 00 01 00 01 00 00 01";

fn at(second: u64, centre: &mut ControlCentre, input: &str) -> Vec<String> {
    let describe = |event: Event<'_>| match event {
        Event::Asdu(asdu) => format!("ASDU {}", asdu.type_id),
        Event::Closed(reason) => format!("closed: {reason}"),
        other => format!("{other:?}"),
    };
    react(centre, Instant::from_secs(second), &hex(input), describe).log
}

fn interrogate(centre: &mut ControlCentre) -> Result<(), CommandError> {
    let value = Value::Interrogation(InterrogationGroup::STATION);
    centre
        .send(Instant::ZERO, &Message::new(Cause::ACTIVATION, PointAddress::new(1, 0), value, None))
}

fn started() -> ControlCentre {
    let mut centre = ControlCentre::new(Config::new(), Instant::ZERO);
    assert_eq!(interrogate(&mut centre), Err(CommandError::Stopped));
    centre.start().unwrap();
    assert_eq!(at(0, &mut centre, "68 04 0B 00 00 00"), ["68 04 07 00 00 00", "Started"]);
    centre
}

#[test]
fn a_command_is_numbered_and_acknowledged() {
    let mut centre = started();
    interrogate(&mut centre).unwrap();
    assert_eq!(interrogate(&mut centre), Err(CommandError::Busy));
    assert_eq!(at(0, &mut centre, ""), ["68 0E 00 00 00 00 64 01 06 00 01 00 00 00 00 14"]);
    let confirmation = "68 0E 00 00 02 00 64 01 07 00 01 00 00 00 00 14";
    assert_eq!(at(0, &mut centre, confirmation), ["Acknowledged(1)", "ASDU 100"]);
    assert_eq!(at(10, &mut centre, ""), ["68 04 01 00 02 00"]);
}

#[test]
fn the_thirteenth_command_waits_and_t1_closes() {
    let mut centre = started();
    for _ in 0..12 {
        interrogate(&mut centre).unwrap();
        at(0, &mut centre, "");
    }
    assert_eq!(interrogate(&mut centre), Err(CommandError::Busy));
    assert_eq!(
        at(15, &mut centre, ""),
        ["closed: the I frame number 0 was not acknowledged within t1"]
    );
    assert_eq!(interrogate(&mut centre), Err(CommandError::Closed));
}

#[test]
fn a_stop_acknowledges_before_and_after_its_request() {
    let mut centre = started();
    at(0, &mut centre, &format!("68 0E 00 00 00 00 {POINT}"));
    centre.stop().unwrap();
    assert_eq!(at(0, &mut centre, ""), ["68 04 01 00 02 00", "68 04 13 00 00 00"]);
    assert_eq!(
        at(0, &mut centre, &format!("68 0E 02 00 00 00 {POINT}")),
        ["ASDU 1", "68 04 01 00 04 00"]
    );
    assert_eq!(at(0, &mut centre, "68 04 23 00 00 00"), ["Stopped"]);
    let late = at(0, &mut centre, &format!("68 0E 04 00 00 00 {POINT}"));
    assert_eq!(late, ["closed: an I frame came while the data transfer was stopped"]);
}

#[test]
fn a_start_or_stop_without_confirmation_closes_after_t1() {
    let mut centre = ControlCentre::new(Config::new(), Instant::ZERO);
    centre.start().unwrap();
    at(0, &mut centre, "");
    assert!(at(14, &mut centre, "").is_empty());
    assert_eq!(at(15, &mut centre, ""), ["closed: STARTDT act was not confirmed within t1"]);

    let mut centre = started();
    centre.stop().unwrap();
    at(1, &mut centre, "");
    assert_eq!(at(16, &mut centre, ""), ["closed: STOPDT act was not confirmed within t1"]);
}

#[test]
fn over_cut_connections_every_counter_arrives_in_order_or_is_counted() {
    for seed in 0..20 {
        let mut rng = Rng::new(seed);
        let mut memory = [0; 1000];
        let mut station = Station::new(Config::new(), Queue::new(Layout::IEC104, &mut memory));
        let mut now = Instant::ZERO;
        let mut pushed = 0;
        let mut arrived = vec![0];
        for is_last in (0..=30).map(|round| round == 30) {
            let mut connection = station.accept(now);
            let mut centre = ControlCentre::new(Config::new(), now);
            centre.start().unwrap();
            // The centre hangs from this step on, and at the end the connection is cut.
            let hangs_at = if is_last { u32::MAX } else { rng.below(80) };
            let mut to_centre = Vec::new();
            for step in 0..if is_last { 200 } else { rng.below(80) } {
                now += Duration::from_millis(500);
                for _ in 0..if is_last { 0 } else { rng.below(4) } {
                    pushed += 1;
                    station.queue_mut().push(&counter(pushed)).unwrap();
                    station.queue_mut().push(&measurand(0)).unwrap();
                }
                let mut to_station = Vec::new();
                if step < hangs_at {
                    let reaction = react(&mut centre, now, &to_centre, |event| {
                        if let Event::Asdu(asdu) = event {
                            let new = addresses(&asdu)
                                .into_iter()
                                .filter(|address| !arrived.contains(address));
                            arrived.extend(new.collect::<Vec<_>>());
                        }
                        String::new()
                    });
                    to_station = reaction.frames.concat();
                }
                let mut serving = station.serve(&mut connection);
                to_centre =
                    react(&mut serving, now, &to_station, |_| String::new()).frames.concat();
            }
            station.disconnect(connection);
        }
        assert!(station.queue().is_empty() && arrived.is_sorted(), "seed {seed}");
        // A counter that arrived without an acknowledgement may be dropped later, and count as both.
        let missing = pushed + 1 - arrived.len() as u32;
        assert!((1..=station.queue().overflow().counters).contains(&missing), "seed {seed}");
    }
}
