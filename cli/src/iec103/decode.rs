//! `decode`: the frames of a trace.

use std::path::{Path, PathBuf};

use iec870_5_103::decoder::{Decoder, Event};
use iec870_5_103::wire::{Asdu, Frame, MAX_FRAME_LEN};
use meterwire_host::pcap::{Pcap, Sender};
use serde_json::json;

use super::describe::{Frames, ShowArgs};
use crate::capture::CaptureArgs;
use crate::failure::{Failure, Result};
use crate::output::warn;
use crate::save::save;

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    capture: CaptureArgs,
    #[command(flatten)]
    show: ShowArgs,
    /// Also write the good frames for Wireshark, as TCP on port 2404. Decode that as IEC 60870-5-103
    #[arg(long, value_name = "FILE")]
    pcap: Option<PathBuf>,
}

struct Findings {
    /// `None` where standard output is taken by the pcap, or closed.
    frames: Option<Frames>,
    pcap: Option<Pcap>,
    offset: u64,
    good: u64,
    faults: u64,
}

impl Args {
    pub(super) fn run(self) -> Result {
        let mut capture = self.capture.open()?;
        let frames = (self.pcap.as_deref() != Some(Path::new("-"))).then(|| Frames::new(self.show));
        let pcap = self.pcap.is_some().then(|| Pcap::new(2404));
        let mut findings = Findings { frames, pcap, offset: 0, good: 0, faults: 0 };
        let mut decoder = Decoder::new();
        while let Some(mut bytes) = capture.next_bytes()? {
            while let Some(found) = decoder.decode(&mut bytes) {
                findings.add(found)?;
            }
            if self.show.format.json {
                findings.flush()?;
            }
        }
        while let Some(found) = decoder.finish() {
            findings.add(found)?;
        }
        findings.flush()?;
        if let Some((path, pcap)) = self.pcap.zip(findings.pcap).filter(|_| findings.good > 0) {
            save(&path, &pcap.into_bytes())?;
        }

        let cause = capture.why_unverifiable().map(|why| format!("; {why}")).unwrap_or_default();
        capture.finish()?;
        match (findings.good, findings.faults) {
            (0, _) => Err(Failure::faulty(format!(
                "the trace has no FT1.2 frame{cause}; if it is a hex dump, --input hex names the lines that cannot be read"
            ))),
            (_, 0) => Ok(()),
            (_, faults) => Err(Failure::faulty(format!("faults in the trace: {faults}{cause}"))),
        }
    }
}

impl Findings {
    fn add(&mut self, found: Event<'_>) -> Result {
        let offset = self.offset;
        match found {
            Event::Frame(frame) => {
                self.offset += frame.encoded_len() as u64;
                self.good += 1;
                self.faults +=
                    u64::from(!frame.asdu().is_empty() && Asdu::parse(frame.asdu()).is_err());
                self.pcap.iter_mut().try_for_each(|pcap| add_to_pcap(pcap, frame))?;
                self.show(|frames| frames.frame(frame))?;
            }
            Event::Dropped { len, reason } => {
                self.offset += len as u64;
                self.faults += 1;
                warn(format_args!("dropped {len} octets at offset {offset}: {reason}"));
                let object = json!({"type": "dropped", "offset": offset, "octets": len, "reason": reason.to_string()});
                self.show(|frames| frames.report.record(&object, &[]))?;
            }
            _ => {}
        }
        Ok(())
    }

    fn flush(&mut self) -> Result {
        self.show(|frames| frames.report.flush())
    }

    /// The pcap is finished even if the reader of the listing has seen enough.
    fn show(&mut self, write: impl FnOnce(&mut Frames) -> Result) -> Result {
        match self.frames.as_mut().map_or(Ok(()), write) {
            Err(Failure::OutputClosed) if self.pcap.is_some() => {
                self.frames = None;
                Ok(())
            }
            written => written,
        }
    }
}

fn add_to_pcap(pcap: &mut Pcap, frame: Frame<'_>) -> Result {
    let mut bytes = [0; MAX_FRAME_LEN];
    let len = frame.encode(&mut bytes).map_err(Failure::faulty)?;
    let is_from_master = frame.control().is_some_and(|control| control.primary().is_some());
    let sender = if is_from_master { Sender::Client } else { Sender::Server };
    pcap.push(sender, &bytes[..len])
        .map_err(|error| Failure::usage(format!("{error}; split the trace")))
}
