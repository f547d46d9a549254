//! The dialogues that the manual prints, each played to the device and to the client. Those of the
//! load profile and the logbook are in `entries`.

use meterwire_line::{Duration, Instant};
use zdue_params::Client;
use zdue_params::client::Error;
use zdue_params::device::Config;
use zdue_params::params::*;
use zdue_params::wire::{Label, Radio, Signal, StatusWord};

use crate::support::{Bench, Dialogue, address, id, password, play_modem, stamp};

pub(crate) const SIGN_ON: &Dialogue = &[
    ("/?99999999!<CR><LF>", "/ABB61KGL922920R0102<CR><LF>"),
    ("<ACK>061<CR><LF>", "<SOH>P0<STX>(00000001)<ETX><BCC>"),
    ("<SOH>P1<STX>(00000000)<ETX><BCC>", "<ACK>"),
];
const SIGN_OFF: &Dialogue = &[("<SOH>B0<ETX><BCC>", "")];

/// The model of the examples, signed on.
pub(crate) fn modem(config: Config, clock: &str) -> Bench {
    let mut bench = Bench::new(config, clock);
    bench.expect(SIGN_ON);
    bench
}

fn gprs() -> Bench {
    modem(Config::new(Model::Gprs), "1030604120000")
}

pub(crate) fn signed_on_client() -> (Client, Option<meterwire_line::sim::Line>) {
    let (mut client, mut line) = (Client::default(), None);
    client.sign_on(&address(), Some(&password())).unwrap();
    assert_eq!(
        play_modem(&mut client, &mut line, SIGN_ON).outcome(),
        r#"SignedOn("1KGL922920R0102")"#
    );
    (client, line)
}

#[test]
fn switching_the_interface_2_4_5() {
    const DUMMY: &str = r"/ABB5\@4.20<CR><LF><STX>F.F(00000000)<CR><LF><ETX><BCC>";
    let mut bench = Bench::at("0260112140000");
    bench.call();
    bench.expect(&[
        ("/?COMPORT#2!<CR><LF>", DUMMY),
        ("/?DM600#3!<CR><LF>", DUMMY),
        ("/?DM600#2!<CR><LF>", DUMMY),
    ]);
    bench.expect(&[("/?COMPORT#4!<CR><LF>", "<NAK>"), ("/?COMPORT#12!<CR><LF>", "<NAK>")]);
    let rs232 = "Rs232 19200 Bd 7E1";
    assert_eq!(bench.events, ["CurrentLoop 300 Bd 7E1", rs232, "Rs485 300 Bd 7E1", rs232]);

    let mut bench = Bench::new(Config::default().with_mbus(true), "0260112140000");
    bench.call();
    bench.expect(&[("/?COMPORT#3!<CR><LF>", "<NAK>"), ("/?COMPORT#4!<CR><LF>", DUMMY)]);
    assert!(bench.events[1].starts_with("MBus "), "{:?}", bench.events);

    let (mut client, mut line) = (Client::default(), None);
    let answers = [
        (DUMMY, Ok("Done".into())),
        ("<ACK>", Ok("Done".into())),
        ("<NAK>", Err(Error::NoSuchInterface)),
    ];
    for (answer, result) in answers {
        client.switch_interface(Interface::Rs232).unwrap();
        assert_eq!(
            play_modem(&mut client, &mut line, &[("/?COMPORT#2!<CR><LF>", answer)]).result,
            Some(result)
        );
    }
}

