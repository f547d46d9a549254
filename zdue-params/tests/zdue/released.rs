//! The storage and the `para.ini` that release ce190d5 wrote for each layout.
//! `.ci/release/fixtures/zdue.rs` shows what the modems had gone through.

use iec62056_21::Timestamp;
use meterwire_line::Instant;
use time::Duration;
use time::macros::datetime;
use zdue_params::device::{Config, Device};
use zdue_params::ini::{self, Ini};
use zdue_params::params::{Access, Model, Parameters};
use zdue_params::wire::{Signal, StatusWord};

const MODELS: [(Model, &str); 3] =
    [(Model::Gsm, "gsm"), (Model::Gprs, "gprs"), (Model::Lan, "lan")];

fn fixture(name: &str, extension: &str) -> Vec<u8> {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/ce190d5");
    std::fs::read(format!("{folder}/{name}.{extension}")).unwrap()
}

/// The power failed at 06:00 on 13 January 2026, and returns a minute later.
fn restart(model: Model, name: &str) -> Device<Vec<u8>> {
    let clock = Timestamp::parse(b"0260113060100").ok();
    Device::new(Config::new(model), fixture(name, "bin"), Instant::ZERO, clock).unwrap()
}

/// Each `KEY=VALUE` of a file, after its `[SECTION]`.
fn settings(text: &str) -> Vec<String> {
    let (mut section, mut settings) = ("", Vec::new());
    for line in text.lines() {
        if line.starts_with('[') {
            section = line;
        } else if line.contains('=') {
            settings.push(format!("{section} {line}"));
        }
    }
    settings
}

#[track_caller]
fn assert_has_every_value_of_the_file(parameters: &Parameters, name: &str) {
    let today = settings(&Ini::new(parameters).to_string());
    let released = settings(&String::from_utf8(fixture(name, "ini")).unwrap());
    assert!(released.len() > 80);
    for setting in released {
        assert!(today.contains(&setting), "{name}: {setting}");
    }
    let access: Access = parameters.get().unwrap();
    assert_eq!(access.transfer_timeout().unwrap().as_secs(), 45);
    assert_eq!(access.password(), r#"a;b "c""#);
}

#[test]
fn para_ini_gives_every_value() {
    for (model, name) in MODELS {
        let text = fixture(name, "ini");
        let read = ini::read(&Parameters::factory(model), &text, |finding| panic!("{finding}"));
        assert_has_every_value_of_the_file(&read.unwrap(), name);
    }
}

#[test]
fn the_storage_has_every_parameter() {
    for (model, name) in MODELS {
        let mut device = restart(model, name);
        assert_eq!(device.status(), StatusWord::POWER_RETURNED);
        let mut parameters = Parameters::factory(model);
        model.classes().for_each(|id| parameters.set(device.class(id).unwrap()).unwrap());
        assert_has_every_value_of_the_file(&parameters, name);
    }
}

#[test]
fn the_storage_has_every_entry_of_the_profile() {
    for (model, name) in MODELS {
        let profile: Vec<_> = restart(model, name).profile(Instant::ZERO).collect();
        let (power_cut, periods) = profile.split_last().unwrap();
        assert_eq!(power_cut.time.clock(), datetime!(2026-01-13 06:01));
        // Of the 120 periods, the ring has kept the newest.
        assert_eq!(periods.len(), 103);
        for (entry, period) in periods.iter().zip(17..) {
            let end = datetime!(2026-01-12 00:15) + Duration::minutes(15) * period;
            assert_eq!(
                (entry.time.clock(), entry.status.bits(), entry.counts),
                (end, 0, [period + 1, period % 7, 300])
            );
        }
    }
}

#[test]
fn the_storage_has_every_entry_of_the_logbook() {
    for (model, name) in MODELS {
        let logbook: Vec<_> = restart(model, name).logbook().collect();
        let entries: Vec<_> = logbook
            .iter()
            .map(|entry| {
                format!("{} {} {:04X}", entry.time, entry.cause.get(), entry.status.bits())
            })
            .collect();
        assert_eq!(
            entries,
            [
                "2026-01-12 00:00:00 301 0100",
                "2026-01-12 00:00:10 1 0100",
                "2026-01-12 00:00:10 2 0100",
                "2026-01-12 00:00:10 3 0100",
                "2026-01-12 00:00:20 5 0100"
            ]
        );
        for entry in &logbook[1..] {
            let radio = entry.radio;
            assert_eq!((radio.signal, radio.registration), (Signal::from_dbm(-71), 5));
            assert_eq!((radio.area, radio.cell), (Some(0x1A2B), Some(0x3C4D)));
            assert_eq!(radio.operator.as_bytes(), b"Netz Nord");
        }
    }
}
