//! The fields of a row's stored state. Numbers have their low octet first.

use meterwire_line::internal::Writer;

/// The `fields` one after the other. Together they have `N` octets.
pub(super) fn join<const N: usize>(fields: &[&[u8]]) -> [u8; N] {
    let mut record = [0; N];
    let mut writer: Writer<'_> = Writer::new(&mut record);
    for field in fields {
        writer.bytes(field);
    }
    record
}

/// Takes the next field from the front of `record`.
pub(super) fn take<const N: usize>(record: &mut &[u8]) -> Option<[u8; N]> {
    let (&field, rest) = record.split_first_chunk()?;
    *record = rest;
    Some(field)
}
