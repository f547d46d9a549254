//! Both stations of -101: against frames by hand, and against each other on a faulty line.

use std::ops::ControlFlow::Continue;

use iec870_5::iec101::centre::{self, CommandError};
use iec870_5::iec101::{ControlCentre, Remote, Station, station};
use iec870_5::line::sim::{Chance, Faults, Line};
use iec870_5::line::{Duration, Instant};
use iec870_5::link::Config;
use iec870_5::telecontrol::*;
use iec870_5::wire::LinkAddress;

use crate::support::{addresses, counter, hex, react, to_hex};

const THREE: LinkAddress = LinkAddress::One(3);
const INTERROGATION: &str = "64 01 06 03 00 00 14";

fn layout() -> Layout {
    Layout::new(1, 1, 2).unwrap()
}

fn config() -> Config {
    Config::default().with_reaction_time(Duration::ZERO)
}

/// A frame to or from station 3.
fn frame(control: u8, asdu: &str) -> String {
    let body = [vec![control, 3], hex(asdu)].concat();
    let sum = body.iter().fold(0_u8, |sum, &octet| sum.wrapping_add(octet));
    let start =
        if asdu.is_empty() { "10".into() } else { format!("68 {0:02X} {0:02X} 68", body.len()) };
    format!("{start} {} {sum:02X} 16", to_hex(&body))
}

fn station_with(points: &[(Cause, u32)]) -> Station<'static> {
    let mut queue = Queue::new(layout(), vec![0; 1000].leak());
    for &(cause, address) in points {
        let value = Value::SinglePoint(true, Quality::empty());
        queue.push(&Message::new(cause, PointAddress::new(3, address), value, None)).unwrap();
    }
    Station::new(THREE, config(), queue)
}

fn ask(station: &mut Station<'_>, control: u8, asdu: &str) -> Vec<String> {
    let describe = |event: station::Event<'_>| match event {
        station::Event::Command(mut command) => {
            command.refuse(Refusal::Busy);
            "command".into()
        }
        other => format!("{other:?}"),
    };
    react(station, Instant::ZERO, &hex(&frame(control, asdu)), describe).log
}

#[test]
fn a_station_keeps_an_asdu_until_the_frame_count_bit_changes() {
    let station = &mut station_with(&[(Cause::SPONTANEOUS, 1), (Cause::SPONTANEOUS, 2)]);
    let data = frame(0x08, "01 02 03 03 01 00 01 02 00 01");
    assert!(ask(station, 0x7A, "").is_empty(), "the link has not been reset");
    assert_eq!(ask(station, 0x49, ""), ["10 2B 03 2E 16"]);
    for _ in 0..2 {
        assert_eq!(ask(station, 0x40, ""), ["LinkReset", "10 20 03 23 16"]);
        assert_eq!(ask(station, 0x7A, ""), [data.as_str()]);
        assert_eq!(ask(station, 0x7A, ""), [data.as_str()]);
        ask(station, 0x49, "");
        assert!(!station.queue().is_empty());
    }
    assert_eq!(ask(station, 0x5A, ""), ["10 09 03 0C 16"]);
    assert!(station.queue().is_empty());
}

#[test]
fn each_class_keeps_its_order_and_acd_announces_class_1() {
    let [cyclic, change] = [Cause::PERIODIC, Cause::SPONTANEOUS];
    let station =
        &mut station_with(&[(cyclic, 1), (change, 2), (cyclic, 3), (change, 4), (cyclic, 5)]);
    ask(station, 0x40, "");
    assert_eq!(ask(station, 0x7A, ""), [frame(0x28, "01 01 03 03 02 00 01")]);
    assert_eq!(ask(station, 0x5B, ""), [frame(0x28, "01 02 01 03 01 00 01 03 00 01")]);
    assert_eq!(ask(station, 0x7A, ""), [frame(0x08, "01 01 03 03 04 00 01")]);
    assert_eq!(ask(station, 0x5A, ""), [frame(0x09, "")]);
    assert_eq!(ask(station, 0x7B, ""), [frame(0x08, "01 01 01 03 05 00 01")]);
}

#[test]
fn a_repeated_command_is_acted_on_once_and_its_answer_is_announced() {
    let station = &mut station_with(&[]);
    ask(station, 0x40, "");
    assert_eq!(ask(station, 0x73, INTERROGATION), ["command", &frame(0x20, "")]);
    assert_eq!(ask(station, 0x73, INTERROGATION), [frame(0x20, "")]);
    assert_eq!(ask(station, 0x5B, ""), [frame(0x08, "64 01 47 03 00 00 14")]);
    assert_eq!(ask(station, 0x41, ""), ["ProcessReset", &frame(0x00, "")]);
    assert_eq!(ask(station, 0x48, ""), [frame(0x0B, "")]);
    assert_eq!(ask(station, 0x4C, ""), [frame(0x0F, "")]);
}

