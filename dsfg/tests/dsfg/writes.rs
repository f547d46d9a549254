//! 2.2.2.2 and 2.3.5.1: access codes and switches.

use dsfg::query::Error;
use dsfg::wire::EncodeError;
use dsfg::{CommandError, Credentials, Decimal, Query, Refusal, Value, address};

use crate::support::bus::Bus;
use crate::support::script::Lone;
use crate::support::{A, B};

const DENIED: &str = "R|N|A|1|!$";

#[test]
fn a_write_is_answered_with_the_value_now_held() {
    let mut script = Lone::instance();
    script.machine.store_mut().user_is_open = true;
    assert_eq!(script.request("E|J|M|3|add;ade;bcjba|010.50$"), "R|N|M|3|add;ade;bcjba|10.5$");
    assert_eq!(script.request("E|J|M|1|ada|South$"), "R|N|M|1|ada|South$");
    script.deliver(&["|255|9|1|1|B|E|N|M|1|ada|Quiet$"]);
    script.exchange("a<ENQ>", "a<NAK>");
    assert_eq!(script.machine.store().text("ada"), "Quiet");
}

#[test]
fn c2_2_2_2_each_right_needs_its_own_switch() {
    for (calibration, user) in [(false, false), (true, false), (false, true), (true, true)] {
        let mut script = Lone::instance();
        let device = script.machine.store_mut();
        device.calibration_is_open = calibration;
        device.user_is_open = user;
        for (address, value, is_allowed) in [
            ("abd", "2020", false),
            ("ada", "West", true),
            ("ace", "60000000", calibration),
            ("bcjba", "9.5", user),
        ] {
            let answer = script.request(&format!("E|J|M|3|add;ade;{address}|{value}$"));
            assert_eq!(answer != DENIED, is_allowed, "{address}");
            assert_eq!(script.machine.store().text(address) == value, is_allowed);
        }
    }
}

#[test]
fn both_access_codes_must_be_right_to_the_last_character() {
    let mut script = Lone::instance();
    script.machine.store_mut().credentials = Credentials::codes(b"1234", b"99");
    for codes in [
        "",
        "add;ade;",
        "add|1234;",
        "ade|99;",
        "add|123;ade|99;",
        "add|12345;ade|99;",
        "add|1235;ade|99;",
        "add|1234;ade|89;",
        "add|99;ade|1234;",
        "add|2134;ade|99;",
    ] {
        assert_eq!(script.request(&format!("E|J|M|3|{codes}ada|West$")), DENIED, "{codes}");
    }
    // Without the codes, nothing is learnt of what exists.
    assert_eq!(script.request("E|J|M|1|zz|1$"), DENIED);
    assert_eq!(script.machine.store().text("ada"), "North");
    assert_eq!(script.request("E|J|M|3|add|1234;ade|99;ada|West$"), "R|N|M|3|add;ade;ada|West$");
    assert_eq!(script.request("E|J|M|3|add|1234;ade|99;add|new$"), "R|N|M|3|add;ade;add$");
    assert_eq!(script.machine.store().text("add"), "new");
}

#[test]
fn a_telegram_is_written_whole_or_not_at_all() {
    let mut script = Lone::instance();
    script.machine.store_mut().user_is_open = true;
    for (second, refusal) in
        [("abd|1", '!'), ("zz|1", '#'), ("bcjba|x", '?'), ("bcjba|-1.0", '?'), ("bcjba", '?')]
    {
        assert_eq!(
            script.request(&format!("E|J|M|2|ada|West;{second}$")),
            format!("R|N|A|1|{refusal}$")
        );
        assert_eq!(script.machine.store().text("ada"), "North");
    }
}

#[test]
fn a_write_carries_the_codes_and_the_password() {
    let mut script = Lone::instance();
    let values = [(address!("bcjba"), Value::Rational(Decimal::new(5, -1)))];
    let credentials = Credentials::codes(b"1234", b"").with_password(b"sesame");
    script.machine.ask(B, &Query::write(&values, credentials)).unwrap();
    assert!(!format!("{:?} {credentials:?}", script.machine).contains("1234"));
    assert_eq!(script.collect(), ["|511|1|1|1|A|E|J|M|3|sesame|add|1234;ade;bcjba|.5$"]);
}

#[test]
fn c2_2_1_11_a_password_is_enforced_and_nothing_secret_is_overheard() {
    let mut bus = Bus::running(3);
    let codes = Credentials::codes(b"1", b"2");
    bus.device(A).credentials = codes.with_password(b"sesame");
    let values = [(address!("ada"), Value::text("West"))];
    let refused = bus.ask(B, A, Query::write(&values, codes.with_password(b"sesamE")));
    assert_eq!(refused.result, Some(Err(Error::Refused(Refusal::Denied))));
    assert_eq!(
        bus.ask(B, A, Query::write(&values, codes.with_password(b"sesame"))).ok().values,
        ["ada=West"]
    );
    assert_eq!(bus.nodes[2].log.overheard, ["A:ada=West"]);
}

#[test]
fn a_value_or_a_code_cannot_smuggle_in_another_element() {
    let mut script = Lone::instance();
    let error = Err(CommandError::Encode(EncodeError::Unprintable));
    let values = [(address!("ada"), Value::text("x\x1dace\x1f00000000"))];
    assert_eq!(script.machine.ask(B, &Query::write(&values, Credentials::NONE)), error);
    assert_eq!(script.machine.ask(B, &Query::write(&[], Credentials::codes(b"1\x1d", b""))), error);
    script.exchange("a<ENQ>", "a<NAK>");
}

#[test]
fn neither_a_write_only_element_nor_an_access_code_is_ever_sent() {
    let mut script = Lone::instance();
    let values = &mut script.machine.store_mut().values;
    values.get_mut(&address!("ada")).unwrap().1 = dsfg::Access::WriteOnly;
    values.get_mut(&address!("add")).unwrap().1 = dsfg::Access::ReadWrite;
    assert_eq!(script.request("A|J|M|2|ada;add$"), "R|N|M|2|ada;add$");
}
