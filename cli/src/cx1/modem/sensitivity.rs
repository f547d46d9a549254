//! `meterwire cx1 sensitivity`.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU32, Ordering};

use cx1_mac::wire::HEADER_LEN;
use cx1_phy::Mode;
use cx1_phy::sim::{Tally, Trial};
use indicatif::ProgressBar;
use serde_json::json;

use super::channel::ChannelArgs;
use super::chart::{self, Curve};
use super::values::{decibels, number, parse_mode};
use crate::failure::{Failure, Result};
use crate::output::{FormatArgs, Report};
use crate::progress;
use crate::save::save;

const COLUMNS: [&str; 6] =
    ["mode", "eb_n0_db", "sent", "lost", "textbook_lost", "worst_start_error"];
const DATA_CRC_LEN: usize = 2;

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// The modes, with commas between them [default: all 16]
    #[arg(long, value_parser = parse_mode, value_delimiter = ',')]
    mode: Vec<Mode>,
    /// The lowest Eb/N0
    #[arg(long, value_name = "DB", default_value_t = 5.0, value_parser = decibels, allow_negative_numbers = true)]
    from: f64,
    /// The highest Eb/N0 [default: 13, or the lowest if that is more]
    #[arg(long, value_name = "DB", value_parser = decibels, allow_negative_numbers = true)]
    to: Option<f64>,
    /// From one Eb/N0 to the next
    #[arg(long, value_name = "DB", default_value_t = 1.0, value_parser = number(("DB", 0.01..=100.0)))]
    step: f64,
    /// Frames for each mode and Eb/N0
    #[arg(long, default_value_t = 100, value_parser = clap::value_parser!(u32).range(1..=100_000_000))]
    frames: u32,
    /// Data bytes in each frame, besides the MAC header and the CRCs
    #[arg(long, default_value_t = 32, value_parser = clap::value_parser!(u8).range(..=127))]
    bytes: u8,
    /// The peak of a pulse at the receiver
    #[arg(long, default_value_t = 1000, value_parser = clap::value_parser!(u16).range(1..))]
    amplitude: u16,
    /// Picks the frames and the noise
    #[arg(long, default_value_t = 0)]
    seed: u32,
    /// Draw the curves into this SVG file
    #[arg(short, long, value_name = "FILE.svg")]
    output: Option<PathBuf>,
    #[command(flatten)]
    format: FormatArgs,
    #[command(flatten)]
    line: ChannelArgs,
}

impl Args {
    pub(super) fn run(self) -> Result {
        let levels = self.levels()?;
        let modes = if self.mode.is_empty() { Mode::all().collect() } else { self.mode.clone() };
        // A missing folder is reported now, and not after a long run.
        if let Some(folder) = self.output.as_deref().and_then(Path::parent)
            && !Path::new(".").join(folder).is_dir()
        {
            return Err(Failure::usage(format!("there is no folder {}", folder.display())));
        }
        // A picture on standard output leaves no room for the table.
        let mut has_table = self.output.as_deref() != Some(Path::new("-"));
        let mut report = Report::new(self.format, &COLUMNS);
        let total = (modes.len() * levels.len()) as u64 * u64::from(self.frames);
        let progress = progress::counter("frames", Some(total));

        let mut curves = Vec::new();
        for mode in modes {
            let mut points = Vec::new();
            for &eb_n0 in &levels {
                let tally = self.measure(mode, eb_n0, &progress);
                points.push((eb_n0, tally));
                if has_table {
                    match progress.suspend(|| record(&mut report, mode, eb_n0, tally)) {
                        // The picture is still wanted when the table's reader has seen enough.
                        Err(Failure::OutputClosed) if self.output.is_some() => has_table = false,
                        recorded => recorded?,
                    }
                }
            }
            curves.push(Curve { mode, points });
        }
        drop(progress);
        let Some(path) = &self.output else { return Ok(()) };
        let line = if self.line.is_perfect() { "white noise" } else { "a disturbed line" };
        let title =
            format!("CX1 on {line}: {} data bytes, {} frames a point", self.bytes, self.frames);
        save(path, chart::draw(&title, &curves).map_err(Failure::faulty)?.as_bytes())
    }

    fn levels(&self) -> Result<Vec<f64>> {
        let to = self.to.unwrap_or(self.from.max(13.0));
        if to < self.from {
            return Err(Failure::usage("--to is below --from"));
        }
        let steps = ((to - self.from) / self.step + 1e-6) as u32;
        let level = |step| ((self.from + f64::from(step) * self.step) * 1000.0).round() / 1000.0;
        Ok((0..=steps).map(level).collect())
    }

    /// Each frame has a seed of its own, so the number of cores does not change the result.
    fn measure(&self, mode: Mode, eb_n0: f64, progress: &ProgressBar) -> Tally {
        let data_len = usize::from(self.bytes);
        let trial = Trial::new(mode, self.line.channel(self.amplitude).with_eb_n0(eb_n0))
            .with_field_len(HEADER_LEN + if data_len > 0 { data_len + DATA_CRC_LEN } else { 0 })
            .with_frames(1);
        let next = AtomicU32::new(0);
        let work = || {
            let mut tally = Tally::default();
            while let frame = next.fetch_add(1, Ordering::Relaxed)
                && frame < self.frames
            {
                tally +=
                    trial.clone().with_seed(u64::from(self.seed) << 32 | u64::from(frame)).run();
                progress.inc(1);
            }
            tally
        };
        std::thread::scope(|scope| {
            let cores = std::thread::available_parallelism().map_or(1, usize::from);
            let others: Vec<_> = (1..cores).map(|_| scope.spawn(work)).collect();
            let mut tally = work();
            others
                .into_iter()
                .for_each(|other| tally += other.join().expect("a trial cannot panic"));
            tally
        })
    }
}

fn record(report: &mut Report, mode: Mode, eb_n0: f64, tally: Tally) -> Result {
    let (lost, textbook_lost) = (tally.sent - tally.received, tally.sent - tally.textbook);
    let object = json!({
        "type": "point",
        "mode": mode.number(),
        "eb_n0_db": eb_n0,
        "sent": tally.sent,
        "lost": lost,
        "textbook_lost": textbook_lost,
        "worst_start_error": tally.worst_start_error,
    });
    let row = COLUMNS.iter().map(|&column| object[column].to_string()).collect();
    report.record(&object, &[row])?;
    report.flush()
}
