//! Use the meterwire crates on a PC: open a port, read a recorded trace, or write a file for
//! Wireshark or a fault analyser. Unlike those crates, this one needs `std`.
//!
//! This gets the bytes that were on the wire out of a saved log, ready for a protocol's decoder:
//!
//! ```
//! use meterwire_host::capture::Capture;
//!
//! fn main() -> Result<(), meterwire_host::ReadError> {
//!     let log = "0.120 TX 10 5A 01 5B 16\n0.155 RX E5\n"; // or a `File`
//!     let mut capture = Capture::new(log.as_bytes(), None)?;
//!     let mut wire = Vec::new();
//!     while let Some(bytes) = capture.next_bytes()? {
//!         wire.extend_from_slice(bytes);
//!     }
//!     assert_eq!(wire, [0x10, 0x5A, 0x01, 0x5B, 0x16, 0xE5]);
//!     Ok(())
//! }
//! ```
//!
//! | To | Use |
//! |---|---|
//! | Run a machine on a serial port, a pty or TCP | [`port`] |
//! | Serve a gateway to a control centre | [`gateway`] |
//! | Read a trace: raw bytes, a hex dump, or text with `<STX>`-style names | [`capture`] |
//! | Read a settings file that any editor may have saved | [`read_text`] |
//! | Show frames in Wireshark | [`pcap`] |
//! | Save a disturbance record | [`comtrade`] |
//!
//! Only `gateway` knows a protocol, and nothing prints.

pub mod capture;
pub mod comtrade;
mod encoding;
mod error;
pub mod gateway;
pub mod pcap;
pub mod port;
mod text_file;

pub use error::ReadError;
pub use text_file::read_text;
