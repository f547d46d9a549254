//! Text files, pcap and COMTRADE.

use std::io::{Read, repeat};

use meterwire_host::comtrade::{AnalogueChannel, Record};
use meterwire_host::pcap::{self, Pcap, Sender};
use meterwire_host::{ReadError, read_text};
use meterwire_line::Duration;
use time::macros::datetime;

#[test]
fn a_text_file_reads_alike_from_any_editor() {
    for file in
        [&b"a=\xE4\r\nb\r\x1A"[..], b"\xEF\xBB\xBFa=\xC3\xA4\nb\n", b"a\0=\0\xE4\0\n\0b\0\n\0"]
    {
        assert_eq!(read_text(file).unwrap(), "a=ä\nb\n");
    }
    assert!(matches!(read_text(&b"\xFF\xFE\0\0a\0\0\0"[..]), Err(ReadError::Utf32)));
    assert!(read_text(repeat(b'a').take(1 << 20)).is_ok());
    assert!(matches!(read_text(repeat(b'a')), Err(ReadError::FileTooLong)));
}

#[test]
fn a_reply_in_a_pcap_acknowledges_the_request() {
    let mut pcap = Pcap::new(2404);
    pcap.push(Sender::Client, &[0x10, 0x5A, 0x01, 0x5B, 0x16]).unwrap();
    assert_eq!(pcap.push(Sender::Client, &[0; 65_496]), Err(pcap::Error::FrameTooLong));
    pcap.push(Sender::Server, &[0xE5]).unwrap();
    let file = pcap.into_bytes();

    let (header, reply) = file[24 + 16 + 45..].split_at(16);
    assert_eq!(header, [0, 1000, 41, 41].map(u32::to_le_bytes).concat());
    assert_eq!(reply[12..20], [192, 0, 2, 2, 192, 0, 2, 1]);
    assert_eq!(reply[20..24], [2404, 40000].map(u16::to_be_bytes).concat());
    assert_eq!(reply[24..32], [1, 6].map(u32::to_be_bytes).concat());
    assert_eq!(reply[40..], [0xE5]);
}

#[test]
fn a_comtrade_configuration_has_the_lines_of_1999() {
    let mut record = Record::new(datetime!(2026-03-01 9:05), Duration::from_micros(625), 2)
        .with_names("Bay,1", "7")
        .with_trigger(datetime!(2026-03-01 9:05:00.04))
        .with_grid_frequency(16.7);
    let current = AnalogueChannel::new("IL1", "A", 0.25, vec![1, -2]).with_phase("L1");
    record.add_analogue(current.with_ratio(400.0, 5.0)).unwrap();
    record
        .add_analogue(AnalogueChannel::new("X", "", 1.0, vec![3, 4]).with_ratio(0.0, 5.0))
        .unwrap();
    record.add_digital("Trip", [false, true]).unwrap();
    let refused = record.add_digital("Short", [true]).unwrap_err();
    assert_eq!((refused.found, refused.expected), (1, 2));

    let lines = [
        "Bay_1,7,1999",
        "3,2A,1D",
        "1,IL1,L1,,A,2.5E-1,0,0,-32768,32767,400,5,S",
        "2,X,,,NONE,1E0,0,0,-32768,32767,1,1,S",
        "1,Trip,,,0",
        "16.7",
        "1",
        "1600,2",
        "01/03/2026,09:05:00.000000",
        "01/03/2026,09:05:00.040000",
        "ASCII",
        "1",
    ];
    assert_eq!(record.cfg_file(), lines.join("\r\n") + "\r\n");
    assert_eq!(record.dat_file(), "1,0,1,3,0\r\n2,625,-2,4,1\r\n");
}
