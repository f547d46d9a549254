//! `meterwire cx1 demodulate`.

use cx1_mac::wire::{self, CrcForm};
use cx1_phy::demodulator::{Cause, Decibels, Event, Frame, Loss};
use cx1_phy::{Demodulator, SAMPLE_RATE};
use serde_json::{Value, json};

use super::recording::{Recording, RecordingArgs};
use crate::cx1::network::describe;
use crate::failure::{Failure, Result};
use crate::output::text::hex;
use crate::output::{FormatArgs, Report, warn};
use crate::progress;

const COLUMNS: [&str; 7] = ["sample", "seconds", "mode", "level", "eb_n0_db", "message", "hex"];
/// Frames on two channels that start within so many samples are one frame, heard twice.
const SAME_START: u64 = 200;
/// So many frames and losses are remembered to compare the channels.
const REMEMBERED: usize = 256;

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    recording: RecordingArgs,
    /// The bit order of the CRCs, which the specification leaves open
    #[arg(long, value_enum, default_value_t = Crc::Reflected)]
    crc: Crc,
    #[command(flatten)]
    format: FormatArgs,
}

#[derive(Debug, Clone, Copy, clap::ValueEnum)]
enum Crc {
    Reflected,
    Unreflected,
}

impl Args {
    pub(super) fn run(self) -> Result {
        let crc = match self.crc {
            Crc::Reflected => CrcForm::Reflected,
            Crc::Unreflected => CrcForm::Unreflected,
        };
        let mut recording = self.recording.open()?;
        let mut modems: Vec<_> = recording.tracks.iter().map(|_| Demodulator::new(crc)).collect();
        let mut log = Log::new(self.format, crc);
        let progress = progress::counter("bytes", recording.format.len);

        while recording.advance()? {
            for (modem, track) in modems.iter_mut().zip(&recording.tracks) {
                let mut samples = track.samples.as_slice();
                while let Some(event) = modem.decode(&mut samples) {
                    log.take(event, track.number, &recording)?;
                }
            }
            if !log.losses.is_empty() && !modems.iter().any(Demodulator::is_receiving) {
                log.report_losses(&recording)?;
            }
            if std::mem::take(&mut log.needs_flush) {
                progress.suspend(|| log.report.flush())?;
            }
            progress.set_position(recording.bytes_read);
        }
        drop(progress);
        for (modem, track) in modems.iter_mut().zip(&recording.tracks) {
            if let Some(event) = modem.finish() {
                log.take(event, track.number, &recording)?;
            }
        }
        log.report_losses(&recording)?;
        log.report.flush()?;
        let samples = modems[0].position();
        recording.finish(samples).and(log.verdict(samples))
    }
}

struct Log {
    report: Report,
    crc: CrcForm,
    needs_flush: bool,
    /// The start and the field of the latest frames.
    recent: Vec<(u64, Vec<u8>)>,
    /// Lost frames with their channels. They are reported once no other channel can still receive them.
    losses: Vec<(Loss, usize)>,
    received: u64,
    lost: u64,
    bad_headers: u64,
}

impl Log {
    fn new(format: FormatArgs, crc: CrcForm) -> Self {
        Self {
            report: Report::new(format, &COLUMNS),
            crc,
            needs_flush: false,
            recent: Vec::new(),
            losses: Vec::new(),
            received: 0,
            lost: 0,
            bad_headers: 0,
        }
    }

    fn take(&mut self, event: Event<'_>, channel: usize, recording: &Recording) -> Result {
        match event {
            Event::Frame(frame)
                if !self.heard_at(frame.start()).any(|field| field == frame.field()) =>
            {
                if self.recent.len() == REMEMBERED {
                    self.recent.remove(0);
                }
                self.recent.push((frame.start(), frame.field().to_vec()));
                self.report_frame(&frame, channel, recording)
            }
            Event::Lost(loss) => {
                if self
                    .losses
                    .iter()
                    .all(|(other, _)| other.start().abs_diff(loss.start()) > SAME_START)
                {
                    self.losses.push((loss, channel));
                }
                if self.losses.len() < REMEMBERED { Ok(()) } else { self.report_losses(recording) }
            }
            _ => Ok(()),
        }
    }

