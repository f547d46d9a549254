//! Tells a meter's error message from data.

use crate::client::link::Link;
use crate::client::meter::{AnswerStart, Answers};
use crate::value::Value;
use crate::wire::CommandId;

/// The standard's error message looks like any answer without a code, so its text must tell.
pub(super) fn is_error_text(value: &Value<'_>, has_code: bool) -> bool {
    match value.text().as_bytes().trim_ascii_start() {
        [b'E', b'R', b'R', b'O', b'R', ..] => true,
        [b'E', b'R', b'R' | b'0'..=b'9', ..] | [b'#', b'0'..=b'9', ..] => !has_code,
        _ => false,
    }
}

/// Whether an answer to the command `id` is an error message, if it starts with `value` and no code.
pub(in crate::client) fn is_bare_refusal<const N: usize>(
    id: CommandId,
    value: &Value<'_>,
    link: &Link<N>,
) -> bool {
    let lacks_its_code = match link.config.repeats_code {
        Some(repeats_code) => repeats_code,
        None => {
            link.meter.answers == Answers::WithCode(id)
                && AnswerStart::without_code(value) == AnswerStart::BareNumber
        }
    };
    is_error_text(value, false) || (id.is_read() && lacks_its_code)
}
