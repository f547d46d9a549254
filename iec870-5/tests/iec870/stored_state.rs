//! The frame of a gateway's stored state, and thresholds.

use iec870_5::telecontrol::*;

const AT: PointAddress = PointAddress::new(0x0102, 0x03_0405);

/// Version 1. Its CRC is from Python's `zlib.crc32`.
const STORED: [u8; 19] = [
    b'M', b'W', b'G', b'S', 1, //
    1, 7, 2, 1, 5, 4, 3, 0xAA, 0xBB, //
    0, 0x62, 0x96, 0xa2, 0xe2,
];

fn write(buffer: &mut [u8]) -> Result<usize, StateTooLong> {
    let mut writer = StateWriter::new(buffer);
    writer.add_row(RowKind::MeterCounter, AT, [0xAA, 0xBB]);
    writer.finish()
}

#[test]
fn version_1_is_written_and_read_whatever_follows_it() {
    let mut page = [0xFF; 64];
    assert_eq!(write(&mut page), Ok(STORED.len()));
    assert_eq!(page[..STORED.len()], STORED);
    let state = StoredState::parse(&page).unwrap();
    assert!(state.rows(RowKind::MeterCounter).eq([(AT, &[0xAA, 0xBB][..])]));
    assert_eq!(state.rows(RowKind::GasCounter).count(), 0);
    assert_eq!(StateWriter::new(&mut page).finish(), Ok(StateWriter::FRAME_LEN));
}

#[test]
fn a_short_buffer_tells_the_length_and_no_damage_passes() {
    for len in 0..STORED.len() {
        assert_eq!(write(&mut vec![0; len]).unwrap_err().needed, STORED.len());
        let cause = if len < 4 { StateError::NotAState } else { StateError::Truncated };
        assert_eq!(StoredState::parse(&STORED[..len]).unwrap_err(), cause);
    }
    for bit in 0..STORED.len() * 8 {
        let mut damaged = STORED;
        damaged[bit / 8] ^= 1 << (bit % 8);
        assert!(StoredState::parse(&damaged).is_err(), "{bit}");
    }
    assert_eq!(StoredState::parse(b"MWGS\x02").unwrap_err(), StateError::Version { found: 2 });
}

#[test]
fn a_lasting_change_reaches_the_additive_threshold_and_noise_does_not() {
    let mut thresholds = Thresholds::NONE.with_absolute(1.0).with_additive(1.5);
    let reached = [0.5, -0.5, 0.5, -0.5, 0.5, 0.5, 0.5].map(|it| thresholds.add_reading(it));
    assert_eq!(reached, [false, false, false, false, false, false, true]);
    thresholds.restart();
    assert_eq!([0.9, -1.0].map(|change| thresholds.add_reading(change)), [false, true]);
    assert!(Thresholds::NONE.with_absolute(0.1).add_reading(4.1 - 4.0));
    assert!([f32::NAN, -1.0].iter().all(|&it| !Thresholds::NONE.with_additive(it).are_valid()));
}
