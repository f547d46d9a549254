//! Frames of a serial line as a pcap file.
//!
//! Wireshark's dissectors read the telecontrol protocols from TCP, so each frame becomes a segment
//! of one connection. A trace has no times, so the packets are a millisecond apart.
//!
//! ```
//! use meterwire_host::pcap::{Pcap, Sender};
//!
//! let mut pcap = Pcap::new(2404);
//! pcap.push(Sender::Client, &[0x10, 0x5A, 0x01, 0x5B, 0x16]).unwrap();
//! pcap.push(Sender::Server, &[0xE5]).unwrap();
//! let file: Vec<u8> = pcap.into_bytes();
//! ```

use std::fmt;
use std::time::Duration;

use etherparse::{IpHeaders, IpNumber, Ipv4Header, PacketBuilder};
use pcap_file::pcap::{PcapHeader, PcapPacket, PcapWriter};
use pcap_file::{DataLink, Endianness};

const MAX_FILE_LEN: usize = 64 << 20;
/// What an IPv4 packet holds after its own header and that of TCP.
const MAX_FRAME_LEN: usize = u16::MAX as usize - 40;
const TIME_TO_LIVE: u8 = 64;
const CLIENT_PORT: u16 = 40000;

/// Which end of the connection sent a frame.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Sender {
    /// The master or control centre, at 192.0.2.1.
    Client,
    /// The device, at 192.0.2.2.
    Server,
}

/// Why a frame was not added. The file is as it was before.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The file has reached its limit.
    #[error("the pcap would be larger than 64 MiB")]
    FileTooLong,
    /// The frame does not fit one packet.
    #[error("a frame is longer than {MAX_FRAME_LEN} bytes")]
    FrameTooLong,
}

/// A pcap file of up to 64 MiB, built in memory.
pub struct Pcap {
    writer: PcapWriter<Vec<u8>>,
    /// The bytes of all packets so far.
    len: usize,
    client: Endpoint,
    server: Endpoint,
    packets: u64,
}

struct Endpoint {
    /// From the range that is reserved for documentation.
    address: [u8; 4],
    port: u16,
    /// The TCP sequence number of the next byte that it sends.
    sequence: u32,
}

impl Pcap {
    /// A file without packets. Wireshark chooses its dissector by `server_port`.
    pub fn new(server_port: u16) -> Self {
        let header = PcapHeader {
            datalink: DataLink::RAW,
            endianness: Endianness::Little,
            ..PcapHeader::default()
        };
        Self {
            writer: PcapWriter::with_header(Vec::new(), header).expect("a Vec takes any bytes"),
            len: 0,
            client: Endpoint { address: [192, 0, 2, 1], port: CLIENT_PORT, sequence: 1 },
            server: Endpoint { address: [192, 0, 2, 2], port: server_port, sequence: 1 },
            packets: 0,
        }
    }

    /// Adds `frame` as the next packet.
    pub fn push(&mut self, sender: Sender, frame: &[u8]) -> Result<(), Error> {
        if self.len > MAX_FILE_LEN {
            return Err(Error::FileTooLong);
        }
        let (from, to) = match sender {
            Sender::Client => (&mut self.client, &self.server),
            Sender::Server => (&mut self.server, &self.client),
        };
        let segment = tcp_segment(from, to, frame).ok_or(Error::FrameTooLong)?;
        from.sequence += frame.len() as u32;

        let time = Duration::from_millis(self.packets);
        let packet = PcapPacket::new(time, segment.len() as u32, segment)
            .expect("the length is the segment's own, and the time is under an hour");
        self.len += self.writer.write_packet(&packet).expect("a Vec takes any bytes");
        self.packets += 1;
        Ok(())
    }

    /// The whole file.
    pub fn into_bytes(self) -> Vec<u8> {
        self.writer.into_inner()
    }
}

impl fmt::Debug for Pcap {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Pcap").field("packets", &self.packets).finish_non_exhaustive()
    }
}

/// An IPv4 packet that carries `payload` and acknowledges all that `to` has sent.
fn tcp_segment(from: &Endpoint, to: &Endpoint, payload: &[u8]) -> Option<Vec<u8>> {
    let mut ip = Ipv4Header::new(0, TIME_TO_LIVE, IpNumber::TCP, from.address, to.address).ok()?;
    ip.dont_fragment = false;
    let mut packet = Vec::new();
    PacketBuilder::ip(IpHeaders::Ipv4(ip, Default::default()))
        .tcp(from.port, to.port, from.sequence, u16::MAX)
        .ack(to.sequence)
        .psh()
        .write(&mut packet, payload)
        .ok()?;
    Some(packet)
}
