//! What surrounds the bytes in a trace that is text: line ends, comments, labels and colours.

/// The marks of direction that monitors put before a line, often after a time.
const LABELS: [&str; 14] =
    ["TX", "RX", "TX:", "RX:", "S:", "E:", "R:", "HHU", "MTM", ">", "<", "->", "<-", "-->"];

/// What follows the time and direction, if `line` has one.
pub(super) fn strip_label(line: &[u8]) -> Option<&[u8]> {
    let (first, rest) = first_word(line);
    let is_time = first.contains(&b'.')
        && first.iter().all(|byte| byte.is_ascii_digit() || b".:[]".contains(byte));
    let (label, rest) = if is_time { first_word(rest) } else { (first, rest) };
    let is_label = LABELS.iter().any(|known| known.as_bytes().eq_ignore_ascii_case(label));
    is_label.then_some(rest)
}

fn first_word(line: &[u8]) -> (&[u8], &[u8]) {
    let line = line.trim_ascii_start();
    let len = line.iter().position(u8::is_ascii_whitespace).unwrap_or(line.len());
    (&line[..len], line[len..].trim_ascii_start())
}

/// Takes out the `ESC [ … m` of a saved terminal log.
pub(super) fn remove_colours(text: &mut Vec<u8>) {
    let mut plain = Vec::with_capacity(text.len());
    let mut rest = &text[..];
    while let Some((&first, after)) = rest.split_first() {
        let after_colour = rest.strip_prefix(b"\x1B[").and_then(|codes| {
            let len = codes.iter().take_while(|byte| matches!(byte, b'0'..=b'9' | b';')).count();
            codes[len..].strip_prefix(b"m")
        });
        plain.extend(after_colour.is_none().then_some(first));
        rest = after_colour.unwrap_or(after);
    }
    *text = plain;
}

pub(super) fn is_line_end(byte: u8) -> bool {
    byte == b'\r' || byte == b'\n'
}

/// The lines of `sample` that are neither empty nor comments.
pub(super) fn content_lines(sample: &[u8]) -> impl Iterator<Item = &[u8]> {
    let lines = sample.split(|&byte| is_line_end(byte)).map(<[u8]>::trim_ascii);
    lines.filter(|line| !line.is_empty() && !line.starts_with(b"#"))
}
