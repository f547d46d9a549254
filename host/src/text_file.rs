use std::io::Read;

use crate::encoding;
use crate::error::ReadError;

const MAX_LEN: usize = 1 << 20;
/// Ctrl-Z, with which DOS editors end a file.
const END_OF_FILE: char = '\x1A';

/// Reads a text file of at most 1 MiB, in UTF-8, UTF-16 or Windows-1252. Every line end becomes LF.
///
/// In a file with a byte-order mark or in UTF-16, only the characters of Windows-1252 are kept.
pub fn read_text(source: impl Read + 'static) -> Result<String, ReadError> {
    let mut bytes = Vec::new();
    let file = encoding::decode(Box::new(source), false)?;
    file.bytes.take(MAX_LEN as u64 + 1).read_to_end(&mut bytes)?;
    if bytes.len() > MAX_LEN {
        return Err(ReadError::FileTooLong);
    }
    let text = String::from_utf8(bytes)
        .unwrap_or_else(|error| encoding_rs::WINDOWS_1252.decode(error.as_bytes()).0.into_owned());
    Ok(text.trim_end_matches(END_OF_FILE).replace("\r\n", "\n").replace('\r', "\n"))
}
