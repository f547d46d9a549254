//! How long a frame keeps the line busy (3.4.2.5).

use cx1_phy::Mode;
use cx1_phy::wire::PAUSE_SAMPLES;
use meterwire_line::Duration;

use super::lengths::field_len_for;
use super::{MAX_DATA_LEN, Repeats};
use crate::clock::duration;

/// The specification's estimate of the time that a frame with `data_len` bytes of data takes with
/// all its repeats, and until a reply may start.
///
/// It is within 1.7 ms a copy of the real length, which [`Burst`](crate::Burst) has to the sample.
/// Lengths above 127 count as 127.
///
/// ```
/// use cx1_mac::phy::Mode;
/// use cx1_mac::wire::{Repeats, airtime};
///
/// assert_eq!(airtime(Mode::BASE, 0, Repeats::NONE).as_millis(), 206);
/// ```
#[doc(alias = "TFRM", alias = "Telegrammlaufzeit")]
pub fn airtime(mode: Mode, data_len: usize, repeats: Repeats) -> Duration {
    let segments = mode.segments(field_len_for(data_len.min(MAX_DATA_LEN)));
    let copy = Duration::from_millis(73) + duration((segments * mode.segment_samples()).into());
    copy * (1 + u32::from(repeats.total())) + Duration::from_millis(1)
}

/// The samples from the start of one copy of a frame to the start of the next.
pub(crate) fn period(mode: Mode, data_len: usize) -> u64 {
    (mode.frame_samples(field_len_for(data_len)) + PAUSE_SAMPLES).into()
}
