use std::collections::HashMap;
use std::path::PathBuf;

use iec870_5_103::wire::{self as iec103, RawBody};
use serde_json::{Value, json};
use simeas_t::Firmware;
use simeas_t::bus::{self, Message};
use simeas_t::monitor::{Damage, Decoder, Event, Observer};
use simeas_t::wire::{Command, Frame, ParseError};

use super::content::Content;
use super::settings_file::SettingsFile;
use crate::capture::CaptureArgs;
use crate::failure::{Failure, Result};
use crate::output::{FormatArgs, Report, text, warn};

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    capture: CaptureArgs,
    /// The firmware to assume until a reply 'c' names it. Up to V02.00.03, addresses are decimal
    #[arg(long, value_name = "VERSION", default_value_t)]
    firmware: Firmware,
    /// Give values their units by this file of `config --save`. Without it they are in points,
    /// until the trace has a reply 'c', and for the bus an 'h' too
    #[arg(long, value_name = "FILE")]
    settings: Option<PathBuf>,
    #[command(flatten)]
    format: FormatArgs,
}

struct Listing {
    report: Report,
    /// What is assumed of an address that appears for the first time.
    assumed: Observer,
    observers: HashMap<u8, Observer>,
    good: u64,
    bad: u64,
}

impl Args {
    pub(super) fn run(self) -> Result {
        let mut assumed = Observer::new(self.firmware);
        if let Some(path) = &self.settings {
            assumed = assumed.with_settings(&SettingsFile::read(path)?.whole(self.firmware)?);
        }
        let mut capture = self.capture.open()?;
        let report = Report::new(self.format, &["address", "code", "content"]);
        let mut listing = Listing { report, assumed, observers: HashMap::new(), good: 0, bad: 0 };
        let mut decoder = Decoder::new();
        while let Some(mut bytes) = capture.next_bytes()? {
            while let Some(event) = decoder.decode(&mut bytes) {
                listing.add(event)?;
            }
            if self.format.json {
                listing.report.flush()?;
            }
        }
        while let Some(event) = decoder.finish() {
            listing.add(event)?;
        }
        listing.report.flush()?;
        if listing.bad > 0 {
            capture.why_unverifiable().into_iter().for_each(warn);
            return Err(Failure::faulty(format!("faults in the trace: {}", listing.bad)));
        }
        if listing.good == 0 {
            return Err(Failure::faulty("the trace holds no telegram"));
        }
        capture.finish()
    }
}

impl Listing {
    fn add(&mut self, event: Event<'_>) -> Result {
        let (mut object, row, content) = match event {
            Event::Telegram(frame) => {
                let (address, content) = self.telegram(&frame);
                let object = json!({"type": "telegram", "address": address, "code": frame.code(), "data": text::latin1(frame.data())});
                (
                    object,
                    [address.to_string(), frame.code().to_string()],
                    content.map_err(|error| error.to_string()),
                )
            }
            Event::Bus(frame) => {
                let address = frame.address().map(|it| it.get());
                let function = frame.control().map(|it| it.function());
                let object = json!({"type": "frame", "address": address, "function": function});
                let code = function.map_or("E5".to_owned(), |function| format!("bus {function}"));
                (
                    object,
                    [address.map(|it| it.to_string()).unwrap_or_default(), code],
                    self.bus_frame(&frame),
                )
            }
            Event::Damaged { offset, reason } => {
                let hint = match reason {
                    Damage::Telegram(ParseError::Length { .. }) => {
                        "; an editor may have added or trimmed blanks"
                    }
                    _ => "",
                };
                let error = format!("at byte {offset}: {reason}{hint}");
                (json!({"type": "error", "offset": offset}), Default::default(), Err(error))
            }
            _ => return Ok(()),
        };
        if content.is_ok() {
            self.good += 1;
        } else {
            self.bad += 1;
        }
        let Content { keys, words } = content.unwrap_or_else(|error| Content {
            words: format!("error: {error}"),
            keys: vec![("error", error.into())],
        });
        keys.into_iter().for_each(|(key, value)| object[key] = value);
        self.report.record(&object, &[[&row[..], &[words]].concat()])
    }

    fn telegram(&mut self, frame: &Frame<'_>) -> (u8, std::result::Result<Content, ParseError>) {
        let as_hexadecimal = frame.address(Firmware::default()).unwrap_or_default().get();
        if let Ok(command) = Command::parse(frame, Firmware::default()) {
            for observer in self.observers.values_mut().chain([&mut self.assumed]) {
                observer.note_command(&command);
            }
        }
        let observer = self.observer(as_hexadecimal);
        let content = if frame.is_reply() {
            observer.read_reply(frame).map(|reply| Content::of_reply(&reply, observer))
        } else {
            Command::parse(frame, observer.firmware()).map(|command| Content::of(json!(command)))
        };
        let address = frame.address(observer.firmware());
        (address.map_or(as_hexadecimal, |address| address.get()), content)
    }

    fn observer(&mut self, address: u8) -> &mut Observer {
        self.observers.entry(address).or_insert_with(|| self.assumed.clone())
    }

    fn bus_frame(&mut self, frame: &iec103::Frame<'_>) -> std::result::Result<Content, String> {
        let (Some(control), Some(address)) = (frame.control(), frame.address()) else {
            return Ok(Content::default());
        };
        if frame.asdu().is_empty() {
            let name = control
                .primary()
                .map_or(control.secondary().and_then(|it| it.name()), |it| it.name());
            return Ok(Content {
                keys: vec![("asdu", Value::Null)],
                words: name.unwrap_or_default().to_owned(),
            });
        }
        let (header, body) = RawBody::split(frame.asdu()).map_err(|error| error.to_string())?;
        let observer = self.observer(address.get());
        let mut content = match Message::parse(frame.asdu()).map_err(|error| error.to_string())? {
            Some(message) => Content::of_message(&message, observer),
            None if bus::is_switch(frame) => Content::words("leave the bus mode"),
            None => Content::words(body.type_id.name().unwrap_or("private ASDU")),
        };
        let asdu = json!({
            "typ": body.type_id.get(),
            "cot": header.cause.get(),
            "ca": header.common_address.get(),
            "fun": header.point.function.get(),
            "inf": header.point.information.get(),
        });
        content.keys.insert(0, ("asdu", asdu));
        Ok(content)
    }
}
