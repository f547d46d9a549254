//! Turns a WAV file or raw samples into what the modem takes, piece by piece.

use std::io::{self, Cursor, Read};
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use cx1_phy::SAMPLE_RATE;
use cx1_phy::sim::Resampler;

use super::values::decibels;
use super::wav::{self, AfterSamples, Encoding, Format};
use crate::capture::open_file;
use crate::failure::{Failure, Result};
use crate::output::warn;

/// 176400 Hz is the lowest common rate that holds most of the band.
const RATES: RangeInclusive<u32> = 176_400..=250_000_000;
const PIECE_LEN: usize = 1 << 16;
const OTHER_FILES: [(&[u8], &str); 10] = [
    (b"fLaC", "a FLAC file"),
    (b"OggS", "an Ogg file"),
    (b"ID3", "an MP3 file"),
    (b"FORM", "an AIFF file"),
    (b"caff", "a CAF file"),
    (b".snd", "an AU file"),
    (b"RIFX", "a big-endian WAV file"),
    (b"riff", "a Wave64 file"),
    (b"\x1f\x8b\x08", "compressed with gzip"),
    (b"PK\x03\x04", "a ZIP archive"),
];

#[derive(Debug, clap::Args)]
pub(super) struct RecordingArgs {
    /// A WAV file of 176400 Hz or more, or - for standard input, which may also be raw samples
    file: PathBuf,
    /// FILE holds raw mono samples [default: s16le]
    #[arg(long, value_name = "ENCODING", num_args = 0..=1, require_equals = true, default_missing_value = "s16le")]
    raw: Option<Encoding>,
    /// The sample rate of raw samples, or a WAV file's true one [default: 347200, or as the file says]
    #[arg(long, value_name = "HZ")]
    rate: Option<u32>,
    /// Listen to this channel alone, counted from 1 [default: each]
    #[arg(long, value_name = "N")]
    channel: Option<usize>,
    /// Amplify first: for a 24-bit or float recording that would vanish or clip in 16 bits
    #[arg(long, value_name = "DB", default_value_t = 0.0, value_parser = decibels, allow_negative_numbers = true)]
    gain: f64,
}

/// One channel of a recording.
pub(super) struct Track {
    /// From 1.
    pub(super) number: usize,
    /// The latest piece, at the modem's rate.
    pub(super) samples: Vec<i16>,
    resampler: Option<Resampler>,
}

pub(super) struct Recording {
    name: String,
    source: io::Take<Box<dyn Read>>,
    pub(super) format: Format,
    pub(super) tracks: Vec<Track>,
    gain: f32,
    /// Bytes short of one sample for every channel.
    unread: Vec<u8>,
    pub(super) bytes_read: u64,
    clipped: u64,
    has_ended: bool,
    has_another_file: bool,
}

impl RecordingArgs {
    pub(super) fn open(&self) -> Result<Recording> {
        let is_stdin = self.file == Path::new("-");
        let name = if is_stdin { "standard input".into() } else { self.file.display().to_string() };
        let refuse = |reason| Failure::faulty(format!("cannot read {name}: {reason}"));
        let (mut format, source) =
            self.read_format(open_file(&self.file)?, is_stdin).map_err(refuse)?;
        format.rate = self.rate.unwrap_or(format.rate);
        if !RATES.contains(&format.rate) {
            let (rate, lowest, highest) = (format.rate, RATES.start(), RATES.end());
            let reason = format!(
                "its sample rate is {rate} Hz; CX1 reaches up to 90 kHz, and {lowest} to {highest} Hz can be read"
            );
            return Err(if self.rate.is_some() { Failure::usage(reason) } else { refuse(reason) });
        }

        let step = f64::from(format.rate) / f64::from(SAMPLE_RATE);
        let resampler = Resampler::new(step).filter(|_| format.rate != SAMPLE_RATE);
        let numbers = (1..=format.channels).filter(|&n| self.channel.is_none_or(|only| only == n));
        let track = |number| Track { number, samples: Vec::new(), resampler: resampler.clone() };
        let tracks: Vec<Track> = numbers.map(track).collect();
        if tracks.is_empty() {
            return Err(Failure::usage(format!("{name} has channels 1 to {}", format.channels)));
        }
        Ok(Recording {
            name,
            source: source.take(format.len.unwrap_or(u64::MAX)),
            format,
            tracks,
            gain: 10f64.powf(self.gain / 20.0) as f32,
            unread: Vec::new(),
            bytes_read: 0,
            clipped: 0,
            has_ended: false,
            has_another_file: false,
        })
    }

