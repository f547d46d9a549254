use cx1_mac::device::Loss;

use super::*;

#[test]
fn function_1_a_new_device_answers_one_temporary_address() {
    let mut meter = Meter::new(Device::new(config().with_phase(Phase::L2)));
    let mut identity = Identity::new(serial(1), NETWORK);
    identity.level = 2;
    identity.phase = Phase::L2;
    let mut drawn = [0; 20];
    for _ in 0..400 {
        let [(number, reply)] = &meter.search(CHANNEL, 20)[..] else { panic!("not one reply") };
        assert_eq!((reply.reply(), reply.header.repeats.left()), (Reply::Found(identity), 3));
        drawn[usize::from(*number)] += 1;
    }
    assert!(drawn.iter().all(|count| (5..40).contains(count)), "{drawn:?}");
    assert_eq!(meter.enrol().search(CHANNEL, 20), []);
}

#[test]
fn function_2_an_address_needs_both_steps_alike() {
    let (offer, commit) =
        (assign(AssignStep::Offer, 1, ADDRESS), assign(AssignStep::Commit, 1, ADDRESS));
    let both = |number, address| {
        [AssignStep::Offer, AssignStep::Commit].map(|step| assign(step, number, address))
    };
    for frames in [
        [offer.clone(), offer.clone()],
        [commit.clone(), commit.clone()],
        [offer.clone(), commit.via(NEIGHBOUR)],
        [offer, assign(AssignStep::Commit, 1, LinkAddress::new(6))],
        both(2, ADDRESS),
        both(1, LinkAddress::LOCKED),
    ] {
        let mut meter = Meter::unenrolled();
        assert_eq!(frames.map(|frame| meter.tell(frame)), [None, None]);
        assert_eq!(
            (meter.station.address(), meter.call(0, Request::Poll)),
            (LinkAddress::BROADCAST, None)
        );
    }
    let mut meter = Meter::enrolled();
    assert!(meter.call(0, Request::Poll).is_some());
    let _ = both(1, LinkAddress::new(6)).map(|frame| meter.tell(frame.via(NEIGHBOUR)));
    assert_eq!((meter.station.channel(), meter.station.address()), (Some(CHANNEL), ADDRESS));
}

#[test]
fn function_3_only_the_own_concentrator_resets_the_link() {
    let (mut meter, reset) =
        (Meter::enrolled(), Sent::to_all(Request::ResetLink { factory_test: true }));
    meter.queue(1, 16, b"a");
    meter.call(0, READ);
    meter.tell(reset.clone().via(NEIGHBOUR));
    meter.expect(&[]);
    meter.tell(reset);
    meter.expect(&[
        finished(1, Err(Error::Unconfirmed)),
        Event::AddressLost(Loss::Reset),
        Event::FactoryTest,
    ]);
    assert_eq!(meter.search(CHANNEL, 20).len(), 1);
}

#[test]
fn an_address_that_goes_to_another_device_is_given_up() {
    let mut meter = Meter::enrolled();
    meter.tell(assign(AssignStep::Offer, 2, ADDRESS).via(NEIGHBOUR));
    meter.expect(&[]);
    meter.tell(assign(AssignStep::Offer, 2, ADDRESS));
    meter.expect(&[Event::AddressLost(Loss::Reassigned)]);
}

#[test]
fn clause_3_4_6_the_address_is_lost_eight_hours_after_the_last_call() {
    let mut meter = Meter::enrolled();
    meter.wait(hours(7));
    meter.call(0, Request::Poll);
    meter.wait(hours(8) - secs(5));
    meter.tell(Sent::request_to(LinkAddress::new(6), true, Request::Poll));
    meter.tell(Sent::request_to(ADDRESS, true, Request::Poll).via(NEIGHBOUR));
    meter.expect(&[]);
    meter.wait(secs(5));
    meter.expect(&[Event::AddressLost(Loss::Silence)]);
    assert_eq!((meter.station.channel(), meter.station.address().get()), (None, 1023));
}