#[test]
fn the_billing_data_of_the_lan_model_2_5_5() {
    let lines = "F.F(00000001) 0.0.0(12345678) 0.2.0(1.000) 0.9.1(182305) 0.9.2(050823) * * * \
        C.90.1(00604CC7100B) C.90.2() C.91.0() C.92.0() C.93.1() C.93.2() C.94.1() C.94.2() C.95.1() C.95.2()";
    let line = |set| {
        if set == "*" { "1-1.5(0000000000)<CR><LF>".into() } else { format!("1-1:{set}<CR><LF>") }
    };
    let readout =
        format!("<STX>{}!<CR><LF><ETX><BCC>", lines.split(' ').map(line).collect::<String>());
    let dialogue = [
        ("/?99999999!<CR><LF>", "/ABB61KGL923370R0002<CR><LF>"),
        ("<ACK>060<CR><LF>", &readout[..]),
    ];

    let config = Config::new(Model::Lan)
        .with_mac([0, 0x60, 0x4C, 0xC7, 0x10, 0x0B])
        .with_firmware("DNT8140", "1.000");
    let mut bench = Bench::new(config, "1050823182305");
    let mut parameters = bench.parameters(Model::Lan);
    assert_eq!(parameters.get::<LanServer>().unwrap().user(), "00604CC7100B");
    parameters.update(|identity: &mut Identity| identity.set_property_number("12345678")).unwrap();
    bench.device.install(Instant::ZERO, &parameters).unwrap();
    bench.expect(&dialogue);

    let mut client = Client::default();
    client.read_billing(&address()).unwrap();
    let billing = play_modem(&mut client, &mut None, &dialogue).billing.unwrap();
    assert_eq!(
        (billing.status, billing.clock),
        (StatusWord::POWER_RETURNED, Some(stamp("050823182305")))
    );
    assert!(
        billing.property_number == "12345678"
            && billing.hardware_id == "00604CC7100B"
            && billing.imsi == ""
    );
    assert!(
        billing
            .counters
            .iter()
            .all(|counter| counter.is_some_and(|it| it.code == "1-1.5" && it.count == 0))
    );
    assert_eq!((billing.signal, billing.traffic), (None, None));
}

#[test]
fn the_error_status_has_the_status_words_bits_in_other_places_2_5_5_2() {
    let places =
        [(0, 24), (1, 25), (2, 26), (4, 8), (5, 16), (6, 17), (7, 18), (8, 0), (9, 1), (10, 2)];
    for (word, error) in places.map(|(own, far)| (StatusWord::from_bits_retain(1 << own), 1 << far))
    {
        assert_eq!((word.error_status(), StatusWord::from_error_status(error)), (error, word));
    }
}

#[test]
fn writing_class_53_2_5_6_4() {
    // As printed: one character too long, and without the password.
    const TEXT: &str =
        "081234567800000000151KGL922920R0102008876543210000000009091080000000000000000000";
    let write = format!("<SOH>W1<STX>C5300000000({TEXT})<ETX><BCC>");
    let mut bench = Bench::new(Config::new(Model::GsmFourWire), "1030604120000");
    let mut parameters = bench.parameters(Model::GsmFourWire);
    parameters
        .update(|identity: &mut Identity| identity.set_identification("1KGL922470R0002"))
        .unwrap();
    bench.device.install(Instant::ZERO, &parameters).unwrap();
    // The last four characters are the hardware's, whatever is written.
    bench.expect(&[
        ("/?99999999!<CR><LF>", "/ABB61KGL922470R0012<CR><LF>"),
        SIGN_ON[1],
        SIGN_ON[2],
    ]);
    bench.expect(&[(&write, "<ACK>"), SIGN_OFF[0]]);
    assert_eq!(
        bench.parameters(Model::GsmFourWire).get::<Identity>().unwrap().address(),
        "99999999"
    );

    let mut identity = Identity::default();
    identity.set_address("12345678").unwrap();
    identity.set_identification("1KGL922920R0102").unwrap();
    identity.set_password("87654321").unwrap();
    identity.set_character_timeout(Duration::from_secs(9)).unwrap();
    identity.set_reply_timeout(Duration::from_secs(9)).unwrap();
    identity.set_interface(Interface::Rs232).unwrap();
    let mut bench = gprs();
    bench.expect(&[
        (&write, "<ACK>"),
        ("<SOH>W1<STX>P01()(00000000)<ETX><BCC>", "<ACK>"),
        SIGN_OFF[0],
    ]);
    assert_eq!(bench.parameters(Model::Gprs).get(), Some(identity.clone()));

    let (mut client, mut line) = signed_on_client();
    client.write_class(&identity.into()).unwrap();
    let write = format!("<SOH>W1<STX>C5300000000({})(00000000)<ETX><BCC>", &TEXT[..79]);
    assert_eq!(play_modem(&mut client, &mut line, &[(&write, "<ACK>")]).outcome(), "Done");
    client.sign_off().unwrap();
    assert_eq!(play_modem(&mut client, &mut line, SIGN_OFF).outcome(), "Done");
}

