//! Undoes what an editor did to a file's encoding.

use std::io::{self, BufRead, BufReader, Cursor, Read};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;

use crate::error::ReadError;

/// A live pipe is judged by this much. A file gives all of `MAX_SAMPLE` in its first read.
const MIN_SAMPLE: usize = 256;
const MAX_SAMPLE: usize = 1 << 16;

pub(crate) struct Decoded {
    /// The whole file, one byte a character.
    pub(crate) bytes: Box<dyn BufRead>,
    /// A copy of its start.
    pub(crate) sample: Vec<u8>,
    /// The encoding that it was converted from.
    pub(crate) encoding: Option<&'static str>,
}

/// Converts `source` if it is in UTF-16, or in UTF-8 with a byte-order mark, unless `keep_raw` is set.
pub(crate) fn decode(source: Box<dyn Read>, keep_raw: bool) -> Result<Decoded, ReadError> {
    let (sample, whole) = peek(source)?;
    let Some(encoding) = detect(&sample)?.filter(|_| !keep_raw) else {
        return Ok(Decoded { bytes: whole, sample, encoding: None });
    };
    let to_utf8 = |source| {
        DecodeReaderBytesBuilder::new().encoding(Some(encoding)).strip_bom(true).build(source)
    };
    let mut narrowed = Vec::new();
    Narrow(to_utf8(Box::new(Cursor::new(sample)) as Box<dyn BufRead>))
        .read_to_end(&mut narrowed)?;
    let bytes = Box::new(BufReader::new(Narrow(to_utf8(whole))));
    Ok(Decoded { bytes, sample: narrowed, encoding: Some(encoding.name()) })
}

/// The start of `source`, and a reader that still gives all of it.
fn peek(mut source: Box<dyn Read>) -> io::Result<(Vec<u8>, Box<dyn BufRead>)> {
    let mut sample = vec![0; MAX_SAMPLE];
    let mut len = 0;
    while len < MIN_SAMPLE {
        match source.read(&mut sample[len..])? {
            0 => break,
            more => len += more,
        }
    }
    sample.truncate(len);
    Ok((sample.clone(), Box::new(BufReader::new(Cursor::new(sample).chain(source)))))
}

/// A raw trace can start with FF FE by chance, so UTF-16 is told by its zero bytes.
fn detect(sample: &[u8]) -> Result<Option<&'static Encoding>, ReadError> {
    if sample.starts_with(b"\xFF\xFE\0\0") || sample.starts_with(b"\0\0\xFE\xFF") {
        return Err(ReadError::Utf32);
    }
    let pairs = sample.len() / 2;
    let is_utf16 = |high: usize| {
        let narrow = sample.chunks_exact(2).filter(|pair| pair[high] == 0 && pair[1 - high] != 0);
        pairs >= 4 && narrow.count() * 4 >= pairs * 3
    };
    Ok(match sample {
        [0xEF, 0xBB, 0xBF, ..] => Some(UTF_8),
        _ if is_utf16(1) => Some(UTF_16LE),
        _ if is_utf16(0) => Some(UTF_16BE),
        _ => None,
    })
}

/// Turns UTF-8 back into the bytes that an editor took for Windows-1252.
struct Narrow<R>(R);

impl<R: Read> Read for Narrow<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.0.read(buffer)?;
        if buffer[..len].is_ascii() {
            return Ok(len);
        }
        // The read may have ended within a character, so read on until that is whole.
        let mut text = buffer[..len].to_vec();
        while str::from_utf8(&text).is_err() && self.0.by_ref().take(1).read_to_end(&mut text)? > 0
        {
        }
        let text = String::from_utf8_lossy(&text);
        Ok(buffer.iter_mut().zip(text.chars()).map(|(byte, wide)| *byte = narrow(wide)).count())
    }
}

fn narrow(character: char) -> u8 {
    u8::try_from(character).unwrap_or_else(|_| {
        match *WINDOWS_1252.encode(character.encode_utf8(&mut [0; 4])).0 {
            [byte] => byte,
            _ => 0xFF,
        }
    })
}
