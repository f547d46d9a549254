//! `meterwire cx1 modulate`.

use std::io::Cursor;
use std::path::PathBuf;

use cx1_phy::modulator::Amplitude;
use cx1_phy::{Mode, Modulator, SAMPLE_RATE};

use super::channel::ChannelArgs;
use super::values::{decibels, parse_mode};
use crate::failure::{Failure, Result};
use crate::output::status;
use crate::save::save;

/// Leaves room for the disturbances of a simulated line.
const DISTURBED_AMPLITUDE: u16 = 1000;

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// The mode of the data field, 0 to 15
    #[arg(long, value_parser = parse_mode)]
    mode: Mode,
    /// The data field: the MAC block from its control field on, 10 to 139 bytes. It is sent as it is
    #[arg(long, value_name = "FIELD", value_parser = parse_hex)]
    hex: Box<[u8]>,
    /// The WAV file to write (16 bits, mono, 347200 Hz), or - for standard output
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// The peak of one pulse, up to 23800 [default: 16384, or 1000 over a simulated line]
    #[arg(long, value_parser = parse_amplitude)]
    amplitude: Option<Amplitude>,
    #[command(flatten)]
    line: ChannelArgs,
    /// White noise that leaves this Eb/N0
    #[arg(long, value_name = "DB", value_parser = decibels, allow_negative_numbers = true)]
    eb_n0: Option<f64>,
    /// Picks the noise and the length of the lead-in
    #[arg(long, default_value_t = 0)]
    seed: u64,
}

impl Args {
    pub(super) fn run(self) -> Result {
        let is_clean = self.line.is_perfect() && self.eb_n0.is_none();
        let samples = if is_clean { self.clean() } else { self.disturbed() }?;
        let wav = to_wav(&samples).map_err(Failure::faulty)?;
        save(&self.output, &wav)
    }

    fn clean(&self) -> Result<Vec<i16>> {
        let modulator = Modulator::new(self.mode, &self.hex).map_err(Failure::usage)?;
        let mut modulator = modulator.with_amplitude(self.amplitude.unwrap_or_default());
        let mut samples = vec![0; modulator.remaining()];
        modulator.fill(&mut samples);
        Ok(samples)
    }

    fn disturbed(&self) -> Result<Vec<i16>> {
        let mut channel =
            self.line.channel(self.amplitude.map_or(DISTURBED_AMPLITUDE, Amplitude::get));
        if let Some(eb_n0) = self.eb_n0 {
            channel = channel.with_eb_n0(eb_n0);
        }
        let recording = channel.carry(self.mode, &self.hex, self.seed).map_err(Failure::usage)?;
        status(format_args!("the frame starts at sample {}", recording.start));
        Ok(recording.samples)
    }
}

fn to_wav(samples: &[i16]) -> hound::Result<Vec<u8>> {
    let spec = hound::WavSpec {
        channels: 1,
        sample_rate: SAMPLE_RATE,
        bits_per_sample: 16,
        sample_format: hound::SampleFormat::Int,
    };
    let mut wav = Cursor::new(Vec::new());
    let mut writer = hound::WavWriter::new(&mut wav, spec)?;
    samples.iter().try_for_each(|&sample| writer.write_sample(sample))?;
    writer.finalize()?;
    Ok(wav.into_inner())
}

fn parse_amplitude(text: &str) -> std::result::Result<Amplitude, String> {
    let amplitude = text.parse().ok().and_then(Amplitude::new);
    amplitude.ok_or_else(|| format!("an amplitude is 0 to {}", Amplitude::MAX.get()))
}

/// Pairs of digits, with or without spaces or colons between the bytes.
fn parse_hex(text: &str) -> std::result::Result<Box<[u8]>, String> {
    let mut bytes = Vec::new();
    for word in text.split(|c: char| c.is_whitespace() || c == ':') {
        let digit =
            |c: char| c.to_digit(16).ok_or_else(|| format!("{c:?} is no hexadecimal digit"));
        let digits = word.trim_start_matches("0x").chars().map(digit);
        let digits = digits.collect::<std::result::Result<Vec<_>, _>>()?;
        let (pairs, []) = digits.as_chunks() else {
            return Err("each byte takes two digits".into());
        };
        bytes.extend(pairs.iter().map(|[high, low]| (high << 4 | low) as u8));
    }
    Ok(bytes.into())
}
