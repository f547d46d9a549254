//! `decode`: the frames of a trace.

use iec870_5::iec104::decoder::Event;
use iec870_5::iec104::{Apdu, Decoder};
use iec870_5::telecontrol::Layout;
use meterwire_host::capture::to_hex;
use serde_json::json;

use super::describe::{COLUMNS, Described, describe};
use crate::capture::CaptureArgs;
use crate::failure::{Failure, Result};
use crate::output::{FormatArgs, Report, warn};

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    capture: CaptureArgs,
    #[command(flatten)]
    format: FormatArgs,
}

struct Findings {
    report: Report,
    offset: usize,
    frames: u64,
    faults: u64,
}

impl Args {
    pub(super) fn run(self) -> Result {
        let mut capture = self.capture.open()?;
        let report = Report::new(self.format, &[&["frame"][..], &COLUMNS].concat());
        let mut findings = Findings { report, offset: 0, frames: 0, faults: 0 };
        let mut decoder = Decoder::new();
        while let Some(mut bytes) = capture.next_bytes()? {
            while let Some(found) = decoder.decode(&mut bytes) {
                findings.add(found)?;
            }
            if self.format.json {
                findings.report.flush()?;
            }
        }
        while let Some(found) = decoder.finish() {
            findings.add(found)?;
        }
        findings.report.flush()?;

        // Without a checksum, changed octets would pass for values.
        let resaved = capture.why_unverifiable();
        capture.finish()?;
        match (findings.frames, findings.faults, resaved) {
            (_, _, Some(why)) => Err(Failure::faulty(why)),
            (0, 0, _) => Err(Failure::faulty("the trace is empty")),
            (0, ..) => Err(Failure::faulty(
                "the trace has no frame of -104; if it is a hex dump, --input hex names the lines that cannot be read",
            )),
            (_, 0, _) => Ok(()),
            (_, faults, _) => Err(Failure::faulty(format!("faults in the trace: {faults}"))),
        }
    }
}

impl Findings {
    fn add(&mut self, found: Event<'_>) -> Result {
        let offset = self.offset;
        match found {
            Event::Frame(apdu) => {
                self.frames += 1;
                self.add_frame(apdu)?;
                self.offset += apdu.encoded_len();
            }
            Event::Dropped { len, reason } => {
                self.offset += len;
                self.faults += 1;
                let doubt =
                    if self.frames > 0 { "; the frame before may be damaged too" } else { "" };
                warn(format_args!("dropped {len} octets at offset {offset}: {reason}{doubt}"));
                let object = json!({"type": "dropped", "offset": offset, "octets": len, "reason": reason.to_string()});
                self.report.record(&object, &[])?;
            }
            _ => {}
        }
        Ok(())
    }

    fn add_frame(&mut self, apdu: Apdu<'_>) -> Result {
        let (label, frame) = match apdu {
            Apdu::Information { send, receive, .. } => (
                format!("I {send}/{receive}"),
                json!({"type": "frame", "format": "I", "send": send.get(), "receive": receive.get()}),
            ),
            Apdu::Supervisory { receive } => (
                format!("S {receive}"),
                json!({"type": "frame", "format": "S", "receive": receive.get()}),
            ),
            Apdu::Control(function) => (
                function.to_string(),
                json!({"type": "frame", "format": "U", "function": function.to_string()}),
            ),
        };
        let objects = self.objects(apdu.asdu());
        let labelled = |cells: Vec<String>| [vec![label.clone()], cells].concat();
        let own_row = objects.is_empty().then(|| labelled(vec![String::new(); COLUMNS.len()]));
        self.report.record(&frame, own_row.as_slice())?;
        objects
            .into_iter()
            .try_for_each(|object| self.report.record(&object.json, &[labelled(object.row)]))
    }

    fn objects(&mut self, asdu: &[u8]) -> Vec<Described> {
        if asdu.is_empty() {
            return Vec::new();
        }
        Layout::IEC104.parse(asdu).and_then(|asdu| describe(&asdu)).unwrap_or_else(|error| {
            self.faults += 1;
            warn(format_args!("the frame at offset {}: {error}: {}", self.offset, to_hex(asdu)));
            Vec::new()
        })
    }
}
