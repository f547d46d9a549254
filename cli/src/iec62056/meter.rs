//! The meter that `serve` and the demonstrations play.

use iec62056_21::server::stored::{self, StoredMeter};

/// A write may have so many bytes, in any number of partial blocks.
const MAX_WRITE_LEN: usize = 7 << 10;
/// The storage beyond what the capture needs, for registers that writes make longer.
const ROOM_FOR_WRITES: usize = 1 << 20;

pub(crate) type Meter = StoredMeter<Vec<u8>>;
pub(crate) type Connection = stored::Connection<MAX_WRITE_LEN>;

pub(crate) fn demonstration() -> Meter {
    let readout = include_bytes!("fixtures/demo-readout.txt");
    let profile = include_bytes!("fixtures/demo-profile.txt");
    from_capture(&[&readout[..], profile].concat())
}

pub(super) fn from_capture(capture: &[u8]) -> Meter {
    // Zeroed pages cost no memory until they are written to.
    let mut len = 3 * capture.len();
    loop {
        match Meter::load(capture, vec![0; len + ROOM_FOR_WRITES]) {
            Ok(meter) => return meter,
            Err(_) => len *= 2,
        }
    }
}

/// The meter's identification, or a made-up one if its capture has none.
pub(crate) fn identification(meter: &Meter) -> &[u8] {
    meter
        .identification()
        .map_or(b"/XMP5meterwire", |identification| identification.line().as_bytes())
}