    fn read_format(
        &self,
        mut source: Box<dyn Read>,
        is_stdin: bool,
    ) -> std::result::Result<(Format, Box<dyn Read>), String> {
        let mut start = Vec::new();
        (&mut source).take(12).read_to_end(&mut start).map_err(|error| error.to_string())?;
        if self.raw.is_none() {
            if wav::is_wav(&start) {
                return Ok((wav::read_header(&mut source)?, source));
            }
            if let Some((_, kind)) = OTHER_FILES.iter().find(|(mark, _)| start.starts_with(mark)) {
                return Err(format!("it is {kind}; convert it to plain WAV"));
            }
            if start.is_empty() {
                return Err("it is empty".into());
            }
            if !is_stdin || start.starts_with(b"RIFF") {
                return Err("it is no WAV file; for raw samples, add --raw".into());
            }
        }
        let encoding = self.raw.unwrap_or(Encoding::S16le);
        let format = Format { encoding, channels: 1, rate: SAMPLE_RATE, len: None };
        Ok((format, Box::new(Cursor::new(start).chain(source))))
    }
}

impl Recording {
    /// Puts the next piece into each track. False once there is none.
    pub(super) fn advance(&mut self) -> Result<bool> {
        if self.has_ended {
            return Ok(false);
        }
        self.read_piece()
            .map_err(|error| Failure::faulty(format!("cannot read {}: {error}", self.name)))?;
        let Format { encoding, channels, .. } = self.format;
        let block_len = encoding.width() * channels;
        let blocks = self.unread.chunks_exact(block_len);
        for track in &mut self.tracks {
            let offset = (track.number - 1) * encoding.width();
            let read = |block: &[u8]| self.gain * encoding.read(&block[offset..]);
            let mut values: Vec<f32> = blocks.clone().map(read).collect();
            if let Some(resampler) = &mut track.resampler {
                resampler.process(&std::mem::take(&mut values), &mut values);
            }
            if let Some(resampler) = track.resampler.take_if(|_| self.has_ended) {
                resampler.finish(&mut values);
            }
            self.clipped += values.iter().filter(|value| value.abs() > 32768.0).count() as u64;
            track.samples.clear();
            track
                .samples
                .extend(values.iter().map(|&value| (value + 0.5f32.copysign(value)) as i16));
        }
        self.unread.drain(..self.unread.len() / block_len * block_len);
        Ok(true)
    }

    /// Takes what is there and does not wait for more, so that a live stream is decoded at once.
    fn read_piece(&mut self) -> io::Result<()> {
        let kept = self.unread.len();
        self.unread.resize(kept + PIECE_LEN, 0);
        let len = loop {
            match self.source.read(&mut self.unread[kept..]) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                read => break read?,
            }
        };
        self.unread.truncate(kept + len);
        self.bytes_read += len as u64;
        self.has_ended = len == 0;
        if self.has_ended && self.format.len == Some(self.bytes_read) {
            self.check_what_follows_the_samples()?;
        }
        Ok(())
    }

    fn check_what_follows_the_samples(&mut self) -> io::Result<()> {
        let mut bytes = Vec::new();
        self.source.get_mut().take(AfterSamples::LEN).read_to_end(&mut bytes)?;
        match AfterSamples::of(&bytes, self.bytes_read) {
            AfterSamples::End => {}
            AfterSamples::AnotherFile => self.has_another_file = true,
            AfterSamples::Samples => {
                let name = &self.name;
                warn(format_args!("{name} is longer than its header says; the rest is read too"));
                self.source.set_limit(u64::MAX);
                self.bytes_read += bytes.len() as u64;
                self.unread.extend(bytes);
                self.format.len = None;
                self.has_ended = false;
            }
        }
        Ok(())
    }

    /// The number in the file of a sample that the modem has numbered.
    pub(super) fn sample_in_file(&self, sample: u64) -> u64 {
        (sample as f64 * f64::from(self.format.rate) / f64::from(SAMPLE_RATE)).round() as u64
    }

    /// Says what was wrong with the recording as a whole, of which the modem took `samples`.
    pub(super) fn finish(&self, samples: u64) -> Result {
        if self.clipped > samples / 100 {
            warn("over 1 % of the samples were clipped; lower them with --gain");
        }
        match self.format.len {
            Some(len) if self.bytes_read < len => Err(Failure::faulty(format!(
                "{} is cut short: it has {} of {len} bytes of samples",
                self.name, self.bytes_read
            ))),
            _ if self.has_another_file => Err(Failure::faulty(format!(
                "{} goes on with another WAV file, which was not read",
                self.name
            ))),
            _ => Ok(()),
        }
    }
}
