//! Shows every message in a stream of bytes, from either side of the line.

use iec62056_21::decoder::{Config, End, Event};
use iec62056_21::encrypted::Decrypted;
use iec62056_21::wire::CheckKind;
use iec62056_21::{Data, Decoder, ParityMode, ProfileReader, Verdict};
use serde_json::json;

use super::listing::{Listing, is_acceptable};
use super::restored::{HostDecoder, Restored};
use super::rows;
use crate::failure::{Failure, Result};
use crate::output::text::latin1;
use crate::output::{FormatArgs, warn};

const OTHER_CHECK_ADVICE: &str = "the block check failed, but one of the other kind would hold. \
    Damage can do that; if this meter is known to use that kind, give --check sum or --check xor";

pub(super) struct Trace {
    decoder: HostDecoder,
    shown: Shown,
}

/// What shows the decoder's events.
struct Shown {
    listing: Listing,
    /// Rows repeat the data, which only a script can pass over.
    profile: Option<ProfileReader<8192>>,
    restored: Restored,
    pinned: Option<CheckKind>,
    in_password: bool,
    messages: u64,
    faulty: u64,
}

impl Trace {
    pub(super) fn new(format: FormatArgs, pinned: Option<CheckKind>) -> Self {
        let decoder = decoder(pinned);
        let shown = Shown {
            listing: Listing::provisional(format, pinned),
            profile: format.json.then(ProfileReader::with_capacity),
            restored: Restored::new(&decoder),
            pinned,
            in_password: false,
            messages: 0,
            faulty: 0,
        };
        Self { decoder, shown }
    }

    pub(super) fn feed(&mut self, bytes: &[u8]) -> Result {
        for mut line in bytes.split_inclusive(|&byte| byte == b'\n') {
            self.shown.restored.feed(line);
            while let Some(event) = self.decoder.decode(&mut line) {
                self.shown.show(event)?;
            }
        }
        // A table waits for more rows, so that its columns are aligned.
        if self.shown.profile.is_some() || self.shown.messages > 0 {
            self.shown.listing.report.flush()?;
        }
        Ok(())
    }

    pub(super) fn finish(&mut self) -> Result {
        self.shown.restored.finish();
        while let Some(event) = self.decoder.finish() {
            self.shown.show(event)?;
        }
        self.shown.listing.report.flush()
    }

    pub(super) fn show_decrypted(&mut self, push: &Decrypted<'_>) -> Result {
        self.shown.listing.protection = push.protection;
        self.feed(push.telegram)?;
        self.finish()
    }

    /// The bytes at the end that belong to no message.
    pub(super) fn skipped(&self) -> u32 {
        self.decoder.skipped()
    }

    /// What an editor may have changed in the trace.
    pub(super) fn change(&self) -> Option<&'static str> {
        self.shown.restored.change()
    }

    /// Fails unless there were messages, and all were sound. `why` is added to the complaint.
    pub(super) fn result(&self, why: &str) -> Result {
        match (self.shown.messages, self.shown.faulty) {
            (0, _) => Err(Failure::faulty("found no IEC 62056-21 message")),
            (_, 0) => Ok(()),
            (all, faulty) => Err(Failure::faulty(format!(
                "{faulty} of {all} messages are damaged or cut short{why}"
            ))),
        }
    }
}

pub(super) fn decoder(check: Option<CheckKind>) -> HostDecoder {
    Decoder::with_capacity(Config::new().with_parity(ParityMode::Detect).with_check(check))
}

impl Shown {
    fn show(&mut self, event: Event<'_>) -> Result {
        let (object, sentence) = match event {
            Event::Identification(identification) => {
                return self.listing.identification(&identification);
            }
            Event::Data(_) if self.in_password => return Ok(()),
            Event::Data(data) => return self.data(&data),
            Event::End(end) => return self.end(end),
            Event::Request(address) => (
                json!({"type": "request", "address": latin1(address.as_bytes())}),
                format!("Request /?{address}!"),
            ),
            Event::OptionSelect(select) => {
                let text =
                    latin1(&[select.procedure.get(), select.baud.get(), select.selection.get()]);
                (json!({"type": "option_select", "text": text}), format!("Option select {text}"))
            }
            Event::Command(id) => {
                self.in_password = id.is_password() && id != iec62056_21::wire::CommandId::P0;
                let hidden = if self.in_password { " (password not shown)" } else { "" };
                (
                    json!({"type": "command", "command": id.to_string()}),
                    format!("Command {id}{hidden}"),
                )
            }
            Event::Ack => (json!({"type": "ack"}), "ACK".into()),
            Event::Nak => (json!({"type": "nak"}), "NAK".into()),
            _ => return Ok(()),
        };
        self.listing.report.remark(&object, sentence)
    }

    fn data(&mut self, data: &Data<'_>) -> Result {
        self.listing.data(data)?;
        match self.profile.as_mut().map(|profile| profile.push(data)) {
            Some(Ok(Some(row))) => self.listing.report.record(&rows::record(&row).0, &[])?,
            Some(Err(error)) => warn(error),
            _ => {}
        }
        Ok(())
    }

    fn end(&mut self, mut end: End) -> Result {
        let restored = self.restored.take_verified();
        if let (Verdict::Mismatch { .. }, Some(verdict)) = (end.verdict, restored) {
            warn("the file's line ends were changed; the check holds with a plain CR LF");
            end.verdict = verdict;
        }
        if let Some(profile) =
            self.profile.as_mut().filter(|_| !(end.more_blocks && end.verdict.is_good()))
        {
            if let Some(row) = profile.take_last_row() {
                self.listing.write_code()?;
                self.listing.report.record(&rows::record(&row).0, &[])?;
            }
            profile.finish().unwrap_or_else(warn);
        }
        self.in_password = false;
        self.messages += 1;
        self.faulty += u64::from(!is_acceptable(end.verdict, self.pinned) || end.malformed > 0);
        if end.fits_other_check {
            warn(OTHER_CHECK_ADVICE);
        }
        self.listing.end(&end)
    }
}
