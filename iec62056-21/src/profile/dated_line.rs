//! COUM00's dated rows: `DD.MM.YYYY hh:mm:ss`, then values and status letters, without brackets.

use super::error::ProfileError;
use super::status::Status;
use super::texts::{RowFacts, Texts};
use crate::value::{Timestamp, Value, ValueError, parse_dated};

pub(super) fn is_row(line: &[u8]) -> bool {
    matches!(line_time(line), Ok(_) | Err(ValueError::NoSuchTime))
}

pub(super) fn read_row<const N: usize>(
    line: &[u8],
    texts: &mut Texts<N>,
) -> Result<RowFacts, ProfileError> {
    texts.start(b"")?;
    let mut status = Status::empty();
    for column in columns(line).skip(2) {
        let value = Value::parse(column);
        if value.decimal().is_ok() {
            texts.keep(&value)?;
            continue;
        }
        for letters in column.split(|&byte| byte == b',').filter(|letters| !letters.is_empty()) {
            status |= Status::from_letters(letters).ok_or(ProfileError::Column)?;
        }
    }
    Ok(RowFacts::dated(line_time(line).ok(), Some(status)))
}

fn columns(line: &[u8]) -> impl Iterator<Item = &[u8]> {
    line.split(|byte| b" \t;".contains(byte)).filter(|column| !column.is_empty())
}

fn line_time(line: &[u8]) -> Result<Timestamp, ValueError> {
    let mut columns = columns(line);
    parse_dated(columns.next().unwrap_or_default(), columns.next().unwrap_or_default())
}
