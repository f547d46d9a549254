//! Bytes from a device stay text, wherever they are shown.

use std::fmt::Write;

/// Each byte as the character of that number, so that none is lost.
pub(crate) fn latin1(bytes: &[u8]) -> String {
    bytes.iter().copied().map(char::from).collect()
}

/// Lower-case hexadecimal digits with `separator` between the bytes.
pub(crate) fn hex(bytes: &[u8], separator: &str) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect::<Vec<_>>().join(separator)
}

pub(crate) fn for_terminal(text: &str) -> String {
    escape_controls(text, |out, code| write!(out, "\\x{code:02x}"))
}

/// JSON may carry DEL and the C1 controls unescaped, but a terminal obeys them.
pub(super) fn for_json(object: &serde_json::Value) -> String {
    escape_controls(&object.to_string(), |out, code| write!(out, "\\u{code:04x}"))
}

/// Puts an apostrophe before what a spreadsheet would run as a formula. Signed numbers stay numbers.
pub(super) fn for_spreadsheet(text: &str) -> String {
    let text = for_terminal(text);
    // Where the list separator is a semicolon, a spreadsheet starts a new cell after one.
    let guarded = text.split(';').map(|part| {
        let start = part.trim_start_matches([' ', '"']);
        let is_formula = match start.strip_prefix(['+', '-']) {
            Some(rest) => !rest.bytes().all(|byte| matches!(byte, b'0'..=b'9' | b'.' | b',')),
            None => start.starts_with(['=', '@']),
        };
        if is_formula { format!("'{part}") } else { part.to_owned() }
    });
    guarded.collect::<Vec<_>>().join(";")
}

fn escape_controls(text: &str, escape: fn(&mut String, u32) -> std::fmt::Result) -> String {
    let mut out = String::with_capacity(text.len());
    for character in text.chars() {
        if character.is_control() {
            let _ = escape(&mut out, character.into());
        } else {
            out.push(character);
        }
    }
    out
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_control_character_reaches_a_terminal() {
        let text = latin1(b"\x1b[2J\x9b\x7f\xb0");
        assert_eq!(for_terminal(&text), "\\x1b[2J\\x9b\\x7f°");
        assert_eq!(for_json(&text.into()), "\"\\u001b[2J\\u009b\\u007f°\"");
    }

    #[test]
    fn formulas_are_disarmed_and_numbers_are_not() {
        for formula in ["=1+1", " =A1", "@SUM", "-1+A1", "+cmd|x"] {
            assert_eq!(for_spreadsheet(formula), format!("'{formula}"));
        }
        assert_eq!(for_spreadsheet("a;=1"), "a;'=1");
        for plain in ["-068", "+000.8", "1-0:1.8.0", ""] {
            assert_eq!(for_spreadsheet(plain), plain);
        }
    }
}