#[test]
fn reading_class_55_2_5_6_4() {
    const READ: &str = "<SOH>R3<STX>C5500000000()<ETX><BCC>";
    // The stated 19 characters. The example has 20.
    gprs().expect(&[(READ, "<STX>0000(6010300000000000000)<ETX><BCC>"), ("<ACK>", "")]);

    let (mut client, mut line) = signed_on_client();
    client.read_class(id(55)).unwrap();
    let dialogue = [(READ, "<STX>0000(60103000000000000000)<ETX><BCC>"), ("<ACK>", "")];
    assert_eq!(play_modem(&mut client, &mut line, &dialogue).class, Some(Rs232::default().into()));
}

#[test]
fn reading_class_54_with_a_repeated_block_2_5_6_4() {
    const BLOCKS: [&str; 3] = [
        "0110280302033102021028030303300203102603040328020410310305032702",
        "0510300306032602061029030703250207102803080330020810260309032902",
        "0910250310032802101031031103270200002400000000000000000000",
    ];
    let dialogue = |last: &str, first_check: &str| {
        [
            ("<SOH>R3<STX>C5400000000()<ETX><BCC>", format!("<STX>0000({})<EOT><BCC>", BLOCKS[0])),
            ("<ACK>", format!("<STX>0040({})<EOT><BCC>", BLOCKS[1])),
            ("<ACK>", format!("<STX>0080({last})<ETX>{first_check}")),
            ("<NAK>", format!("<STX>0080({last})<ETX><BCC>")),
            ("<ACK>", String::new()),
        ]
    };
    fn borrowed<'a>(dialogue: &'a [(&str, String)]) -> Vec<(&'a str, &'a str)> {
        dialogue.iter().map(|(said, answer)| (*said, &answer[..])).collect()
    }

    let (mut client, mut line) = signed_on_client();
    client.read_class(id(54)).unwrap();
    let class =
        play_modem(&mut client, &mut line, &borrowed(&dialogue(BLOCKS[2], "<BAD>"))).class.unwrap();
    let clock: Clock = class.typed().unwrap();
    let factory = Clock::default();
    // The example ends the summer of 2002 on a Monday, and otherwise follows the EU rule.
    let differing =
        clock.switches().zip(factory.switches()).filter(|(printed, ruled)| printed != ruled);
    assert_eq!(
        differing.map(|(printed, _)| printed.clock().date().to_string()).collect::<Vec<_>>(),
        ["2002-10-28"]
    );

    let mut bench = gprs();
    assert_eq!(bench.ask(&format!("W1 C5400000000({})(00000000)", BLOCKS.concat())), "ACK");
    assert_eq!(bench.ask("W1 P01()(00000000)"), "ACK");
    // The stated 188 characters. The example has 186.
    bench.expect(&borrowed(&dialogue(&format!("{}00", BLOCKS[2]), "<BCC>")));
}

#[test]
fn setting_and_reading_the_clock_2_5_6_6() {
    let dialogue = [
        ("<SOH>W5<STX>0.9.1(1134500)(00000000)<ETX><BCC>", "<ACK>"),
        ("<SOH>W5<STX>0.9.2(1260704)(00000000)<ETX><BCC>", "<ACK>"),
        ("<SOH>R5<STX>0.9.2()<ETX><BCC>", "<STX>0.9.2(1260704)<ETX><BCC>"),
        ("<SOH>R5<STX>0.9.1()<ETX><BCC>", "<STX>0.9.1(1134501)<ETX><BCC>"),
    ];
    gprs().expect(&dialogue);

    let (mut client, mut line) = signed_on_client();
    client.set_clock(line.as_ref().unwrap().now(), stamp("1260704134500")).unwrap();
    assert_eq!(
        play_modem(&mut client, &mut line, &dialogue).outcome(),
        "2026-07-04 13:45:01 Summer"
    );
}

