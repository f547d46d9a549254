//! Copying and comparing bytes, without a path to a panic.

/// Copies as much of `from` as fits into `to`, and returns how much that is.
pub(crate) fn copy(from: &[u8], to: &mut [u8]) -> usize {
    to.iter_mut().zip(from).map(|(place, &byte)| *place = byte).count()
}

/// The first `N` characters between a value's brackets, with any `*` taken as text.
pub(crate) fn contents<const N: usize>(value: &iec62056_21::Value<'_>) -> heapless::Vec<u8, N> {
    let mut text = heapless::Vec::new();
    let _ = value.contents().try_for_each(|byte| text.push(byte));
    text
}

/// Compares every position, so that the time taken does not tell how many were right. It is for the
/// call password, which may hold characters that an [`iec62056_21::Password`] may not.
pub(crate) fn same_secret(secret: &[u8], offered: &[u8]) -> bool {
    let offered_bytes = offered.iter().chain(core::iter::repeat(&0));
    let pairs = secret.iter().zip(offered_bytes);
    let difference = pairs.fold(secret.len() ^ offered.len(), |difference, (own, other)| {
        core::hint::black_box(difference | usize::from(own ^ other))
    });
    difference == 0
}
