use cx1_mac::CommandError;
use cx1_mac::concentrator::Cause;

use super::*;

#[test]
fn clause_3_4_2_1_all_devices_are_polled_in_turn_with_a_changing_frame_count_bit() {
    let mut net = Net::enrolled(&vec![puppet(0, 3000); 3]);
    let polls = with_function(&net.run(secs(600)), 15);
    assert!(polls.len() > 1000);
    for window in polls.windows(4) {
        assert_ne!(window[0].header.address, window[1].header.address);
        assert_eq!(window[0].header.address, window[3].header.address);
        assert_ne!(window[0].header.control, window[3].header.control);
    }
}

#[test]
fn clause_3_4_1_the_next_request_waits_for_the_last_repeat_of_the_reply() {
    let mut net = Net::enrolled(&[puppet(4, 600)]);
    let requests = net.run(secs(600));
    let answered = |sent: &Sent| sent.function() == 15 && sent.header.mode == Mode::BASE;
    let pairs: Vec<_> = requests.windows(2).filter(|pair| answered(&pair[0])).collect();
    assert!(pairs.len() > 100);
    for pair in pairs {
        let reply = Reply::Poll { ready: ClassSet::EMPTY, acknowledged: BufferSet::EMPTY };
        assert_eq!(pair[1].start, pair[0].answered(reply, false).end().after(GAP));
    }
}

#[test]
fn clause_3_4_1_mode_and_repeats_follow_each_devices_link() {
    let mut net =
        Net::enrolled(&[puppet(0, 3000), puppet(3, 1800), puppet(5, 1200), puppet(8, 600)]);
    net.run(hours(1));
    assert_eq!(net.routes(), [(15, 0), (9, 3), (2, 5), (0, 8)]);
    net.puppets[0].level = 6;
    net.puppets[0].top_rate = 1200;
    net.puppets[3].level = 1;
    net.puppets[3].top_rate = 3000;
    net.run(hours(3));
    assert_eq!(net.routes(), [(2, 6), (9, 3), (2, 5), (15, 1)]);
    net.hub.expect(&[]);
}

#[test]
fn clause_3_4_4_announced_data_are_read_and_delivered_once() {
    let mut net = Net::enrolled(&[puppet(2, 600)]);
    net.puppets[0].data.extend([(net.hub.now, &b"a"[..]), (net.hub.now, b"b")]);
    net.run(secs(120));
    net.hub.expect(&[b"a", b"b"].map(|data| Event::Received {
        serial: serial(0),
        class: Class::FIRST,
        data,
    }));
}

#[test]
fn clause_3_4_2_5_a_message_is_retried_before_the_next_while_others_are_served() {
    let mut net = Net::enrolled(&[puppet(0, 3000), puppet(0, 3000)]);
    net.puppets[0].is_mute = true;
    net.send(1, 0, b"first");
    net.send(2, 0, b"second");
    net.send(3, 1, b"other");
    let requests = net.run(hours(1));
    let retries = net.to(0, &requests);
    assert!((8..30).contains(&retries.len()), "{}", retries.len());
    assert!(
        retries.iter().all(|sent| (sent.header.control, &sent.data)
            == (retries[0].header.control, &retries[0].data))
    );
    net.hub.expect(&[finished(1, 3, Ok(()))]);

    net.puppets[0].is_mute = false;
    let sends = with_function(&net.run(hours(1)), 9);
    assert_eq!(
        sends.iter().map(|sent| &sent.data[..]).collect::<Vec<_>>(),
        [&b"first"[..], b"second"]
    );
    net.hub.expect(&[finished(0, 1, Ok(())), finished(0, 2, Ok(()))]);
}

#[test]
fn clause_3_4_5_a_device_is_dropped_after_eight_hours_of_silence() {
    let mut net = Net::enrolled(&[puppet(0, 3000)]);
    net.send(1, 0, b"on its way");
    net.send(2, 0, b"waiting");
    net.run_until_sending();
    net.puppets[0].is_mute = true;
    net.run(hours(8) - secs(60));
    net.hub.expect(&[]);
    net.run(secs(150));
    let dropped = Event::Dropped { serial: serial(0), cause: Cause::Silence };
    net.hub.expect(&[
        dropped,
        finished(0, 1, Err(Error::Unconfirmed)),
        finished(0, 2, Err(Error::NotDelivered)),
    ]);
    let requests = net.run(hours(1));
    assert_eq!(net.to(0, &requests), []);
}

#[test]
fn annex_b_1_nothing_is_sent_to_a_full_device() {
    let mut net = Net::enrolled(&[puppet(0, 3000)]);
    net.puppets[0].is_full = true;
    net.run(secs(60));
    net.send(1, 0, b"a");
    assert_eq!(with_function(&net.run(secs(600)), 9), []);
    net.puppets[0].is_full = false;
    net.run(secs(60));
    net.hub.expect(&[finished(0, 1, Ok(()))]);
}

/// The seconds for which an order has the line, if the device has data at these times after it.
fn continuous_polling(answers: &[u64]) -> u64 {
    let mut net = Net::enrolled(&[puppet(0, 3000), puppet(0, 3000)]);
    net.hub.station.order(Tag::new(1), serial(0), b"read").unwrap();
    net.send(2, 1, b"later");
    net.run_until_sending();
    let start = net.hub.now;
    net.puppets[0].data.extend(answers.iter().map(|&after| (start + secs(after), &b"answer"[..])));
    let requests = net.run(secs(900));
    let other = requests.iter().find(|sent| Some(sent.header.address) != net.puppets[0].address);
    (other.unwrap().start - start).as_secs()
}

#[test]
fn clause_3_4_2_3_continuous_polling_lasts_30_s_and_then_5_s_after_each_answer() {
    assert_eq!(continuous_polling(&[]), 30);
    assert_eq!(continuous_polling(&[2]), 7);
    assert_eq!(continuous_polling(&[28, 32, 36, 43]), 41);
    assert_eq!(continuous_polling(&Vec::from_iter(0..800)), 600);
}

#[test]
fn the_queue_says_why_it_refuses() {
    let mut net = Net::enrolled(&[puppet(0, 600)]);
    (0..16).for_each(|tag| net.send(tag, 0, &[0; 127]));
    let (hub, tag) = (&mut net.hub.station, Tag::new(16));
    assert_eq!(hub.send(tag, serial(1), b""), Err(CommandError::NotEnrolled));
    assert_eq!(
        hub.send(tag, serial(0), &[0; 128]),
        Err(CommandError::TooLong { len: 128, max: 127 })
    );
    assert_eq!(hub.broadcast(tag, &[0; 127]), Err(CommandError::TooLong { len: 127, max: 126 }));
    assert_eq!(hub.broadcast(Tag::new(3), b""), Err(CommandError::TagInUse(Tag::new(3))));
    assert_eq!(hub.send(tag, serial(0), b""), Err(CommandError::Busy));
}
