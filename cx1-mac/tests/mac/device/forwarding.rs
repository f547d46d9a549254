use cx1_mac::line::Duration;
use cx1_mac::{Output, SampleTime, Station};

use super::*;

fn command(address: LinkAddress, repeats: u8) -> Sent {
    Sent {
        start: SampleTime::new(1_000_000),
        ..Sent::request_to(address, true, Request::Send(b"off"))
    }
    .repeated(repeats)
}

#[test]
fn clause_3_4_1_the_remaining_repeats_are_sent_from_any_level() {
    let request = command(LinkAddress::new(6), 8);
    for frame in [request.clone().via(NEIGHBOUR), request.answered(Reply::Ack, true), request] {
        for (level, mut meter) in
            (0..=8).flat_map(|level| [(level, Meter::enrolled()), (level, Meter::unenrolled())])
        {
            meter.hear(&frame.copy(level).unwrap());
            meter.wait(secs(60));
            assert_eq!(meter.sent, Vec::from_iter(frame.copy(level + 1)));
            meter.expect(&[]);
        }
    }
}

#[test]
fn figure_7_a_frame_is_delivered_once_and_answered_after_its_repeats() {
    let (mut meter, request) = (Meter::enrolled(), command(ADDRESS, 4));
    (1..=4).for_each(|level| meter.hear(&request.copy(level).unwrap()));
    meter.wait(secs(60));
    meter.expect(&[Event::Received(b"off")]);
    assert_eq!(meter.sent, [request.copy(2).unwrap(), request.answered(Reply::Ack, false)]);
}

#[test]
fn a_late_caller_joins_a_later_repeat_and_leaves_out_a_late_reply() {
    let (mut meter, request) = (Meter::enrolled(), command(ADDRESS, 4));
    meter.hear(&request);
    meter.now = request.copy(1).unwrap().start.after(1);
    meter.drain();
    meter.now = request.end().after(GAP) + Duration::from_millis(11);
    meter.wait(secs(1));
    assert_eq!(meter.sent, [request.copy(2).unwrap()]);
}

#[test]
fn input_stops_while_an_output_is_pending() {
    let (mut meter, request) = (Meter::enrolled(), command(ADDRESS, 0));
    meter.hear(&request);
    assert!(!meter.station.handle_frame(request.end(), &request.burst().frame()));
    assert_eq!(meter.station.poll(meter.now), Output::Event(Event::Received(b"off")));
}

#[test]
fn a_frame_from_another_network_or_with_nine_repeats_changes_nothing() {
    for mut meter in [Meter::enrolled(), Meter::unenrolled()] {
        let before = meter.station.clone();
        for (control, len) in (0..=255).flat_map(|control| [0, 2, 6, 7].map(|len| (control, len))) {
            for (network, repeats) in [(0x08, 3), (0x07, 9)] {
                let mut frame = Sent { data: vec![0; len], ..command(ADDRESS, repeats) };
                frame.header.control = Control::from_bits(control);
                frame.header.network = network;
                meter.hear(&frame);
                assert_eq!(meter.station, before);
            }
        }
    }
}

#[test]
fn clause_3_4_8_the_time_is_corrected_by_the_hop_level() {
    for level in 0..=8 {
        let (mut meter, start) = (Meter::enrolled(), SampleTime::new(1_000_000));
        let sync = Sent { start, ..Sent::to_all(Request::Time(NOON)) }.repeated(8);
        (level..=8).for_each(|level| meter.hear(&sync.copy(level).unwrap()));
        meter.tell(Sent::to_all(Request::Time(NOON)).via(NEIGHBOUR));
        // A copy of 18 bytes in mode 0 takes 108,155 samples with its pause.
        let delay = u64::from(level) * 108_155;
        let time = Timestamp::from_millis(NOON.as_millis() + (delay as f64 / 347.2).round() as u64);
        meter.expect(&[Event::Time { time, at: start.after(delay) }]);
    }
}