/// Runs a centre to its next frame, gives it `answer`, and returns that frame and the events.
fn exchange(centre: &mut ControlCentre<'_>, now: &mut Instant, answer: &str) -> Vec<String> {
    let describe = |event: centre::Event<'_>| match event {
        centre::Event::Asdu(_, asdu) => format!("ASDU {}", asdu.type_id),
        other => format!("{other:?}"),
    };
    let mut log = Vec::new();
    loop {
        let reaction = react(centre, *now, &[], describe);
        log.extend(reaction.log);
        if !reaction.frames.is_empty() {
            return [log, react(centre, *now, &hex(answer), describe).log].concat();
        }
        *now = reaction.deadline.unwrap();
    }
}

#[test]
fn a_centre_starts_the_link_follows_acd_and_notices_silence() {
    let mut stations = [Remote::new(THREE)];
    let centre = &mut ControlCentre::new(Config::default(), layout(), &mut stations);
    let now = &mut Instant::default();
    let bytes = hex(INTERROGATION);
    let command = layout().parse(&bytes).unwrap();
    assert_eq!(centre.send_asdu(LinkAddress::One(4), &command), Err(CommandError::UnknownStation));
    centre.send_asdu(THREE, &command).unwrap();
    assert_eq!(
        exchange(centre, now, &frame(0x0B, "")),
        ["Finished(Err(LinkDown))", "10 49 03 4C 16"]
    );
    assert_eq!(exchange(centre, now, &frame(0x00, "")), ["10 40 03 43 16", "LinkUp(One(3))"]);
    assert_eq!(exchange(centre, now, &frame(0x29, "")), ["10 7B 03 7E 16"]);
    assert_eq!(
        exchange(centre, now, &frame(0x18, "46 01 04 03 00 00 00")),
        ["10 5A 03 5D 16", "ASDU 70"]
    );

    centre.send_asdu(THREE, &command).unwrap();
    assert_eq!(centre.send_asdu(THREE, &command), Err(CommandError::Busy));
    assert_eq!(
        exchange(centre, now, &frame(0x09, "")),
        ["Finished(Err(Refused))", "10 7B 03 7E 16"],
        "DFC was set"
    );
    centre.send_asdu(THREE, &command).unwrap();
    assert_eq!(
        exchange(centre, now, &frame(0x00, "")),
        [&frame(0x53, INTERROGATION), "Finished(Ok(()))"]
    );

    for _ in 0..4 {
        assert_eq!(exchange(centre, now, ""), ["10 7B 03 7E 16"]);
    }
    assert_eq!(exchange(centre, now, ""), ["LinkDown(One(3))", "10 49 03 4C 16"]);
    centre.send_asdu(LinkAddress::One(255), &command).unwrap();
    assert_eq!(exchange(centre, now, ""), ["68 09 09 68 44 FF 64 01 06 03 00 00 14 C5 16"]);
}

#[test]
fn on_a_faulty_line_every_counter_of_two_stations_arrives_in_order() {
    for (seed, sizes) in (0..12).zip([(1, 1, 2), (2, 2, 3), (1, 2, 1)].into_iter().cycle()) {
        let layout = Layout::new(sizes.0, sizes.1, sizes.2).unwrap();
        let [a, b, absent] = [1, 2, 9].map(|number| match seed % 2 {
            0 => LinkAddress::One(number),
            _ => LinkAddress::Two(0x100 + u16::from(number)),
        });
        let config = Config::default().with_retries(1);
        let mut remotes = [a, absent, b].map(Remote::new);
        let mut centre = ControlCentre::new(config, layout, &mut remotes);
        let mut stations = [a, b].map(|address| {
            let mut queue = Queue::new(layout, vec![0; 6000].leak());
            (1..=200).for_each(|point| assert_eq!(queue.push(&counter(point)), Ok(Overflow::NONE)));
            Station::new(address, config, queue)
        });
        let mut line = Line::new(seed, Faults::default().with_loss(Chance::one_in(400)));
        let taps = [(); 3].map(|()| line.attach(config.line()));
        let mut arrived = [Vec::new(), Vec::new()];
        while !stations.iter().all(|station| station.queue().is_empty()) {
            line.service::<_, ()>(taps[2], &mut centre, |event| {
                if let centre::Event::Asdu(from, asdu) = event {
                    let list = &mut arrived[usize::from(from == b)];
                    let newest = list.last().copied();
                    list.extend(addresses(&asdu).into_iter().filter(|&point| Some(point) > newest));
                }
                Continue(())
            });
            for (tap, station) in taps.into_iter().zip(&mut stations) {
                line.service::<_, ()>(tap, station, |_| Continue(()));
            }
            assert!(line.advance() && line.now() < Instant::from_secs(600), "seed {seed}");
        }
        assert!(arrived.iter().all(|list| list.iter().copied().eq(1..=200)), "seed {seed}");
    }
}
