//! The demodulator's measured frame loss in white noise, for simulations of whole networks.

use super::Trial;
use crate::Mode;

/// What `meterwire cx1 sensitivity --from 3 --to 11 --step 0.5 --frames 250 --csv` prints.
const MEASURED: &str = include_str!("curves.csv");

/// The share of frames that the demodulator loses in white noise at this Eb/N0, in dB.
///
/// It comes from a table measured with fields of 44 bytes from 3 to 11 dB, and is interpolated. Other
/// lengths are taken to lose each byte alike, which understates the loss of short frames below 6 dB
/// in modes 0 and 4, where preambles are missed too. All is lost at 2.5 dB, and nothing at 11.5 dB.
pub fn frame_loss(mode: Mode, field_len: usize, eb_n0: f64) -> f64 {
    let row = ROWS.get(usize::from(mode.number())).map_or(&[][..], |row| row);
    let place = (eb_n0 - FIRST_DB) / STEP_DB;
    let below = libm::floor(place);
    let loss_at = |place: f64| match row.get(place as usize) {
        _ if place < 0.0 || place.is_nan() => 1.0,
        Some(&lost) => f64::from(lost) / f64::from(FRAMES),
        None => 0.0,
    };
    let share = if place.is_finite() { place - below } else { 0.0 };
    let loss = loss_at(below) * (1.0 - share) + loss_at(below + 1.0) * share;
    1.0 - libm::pow((1.0 - loss).max(0.0), field_len as f64 / Trial::FIELD_LEN as f64)
}

const FIRST_DB: f64 = 3.0;
const STEP_DB: f64 = 0.5;
const POINTS: usize = 17;
const FRAMES: u16 = 250;

/// The frames lost, by mode and Eb/N0: the fourth column of the table, whose rows are in that order.
#[expect(clippy::indexing_slicing, reason = "runs at compile time")]
static ROWS: [[u16; POINTS]; 16] = {
    let text = MEASURED.as_bytes();
    let (mut rows, mut at, mut line, mut column) = ([[0; POINTS]; 16], 0, 0, 0);
    while at < text.len() {
        match text[at] {
            b'\n' => {
                line += 1;
                column = 0;
            }
            b',' => column += 1,
            digit if line > 0 && column == 3 => {
                let lost = &mut rows[(line - 1) / POINTS][(line - 1) % POINTS];
                *lost = *lost * 10 + (digit - b'0') as u16;
            }
            _ => {}
        }
        at += 1;
    }
    assert!(line == 1 + 16 * POINTS);
    rows
};
