//! Every function code in both directions, against the bytes of annex B.

use cx1_mac::wire::*;

const SERIAL: SerialNumber = SerialNumber::from_le_bytes([1, 2, 3, 4, 5]);

fn check_request(control: u8, data: &[u8], request: Request<'_>) {
    assert_eq!(Request::parse(Control::from_bits(control), data), Ok(request));
    let mut buffer = [0; 127];
    let len = request.encode(&mut buffer).unwrap();
    assert_eq!((request.control(control & 0x20 != 0).bits(), &buffer[..len]), (control, data));
}

fn check_reply(control: u8, data: &[u8], reply: Reply<'_>) {
    assert_eq!(Reply::parse(Control::from_bits(control), data), Ok(reply));
    let mut buffer = [0; 127];
    let len = reply.encode(&mut buffer).unwrap();
    assert_eq!((reply.control(control & 0x20 != 0).bits(), &buffer[..len]), (control, data));
}

#[test]
fn figures_21_and_33_the_control_field_is_prm_fcv_and_fcb_or_dfc() {
    for (bits, is_request, frame_count, is_full) in [
        (0x00, false, None, false),
        (0x20, false, None, true),
        (0x40, false, None, false),
        (0x60, false, None, true),
        (0x80, true, None, false),
        (0xA0, true, None, false),
        (0xC0, true, Some(false), false),
        (0xE0, true, Some(true), false),
    ] {
        let control = Control::from_bits(bits | 21);
        let found = (control.is_request(), control.frame_count(), control.is_full());
        assert_eq!(found, (is_request, frame_count, is_full), "{bits:#x}");
        assert_eq!(control.function().to_string(), "21");
    }
}

#[test]
fn figure_33_every_reason_and_phase() {
    let reasons = [Reason::New, Reason::Moving, Reason::Redirected, Reason::Reserved];
    for (high, reason) in (0..).zip(reasons) {
        for (low, phase) in (0..).zip([Phase::Unknown, Phase::L1, Phase::L2, Phase::L3]) {
            let mut identity = Identity::new(SERIAL, NetworkId::new(7));
            identity.level = 5;
            identity.phase = phase;
            identity.reason = reason;
            let flags = 64 * high + 16 * low + 5;
            check_reply(0x00, &[flags, 1, 2, 3, 4, 5, 7, 0], Reply::Found(identity));
        }
    }
}

#[test]
fn annex_b_2_every_request() {
    let (time, buffer) =
        (Timestamp::from_millis(0x0102_0304 * 1000 + 999), Buffer::new(18).unwrap());
    let assign = |step| Request::Assign { step, serial: SERIAL, address: LinkAddress::new(1999) };
    let unknown = |code| Request::Unknown { code: FunctionCode::new(code), data: b"x" };
    let cases: [(u8, &[u8], _); 20] = [
        (0x80, &[0x90, 0x01], Request::StartSearch { range: 400 }),
        (0x81, &[0xE8, 0x03], Request::Search(TemporaryAddress::new(1000))),
        (0xC2, &[1, 2, 3, 4, 5, 0xCF, 0x07], assign(AssignStep::Offer)),
        (0xE2, &[1, 2, 3, 4, 5, 0xCF, 0x07], assign(AssignStep::Commit)),
        (0x83, &[], Request::ResetLink { factory_test: false }),
        (0xC3, &[], Request::ResetLink { factory_test: true }),
        (0x84, &[4, 3, 2, 1, 0xE7, 0x03], Request::Time(time)),
        (0x85, b"\x12ab", Request::Broadcast { buffer, data: b"ab" }),
        (0x86, b"x", unknown(6)),
        (0x87, &[4, 3, 2, 1, 0xE7, 0x03], Request::Resume(time)),
        (0xC8, &[], Request::Status),
        (0xE9, b"ab", Request::Send(b"ab")),
        (0xCA, b"\x12ab", Request::Resend { buffer, data: b"ab" }),
        (0x8B, b"ab", Request::Announce(b"ab")),
        (0x8C, b"x", unknown(12)),
        (0xCD, b"ab", Request::Query13(b"ab")),
        (0xEE, b"ab", Request::Query14(b"ab")),
        (0xEF, &[], Request::Poll),
        (0x9F, b"\x01ab", Request::Extended { code: 1, data: b"ab" }),
        (0xDF, b"\x02", Request::Extended { code: 2, data: b"" }),
    ];
    cases.into_iter().for_each(|(control, data, request)| check_request(control, data, request));
    for class in Class::all() {
        check_request(0xC0 | class.get(), b"a", Request::Read { class, data: b"a" });
    }
}

