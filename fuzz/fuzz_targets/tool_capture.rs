//! The readers of traces and text files end on any file, and what `--trace` writes reads back exactly.

#![no_main]

use std::io::Cursor;

use meterwire_host::capture::{Capture, Form, to_hex, to_names};

fn read(file: &[u8], form: Option<Form>) -> Option<Vec<u8>> {
    let mut capture = Capture::new(Cursor::new(file.to_vec()), form).ok()?;
    let mut bytes = Vec::new();
    while let Some(more) = capture.next_bytes().ok()? {
        bytes.extend(more);
    }
    Some(bytes)
}

libfuzzer_sys::fuzz_target!(|file: &[u8]| {
    for form in [None, Some(Form::Hex), Some(Form::Names)] {
        read(file, form);
    }
    if let Ok(text) = meterwire_host::read_text(Cursor::new(file.to_vec())) {
        assert!(!text.contains('\r'));
    }
    let trace = format!("0.001 TX {}\n", to_names(file));
    assert_eq!(read(trace.as_bytes(), Some(Form::Names)).unwrap(), file);
    assert_eq!(read(to_hex(file).as_bytes(), Some(Form::Hex)).unwrap(), file);
});
