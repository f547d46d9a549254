use std::io::Cursor;

use meterwire_host::capture::{Capture, to_names};

fn open(file: &[u8]) -> Capture {
    Capture::new(Cursor::new(file.to_vec()), None).unwrap()
}

fn drain(capture: &mut Capture) -> Vec<u8> {
    std::iter::from_fn(|| capture.next_bytes().unwrap().map(<[u8]>::to_vec)).flatten().collect()
}

fn read(file: impl AsRef<[u8]>) -> Vec<u8> {
    let mut capture = open(file.as_ref());
    let bytes = drain(&mut capture);
    assert_eq!(capture.lost_lines(), 0);
    bytes
}

const WIRE: &[u8] = b"\x021.8(12*kWh)\r\n!\r\n\x03";

#[test]
fn every_form_gives_the_same_bytes() {
    let files = [
        "\x021.8(12*kWh)\r\n!\r\n\x03",
        "02312e382831322a6b5768290d0a210d0a03\n",
        "# a title\r> 02 31 2E 38 28 31 32 2A\r< 6B 57 68 29 0D 0A 21 0D 0A 03 # reply\r",
        "{0x2,0x31,0x2e,0x38,0x28,0x31,0x32,0x2a,0x6b,0x57,0x68,0x29,0xd,0xa,0x21,0xd,0xa,0x3}",
        "00000000: 0231 2e38 2831 322a 6b57 6829 0d0a 210d  .1.8(12*kWh)..!.\n00000010: 0a03     ..\n",
        "00000000  02 31 2e 38 28 31 32 2a  6b 57 68 29 0d 0a 21 0d  |.1.8(12*kWh)..!.|\n\
         00000010  0a 03                                             |..|\n00000012\n",
        "<STX>1.8(12*kWh)<CR><LF>  \n!<cr><lf>\r\n<ETX>\n",
        "<STX>1.8(12*kWh)\r\n!\r\n<0x03>",
        "# 0.000 300 Bd 7E1\n  0.100 RX <STX>1.8(12*kWh)<CR><LF>\nE:  !<CR><LF><ETX>\n",
        "0.100 RX <STX>1.8(12*  \n  \n0.200 RX kWh)<CR><LF>!<CR><LF><ETX>\t\n",
        "\x1b[32m02 31 2E 38 28 31 32 2A\x1b[0m\n\x1b[1;31m6B 57 68 29 0D 0A 21 0D 0A 03\x1b[m\n",
    ];
    for file in files {
        assert_eq!(read(file), WIRE, "{file}");
        assert_eq!(read(format!("\u{FEFF}{file}")), WIRE, "{file} with a byte-order mark");
        for marked in [file.to_owned(), format!("\u{FEFF}{file}")] {
            for to_bytes in [u16::to_le_bytes, u16::to_be_bytes] {
                let wide: Vec<u8> = marked.encode_utf16().flat_map(to_bytes).collect();
                assert_eq!(read(wide), WIRE, "{file} in UTF-16");
            }
        }
    }
}

#[test]
fn raw_bytes_stay_as_they_are() {
    for raw in [&b"\xFF\xFE/ABC5<1>x\r\n"[..], b"\x10\x5A\x01\x5B\x16", b"\x02<CR>\x03", b"1.8(00)"]
    {
        assert_eq!(read(raw), raw);
    }
}

#[test]
fn an_editors_characters_become_bytes_again() {
    let mut capture = open("\u{FEFF}\u{201A}Æ.Æ".as_bytes());
    assert_eq!(drain(&mut capture), b"\x82\xC6.\xC6");
    assert!(capture.resaved_as().unwrap().contains("UTF-8"));
}

#[test]
fn a_bad_line_costs_no_other_and_is_a_fault() {
    let mut capture = open(b"10 5A 01 5B 16\n10 5G\n10 7A 01 7B 16\n");
    assert_eq!(drain(&mut capture), b"\x10\x5A\x01\x5B\x16\x10\x7A\x01\x7B\x16");
    assert_eq!(capture.lost_lines(), 1);
}

#[test]
fn a_trace_reads_back_exactly() {
    let bytes: Vec<u8> = b" <CR>".iter().copied().chain(0..=255).chain([b' ']).collect();
    assert_eq!(read(format!("0.001 TX {}\n", to_names(&bytes))), bytes);
}
