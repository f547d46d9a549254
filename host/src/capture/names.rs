//! Text in which control characters are spelt out: `<STX>`, `<cr>`, `<0x82>`.

use super::lines::{content_lines, is_line_end, strip_label};

const NAMES: [&str; 32] = [
    "NUL", "SOH", "STX", "ETX", "EOT", "ENQ", "ACK", "BEL", "BS", "HT", "LF", "VT", "FF", "CR",
    "SO", "SI", "DLE", "DC1", "DC2", "DC3", "DC4", "NAK", "SYN", "ETB", "CAN", "EM", "SUB", "ESC",
    "FS", "GS", "RS", "US",
];

/// `bytes` as one line of printable ASCII, such as `/?!<CR><LF>`. It reads back exactly.
pub fn to_names(bytes: &[u8]) -> String {
    let spell_one = |(index, &byte): (usize, &u8)| match NAMES.get(usize::from(byte)) {
        Some(name) => format!("<{name}>"),
        None if byte == b' ' && index > 0 && index + 1 < bytes.len() => " ".into(),
        None if byte.is_ascii_graphic() && byte != b'<' => char::from(byte).into(),
        None => format!("<0x{byte:02X}>"),
    };
    bytes.iter().enumerate().map(spell_one).collect()
}

/// Whether `sample` names control characters and holds no real ones.
pub(super) fn recognise(sample: &[u8]) -> bool {
    named_bytes(sample).next().is_some() && !sample.iter().any(|byte| (1..=6).contains(byte))
}

fn named_bytes(text: &[u8]) -> impl Iterator<Item = u8> {
    (0..text.len()).filter_map(|at| Some(leading_name(&text[at..])?.0))
}

/// The byte that the name at the start of `text` stands for, and the name's length.
fn leading_name(text: &[u8]) -> Option<(u8, usize)> {
    let inner = text.strip_prefix(b"<")?;
    let len = inner.iter().take(5).position(|&byte| byte == b'>')?;
    let name = str::from_utf8(&inner[..len]).ok()?.to_ascii_uppercase();
    let byte = match (name.as_str(), name.strip_prefix("0X")) {
        (_, Some(digits)) => u8::from_str_radix(digits, 16).ok()?,
        ("DEL", _) => 0x7F,
        _ => NAMES.iter().position(|&known| known == name)? as u8,
    };
    Some((byte, len + 2))
}

pub(super) struct NamedText {
    /// Most lines start with a direction, which is then no part of the bytes.
    labelled: bool,
    /// The file's own line ends are layout, since those on the wire are spelt out.
    drop_line_ends: bool,
}

impl NamedText {
    /// A reader for a file that starts with `sample`.
    pub(super) fn for_sample(sample: &[u8]) -> Self {
        let with_label = content_lines(sample).filter_map(strip_label).count();
        let labelled = with_label * 2 > content_lines(sample).count();
        Self { labelled, drop_line_ends: labelled || named_bytes(sample).any(is_line_end) }
    }

    pub(super) fn read_line(&self, line: &[u8], out: &mut Vec<u8>) {
        let mut rest = match strip_label(line) {
            // A blank at the end of a line is spelt out, so bare ones are an editor's.
            Some(rest) if self.labelled => rest.trim_ascii_end(),
            None if self.labelled && matches!(line.trim_ascii(), [] | [b'#', ..]) => return,
            _ => line,
        };
        while let Some(&first) = rest.first() {
            let name = leading_name(rest);
            let (byte, len) = name.unwrap_or((first, 1));
            rest = &rest[len..];
            if name.is_some() || !(self.drop_line_ends && is_line_end(byte)) {
                out.push(byte);
            }
            if is_line_end(byte) && rest.trim_ascii().is_empty() {
                // Spaces that an editor left after `<CR><LF>`.
                break;
            }
        }
    }
}
