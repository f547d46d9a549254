//! Input for the IEC 62056-21 targets that is close enough to a message to get past its check.

use arbitrary::Arbitrary;
use iec62056_21::wire::{BlockCheck, EOT, ETX, SOH, STX, crc16};

const PHRASES: [&str; 29] = [
    "/?!\r\n",
    "/?4711!\r\n",
    "/XMP5demo\r\n",
    "/XMp6\\2demo\r\n",
    "/XMPEdemo\r\n",
    "/XMP-demo\r\n",
    "\x06050\r\n",
    "\x06051\r\n",
    "\x06262\r\n",
    "\x06",
    "\x15",
    "\r\n",
    "!\r\n",
    "\0\0\0\0\0",
    "(00)",
    "(ERROR01)",
    "1-0:1.8.0*255(0008048.375*kWh)\r\n",
    "0-1:24.2.1(261221101007W)(03127.554*m3)\r\n",
    "0.1.2&07(26-03-10 09:30)",
    "P.01(1261025023000)(00)(15)(2)(1.5)(kW)(2.5)(kW)\r\n",
    "P.98(0261025023000)(8020)()(1)(0.9.1)()",
    "(0.120)(0.135)\r\n",
    "25.10.2026 02:30:00 0.120 UV,RS\r\n",
    "P.01(12610250000;12610260000;8)",
    "LPCH:1.8.0*kWh,2.8.0*kWh\r\n",
    "(26-10-25,02:30)",
    "P.01(26-10-25,02:30)(0.120)\r\n",
    "/4!\r\n",
    "/TPC5demo\r\n",
];

#[derive(Debug, Arbitrary)]
pub enum Part<'a> {
    Phrase(u8),
    Bytes(&'a [u8]),
    Digits(u8),
    /// Overwrites one of the bytes so far, counted from their end.
    Change(u8, u8),
}

#[derive(Debug, Arbitrary)]
pub enum Message<'a> {
    Bare(Vec<Part<'a>>),
    Block { parts: Vec<Part<'a>>, more_blocks: bool, is_additive: bool },
    Command { letter: u8, digit: u8, parts: Vec<Part<'a>>, more_blocks: bool },
    Push(Vec<Part<'a>>),
}

impl Message<'_> {
    pub fn bytes(&self) -> Vec<u8> {
        match self {
            Self::Bare(parts) => join(parts),
            Self::Block { parts, more_blocks, is_additive } => {
                let check = if *is_additive { BlockCheck::Sum } else { BlockCheck::Xor };
                seal(STX, &join(parts), *more_blocks, check)
            }
            Self::Command { letter, digit, parts, more_blocks } => {
                let id = [b"PRWEBX"[usize::from(letter % 6)], b'0' + digit % 7];
                let start: &[u8] = if parts.is_empty() { &[] } else { &[STX] };
                seal(SOH, &[&id, start, &join(parts)].concat(), *more_blocks, BlockCheck::Xor)
            }
            Self::Push(parts) => {
                let mut push = [b"/XMP5demo\r\n\r\n", &join(parts)[..], b"!"].concat();
                push.extend(format!("{:04X}\r\n", crc16(&push)).bytes());
                push
            }
        }
    }
}

pub fn seal(start: u8, data: &[u8], more_blocks: bool, check: BlockCheck) -> Vec<u8> {
    let mut block = [&[start], data, &[if more_blocks { EOT } else { ETX }]].concat();
    block.push(check.of(&block[1..]));
    block
}

fn join(parts: &[Part<'_>]) -> Vec<u8> {
    let mut bytes = Vec::new();
    for part in parts {
        match *part {
            Part::Phrase(index) => {
                bytes.extend(PHRASES[usize::from(index) % PHRASES.len()].bytes());
            }
            Part::Bytes(any) => bytes.extend(any),
            Part::Digits(count) => bytes.extend((0..count).map(|place| b'0' + place % 10)),
            Part::Change(back, byte) => {
                if let Some(slot) = bytes.iter_mut().nth_back(back.into()) {
                    *slot = byte;
                }
            }
        }
    }
    bytes
}