    fn heard_at(&self, start: u64) -> impl Iterator<Item = &[u8]> {
        let near = self.recent.iter().filter(move |(other, _)| other.abs_diff(start) <= SAME_START);
        near.map(|(_, field)| field.as_slice())
    }

    fn report_frame(&mut self, frame: &Frame<'_>, channel: usize, recording: &Recording) -> Result {
        let sample = recording.sample_in_file(frame.start());
        let carriers = frame.carriers().map(|quality| {
            json!({"hertz": quality.carrier.hertz(), "level": quality.level, "snr_db": number(quality.snr)})
        });
        let levels = frame.carriers().map(|quality| usize::from(quality.level));
        let level = levels.sum::<usize>() / frame.carriers().len();
        let mut object = json!({
            "type": "frame",
            "mode": frame.mode().number(),
            "sample": sample,
            "hex": hex(frame.field(), ""),
            "seconds": seconds(frame.start()),
            "channel": channel,
            "eb_n0_db": number(frame.eb_n0()),
            "clock_error_ppm": frame.clock_error_ppm(),
            "carriers": carriers.collect::<Value>(),
        });
        let message = match wire::Frame::parse(frame.mode(), frame.field(), self.crc) {
            Ok(block) => {
                let description = describe(&block);
                description.keys.into_iter().for_each(|(key, value)| object[key] = value);
                description.text
            }
            Err(error) => {
                object["error"] = error.to_string().into();
                error.to_string()
            }
        };
        let row = vec![
            sample.to_string(),
            format!("{:.6}", seconds(frame.start())),
            frame.mode().to_string(),
            level.to_string(),
            frame.eb_n0().to_string(),
            message,
            hex(frame.field(), ""),
        ];
        self.received += 1;
        self.needs_flush = true;
        self.report.record(&object, &[row])
    }

    fn report_losses(&mut self, recording: &Recording) -> Result {
        for (loss, channel) in std::mem::take(&mut self.losses) {
            if self.heard_at(loss.start()).next().is_some() {
                continue;
            }
            let sample = recording.sample_in_file(loss.start());
            let cause = match loss.cause() {
                Cause::BadHeader => "header",
                Cause::BadData => "data",
                _ => "cut",
            };
            let object = json!({
                "type": "lost",
                "mode": loss.mode().number(),
                "sample": sample,
                "seconds": seconds(loss.start()),
                "channel": channel,
                "cause": cause,
            });
            let row = [
                sample.to_string(),
                format!("{:.6}", seconds(loss.start())),
                loss.mode().to_string(),
                String::new(),
                String::new(),
                format!("lost: {}", loss.cause()),
                String::new(),
            ];
            self.lost += 1;
            self.needs_flush = true;
            self.bad_headers += u64::from(loss.cause() == Cause::BadHeader);
            self.report.record(&object, &[row.into()])?;
        }
        Ok(())
    }

    fn verdict(&self, samples: u64) -> Result {
        match (self.received, self.lost) {
            (0, 0) => warn(format_args!("no frame in {:.3} s of signal", seconds(samples))),
            (_, 0) => {}
            (received, lost) => {
                let hint = if self.bad_headers == received + lost {
                    "; if the signal is good, try the other --crc"
                } else {
                    ""
                };
                return Err(Failure::faulty(format!(
                    "lost {lost} of {} frames{hint}",
                    received + lost
                )));
            }
        }
        Ok(())
    }
}

fn seconds(sample: u64) -> f64 {
    (sample as f64 * 1e6 / f64::from(SAMPLE_RATE)).round() / 1e6
}

fn number(decibels: Decibels) -> f64 {
    f64::from(decibels.tenths()) / 10.0
}
