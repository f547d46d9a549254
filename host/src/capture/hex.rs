//! Hex dumps: bare digits, C arrays, and the output of `xxd`, `hexdump -C`, `od` and Wireshark.

use super::lines::{content_lines, strip_label};

/// Why a line is no part of a hex dump.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub(super) enum HexError {
    #[error("the dump leaves out repeated lines; make it with -v")]
    RepeatsLeftOut,
    #[error("`{0}` is no offset")]
    NoOffset(String),
    #[error("the order of the bytes in a word is not known; use hexdump -C")]
    UnknownByteOrder,
    #[error("`{0:.20}` is not whole bytes in hexadecimal")]
    NotBytes(String),
}

/// `bytes` as one line of a hex dump, such as `10 5a 01`.
pub fn to_hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect::<Vec<_>>().join(" ")
}

/// Whether most of `sample` reads as a hex dump.
pub(super) fn recognise(sample: &[u8]) -> bool {
    let is_text = sample.iter().all(|byte| !byte.is_ascii_control() || byte.is_ascii_whitespace());
    let mut dump = HexDump::default();
    let mut good = 0;
    let mut bad = 0;
    for line in content_lines(sample) {
        // A sample can end between the two digits of a byte.
        let is_hex =
            dump.read_line(line).is_ok() || dump.read_line(&line[..line.len() - 1]).is_ok();
        let count = if is_hex { &mut good } else { &mut bad };
        *count += line.len() - 1;
    }
    is_text && good > bad
}

#[derive(Default)]
pub(super) struct HexDump {
    /// Whether each line starts with its offset. The first good line decides.
    has_offsets: Option<bool>,
}

impl HexDump {
    pub(super) fn read_line(&mut self, line: &[u8]) -> Result<Vec<u8>, HexError> {
        let line: String =
            strip_label(line).unwrap_or(line).iter().copied().map(char::from).collect();
        let line = line.trim();
        if line == "*" {
            return Err(HexError::RepeatsLeftOut);
        }
        if line.is_empty() || line.starts_with('#') || line.starts_with("//") {
            return Ok(Vec::new());
        }
        let (first, rest) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        let offset = first.trim_end_matches(':');
        let is_offset = offset.len() >= 4 && offset.bytes().all(|byte| byte.is_ascii_hexdigit());
        let is_first_offset = first.ends_with(':') || offset.bytes().all(|byte| byte == b'0');
        let has_offsets =
            self.has_offsets.unwrap_or(is_offset && is_first_offset && !rest.is_empty());
        let digits = match (has_offsets, is_offset) {
            (false, _) => before(before(line, "#"), "//"),
            (true, true) => without_text_column(rest.trim_start(), first.ends_with(':'))?,
            (true, false) => return Err(HexError::NoOffset(first.to_owned())),
        };
        let bytes = parse_bytes(digits)?;
        self.has_offsets = Some(has_offsets);
        Ok(bytes)
    }
}

/// Cuts off the column in which a dump repeats its bytes as text.
fn without_text_column(columns: &str, is_xxd: bool) -> Result<&str, HexError> {
    match columns.find(' ').unwrap_or(columns.len()) {
        0 | 2 => Ok(before(before(before(columns, "|"), ">"), if is_xxd { "  " } else { "   " })),
        _ if is_xxd => Ok(before(columns, "  ")),
        _ => Err(HexError::UnknownByteOrder),
    }
}

fn before<'a>(text: &'a str, mark: &str) -> &'a str {
    text.split_once(mark).map_or(text, |(start, _)| start)
}

fn parse_bytes(digits: &str) -> Result<Vec<u8>, HexError> {
    let mut bytes = Vec::new();
    let separators =
        |character: char| character.is_whitespace() || ",;:-{}[]\"\\".contains(character);
    for word in digits.split(separators) {
        let bare = ["0x", "0X", "x", "$"].iter().find_map(|prefix| word.strip_prefix(prefix));
        let bare = bare.or(word.strip_suffix(['h', 'H'])).unwrap_or(word);
        let is_whole = bare.len() % 2 == 0 || (bare.len() == 1 && bare != word);
        if !is_whole || !bare.bytes().all(|byte| byte.is_ascii_hexdigit()) {
            return Err(HexError::NotBytes(word.to_owned()));
        }
        let pairs = (0..bare.len()).step_by(2).map(|at| &bare[at..bare.len().min(at + 2)]);
        bytes.extend(pairs.filter_map(|pair| u8::from_str_radix(pair, 16).ok()));
    }
    Ok(bytes)
}