#[test]
fn reading_and_clearing_the_status_word_2_5_6_7() {
    let read =
        [("<SOH>R3<STX>S70()<ETX><BCC>", "<STX>S70(0000000100000001)<ETX><BCC>"), ("<ACK>", "")];
    let clear = [("<SOH>W1<STX>S70()<ETX><BCC>", "<ACK>")];
    let mut bench = gprs();
    assert_eq!(bench.ask("W5 0.9.1(1120200)(00000000)"), "ACK");
    bench.expect(&[&read[..], &clear, SIGN_OFF].concat());
    assert_eq!((bench.device.status(), bench.causes()), (StatusWord::empty(), vec![402, 303]));

    let (mut client, mut line) = signed_on_client();
    client.read_status().unwrap();
    let word = StatusWord::CLOCK_WAS_OFF | StatusWord::POWER_RETURNED;
    assert_eq!(play_modem(&mut client, &mut line, &read).outcome(), format!("Status({word:?})"));
    client.clear_status().unwrap();
    assert_eq!(play_modem(&mut client, &mut line, &clear).outcome(), "Done");
}

#[test]
fn the_service_commands_2_5_6_8() {
    let mut radio = Radio::default();
    radio.signal = Signal::from_dbm(-78);
    radio.operator = Label::new("D1-Telekom");
    radio.area = Some(0x43AC);
    radio.cell = Some(0x8AD1);
    let report = format!(
        r#"Radio(RadioReport {{ radio: {radio:?}, imei: "500031283001278", imsi: "73427464820212334" }})"#
    );
    type Command = fn(&mut Client) -> Result<(), zdue_params::client::CommandError>;
    let commands: [(Command, &str, &str); 6] = [
        (Client::read_checksum, "S61(0A1F)", "Checksum(2591)"),
        (Client::read_inputs, "S62(010)", "Inputs([false, true, false])"),
        (Client::read_firmware_version, "S63(DNT8109_V1.320)", r#"Version("DNT8109_V1.320")"#),
        (Client::read_module_version, "S64(Sagem KY3,XG)", r#"Version("Sagem KY3,XG")"#),
        (
            Client::read_radio,
            "S65(078)(D1-Telekom)(43AC)(8AD1)(500031283001278)(73427464820212334)",
            &report,
        ),
        (Client::read_last_period, "S90(000000090000001200000023)", "Counts([9, 12, 23])"),
    ];

    let mut bench =
        Bench::new(Config::new(Model::Gprs).with_firmware("DNT8109", "1.320"), "1030604121400");
    bench.device.set_radio(Instant::ZERO, radio);
    let [version, imei, imsi] =
        ["Sagem KY3,XG", "500031283001278", "73427464820212334"].map(Label::new);
    bench.device.set_module(version, imei, imsi);
    bench.device.set_checksum(Some(0x0A1F));
    bench.pulse([9, 12, 23]);
    bench.wait_secs(60);
    bench.device.set_input(bench.now(), Channel::Two, true);
    bench.expect(SIGN_ON);

    let (mut client, mut line) = signed_on_client();
    for (command, answer, outcome) in commands {
        let (read, answer) = (
            format!("<SOH>R3<STX>{}()<ETX><BCC>", &answer[..3]),
            format!("<STX>{answer}<ETX><BCC>"),
        );
        let dialogue = [(&read[..], &answer[..]), ("<ACK>", "")];
        bench.expect(&dialogue);
        command(&mut client).unwrap();
        assert_eq!(play_modem(&mut client, &mut line, &dialogue).outcome(), outcome);
    }
    let reset = [("<SOH>W1<STX>S98()<ETX><BCC>", "<ACK>")];
    bench.expect(&reset);
    client.factory_reset().unwrap();
    assert_eq!(play_modem(&mut client, &mut line, &reset).outcome(), "Done");
}