#[test]
fn annex_b_3_every_reply() {
    let mut identity = Identity::new(SERIAL, NetworkId::new(0x4207));
    identity.level = 8;
    identity.phase = Phase::L3;
    identity.reason = Reason::Moving;
    check_reply(0x00, &[0b0111_1000, 1, 2, 3, 4, 5, 0x07, 0x42], Reply::Found(identity));
    check_reply(0x08, b"ab", Reply::Status(b"ab"));
    check_reply(0x29, &[], Reply::Ack);
    check_reply(0x0D, b"ab", Reply::Answer13(b"ab"));
    check_reply(0x0E, b"ab", Reply::Answer14(b"ab"));
    check_reply(0x1F, b"\x07a", Reply::Extended { code: 7, data: b"a" });
    for class in Class::all() {
        check_reply(class.get(), &[9; 127], Reply::Data { class, data: &[9; 127] });
    }
    for code in (1..=7).chain(10..=12) {
        check_reply(code, b"x", Reply::Unknown { code: FunctionCode::new(code), data: b"x" });
    }
}

#[test]
fn figure_37_a_poll_reply_ends_with_the_last_buffer_in_use() {
    let reply = |buffers: &[u8]| Reply::Poll {
        ready: [16, 30].into_iter().filter_map(Class::new).collect(),
        acknowledged: buffers.iter().copied().filter_map(Buffer::new).collect(),
    };
    check_reply(0x0F, &[0x01, 0x40], reply(&[]));
    check_reply(0x0F, &[0x01, 0x40, 0, 0, 0x04], reply(&[18]));
    check_reply(0x0F, &[&[0x01, 0x40, 1][..], &[0; 23], &[0x80]].concat(), reply(&[0, 199]));
}

#[test]
fn wrong_lengths_and_values_are_refused() {
    let length =
        |control, len| Some(ParseError::MessageLength { code: FunctionCode::new(control), len });
    for (control, len) in
        [(0x80, 1), (0x81, 3), (0xC2, 6), (0x83, 1), (0x84, 5), (0x85, 0), (0xCF, 1), (0x9F, 0)]
    {
        assert_eq!(
            Request::parse(Control::from_bits(control), &vec![0; len]).err(),
            length(control, len)
        );
    }
    for (control, len) in [(0, 7), (0, 9), (9, 1), (15, 1), (15, 28), (31, 0)] {
        assert_eq!(
            Reply::parse(Control::from_bits(control), &vec![0; len]).err(),
            length(control, len)
        );
    }
    let value = |code, value| Err(ParseError::Value { code: FunctionCode::new(code), value });
    assert_eq!(Request::parse(Control::from_bits(0x84), &[0, 0, 0, 0, 0xE8, 0x03]), value(4, 1000));
    assert_eq!(Request::parse(Control::from_bits(0x85), &[201]), value(5, 201));
    let broadcast = |data| Request::Broadcast { buffer: Buffer::UNACKNOWLEDGED, data };
    assert_eq!(broadcast(&[0; MAX_BROADCAST_LEN]).encode(&mut [0; 200]), Ok(127));
    assert_eq!(broadcast(&[0; 127]).encode(&mut [0; 200]), Err(EncodeError::TooLong { len: 128 }));
}

#[test]
fn what_would_be_read_back_as_another_message_is_not_encoded() {
    for code in (0..32).map(FunctionCode::new) {
        let control = Control::reply(code, false);
        let refusal = Err(EncodeError::KnownFunction(code));
        let (request, reply) =
            (Request::Unknown { code, data: b"x" }, Reply::Unknown { code, data: b"x" });
        let expected = if Request::parse(control, b"x") == Ok(request) { Ok(1) } else { refusal };
        assert_eq!(request.encode(&mut [0]), expected);
        let expected = if Reply::parse(control, b"x") == Ok(reply) { Ok(1) } else { refusal };
        assert_eq!(reply.encode(&mut [0]), expected);
    }
    let mut identity = Identity::new(SERIAL, NetworkId::new(7));
    identity.level = 15;
    assert_eq!(Reply::Found(identity).encode(&mut [0; 8]), Ok(8));
    identity.level = 16;
    let refusal = EncodeError::Value { code: FunctionCode::new(0), value: 16 };
    assert_eq!(Reply::Found(identity).encode(&mut [0; 8]), Err(refusal));
}

#[test]
fn figure_25_time_counts_from_2005() {
    assert_eq!(Timestamp::from_secs(0).to_string(), "2005-01-01T00:00:00.000");
    assert_eq!(Timestamp::from_secs(0x7FFF_FFFF).to_string(), "2073-01-19T03:14:07.000");
    assert_eq!(Timestamp::from_unix_secs(1_104_537_599), None);
    assert_eq!(Timestamp::from_unix_secs(1_104_537_601), Some(Timestamp::from_millis(1000)));
}
