//! The header of a WAV file.
//!
//! `hound` refuses what recorders write to a pipe (no length), beyond 4 GiB (RF64) or from NumPy
//! (64-bit floats), so the header is read here.

use std::io::{self, Read};

/// Metadata before the samples may take so many bytes.
const MAX_HEADER_LEN: u64 = 64 << 20;
const MAX_CHANNELS: usize = 32;

#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub(super) enum Encoding {
    U8,
    S16le,
    S24le,
    S32le,
    F32le,
    F64le,
}

impl Encoding {
    pub(super) fn width(self) -> usize {
        match self {
            Self::U8 => 1,
            Self::S16le => 2,
            Self::S24le => 3,
            Self::S32le | Self::F32le => 4,
            Self::F64le => 8,
        }
    }

    /// The sample at the start of `bytes`, on a scale that ends at 32768.
    pub(super) fn read(self, bytes: &[u8]) -> f32 {
        let value = match (self, bytes) {
            (Self::U8, &[a, ..]) => (f32::from(a) - 128.0) * 256.0,
            (Self::S16le, &[a, b, ..]) => i16::from_le_bytes([a, b]).into(),
            (Self::S24le, &[a, b, c, ..]) => i32::from_le_bytes([0, a, b, c]) as f32 / 65536.0,
            (Self::S32le, &[a, b, c, d, ..]) => i32::from_le_bytes([a, b, c, d]) as f32 / 65536.0,
            (Self::F32le, &[a, b, c, d, ..]) => f32::from_le_bytes([a, b, c, d]) * 32768.0,
            (Self::F64le, &[a, b, c, d, e, f, g, h, ..]) => {
                (f64::from_le_bytes([a, b, c, d, e, f, g, h]) * 32768.0) as f32
            }
            _ => 0.0,
        };
        if value.is_finite() { value } else { 0.0 }
    }
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Format {
    pub(super) encoding: Encoding,
    pub(super) channels: usize,
    pub(super) rate: u32,
    /// The bytes of samples, if the header says.
    pub(super) len: Option<u64>,
}

pub(super) fn is_wav(start: &[u8]) -> bool {
    matches!(
        start.split_at_checked(4),
        Some((b"RIFF" | b"RF64" | b"BW64", [_, _, _, _, b'W', b'A', b'V', b'E']))
    )
}

/// What follows the samples that a header announces.
pub(super) enum AfterSamples {
    /// Nothing, or metadata.
    End,
    /// A recorder stopped before it had brought the header up to date.
    Samples,
    AnotherFile,
}

impl AfterSamples {
    /// The bytes that tell them apart.
    pub(super) const LEN: u64 = 13;

    pub(super) fn of(bytes: &[u8], announced_len: u64) -> Self {
        let unpadded = bytes.strip_prefix(&[0]).filter(|_| announced_len % 2 == 1).unwrap_or(bytes);
        let is_name =
            |name: &[u8]| name.iter().all(|&c| c.is_ascii_alphanumeric() || b" _".contains(&c));
        match unpadded {
            _ if unpadded.get(..12).is_some_and(is_wav) => Self::AnotherFile,
            // Taggers append ID3 as it is, outside any chunk.
            [b'I', b'D', b'3', ..] | [b'T', b'A', b'G', ..] => Self::End,
            _ if unpadded.get(..4).is_none_or(is_name) => Self::End,
            _ => Self::Samples,
        }
    }
}

/// Reads from the first chunk up to the samples.
pub(super) fn read_header(source: &mut impl Read) -> Result<Format, String> {
    let mut source = source.take(MAX_HEADER_LEN);
    let (mut format, mut long_len) = (None, None);
    loop {
        let [name @ .., a, b, c, d] = read_array::<8>(&mut source)?;
        let len = u32::from_le_bytes([a, b, c, d]);
        if name == *b"data" {
            // A recorder that cannot go back to the header leaves zero there, or about 2^31 or 2^32.
            let is_unknown = len == 0 || len & 0x7FFF_FFFF >= 0x7FFF_0000 || len == 1 << 31;
            let len = if is_unknown { long_len.filter(|&len| len > 0) } else { Some(len.into()) };
            let format: Format = format.ok_or("its samples come before their format")?;
            return Ok(Format { len, ..format });
        }
        let mut chunk = (&mut source).take(u64::from(len).next_multiple_of(2));
        match &name {
            b"fmt " => format = Some(read_format(&mut chunk)?),
            b"ds64" => {
                let [_, _, _, _, _, _, _, _, data_len @ ..] = read_array::<16>(&mut chunk)?;
                long_len = Some(u64::from_le_bytes(data_len));
            }
            _ => {}
        }
        io::copy(&mut chunk, &mut io::sink()).map_err(|error| error.to_string())?;
    }
}

fn read_format(chunk: &mut impl Read) -> Result<Format, String> {
    const INTEGER: u16 = 1;
    const FLOAT: u16 = 3;
    const EXTENSIBLE: u16 = 0xFFFE;

    let mut word = || read_array(chunk).map(u16::from_le_bytes);
    let (mut tag, channels) = (word()?, usize::from(word()?));
    let rate = u32::from(word()?) | u32::from(word()?) << 16;
    let [_, _, block_len, _] = [word()?, word()?, word()?, word()?];
    if tag == EXTENSIBLE {
        [_, _, _, _, tag] = [word()?, word()?, word()?, word()?, word()?];
    }
    if !(1..=MAX_CHANNELS).contains(&channels) {
        return Err(format!("it has {channels} channels, and 1 to {MAX_CHANNELS} can be read"));
    }
    let block_len = usize::from(block_len);
    let encoding = match (tag, (block_len % channels == 0).then_some(block_len / channels)) {
        (INTEGER, Some(1)) => Encoding::U8,
        (INTEGER, Some(2)) => Encoding::S16le,
        (INTEGER, Some(3)) => Encoding::S24le,
        (INTEGER, Some(4)) => Encoding::S32le,
        (FLOAT, Some(4)) => Encoding::F32le,
        (FLOAT, Some(8)) => Encoding::F64le,
        _ => {
            return Err(format!(
                "its samples (format {tag:#06x}, {block_len} bytes a block) are neither PCM nor floats"
            ));
        }
    };
    Ok(Format { encoding, channels, rate, len: None })
}

fn read_array<const N: usize>(source: &mut impl Read) -> Result<[u8; N], String> {
    let mut bytes = [0; N];
    source.read_exact(&mut bytes).map(|()| bytes).map_err(|error| match error.kind() {
        io::ErrorKind::UnexpectedEof => "its WAV header is cut short or holds no samples".into(),
        _ => error.to_string(),
    })
}
